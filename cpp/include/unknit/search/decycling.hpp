// `auto` for decycling: exact reductions, then annealing from CoreHD or BPD.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>

#include "unknit/search/refining/anneal_cycles.hpp"
#include "unknit/search/scheduling/population.hpp"
#include "unknit/search/starting/exhaustive.hpp"
#include "unknit/search/starting/greedy_starts.hpp"

namespace unknit::detail {

inline Answer decycled_from(const Task& task, NodeId k, const Nodes& removed) {
  Core core(task.graph, k, task.run, removed);
  finish_core(task, core);
  return with_cost(task, core.removed());
}

/// A kept node keeps all its neighbours but those removed, and some kept node has fewer than k.
inline double decycling_bound(const Kernel& kernel, NodeId k, const Costs& costs) {
  NodeId least = kernel.nodes.empty() ? 0 : max_nodes;
  for (NodeId v = 0; v < kernel.nodes.size(); ++v)
    least = std::min(least, kernel.singles.degree(v));
  return costs.total(kernel.forced) + (costs.are_unit() && least >= k ? least + 1 - k : 0);
}

inline void decycling_stage(const Task& task, const Kernel& kernel, NodeId k, Population& members,
                            Effort effort, bool restarts) {
  constexpr double race_share = 0.08;     // enough to tell which temperature suits the graph
  constexpr double attempt_passes = 2e4;  // slow cooling pays for long
  constexpr double hottest = 0.45;        // above this the forest melts
  constexpr double stalled = 0.98;        // of the first answer: annealing has gained little
  constexpr double in_case = 0.2;         // of the work, for BPD where annealing does gain
  const auto at = [&](double temperature) -> Start {
    return [&, temperature](const Task& lane, const Answer& from, Effort share) {
      return CycleAnnealer(lane, kernel, k, from.nodes, share).anneal(temperature);
    };
  };
  const Strategy strategy{.improve =
                              [&](const Task& lane, const Breeding& breeding, Effort share) {
                                return at(std::min(breeding.temperature, hottest))(
                                    lane, breeding.parent, share);
                              },
                          .attempt_work = attempt_passes * pass_work(task.graph)};
  if (restarts) {
    const Start warm = at(0.35);
    const Start mild = at(0.2);
    const double before = members.best().value;
    members.race(strategy, {warm, mild}, 2, (effort * race_share).at_most(strategy.attempt_work));
    // BPD wins where there are few short cycles, and that is where annealing gains little.
    const double share = members.best().value > stalled * before ? bpd_overtime : in_case;
    Core core(task.graph, 2, task.run);
    if (k == 2 && members.going() && decimate_within(task, core, share * effort.work))
      members.add(with_cost(task, core.removed(), after_bpd));
  }
  members.evolve(strategy, (1 - race_share) * effort.work);
}

inline Nodes search_decycling(const Task& task, NodeId k) {
  if (TinyGraph::suits(task)) {
    const TinyGraph tiny(task);
    return tiny.best([&](unsigned kept, const Spent& spent) {
      return tiny.has_core(kept, k) ? infinity : spent.value();
    });
  }
  task.run.phase("decycling");
  Population members(task, [&] {
    Core core(task.graph, k, task.run);
    core_hd(task, core);
    return with_cost(task, spare_protected(task.graph, task.costs, core.removed()));
  }());
  if (task.start != nullptr) members.add(decycled_from(task, k, *task.start));
  if (task.costs.are_unit()) members.know_bound(std::min(members.best().value, 1.0));

  std::optional<Kernel> kernel;
  if (!task.costs.are_unit())
    task.run.try_in_time([&] { members.add(decycled_from(task, k, {})); });
  members.search(default_work(task.graph, false), 0, [&](Effort effort, bool restarts) {
    if (!kernel) {
      kernel = Reducer(task).reduce(k);
      members.know_bound(decycling_bound(*kernel, k, task.costs));
      members.add(with_cost(task, kernel->outward(distinct(kernel->inward(members.best().nodes)))));
    }
    decycling_stage(task, *kernel, k, members, effort, restarts);
  });
  return members.best().nodes;
}

}  // namespace unknit::detail
