// The strong components after each number of removals.
//
// While the removals are undone, each arc has a time at which its ends come to share a component.
// One search at the middle of a range of times tells for all arcs in which half that lies, so each
// is looked at once for every halving.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/measures/evaluate.hpp"
#include "unknit/measures/strong.hpp"

namespace unknit::detail {

class StrongMergers {
 public:
  struct Arc {
    Edge ends;
    NodeId time;
  };

  /// Each arc has the time from which it is there, at most `last`, and lies on a cycle by then.
  StrongMergers(NodeId num_nodes, std::vector<Arc> arcs, NodeId last, Run& run)
      : parents_(all_but(num_nodes, {})), places_(num_nodes, no_node), search_(num_nodes, run) {
    settle(arcs, 0, last);
  }

  std::vector<Arc> mergers;  // in the order of their times

 private:
  // NOLINTNEXTLINE(*-no-recursion): each step halves the range
  void settle(std::span<Arc> arcs, NodeId first, NodeId last) {
    std::size_t count = 0;
    for (const Arc& arc : arcs) {
      const Arc own{{root_of(parents_, arc.ends.u), root_of(parents_, arc.ends.v)}, arc.time};
      if (own.ends.u != own.ends.v) arcs[count++] = own;
    }
    arcs = arcs.first(count);
    if (arcs.empty()) return;
    if (first == last) {
      for (const Arc& arc : arcs) {
        const Edge roots{root_of(parents_, arc.ends.u), root_of(parents_, arc.ends.v)};
        if (roots.u != roots.v) mergers.push_back({roots, first});
        parents_[roots.v] = roots.u;
      }
      return;
    }
    const NodeId middle = first + (last - first) / 2;
    const std::size_t early = put_early_first(arcs, middle);
    settle(arcs.first(early), first, middle);
    settle(arcs.subspan(early), middle + 1, last);
  }

  /// Those that lie on a cycle by this time. Returns their number.
  std::size_t put_early_first(std::span<Arc> arcs, NodeId time) {
    const auto present = [&](const Arc& arc) { return arc.time <= time; };
    arcs = {arcs.begin(), std::partition(arcs.begin(), arcs.end(), present)};
    nexts_.resize(arcs.size());
    tails_.clear();
    for (NodeId i = 0; i < arcs.size(); ++i) {
      const NodeId u = arcs[i].ends.u;
      if (places_[u] == no_node) tails_.push_back(u);
      nexts_[i] = std::exchange(places_[u], i);
    }
    const auto heads = [&](NodeId v, auto visit) {
      for (NodeId i = places_[v]; i != no_node; i = nexts_[i]) visit(arcs[i].ends.v);
    };
    search_.split(tails_, heads, [&](std::span<const NodeId> members) {
      for (const NodeId v : members) places_[v] = members[0];
    });
    const auto late = std::partition(arcs.begin(), arcs.end(), [&](const Arc& arc) {
      return places_[arc.ends.u] == places_[arc.ends.v];
    });
    for (const NodeId v : tails_) places_[v] = no_node;
    return static_cast<std::size_t>(late - arcs.begin());
  }

  Nodes parents_;
  Nodes places_;  // each tail's first arc, and then its component
  Nodes nexts_;
  Nodes tails_;
  StrongSearch search_;
};

/// The sums over the strong components, while they merge.
class StrongSums {
 public:
  explicit StrongSums(NodeId num_nodes) : sizes_(num_nodes), is_on_cycle_(num_nodes) {}

  void add_node(NodeId v, double weight) {
    largest_ = std::max(largest_, (sizes_[v] += weight).value());
    ++count_;
  }

  void mark_on_cycle(NodeId v) {
    on_cycles_ += is_on_cycle_[v] ? 0U : 1U;
    is_on_cycle_[v] = true;
  }

  /// The first stands for both from now on.
  void merge(Edge roots) {
    pairs_ += sizes_[roots.u].value() * sizes_[roots.v].value();
    largest_ = std::max(largest_, (sizes_[roots.u] += sizes_[roots.v]).value());
    --count_;
    for (const NodeId v : {roots.u, roots.v}) mark_on_cycle(v);
  }

  void record(PlanEvaluation& result) const {
    result.curve.push_back(largest_);
    result.pairs.push_back(pairs_.value());
    result.num_components.push_back(count_);
    result.on_cycles.push_back(on_cycles_);
  }

 private:
  std::vector<Spent> sizes_;
  std::vector<bool> is_on_cycle_;
  Spent pairs_;
  double largest_ = 0;
  NodeId count_ = 0;
  NodeId on_cycles_ = 0;
};

/// Only after all removals, which takes one search. They are arcs if there are `links`.
template <class Weigh>
PlanEvaluation strong_rest(const Graph& graph, const Links* links, std::span<const NodeId> removed,
                           Weigh weight, Run& run) {
  StrongSums sums(graph.num_nodes());
  const Remainder rest(graph, links, removed);
  rest.for_strong_components(run, [&](std::span<const NodeId> members) {
    for (const NodeId v : members) sums.add_node(v, weight(v));
    for (const NodeId v : members.subspan(1)) sums.merge({members[0], v});
    if (rest.has_loop(members[0])) sums.mark_on_cycle(members[0]);
  });
  PlanEvaluation result;
  sums.record(result);
  return result;
}

template <class Weigh>
PlanEvaluation strong_trace(const Graph& graph, const Links* links, std::span<const NodeId> removed,
                            Weigh weight, Run& run) {
  const auto last = static_cast<NodeId>(removed.size());
  Nodes times(links != nullptr ? links->size() : graph.num_nodes());
  for (NodeId step = 0; step < last; ++step) times[removed[step]] = last - step;
  const Nodes labels = Remainder(graph, nullptr, {}).strong_labels(run);
  std::vector<StrongMergers::Arc> arcs;
  StrongSums sums(graph.num_nodes());
  const auto add_node = [&](NodeId v) {
    sums.add_node(v, weight(v));
    if (graph.has_loop(v) && (links == nullptr || times[links->find({v, v})] == 0))
      sums.mark_on_cycle(v);
  };
  for (NodeId u = 0; u < graph.num_nodes(); ++u) {
    if (now_and_then(u)) run.check();
    if (links != nullptr || times[u] == 0) add_node(u);
    for_entries(graph, u, way_out, [&](EdgeId at, NodeId v) {
      if (labels[u] == labels[v])
        arcs.push_back({{u, v}, links ? times[links->of_arc(at)] : std::max(times[u], times[v])});
    });
  }
  require_memory(8 * arcs.size(), "following the strong components");
  const auto mergers = StrongMergers(graph.num_nodes(), std::move(arcs), last, run).mergers;
  PlanEvaluation result;
  auto next = mergers.begin();
  for (NodeId time = 0;; ++time) {
    for (; next != mergers.end() && next->time == time; ++next) sums.merge(next->ends);
    sums.record(result);
    if (time == last) break;
    const NodeId back = removed[last - time - 1];
    if (links == nullptr) add_node(back);
    if (links != nullptr && (*links)[back].u == (*links)[back].v)
      sums.mark_on_cycle((*links)[back].u);
  }
  for (auto* values : {&result.curve, &result.pairs}) std::ranges::reverse(*values);
  for (auto* counts : {&result.num_components, &result.on_cycles}) std::ranges::reverse(*counts);
  return result;
}

}  // namespace unknit::detail
