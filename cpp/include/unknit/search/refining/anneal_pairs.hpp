// Annealing for critical nodes, over labelled parts and against the spring of a budget.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "unknit/measures/cuts.hpp"
#include "unknit/search/refining/budget_spring.hpp"
#include "unknit/search/refining/parts.hpp"

namespace unknit::detail {

class PairAnnealer {
 public:
  /// No part grows past `max_size`, unless the budget cannot be met otherwise. Without such a
  /// limit, heat melts a few large parts into a giant one, for good.
  PairAnnealer(const Task& task, const Nodes& start, double budget, double max_size, Effort effort)
      : task_(task),
        max_size_(max_size),
        unit_(task.costs.typical(start)),
        spring_(budget, unit_),
        pace_(effort, task.run),
        random_(task.seed),
        parts_(task, start, pace_),
        removed_(parts_.removed()),
        scanner_(task.graph, task.weights) {
    constexpr double elasticity = 3;  // the share of pairs that a share more of budget parts
    spring_.set_price(1 + elasticity * static_cast<double>(parts_.pairs()) / (1 + budget / unit_));
  }

  /// The run aims `slack` over the budget at first: heat needs spare nodes, and without them small
  /// components melt into a giant one. The best set is within the budget, and may be none.
  Annealed anneal(double temperature, double slack) {
    offer();
    task_.run.try_in_time([&] { walk(temperature, slack); });
    return {removed_.nodes(), removed_.best()};
  }

 private:
  void walk(double first_temperature, double slack) {
    constexpr double landing = 0.75;    // the share of the run after which the aim is the budget
    constexpr double price_rate = 0.2;  // how far the price follows the spring at each relabelling
    constexpr double frozen = 0.05;     // a temperature at which no node is given up for nothing
    constexpr double much_unspent = -0.2;  // as the pull of the spring
    constexpr double size_rate = 0.3;  // `price_rate` for a size, once the run should have landed
    constexpr double price_range = 5;  // against a size, a price would rise for ever
    const double highest_price = max_size_ < infinity ? price_range * spring_.price() : infinity;
    for (unsigned rounds = 0; pace_.going() && removed_.best().value > 0;) {
      temperature_ = quenched(pace_.between(first_temperature, frozen), pace_.fraction());
      spring_.slacken(slack * std::max(0.0, 1 - pace_.fraction() / landing));
      task_.record_best(removed_.best().value);
      while (pace_.in_stride()) {
        if (parts_.is_stale()) {
          if (++rounds % 2 == 0) evict_cut_nodes();
          parts_.relabel();
          spring_.nudge_price(removed_.cost(), price_rate);
          spring_.set_price(std::min(spring_.price(), highest_price));
          if (pace_.fraction() > landing)
            max_size_ *= 1 + size_rate * std::clamp(spring_.pull(removed_.cost()), 0.0, 0.5);
          offer();
        }
        pace_.spend(1);
        if (const NodeId v = removed_.draw(); v != no_node) try_restoring(v);
        // Random evictions soak up the budget, so they are only for when much of it is unspent.
        if (spring_.pull(removed_.cost()) <= much_unspent)
          try_evicting(random_.below(task_.graph.num_nodes()));
      }
    }
  }

  void offer() {
    if (removed_.spent().is_within(spring_.budget()))
      removed_.offer(static_cast<double>(parts_.pairs()), pace_);
  }

  double energy(double cost, double pairs) const {
    return spring_.energy(removed_.cost(), cost, pairs);
  }
  bool accepts(double change) {
    return change <= 0 || change <= temperature_ * exponential(random_);
  }

  void try_evicting(NodeId v) {
    pace_.spend(2);
    if (!parts_.contains(v) || task_.costs.protects(v)) return;
    const double freed = Parts::pairs_freed(parts_.size_around(v), task_.weights(v)) -
                         static_cast<double>(task_.weights.uncounted_pairs(v));
    if (!accepts(energy(task_.costs(v), -freed))) return;
    parts_.evict(v);
    offer();
  }

  /// Labels cannot see that a node holds pieces on; a depth-first search can.
  void evict_cut_nodes() {
    const NodeId n = task_.graph.num_nodes();
    for (NodeId v = 0; v < n; ++v) {
      if (parts_.contains(v)) {
        scanner_.restore(v);
      } else {
        scanner_.remove(v);
      }
    }
    std::vector<std::pair<NodeId, double>> found;
    for (NodeId root = 0; root < n; ++root) {
      if (scanner_.number(root) != 0) continue;
      for (const auto& cut : scanner_.scan(root, task_.run)) {
        if ((cut.apart > 0 || task_.weights(cut.node) > 1) && !task_.costs.protects(cut.node))
          found.emplace_back(cut.node, scanner_.gain(cut));
      }
    }
    random_.shuffle(found);
    // At half the temperature, as each gain was reckoned without the others.
    for (const auto& [v, gain] : found) {
      if (accepts(2 * energy(task_.costs(v), -gain))) parts_.evict(v);
    }
    pace_.spend(2 * pass_work(task_.graph));  // a depth-first search cannot prefetch
  }

  void try_restoring(NodeId v) {
    const auto [cost, pairs] = parts_.plan(
        v, {static_cast<Weight>(std::min<double>(max_size_, max_nodes)), spring_.price() / unit_},
        random_);
    const double change = energy(cost, pairs);
    if (!accepts(change)) return removed_.rest(v, change);
    parts_.restore(v);
    offer();
  }

  const Task& task_;
  double max_size_;
  double unit_;
  BudgetSpring spring_;
  Pace pace_;
  Random random_;
  Parts parts_;
  RemovedSet& removed_;
  CutScanner scanner_;
  double temperature_ = 0;
};

}  // namespace unknit::detail
