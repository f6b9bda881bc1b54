// A heap of nodes whose keys can be changed. The node with the greatest key is on top.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <queue>
#include <vector>

#include "unknit/support/memory.hpp"
#include "unknit/support/types.hpp"

namespace unknit::detail {

/// For entries that are never changed, only superseded. They must be totally ordered, or the
/// answer would depend on the standard library.
template <class Entry>
using MinQueue = std::priority_queue<Entry, std::vector<Entry>, std::greater<>>;

template <class Key>
class NodeHeap {
 public:
  explicit NodeHeap(NodeId num_nodes) : places_(num_nodes, no_node) {}

  bool empty() const { return entries_.empty(); }
  std::size_t size() const { return entries_.size(); }
  bool contains(NodeId v) const { return places_[v] != no_node; }
  NodeId top() const { return entries_[0].node; }
  const Key& key(NodeId v) const { return entries_[places_[v]].key; }

  /// Inserts v, or changes its key.
  void set(NodeId v, const Key& key) {
    if (!contains(v)) {
      places_[v] = static_cast<NodeId>(entries_.size());
      entries_.push_back({key, v});
    }
    settle(places_[v], {key, v});
  }

  void erase(NodeId v) {
    if (!contains(v)) return;
    const std::size_t place = places_[v];
    const Entry last = entries_.back();
    entries_.pop_back();
    places_[v] = no_node;
    if (place < entries_.size()) settle(place, last);
  }

 private:
  struct Entry {
    Key key;
    NodeId node;
  };
  static constexpr std::size_t arity = 4;  // half the depth of a binary heap, so half the misses

  void settle(std::size_t place, const Entry& entry) {
    const auto pull_from = [&](std::size_t other) {
      entries_[place] = entries_[other];
      places_[entries_[place].node] = static_cast<NodeId>(place);
      place = other;
    };
    while (place > 0 && entries_[(place - 1) / arity].key < entry.key)
      pull_from((place - 1) / arity);
    while (place * arity + 1 < entries_.size()) {
      std::size_t best = place * arity + 1;
      const std::size_t end = std::min(best + arity, entries_.size());
      for (std::size_t child = best + 1; child < end; ++child) {
        if (entries_[best].key < entries_[child].key) best = child;
      }
      if (!(entry.key < entries_[best].key)) break;
      pull_from(best);
    }
    entries_[place] = entry;
    places_[entry.node] = static_cast<NodeId>(place);
  }

  Buffer<Entry> entries_;
  Buffer<NodeId> places_;
};

}  // namespace unknit::detail
