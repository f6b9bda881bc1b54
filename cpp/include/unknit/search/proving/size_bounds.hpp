// Lower bounds for dismantling. Every connected set that is too large must lose a node.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "unknit/search/proving/bounding.hpp"
#include "unknit/search/proving/knapsack.hpp"
#include "unknit/search/proving/path_tree.hpp"

namespace unknit::detail {

/// Grows disjoint sets, each until it is too large. Each costs its cheapest node.
inline double disjoint_sets_bound(const Task& task, Weight max_size) {
  std::vector<bool> used(task.graph.num_nodes());
  Nodes set;
  double bound = 0;
  for (NodeId first = 0; first < used.size(); ++first) {
    Weight weight = 0;
    double cheapest = infinity;
    const auto add = [&](NodeId v) {
      if (used[v] || weight > max_size) return;
      used[set.emplace_back(v)] = true;
      weight += task.weights(v);
      cheapest = std::min(cheapest, task.costs(v));
    };
    set.clear();
    add(first);
    for (std::size_t at = 0; at < set.size() && weight <= max_size; ++at) {
      task.run.check();
      prefetch_rows(task.graph, set, at, 4);
      for (const NodeId w : task.graph.neighbors(set[at])) add(w);
    }
    bound += weight > max_size ? cheapest : 0;
  }
  return bound;
}

/// In a dense graph: a node that stays keeps fewer than `max_size` neighbours.
inline double least_degree_bound(const Task& task, Weight max_size) {
  if (!task.costs.are_unit() || !task.weights.values.empty()) return 0;
  NodeId least = max_nodes;
  for (NodeId v = 0; v < task.graph.num_nodes() && least >= max_size; ++v)
    least = std::min(least, task.graph.degree(v));
  return least >= max_size ? least + 1 - max_size : 0;
}

/// Lets the sets overlap, as trees that each need one node's worth of removals. A node's length
/// rises steeply with the shares that it has in them, so later trees avoid it, and a tree that
/// could not is dropped (after Garg and Könemann, 2007).
inline double overlapping_trees_bound(const Task& task, Weight max_size, Pace& pace) {
  constexpr double easing = 1.05;  // of the longest tree that is kept, after one that is dropped
  constexpr double tightening = 0.99;  // after one that is kept, so about five in six are
  const NodeId n = task.graph.num_nodes();
  const double unit = task.costs.typical(all_nodes(task.graph));
  std::vector<double> shares(n, 0);
  std::vector<double> lengths(n);
  const auto measure = [&](NodeId v) {
    const double cost = std::clamp(task.costs(v) / unit, 1e-9, 1e9);
    const double crowding = 1 + shares[v] / cost;
    lengths[v] = crowding * crowding * crowding * crowding / cost;
  };
  for (NodeId v = 0; v < n; ++v) measure(v);
  PathTree tree(task, lengths);
  Random random(task.seed, 19);
  double trees = 0;
  for (double longest = 0; pace.still_going(); pace.spend(tree.work())) {
    const NodeId one = random.below(n);
    const NodeId other = random.below(n);
    const NodeId source = lengths[other] < lengths[one] ? other : one;
    const double excess = tree.overload(source, max_size);
    if (excess == 0) continue;
    const double length = tree.coverage(excess, tree.steps().size());
    if (trees == 0) longest = length;
    const bool is_short = length <= longest;
    longest *= is_short ? tightening : easing;
    if (!is_short) continue;
    ++trees;
    for (const auto& step : tree.steps()) {
      shares[step.node] += step.load / excess;
      measure(step.node);
    }
  }
  const double rounded_off = trees * trees * 0x1p-50;
  return Knapsack(task, [&](NodeId v) { return shares[v]; }).least_cost(trees - rounded_off);
}

/// Records what can be shown beside a search of this much `work`.
inline void bound_dismantling(const Task& task, Weight max_size, double work) {
  constexpr double passes_for_sets = 2;
  constexpr double passes_for_trees = 10;
  Bounding bounding(task, work);
  if (!bounding.allows(passes_for_sets)) return;
  bounding.spend(passes_for_sets);
  const Task nodes = bounding.by_nodes();
  double bound =
      std::max(disjoint_sets_bound(nodes, max_size), least_degree_bound(nodes, max_size));
  if (bounding.allows(passes_for_trees))
    bound = std::max(bound, overlapping_trees_bound(nodes, max_size, bounding.pace()));
  task.run.record_bound(task.rounding().cost_at_least(bound));
}

}  // namespace unknit::detail
