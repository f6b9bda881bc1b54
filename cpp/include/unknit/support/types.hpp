// The integer types that every other header shares.
#pragma once

#include <cstdint>
#include <limits>
#include <numeric>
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

inline constexpr NodeId no_node = std::numeric_limits<NodeId>::max();

constexpr std::uint64_t pairs_among(std::uint64_t nodes) { return nodes * (nodes - 1) / 2; }

/// std::popcount is a library call unless the build may assume the instruction.
constexpr unsigned count_bits(std::uint64_t word) {
  word -= word >> 1 & 0x5555555555555555;
  word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
  return static_cast<unsigned>(((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >>
                               56);
}

/// The numbers below `count` that are not in `left_out`, in rising order.
inline Nodes all_but(NodeId count, std::span<const NodeId> left_out) {
  std::vector<bool> gone(count);
  for (const NodeId i : left_out) gone[i] = true;
  Nodes rest(count);
  std::iota(rest.begin(), rest.end(), 0);
  std::erase_if(rest, [&](NodeId i) { return gone[i]; });
  return rest;
}

/// The values at `places`. No values, which stand for a default, stay none.
template <class Value>
std::vector<Value> picked(std::span<const Value> values, std::span<const NodeId> places) {
  std::vector<Value> result;
  if (values.empty()) return result;
  result.reserve(places.size());
  for (const NodeId at : places) result.push_back(values[at]);
  return result;
}

/// A view of one weight for each node. Without values, each weighs 1.
///
/// A node of weight w is like w nodes that go together, with pairs among themselves, as folded
/// leaves have. But a user's weight has no pairs with itself, and `selves` says how much is that.
struct Weights {
  std::span<const Weight> values;
  std::span<const Weight> selves = {};

  Weight operator()(NodeId v) const { return values.empty() ? 1 : values[v]; }
  Weight total(NodeId num_nodes) const {
    return values.empty() ? num_nodes : std::reduce(values.begin(), values.end());
  }
  std::uint64_t uncounted_pairs(NodeId v) const {
    return selves.empty() ? 0 : pairs_among(selves[v]);
  }
  std::uint64_t inner_pairs(NodeId v) const { return pairs_among((*this)(v)) - uncounted_pairs(v); }
};

}  // namespace detail
}  // namespace unknit
