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
#include "unknit/search/refining/new_walls.hpp"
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

/// Of a node in a wall, or of any node while there is no wall.
inline double typical_cost(Separation& separation) {
  const Task& task = separation.task();
  const bool has_none = separation.separator().empty() && !task.costs.are_unit();
  return task.costs.typical(has_none ? all_nodes(task.graph) : separation.separator());
}

/// Splits large parts until the cost is about `aim`.
inline void split_parts(Separation& separation, double aim, Random& random, Pace& pace) {
  constexpr double least_share = 0.3;  // of one part's walls: less only cuts a corner off
  const Weight total = separation.task().total_weight();
  const double unit = typical_cost(separation);
  const double parts = pairs_in(total) / (separation.pairs() + 1);
  const double least = std::max(unit, least_share * separation.cost() / parts);
  while (aim - separation.cost() >= least && pace.going()) {
    const Terms terms{{.price = fair_price(separation, aim)}, aim - separation.cost()};
    if (!split_part(separation, terms, unit, total, random, pace)) return;
  }
}

/// Of the bands for one step of fitting. Most steps end after a few sweeps.
inline double fitting_width(Separation& separation, Pace& pace) {
  constexpr double sweep_share = 0.25;  // of the work left
  return affordable_width(sweep_share * pace.left().work,
                          separator_work(separation.task().graph, separation.separator()));
}

inline void shorten_walls(Separation& separation, double budget, Random& random, Pace& pace) {
  constexpr int steps = 16;
  double price = fair_price(separation, budget);
  // Many walls share a saving out, so the price need rise but little. One wall must bear it alone.
  const double rise = 1.2 + 3 / std::sqrt(static_cast<double>(find_walls(separation).size() + 1));
  for (int step = 0; step < steps && !separation.spent().is_within(budget); ++step) {
    Pace unhurried({infinity}, separation.task().run);
    price *= rise;
    move_walls(separation, {{.price = price}, 0, separation.cost() - budget},
               fitting_width(separation, pace), random, unhurried);
    pace.spend(unhurried.work());
  }
}

inline Answer fitted(Separation& separation, double budget, Random& random, Pace& pace) {
  constexpr int steps = 8;  // each halves the price
  const Task& task = separation.task();
  const double unit = typical_cost(separation);
  double price = fair_price(separation, budget) / 2;
  shorten_walls(separation, budget, random, pace);
  const auto spending = [&] { return Terms{{.price = price}, budget - separation.cost()}; };
  for (int step = 0; step < steps && spending().spare >= unit / 2 && pace.going();) {
    if (build_wall(separation, spending(), unit, random, pace)) continue;
    move_walls(separation, spending(), fitting_width(separation, pace), random, pace);
    price /= 2;
    ++step;
  }
  return topped_up(task, trimmed(task, separation.separator(), budget), budget);
}

}  // namespace unknit::detail
