// Restores nodes one by one, always the one that forms the smallest component, and among those the
// first in a given preference. From an empty graph that keeps the largest component smallest, so
// this is the engine of reverse greedy.
//
// The size that a node would form never falls, so nodes wait under the size last seen and are
// measured again when their turn comes: first all together and roughly, which sends most of them
// on. Beside a giant component that would be at nearly every step. There a node waits with its
// anchor, the largest component next to it, under the extra that it would add. An extra falls only
// when the anchor swallows a smaller component, and the nodes around that one are filed again. As a
// node's component at least doubles each time, this costs M log N.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "unknit/measures/joining.hpp"
#include "unknit/support/rising_queue.hpp"

namespace unknit::detail {

class Regrowth {
 public:
  /// `preferred` lists the removed nodes that are to be restored.
  Regrowth(Components& components, std::span<const NodeId> preferred, Run& run)
      : components_(components),
        graph_(components.graph()),
        preferred_(preferred.begin(), preferred.end()),
        run_(run),
        states_(run.filled(graph_.num_nodes(), State())),
        by_anchor_(graph_.num_nodes()) {
    for (NodeId rank = 0; rank < preferred.size(); ++rank) {
      if (now_and_then(rank)) run.check();
      by_size_.push(ranked(components.weight(preferred[rank]), rank));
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
  static constexpr Weight least_anchor = 32;  // smaller ones are many, and have few nodes waiting
  struct State {
    NodeId anchor = no_node;  // that a removed node waits with, or that a root's component is
    NodeId rank = 0;
    Weight extra = no_node;  // while it waits with an anchor
    NodeId last_walk = 0;    // that came here
  };
  struct Anchor {
    Weight size;
    RisingQueue waiting = {};  // by extra; some have been filed again since
  };
  struct Joining {
    Weight size;
    Components::Piece largest;
    std::span<const Components::Piece> pieces;
  };

  /// Takes the least entry of all, or gives `unranked` if that was out of date.
  Ranked take_least() {
    const Ranked anchored = by_anchor_.empty() ? unranked : ~by_anchor_.key(by_anchor_.top());
    const auto sifting = [&](std::span<Ranked> entries) { sift(entries); };
    if (const Ranked plain = by_size_.top(anchored, run_, sifting); plain < anchored) {
      by_size_.pop();
      prefetch_ahead(by_size_);
      return plain;
    }
    const NodeId id = by_anchor_.top();
    const Ranked entry = least_with(id);
    anchors_[id].waiting.pop();
    prefetch_ahead(anchors_[id].waiting);
    announce(id);
    work_ += 10;
    return claim(id, entry) ? anchored : unranked;
  }

  /// Raises the sizes of those that will have to wait on in any case, and not with an anchor.
  void sift(std::span<Ranked> entries) {
    constexpr std::size_t block = 1024;  // enough to pay for waking a thread
    if (components_.largest() == 0) return;
    const auto node = [&](std::size_t i) { return preferred_[rank_of(entries[i])]; };
    const auto raise = [&](std::size_t i, JoiningBounds::Bound bound) {
      const Weight size = is_anchored(bound.size, bound.largest) ? 0 : bound.size;
      entries[i] = std::max(entries[i], ranked(size, rank_of(entries[i])));
    };
    const auto some = [&](std::size_t begin, std::size_t end) {
      JoiningBounds(components_).for_each(begin, end, node, raise);
    };
    run_.for_blocks(entries.size(), some, block);
    work_ += 4 * entries.size();
  }

  static bool is_anchored(Weight size, Weight largest) {
    constexpr Weight least_ratio = 32;  // to the extra: with less, a few measurings are cheaper
    return largest >= least_anchor && largest / least_ratio >= size - largest;
  }

  void prefetch_ahead(const RisingQueue& queue) const {
    constexpr std::size_t stage = 4;
    if (queue.ahead(5 * stage) == unranked) return;
    const auto node = [&](std::size_t i) { return preferred_[rank_of(queue.ahead(i * stage))]; };
    prefetch(&preferred_[rank_of(queue.ahead(5 * stage))]);
    prefetch(&graph_.offsets()[node(4)]);
    prefetch(graph_.neighbors(node(3)).data());
    components_.prefetch_neighbors(node(2));
    components_.prefetch_their_parents(node(1));
    if (!anchors_.empty()) prefetch(&states_[node(1)]);
  }

  bool is_current(NodeId id, Ranked entry) const {
    const State& state = states_[preferred_[rank_of(entry)]];
    return state.anchor == id && state.extra == size_of(entry);
  }

  /// Whether the entry is its node's present one. The node then waits no longer.
  bool claim(NodeId id, Ranked entry) {
    if (!is_current(id, entry)) return false;
    State& state = states_[preferred_[rank_of(entry)]];
    state.anchor = no_node;
    state.extra = no_node;
    return true;
  }

  /// The least entry that waits with an anchor, or `unranked`.
  Ranked least_with(NodeId id) {
    return anchors_[id].waiting.top(unranked, run_, [&](std::span<Ranked> entries) {
      run_.for_blocks(entries.size(), [&](std::size_t begin, std::size_t end) {
        for (std::size_t i = begin; i < end; ++i) {
          if (i + lookahead < end) {
            prefetch(&preferred_[rank_of(entries[i + lookahead])]);
            prefetch(&states_[preferred_[rank_of(entries[i + lookahead / 2])]]);
          }
          entries[i] = is_current(id, entries[i]) ? entries[i] : unranked;
        }
      });
    });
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
    const auto [root, size] = joining.largest;
    const Weight extra = joining.size - size;
    if (!is_anchored(joining.size, size)) return by_size_.push(ranked(joining.size, rank));
    NodeId& id = states_[root].anchor;
    if (id == no_node) {
      id = static_cast<NodeId>(anchors_.size());
      anchors_.push_back({size});
    }
    states_[v] = {.rank = rank};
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
    const Ranked least = least_with(id);
    if (least == unranked) return by_anchor_.erase(id);
    by_anchor_.set(id, ~(least + ranked(anchors_[id].size, 0)));
  }

  NodeId anchor_of(Components::Piece piece) const {
    return piece.size < least_anchor ? no_node : states_[piece.root].anchor;
  }

  void restore(NodeId v, const Joining& joining) {
    const NodeId kept = joining.largest.root;
    const NodeId id = anchor_of(joining.largest);
    for (const auto& piece : joining.pieces) {
      if (piece.root == kept) continue;
      if (id != no_node) refile_around(piece, id);
      if (anchor_of(piece) != no_node) dissolve(piece.root, joining.size);
    }
    const NodeId root = components_.restore(v, joining.pieces);
    work_ += 4 + graph_.degree(v);
    if (id == no_node) return;
    states_[root].anchor = id;
    anchors_[id].size = joining.size;
    announce(id);
  }

  /// Those that waited with a swallowed anchor will form at least this size.
  void dissolve(NodeId root, Weight size) {
    const NodeId id = std::exchange(states_[root].anchor, no_node);
    for (Ranked entry = 0; (entry = least_with(id)) != unranked; anchors_[id].waiting.pop()) {
      run_.check();
      if (claim(id, entry)) by_size_.push(ranked(size, rank_of(entry)));
    }
    anchors_[id].waiting = {};
    by_anchor_.erase(id);
  }

  /// Walks the component breadth first, so that many nodes can be fetched at once.
  void refile_around(Components::Piece swallowed, NodeId id) {
    constexpr std::size_t batch = 64;
    walked_.assign(1, swallowed.root);
    states_[swallowed.root].last_walk = ++walks_;
    for (std::size_t at = 0; at < walked_.size();) {
      run_.check();
      const auto some = std::span(walked_).subspan(at, std::min(batch, walked_.size() - at));
      for (const NodeId member : some) prefetch_first_neighbors(graph_, member);
      for (const NodeId member : some) {
        for (const NodeId w : first_neighbors(graph_, member)) {
          prefetch(&states_[w]);
          prefetch(&components_.slots()[w]);
        }
      }
      for (const std::size_t end = at + some.size(); at < end; ++at) {
        work_ += 2 + graph_.degree(walked_[at]);
        for (const NodeId w : graph_.neighbors(walked_[at])) {
          State& state = states_[w];
          if (std::exchange(state.last_walk, walks_) == walks_) continue;
          if (components_.contains(w)) {
            prefetch(&graph_.offsets()[walked_.emplace_back(w)]);
          } else if (const Weight own = components_.weight(w);
                     state.anchor == id && state.extra > own) {
            wait_with(id, state, state.extra - std::min(state.extra - own, swallowed.size));
          }
        }
      }
    }
  }

  Components& components_;
  const Graph& graph_;
  Buffer<NodeId> preferred_;
  Run& run_;
  Buffer<State> states_;
  RisingQueue by_size_;
  std::vector<Anchor> anchors_;
  NodeHeap<Ranked> by_anchor_;  // the complement of each anchor's least entry, with its size added
  NodeId walks_ = 0;
  Nodes walked_;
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
