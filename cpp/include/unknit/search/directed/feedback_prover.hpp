// The best answer and the best bound for one piece of a kernel, whose costs are in steps.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "unknit/search/directed/feedback_branching.hpp"

namespace unknit::detail {

class FeedbackProver {
 public:
  /// Unless the costs `are_whole`, sums are rounded, and it ends just short of a proof.
  FeedbackProver(const Tangle& piece, bool are_whole) : tangle_(&piece), are_whole_(are_whole) {}

  /// It is empty until one is offered.
  const Nodes& best() const { return best_; }
  double bound() const { return bound_ * (are_whole_ ? 1 : 1 - rounding); }
  bool is_done() const { return bound_ >= cost_; }

  /// In typical nodes of the best answer.
  double gap() const { return (1 - bound_ / cost_) * static_cast<double>(best_.size()); }

  void offer(Nodes answer) {
    const double cost = tangle_->cost_of(answer);
    if (cost > cost_) return;
    cost_ = cost;
    best_ = std::move(answer);
  }

  void pack(Pace& pace) { bound_ = std::max(bound_, FeedbackPacking(*tangle_, pace).bound); }

  bool is_hopeful() const {
    constexpr double widest = 40;      // no branching has closed a larger gap
    constexpr double most_held = 3e7;  // each open branch holds a copy of the piece
    return !is_done() && gap() < widest && tangle_->size() * tangle_->pass_work() < most_held;
  }

  /// It starts afresh each time.
  void branch(Pace& pace, Run& run) {
    if (auto better = FeedbackBranching(pace, run).below(*tangle_, bound_, cost_))
      offer(std::move(*better));
    if (pace.going()) bound_ = cost_;
  }

 private:
  static constexpr double rounding = 1e-9;

  const Tangle* tangle_;
  bool are_whole_;
  Nodes best_;
  double cost_ = infinity;
  double bound_ = 0;
};

}  // namespace unknit::detail
