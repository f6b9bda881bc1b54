// What lies on a directed cycle is all that cycles and strong components depend on.
#pragma once

#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/measures/strong.hpp"
#include "unknit/search/reducing/reduction.hpp"

namespace unknit::detail {

/// None, unless the graph is directed and it is much smaller. Nodes that have weights all stay, as
/// one may be too heavy alone.
inline std::optional<Reduction> cyclic_part(const Task& task) {
  constexpr double worth_a_copy = 0.7;
  const Graph& graph = task.graph;
  if (!graph.directed()) return {};
  const Nodes labels = Remainder(graph, nullptr, {}).strong_labels(task.run);
  Nodes places(graph.num_nodes(), no_node);
  Nodes nodes;
  double size = 0;
  for (NodeId v = 0; v < graph.num_nodes(); ++v) {
    if (now_and_then(v)) task.run.check();
    NodeId count = graph.has_loop(v) ? 1 : 0;
    for_neighbors(graph, v, way_out, [&](NodeId w) { count += labels[w] == labels[v] ? 1U : 0U; });
    if (count == 0 && task.weights.values.empty()) continue;
    places[v] = static_cast<NodeId>(nodes.size());
    nodes.push_back(v);
    size += 1 + count;
  }
  if (size > worth_a_copy * static_cast<double>(graph.num_nodes() + graph.num_arcs())) return {};
  Reduction part;
  std::vector<Edge> ends;
  for_each_arc(graph, [&, e = NodeId{0}](Edge arc) mutable {
    if (labels[arc.u] == labels[arc.v]) {
      ends.push_back({places[arc.u], places[arc.v]});
      if (task.links != nullptr) part.origins.push_back(e);
    }
    ++e;
  });
  part.graph = build_digraph(static_cast<NodeId>(nodes.size()), ends, task.run);
  part.weights = picked(task.weights.values, nodes);
  part.selves = picked(task.weights.selves, nodes);
  if (task.links != nullptr) {
    part.links.emplace(part.graph, task.run);
    part.starts = all_but(part.links->size() + 1, {});
  } else {
    part.origins = std::move(nodes);
  }
  part.stand_ins.assign(task.num_choices(), no_node);
  for (NodeId i = 0; i < part.origins.size(); ++i) part.stand_ins[part.origins[i]] = i;
  part.costs = task.costs.restricted(part.origins);
  return part;
}

/// The orders of `solve(task)`, for the task on that part.
template <class Solve>
Orders orders_on_cyclic_part(const Task& whole, Solve solve) {
  const std::optional<Reduction> part = cyclic_part(whole);
  if (!part) return solve(whole);
  Task task = part->task(whole.run, whole.seed, whole.reports);
  const Nodes start = whole.start != nullptr ? part->inward(*whole.start) : Nodes();
  if (whole.start != nullptr) task.start = &start;
  Orders found = solve(task);
  for (Nodes& order : found.orders) order = part->outward(order);
  return found;
}

template <class Solve>
Nodes on_cyclic_part(const Task& whole, Solve solve) {
  const auto as_orders = [&](const Task& task) { return Orders{{solve(task)}}; };
  return std::move(orders_on_cyclic_part(whole, as_orders).orders[0]);
}

}  // namespace unknit::detail
