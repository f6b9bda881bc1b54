// What each node needs, and what it can give. A source is a node that can give any amount.
//
// Decimals and other multiples of one unit are scaled to whole numbers, so that their sums are
// exact and a bound can be rounded.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "unknit/graph/weights.hpp"

namespace unknit::detail {

/// A bound in floating point still tells sums apart that are below this and differ by 1.
inline constexpr double most_whole = 0x1p44;

struct Supply {
  std::vector<double> weights;
  std::vector<double> capacities;  // no more than the total, but for a source's
  Nodes sources;
  NodeId hops = max_nodes;  // within which a source must be
  double total = 0;
  double scale = 1;  // the figures here are the user's times this
  bool is_whole = true;

  Supply() = default;

  /// From either sources or capacities.
  Supply(const Graph& graph, std::span<const double> needed,
         const std::optional<Nodes>& given_sources, std::span<const double> given_capacities,
         std::optional<NodeId> most_hops = {})
      : hops(most_hops.value_or(max_nodes)) {
    const NodeId n = graph.num_nodes();
    total = checked_weights(graph, needed);
    needed.empty() ? weights.assign(n, 1) : weights.assign(needed.begin(), needed.end());
    if (given_sources && !given_capacities.empty())
      throw std::invalid_argument("give sources or supply, not both");
    if (most_hops && !given_sources)
      throw std::invalid_argument("hops goes with sources, but not with supply");
    given_sources ? take_sources(checked_sources(graph, *given_sources))
                  : take_capacities(given_capacities);
    const double most = most_whole / std::max(total, 1e-6);
    const double own = decimal_scale(weights, most);
    const double other = own > 0 ? decimal_scale(capacities, most) : 0;
    const double common = other > 0 ? std::max(own, other) : scale_of_fractions();
    is_whole = common > 0;
    if (!is_whole) return;
    scale = common;
    total = 0;
    for (double& weight : weights) total += weight = std::round(weight * scale);
    for (double& capacity : capacities) capacity = std::round(capacity * scale);
  }

  bool is_source(NodeId v) const { return capacities[v] == infinity; }
  bool limits_hops() const { return hops < weights.size(); }

  /// The same on a subdivided graph, whose first nodes are the edges.
  Supply behind(NodeId num_edges) const {
    Supply result = *this;
    result.weights.insert(result.weights.begin(), num_edges, 0);
    result.capacities.insert(result.capacities.begin(), num_edges, 0);
    for (NodeId& v : result.sources) v += num_edges;
    result.hops = limits_hops() ? 2 * hops : max_nodes;
    return result;
  }

  /// The same on a subgraph.
  Supply among(std::span<const NodeId> nodes) const {
    Supply result;
    result.hops = hops;
    result.scale = scale;
    result.is_whole = is_whole;
    result.weights = picked<double>(weights, nodes);
    result.capacities = picked<double>(capacities, nodes);
    Spent sum;
    for (NodeId v = 0; v < nodes.size(); ++v) {
      sum += result.weights[v];
      if (result.is_source(v)) result.sources.push_back(v);
    }
    result.total = sum.value();
    return result;
  }

 private:
  double scale_of_fractions() const {
    constexpr double most_units = 0x1p32;  // beyond it, any few numbers would seem to be fractions
    std::vector<double> values = weights;
    for (const double capacity : capacities) values.push_back(capacity < total ? capacity : 0);
    const CommonUnit common(values, most_units / total);
    return common.least > 1e-150 ? common.units / common.least : 0;
  }

  void take_sources(Nodes nodes) {
    sources = std::move(nodes);
    capacities.assign(weights.size(), 0);
    for (const NodeId v : sources) capacities[v] = infinity;
  }

  void take_capacities(std::span<const double> given) {
    if (given.size() != weights.size())
      throw std::invalid_argument("supply must have one value for each node");
    for (const double capacity : given) {
      if (!(capacity >= 0 && capacity < infinity))
        throw std::invalid_argument("supply must be finite, and not negative");
      capacities.push_back(std::min(capacity, std::ceil(total * slip)));
    }
    if (std::ranges::none_of(given, [](double capacity) { return capacity > 0; }))
      throw std::invalid_argument("supply must be above 0 for at least one node");
  }
};

}  // namespace unknit::detail
