// Turns scores into an order, with ties broken at random.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "unknit/graph/graph.hpp"

namespace unknit::detail {

/// Like `Random::shuffle`, but it can be interrupted.
inline void shuffle(std::span<NodeId> nodes, Random& random, Run& run) {
  std::array<std::size_t, 32> draws{};  // made ahead, so that their places can be prefetched
  for (std::size_t i = 1; i < nodes.size(); i += draws.size()) {
    run.check();
    const std::size_t count = std::min(draws.size(), nodes.size() - i);
    for (std::size_t j = 0; j < count; ++j) prefetch(&nodes[draws[j] = random.below(i + j + 1)]);
    for (std::size_t j = 0; j < count; ++j) std::swap(nodes[i + j], nodes[draws[j]]);
  }
}

/// A random rank for each node that needs no storage. No two nodes share one.
class TieBreak {
 public:
  explicit TieBreak(std::uint64_t seed) : salt_(mix(seed)) {}
  std::uint64_t operator()(NodeId v) const { return mix(salt_ + v); }

 private:
  std::uint64_t salt_;
};

/// The `count` indices with the highest scores, highest first.
inline Nodes highest_first(std::span<const double> scores, std::size_t count, std::uint64_t seed,
                           Run& run) {
  struct Entry {
    double score;
    NodeId tie;
    NodeId node;
  };
  const TieBreak tie(seed);
  Buffer<Entry> entries(scores.size());
  for (NodeId v = 0; v < scores.size(); ++v)
    entries[v] = {scores[v], static_cast<NodeId>(tie(v)), v};
  const auto before = [&](const Entry& a, const Entry& b) {
    run.check();
    return a.score != b.score ? a.score > b.score
                              : std::pair(a.tie, a.node) < std::pair(b.tie, b.node);
  };
  const auto top = std::span(entries).first(std::min(count, entries.size()));
  std::ranges::nth_element(entries, entries.begin() + std::ssize(top), before);
  std::ranges::sort(top, before);
  Nodes order(top.size());
  std::ranges::transform(top, order.begin(), &Entry::node);
  return order;
}

}  // namespace unknit::detail
