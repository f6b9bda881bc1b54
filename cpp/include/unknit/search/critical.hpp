// `auto` for critical nodes, and what its search shares with that within a hop limit.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

#include "unknit/search/anneal_pairs.hpp"
#include "unknit/search/dismantling.hpp"
#include "unknit/search/quick.hpp"

namespace unknit::detail {

inline Answer counted(const Task& task, Nodes nodes, std::optional<NodeId> hops = {}) {
  task.run.phase("counting pairs");
  const auto pairs = static_cast<double>(connected_pairs(task.graph, nodes, hops, task.run));
  return {pairs, std::move(nodes)};
}

inline Nodes fewest_pairs_of_all(const Task& task, double budget, NodeId hops) {
  const TinyGraph tiny(task.graph);
  const auto value = [&](unsigned kept, double cost) {
    if (!affordable(cost, budget)) return infinity;
    double pairs = 0;
    TinyGraph::for_each(kept, [&](NodeId v) { pairs += tiny.reach(v, kept, hops) - 1; });
    return pairs;
  };
  return most_central_first(task.graph, tiny.best(task, value), task.run);
}

/// Counts the first answer's pairs, adds the user's start, and searches by `plan`.
template <class Plan>
Nodes search_pairs(const Task& task, Nodes first, double budget, std::optional<NodeId> hops,
                   Plan plan) {
  if (task.run.stopping()) {
    if (task.start == nullptr) return first;
    if (task.run.stopped_by() == StoppedBy::interrupt)
      return within_budget(task.costs, *task.start, budget);
  }
  const bool is_quick = needs_quick_start(task);
  const double began = task.run.seconds();
  Population population(task, counted(task, std::move(first), hops));
  const double seconds_to_count = task.run.seconds() - began;
  if (task.start != nullptr)
    population.add(counted(task, within_budget(task.costs, *task.start, budget), hops));
  Answer best = std::move(population).search(hops ? 0 : seconds_to_count, plan);
  if (is_quick) return task.run.settle(best.value), std::move(best.nodes);
  if (hops) task.run.settle(best.value);  // counting again could take as long as the search
  return most_central_first(task.graph, std::move(best.nodes), task.run);
}

/// Whether one giant component should survive or many middling ones is decided early in a run and
/// seldom undone, so many short attempts race from unlike starts.
class PairSearch {
 public:
  PairSearch(const Task& task, double budget)
      : task_(task), budget_(budget), trunk_(task), cover_(order_by_degree_for_cost(task)) {}

  Strategy strategy(Effort effort) const {
    const double pass = pass_work(task_.graph);
    // Aim for 25 attempts a lane, each of 150 to 5,000 passes.
    const double attempt = std::clamp(effort.work() / 25, 150 * pass, 5000 * pass);
    const double attempts = effort.work() / attempt;
    return {.starts = 2 * static_cast<std::size_t>(std::clamp(0.35 * attempts, 2.0, 100.0)),
            .start = [this](const Task& lane, std::size_t i, const Answer& best,
                            Effort share) { return start(lane, i, best, share); },
            .race_share = 0.4,
            .improve =
                [this](const Task& lane, const Answer& parent, const Answer& mate, double heat,
                       Effort share) {
                  Random random(lane.seed, 1);
                  const double draw = random.uniform();
                  // Cross two parents, or heat one again with or without spare nodes.
                  if (draw < 0.4)
                    return anneal(lane, united(lane.graph, parent.nodes, mate.nodes), heat,
                                  0.2 * random.uniform(), share);
                  return anneal(lane, parent.nodes, heat, draw < 0.7 ? 0 : 0.1 * random.uniform(),
                                share);
                },
            .attempt_work = attempt,
            .recombine =
                [this](const Answer& best, const Answer& other) {
                  return fewer_pairs_of_both(task_, best, other, budget_);
                }};
  }

 private:
  /// The run begins `slack` over the budget, and comes down to it.
  Answer anneal(const Task& lane, Nodes from, double heat, double slack, Effort share) const {
    from = trimmed(lane, std::move(from), budget_ * (1 + slack)).nodes;
    return PairAnnealer(lane, trunk_, from, budget_, share).anneal(std::min(heat, 1.0), slack);
  }

  Answer start(const Task& lane, std::size_t i, const Answer& best, Effort share) const {
    Random random(lane.seed, 1);
    const double heat = 0.15 + 0.45 * random.uniform();
    if (i == 1) return anneal(lane, best.nodes, 0.2, 0, share);
    if (i % 3 == 0) return anneal(lane, cover_, heat, 0.4 * random.uniform(), share);

    // Dismantle to about the size of component that the best answer leaves a typical node in.
    const double typical = 2 * best.value / lane.graph.num_nodes();
    const double scale = 0.3 + 1.3 * random.uniform();
    const auto size = static_cast<NodeId>(
        std::max({2.0, scale * scale * typical, static_cast<double>(least_size_)}));
    const Answer from =
        i % 3 == 1 ? tightened(lane, cover_, size)
                   : separated(lane, size, typical_cost(lane.costs, best.nodes), share * 0.15);
    Answer apart = anneal_sizes(lane, trunk_, from.nodes, size, 2 * heat, share * 0.45, false);
    const double slack = std::clamp(apart.value / std::max(budget_, 1e-200) - 1, 0.0, 0.3);
    return anneal(lane, std::move(apart.nodes), heat, slack, share * 0.4);
  }

  const Task& task_;
  double budget_;
  Trunk trunk_;
  Nodes cover_;
  NodeId least_size_ =
      Components(task_.graph, cover_, task_.run).largest();  // of the protected nodes
};

inline Nodes search_critical(const Task& task, double budget) {
  if (task.graph.num_nodes() <= TinyGraph::most_nodes)
    return fewest_pairs_of_all(task, budget, any_distance);
  if (needs_quick_start(task) && !(task.costs.are_unit() && budget == 1)) {
    Nodes hubs = quick_hubs(task, budget);
    Nodes front;
    task.run.try_in_time([&] { front = within_budget(task.costs, quick_order(task), budget); });
    const auto plan = [&](Effort /*effort*/, Population& members) {
      members.add(counted(task, front));
    };
    return search_pairs(task, std::move(hubs), budget, {}, plan);
  }
  const Effort whole = Effort::of(task, 0);
  const double enough =
      std::max(20 * pass_work(task.graph), whole.work() * (whole.is_timed() ? 0.15 : 1));
  const auto gives_up = [&](double work, double share_spent) {
    // Its steps only get cheaper, so it may finish in time even if its pace so far says not quite.
    const double seconds = task.run.seconds();
    const auto left = task.run.seconds_left();
    return work > enough && (!left || seconds > 1.5 * share_spent * (seconds + *left));
  };
  Nodes first = remove_greedily(task, {}, budget, true, gives_up);
  const bool is_empty = first.empty();
  return search_pairs(task, std::move(first), budget, {}, [&](Effort effort, Population& members) {
    const bool greedy_is_exact = is_empty || (task.costs.are_unit() && budget == 1);
    if (greedy_is_exact && task.run.stopped_by() == StoppedBy::completion) return task.run.prove();
    if (effort.work() < least_passes * pass_work(task.graph)) return;
    const PairSearch search(task, budget);
    const Strategy strategy = search.strategy(effort);
    members.race(strategy);
    members.evolve(strategy);
  });
}

}  // namespace unknit::detail
