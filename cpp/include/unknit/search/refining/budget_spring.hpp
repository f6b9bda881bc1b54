// The energy of annealing within a budget: the cost of the removed nodes plus the pairs over a
// price, which is nudged until the budget is just spent. A spring pulls the cost towards the budget
// as well: where one giant component survives, the price alone would swing between removing too
// little and too much.
#pragma once

#include <algorithm>

#include "unknit/search/anneal.hpp"

namespace unknit::detail {

class BudgetSpring {
 public:
  /// `unit` is the typical cost of a node, and the unit of energy.
  BudgetSpring(double budget, double unit)
      : budget_(budget),
        aim_(budget),
        per_cost_(1 / unit),
        stiffness_(firmness / std::max(budget / unit, least_nodes)) {}

  double budget() const { return budget_; }

  /// The pairs that a typical node is worth.
  double price() const { return 1 / per_pair_; }
  void set_price(double price) { per_pair_ = 1 / std::clamp(price, 0.5, 1e19); }

  /// Has the spring rest this share above the budget.
  void slacken(double share) { aim_ = budget_ * (1 + share); }

  /// How hard it pulls when `spent` is spent: downwards if positive.
  double pull(double spent) const { return stiffness_ * (spent - aim_) * per_cost_; }

  /// What a move adds, which adds this cost and these pairs.
  double energy(double spent, double cost, double pairs) const {
    return pairs * per_pair_ + cost * per_cost_ * (1 + pull(spent + cost / 2));
  }

  /// `rate` must be slow beside the nodes' response, or the two would swing.
  void nudge_price(double spent, double rate) {
    set_price(price() * (1 + rate * std::clamp(pull(spent), -0.5, 0.5)));
  }

 private:
  static constexpr double firmness = 6;      // a sixth over the budget, a node costs double
  static constexpr double least_nodes = 20;  // a smaller budget must still give by a node or two

  double budget_;
  double aim_;
  double per_cost_;
  double stiffness_;
  double per_pair_ = 1;
};

}  // namespace unknit::detail
