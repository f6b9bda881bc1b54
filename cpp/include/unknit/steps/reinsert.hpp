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

#include "unknit/measures/walk_back.hpp"
#include "unknit/steps/waiting_nodes.hpp"

namespace unknit::detail {

/// Restores what it can of `removed`, and returns those nodes in the order restored. Among equals
/// the node removed last goes first. Very many are taken in the order of their rows, which is far
/// quicker. It may be stopped at any point.
inline Nodes reinsert(Components& components, std::span<const NodeId> removed, NodeId max_size,
                      Run& run, const Costs& costs = unit_costs) {
  constexpr std::size_t nodes_a_lane = 1U << 16;  // fewer are in the cache anyway
  constexpr std::size_t most_ranges = 16;
  constexpr double steps_a_typical_node = 64;
  const Turns turns{max_size, costs, steps_a_typical_node * costs.typical(removed)};
  const std::size_t count = std::clamp<std::size_t>(removed.size() / nodes_a_lane, 1, most_ranges);
  std::vector<WaitingNodes> lanes(count, {components, turns, run});
  if (count == 1) {
    for (std::size_t i = removed.size(); i-- > 0;) lanes[0].add(removed[i]);
  } else {
    run.try_in_time([&] {
      const NodeBits waiting(components.graph().num_nodes(), removed, run);
      run.parallel(count, [&](std::size_t i, unsigned /*worker*/) {
        waiting.for_share(i, count, [&](std::span<const NodeId> some) { lanes[i].sift(some, 0); });
      });
    });
  }
  Nodes restored;
  for (std::size_t turn = 0; turn < turns.count(); ++turn) {
    run.advance(turn, turns.count());
    if (count > 1)
      run.parallel(count, [&](std::size_t i, unsigned /*worker*/) { lanes[i].sift(turn); });
    for (WaitingNodes& lane : lanes) lane.restore(turn, restored);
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
