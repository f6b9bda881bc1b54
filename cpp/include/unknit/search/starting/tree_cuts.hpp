// Cheapest cuts of a tree's edges into parts of bounded size, from the leaves up (Lukes, 1974).
//
// A subtree's front lists, for each size of the part at its root, the least cost below, and keeps
// only the sizes that cost less than all smaller ones. The cut is the best there is unless a front
// grew too long and was thinned. A graph that is nearly a forest is cut on its dearest one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <tuple>
#include <utility>
#include <vector>

#include "unknit/measures/breadth_first.hpp"
#include "unknit/search/answer.hpp"
#include "unknit/search/refining/rejoin.hpp"
#include "unknit/search/traces.hpp"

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
  struct State {
    Weight size;
    double cost;
    NodeId trace = no_node;
    NodeId other_trace = no_node;  // of a merger that may not be kept
  };
  using States = std::vector<State>;  // sizes rise, and costs fall

  Nodes cut_once() {
    traces_.clear();
    std::vector<States> subtrees(forest_.nodes.size());
    const auto take = [&](NodeId i) {
      return subtrees[i].empty() ? States{{task_.weights(forest_.nodes[i]), 0}}
                                 : std::move(subtrees[i]);
    };
    Nodes waiting;
    for (auto i = static_cast<NodeId>(subtrees.size()); i-- > 0;) {
      task_.run.check();
      States own = take(i);
      const State best = own.back();
      const NodeId parent = forest_.parents[i];
      if (parent == i) {
        waiting.push_back(best.trace);
        continue;
      }
      const NodeId e = task_.links->find({forest_.nodes[i], forest_.nodes[parent]});
      const State apart{0, best.cost + task_.costs(e), traces_.add(e, best.trace, no_node)};
      std::erase_if(own, [&](const State& state) { return state.cost >= apart.cost; });
      own.insert(own.begin(), apart);
      subtrees[parent] = merged(take(parent), own);
    }
    Nodes edges = chords_;
    std::ranges::copy(traces_.members(std::move(waiting)), std::back_inserter(edges));
    return edges;
  }

  States merged(const States& one, const States& other) {
    const auto is_before = [](const State& a, const State& b) {
      return std::tie(a.size, a.cost) < std::tie(b.size, b.cost);
    };
    const auto& [few, many] =
        one.size() < other.size() ? std::tie(one, other) : std::tie(other, one);
    States states;
    for (const State& a : few) {
      task_.run.check();
      shifted_.clear();
      for (const State& b : many) {
        if (a.size + b.size > max_size_) break;
        shifted_.push_back({a.size + b.size, a.cost + b.cost, a.trace, b.trace});
      }
      both_.resize(states.size() + shifted_.size());
      std::ranges::merge(states, shifted_, both_.begin(), is_before);
      states.clear();
      for (const State& state : both_) {
        if (states.empty() || state.cost < states.back().cost) states.push_back(state);
      }
      work_ -= static_cast<double>(both_.size());
    }
    thin(states);
    for (State& state : states) state.trace = traces_.add(no_node, state.trace, state.other_trace);
    return states;
  }

  /// Keeps both ends. Once the work is spent, it keeps little else.
  void thin(States& states) {
    const std::size_t width = work_ > 0 ? width_ : 4;
    if (states.size() <= width) return;
    for (std::size_t i = 0; i < width; ++i)
      states[i] = states[i * (states.size() - 1) / (width - 1)];
    states.resize(width);
    is_exact_ = false;
  }

  const Task& task_;
  Weight max_size_;
  Nodes chords_;  // the edges outside the forest
  BreadthFirstForest forest_;
  Traces traces_;
  States shifted_;
  States both_;
  std::size_t width_ = 0;
  double work_ = 0;
  bool is_exact_ = false;
};

}  // namespace unknit::detail
