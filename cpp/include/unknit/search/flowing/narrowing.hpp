// Fixes the sides that follow from others, in any cut that meets a target. A side is ruled out if
// it alone would pass the cost, or use up the slack that a flow leaves; and one is chosen if it is
// never worse.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "unknit/search/flowing/priced_cut.hpp"

namespace unknit::detail {

class Narrowing {
 public:
  /// `flow` is that of the network, if it has been solved.
  Narrowing(const CutNetwork& network, const PricedCut* flow, Worth target)
      : network_(network),
        places_(network.size(), open),
        tolls_(network.size()),
        left_{target.cost - network.base.cost,
              flow != nullptr ? flow->bound().slack(target) * (1 + 0x1p-30) : infinity},
        spare_gain_(network.most_gain() - target.gain) {
    for (NodeId v = 0; v < network.size(); ++v) {
      const double excess = flow != nullptr ? flow->excess(v) : 0;
      tolls_[v] = {Toll{network.vertices[v].if_lit, std::max(excess, 0.0)},
                   Toll{network.vertices[v].if_dark, std::max(-excess, 0.0)}};
    }
  }

  void fix(NodeId v, bool is_dark) {
    const Toll toll = tolls_[v][is_dark ? 1 : 0];
    places_[v] = is_dark ? CutNetwork::dark : CutNetwork::lit;
    left_ = {left_.cost - toll.cost, left_.slack == infinity ? infinity : left_.slack - toll.slack};
    for (const auto& arc : network_.out(v)) {
      if (places_[arc.head] != open) continue;
      const auto& crossed = is_dark ? arc : network_.arcs[arc.twin];
      Toll& other = tolls_[arc.head][is_dark ? 0 : 1];
      other = {other.cost + crossed.cost, other.slack + crossed.room()};
      if (arc.head < next_) changed_.push_back(arc.head);
    }
  }

  /// Returns whether the target may still be met.
  bool follow(Run& run) {
    while (is_possible() && (next_ < places_.size() || !changed_.empty())) {
      if (changed_.empty()) changed_.push_back(next_++);
      const NodeId v = changed_.back();
      changed_.pop_back();
      run.check();
      if (places_[v] == open) look_at(v);
    }
    return is_possible();
  }

  /// For `CutNetwork::narrowed`, but with the free ones not yet numbered.
  Nodes places() && { return std::move(places_); }

 private:
  static constexpr NodeId open = 0;

  struct Toll {
    double cost;
    double slack;
  };

  bool is_possible() const { return left_.cost >= 0 && left_.slack >= 0 && spare_gain_ >= 0; }
  bool is_too_dear(Toll toll) const { return toll.cost > left_.cost || toll.slack > left_.slack; }

  void look_at(NodeId v) {
    const auto [if_lit, if_dark] = tolls_[v];
    const double gain = network_.vertices[v].gain;
    if (is_too_dear(if_dark) || -gain > spare_gain_) return fix(v, false);
    if (is_too_dear(if_lit) || gain > spare_gain_) return fix(v, true);
    if (gain > 0 ? if_lit.cost < if_dark.cost : gain < 0 && if_dark.cost < if_lit.cost) return;
    double most_if_lit = if_lit.cost;
    double most_if_dark = if_dark.cost;
    for (const auto& arc : network_.out(v)) {
      if (places_[arc.head] != open) continue;
      most_if_lit += network_.arcs[arc.twin].cost;
      most_if_dark += arc.cost;
    }
    if (gain <= 0 && most_if_lit <= if_dark.cost) return fix(v, false);
    if (gain >= 0 && most_if_dark <= if_lit.cost) return fix(v, true);
  }

  const CutNetwork& network_;
  Nodes places_;
  std::vector<std::array<Toll, 2>> tolls_;  // of being lit, and dark
  Toll left_;
  double spare_gain_;
  NodeId next_ = 0;  // those from here on have yet to be looked at
  Nodes changed_;
};

}  // namespace unknit::detail
