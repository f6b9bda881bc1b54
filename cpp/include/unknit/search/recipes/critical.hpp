// `auto` for critical nodes and edges.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/objectives/pairs.hpp"
#include "unknit/search/proving/small_budgets.hpp"
#include "unknit/search/recipes/pair_strategy.hpp"
#include "unknit/search/recipes/strong.hpp"
#include "unknit/search/reducing/locality.hpp"
#include "unknit/search/starting/first_order.hpp"
#include "unknit/search/starting/hubs.hpp"

namespace unknit::detail {

/// The paper's greedy method, for as long as a share of the effort lasts. Each of its steps may
/// cost a pass, so on a large graph hubs take its place from the start.
inline Nodes greedy_or_hubs(const Task& task, double budget) {
  constexpr double share = 0.1;     // its answer is seldom more than a fallback
  constexpr double shrinking = 20;  // later steps search components up to so much smaller
  Nodes hubs = quick_hubs(task, budget);
  const double work = std::min(default_work(task.graph, false), work_in_time(task));
  const double allowed = std::max(unnoticed_work, share * work);
  const double steps = budget / task.costs.typical(hubs);
  if (steps > 1 && steps * pass_work(task.graph) > shrinking * allowed) return hubs;
  return remove_greedily(task, {}, budget, true,
                         [&](double done, double spent) { return spent > 0 && done > allowed; });
}

/// The edges of the nodes that are cheapest to cut off, for as long as the budget lasts. It takes
/// one pass.
inline Nodes fringe_edges(const Task& task, double budget) {
  constexpr double tie_break = 1e-15;  // keeps each node's edges together
  std::vector<double> worth(task.graph.num_nodes());
  for (NodeId v = 0; v < worth.size(); ++v) {
    const double cost = task.costs.total(task.links->around(v));
    worth[v] = task.weights(v) / (cost + 1e-200) * (1 + tie_break * v);
  }
  Nodes edges = removable(task);
  std::vector<double> scores;
  scores.reserve(edges.size());
  for (const NodeId e : edges)
    scores.push_back(std::max(worth[(*task.links)[e].u], worth[(*task.links)[e].v]));
  const auto most = task.costs.are_unit()
                        ? static_cast<std::size_t>(std::min<double>(budget, max_nodes))
                        : edges.size();
  Nodes order = highest_first(scores, most, task.seed, task.run);
  for (NodeId& i : order) i = edges[i];
  return within_budget(task.costs, std::move(order), budget);
}

inline const Pairs connected;

// NOLINTNEXTLINE(*-no-recursion): once, for the graph without its directions
inline BudgetRecipe critical_recipe(const Task& task, double budget) {
  if (task.graph.directed())
    return strong_recipe(task, budget, [budget](const Task& weak) {
      return search(weak, critical_recipe(weak, budget));
    });
  BudgetRecipe recipe = budget_recipe(task, connected, budget, any_distance);
  const auto tree_like = std::make_shared<bool>(false);
  recipe.exact_within = [&task](double within, const Answer& known, double work) {
    return fewest_pairs_of_all(task, connected, within, known, work);
  };
  recipe.exact = [budget, exact = recipe.exact_within](const Answer& best) {
    return exact(budget, best, infinity);
  };
  recipe.work = [&task, tree_like] {
    constexpr double for_edges = 0.8;  // the rough cuts take the rest
    constexpr double for_forests = 2;  // near a decycling set, each node saved parts far more pairs
    if (task.links != nullptr)
      return std::max(for_edges * default_work(task.graph, true), least_work);
    return (*tree_like ? for_forests : 1) * default_work(task.graph, has_structure(task));
  };
  recipe.strategy = [=](const Task& inner, const Answer& first, double /*work*/) {
    return std::make_unique<PairStrategy>(inner, connected, budget, first.nodes, *tree_like);
  };
  if (task.links != nullptr) {
    recipe.first = [&task, budget] { return fringe_edges(task, budget); };
    recipe.reduce = [&task] { return contracted(task, 0); };
    recipe.finished = [&task](Nodes edges) {
      task.run.try_in_time([&] {
        Components components = task.without(edges);
        edges = still_cut(task, components, std::move(edges));
      });
      return evenest_cuts_first(task, std::move(edges));
    };
    return recipe;
  }
  recipe.first = [&task, budget] { return greedy_or_hubs(task, budget); };
  recipe.open = [&task, budget, tree_like](Incumbent& best) {
    constexpr double far_more = 1.4;  // most then goes to trees, and the set matters little
    const Run::Subtask quiet(task.run);
    Core core(task.graph, 2, task.run);
    finish_core(task, core);
    const double decycling = task.costs.total(core.removed());
    if (is_tree_like(budget, decycling)) {
      best.offer(forest_within_budget(task, core, budget));
      *tree_like = budget < far_more * decycling;
    } else if (!can_search(task, default_work(task.graph, false))) {
      best.offer(within_budget(task.costs, first_order(task), budget));
    }
  };
  recipe.reduce = [&task] { return folded(task); };
  return recipe;
}

/// As a step of another search: one stage, with this effort in each of two lanes.
inline Nodes critical_quickly(const Task& task, double budget, Effort effort) {
  const BudgetRecipe recipe = critical_recipe(task, budget);
  Incumbent best(task, recipe.first(), recipe.value);
  best.measure();
  recipe.open(best);
  const Searcher searcher(task, recipe, best.answer(), effort.work);
  if (searcher.strategy() == nullptr) return best.nodes();
  Population members(searcher.task(), *searcher.strategy(), searcher.first());
  members.stage(effort);
  return recipe.completed(searcher.outward(members.best().nodes));
}

inline Nodes search_critical(const Task& whole, double budget) {
  return on_cyclic_part(
      whole, [&](const Task& task) { return search(task, critical_recipe(task, budget)); });
}

}  // namespace unknit::detail
