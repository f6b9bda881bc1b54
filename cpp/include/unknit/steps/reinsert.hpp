// Puts removed nodes back for as long as no component grows past `max_size`.
//
// Reinsertion takes first the node that forms the smallest component. That size never shrinks, so
// a node waits under the size last seen and is looked at again only when its turn comes. Sizes
// within 1/32 of each other share a turn (below 64 each has its own): with exact turns, many nodes
// next to one growing component would all be looked at after every step, which is quadratic.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "unknit/graph/costs.hpp"
#include "unknit/measures/walk_back.hpp"
#include "unknit/support/rising_queue.hpp"

namespace unknit::detail {

/// `removed` backwards, less, on a graph beyond the caches, the many that plainly cannot return.
inline Nodes worth_a_look(const Components& components, std::span<const NodeId> removed,
                          NodeId max_size, Run& run) {
  constexpr std::size_t many = 1U << 17;
  const NodeId n = components.graph().num_nodes();
  if (removed.size() < std::max<std::size_t>(many, n / 32) || max_size >= components.total_weight())
    return {removed.rbegin(), removed.rend()};
  Nodes nodes;
  run.try_in_time([&] {
    const NodeBits too_large = components.too_large(max_size, run);
    for (std::size_t i = removed.size(); i-- > 0;) {
      run.check();
      if (!too_large[removed[i]]) nodes.push_back(removed[i]);
    }
  });
  return nodes;
}

/// Restores what it can of `removed`, and returns those nodes in the order restored. Among equals
/// the node removed last goes first. It may be stopped at any point.
inline Nodes reinsert(Components& components, std::span<const NodeId> removed, NodeId max_size,
                      Run& run, const Costs& costs = unit_costs) {
  // With costs the turn goes by size for cost, scaled so that a typical node has fine steps.
  const double scale = 64 * costs.typical(removed);
  const auto turn_of = [&](NodeId v, NodeId size) {
    return size_class(costs.are_unit() ? size
                                       : static_cast<NodeId>(std::clamp<double>(
                                             costs.per_cost(scale * size, v), 1, max_nodes)));
  };
  std::vector<Nodes> waiting(size_class(costs.are_unit() ? max_size : max_nodes) + 1);
  waiting[0] = worth_a_look(components, removed, max_size, run);  // the first to be measured
  Nodes restored;
  std::size_t settled = removed.size() - waiting[0].size();
  for (std::size_t turn = 0; turn < waiting.size(); ++turn) {
    const Nodes nodes = std::move(waiting[turn]);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (run.stopping()) return restored;
      if (now_and_then(i)) run.advance(settled, removed.size());
      components.prefetch_around(nodes, i);
      const NodeId v = nodes[i];
      const NodeId size = components.size_with(v);
      if (size <= max_size && turn_of(v, size) > turn) {
        waiting[turn_of(v, size)].push_back(v);
        continue;
      }
      ++settled;
      if (size > max_size) continue;
      components.restore(v);
      restored.push_back(v);
    }
  }
  return restored;
}

/// Reinserts what it can of `nodes`, and keeps the order of those that stay out.
inline void shrink(Nodes& nodes, Components& components, NodeId max_size, Run& run,
                   const Costs& costs = unit_costs) {
  const Nodes restored = reinsert(components, nodes, max_size, run, costs);
  std::vector<bool> is_back(components.graph().num_nodes());
  for (const NodeId v : restored) is_back[v] = true;
  if (!restored.empty()) std::erase_if(nodes, [&](NodeId v) { return is_back[v]; });
}

/// Orders a set so that its curve falls early: the reverse of reinserting it without a limit. If
/// stopped, it leaves the order as it is.
inline Nodes most_central_first(const Graph& graph, Nodes nodes, Run& run, Weights weights = {}) {
  if (run.stopping()) return nodes;
  run.try_in_time([&] {
    Components components(graph, nodes, run, weights);
    const Nodes restored = reinsert(components, nodes, max_nodes, run);
    if (restored.size() == nodes.size()) nodes.assign(restored.rbegin(), restored.rend());
  });
  return nodes;
}

/// Shortens `order` to the least prefix that keeps components within `max_size`.
inline void take_prefix(Components& components, Nodes& order, NodeId max_size, Run& run) {
  const Nodes backwards(order.rbegin(), order.rend());
  for (std::size_t i = 0; i < backwards.size(); ++i) {
    run.check();
    components.prefetch_around(backwards, i);
    if (components.size_with(backwards[i]) > max_size) break;
    components.restore(backwards[i]);
    order.pop_back();
  }
}

/// `order` without each node whose component was within `max_size` when its turn came, which
/// has no bearing on the larger ones. Putting all of `order` back shows those components.
inline Nodes without_small_components(Components components, const Nodes& order, NodeId max_size,
                                      Run& run) {
  Nodes needed;
  restore_backwards(components, order, run, [&](NodeId v, NodeId root) {
    if (components.size(root) > max_size) needed.push_back(v);
  });
  std::ranges::reverse(needed);
  return needed;
}

}  // namespace unknit::detail
