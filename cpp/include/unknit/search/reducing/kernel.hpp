// Exact reductions for decycling. They work on a multigraph, in which an edge is single or double:
// a double edge is a cycle of its own, so one of its ends must go.
//
// A node with at most one edge lies on no cycle. A node with two can be bypassed, if a neighbour is
// no dearer to remove. And a node whose only edge is double yields to its neighbour on those terms.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "unknit/graph/build.hpp"
#include "unknit/graph/subgraph.hpp"
#include "unknit/methods/method.hpp"

namespace unknit::detail {

/// What is left to decide. Any answer to it, with `forced`, is an answer to the whole.
struct Kernel {
  Graph singles;
  Graph doubles;
  Costs costs;
  Nodes nodes;  // their numbers in the whole graph
  Nodes forced;
  Nodes stand_ins;  // for each node of the whole graph, the kernel's that stands in for it, if any

  /// Turns a valid answer for the whole graph into one for the kernel. It may name a node twice.
  Nodes inward(const Nodes& answer) const {
    Nodes result;
    for (const NodeId v : answer) {
      if (stand_ins[v] != no_node) result.push_back(stand_ins[v]);
    }
    return result;
  }

  Nodes outward(const Nodes& answer) const {
    Nodes result = forced;
    for (const NodeId v : answer) result.push_back(nodes[v]);
    return result;
  }
};

class Reducer {
 public:
  explicit Reducer(const Task& task)
      : task_(task),
        rows_(task.graph.num_nodes()),
        degrees_(rows_.size()),
        stand_ins_(all_nodes(task.graph)) {}

  Kernel reduce(NodeId k) && {
    const Core core(task_.graph, k, task_.run);
    for (NodeId v = 0; v < rows_.size(); ++v) {
      task_.run.check();
      if (!core.contains(v)) stand_ins_[v] = no_node;
      for (const NodeId w : task_.graph.neighbors(v)) {
        if (core.contains(v) && core.contains(w)) rows_[v].push_back(w);
      }
      degrees_[v] = static_cast<NodeId>(rows_[v].size());
      if (k == 2 && degrees_[v] == 2) pending_.push_back(v);
    }
    while (!pending_.empty()) {
      task_.run.check();
      const NodeId v = pending_.back();
      pending_.pop_back();
      if (is_open(v) && degrees_[v] <= 2) reduce_node(v);
    }
    return collect();
  }

 private:
  bool is_open(NodeId v) const { return stand_ins_[v] == v; }
  static std::uint64_t key(NodeId u, NodeId v) {
    return std::uint64_t{std::min(u, v)} << 32 | std::max(u, v);
  }

  /// A row lists a double edge twice, and may still list nodes that are gone.
  const Nodes& row(NodeId v) {
    std::erase_if(rows_[v], [&](NodeId w) { return !is_open(w); });
    return rows_[v];
  }

  void drop(NodeId v, NodeId stand_in) {
    for (const NodeId w : row(v)) {
      if (--degrees_[w] <= 2) pending_.push_back(w);
    }
    stand_ins_[v] = stand_in;
  }

  void reduce_node(NodeId v) {
    if (row(v).size() < 2) return drop(v, no_node);
    const NodeId a = rows_[v][0];
    const NodeId b = rows_[v][1];
    const NodeId cheaper = task_.costs(a) <= task_.costs(b) ? a : b;
    if (task_.costs(cheaper) > task_.costs(v)) return;
    if (a == b) {
      kernel_.forced.push_back(a);
      return drop(a, no_node);
    }
    drop(v, cheaper);
    const int original = std::ranges::binary_search(task_.graph.neighbors(a), b) ? 1 : 0;
    if (original + added_[key(a, b)]++ >= 2) return;
    for (const auto& [from, to] : {std::pair(a, b), std::pair(b, a)}) {
      rows_[from].push_back(to);
      ++degrees_[from];
    }
  }

  Kernel collect() {
    Nodes& places = kernel_.stand_ins;
    places.assign(rows_.size(), no_node);
    for (NodeId v = 0; v < rows_.size(); ++v) {
      if (!is_open(v)) continue;
      places[v] = static_cast<NodeId>(kernel_.nodes.size());
      kernel_.nodes.push_back(v);
    }
    std::vector<Edge> singles;
    std::vector<Edge> doubles;
    for (const NodeId v : kernel_.nodes) {
      task_.run.check();
      std::ranges::sort(rows_[v]);
      NodeId previous = no_node;
      for (const NodeId w : row(v)) {
        if (w > v) break;
        if (w == previous) singles.pop_back();
        (w == previous ? doubles : singles).push_back({places[v], places[w]});
        previous = w;
      }
    }
    for (NodeId v = 0; v < rows_.size(); ++v) {
      NodeId last = v;
      while (last != no_node && !is_open(last)) last = stand_ins_[last];
      for (NodeId w = v; w != last;) w = std::exchange(stand_ins_[w], last);
      if (last != no_node) places[v] = places[last];
    }
    Dropped none;
    kernel_.singles =
        build_graph(static_cast<NodeId>(kernel_.nodes.size()), singles, task_.run, none);
    kernel_.doubles = build_graph(kernel_.singles.num_nodes(), doubles, task_.run, none);
    kernel_.costs = task_.costs.restricted(kernel_.nodes);
    return std::move(kernel_);
  }

  const Task& task_;
  std::vector<Nodes> rows_;
  Nodes degrees_;
  Nodes stand_ins_;  // a node's own number while it is open
  Nodes pending_;
  std::unordered_map<std::uint64_t, int> added_;
  Kernel kernel_;
};

}  // namespace unknit::detail
