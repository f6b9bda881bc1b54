// Bounds on what nodes can achieve, if each has a value and parts of nodes may be removed.
//
// They rest on a rate of value for cost, and hold whatever that rate is. So it is chosen from a
// sample, and one pass then gives the bound. Each leaves a margin for its own rounding.
#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "unknit/methods/method.hpp"

namespace unknit::detail {

/// `value(v)` is not negative.
template <class Value>
class Knapsack {
 public:
  Knapsack(const Costs& costs, NodeId count, Value value, Run& run)
      : costs_(costs), count_(count), value_(value), run_(run) {}
  Knapsack(const Task& task, Value value)
      : Knapsack(task.costs, task.graph.num_nodes(), value, task.run) {}

  /// No nodes whose values sum to `need` cost less.
  double least_cost(double need) const {
    const double rate = last_rate([&](double value, double /*cost*/) { return value >= need; });
    if (need <= 0 || rate == 0) return 0;
    return std::max((need * (1 - margin_) - surplus(rate)) / rate, 0.0);
  }

  /// No nodes within the budget have more value.
  double most_value(double budget) const { return most_value(budget, rate_for(budget)); }
  double most_value(double budget, double rate) const {
    return (rate * budget + surplus(rate)) * (1 + margin_);
  }

  /// That of the first node that the budget cannot pay for, or 0.
  double rate_for(double budget) const {
    return last_rate([&](double /*value*/, double cost) { return cost > budget; });
  }

 private:
  /// Takes nodes, best first, until `is_enough(value, cost)`, or else returns 0.
  template <class IsEnough>
  double last_rate(IsEnough is_enough) const {
    constexpr NodeId sampled = 1U << 17;
    constexpr double highest = 1e200;  // for free nodes; it leaves room to multiply
    const double weight = std::max(1.0, static_cast<double>(count_) / sampled);
    Random random(0);
    std::vector<std::pair<double, NodeId>> rates;
    for (NodeId i = 0; i < std::min(count_, sampled); ++i) {
      const NodeId v = count_ > sampled ? random.below(count_) : i;
      if (value_(v) > 0 && !costs_.protects(v))
        rates.emplace_back(std::min(value_(v) / costs_(v), highest), v);
    }
    std::ranges::sort(rates, std::greater<>());
    double value = 0;
    double cost = 0;
    for (const auto& [rate, v] : rates) {
      value += weight * value_(v);
      cost += weight * costs_(v);
      if (is_enough(value, cost)) return rate;
    }
    return 0;
  }

  /// The value that nodes have beyond their cost at this rate, with a margin.
  double surplus(double rate) const {
    double sum = 0;
    for (NodeId v = 0; v < count_; ++v) {
      if (now_and_then(v)) run_.check();
      if (!costs_.protects(v)) sum += std::max(value_(v) * (1 + 0x1p-50) - rate * costs_(v), 0.0);
    }
    return sum * (1 + margin_);
  }

  const Costs& costs_;
  NodeId count_;
  Value value_;
  Run& run_;
  double margin_ = (count_ + 16) * 0x1p-50;
};

}  // namespace unknit::detail
