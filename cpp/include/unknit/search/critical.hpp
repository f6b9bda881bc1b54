// `auto` for critical nodes.
//
// Whether one giant component should survive, or a few large ones, or many small ones, is decided
// early in an attempt and seldom undone. So many short attempts race, most from the point of the
// front where a separator costs about the budget.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "unknit/search/proving/pair_bounds.hpp"
#include "unknit/search/reducing/locality.hpp"
#include "unknit/search/starting/budget_starts.hpp"
#include "unknit/search/starting/exhaustive.hpp"
#include "unknit/search/starting/first_order.hpp"
#include "unknit/search/starting/forests.hpp"
#include "unknit/search/starting/hubs.hpp"

namespace unknit::detail {

class PairSearch {
 public:
  /// `first` is valid. `is_tree_like` says that the budget is about that of a decycling set.
  PairSearch(const Task& whole, double budget, const Nodes& first, bool is_tree_like)
      : whole_(whole),
        budget_(budget),
        is_tree_like_(is_tree_like),
        reduction_(fold_leaves(whole)),
        task_(reduction_.task(whole.run, whole.seed, true)),
        starts_(task_, budget, whole.costs.typical(first)),
        members_(task_, with_pairs(task_, reduction_.inward(first))) {}

  Nodes search(double work, double seconds_to_close) {
    members_.search(work, seconds_to_close, [&](Effort effort, bool restarts) {
      stage_ = effort;
      starts_.walls().plan_for(effort.work / pass_work(task_.graph));
      diversify();
      if (restarts) race(effort * race_share);
      members_.evolve(strategy(), (restarts ? 1 - race_share : 1) * effort.work);
    });
    return reduction_.outward(members_.best().nodes);
  }

 private:
  static constexpr double race_share = 0.35;  // more than for dismantling: starts differ more here

  /// Whether there are too few passes for many attempts, and for single nodes to rival flows.
  bool is_hurried() const {
    constexpr double many_passes = 1000;  // as a default call has on thousands of nodes
    return stage_.work < many_passes * pass_work(task_.graph);
  }

  double attempt_work() const {
    constexpr double attempts = 10;        // a few long ones gain more than many short ones,
    constexpr double most_passes = 600;    // until they are this long
    constexpr double fewest_passes = 150;  // with fewer, heat only does harm
    const double pass = pass_work(task_.graph);
    return std::clamp(stage_.work / attempts, fewest_passes * pass, most_passes * pass);
  }

  void diversify() {
    constexpr double niche = 0.15;       // one run of annealing changes about this share of a set
    constexpr double turns = 4;          // that each member should get
    constexpr double most_members = 30;  // more would not have converged by the end
    const double members = stage_.work / (attempt_work() + 1) / turns;
    members_.diversify(static_cast<std::size_t>(std::min(members, most_members)), niche);
  }

  template <class Function>
  Start start(Function function) {
    return [this, function](const Task& lane, const Answer& /*best*/, Effort share) {
      return (starts_.*function)(lane, share);
    };
  }

  void race(Effort effort) {
    constexpr double passes_to_probe = 600;      // enough for several cuts in each lane
    constexpr double least_passes_a_probe = 20;  // a cut and its refinement
    constexpr double shorter = 4;        // than later attempts: a start need only show its promise
    constexpr double most_rounds = 100;  // the population keeps only a few of them anyway
    const Start priced_cut = start(&BudgetStarts::from_priced_cut);
    const Start sized_cut = start(&BudgetStarts::from_sized_cut);
    const Start reinsertion = start(&BudgetStarts::from_reinsertion);
    const Start hubs = start(&BudgetStarts::from_hubs);
    const Start best = [this](const Task& lane, const Answer& from, Effort share) {
      return has_giant(lane, from) ? anneal_fringe(lane, from.nodes, budget_, share)
                                   : brought_down(lane, from.nodes, budget_, share);
    };
    const auto run = [&](const std::vector<Start>& starts, Effort share, double each) {
      const double rounds = std::clamp(share.work / (each + 1), 1.0, most_rounds);
      members_.race(strategy(), starts, 2 * static_cast<std::size_t>(rounds), share);
    };
    const double pass = pass_work(task_.graph);
    if (!std::exchange(has_probed_, true)) {
      const Effort probing = (effort * 0.5).at_most(passes_to_probe * pass);
      run({priced_cut, sized_cut, sized_cut, sized_cut}, probing,
          std::max(least_passes_a_probe * pass, probing.work / 5));
      // With no room for even one more cut, walls gain more from being refined.
      if (effort.work < least_passes_a_probe * pass && starts_.has_walls(members_.best())) return;
      effort = effort * (1 - probing.work / effort.work);
    }
    if (is_hurried() && starts_.has_walls(members_.best())) {
      // Around a giant, walls must still show that they beat nodes scattered over its fringe.
      const Start& first = has_giant(task_, members_.best()) ? best : priced_cut;
      return run({first, sized_cut, priced_cut, sized_cut}, effort, strategy().attempt_work);
    }
    run({best, sized_cut, hubs, sized_cut, reinsertion, priced_cut}, effort,
        attempt_work() / shorter);
    if (!is_tree_like_ || !members_.going()) return;
    for (const Nodes& nodes : decycling_sets(whole_, stage_.work)) race_forest(nodes, effort);
  }

  /// Near a decycling set a few nodes halve the pairs, so it pays to break the trees a little finer
  /// than the budget allows, and have annealing save the difference.
  void race_forest(const Nodes& decycling, Effort effort) {
    constexpr double saving = 0.002;  // about what annealing takes off BPD's answer
    const Core forest(whole_.graph, 2, whole_.run, decycling);
    const auto over_by = [&](double share) -> Start {
      return [&, share](const Task& lane, const Answer& /*best*/, Effort part) {
        const Nodes nodes = forest_within_budget(whole_, forest, budget_ * (1 + share)).nodes;
        Answer answer = anneal_forest(lane, reduction_.inward(nodes), budget_, part);
        answer.origin = Origin::forest;
        return answer;
      };
    };
    members_.race(strategy(), {over_by(0), over_by(saving)}, 2, effort);
  }

  Strategy strategy() {
    Strategy result{.improve = [this](const Task& lane, const Breeding& breeding,
                                      Effort share) { return improve(lane, breeding, share); },
                    .attempt_work = attempt_work(),
                    .recombine =
                        [this](const Answer& first, const Answer& other) {
                          return fewer_pairs_of_both(task_, first, other, budget_);
                        },
                    .between_rounds = [this] { starts_.publish(); }};
    // What fitting adds or takes down must be refined in turn, so attempts are shorter.
    const Answer& best = members_.best();
    if (starts_.has_walls(best) || (is_hurried() && starts_.walls().most_promising(best.value))) {
      suit_walls(result, task_.graph, best.nodes, 0.5);
    } else if (is_hurried() && starts_.promising_set(best.value) != nullptr) {
      // Only a long run brings such a set within the budget. A second one then polishes it.
      result.attempt_work = std::max(result.attempt_work, (1 - race_share) * stage_.work / 2);
    }
    return result;
  }

  Answer improve(const Task& lane, const Breeding& breeding, Effort share) {
    Random random(lane.seed, 1);
    const Answer& parent = breeding.parent;
    // With few attempts, one lane works on what the race had no time to bring within the budget.
    if (is_hurried() && breeding.lane == 0) {
      const double to_beat = breeding.members[0].value;
      if (const Nodes* walls = starts_.walls().most_promising(to_beat))
        return starts_.walls().refine(lane, *walls, share);
      if (const Nodes* set = starts_.promising_set(to_beat))
        return starts_.from_promising_set(lane, *set, share);
    }
    if (starts_.has_walls(parent) && (is_hurried() || random.below(2) == 0))
      return with_walls_improved(lane, breeding, random, share);
    Answer child = parent.origin == Origin::forest
                       ? anneal_forest(lane, parent.nodes, budget_, share)
                       : annealed_child(lane, parent, breeding.mate, budget_, share);
    child.origin = parent.origin;
    return child;
  }

  Answer with_walls_improved(const Task& lane, const Breeding& breeding, Random& random,
                             Effort share) {
    BudgetWalls& walls = starts_.walls();
    const WallStep step = walls.front().draw_step(breeding, random);
    if (step == WallStep::cut_afresh) {
      return random.below(2) == 0 ? starts_.from_priced_cut(lane, share)
                                  : starts_.from_sized_cut(lane, share);
    }
    if (step == WallStep::combine) return walls.combine(lane, breeding.members, share);
    const Nodes* promising = walls.most_promising(breeding.parent.value);
    return walls.refine(lane, promising != nullptr ? *promising : breeding.parent.nodes, share);
  }

  const Task& whole_;
  double budget_;
  bool is_tree_like_;
  Reduction reduction_;
  Task task_;
  BudgetStarts starts_;
  Population members_;
  Effort stage_;
  bool has_probed_ = false;
};

inline Nodes fewest_pairs_of_all(const Task& task, double budget, NodeId hops) {
  return most_central_first(task.graph, TinyGraph(task).best_within(budget, hops), task.run,
                            task.weights);
}

/// The paper's greedy method, for as long as a share of the effort lasts. Each of its steps may
/// cost a pass, so on a large graph hubs take its place from the start.
inline Nodes greedy_or_hubs(const Task& task, double budget, double work) {
  constexpr double share = 0.1;     // its answer is seldom more than a fallback
  constexpr double shrinking = 20;  // later steps search components up to so much smaller
  Nodes hubs = quick_hubs(task, budget);
  const double allowed = std::max(unnoticed_work, share * std::min(work, work_in_time(task)));
  const double steps = budget / task.costs.typical(hubs);
  if (!(task.costs.are_unit() && budget == 1) &&
      steps * pass_work(task.graph) > shrinking * allowed)
    return hubs;
  return remove_greedily(task, {}, budget, true,
                         [&](double done, double spent) { return spent > 0 && done > allowed; });
}

/// Offers CoreHD's broken forest, if the budget is enough for that. Returns whether the budget is
/// so near a decycling set that a better one would matter.
inline bool offer_forest(const Task& task, double budget, Incumbent& best) {
  constexpr double far_more = 1.4;  // most then goes to trees, and the set matters little
  const Run::Subtask quiet(task.run);
  Core core(task.graph, 2, task.run);
  finish_core(task, core);
  const double decycling = task.costs.total(core.removed());
  if (!is_tree_like(budget, decycling)) return false;
  best.offer(forest_within_budget(task, core, budget));
  return budget < far_more * decycling;
}

/// The best that no budget buys.
inline Nodes free_nodes(const Task& task) {
  Nodes nodes = all_nodes(task.graph);
  std::erase_if(nodes, [&](NodeId v) { return task.costs(v) > 0 || task.graph.degree(v) == 0; });
  task.run.prove();
  return most_central_first(task.graph, std::move(nodes), task.run, task.weights);
}

inline Nodes search_critical(const Task& task, double budget) {
  if (TinyGraph::suits(task)) return fewest_pairs_of_all(task, budget, any_distance);
  if (budget == 0) return free_nodes(task);
  Run& run = task.run;
  Incumbent best(task, greedy_or_hubs(task, budget, default_work(task.graph, false)));
  // Greedy is exact for one node, and finds one whenever the budget can part a pair.
  if (!run.stopping() && (best.nodes().empty() || (task.costs.are_unit() && budget == 1)))
    run.prove();
  if (task.start != nullptr) {
    best.offer(with_pairs(task, best.nodes()));
    best.offer(with_pairs(task, within_budget(task.costs, *task.start, budget)));
  }
  run.try_in_time([&] {
    const double began = run.seconds();
    best.offer(with_pairs(task, best.nodes()));
    // To fit the last attempt to the budget, and then to order and count the answer.
    const double count = run.seconds() - began;
    const double seconds_to_close =
        std::clamp(run.seconds_left().value_or(0) / 50, 4 * count, 20 * count);
    if (run.proven()) return;
    const bool tree_like = offer_forest(task, budget, best);
    const double work = default_work(task.graph, has_structure(task));
    bound_pairs(task, budget, any_distance, best.nodes(), work);
    if (can_search(task, work)) {
      best.replace(
          PairSearch(task, budget, best.nodes(), tree_like).search(work, seconds_to_close));
    } else if (!tree_like) {
      best.offer(with_pairs(task, within_budget(task.costs, first_order(task), budget)));
    }
    best.order_by_centrality();
  });
  return std::move(best).settle();
}

}  // namespace unknit::detail
