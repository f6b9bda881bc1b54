// `auto` for decycling: exact reductions, then annealing from CoreHD or BPD.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "unknit/search/anneal_cycles.hpp"
#include "unknit/search/exhaustive.hpp"
#include "unknit/search/population.hpp"
#include "unknit/search/starts.hpp"

namespace unknit::detail {

/// BPD's answers are nearly frozen, and more heat than this undoes them.
inline constexpr double cool = 0.12;

inline Answer decycled_from(const Task& task, NodeId k, const Nodes& removed) {
  Core core(task.graph, k, task.run, removed);
  remove_by_degree_for_cost(task, core);
  return priced(task, core.removed());
}

/// A kept node keeps all its neighbours but those removed, and some kept node has fewer than k.
inline double decycling_bound(const Kernel& kernel, NodeId k, const Costs& costs) {
  NodeId least = kernel.nodes.empty() ? 0 : max_nodes;
  for (NodeId v = 0; v < kernel.nodes.size(); ++v)
    least = std::min(least, kernel.singles.degree(v));
  return costs.total(kernel.forced) + (costs.are_unit() && least >= k ? least + 1 - k : 0);
}

inline void plan_decycling(const Task& task, NodeId k, Effort effort, Population& members) {
  if (task.costs.are_unit() && members.best().value == 1) return task.run.prove();
  if (!task.costs.are_unit()) members.add(decycled_from(task, k, {}));
  if (effort.work() < least_passes * pass_work(task.graph)) return;
  const Kernel kernel = Reducer(task).reduce(k);
  const auto anneal = [&](const Task& lane, const Nodes& from, double heat, Effort share) {
    return CycleAnnealer(lane, kernel, k, from, share).anneal(heat);
  };
  members.add(priced(task, kernel.outward(distinct(kernel.inward(members.best().nodes)))));

  // BPD wins where there are few short cycles, and that is where annealing gains little.
  constexpr std::array heats{0.35, 0.2};
  const double before = members.best().value;
  Strategy strategy{.starts = heats.size(),
                    .race_share = 0.08,
                    .attempt_work = 2e4 * pass_work(task.graph),
                    .lower_bound = decycling_bound(kernel, k, task.costs)};
  strategy.start = [&](const Task& lane, std::size_t i, const Answer& best, Effort share) {
    return anneal(lane, best.nodes, heats[i], share);
  };
  strategy.improve = [&](const Task& lane, const Answer& parent, const Answer& /*mate*/,
                         double heat, Effort share) {
    return anneal(lane, parent.nodes, std::min(heat, 0.45), share);
  };
  members.race(strategy);
  if (k == 2 && task.costs.are_unit() && !task.run.proven()) {
    const bool annealing_stalls = members.best().value > 0.98 * before;
    Core core(task.graph, 2, task.run);
    if (decimate_within(task, core, effort.work() * (annealing_stalls ? 1.5 : 0.2)))
      members.add(priced(task, core.removed(), cool));
  }
  members.evolve(strategy);
}

inline Nodes search_decycling(const Task& task, NodeId k) {
  if (task.graph.num_nodes() <= TinyGraph::most_nodes) {
    const TinyGraph tiny(task.graph);
    return tiny.best(
        task, [&](unsigned kept, double cost) { return tiny.has_core(kept, k) ? infinity : cost; });
  }
  task.run.phase("decycling");
  Population population(task, [&] {
    Core core(task.graph, k, task.run);
    core_hd(task, core);
    return priced(task, spare_protected(task, core.removed()));
  }());
  if (task.start != nullptr) population.add(decycled_from(task, k, *task.start));

  const auto plan = [&](Effort effort, Population& members) {
    plan_decycling(task, k, effort, members);
  };
  return std::move(population).search(0, plan).nodes;
}

}  // namespace unknit::detail
