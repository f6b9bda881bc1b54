// A graph's edges as things of their own, which can be priced, protected and removed. They are
// numbered by their lower end, and then by their higher one. Those of a directed graph are its
// arcs, by their tail and then their head.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "unknit/graph/directions.hpp"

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

/// Each arc and loop once, from `u` to `v`, in the order that costs for arcs follow.
inline std::vector<Edge> arcs(const Graph& graph) {
  std::vector<Edge> result;
  result.reserve(graph.num_arcs());
  detail::for_each_arc(graph, [&](Edge arc) { result.push_back(arc); });
  return result;
}

namespace detail {

inline EdgeId num_links(const Graph& graph) {
  return graph.directed() ? graph.num_arcs() : graph.num_edges();
}

class Links {
 public:
  Links() = default;

  Links(const Graph& graph, Run& run) : graph_(graph) {
    if (num_links(graph) + graph.num_nodes() > max_nodes) {
      throw std::invalid_argument("to remove edges, the nodes and edges together must be at most " +
                                  std::to_string(max_nodes));
    }
    require_memory((graph.directed() ? 32 : 16) * num_links(graph), "numbering the edges");
    ends_.reserve(num_links(graph));
    if (graph.directed()) {
      number_arcs(run);
      return;
    }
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

  /// The numbers of v's edges, in the order of its neighbours; or of its arcs, but for a loop.
  std::span<const NodeId> around(NodeId v) const {
    if (graph_.directed()) return {arcs_.data() + starts_[v], arcs_.data() + starts_[v + 1]};
    return {numbers_.data() + graph_.offsets()[v], graph_.degree(v)};
  }

  /// The edge at this place of the graph's `targets`. With directions, the arc that leads there
  /// and the one that comes back, or `no_node`.
  NodeId of_arc(std::size_t arc) const { return numbers_[arc]; }
  NodeId into(std::size_t arc) const { return graph_.directed() ? backs_[arc] : numbers_[arc]; }

  /// `no_node` if the graph has no such edge.
  NodeId find(Edge edge) const {
    if (edge.u >= graph_.num_nodes()) return no_node;
    if (edge.u == edge.v && graph_.has_loop(edge.u)) {
      const auto ends = [](Edge arc) { return std::pair(arc.u, arc.v); };
      return static_cast<NodeId>(std::ranges::lower_bound(ends_, ends(edge), {}, ends) -
                                 ends_.begin());
    }
    const auto row = graph_.neighbors(edge.u);
    const auto found = std::ranges::lower_bound(row, edge.v);
    if (found == row.end() || *found != edge.v) return no_node;
    return numbers_[graph_.offsets()[edge.u] + static_cast<EdgeId>(found - row.begin())];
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
    return with_only(std::move(kept), run);
  }

  /// All the nodes, and these of the edges, which keep their order.
  Links with_only(Buffer<Edge> kept, Run& run) const {
    if (graph_.directed()) return {build_digraph(graph_.num_nodes(), kept, run), run};
    return {graph_.num_nodes(), std::move(kept), run};
  }

 private:
  void number_arcs(Run& run) {
    for_each_arc(graph_, [&](Edge arc) { ends_.push_back(arc); });
    numbers_.assign(graph_.targets().size(), no_node);
    backs_.resize(numbers_.size());
    Buffer<NodeId> filled = run.filled(graph_.num_nodes(), NodeId{0});
    NodeId e = 0;
    for (NodeId u = 0; u < graph_.num_nodes(); ++u) {
      if (now_and_then(u)) run.check();
      for_entries(graph_, u, both_ways, [&](EdgeId at, NodeId v) {
        if ((graph_._ways()[at] & way_out) != 0) {
          while (ends_[e].u == ends_[e].v) ++e;
          numbers_[at] = e++;
        }
        backs_[graph_.offsets()[v] + filled[v]++] = numbers_[at];
      });
    }
    starts_.push_back(0);
    for (NodeId u = 0; u < graph_.num_nodes(); ++u) {
      for_entries(graph_, u, way_out,
                  [&](EdgeId at, NodeId /*v*/) { arcs_.push_back(numbers_[at]); });
      for_entries(graph_, u, way_in, [&](EdgeId at, NodeId /*v*/) { arcs_.push_back(backs_[at]); });
      starts_.push_back(arcs_.size());
    }
  }

  Graph graph_;
  Buffer<Edge> ends_;
  Buffer<NodeId> numbers_;  // for each entry of the rows
  Buffer<NodeId> backs_;    // these three only with directions
  Buffer<NodeId> arcs_;
  Buffer<EdgeId> starts_;
};

}  // namespace detail
}  // namespace unknit
