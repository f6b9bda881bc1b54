// The removed nodes of a search in progress, and the best such set that it has passed through.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "unknit/search/answer.hpp"
#include "unknit/search/scheduling/effort.hpp"

namespace unknit::detail {

/// Where a run of annealing ended, and the best that it passed through.
struct Annealed {
  Nodes last;
  Answer best;
};

class RemovedSet {
 public:
  RemovedSet(const Task& task, const Nodes& nodes)
      : task_(task), places_(task.graph.num_nodes(), no_node) {
    for (const NodeId v : nodes) {
      if (!contains(v)) insert(v);
    }
  }

  const Nodes& nodes() const { return nodes_; }
  bool contains(NodeId v) const { return places_[v] != no_node; }
  const Spent& spent() const { return spent_; }
  double cost() const { return spent_.value(); }

  void insert(NodeId v) {
    places_[v] = static_cast<NodeId>(nodes_.size());
    nodes_.push_back(v);
    rests_.push_back(0);
    spent_ += task_.costs(v);
  }

  void erase(NodeId v) {
    const NodeId place = places_[v];
    places_[nodes_[place] = nodes_.back()] = place;
    rests_[place] = rests_.back();
    nodes_.pop_back();
    rests_.pop_back();
    places_[v] = no_node;
    spent_ -= task_.costs(v);
  }

  /// Takes the nodes in turn, which lets them be prefetched. no_node if this one is resting.
  NodeId draw() {
    if (++cursor_ >= nodes_.size()) cursor_ = 0;
    if (nodes_.empty()) return no_node;
    prefetch_rows(task_.graph, nodes_, cursor_, 2);
    if (rests_[cursor_] == 0) return nodes_[cursor_];
    --rests_[cursor_];
    return no_node;
  }

  /// The node just drawn skips some turns, after a move that would have cost `change` nodes. Hubs
  /// and hopeless nodes would otherwise eat the time.
  void rest(NodeId v, double change) {
    constexpr double arcs_per_turn = 32;  // about what the look at an ordinary node costs
    constexpr double longest = 60;        // its surroundings will have changed by then
    const double turns =
        std::max(task_.graph.degree(v) / arcs_per_turn, std::min(change, longest)) - 1;
    rests_[cursor_] = static_cast<std::uint8_t>(std::clamp(turns, 0.0, 255.0));
  }

  /// Remembers the set if `value` is the best yet. While it improves at every step, copies are
  /// spaced out so that they cost no more than the search does.
  void offer(double value, const Pace& pace) {
    if (value >= best_.value || pace.work() < next_copy_) return;
    best_.value = value;
    best_.nodes = nodes_;
    next_copy_ = pace.work() + nodes_.size() / 8;
  }

  /// For searches in which every state is valid: the cheaper of the best set and the present one.
  const Nodes& cheapest() const { return cost() <= best_.value ? nodes_ : best_.nodes; }

  Answer& best() { return best_; }

 private:
  const Task& task_;
  Nodes nodes_;
  std::vector<std::uint8_t> rests_;
  Buffer<NodeId> places_;
  Spent spent_;
  std::size_t cursor_ = 0;
  Answer best_;
  std::uint64_t next_copy_ = 0;
};

}  // namespace unknit::detail
