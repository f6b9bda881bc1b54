// `auto` for a supply, within a budget or down to a limit. Branch and bound settles most cases at
// once. Where it does not, a search gives it a better answer to beat, and it goes on.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/search/curve.hpp"
#include "unknit/search/recipes/supply_strategy.hpp"

namespace unknit::detail {

/// A second or two, which proves nearly every budget on a grid of ten thousand nodes.
inline constexpr double proving_work = 4e8;

/// Of each lane, in a search that needs a few dozen cuts.
inline double thorough_work(const Task& task) {
  constexpr double passes = 20'000;
  return std::max(default_work(task.graph, true),
                  std::min(passes * pass_work(task.graph), proving_work / 2));
}

/// The branch and bound over the whole graph, between the steps of a recipe.
class WholeSearch {
 public:
  WholeSearch(const Task& task, Aim aim) : task_(task), aim_(aim) {}

  void open(Incumbent& best) {
    Run& run = task_.run;
    const bool has_sources = !task_.supply->sources.empty();
    const double least = has_sources ? supplied.damage(task_, around_sources(task_)) : 0;
    if (!aim_.most_reached && best.answer().value <= least) return run.prove();
    if (!aim_.most_reached && task_.reports) run.record_bound(least);
    if (aim_.most_reached && *aim_.most_reached <= least)  // one minimum cut
      return go_on(best, std::max(10 * passes_to_branch * pass_, proving_work));
    const double in_time = usual_rate * run.seconds_left().value_or(0) / 2;
    const double work = std::max(share * work_, std::min(passes_to_branch * pass_, in_time));
    if (passes_to_bound * pass_ > work) return;
    if (5 * passes_to_branch * pass_ < work) return go_on(best, work);
    Answer other = best.answer();
    run.parallel(2, [&](std::size_t lane, unsigned /*worker*/) {
      if (lane == 0) return go_on(best, work);
      if (run.proven()) return;
      const Task step = task_.as_step();
      strategy_ = std::make_unique<SupplyStrategy>(step, aim_);
      Population members(step, *strategy_, other);
      members.stage({share / 2 * work_});
      other = members.best();
    });
    if (!run.proven()) best.offer(std::move(other));
  }

  /// What is left for each lane of the search.
  double work() const { return search_ ? (1 - share) * work_ : work_; }

  /// With `joins`, the branch and bound goes on between its rounds.
  std::unique_ptr<Strategy> strategy(bool joins) {
    if (!strategy_) strategy_ = std::make_unique<SupplyStrategy>(task_, aim_);
    strategy_->whole = joins && search_ ? &*search_ : nullptr;
    return std::move(strategy_);
  }

  /// With `proves`, until it has a proof.
  void close(Incumbent& best, bool proves) {
    constexpr double passes = 3000;  // fewer seldom finish what the first have not
    task_.run.phase("proving");
    if (proves || passes * pass_ < proving_work) go_on(best, proves ? infinity : proving_work);
  }

 private:
  void go_on(Incumbent& best, double work) {
    if (!search_) search_.emplace(task_, worth_removing(task_), CostSteps(task_), aim_);
    Pace pace({work}, task_.run);
    const bool is_done = search_->search(best.answer(), pace);
    if (task_.reports) task_.run.record_bound(search_->bound());
    best.offer(search_->best());
    if (is_done) task_.run.prove();
  }

  static constexpr double share = 0.65;  // of the work, for its first go

  const Task& task_;
  Aim aim_;
  double work_ = default_work(task_.graph, true);
  std::unique_ptr<SupplyStrategy> strategy_;
  double pass_ = network_work(task_, pass_work(task_.graph));
  std::optional<PoolSearch> search_;
};

inline BudgetRecipe supply_recipe(const Task& task, Aim aim, bool proves) {
  const auto whole = std::make_shared<WholeSearch>(task, aim);
  const auto mended = [&task, aim](Nodes start) {
    if (!aim.most_reached) return within_budget(task.costs, std::move(start), aim.budget);
    if (supplied.damage(task, start) > *aim.most_reached)
      std::ranges::copy(around_sources(task), std::back_inserter(start));
    return needed(task, distinct(std::move(start)), aim.most_reached);
  };
  const Recipe recipe{
      .value = [aim](const Task& on, const Nodes& nodes) { return aim.answer(on, nodes).value; },
      .tiny = [] { return std::optional<Nodes>(); },
      .first =
          [&task, aim, mended] {
            if (aim.most_reached) return mended({});
            const Nodes cut = around_sources(task);
            const bool is_paid = !cut.empty() && task.costs.spent(cut).is_within(aim.budget);
            return is_paid ? cut : heaviest_within(task, aim.budget);
          },
      .mended = mended,
      .open = [whole](Incumbent& best) { whole->open(best); },
      .work = [whole] { return whole->work(); },
      .strategy = [whole](const Task& inner, const Answer& /*first*/,
                          double /*work*/) { return whole->strategy(inner.reports); },
      .close = [whole, proves](Incumbent& best) { whole->close(best, proves); },
      .finished =
          [&task, aim](Nodes nodes) {
            Run unwatched({.threads = 1});
            return needed(task.under(unwatched), std::move(nodes), aim.most_reached);
          }};
  return {recipe, supplied, {}};
}

/// As a step of another search: by branch and bound if the work pays for that, and else by a few
/// moves.
inline Nodes cut_off_quickly(const Task& task, double budget, double work) {
  const Aim aim{budget};
  Answer best = aim.answer(task, {});
  if (2 * passes_to_bound * network_work(task, pass_work(task.graph)) < work) {
    PoolSearch whole(task, worth_removing(task), CostSteps(task), aim);
    Pace pace({work}, task.run);
    if (whole.search(best, pace)) return needed(task, whole.best().nodes);
    best = whole.best();
  }
  SupplyStrategy strategy(task, aim);
  Population members(task, strategy, std::move(best));
  members.stage({work / 4});
  return needed(task, members.best().nodes);
}

/// Solves each budget at which the answer changes, for as long as `most_work` lasts. `solve` gives
/// an answer, and whether it is proven. The budgets are in ranges, and each is solved from its top
/// down.
template <class Solve>
Orders solved_in_turn(const Task& task, double limit, double most_work, Solve solve) {
  constexpr double most_ranges = 64;
  constexpr std::size_t batch = 4;
  const CostSteps steps(task);
  const double top =
      std::min(steps.within(limit), steps.in_steps(task.costs.total(removable(task))));
  const double ranges = steps.are_whole() ? std::min(top, most_ranges) : top > 0 ? most_ranges : 0;
  const auto end_of = [&](std::size_t range) {
    const double end = top * (static_cast<double>(range) / std::max(ranges, 1.0));
    return steps.are_whole() ? std::round(end) : end;
  };
  Orders found;
  bool is_unbroken = true;
  for (std::size_t first = 0; static_cast<double>(first) <= ranges && most_work > 0;
       first += batch) {
    std::vector<Orders> parts(std::min(batch, static_cast<std::size_t>(ranges) + 1 - first));
    std::vector<double> works(parts.size());
    task.run.parallel(parts.size(), [&](std::size_t i, unsigned /*worker*/) {
      Pace pace({most_work < infinity ? std::min(most_work, proving_work) : infinity}, task.run);
      const double below = first + i > 0 ? end_of(first + i - 1) : -0x1p-1074;
      bool is_proven = true;
      task.run.try_in_time([&] {
        for (double budget = end_of(first + i); budget > below && is_proven;) {
          is_proven = solve(steps.in_cost(budget), pace, parts[i].orders.emplace_back());
          const double cost = steps.in_steps(task.costs.total(parts[i].orders.back()));
          budget = steps.are_whole() || cost == 0 ? cost - 1 : cost * (1 - 0x1p-46);
        }
        if (is_proven) parts[i].proven = steps.in_cost(end_of(first + i));
      });
      works[i] = static_cast<double>(pace.work());
    });
    for (std::size_t i = 0; i < parts.size(); ++i) {
      std::ranges::move(parts[i].orders, std::back_inserter(found.orders));
      is_unbroken = is_unbroken && parts[i].proven >= 0;
      if (is_unbroken)
        found.proven = static_cast<double>(first + i) < ranges ? parts[i].proven : limit;
      most_work -= works[i];
    }
  }
  return found;
}

inline Orders supply_tradeoff(const Task& task, double limit, bool proves) {
  constexpr double calls = 3;
  const double pass = network_work(task, pass_work(task.graph));
  const double in_time = usual_rate * task.run.seconds_left().value_or(infinity);
  const double work = task.run.seconds_left() ? in_time : proves ? infinity : calls * proving_work;
  Orders found;
  if (passes_to_branch * pass < work / 4) {
    task.run.phase("searching");
    const Nodes pool = worth_removing(task);
    const CostSteps steps(task);
    const Answer nothing = Aim().answer(task, {});
    found = solved_in_turn(task, limit, work, [&](double budget, Pace& pace, Nodes& nodes) {
      PoolSearch search(task, pool, steps, {budget});
      const bool is_proven = search.search(nothing, pace);
      nodes = needed(task, search.best().nodes);
      pace.spend(4 * pass);
      return is_proven;
    });
  }
  if (found.proven >= limit) return found;
  return search_curve(task, supply_recipe(task, {limit}, false), limit, std::move(found));
}

}  // namespace unknit::detail
