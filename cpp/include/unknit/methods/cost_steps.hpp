// Counts costs in whole steps, if they are decimals or have some other common step.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <vector>

#include "unknit/methods/method.hpp"

namespace unknit::detail {

class CostSteps {
 public:
  explicit CostSteps(const Task& task) {
    if (task.costs.are_unit()) return;
    std::vector<double> costs;
    for (const NodeId i : removable(task)) costs.push_back(task.costs(i));
    const double total = std::reduce(costs.begin(), costs.end());
    scale_ = decimal_scale(costs, most_whole / std::max(total, 1e-6));
    if (scale_ > 0) {
      std::uint64_t divisor = 0;
      for (const double cost : costs)
        divisor = std::gcd(divisor, static_cast<std::uint64_t>(std::round(cost * scale_)));
      step_ = static_cast<double>(std::max<std::uint64_t>(divisor, 1));
      return;
    }
    const Rounding rounding = task.rounding();
    are_whole_ = rounding.is_whole() && rounding.in_steps(total) < most_whole;
    scale_ = 1;
    step_ = are_whole_ ? rounding.in_cost(1) : 1;
  }

  bool are_whole() const { return are_whole_; }
  double in_cost(double steps) const { return steps * step_ / scale_; }
  double in_steps(double cost) const {
    return are_whole_ ? std::round(cost * scale_ / step_) : cost;
  }

  /// A true bound, from a sum of steps.
  double cost_at_least(double steps) const {
    const bool is_exact = are_whole_ && scale_ == 1 && step_ == std::floor(step_);
    return in_cost(steps) * (is_exact ? 1 : 1 - 1e-9);
  }

  /// The most steps that a budget pays for.
  double within(double budget) const {
    const double steps = std::min(in_steps(budget), are_whole_ ? most_whole : 1e300);
    return !are_whole_ || (Spent() + in_cost(steps)).is_within(budget) ? steps : steps - 1;
  }

 private:
  double scale_ = 1;
  double step_ = 1;
  bool are_whole_ = true;
};

}  // namespace unknit::detail
