// GR3, the greedy rule that the collective-attacker paper compares with: remove twice the budget by
// plain betweenness, then restore, one at a time, the node that joins the fewest pairs within the
// hop limit. Ties go to the lowest index.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "unknit/measures/betweenness.hpp"
#include "unknit/measures/hops.hpp"
#include "unknit/methods/method.hpp"

namespace unknit {
namespace detail {

inline Nodes remove_twice_and_restore(const Task& task, double budget, NodeId hops) {
  const auto count = static_cast<std::size_t>(budget);
  Random unused(0);
  const std::vector<double> scores = betweenness(task.graph, any_distance, 0, unused, task.run);
  Nodes nodes = all_nodes(task.graph);
  std::ranges::stable_sort(nodes, std::greater<>(),
                           [&](NodeId v) { return std::pair(scores[v], task.graph.degree(v)); });
  nodes.resize(std::min(nodes.size(), 2 * count));

  HopLoss loss(task.graph, hops);
  for (const NodeId v : nodes) loss.remove(v);
  while (nodes.size() > count && !task.run.out_of_time()) {
    task.run.advance(2 * count - nodes.size(), count);
    std::pair least(pairs_among(max_nodes), no_node);
    for (const NodeId v : nodes) {
      least = std::min(least, {loss.through(v, task.run), v});
      if (task.run.out_of_time()) break;
    }
    loss.restore(least.second);
    std::erase(nodes, least.second);
  }
  nodes.resize(std::min(nodes.size(), count));
  return nodes;
}

}  // namespace detail

struct GR3 {
  operator Method() const {
    return Method({.name = "gr3", .critical_within = detail::remove_twice_and_restore});
  }
};

}  // namespace unknit
