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
#include "unknit/search/starting/greedy_starts.hpp"

namespace unknit::detail {

/// From too cold for walls to move, to so hot that small components melt into a giant one.
inline double draw_temperature(Random& random) {
  constexpr double coldest = 0.17;
  constexpr double hottest = 0.4;
  return random.between(coldest, hottest);
}

/// The spare nodes that heat takes up, as a share of the budget, on average.
inline double thermal_slack(double temperature) { return temperature / 4; }

/// Further over the budget than this share, greedy trimming does as well as annealing.
inline constexpr double most_slack = 0.3;

/// The better of a run's two sets once it is fitted to the budget, after exact swaps. Labels miss
/// what a removal splits off, so those still gain a per cent or two. `effort` is the run's.
inline Answer better_fit(const Task& task, const Annealed& annealed, double budget, Effort effort) {
  constexpr double swapping_share = 0.15;  // around a giant, each swap costs a pass
  Answer best = annealed.best;
  task.run.try_in_time([&] {
    if (best.value < infinity) best = trimmed(task, best.nodes, budget);
    if (Answer last = trimmed(task, annealed.last, budget); last.value <= best.value)
      best = std::move(last);
    Nodes nodes = topped_up(task, best, budget).nodes;
    swap_until_stable(task, nodes, budget, swapping_share * effort.work);
    best = topped_up(task, with_pairs(task, std::move(nodes)), budget);
  });
  return best;
}

struct Heating {
  double temperature;
  double slack;              // the run begins this share over the budget, and comes down to it
  double growth = infinity;  // the factor by which the largest component may grow
};

inline Answer anneal_within(const Task& task, Nodes from, double budget, Heating heating,
                            Effort effort) {
  from = trimmed(task, std::move(from), budget * (1 + heating.slack)).nodes;
  const double max_size = heating.growth * std::max<Weight>(task.without(from).largest(), 1);
  PairAnnealer annealer(task, from, budget, max_size, effort);
  return better_fit(task, annealer.run(heating.temperature, heating.slack), budget, effort);
}

/// Anneals a set that may be over the budget, and keeps the sizes of its parts if it can.
inline Answer brought_down(const Task& task, Nodes from, double budget, Effort effort) {
  Random random(task.seed, 10);
  const double temperature = draw_temperature(random);
  const double over = task.costs.total(from) / budget - 1;
  const double slack = std::clamp(over + thermal_slack(temperature), 0.0, most_slack);
  return anneal_within(task, std::move(from), budget, {temperature, slack, 1}, effort);
}

/// At a price, the pieces of a broken forest would melt into a giant. Their size holds them.
inline Answer anneal_forest(const Task& task, const Nodes& from, double budget, Effort effort) {
  Nodes fewer =
      refined(task.as_step(), from, {task.without(from).largest()}, after_bpd, effort).nodes;
  Answer answer = topped_up(task, trimmed(task, std::move(fewer), budget), budget);
  answer.origin = Origin::forest;
  return answer;
}

/// Hubs leave a giant component, if one can survive.
inline Answer annealed_hubs(const Task& task, double budget, Effort effort) {
  Random random(task.seed, 11);
  const double temperature = draw_temperature(random);
  return anneal_within(task, order_by_degree_for_cost(task), budget,
                       {temperature, random.between(0, most_slack)}, effort);
}

inline Answer anneal_fringe(const Task& task, const Nodes& from, double budget, Effort effort) {
  // A node of the fringe is worth less than half a removed one, so all is cooler here.
  const double temperature = Random(task.seed, 9).between(0.1, 0.35);
  return better_fit(task, FringeAnnealer(task, from, budget, effort).run(temperature), budget,
                    effort);
}

/// Anneals `free`, while the other nodes of `from` stay removed.
inline Nodes anneal_some(const Task& task, const Nodes& from, Nodes free, double budget,
                         Effort effort) {
  Nodes fixed;
  std::ranges::set_difference(distinct(from), distinct(free), std::back_inserter(fixed));
  const Reduction rest = induced(task, other_nodes(task.graph, fixed));
  free = rest.places_of(std::move(free));
  const Task inner = rest.task(task.run, task.seed);
  Random random(task.seed, 9);
  const double temperature = draw_temperature(random);
  const double slack = thermal_slack(temperature);
  budget = std::max(budget - task.costs.total(fixed), 0.0);
  Nodes nodes =
      rest.outward(anneal_within(inner, free, budget, {temperature, slack}, effort).nodes);
  nodes.insert(nodes.end(), fixed.begin(), fixed.end());
  return nodes;
}

/// Holds most of the nodes that two answers share, and anneals the others.
inline Answer anneal_differences(const Task& task, const Answer& first, const Answer& second,
                                 double budget, Effort effort) {
  constexpr double passes = 300;      // what is left is small, and settles quickly
  constexpr double most_freed = 0.4;  // of the shared nodes, which may all be wrong
  Random random(task.seed, 9);
  Pace pace(effort, task.run);
  const Nodes all = united(task.graph, first.nodes, second.nodes);
  Nodes shared;
  std::ranges::set_intersection(distinct(first.nodes), distinct(second.nodes),
                                std::back_inserter(shared));
  Answer best;
  task.run.try_in_time([&] {
    while (pace.going()) {
      const double freed = random.between(0, most_freed);
      Nodes free = all;
      std::erase_if(free, [&](NodeId v) {
        return std::ranges::binary_search(shared, v) && random.uniform() > freed;
      });
      if (free.empty()) return;
      const Effort each = pace.left().at_most(passes * pass_work(task.graph));
      Answer child =
          with_pairs(task, anneal_some(task.reseeded(random.next()), all, free, budget, each));
      if (best.value < infinity) {
        Answer both = fewer_pairs_of_both(task, best, child, budget);
        if (both.value < child.value) child = std::move(both);
      }
      if (child.value <= best.value && task.costs.spent(child.nodes).is_within(budget))
        best = std::move(child);
      pace.spend(each.work + 12 * pass_work(task.graph));
    }
  });
  return best;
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
    for (std::size_t fewer = 1; pace.going();) {
      Separation separation(task, best.nodes);
      const auto count = static_cast<double>(best.nodes.size());
      const double region = random.between(15, 80);  // removed nodes: as many as can be solved well
      const auto regions = static_cast<std::size_t>(std::max(count / region, 2.0));
      Nodes free;
      for (const Nodes& group : independent_groups(separation, regions / fewer + 1, random))
        free.insert(free.end(), group.begin(), group.end());
      if (static_cast<double>(free.size()) <= least_free * count) {
        fewer *= 2;
        if (fewer > regions / 2) return;
        continue;
      }
      const Effort each = pace.left().at_most(passes * pass_work(task.graph));
      const Nodes other = anneal_some(task.reseeded(random.next()), best.nodes, free, budget, each);
      Answer both = fewer_pairs_of_both(task, best, {0, other}, budget);
      if (both.value <= best.value) best = std::move(both);
      task.record_best(best.value);
      pace.spend(each.work + setting_up * pass_work(task.graph));
    }
  });
  return pace.work() == 0 ? Answer() : best;
}

}  // namespace unknit::detail
