// Turns what a method yields, an order or a decycling set, into a dismantling set.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "unknit/steps/break_trees.hpp"
#include "unknit/steps/reinsert.hpp"
#include "unknit/steps/spare_protected.hpp"

namespace unknit::detail {

inline void reinsertion_phase(Nodes& nodes, Components& components, NodeId max_size, Run& run,
                              const Costs& costs = unit_costs) {
  run.report_best(costs.total(nodes));
  run.phase("reinserting");
  shrink(nodes, components, max_size, run, costs);
}

/// `order` may stop early, but removing all of it must be enough.
inline Nodes dismantle_from_order(const Graph& graph, Nodes order, NodeId max_size,
                                  bool reinserting, Run& run, const Costs& costs = unit_costs) {
  run.phase("taking a prefix");
  Components components(graph, order, run);
  take_prefix(components, order, max_size, run);
  if (reinserting) reinsertion_phase(order, components, max_size, run, costs);
  return order;
}

/// A dismantling set that ends with the cuts that broke the trees.
struct CutForest {
  Nodes nodes;
  BrokenForest forest;
};

inline CutForest cut_and_shrink(const Core& core, NodeId tree_size, NodeId max_size,
                                bool reinserting, Run& run) {
  CutForest result{{}, break_trees(core, tree_size, run)};
  auto& [cuts, components] = result.forest;
  result.nodes.reserve(core.removed().size() + cuts.size());
  result.nodes.assign(core.removed().begin(), core.removed().end());
  result.nodes.insert(result.nodes.end(), cuts.begin(), cuts.end());
  if (reinserting) {
    reinsertion_phase(result.nodes, components, max_size, run);
  } else {
    take_prefix(components, result.nodes, max_size, run);
  }
  return result;
}

/// `core` is an emptied 2-core.
inline Nodes dismantle_from_forest(const Core& core, NodeId max_size, bool reinserting, Run& run) {
  CutForest best = cut_and_shrink(core, max_size, max_size, reinserting, run);

  // The fewest cuts leave pieces so full that little can be reinserted between them; the paper's
  // centroid cuts leave room. So where cuts are a fair part of the answer, try smaller pieces too.
  constexpr std::size_t fair_part = 100;  // one node in this many
  constexpr NodeId finer = 4;
  if (reinserting && !core.removed().empty() && max_size >= finer &&
      fair_part * best.forest.cuts.size() >= best.nodes.size() && !run.stopping()) {
    run.try_to_improve([&] {
      CutForest other = cut_and_shrink(core, max_size / finer, max_size, true, run);
      if (other.nodes.size() < best.nodes.size()) best = std::move(other);
    });
  }

  // The cuts were found from the leaves up. The curve falls much sooner if the most central come
  // first, which is the reverse of the order in which they would be reinserted.
  auto& [cuts, components] = best.forest;
  std::erase_if(cuts, [&](NodeId v) { return best.forest.components.contains(v); });
  const Nodes restored = reinsert(components, cuts, max_nodes, run);
  if (restored.size() == cuts.size()) std::ranges::copy(restored, best.nodes.rbegin());
  return std::move(best.nodes);
}

/// The same with costs. The trees are broken without regard to them; reinsertion heeds them.
inline Nodes dismantle_from_forest(const Core& core, NodeId max_size, bool reinserting, Run& run,
                                   const Costs& costs) {
  if (costs.are_unit()) return dismantle_from_forest(core, max_size, reinserting, run);
  // Cycles of protected nodes may be left. They count as removed, and are then spared.
  std::optional<Core> emptied;
  if (!core.empty()) emptied.emplace(core).remove_rest();
  const Run::OtherProblem unheard(run);
  Nodes nodes = spare_protected(core.graph(), costs,
                                dismantle_from_forest(emptied ? *emptied : core, max_size,
                                                      reinserting && costs.are_equal(), run));
  if (!reinserting) return nodes;
  run.try_in_time([&] {
    Components components(core.graph(), nodes, run);
    shrink(nodes, components, max_size, run, costs);
  });
  return nodes;
}

}  // namespace unknit::detail
