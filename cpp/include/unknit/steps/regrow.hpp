// Restores nodes one by one, always the one that forms the smallest component, and among those the
// first in a given preference. From an empty graph that keeps the largest component smallest, so
// this is the engine of reverse greedy.
//
// The size that a node would form never falls, so nodes wait under the size last seen and are
// measured again when their turn comes. Beside a giant component that would be at nearly every
// step. There a node waits with its anchor, the largest component next to it, under the extra that
// it would add. An extra falls only when the anchor swallows a smaller component, and the nodes
// around that one are filed again. As a node's component at least doubles each time, this costs M
// log N.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "unknit/measures/components.hpp"
#include "unknit/support/rising_queue.hpp"

namespace unknit::detail {

class Regrowth {
 public:
  /// `preferred` lists the removed nodes that are to be restored.
  Regrowth(Components& components, std::span<const NodeId> preferred, Run& run)
      : components_(components),
        graph_(components.graph()),
        preferred_(preferred),
        run_(run),
        states_(graph_.num_nodes()),
        by_size_(max_nodes),
        by_anchor_(graph_.num_nodes()) {
    for (NodeId v = 0; v < states_.size(); ++v) states_[v] = {.next_member = v};
    for (NodeId v = 0; v < states_.size(); ++v) {
      if (now_and_then(v)) run.check();
      if (components.contains(v))
        std::swap(states_[v].next_member, states_[components.find(v)].next_member);
    }
    for (NodeId rank = 0; rank < preferred.size(); ++rank) {
      if (now_and_then(rank)) run.check();
      states_[preferred[rank]].rank = rank;
      by_size_.push(ranked(0, rank));
    }
  }

  /// Restores the next node and returns it. One must be left.
  NodeId restore_next() {
    while (true) {
      run_.check();
      const Ranked entry = take_least();
      if (entry == unranked) continue;
      const NodeId v = preferred_[rank_of(entry)];
      const Joining joining = measure(v);
      if (joining.size == size_of(entry)) {
        restore(v, joining);
        return v;
      }
      file(v, rank_of(entry), joining);
    }
  }

  /// About how many edges it has looked at, with the queues' work counted as such.
  std::size_t work() const { return work_; }

 private:
  struct State {
    NodeId next_member;       // each component is a ring
    NodeId anchor = no_node;  // that a removed node waits with, or that a root's component is
    NodeId rank = 0;
    Weight extra = 0;
    NodeId last_swallowed = no_node;
  };
  struct Anchor {
    Weight size;
    MinQueue<Ranked> waiting = {};  // by extra; some have been filed again since
  };
  struct Joining {
    Weight size;
    Components::Piece largest;
    std::span<const Components::Piece> pieces;
  };

  /// Takes the least entry of all, or gives `unranked` if that was out of date.
  Ranked take_least() {
    const Ranked anchored = by_anchor_.empty() ? unranked : ~by_anchor_.key(by_anchor_.top());
    if (const Ranked plain = by_size_.top(anchored); plain < anchored) {
      by_size_.pop();
      prefetch_ahead();
      return plain;
    }
    const NodeId id = by_anchor_.top();
    const Ranked entry = anchors_[id].waiting.top();
    anchors_[id].waiting.pop();
    announce(id);
    work_ += 10;
    return claim(id, entry) ? anchored : unranked;
  }

  void prefetch_ahead() const {
    constexpr std::size_t stage = 4;
    if (by_size_.ahead(5 * stage) == unranked) return;
    const auto node = [&](std::size_t i) { return preferred_[rank_of(by_size_.ahead(i * stage))]; };
    prefetch(&preferred_[rank_of(by_size_.ahead(5 * stage))]);
    prefetch(&graph_.offsets()[node(4)]);
    prefetch(graph_.neighbors(node(3)).data());
    components_.prefetch_neighbors(node(2));
    components_.prefetch_their_parents(node(1));
    prefetch(&states_[node(1)]);
    for (const NodeId w : first_neighbors(graph_, node(1))) prefetch(&states_[w]);
  }

  /// Whether the entry is its node's present one. The node then waits no longer.
  bool claim(NodeId id, Ranked entry) {
    const NodeId v = preferred_[rank_of(entry)];
    State& state = states_[v];
    if (components_.contains(v) || state.anchor != id || state.extra != size_of(entry))
      return false;
    state.anchor = no_node;
    return true;
  }

  Joining measure(NodeId v) {
    work_ += 4 + graph_.degree(v);
    Joining joining{components_.weight(v), {no_node, 0}, components_.adjacent(v)};
    for (const auto& piece : joining.pieces) {
      joining.size += piece.size;
      if (piece.size > joining.largest.size) joining.largest = piece;
    }
    return joining;
  }

  void file(NodeId v, NodeId rank, const Joining& joining) {
    constexpr Weight least_ratio = 4;    // to the extra: with less, a few measurings are cheaper
    constexpr Weight least_anchor = 32;  // smaller ones are many, and have few nodes waiting
    const auto [root, size] = joining.largest;
    const Weight extra = joining.size - size;
    if (size < least_anchor || size / least_ratio < extra)
      return by_size_.push(ranked(joining.size, rank));
    NodeId& id = states_[root].anchor;
    if (id == no_node) {
      id = static_cast<NodeId>(anchors_.size());
      anchors_.push_back({size});
    }
    states_[v].last_swallowed = no_node;
    wait_with(id, states_[v], extra);
    announce(id);
  }

  void wait_with(NodeId id, State& state, Weight extra) {
    state.anchor = id;
    state.extra = extra;
    anchors_[id].waiting.push(ranked(extra, state.rank));
    work_ += 4;
  }

  void announce(NodeId id) {
    const Anchor& anchor = anchors_[id];
    if (anchor.waiting.empty()) return by_anchor_.erase(id);
    by_anchor_.set(id, ~(anchor.waiting.top() + ranked(anchor.size, 0)));
  }

  void restore(NodeId v, const Joining& joining) {
    const NodeId kept = joining.largest.root;
    const NodeId id = kept == no_node ? no_node : states_[kept].anchor;
    const NodeId root = components_.restore(v);
    for (const auto& piece : joining.pieces) {
      if (piece.root != kept && id != no_node) refile_around(piece, id);
      if (piece.root != kept) dissolve(states_[piece.root].anchor, joining.size);
      std::swap(states_[v].next_member, states_[piece.root].next_member);
    }
    work_ += 4 + graph_.degree(v);
    states_[root].anchor = id;
    if (id == no_node) return;
    anchors_[id].size = joining.size;
    announce(id);
  }

  /// Those that waited with a swallowed anchor will form at least this size.
  void dissolve(NodeId id, Weight size) {
    if (id == no_node) return;
    for (auto waiting = std::exchange(anchors_[id].waiting, {}); !waiting.empty(); waiting.pop()) {
      run_.check();
      if (claim(id, waiting.top())) by_size_.push(ranked(size, rank_of(waiting.top())));
    }
    announce(id);
  }

  void refile_around(Components::Piece swallowed, NodeId id) {
    NodeId member = swallowed.root;
    do {
      run_.check();
      work_ += 2 + graph_.degree(member);
      for (const NodeId w : graph_.neighbors(member)) {
        if (components_.contains(w)) continue;
        State& state = states_[w];
        const Weight own = components_.weight(w);
        if (state.anchor != id || state.extra <= own || state.last_swallowed == swallowed.root)
          continue;
        state.last_swallowed = swallowed.root;
        wait_with(id, state, state.extra - std::min(state.extra - own, swallowed.size));
      }
      member = states_[member].next_member;
    } while (member != swallowed.root);
  }

  Components& components_;
  const Graph& graph_;
  std::span<const NodeId> preferred_;
  Run& run_;
  Buffer<State> states_;
  RisingQueue by_size_;
  std::vector<Anchor> anchors_;
  NodeHeap<Ranked> by_anchor_;  // the complement of each anchor's least entry, with its size added
  std::size_t work_ = 0;
};

/// Restores `preferred`, and returns the reverse of the order taken: an order of removal. Out of
/// time, the rest keep their order of preference.
inline Nodes regrow(Components& components, std::span<const NodeId> preferred, Run& run) {
  Nodes order;
  if (!run.out_of_time()) {
    Regrowth regrowth(components, preferred, run);
    while (order.size() < preferred.size() && !run.out_of_time()) {
      order.push_back(regrowth.restore_next());
      run.advance(order.size(), preferred.size());
    }
  }
  for (const NodeId v : preferred) {
    if (!components.contains(v)) order.push_back(v);
  }
  std::ranges::reverse(order);
  return order;
}

}  // namespace unknit::detail
