// A task with a supply: what is reached, what each single removal would cut off, and the greedy
// rule.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "unknit/measures/nearness.hpp"
#include "unknit/measures/single_losses.hpp"
#include "unknit/methods/instance.hpp"

namespace unknit::detail {

/// Returns `use(feeding)`, for what these removals leave without a limit on the hops.
template <class Use>
auto with_feeding(const Task& task, std::span<const NodeId> removed, Use use) {
  if (task.graph.directed()) {
    Reach reach(task.graph, task.links, *task.supply, removed, task.run);
    return use(reach);
  }
  Feeding feeding(task.graph, task.links, *task.supply, removed, task.run);
  return use(feeding);
}

/// After 0, 1, ... removals, or only after all of them.
inline std::vector<Spent> reached_curve(const Task& task, std::span<const NodeId> order,
                                        bool is_whole = true) {
  std::vector<Spent> curve(is_whole ? order.size() + 1 : 1);
  const auto walk_back = [&](auto&& state) {
    for (std::size_t step = curve.size() - 1;; state.restore(order[--step])) {
      task.run.check();
      curve[step] = state.reached();
      if (step == 0) return;
    }
  };
  if (task.supply->limits_hops()) {
    by_nodes(task, [&](const Task& same) {
      walk_back(Nearness(same.graph, *same.supply, order, task.run));
    });
  } else {
    with_feeding(task, order, walk_back);
  }
  return curve;
}

inline Spent reached_after(const Task& task, std::span<const NodeId> removed) {
  return reached_curve(task, removed, false)[0];
}

/// For each node or edge, once these are removed. That of a source is as if it could be removed.
inline std::vector<double> single_losses(const Task& task, std::span<const NodeId> removed = {}) {
  std::vector<double> losses = by_nodes(task, [&](const Task& same) {
    return task.supply->limits_hops()
               ? Nearness(same.graph, *same.supply, removed, task.run).prices()
               : single_losses(same.graph, *same.supply, removed, task.run);
  });
  losses.resize(task.num_choices());
  return losses;
}

/// Each time, the one that cuts off the most for its cost. When the time is up, the last losses
/// serve for the rest.
inline Nodes cut_off_greedily(const Task& whole, double budget) {
  return by_nodes(whole, [&](const Task& task) {
    Nodes removed;
    for (std::vector<double> losses;;) {
      if (losses.empty() || !task.run.stopping()) losses = single_losses(task, removed);
      const Spent spent = task.costs.spent(removed);
      std::pair<double, NodeId> best(0, no_node);
      for (NodeId v = 0; v < losses.size(); ++v) {
        const double rate = task.costs.per_cost(losses[v], v);
        if (rate > best.first && (spent + task.costs(v)).is_within(budget)) best = {rate, v};
      }
      if (best.second == no_node) return removed;
      losses[removed.emplace_back(best.second)] = 0;
    }
  });
}

}  // namespace unknit::detail
