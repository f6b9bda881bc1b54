// Lower bounds for decycling. Subgraphs that each need some removals share out the nodes' costs;
// what they are paid for those removals is a bound, and a node has the rest of its cost on top.
//
// A clique keeps at most two nodes, and one if its edges are double. In any subgraph, removing a
// node of degree d lowers the cycle rank, edges - nodes + components, by at most d - 1. So each
// node pays at that rate, for the rank of all that can still pay (after Bafna, Berman and Fujito,
// 1999).
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "unknit/measures/components.hpp"
#include "unknit/search/reducing/multigraph.hpp"

namespace unknit::detail {

/// Its graphs have lost no node since they were built.
class CycleBound {
 public:
  explicit CycleBound(Run& run) : run_(run) {}

  /// It stops once it is `enough`.
  double of(const Multigraph& graph, double enough = infinity) {
    graph_ = &graph;
    refill();
    const double by_rank = pay_for_rank();
    if (by_rank >= enough) return by_rank;
    other_.swap(left_);
    refill();
    const double cliques = pay_for_cliques();
    const double by_both = cliques > 0 ? cliques + pay_for_rank() : 0;
    if (by_both <= by_rank) other_.swap(left_);
    return std::max(by_rank, by_both);
  }

  /// What an answer with v costs more than the last bound, at the least.
  double surplus(NodeId v) const { return left_[v]; }

 private:
  using Arc = Multigraph::Arc;

  void refill() {
    left_.resize(graph_->size());
    for (NodeId v = 0; v < left_.size(); ++v) left_[v] = graph_->cost(v);
  }

  /// Time passes, and a node drops out when it has paid all, or lies on no cycle any more.
  double pay_for_rank() {
    const NodeId n = graph_->size();
    degrees_.resize(n);
    since_.assign(n, 0);
    order_.clear();
    queue_.clear();
    for (NodeId v = 0; v < n; ++v) degrees_[v] = graph_->degree(v);
    for (NodeId v = 0; v < n; ++v) {
      if (degrees_[v] != no_node && (left_[v] <= 0 || degrees_[v] < 2)) drop_out(v, 0);
    }
    for (NodeId v = 0; v < n; ++v) {
      if (degrees_[v] != no_node && !graph_->is_kept(v)) queue_.emplace_back(paid_up_at(v), v);
    }
    std::ranges::make_heap(queue_, std::greater<>());
    for (double now = 0; order_.size() < n && !queue_.empty();) {
      run_.check();
      std::ranges::pop_heap(queue_, std::greater<>());
      const auto [time, v] = queue_.back();
      if (degrees_[v] != no_node && paid_up_at(v) > time) {
        queue_.back().first = paid_up_at(v);
        std::ranges::push_heap(queue_, std::greater<>());
        continue;
      }
      queue_.pop_back();
      if (degrees_[v] != no_node) drop_out(v, now = std::max(now, time));
    }
    return order_.size() < n ? infinity : paid();
  }

  double paid_up_at(NodeId v) const { return since_[v] + left_[v] / (degrees_[v] - 1); }

  void drop_out(NodeId first, double now) {
    const auto pay = [&](NodeId v) {
      left_[v] -= (now - std::exchange(since_[v], now)) * (degrees_[v] - 1.0);
    };
    const auto leave = [&](NodeId v) { degrees_[order_.emplace_back(v)] = no_node; };
    std::size_t at = order_.size();
    pay(first);
    for (leave(first); at < order_.size(); ++at) {
      for (const Arc arc : graph_->arcs(order_[at])) {
        const NodeId w = arc.node();
        if (degrees_[w] == no_node) continue;
        pay(w);
        degrees_[w] -= arc.edges();
        if (degrees_[w] < 2) leave(w);
      }
    }
  }

  /// Backwards, an edge that closes a cycle added one to the rank until its first end dropped out.
  double paid() {
    double sum = 0;
    for (std::size_t i = order_.size(); i > 0 && since_[order_[i - 1]] > 0; --i) {
      run_.check();
      const NodeId v = order_[i - 1];
      Nodes& parents = degrees_;  // no_node until a node is back
      NodeId own = parents[v] = v;
      NodeId closing = 0;
      for (const Arc arc : graph_->arcs(v)) {
        if (parents[arc.node()] == no_node) continue;
        const NodeId root = root_of(parents, arc.node());
        closing += arc.edges() - (root != own ? 1 : 0);
        own = parents[own] = root;
      }
      sum += closing * since_[v];
    }
    return sum;
  }

  /// Grows cliques from the nodes of least degree, which the rank has the least use for.
  double pay_for_cliques() {
    order_.resize(graph_->size());
    std::iota(order_.begin(), order_.end(), NodeId{0});
    std::ranges::sort(order_, {}, [&](NodeId v) { return std::pair(graph_->degree(v), v); });
    marks_.assign(graph_->size(), 0);
    double sum = 0;
    for (const NodeId v : order_) {
      run_.check();
      for (const NodeId edges : {2U, 1U}) {
        if (left_[v] <= 0 || graph_->is_kept(v)) break;
        if (edges == 2 && graph_->num_doubles(v) == 0) continue;
        grow_clique(v, edges);
        const double going = static_cast<double>(clique_.size()) - (edges == 2 ? 1 : 2);
        if (2 * going < static_cast<double>(clique_.size()) || going < 1)
          continue;  // rank does as well
        double each = infinity;
        for (const NodeId w : clique_) each = std::min(each, left_[w]);
        for (const NodeId w : clique_) left_[w] -= each;
        sum += going * each;
      }
    }
    return sum;
  }

  /// Its nodes can all still pay, and are joined by at least so many `edges`.
  void grow_clique(NodeId v, NodeId edges) {
    // A hub's row would be read again for each of its neighbours.
    const NodeId hub = 300 + graph_->num_neighbors(v);
    clique_.assign(1, v);
    candidates_.clear();
    for (const Arc arc : graph_->arcs(v)) {
      if (arc.edges() >= edges && left_[arc.node()] > 0) candidates_.push_back(arc.node());
    }
    while (!candidates_.empty()) {
      const NodeId next =
          std::ranges::min(candidates_, {}, [&](NodeId w) { return graph_->degree(w); });
      clique_.push_back(next);
      if (candidates_.size() == 1 || graph_->num_neighbors(next) > hub) break;
      ++mark_;
      for (const Arc arc : graph_->arcs(next))
        marks_[arc.node()] = arc.edges() >= edges ? mark_ : 0;
      std::erase_if(candidates_, [&](NodeId w) { return marks_[w] != mark_; });
    }
  }

  Run& run_;
  const Multigraph* graph_ = nullptr;
  std::vector<double> left_;  // of each node's cost, at the time `since_`
  std::vector<double> other_;
  std::vector<double> since_;
  Nodes degrees_;  // no_node once it has dropped out
  Nodes order_;
  std::vector<std::pair<double, NodeId>> queue_;
  Nodes clique_;
  Nodes candidates_;
  std::vector<std::uint64_t> marks_;
  std::uint64_t mark_ = 0;
};

}  // namespace unknit::detail
