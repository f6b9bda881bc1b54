// Threads, stopping and progress for one call.
//
// The work runs on its own thread while the caller's thread watches the clock and calls the hook.
// Inner loops therefore only read a flag, and the hook never runs on a thread the user did not
// make.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <exception>
#include <functional>
#include <future>
#include <limits>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <system_error>
#include <tuple>
#include <utility>
#include <vector>

#include "unknit/support/memory.hpp"
#include "unknit/support/pool.hpp"
#include "unknit/support/system.hpp"

namespace unknit {

struct Progress {
  std::string_view phase;                  ///< What is being done, in a word or two.
  double fraction = 0;                     ///< How much of this phase is done, from 0 to 1.
  double seconds = 0;                      ///< Time since the call began.
  std::optional<double> best;              ///< The objective of the best valid answer so far.
  std::optional<double> lower_bound = {};  ///< No answer has a lower objective.
};

/// Called on the calling thread about 20 times a second, and at the end. Return false to stop.
using Hook = std::function<bool(const Progress&)>;

/// How any long call runs. Neither field changes a finished answer.
struct Execution {
  unsigned threads = 0;  ///< 0 is every core that the process may use.
  Hook hook = {};
};

enum class StoppedBy { completion, time_limit, interrupt };

/// Thrown when the hook stops a call that has no valid answer yet.
struct Interrupted : std::runtime_error {
  Interrupted() : std::runtime_error("interrupted") {}
};

namespace detail {

/// Counts itself in for as long as it lives.
class Scope {
 public:
  explicit Scope(std::atomic<int>& count) : count_(count) { ++count_; }
  Scope(const Scope&) = delete;
  Scope& operator=(const Scope&) = delete;
  ~Scope() { --count_; }

 private:
  std::atomic<int>& count_;
};

class Run {
 public:
  explicit Run(const Execution& execution = {}, std::optional<double> time_limit = {})
      : hook_(execution.hook),
        time_limit_(time_limit),
        pool_(std::min(execution.threads == 0 ? usable_cores() : execution.threads, max_threads)) {
    if (time_limit && !(*time_limit >= 0 && std::isfinite(*time_limit))) {
      throw std::invalid_argument("time_limit must be a finite number of seconds, at least 0");
    }
  }

  /// Returns `work()`, having watched over it.
  template <class Work>
  auto supervise(Work work) {
    if (!hook_ && !time_limit_) return work();
    std::optional<decltype(work())> result;
    watch_over([&] { result.emplace(work()); });
    return std::move(*result);  // NOLINT(bugprone-unchecked-optional-access): set, unless it threw
  }

  /// Whether to wrap up now. Ask only where a valid answer can be had quickly.
  bool stopping() {
    const StoppedBy signal = signal_.load(std::memory_order_relaxed);
    if (signal == StoppedBy::completion) return false;
    obeyed_ = signal;
    return true;
  }

  /// Has an interrupt act as the time limit does, so that the work wraps up with a valid answer.
  /// Only if that takes too long is it abandoned.
  void wrap_up_if_interrupted() { wraps_up_ = true; }

  /// Abandons the work if the call was interrupted, or if it is late within `try_in_time`.
  void check() const {
    const StoppedBy signal = signal_.load(std::memory_order_relaxed);
    if (signal == StoppedBy::completion) return;
    if (optional_work_ != 0 || (signal == StoppedBy::interrupt && !wraps_up_)) throw Interrupted();
  }

  /// For work that holds no valid answer yet, but can improvise one when the time is up.
  bool out_of_time() {
    check();
    return stopping();
  }

  /// The same for a first answer, which takes a few passes and so ignores the time limit.
  bool interrupted() {
    check();
    return signal_.load(std::memory_order_relaxed) == StoppedBy::interrupt && stopping();
  }

  /// Runs work that may be abandoned halfway, since the caller holds a valid answer already.
  template <class Work>
  void try_to_improve(Work work) {
    try {
      work();
    } catch (const Interrupted&) {
      stopping();
    }
  }

  /// The same, and the time limit abandons the work too.
  template <class Work>
  void try_in_time(Work work) {
    const Scope scope(optional_work_);
    try_to_improve(work);
  }

  /// Records that a search has filled its time.
  void use_up_time() {
    if (!stopping()) obeyed_ = StoppedBy::time_limit;
  }

  std::optional<double> seconds_left() const {
    if (!time_limit_ || inner_calls_ != 0) return {};
    return std::max(0.0, *time_limit_ - seconds());
  }

  template <class Answer>
  struct Outcome {
    Answer answer;
    bool is_proven;
    double bound;
  };

  /// Runs `work()`, which is a whole call within this one, with a proof and a bound of its own.
  /// It plans as if there were no time limit, but is stopped by it.
  template <class Work>
  auto inner_call(Work work) {
    const Scope inner(inner_calls_);
    const Subtask quiet(*this);
    const auto outer = std::tuple(proven_.exchange(false), bound_.exchange(0), best_.load(),
                                  std::exchange(settled_, {}));
    const auto restore = [&] { std::tie(proven_, bound_, best_, settled_) = outer; };
    try {
      Outcome<decltype(work())> outcome{work(), proven_, bound_};
      restore();
      return outcome;
    } catch (...) {
      restore();
      throw;
    }
  }

  /// Records that the answer is optimal, which needs no more time whatever the clock says.
  void prove() { proven_ = true; }
  bool proven() const { return proven_; }

  StoppedBy stopped_by() const { return obeyed_; }
  double seconds() const { return Seconds(Clock::now() - start_).count(); }

  /// `name` must outlive the run.
  void phase(const char* name) {
    if (subtasks_ == 0) phase_ = name;
    advance(0, 1);
    watch_clock();
  }
  void advance(std::uint64_t done, std::uint64_t total) {
    if (subtasks_.load(std::memory_order_relaxed) != 0) return;
    const double share = total == 0 ? 0 : static_cast<double>(done) / static_cast<double>(total);
    fraction_.store(std::min(share, 1.0), std::memory_order_relaxed);
  }
  void report_best(double objective) {
    if (subtasks_ == 0 && other_problems_ == 0) record_best(objective);
  }

  /// While one of these lives, the steps that run are parts of something larger, and what they
  /// report is ignored.
  struct Subtask : Scope {
    explicit Subtask(Run& run) : Scope(run.subtasks_) {}
  };

  /// The same, but only their objectives are ignored, as they are not the problem's.
  struct OtherProblem : Scope {
    explicit OtherProblem(Run& run) : Scope(run.other_problems_) {}
  };

  double fraction() const { return fraction_; }
  void record_fraction(double fraction) { fraction_ = fraction; }

  /// Like `report_best`, but heard from within a subtask too.
  void record_best(double objective) {
    double best = best_;
    while (objective < best && !best_.compare_exchange_weak(best, objective)) {
    }
  }

  /// Records that no objective is lower, in the units of `record_best`. One thread calls it.
  void record_bound(double bound) { bound_ = std::max(bound, bound_.load()); }
  double bound() const { return bound_; }

  /// What the objectives that are recorded must be multiplied by, for the hook.
  void set_best_unit(double unit) { best_unit_ = unit; }

  /// The same for bounds. With 0, they say nothing of the true objective.
  void set_bound_unit(double unit) { bound_unit_ = unit; }
  bool wants_bound() const { return bound_unit_ > 0; }

  /// In the objective's own units, rounded down.
  std::optional<double> lower_bound() const {
    const double bound = bound_ * bound_unit_;
    const bool is_exact = bound_unit_ == 1 && bound < 0x1p53 && bound == std::floor(bound);
    return bound > 0 ? std::optional(is_exact ? bound : bound * (1 - 0x1p-48)) : std::nullopt;
  }

  /// Records the final objective, so that it need not be measured again.
  void settle(double objective) { best_ = settled_.emplace(objective); }
  std::optional<double> settled() const { return settled_; }

  unsigned threads() const { return pool_.size(); }
  void parallel(std::size_t tasks, const Pool::Task& task) { pool_.run(tasks, task); }

  /// Calls `body(begin, end)` on blocks that cover [0, count), in parallel and interruptibly.
  template <class Index, class Body>
  void for_blocks(Index count, Body body, std::size_t block = default_block) {
    parallel((count + block - 1) / block, [&](std::size_t i, unsigned /*worker*/) {
      check();
      body(static_cast<Index>(i * block),
           static_cast<Index>(std::min<std::size_t>(count, (i + 1) * block)));
    });
  }

  /// A buffer of copies of `value`. Touching fresh pages is slow enough to share out.
  template <class T>
  Buffer<T> filled(std::size_t count, const T& value) {
    Buffer<T> buffer(count);
    const auto fill = [&](std::size_t begin, std::size_t end) {
      std::fill(buffer.data() + begin, buffer.data() + end, value);
    };
    for_blocks(count, fill, BufferAllocator<T>::huge_page / sizeof(T));
    return buffer;
  }

 private:
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;
  static constexpr unsigned max_threads = 1024;
  static constexpr std::size_t default_block = 1U << 15;
  static constexpr double hook_interval = 0.05;
  static constexpr double seconds_to_wrap_up = 2;  // about as long as a person waits after Ctrl-C

  /// Not a template, as each kind of future is slow to compile.
  void watch_over(const std::function<void()>& work) {
    std::future<void> answer;
    try {
      answer = std::async(std::launch::async, std::ref(work));
    } catch (const std::system_error&) {
      throw OutOfMemory("no memory is left to start a thread");
    }
    try {
      while (answer.wait_for(until_next_look()) != std::future_status::ready) {
        watch_clock();
        call_hook();
      }
    } catch (...) {
      wraps_up_ = false;
      signal_ = StoppedBy::interrupt;
      answer.wait();
      throw;
    }
    answer.get();
    advance(1, 1);
    call_hook();
  }

  Seconds until_next_look() const {
    const bool counting = time_limit_ && signal_ == StoppedBy::completion;
    return Seconds(counting ? std::min(hook_interval, *time_limit_ - seconds()) : hook_interval);
  }

  void watch_clock() {
    if (seconds() > interrupted_at_ + seconds_to_wrap_up) wraps_up_ = false;
    if (!time_limit_ || seconds() < *time_limit_) return;
    StoppedBy running = StoppedBy::completion;
    signal_.compare_exchange_strong(running, StoppedBy::time_limit);
  }

  void call_hook() {
    if (!hook_ || signal_ == StoppedBy::interrupt) return;
    Progress progress{phase_.load(), fraction_, seconds(), {}};
    if (time_limit_ && optional_work_ != 0)
      progress.fraction = std::min(1.0, progress.seconds / (*time_limit_ + 1e-9));
    if (const double best = best_; inner_calls_ == 0) {
      if (!std::isinf(best)) progress.best = best * best_unit_;
      progress.lower_bound = lower_bound();
    }
    if (hook_(progress)) return;
    interrupted_at_ = seconds();
    signal_ = StoppedBy::interrupt;
  }

  Hook hook_;
  std::optional<double> time_limit_;
  Clock::time_point start_ = Clock::now();
  std::atomic<StoppedBy> signal_ = StoppedBy::completion;  // what the watcher asks for
  std::atomic<StoppedBy> obeyed_ = StoppedBy::completion;  // what the work has acted on
  std::atomic<const char*> phase_ = "starting";
  std::atomic<double> fraction_ = 0;
  std::atomic<double> best_ = std::numeric_limits<double>::infinity();
  std::atomic<double> best_unit_ = 1;
  std::atomic<double> bound_ = 0;
  double bound_unit_ = 1;
  std::atomic<int> subtasks_ = 0;
  std::atomic<int> other_problems_ = 0;
  std::atomic<int> inner_calls_ = 0;
  std::atomic<bool> proven_ = false;
  std::atomic<int> optional_work_ = 0;
  std::atomic<bool> wraps_up_ = false;
  std::atomic<double> interrupted_at_ = std::numeric_limits<double>::infinity();
  std::optional<double> settled_;
  Pool pool_;
};

/// Scratch space for each worker of a parallel loop, made when it first asks.
template <class T>
class PerWorker {
 public:
  explicit PerWorker(const Run& run) : items_(run.threads()) {}

  template <class... Arguments>
  T& get(unsigned worker, const Arguments&... arguments) {
    auto& item = items_[worker];
    if (!item) item = std::make_unique<T>(arguments...);
    return *item;
  }

  template <class Visit>
  void for_each(Visit visit) const {
    for (const auto& item : items_) {
      if (item) visit(*item);
    }
  }

 private:
  std::vector<std::unique_ptr<T>> items_;
};

/// Returns `work(run)` for a new run with no time limit.
template <class Work>
auto execute(const Execution& execution, Work work) {
  Run run(execution);
  return run.supervise([&] { return work(run); });
}

/// True on one step in 4096, for loops whose steps are too short to report each one.
constexpr bool now_and_then(std::uint64_t step) { return step % 4096 == 0; }

}  // namespace detail
}  // namespace unknit
