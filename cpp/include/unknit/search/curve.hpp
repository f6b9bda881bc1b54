// What every budget up to a limit buys, from one search.
//
// One strategy visits budget after budget, and keeps its hierarchy and its archive. Each visit
// starts from the best that is known for its budget. What it finds is ordered and extended
// greedily, so that it offers an answer to the budgets around it too. The next visit goes where the
// curve falls furthest between two that have been made.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "unknit/search/archive.hpp"
#include "unknit/search/budget_strategy.hpp"
#include "unknit/search/engine.hpp"

namespace unknit::detail {

/// The prefixes of some orders that nothing beats on cost and damage.
struct Curve {
  struct Point {
    double cost;
    double damage;
    std::size_t order;
    std::size_t size;
  };

  /// `damages` are those after 0, 1, ... removals.
  void offer(const Costs& costs, Answer order, std::span<const double> damages) {
    Spent spent;
    for (std::size_t size = 0; size < damages.size(); ++size) {
      if (size > 0) spent += costs(order.nodes[size - 1]);
      points.push_back({spent.value(), damages[size], orders.size(), size});
    }
    orders.push_back(std::move(order));
    std::ranges::sort(points, {}, [](const Point& point) {
      return std::tuple(point.cost, point.damage, point.size, point.order);
    });
    keep_unbeaten(points, &Point::damage);
  }

  Answer within(double budget) const {
    const Point& point = last_within<Point>(points, budget);
    Answer answer = orders[point.order];
    answer.value = point.damage;
    answer.nodes.resize(point.size);
    return answer;
  }

  /// As far as each is of use.
  std::vector<Nodes> trimmed_orders() const {
    std::vector<std::size_t> sizes(orders.size());
    for (const Point& point : points) sizes[point.order] = point.size;
    std::vector<Nodes> result;
    for (std::size_t i = 0; i < orders.size(); ++i)
      result.emplace_back(orders[i].nodes).resize(sizes[i]);
    return result;
  }

  std::vector<Answer> orders;
  std::vector<Point> points;  // costs rise from 0, and damages fall
};

/// A recipe for a budget. Its strategy is a `BudgetStrategy`.
struct BudgetRecipe : Recipe {
  const Objective& objective;

  /// As `exact`, for any budget and within about this work.
  std::function<std::optional<Nodes>(double budget, const Answer& known, double work)> exact_within;
};

class CurveSearch {
 public:
  CurveSearch(const Searcher& searcher, const Objective& objective, double limit)
      : task_(searcher.task()),
        objective_(objective),
        strategy_(dynamic_cast<BudgetStrategy&>(*searcher.strategy())),
        members_(task_, strategy_, searcher.first()),
        limit_(limit) {}

  Curve curve;

  /// `work` is that of a call for one budget.
  void search(const std::vector<Nodes>& known, double work) {
    constexpr double calls = 3.5;        // with ordering and measuring, the time of five
    constexpr double visit_passes = 40;  // of a visit: a cut, and a move to follow
    constexpr double racing = 0.4;       // of the visits: by then there are cuts at every scale
    Run& run = task_.run;
    const double began = run.seconds();
    for (const Nodes& nodes : known) offer({0, nodes}, limit_, work / 10);
    const double seconds_an_order = (run.seconds() - began) / static_cast<double>(known.size()) / 2;
    const double least =
        visit_passes * pass_work(task_.graph) + 3 * objective_.counting_work(task_);
    const double budgets = limit_ / task_.costs.typical(removable(task_));
    const double visits =
        std::clamp(std::floor(calls * work / least), 4.0, 4 + std::min(2 * budgets, 150.0));
    // With a time limit it goes round again, each time with twice the work.
    for (double each = calls * work / visits;; each *= 2, visited_.clear()) {
      for (double done = 0; done < visits; ++done) {
        const double left = run.seconds_left().value_or(infinity) -
                            seconds_an_order * static_cast<double>(curve.orders.size());
        if (left <= 0) return run.use_up_time();
        run.check();
        const double wanted = done == 0 ? std::max(each, work / 2) : each;
        visit({std::min(wanted, fastest_rate * left / 4), left / 2}, done < racing * visits);
        run.record_fraction(done / visits);
      }
      if (!run.seconds_left()) return;
    }
  }

 private:
  void offer(Answer answer, double until, double work) {
    answer.nodes = strategy_.ordered(task_, std::move(answer.nodes));
    if (task_.costs.total(answer.nodes) < until)
      answer.nodes = strategy_.extended(task_, std::move(answer.nodes), until, work);
    const std::vector<double> damages = objective_.curve(task_, answer.nodes);
    curve.offer(task_.costs, std::move(answer), damages);
  }

  /// The budget to visit, and the next above it that has been.
  std::pair<double, double> next_budget() {
    const auto damage = [&](double budget) {
      return 1 + last_within<Curve::Point>(curve.points, budget).damage;
    };
    const double top = curve.points.back().damage > 0 ? limit_ : curve.points.back().cost;
    std::tuple<double, double, double> best(0, top, top);
    for (std::size_t i = 0; i < visited_.size(); ++i) {
      const double low = i > 0 ? visited_[i - 1] : 0;
      const double high = std::min(visited_[i], top);
      const double middle = is_whole_ ? std::floor((low + high) / 2) : (low + high) / 2;
      const double fall = damage(low) / damage(high) * (1 + (high - low) / top);
      if (middle > low) best = std::max(best, {fall, middle, high});
    }
    const auto [fall, budget, above] = best;
    if (fall == 0) visited_.clear();
    visited_.insert(std::ranges::lower_bound(visited_, budget), budget);
    return {budget, above};
  }

  void visit(Effort effort, bool races) {
    const auto [budget, above] = next_budget();
    const Answer known = curve.within(strategy_.budget = budget);
    if (budget == 0) return;
    for (const double more : {random_.between(1, 1.5), random_.between(1.5, 4)})
      strategy_.remember(curve.within(more * budget + 1));
    members_.start_again(known);
    members_.stage(effort, races);
    if (members_.best().value < known.value) offer(members_.best(), above, effort.work / 10);
  }

  const Task& task_;
  const Objective& objective_;
  BudgetStrategy& strategy_;
  Population members_;
  double limit_;
  Random random_{task_.seed, 12};
  bool is_whole_ = std::ranges::all_of(
      removable(task_), [&](NodeId v) { return task_.costs(v) == std::floor(task_.costs(v)); });
  std::vector<double> visited_;  // in rising order
};

/// The task does not report.
inline Orders search_curve(const Task& task, const BudgetRecipe& recipe, double limit) {
  Run& run = task.run;
  Orders found{{recipe.first()}, task.costs.are_unit() ? 0.0 : -1};
  if (task.start != nullptr) found.orders.push_back(recipe.mended(*task.start));
  run.try_in_time([&] {
    run.phase("searching");
    const Run::Subtask quiet(run);
    const double work = recipe.work();
    Incumbent best(task, found.orders[0], recipe.value);
    // The separate calls prove a budget of 3 even where that takes seconds.
    for (Answer known{recipe.value(task, {})}; task.costs.are_unit() && found.proven < limit;) {
      const auto nodes = recipe.exact_within(found.proven + 1, known, limit > 3 ? work : infinity);
      if (!nodes) break;
      known = {recipe.value(task, found.orders.emplace_back(*nodes)), *nodes};
      found.proven = known.value > 0 ? found.proven + 1 : limit;
    }
    if (found.proven >= limit) return;
    best.measure();
    recipe.open(best);
    found.orders.push_back(best.nodes());
    if (!can_search(task, work)) return run.seconds_left() ? run.use_up_time() : void();
    const Searcher searcher(task, recipe, best.answer(), work);
    if (searcher.strategy() == nullptr) return;
    std::vector<Nodes> known{searcher.first().nodes};
    if (task.start != nullptr) known.push_back(searcher.inward(found.orders[1]));
    CurveSearch search(searcher, recipe.objective, limit);
    run.try_in_time([&] { search.search(known, work); });
    for (const Nodes& order : search.curve.trimmed_orders()) {
      if (!order.empty()) found.orders.push_back(recipe.completed(searcher.outward(order)));
    }
  });
  return found;
}

}  // namespace unknit::detail
