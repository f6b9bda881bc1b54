// Makes room for a node among acyclic ones, in time that does not grow with the graph. They have
// ranks that rise along every arc. The newcomer gets one, its neighbours slide out of its way as
// far as they can, and those that are still on the wrong side must leave.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <limits>
#include <utility>
#include <vector>

#include "unknit/search/directed/cycle_cutter.hpp"

namespace unknit::detail {

/// It is used as a `CycleCutter` is.
class AcyclicOrder {
 public:
  AcyclicOrder(const Tangle& tangle, Walk& walk)
      : tangle_(tangle), walk_(walk), ranks_(tangle.size()) {}

  bool has(NodeId v) const { return !std::isnan(ranks_[v]); }
  void remove(NodeId v) { ranks_[v] = gone; }
  void restore(NodeId v) { ranks_[v] = offered_; }

  bool make_room(NodeId v, double most, Sweep /*sweep*/, Nodes& leaving) {
    if (static_cast<double>(walk_.pace.work()) >= next_ranking_) rank_afresh();
    Gap gap = cheapest_gap(v);
    if (gap.cost > 0 && gap.cost <= most + tangle_.costs[v]) {
      for (const NodeId w : tangle_.tails(v)) {
        if (ranks_[w] >= gap.high) slide<true>(w, gap.high, deepest);
      }
      for (const NodeId w : tangle_.heads(v)) {
        if (ranks_[w] <= gap.low) slide<false>(w, gap.low, deepest);
      }
      gap = cheapest_gap(v);
    }
    if (gap.cost > most) return false;
    const Rank low = gap.low > -infinity ? gap.low : std::min(first_, gap.high - 1);
    const Rank high = gap.high < infinity ? gap.high : std::max(last_, gap.low + 1);
    const Rank rank = offered_ = walk_.random.below(2U) == 0 ? near(low, high) : near(high, low);
    if (!(gap.low < rank && rank < gap.high)) {
      next_ranking_ = 0;
      return false;
    }
    leaving.clear();
    std::ranges::copy_if(tangle_.mates(v), std::back_inserter(leaving),
                         [&](NodeId w) { return has(w); });
    std::ranges::copy_if(tangle_.tails(v), std::back_inserter(leaving),
                         [&](NodeId w) { return ranks_[w] > rank; });
    std::ranges::copy_if(tangle_.heads(v), std::back_inserter(leaving),
                         [&](NodeId w) { return ranks_[w] < rank; });
    return true;
  }

 private:
  using Rank = double;
  static constexpr Rank gone = std::numeric_limits<Rank>::quiet_NaN();
  static constexpr int deepest = 8;  // of the nodes that slide for each other

  struct Gap {
    Rank low;
    Rank high;
    double cost;
  };

  /// Close to one end, which leaves the most room for others.
  Rank near(Rank end, Rank other) {
    return end + (other - end) * walk_.random.between(0.005, 0.02);
  }

  /// A random order that follows the arcs.
  void rank_afresh() {
    constexpr double passes = 6;  // of work, until the next
    const bool is_backwards = walk_.random.below(2) == 0;
    Nodes ready;
    Nodes waiting(tangle_.size());
    for (NodeId v = 0; v < tangle_.size(); ++v) {
      if (!has(v)) continue;
      for (const NodeId w : is_backwards ? tangle_.heads(v) : tangle_.tails(v))
        waiting[v] += has(w) ? 1U : 0U;
      if (waiting[v] == 0) ready.push_back(v);
    }
    for (std::size_t at = 0; at < ready.size(); ++at) {
      if (now_and_then(at)) walk_.task.run.check();
      std::swap(ready[at], ready[at + walk_.random.below(ready.size() - at)]);
      ranks_[ready[at]] = static_cast<Rank>(is_backwards ? tangle_.size() - at : at);
      for (const NodeId w : is_backwards ? tangle_.tails(ready[at]) : tangle_.heads(ready[at])) {
        if (has(w) && --waiting[w] == 0) ready.push_back(w);
      }
    }
    first_ = is_backwards ? static_cast<Rank>(tangle_.size() - ready.size()) : -1;
    last_ = first_ + static_cast<Rank>(ready.size() + 1);
    next_ranking_ = static_cast<double>(walk_.pace.work()) + passes * tangle_.pass_work();
    walk_.pace.spend(tangle_.pass_work());
  }

  /// Between v's neighbours.
  Gap cheapest_gap(NodeId v) {
    Rank latest = -infinity;
    Rank earliest = infinity;
    for (const NodeId w : tangle_.tails(v)) latest = ranks_[w] > latest ? ranks_[w] : latest;
    for (const NodeId w : tangle_.heads(v)) earliest = ranks_[w] < earliest ? ranks_[w] : earliest;
    walk_.pace.spend(tangle_.tails(v).size() + tangle_.heads(v).size() + 2);
    if (latest < earliest) return {latest, earliest, 0};
    // A protected node counts as this much, so that sums can be undone. No move may cost as much.
    const double barred = 1e6 * (tangle_.costs[v] + walk_.temperature);
    Rank low = -infinity;
    Rank end = infinity;
    double cost = 0;
    clashes_.clear();
    for (const NodeId w : tangle_.tails(v)) {
      if (ranks_[w] >= earliest)
        cost -= clashes_.emplace_back(ranks_[w], -std::min(tangle_.costs[w], barred)).second;
      low = ranks_[w] < earliest && ranks_[w] > low ? ranks_[w] : low;
    }
    for (const NodeId w : tangle_.heads(v)) {
      if (ranks_[w] <= latest) clashes_.emplace_back(ranks_[w], std::min(tangle_.costs[w], barred));
      end = ranks_[w] > latest && ranks_[w] < end ? ranks_[w] : end;
    }
    std::ranges::sort(clashes_);
    clashes_.emplace_back(end, 0);
    walk_.pace.spend(4 * clashes_.size());
    Gap best{0, 0, infinity};
    unsigned ties = 0;
    for (const auto& [rank, change] : clashes_) {
      if (cost <= best.cost && low < rank) {
        ties = cost < best.cost ? 1 : ties + 1;
        if (ties == 1 || walk_.random.below(ties) == 0) best = {low, rank, cost};
      }
      cost += change;
      low = rank;
    }
    return best;
  }

  /// Moves w towards the far side of `goal`, as far as its neighbours and theirs allow.
  template <bool down>
  void slide(NodeId w, Rank goal, int depth) {  // NOLINT(*-no-recursion): to that depth
    const auto others = down ? tangle_.tails(w) : tangle_.heads(w);
    const auto blocks = [&](NodeId x) { return down ? ranks_[x] >= goal : ranks_[x] <= goal; };
    if (depth > 1 && std::ranges::count_if(others, blocks) <= 2) {
      for (const NodeId x : others) {
        if (blocks(x)) slide<down>(x, goal, depth - 1);
      }
    }
    Rank limit = down ? -infinity : infinity;
    for (const NodeId x : others)
      limit = (down ? ranks_[x] > limit : ranks_[x] < limit) ? ranks_[x] : limit;
    walk_.pace.spend(others.size() + 2);
    if (std::isinf(limit))
      limit = down ? std::min(first_, ranks_[w]) - 1 : std::max(last_, ranks_[w]) + 1;
    if (const Rank rank = near(limit, ranks_[w]); rank != limit) ranks_[w] = rank;
  }

  const Tangle& tangle_;
  Walk& walk_;
  std::vector<Rank> ranks_;
  Rank offered_ = 0;  // to the node that room was made for
  std::vector<std::pair<Rank, double>> clashes_;
  Rank first_ = 0;
  Rank last_ = 0;
  double next_ranking_ = 0;
};

}  // namespace unknit::detail
