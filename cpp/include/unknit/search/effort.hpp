// How much a search may do: a fixed amount of work, so that its answer repeats, or a span of time.
// A unit of work is about one look at an edge.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "unknit/methods/method.hpp"

namespace unknit::detail {

/// One pass over the graph, in units of work.
inline double pass_work(const Graph& graph) {
  return graph.num_nodes() + 2.0 * static_cast<double>(graph.num_edges());
}

/// Fewer passes than this cannot repay setting a search up.
inline constexpr double least_passes = 8;

/// What each lane of a search may spend.
class Effort {
 public:
  /// All the time that is left or, without a limit, work that depends on the graph's size alone.
  static Effort of(const Task& task, double seconds_to_close) {
    const double pass = pass_work(task.graph);
    if (const auto left = task.run.seconds_left()) {
      constexpr double closing_passes = 4;  // to order and measure the answer
      return {std::max(0.0, *left - seconds_to_close - closing_passes * pass / work_per_second),
              true};
    }
    // Thousands of passes on small graphs. The work then grows with the square root of the size,
    // and with its fourth root once it outgrows the caches. Past a million edges the passes are too
    // few to anneal with, so the work falls again.
    constexpr double cached = 2e5;
    constexpr double peak = 2.5e6;
    const double size = pass <= cached ? pass : std::sqrt(cached * std::min(pass, peak));
    const double work = std::min(2500 * pass, 2.2e5 * std::sqrt(size));
    return {pass <= peak ? work : std::max(work * peak / pass, pass), false};
  }

  static Effort of_work(double work) { return {work, false}; }

  bool is_timed() const { return timed_; }
  double amount() const { return amount_; }

  /// For planning only, if the effort is a time.
  double work() const { return timed_ ? amount_ * work_per_second : amount_; }

  Effort at_most(double most) const { return work() > most ? *this * (most / work()) : *this; }
  Effort operator*(double share) const { return {amount_ * share, timed_}; }

 private:
  static constexpr double work_per_second = 4e7;  // on a slow core
  Effort(double amount, bool timed) : amount_(amount), timed_(timed) {}

  double amount_;
  bool timed_;
};

/// Follows one lane through its effort.
class Pace {
 public:
  Pace(Effort effort, Run& run) : effort_(effort), run_(run), start_(run.seconds()) {}

  void spend(std::size_t work) { work_ += work; }
  std::uint64_t work() const { return work_; }

  /// Whether to go on. It updates `fraction`, and reads the clock, so ask once a `stride`.
  bool going() {
    const double spent = effort_.is_timed() ? run_.seconds() - start_ : static_cast<double>(work_);
    fraction_ = spent < effort_.amount() ? spent / effort_.amount() : 1;
    const double longest = 20'000;
    next_look_ = work_ + 1 + static_cast<std::uint64_t>(std::min(longest, effort_.work() / 200));
    return fraction_ < 1 && !run_.stopping() && !run_.proven();
  }
  bool in_stride() const { return work_ < next_look_; }

  double fraction() const { return fraction_; }
  double between(double first, double last) const { return first + (last - first) * fraction_; }

 private:
  Effort effort_;
  Run& run_;
  double start_;
  double fraction_ = 0;
  std::uint64_t work_ = 0;
  std::uint64_t next_look_ = 0;
};

/// A valid answer, or none if its value is infinite.
struct Answer {
  double value = infinity;
  Nodes nodes = {};
  double heat = 0.3;  // the starting temperature of the annealing that made it
};

inline Answer priced(const Task& task, Nodes nodes, double heat = Answer().heat) {
  const double cost = task.costs.total(nodes);
  return {cost, std::move(nodes), heat};
}

/// An exponential variate: a move that costs at most temperature times this is accepted. The
/// logarithm is a parabola between powers of two, which is quick and the same on every platform.
inline double exponential(Random& random) {
  const auto bits = std::bit_cast<std::uint64_t>(
      static_cast<double>(static_cast<std::int64_t>(random.next() >> 11 | 1)));
  const auto exponent = static_cast<double>(static_cast<std::int64_t>(bits >> 52) - 1023 - 53);
  const double above =
      std::bit_cast<double>((bits & ((std::uint64_t{1} << 52) - 1)) | std::uint64_t{1023} << 52) -
      1;
  return -0.6931471805599453 * (exponent + above * (1.3466 - 0.3466 * above));
}

/// The cost against which temperatures are measured: the mean among the nodes of an answer.
inline double typical_cost(const Costs& costs, const Nodes& nodes) {
  const double total = costs.total(nodes);
  return total > 0 ? total / static_cast<double>(nodes.size()) : 1;
}

}  // namespace unknit::detail
