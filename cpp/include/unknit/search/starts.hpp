// Quick valid answers that respect costs and protected nodes, for the searches to start from.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "unknit/measures/ball.hpp"
#include "unknit/methods/bpd.hpp"
#include "unknit/search/effort.hpp"
#include "unknit/steps/dismantle_from.hpp"
#include "unknit/support/heap.hpp"

namespace unknit::detail {

/// Removes the highest degree in the core for its cost, until only protected nodes are left of it.
inline void remove_by_degree_for_cost(const Task& task, Core& core) {
  if (task.costs.are_unit()) return finish_core(task, core);
  const TieBreak tie(task.seed);
  NodeHeap<std::pair<double, std::uint64_t>> heap(task.graph.num_nodes());
  const auto file = [&](NodeId v) {
    task.run.check();
    heap.set(v, {task.costs.per_cost(core.degree(v), v), tie(v)});
  };
  for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
    if (core.contains(v) && !task.costs.protects(v)) file(v);
  }
  while (!heap.empty()) {
    const NodeId v = heap.top();
    if (core.contains(v)) file(v);
    if (heap.top() != v) continue;
    heap.erase(v);
    if (core.contains(v)) core.remove(v);
  }
}

/// Every node that may be removed, in that order.
inline Nodes order_by_degree_for_cost(const Task& task) {
  Core everything(task.graph, 0, task.run);
  remove_by_degree_for_cost(task, everything);
  return everything.removed();
}

/// Swaps each protected node of an answer for the nodes around its protected component. Those cut
/// it off, so the answer stays valid if the protected nodes alone break no rule.
inline Nodes spare_protected(const Task& task, Nodes nodes) {
  const auto is_protected = [&](NodeId v) { return task.costs.protects(v); };
  if (task.costs.are_unit() || std::ranges::none_of(nodes, is_protected)) return nodes;
  std::vector<bool> listed(task.graph.num_nodes());
  for (const NodeId v : nodes) listed[v] = true;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (!is_protected(nodes[i])) continue;
    for (const NodeId w : task.graph.neighbors(nodes[i])) {
      if (!listed[w]) nodes.push_back(w);
      listed[w] = true;
    }
  }
  std::erase_if(nodes, is_protected);
  return nodes;
}

/// A dismantling set after reinsertion, dear nodes first.
inline Answer tightened(const Task& task, Nodes nodes, NodeId max_size) {
  nodes = spare_protected(task, std::move(nodes));
  Components components(task.graph, nodes, task.run);
  shrink(nodes, components, max_size, task.run, task.costs);
  return priced(task, std::move(nodes));
}

/// BPD with as many sweeps as the work allows, up to twice the published number, or no answer if
/// that is too few. Returns whether it emptied the 2-core.
inline bool decimate_within(const Task& task, Core& core, double work) {
  constexpr double passes_per_sweep = 35;  // over all rounds, as the core shrinks
  const double sweeps = std::min(20.0, work / (passes_per_sweep * pass_work(task.graph)) - 3);
  if (sweeps < 1) return false;
  const auto count = static_cast<NodeId>(sweeps);
  decimate(task, core,
           {.x = count > 10 ? 16.0 : 12.0, .first_sweeps = 10 * count, .sweeps = count});
  return true;
}

/// `nodes`, then those of `more` that are new.
inline Nodes united(const Graph& graph, Nodes nodes, const Nodes& more) {
  std::vector<bool> listed(graph.num_nodes());
  for (const NodeId v : nodes) listed[v] = true;
  std::ranges::copy_if(more, std::back_inserter(nodes), [&](NodeId v) { return !listed[v]; });
  return nodes;
}

}  // namespace unknit::detail
