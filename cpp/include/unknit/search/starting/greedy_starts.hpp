// Valid answers by greedy rules and by message passing, which respect costs and protected nodes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/methods/bpd.hpp"
#include "unknit/methods/reverse_greedy.hpp"
#include "unknit/search/answer.hpp"
#include "unknit/search/scheduling/effort.hpp"
#include "unknit/steps/dismantle_from.hpp"

namespace unknit::detail {

/// Every node that may be removed, highest remaining degree for its cost first.
inline Nodes order_by_degree_for_cost(const Task& task) {
  Core everything(task.graph, 0, task.run);
  finish_core(task, everything);
  return everything.removed();
}

/// The least size that can be dismantled to: that of the protected nodes' largest component.
inline Weight least_max_size(const Task& task) {
  if (task.costs.are_unit() && task.links == nullptr) return 1;
  return std::max<Weight>(task.without(removable(task)).largest(), 1);
}

/// This size, or the least above it that can be dismantled to.
inline Weight feasible_size(const Task& task, double size) {
  return std::max(least_max_size(task), static_cast<Weight>(size));
}

/// Removes more nodes from each component that is too large, nearest to the removed ones first.
inline Nodes cut_down_to(const Task& task, Nodes nodes, Weight max_size) {
  Components components = task.without(nodes);
  if (components.largest() <= max_size) return nodes;
  Nodes shed(task.graph.num_nodes(), 0);  // by root
  std::vector<bool> seen(task.graph.num_nodes());
  Nodes queue = nodes;
  const auto visit = [&](NodeId v) {
    if (seen[v] || !components.contains(v)) return;
    const NodeId root = components.find(v);
    if (components.size(root) - shed[root] <= max_size) return;
    seen[queue.emplace_back(v)] = true;
    if (task.costs.protects(v)) return;
    shed[root] += task.weights(nodes.emplace_back(v));
  };
  for (NodeId root = 0, at = 0; root < task.graph.num_nodes(); visit(root++)) {
    for (; at < queue.size(); ++at) {
      task.run.check();
      for (const NodeId w : task.graph.neighbors(queue[at])) visit(w);
    }
  }
  return nodes;
}

/// A dismantling set after reinsertion, dear nodes first.
inline Answer tightened(const Task& task, Nodes nodes, Weight max_size) {
  Components components = task.without(nodes);
  shrink(nodes, components, max_size, task.run, task.costs);
  return with_cost(task, std::move(nodes));
}

/// The temperature for an answer of BPD's. It is nearly frozen, and more than this undoes it.
inline constexpr double after_bpd = 0.12;

/// Where annealing stalls, BPD gets this much of a lane's work on top. It runs on all threads.
inline constexpr double bpd_overtime = 1.5;

/// BPD with as many sweeps as the work allows, up to twice the published number. Returns false,
/// with the 2-core not emptied, if that is too few or its messages do not fit.
inline bool decimate_within(const Task& task, Core& core, double work) {
  constexpr double passes_per_sweep = 18;  // over all rounds, as the core shrinks
  constexpr double other_sweeps = 3;       // what choosing and shrinking cost, in those units
  constexpr NodeId published_sweeps = BPD().sweeps;
  constexpr double colder = most_x_for_floats;  // better, but it needs more sweeps to settle
  const auto sweeps_in = [&](double some) {
    return some / (passes_per_sweep * pass_work(task.graph)) - other_sweeps;
  };
  // A run that the time limit cuts short is lost, so a longer one must be sure to end.
  const double most =
      std::clamp<double>(sweeps_in(work_in_time(task) / 2), published_sweeps, 2 * published_sweeps);
  const double sweeps = std::min(most, sweeps_in(work));
  if (sweeps < 1) return false;
  const auto count = static_cast<NodeId>(sweeps);
  try {
    remove_by_bpd(task, core,
                  {.x = count > published_sweeps ? colder : BPD().x,
                   .first_sweeps = BPD().first_sweeps / published_sweeps * count,
                   .sweeps = count});
  } catch (const OutOfMemory&) {
    return false;
  }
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
