// On a graph of a few nodes, trying every set is quicker than searching, and is a proof.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <tuple>
#include <utility>

#include "unknit/measures/distances.hpp"
#include "unknit/search/effort.hpp"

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

  /// The set of least `value(kept, cost)`, ties to the cheaper and then the smaller.
  template <class Value>
  Nodes best(const Task& task, Value value) const {
    const unsigned all = (1U << n_) - 1;
    std::tuple best(infinity, infinity, 0U, 0U);
    for (unsigned removed = 0; removed <= all; ++removed) {
      double cost = 0;
      for_each(removed, [&](NodeId v) { cost += task.costs(v); });
      if (cost < infinity)
        best = std::min(best, {value(all & ~removed, cost), cost, count_bits(removed), removed});
    }
    Nodes nodes;
    for_each(std::get<3>(best), [&](NodeId v) { nodes.push_back(v); });
    task.run.prove();
    return nodes;
  }

 private:
  NodeId n_;
  std::array<unsigned, most_nodes> rows_{};
};

}  // namespace unknit::detail
