// One level of a hierarchy: a graph whose nodes stand for clusters, and whose arcs have weights.
//
// An edge of the instance weighs its share of the cheaper end: that end's cost over its degree. The
// weight of a cut then stands for the nodes that will cover it, and the edges of a hub are light.
// The finest level is the instance's own graph, and works these weights out as they are read. Where
// the edges themselves are removed, each weighs its own cost.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "unknit/methods/method.hpp"

namespace unknit::detail {

/// A node's cluster or part. Its share lies beside it, so that one trip to memory fetches both.
struct Slot {
  NodeId label;
  float share;
};

struct Level {
  Graph graph;                // above the finest level, rows are in no order
  Buffer<float> arc_weights;  // but for the finest level
  Buffer<float> shares;       // of the finest level
  Buffer<Weight> sizes;
  Buffer<NodeId> clusters;  // for each node of the level below, its number on this one
  double cap = 1;           // the size that clusters were allowed
  double cut = 0;           // the weight of all edges
  double pairs = 0;         // within the clusters
  double node_size = 1;     // the mean, of the user's own nodes
  bool removes_edges = false;

  NodeId num_nodes() const { return graph.num_nodes(); }
  std::size_t num_arcs() const { return graph.targets().size(); }

  template <class Label>
  Buffer<Slot> labelled(Label label, Run& run) const {
    Buffer<Slot> slots(num_nodes());
    run.for_blocks(num_nodes(), [&](NodeId begin, NodeId end) {
      for (NodeId v = begin; v < end; ++v) slots[v] = {label(v), shares.empty() ? 0 : shares[v]};
    });
    return slots;
  }

  /// Calls `visit(label, weight)` for each arc of v.
  template <class Visit>
  void for_each_arc(NodeId v, const Buffer<Slot>& slots, Visit visit) const {
    if (shares.empty()) {
      const float* weight = arc_weights.data() + graph.offsets()[v];
      for (const NodeId w : graph.neighbors(v)) visit(slots[w].label, *weight++);
    } else {
      const float share = slots[v].share;
      for (const NodeId w : graph.neighbors(v))
        visit(slots[w].label, std::min(share, slots[w].share));
    }
  }

  /// For a loop at `nodes[i]` that will visit the arcs of each of them.
  void prefetch_arcs(std::span<const NodeId> nodes, std::size_t i,
                     const Buffer<Slot>& slots) const {
    constexpr std::size_t stage = 4;
    constexpr std::size_t cached = 1U << 16;  // so many slots stay in the second-level cache
    prefetch_rows(graph, nodes, i, stage);
    if (i + stage >= nodes.size() || slots.size() <= cached) return;
    for (const NodeId w : first_neighbors(graph, nodes[i + stage])) prefetch(&slots[w]);
  }
};

/// Weights are in multiples of `unit`, a typical cost.
inline Level finest_level(const Task& task, double unit) {
  constexpr double cheapest = 1e-3;  // a free node's edges must still hold clusters together
  // A cut goes round dear nodes, at a few typical costs. Heavier edges would set the heat.
  constexpr double heaviest = 5;
  Level level;
  level.graph = task.graph;
  level.cap = level.node_size = task.mean_weight();
  level.sizes.resize(level.num_nodes());
  for (NodeId v = 0; v < level.num_nodes(); ++v) level.sizes[v] = task.weights(v);
  if (task.links != nullptr) {
    constexpr double dearest = 1e6;
    level.removes_edges = true;
    level.arc_weights.reserve(level.num_arcs());
    for (NodeId v = 0; v < level.num_nodes(); ++v) {
      if (now_and_then(v)) task.run.check();
      for (const NodeId e : task.links->around(v)) {
        const double weight = std::clamp(task.costs(e) / unit, cheapest, dearest);
        level.cut += level.arc_weights.emplace_back(static_cast<float>(weight)) / 2;
      }
    }
    return level;
  }
  level.shares.resize(level.num_nodes());
  for (NodeId v = 0; v < level.num_nodes(); ++v) {
    if (now_and_then(v)) task.run.check();
    const double cost = std::max(task.costs(v) / unit, cheapest);
    level.shares[v] =
        static_cast<float>(std::min(cost / std::max(task.graph.degree(v), 1U), heaviest));
  }
  level.cut = level.num_nodes() / 2.0;
  return level;
}

inline Buffer<Slot> projected(const Level& coarse, const Level& fine, const Buffer<Slot>& parts,
                              Run& run) {
  return fine.labelled([&](NodeId v) { return parts[coarse.clusters[v]].label; }, run);
}

/// The edges between two parts, in rising order.
inline Nodes cut_edges(const Task& task, const Buffer<Slot>& parts) {
  Nodes edges;
  for (NodeId e = 0; e < task.links->size(); ++e) {
    if (now_and_then(e)) task.run.check();
    if (parts[(*task.links)[e].u].label != parts[(*task.links)[e].v].label) edges.push_back(e);
  }
  return edges;
}

/// Sums weights by label, in a hash table that is as small as the labels are few.
class ArcSums {
 public:
  struct Sum {
    NodeId label;
    float weight;
    NodeId place;  // in the table
  };

  void clear() {
    for (const Sum& sum : sums_) table_[sum.place] = no_node;
    sums_.clear();
  }

  void add(NodeId label, float weight) {
    const NodeId place = find(label);
    if (table_[place] != no_node) {
      sums_[table_[place]].weight += weight;
      return;
    }
    table_[place] = static_cast<NodeId>(sums_.size());
    Sum& sum = sums_.emplace_back();
    sum.label = label;
    sum.weight = weight;
    sum.place = place;
    if (4 * sums_.size() > table_.size()) grow();
  }

  std::span<const Sum> sums() const { return sums_; }

 private:
  NodeId find(NodeId label) const {
    constexpr NodeId golden_ratio = 0x9e3779b1;
    NodeId place = label * golden_ratio >> shift_;
    while (table_[place] != no_node && sums_[table_[place]].label != label)
      place = (place + 1) & (no_node >> shift_);
    return place;
  }

  void grow() {
    --shift_;
    table_.assign(2 * table_.size(), no_node);
    for (NodeId i = 0; i < sums_.size(); ++i) table_[sums_[i].place = find(sums_[i].label)] = i;
  }

  unsigned shift_ = 22;
  Nodes table_ = Nodes(std::size_t{1} << (32 - shift_), no_node);
  std::vector<Sum> sums_;
};

}  // namespace unknit::detail
