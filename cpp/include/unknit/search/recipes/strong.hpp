// `auto` for strong components, down to a size or within a budget. Blocks are annealed, and reverse
// greedy orders what that removes.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/search/directed/strong_tools.hpp"
#include "unknit/search/directed/weak_start.hpp"
#include "unknit/search/recipes/budget.hpp"
#include "unknit/search/recipes/dismantling.hpp"
#include "unknit/search/starting/knockout.hpp"

namespace unknit::detail {

/// So that each prefix of an answer is a good one.
inline Nodes finally_ordered(const Task& task, Nodes order, StrongRule rule) {
  Pace pace({strong_work(task) / 10}, task.run);
  by_nodes(task,
           [&](const Task& same) { regrow_strongly(same, order, 0, order.size(), rule, pace); });
  return order;
}

inline bool can_peel(const Attempt& a) {
  return a.effort.work >= peeling_passes * pass_work(a.task.graph);
}

class StrongCuts final : public Strategy {
 public:
  StrongCuts(const Task& task, double max_size) : task_(task), tools_(task), max_size_(max_size) {
    const Move afresh{"from an order", call(&StrongCuts::from_order)};
    const Move cuts{"one-way cuts", call(&StrongCuts::peeled),
                    [this](const Attempt& a) { return needs_few_cuts() && can_peel(a); }, 2};
    starts = {afresh, cuts, {"anneal warm", call(&StrongCuts::anneal, 0.25)}};
    moves = {{"anneal",
              [this](const Attempt& a) { return anneal(a, std::min(a.temperature, 0.4)); },
              {},
              2},
             cuts,
             afresh};
  }

  Lengths plan(const Answer& /*best*/, double work) override {
    return strong_lengths(task_, 1000, work);
  }

 private:
  Answer anneal(const Attempt& a, double heat) {
    return with_cost(a.task, tools_.cut(a.task, max_size_, a.parent.nodes, heat, a.effort), heat);
  }

  Answer from_order(const Attempt& a) {
    const Nodes order = tools_.renewed(a.task, quick_strong_order(a.task, max_size_), 0,
                                       needs_few_cuts(), {}, a.effort * 0.8);
    const std::vector<double> curve = strong_trace(a.task, order).curve;
    if (curve.back() > max_size_) return {};
    return with_cost(
        a.task,
        tools_.cut(a.task, max_size_, prefix_within(order, curve, max_size_), cool, a.effort * 0.2),
        cool);
  }

  bool needs_few_cuts() const { return max_size_ > 0.05 * task_.total_weight(); }

  Answer peeled(const Attempt& a) {
    const auto cost = [&](const Nodes& nodes) {
      return strong_rest(a.task, nodes).curve[0] <= max_size_ ? a.task.costs.total(nodes)
                                                              : infinity;
    };
    const double least = a.task.total_weight() / (4 * a.parent.value + tools_.unit);
    const Answer found =
        tools_.best_peeled(a.task, a.parent.nodes, {least, max_size_}, cost, a.effort * 0.8);
    if (found.value == infinity) return {};
    return with_cost(a.task, tools_.cut(a.task, max_size_, found.nodes, cool, a.effort * 0.2),
                     cool);
  }

  static constexpr double cool = 0.15;

  const Task& task_;
  StrongTools tools_;
  double max_size_;
};

inline Nodes search_strong_cut(const Task& whole, Weight max_size) {
  return on_cyclic_part(whole, [&](const Task& task) {
    const double work = strong_work(task);
    const auto mended = [&](const Nodes& start) {
      const bool is_enough = strong_rest(task, start).curve[0] <= max_size;
      return is_enough ? start : quick_strong_order(task, max_size, start);
    };
    return search(
        task,
        {.value = cost_of,
         .tiny = [&] { return if_tiny(task, &TinyGraph::best_dismantling, max_size); },
         .first = [&] { return quick_strong_order(task, max_size); },
         .mended = mended,
         .open =
             [&](Incumbent& best) {
               best.offer(
                   prefix_within(best.nodes(), strong_trace(task, best.nodes()).curve, max_size));
               offer_weak_answer(
                   task,
                   [&](const Task& weak) {
                     return search_dismantling(weak, feasible_size(weak, max_size));
                   },
                   [&](const Nodes& found) { best.offer(mended(found)); });
             },
         .work = [work] { return work; },
         .strategy = [&](const Task& inner, const Answer& /*first*/,
                         double /*work*/) { return std::make_unique<StrongCuts>(inner, max_size); },
         .finished =
             [&](Nodes nodes) {
               task.run.try_in_time([&] { nodes = finally_ordered(task, nodes, {}); });
               return nodes;
             }});
  });
}

class StrongBudget final : public BudgetStrategy {
 public:
  StrongBudget(const Task& task, double limit)
      : BudgetStrategy(strongly_connected, limit), task_(task), tools_(task) {
    const Move swaps{"swaps", call(&StrongBudget::swaps), [this](const Attempt& a) {
                       const double work = strong_passes * pass_work(task_.graph);
                       return a.effort.work > 5 * work * budget / tools_.unit;
                     }};
    const Move afresh{"from an order", call(&StrongBudget::from_order)};
    const Move cuts{"one-way cuts", call(&StrongBudget::peeled), can_peel, 2};
    starts = {afresh, cuts, {"anneal warm", call(&StrongBudget::anneal, 0.25)}};
    moves = {{"anneal",
              [this](const Attempt& a) { return anneal(a, std::min(a.temperature, 0.4)); },
              {},
              2},
             swaps,
             cuts,
             afresh};
  }

  Lengths plan(const Answer& /*best*/, double work) override {
    return strong_lengths(task_, 1000, work);
  }

  Nodes ordered(const Task& task, const Nodes& nodes) const override {
    const std::array ends{std::size_t{0}, nodes.size()};
    return tools_.regrown(task, nodes, ends, {.by_pairs = true}, {strong_work(task) / 10});
  }

  Nodes extended(const Task& task, Nodes nodes, double limit, double work) const override {
    return BudgetStrategy::extended(tools_.by_nodes(task), std::move(nodes), limit, work);
  }

 private:
  Answer swaps(const Attempt& a) {
    return swapped(tools_.by_nodes(a.task), a.parent, a.temperature, a.effort);
  }

  Answer from_order(const Attempt& a) {
    const Nodes order = tools_.renewed(a.task, quick_strong_order(a.task, infinity), 0, true,
                                       {.by_pairs = true}, a.effort * 0.8);
    return polished(a, within_budget(a.task.costs, order, budget));
  }

  Answer peeled(const Attempt& a) {
    const auto damage = [&](const Nodes& nodes) {
      return strongly_connected.damage(a.task, nodes);
    };
    const Peeling until{.least = a.task.total_weight() / (30 * budget + tools_.unit),
                        .budget = budget};
    const Answer found = tools_.best_peeled(a.task, a.parent.nodes, until, damage, a.effort * 0.7);
    return polished(a, extended(a.task, within_budget(a.task.costs, found.nodes, budget), budget,
                                a.effort.work / 10));
  }

  Answer polished(const Attempt& a, Nodes nodes) {
    constexpr double cool = 0.12;
    Answer start{strongly_connected.damage(a.task, nodes), std::move(nodes), cool};
    Answer found = annealed(a.with(a.effort * 0.2), start, cool);
    return found.value <= start.value ? std::move(found) : std::move(start);
  }

  Answer anneal(const Attempt& a, double heat) { return annealed(a, a.parent, heat); }

  Answer annealed(const Attempt& a, const Answer& start, double heat) {
    const double price = 2 * (start.value + 1) / (budget / tools_.unit + 1) *
                         rough_power(3, Random(a.task.seed, 5).between(-1, 1));
    Nodes nodes =
        tools_.annealed(a.task, {infinity, price, budget}, start.nodes, heat, a.effort * 0.85);
    if (!a.task.costs.spent(nodes).is_within(budget))
      nodes = within_budget(a.task.costs, ordered(a.task, nodes), budget);
    nodes = extended(a.task, std::move(nodes), budget, a.effort.work / 10);
    return {strongly_connected.damage(a.task, nodes), std::move(nodes), heat};
  }

  const Task& task_;
  StrongTools tools_;
};

/// The best set within the budget, if there are few enough to try them all.
inline std::optional<Nodes> fewest_strong_pairs(const Task& task, double budget, double work) {
  const double most = work / (strong_passes * pass_work(task.graph));
  const std::vector<Nodes> sets = full_sets(task, budget, most);
  if (sets.empty() || pairs_in(task.total_weight()) >= 0x1p53) return {};
  std::vector<double> values(sets.size());
  task.run.parallel(sets.size(), [&](std::size_t i, unsigned /*worker*/) {
    values[i] = strongly_connected.damage(task, sets[i]);
  });
  return sets[static_cast<std::size_t>(std::ranges::min_element(values) - values.begin())];
}

/// `weakly(task)` solves the problem without directions.
template <class Solve>
BudgetRecipe strong_recipe(const Task& task, double budget, Solve weakly) {
  BudgetRecipe recipe = budget_recipe(task, strongly_connected, budget, any_distance);
  const double work = strong_work(task);
  recipe.first = [&task, budget] {
    return within_budget(task.costs, quick_strong_order(task, infinity), budget);
  };
  recipe.open = [&task, budget, work, weakly](Incumbent& best) {
    by_nodes(task, [&](const Task& same) {
      best.offer(extended_by_prices(same, strongly_connected, {}, budget, work / 8));
    });
    offer_weak_answer(task, weakly, [&](const Nodes& found) {
      best.offer(within_budget(task.costs, found, budget));
    });
  };
  recipe.exact_within = [&task, work](double within, const Answer& /*known*/, double most) {
    return fewest_strong_pairs(task, within, std::min({2 * work, most, work_in_time(task) / 4}));
  };
  recipe.exact = [budget, exact = recipe.exact_within](const Answer& best) {
    return exact(budget, best, infinity);
  };
  recipe.work = [work] { return work; };
  recipe.bound = {};
  recipe.strategy = [budget](const Task& inner, const Answer& /*first*/, double /*work*/) {
    return std::make_unique<StrongBudget>(inner, budget);
  };
  recipe.finished = [&task](Nodes nodes) {
    task.run.try_in_time([&] {
      const Nodes order = finally_ordered(task, nodes, {.by_pairs = true});
      const std::vector<double> pairs = strongly_connected.curve(task, order);
      nodes = prefix_within(order, pairs, pairs.back());
    });
    return nodes;
  };
  return recipe;
}

}  // namespace unknit::detail
