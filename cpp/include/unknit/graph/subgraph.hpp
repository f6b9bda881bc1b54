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
  return all_but(graph.num_nodes(), removed);
}

/// A subgraph on `nodes`, with the directions that it has in the whole.
inline Graph with_ways_of(const Graph& whole, const Graph& part, std::span<const NodeId> nodes) {
  const auto ways = std::make_shared<Buffer<Ways>>();
  for (NodeId i = 0; i < nodes.size(); ++i) {
    EdgeId at = whole.offsets()[nodes[i]];
    for (const NodeId j : part.neighbors(i)) {
      while (whole.targets()[at] != nodes[j]) ++at;
      ways->push_back(whole._ways()[at]);
    }
  }
  for (const NodeId v : nodes) ways->push_back(whole._ways()[whole.targets().size() + v]);
  return Rows::with_ways(part, *ways, ways);
}

/// The graph on `nodes`, which are in rising order. Its node i is `nodes[i]`.
inline Graph induced_subgraph(const Graph& graph, std::span<const NodeId> nodes, Run& run) {
  EdgeId most = 0;
  for (const NodeId v : nodes) most += graph.degree(v);
  // A small subgraph is searched, so that its cost does not depend on the size of the graph.
  constexpr EdgeId fills_a_search = 64;
  const bool is_small = fills_a_search * (most + 1) < graph.num_nodes();
  auto index = run.filled(is_small ? 0 : graph.num_nodes(), no_node);
  for (NodeId i = 0; i < nodes.size() && !is_small; ++i) index[nodes[i]] = i;
  const auto search = [&](NodeId v) {
    const auto found = std::ranges::lower_bound(nodes, v);
    return found != nodes.end() && *found == v ? static_cast<NodeId>(found - nodes.begin())
                                               : no_node;
  };
  Rows rows{Buffer<EdgeId>(nodes.size() + 1), Buffer<NodeId>(most + 1)};
  EdgeId count = rows.offsets[0] = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (now_and_then(i)) run.check();
    for (const NodeId w : graph.neighbors(nodes[i])) {
      const NodeId place = rows.targets[count] = is_small ? search(w) : index[w];
      count += place != no_node ? 1U : 0U;
    }
    rows.offsets[i + 1] = count;
  }
  rows.targets.resize(count);
  const Graph part = std::move(rows).freeze();
  return graph.directed() ? with_ways_of(graph, part, nodes) : part;
}

/// The same graph, in which `order[i]` is node i. The order may leave out nodes with no edges.
inline Graph renumbered(const Graph& graph, std::span<const NodeId> order, Run& run) {
  Buffer<NodeId> index(graph.num_nodes());
  Rows rows{Buffer<EdgeId>(order.size() + 1, 0), Buffer<NodeId>(graph.targets().size())};
  EdgeId* const cursors = rows.offsets.data() + 1;  // each moves from its row's start to its end
  for (NodeId i = 0; i < order.size(); ++i) {
    if (now_and_then(i)) run.check();
    index[order[i]] = i;
    if (i > 0) cursors[i] = cursors[i - 1] + graph.degree(order[i - 1]);
  }
  for (NodeId i = 0; i < order.size(); ++i) {
    if (now_and_then(i)) run.check();
    for (const NodeId w : graph.neighbors(order[i])) rows.targets[cursors[index[w]]++] = i;
  }
  return std::move(rows).freeze();
}

}  // namespace unknit::detail
