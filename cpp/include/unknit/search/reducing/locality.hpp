// Whether a graph has structure, found from a sample of it.
//
// A breadth-first search meets nodes that it has seen before. In a random graph with the same
// degrees, an edge does so with the probability that its far end is one of the unexplored ends at
// the nodes seen. Geometry and communities of any size confine a search, which then closes cycles
// sooner. By the birthday paradox, some multiple of sqrt(M) edges is enough to tell.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "unknit/methods/method.hpp"

namespace unknit::detail {

/// The cycles that searches close, over those that they would in a random graph. They keep to the
/// nodes of at most this degree.
inline double locality(const Task& task, double most_degree) {
  constexpr int searches = 64;  // with the next, thousands of cycles: an error of 2%
  constexpr double reach = 8;   // times the square root of the number of ends
  const Graph& graph = task.graph;
  enum State : std::uint8_t { unseen, waiting, explored, hub };
  std::vector<State> states(graph.num_nodes());
  double ends = 0;
  for (NodeId v = 0; v < graph.num_nodes(); ++v) {
    if (now_and_then(v)) task.run.check();
    states[v] = graph.degree(v) > most_degree ? hub : unseen;
    ends += states[v] == hub ? 0 : graph.degree(v);
  }
  const double steps = std::min(reach * std::sqrt(ends), ends / 16);
  Random random(0);  // it is a property of the graph, which must not vary with the seed
  double closed = 1;
  double expected = 1;
  for (int search = 0; search < searches && ends > 0; ++search) {
    Nodes queue{graph.targets()[random.below(graph.targets().size())]};
    if (states[queue[0]] == hub) continue;
    double open_ends = graph.degree(queue[0]);
    double taken = 0;
    for (std::size_t at = 0; at < queue.size() && taken < steps; ++at) {
      task.run.check();
      prefetch_rows(graph, queue, at, 4);
      states[queue[at]] = explored;
      const auto row = graph.neighbors(queue[at]);
      // No edge leads back to the node itself, so all its ends close now.
      for (const NodeId w : row) open_ends -= states[w] == explored ? 0 : 1;
      for (const NodeId w : row) {
        if (states[w] == explored || states[w] == hub || taken >= steps) continue;
        expected += open_ends / (ends - 2 * taken);
        ++taken;
        closed += states[w] == waiting ? 1 : 0;
        open_ends += states[w] == waiting ? -1.0 : graph.degree(w) - 1.0;
        if (states[w] == unseen) states[queue.emplace_back(w)] = waiting;
      }
    }
    for (const NodeId v : queue) states[v] = unseen;
  }
  return closed / expected;
}

/// Hubs lead everywhere, and hide the structure of the rest. So ever more of them are left out.
inline bool has_structure(const Task& task) {
  constexpr double beyond_chance = 1.1;  // five times the error; two equal communities give 2
  constexpr double ordinary = 4;         // times the mean degree
  const auto ends = static_cast<double>(task.graph.targets().size());
  const double mean = ends / std::max(task.graph.num_nodes(), 1U);
  return std::ranges::any_of(std::array{infinity, ordinary * ordinary * mean, ordinary * mean},
                             [&](double degree) { return locality(task, degree) > beyond_chance; });
}

}  // namespace unknit::detail
