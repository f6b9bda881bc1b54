// `auto` for critical nodes within a hop limit.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "unknit/search/anneal_hops.hpp"
#include "unknit/search/critical.hpp"

namespace unknit::detail {

/// The mean work of searching one ball, from a sample.
inline double ball_work(const Task& task, NodeId hops) {
  constexpr int sample = 32;
  Random random(task.seed, 3);
  Ball ball(task.graph);
  double work = sample;
  for (int i = 0; i < sample; ++i) {
    task.run.check();
    for (const NodeId v : ball.search(random.below(task.graph.num_nodes()), hops - 1))
      work += task.graph.degree(v);
  }
  return work / sample;
}

/// Spends the budget on the highest hop-limited betweenness for its cost, in several batches.
inline Nodes spend_by_betweenness(const Task& task, double budget, NodeId hops, NodeId samples) {
  constexpr int batches = 6;
  Nodes nodes;
  for (int batch = 1; batch <= batches; ++batch) {
    const auto [candidates, scores] = hop_scores(task, nodes, hops, samples);
    Nodes order = highest_first(scores, max_nodes, task.seed, task.run);
    for (NodeId& i : order) i = candidates[i];
    double spent = task.costs.total(nodes);
    for (const NodeId v : within_budget(task.costs, std::move(order), budget, spent)) {
      if (batch < batches && spent > budget * batch / batches) break;
      spent += task.costs(nodes.emplace_back(v));
    }
  }
  return nodes;
}

inline Nodes search_critical_within(const Task& task, double budget, NodeId hops) {
  const NodeId n = task.graph.num_nodes();
  if (n <= TinyGraph::most_nodes) return fewest_pairs_of_all(task, budget, hops);
  if (hops >= n) return search_critical(task, budget);
  if (needs_quick_start(task)) {
    return search_pairs(task, quick_hubs(task, budget), budget, hops,
                        [](Effort /*effort*/, Population& /*members*/) {});
  }
  const double ball = ball_work(task, hops);
  const auto samples_for = [&](double work) {
    return static_cast<NodeId>(std::clamp<double>(work / ball, 16, n));
  };
  // CA-greedy as published, unless that alone would take many times the effort.
  const double allowed = Effort::of(task, 0).work() * 10;
  Nodes first =
      task.costs.are_unit()
          ? attack_greedily(task, budget, hops, samples_for(allowed / (std::sqrt(budget) + 2)))
          : spend_by_betweenness(task, budget, hops, samples_for(allowed / 40));
  return search_pairs(
      task, std::move(first), budget, hops, [&](Effort effort, Population& members) {
        if (members.best().nodes.empty()) return task.run.stopping() ? void() : task.run.prove();
        const double attempt = std::max(
            effort.work() / 200, 4000 * ball * static_cast<double>(members.best().nodes.size()));
        const auto anneal = [&](const Task& lane, const Answer& from, double heat, Effort share) {
          return HopAnnealer(lane, from, budget, hops, samples_for(share.work() / 30), share)
              .anneal(heat);
        };
        Strategy strategy{.starts = 4, .race_share = 0.3, .attempt_work = attempt};
        strategy.start = [&](const Task& lane, std::size_t i, const Answer& best, Effort share) {
          if (i < 2) return anneal(lane, best, i == 0 ? 0.1 : 0.4, share);
          return anneal(
              lane,
              counted(lane,
                      spend_by_betweenness(lane, budget, hops, samples_for(share.work() / 30)),
                      hops),
              0.3, share);
        };
        strategy.improve = [&](const Task& lane, const Answer& parent, const Answer& /*mate*/,
                               double heat, Effort share) {
          return anneal(lane, parent, lane.seed % 4 == 0 ? 1 : heat, share);
        };
        members.race(strategy);
        members.evolve(strategy);
      });
}

}  // namespace unknit::detail
