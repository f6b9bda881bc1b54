// The best answer that removes only from a pool, by branch and bound.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "unknit/objectives/reached.hpp"
#include "unknit/search/answer.hpp"
#include "unknit/search/flowing/cut_branching.hpp"
#include "unknit/search/flowing/supply_network.hpp"

namespace unknit::detail {

/// The least that is reached within a budget, or else the least cost of reaching no more than a
/// limit.
struct Aim {
  double budget = infinity;
  std::optional<double> most_reached = {};

  Answer answer(const Task& task, Nodes removed) const {
    const double left = supplied.damage(task, removed);
    const Spent spent = task.costs.spent(removed);
    if (most_reached ? left > *most_reached : !spent.is_within(budget)) return {};
    return {most_reached ? spent.value() : left, std::move(removed)};
  }
};

class PoolSearch {
 public:
  PoolSearch(const Task& task, Nodes pool, const CostSteps& steps, Aim aim,
             std::span<const NodeId> levels = {})
      : task_(task),
        steps_(steps),
        aim_(aim),
        error_((pass_work(task.graph) + 16) * 0x1p-51),
        doubt_(task.supply->is_whole ? 0 : error_ * task.supply->total),
        trusts_sums_(!levels.empty() || (task.supply->is_whole && steps.are_whole())),
        cuts_(task, std::move(pool), steps, levels),
        pass_(static_cast<double>(cuts_.network.pass_work())),
        branching_(std::move(cuts_.network),
                   [this](const Nodes& dark, Worth worth) { return take(dark, worth); }) {}
  PoolSearch(const PoolSearch&) = delete;
  PoolSearch& operator=(const PoolSearch&) = delete;

  /// Of one pass over its network.
  double pass() const { return pass_; }

  /// Goes on looking for something better than `known`. Returns whether nothing better is left.
  bool search(const Answer& known, Pace& pace) {
    if (known.value < best_.value) aim_at(known);
    bool is_done = false;
    task_.run.try_in_time([&] { is_done = branching_.search(pace, task_.run); });
    return is_done;
  }

  /// The better of what it has been told and has found.
  const Answer& best() const { return best_; }

  /// No answer from the pool has a lower value.
  double bound() const {
    const auto [gain, cost] = branching_.bound();
    const double total = task_.supply->total;
    const double least =
        aim_.most_reached
            ? (steps_.are_whole() ? steps_.in_cost(std::ceil(cost - 0.25)) : cost * (1 - error_))
            : (task_.supply->is_whole ? total - std::floor(gain + 0.25) : total - gain - doubt_);
    return std::clamp(least, 0.0, best_.value);
  }

 private:
  /// Where sums are rounded, the target lets through all that may be a tie.
  void aim_at(Answer answer) {
    best_ = std::move(answer);
    const double total = task_.supply->total;
    const double cost =
        aim_.most_reached ? steps_.in_steps(best_.value) : steps_.within(aim_.budget);
    const double less = aim_.most_reached && steps_.are_whole() ? 1 : 0;
    const double more = !aim_.most_reached && task_.supply->is_whole ? 1 : 0;
    branching_.target = {total - aim_.most_reached.value_or(best_.value) + more - doubt_,
                         steps_.are_whole() ? cost - less : cost * (1 + error_)};
  }

  bool take(const Nodes& dark, Worth worth) {
    Nodes removed = cuts_.removed(dark);
    if (trusts_sums_) {
      const double value =
          aim_.most_reached ? task_.costs.total(removed) : task_.supply->total - worth.gain;
      aim_at({value, std::move(removed)});
      return !aim_.most_reached;
    }
    Answer answer = aim_.answer(task_, std::move(removed));
    if (answer.value == infinity) return false;
    if (answer.value < best_.value || (answer.value == best_.value && wins_tie(answer.nodes)))
      aim_at(std::move(answer));
    return !aim_.most_reached;
  }

  bool wins_tie(const Nodes& removed) const {
    if (aim_.most_reached) return is_cheaper(task_.costs, removed, best_.nodes);
    return (reached_after(task_, removed) - reached_after(task_, best_.nodes)).value() < 0;
  }

  Task task_;
  CostSteps steps_;
  Aim aim_;
  double error_;  // of a sum, as a share
  double doubt_;  // of a gain
  bool trusts_sums_;
  SupplyNetwork cuts_;
  double pass_;
  CutBranching branching_;
  Answer best_;
};

}  // namespace unknit::detail
