// The best cut of a network when a unit of gain is worth `rate` in cost: a minimum cut.
//
// Each vertex has an excess: what being dark would bring it, less what it sends along its arcs. Any
// flow within the costs bounds every cut by the sum of the excesses above 0, so the flow of one
// rate or network is a start for the next, and one that is cut short still gives a bound. Excess
// moves towards the vertices that lack some, by push and relabel (Goldberg and Tarjan, 1988).
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "unknit/search/flowing/cut_network.hpp"

namespace unknit::detail {

/// What a flow shows: no cut gains more than `gain + (cost + surplus) / rate`.
struct CutBound {
  double gain = infinity;
  double surplus = 0;
  double rate = 1;

  /// By how much, in cost, a cut could do better than this.
  double slack(Worth worth) const { return (gain - worth.gain) * rate + (worth.cost + surplus); }
  double most_gain(double cost) const { return gain + (cost + surplus) / rate; }
  double least_cost(double wanted) const { return (wanted - gain) * rate - surplus; }
};

class PricedCut {
 public:
  /// Returns whether it has finished before `pace` ran out.
  bool solve(CutNetwork& network, double rate, Pace& pace) {
    const double change = rate - std::exchange(bound_.rate, rate);
    if (excess_.empty()) {
      count_excess(network, pace);
    } else {
      for (NodeId v = 0; v < network.size(); ++v) excess_[v] += change * network.vertices[v].gain;
    }
    bool is_done = true;
    while (is_done && measure_heights(network, pace)) {
      discharge(network, pace);
      is_done = pace.going();
    }
    count_excess(network, pace);
    return is_done;
  }

  /// The largest of the best cuts.
  Shades sides() const {
    Shades result(heights_.size());
    for (NodeId v = 0; v < result.size(); ++v) result[v] = heights_[v] == unreached ? 1 : 0;
    return result;
  }

  const CutBound& bound() const { return bound_; }

  /// A cut falls short of the bound by the room of its arcs, the excess that it leaves lit, and the
  /// lack that it has dark.
  double excess(NodeId v) const { return most_[v]; }

 private:
  static constexpr NodeId unreached = no_node;

  /// Afresh, so that the bound owes nothing to the pushes' rounding.
  void count_excess(const CutNetwork& network, Pace& pace) {
    constexpr double error = 0x1p-52;
    excess_.resize(network.size());
    most_.resize(network.size());
    Spent above;
    Spent paid = Spent() + network.base.cost;
    for (NodeId v = 0; v < network.size(); ++v) {
      const auto [gain, if_dark, if_lit] = network.vertices[v];
      double excess = bound_.rate * gain - if_dark + if_lit;
      double size = bound_.rate * std::abs(gain) + if_dark + if_lit;
      for (const auto& arc : network.out(v)) {
        excess -= arc.flow;
        size += std::abs(arc.flow);
      }
      const double margin = size * error * static_cast<double>(4 + network.out(v).size());
      most_[v] = excess + margin;
      excess_[v] = std::abs(excess) > margin ? excess : 0;
      if (most_[v] > 0) above += most_[v];
      if (if_lit > 0) paid += if_lit;
    }
    bound_.surplus = above.value() * (1 + 8 * error) - paid.value() * (1 - 8 * error);
    bound_.gain = network.base.gain;
    pace.spend(network.pass_work());
  }

  /// Each vertex's distance to a lack. Returns whether any excess has one.
  bool measure_heights(const CutNetwork& network, Pace& pace) {
    heights_.assign(network.size(), unreached);
    queue_.clear();
    for (NodeId v = 0; v < network.size(); ++v) {
      if (excess_[v] < 0) heights_[queue_.emplace_back(v)] = 0;
    }
    for (std::size_t at = 0; at < queue_.size(); ++at) {
      const NodeId height = heights_[queue_[at]] + 1;
      for (const auto& arc : network.out(queue_[at])) {
        if (heights_[arc.head] == unreached && network.arcs[arc.twin].room() > 0)
          heights_[queue_.emplace_back(arc.head)] = height;
      }
    }
    pace.spend(network.pass_work());
    return std::ranges::any_of(queue_, [&](NodeId v) { return excess_[v] > 0; });
  }

  /// A wave from the furthest inwards gathers the excess as it goes. What it leaves behind then
  /// takes turns, until the heights are worth measuring again.
  void discharge(CutNetwork& network, Pace& pace) {
    std::size_t work = 0;
    std::size_t relabelling = 0;
    const auto push_from = [&](NodeId v, bool is_wave) {
      NodeId lowest = unreached;
      work += 2 + network.out(v).size();
      for (auto& arc : network.out(v)) {
        const double room = arc.room();
        if (room <= 0) continue;
        if (heights_[arc.head] >= heights_[v]) {
          lowest = std::min(lowest, heights_[arc.head]);
          continue;
        }
        const double amount = std::min(room, excess_[v]);
        arc.flow = amount == room ? arc.cost : std::min(arc.flow + amount, arc.cost);
        network.arcs[arc.twin].flow = -arc.flow;
        const double before = std::exchange(excess_[arc.head], excess_[arc.head] + amount);
        if (!is_wave && before <= 0 && excess_[arc.head] > 0) next_.push_back(arc.head);
        excess_[v] -= amount;
        if (excess_[v] == 0) return;
      }
      relabelling += 4 + network.out(v).size();
      heights_[v] = lowest >= network.size() ? unreached : lowest + 1;
      if (heights_[v] != unreached) next_.push_back(v);
    };
    std::ranges::reverse(queue_);
    for (bool is_wave = true; !queue_.empty() && relabelling < network.pass_work() / 2;
         is_wave = false) {
      next_.clear();
      for (const NodeId v : queue_) {
        if (excess_[v] > 0) push_from(v, is_wave);
      }
      queue_.swap(next_);
    }
    pace.spend(work);
  }

  CutBound bound_;
  std::vector<double> excess_;
  std::vector<double> most_;  // the excess, rounded up
  Nodes heights_;
  Nodes queue_;
  Nodes next_;
};

}  // namespace unknit::detail
