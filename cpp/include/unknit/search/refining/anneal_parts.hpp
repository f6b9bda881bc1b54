// Annealing over labelled parts, under a restraint. A move restores a removed node, merges the
// parts around it for as long as they fit and that pays, and evicts its neighbours in the others.
// If the start keeps to the restraint's size, so does every state.
#pragma once

#include "unknit/search/refining/parts.hpp"
#include "unknit/search/refining/temperature.hpp"

namespace unknit::detail {

inline Annealed anneal_parts(const Task& task, const Nodes& start, Restraint restraint,
                             Cooling cooling, Effort effort) {
  Pace pace(effort, task.run);
  Random random(task.seed);
  Parts parts(task, start, pace);
  RemovedSet& removed = parts.removed();
  const double unit = task.costs.typical(start);
  const double per_pair = 1 / restraint.price;
  const auto energy = [&] {
    return removed.cost() + per_pair * static_cast<double>(parts.pairs());
  };
  removed.offer(energy(), pace);
  task.run.try_in_time([&] {
    while (pace.going()) {
      const double temperature = unit * pace.between(cooling.first, cooling.last);
      task.record_best(removed.best().value);
      while (pace.in_stride()) {
        if (parts.is_stale()) parts.relabel();
        pace.spend(1);
        const NodeId v = removed.draw();
        if (v == no_node) continue;
        // Evictions make room in full parts.
        const NodeId w = random.below(task.graph.num_nodes());
        if (task.costs(w) <= temperature * exponential(random) && parts.contains(w)) parts.evict(w);

        const auto [cost, pairs] = parts.plan(v, restraint, random);
        const double change = cost + per_pair * pairs;
        if (change > 0 && change > temperature * exponential(random)) {
          removed.rest(v, change / unit);
          continue;
        }
        parts.restore(v);
        removed.offer(energy(), pace);
      }
    }
  });
  return {removed.nodes(),
          energy() <= removed.best().value ? Answer{energy(), removed.nodes()} : removed.best()};
}

}  // namespace unknit::detail
