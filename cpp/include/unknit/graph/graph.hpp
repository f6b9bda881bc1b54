// The immutable graph: simple, in compressed sparse rows. Each edge appears under both of its ends,
// and each node's neighbours are in rising order. A directed graph has the same rows, and a byte
// for each entry and for each node's loop.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>

#include "unknit/support/memory.hpp"
#include "unknit/support/random.hpp"
#include "unknit/support/run.hpp"
#include "unknit/support/types.hpp"

namespace unknit {
namespace detail {
struct Rows;

/// Of an entry of a node's row: whether an arc leads to that neighbour, and whether one comes back.
using Ways = std::uint8_t;
inline constexpr Ways way_out = 1;
inline constexpr Ways way_in = 2;
inline constexpr Ways both_ways = way_out | way_in;
}  // namespace detail

/// Copies are cheap and share the arrays.
class Graph {
 public:
  Graph() = default;

  /// Views arrays owned elsewhere, after checking them in one pass. `owner` is kept alive.
  static Graph view(std::span<const EdgeId> offsets, std::span<const NodeId> targets,
                    std::shared_ptr<const void> owner = {}, const Execution& execution = {});

  NodeId num_nodes() const { return static_cast<NodeId>(offsets_.size() - 1); }
  EdgeId num_edges() const { return targets_.size() / 2; }
  NodeId degree(NodeId v) const { return static_cast<NodeId>(offsets_[v + 1] - offsets_[v]); }
  std::span<const NodeId> neighbors(NodeId v) const {
    return {targets_.data() + offsets_[v], targets_.data() + offsets_[v + 1]};
  }

  /// Node v's neighbours are `targets()[offsets()[v]]` up to `targets()[offsets()[v + 1]]`.
  std::span<const EdgeId> offsets() const { return offsets_; }
  std::span<const NodeId> targets() const { return targets_; }

  /// If so, two opposite arcs are one of its edges, and loops are none.
  bool directed() const { return is_directed_; }
  /// Loops included. An edge without direction is two.
  EdgeId num_arcs() const { return is_directed_ ? num_arcs_ : targets_.size(); }
  bool has_loop(NodeId v) const { return is_directed_ && ways_[targets_.size() + v] != 0; }
  Graph undirected() const { return {offsets_, targets_, owner_}; }

  /// Internal: one for each of the targets, and then for each node's loop.
  std::span<const detail::Ways> _ways() const { return ways_; }

 private:
  friend struct detail::Rows;
  static constexpr std::array<EdgeId, 1> no_rows{0};

  Graph(std::span<const EdgeId> offsets, std::span<const NodeId> targets,
        std::shared_ptr<const void> owner)
      : offsets_(offsets), targets_(targets), owner_(std::move(owner)) {}

  std::span<const EdgeId> offsets_ = no_rows;
  std::span<const NodeId> targets_;
  std::shared_ptr<const void> owner_;
  bool is_directed_ = false;
  EdgeId num_arcs_ = 0;
  std::span<const detail::Ways> ways_;
  std::shared_ptr<const void> owner_of_ways_;
};

namespace detail {

/// Calls `visit(place, neighbour)` for each entry of v's row that runs in one of these ways.
/// Without directions, all do.
template <class Visit>
void for_entries(const Graph& graph, NodeId v, Ways wanted, Visit visit) {
  const NodeId* const targets = graph.targets().data();
  const Ways* const ways = graph._ways().data();
  EdgeId at = graph.offsets()[v];
  const EdgeId end = graph.offsets()[v + 1];
  if (!graph.directed()) {
    for (; at < end; ++at) visit(at, targets[at]);
  }
  for (; at < end; ++at) {
    if ((ways[at] & wanted) != 0) visit(at, targets[at]);
  }
}

template <class Visit>
void for_neighbors(const Graph& graph, NodeId v, Ways wanted, Visit visit) {
  for_entries(graph, v, wanted, [&](EdgeId /*at*/, NodeId w) { visit(w); });
}

inline NodeId count_neighbors(const Graph& graph, NodeId v, Ways wanted) {
  NodeId count = 0;
  for_neighbors(graph, v, wanted, [&](NodeId /*w*/) { ++count; });
  return count;
}

/// By their tails and then their heads, loops included.
template <class Visit>
void for_each_arc(const Graph& graph, Visit visit) {
  for (NodeId u = 0; u < graph.num_nodes(); ++u) {
    bool awaits_loop = graph.has_loop(u);
    for_neighbors(graph, u, way_out, [&](NodeId v) {
      if (v > u && std::exchange(awaits_loop, false)) visit(Edge{u, u});
      visit(Edge{u, v});
    });
    if (awaits_loop) visit(Edge{u, u});
  }
}

/// A graph's arrays while they can still be changed.
struct Rows {
  Buffer<EdgeId> offsets;
  Buffer<NodeId> targets;

  NodeId num_nodes() const { return static_cast<NodeId>(offsets.size() - 1); }
  std::span<NodeId> row(NodeId v) {
    return {targets.data() + offsets[v], targets.data() + offsets[v + 1]};
  }

  /// Views arrays that have been checked.
  static Graph trusted(std::span<const EdgeId> starts, std::span<const NodeId> neighbors,
                       std::shared_ptr<const void> owner) {
    return {starts, neighbors, std::move(owner)};
  }

  /// The same for directions.
  static Graph with_ways(Graph graph, std::span<const Ways> ways,
                         std::shared_ptr<const void> owner) {
    graph.is_directed_ = true;
    graph.ways_ = ways;
    graph.owner_of_ways_ = std::move(owner);
    graph.num_arcs_ = 0;
    for (const Ways way : ways) graph.num_arcs_ += way & way_out;
    return graph;
  }

  Graph freeze() && {
    const auto owner = std::make_shared<const Rows>(std::move(*this));
    return {owner->offsets, owner->targets, owner};
  }
};

inline NodeId checked_node_count(std::uint64_t count) {
  if (count > max_nodes) {
    throw std::invalid_argument("a graph holds at most " + std::to_string(max_nodes) +
                                " nodes, not " + std::to_string(count));
  }
  return static_cast<NodeId>(count);
}

/// Two stages of prefetching for a loop that is at `nodes[i]` and will read each node's row.
/// The row of `nodes[i + distance]` is then in the cache by the time the loop peeks at it.
inline void prefetch_rows(const Graph& graph, std::span<const NodeId> nodes, std::size_t i,
                          std::size_t distance) {
  if (i + 3 * distance < nodes.size()) prefetch(&graph.offsets()[nodes[i + 3 * distance]]);
  if (i + 2 * distance < nodes.size()) prefetch(graph.neighbors(nodes[i + 2 * distance]).data());
}

/// The same for a loop that is at `node(i)` of `count`, and reads each row from its end. No row may
/// be empty.
template <class Node>
void prefetch_row_ends(const Graph& graph, std::size_t i, std::size_t count, Node node) {
  constexpr std::size_t stage = 6;
  if (i + 2 * stage >= count) return;
  prefetch(&graph.offsets()[node(i + 2 * stage) + 1]);
  prefetch(&graph.neighbors(node(i + stage)).back());
}

/// More of a hub's neighbours would push each other out of the cache.
inline constexpr std::size_t most_prefetched = 32;

inline std::span<const NodeId> first_neighbors(const Graph& graph, NodeId v) {
  const auto row = graph.neighbors(v);
  return row.first(std::min(row.size(), most_prefetched));
}

inline void prefetch_first_neighbors(const Graph& graph, NodeId v) {
  const auto row = first_neighbors(graph, v);
  prefetch(row.data());
  prefetch(row.data() + row.size());
}

/// So many nodes have rows that fit the second-level cache, on average.
inline std::size_t nodes_per_block(NodeId num_nodes, EdgeId num_targets) {
  constexpr EdgeId entries = 1U << 17;
  return entries * num_nodes / (num_targets + 2 * EdgeId{num_nodes} + 1) + 1;
}

/// Throws unless the arrays are a graph's. `visit(begin, end)` is called for each block of nodes
/// that has passed, while its rows are in the cache.
template <class Visit>
void check_rows(std::span<const EdgeId> offsets, std::span<const NodeId> targets, Run& run,
                Visit visit) {
  const auto require = [](bool holds, const char* fault) {
    if (!holds) throw std::invalid_argument(std::string("not a valid graph: ") + fault);
  };
  require(!offsets.empty() && offsets.front() == 0 && offsets.back() == targets.size(),
          "the offsets do not run from 0 to the number of targets");
  const NodeId n = checked_node_count(offsets.size() - 1);
  run.phase("checking");
  // An edge adds its hash under its lower end and subtracts it under the higher one.
  std::atomic<std::uint64_t> imbalance = 0;
  const auto check_block = [&](NodeId begin, NodeId end) {
    std::uint64_t sum = 0;
    for (NodeId v = begin; v < end; ++v) {
      require(offsets[v] <= offsets[v + 1] && offsets[v + 1] <= targets.size(),
              "the offsets are out of order");
      NodeId least = 0;
      for (const NodeId w : targets.subspan(offsets[v], offsets[v + 1] - offsets[v])) {
        require(w < n && w != v, "a neighbour is out of range, or is the node itself");
        require(w >= least, "neighbours are not in rising order");
        least = w + 1;
        // The sum and the distance name the edge from either end, with no branch on which it is.
        const std::int64_t step = std::int64_t{w} - v;
        const auto sign = static_cast<std::uint64_t>(step >> 63);
        const std::uint64_t distance = (static_cast<std::uint64_t>(step) ^ sign) - sign;
        sum += (mix((std::uint64_t{v} + w) << 32 | distance) ^ sign) - sign;
      }
    }
    imbalance += sum;
    visit(begin, end);
    run.advance(end, n);
  };
  run.for_blocks(n, check_block, nodes_per_block(n, targets.size()));
  require(imbalance == 0, "an edge is listed under only one of its ends");
}

}  // namespace detail

inline Graph Graph::view(std::span<const EdgeId> offsets, std::span<const NodeId> targets,
                         std::shared_ptr<const void> owner, const Execution& execution) {
  return detail::execute(execution, [&](detail::Run& run) {
    detail::check_rows(offsets, targets, run, [](NodeId /*begin*/, NodeId /*end*/) {});
    return Graph(offsets, targets, std::move(owner));
  });
}

}  // namespace unknit
