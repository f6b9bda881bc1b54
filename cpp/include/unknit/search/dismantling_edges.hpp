// `auto` for dismantling by edges: cuts of the hierarchy race, and are then crossed with each
// other.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "unknit/search/proving/size_bounds.hpp"
#include "unknit/search/refining/edge_cuts.hpp"
#include "unknit/search/scheduling/population.hpp"
#include "unknit/search/starting/exhaustive.hpp"
#include "unknit/search/starting/scale_finder.hpp"
#include "unknit/search/starting/tree_cuts.hpp"

namespace unknit::detail {

class EdgeDismantler {
 public:
  /// `first` is valid.
  EdgeDismantler(const Task& task, Weight max_size, Answer first)
      : max_size_(max_size),
        cutter_(task, task.costs.typical(first.nodes), max_size),
        members_(task, std::move(first)) {}

  Nodes search(double work, double seconds_to_close) {
    members_.search(work, seconds_to_close, [&](Effort effort, bool restarts) {
      const double spent = restarts ? race(effort) : 0;
      members_.evolve(strategy(), (1 - spent) * effort.work);
    });
    return members_.best().nodes;
  }

 private:
  /// Returns the share of the effort that it took.
  double race(Effort effort) {
    constexpr double race_share = 0.3;
    constexpr double most_rounds = 8;
    const Start afresh = [this](const Task& lane, const Answer& /*best*/, Effort share) {
      return cut(lane, share);
    };
    const Start from_best = [this](const Task& lane, const Answer& best, Effort share) {
      return cutter_.improved(lane, best.nodes, {}, {max_size_}, 1, share);
    };
    const double each = strategy().attempt_work;
    const double rounds = std::clamp(std::floor(race_share * effort.work / each), 1.0, most_rounds);
    const double share = std::min(rounds * each / effort.work, 0.5);
    members_.race(strategy(), {afresh, afresh, afresh, from_best},
                  2 * static_cast<std::size_t>(rounds), effort * share);
    return share;
  }

  Strategy strategy() {
    constexpr double sweeps = 800;  // beyond this, crossing more attempts gains more
    return {.improve = [this](const Task& lane, const Breeding& breeding,
                              Effort share) { return improve(lane, breeding, share); },
            .attempt_work = cutter_.attempt_work(members_.best().nodes.size(), sweeps)};
  }

  /// A soft spring lets full parts trade nodes, and a stiff one knows what fits.
  Restraint drawn_restraint(Random& random) const {
    constexpr double softest = 0.1;
    constexpr double stiffest = 5;
    return {.max_size = max_size_,
            .stiffness = softest * rough_power(stiffest / softest, random.uniform())};
  }

  Answer cut(const Task& lane, Effort share) const {
    Random random(lane.seed, 1);
    return cutter_.cut(lane, drawn_restraint(random), share);
  }

  Answer improve(const Task& lane, const Breeding& breeding, Effort share) const {
    constexpr double afresh = 0.3;  // crossing needs walls that the members lack
    constexpr double crossing = 0.45;
    Random random(lane.seed, 2);
    const double draw = random.uniform();
    const double temperature_factor = breeding.temperature / Answer().temperature;
    const Nodes& parent = breeding.parent.nodes;
    Answer mate;
    if (draw < afresh && breeding.left > 0) {
      share = share * 0.5;
      mate = cut(lane, share);
    } else if (draw < afresh + crossing) {
      mate = breeding.mate;
    }
    Answer child = cutter_.improved(lane, parent, mate.nodes, drawn_restraint(random),
                                    temperature_factor, share);
    child.temperature = breeding.temperature;
    return mate.value < std::min(child.value, breeding.parent.value) ? mate : child;
  }

  Weight max_size_;
  EdgeCutter cutter_;
  Population members_;
};

/// `start`, and what more it takes to hold every component to the size.
inline Nodes completed_cut(const Task& task, const Nodes& start, Weight max_size) {
  Components components = task.without(start);
  Nodes edges = task.links->others(start);
  std::erase_if(edges, [&](NodeId e) {
    return task.costs.protects(e) ||
           components.size(components.find((*task.links)[e].u)) <= max_size;
  });
  edges.insert(edges.end(), start.begin(), start.end());
  return cut_in_turn(task, std::move(edges), max_size);
}

inline Nodes search_edge_dismantling(const Task& task, Weight max_size) {
  if (TinyGraph::suits(task))
    return evenest_cuts_first(task, TinyGraph(task).best_dismantling(max_size));
  Run& run = task.run;
  run.phase("cutting");
  Incumbent best(task, with_cost(task, completed_cut(task, {}, max_size)));
  const double seconds_to_close = 3 * run.seconds();
  if (task.start != nullptr)
    best.offer(with_cost(task, completed_cut(task, *task.start, max_size)));
  run.try_in_time([&] {
    if (run.proven()) return;
    const Contraction contraction(task, max_size);
    const Task inner = contraction.task(run, task.seed, true);
    Answer first = with_cost(inner, contraction.inward(best.nodes()));
    Answer greedy = with_cost(inner, greedy_cut(inner, max_size));
    if (greedy.value < first.value) first = std::move(greedy);
    Answer around_core = core_cut(inner, max_size, first);
    if (around_core.value < first.value) first = std::move(around_core);
    best.offer({first.value, contraction.outward(first.nodes)});
    const double work = ample_work(task.graph, true);
    constexpr double nearly_a_forest = 1.15;  // edges a node
    constexpr double tree_share = 0.5;        // of the time left: annealing must have its turn
    if (inner.links->size() <= nearly_a_forest * inner.graph.num_nodes()) {
      Answer on_tree = TreeCutter(inner, max_size)
                           .cut(std::min(work, tree_share * work_in_time(task)), task.rounding());
      if (on_tree.value < first.value) first = std::move(on_tree);
      best.offer({first.value, contraction.outward(first.nodes)});
    }
    bound_dismantling(task, max_size, work);
    if (run.proven() || !can_search(task, work)) return;
    const Nodes edges = EdgeDismantler(inner, max_size, first).search(work, seconds_to_close);
    best.offer(with_cost(task, contraction.outward(edges)));
  });
  return evenest_cuts_first(task, best.nodes());
}

}  // namespace unknit::detail
