// Threads that share numbered lists of tasks. The caller works too, and a task may post a list of
// its own, with which idle threads then help.
//
// A thread that waits for its list helps only with younger ones. So it never takes up a task that
// its own is part of, and no two threads wait for each other.
#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace unknit::detail {

class Pool {
 public:
  /// Takes the task's number, and a worker's below `size()` that no running task of its list has.
  using Task = std::function<void(std::size_t, unsigned)>;

  explicit Pool(unsigned size) : size_(size) {}
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;

  ~Pool() {
    Lock lock(mutex_);
    is_closing_ = true;
    announce();
    lock.unlock();
    for (auto& helper : helpers_) helper.join();
  }

  unsigned size() const { return size_; }

  /// Runs tasks 0..count-1, and rethrows the first exception once all workers have left.
  void run(std::size_t count, const Task& task) {
    if (count <= 1 || size_ == 1) {
      for (std::size_t i = 0; i < count; ++i) task(i, 0);
      return;
    }
    List list{task, count, std::vector<bool>(size_)};
    Lock lock(mutex_);
    lists_.push_back(&list);
    hire();
    announce();
    while (list.next < count) run_next(list, lock);
    help_until([&] { return list.running == 0; }, &list, lock);
    std::erase(lists_, &list);
    if (list.error) std::rethrow_exception(list.error);
  }

 private:
  using Lock = std::unique_lock<std::mutex>;

  struct List {
    const Task& task;
    std::size_t count;
    std::vector<bool> is_working;
    std::size_t next = 0;
    std::size_t running = 0;
    std::exception_ptr error = {};
  };

  void hire() {
    std::size_t tasks = 0;
    for (const List* list : lists_) tasks += list->count - list->next + list->running;
    try {
      while (helpers_.size() + 1 < std::min<std::size_t>(size_, tasks)) {
        helpers_.emplace_back([this] {
          Lock lock(mutex_);
          help_until([this] { return is_closing_; }, nullptr, lock);
        });
      }
    } catch (const std::exception&) {
      return;  // The system has no more threads to give; those we have do the work.
    }
  }

  void run_next(List& list, Lock& lock) {
    const std::size_t i = list.next++;
    unsigned worker = 0;
    while (list.is_working[worker]) ++worker;
    list.is_working[worker] = true;
    ++list.running;
    lock.unlock();
    try {
      list.task(i, worker);
      lock.lock();
    } catch (...) {
      lock.lock();
      list.next = list.count;
      if (!list.error) list.error = std::current_exception();
    }
    list.is_working[worker] = false;
    if (--list.running == 0 && list.next == list.count) announce();
  }

  /// The oldest list comes first, as its tasks are the largest.
  template <class Condition>
  void help_until(Condition is_done, const List* own, Lock& lock) {
    while (!is_done()) {
      const auto younger = own == nullptr ? lists_.begin() : std::ranges::find(lists_, own);
      const auto open = std::find_if(younger, lists_.end(),
                                     [](const List* list) { return list->next < list->count; });
      open != lists_.end() ? run_next(**open, lock) : await_news(lock);
    }
  }

  void announce() {
    ++news_;
    changed_.notify_all();
  }

  /// Spins briefly before sleeping: waking a thread takes longer than many short lists do.
  void await_news(Lock& lock) {
    constexpr int spins = 200;
    const auto has_news = [&, seen = news_.load()] { return news_ != seen; };
    lock.unlock();
    for (int i = 0; i < spins && !has_news(); ++i) std::this_thread::yield();
    lock.lock();
    changed_.wait(lock, has_news);
  }

  unsigned size_;
  std::vector<std::thread> helpers_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<List*> lists_;  // oldest first
  std::atomic<std::size_t> news_ = 0;
  bool is_closing_ = false;
};

}  // namespace unknit::detail
