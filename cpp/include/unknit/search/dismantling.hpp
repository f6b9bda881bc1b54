// `auto` for dismantling: CoreHD first, then cuts of the hierarchy race against annealing from the
// published methods, and the winners are refined.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "unknit/methods/reverse_greedy.hpp"
#include "unknit/search/proving/size_bounds.hpp"
#include "unknit/search/reducing/locality.hpp"
#include "unknit/search/refining/recombine.hpp"
#include "unknit/search/scheduling/population.hpp"
#include "unknit/search/starting/exhaustive.hpp"
#include "unknit/search/starting/forests.hpp"
#include "unknit/search/starting/front.hpp"

namespace unknit::detail {

/// About how many nodes have this size.
inline NodeId nodes_in(const Task& task, Weight size) {
  return std::max(static_cast<NodeId>(size / task.mean_weight()), 1U);
}

/// Makes a set that counted nodes hold their weights to the size.
inline Nodes by_weight(const Task& task, Nodes nodes, Weight max_size) {
  if (task.weights.values.empty()) return nodes;
  return tightened(task, cut_down_to(task, std::move(nodes), max_size), max_size).nodes;
}

/// Whether costs differ widely even among the cheaper nodes. A good set then follows chains of
/// cheap ones, which annealing cannot shift past the dear ones between them, however thick the set
/// is.
inline bool is_rugged(const Task& task) {
  constexpr double wide = 8;  // between the quartiles; for degrees it is seldom above 5
  constexpr NodeId sampled = 1000;
  std::vector<double> costs;
  Random random(0);
  for (NodeId i = 0; i < sampled && !task.costs.are_unit(); ++i) {
    const NodeId v = random.below(task.graph.num_nodes());
    if (!task.costs.protects(v)) costs.push_back(task.costs(v));
  }
  std::ranges::sort(costs);
  return !costs.empty() && costs[3 * costs.size() / 4] > wide * costs[costs.size() / 4];
}

/// What is measured of a graph before it is searched.
struct Traits {
  bool is_tree_like;  // its first answer is nearly as large as a decycling set
  bool has_structure;
  bool is_rugged;
};

class Dismantler {
 public:
  /// `first` is valid.
  Dismantler(const Task& whole, Weight max_size, const Answer& first, const Traits& traits)
      : whole_(whole),
        max_size_(max_size),
        is_tree_like_(traits.is_tree_like),
        combines_all_(traits.is_rugged && traits.has_structure),
        reduction_(fold_leaves(whole)),
        task_(reduction_.task(whole.run, whole.seed, whole.reports)),
        hierarchy_(task_, whole.costs.typical(first.nodes), max_size),
        members_(task_, with_cost(task_, reduction_.inward(first.nodes))) {}

  Nodes search(double work, double seconds_to_close) {
    members_.search(work, seconds_to_close, [&](Effort effort, bool restarts) {
      if (restarts) race(effort);
      members_.evolve(strategy(), (restarts ? 1 - race_share : 1) * effort.work);
    });
    return reduction_.outward(members_.best().nodes);
  }

 private:
  static constexpr double race_share = 0.2;  // enough to tell which start suits the graph

  void race(Effort effort) {
    constexpr double stalled = 0.96;  // of the first answer: annealing has gained little
    const Answer first = members_.best();
    const auto from_first = [&](double temperature) -> Start {
      return [&, temperature](const Task& lane, const Answer& /*best*/, Effort share) {
        return refined(lane, first.nodes, max_size_, temperature, share);
      };
    };
    const auto from_hierarchy = [&](double temperature) -> Start {
      return [&, temperature](const Task& lane, const Answer& /*best*/, Effort share) {
        return cut(lane, max_size_, temperature, share);
      };
    };
    const Start from_reverse_greedy = [&](const Task& lane, const Answer& /*best*/, Effort share) {
      const Nodes order = reverse_greedy({whole_.graph, lane.run, lane.seed}, degrees);
      const Nodes prefix =
          dismantle_from_order(whole_.graph, order, nodes_in(whole_, max_size_), false, lane.run);
      const Nodes nodes =
          by_weight(whole_, spare_protected(whole_.graph, whole_.costs, prefix), max_size_);
      return refined(lane, tightened(lane, reduction_.inward(nodes), max_size_).nodes, max_size_,
                     0.4, share);
    };
    const auto unless_walls_lead = [&](const Start& start) -> Start {
      return [&, start](const Task& lane, const Answer& best, Effort share) {
        const bool lead =
            best.origin == Origin::cut && is_few_walls(lane.graph, best.nodes, max_size_);
        return (lead ? from_hierarchy(0.3) : start)(lane, best, share);
      };
    };
    // Sparse graphs like it cool and dense ones hot. With few passes, only the first starts run.
    const std::vector<Start> starts{from_first(0.5),
                                    from_hierarchy(0.3),
                                    unless_walls_lead(from_first(1.0)),
                                    unless_walls_lead(from_first(0.25)),
                                    unless_walls_lead(from_reverse_greedy),
                                    from_hierarchy(0.5)};
    const double passes = effort.work / pass_work(task_.graph);
    constexpr double passes_for_four = 300;  // each attempt then has thirty
    constexpr double passes_for_all = 2000;  // reverse greedy alone takes a hundred
    const std::size_t attempts = passes < passes_for_four ? 2 : passes < passes_for_all ? 4 : 6;
    members_.race(strategy(), starts, attempts, effort * race_share);
    if (is_tree_like_ && members_.going() && members_.best().value > stalled * first.value)
      members_.add(by_decycling(effort.work));
  }

  Strategy strategy() {
    constexpr double attempt_passes = 3000;  // beyond this, recombining attempts gains more
    constexpr double rugged_passes = 300;    // such costs freeze an attempt early
    Strategy result{
        .improve = [this](const Task& lane, const Breeding& breeding,
                          Effort share) { return improve(lane, breeding, share); },
        .attempt_work = (combines_all_ ? rugged_passes : attempt_passes) * pass_work(task_.graph),
        .recombine = [this](const Answer& first,
                            const Answer& other) { return cheaper_of_both(task_, first, other); },
        .between_rounds = [this] { front_.publish(); }};
    if (is_thin(task_.graph, members_.best().nodes, max_size_))
      suit_walls(result, task_.graph, members_.best().nodes);
    return result;
  }

  Answer improve(const Task& lane, const Breeding& breeding, Effort share) {
    Random random(lane.seed, 1);
    const Answer& parent = breeding.parent;
    const WallStep step = combines_all_ || is_thin(lane.graph, parent.nodes, max_size_)
                              ? front_.draw_step(breeding, random)
                              : WallStep::refine;
    if (step == WallStep::cut_afresh)
      return cut(lane, drawn_size(random), breeding.temperature, share);
    Answer from = parent;
    if (step == WallStep::combine) {
      share = share * 0.5;
      Answer both = combine(lane, breeding.members, share);
      if (both.value < infinity) from = std::move(both);
    }
    Answer child = refined(lane, from.nodes, max_size_, breeding.temperature, share);
    child.origin = from.origin;
    return step == WallStep::combine && from.value < child.value ? from : child;
  }

  /// Where the parts are few, a cut into more of them brings the overlay walls that it lacks.
  Weight drawn_size(Random& random) const {
    constexpr double few_parts = 12;  // with more, cuts of one size differ enough
    constexpr double finer = 0.4;     // the share of such cuts
    if (total_size_ > few_parts * max_size_ || random.uniform() > finer) return max_size_;
    return std::max(least_size_, static_cast<Weight>(max_size_ * random.between(0.25, 0.8)));
  }

  Answer cut(const Task& lane, Weight size, double temperature, Effort share) {
    Answer answer = dismantled_by_cut(lane, hierarchy_, size, temperature, share);
    if (combines_all_ || is_thin(lane.graph, answer.nodes, size))
      front_.note({answer.value, 0, answer.nodes});
    return answer;
  }

  Answer combine(const Task& lane, std::span<const Answer> members, Effort share) {
    const auto attempt = [&](const Task& overlaid, const Hierarchy& hierarchy, Effort each) {
      Nodes nodes =
          cut_down_to(overlaid, hierarchy.separator(overlaid, {max_size_}, each), max_size_);
      return tightened(overlaid, std::move(nodes), max_size_);
    };
    return front_.combined(lane, members, max_size_, share, attempt);
  }

  Answer by_decycling(double work) const {
    Answer best;
    for (const Nodes& nodes : decycling_sets(whole_, work)) {
      const Core forest(whole_.graph, 2, whole_.run, nodes);
      const Nodes broken = by_weight(whole_,
                                     dismantle_from_forest(forest, nodes_in(whole_, max_size_),
                                                           true, whole_.run, whole_.costs),
                                     max_size_);
      if (whole_.costs.total(broken) < best.value)
        best = with_cost(task_, reduction_.inward(broken), after_bpd);
    }
    return best;
  }

  const Task& whole_;
  Weight max_size_;
  bool is_tree_like_;
  bool combines_all_;
  Reduction reduction_;
  Task task_;
  Hierarchy hierarchy_;
  Population members_;
  Front front_{combines_all_};
  Weight least_size_ = least_max_size(task_);
  Weight total_size_ = whole_.total_weight();
};

inline Nodes dismantle_within_size(const Task& task, Weight max_size) {
  if (TinyGraph::suits(task))
    return most_central_first(task.graph, TinyGraph(task).best_dismantling(max_size), task.run,
                              task.weights);
  Run& run = task.run;
  run.phase("decycling");
  std::size_t decycling_size = 0;
  Nodes first = [&] {
    Core core(task.graph, 2, run);
    core_hd(task, core);
    decycling_size = core.removed().size();
    const Run::OtherProblem unheard(run);
    return by_weight(task,
                     dismantle_from_forest(core, nodes_in(task, max_size), true, run, task.costs),
                     max_size);
  }();
  const bool tree_like =
      is_tree_like(static_cast<double>(first.size()), static_cast<double>(decycling_size));
  const bool is_plain = task.costs.are_unit() && task.weights.values.empty();
  Incumbent best(task, with_cost(task, std::move(first)));
  if (decycling_size == 0 && is_plain) run.prove();
  const double seconds_to_close = run.seconds() / 2;
  if (task.start != nullptr)
    best.offer(tightened(task, cut_down_to(task, *task.start, max_size), max_size));

  bool searched = false;
  run.try_in_time([&] {
    if (run.proven()) return;
    if (!is_plain) best.offer(tightened(task, order_by_degree_for_cost(task), max_size));
    const Traits traits{tree_like, has_structure(task), is_rugged(task)};
    const double work =
        (traits.is_rugged ? ample_work : default_work)(task.graph, traits.has_structure);
    bound_dismantling(task, max_size, work);
    best.prove_if_at_bound();
    if (run.proven() || !can_search(task, work)) return;
    best.replace(Dismantler(task, max_size, best.answer(), traits).search(work, seconds_to_close));
    searched = true;
    best.offer(tightened(task, best.nodes(), max_size));
  });
  if (searched) best.order_by_centrality();
  return std::move(best).settle();
}

/// Nodes that are too heavy by themselves go first.
inline Nodes search_dismantling(const Task& task, Weight max_size) {
  if (task.weights.values.empty() && max_size > 0) return dismantle_within_size(task, max_size);
  Nodes heavy = all_nodes(task.graph);
  std::erase_if(heavy, [&](NodeId v) { return task.weights(v) <= max_size; });
  if (heavy.empty()) return dismantle_within_size(task, max_size);
  task.run.try_in_time([&] { bound_dismantling(task, max_size, default_work(task.graph, false)); });
  Reduction rest = induced(task, other_nodes(task.graph, heavy));
  Nodes start;
  for (const NodeId v : task.start != nullptr ? *task.start : Nodes()) {
    if (task.weights(v) <= max_size) start.push_back(rest.place_of(v));
  }
  Task lighter = rest.task(task.run, task.seed);
  if (task.start != nullptr) lighter.start = &start;
  const Nodes more = rest.outward(dismantle_within_size(lighter, max_size));
  heavy.insert(heavy.end(), more.begin(), more.end());
  return most_central_first(task.graph, std::move(heavy), task.run, task.weights);
}

}  // namespace unknit::detail
