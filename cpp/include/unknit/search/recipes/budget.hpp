// What the recipes for a budget share.
#pragma once

#include <optional>
#include <utility>

#include "unknit/search/curve.hpp"
#include "unknit/search/proving/pair_bounds.hpp"
#include "unknit/search/starting/exhaustive.hpp"
#include "unknit/search/starting/hubs.hpp"

namespace unknit::detail {

/// All that the budget can pay for, if it can pay for all of that at once.
inline std::optional<Nodes> all_affordable(const Task& task, double budget) {
  if (task.costs.are_unit() && budget >= 1 && budget < task.num_choices()) return {};
  Nodes nodes = all_but(task.num_choices(), {});
  std::erase_if(nodes, [&](NodeId v) {
    return !(Spent() + task.costs(v)).is_within(budget) ||
           (task.links == nullptr && task.graph.degree(v) == 0);
  });
  return task.costs.spent(nodes).is_within(budget) ? std::optional(nodes) : std::nullopt;
}

/// What any objective's recipe has. `hops` is for the tiny case and the bound.
inline BudgetRecipe budget_recipe(const Task& task, const Objective& objective, double budget,
                                  NodeId hops) {
  const auto fit = [&task, budget](Nodes nodes) {
    return within_budget(task.costs, std::move(nodes), budget);
  };
  const Recipe shared{
      .value = [&objective](const Task& on,
                            const Nodes& nodes) { return objective.damage(on, nodes); },
      .tiny =
          [&task, budget, hops] {
            const auto nodes = if_tiny(task, &TinyGraph::best_within, budget, hops);
            return nodes ? nodes : all_affordable(task, budget);
          },
      .first = {},
      .mended = fit,
      .work = {},
      .bound = [&task, budget, hops](const Nodes& best,
                                     double work) { bound_pairs(task, budget, hops, best, work); },
      .strategy = {},
      .completed = fit,
      .finished =
          [&task](Nodes nodes) {
            return most_central_first(task.graph, std::move(nodes), task.run, task.weights);
          }};
  return {shared, objective, {}};
}

}  // namespace unknit::detail
