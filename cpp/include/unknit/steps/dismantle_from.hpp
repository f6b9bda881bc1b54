// Turns what a method yields, an order or a decycling set, into a dismantling set.
#pragma once

#include <algorithm>
#include <utility>

#include "unknit/steps/break_trees.hpp"
#include "unknit/steps/reinsert.hpp"

namespace unknit::detail {

/// Reinserts into a valid dismantling set, and keeps the order of the nodes that stay out.
inline void shrink(Nodes& nodes, Components& components, NodeId max_size, Run& run) {
  run.report_best(static_cast<double>(nodes.size()));
  run.phase("reinserting");
  reinsert(components, nodes, max_size, run);
  drop_restored(nodes, components);
}

/// `order` may stop early, but removing all of it must be enough.
inline Nodes dismantle_from_order(const Graph& graph, Nodes order, NodeId max_size,
                                  bool reinserting, Run& run) {
  run.phase("taking a prefix");
  Components components(graph, order, run);
  take_prefix(components, order, max_size, run);
  if (reinserting) shrink(order, components, max_size, run);
  return order;
}

/// `core` is an emptied 2-core.
inline Nodes dismantle_from_forest(const Core& core, NodeId max_size, bool reinserting, Run& run) {
  auto [cuts, components] = break_trees(core, max_size, run);
  Nodes nodes = core.removed();
  nodes.insert(nodes.end(), cuts.begin(), cuts.end());
  if (reinserting) {
    shrink(nodes, components, max_size, run);
  } else {
    take_prefix(components, nodes, max_size, run);
  }

  // The cuts were found from the leaves up. The curve falls much sooner if the most central come
  // first, which is the reverse of the order in which they would be reinserted.
  drop_restored(cuts, components);
  const Nodes restored = reinsert(components, cuts, max_nodes, run);
  if (restored.size() == cuts.size()) std::ranges::copy(restored, nodes.rbegin());
  return nodes;
}

}  // namespace unknit::detail
