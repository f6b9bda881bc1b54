// Exact reductions for decycling. Each leaves a smaller multigraph, any answer to which, with the
// nodes taken, is an answer to the larger one; and a best answer is among those.
//
// - A node with at most one edge lies on no cycle. A free node is taken.
// - Kept neighbours merge. A double edge to a kept node forces its other end.
// - Of the ends of a double edge, one is taken if the other could always stay in its place.
// - A node is bypassed if at most two of its neighbours can stay together, and one of any two is no
//   dearer: it is kept, and edges between its neighbours stand for it. That covers a node of degree
//   2, and one whose neighbours form a clique.
// - An edge becomes double, or is added so, if one end may as well go whenever the other stays.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "unknit/search/proving/expansion.hpp"

namespace unknit::detail {

/// A multigraph, and what has been decided on the way to it.
struct Subproblem {
  Multigraph graph;
  Nodes taken = {};  // by origin
  double cost = 0;

  void take(NodeId v) {
    taken.push_back(graph.origin(v));
    cost += graph.cost(v);
    graph.erase(v);
  }
};

class CycleRules {
 public:
  /// `bypassed` gets, by origin, each node that is bypassed, then its neighbours, then `no_node`.
  explicit CycleRules(Run& run, Nodes* bypassed = nullptr) : run_(run), bypassed_(bypassed) {}

  /// Returns false if kept nodes close a cycle. The last rule is dear, and only for the `thorough`.
  bool reduce(Subproblem& problem, bool thorough = false) {
    problem_ = &problem;
    graph_ = &problem.graph;
    is_feasible_ = true;
    waits_.assign(graph_->size(), 0);
    next_.clear();
    for (NodeId v = 0; v < graph_->size(); ++v) touch(v);
    while (!next_.empty() && is_feasible_) {
      turn_.swap(next_);
      next_.clear();
      for (const NodeId v : turn_) {
        run_.check();
        waits_[v] = 0;
        if (graph_->contains(v) && is_feasible_) look_at(v);
      }
      if (next_.empty() && is_feasible_ && thorough) double_edges();
    }
    return is_feasible_;
  }

 private:
  using Arc = Multigraph::Arc;
  static constexpr NodeId most_neighbors = 64;  // as a word has bits

  void touch(NodeId v) {
    if (std::exchange(waits_[v], std::uint8_t{1}) == 0) next_.push_back(v);
  }

  void drop(NodeId v) {
    for (const Arc arc : graph_->live_arcs(v)) touch(arc.node());
    graph_->erase(v);
  }

  void take(NodeId v) {
    is_feasible_ = is_feasible_ && !graph_->is_kept(v);
    for (const Arc arc : graph_->live_arcs(v)) touch(arc.node());
    problem_->take(v);
  }

  void look_at(NodeId v) {
    if (graph_->degree(v) < 2) return drop(v);
    if (graph_->cost(v) == 0) return take(v);
    const bool is_kept = graph_->is_kept(v);
    if (!is_kept && graph_->num_neighbors(v) > most_neighbors) return;
    const auto arcs = graph_->live_arcs(v);
    around_.assign(arcs.begin(), arcs.end());
    if (is_kept && settle_kept(v)) return;
    if (graph_->num_doubles(v) == 0) {
      if (around_.size() <= most_neighbors && can_bypass(v)) bypass(v);
      return;
    }
    for (const Arc arc : around_) {
      if (arc.is_double() && can_replace(v, arc.node())) return take(arc.node());
    }
  }

  void double_edges() {
    for (NodeId v = 0; v < graph_->size(); ++v) {
      run_.check();
      if (!graph_->contains(v)) continue;
      const Nodes& doomed = expansion_.doomed_by(*graph_, v);
      for (const NodeId w : doomed) {
        for (int i = 0; i < 2; ++i) graph_->add_edge(v, w);
        touch(w);
      }
      if (!doomed.empty()) {
        touch(v);
        for (const Arc arc : graph_->live_arcs(v)) touch(arc.node());
      }
    }
  }

  /// Returns whether anything changed.
  bool settle_kept(NodeId v) {
    if (graph_->num_doubles(v) > 0) {
      for (const Arc arc : around_) {
        if (arc.is_double()) take(arc.node());
      }
      return true;
    }
    const auto other =
        std::ranges::find_if(around_, [&](Arc arc) { return graph_->is_kept(arc.node()); });
    if (other == around_.end()) return false;
    NodeId into = other->node();
    if (graph_->degree(into) < graph_->degree(v)) std::swap(into, v);
    const auto arcs = graph_->live_arcs(v);
    around_.assign(arcs.begin(), arcs.end());
    drop(v);
    for (const Arc arc : around_) {
      for (NodeId i = 0; i < arc.edges() && arc.node() != into; ++i)
        graph_->add_edge(into, arc.node());
    }
    return true;
  }

  /// Whether v could stay wherever u does, if u went instead.
  bool can_replace(NodeId v, NodeId u) {
    if (graph_->cost(u) > graph_->cost(v) || graph_->degree(u) + 1 < graph_->degree(v))
      return false;
    NodeId left = 0;  // v's edges to nodes that can stay beside u
    bool is_within = true;
    for (const Arc arc : around_) {
      const NodeId shared = arc.node() == u ? 2 : graph_->edges_between(u, arc.node());
      left += shared < 2 ? arc.edges() : 0;
      is_within = is_within && shared >= arc.edges();
      if (left > 1 && !is_within) return false;
    }
    return true;
  }

  /// Fills `doubled_`, for each neighbour and those before it.
  bool can_bypass(NodeId v) {
    for (NodeId i = 0; i < around_.size(); ++i) {
      const NodeId a = around_[i].node();
      joined_[i] = doubled_[i] = 0;
      for (NodeId j = 0; j < i; ++j) {
        const NodeId b = around_[j].node();
        const NodeId edges = graph_->edges_between(a, b);
        const std::uint64_t bit = std::uint64_t{1} << j;
        joined_[i] |= edges > 0 ? bit : 0;
        doubled_[i] |= edges > 1 ? bit : 0;
        if (edges > 1) continue;
        const std::uint64_t triangles = edges > 0 ? joined_[i] & joined_[j] : 0;
        const std::uint64_t thirds = (bit - 1) & ~(doubled_[i] | doubled_[j] | triangles);
        if (thirds != 0 || std::min(graph_->cost(a), graph_->cost(b)) > graph_->cost(v))
          return false;
      }
    }
    return true;
  }

  void bypass(NodeId v) {
    if (bypassed_ != nullptr) {
      bypassed_->push_back(graph_->origin(v));
      for (const Arc arc : around_) bypassed_->push_back(graph_->origin(arc.node()));
      bypassed_->push_back(no_node);
    }
    drop(v);
    for (NodeId i = 0; i < around_.size(); ++i) {
      for (NodeId j = 0; j < i; ++j) {
        if ((doubled_[i] >> j & 1) == 0) graph_->add_edge(around_[i].node(), around_[j].node());
      }
    }
  }

  Run& run_;
  Nodes* bypassed_;
  Subproblem* problem_ = nullptr;
  Multigraph* graph_ = nullptr;
  bool is_feasible_ = true;
  std::vector<std::uint8_t> waits_;
  Expansion expansion_;
  Nodes turn_;
  Nodes next_;
  std::vector<Arc> around_;  // of the node being looked at
  std::array<std::uint64_t, most_neighbors> joined_{};
  std::array<std::uint64_t, most_neighbors> doubled_{};
};

}  // namespace unknit::detail
