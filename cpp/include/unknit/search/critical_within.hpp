// `auto` for critical nodes within a hop limit.
//
// Counting the pairs can take far longer than a time limit allows. The search needs only
// differences, so it then goes on from a stand-in for the count, and reports no values.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "unknit/search/critical.hpp"
#include "unknit/search/refining/anneal_hops.hpp"

namespace unknit::detail {

/// The mean work of searching one ball, from a sample.
inline double ball_work(const Task& task, NodeId hops) {
  constexpr int sample = 32;
  Random random(task.seed, 3);
  Ball ball(task.graph);
  double work = 0;
  int done = 0;
  // Large balls vary little, so a few passes' worth of them is enough.
  for (; done < sample && work < 2 * pass_work(task.graph); ++done) {
    for (const NodeId v : ball.search(random.below(task.graph.num_nodes()), hops - 1, &task.run))
      work += task.graph.degree(v);
  }
  return 1 + work / done;
}

/// Spends the budget on the highest hop-limited betweenness for its cost, in several batches.
inline Nodes spend_by_betweenness(const Task& task, double budget, NodeId hops, NodeId samples,
                                  int batches) {
  Nodes nodes;
  for (int batch = 1; batch <= batches; ++batch) {
    const auto [candidates, scores] = hop_scores(task, nodes, hops, samples);
    const std::size_t most = task.costs.are_unit() ? static_cast<std::size_t>(budget) : max_nodes;
    Nodes order = highest_first(scores, most, task.seed, task.run);
    for (NodeId& i : order) i = candidates[i];
    Spent spent = task.costs.spent(nodes);
    for (const NodeId v : within_budget(task.costs, std::move(order), budget, spent)) {
      if (batch < batches && spent.value() > budget * batch / batches) break;
      spent += task.costs(nodes.emplace_back(v));
    }
  }
  return nodes;
}

class HopSearch {
 public:
  HopSearch(const Task& task, double budget, NodeId hops)
      : task_(task), budget_(budget), hops_(hops), ball_(ball_work(task, hops)) {}

  void search(Incumbent& best) const {
    Run& run = task_.run;
    const double work = default_work(task_.graph, false);
    const double in_time = usual_rate * run.seconds_left().value_or(infinity);
    const bool can_count = count_work() < std::max(in_time / 2, pass_work(task_.graph));
    const bool is_given = task_.start != nullptr;
    if (can_count && is_given) best.offer(with_count(task_, best.nodes()));
    if (can_count || !is_given) {
      Nodes first = by_betweenness(std::min(10 * work, in_time / 2));
      if (!is_given) best.replace(first);
      if (can_count) {
        run.phase("counting pairs");
        best.offer(with_count(task_, std::move(first)));
      }
    }

    bound_pairs(task_, budget_, hops_, best.nodes(), work);
    const Task task = can_count ? task_ : task_.as_step();
    const double stand_in = std::min(task.weights.values.empty() ? 0x1p52 : infinity,
                                     static_cast<double>(pairs_among(task.total_weight())));
    Population members(task, {can_count ? best.answer().value : stand_in, best.nodes()});
    members.search(work, 0, [&](Effort effort, bool restarts) {
      stage(members, effort, restarts, can_count);
    });
    best.replace(members.best().nodes);
    if (can_count) best.offer(members.best());
  }

 private:
  // A start is kept when cool, changed when warm, and forgotten when hot.
  static constexpr double cool = 0.1;
  static constexpr double warm = 0.35;
  static constexpr double hot = 1;
  static constexpr double listing_share = 1.0 / 30;  // of an attempt, for each betweenness
  static constexpr int most_batches = 6;             // more change the set but little

  /// Sources that are searched together share most of their work, but never more than a pass a hop.
  double count_work() const {
    constexpr double sharing = 4;
    return task_.graph.num_nodes() *
           std::min(ball_ / sharing, hops_ * pass_work(task_.graph) / WideSearch::width);
  }

  NodeId samples_for(double work) const {
    constexpr double fewest = 16;  // with fewer, the sources themselves would score highest
    return static_cast<NodeId>(std::clamp<double>(work / ball_, fewest, task_.graph.num_nodes()));
  }

  Answer with_count(const Task& lane, Nodes nodes) const {
    const double pairs =
        lane.weights.values.empty()
            ? static_cast<double>(pairs_within(lane.graph, nodes, hops_, lane.run))
            : weighted_pairs_within(lane.graph, nodes, hops_, lane.weights, lane.run);
    return {pairs, std::move(nodes)};
  }

  /// CA-greedy, sampled if it must be. With unequal costs, or if each of its rounds is too dear,
  /// the same rule in a few batches.
  Nodes by_betweenness(double work) const {
    constexpr double round_passes = 10;  // to copy the graph and sort the scores
    const double rounds = std::sqrt(budget_) + 2;
    const double affordable = work / (round_passes * pass_work(task_.graph));
    if (task_.costs.are_unit() && task_.weights.values.empty() && rounds < affordable)
      return attack_greedily(task_, budget_, hops_, samples_for(work / rounds));
    const double batches = std::clamp<double>(affordable, 1, most_batches);
    return spend_by_betweenness(task_, budget_, hops_, samples_for(work / batches),
                                static_cast<int>(batches));
  }

  Answer anneal(const Task& lane, const Answer& from, double temperature, Effort share) const {
    return HopAnnealer(lane, from, budget_, hops_, samples_for(listing_share * share.work), share)
        .anneal(temperature);
  }

  /// Where the limit is near the diameter, parting the graph beats lengthening its paths, and no
  /// series of swaps leads from one to the other.
  Answer from_separator(const Task& lane, Effort share) const {
    Random random(lane.seed, 1);
    constexpr double parting_share = 0.3;  // swaps are far dearer, and need the rest
    constexpr double most_passes = 300;    // a rough separator will do
    const Task step = lane.as_step();
    const double slack = random.between(0, most_slack);
    const Effort parting = (share * parting_share).at_most(most_passes * pass_work(lane.graph));
    Answer apart = anneal_within(step, order_by_degree_for_cost(step), budget_,
                                 {draw_temperature(random), slack}, parting);
    return anneal(lane, with_count(lane, std::move(apart.nodes)), cool,
                  share * (1 - parting_share));
  }

  Answer improve(const Task& lane, const Breeding& breeding, bool can_restart, Effort share) const {
    constexpr double afresh = 0.25;   // swaps soon settle, so half the turns go to getting out of
    constexpr double melting = 0.25;  // where they have settled
    const double draw = Random(lane.seed, 2).uniform();
    if (can_restart && breeding.left > 0 && draw < afresh) return from_separator(lane, share);
    return anneal(lane, breeding.parent, draw < afresh + melting ? hot : breeding.temperature,
                  share);
  }

  void stage(Population& members, Effort effort, bool restarts, bool can_count) const {
    constexpr double race_share = 0.3;
    constexpr double balls_a_node = 4000;  // in an attempt: some hundred swaps for each
    constexpr double most_attempts = 200;  // more would repeat each other
    constexpr double counts = 40;          // a restart needs one, which must be a small part
    const auto size = static_cast<double>(members.best().nodes.size());
    const bool can_restart = can_count && counts * count_work() < effort.work;
    const Strategy strategy{
        .improve = [&](const Task& lane, const Breeding& breeding,
                       Effort share) { return improve(lane, breeding, can_restart, share); },
        .attempt_work = std::max(effort.work / most_attempts, balls_a_node * ball_ * size)};
    const auto from_best = [this](double temperature) -> Start {
      return [this, temperature](const Task& lane, const Answer& best, Effort share) {
        return anneal(lane, best, temperature, share);
      };
    };
    const Start separator = [this](const Task& lane, const Answer& /*best*/, Effort share) {
      return from_separator(lane, share);
    };
    const Start betweenness = [this](const Task& lane, const Answer& /*best*/, Effort share) {
      const NodeId samples = samples_for(listing_share * share.work);
      const Nodes nodes = spend_by_betweenness(lane, budget_, hops_, samples, most_batches);
      return anneal(lane, with_count(lane, nodes), warm, share);
    };
    std::vector<Start> starts{from_best(cool), from_best(warm)};
    if (can_restart) starts.insert(starts.end(), {separator, betweenness});
    const double racing = strategy.attempt_work * static_cast<double>(starts.size()) / 2;
    if (restarts)
      members.race(strategy, starts, starts.size(), (effort * race_share).at_most(racing));
    members.evolve(strategy, (restarts ? 1 - race_share : 1) * effort.work);
  }

  const Task& task_;
  double budget_;
  NodeId hops_;
  double ball_;
};

inline Nodes search_critical_within(const Task& task, double budget, NodeId hops) {
  if (TinyGraph::suits(task)) return fewest_pairs_of_all(task, budget, hops);
  if (hops >= task.graph.num_nodes()) return search_critical(task, budget);
  if (budget == 0) return free_nodes(task);
  Nodes first;
  if (task.start != nullptr) {
    first = within_budget(task.costs, *task.start, budget);
    spend_on_hubs(task, first, budget);
  } else {
    first = quick_hubs(task, budget);
  }
  if (first.empty()) {  // no node with an edge is within the budget
    task.run.prove();
    return {};
  }
  Incumbent best(task, std::move(first));
  task.run.try_in_time([&] { HopSearch(task, budget, hops).search(best); });
  best.order_by_centrality();
  return std::move(best).settle();
}

}  // namespace unknit::detail
