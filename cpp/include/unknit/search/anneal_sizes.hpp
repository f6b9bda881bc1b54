// Annealing for dismantling. A move restores a removed node, merges the parts around it for as long
// as they fit, and evicts its neighbours in the others. Every state is a valid answer.
#pragma once

#include "unknit/search/parts.hpp"

namespace unknit::detail {

/// Temperatures are in typical costs of a node. `reports` is false where the answer is only a step.
inline Answer anneal_sizes(const Task& whole, const Trunk& trunk, const Nodes& start,
                           NodeId max_size, double heat, Effort effort, bool reports = true) {
  const Task task = trunk.task(whole);
  Pace pace(effort, task.run);
  Random random(task.seed);
  Parts parts(task, trunk.weights, trunk.inward(start), pace);
  RemovedSet& removed = parts.removed();
  const double unit = typical_cost(task.costs, removed.nodes());
  removed.offer(removed.cost(), pace);
  task.run.try_in_time([&] {
    while (pace.going()) {
      const double temperature = unit * pace.between(heat, std::min(0.1, heat * 0.7));
      if (reports) task.run.record_best(removed.best().value);
      while (pace.in_stride()) {
        if (parts.is_stale()) parts.relabel();
        pace.spend(1);
        const NodeId v = removed.draw();
        if (v == no_node) continue;
        const NodeId w = random.below(task.graph.num_nodes());
        if (task.costs(w) <= temperature * exponential(random) && parts.contains(w)) parts.evict(w);

        NodeId size = trunk.weights[v];
        double change = size <= max_size ? -task.costs(v) : infinity;
        for (Parts::Side& side : parts.sides(v, random)) {
          side.joins = size + side.size <= max_size;
          size += side.joins ? side.size : 0;
          change += side.joins ? 0 : side.cost;
        }
        if (change > 0 && change > temperature * exponential(random)) {
          removed.rest(v, change / unit);
          continue;
        }
        parts.restore(v);
        removed.offer(removed.cost(), pace);
      }
    }
  });
  return priced(whole, trunk.outward(removed.cheapest()), heat);
}

}  // namespace unknit::detail
