// The best answer and the best bound for one piece of a decycling kernel, and the two searches that
// can close the gap: tables if the piece is narrow, and branching if it is small.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "unknit/search/proving/cycle_branching.hpp"
#include "unknit/search/proving/cycle_tables.hpp"

namespace unknit::detail {

class PieceProver {
 public:
  /// With a `bound` in the rounding's steps. It has no search until it is given one.
  PieceProver(const Costs& costs, Rounding rounding, double bound)
      : costs_(&costs), rounding_(rounding), bound_(rounding.at_least(bound)) {}

  /// Each open branch holds a copy of the piece, and a dive opens one for each node that it takes.
  void try_branching(const Multigraph& graph) {
    constexpr double most_held = 1e8;  // nodes and arcs: some hundred megabytes
    if (graph.size() * graph.pass_work() <= most_held)
      branching_.emplace(graph, *costs_, rounding_);
  }

  void try_tables(const Multigraph& graph, Pace& pace) { tables_ = CycleTables::of(graph, pace); }

  /// By origin. It is empty until one is offered.
  const Nodes& best() const { return best_; }
  double lower_bound() const { return bound_; }
  bool is_done() const { return is_done_; }

  void offer(Nodes answer) {
    if (branching_) branching_->offer(answer);
    if (best_.empty() || is_cheaper(*costs_, answer, best_)) best_ = std::move(answer);
  }

  bool is_hopeful() const {
    constexpr double widest = 40;  // typical nodes: no branching has closed a larger gap
    const double gap = costs_->total(best_) - rounding_.in_cost(bound_);
    return tables_ || (branching_ && gap < widest * costs_->typical(best_));
  }

  /// Tables end within their limits on memory, so they go first.
  void search(Pace& pace, Run& run) {
    if (tables_) {
      tables_->search(pace);
      if (tables_->is_done()) return finish(tables_->best());
      if (!tables_->is_too_large()) return;
      tables_.reset();
    }
    if (!branching_) return;
    branching_->search(pace, run);
    best_ = branching_->best().value_or(best_);
    bound_ = std::max(bound_, rounding_.at_least(branching_->lower_bound()));
    if (branching_->is_done()) finish(best_);
  }

 private:
  void finish(Nodes answer) {
    best_ = std::move(answer);
    double steps = 0;
    for (const NodeId v : best_) steps += rounding_.in_steps((*costs_)(v));
    bound_ = rounding_.at_least(steps);
    is_done_ = true;
    tables_.reset();
    branching_.reset();
  }

  const Costs* costs_;
  Rounding rounding_;
  Nodes best_;
  double bound_;
  bool is_done_ = false;
  std::optional<CycleTables> tables_;
  std::optional<CycleBranching> branching_;
};

}  // namespace unknit::detail
