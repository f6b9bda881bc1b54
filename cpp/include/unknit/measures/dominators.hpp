// A node dominates those to which every path from the roots passes through it. This is the
// Semi-NCA algorithm (Georgiadis, 2005). A search takes time only for what it reaches.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "unknit/support/run.hpp"
#include "unknit/support/types.hpp"

namespace unknit::detail {

class Dominators {
 public:
  struct Entry {
    NodeId node;
    NodeId above;         // the place of its parent, and then of its nearest dominator
    NodeId first_arc;     // into it
    NodeId semi = 0;      // the earliest place with a path to it through later ones
    NodeId least = 0;     // of those, on the way to `ancestor`
    NodeId ancestor = 0;  //
    double weight = 0;    // of all that it dominates, itself included
  };

  explicit Dominators(NodeId num_nodes) : places_(num_nodes) {}

  /// Those that are reached. `heads(v, visit)` is called once for each, and calls `visit(w)` for
  /// each arc from it.
  template <class Heads, class Weigh>
  std::span<const Entry> search(std::span<const NodeId> roots, Heads heads, Weigh weight,
                                Run& run) {
    for (std::size_t i = 1; i < entries_.size(); ++i) places_[entries_[i].node] = 0;
    entries_.assign(1, {no_node, 0, no_node});
    arcs_.clear();
    waiting_.clear();
    for (const NodeId v : roots) waiting_.push_back({0, v});
    while (!waiting_.empty()) {
      const auto [from, v] = waiting_.back();
      waiting_.pop_back();
      if (places_[v] != 0) {
        NodeId& first = entries_[places_[v]].first_arc;
        arcs_.push_back({from, std::exchange(first, static_cast<NodeId>(arcs_.size()))});
        continue;
      }
      const NodeId place = places_[v] = static_cast<NodeId>(entries_.size());
      if (now_and_then(place)) run.check();
      entries_.push_back({v, from, no_node, from, from, from, static_cast<double>(weight(v))});
      heads(v, [&](NodeId w) { waiting_.push_back({place, w}); });
    }
    solve(run);
    return std::span(entries_).subspan(1);
  }

  bool reaches(NodeId v) const { return places_[v] != 0; }
  std::size_t work() const { return 4 * entries_.size() + 2 * arcs_.size(); }

 private:
  void solve(Run& run) {
    for (auto i = static_cast<NodeId>(entries_.size()); --i > 0;) {
      if (now_and_then(i)) run.check();
      Entry& entry = entries_[i];
      for (NodeId arc = entry.first_arc; arc != no_node; arc = arcs_[arc].v) {
        const NodeId from = arcs_[arc].u;
        entry.semi = std::min(entry.semi, from <= i ? from : least_after(from, i));
      }
      entry.least = entry.semi;
    }
    for (Entry& entry : entries_) {
      while (entry.above > entry.semi) entry.above = entries_[entry.above].above;
    }
    for (std::size_t i = entries_.size(); --i > 0;)
      entries_[entries_[i].above].weight += entries_[i].weight;
  }

  /// Among the ancestors of `place` that come after `limit`. It shortens the path.
  NodeId least_after(NodeId place, NodeId limit) {
    for (NodeId at = place; entries_[at].ancestor > limit; at = entries_[at].ancestor)
      path_.push_back(at);
    for (; !path_.empty(); path_.pop_back()) {
      Entry& entry = entries_[path_.back()];
      entry.least = std::min(entry.least, entries_[entry.ancestor].least);
      entry.ancestor = entries_[entry.ancestor].ancestor;
    }
    return entries_[place].least;
  }

  Nodes places_;  // 0 for those that are not reached
  std::vector<Entry> entries_;
  std::vector<Edge> arcs_;     // the place that each comes from, and the next into the same node
  std::vector<Edge> waiting_;  // a place, and a node that it has an arc to
  Nodes path_;
};

}  // namespace unknit::detail
