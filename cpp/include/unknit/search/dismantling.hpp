// `auto` for dismantling: annealing over labelled parts, from the best of several starts.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "unknit/methods/reverse_greedy.hpp"
#include "unknit/search/anneal_sizes.hpp"
#include "unknit/search/decycling.hpp"
#include "unknit/search/multilevel.hpp"
#include "unknit/search/recombine.hpp"

namespace unknit::detail {

/// With unit costs, each oversized component loses a node, and more if its least degree is high.
inline double dismantling_bound(const Task& task, NodeId max_size) {
  double bound = 0;
  if (!task.costs.are_unit()) return bound;
  Ball ball(task.graph);
  for_each_component(task.graph, ball, task.run, [&](std::span<const NodeId> nodes) {
    if (nodes.size() <= max_size) return;
    NodeId least = max_nodes;
    for (const NodeId v : nodes) least = std::min(least, task.graph.degree(v));
    bound += std::max(least, max_size) + 1 - max_size;
  });
  return bound;
}

inline Answer separated(const Task& task, NodeId max_size, double unit, Effort effort) {
  return tightened(task, multilevel_separator(task, max_size, unit, effort), max_size);
}

class Dismantler {
 public:
  Dismantler(const Task& task, NodeId max_size) : task_(task), max_size_(max_size) {}

  Nodes search() {
    Population population(task_, by_core_hd());
    if (task_.start != nullptr) {
      const bool enough = Goal{.max_size = max_size_}.is_met(task_.graph, *task_.start, task_.run);
      population.add(tightened(
          task_, enough ? *task_.start : united(task_.graph, *task_.start, population.best().nodes),
          max_size_));
    }
    const double first = population.best().value;
    Answer best = std::move(population).search(0, [&](Effort effort, Population& members) {
      plan(effort, members);
    });
    // On a huge graph that the search left alone, ordering the nodes would double the time.
    if (!searched_ && best.value == first) return std::move(best.nodes);
    task_.run.try_in_time([&] { best = tightened(task_, best.nodes, max_size_); });
    return most_central_first(task_.graph, std::move(best.nodes), task_.run);
  }

 private:
  Answer by_core_hd() {
    task_.run.phase("decycling");
    Core core(task_.graph, 2, task_.run);
    core_hd(task_, core);
    const bool is_forest = core.removed().empty();
    const Run::Detour detour(task_.run);
    Nodes nodes = dismantle_from_forest(core, max_size_, true, task_.run);
    if (is_forest && task_.costs.are_unit()) task_.run.prove();
    kept_out_ = static_cast<double>(nodes.size()) / static_cast<double>(core.removed().size() + 1);
    return priced(task_, spare_protected(task_, std::move(nodes)));
  }

  /// Where there are few short cycles, dismantling is decycling, which BPD does best.
  Answer by_decycling(double work) const {
    Core core(task_.graph, 2, task_.run);
    if (!decimate_within(task_, core, work)) return {};
    Answer plain = priced(task_, dismantle_from_forest(core, max_size_, true, task_.run), cool);
    if (work < 2000 * pass_work(task_.graph)) return plain;
    const Kernel kernel = Reducer(task_).reduce(2);
    const Answer fewer =
        CycleAnnealer(task_, kernel, 2, core.removed(), Effort::of_work(work / 6), false)
            .anneal(cool);
    Answer annealed = priced(task_,
                             dismantle_from_forest(Core(task_.graph, 2, task_.run, fewer.nodes),
                                                   max_size_, true, task_.run),
                             cool);
    return annealed.value < plain.value ? annealed : plain;
  }

  void plan(Effort effort, Population& members) {
    const double passes = effort.work() / pass_work(task_.graph);
    const bool is_tree_like = kept_out_ > 0.9 && task_.costs.are_unit();
    if (!task_.costs.are_unit())
      members.add(tightened(task_, order_by_degree_for_cost(task_), max_size_));
    const double unit = typical_cost(task_.costs, members.best().nodes);
    if (passes < least_passes) {
      // Small separators are worth finding at any size.
      if (has_separators() && members.best().nodes.size() > 1000)
        members.add(separated(task_, max_size_, unit, effort));
      return;
    }

    searched_ = true;
    const Trunk trunk(task_);
    const auto anneal = [&](const Task& lane, const Nodes& from, double heat, Effort share) {
      return anneal_sizes(lane, trunk, from, max_size_, heat, share);
    };
    Strategy strategy{.starts = passes < 100    ? 2U
                                : passes < 2000 ? 4U
                                                : 6U,
                      .race_share = 0.15,
                      .attempt_work = 3000 * pass_work(task_.graph),
                      .lower_bound = dismantling_bound(task_, max_size_)};
    const Answer first = members.best();
    strategy.start = [&](const Task& lane, std::size_t i, const Answer& /*best*/, Effort share) {
      constexpr std::array heats{0.5, 0.3, 1.0, 0.25, 0.4, 0.5};
      if (i == 1 || i == 5)
        return anneal(lane, separated(lane, max_size_, unit, share * 0.4).nodes, heats[i],
                      share * 0.6);
      if (i == 4)
        return anneal(lane, tightened(lane, reverse_greedy_prefix(lane), max_size_).nodes, heats[i],
                      share);
      return anneal(lane, first.nodes, heats[i], share);
    };
    strategy.improve = [&](const Task& lane, const Answer& parent, const Answer& /*mate*/,
                           double heat, Effort share) {
      // A good separator start cannot be mended into a better one, so fresh ones keep their turn.
      if (parent.heat <= 0.5 && has_separators() && lane.seed % 2 == 0) {
        return anneal(lane, separated(lane, max_size_, unit, share * 0.5).nodes, 0.3, share * 0.5);
      }
      return anneal(lane, parent.nodes, heat, share);
    };
    strategy.recombine = [&](const Answer& best, const Answer& other) {
      return cheaper_of_both(task_, best, other);
    };
    members.race(strategy);
    if (is_tree_like && !task_.run.proven() && members.best().value > 0.96 * first.value)
      members.add(by_decycling(1.5 * effort.work()));
    members.evolve(strategy);
  }

  Nodes reverse_greedy_prefix(const Task& lane) const {
    return dismantle_from_order(lane.graph,
                                reverse_greedy({lane.graph, lane.run, lane.seed}, degrees),
                                max_size_, false, lane.run);
  }

  /// Where reinsertion gave back most nodes, there are small separators.
  bool has_separators() const { return kept_out_ < 0.3; }

  const Task& task_;
  NodeId max_size_;
  bool searched_ = false;
  double kept_out_ = 1;  // CoreHD's dismantling set over its decycling set
};

inline Nodes search_dismantling(const Task& task, NodeId max_size) {
  if (task.graph.num_nodes() > TinyGraph::most_nodes) return Dismantler(task, max_size).search();
  const TinyGraph tiny(task.graph);
  const auto value = [&](unsigned kept, double cost) {
    TinyGraph::for_each(kept, [&](NodeId v) {
      if (cost < infinity && tiny.reach(v, kept, any_distance) > max_size) cost = infinity;
    });
    return cost;
  };
  return most_central_first(task.graph, tiny.best(task, value), task.run);
}

}  // namespace unknit::detail
