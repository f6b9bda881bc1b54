// Floors under the variance of an outbreak. Draws that never reached a town behind an unlikely way
// agree with each other, and their own spread would claim a precision that they do not have.
#pragma once

#include <algorithm>
#include <cstdint>
#include <queue>
#include <span>
#include <utility>
#include <vector>

#include "unknit/measures/outbreak_prices.hpp"
#include "unknit/measures/spread.hpp"

namespace unknit::detail {

/// What is expected so many times has been seen.
inline constexpr double often = 10;

/// The sum of what single edges explain. An edge's price shows even in the draws that close it, and
/// two independent prices give its square without bias.
inline double variance_of_single_edges(const Contagion& contagion, const Removals& removals,
                                       std::uint64_t key, std::uint64_t draws, Run& run) {
  constexpr std::uint64_t share = 40;  // of the draws
  if (contagion.chances.least_above_zero() * static_cast<double>(draws) > often) return 0;
  const Links& links = contagion.links;
  std::vector<Share> shares(links.size());
  for (NodeId e = 0; e < links.size(); ++e) {
    if (removals.by_edges ? removals.removes(e)
                          : removals.removes(links[e].u) || removals.removes(links[e].v))
      shares[e] = whole_share;
  }
  OutbreakPrices prices(contagion, true, key, run);
  const std::vector<float> first = prices.mean(shares, draws / share + 1);
  const std::vector<float>& second = prices.mean(shares, draws / share + 1);
  double sum = 0;
  for (NodeId e = 0; e < links.size(); ++e) {
    const double chance = contagion.chances(e);
    if (shares[e] == 0 && chance > 0) sum += (1 - chance) / chance * first[e] * second[e];
  }
  return sum * contagion.total * contagion.total;
}

/// Nodes with the chance of their likeliest path from a source, highest first, down to `least`.
inline std::vector<std::pair<double, NodeId>> likeliest_ways(const Contagion& contagion,
                                                             const Removals& removals, double least,
                                                             Run& run) {
  constexpr double most_arcs = 1e7;
  const Graph& graph = contagion.links.graph();
  std::vector<double> best(graph.num_nodes());
  std::priority_queue<std::pair<double, NodeId>> waiting;
  std::vector<std::pair<double, NodeId>> found;
  for (const NodeId v : contagion.sources) waiting.emplace(best[v] = 1, v);
  for (double arcs = 0; !waiting.empty() && arcs < most_arcs;) {
    const auto [chance, v] = waiting.top();
    waiting.pop();
    if (chance < best[v]) continue;
    if (now_and_then(found.size())) run.check();
    found.emplace_back(chance, v);
    arcs += graph.degree(v);
    for (EdgeId arc = graph.offsets()[v]; arc < graph.offsets()[v + 1]; ++arc) {
      const NodeId w = graph.targets()[arc];
      const double further = chance * contagion.chance_of_arc(arc);
      if (further > std::max(best[w], least) &&
          !removals.removes(removals.by_edges ? contagion.links.of_arc(arc) : w))
        waiting.emplace(best[w] = further, w);
    }
  }
  return found;
}

/// From sources: the squares of one draw's other clusters, each times the chance of the likeliest
/// path to it, if the draws may have missed that. `seen` is the variance that they show.
inline double variance_of_unlikely_ways(const Contagion& contagion, const Removals& removals,
                                        std::uint64_t key, std::uint64_t draws, double seen,
                                        Run& run) {
  const double least = seen / (contagion.total * contagion.total + 1e-300);
  Spread spread(contagion, removals);
  spread.after_all(key, run, nullptr);
  double sum = 0;
  for (const auto& [chance, v] : likeliest_ways(contagion, removals, least, run)) {
    const double cluster = spread.more_from(v, run);
    if (chance * static_cast<double>(draws) < often) sum += chance * cluster * cluster;
  }
  return sum;
}

/// Along the arcs from a random node, where the draws are too few for each to be the first: what
/// its own weight and that of its neighbours explain.
inline double variance_of_first_steps(const Contagion& contagion, const Removals& removals,
                                      std::uint64_t draws) {
  const Graph& graph = contagion.links.graph();
  const double n = graph.num_nodes();
  double sum = 0;
  double squares = 0;
  for (NodeId v = 0; v < graph.num_nodes() && draws < graph.num_nodes(); ++v) {
    if (!removals.by_edges && removals.removes(v)) continue;
    double first = contagion.weight(v);
    for_entries(graph, v, way_out, [&](EdgeId arc, NodeId w) {
      if (!removals.removes(removals.by_edges ? contagion.links.of_arc(arc) : w))
        first += contagion.chance_of_arc(arc) * contagion.weight(w);
    });
    sum += first;
    squares += first * first;
  }
  return sum > 0 ? squares / n - sum * sum / (n * n) : 0;
}

inline double unseen_variance(const Contagion& contagion, const Removals& removals,
                              std::uint64_t key, std::uint64_t draws, double seen, Run& run) {
  const double single = variance_of_single_edges(contagion, removals, key, draws, run);
  if (!contagion.sources.empty())
    return std::max(single, variance_of_unlikely_ways(contagion, removals, key, draws, seen, run));
  if (contagion.is_local())
    return std::max(single, variance_of_first_steps(contagion, removals, draws));
  // From a random node, only a heavy one far from a town can matter. It counts once for each
  // member of its cluster, so the ways start there.
  const Graph& graph = contagion.links.graph();
  std::pair<double, NodeId> heaviest(0, no_node);
  for (NodeId v = 0; v < contagion.weights.size(); ++v) {
    if (removals.by_edges || !removals.removes(v))
      heaviest = std::max(heaviest, {contagion.weight(v) / graph.num_nodes(), v});
  }
  const double scale = heaviest.first * heaviest.first;
  if (scale == 0) return single;
  const Contagion back(graph, contagion.chances.values(), {}, Nodes{heaviest.second}, run);
  return std::max(single,
                  scale * variance_of_unlikely_ways(back, removals, key, draws, seen / scale, run));
}

}  // namespace unknit::detail
