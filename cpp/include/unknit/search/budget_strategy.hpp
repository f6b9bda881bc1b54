// What the searches within a budget share, whatever their objective: swaps by exact prices, and the
// greedy ways to a neighbouring budget.
#pragma once

#include <utility>

#include "unknit/search/scheduling/strategy.hpp"
#include "unknit/search/starting/by_prices.hpp"

namespace unknit::detail {

class BudgetStrategy : public Strategy {
 public:
  BudgetStrategy(const Objective& objective, double limit) : budget(limit), objective_(objective) {}

  /// It may change between stages, and what has been learnt is kept.
  double budget;

  /// So that each prefix is a good answer for its cost.
  virtual Nodes ordered(const Task& task, const Nodes& nodes) const {
    return ordered_by_prices(task, objective_, nodes);
  }

  /// With more, until `limit` is spent, in about this work.
  virtual Nodes extended(const Task& task, Nodes nodes, double limit, double work) const {
    return extended_by_prices(task, objective_, std::move(nodes), limit, work);
  }

  /// Between stages: an answer for another budget, from which moves may borrow.
  virtual void remember(const Answer& /*other*/) {}

 protected:
  Answer swapped(const Task& task, const Answer& from, double temperature, Effort effort) const {
    return SwapAnnealer(task, objective_, from, budget, effort).run(temperature);
  }

  const Objective& objective_;
};

}  // namespace unknit::detail
