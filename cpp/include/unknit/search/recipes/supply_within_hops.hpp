// `auto` for sources that serve only within a few hops. The search keeps to the ball around them,
// where an edge is a node and a hop is two. It cuts that ball by flows, and swaps by exact prices.
#pragma once

#include <algorithm>
#include <bit>
#include <memory>
#include <optional>
#include <utility>

#include "unknit/search/proving/small_budgets.hpp"
#include "unknit/search/recipes/supply.hpp"

namespace unknit::detail {

class NearSupplyStrategy final : public BudgetStrategy {
 public:
  NearSupplyStrategy(const Task& task, double limit)
      : BudgetStrategy(supplied, limit), pass_(pass_work(task.graph)) {
    const auto swaps = [this](const Attempt& a) {
      return swapped(a.task, a.parent, a.temperature, a.effort);
    };
    starts = {{"cut", call(&NearSupplyStrategy::recut, false)}};
    moves = {{"cut again", call(&NearSupplyStrategy::recut, true), {}, 4}, {"swaps", swaps}};
  }

  Lengths plan(const Answer& /*best*/, double work) override {
    const double length = std::min(std::max(600 * pass_, work / 100), work / 3);
    return {length, length};
  }

 private:
  /// No series of swaps builds a wall. So this cuts what is still near once a part of the parent is
  /// removed, and guesses that supply only flows outwards, or nearly.
  Answer recut(const Attempt& a, bool keeps_some) {
    Random random(a.task.seed);
    Nodes nodes = keeps_some ? a.parent.nodes : Nodes();
    const double share = random.uniform();
    std::erase_if(nodes, [&](NodeId /*v*/) { return random.uniform() > share; });
    const Nearness nearness(a.task.graph, *a.task.supply, nodes, a.task.run);
    Nodes near = all_nodes(a.task.graph);
    std::erase_if(near, [&](NodeId v) { return !nearness.is_near(v); });
    const NodeId hops = std::min(a.task.supply->hops, a.task.graph.num_nodes());
    const NodeId width =
        1 + (hops >> random.below(static_cast<unsigned>(std::bit_width(hops)) + 1));
    const NodeId shift = random.below(width);
    Nodes levels;
    for (const NodeId v : near) levels.push_back((nearness.distance(v) + shift) / width);
    Reduction part = induced(a.task, std::move(near));
    if (part.supply) part.supply->hops = any_distance;
    const Task task = part.task(a.task.run, 0);
    const Aim aim{std::max(budget - a.task.costs.total(nodes), 0.0)};
    PoolSearch search(task, worth_removing(task), CostSteps(task), aim, levels);
    Pace pace(a.effort * 0.6, task.run);
    search.search(aim.answer(task, {}), pace);
    std::ranges::copy(part.outward(search.best().nodes), std::back_inserter(nodes));
    nodes = within_budget(a.task.costs, std::move(nodes), budget);
    return swapped(a.task, {supplied.damage(a.task, nodes), nodes}, 0.1, a.effort * 0.3);
  }

  double pass_;
};

/// Without those that add nothing, and the best first.
inline Nodes needed_within_hops(const Task& task, Nodes nodes) {
  const auto prices = supplied.pricing(task, nodes);
  std::erase_if(nodes, [&](NodeId v) {
    if (prices->price(v) > 0) return false;
    prices->restore(v);
    return true;
  });
  return ordered_by_prices(task, supplied, nodes);
}

/// The best answer, and whether it is sure to be, if trying every set takes little enough.
inline std::optional<Nodes> least_reached_of_all(const Task& task, double budget) {
  constexpr double work = 3e7;
  Nodes cut = around_sources(task);
  if (task.costs.spent(cut).is_within(budget)) return cut;
  const auto depth = few_within(task, budget);
  if (!depth) return {};
  return EverySet(task, supplied, budget, *depth).best(0, std::min(work, work_in_time(task) / 10));
}

inline BudgetRecipe near_supply_recipe(const Task& task, double budget) {
  const auto fit = [&task, budget](Nodes nodes) {
    return within_budget(task.costs, std::move(nodes), budget);
  };
  const double work = thorough_work(task);
  const Recipe recipe{
      .value = [](const Task& on, const Nodes& nodes) { return supplied.damage(on, nodes); },
      .tiny = [] { return std::optional<Nodes>(); },
      .first = [&task, budget] { return heaviest_within(task, budget); },
      .mended = fit,
      .open =
          [&task, budget, work](Incumbent& best) {
            if (task.reports) task.run.record_bound(supplied.damage(task, around_sources(task)));
            best.offer(extended_by_prices(task, supplied, {}, budget, work));
            const auto nodes = least_reached_of_all(task, budget);
            if (nodes) best.offer(*nodes);
            if (nodes && task.supply->is_whole) task.run.prove();
          },
      .work = [work] { return work; },
      .strategy =
          [budget](const Task& inner, const Answer& /*first*/, double /*work*/) {
            return std::make_unique<NearSupplyStrategy>(inner, budget);
          },
      .finished =
          [&task](Nodes nodes) {
            task.run.try_in_time([&] { nodes = needed_within_hops(task, nodes); });
            return nodes;
          }};
  return {recipe, supplied, {}};
}

/// Returns the orders of `solve(task)`, for the task on the ball.
template <class Solve>
Orders solved_on_ball(const Task& whole, Solve solve) {
  return by_nodes(whole, [&](const Task& all) {
    Ball ball(all.graph);
    const auto near = ball.search(all.supply->sources, all.supply->hops, &all.run);
    const Reduction part = induced(all, distinct({near.begin(), near.end()}));
    Task task = part.task(all.run, all.seed, all.reports);
    Nodes start = all.start != nullptr ? *all.start : Nodes();
    std::erase_if(start, [&](NodeId v) { return !std::ranges::binary_search(part.origins, v); });
    start = part.places_of(std::move(start));
    task.start = &start;
    Orders found = solve(task);
    for (Nodes& order : found.orders) order = part.outward(order);
    return found;
  });
}

/// With `proves`, and without a limit on the hops, it goes on until it has a proof.
inline Nodes search_cut_off(const Task& whole, double budget, bool proves) {
  if (!whole.supply->limits_hops()) return search(whole, supply_recipe(whole, {budget}, proves));
  const auto solve = [&](const Task& task) {
    return Orders{{search(task, near_supply_recipe(task, budget))}};
  };
  return solved_on_ball(whole, solve).orders[0];
}

inline Orders search_cut_off_curve(const Task& whole, double limit, bool proves) {
  if (!whole.supply->limits_hops()) return supply_tradeoff(whole, limit, proves);
  return solved_on_ball(whole, [&](const Task& task) {
    const auto solve = [&](double budget, Pace& pace, Nodes& nodes) {
      const auto best = least_reached_of_all(task, budget);
      nodes = needed_within_hops(task, best.value_or(Nodes()));
      pace.spend(best ? 100 * pass_work(task.graph) : proving_work);
      return best && pace.going();
    };
    Orders found = solved_in_turn(task, limit, proving_work, solve);
    const bool is_done = found.proven >= limit;
    if (!task.supply->is_whole) found.proven = -1;
    if (is_done) return found;
    return search_curve(task, near_supply_recipe(task, limit), limit, std::move(found));
  });
}

}  // namespace unknit::detail
