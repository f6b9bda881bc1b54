// What every budget up to a limit buys, from one search.
//
// One strategy visits budget after budget, and keeps its hierarchy and its archive. Each visit
// starts from the best that is known for its budget. What it finds is ordered and extended
// greedily, so that it offers an answer to the budgets around it too. The next visit goes where the
// curve falls furthest between two that have been made. The last and longest go to the cliffs,
// where a plan that is a little cheaper matters most.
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

  /// As `exact`, for any budget and within about this work. It may be left out.
  std::function<std::optional<Nodes>(double budget, const Answer& known, double work)> exact_within;
};

inline bool has_whole_costs(const Task& task) {
  const auto is_whole = [&](NodeId v) { return task.costs(v) == std::floor(task.costs(v)); };
  return task.costs.are_unit() || std::ranges::all_of(removable(task), is_whole);
}

class CurveSearch {
 public:
  CurveSearch(const Searcher& searcher, const Objective& objective, double limit, double proven)
      : task_(searcher.task()),
        objective_(objective),
        strategy_(dynamic_cast<BudgetStrategy&>(*searcher.strategy())),
        members_(task_, strategy_, searcher.first()),
        limit_(limit),
        proven_(proven) {}

  Curve curve;

  /// `work` is that of a call for one budget.
  void search(const std::vector<Nodes>& known, double work) {
    constexpr double calls = 2.2;  // with the cliffs, ordering and measuring, the time of five
    constexpr double visit_passes = 40;  // of a visit: a cut, and a move to follow
    constexpr double racing = 0.4;       // of the visits: by then there are cuts at every scale
    constexpr double cliffs = 5;
    constexpr double a_cliff = 0.3;  // of a call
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
    for (;; work *= 2, visited_.clear(), cliffs_.clear()) {
      for (int done = 0; done < visits + cliffs; ++done) {
        const double left = run.seconds_left().value_or(infinity) -
                            seconds_an_order * static_cast<double>(curve.orders.size());
        if (left <= 0) return run.use_up_time();
        run.check();
        const bool is_cliff = done >= visits;
        const double share = std::max(is_cliff || done == 0 ? a_cliff : 0, calls / visits);
        visit(is_cliff ? next_cliff() : next_budget(),
              {std::min(share * work, fastest_rate * left / 4), left / 2},
              is_cliff || done < racing * visits);
        run.record_fraction(done / (visits + cliffs));
      }
      if (!run.seconds_left()) return;
    }
  }

 private:
  void offer(Answer answer, double until, double work) {
    answer.nodes = strategy_.ordered(task_, answer.nodes);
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

  /// The budget just short of the greatest fall, unless that has been tried often, and the fall's
  /// own.
  std::pair<double, double> next_cliff() {
    constexpr double short_of = 0.97;
    std::tuple<double, double, double> best(0, 0, 0);
    for (std::size_t i = 1; i < curve.points.size(); ++i) {
      const auto& [cost, damage, order, size] = curve.points[i];
      const double fall = curve.points[i - 1].damage - damage;
      const double budget = is_whole_ ? std::floor(short_of * cost) : short_of * cost;
      const auto tries = static_cast<double>(1 + std::ranges::count(cliffs_, budget));
      if (budget > proven_)
        best = std::max(best, {fall * fall / (fall + damage) / (tries * tries), budget, cost});
    }
    return {cliffs_.emplace_back(std::get<1>(best)), std::get<2>(best)};
  }

  void visit(std::pair<double, double> range, Effort effort, bool races) {
    const auto [budget, above] = range;
    const Answer known = curve.within(strategy_.budget = budget);
    if (budget <= std::max(proven_, 0.0)) return;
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
  double proven_;
  Random random_{task_.seed, 12};
  bool is_whole_ = has_whole_costs(task_);
  std::vector<double> cliffs_;
  std::vector<double> visited_;  // in rising order
};

/// The task does not report. `found` is what is known already.
inline Orders search_curve(const Task& task, const BudgetRecipe& recipe, double limit,
                           Orders found = {}) {
  Run& run = task.run;
  const auto is_free = [&](NodeId v) { return task.costs(v) == 0; };
  const bool has_free = !task.costs.are_unit() && std::ranges::any_of(removable(task), is_free);
  std::vector<Nodes> known{recipe.first()};
  if (task.start != nullptr) known.push_back(recipe.mended(*task.start));
  if (!found.orders.empty()) known.push_back(found.orders.back());
  found.orders.insert(found.orders.end(), known.begin(), known.end());
  found.proven = std::max(found.proven, has_free ? -1.0 : 0);
  run.try_in_time([&] {
    run.phase("searching");
    const Run::Subtask quiet(run);
    const double work = recipe.work();
    Incumbent best(task, known[0], recipe.value);
    // The separate calls prove a budget of 3 even where that takes seconds.
    constexpr double most_proven = 12;
    const double provable =
        recipe.exact_within && has_whole_costs(task) ? std::min(limit, most_proven) : -1;
    for (Answer less{provable > 0 ? recipe.value(task, {}) : 0};
         provable > 0 && found.proven + 1 <= provable;) {
      const auto nodes = recipe.exact_within(found.proven + 1, less, limit > 3 ? work : infinity);
      if (!nodes) break;
      less = {recipe.value(task, found.orders.emplace_back(*nodes)), *nodes};
      found.proven = less.value > 0 ? found.proven + 1 : limit;
    }
    if (found.proven >= limit) return;
    best.measure();
    run.inner_call([&] {  // a proof for the limit is none for the curve
      recipe.open(best);
      return 0;
    });
    found.orders.push_back(best.nodes());
    if (!can_search(task, work)) return run.seconds_left() ? run.use_up_time() : void();
    const Searcher searcher(task, recipe, best.answer(), work);
    if (searcher.strategy() == nullptr) return;
    known[0] = best.nodes();
    for (Nodes& nodes : known) nodes = searcher.inward(nodes);
    CurveSearch search(searcher, recipe.objective, limit, found.proven);
    run.try_in_time([&] { search.search(known, work); });
    for (const Nodes& order : search.curve.trimmed_orders()) {
      if (!order.empty()) found.orders.push_back(recipe.completed(searcher.outward(order)));
    }
  });
  return found;
}

}  // namespace unknit::detail
