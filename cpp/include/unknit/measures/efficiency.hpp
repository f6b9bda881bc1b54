// Global efficiency (Latora and Marchiori, 2001), from the number of pairs at each distance.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "unknit/measures/distances.hpp"

namespace unknit {

struct Efficiency {
  double value = 0;
  NodeId samples = 0;  ///< The random sources that it was estimated from, or 0 if it is exact.
};

namespace detail {

/// The sum, over components, of their nodes times their edges: a search from each node.
inline double all_pairs_work(const Graph& graph, Run& run) {
  double work = 0;
  Ball ball(graph);
  for_each_component(graph, ball, run, [&](std::span<const NodeId> nodes) {
    for (const NodeId v : nodes) work += static_cast<double>(nodes.size()) * graph.degree(v) / 2;
  });
  return work;
}

/// `rest` is what remains of `num_nodes`.
inline Efficiency efficiency(const Graph& rest, NodeId num_nodes, Run& run,
                             double most_work = 5e10) {
  constexpr double sampled_share = 0.05;  // of that work: scattered sources share little
  constexpr double fewest_samples = 252;
  run.phase("measuring distances");
  Nodes sources = clustered_sources(rest, run);
  const auto all = static_cast<double>(sources.size());
  const double work = all_pairs_work(rest, run);
  Efficiency result;
  if (const double samples = std::max(sampled_share * all * most_work / (work + 1), fewest_samples);
      work > most_work && samples < all) {
    // One from each stretch of an order that keeps to the graph's regions.
    result.samples = static_cast<NodeId>(samples);
    Random random(0);
    Nodes drawn;
    for (NodeId i = 0; i < result.samples; ++i) {
      const auto at = static_cast<std::size_t>((i + random.uniform()) * all / result.samples);
      drawn.push_back(sources[std::min(at, sources.size() - 1)]);
    }
    sources = distinct(std::move(drawn));
    result.samples = static_cast<NodeId>(sources.size());
  }
  PerWorker<std::vector<std::uint64_t>> parts(run);
  search_from(rest, sources, run, [&](WideSearch& search, auto batch, unsigned worker) {
    auto& counts = parts.get(worker);
    search.search(batch, any_distance, run, [&](NodeId /*v*/, NodeId distance, std::uint64_t bits) {
      if (distance >= counts.size()) counts.resize(distance + 1);
      counts[distance] += count_bits(bits);
    });
  });
  std::vector<std::uint64_t> counts;
  parts.for_each([&](const auto& part) {
    counts.resize(std::max(counts.size(), part.size()));
    for (std::size_t distance = 1; distance < part.size(); ++distance)
      counts[distance] += part[distance];
  });
  for (std::size_t distance = counts.size(); distance-- > 1;)
    result.value += static_cast<double>(counts[distance]) / static_cast<double>(distance);
  if (!sources.empty())
    result.value *= all / static_cast<double>(sources.size()) / num_nodes / (num_nodes - 1);
  return result;
}

}  // namespace detail
}  // namespace unknit
