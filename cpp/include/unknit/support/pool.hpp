// Threads that share a numbered list of tasks. The caller works too, tasks are claimed one at a
// time, and a call made from inside a task simply runs in place.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace unknit::detail {

class Pool {
 public:
  /// Takes the task's number and the worker's, which is below `size()`.
  using Task = std::function<void(std::size_t, unsigned)>;

  explicit Pool(unsigned size) : size_(size) {}
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;
  ~Pool() {
    change([&] { closing_ = true; });
    for (auto& helper : helpers_) helper.join();
  }

  unsigned size() const { return size_; }

  /// Runs tasks 0..count-1, and rethrows the first exception once all workers have left.
  void run(std::size_t count, const Task& task) {
    if (count <= 1 || size_ == 1 || busy_.exchange(true)) {
      for (std::size_t i = 0; i < count; ++i) task(i, 0);
      return;
    }
    hire(count);
    change([&] {
      task_ = &task;
      count_ = count;
      next_ = 0;
      ++round_;
    });
    work(task, 0);
    change([&] { task_ = nullptr; });
    await([&] { return working_ == 0; });
    const std::exception_ptr error = std::exchange(error_, nullptr);
    busy_ = false;
    if (error) std::rethrow_exception(error);
  }

 private:
  void hire(std::size_t tasks) {
    try {
      while (helpers_.size() + 1 < size_ && helpers_.size() + 1 < tasks) {
        helpers_.emplace_back(
            [this, id = static_cast<unsigned>(helpers_.size()) + 1] { help(id); });
      }
    } catch (const std::system_error&) {
      return;  // The system has no more threads to give; those we have do the work.
    }
  }

  void help(unsigned worker) {
    for (std::size_t seen = 0;;) {
      await([&] { return closing_ || round_ != seen; });
      const Task* task = nullptr;
      {
        const std::lock_guard lock(mutex_);
        if (closing_) return;
        seen = round_;
        if (task_ == nullptr) continue;
        ++working_;
        task = task_;
      }
      work(*task, worker);
      change([&] { --working_; });
    }
  }

  void work(const Task& task, unsigned worker) {
    try {
      for (std::size_t i = next_++; i < count_; i = next_++) task(i, worker);
    } catch (...) {
      next_ = count_;
      const std::lock_guard lock(mutex_);
      if (!error_) error_ = std::current_exception();
    }
  }

  template <class Change>
  void change(Change apply) {
    {
      const std::lock_guard lock(mutex_);
      apply();
    }
    changed_.notify_all();
  }

  /// Spins briefly before sleeping: waking a thread takes longer than many short rounds do.
  template <class Condition>
  void await(Condition ready) {
    constexpr int spins = 200;
    for (int i = 0; i < spins; ++i) {
      if (ready()) return;
      std::this_thread::yield();
    }
    std::unique_lock lock(mutex_);
    changed_.wait(lock, ready);
  }

  unsigned size_;
  std::vector<std::thread> helpers_;
  std::mutex mutex_;
  std::condition_variable changed_;
  const Task* task_ = nullptr;  // null while no round admits helpers
  std::size_t count_ = 0;
  std::exception_ptr error_;
  std::atomic<std::size_t> next_ = 0;
  std::atomic<std::size_t> round_ = 0;
  std::atomic<unsigned> working_ = 0;
  std::atomic<bool> busy_ = false;
  std::atomic<bool> closing_ = false;
};

}  // namespace unknit::detail
