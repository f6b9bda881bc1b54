// `auto` for critical nodes and edges within a hop limit. There an edge is a node, and a hop is
// two.
//
// Counting the pairs can take far longer than a time limit allows. The search needs only
// differences, so it then goes on from a stand-in for the count, and reports no values.
#pragma once

#include <algorithm>
#include <memory>
#include <utility>

#include "unknit/objectives/near_pairs.hpp"
#include "unknit/search/recipes/critical.hpp"

namespace unknit::detail {

class HopStrategy final : public BudgetStrategy {
 public:
  HopStrategy(const Task& task, const NearPairs& pairs, double limit, bool can_count)
      : BudgetStrategy(pairs, limit), ball_(pairs.ball_work()) {
    constexpr double counts = 40;  // a restart needs one, which must be a small part
    const double counting = can_count ? counts * pairs.counting_work(task) : infinity;
    const auto restarts = [this, counting](const Attempt& a) {
      return !a.is_last && counting < stage_;
    };
    // A start is kept when cool, changed when warm, and forgotten when hot.
    const Move separator{"separator", call(&HopStrategy::from_separator), restarts};
    starts = {{"cool", call(&HopStrategy::swaps, 0.1)},
              {"warm", call(&HopStrategy::swaps, 0.35)},
              separator,
              {"scores", call(&HopStrategy::from_scores), restarts}};
    moves = {{"swaps", [this](const Attempt& a) { return swaps(a, a.temperature); }},
             {"melt", call(&HopStrategy::swaps, 1.0), [](const Attempt& a) { return !a.is_last; }},
             separator};
  }

  Lengths plan(const Answer& best, double work) override {
    constexpr double balls_a_node = 4000;  // in an attempt: some hundred swaps for each
    const double attempt = balls_a_node * ball_ * static_cast<double>(best.nodes.size());
    stage_ = work;
    return {std::min(std::max(attempt, work / 200), 0.15 * work), std::max(attempt, work / 200)};
  }

 private:
  Answer swaps(const Attempt& a, double temperature) {
    return swapped(a.task, a.parent, temperature, a.effort);
  }

  /// Where the limit is near the diameter, parting the graph beats lengthening its paths, and no
  /// series of swaps leads from one to the other.
  Answer from_separator(const Attempt& a) {
    constexpr double passes = 300;  // a rough separator will do
    const Effort parting = (a.effort * 0.3).at_most(passes * pass_work(a.task.graph));
    Nodes nodes = annealed_hubs(a.task.as_step(), budget, parting).nodes;
    return swapped(a.task, {objective_.damage(a.task, nodes), nodes}, 0.1, a.effort * 0.7);
  }

  Answer from_scores(const Attempt& a) {
    const Nodes nodes = extended(a.task, {}, budget, a.effort.work / 5);
    return swapped(a.task, {objective_.damage(a.task, nodes), nodes}, 0.35, a.effort * 0.8);
  }

  double ball_;
  double stage_ = 0;
};

/// For a task that removes nodes. It reports only if the pairs can be counted.
inline BudgetRecipe hop_recipe(const Task& task, const NearPairs& pairs, double budget,
                               NodeId hops) {
  BudgetRecipe recipe = budget_recipe(task, pairs, budget, hops);
  // Counting is dear, so the greedy answer takes the place of the hubs before either is counted.
  recipe.first = [&task, &pairs, budget] {
    constexpr double scoring = 3;  // times a lane's work, on all threads
    const double work = std::min(scoring * default_work(task.graph, false),
                                 usual_rate * task.run.seconds_left().value_or(infinity) / 2);
    Nodes nodes = quick_hubs(task, budget);
    task.run.try_in_time([&] { nodes = extended_by_prices(task, pairs, {}, budget, work); });
    return nodes;
  };
  recipe.trusts_values = true;
  recipe.mended = [&task, budget](const Nodes& start) {
    Nodes nodes = within_budget(task.costs, start, budget);
    spend_on_hubs(task, nodes, budget);
    return nodes;
  };
  // A few nodes change little of a large graph, and their swaps soon settle.
  recipe.work = [&task, &pairs, budget] {
    constexpr double balls_a_node = 500;
    const double nodes = budget / task.costs.typical(removable(task));
    return std::min(default_work(task.graph, false),
                    std::max(least_work, balls_a_node * nodes * pairs.ball_work()));
  };
  recipe.strategy = [&pairs, budget](const Task& inner, const Answer& /*first*/, double /*work*/) {
    return std::make_unique<HopStrategy>(inner, pairs, budget, true);
  };
  return recipe;
}

inline Nodes search_nodes_within(const Task& task, double budget, NodeId hops) {
  const NearPairs pairs(task, hops);
  const double in_time = usual_rate * task.run.seconds_left().value_or(infinity);
  if (pairs.counting_work(task) < std::max(in_time / 4, pass_work(task.graph)))
    return search(task, hop_recipe(task, pairs, budget, hops));
  Task step = task.as_step();
  step.start = task.start;
  BudgetRecipe recipe = hop_recipe(step, pairs, budget, hops);
  const double stand_in =
      std::min(task.weights.values.empty() ? 0x1p52 : infinity, pairs_in(task.total_weight()));
  recipe.value = [stand_in](const Task& /*task*/, const Nodes& /*nodes*/) { return stand_in; };
  recipe.strategy = [&](const Task& inner, const Answer& /*first*/, double /*work*/) {
    return std::make_unique<HopStrategy>(inner, pairs, budget, false);
  };
  return search(step, recipe);
}

/// Returns `solve(task, hops)` for the same task as one of removing nodes. By edges, it starts from
/// a cut too, which no series of swaps would reach.
template <class Solve>
auto solved_by_nodes(const Task& task, double budget, NodeId hops, Solve solve) {
  constexpr double passes = 100;  // for that cut
  if (task.links == nullptr) return solve(task, hops);
  const Instance instance = subdivided(task);
  Task by_nodes = instance.task(task.run, task.seed, task.reports);
  Nodes start = task.start != nullptr ? *task.start : Nodes();
  const double work = passes * pass_work(task.graph);
  if (task.start == nullptr && budget > 0 && work < work_in_time(task) / 20) {
    task.run.try_in_time([&] {
      const Run::Subtask quiet(task.run);
      start = critical_quickly(task.as_step(), budget, {work});
    });
  }
  if (!start.empty()) by_nodes.start = &start;
  return solve(by_nodes, 2 * hops);
}

inline Nodes search_within_hops(const Task& task, double budget, NodeId hops) {
  if (hops >= task.graph.num_nodes()) return search_critical(task, budget);
  if (const auto found = if_tiny(task, &TinyGraph::best_within, budget, hops)) {
    task.run.prove();
    return *found;
  }
  return solved_by_nodes(task, budget, hops, [&](const Task& by_nodes, NodeId steps) {
    return search_nodes_within(by_nodes, budget, steps);
  });
}

inline Orders search_tradeoff(const Task& task, double limit, NodeId hops) {
  if (TinyGraph::suits(task)) return {TinyGraph(task).unbeaten_sets(limit, hops), limit};
  if (hops >= task.graph.num_nodes())
    return search_curve(task, critical_recipe(task, limit), limit);
  return solved_by_nodes(task, limit, hops, [&](const Task& by_nodes, NodeId steps) {
    const NearPairs pairs(by_nodes, steps);
    return search_curve(by_nodes, hop_recipe(by_nodes, pairs, limit, steps), limit);
  });
}

}  // namespace unknit::detail
