// A feedback node set as a hitting set of a growing pool of short cycles. The set is kept cheaper
// than the best, and the cycles that it misses gain weight until it meets them (Cai and others,
// 2013). Where few cycles matter, this finds regular answers that annealing passes by.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "unknit/search/anneal.hpp"
#include "unknit/search/directed/short_cycles.hpp"

namespace unknit::detail {

class CyclePool : public Walk {
 public:
  /// `start` meets every cycle.
  CyclePool(const Task& on, const Tangle& tangle, const Nodes& start, Effort effort)
      : Walk(on, effort),
        tangle_(tangle),
        finder_(tangle, pace),
        strong_(tangle.size(), on.run),
        states_(tangle.size()),
        best_(start),
        least_(tangle.cost_of(start)) {
    for (const NodeId v : start) take(v);
    for (NodeId v = 0; v < tangle.size(); ++v) {
      states_[v].cheapness = 1 / (tangle.costs[v] / least_ + 1e-12);
      for (const NodeId w : tangle.mates(v)) {
        if (v < w) add_cycle({v, w});
      }
    }
    for (std::size_t i = 0; i < start.size() && pace.still_going(); ++i)
      add_cycle(finder_.through(start[i], no_node, [&](NodeId w) { return !is_taken(w); }));
  }

  Nodes run() {
    anneal(*this, {0, 0});
    return best_;
  }

  /// A pool that outgrows the graph is too slow.
  bool prepare() const { return least_ > 0 && pooled_ < 40 * tangle_.pass_work(); }

  void step() {
    ++turn_;
    pace.spend(1);
    if (missed_.empty() && !add_missed_cycles() && spent_.value() < least_) {
      least_ = spent_.value();
      best_ = taken_;
    }
    if (!taken_.empty()) release(least_needed());
    while (!missed_.empty()) {
      const NodeId v = most_needed(cycles_[missed_[random.below(missed_.size())]].nodes);
      if (spent_.value() + tangle_.costs[v] >= least_) break;
      take(v);
    }
    for (const NodeId i : missed_) {
      ++cycles_[i].weight;
      credit(cycles_[i].nodes, 1);
    }
  }

 private:
  struct Cycle {
    Nodes nodes;
    NodeId hits = 0;
    NodeId hitter = 0;  // the exclusive or of them all
    NodeId place = 0;   // among the missed
    double weight = 1;
  };
  struct State {
    Nodes cycles;
    double cheapness = 0;
    double need = 0;  // the weight of its cycles that no other node meets
    std::size_t since = 0;
    NodeId place = no_node;  // among the taken
    bool may_return = true;  // once another node on one of its cycles has been released
  };

  bool is_taken(NodeId v) const { return states_[v].place != no_node; }
  double worth(NodeId v) const { return states_[v].need * states_[v].cheapness; }

  /// Not one that was just taken. Among equals it is the oldest.
  NodeId least_needed() {
    std::tuple<double, std::size_t, NodeId> least(infinity, 0, taken_[0]);
    for (const NodeId v : taken_) {
      if (worth(v) <= std::get<0>(least) && states_[v].since + 1 != turn_)
        least = std::min(least, {worth(v), states_[v].since, v});
    }
    pace.spend(taken_.size() / 4);
    return std::get<2>(least);
  }

  NodeId most_needed(const Nodes& nodes) const {
    return std::ranges::min(nodes, {}, [&](NodeId v) {
      return std::tuple(tangle_.costs[v] == infinity, !states_[v].may_return, -worth(v),
                        states_[v].since);
    });
  }

  void credit(const Nodes& nodes, double weight) {
    for (const NodeId v : nodes) states_[v].need += weight;
    pace.spend(nodes.size() / 2);
  }

  void miss(NodeId i) {
    cycles_[i].place = static_cast<NodeId>(missed_.size());
    missed_.push_back(i);
    credit(cycles_[i].nodes, cycles_[i].weight);
    for (const NodeId v : cycles_[i].nodes) states_[v].may_return = true;
  }

  void add_cycle(const Nodes& nodes) {
    if (nodes.empty()) return;
    const auto i = static_cast<NodeId>(cycles_.size());
    Cycle& cycle = cycles_.emplace_back(Cycle{nodes});
    for (const NodeId v : nodes) {
      states_[v].cycles.push_back(i);
      if (is_taken(v)) cycle.hitter ^= v;
      if (is_taken(v)) ++cycle.hits;
    }
    if (cycle.hits == 0) miss(i);
    if (cycle.hits == 1) ++states_[cycle.hitter].need;
    pooled_ += static_cast<double>(nodes.size());
  }

  /// A short one through each node that has been released since the last look, and lies on any.
  bool add_missed_cycles() {
    std::vector<bool> is_cyclic(tangle_.size());
    strong_.split(
        all_but(tangle_.size(), taken_),
        [&](NodeId v, auto visit) { std::ranges::for_each(tangle_.heads(v), visit); },
        [&](std::span<const NodeId> members) {
          for (const NodeId v : members) is_cyclic[v] = members.size() > 1;
        });
    pace.spend(tangle_.pass_work());
    for (const std::size_t since : {std::exchange(looked_at_, turn_), std::size_t{0}}) {
      for (NodeId v = 0;
           v < tangle_.size() && (missed_.empty() || (since > 0 && pace.still_going())); ++v) {
        if (is_cyclic[v] && states_[v].since >= since)
          add_cycle(finder_.through(v, no_node, [&](NodeId w) { return is_cyclic[w]; }));
      }
    }
    return !missed_.empty();
  }

  void take(NodeId v) {
    State& state = states_[v];
    state.since = turn_;
    state.place = static_cast<NodeId>(taken_.size());
    taken_.push_back(v);
    spent_ += tangle_.costs[v];
    for (const NodeId i : state.cycles) {
      Cycle& cycle = cycles_[i];
      if (cycle.hits == 1) states_[cycle.hitter].need -= cycle.weight;
      cycle.hitter ^= v;
      if (++cycle.hits > 1) continue;
      credit(cycle.nodes, -cycle.weight);
      state.need += cycle.weight;
      cycles_[missed_[cycle.place] = missed_.back()].place = cycle.place;
      missed_.pop_back();
    }
    pace.spend(state.cycles.size() / 2);
  }

  void release(NodeId v) {
    State& state = states_[v];
    state.since = turn_;
    states_[taken_[state.place] = taken_.back()].place = state.place;
    taken_.pop_back();
    state.place = no_node;
    spent_ -= tangle_.costs[v];
    state.need = 0;
    for (const NodeId i : state.cycles) {
      Cycle& cycle = cycles_[i];
      cycle.hitter ^= v;
      if (--cycle.hits == 1) states_[cycle.hitter].need += cycle.weight;
      if (cycle.hits == 0) miss(i);
    }
    state.may_return = false;
    pace.spend(state.cycles.size() / 2);
  }

  const Tangle& tangle_;
  ShortCycles finder_;
  StrongSearch strong_;
  std::vector<State> states_;
  std::vector<Cycle> cycles_;
  Nodes taken_;
  Nodes missed_;
  Spent spent_;
  Nodes best_;
  double least_;
  double pooled_ = 0;
  std::size_t turn_ = 0;
  std::size_t looked_at_ = 1;
};

}  // namespace unknit::detail
