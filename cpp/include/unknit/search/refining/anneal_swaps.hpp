// Annealing by exact prices, for any objective. A move restores a node or two, and spends what that
// frees on the best of a few candidates. Those are mostly nodes of a high score, and sometimes
// neighbours of the node restored, or any node.
#pragma once

#include <algorithm>
#include <memory>
#include <tuple>
#include <vector>

#include "unknit/objectives/objective.hpp"
#include "unknit/search/anneal.hpp"
#include "unknit/search/refining/removed_set.hpp"
#include "unknit/steps/order_by.hpp"

namespace unknit::detail {

/// The `count` nodes of the highest score for their cost.
inline Nodes likeliest(const Task& task, Pricing& prices, std::size_t count, double work) {
  const std::vector<double>& scores = prices.scores(work);
  Nodes nodes;
  std::vector<double> rates;
  for (NodeId v = 0; v < scores.size(); ++v) {
    if (scores[v] > 0 && !task.costs.protects(v))
      rates.push_back(task.costs.per_cost(scores[v], nodes.emplace_back(v)));
  }
  Nodes order = highest_first(rates, count, task.seed, task.run);
  for (NodeId& i : order) i = nodes[i];
  return order;
}

class SwapAnnealer : public Walk {
 public:
  SwapAnnealer(const Task& on, const Objective& objective, const Answer& start, double budget,
               Effort effort)
      : Walk(on, effort),
        budget_(budget),
        listing_work_(effort.work * 0.033),
        tries_(objective.prices_all_at_once() ? std::min(on.graph.num_nodes(), 30U) : 4),
        removed_(on, start.nodes),
        prices_(objective.pricing(on, start.nodes)),
        damage_(start.value) {}

  /// The temperature is measured against what a removed node is worth.
  Answer run(double heat) {
    removed_.offer(damage_, pace);
    anneal(*this, {0.3 * heat, 0.005 * heat});
    removed_.best().temperature = heat;
    return std::move(removed_.best());
  }

  bool prepare() {
    constexpr double listings = 4;  // the scores drift as nodes are swapped, and may be dear
    if (pace.fraction() * listings >= listed_ && prices_->work >= next_listing_) list_candidates();
    temperature *= worth_;
    task.record_best(removed_.best().value);
    return damage_ > 0;
  }

  void step() {
    flipped_.clear();
    double change = 0;
    // With unequal costs, one node may be worth several.
    for (bool more = true; more && !removed_.nodes().empty();
         more = costs_differ_ && random.below(2) == 0) {
      const NodeId v =
          flipped_.emplace_back(removed_.nodes()[random.below(removed_.nodes().size())]);
      change += prices_->price(v);
      flip(v);
    }
    const NodeId restored = flipped_.empty() ? no_node : flipped_[0];
    while (true) {
      std::tuple<double, double, NodeId> best(0, 0, no_node);
      for (NodeId i = 0; i < tries_; ++i) {
        const NodeId v = candidate(restored);
        if (v == restored || removed_.contains(v) || !fits(task.costs(v))) continue;
        const double gain = prices_->price(v);
        if (gain > 0) best = std::max(best, {task.costs.per_cost(gain, v), gain, v});
      }
      const auto [score, gain, v] = best;
      if (score == 0) break;
      change -= gain;
      flip(flipped_.emplace_back(v));
    }
    pace.spend(10 * tries_ + prices_->work - std::exchange(paid_, prices_->work));
    if (accepts(change)) return removed_.offer(damage_ += change, pace);
    for (const NodeId v : flipped_) flip(v);
  }

 private:
  void list_candidates() {
    const double before = prices_->work;
    candidates_ = removed_.nodes();
    const Nodes top = likeliest(task, *prices_, 3 * candidates_.size() + 30, listing_work_);
    candidates_.insert(candidates_.end(), top.begin(), top.end());
    if (!top.empty()) worth_ = prices_->price(top[top.size() / 8]);
    next_listing_ = prices_->work + 3 * (prices_->work - before);
    ++listed_;
  }

  NodeId candidate(NodeId restored) {
    const Graph& graph = task.graph;
    const auto step = [&](NodeId v) { return graph.neighbors(v)[random.below(graph.degree(v))]; };
    const unsigned draw = random.below(20U);
    if (draw < 3 && restored != no_node && graph.degree(restored) > 0) {
      const NodeId next = step(restored);
      return task.costs.protects(next) ? step(next) : next;
    }
    if (draw < 4 || candidates_.empty()) return random.below(graph.num_nodes());
    return candidates_[std::min(random.below(candidates_.size()),
                                random.below(candidates_.size()))];
  }

  bool fits(double cost) const { return (removed_.spent() + cost).is_within(budget_); }

  void flip(NodeId v) {
    removed_.contains(v) ? prices_->restore(v) : prices_->remove(v);
    removed_.contains(v) ? removed_.erase(v) : removed_.insert(v);
  }

  double budget_;
  double listing_work_;
  NodeId tries_;
  RemovedSet removed_;
  std::unique_ptr<Pricing> prices_;
  double damage_;
  bool costs_differ_ = !task.costs.are_equal();
  double paid_ = 0;
  double listed_ = 0;
  double next_listing_ = 0;
  double worth_ = 1;
  Nodes candidates_;
  Nodes flipped_;
};

}  // namespace unknit::detail
