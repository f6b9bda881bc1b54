// Critical nodes and edges: within a budget, leave the fewest pairs connected, at any distance or
// within a number of hops; or the least weight that a supply reaches, or an infection.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <numeric>
#include <optional>
#include <span>

#include "unknit/problems/attacks.hpp"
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
  if (task.supply != nullptr || task.contagion != nullptr) {
    task.run.phase("searching");
    if (const auto& own = task.supply != nullptr ? method.cut_off : method.immunise)
      return own(task, budget);
    return within_budget(task.costs, order_of_removable(method, task, most_within(task, budget)),
                         budget);
  }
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
  if (task.links != nullptr || task.graph.directed()) return nodes;
  // Stop as soon as no pair is left.
  if (task.run.settled().value_or(0) > 0) return nodes;
  task.run.try_in_time([&] {
    Components components(task.graph, nodes, task.run);
    if (components.connected_pairs() == 0) take_prefix(components, nodes, 1, task.run);
  });
  return nodes;
}

/// What the calls with a budget share.
class Critical {
 public:
  Critical(const Graph& given, std::optional<NodeId> hops, const Options& options,
           const std::string& name)
      : weights(given, size_weights(options), false),
        supply(supply_of(given, options, hops)),
        graph(as_asked(given, options)),
        hops_(hops),
        options_(options) {
    require_option(hops != 0U, "hops must be at least 1");
    require_option(!options.strong || !hops, "strong does not go with hops");
    const bool spreads = !options.transmission.empty();
    require_option(!spreads || (!hops && !supply && options.alternatives == 0),
                   "a transmission goes with neither hops, a supply nor alternatives");
    require_service(supply || spreads || serves_pairs(options.method, hops.has_value()),
                    options.method, name + (hops ? " with hops" : " without hops"));
  }

  WholeWeights weights;
  std::optional<Supply> supply;
  Graph graph;

  /// In the user's own units.
  double objective(const Nodes& removed, const Task& task) const {
    if (supply) return reached_after(task, removed).value() / supply->scale;
    if (task.links == nullptr && options_.weights.empty() && !options_.strong)
      return static_cast<double>(connected_pairs(graph, removed, hops_, task.run));
    return weighted_pairs(graph, task.links, removed, options_.weights, hops_, task.run);
  }

  template <class Find>
  Result solved(Find find) const {
    return solve(graph, options_, weights, unit(), supply, find,
                 [&](const Nodes& removed, const Task& task) { return objective(removed, task); });
  }

  Attacker attacker(const Task& task, Budget budget) const {
    return {task, budget._of(task.num_choices(), options_.costs),
            [this](const Task& inner, double spendable) {
              return find_critical(options_.method._abilities(), inner, spendable, hops_);
            },
            [this, &task](const Nodes& removed) {
              Run unwatched({.threads = 1});  // the time may be up
              const Task timed = task.under(task.run.stopping() ? unwatched : task.run);
              return supply ? reached_after(timed, removed) : Spent() + objective(removed, timed);
            }};
  }

  Result result_of(const Task& task, const Attack& attack) const {
    Result result{attack.removed, attack.left.value() / (supply ? supply->scale : 1)};
    result.proven = attack.is_proven && (weights.is_exact() || result.objective == 0);
    if (attack.bound > 0 && weights.is_exact())
      result.lower_bound = attack.bound * unit() * (1 - 0x1p-48);
    if (result.proven) result.lower_bound = result.objective;
    Run unwatched({.threads = 1});
    finish(result, task.under(unwatched));
    return result;
  }

 private:
  double unit() const { return supply ? 1 / supply->scale : weights.unit() * weights.unit(); }

  std::optional<NodeId> hops_;
  const Options& options_;
};

inline Result immunised(const Graph& graph, Budget budget, const Options& options,
                        const WholeWeights& weights) {
  std::optional<Outbreak> found;
  const auto find = [&](const Task& task) {
    return find_critical(options.method._abilities(), task,
                         budget._of(task.num_choices(), options.costs), {});
  };
  const auto measure = [&](const Nodes& removed, const Task& task) {
    task.run.phase("measuring");
    found = measured_outbreak(*task.contagion, task.links != nullptr, removed, task.seed, task.run);
    return found->curve.back();
  };
  Result result = solve(graph, options, weights, 1, {}, find, measure);
  result.outbreak = std::move(found);
  return result;
}

inline Result critical(const Graph& graph, Budget budget, std::optional<NodeId> hops,
                       const Options& options) {
  const Critical problem(graph, hops, options,
                         options.remove == Remove::edges ? "critical_edges" : "critical_nodes");
  if (!options.transmission.empty())
    return immunised(problem.graph, budget, options, problem.weights);
  std::vector<Alternative> others;
  bool are_proven = false;
  Result result = problem.solved([&](const Task& task) {
    const Attacker attacker = problem.attacker(task, budget);
    if (options.alternatives == 0) return attacker.find(task, attacker.budget);
    task.run.phase("listing");
    std::vector<Attack> listed;
    task.run.try_to_improve(
        [&] { are_proven = list_worst(attacker, options.alternatives, listed); });
    if (listed.empty()) throw Interrupted();
    // Searches without a proof may be out of order.
    std::ranges::stable_sort(listed, {}, &Attack::left);
    for (const Attack& attack : std::span(listed).subspan(1)) {
      const Result other = problem.result_of(task, attack);
      others.push_back({other.nodes, other.edges, other.objective, other.reached, other.cut_off});
    }
    task.run.record_bound(listed[0].bound);
    if (listed[0].is_proven) task.run.prove();
    return listed[0].removed;
  });
  result.alternatives = std::move(others);
  result.alternatives_are_proven = are_proven && problem.weights.is_exact();
  return result;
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
