// `auto` for outbreaks, by nodes or by edges.
//
// Every attempt ends by annealing a soft plan. They differ in where that starts: from nothing, from
// a cut, or from members of the population.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include "unknit/methods/immunisation.hpp"
#include "unknit/objectives/outbreaks.hpp"
#include "unknit/search/recipes/outbreak_cuts.hpp"
#include "unknit/search/refining/soft_plan.hpp"
#include "unknit/search/starting/knockout.hpp"

namespace unknit::detail {

/// So that each prefix is good for its cost: the reverse of putting back those of least merit, in
/// as many batches as a few judgements' work pays for.
inline Nodes ordered_by_savings(const Task& task, const Outbreaks& outbreaks, Nodes nodes) {
  constexpr double most_batches = 24;
  constexpr double least_draws = 100;  // of the judge, in the work of a batch
  const double work = 4 * outbreaks.counting_work(task);
  const double batches =
      std::clamp(std::floor(work / outbreaks.work_a_draw() / least_draws), 2.0, most_batches);
  const auto prices = outbreaks.pricing(task, nodes);
  std::size_t kept = nodes.size();
  for (auto batch = static_cast<int>(batches); batch-- > 0 && kept > 1;) {
    prices->scores(work / batches);
    const auto merit = [&](NodeId i) { return task.costs.per_cost(prices->price(i), i); };
    std::ranges::stable_sort(std::span(nodes).first(kept), std::greater(), merit);
    const double share = batch * batch / (batches * batches);
    const auto next = static_cast<std::size_t>(share * static_cast<double>(nodes.size()));
    for (const std::size_t least = std::min(next, kept - 1); kept > least;)
      prices->restore(nodes[--kept]);
  }
  return nodes;
}

class OutbreakStrategy final : public BudgetStrategy {
 public:
  /// `plain_cut` may be empty.
  OutbreakStrategy(const Outbreaks& outbreaks, double limit, Nodes plain_cut)
      : BudgetStrategy(outbreaks, limit), outbreaks_(outbreaks), plain_cut_(std::move(plain_cut)) {
    using Self = OutbreakStrategy;
    const auto explores = [](const Attempt& a) { return !a.is_last; };
    const Move cut{"cut a draw", call(&Self::from_draw), explores};
    starts = {
        {"from the best", call(&Self::from_best), [this](const Attempt&) { return is_alone_; }},
        {"from nothing", call(&Self::from_nothing), [this](const Attempt&) { return !is_alone_; }},
        {cut.name, cut.make, [this](const Attempt&) { return !is_alone_; }},
        {"from the plain cut", call(&Self::from_plain_cut),
         [this](const Attempt&) { return !is_alone_ && !plain_cut_.empty(); }}};
    starts.insert(starts.end(), 2, Move(starts[2]));
    moves = {{"reheat", call(&Self::reheated, false)},
             {"polish", call(&Self::polished)},
             {"cross", call(&Self::crossed), [](const Attempt& a) { return &a.mate != &a.parent; }},
             cut,
             {"swell", call(&Self::reheated, true), explores},
             {"splurge", call(&Self::splurged),
              [](const Attempt& a) { return !a.task.costs.are_equal(); }}};
  }

  Lengths plan(const Answer& /*best*/, double work) override {
    constexpr double draws = 3000;  // of the judge, in the work of an attempt that shows a basin
    const double telling = draws * outbreaks_.work_a_draw();
    is_alone_ = work < telling;
    if (is_alone_) return {2 * work, work, true};
    const double start = std::max(telling, work / 30);
    return {std::min(start, 0.15 * work), std::max(std::min(2 * start, work), work / 12)};
  }

  Nodes ordered(const Task& task, const Nodes& nodes) const override {
    return ordered_by_savings(task, outbreaks_, nodes);
  }

 private:
  static constexpr double warm = 0.14;  // the surest members of a start stay, and all others move

  Answer annealed(const Attempt& a, std::span<const Nodes> sets, SoftPlan::Heat heat) const {
    const double judging = std::min(outbreaks_.counting_work(a.task) / a.effort.work, 0.5);
    Nodes nodes = SoftPlan(a.task, budget, a.effort * (1 - judging)).annealed(sets, heat);
    const double value = outbreaks_.damage(a.task, nodes);
    return {.value = value,
            .nodes = std::move(nodes),
            .origin = heat.is_firm ? a.parent.origin : Origin::other};
  }

  Answer from_nothing(const Attempt& a) { return annealed(a, {}, {2.5 * warm}); }
  Answer from_plain_cut(const Attempt& a) { return annealed(a, {&plain_cut_, 1}, {0.7 * warm}); }
  Answer polished(const Attempt& a) {
    return annealed(a, {&a.parent.nodes, 1}, {0.4 * warm, true});
  }

  Answer from_best(const Attempt& a) {
    return annealed(a, {&a.parent.nodes, 1}, {0.45 * warm, a.parent.origin == Origin::cut});
  }

  Answer crossed(const Attempt& a) {
    return annealed(a, std::array{a.parent.nodes, a.mate.nodes}, {warm});
  }

  Answer reheated(const Attempt& a, bool swells) {
    const double factor = rough_power(1.5, Random(a.task.seed, 1).between(-1, 1));
    return annealed(a, {&a.parent.nodes, 1},
                    {swells ? warm : warm * factor, false, swells ? factor : 1});
  }

  Answer splurged(const Attempt& a) {
    return annealed(a, {&a.parent.nodes, 1}, {.temperature = warm, .splurges = true});
  }

  Answer from_draw(const Attempt& a) {
    constexpr double cutting = 0.3;
    Random random(a.task.seed, 1);
    const DenseDraw draw(a.task, 1.5 * rough_power(6, random.uniform()));
    const Nodes cut = draw.cut(a.task, budget, a.effort * (cutting / 2));
    return annealed(a.with(a.effort * (1 - cutting)), {&cut, 1}, {warm * random.between(0.4, 1)});
  }

  const Outbreaks& outbreaks_;
  Nodes plain_cut_;
  bool is_alone_ = false;  // one attempt has all the work and all threads
};

/// Returns `solve(recipe)`.
template <class Solve>
auto with_outbreak_recipe(const Task& task, double budget, Solve solve) {
  constexpr double second = 1.2e8;    // of work, in each lane
  constexpr double most_draws = 1e5;  // more change nothing that can be measured
  constexpr double judging = 0.015;   // of the work, for each set
  const Nodes strongest =
      within_budget(task.costs, strongest_first(task, most_within(task, budget), true), budget);
  const bool has_cases = !task.contagion->sources.empty();
  const Nodes first = has_cases ? ring_around_cases(task, budget, strongest) : strongest;
  Outbreaks outbreaks(task, strongest);
  const double plain = default_work(task.graph, has_structure(task));
  const double work =
      std::min(std::max(second, 0.55 * plain), most_draws * outbreaks.work_a_draw());
  const double in_time = 2 * usual_rate * task.run.seconds_left().value_or(infinity);
  const double planned = in_time < infinity ? std::min(in_time, std::sqrt(in_time * work)) : work;
  outbreaks.judge_within(judging * planned);

  Nodes plain_cut;
  BudgetRecipe recipe = budget_recipe(task, outbreaks, budget, any_distance);
  recipe.exact_within = [&](double within, const Answer& /*known*/, double /*work*/) {
    return knockout_winner(task, within, outbreaks.work_a_draw());
  };
  recipe.tiny = [&] { return recipe.exact_within(budget, {}, work); };
  recipe.first = [&] { return Nodes(first); };
  recipe.open = [&](Incumbent& best) {
    const auto offer = [&](const Nodes& cut) {
      const double value = outbreaks.damage(task, cut);
      if (plain_cut.empty() || value < best.answer().value) plain_cut = cut;
      best.offer(Answer{.value = value, .nodes = cut, .origin = Origin::cut});
    };
    if (has_cases) {
      best.offer(strongest);
      offer(first);
    }
    const bool has_time = 8 * plain < in_time;
    if (task.contagion->chances.are_all_one() || (has_time && !has_cases)) {
      offer(task.run.inner_call([&] { return search_sure_cut(task, budget); }).answer);
    } else if (has_time && has_cases) {
      const Run::Subtask quiet(task.run);
      offer(
          as_if_sure(task, [&](const Task& sure) { return cut_off_quickly(sure, budget, plain); }));
    }
  };
  recipe.work = [work] { return work; };
  recipe.bound = {};
  recipe.strategy = [&](const Task& /*inner*/, const Answer& /*first*/, double /*work*/) {
    return std::make_unique<OutbreakStrategy>(outbreaks, budget, plain_cut);
  };
  recipe.trusts_values = true;
  recipe.finished = [&](Nodes nodes) {
    Run unwatched({.threads = 1});
    if (has_cases) nodes = within_reach(task.under(unwatched), std::move(nodes));
    task.run.try_in_time([&] { nodes = ordered_by_savings(task.reseeded(0), outbreaks, nodes); });
    return nodes;
  };
  return solve(recipe);
}

inline Nodes search_outbreak(const Task& task, double budget) {
  const Contagion& contagion = *task.contagion;
  const bool counts_pairs = !task.graph.directed() && contagion.weights.empty() &&
                            (task.links != nullptr || task.costs.are_equal());
  if (contagion.chances.are_all_one() && (counts_pairs || !contagion.sources.empty()))
    return search_sure_cut(task, budget);
  return with_outbreak_recipe(task, budget,
                              [&](const BudgetRecipe& recipe) { return search(task, recipe); });
}

inline Orders search_outbreak_curve(const Task& task, double limit) {
  return with_outbreak_recipe(
      task, limit, [&](const BudgetRecipe& recipe) { return search_curve(task, recipe, limit); });
}

}  // namespace unknit::detail
