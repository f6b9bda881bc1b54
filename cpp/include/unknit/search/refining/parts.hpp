// The state for annealing over labelled parts. Each kept node has a label, and no edge joins two
// parts, so a part's size bounds its components and no move needs a search. Evictions split parts
// unseen, so now and then the labels are reset to the true components.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "unknit/search/refining/removed_set.hpp"

namespace unknit::detail {

class Parts {
 public:
  /// What a move adds.
  struct Effect {
    double cost;
    double pairs;
  };

  Parts(const Task& task, const Nodes& removed, Pace& pace)
      : task_(task),
        weights_(task.weights),
        pace_(pace),
        removed_(task, removed),
        labels_(task.graph.num_nodes()),
        queue_(labels_.size() + 1) {
    for (NodeId v = 0; v < labels_.size(); ++v) labels_[v] = removed_.contains(v) ? none : unset;
    relabel();
  }

  RemovedSet& removed() { return removed_; }
  bool contains(NodeId v) const { return labels_[v] != none; }
  NodeId size_around(NodeId v) { return parts_[find(labels_[v])].size; }

  /// At least the connected pairs.
  std::uint64_t pairs() const { return pairs_; }

  /// The pairs that are parted when a part of this size loses this weight.
  static double pairs_freed(double size, double evicted) {
    return evicted * (size - (evicted + 1) / 2);
  }

  /// Decides which parts v would join: the first that has room, and each further one that has room
  /// and is not worth keeping apart.
  Effect plan(NodeId v, Restraint restraint, Random& random) {
    double size = weights_(v);
    Effect effect{size <= restraint.max_size ? -task_.costs(v) : infinity, pairs_in(size)};
    for (Side& side : sides(v, random)) {
      const double freed = pairs_freed(side.size, side.weight);
      const double joined = size * side.size;
      side.joins = size + side.size <= restraint.max_size &&
                   (&side == sides_.data() || !(joined + freed > restraint.price * side.cost));
      effect.pairs += side.joins ? joined : -freed;
      effect.cost += side.joins ? 0 : side.cost;
      size += side.joins ? side.size : 0;
    }
    if (!weights_.selves.empty()) effect.pairs += uncounted_change(v);
    return effect;
  }

  /// Follows `plan(v)`.
  void restore(NodeId v) {
    removed_.erase(v);
    NodeId label = none;
    for_each_to_evict([&](NodeId w) { evict(w); });
    for (const Side& side : sides_) {
      if (side.joins) label = label == none ? side.label : merge(label, side.label);
    }
    if (label == none) label = new_part();
    labels_[v] = label;
    resize(parts_[label], parts_[label].size + weights_(v));
    pairs_ -= weights_.uncounted_pairs(v);
    pace_.spend(8);
  }

  void evict(NodeId v) {
    Part& part = parts_[find(labels_[v])];
    resize(part, part.size - weights_(v));
    pairs_ += weights_.uncounted_pairs(v);
    labels_[v] = none;
    removed_.insert(v);
  }

  bool is_stale() const { return pace_.work() >= next_relabel_; }

  void relabel() {
    const Graph& graph = task_.graph;
    for (NodeId& label : labels_) label = label == none ? none : unset;
    parts_.clear();
    pairs_ = 0;
    std::size_t work = labels_.size();
    for (NodeId root = 0; root < labels_.size(); ++root) {
      if (labels_[root] != unset) continue;
      const NodeId label = labels_[root] = new_part();
      NodeId size = 1;
      NodeId weight = 0;
      queue_[0] = root;
      for (NodeId at = 0; at < size; ++at) {
        if (now_and_then(at)) task_.run.check();
        prefetch_rows(graph, {queue_.data(), size}, at, 2);
        weight += weights_(queue_[at]);
        work += graph.degree(queue_[at]);
        for (const NodeId w : graph.neighbors(queue_[at])) {
          const bool fresh = labels_[w] == unset;
          queue_[size] = w;
          size += fresh ? 1U : 0U;
          labels_[w] ^= (unset ^ label) & (0U - fresh);
        }
      }
      resize(parts_[label], weight);
    }
    for (NodeId v = 0; v < weights_.selves.size(); ++v)
      pairs_ -= contains(v) ? weights_.uncounted_pairs(v) : 0;
    pace_.spend(work / 2);
    next_relabel_ = pace_.work() + 3 * work / 4;
  }

 private:
  /// A part next to the node that is about to be restored.
  struct Side {
    NodeId label;
    Weight size;
    bool joins;     // or else the node's neighbours in it are evicted
    Weight weight;  // of those neighbours
    double cost;
    double turn = 0;
  };
  struct Part {
    NodeId parent;
    NodeId size;
    NodeId side;  // its place in `sides_`, if that entry points back at it
  };
  static constexpr NodeId none = no_node;
  static constexpr NodeId unset = no_node - 1;

  /// The parts next to v: first one drawn in proportion to v's edges into it, then the rest by
  /// rising size for the cost of staying apart.
  std::span<Side> sides(NodeId v, Random& random) {
    sides_.clear();
    const auto row = task_.graph.neighbors(v);
    pace_.spend(row.size() + 4);
    NodeId edges = 0;
    for (const NodeId w : row) {
      queue_[edges] = w;
      edges += labels_[w] != none ? 1U : 0U;
    }
    if (edges == 0) return {};
    std::swap(queue_[0], queue_[random.below(edges)]);
    around_ = std::span(queue_).first(edges);
    for (const NodeId w : around_) {
      const NodeId label = labels_[w] = find(labels_[w]);
      Part& part = parts_[label];
      if (part.side >= sides_.size() || sides_[part.side].label != label) {
        part.side = static_cast<NodeId>(sides_.size());
        sides_.push_back({label, part.size, false, 0, 0});
      }
      sides_[part.side].weight += weights_(w);
      sides_[part.side].cost += task_.costs(w);
    }
    if (sides_.size() > 2) {
      for (Side& side : sides_) side.turn = side.size / (side.cost + 1e-200);
      std::ranges::sort(sides_.begin() + 1, sides_.end(), {},
                        [](const Side& side) { return std::pair(side.turn, side.label); });
      pace_.spend(3 * sides_.size());
    }
    return sides_;
  }

  /// What the planned move does to the pairs that the parts' sizes count, but that are none.
  double uncounted_change(NodeId v) {
    double change = -static_cast<double>(weights_.uncounted_pairs(v));
    for_each_to_evict(
        [&](NodeId w) { change += static_cast<double>(weights_.uncounted_pairs(w)); });
    return change;
  }

  /// The neighbours that the planned move removes.
  template <class Visit>
  void for_each_to_evict(Visit visit) {
    for (NodeId i = 0; i < sides_.size(); ++i) parts_[sides_[i].label].side = i;
    for (const NodeId w : sides_.empty() ? std::span<NodeId>() : around_) {
      if (!sides_[parts_[labels_[w]].side].joins) visit(w);
    }
  }

  NodeId new_part() {
    parts_.push_back({static_cast<NodeId>(parts_.size()), 0, 0});
    return parts_.back().parent;
  }

  void resize(Part& part, NodeId size) {
    pairs_ += pairs_among(size) - pairs_among(part.size);
    part.size = size;
  }

  NodeId find(NodeId label) {
    while (parts_[label].parent != label)
      label = parts_[label].parent = parts_[parts_[label].parent].parent;
    return label;
  }

  NodeId merge(NodeId a, NodeId b) {
    if (parts_[a].size < parts_[b].size) std::swap(a, b);
    pairs_ += std::uint64_t{parts_[a].size} * parts_[b].size;
    parts_[a].size += parts_[b].size;
    return parts_[b].parent = a;
  }

  const Task& task_;
  Weights weights_;
  Pace& pace_;
  RemovedSet removed_;
  Buffer<NodeId> labels_;
  Buffer<NodeId> queue_;
  std::span<NodeId> around_;
  std::vector<Part> parts_;
  std::vector<Side> sides_;
  std::uint64_t pairs_ = 0;
  std::uint64_t next_relabel_ = 0;
};

}  // namespace unknit::detail
