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

class PairAnnealer : public Walk {
 public:
  /// No part grows past `max_size`, unless the budget cannot be met otherwise. Without such a
  /// limit, heat melts a few large parts into a giant one, for good.
  PairAnnealer(const Task& on, const Nodes& start, double budget, double max_size, Effort effort)
      : Walk(on, effort),
        max_size_(max_size),
        unit_(task.costs.typical(start)),
        spring_(budget, unit_),
        parts_(task, start, pace),
        removed_(parts_.removed()),
        scanner_(task.graph, task.weights) {
    constexpr double elasticity = 3;  // the share of pairs that a share more of budget parts
    spring_.set_price(1 + elasticity * static_cast<double>(parts_.pairs()) / (1 + budget / unit_));
  }

  /// The run aims `slack` over the budget at first: heat needs spare nodes, and without them small
  /// components melt into a giant one. The best set is within the budget, and may be none.
  Annealed run(double first_temperature, double slack) {
    constexpr double price_range = 5;  // against a size, a price would rise for ever
    highest_price_ = max_size_ < infinity ? price_range * spring_.price() : infinity;
    slack_ = slack;
    offer();
    anneal(*this, {first_temperature, frozen});
    return {removed_.nodes(), removed_.best()};
  }

  bool prepare() {
    temperature = quenched(temperature, pace.fraction());
    spring_.slacken(slack_ * std::max(0.0, 1 - pace.fraction() / landing));
    task.record_best(removed_.best().value);
    return removed_.best().value > 0;
  }

  void step() {
    constexpr double much_unspent = -0.2;  // as the pull of the spring
    if (parts_.is_stale()) take_stock();
    pace.spend(1);
    if (const NodeId v = removed_.draw(); v != no_node) try_restoring(v);
    // Random evictions soak up the budget, so they are only for when much of it is unspent.
    if (spring_.pull(removed_.cost()) <= much_unspent)
      try_evicting(random.below(task.graph.num_nodes()));
  }

 private:
  static constexpr double landing = 0.75;  // the share of the run after which the aim is the budget

  /// The price follows the spring, and so does the size once the run should have landed.
  void take_stock() {
    constexpr double rate = 0.25;
    if (++rounds_ % 2 == 0) evict_cut_nodes();
    parts_.relabel();
    spring_.nudge_price(removed_.cost(), rate);
    spring_.set_price(std::min(spring_.price(), highest_price_));
    if (pace.fraction() > landing)
      max_size_ *= 1 + rate * std::clamp(spring_.pull(removed_.cost()), 0.0, 0.5);
    offer();
  }

  void offer() {
    if (removed_.spent().is_within(spring_.budget()))
      removed_.offer(static_cast<double>(parts_.pairs()), pace);
  }

  double energy(double cost, double pairs) const {
    return spring_.energy(removed_.cost(), cost, pairs);
  }
  void try_evicting(NodeId v) {
    pace.spend(2);
    if (!parts_.contains(v) || task.costs.protects(v)) return;
    const double freed = Parts::pairs_freed(parts_.size_around(v), task.weights(v)) -
                         static_cast<double>(task.weights.uncounted_pairs(v));
    if (!accepts(energy(task.costs(v), -freed))) return;
    parts_.evict(v);
    offer();
  }

  /// Labels cannot see that a node holds pieces on; a depth-first search can.
  void evict_cut_nodes() {
    const NodeId n = task.graph.num_nodes();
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
      for (const auto& cut : scanner_.scan(root, task.run)) {
        if ((cut.apart > 0 || task.weights(cut.node) > 1) && !task.costs.protects(cut.node))
          found.emplace_back(cut.node, scanner_.gain(cut));
      }
    }
    random.shuffle(found);
    // At half the temperature, as each gain was reckoned without the others.
    for (const auto& [v, gain] : found) {
      if (accepts(2 * energy(task.costs(v), -gain))) parts_.evict(v);
    }
    pace.spend(2 * pass_work(task.graph));  // a depth-first search cannot prefetch
  }

  void try_restoring(NodeId v) {
    const auto [cost, pairs] = parts_.plan(
        v, {static_cast<Weight>(std::min<double>(max_size_, max_nodes)), spring_.price() / unit_},
        random);
    const double change = energy(cost, pairs);
    if (!accepts(change)) return removed_.rest(v, change);
    parts_.restore(v);
    offer();
  }

  double max_size_;
  double unit_;
  BudgetSpring spring_;
  Parts parts_;
  RemovedSet& removed_;
  CutScanner scanner_;
  double highest_price_ = infinity;
  double slack_ = 0;
  unsigned rounds_ = 0;
};

}  // namespace unknit::detail
