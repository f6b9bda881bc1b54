// How an infection spreads: each edge passes it on by a chance of its own, independently.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "unknit/graph/links.hpp"
#include "unknit/graph/supply.hpp"
#include "unknit/graph/weights.hpp"
#include "unknit/support/coins.hpp"

namespace unknit::detail {

/// What draws are for. No two purposes share any.
enum class Draws : std::uint8_t { pricing, judging, measuring, choosing };

inline std::uint64_t key_of_draws(std::uint64_t seed, Draws purpose) {
  return mix(mix(mix(seed)) ^ mix(static_cast<std::uint64_t>(purpose)));
}

/// One for all edges, or one for each.
class Chances {
 public:
  Chances(const Graph& graph, std::span<const double> values) : values_(values) {
    if (values.size() != 1 && values.size() != num_links(graph))
      throw std::invalid_argument("transmission must have one value, or one for each edge");
    if (!std::ranges::all_of(values, [](double chance) { return chance >= 0 && chance <= 1; }))
      throw std::invalid_argument("transmission must lie between 0 and 1");
  }

  std::span<const double> values() const { return values_; }
  bool are_equal() const { return values_.size() == 1; }
  double operator()(NodeId e) const { return values_[are_equal() ? 0 : e]; }

  /// Whether each is 0 or 1, so that all draws are the same.
  bool are_certain() const {
    return std::ranges::all_of(values_, [](double chance) { return chance == 0 || chance == 1; });
  }
  double least_above_zero() const {
    double least = 1;
    for (const double chance : values_) least = chance > 0 ? std::min(least, chance) : least;
    return least;
  }
  bool are_all_one() const {
    return std::ranges::all_of(values_, [](double chance) { return chance == 1; });
  }

 private:
  std::span<const double> values_;
};

struct Contagion {
  /// It views the chances and the weights.
  Contagion(const Graph& graph, std::span<const double> transmission,
            std::span<const double> given_weights, const std::optional<Nodes>& cases, Run& run)
      : chances(graph, transmission),
        weights(given_weights),
        total(checked_weights(graph, weights)),
        sources(cases ? checked_sources(graph, *cases) : Nodes()),
        links(graph, run),
        by_arc(
            graph.targets().size(), chances.are_equal() && !graph.directed(),
            [&](std::size_t arc) { return chance_of_arc(arc); }, run),
        by_edge(
            is_local() ? 0 : links.size(), chances.are_equal(),
            [&](std::size_t e) { return chances(static_cast<NodeId>(e)); }, run) {}

  double weight(NodeId v) const { return weights.empty() ? 1 : weights[v]; }
  double chance_of_arc(std::size_t arc) const { return chance_of(links.of_arc(arc)); }
  double chance_of(NodeId e) const { return e != no_node ? chances(e) : 0; }

  /// Whether a draw follows the infection from its first cases. Otherwise its components stand for
  /// all nodes as the first at once.
  bool is_local() const { return !sources.empty() || links.graph().directed(); }

  /// Without sources, draws in a row take each node in turn, in a scattered order.
  template <class Visit>
  void for_cases(std::uint64_t draw, Visit visit) const {
    constexpr std::uint64_t prime = 2'654'435'761;  // above any number of nodes
    const NodeId n = links.graph().num_nodes();
    if (sources.empty() && n > 0) visit(static_cast<NodeId>(draw % n * prime % n));
    std::ranges::for_each(sources, visit);
  }

  /// The known cases as sources that reach whatever is connected to them, if there are any.
  std::optional<Supply> as_supply() const {
    if (sources.empty()) return {};
    return Supply(links.graph(), weights, sources, {});
  }

  Chances chances;
  std::span<const double> weights;
  double total;
  Nodes sources;  // without any, it starts at a random node
  Links links;
  Coins by_arc;
  Coins by_edge;  // unless draws are local
  bool is_certain = chances.are_certain() && !(sources.empty() && is_local());
  /// About the most that one more case adds to an outbreak.
  double one_more = weights.empty()   ? 1
                    : sources.empty() ? total / static_cast<double>(weights.size())
                                      : std::ranges::max(weights);
};

}  // namespace unknit::detail
