// The strong components of a directed graph while removed nodes are put back.
//
// One large component is the hub, and each node knows whether it has a path to that, and from it.
// What a node would join is then found without ever entering the hub.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/costs.hpp"
#include "unknit/measures/strong.hpp"

namespace unknit::detail {

class StrongParts {
 public:
  /// The component that a node would be in.
  struct Joined {
    double size;
    double pairs;  // that it adds
    bool has_hub;
    std::size_t stirred;  // the nodes that would gain a path to the hub, or from it
  };

  StrongParts(const Graph& graph, std::span<const NodeId> removed, Weights weights, Run& run)
      : graph_(graph), weights_(weights), run_(run), states_(graph.num_nodes(), {0, gone, 0}) {
    NodeId hub = no_node;
    Remainder(graph, nullptr, removed).for_strong_components(run, [&](auto members) {
      Weight size = 0;
      for (const NodeId v : members) size += weights(v);
      for (const NodeId v : members) states_[v] = {size, 0, 0};
      if (hub == no_node || size > states_[hub].size) hub = members[0];
    });
    work = 3 * (graph.targets().size() + graph.num_nodes());
    if (hub != no_node) seat_hub(hub);
  }

  std::size_t work = 0;

  double largest() const { return std::max(largest_, hub_size_); }
  double hub_size() const { return hub_size_; }

  /// If that takes more than `most` work, its size is infinite.
  Joined joined(NodeId v, double most = infinity) {
    last_work_ = static_cast<double>(work) + most;
    ways_ = 0;
    for (const Ways way : {way_out, way_in})
      for_neighbors(graph_, v, way,
                    [&](NodeId w) { ways_ |= static_cast<Ways>(states_[w].ways & way); });
    const bool has_hub = ways_ == both_ways;
    // With the hub, only what gains a path matters. Without it, no member has more paths than v.
    sweep(v, way_out, [&](const State& state) {
      return has_hub ? (state.ways & (way_in | gone)) == 0 : (state.ways & ~ways_) == 0;
    });
    const std::size_t ahead = swept_.size();
    sweep(v, way_in, [&](const State& state) {
      return has_hub ? (state.ways & (way_out | gone)) == 0 : state.marks != 0;
    });
    const bool is_whole = static_cast<double>(work) <= std::exchange(last_work_, infinity);
    members_.clear();
    double size = has_hub ? hub_size_ : 0;
    double squares = size * size;
    for (const NodeId w : std::span(swept_).subspan(has_hub ? 0 : ahead)) {
      State& state = states_[w];
      if (state.marks == 0 || (has_hub && (state.ways | state.marks) % gone != both_ways)) continue;
      state.marks = 0;
      size += weights_(members_.emplace_back(w));
      squares += 1.0 * weights_(w) * (w == v ? weights_(w) : state.size);
    }
    const std::size_t stirred = swept_.size() - 2;
    for (; !swept_.empty(); swept_.pop_back()) states_[swept_.back()].marks = 0;
    if (!is_whole) return {infinity, infinity, has_hub, stirred};
    return {size, (size * size - squares) / 2, has_hub, stirred};
  }

  void restore(NodeId v) {
    const Joined part = joined(v);
    for (const NodeId w : members_) states_[w].size = static_cast<Weight>(part.size);
    states_[v].ways = 0;
    spread(v, ways_);
    double& size = part.has_hub ? hub_size_ : largest_;
    size = std::max(size, part.size);
    if (part.size > 1.25 * hub_size_) seat_hub(v);
  }

 private:
  static constexpr Ways gone = 4;

  struct State {
    Weight size;  // of its component, unless that is the hub
    Ways ways;    // `way_out` if it has a path to the hub, and `way_in` if it has one from it
    Ways marks;   // the same for the node that is being priced
  };

  template <class MayEnter>
  void sweep(NodeId v, Ways way, MayEnter may_enter) {
    const Ways mark = both_ways - way;
    states_[v].marks |= mark;
    swept_.push_back(v);
    for (std::size_t at = swept_.size() - 1;
         at < swept_.size() && static_cast<double>(work) <= last_work_; ++at) {
      if (now_and_then(at)) run_.check();
      prefetch_rows(graph_, swept_, at, 2);
      work += 2 + graph_.degree(swept_[at]) / 4;
      for_neighbors(graph_, swept_[at], way, [&](NodeId w) {
        if ((states_[w].marks & mark) == 0 && may_enter(states_[w]))
          states_[swept_.emplace_back(w)].marks |= mark;
      });
    }
  }

  /// v has these paths now, and passes them on.
  void spread(NodeId v, Ways paths) {
    for (const Ways path : {way_out, way_in}) {
      if ((paths & path) == 0) continue;
      sweep(v, both_ways - path, [&](const State& s) { return (s.ways & (path | gone)) == 0; });
      for (; !swept_.empty(); swept_.pop_back())
        states_[swept_.back()].ways |= std::exchange(states_[swept_.back()].marks, 0);
    }
  }

  void seat_hub(NodeId v) {
    for (State& state : states_) {
      if (state.ways == both_ways) state.size = static_cast<Weight>(hub_size_);
      state.ways &= gone;
    }
    work += states_.size();
    hub_size_ = states_[v].size;
    spread(v, both_ways);
  }

  const Graph& graph_;
  Weights weights_;
  Run& run_;
  std::vector<State> states_;
  double hub_size_ = 0;
  double largest_ = 0;  // of the others
  double last_work_ = infinity;
  Ways ways_ = 0;  // of the node that was priced last
  Nodes members_;  // and of its component, outside the hub
  Nodes swept_;
};

}  // namespace unknit::detail
