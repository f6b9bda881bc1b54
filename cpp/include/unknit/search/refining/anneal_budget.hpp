// Whole attempts of annealing within a budget: from a set, to an answer that fits and spends it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <utility>

#include "unknit/search/refining/anneal_fringe.hpp"
#include "unknit/search/refining/anneal_pairs.hpp"
#include "unknit/search/refining/fit_budget.hpp"
#include "unknit/search/refining/recombine.hpp"

namespace unknit::detail {

/// From too cold for walls to move, to so hot that small components melt into a giant one.
inline double draw_temperature(Random& random) { return random.between(0.15, 0.45); }

/// The spare nodes that heat takes up, as a share of the budget, on average.
inline double thermal_slack(double temperature) { return temperature / 4; }

/// Further over the budget than this share, greedy trimming does as well as annealing.
inline constexpr double most_slack = 0.3;

inline Answer better_fit(const Task& task, const Annealed& annealed, double budget) {
  Answer best = annealed.best;
  for (const Nodes* nodes : {&annealed.best.nodes, &annealed.last}) {
    task.run.try_in_time([&] {
      Answer fitting = topped_up(task, trimmed(task, *nodes, budget), budget);
      if (fitting.value <= best.value) best = std::move(fitting);
    });
  }
  return best;
}

/// The run begins `slack` over the budget, and comes down to it.
inline Answer anneal_within(const Task& task, Nodes from, double budget, double temperature,
                            double slack, Effort effort) {
  from = trimmed(task, std::move(from), budget * (1 + slack)).nodes;
  return better_fit(task, PairAnnealer(task, from, budget, effort).anneal(temperature, slack),
                    budget);
}

/// Whether one component holds nearly all the pairs.
inline bool has_giant(const Task& task, const Answer& answer) {
  constexpr double nearly_all = 0.9;
  return static_cast<double>(pairs_among(task.without(answer.nodes).largest())) >
         nearly_all * answer.value;
}

inline Answer anneal_fringe(const Task& task, const Nodes& from, double budget, Effort effort) {
  // A node of the fringe is worth less than half a removed one, so all is cooler here.
  const Cooling cooling{Random(task.seed, 9).between(0.1, 0.35), 0.04};
  return better_fit(task, FringeAnnealer(task, from, budget, effort).anneal(cooling), budget);
}

/// Holds enough nodes fixed to split the graph into regions, anneals the others, and takes each
/// region from the old answer or the new. A gain in one region then outlives losses in the rest.
/// Gives no answer if the graph does not split, as where hubs touch every part.
inline Answer anneal_regions(const Task& task, Answer best, double budget, Effort effort) {
  constexpr double passes = 300;       // a region is small, and settles quickly
  constexpr double least_free = 0.15;  // of the removed nodes: with fewer, little can change
  constexpr double setting_up = 12;    // passes
  Random random(task.seed, 9);
  Pace pace(effort, task.run);
  task.run.try_in_time([&] {
    while (pace.going()) {
      Separation separation(task, best.nodes);
      const auto count = static_cast<double>(best.nodes.size());
      const double region = random.between(15, 80);  // removed nodes: as many as can be solved well
      const auto regions = static_cast<std::size_t>(std::max(count / region, 2.0));
      Nodes free;
      for (const Nodes& group : independent_groups(separation, regions, random))
        free.insert(free.end(), group.begin(), group.end());
      if (static_cast<double>(free.size()) <= least_free * count) return;
      Nodes fixed;
      std::ranges::set_difference(separation.separator(), distinct(free),
                                  std::back_inserter(fixed));
      const Reduction rest = induced(task, other_nodes(task.graph, fixed));
      for (NodeId& v : free) v = rest.place_of(v);
      const Effort each = pace.left().at_most(passes * pass_work(rest.graph));
      const Task inner = rest.task(task.run, random.next());
      const double temperature = draw_temperature(random);
      PairAnnealer annealer(inner, free, budget - task.costs.total(fixed), each);
      Nodes other = rest.outward(annealer.anneal(temperature, thermal_slack(temperature)).last);
      other.insert(other.end(), fixed.begin(), fixed.end());
      Answer both = fewer_pairs_of_both(task, best, {0, other}, budget);
      if (both.value <= best.value) best = std::move(both);
      task.record_best(best.value);
      pace.spend(each.work + setting_up * pass_work(task.graph));
    }
  });
  return pace.work() == 0 ? Answer() : best;
}

}  // namespace unknit::detail
