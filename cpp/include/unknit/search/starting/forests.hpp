// Starts from decycling sets. Where there are few short cycles, dismantling is decycling, and BPD
// does that best.
#pragma once

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "unknit/search/refining/anneal_cycles.hpp"
#include "unknit/search/refining/fit_budget.hpp"
#include "unknit/search/starting/greedy_starts.hpp"

namespace unknit::detail {

/// Whether a separator costs nearly as much as a decycling set, which it then nearly is.
inline bool is_tree_like(double cost, double decycling_cost) {
  constexpr double nearly = 0.9;
  return cost > nearly * decycling_cost;
}

/// BPD's set, and that set annealed if the work allows. None if a stage's `work` is too little.
inline std::vector<Nodes> decycling_sets(const Task& task, double work) {
  constexpr double passes_to_anneal = 2000;  // with fewer, BPD needs them all
  constexpr double annealing_share = 1.0 / 6;
  work *= bpd_overtime;
  Core core(task.graph, 2, task.run);
  if (!decimate_within(task, core, work)) return {};
  if (work < passes_to_anneal * pass_work(task.graph)) return {core.removed()};
  const Kernel kernel = Reducer(task, annealing_share * work / 10).reduce(2);
  const Task step = task.as_step();
  CycleAnnealer annealer(step, kernel, core.removed(), {annealing_share * work});
  return {core.removed(), annealer.run(after_bpd).nodes};
}

/// Breaks the trees of an emptied 2-core at the size that the budget pays for, found by bisection.
inline Answer forest_within_budget(const Task& task, const Core& core, double budget) {
  constexpr double close = 1.25;  // between two sizes: spending or trimming makes up the rest
  double dear = 1;
  double cheap = task.graph.num_nodes();
  Nodes nodes;
  Nodes fitting;
  while (cheap > close * dear) {
    const double size = std::sqrt(dear * cheap);
    nodes = dismantle_from_forest(core, static_cast<NodeId>(size), true, task.run, task.costs);
    const bool fits = task.costs.spent(nodes).is_within(budget);
    (fits ? cheap : dear) = size;
    if (fits) fitting = nodes;
  }
  return topped_up(task, trimmed(task, fitting.empty() ? nodes : fitting, budget), budget);
}

}  // namespace unknit::detail
