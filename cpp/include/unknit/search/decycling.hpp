// `auto` for decycling: exact reductions, then annealing from CoreHD or BPD in one lane, and where
// a proof is in reach, a search for it in the other.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>

#include "unknit/search/proving/cycle_prover.hpp"
#include "unknit/search/reducing/locality.hpp"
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

class Decycler {
 public:
  Decycler(const Task& task, NodeId k, Population& members, double work)
      : task_(task),
        k_(k),
        members_(members),
        kernel_(Reducer(task, small_share * work).reduce(k)),
        prover_(task, kernel_, small_share * work) {
    exchange();
  }

  /// The answer, if it is proven. Where sums are rounded, the population may rank another first.
  std::optional<Nodes> proven() const {
    return prover_.is_done() ? std::optional(prover_.answer()) : std::nullopt;
  }

  void stage(Effort effort, bool restarts) {
    constexpr double race_share = 0.08;   // enough to tell which temperature suits the graph
    constexpr double stalled = 0.98;      // of the first answer: annealing has gained little
    constexpr double in_case = 0.2;       // of the work, for BPD where annealing does gain
    constexpr double quick_proof = 0.1;   // of the work: narrow graphs need no annealing
    constexpr double set_up_passes = 10;  // what the rules, the bounds and the sweep take
    if (restarts && prover_.is_hopeful()) {
      prover_.search(effort * quick_proof);
      exchange();
    }
    if (restarts && members_.going()) {
      if (k_ == 2 && has_structure(task_)) members_.add(swept_forest(task_));
      const double before = members_.best().value;
      members_.race(strategy(), {at(0.35), at(0.2)}, 2,
                    (effort * race_share).at_most(attempt_work()));
      exchange();
      // BPD wins where there are few short cycles, and that is where annealing gains little.
      const double share = members_.best().value > stalled * before ? bpd_overtime : in_case;
      if (k_ == 2 && members_.going()) {
        Core core(task_.graph, 2, task_.run);
        if (decimate_within(task_, core, share * effort.work))
          members_.add(with_cost(task_, core.removed(), after_bpd));
      }
    }
    const double spent =
        restarts ? std::min(set_up_passes * pass_work(task_.graph), effort.work / 3) : 0;
    members_.evolve(strategy(), (1 - race_share) * effort.work - spent);
    exchange();
  }

 private:
  static constexpr double hottest = 0.45;     // above this the forest melts
  static constexpr double small_share = 0.1;  // of the work, for small blocks, and for bounds

  double attempt_work() const {
    constexpr double passes = 2e4;  // slow cooling pays for long
    return passes *
           (pass_work(kernel_.singles) + 2.0 * static_cast<double>(kernel_.doubles.num_edges()));
  }

  Start at(double temperature) const {
    return [this, temperature](const Task& lane, const Answer& from, Effort share) {
      return CycleAnnealer(lane, kernel_, from.nodes, share).anneal(temperature);
    };
  }

  Strategy strategy() {
    const auto improve = [this](const Task& lane, const Breeding& breeding, Effort share) {
      if (breeding.lane != 0 || !prover_.is_hopeful())
        return at(std::min(breeding.temperature, hottest))(lane, breeding.parent, share);
      prover_.offer(breeding.members[0].nodes);
      prover_.search(share);
      return published();
    };
    return {.improve = improve, .attempt_work = attempt_work()};
  }

  /// The best of each piece, with the temperature of the best answer.
  Answer published() {
    task_.run.record_bound(prover_.lower_bound());
    if (prover_.is_done()) task_.run.prove();
    return with_cost(task_, prover_.answer(), members_.best().temperature);
  }

  void exchange() {
    prover_.offer(members_.best().nodes);
    members_.add(published());
  }

  const Task& task_;
  NodeId k_;
  Population& members_;
  Kernel kernel_;
  CycleProver prover_;
};

inline Nodes search_decycling(const Task& task, NodeId k) {
  if (TinyGraph::suits(task)) {
    const TinyGraph tiny(task);
    return tiny.cheapest([&](unsigned kept) { return !tiny.has_core(kept, k); });
  }
  Run& run = task.run;
  run.phase("decycling");
  Population members(task, [&] {
    Core core(task.graph, k, run);
    const auto degree = [&](NodeId v) { return core.degree(v); };
    const double bound = degree_bound(task.costs, task.graph.num_nodes(), k, degree, run);
    run.record_bound(task.rounding().cost_at_least(bound));
    core_hd(task, core);
    return with_cost(task, spare_protected(task.graph, task.costs, core.removed()));
  }());
  if (task.start != nullptr) members.add(decycled_from(task, k, *task.start));
  if (!task.costs.are_unit()) run.try_in_time([&] { members.add(decycled_from(task, k, {})); });

  constexpr double work_for_proofs = 4e7;  // about a second
  const double work = std::max(default_work(task.graph, false), k <= 2 ? work_for_proofs : 0);
  std::optional<Decycler> decycler;
  members.search(work, 0, [&](Effort effort, bool restarts) {
    if (!decycler) decycler.emplace(task, k, members, effort.work);
    decycler->stage(effort, restarts);
  });
  Nodes best = (decycler ? decycler->proven() : std::nullopt).value_or(members.best().nodes);
  if (k == 2 && std::ranges::any_of(best, [&](NodeId v) { return task.costs(v) == 0; }))
    run.try_in_time([&] { best = restored_in_turn(task, best).nodes; });  // free, but needless
  return best;
}

}  // namespace unknit::detail
