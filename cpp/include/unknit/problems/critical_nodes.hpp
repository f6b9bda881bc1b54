// Critical nodes and edges: within a budget, leave the fewest pairs connected, at any distance or
// within a number of hops.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <numeric>
#include <optional>
#include <span>

#include "unknit/problems/by_edges.hpp"
#include "unknit/steps/reinsert.hpp"
#include "unknit/support/amount.hpp"

namespace unknit {

/// An integer is a number of nodes, or of cost units. A floating-point number below 1 is a share of
/// the total; one of 1 or more is a cost, and needs costs.
class Budget {
 public:
  template <std::integral Integer>
  Budget(Integer units) : Budget(static_cast<double>(units)) {
    is_whole_ = true;
    // Past 2^53 the nearest double may be above the integer.
    if (value_ >= 0x1p64 || static_cast<std::uint64_t>(value_) > static_cast<std::uint64_t>(units))
      value_ = std::nextafter(value_, 0.0);
  }
  Budget(double value) : value_(value) {
    detail::require_option(value >= 0 && std::isfinite(value),
                           "budget must be finite, and not negative");
  }

  /// Internal: a whole number that may be too large for any integer type.
  static Budget _whole(double units) {
    Budget budget(units);
    budget.is_whole_ = true;
    return budget;
  }

  /// Internal: in cost units, for a graph of this size with these costs, if any.
  double _of(NodeId num_nodes, std::span<const double> costs) const {
    const bool is_share = value_ > 0 && value_ < 1;
    detail::require_option(is_whole_ || value_ < 1 || !costs.empty(),
                           "budget must be a whole count, or a share below 1");
    const double total =
        costs.empty() ? num_nodes : std::accumulate(costs.begin(), costs.end(), 0.0);
    if (!is_share) return value_;
    if (total < 0x1p53 &&
        std::ranges::all_of(costs, [](double cost) { return cost == std::floor(cost); })) {
      return static_cast<double>(Amount(value_)._of(static_cast<std::uint64_t>(total)));
    }
    return value_ * total;
  }

 private:
  double value_;
  bool is_whole_ = false;
};

namespace detail {

inline bool serves_pairs(const Method& method, bool with_hops) {
  const Abilities& can = method._abilities();
  return can.order || (with_hops ? bool{can.critical_within} : bool{can.critical});
}

inline Nodes find_critical(const Abilities& method, const Task& task, double budget,
                           std::optional<NodeId> hops) {
  if (task.costs.are_unit()) budget = std::min<double>(budget, task.num_choices());
  if (task.graph.num_edges() == 0 || (budget == 0 && task.costs.are_unit())) {
    task.run.prove();
    return {};
  }
  task.run.phase("searching");
  Nodes nodes;
  if (hops && method.critical_within) {
    nodes = method.critical_within(task, budget, *hops);
  } else if (!hops && method.critical) {
    nodes = method.critical(task, budget);
  } else {
    const Goal goal{.count = task.costs.are_unit() ? static_cast<std::size_t>(budget) : max_nodes};
    nodes = (task.links != nullptr ? edge_order_of : order_of)(method, task, goal);
    nodes = within_budget(task.costs, std::move(nodes), budget);
  }
  if (task.links != nullptr) return nodes;
  // Stop as soon as no pair is left.
  if (task.run.settled().value_or(0) > 0) return nodes;
  task.run.try_in_time([&] {
    Components components(task.graph, nodes, task.run);
    if (components.connected_pairs() == 0) take_prefix(components, nodes, 1, task.run);
  });
  return nodes;
}

inline Result critical(const Graph& graph, Budget budget, std::optional<NodeId> hops,
                       const Options& options) {
  const std::string name = options.remove == Remove::edges ? "critical_edges" : "critical_nodes";
  require_option(hops != 0U, "hops must be at least 1");
  require_service(serves_pairs(options.method, hops.has_value()), options.method,
                  name + (hops ? " with hops" : " without hops"));
  const auto find = [&](const Task& task) {
    return find_critical(options.method._abilities(), task,
                         budget._of(task.num_choices(), options.costs), hops);
  };
  const auto pairs = [&](const Nodes& removed, const Task& task) {
    if (task.links == nullptr && options.weights.empty())
      return static_cast<double>(connected_pairs(graph, removed, hops, task.run));
    return weighted_pairs(graph, task.links, removed, options.weights, hops, task.run);
  };
  const WholeWeights weights(graph, options.weights, false);
  return solve(graph, options, weights, weights.unit() * weights.unit(), find, pairs);
}

}  // namespace detail

inline Result critical_nodes(const Graph& graph, Budget budget, std::optional<NodeId> hops = {},
                             const Options& options = {}) {
  detail::require_option(options.remove == Remove::nodes, "to remove edges, call critical_edges");
  return detail::critical(graph, budget, hops, options);
}

inline Result critical_edges(const Graph& graph, Budget budget, std::optional<NodeId> hops = {},
                             Options options = {}) {
  options.remove = Remove::edges;
  return detail::critical(graph, budget, hops, options);
}

}  // namespace unknit
