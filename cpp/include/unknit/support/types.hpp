// The integer types that every other header shares.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace unknit {

using NodeId = std::uint32_t;  ///< A node's index, or a number of nodes.
using EdgeId = std::uint64_t;  ///< A position in the adjacency array, or a number of edges.

/// Below 2^31, which leaves the sign bit of a per-node word free for its state.
inline constexpr NodeId max_nodes = 2'000'000'000;

struct Edge {
  NodeId u;
  NodeId v;
};

namespace detail {

using Nodes = std::vector<NodeId>;

/// What a node adds to the size of its component. All of a graph's sum to at most `max_nodes`.
using Weight = std::uint32_t;

/// A view of one weight for each node. Without values, each weighs 1.
struct Weights {
  std::span<const Weight> values;
  Weight operator()(NodeId v) const { return values.empty() ? 1 : values[v]; }
};

inline constexpr NodeId no_node = std::numeric_limits<NodeId>::max();

constexpr std::uint64_t pairs_among(std::uint64_t nodes) { return nodes * (nodes - 1) / 2; }

}  // namespace detail
}  // namespace unknit
