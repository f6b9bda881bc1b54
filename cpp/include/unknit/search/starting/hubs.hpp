// A first answer for critical nodes that takes a few passes, whatever the budget.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "unknit/methods/greedy.hpp"
#include "unknit/search/starting/greedy_starts.hpp"

namespace unknit::detail {

/// `count` nodes by HD, with ties to the node whose neighbours have the highest degrees. On
/// sparse random graphs nearly every step is a tie, and uniform ties need a tenth more nodes.
inline Nodes strongest_hubs(const Task& task, std::size_t count) {
  // Above this degree ties are uniform: they are rare, and on dense graphs the rule costs N^3.
  constexpr std::int32_t most_compared = 32;
  Core rest(task.graph, 0, task.run);
  Random random(task.seed);
  TopBucket top(rest, task.run);
  Buffer<NodeId> bucket;
  while (!rest.empty()) {
    const std::int32_t degree = top.next(bucket);
    const bool compares = degree > 1 && degree <= most_compared;
    const auto strength = [&](NodeId v) {
      std::size_t sum = 0;
      for (const NodeId w : task.graph.neighbors(v))
        sum += static_cast<std::size_t>(std::max(rest.degree(w), 0));
      return sum;
    };
    // Strengths only fall, so a node waits under the last one seen.
    std::vector<Nodes> waiting(compares ? static_cast<std::size_t>(degree * degree) + 1 : 1);
    waiting.back().assign(bucket.begin(), bucket.end());
    for (std::size_t level = waiting.size(); level-- > 0; waiting.pop_back()) {
      Nodes& nodes = waiting[level];
      shuffle(nodes, random, task.run);
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        if (rest.removed().size() >= count) return rest.removed();
        if (task.run.interrupted()) {
          rest.remove_rest();
          return rest.removed();
        }
        rest.prefetch_removal(nodes, i, degree);
        if (rest.degree(nodes[i]) != degree) continue;
        if (const std::size_t now = compares ? strength(nodes[i]) : 0; now < level) {
          waiting[now].push_back(nodes[i]);
        } else {
          rest.remove(nodes[i]);
        }
      }
    }
    task.run.advance(rest.removed().size(), task.graph.num_nodes());
  }
  return rest.removed();
}

/// The budget's worth of hubs: by HD, or with costs by degree for cost.
inline Nodes quick_hubs(const Task& task, double budget) {
  task.run.phase("finding hubs");
  Nodes nodes;
  if (task.costs.are_unit()) {
    nodes = strongest_hubs(task, static_cast<std::size_t>(budget));
  } else {
    spend_on_hubs(task, nodes, budget);
  }
  return within_budget(task.costs, std::move(nodes), budget);
}

}  // namespace unknit::detail
