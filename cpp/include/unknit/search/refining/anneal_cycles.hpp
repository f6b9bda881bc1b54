// Annealing for decycling, after Qin and Zhou (2014). The kept nodes are ranked so that each has
// fewer than k earlier neighbours, which means that their k-core is empty. A move puts a removed
// node as late as it can go, and evicts each later neighbour that had no room for it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "unknit/search/anneal.hpp"
#include "unknit/search/reducing/kernel.hpp"
#include "unknit/search/refining/removed_set.hpp"

namespace unknit::detail {

class CycleAnnealer : public Walk {
  using Rank = std::int64_t;

 public:
  CycleAnnealer(const Task& on, const Kernel& kernel, const Nodes& start, Effort effort)
      : Walk(on, effort),
        forced_(task.costs.total(kernel.forced)),
        inner_{kernel.singles, task.run, task.seed, kernel.costs},
        kernel_(kernel),
        k_(kernel.k),
        removed_(inner_, kernel.inward(task, start)),
        states_(kernel.nodes.size(), State{gone, 0}) {}

  /// Temperatures are in typical costs of a node.
  Answer run(double heat) {
    constexpr double coldest = 0.08;  // below this no move that costs a node is taken
    removed_.offer(removed_.cost(), pace);
    anneal(*this, {unit_ * heat, unit_ * std::min(coldest, heat / 2)});
    return with_cost(task, kernel_.outward(removed_.cheapest()), heat);
  }

  bool prepare() {
    constexpr double passes_per_ranking = 20;  // moves use up the gaps between ranks
    if (const auto work = static_cast<double>(pace.work()); work >= next_ranking_) {
      rank_afresh();
      next_ranking_ = work + passes_per_ranking * pass_work(inner_.graph);
    }
    task.record_best(forced_ + removed_.best().value);
    return !removed_.nodes().empty();
  }

  void step() {
    pace.spend(1);
    const NodeId v = removed_.draw();
    if (v == no_node) return;
    const Rank rank = plan(v);
    const double change = rank == gone ? infinity : inner_.costs.total(evicted_) - inner_.costs(v);
    if (!accepts(change)) return removed_.rest(v, 2 * change / unit_ - 1);
    move(v, rank);
    removed_.offer(removed_.cost(), pace);
  }

 private:
  struct State {
    Rank rank;
    NodeId earlier;
  };
  static constexpr Rank gone = std::numeric_limits<Rank>::max();
  static constexpr Rank spacing = Rank{1} << 30;

  /// Peels the kept nodes in a random order and ranks them backwards, which restores the gaps.
  void rank_afresh() {
    const Graph& graph = inner_.graph;
    Nodes ready;
    Rank rank = 0;
    for (NodeId v = 0; v < states_.size(); ++v) {
      if (now_and_then(v)) inner_.run.check();
      if (removed_.contains(v)) continue;
      states_[v] = {-1, static_cast<NodeId>(std::ranges::count_if(
                            graph.neighbors(v), [&](NodeId w) { return !removed_.contains(w); }))};
      if (states_[v].earlier < k_) ready.push_back(v);
      rank += spacing;
    }
    for (std::size_t at = 0; at < ready.size(); ++at) {
      if (now_and_then(at)) inner_.run.check();
      std::swap(ready[at], ready[at + random.below(ready.size() - at)]);
      states_[ready[at]].rank = rank -= spacing;
      for (const NodeId w : graph.neighbors(ready[at])) {
        if (states_[w].rank == -1 && states_[w].earlier-- == k_) ready.push_back(w);
      }
    }
    pace.spend(2 * static_cast<std::size_t>(pass_work(graph)));
  }

  /// Returns v's rank, or `gone` if there is no gap for it, and fills `evicted_`.
  Rank plan(NodeId v) {
    evicted_.clear();
    for (const NodeId w : kernel_.doubles.neighbors(v)) {
      if (states_[w].rank != gone) evicted_.push_back(w);
    }
    const auto row = inner_.graph.neighbors(v);
    pace.spend(row.size() + kernel_.doubles.degree(v) + 4);
    if (kept_.size() <= row.size()) kept_.resize(row.size() + 1);
    std::size_t count = 0;
    for (const NodeId w : row) {
      kept_[count] = {states_[w].rank, w};
      count += states_[w].rank != gone ? 1U : 0U;
    }
    const std::size_t before = std::min<std::size_t>(count, k_ - 1);
    for (std::size_t i = 0; i < std::min(before + 1, count); ++i) {
      std::swap(kept_[i], *std::min_element(&kept_[i], &kept_[count]));
    }
    for (std::size_t i = before; i < count; ++i) {
      if (states_[kept_[i].second].earlier + 1 >= k_) evicted_.push_back(kept_[i].second);
    }
    const Rank low =
        before > 0 ? kept_[before - 1].first : (count > 0 ? kept_[0].first : 0) - spacing;
    const Rank room = before < count ? std::min(kept_[before].first - low, spacing) : spacing;
    return room < 2 ? gone : low + 1 + random.below(room - 1);
  }

  void move(NodeId v, Rank rank) {
    for (const NodeId w : evicted_) {
      for (const NodeId x : inner_.graph.neighbors(w))
        states_[x].earlier -= states_[x].rank > states_[w].rank ? 1U : 0U;
      states_[w].rank = gone;
      removed_.insert(w);
      pace.spend(inner_.graph.degree(w));
    }
    NodeId earlier = 0;
    for (const NodeId w : inner_.graph.neighbors(v)) {
      states_[w].earlier += states_[w].rank > rank ? 1U : 0U;
      earlier += states_[w].rank < rank ? 1U : 0U;
    }
    states_[v] = {rank, earlier};
    removed_.erase(v);
    pace.spend(inner_.graph.degree(v));
  }

  double forced_;
  Task inner_;
  const Kernel& kernel_;
  NodeId k_;
  RemovedSet removed_;
  double unit_ = inner_.costs.typical(removed_.nodes());
  double next_ranking_ = 0;
  Buffer<State> states_;
  std::vector<std::pair<Rank, NodeId>> kept_;
  Nodes evicted_;
};

}  // namespace unknit::detail
