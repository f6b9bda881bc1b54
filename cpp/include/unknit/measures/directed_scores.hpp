// The centralities whose arithmetic changes where a graph is directed.
#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "unknit/graph/links.hpp"
#include "unknit/measures/spectral.hpp"

namespace unknit::detail {

/// By power iteration. A walk at a node with no arc out starts again anywhere. Loops do not count.
inline Vector directed_pagerank(const Graph& graph, double damping, Run& run) {
  constexpr double tolerance = 1e-10;
  const NodeId n = graph.num_nodes();
  Vector ranks(n, 1);  // not yet scaled, so that what is lost at dead ends needs no sharing out
  Vector shares(n);
  Nodes outs(n);
  for (NodeId v = 0; v < n; ++v) outs[v] = std::max(count_neighbors(graph, v, way_out), 1U);
  for (double change = n; change > tolerance * n && !run.out_of_time();) {
    for (NodeId v = 0; v < n; ++v) shares[v] = damping * ranks[v] / outs[v];
    change = sum_over_nodes(graph, run, [&](NodeId v) {
      double sum = 1;
      for_neighbors(graph, v, way_in, [&](NodeId w) { sum += shares[w]; });
      return std::abs(sum - std::exchange(ranks[v], sum));
    });
  }
  scale_to_sum_one(ranks);
  return ranks;
}

/// Hubs and authorities are the two sides of a graph that has each node twice, and an edge for each
/// arc.
inline Vector directed_authority(const Graph& graph, Run& run) {
  const NodeId n = checked_node_count(std::uint64_t{2} * graph.num_nodes()) / 2;
  Buffer<Edge> ends;
  for (NodeId v = 0; v < n; ++v)
    for_neighbors(graph, v, way_in, [&](NodeId w) { ends.push_back({v, n + w}); });
  Vector scores = authority(Links(2 * n, std::move(ends), run).graph(), run);
  scores.resize(n);
  scale_to_sum_one(scores);
  return scores;
}

}  // namespace unknit::detail
