// Improves an order by steps on branches, each drawn in proportion to its share of the area.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>

#include "unknit/search/cutting/overlay.hpp"
#include "unknit/search/refining/anneal_order.hpp"
#include "unknit/search/starting/dissect.hpp"

namespace unknit::detail {

/// `first`, the start of an order, annealed. All the other nodes are contracted.
inline Nodes annealed_window(const Task& task, const Nodes& first, OrderAnnealer::Area area,
                             double temperature, Effort effort) {
  constexpr double cooling = 20;  // by this factor, after which no place but the best is drawn
  const Band band = Separation(task, first).band(first, 0);
  const Task within = band.task(task.run, task.seed);
  return band.outward(OrderAnnealer(within, band.places_of(first), area, effort)
                          .run({temperature, temperature / cooling}));
}

/// An order that owes nothing to any cut.
inline Nodes greedy_order(const Task& task) {
  if (task.links == nullptr) return order_by_degree_for_cost(task);
  const Nodes edges = removable(task);
  return joined_order(task, task.without(edges), edges, static_cast<Joining>(task.seed % 3));
}

class Reorderer {
 public:
  Reorderer(const Task& task, Nesting& nesting, Effort effort)
      : task_(task), nesting_(nesting), random_(task.seed), pace_(effort, task.run) {}

  void improve() {
    // Dissecting finds other walls, a pivot better ones of the same kind, a window their best
    // order.
    constexpr double dissecting = 0.15;
    constexpr double pivoting = 0.5;
    constexpr double from_the_top = 0.1;  // a draw by size seldom hits the first node
    constexpr double overhead = 2000;     // of a step, however small its branch
    const Nodes& sizes = nesting_.sizes();
    while (pace_.going()) {
      const auto top = static_cast<NodeId>(std::ranges::max_element(sizes) - sizes.begin());
      const NodeId root = random_.uniform() < from_the_top ? top : draw_by_size(sizes);
      const Branch branch(task_, nesting_.below(root), sizes);
      pace_.spend(overhead + task_.num_choices() + 2 * pass_work(branch.graph));
      if (branch.order.size() < 3) continue;
      const Task task = branch.task(task_.run, random_.next());
      const double draw = random_.uniform();
      const bool pivots = draw < dissecting + pivoting || task.links != nullptr;
      const Reordering other = draw < dissecting ? dissected(task, branch)
                               : pivots          ? with_pivot_refined(task, branch)
                                                 : with_window_annealed(task, branch);
      nesting_.offer(branch, other);
    }
  }

 private:
  NodeId draw_by_size(const Nodes& sizes) {
    std::uint64_t at = random_.below(std::accumulate(sizes.begin(), sizes.end(), std::uint64_t{0}));
    const auto found = std::ranges::find_if(
        sizes, [&](Weight size) { return std::exchange(at, at - size) < size; });
    return static_cast<NodeId>(found - sizes.begin());
  }

  /// Half of what is left at most, unless that is under a quarter of `work`.
  Effort take(double work) {
    const Effort left = pace_.left();
    const Effort effort = left.at_most(std::min(work, std::max(left.work / 2, work / 4)));
    pace_.spend(effort.work);
    return effort;
  }

  Reordering dissected(const Task& task, const Branch& branch) {
    const double passes = 300 * random_.between(0.5, 1.5);  // five or six levels
    // From an order that has been worked on, no first cut would seem a gain.
    Nesting nesting(task, greedy_order(task));
    Dissector(task, nesting, take(passes * pass_work(task.graph)), Dissector::Ratio::drawn)
        .dissect(is_few_walls(task, branch.prefix(branch.size() / 2), branch.size() / 2));
    return {nesting.area(), nesting.sizes()};
  }

  Reordering with_pivot_refined(const Task& task, const Branch& branch) {
    constexpr double for_edges = 0.4;  // of the heat
    const double passes = 200 * random_.between(0.1, 1.1);
    // Late nodes of a separator have nearly the whole size; the sizes that matter lie below them.
    const double drawn = branch.sizes[draw_by_size(branch.sizes)];
    const Weight size = feasible_size(task, drawn * random_.between(0.1, 1));
    const Nodes prefix = branch.prefix(size);
    const auto cutter = cutter_for(task, task.costs.typical(prefix), 1);
    constexpr double overlaying = 0.8;  // of the steps on walls
    Nodes pivot;
    if (const double cost = task.costs.total(prefix);
        cost > 0 && cutter->is_thin(prefix) && random_.uniform() < overlaying) {
      // The order's later cuts have the walls that an earlier one might do better with.
      const auto last = [](const Task& /*overlay*/, const Annealed& annealed, Effort /*effort*/) {
        return Answer{0, annealed.last};
      };
      const Nodes finer = branch.prefix(static_cast<Weight>(size * random_.between(0.05, 0.5)));
      pivot = annealed_overlay(cutter->by_nodes(task), prefix, finer, max_nodes,
                               cost * random_.between(0.8, 1.1), pace_, last)
                  .nodes;
    } else {
      const double temperature =
          random_.between(0.15, 0.75) * (task.links != nullptr ? for_edges : 1);
      pivot =
          cutter
              ->refined(task, prefix, {}, {size}, temperature, take(passes * pass_work(task.graph)))
              .nodes;
    }
    return Pivot(task, branch, pivot, pace_).with_the_rest(task, branch, pace_);
  }

  Reordering with_window_annealed(const Task& task, const Branch& branch) {
    constexpr double narrowest = 40;  // a move costs the whole window, so the work is quadratic
    constexpr double widest = 500;
    constexpr double sweeps = 25;     // shorter runs seldom beat an order that has been worked on
    constexpr double coldest = 0.03;  // of the scale below; gains were seen over all this range
    constexpr double hottest = 0.45;
    const double drawn = narrowest * rough_power(widest / narrowest, random_.uniform());
    const auto count = std::min(std::ssize(branch.order), static_cast<std::ptrdiff_t>(drawn));
    const Nodes first(branch.order.begin(), branch.order.begin() + count);
    // About the area that a node loses when it is moved by the square root of the window.
    const double scale = task.costs.typical(first) *
                         (branch.size() - branch.sizes[first.back()] + 1) / std::sqrt(count);
    const double temperature = scale * coldest * rough_power(hottest / coldest, random_.uniform());
    const Effort effort =
        take(sweeps * static_cast<double>(count) * separator_work(task.graph, first));
    const Nodes order =
        annealed_window(task, first, OrderAnnealer::Area::own_component, temperature, effort);
    Reordering result{branch.area, branch.sizes};
    for (const NodeId v : first) result.area -= task.costs(v) * branch.sizes[v];
    result.area += note_sizes(task, task.without(first), order, result.sizes);
    pace_.spend(3 * pass_work(task.graph));
    return result;
  }

  const Task& task_;
  Nesting& nesting_;
  Random random_;
  Pace pace_;
};

}  // namespace unknit::detail
