// Annealing for feedback node sets, in which every state is valid (Galinier, Lemamou and Bouzidi,
// 2013). A move puts a node back, and takes out its mates and a cut of its other cycles.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "unknit/search/directed/acyclic_order.hpp"

namespace unknit::detail {

template <class Kept>
class FeedbackAnnealer : public Walk {
 public:
  /// `start` meets every cycle.
  FeedbackAnnealer(const Task& on, const Tangle& tangle, const Nodes& start, Effort effort)
      : Walk(on, effort),
        tangle_(tangle),
        best_(start),
        least_(tangle.cost_of(start)),
        unit_(least_ > 0 ? least_ / static_cast<double>(start.size()) : 1),
        kept_(tangle, *this),
        places_(tangle.size(), no_node) {
    for (const NodeId v : start) kept_.remove(v);
    for (const NodeId v : start) file(v);
  }

  /// Temperatures are in typical costs of a node.
  Nodes run(Cooling cooling) {
    anneal(*this, {unit_ * cooling.first, unit_ * cooling.last});
    remember();
    return best_;
  }

  /// The turns that each removed node would have in the whole run, at the speed so far.
  double sweeps() const {
    return static_cast<double>(turn_) / static_cast<double>(removed_.size() + 1) / pace.fraction();
  }

  /// With fewer sweeps in sight, the run ends early.
  double least_sweeps = 0;

  bool prepare() {
    constexpr double trial = 0.03;  // of the run
    if (pace.fraction() > trial && sweeps() >= least_sweeps) least_sweeps = 0;
    return !removed_.empty() && (pace.fraction() <= trial || least_sweeps == 0);
  }

  void step() {
    pace.spend(++turn_ % 2);  // most turns end at a glance
    if (removed_.empty()) return;
    if (++cursor_ >= removed_.size()) cursor_ = 0;
    const auto [v, paired] = removed_[cursor_];
    const Sweep sweep{turn_, removed_.size()};
    const double allowed = allowance() - paired;
    if (allowed < 0 || !kept_.make_room(v, allowed, sweep, leaving_)) return;
    if (tangle_.cost_of(leaving_) > tangle_.costs[v]) remember();
    for (const NodeId w : leaving_) {
      kept_.remove(w);
      announce(w, -1);
      file(w);
    }
    unfile(v);
    kept_.restore(v);
    announce(v, 1);
  }

 private:
  struct Entry {
    NodeId node;
    double paired;  // the cost of its kept mates, less its own
  };

  void remember() {
    if (spent_.value() >= least_) return;
    least_ = spent_.value();
    best_.resize(removed_.size());
    std::ranges::transform(removed_, best_.begin(), &Entry::node);
    pace.spend(removed_.size() / 16);
  }

  void file(NodeId v) {
    double paired = -tangle_.costs[v];
    for (const NodeId w : tangle_.mates(v)) paired += kept_.has(w) ? tangle_.costs[w] : 0;
    places_[v] = static_cast<NodeId>(removed_.size());
    removed_.push_back({v, paired});
    spent_ += tangle_.costs[v];
  }

  void unfile(NodeId v) {
    const NodeId place = places_[v];
    removed_[place] = removed_.back();
    places_[removed_[place].node] = place;
    removed_.pop_back();
    places_[v] = no_node;
    spent_ -= tangle_.costs[v];
  }

  /// Tells the removed mates that v has come or gone.
  void announce(NodeId v, double sign) {
    for (const NodeId w : tangle_.mates(v)) {
      if (places_[w] != no_node) removed_[places_[w]].paired += sign * tangle_.costs[v];
    }
    pace.spend(tangle_.mates(v).size() + 2);
  }

  const Tangle& tangle_;
  Nodes best_;
  double least_;
  double unit_;
  Kept kept_;
  Nodes places_;
  std::vector<Entry> removed_;
  Spent spent_;
  Nodes leaving_;
  std::size_t turn_ = 0;
  std::size_t cursor_ = 0;
};

/// Cuts make the better moves, but take longer as the graph grows. The fewer of them the effort
/// allows, the more of the cooling is done by an order.
inline Nodes annealed_feedback(const Task& task, const Tangle& tangle, const Nodes& start,
                               Cooling cooling, Effort effort) {
  constexpr double enough = 80;  // sweeps
  FeedbackAnnealer<CycleCutter> trial(task, tangle, start, effort);
  trial.least_sweeps = enough;
  Nodes nodes = trial.run(cooling);
  if (!trial.pace.going() || nodes.empty()) return nodes;
  const double share = std::max(1 - trial.sweeps() / enough, 0.0);
  const double between = cooling.first + share * (cooling.last - cooling.first);
  nodes = FeedbackAnnealer<AcyclicOrder>(task, tangle, nodes, trial.pace.left() * share)
              .run({cooling.first, between});
  const Effort rest = Effort{effort.work * (1 - share), trial.pace.seconds_left()};
  return FeedbackAnnealer<CycleCutter>(task, tangle, nodes, rest).run({between, cooling.last});
}

}  // namespace unknit::detail
