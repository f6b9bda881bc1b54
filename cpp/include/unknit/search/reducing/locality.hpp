// Whether a graph has structure, found from a sample of it.
//
// A breadth-first search meets nodes that it has seen before. In a random graph with the same
// degrees, an edge does so with the probability that its far end is one of the unexplored ends at
// the nodes seen. Geometry and communities of any size confine a search, which then closes cycles
// sooner. By the birthday paradox, some multiple of sqrt(M) edges is enough to tell.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "unknit/methods/method.hpp"

namespace unknit::detail {

/// The cycles that searches close, over those that they would in a random graph.
inline double locality(const Task& task) {
  constexpr int searches = 64;  // with the next, thousands of cycles: an error of 2%
  constexpr double reach = 8;   // times the square root of the number of arcs
  const Graph& graph = task.graph;
  const auto arcs = static_cast<double>(graph.targets().size());
  const double steps = std::min(reach * std::sqrt(arcs), arcs / 16);
  Random random(0);  // it is a property of the graph, which must not vary with the seed
  enum State : std::uint8_t { unseen, waiting, explored };
  std::vector<State> states(graph.num_nodes(), unseen);
  double closed = 1;
  double expected = 1;
  for (int search = 0; search < searches && arcs > 0; ++search) {
    Nodes queue{graph.targets()[random.below(graph.targets().size())]};
    double open_ends = graph.degree(queue[0]);
    double taken = 0;
    for (std::size_t at = 0; at < queue.size() && taken < steps; ++at) {
      task.run.check();
      prefetch_rows(graph, queue, at, 4);
      states[queue[at]] = explored;
      double own_ends = graph.degree(queue[at]) - (at == 0 ? 0 : 1);
      for (const NodeId w : graph.neighbors(queue[at])) {
        if (states[w] == explored || taken >= steps) continue;
        expected += std::max(open_ends - own_ends--, 0.0) / (arcs - 2 * taken++);
        if (states[w] == waiting) {
          ++closed;
          open_ends -= 2;
          continue;
        }
        states[queue.emplace_back(w)] = waiting;
        open_ends += graph.degree(w) - 2.0;
      }
    }
    for (const NodeId v : queue) states[v] = unseen;
  }
  return closed / expected;
}

inline bool has_structure(const Task& task) {
  constexpr double beyond_chance = 1.1;  // five times the error; two equal communities give 2
  return locality(task) > beyond_chance;
}

}  // namespace unknit::detail
