// The trade-off: the objective of the critical calls for every budget up to a limit. A method gives
// orders, which are measured here, and each budget gets the best of their prefixes.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "unknit/problems/critical_nodes.hpp"
#include "unknit/search/curve.hpp"

namespace unknit {

struct Tradeoff {
  /// A cost at which the objective falls. Its plan is the first `size` of one of the orders.
  struct Step {
    double cost;
    double objective;  ///< The connected pairs, the weight that is reached, or the outbreak.
    double largest_component;
    std::size_t order;
    std::size_t size;
    double error = 0;  ///< With a transmission, the objective's standard error.
  };

  std::vector<Step> steps;  ///< Costs rise from 0, and the objective falls.
  std::vector<Plan> orders;
  double budget = 0;         ///< The limit, as a count or a cost.
  double proven_up_to = -1;  ///< The answers for budgets up to this are known to be optimal.
  double seconds = 0;
  StoppedBy stopped_by = StoppedBy::completion;
  std::optional<double> reached_before = {};  ///< With sources or a supply.

  /// The answer for a count, or a cost, up to the limit.
  Result at(double spendable) const {
    detail::require_option(spendable >= 0 && spendable <= budget,
                           "the budget must lie between 0 and the trade-off's own");
    const Step& step = detail::last_within<Step>(steps, spendable);
    Result result{orders[step.order].nodes, step.objective, seconds, stopped_by};
    result.edges = orders[step.order].edges;
    result.edges.empty() ? result.nodes.resize(step.size) : result.edges.resize(step.size);
    result.proven = step.error == 0 && (spendable <= proven_up_to || result.objective == 0);
    if (result.proven) result.lower_bound = result.objective;
    if (reached_before) result.reached = step.objective;
    if (reached_before) result.cut_off = *reached_before - step.objective;
    return result;
  }
};

namespace detail {

/// A method that answers one budget at a time is run for each, or for some that are spread evenly.
inline Orders find_orders(const Abilities& method, const Task& task, double limit,
                          std::optional<NodeId> hops) {
  constexpr double most_runs = 100;
  const bool is_idle = task.graph.num_edges() == 0 || (limit == 0 && task.costs.are_unit());
  const bool is_plain = task.supply == nullptr && task.contagion == nullptr;
  if (is_idle && is_plain) return {{}, limit};
  if (method.tradeoff) return method.tradeoff(task, limit, hops.value_or(any_distance));
  const bool is_nested = !is_plain ? true
                         : hops    ? !method.critical_within
                                   : !method.critical || method.is_nested;
  const double runs = is_nested               ? 1
                      : task.costs.are_unit() ? std::min(limit, most_runs)
                                              : most_runs;
  Orders found;
  for (auto run = static_cast<int>(runs); run > 0 && (run == runs || !task.run.stopping()); --run) {
    const double budget = run == runs ? limit : limit * run / runs;
    found.orders.push_back(
        find_critical(method, task, task.costs.are_unit() ? std::floor(budget) : budget, hops));
  }
  return found;
}

/// The pairs within `hops` after 0, 1, ... of each order's removals, by the user's own weights.
/// They are counted once, without all that any order has, and then only added to.
inline std::vector<std::vector<double>> near_pairs_curves(const Task& task,
                                                          const std::vector<Nodes>& orders,
                                                          NodeId hops,
                                                          std::span<const double> weights) {
  const std::optional<Instance> split = task.links ? std::optional(subdivided(task)) : std::nullopt;
  const NodeId first = split ? task.links->size() : 0;
  const auto weight = [&](NodeId v) {
    return v < first ? 0 : weights.empty() ? 1 : weights[v - first];
  };
  std::vector<std::vector<double>> curves(orders.size());
  Nodes all;
  for (const Nodes& order : orders) all.insert(all.end(), order.begin(), order.end());
  all = distinct(std::move(all));
  const double fewest = weighted_pairs(task.graph, task.links, all, weights, hops, task.run);
  task.run.parallel(orders.size(), [&](std::size_t i, unsigned /*worker*/) {
    HopLoss loss(split ? split->graph : task.graph, split ? 2 * hops : hops, weight);
    for (const NodeId v : all) loss.remove(v);
    curves[i].assign(orders[i].size() + 1, fewest);
    Nodes others;
    std::ranges::set_difference(all, distinct(orders[i]), std::back_inserter(others));
    for (const NodeId v : others) {
      curves[i].back() += loss.through(v, task.run);
      loss.restore(v);
    }
    for (std::size_t step = orders[i].size(); step-- > 0;) {
      curves[i][step] = curves[i][step + 1] + loss.through(orders[i][step], task.run);
      loss.restore(orders[i][step]);
    }
  });
  return curves;
}

/// The orders compete on one set of draws, and the plans that win are measured on another. One that
/// then seems no better than a cheaper one is dropped. Returns the errors too.
inline std::pair<Curve, std::vector<Outbreak>> curve_of_outbreaks(
    const Task& task, const std::vector<Nodes>& orders) {
  const auto curves = [&](std::span<const Nodes> some, Draws purpose) {
    return outbreak_curves(*task.contagion, task.links != nullptr, some,
                           key_of_draws(task.seed, purpose), task.run);
  };
  Curve curve;
  std::vector<Outbreak> found =
      curves(orders, orders.size() > 1 ? Draws::choosing : Draws::measuring);
  for (std::size_t i = 0; i < orders.size(); ++i)
    curve.offer(task.costs, {0, orders[i]}, found[i].curve);
  if (orders.size() == 1) return {curve, found};
  // The order of the last plan comes last, as its figure decides the number of draws.
  const std::vector<Nodes> trimmed = curve.trimmed_orders();
  std::vector<std::size_t> winners;
  for (const Curve::Point& point : curve.points) {
    std::erase(winners, point.order);
    winners.push_back(point.order);
  }
  std::vector<Nodes> winning;
  winning.reserve(winners.size());
  for (const std::size_t i : winners) winning.push_back(trimmed[i]);
  std::vector<Outbreak> again = curves(winning, Draws::measuring);
  for (std::size_t i = 0; i < winners.size(); ++i) found[winners[i]] = std::move(again[i]);
  for (Curve::Point& point : curve.points) point.damage = found[point.order].curve[point.size];
  keep_unbeaten(curve.points, &Curve::Point::damage);
  return {curve, found};
}

inline Tradeoff measured_tradeoff(const Task& task, std::vector<Nodes> orders,
                                  std::optional<NodeId> hops, std::span<const double> weights) {
  if (orders.empty()) orders.emplace_back();
  std::vector<PlanEvaluation> traces(orders.size());
  const bool flows = task.supply != nullptr || task.contagion != nullptr;
  const Graph measured = flows ? task.graph.undirected() : task.graph;
  task.run.parallel(orders.size(), [&](std::size_t i, unsigned /*worker*/) {
    traces[i] = trace(measured, task.links, orders[i], weights, task.run);
  });
  std::vector<std::vector<double>> curves;
  if (task.supply != nullptr) {
    for (const Nodes& order : orders) {
      for (double& left : curves.emplace_back(supplied.curve(task, order)))
        left /= task.supply->scale;
    }
  } else if (hops && *hops < task.graph.num_nodes()) {
    curves = near_pairs_curves(task, orders, *hops, weights);
  }
  Curve curve;
  std::vector<Outbreak> outbreaks;
  if (task.contagion != nullptr) std::tie(curve, outbreaks) = curve_of_outbreaks(task, orders);
  for (std::size_t i = 0; i < orders.size() && task.contagion == nullptr; ++i) {
    std::vector<double>& pairs = curves.empty() ? traces[i].pairs : curves[i];
    // Sums of the same weights differ in their last digits, which is no gain.
    for (std::size_t size = 1; size < pairs.size() && !weights.empty() && task.supply == nullptr;
         ++size)
      pairs[size] = pairs[size] * slip * slip < pairs[size - 1] ? pairs[size] : pairs[size - 1];
    curve.offer(task.costs, {0, std::move(orders[i])}, pairs);
  }
  Tradeoff result;
  if (task.supply != nullptr) result.reached_before = curves[0][0];
  for (const auto [cost, pairs, order, size] : curve.points) {
    const double error = outbreaks.empty() ? 0 : outbreaks[order].errors[size];
    result.steps.push_back({cost, pairs, traces[order].curve[size], order, size, error});
  }
  for (Nodes& order : curve.trimmed_orders()) {
    Plan& plan = result.orders.emplace_back();
    for (const NodeId e : task.links ? order : Nodes()) plan.edges.push_back((*task.links)[e]);
    if (task.links == nullptr) plan.nodes = std::move(order);
  }
  return result;
}

}  // namespace detail

/// By nodes, or with `options.remove` by edges. The options are those of the critical calls.
inline Tradeoff tradeoff(const Graph& graph, Budget budget, std::optional<NodeId> hops = {},
                         const Options& options = {}) {
  using namespace detail;
  require_option(options.alternatives == 0, "only the critical calls list alternatives");
  const Critical problem(graph, hops, options, "tradeoff");
  const WholeWeights& weights = problem.weights;
  Tradeoff result;
  const auto find = [&](const Task& task) {
    const double asked = budget._of(task.num_choices(), options.costs);
    const double limit =
        task.costs.are_unit() ? std::min<double>(asked, task.num_choices()) : asked;
    Task step = task.as_step();
    step.start = task.start;
    const Orders found = find_orders(options.method._abilities(), step, limit, hops);
    task.run.phase("measuring");
    result = measured_tradeoff(step, found.orders, hops, options.weights);
    result.budget = asked;
    if (weights.is_exact() && (task.contagion == nullptr || task.contagion->is_certain))
      result.proven_up_to = found.proven >= limit ? asked : found.proven;
    return Nodes();
  };
  const auto last = [&](const Nodes& /*nodes*/, const Task& /*task*/) {
    return result.steps.back().objective;
  };
  const Result whole = solve(problem.graph, options, weights, 1, problem.supply, find, last);
  result.seconds = whole.seconds;
  result.stopped_by = whole.stopped_by;
  return result;
}

}  // namespace unknit
