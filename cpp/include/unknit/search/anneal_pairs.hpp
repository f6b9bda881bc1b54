// Annealing for critical nodes, over labelled parts. The energy is the cost of the removed nodes
// plus the pairs over a price, which is nudged until the budget is just spent. A spring pulls the
// cost towards the budget as well: where one giant component survives, the price alone would swing
// between removing too little and too much.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "unknit/measures/cuts.hpp"
#include "unknit/search/parts.hpp"
#include "unknit/steps/restore_cheapest.hpp"

namespace unknit::detail {

/// `nodes` cut down to the budget, with the pairs that they leave.
inline Answer trimmed(const Task& task, Nodes nodes, double budget) {
  Components components(task.graph, nodes, task.run);
  restore_cheapest(components, nodes, task.costs, budget, task.seed, task.run);
  return {static_cast<double>(components.connected_pairs()), std::move(nodes)};
}

class PairAnnealer {
 public:
  PairAnnealer(const Task& task, const Trunk& trunk, const Nodes& start, double budget,
               Effort effort)
      : whole_(task),
        task_(trunk.task(task)),
        trunk_(trunk),
        budget_(budget),
        unit_(typical_cost(task.costs, start)),
        stiffness_(6 / std::max(budget / unit_, 20.0)),
        pace_(effort, task.run),
        random_(task.seed),
        parts_(task_, trunk.weights, trunk.inward(start), pace_),
        scanner_(trunk.graph, trunk.weights),
        price_(1 + 1.5 * static_cast<double>(parts_.pairs()) / (1 + budget / unit_)) {}

  /// The run aims `slack` over the budget at first: heat needs spare nodes, and without them small
  /// components melt into a giant one.
  Answer anneal(double heat, double slack) {
    offer();
    Answer last;
    task_.run.try_in_time([&] {
      walk(heat, slack);
      for (Nodes nodes : {trunk_.outward(parts_.removed().best().nodes),
                          trunk_.outward(parts_.removed().nodes())}) {
        Answer fitting = trimmed(whole_, std::move(nodes), budget_);
        if (fitting.value <= last.value) last = {fitting.value, std::move(fitting.nodes), heat};
      }
    });
    const Answer& best = parts_.removed().best();
    return last.value <= best.value ? last : Answer{best.value, trunk_.outward(best.nodes), heat};
  }

 private:
  void walk(double heat, double slack) {
    constexpr double landing = 0.85;    // the share of the run after which the aim is the budget
    constexpr double price_rate = 0.4;  // how far the price follows the spring at each relabelling
    constexpr double frozen = 0.02;     // a temperature at which no node is given up for nothing
    constexpr double much_unspent = -0.2;  // as the pull of the spring
    RemovedSet& removed = parts_.removed();
    for (unsigned rounds = 0; pace_.going() && removed.best().value > 0;) {
      temperature_ = pace_.between(heat, frozen);
      aim_ = budget_ * (1 + slack * std::max(0.0, 1 - pace_.fraction() / landing));
      task_.run.record_best(removed.best().value);
      while (pace_.in_stride()) {
        if (parts_.is_stale()) {
          if (++rounds % 2 == 0) evict_cut_nodes();
          parts_.relabel();
          price_ = std::clamp(
              price_ * (1 + price_rate * std::clamp(stiffness_ * excess(), -0.5, 0.5)), 0.5, 1e19);
          offer();
        }
        pace_.spend(1);
        if (const NodeId v = removed.draw(); v != no_node) try_restoring(v);
        // Random evictions soak up the budget, so they are only for when much of it is unspent.
        if (stiffness_ * excess() <= much_unspent)
          try_evicting(random_.below(task_.graph.num_nodes()));
      }
    }
  }

  double excess() { return (parts_.removed().cost() - aim_) / unit_; }

  void offer() {
    RemovedSet& removed = parts_.removed();
    if (affordable(removed.cost(), budget_))
      removed.offer(static_cast<double>(parts_.pairs()), pace_);
  }

  double energy(double pairs, double cost) {
    const double units = cost / unit_;
    return pairs / price_ + units * (1 + stiffness_ * (excess() + units / 2));
  }
  bool accepts(double change) {
    return change <= 0 || change <= temperature_ * exponential(random_);
  }

  static double pairs_freed(double size, double evicted) {
    return evicted * (size - (evicted + 1) / 2);
  }

  void try_evicting(NodeId v) {
    pace_.spend(2);
    if (!parts_.contains(v) || task_.costs.protects(v)) return;
    if (!accepts(energy(-pairs_freed(parts_.size_around(v), trunk_.weights[v]), task_.costs(v))))
      return;
    parts_.evict(v);
    offer();
  }

  /// Labels cannot see that a node holds pieces on; a depth-first search can.
  void evict_cut_nodes() {
    const NodeId n = task_.graph.num_nodes();
    for (NodeId v = 0; v < n; ++v) parts_.contains(v) ? scanner_.restore(v) : scanner_.remove(v);
    std::vector<std::pair<NodeId, double>> found;
    for (NodeId root = 0; root < n; ++root) {
      if (scanner_.number(root) != 0) continue;
      for (const auto& cut : scanner_.scan(root, task_.run)) {
        if (cut.apart > 0 && !task_.costs.protects(cut.node))
          found.emplace_back(cut.node, scanner_.gain(cut));
      }
    }
    random_.shuffle(found);
    // At half the temperature, as each gain was reckoned without the others.
    for (const auto& [v, gain] : found) {
      if (accepts(2 * energy(-gain, task_.costs(v)))) parts_.evict(v);
    }
    pace_.spend(static_cast<std::size_t>(pass_work(task_.graph)));
  }

  void try_restoring(NodeId v) {
    double size = trunk_.weights[v];
    double pairs = size * (size - 1) / 2;
    double cost = -task_.costs(v);
    const auto sides = parts_.sides(v, random_);
    for (Parts::Side& side : sides) {
      const double freed = pairs_freed(side.size, side.weight);
      side.joins = &side == sides.data() || size * side.size + freed <= price_ * side.cost / unit_;
      pairs += side.joins ? size * side.size : -freed;
      size += side.joins ? side.size : 0;
      cost += side.joins ? 0 : side.cost;
    }
    const double change = energy(pairs, cost);
    if (!accepts(change)) return parts_.removed().rest(v, change);
    parts_.restore(v);
    offer();
  }

  const Task& whole_;
  Task task_;
  const Trunk& trunk_;
  double budget_;
  double aim_ = budget_;
  double unit_;
  double stiffness_;
  Pace pace_;
  Random random_;
  Parts parts_;
  CutScanner scanner_;
  double price_;  // the pairs that a typical node is worth
  double temperature_ = 0;
};

}  // namespace unknit::detail
