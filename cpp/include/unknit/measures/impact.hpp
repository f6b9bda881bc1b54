// For every node, the pairs that its removal alone would part.
//
// A depth-first search gives that too, but waits on memory at every step. This takes the blocks
// from a breadth-first tree instead (after Tarjan and Vishkin, 1985), so each pass can prefetch. A
// tree edge goes by its child. Two are in one block if another edge joins their children, or if one
// lies below the other and an edge leads from its subtree out of the other's.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

#include "unknit/measures/breadth_first.hpp"

namespace unknit::detail {

/// A forest of labels, in which the tree edges of one block share a root.
inline Nodes blocks_of(const Graph& graph, const BreadthFirstForest& tree, Run& run) {
  struct Subtree {
    NodeId first;  // its nodes' numbers in preorder
    NodeId count;
    NodeId low;  // the numbers that its edges lead to
    NodeId high;
  };
  const NodeId n = graph.num_nodes();
  const auto& parents = tree.parents;
  Buffer<Subtree> below = run.filled(n, Subtree{0, 1, 0, 0});
  for (NodeId i = n; i-- > 0;) below[parents[i]].count += parents[i] != i ? below[i].count : 0;
  for (NodeId i = 0; i < n; ++i) {
    const bool has_elder = i > 0 && parents[i - 1] == parents[i] && parents[i] != i - 1;
    below[i].first = parents[i] == i ? i
                     : has_elder     ? below[i - 1].first + below[i - 1].count
                                     : below[parents[i]].first + 1;
    below[i].low = below[i].high = below[i].first;
  }
  Nodes labels(n);
  std::iota(labels.begin(), labels.end(), NodeId{0});
  const auto unite = [&](NodeId a, NodeId b) {
    const auto [low, high] = std::minmax({root_of(labels, a), root_of(labels, b)});
    labels[high] = low;
  };
  std::vector<Edge> batch;  // of places, gathered first so that what they touch can be prefetched
  for (NodeId u = 0; u < n;) {
    run.check();
    for (batch.clear(); u < n && batch.size() < 1U << 12; ++u) {
      for (const NodeId v : graph.neighbors(u)) {
        if (u < v) batch.push_back({tree.places[u], v});
      }
    }
    for (Edge& edge : batch)
      edge = {std::min(edge.u, tree.places[edge.v]), std::max(edge.u, tree.places[edge.v])};
    std::size_t kept = 0;
    for (const Edge edge : batch) {
      batch[kept] = edge;
      kept += parents[edge.v] != edge.u ? 1U : 0U;
    }
    for (std::size_t i = 0; i < kept; ++i) {
      const Edge ahead = batch[std::min(i + lookahead / 2, kept - 1)];
      for (const NodeId end : {ahead.u, ahead.v}) {
        prefetch(&below[end]);
        prefetch(&labels[end]);
      }
      const auto [a, b] = batch[i];
      for (const auto& [own, other] : {std::pair(a, b), std::pair(b, a)}) {
        below[own].low = std::min(below[own].low, below[other].first);
        below[own].high = std::max(below[own].high, below[other].first);
      }
      unite(a, b);
    }
  }
  for (NodeId i = n; i-- > 0;) {
    if (now_and_then(i)) run.check();
    Subtree& above = below[parents[i]];
    if (below[i].low < above.first || below[i].high >= above.first + above.count)
      unite(i, parents[i]);
    above.low = std::min(above.low, below[i].low);
    above.high = std::max(above.high, below[i].high);
  }
  return labels;
}

/// A pair counts the product of its two weights, if there are any.
inline std::vector<double> impacts(const Graph& graph, std::span<const double> weights, Run& run) {
  const NodeId n = graph.num_nodes();
  const BreadthFirstForest tree(graph, run);
  Nodes blocks = blocks_of(graph, tree, run);
  const auto& parents = tree.parents;
  const auto weight = [&](NodeId i) { return weights.empty() ? 1 : weights[tree.nodes[i]]; };
  Buffer<double> sizes(n);  // of each subtree
  for (NodeId i = 0; i < n; ++i) {
    sizes[i] = weight(i);
    blocks[i] = blocks[blocks[i]];  // a root comes before its members
  }
  for (NodeId i = n; i-- > 0;) sizes[parents[i]] += parents[i] != i ? sizes[i] : 0;
  // Until its turn, a node has here the weight outside its subtree. That is summed, as a difference
  // would lose the light nodes beside a heavy one.
  Buffer<double> by_place(n);
  for (NodeId i = 0, end = 0; i < n; ++i) {
    if (now_and_then(i)) run.check();
    const NodeId first = end = std::max(end, i + 1);
    while (end < n && parents[end] == i) ++end;
    double others = parents[i] == i ? 0 : by_place[i];
    double later = 0;
    for (NodeId c = end; c-- > first; later += sizes[c]) by_place[c] = later;
    double earlier = others + weight(i);
    for (NodeId c = first; c < end; earlier += sizes[c++]) {
      by_place[c] += earlier;
      // The children of one block come away together, and the first of them is its root.
      if (blocks[c] != c) (blocks[c] < first ? others : sizes[blocks[c]]) += sizes[c];
    }
    double between = 0;
    for (NodeId c = first; c < end; ++c) {
      if (blocks[c] != c) continue;
      between += others * sizes[c];
      others += sizes[c];
    }
    by_place[i] = weight(i) * others + between;
  }
  std::vector<double> scores(n);
  run.for_blocks(n, [&](NodeId begin, NodeId end) {
    for (NodeId v = begin; v < end; ++v) scores[v] = by_place[tree.places[v]];
  });
  return scores;
}

}  // namespace unknit::detail
