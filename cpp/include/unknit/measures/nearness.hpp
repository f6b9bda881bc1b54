// The weight within a few hops of the sources, while nodes come and go. A change costs what the
// nodes do whose distance it changes.
#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/supply.hpp"
#include "unknit/support/heap.hpp"

namespace unknit::detail {

class Nearness {
 public:
  Nearness(const Graph& graph, const Supply& supply, std::span<const NodeId> removed, Run& run)
      : graph_(graph), supply_(supply), run_(run), distances_(graph.num_nodes(), far) {
    for (const NodeId v : removed) distances_[v] = gone;
    for (const NodeId v : supply.sources) offer(v, 0);
    spread();
  }

  const Spent& reached() const { return reached_; }
  bool is_near(NodeId v) const { return distances_[v] < far; }
  NodeId distance(NodeId v) const { return distances_[v]; }
  bool contains(NodeId v) const { return distances_[v] != gone; }

  /// Removes v, or puts it back.
  void flip(NodeId v) {
    changes_.clear();
    if (contains(v)) {
      cut_adrift(v);
    } else {
      set(v, far);
    }
    for (std::size_t i = 0, count = changes_.size(); i < count; ++i) {
      const NodeId w = changes_[i].first;
      offer(w, nearest_beside(w) + 1);
    }
    spread();
  }

  void restore(NodeId v) { flip(v); }

  /// What is reached with v, less what is reached without it.
  double price(NodeId v) {
    const Spent before = std::exchange(reached_, {});
    flip(v);
    for (std::size_t i = changes_.size(); i-- > 0;)
      distances_[changes_[i].first] = changes_[i].second;
    return std::abs(std::exchange(reached_, before).value());
  }

  /// Of those that are near, but for the sources.
  std::vector<double> prices() {
    std::vector<double> found(distances_.size());
    for (NodeId v = 0; v < found.size(); ++v) {
      if (is_near(v) && distances_[v] > 0) found[v] = price(v);
    }
    return found;
  }

  double work = 0;

 private:
  static constexpr NodeId far = no_node - 2;
  static constexpr NodeId gone = no_node - 1;

  void set(NodeId v, NodeId distance) {
    if (is_near(v) != (distance < far)) reached_ += (is_near(v) ? -1 : 1) * supply_.weights[v];
    changes_.emplace_back(v, std::exchange(distances_[v], distance));
  }

  NodeId nearest_beside(NodeId v) {
    NodeId nearest = far;
    for_neighbors(graph_, v, way_in, [&](NodeId w) { nearest = std::min(nearest, distances_[w]); });
    work += 2 + graph_.degree(v);
    return nearest;
  }

  /// Forgets the distance of each node whose shortest paths all pass through v.
  void cut_adrift(NodeId v) {
    set(v, gone);
    for (std::size_t i = 0; i < changes_.size(); ++i) {
      const auto [u, distance] = changes_[i];
      for_neighbors(graph_, u, way_out, [&, next = distance + 1](NodeId w) {
        if (is_near(w) && distances_[w] == next && nearest_beside(w) >= next) set(w, far);
      });
    }
  }

  void offer(NodeId v, NodeId distance) {
    if (distance > supply_.hops || distance >= distances_[v] || !contains(v)) return;
    set(v, distance);
    waiting_.emplace(distance, v);
  }

  void spread() {
    while (!waiting_.empty()) {
      run_.check();
      const auto [distance, v] = waiting_.top();
      waiting_.pop();
      if (distance != distances_[v]) continue;
      for_neighbors(graph_, v, way_out, [&, next = distance + 1](NodeId w) { offer(w, next); });
      work += 6 + graph_.degree(v);
    }
  }

  const Graph& graph_;
  const Supply& supply_;
  Run& run_;
  Nodes distances_;
  std::vector<std::pair<NodeId, NodeId>> changes_;  // nodes, and their distances before
  MinQueue<std::pair<NodeId, NodeId>> waiting_;
  Spent reached_;
};

}  // namespace unknit::detail
