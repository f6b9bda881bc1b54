// Turns scores into an order, with ties broken at random.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "unknit/graph/graph.hpp"
#include "unknit/support/radix_sort.hpp"

namespace unknit::detail {

/// A shuffle that can be interrupted. Its permutation is not that of `Random::shuffle`.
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

/// A whole number that falls as the score rises.
inline std::uint64_t falling_key(double score) {
  const auto bits = std::bit_cast<std::uint64_t>(score == 0 ? 0.0 : score);
  return score < 0 ? bits : ~bits & (~std::uint64_t{0} >> 1);
}

/// A key that is very likely reached by `count` of the scores, and not by many more.
inline std::uint64_t key_reached_by(std::span<const double> scores, std::size_t count, Run& run) {
  // The stride shares the work between choosing the key and sorting the others that reach it.
  const auto stride = std::size_t{1} << std::bit_width(scores.size() / 256) / 2;
  const std::size_t rank = count / stride * 5 / 4 + 16;
  if (rank >= scores.size() / stride) return ~std::uint64_t{0};
  Buffer<std::uint64_t> sample(scores.size() / stride);
  for (std::size_t i = 0; i < sample.size(); ++i) sample[i] = falling_key(scores[i * stride]);
  const auto place = sample.begin() + static_cast<std::ptrdiff_t>(rank);
  std::ranges::nth_element(sample, place, [&](std::uint64_t a, std::uint64_t b) {
    run.check();
    return a < b;
  });
  return *place;
}

/// The `count` indices with the highest scores, highest first.
inline Nodes highest_first(std::span<const double> scores, std::size_t count, std::uint64_t seed,
                           Run& run) {
  struct Entry {
    std::uint64_t key;
    NodeId tie;
    NodeId node;
  };
  const TieBreak tie(seed);
  Buffer<Entry> entries;
  entries.reserve(std::min(count, scores.size()));
  const auto list = [&](std::uint64_t last) {
    entries.clear();
    for (NodeId v = 0; v < scores.size(); ++v) {
      if (now_and_then(v)) run.check();
      const std::uint64_t key = falling_key(scores[v]);
      if (key <= last) entries.push_back({key, static_cast<NodeId>(tie(v)), v});
    }
  };
  list(key_reached_by(scores, count, run));
  if (entries.size() < std::min(count, scores.size())) list(~std::uint64_t{0});
  radix_sort(entries, [](const Entry& entry) { return std::uint64_t{entry.tie}; }, run);
  radix_sort(entries, [](const Entry& entry) { return entry.key; }, run);
  Nodes order(std::min(count, entries.size()));
  std::ranges::transform(std::span(entries).first(order.size()), order.begin(), &Entry::node);
  return order;
}

}  // namespace unknit::detail
