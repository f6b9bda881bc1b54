// Restores the node that joins the fewest pairs for its cost, until the rest fit a budget.
//
// A node waits under a lower bound of its pairs. They can fall only when two components next to it
// merge, and by no more than the product of their sizes, so the bounds are lowered around all but
// the largest of the components that a restoration merges. As in reinsertion, a node within 1/32 of
// the least bound will do, or the nodes around a growing giant would make the time quadratic.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "unknit/graph/costs.hpp"
#include "unknit/measures/ball.hpp"
#include "unknit/measures/components.hpp"
#include "unknit/steps/order_by.hpp"
#include "unknit/support/heap.hpp"

namespace unknit::detail {

/// The pairs that restoring v would join.
inline std::uint64_t pairs_joined(Components& components, NodeId v) {
  std::uint64_t size = components.weight(v);
  std::uint64_t pairs = 0;
  for (const auto& piece : components.adjacent(v)) {
    pairs += size * piece.size;
    size += piece.size;
  }
  return pairs;
}

/// Calls `visit(neighbour, size)` for each edge from the components next to v, but for the largest.
/// The removed nodes are blocked in `ball`.
template <class Visit>
void around_lesser_pieces(Components& components, Ball& ball, NodeId v, Run& run, Visit visit) {
  const auto pieces = components.adjacent(v);
  const auto largest = std::ranges::max_element(pieces, {}, &Components::Piece::size);
  for (const auto& [root, size] : pieces) {
    if (root == largest->root) continue;
    for (const NodeId member : ball.search(root, any_distance, &run)) {
      for (const NodeId w : components.graph().neighbors(member)) visit(w, size);
    }
  }
}

/// Returns them in the order restored. Out of time, the bounds are taken as they stand.
inline Nodes restore_cheapest(Components& components, Nodes& removed, const Costs& costs,
                              double budget, std::uint64_t seed, Run& run) {
  const Graph& graph = components.graph();
  const TieBreak tie(seed);
  Ball ball(graph);
  NodeHeap<std::pair<double, std::uint64_t>> heap(graph.num_nodes());
  const auto rescore = [&](NodeId v) {
    heap.set(v, {-costs.per_cost(static_cast<double>(pairs_joined(components, v)), v), tie(v)});
  };
  for (const NodeId v : removed) {
    run.check();
    ball.block(v);
    rescore(v);
  }
  Nodes restored;
  for (Spent spent = costs.spent(removed); !heap.empty() && !spent.is_within(budget);) {
    const NodeId v = heap.top();
    if (!run.out_of_time()) {
      const double bound = heap.key(v).first;
      rescore(v);
      if (heap.top() != v && heap.key(v).first < bound * (1 + 1.0 / 32)) continue;
      const double merged = components.size_with(v);
      around_lesser_pieces(components, ball, v, run, [&](NodeId w, Weight size) {
        if (w == v || !heap.contains(w)) return;
        heap.set(w, {std::min(0.0, heap.key(w).first + costs.per_cost(merged * size, w)), tie(w)});
      });
    }
    heap.erase(v);
    ball.unblock(v);
    components.restore(restored.emplace_back(v));
    spent -= costs(v);
  }
  std::erase_if(removed, [&](NodeId v) { return components.contains(v); });
  return restored;
}

}  // namespace unknit::detail
