// On a graph of a few nodes, trying every set is quicker than searching, and is a proof.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <tuple>
#include <utility>
#include <vector>

#include "unknit/measures/distances.hpp"
#include "unknit/methods/method.hpp"

namespace unknit::detail {

/// Sets of nodes are bit masks.
class TinyGraph {
 public:
  static constexpr NodeId most_nodes = 16;

  explicit TinyGraph(const Graph& graph) : n_(graph.num_nodes()) {
    for (NodeId v = 0; v < n_; ++v) {
      for (const NodeId w : graph.neighbors(v)) rows_[v] |= 1U << w;
    }
  }

  /// The size of the ball around v among `kept`.
  unsigned reach(NodeId v, unsigned kept, NodeId hops) const {
    unsigned seen = 1U << v;
    for (unsigned layer = seen; layer != 0 && hops-- > 0; seen |= layer) {
      unsigned next = 0;
      for_each(layer, [&](NodeId w) { next |= rows_[w]; });
      layer = next & kept & ~seen;
    }
    return count_bits(seen);
  }

  bool has_core(unsigned kept, NodeId k) const {
    for (unsigned before = 0; std::exchange(before, kept) != kept;) {
      for_each(kept, [&](NodeId v) { kept &= count_bits(rows_[v] & kept) < k ? ~(1U << v) : ~0U; });
    }
    return kept != 0;
  }

  template <class Visit>
  static void for_each(unsigned set, Visit visit) {
    for (; set != 0; set &= set - 1) visit(static_cast<NodeId>(std::countr_zero(set)));
  }

  /// The set of least `value(kept, spent)`, ties to the cheaper and then the smaller.
  template <class Value>
  Nodes best(const Task& task, Value value) const {
    const unsigned all = (1U << n_) - 1;
    std::tuple best(infinity, infinity, 0U, 0U);
    for (unsigned removed = 0; removed <= all; ++removed) {
      Spent spent;
      for_each(removed, [&](NodeId v) { spent += task.costs(v); });
      if (spent.value() == infinity) continue;
      best = std::min(best,
                      {value(all & ~removed, spent), spent.value(), count_bits(removed), removed});
    }
    Nodes nodes;
    for_each(std::get<3>(best), [&](NodeId v) { nodes.push_back(v); });
    task.run.prove();
    return nodes;
  }

  /// The order of least area. That of a set of kept nodes does not depend on how it was reached.
  Nodes best_order(const Task& task) const {
    const unsigned all = (1U << n_) - 1;
    unsigned fixed = 0;
    for_each(all, [&](NodeId v) { fixed |= task.costs.protects(v) ? 1U << v : 0; });
    struct State {
      unsigned largest = 0;
      double area = 0;
      NodeId next = no_node;
    };
    std::vector<State> states(all + 1);
    for (unsigned kept = 1; kept <= all; ++kept) {
      State& state = states[kept];
      // The lowest node's component is the largest, or else one of those without that node is.
      const auto lowest = static_cast<NodeId>(std::countr_zero(kept));
      state.largest =
          std::max(reach(lowest, kept, any_distance), states[kept & (kept - 1)].largest);
      for_each(kept & ~fixed, [&](NodeId v) {
        const State& after = states[kept ^ 1U << v];
        const double area = after.area + task.costs(v) * after.largest;
        if (state.next == no_node || area < state.area) state = {state.largest, area, v};
      });
    }
    Nodes order;
    for (unsigned kept = all; kept != fixed; kept ^= 1U << order.back())
      order.push_back(states[kept].next);
    task.run.prove();
    return order;
  }

 private:
  NodeId n_;
  std::array<unsigned, most_nodes> rows_{};
};

}  // namespace unknit::detail
