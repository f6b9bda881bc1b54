// `auto` for decycling: exact reductions, then annealing from CoreHD or BPD in one lane, and where
// a proof is in reach, a search for it in the other.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>

#include "unknit/search/engine.hpp"
#include "unknit/search/proving/cycle_prover.hpp"
#include "unknit/search/reducing/locality.hpp"
#include "unknit/search/refining/anneal_cycles.hpp"
#include "unknit/search/starting/exhaustive.hpp"
#include "unknit/search/starting/greedy_starts.hpp"

namespace unknit::detail {

inline Answer decycled_from(const Task& task, NodeId k, const Nodes& removed) {
  Core core(task.graph, k, task.run, removed);
  finish_core(task, core);
  return with_cost(task, core.removed());
}

/// Puts back, in turn, each of the removed nodes that closes no cycle.
inline Answer restored_in_turn(const Task& task, Nodes removed) {
  Components forest = task.without(removed);
  std::erase_if(removed, [&](NodeId v) {
    task.run.check();
    const auto is_kept = [&](NodeId w) { return forest.contains(w); };
    if (std::ranges::count_if(task.graph.neighbors(v), is_kept) > std::ssize(forest.adjacent(v)))
      return false;
    forest.restore(v);
    return true;
  });
  return with_cost(task, std::move(removed), after_bpd);
}

/// Grows a forest breadth first, from a far corner. On a lattice it settles into a pattern with
/// next to no flaw, which annealing cannot reach.
inline Answer swept_forest(const Task& task) {
  Ball ball(task.graph);
  Nodes order;
  for (NodeId first = 0; first < task.graph.num_nodes(); ++first) {
    if (ball.is_blocked(first)) continue;
    const NodeId corner = ball.search(first, any_distance, &task.run).back();
    for (const NodeId v : ball.search(corner, any_distance, &task.run)) {
      ball.block(v);
      if (!task.costs.protects(v)) order.push_back(v);
    }
  }
  return restored_in_turn(task, std::move(order));
}

class Decycling final : public Strategy {
 public:
  Decycling(const Task& task, NodeId k, const Answer& first, double work,
            std::optional<Nodes>& proven)
      : task_(task),
        proven_(proven),
        first_(first.value),
        kernel_(Reducer(task, small_share * work).reduce(k)),
        prover_(task, kernel_, small_share * work) {
    constexpr double hottest = 0.45;  // above this the forest melts
    // Narrow graphs need no annealing.
    prover_.offer(first.nodes);
    if (prover_.is_hopeful())
      prover_.search({std::min(2 * small_share * work, small_share * work_in_time(task))});
    if (k == 2 && !prover_.is_done() && has_structure(task))
      prover_.offer(swept_forest(task).nodes);
    starts = {{"anneal warm", call(&Decycling::anneal, 0.35)},
              {"anneal cool", call(&Decycling::anneal, 0.2)}};
    late_starts = {{"BPD", call(&Decycling::decimate), [k](const Attempt&) { return k == 2; }}};
    moves = {{"prove", call(&Decycling::prove),
              [this](const Attempt&) {
                return prover_.is_hopeful() && !std::exchange(is_proving_, true);
              }},
             {"anneal",
              [=, this](const Attempt& a) { return anneal(a, std::min(a.temperature, hottest)); }}};
  }

  Lengths plan(const Answer& /*best*/, double work) override {
    constexpr double passes = 2e4;  // slow cooling pays for long
    const double attempt = passes * (pass_work(kernel_.singles) +
                                     2.0 * static_cast<double>(kernel_.doubles.num_edges()));
    return {std::min(attempt, 0.08 * work), attempt, false, 1};
  }

  /// The best of each piece.
  Answer end_round(const Answer& best) override {
    is_proving_ = false;
    if (!prover_.is_done()) prover_.offer(best.nodes);  // or else the other lane was cut short
    task_.run.record_bound(prover_.lower_bound());
    if (prover_.is_done()) task_.run.prove();
    // Where sums are rounded, another answer may seem to cost less than the proven one.
    Answer answer = with_cost(task_, prover_.answer(), best.temperature);
    if (prover_.is_done()) proven_ = answer.nodes;
    return answer;
  }

 private:
  static constexpr double small_share = 0.1;  // of the work, for small blocks, and for bounds

  Answer anneal(const Attempt& a, double temperature) {
    return CycleAnnealer(a.task, kernel_, a.parent.nodes, a.effort).run(temperature);
  }

  /// BPD wins where there are few short cycles, and that is where annealing gains little.
  Answer decimate(const Attempt& a) {
    const double share = a.parent.value > 0.98 * first_ ? bpd_overtime : 0.2;
    Core core(task_.graph, 2, task_.run);
    if (!decimate_within(a.task, core, share * a.effort.work)) return {};
    return with_cost(task_, core.removed(), after_bpd);
  }

  Answer prove(const Attempt& a) {
    prover_.search(a.effort);
    if (prover_.is_done()) task_.run.prove();
    return {};
  }

  const Task& task_;
  std::optional<Nodes>& proven_;
  double first_;
  Kernel kernel_;
  CycleProver prover_;
  bool is_proving_ = false;
};

inline Nodes search_decycling(const Task& task, NodeId k) {
  constexpr double work_for_proofs = 2e7;
  Run& run = task.run;
  std::optional<Nodes> proven;
  const Nodes nodes = search(
      task,
      {.value = cost_of,
       .tiny = [&] { return if_tiny(task, &TinyGraph::best_decycling, k); },
       .first =
           [&] {
             run.phase("decycling");
             Core core(task.graph, k, run);
             const auto degree = [&](NodeId v) { return core.degree(v); };
             const double bound = degree_bound(task.costs, task.graph.num_nodes(), k, degree, run);
             run.record_bound(task.rounding().cost_at_least(bound));
             core_hd(task, core);
             return spare_protected(task.graph, task.costs, core.removed());
           },
       .mended = [&](const Nodes& start) { return decycled_from(task, k, start).nodes; },
       .open =
           [&](Incumbent& best) {
             if (!task.costs.are_unit()) best.offer(decycled_from(task, k, {}));
           },
       .work =
           [&] { return std::max(default_work(task.graph, false), k <= 2 ? work_for_proofs : 0); },
       .strategy =
           [&](const Task& inner, const Answer& first, double work) {
             return std::make_unique<Decycling>(inner, k, first, work, proven);
           }});
  Nodes best = proven.value_or(nodes);
  if (k == 2 && std::ranges::any_of(best, [&](NodeId v) { return task.costs(v) == 0; }))
    run.try_in_time([&] { best = restored_in_turn(task, best).nodes; });  // free, but needless
  if (run.settled()) run.settle(task.costs.total(best));
  return best;
}

}  // namespace unknit::detail
