// Cheapest cuts of a tree's edges into parts of bounded size, from the leaves up (Lukes, 1974).
//
// A subtree's front lists, for each size of the part at its root, the least cost below, and keeps
// only the sizes that cost less than all smaller ones. The cut is the best there is unless a front
// grew too long and was thinned. A graph that is nearly a forest is cut on its dearest one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <tuple>
#include <utility>
#include <vector>

#include "unknit/measures/breadth_first.hpp"
#include "unknit/search/answer.hpp"
#include "unknit/search/refining/rejoin.hpp"

namespace unknit::detail {

/// All the edges, dearest first.
inline Nodes dearest_first(const Task& task) {
  Nodes order = task.links->others({});
  if (task.costs.are_unit()) return order;
  std::ranges::stable_sort(order, std::greater<>(), [&](NodeId e) {
    task.run.check();
    return task.costs(e);
  });
  return order;
}

/// The edges outside a spanning forest of the greatest cost (Kruskal, 1956), dearest first.
inline Nodes chords(const Task& task) {
  Nodes edges = dearest_first(task);
  Components components = task.without(edges);
  std::erase_if(edges, [&](NodeId e) {
    task.run.check();
    const Edge roots = components.roots((*task.links)[e]);
    components.join(roots);
    return roots.u != roots.v;
  });
  return edges;
}

class TreeCutter {
 public:
  /// No edge is protected, and no node is above `max_size`.
  TreeCutter(const Task& task, Weight max_size)
      : task_(task),
        max_size_(max_size),
        chords_(chords(task)),
        forest_(task.links->without(chords_, task.run).graph(), task.run) {}

  /// With ever longer fronts, for about `work`. Where sums of costs are rounded, an exact cut is
  /// only as good as proven, and gives a bound.
  Answer cut(double work, const Rounding& rounding) {
    constexpr std::size_t longest = 1U << 12;  // two such fronts make 16 million pairs
    Answer best;
    work_ = work;
    task_.run.try_in_time([&] {
      for (width_ = 16; !is_exact_ && width_ <= longest && work_ > 0; width_ *= 4) {
        is_exact_ = true;
        Answer answer = with_cost(task_, rejoined(task_, cut_once(), max_size_));
        if (answer.value < best.value) best = std::move(answer);
      }
      if (!is_exact_ || !chords_.empty()) return;
      task_.run.record_bound(
          rounding.adds_exactly(best.value) ? best.value : rounding.cost_at_least(best.value));
    });
    return best;
  }

 private:
  /// A set of edges: one, if any, and two other such sets.
  struct Trail {
    NodeId edge;
    NodeId first;
    NodeId second;
  };
  struct State {
    Weight size;
    double cost;
    NodeId trail = no_node;
    NodeId other_trail = no_node;  // of a merger that may not be kept
  };
  using Front = std::vector<State>;  // sizes rise, and costs fall

  NodeId trail(Trail parts) {
    if (parts.edge == no_node && std::max(parts.first, parts.second) == no_node)
      return std::min(parts.first, parts.second);
    trails_.push_back(parts);
    return static_cast<NodeId>(trails_.size() - 1);
  }

  Nodes cut_once() {
    trails_.clear();
    std::vector<Front> fronts(forest_.nodes.size());
    const auto take = [&](NodeId i) {
      return fronts[i].empty() ? Front{{task_.weights(forest_.nodes[i]), 0}} : std::move(fronts[i]);
    };
    Nodes waiting;
    for (auto i = static_cast<NodeId>(fronts.size()); i-- > 0;) {
      task_.run.check();
      Front own = take(i);
      const State best = own.back();
      const NodeId parent = forest_.parents[i];
      if (parent == i) {
        waiting.push_back(best.trail);
        continue;
      }
      const NodeId e = task_.links->find({forest_.nodes[i], forest_.nodes[parent]});
      const State apart{0, best.cost + task_.costs(e), trail({e, best.trail, no_node})};
      std::erase_if(own, [&](const State& state) { return state.cost >= apart.cost; });
      own.insert(own.begin(), apart);
      fronts[parent] = merged(take(parent), own);
    }
    Nodes edges = chords_;
    while (!waiting.empty()) {
      const NodeId at = waiting.back();
      waiting.pop_back();
      if (at == no_node) continue;
      if (trails_[at].edge != no_node) edges.push_back(trails_[at].edge);
      waiting.insert(waiting.end(), {trails_[at].first, trails_[at].second});
    }
    return edges;
  }

  Front merged(const Front& one, const Front& other) {
    const auto is_before = [](const State& a, const State& b) {
      return std::tie(a.size, a.cost) < std::tie(b.size, b.cost);
    };
    const auto& [few, many] =
        one.size() < other.size() ? std::tie(one, other) : std::tie(other, one);
    Front front;
    for (const State& a : few) {
      task_.run.check();
      shifted_.clear();
      for (const State& b : many) {
        if (a.size + b.size > max_size_) break;
        shifted_.push_back({a.size + b.size, a.cost + b.cost, a.trail, b.trail});
      }
      both_.resize(front.size() + shifted_.size());
      std::ranges::merge(front, shifted_, both_.begin(), is_before);
      front.clear();
      for (const State& state : both_) {
        if (front.empty() || state.cost < front.back().cost) front.push_back(state);
      }
      work_ -= static_cast<double>(both_.size());
    }
    thin(front);
    for (State& state : front) state.trail = trail({no_node, state.trail, state.other_trail});
    return front;
  }

  /// Keeps both ends. Once the work is spent, it keeps little else.
  void thin(Front& front) {
    const std::size_t width = work_ > 0 ? width_ : 4;
    if (front.size() <= width) return;
    for (std::size_t i = 0; i < width; ++i) front[i] = front[i * (front.size() - 1) / (width - 1)];
    front.resize(width);
    is_exact_ = false;
  }

  const Task& task_;
  Weight max_size_;
  Nodes chords_;  // the edges outside the forest
  BreadthFirstForest forest_;
  std::vector<Trail> trails_;
  Front shifted_;
  Front both_;
  std::size_t width_ = 0;
  double work_ = 0;
  bool is_exact_ = false;
};

}  // namespace unknit::detail
