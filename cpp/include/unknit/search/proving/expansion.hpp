// Finds the nodes that may as well go if a given node, the centre, stays (after Thomassé, 2010).
//
// The spokes are some of its neighbours, no two adjacent, and none cheaper than a node of the rim,
// which is their other neighbours. A rim node with two ways to the centre closes a cycle, so it or
// a spoke must go. Spokes are matched to the rim, one for each way that a node lacks. Take those
// from which no alternating path leads to an unfilled place: any answer can trade the ones that it
// removes for their matches, and then removes every rim node that they give two ways.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "unknit/search/reducing/multigraph.hpp"

namespace unknit::detail {

class Expansion {
 public:
  /// Valid until the next call. None has a double edge to the centre yet.
  const Nodes& doomed_by(Multigraph& graph, NodeId centre) {
    graph_ = &graph;
    marks_.resize(std::max<std::size_t>(marks_.size(), graph.size()));
    mark(centre).ways = 2;
    for (const auto arc : graph.live_arcs(centre)) mark(arc.node()).ways = arc.edges();
    for (const auto arc : graph.arcs(centre)) {
      if (!arc.is_double()) try_as_spoke(arc.node());
    }
    for (const NodeId spoke : spokes_) match(spoke);
    for (bool has_grown = true; std::exchange(has_grown, false);) {
      for (const NodeId spoke : spokes_) {
        if (marks_[spoke].is_loose) continue;
        for_rim(spoke, [&](NodeId v) {
          if (marks_[spoke].match != v && is_loose(v)) has_grown = marks_[spoke].is_loose = true;
        });
      }
    }
    doomed_.clear();
    for (const NodeId spoke : spokes_) {
      if (marks_[spoke].is_loose) continue;
      for_rim(spoke, [&](NodeId v) {
        if (++marks_[v].ways == 2) doomed_.push_back(v);
      });
    }
    for (const NodeId v : marked_) marks_[v] = {};
    marked_.clear();
    spokes_.clear();
    return doomed_;
  }

 private:
  struct Mark {
    NodeId ways = 0;                                 // to the centre
    std::array<NodeId, 2> spokes{no_node, no_node};  // matched to it; the first `ways` are not used
    NodeId match = no_node;                          // of a spoke
    NodeId reached_from = no_node;                   // by the search that `search` names
    NodeId search = no_node;
    bool is_rim = false;
    bool is_loose = false;  // of a spoke: an alternating path leads to an unfilled place
  };

  Mark& mark(NodeId v) { return marks_[marked_.emplace_back(v)]; }

  /// A node with a double edge to the centre goes anyway, and is no part of the rim.
  template <class Visit>
  void for_rim(NodeId spoke, Visit visit) {
    for (const auto arc : graph_->arcs(spoke)) {
      if (marks_[arc.node()].ways < 2) visit(arc.node());
    }
  }

  void try_as_spoke(NodeId v) {
    constexpr NodeId most_neighbors = 24;
    constexpr NodeId most_rim = 4;  // with more, one is nearly always unfilled
    if (marks_[v].is_rim || graph_->num_neighbors(v) > most_neighbors) return;
    NodeId rim = 0;
    for (const auto arc : graph_->live_arcs(v)) {
      const NodeId w = arc.node();
      if (marks_[w].ways == 2) continue;
      if (arc.is_double() || graph_->cost(w) > graph_->cost(v) || graph_->is_kept(w) ||
          ++rim > most_rim)
        return;
    }
    spokes_.push_back(v);
    for_rim(v, [&](NodeId w) { mark(w).is_rim = true; });
  }

  bool is_loose(NodeId v) const {
    const Mark& own = marks_[v];
    return std::any_of(own.spokes.begin() + own.ways, own.spokes.end(),
                       [&](NodeId spoke) { return spoke == no_node || marks_[spoke].is_loose; });
  }

  /// By one augmenting path. What a failed search has reached is full for good, and is not entered.
  void match(NodeId first) {
    queue_.assign(1, first);
    NodeId end = no_node;
    for (std::size_t at = 0; at < queue_.size() && end == no_node; ++at) {
      for_rim(queue_[at], [&](NodeId v) {
        Mark& own = marks_[v];
        const bool is_closed = own.search != no_node && marks_[own.search].match == no_node;
        if (end != no_node || is_closed || marks_[queue_[at]].match == v) return;
        own.search = first;
        own.reached_from = queue_[at];
        for (NodeId i = own.ways; i < 2; ++i) {
          if (own.spokes[i] == no_node) end = v;
          if (end == no_node) queue_.push_back(own.spokes[i]);
        }
      });
    }
    for (NodeId leaving = no_node; end != no_node;) {
      Mark& own = marks_[end];
      *std::find(own.spokes.begin() + own.ways, own.spokes.end(), leaving) = own.reached_from;
      leaving = own.reached_from;
      end = std::exchange(marks_[leaving].match, end);
    }
  }

  Multigraph* graph_ = nullptr;
  std::vector<Mark> marks_;
  Nodes marked_;
  Nodes spokes_;
  Nodes queue_;
  Nodes doomed_;
};

}  // namespace unknit::detail
