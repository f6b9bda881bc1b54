// Orders by scores that fall as elements are taken.
#pragma once

#include <cstddef>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "unknit/methods/method.hpp"
#include "unknit/steps/order_by.hpp"

namespace unknit::detail {

/// Goes on from `order` by `score(i)` for the cost, and calls `take(i)`, which may only lower
/// scores.
template <class Score, class Take>
Nodes highest_in_turn(const Task& task, std::size_t count, Score score, Take take,
                      Nodes order = {}) {
  const TieBreak tie(task.seed);
  const auto entry = [&](NodeId i) {
    return std::tuple(task.costs.per_cost(score(i), i), static_cast<NodeId>(tie(i)), i);
  };
  for (const NodeId i : order) take(i);
  std::vector<decltype(entry(0))> entries;
  for (const NodeId i : all_but(task.num_choices(), order)) {
    if (!task.costs.protects(i)) entries.push_back(entry(i));
  }
  std::priority_queue queue{std::less<>(), std::move(entries)};
  while (order.size() < count && !queue.empty()) {
    task.run.check();
    const auto seen = queue.top();
    queue.pop();
    if (const auto now = entry(std::get<2>(seen)); now < seen) {
      queue.push(now);
    } else {
      take(order.emplace_back(std::get<2>(seen)));
    }
  }
  return order;
}

/// Goes on from `order` by the highest product of the in-degree and the out-degree that are left.
inline Nodes highest_products_in_turn(const Task& task, std::size_t count, Nodes order = {}) {
  const Graph& graph = task.graph;
  std::vector<Edge> degrees(graph.num_nodes());
  for (NodeId v = 0; v < degrees.size(); ++v)
    degrees[v] = {count_neighbors(graph, v, way_in), count_neighbors(graph, v, way_out)};
  const auto take = [&](NodeId v) {
    for_neighbors(graph, v, way_out, [&](NodeId w) { --degrees[w].u; });
    for_neighbors(graph, v, way_in, [&](NodeId w) { --degrees[w].v; });
  };
  const auto product = [&](NodeId v) { return 1.0 * degrees[v].u * degrees[v].v; };
  return highest_in_turn(task, count, product, take, std::move(order));
}

}  // namespace unknit::detail
