// A graph's edges as things of their own, which can be priced, protected and removed. They are
// numbered by their lower end, and then by their higher one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "unknit/graph/graph.hpp"

namespace unknit {

/// Each edge once, lower end first, in the order that costs for edges follow.
inline std::vector<Edge> edges(const Graph& graph) {
  std::vector<Edge> result;
  result.reserve(graph.num_edges());
  for (NodeId u = 0; u < graph.num_nodes(); ++u) {
    for (const NodeId v : graph.neighbors(u)) {
      if (u < v) result.push_back({u, v});
    }
  }
  return result;
}

namespace detail {

class Links {
 public:
  Links() = default;

  Links(const Graph& graph, Run& run) : graph_(graph) {
    if (graph.num_edges() + graph.num_nodes() > max_nodes) {
      throw std::invalid_argument("to remove edges, the nodes and edges together must be at most " +
                                  std::to_string(max_nodes));
    }
    require_memory(16 * graph.num_edges(), "numbering the edges");
    ends_.reserve(graph.num_edges());
    numbers_.resize(graph.targets().size());
    Buffer<NodeId> filled = run.filled(graph.num_nodes(), NodeId{0});
    for (NodeId u = 0; u < graph.num_nodes(); ++u) {
      if (now_and_then(u)) run.check();
      for (EdgeId at = graph.offsets()[u] + filled[u]; at < graph.offsets()[u + 1]; ++at) {
        const NodeId v = graph.targets()[at];
        numbers_[at] = numbers_[graph.offsets()[v] + filled[v]++] = size();
        ends_.push_back({u, v});
      }
    }
  }

  /// The graph of `ends`, which are in the order of their numbers.
  Links(NodeId num_nodes, Buffer<Edge> ends, Run& run) : ends_(std::move(ends)) {
    Rows rows{Buffer<EdgeId>(std::size_t{num_nodes} + 2, 0), Buffer<NodeId>(2 * ends_.size())};
    for (const auto [u, v] : ends_) {
      ++rows.offsets[u + 2];
      ++rows.offsets[v + 2];
    }
    std::partial_sum(rows.offsets.begin(), rows.offsets.end(), rows.offsets.begin());
    numbers_.resize(rows.targets.size());
    for (NodeId e = 0; e < size(); ++e) {
      if (now_and_then(e)) run.check();
      const auto [u, v] = ends_[e];
      for (const auto& [from, to] : {std::pair(u, v), std::pair(v, u)}) {
        const EdgeId at = rows.offsets[from + 1]++;
        rows.targets[at] = to;
        numbers_[at] = e;
      }
    }
    rows.offsets.pop_back();
    graph_ = std::move(rows).freeze();
  }

  const Graph& graph() const { return graph_; }
  NodeId size() const { return static_cast<NodeId>(ends_.size()); }
  Edge operator[](NodeId e) const { return ends_[e]; }

  /// The numbers of v's edges, in the order of its neighbours.
  std::span<const NodeId> around(NodeId v) const {
    return {numbers_.data() + graph_.offsets()[v], graph_.degree(v)};
  }

  /// The edge at this place of the graph's `targets`.
  NodeId of_arc(std::size_t arc) const { return numbers_[arc]; }

  /// `no_node` if the graph has no such edge.
  NodeId find(Edge edge) const {
    if (edge.u >= graph_.num_nodes()) return no_node;
    const auto row = graph_.neighbors(edge.u);
    const auto found = std::ranges::lower_bound(row, edge.v);
    if (found == row.end() || *found != edge.v) return no_node;
    return around(edge.u)[static_cast<std::size_t>(found - row.begin())];
  }

  /// Throws for an edge that the graph lacks, or that is listed twice unless it `may_repeat`.
  Nodes numbers(std::span<const Edge> listed, bool may_repeat = false) const {
    Nodes result;
    std::vector<bool> seen(size());
    for (const Edge edge : listed) {
      const NodeId e = find(edge);
      if (e == no_node || (seen[e] && !may_repeat)) {
        throw std::invalid_argument("edge " + std::to_string(edge.u) + "-" +
                                    std::to_string(edge.v) +
                                    (e == no_node ? " is not in the graph" : " is listed twice"));
      }
      seen[result.emplace_back(e)] = true;
    }
    return result;
  }

  /// The edges that are not `removed`, in rising order.
  Nodes others(std::span<const NodeId> removed) const { return all_but(size(), removed); }

  /// All the nodes, and the edges that are not `removed`.
  Links without(std::span<const NodeId> removed, Run& run) const {
    Buffer<Edge> kept;
    for (const NodeId e : others(removed)) kept.push_back(ends_[e]);
    return {graph_.num_nodes(), std::move(kept), run};
  }

 private:
  Graph graph_;
  Buffer<Edge> ends_;
  Buffer<NodeId> numbers_;  // for each arc
};

}  // namespace detail
}  // namespace unknit
