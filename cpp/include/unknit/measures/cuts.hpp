// For every node of a component, the connected pairs that removing it would part, from one
// depth-first search (Tarjan, 1972). A child's subtree comes away only if no edge leads from it to
// above its parent; all else stays with the ancestors. The stack is explicit.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "unknit/graph/graph.hpp"

namespace unknit::detail {

class CutScanner {
 public:
  struct Cut {
    NodeId node;
    NodeId degree;          // among the nodes not removed
    Weight apart;           // of the subtrees that come away
    std::uint64_t between;  // those subtrees
  };

  explicit CutScanner(const Graph& graph, Weights weights = {})
      : graph_(&graph), weights_(weights), numbers_(graph.num_nodes(), 0) {}

  void remove(NodeId v) { numbers_[v] = removed; }
  void restore(NodeId v) { numbers_[v] = 0; }
  bool contains(NodeId v) const { return numbers_[v] != removed; }

  /// Numbers rise from scan to scan, so a node's number tells which scan saw it last.
  std::uint64_t number(NodeId v) const { return numbers_[v]; }
  std::uint64_t next_number() const { return next_; }

  /// The nodes of the component of `root`, which comes last. Valid until the next scan.
  std::span<const Cut> scan(NodeId root, Run& run) {
    return scan(root, run, [](NodeId /*parent*/, std::size_t /*count*/) {});
  }

  /// The same, and calls `comes_away(parent, count)` for each such subtree. Its nodes are the last
  /// `count` of `found()`.
  template <class ComesAway>
  std::span<const Cut> scan(NodeId root, Run& run, ComesAway comes_away) {
    const std::uint64_t first = next_;
    cuts_.clear();
    Frame top = enter(root);
    while (true) {
      while (top.next != top.end) {
        const NodeId w = *top.next++;
        const std::uint64_t number = numbers_[w];
        top.cut.degree += number != removed ? 1U : 0U;
        if (number >= first) {
          top.low = std::min(top.low, number);
          continue;
        }
        run.check();
        stack_.push_back(top);
        top = enter(w);
      }
      cuts_.push_back(top.cut);
      size_ = top.size;
      if (stack_.empty()) return cuts_;
      const std::uint64_t low = top.low;
      top = stack_.back();
      stack_.pop_back();
      top.low = std::min(top.low, low);
      top.size += size_;
      if (low >= numbers_[top.cut.node]) {
        top.cut.between += std::uint64_t{top.cut.apart} * size_;
        top.cut.apart += size_;
        comes_away(top.cut.node, next_ - numbers_[cuts_.back().node]);
      }
    }
  }

  std::span<const Cut> found() const { return cuts_; }

  /// Of the last scan's component.
  Weight size() const { return size_; }

  /// The pairs parted by a cut of the last scan, or of a component of this size.
  std::uint64_t gain(const Cut& cut) const { return gain(cut, size_); }
  std::uint64_t gain(const Cut& cut, Weight size) const {
    const Weight own = weights_(cut.node);
    const Weight others = size - own;
    return weights_.inner_pairs(cut.node) + std::uint64_t{own} * others + cut.between +
           std::uint64_t{cut.apart} * (others - cut.apart);
  }

 private:
  struct Frame {
    const NodeId* next;
    const NodeId* end;
    std::uint64_t low;
    Weight size;  // of its subtree
    Cut cut;
  };
  static constexpr std::uint64_t removed = std::numeric_limits<std::uint64_t>::max();

  Frame enter(NodeId v) {
    const auto row = graph_->neighbors(v);
    numbers_[v] = next_++;
    return {row.data(), row.data() + row.size(), numbers_[v], weights_(v), {v, 0, 0, 0}};
  }

  const Graph* graph_;
  Weights weights_;
  Buffer<std::uint64_t> numbers_;
  Weight size_ = 0;
  std::uint64_t next_ = 1;
  Buffer<Frame> stack_;
  Buffer<Cut> cuts_;
};

}  // namespace unknit::detail
