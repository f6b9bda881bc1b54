// How much a search may do. A unit of work is about one look at an edge. Without a time limit only
// work counts, so the answer repeats; with one, the clock hurries whatever would be late.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "unknit/methods/method.hpp"

namespace unknit::detail {

/// One pass over the separator's own rows.
inline double separator_work(const Graph& graph, const Nodes& separator) {
  double work = 0;
  for (const NodeId v : separator) work += 1 + graph.degree(v);
  return work;
}

/// Fewer passes than this cannot repay setting a search up.
inline constexpr double least_passes = 10;

/// Work a second on one core: on a slow one, and more than any does. They only guide planning.
inline constexpr double usual_rate = 4e7;
inline constexpr double fastest_rate = 1.5e8;

/// Work that takes too little time for anyone to notice, or for a time limit to refuse.
inline constexpr double unnoticed_work = 2e6;

/// What one lane may spend: it ends with whichever runs out first.
struct Effort {
  double work = 0;
  double seconds = infinity;

  Effort operator*(double share) const { return {work * share, seconds * share}; }
  Effort at_most(double most) const { return work > most ? *this * (most / work) : *this; }
};

/// Under a tenth of a second, which is enough for hundreds of attempts on a small graph.
inline constexpr double least_work = 8e6;

/// The work of each of two lanes when no time limit is given. It never falls as the graph grows.
inline double default_work(const Graph& graph, bool has_structure) {
  constexpr double scale = 1e5;                // a fraction of a second on thousands of nodes
  constexpr double cached = 2e5;               // a pass beyond this waits on memory
  constexpr double passes_for_structure = 10;  // a few cuts of the hierarchy, at any size
  const double pass = pass_work(graph);
  // A graph like a random one gains a per cent or two, so there the work grows more slowly.
  const double random = scale * std::sqrt(std::min(pass, std::sqrt(cached * pass)));
  // Structure repays up to twice as much: not where a call should be over at once, and less where
  // it takes long already.
  const double more = 1 + std::min({pass / cached / 1.5, 1.0, 3 * cached / (pass + 1)});
  const double structured = more * scale * std::sqrt(pass) + passes_for_structure * pass;
  return std::max(has_structure ? structured : random, least_work);
}

/// The most that could be done in the time that is left.
inline double work_in_time(const Task& task) {
  return fastest_rate * task.run.seconds_left().value_or(infinity);
}

/// Whether `work`, or else the time that is left, is enough to search with.
inline bool can_search(const Task& task, double work) {
  const auto left = task.run.seconds_left();
  const double most = left ? std::clamp(work, usual_rate * *left, fastest_rate * *left) : work;
  return most >= least_passes * pass_work(task.graph);
}

/// Follows one lane through its effort.
class Pace {
 public:
  Pace(Effort effort, Run& run) : effort_(effort), run_(run), start_(run.seconds()) {}

  template <class Number>
  void spend(Number work) {
    work_ += static_cast<std::uint64_t>(work);
  }
  std::uint64_t work() const { return work_; }

  /// Whether to go on. It updates `fraction`, and reads the clock, so ask once a stride.
  bool going() {
    constexpr double longest_stride = 20'000;  // under a millisecond
    constexpr double least_strides = 200;      // the steps of a smooth cooling
    const auto done = static_cast<double>(work_);
    const double seconds = effort_.seconds < infinity ? run_.seconds() - start_ : 0;
    fraction_ = done < effort_.work && seconds < effort_.seconds
                    ? std::max(done / effort_.work, seconds / effort_.seconds)
                    : 1;
    const bool goes_on = fraction_ < 1 && !run_.stopping() && !run_.proven();
    const double stride = std::min(longest_stride, effort_.work / least_strides);
    next_look_ = goes_on ? work_ + 1 + static_cast<std::uint64_t>(stride) : 0;
    return goes_on;
  }
  bool in_stride() const { return work_ < next_look_; }

  /// `going`, for a loop that asks at every step.
  bool still_going() { return in_stride() || going(); }

  /// Whether to go on with a step that is to end at this share of the effort.
  bool going_until(double share) { return going() && fraction_ < share; }

  double seconds_left() const { return std::max(effort_.seconds - (run_.seconds() - start_), 0.0); }
  double fraction() const { return fraction_; }
  double between(double first, double last) const { return first + (last - first) * fraction_; }

  /// Never quite nothing, so that shares of it can be taken.
  Effort left_until(double share) {
    return effort_ * std::max(going() ? share - fraction_ : 0, 1e-9);
  }
  Effort left() { return left_until(1); }

 private:
  Effort effort_;
  Run& run_;
  double start_;
  double fraction_ = 0;
  std::uint64_t work_ = 0;
  std::uint64_t next_look_ = 0;
};

}  // namespace unknit::detail
