// Reverse greedy for strong components: put back, each time, what adds least to the largest.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "unknit/measures/strong_parts.hpp"
#include "unknit/search/scheduling/effort.hpp"
#include "unknit/support/heap.hpp"

namespace unknit::detail {

struct StrongRule {
  bool by_pairs = false;  // and not by the largest component
  double foresight = 0;   // what a node counts that gains a path to the hub, or from it
  double noise = 0;
};

/// Orders `order[first, last)` anew, while those after it are kept. The task removes nodes. Among
/// equals the later stays later, and so do all once the pace has run out.
inline void regrow_strongly(const Task& task, Nodes& order, std::size_t first, std::size_t last,
                            StrongRule rule, Pace& pace) {
  constexpr double slack = 1.05;  // a price that has risen by less is not worth waiting again
  constexpr std::size_t refreshes = 16;  // as prices also fall, when the hub takes others in
  constexpr double prices = 10;          // of each node, at the most work that one may take
  if (last < first + 2) return;
  StrongParts parts(task.graph, std::span(order).first(last), task.weights, task.run);
  const Nodes nodes(order.rend() - static_cast<std::ptrdiff_t>(last),
                    order.rend() - static_cast<std::ptrdiff_t>(first));
  Random random(task.seed, first);
  std::vector<double> factors(nodes.size());
  for (double& factor : factors) factor = 1 + rule.noise * random.uniform();
  // Near the point at which a giant component forms, a price would take a search of the graph.
  double most = 0;
  const auto price = [&](NodeId i) {
    const auto [size, pairs, has_hub, stirred] =
        parts.joined(nodes[i], most + task.graph.degree(nodes[i]));
    if (size == infinity) return infinity;
    const double largest = std::max(parts.largest(), 1.0);
    const double more = rule.foresight * static_cast<double>(stirred);
    const double growth = has_hub ? size - parts.hub_size() + more : std::max(size - largest, 0.0);
    const double loss =
        rule.by_pairs ? (pairs + more) / largest : growth + std::min(size / largest, 1.0);
    return factors[i] * task.costs.per_cost(loss, nodes[i]);
  };
  std::vector<bool> is_back(nodes.size());
  MinQueue<std::pair<double, NodeId>> waiting;
  double refreshed_at = 0;
  for (std::size_t left = 0; last > first && pace.still_going();
       pace.spend(std::exchange(parts.work, 0))) {
    if (left == 0 || (parts.largest() > 2 * refreshed_at)) {
      waiting = {};
      most = pace.left().work / prices / static_cast<double>(last - first);
      for (NodeId i = 0; i < nodes.size() && pace.still_going(); ++i) {
        if (!is_back[i]) waiting.emplace(price(i), i);
        pace.spend(std::exchange(parts.work, 0));
      }
      left = nodes.size() / refreshes + 1;
      refreshed_at = parts.largest();
      continue;
    }
    const NodeId i = waiting.top().second;
    waiting.pop();
    if (const double now = price(i); !waiting.empty() && now > slack * waiting.top().first) {
      waiting.emplace(now, i);
      continue;
    }
    parts.restore(order[--last] = nodes[i]);
    is_back[i] = true;
    --left;
  }
  for (NodeId i = 0; i < nodes.size(); ++i) {
    if (!is_back[i]) order[--last] = nodes[i];
  }
}

/// Puts back, in turn from the last, each that then lies in a component of at most `max_size`. With
/// 0, each that then lies on no cycle.
inline Nodes without_needless(const Task& task, Nodes removed, double max_size, Pace& pace) {
  StrongParts parts(task.graph, removed, max_size > 0 ? task.weights : Weights(), task.run);
  std::ranges::reverse(removed);
  std::erase_if(removed, [&](NodeId v) {
    pace.spend(std::exchange(parts.work, 0));
    if (!pace.still_going() || (max_size == 0 && task.graph.has_loop(v))) return false;
    if (parts.joined(v).size > (max_size > 0 ? max_size : 1)) return false;
    parts.restore(v);
    return true;
  });
  std::ranges::reverse(removed);
  return removed;
}

}  // namespace unknit::detail
