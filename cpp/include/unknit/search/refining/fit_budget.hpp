// Brings a separator to a budget. Over it, walls are shortened or taken down, at a rising price for
// pairs. Under it, new walls are built and old ones moved, at a falling price. What is then left
// goes to single nodes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "unknit/methods/greedy.hpp"
#include "unknit/search/refining/near_the_cut.hpp"
#include "unknit/steps/restore_cheapest.hpp"

namespace unknit::detail {

/// `nodes` cut down to the budget, with the pairs that they leave.
inline Answer trimmed(const Task& task, Nodes nodes, double budget) {
  Components components = task.without(nodes);
  restore_cheapest(components, nodes, task.costs, budget, task.seed, task.run);
  return {static_cast<double>(components.connected_pairs()), std::move(nodes)};
}

/// An answer within the budget, with the rest of that spent: greedily for a few passes, then on
/// hubs.
inline Answer topped_up(const Task& task, Answer answer, double budget) {
  constexpr double passes = 4;  // what is left is worth little
  if (answer.value == 0 || (task.costs.are_unit() && task.costs.total(answer.nodes) >= budget))
    return answer;
  const auto gives_up = [&](double work, double /*share_spent*/) {
    return work > passes * pass_work(task.graph);
  };
  answer.nodes = remove_greedily(task, std::move(answer.nodes), budget, true, gives_up);
  answer.value = static_cast<double>(task.without(answer.nodes).connected_pairs());
  return answer;
}

/// The price at which a separator is about right. On a mesh the pairs go with the inverse square of
/// the cost.
inline double fair_price(const Separation& separation, double budget) {
  return 2 * std::max(separation.pairs(), 1.0) / std::max(separation.cost(), budget / 2);
}

/// The best new wall around a random node of a large part, in a band of about `size`.
inline Change new_wall(Separation& separation, const Terms& terms, double unit, double size,
                       Random& random, Pace& pace) {
  constexpr int draws = 6;            // the largest of so many parts, each drawn by its size
  constexpr double most_of_it = 0.7;  // past a half, so that the band holds even cuts
  const Task& task = separation.task();
  std::pair<Weight, NodeId> largest(0, 0);
  for (int i = 0; i < draws; ++i) {
    const NodeId v = random.below(task.graph.num_nodes());
    if (separation.part(v) != Separation::removed &&
        separation.load(separation.part(v)) > largest.first)
      largest = {separation.load(separation.part(v)), v};
  }
  const auto [load, seed] = largest;
  pace.spend(100);
  if (load == 0) return {};
  Band band = separation.band({seed}, size, most_of_it, 0);
  const NodeId source = band.place_of(seed);
  const NodeId sink = band.inside(separation.part(seed));
  if (sink == no_node) return {};
  band.depths.resize(band.graph.num_nodes());
  auto work = static_cast<std::size_t>(band_passes * pass_work(band.graph));
  const auto cut = best_cut(band.task(task.run, 0), band, {source, sink}, band.depths, terms,
                            static_cast<double>(pairs_among(load)), 0, unit, work);
  pace.spend(work);
  return cut ? Change(std::move(band), *cut, task.run) : Change();
}

/// Builds the best of a few new walls, if any is worth its cost.
inline bool build_wall(Separation& separation, const Terms& terms, double unit, Random& random,
                       Pace& pace) {
  constexpr int tries = 4;        // most seeds are far from any narrow place
  constexpr double passes = 400;  // over its band, that the work left must pay for
  Change best;
  for (int i = 0; i < tries && pace.going(); ++i) {
    const double size = pace.left().work / passes * random.between(0.2, 1.8);
    Change change = new_wall(separation, terms, unit, size, random, pace);
    if (terms.worth(change.cost, change.pairs) < terms.worth(best.cost, best.pairs))
      best = std::move(change);
  }
  separation.apply(best);
  return !best.roots.empty();
}

/// Calls `on_step()` after each step that leaves the separator over the budget.
template <class OnStep>
Answer fitted(Separation& separation, double budget, Random& random, Pace& pace, OnStep on_step) {
  constexpr int steps = 8;              // each doubles or halves the price
  constexpr double sweep_share = 0.25;  // of the work left: most steps end after a few sweeps
  const Task& task = separation.task();
  const double unit = task.costs.typical(separation.separator());
  const double fair = fair_price(separation, budget);
  const auto width = [&] {
    return affordable_width(sweep_share * pace.left().work,
                            separator_work(task.graph, separation.separator()));
  };
  double price = fair;
  // Many walls share a saving out, so the price need rise but little. One wall must bear it alone.
  const double rise = 1.2 + 3 / std::sqrt(static_cast<double>(find_walls(separation).size() + 1));
  for (int step = 0; step < 2 * steps && !separation.spent().is_within(budget); ++step) {
    Pace unhurried({infinity}, task.run);
    price *= rise;
    move_walls(separation, {{.price = price}, 0, separation.cost() - budget}, width(), random,
               unhurried);
    pace.spend(unhurried.work());
    if (!separation.spent().is_within(budget)) on_step();
  }
  const auto spending = [&] { return Terms{{.price = price}, budget - separation.cost()}; };
  price = fair / 2;
  for (int step = 0; step < steps && spending().spare >= unit / 2 && pace.going();) {
    if (build_wall(separation, spending(), unit, random, pace)) continue;
    move_walls(separation, spending(), width(), random, pace);
    price /= 2;
    ++step;
  }
  return topped_up(task, trimmed(task, separation.separator(), budget), budget);
}

}  // namespace unknit::detail
