// The integer types that every other header shares.
#pragma once

#include <cstdint>
#include <limits>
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

inline constexpr NodeId no_node = std::numeric_limits<NodeId>::max();

constexpr std::uint64_t pairs_among(std::uint64_t nodes) { return nodes * (nodes - 1) / 2; }

}  // namespace detail
}  // namespace unknit
