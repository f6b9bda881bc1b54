// Builds a graph from a source of edges, in the graph's own memory.
//
// Each edge is first filed under its lower end alone, where repeats are found and dropped, so a
// file that lists both directions needs no more memory than its graph. Those half rows are then
// mirrored in place. Rows are sorted, which makes the edges' order irrelevant.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>

#include "unknit/graph/mirror.hpp"

namespace unknit {
namespace detail {

struct Dropped {
  EdgeId self_loops = 0;
  EdgeId repeated_edges = 0;
};

/// `besides` is what the caller holds beside the graph, in bytes a node.
inline void require_graph_memory(std::uint64_t nodes, EdgeId edges, std::uint64_t besides = 0) {
  require_memory(
      (8 + besides) * nodes + 8 * std::min(edges, EdgeId{1} << 60),
      "a graph of " + std::to_string(nodes) + " nodes and " + std::to_string(edges) + " edges");
}

/// `num_edges` is how many edges the source gives, loops and repeats included.
inline Rows build_rows(NodeId num_nodes, EdgeId num_edges, const EdgeSource& source, Run& run,
                       Dropped& dropped, bool may_repeat_much = true) {
  require_memory(8 * EdgeId{num_nodes} + 4 * num_edges, "a list of " + std::to_string(num_edges) +
                                                            " edges on " +
                                                            std::to_string(num_nodes) + " nodes");
  HalfRows half = HalfRowBuilder(num_nodes, num_edges, source, run).build(may_repeat_much);
  dropped = {half.self_loops, num_edges - half.self_loops - half.starts.back()};
  return Mirror(std::move(half), run).whole_rows();
}

inline Graph build_graph(NodeId num_nodes, std::span<const Edge> edges, Run& run,
                         Dropped& dropped) {
  const auto source = [&](const EdgeSink& sink) {
    for (std::size_t at = 0; at < edges.size(); at += edge_batch) {
      sink(edges.subspan(at, std::min(edge_batch, edges.size() - at)));
    }
  };
  return build_rows(num_nodes, edges.size(), source, run, dropped).freeze();
}

}  // namespace detail

/// The graph on nodes 0..num_nodes-1 with these edges. Self-loops and repeats are dropped.
inline Graph make_graph(std::uint64_t num_nodes, std::span<const Edge> edges,
                        const Execution& execution = {}) {
  const NodeId n = detail::checked_node_count(num_nodes);
  for (const auto [u, v] : edges) {
    if (u >= n || v >= n) {
      throw std::invalid_argument("an edge names node " + std::to_string(std::max(u, v)) +
                                  ", but the graph has " + std::to_string(n) + " nodes");
    }
  }
  return detail::execute(execution, [&](detail::Run& run) {
    detail::Dropped dropped;
    return detail::build_graph(n, edges, run, dropped);
  });
}

}  // namespace unknit
