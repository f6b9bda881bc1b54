// Sets of nodes, and the graph that they induce.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/graph.hpp"

namespace unknit::detail {

inline Nodes all_nodes(const Graph& graph) {
  Nodes nodes(graph.num_nodes());
  std::iota(nodes.begin(), nodes.end(), NodeId{0});
  return nodes;
}

/// Each of the nodes once, in rising order.
inline Nodes distinct(Nodes nodes) {
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return nodes;
}

/// The nodes that are not in `removed`, in rising order.
inline Nodes other_nodes(const Graph& graph, std::span<const NodeId> removed) {
  std::vector<bool> gone(graph.num_nodes());
  for (const NodeId v : removed) gone[v] = true;
  Nodes nodes = all_nodes(graph);
  std::erase_if(nodes, [&](NodeId v) { return gone[v]; });
  return nodes;
}

/// The graph on `nodes`, which are in rising order. Its node i is `nodes[i]`.
inline Graph induced_subgraph(const Graph& graph, std::span<const NodeId> nodes, Run& run) {
  auto index = run.filled(graph.num_nodes(), no_node);
  EdgeId most = 0;
  for (NodeId i = 0; i < nodes.size(); ++i) {
    index[nodes[i]] = i;
    most += graph.degree(nodes[i]);
  }
  Rows rows{Buffer<EdgeId>(nodes.size() + 1), Buffer<NodeId>(most + 1)};
  EdgeId count = rows.offsets[0] = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (now_and_then(i)) run.check();
    for (const NodeId w : graph.neighbors(nodes[i])) {
      rows.targets[count] = index[w];
      count += index[w] != no_node ? 1U : 0U;
    }
    rows.offsets[i + 1] = count;
  }
  rows.targets.resize(count);
  return std::move(rows).freeze();
}

}  // namespace unknit::detail
