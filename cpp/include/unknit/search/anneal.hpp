// The one loop of annealing, and its rule of acceptance. An annealer is only its moves.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numbers>

#include "unknit/search/scheduling/effort.hpp"
#include "unknit/support/random.hpp"
#include "unknit/support/rough.hpp"

namespace unknit::detail {

/// The temperatures at the start and at the end of a run, in typical costs of a node.
struct Cooling {
  double first;
  double last;
};

/// A temperature at which no node is given up for nothing.
inline constexpr double frozen = 0.05;

/// The temperature at this fraction of a run that ends in a quench. Under a budget, the last gains
/// are a few pairs each, which is far less than any temperature at which nodes move.
inline double quenched(double temperature, double fraction) {
  constexpr double steepness = 0.4;  // about the last tenth of a run
  return std::min(temperature, steepness * (1 - fraction));
}

/// An exponential variate: a move that costs at most temperature times this is accepted.
inline double exponential(Random& random) {
  const auto odd = static_cast<double>(static_cast<std::int64_t>(random.next() >> 11 | 1));
  return -std::numbers::ln2 * rough_log2(odd, -53);
}

/// What a run of annealing draws on.
struct Walk {
  Walk(const Task& on, Effort effort) : task(on), pace(effort, on.run), random(on.seed) {}

  /// The most that the next move may cost.
  double allowance() { return temperature * exponential(random); }
  bool accepts(double change) { return change <= 0 || change <= allowance(); }

  const Task& task;
  Pace pace;
  Random random;
  double temperature = 0;
};

/// Calls `moves.step()` as the temperature falls, until the effort is spent or the time is up.
/// Before each stride of steps, `moves.prepare()` may change the temperature, or end the run.
template <class Moves>
void anneal(Moves& moves, Cooling cooling) {
  Walk& walk = moves;
  walk.task.run.try_in_time([&] {
    while (walk.pace.going()) {
      walk.temperature = walk.pace.between(cooling.first, cooling.last);
      if (!moves.prepare()) return;
      while (walk.pace.in_stride()) moves.step();
    }
  });
}

}  // namespace unknit::detail
