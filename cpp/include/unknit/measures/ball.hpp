// Breadth-first search to a given depth. A search costs what its ball does, never N.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "unknit/graph/graph.hpp"

namespace unknit::detail {

/// More hops than any path has.
inline constexpr NodeId any_distance = max_nodes;

class Ball {
 public:
  explicit Ball(const Graph& graph)
      : graph_(&graph), closed_(graph.num_nodes(), 0), nodes_(std::size_t{graph.num_nodes()} + 1) {}

  /// Keeps later searches out of v, or lets them in again.
  void block(NodeId v) { closed_[v] = blocked; }
  void unblock(NodeId v) { closed_[v] = 0; }
  bool is_blocked(NodeId v) const { return closed_[v] == blocked; }

  /// The nodes within `radius` of the distinct `sources`, nearest first. A source may be blocked.
  /// If `run` abandons the search, the ball is of no further use.
  std::span<const NodeId> search(std::span<const NodeId> sources, NodeId radius,
                                 const Run* run = nullptr) {
    std::size_t size = 0;
    std::uint8_t* const closed = closed_.data();
    NodeId* const nodes = nodes_.data();
    for (const NodeId v : sources) {
      nodes[size++] = v;
      closed[v] |= reached;
    }
    ends_.assign(1, size);
    for (std::size_t at = 0; at < size && ends_.size() <= radius; ends_.push_back(size)) {
      if (is_beyond_cache_ && radius != any_distance) {
        for (std::size_t i = at; i < std::min(size, at + 2 * most_prefetched); ++i)
          prefetch(graph_->neighbors(nodes[i]).data());
      }
      for (const std::size_t end = size; at < end; ++at) {
        if (run != nullptr) run->check();
        if (radius == any_distance) prefetch_rows(*graph_, {nodes, size}, at, 4);
        for (const NodeId w : graph_->neighbors(nodes[at])) {
          const std::uint8_t state = closed[w];
          nodes[size] = w;
          size += state == 0 ? 1U : 0U;
          closed[w] = state == 0 ? reached : state;
        }
      }
    }
    for (std::size_t i = 0; i < size; ++i) closed[nodes[i]] &= blocked;
    return {nodes, size};
  }

  std::span<const NodeId> search(NodeId source, NodeId radius, const Run* run = nullptr) {
    return search({&source, 1}, radius, run);
  }

  /// The last search's nodes at exactly this distance.
  std::span<const NodeId> layer(NodeId distance) const {
    if (distance >= ends_.size()) return {};
    return {nodes_.data() + (distance == 0 ? 0 : ends_[distance - 1]),
            nodes_.data() + ends_[distance]};
  }

 private:
  static constexpr std::uint8_t reached = 1;
  static constexpr std::uint8_t blocked = 2;

  const Graph* graph_;
  bool is_beyond_cache_ = graph_->num_edges() > 1U << 18;  // rows of more than 2 MB
  Buffer<std::uint8_t> closed_;
  Buffer<NodeId> nodes_;
  std::vector<std::size_t> ends_;
};

/// Calls `visit(nodes)` on each component of the unblocked nodes, and blocks it.
template <class Visit>
void for_each_component(const Graph& graph, Ball& ball, Run& run, Visit visit) {
  for (NodeId v = 0; v < graph.num_nodes(); ++v) {
    if (ball.is_blocked(v)) continue;
    const auto nodes = ball.search(v, any_distance, &run);
    for (const NodeId w : nodes) ball.block(w);
    visit(nodes);
  }
}

}  // namespace unknit::detail
