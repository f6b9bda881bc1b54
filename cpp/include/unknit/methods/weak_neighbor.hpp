// Weak neighbour (Schmidt, Pfister and Zdeborová, 2019): remove the node of the k-core whose degree
// most exceeds the mean degree of its neighbours there.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "unknit/methods/corehd.hpp"
#include "unknit/steps/order_by.hpp"
#include "unknit/support/heap.hpp"

namespace unknit {
namespace detail {

class WeakNeighbors {
 public:
  WeakNeighbors(const Task& task, Core& core)
      : core_(core),
        tie_(task.seed),
        heap_(task.graph.num_nodes()),
        states_(task.graph.num_nodes()) {
    for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
      task.run.check();
      if (core.contains(v)) publish_degree(v);
    }
    rescore();
  }

  void remove_best() {
    gone_.assign(1, heap_.top());
    for (const auto& leaver : core_.remove(gone_[0])) gone_.push_back(leaver.node);
    for (const NodeId v : gone_) {
      heap_.erase(v);
      publish_degree(v);
    }
    // So far, just the nodes that lost a neighbour have changed.
    for (std::size_t i = 0, count = changed_.size(); i < count; ++i) publish_degree(changed_[i]);
    rescore();
  }

 private:
  struct State {
    std::int64_t around = 0;  // the sum of the neighbours' published degrees
    std::int32_t published = 0;
    bool changed = false;
  };

  void publish_degree(NodeId v) {
    const std::int32_t degree = std::max(core_.degree(v), 0);
    const std::int32_t change = degree - std::exchange(states_[v].published, degree);
    for (const NodeId w : core_.graph().neighbors(v)) {
      if (!core_.contains(w)) continue;
      states_[w].around += change;
      if (!std::exchange(states_[w].changed, true)) changed_.push_back(w);
    }
  }

  void rescore() {
    for (const NodeId v : changed_) {
      const double degree = core_.degree(v);
      heap_.set(v, {degree - static_cast<double>(states_[v].around) / degree, tie_(v)});
      states_[v].changed = false;
    }
    changed_.clear();
  }

  Core& core_;
  TieBreak tie_;
  NodeHeap<std::pair<double, std::uint64_t>> heap_;
  std::vector<State> states_;
  Nodes gone_;
  Nodes changed_;
};

inline void remove_weak_neighbors(const Task& task, Core& core) {
  WeakNeighbors scores(task, core);
  for (const NodeId size = core.size(); !core.empty() && !task.run.out_of_time();) {
    scores.remove_best();
    task.run.advance(size - core.size(), size);
  }
  finish_core(task, core);
}

}  // namespace detail

struct WeakNeighbor {
  operator Method() const {
    return Method({.name = "weak_neighbor", .empty_core = detail::remove_weak_neighbors});
  }
};

}  // namespace unknit
