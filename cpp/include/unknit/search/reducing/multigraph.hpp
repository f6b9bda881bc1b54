// The graph that decycling is reduced and proven on. An edge is single or double: a double edge is
// a cycle of its own, so one of its ends must go. A node that must be kept costs infinity.
//
// Rows are in no order, and may list nodes that are gone until they are next read.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/costs.hpp"

namespace unknit::detail {

class Multigraph {
 public:
  class Arc {
   public:
    Arc() = default;
    Arc(NodeId node, bool is_double) : bits_(2 * node + (is_double ? 1 : 0)) {}
    NodeId node() const { return bits_ / 2; }
    bool is_double() const { return bits_ % 2 != 0; }
    NodeId edges() const { return 1 + bits_ % 2; }

   private:
    NodeId bits_;
  };

  /// Nodes that are gone keep their numbers.
  NodeId size() const { return static_cast<NodeId>(rows_.size()); }
  double pass_work() const { return static_cast<double>(rows_.size() + arcs_.size()); }

  bool contains(NodeId v) const { return rows_[v].origin != no_node; }
  NodeId origin(NodeId v) const { return rows_[v].origin; }
  double cost(NodeId v) const { return rows_[v].cost; }
  bool is_kept(NodeId v) const { return rows_[v].cost == infinity; }
  void keep(NodeId v) { rows_[v].cost = infinity; }

  /// A double edge counts twice.
  NodeId degree(NodeId v) const { return rows_[v].neighbors + rows_[v].doubles; }
  NodeId num_neighbors(NodeId v) const { return rows_[v].neighbors; }
  NodeId num_doubles(NodeId v) const { return rows_[v].doubles; }

  /// To build one, add each node and then its arcs.
  void add_node(NodeId origin, double cost) { rows_.push_back({arcs_.size(), cost, origin}); }
  void add_arc(Arc arc) {
    Row& row = rows_.back();
    arcs_.push_back(arc);
    row.room = row.length = ++row.neighbors;
    row.doubles += arc.edges() - 1;
  }

  /// Of a graph that has lost no node since it was built.
  std::span<const Arc> arcs(NodeId v) const {
    return {arcs_.data() + rows_[v].start, rows_[v].length};
  }

  /// Valid until the next look-up or change of an edge.
  std::span<const Arc> live_arcs(NodeId v) {
    Row& row = rows_[v];
    if (row.length != row.neighbors) {
      Arc* const first = arcs_.data() + row.start;
      const auto is_gone = [&](Arc arc) { return !contains(arc.node()); };
      row.length = static_cast<NodeId>(std::remove_if(first, first + row.length, is_gone) - first);
    }
    return arcs(v);
  }

  NodeId edges_between(NodeId u, NodeId v) {
    const Arc* arc = rows_[u].length <= rows_[v].length ? find(u, v) : find(v, u);
    return arc != nullptr ? arc->edges() : 0;
  }

  /// A third edge would change nothing, and is dropped.
  void add_edge(NodeId u, NodeId v) {
    const NodeId before = edges_between(u, v);
    for (const auto& [from, to] : {std::pair(u, v), std::pair(v, u)}) {
      if (before == 0) append(from, {to, false});
      if (before != 1) continue;
      *find(from, to) = {to, true};
      ++rows_[from].doubles;
    }
  }

  void erase(NodeId v) {
    for (const Arc arc : live_arcs(v)) {
      --rows_[arc.node()].neighbors;
      rows_[arc.node()].doubles -= arc.edges() - 1;
    }
    rows_[v].origin = no_node;
  }

  /// The graph of these nodes, in their order. `places` is all `no_node`, and is left so.
  Multigraph induced(std::span<const NodeId> nodes, Nodes& places) const {
    Multigraph part;
    std::size_t arcs_in_all = 0;
    for (NodeId i = 0; i < nodes.size(); ++i) {
      places[nodes[i]] = i;
      arcs_in_all += std::min<std::size_t>(num_neighbors(nodes[i]), nodes.size());
    }
    part.rows_.reserve(nodes.size());
    part.arcs_.reserve(arcs_in_all + arcs_in_all / 2);
    for (const NodeId v : nodes) {
      part.add_node(origin(v), cost(v));
      for (const Arc arc : arcs(v)) {
        if (places[arc.node()] != no_node) part.add_arc({places[arc.node()], arc.is_double()});
      }
    }
    for (const NodeId v : nodes) places[v] = no_node;
    return part;
  }

 private:
  struct Row {
    std::size_t start;
    double cost;
    NodeId origin;  // its number in the user's graph, or no_node once it is gone
    NodeId length = 0;
    NodeId room = 0;
    NodeId neighbors = 0;
    NodeId doubles = 0;
  };

  /// An arc that is found moves forward, so that one between two hubs is soon found at once.
  Arc* find(NodeId from, NodeId to) {
    constexpr NodeId long_search = 64;
    Arc* const row = arcs_.data() + rows_[from].start;
    for (NodeId i = 0, length = rows_[from].length; i < length; ++i) {
      if (row[i].node() != to) continue;
      if (i < long_search) return row + i;
      std::swap(row[i], row[i / 2]);
      return row + i / 2;
    }
    return nullptr;
  }

  void append(NodeId v, Arc arc) {
    Row& row = rows_[v];
    if (row.length == row.room &&
        8 * std::size_t{live_arcs(v).size()} >= 7 * std::size_t{row.room}) {
      const std::size_t start = arcs_.size();
      arcs_.resize(start + (row.room = 2 * row.length + 2));
      std::copy_n(arcs_.data() + std::exchange(row.start, start), row.length, arcs_.data() + start);
    }
    arcs_[row.start + row.length++] = arc;
    ++row.neighbors;
  }

  std::vector<Row> rows_;
  std::vector<Arc> arcs_;
};

/// Splits a multigraph where its cycles do: at bridges, and at cut nodes. One depth-first search
/// finds them (Hopcroft and Tarjan, 1973).
class BlockFinder {
 public:
  /// Calls `visit(nodes)` on each piece that can be decycled apart. A kept node may be in several.
  /// Within a piece, `hanging(nodes)` gets each side that hangs on one node, with that node last.
  template <class Visit, class Hanging>
  void split(Multigraph& graph, Visit visit, Hanging hanging) {
    numbers_.assign(graph.size(), 0);
    NodeId count = 0;
    const auto enter = [&](NodeId v) {
      numbers_[v] = ++count;
      path_.push_back({v, count, open_.size(), graph.live_arcs(v)});
      open_.push_back(v);
    };
    for (NodeId root = 0; root < graph.size(); ++root) {
      if (!graph.contains(root) || numbers_[root] != 0) continue;
      for (enter(root); !path_.empty();) {
        Frame& top = path_.back();
        const NodeId parent = path_.size() > 1 ? path_.end()[-2].node : no_node;
        if (!top.arcs.empty()) {
          const Multigraph::Arc arc = top.arcs.front();
          top.arcs = top.arcs.subspan(1);
          if (numbers_[arc.node()] == 0) {
            enter(arc.node());
          } else if (arc.node() != parent || arc.is_double()) {
            top.low = std::min(top.low, numbers_[arc.node()]);
          }
          continue;
        }
        const Frame done = top;
        path_.pop_back();
        const bool is_attached = parent != no_node && done.low <= numbers_[parent];
        if (is_attached) {
          path_.back().low = std::min(path_.back().low, done.low);
          if (done.low < numbers_[parent]) continue;
          open_.push_back(parent);
        }
        const auto nodes = std::span<const NodeId>(open_).subspan(done.first);
        if (is_attached && !graph.is_kept(parent)) {
          hanging(nodes);
          open_.pop_back();
          continue;
        }
        if (nodes.size() > 1) visit(nodes);
        open_.resize(done.first);
      }
    }
  }

 private:
  struct Frame {
    NodeId node;
    NodeId low;
    std::size_t first;  // of its subtree in `open_`
    std::span<const Multigraph::Arc> arcs;
  };

  Nodes numbers_;
  Nodes open_;
  std::vector<Frame> path_;
};

}  // namespace unknit::detail
