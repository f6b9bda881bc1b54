// Annealing for critical nodes within a hop limit. A move restores a node or two and removes the
// best of a few candidates, each scored from its surroundings alone. Candidates are mostly nodes of
// high hop-limited betweenness, and sometimes neighbours of the node restored, or any node.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "unknit/methods/collective_attacker.hpp"
#include "unknit/search/refining/removed_set.hpp"
#include "unknit/search/refining/temperature.hpp"

namespace unknit::detail {

class HopAnnealer {
 public:
  HopAnnealer(const Task& task, const Answer& start, double budget, NodeId hops, NodeId samples,
              Effort effort)
      : task_(task),
        budget_(budget),
        hops_(hops),
        samples_(samples),
        pace_(effort, task.run),
        random_(task.seed),
        removed_(task, start.nodes),
        loss_(task.graph, hops, task.weights),
        pairs_(start.value),
        costs_differ_(!task.costs.are_equal()) {
    for (const NodeId v : start.nodes) loss_.remove(v);
  }

  /// The temperature is measured against the pairs that a removed node is worth.
  Answer anneal(double temperature) {
    constexpr int listings = 4;  // the betweenness drifts as nodes are swapped, and is dear
    removed_.offer(pairs_, pace_);
    task_.run.try_in_time([&] {
      for (double next_listing = 0; pace_.going() && pairs_ > 0;) {
        if (pace_.fraction() >= next_listing) {
          list_candidates();
          next_listing += 1.0 / listings;
        }
        task_.record_best(removed_.best().value);
        while (pace_.in_stride()) try_swap(temperature * pace_.between(0.3, 0.005) * worth_);
      }
    });
    removed_.best().temperature = temperature;
    return std::move(removed_.best());
  }

 private:
  void list_candidates() {
    const auto [nodes, scores] = hop_scores(task_, removed_.nodes(), hops_, samples_);
    const Nodes top =
        highest_first(scores, 3 * removed_.nodes().size() + 30, random_.next(), task_.run);
    candidates_ = removed_.nodes();
    for (const NodeId i : top) candidates_.push_back(nodes[i]);
    pace_.spend(static_cast<std::size_t>(pass_work(task_.graph)));
    if (!top.empty()) worth_ = through(nodes[top[0]]);
  }

  double through(NodeId v) {
    const std::uint64_t pairs = loss_.through(v, task_.run);
    pace_.spend(loss_.last_work());
    return static_cast<double>(pairs);
  }

  NodeId candidate(NodeId restored) {
    constexpr double nearby = 0.15;
    constexpr double anywhere = 0.05;
    const double draw = random_.uniform();
    if (draw < nearby && restored != no_node && task_.graph.degree(restored) > 0) {
      const auto step = [&](NodeId v) {
        return task_.graph.neighbors(v)[random_.below(task_.graph.degree(v))];
      };
      const NodeId next = step(restored);
      return task_.costs.protects(next) ? step(next) : next;
    }
    if (draw < nearby + anywhere || candidates_.empty())
      return task_.graph.targets()[random_.below(task_.graph.targets().size())];
    return candidates_[std::min(random_.below(candidates_.size()),
                                random_.below(candidates_.size()))];
  }

  bool fits(NodeId v) const {
    return !removed_.contains(v) && (removed_.spent() + task_.costs(v)).is_within(budget_);
  }

  void flip(NodeId v) {
    if (removed_.contains(v)) {
      removed_.erase(v);
      loss_.restore(v);
    } else {
      removed_.insert(v);
      loss_.remove(v);
    }
  }

  void try_swap(double temperature) {
    constexpr int tries = 4;
    pace_.spend(20);
    flipped_.clear();
    double change = 0;
    // With unequal costs, one node may be worth several.
    for (bool more = true; more && !removed_.nodes().empty();
         more = costs_differ_ && random_.below(2) == 0) {
      flipped_.push_back(removed_.nodes()[random_.below(removed_.nodes().size())]);
      change += through(flipped_.back());
      flip(flipped_.back());
    }
    const NodeId restored = flipped_.empty() ? no_node : flipped_[0];
    while (true) {
      std::tuple<double, double, NodeId> best(0, 0, no_node);
      for (int i = 0; i < tries; ++i) {
        const NodeId v = candidate(restored);
        if (v == restored || !fits(v)) continue;
        const double gain = through(v);
        if (gain > 0) best = std::max(best, {task_.costs.per_cost(gain, v), gain, v});
      }
      const auto [score, gain, v] = best;
      if (score == 0) break;
      change -= gain;
      flipped_.push_back(v);
      flip(v);
    }
    if (change > temperature * exponential(random_)) {
      for (const NodeId v : flipped_) flip(v);
      return;
    }
    pairs_ += change;
    removed_.offer(pairs_, pace_);
  }

  const Task& task_;
  double budget_;
  NodeId hops_;
  NodeId samples_;
  Pace pace_;
  Random random_;
  RemovedSet removed_;
  HopLoss loss_;
  double pairs_;
  bool costs_differ_;
  double worth_ = 1;
  Nodes candidates_;
  Nodes flipped_;
};

}  // namespace unknit::detail
