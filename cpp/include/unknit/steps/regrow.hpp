// Restores nodes one by one, always the one that keeps the largest component smallest, and among
// those the first in a given preference. This is the engine of reverse greedy.
//
// A node's anchor is the largest component next to it, and the size that it would form is the
// anchor's size plus an extra. Nodes with one anchor and one extra wait as a group, so a growing
// component makes a few groups stale, not each node around it. A filed size is never above the true
// one: an extra falls only when the anchor swallows a smaller component, and the nodes around that
// one are filed again. As a node's component at least doubles each time, this costs M log N in all.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <tuple>
#include <unordered_map>
#include <utility>
#include <vector>

#include "unknit/measures/components.hpp"
#include "unknit/support/heap.hpp"

namespace unknit::detail {

class Regrowth {
 public:
  /// `preferred` lists the removed nodes that are to be restored.
  Regrowth(Components& components, std::span<const NodeId> preferred, Run& run)
      : components_(components),
        preferred_(preferred),
        run_(run),
        n_(components.graph().num_nodes()),
        states_(std::size_t{n_} + 1) {
    for (NodeId v = 0; v <= n_; ++v) states_[v].anchor_here = states_[v].next_member = v;
    for (NodeId v = 0; v < n_; ++v) {
      if (now_and_then(v)) run.check();
      if (!components.contains(v)) continue;
      const NodeId root = components.find(v);
      states_[root].anchor_size = components.size(root);
      std::swap(states_[v].next_member, states_[root].next_member);
    }
    for (NodeId rank = 0; rank < preferred.size(); ++rank) {
      run.check();
      states_[preferred[rank]].rank = rank;
      file(preferred[rank], true_key(preferred[rank]));
    }
  }

  /// Restores the next node and returns it. One must be left.
  NodeId restore_next() {
    while (true) {
      run_.check();
      const NodeId largest = components_.largest();
      for (; !waiting_.empty() && waiting_.top().size <= largest; waiting_.pop()) {
        Entry entry = waiting_.top();
        entry.size = 0;
        harmless_.push(entry);
      }
      auto& queue = harmless_.empty() ? waiting_ : harmless_;
      const Entry entry = queue.top();
      queue.pop();
      const auto group = groups_.find(entry.key);
      if (group == groups_.end() || group->second.version != entry.version) continue;

      auto& ranks = group->second.ranks;
      while (!ranks.empty() && states_[preferred_[ranks.top()]].key != entry.key) ranks.pop();
      const bool current =
          !ranks.empty() && ranks.top() == entry.rank && cost(entry.key) == entry.size;
      if (current) ranks.pop();
      if (ranks.empty()) {
        groups_.erase(group);
      } else {
        announce(entry.key, group->second);
      }
      if (!current) continue;

      const NodeId v = preferred_[entry.rank];
      if (const Key key = true_key(v); cost(key) != entry.size) {
        file(v, key);
        continue;
      }
      restore(v);
      return v;
    }
  }

 private:
  using Key = std::uint64_t;  // the anchor, then the extra; anchor N is none, and has size 0
  static constexpr Key unfiled = ~Key{0};

  struct State {
    Key key = unfiled;
    NodeId rank = 0;
    NodeId next_member = 0;  // each component is a ring
    NodeId anchor_here = 0;  // of a root: its component's anchor, which outlives changes of root
    NodeId anchor_size = 0;  // of an anchor: frozen once it is swallowed
    NodeId last_swallowed = no_node;
  };
  struct Group {
    MinQueue<NodeId> ranks;
    std::uint64_t version = 0;
  };
  struct Entry {
    NodeId size;  // 0 if it leaves the largest component as it is
    NodeId rank;
    std::uint64_t version;
    Key key;
    auto operator<=>(const Entry&) const = default;
  };

  static Key key_of(NodeId anchor, NodeId extra) { return Key{anchor} << 32 | extra; }
  static NodeId anchor_of(Key key) { return static_cast<NodeId>(key >> 32); }
  static NodeId extra_of(Key key) { return static_cast<NodeId>(key); }

  NodeId cost(Key key) const {
    const NodeId size = states_[anchor_of(key)].anchor_size + extra_of(key);
    return size <= components_.largest() ? 0 : size;
  }

  /// Leaves the components next to v in `pieces_`.
  Key true_key(NodeId v) {
    pieces_ = components_.adjacent(v);
    Components::Piece top{n_, 0};
    Weight total = components_.weight(v);
    for (const auto& piece : pieces_) {
      total += piece.size;
      if (top.root == n_ || piece.size > top.size) top = piece;
    }
    anchor_ = states_[top.root].anchor_here;
    return key_of(anchor_, total - top.size);
  }

  void file(NodeId v, Key key) {
    states_[v].key = key;
    Group& group = groups_[key];
    group.ranks.push(states_[v].rank);
    if (group.ranks.top() == states_[v].rank) announce(key, group);
  }

  void announce(Key key, Group& group) {
    const Entry entry{cost(key), group.ranks.top(), group.version = ++versions_, key};
    (entry.size == 0 ? harmless_ : waiting_).push(entry);
  }

  /// Follows `true_key(v)`.
  void restore(NodeId v) {
    const NodeId anchor = anchor_ == n_ ? v : anchor_;
    states_[v].key = unfiled;
    const NodeId root = components_.restore(v);
    states_[anchor].anchor_size = components_.size(root);
    for (const auto& piece : pieces_) {
      if (states_[piece.root].anchor_here != anchor) refile_around(piece, anchor);
      std::swap(states_[v].next_member, states_[piece.root].next_member);
    }
    states_[root].anchor_here = anchor;
  }

  void refile_around(Components::Piece swallowed, NodeId anchor) {
    const NodeId name = states_[swallowed.root].anchor_here;
    NodeId member = swallowed.root;
    for (NodeId i = 0; i == 0 || member != swallowed.root;
         ++i, member = states_[member].next_member) {
      if (now_and_then(i)) run_.check();
      for (const NodeId w : components_.graph().neighbors(member)) {
        if (components_.contains(w)) continue;
        State& state = states_[w];
        const NodeId extra = extra_of(state.key);
        const Weight own = components_.weight(w);
        if (anchor_of(state.key) != anchor || extra <= own || state.last_swallowed == name)
          continue;
        state.last_swallowed = name;
        file(w, key_of(anchor, extra - std::min(extra - own, swallowed.size)));
      }
    }
  }

  Components& components_;
  std::span<const NodeId> preferred_;
  Run& run_;
  NodeId n_;
  Buffer<State> states_;
  std::unordered_map<Key, Group> groups_;
  MinQueue<Entry> harmless_;
  MinQueue<Entry> waiting_;
  std::uint64_t versions_ = 0;
  std::span<const Components::Piece> pieces_;
  NodeId anchor_ = 0;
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
