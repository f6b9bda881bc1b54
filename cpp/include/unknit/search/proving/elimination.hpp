// An order in which to eliminate a graph's nodes, where each joins the neighbours that it has left
// into a clique. If none has many left, the graph is like a tree of small separators, as power
// grids and road maps often are.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <utility>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/search/reducing/multigraph.hpp"
#include "unknit/search/scheduling/effort.hpp"
#include "unknit/support/heap.hpp"

namespace unknit::detail {

struct Elimination {
  Nodes order;
  double states = infinity;  // if each neighbour left could be in three; infinite if too wide
};

/// Takes the node that adds the fewest edges, among those with at most `widest` neighbours.
class Eliminator {
 public:
  Eliminator(const Multigraph& graph, NodeId widest, Random& random, Pace& pace)
      : rows_(graph.size()), heap_(graph.size()), widest_(widest), random_(random), pace_(pace) {
    for (NodeId v = 0; v < graph.size(); ++v) {
      for (const auto arc : graph.arcs(v)) rows_[v].push_back(arc.node());
      std::ranges::sort(rows_[v]);
    }
    pace.spend(graph.pass_work());
  }

  Elimination eliminate() {
    for (NodeId v = 0; v < rows_.size() && pace_.still_going(); ++v) rate(v);
    Elimination found{{}, 0};
    while (!heap_.empty() && pace_.still_going()) {
      const NodeId v = found.order.emplace_back(heap_.top());
      heap_.erase(v);
      const Nodes around = std::exchange(rows_[v], {});
      double states = 1;
      for (const NodeId w : around) {
        pace_.spend(rows_[w].size());
        std::erase(rows_[w], v);
        states *= 3;
      }
      found.states += states;
      Nodes changed = around;
      for (const NodeId a : around) {
        for (const NodeId b : around) {
          if (a < b && !are_joined(a, b)) join(a, b, changed);
        }
      }
      for (const NodeId w : distinct(std::move(changed))) rate(w);
    }
    return found.order.size() == rows_.size() ? found : Elimination();
  }

 private:
  bool are_joined(NodeId a, NodeId b) const { return std::ranges::binary_search(rows_[a], b); }

  void join(NodeId a, NodeId b, Nodes& changed) {
    pace_.spend(rows_[a].size() + rows_[b].size());
    std::ranges::set_intersection(rows_[a], rows_[b], std::back_inserter(changed));
    rows_[a].insert(std::ranges::lower_bound(rows_[a], b), b);
    rows_[b].insert(std::ranges::lower_bound(rows_[b], a), a);
  }

  void rate(NodeId v) {
    const Nodes& row = rows_[v];
    if (row.size() > widest_) return heap_.erase(v);
    pace_.spend(1 + row.size() * row.size());
    int added = 0;
    for (std::size_t i = 0; i < row.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) added += are_joined(row[i], row[j]) ? 0 : 1;
    }
    heap_.set(v, {-added, random_.below(max_nodes)});
  }

  std::vector<Nodes> rows_;  // sorted
  NodeHeap<std::pair<int, NodeId>> heap_;
  NodeId widest_;
  Random& random_;
  Pace& pace_;
};

}  // namespace unknit::detail
