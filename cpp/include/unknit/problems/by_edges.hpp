// What the problems share when they remove edges.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "unknit/problems/solve.hpp"

namespace unknit::detail {

/// A method's order of all edges, or of the first `goal.count`. Any that it leaves out follow,
/// and protected ones are dropped.
inline Nodes edge_order_of(const Abilities& method, const Task& task, const Goal& goal) {
  task.run.phase("ranking");
  Nodes order = method.order(task, goal);
  const Nodes rest = task.links->others(order);
  order.insert(order.end(), rest.begin(), rest.end());
  std::erase_if(order, [&](NodeId e) { return task.costs.protects(e); });
  order.resize(std::min(order.size(), goal.count));
  return order;
}

/// The first `count` of a method's order for a task with a supply or a contagion, by nodes or by
/// edges.
inline Nodes order_of_removable(const Abilities& method, const Task& task, std::size_t count) {
  if (task.links != nullptr) return edge_order_of(method, task, {.count = count});
  const Task plain{
      task.graph,  task.run,      task.seed, method.takes_costs ? task.costs : unit_costs,
      {},          nullptr,       false,     nullptr,
      task.supply, task.contagion};
  const std::size_t kept = task.num_choices() - removable(task).size();
  Nodes order = order_of(method, plain, {.count = std::min<std::size_t>(count + kept, max_nodes)});
  std::erase_if(order, [&](NodeId v) { return task.costs.protects(v); });
  order.resize(std::min(order.size(), count));
  return order;
}

/// The least prefix of a whole order that keeps components within `max_size`.
inline Nodes edge_prefix(const Task& task, Nodes order, Weight max_size) {
  Components components = task.without(order);
  for (; !order.empty(); order.pop_back()) {
    task.run.check();
    const Edge roots = components.roots((*task.links)[order.back()]);
    if (roots.u != roots.v && components.size(roots.u) + components.size(roots.v) > max_size) break;
    components.join(roots);
  }
  return order;
}

inline Nodes component_of(const Task& task, Components& components, NodeId member) {
  Nodes nodes = all_nodes(task.graph);
  std::erase_if(nodes, [&](NodeId v) { return components.find(v) != components.find(member); });
  return nodes;
}

/// Throws if a node, or what protected edges hold together, is larger than `max_size`.
inline void require_feasible_cut(const Task& task, Weight max_size) {
  if (task.costs.are_unit() && task.weights.values.empty() && max_size > 0) return;
  Components components = task.without(removable(task));
  for (NodeId v = 0; v < task.graph.num_nodes() && components.largest() > max_size; ++v) {
    if (components.size(components.find(v)) > max_size)
      throw Infeasible(component_of(task, components, v), Remove::edges);
  }
}

/// The chords, cheapest first. For k = 1 no edge may stay.
inline Nodes outside_dearest_forest(const Task& task, NodeId k) {
  Nodes removed = k > 1 ? chords(task) : dearest_first(task);
  if (!removed.empty() && task.costs.protects(removed[0])) {
    Components held = task.without(removable(task));
    const NodeId root = held.find((*task.links)[removed[0]].u);
    throw Infeasible(component_of(task, held, root), Remove::edges);
  }
  std::ranges::reverse(removed);
  task.run.prove();
  return removed;
}

}  // namespace unknit::detail
