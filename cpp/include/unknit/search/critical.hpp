// `auto` for critical nodes.
//
// Whether one giant component should survive, or a few large ones, or many small ones, is decided
// early in an attempt and seldom undone. So many short attempts race, most from the point of the
// front where a separator costs about the budget.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "unknit/search/reducing/locality.hpp"
#include "unknit/search/refining/anneal_budget.hpp"
#include "unknit/search/starting/budget_cuts.hpp"
#include "unknit/search/starting/exhaustive.hpp"
#include "unknit/search/starting/forests.hpp"
#include "unknit/search/starting/quick.hpp"

namespace unknit::detail {

class PairSearch {
 public:
  /// `first` is valid. `is_tree_like` says that the budget is about that of a decycling set.
  PairSearch(const Task& whole, double budget, const Answer& first, bool is_tree_like)
      : whole_(whole),
        budget_(budget),
        is_tree_like_(is_tree_like),
        reduction_(fold_leaves(whole)),
        task_(reduction_.task(whole.run, whole.seed, true)),
        unit_(whole.costs.typical(first.nodes)),
        hierarchy_(task_, unit_),
        rough_(rough_restraint(task_, hierarchy_, budget)),
        prices_(rough_.price, rough_doubt),
        sizes_(rough_.max_size, rough_doubt, size_exponent),
        walls_(budget),
        members_(task_, with_pairs(task_, reduction_.inward(first.nodes))) {}

  Nodes search(double work, double seconds_to_close) {
    members_.search(work, seconds_to_close, [&](Effort effort, bool restarts) {
      const double end = task_.run.seconds() + effort.seconds;
      passes_ = effort.work / pass_work(task_.graph);
      diversify(effort);
      if (restarts) race(effort);
      members_.evolve(strategy(effort), (restarts ? 1 - race_share : 1) * effort.work, end);
    });
    return reduction_.outward(members_.best().nodes);
  }

 private:
  static constexpr double race_share = 0.35;   // more than for dismantling: starts differ more here
  static constexpr double rough_doubt = 1.35;  // the factor by which the hasty cuts may mislead
  static constexpr double size_exponent = 3;   // a mesh has 2, and social graphs more

  template <class Function>
  Start start(Function function) {
    return [this, function](const Task& lane, const Answer& best, Effort share) {
      Random random(lane.seed, 1);
      return (this->*function)(lane, best, random, share);
    };
  }

  void diversify(Effort effort) {
    constexpr double niche = 0.15;       // one run of annealing changes about this share of a set
    constexpr double turns = 4;          // that each member should get
    constexpr double most_members = 30;  // more would not have converged by the end
    const double members = effort.work / attempt_work(effort) / turns;
    members_.diversify(static_cast<std::size_t>(std::min(members, most_members)), niche);
  }

  bool has_walls(const Answer& answer) const {
    return answer.is_cut && is_thin(task_.graph, answer.nodes, rough_.max_size);
  }

  /// Single nodes move too slowly to compete with flows, unless they have very many passes.
  bool only_walls(const Answer& answer) const {
    constexpr double many_passes = 1000;  // as a default call has on thousands of nodes
    return has_walls(answer) && passes_ < many_passes;
  }

  void race(Effort effort) {
    constexpr double passes_to_probe = 600;      // enough for several cuts in each lane
    constexpr double least_passes_a_probe = 20;  // a cut and its refinement
    const Start priced_cut = start(&PairSearch::from_priced_cut);
    const Start sized_cut = start(&PairSearch::from_sized_cut);
    const Start reinsertion = start(&PairSearch::from_reinsertion);
    const Start hubs = start(&PairSearch::from_hubs);
    const Start best = start(&PairSearch::from_best);
    const double pass = pass_work(task_.graph);
    const auto run = [&](const std::vector<Start>& starts, double rounds, Effort share) {
      members_.race(strategy(effort), starts, 2 * static_cast<std::size_t>(rounds), share);
    };
    Effort rest = effort * race_share;
    if (!std::exchange(has_probed_, true)) {
      const Effort probing = (rest * 0.5).at_most(passes_to_probe * pass);
      run({priced_cut, sized_cut},
          std::clamp(probing.work / (least_passes_a_probe * pass), 1.0, 4.0), probing);
      rest = rest * (1 - probing.work / rest.work);
    }
    // Around a giant, walls must still show that they beat nodes scattered over its fringe.
    if (only_walls(members_.best())) {
      return run(
          {has_giant(task_, members_.best()) ? best : priced_cut, sized_cut, priced_cut, sized_cut},
          std::max(rest.work / strategy(effort).attempt_work, 1.0), rest);
    }
    if (cover_.empty()) cover_ = order_by_degree_for_cost(task_);
    constexpr double shorter = 4;        // than later attempts: a start need only show its promise
    constexpr double most_rounds = 100;  // the population keeps only a few of them anyway
    run({best, sized_cut, hubs, sized_cut, reinsertion, priced_cut},
        std::clamp(shorter * rest.work / attempt_work(effort), 1.0, most_rounds), rest);
    if (is_tree_like_ && members_.going()) add_forests(effort.work);
  }

  void add_forests(double work) {
    for (const Nodes& nodes : decycling_sets(whole_, 1.5 * work)) {
      const Answer found =
          forest_within_budget(whole_, Core(whole_.graph, 2, whole_.run, nodes), budget_);
      Answer answer = with_pairs(task_, reduction_.inward(found.nodes));
      answer.temperature = after_bpd;
      members_.add(std::move(answer));
    }
  }

  double attempt_work(Effort effort) const {
    constexpr double attempts = 10;        // a few long ones gain more than many short ones,
    constexpr double most_passes = 600;    // until they are this long
    constexpr double fewest_passes = 150;  // with fewer, heat only does harm
    const double pass = pass_work(task_.graph);
    return std::clamp(effort.work / attempts, fewest_passes * pass, most_passes * pass);
  }

  Strategy strategy(Effort effort) {
    Strategy result{.improve = [this](const Task& lane, const Breeding& breeding,
                                      Effort share) { return improve(lane, breeding, share); },
                    .attempt_work = attempt_work(effort),
                    .recombine =
                        [this](const Answer& first, const Answer& other) {
                          return fewer_pairs_of_both(task_, first, other, budget_);
                        },
                    .between_rounds =
                        [this] {
                          prices_.publish();
                          sizes_.publish();
                          walls_.front().publish();
                        }};
    // What fitting adds or takes down must be refined in turn, so attempts are shorter.
    if (has_walls(members_.best()) || walls_.most_promising(members_.best().value) != nullptr)
      suit_walls(result, task_.graph, members_.best().nodes, 0.5);
    return result;
  }

  Answer improve(const Task& lane, const Breeding& breeding, Effort share) {
    Random random(lane.seed, 1);
    const Answer& parent = breeding.parent;
    const Front::Cut* promising = walls_.most_promising(parent.value);
    const bool is_urgent = walls_.most_promising(breeding.members[0].value) != nullptr;
    if (is_urgent && breeding.lane == 0) return walls_.refine(lane, promising->nodes, share);
    if (only_walls(parent) || (has_walls(parent) && random.below(2) == 0)) {
      const WallStep step = walls_.front().draw_step(breeding, random);
      if (step == WallStep::cut_afresh) {
        return random.below(2) == 0 ? from_priced_cut(lane, parent, random, share)
                                    : from_sized_cut(lane, parent, random, share);
      }
      if (step == WallStep::combine) return walls_.combine(lane, breeding.members, share);
      return walls_.refine(lane, promising != nullptr ? promising->nodes : parent.nodes, share);
    }
    Answer child = annealed(lane, breeding, random, share);
    child.is_cut = parent.is_cut;
    return child;
  }

  Answer annealed(const Task& lane, const Breeding& breeding, Random& random, Effort share) const {
    // The shares of the ways to anneal. Each wins on some graphs, and they mend each other's
    // faults.
    constexpr double fringe = 0.45;
    constexpr double regions = 0.3;
    constexpr double differences = 0.5;
    constexpr double crossing = 0.4;
    const Answer& parent = breeding.parent;
    if (parent.temperature == after_bpd) return forest_annealed(lane, parent, share);
    if (random.uniform() < fringe && has_giant(lane, parent))
      return anneal_fringe(lane, parent.nodes, budget_, share);
    if (random.uniform() < regions) {
      Answer child = anneal_regions(lane, parent, budget_, share);
      if (child.value < infinity) return child;
    }
    const double temperature = draw_temperature(random);
    const double slack = random.between(0, 2) * thermal_slack(temperature);
    const Nodes from = random.uniform() < crossing
                           ? united(lane.graph, parent.nodes, breeding.mate.nodes)
                           : parent.nodes;
    Answer child = random.uniform() < differences
                       ? anneal_differences(lane, parent, breeding.mate, budget_, share)
                       : anneal_within(lane, from, budget_, temperature, slack, share);
    lane.run.try_in_time([&] {
      Answer both = fewer_pairs_of_both(lane, parent, child, budget_);
      if (both.value < std::min(child.value, parent.value)) child = std::move(both);
    });
    return child;
  }

  /// At a price, the pieces of a broken forest would melt into a giant. Their size holds them.
  Answer forest_annealed(const Task& lane, const Answer& parent, Effort share) const {
    const Weight size = lane.without(parent.nodes).largest();
    const Answer fewer = refined(lane.as_step(), parent.nodes, size, after_bpd, share);
    Answer child = topped_up(lane, with_pairs(lane, fewer.nodes), budget_);
    child.temperature = after_bpd;
    return child;
  }

  /// Anneals a set that may be over the budget.
  Answer brought_down(const Task& lane, Nodes from, Random& random, Effort share) const {
    const double temperature = draw_temperature(random);
    const double over = lane.costs.total(from) / budget_ - 1;
    const double slack = std::clamp(over + thermal_slack(temperature), 0.0, most_slack);
    return anneal_within(lane, std::move(from), budget_, temperature, slack, share);
  }

  Answer from_best(const Task& lane, const Answer& best, Random& random, Effort share) {
    return has_giant(lane, best) ? anneal_fringe(lane, best.nodes, budget_, share)
                                 : brought_down(lane, best.nodes, random, share);
  }

  Answer from_hubs(const Task& lane, const Answer& /*best*/, Random& random, Effort share) {
    const double temperature = draw_temperature(random);
    return anneal_within(lane, cover_, budget_, temperature, random.between(0, most_slack), share);
  }

  /// A size at which dismantling costs about the budget, and that leaves something to cut off.
  Weight drawn_size(Random& random) const {
    constexpr double most_over = 1.05;  // what follows saves some more
    const double size = sizes_.scale_for(budget_ * random.between(1, most_over), random);
    const double most = whole_.graph.num_nodes() * random.between(0.9, 1);
    return std::max({static_cast<Weight>(std::min(size, most)), Weight{2}, least_size_});
  }

  /// Anneals a set that dismantles to this size, first at that size and then within the budget.
  Answer from_dismantling(const Task& lane, Nodes nodes, Weight size, Random& random,
                          Effort share) {
    constexpr double dismantling_share = 0.3;  // the pairs are what counts, so they get most
    const double temperature = 2 * draw_temperature(random);  // a size holds what a price would not
    nodes = tightened(lane, std::move(nodes), size).nodes;
    Answer apart = refined(lane.as_step(), nodes, size, temperature, share * dismantling_share);
    sizes_.note(size, apart.value);
    return brought_down(lane, std::move(apart.nodes), random, share * (1 - dismantling_share));
  }

  Answer from_reinsertion(const Task& lane, const Answer& /*best*/, Random& random, Effort share) {
    return from_dismantling(lane, cover_, drawn_size(random), random, share);
  }

  /// A size reaches the points of the front that no price does, such as one uneven cut.
  Answer from_sized_cut(const Task& lane, const Answer& /*best*/, Random& random, Effort share) {
    const Weight size = drawn_size(random);
    Nodes nodes =
        cut_down_to(lane, hierarchy_.separator(lane, {size}, share * cutting_share), size);
    share = share * (1 - cutting_share);
    if (is_thin(lane.graph, nodes, size))
      return walls_.refine(lane, nodes, size, share, [&](double cost) { sizes_.note(size, cost); });
    return from_dismantling(lane, std::move(nodes), size, random, share);
  }

  Answer from_priced_cut(const Task& lane, const Answer& /*best*/, Random& random, Effort share) {
    constexpr double most_over = 1.1;  // taking walls down chooses among them, which adding cannot
    const double price = prices_.scale_for(budget_ * random.between(1, most_over), random);
    Nodes nodes = hierarchy_.separator(lane, {.price = price}, share * cutting_share);
    share = share * (1 - cutting_share);
    if (nodes.empty() || is_thin(lane.graph, nodes, rough_.max_size))
      return walls_.refine(lane, nodes, max_nodes, share,
                           [&](double cost) { prices_.note(price, cost); });
    prices_.note(price, lane.costs.total(nodes) / (cover_excess * random.between(0.8, 1.2)));
    Answer answer = brought_down(lane, std::move(nodes), random, share);
    answer.is_cut = true;
    return answer;
  }

  const Task& whole_;
  double budget_;
  bool is_tree_like_;
  Reduction reduction_;
  Task task_;
  double unit_;
  Hierarchy hierarchy_;
  Restraint rough_;
  ScaleFinder prices_;
  ScaleFinder sizes_;
  BudgetWalls walls_;
  Population members_;
  Nodes cover_;
  Weight least_size_ = least_max_size(task_);
  double passes_ = 0;  // that this stage has
  bool has_probed_ = false;
};

inline Nodes fewest_pairs_of_all(const Task& task, double budget, NodeId hops) {
  const TinyGraph tiny(task.graph);
  const auto value = [&](unsigned kept, const Spent& spent) {
    if (!spent.is_within(budget)) return infinity;
    double pairs = 0;
    TinyGraph::for_each(kept, [&](NodeId v) { pairs += tiny.reach(v, kept, hops) - 1; });
    return pairs;
  };
  return most_central_first(task.graph, tiny.best(task, value), task.run);
}

/// The paper's greedy method, for as long as a share of the effort lasts. Each of its steps may
/// cost a pass, so on a large graph hubs take its place from the start.
inline Nodes greedy_or_hubs(const Task& task, double budget, double work) {
  constexpr double share = 0.1;  // its answer is seldom more than a fallback
  constexpr double shrinking =
      20;  // later steps search smaller components, at best so much smaller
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
  constexpr double far_more =
      1.4;  // so much of the budget goes to trees that the set matters little
  const Run::Subtask quiet(task.run);
  Core core(task.graph, 2, task.run);
  finish_core(task, core);
  const double decycling = task.costs.total(core.removed());
  if (!is_tree_like(budget, decycling)) return false;
  best.offer(forest_within_budget(task, core, budget));
  return budget < far_more * decycling;
}

inline Nodes search_critical(const Task& task, double budget) {
  if (task.graph.num_nodes() <= TinyGraph::most_nodes)
    return fewest_pairs_of_all(task, budget, any_distance);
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
    const double seconds_to_close = 4 * (run.seconds() - began);  // to order and count the answer
    if (run.proven()) return;
    const bool tree_like = offer_forest(task, budget, best);
    const double work = default_work(task.graph, has_structure(task));
    if (can_search(task, work)) {
      best.replace(
          PairSearch(task, budget, best.answer(), tree_like).search(work, seconds_to_close));
    } else if (!tree_like) {
      best.offer(with_pairs(task, within_budget(task.costs, quick_order(task), budget)));
    }
    best.order_by_centrality();
  });
  return std::move(best).settle();
}

}  // namespace unknit::detail
