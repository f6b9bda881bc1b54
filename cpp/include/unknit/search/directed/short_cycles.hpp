// A shortest cycle of one-way arcs through a node, by breadth-first search.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "unknit/search/directed/tangle.hpp"
#include "unknit/search/scheduling/effort.hpp"

namespace unknit::detail {

class ShortCycles {
 public:
  ShortCycles(const Tangle& tangle, Pace& pace)
      : tangle_(tangle), pace_(pace), marks_(tangle.size()), parents_(tangle.size()) {}

  /// Empty if there is none of at most `longest` nodes.
  template <class MayEnter>
  const Nodes& through(NodeId v, NodeId longest, MayEnter may_enter) {
    queue_.assign(1, v);
    marks_[v] = ++stamp_;
    cycle_.clear();
    at_ = 0;
    for (NodeId length = 0; length < longest && may_be_longer(); ++length) {
      for (const std::size_t end = queue_.size(); at_ < end; ++at_) {
        pace_.spend(tangle_.heads(queue_[at_]).size() + 1);
        for (const NodeId w : tangle_.heads(queue_[at_])) {
          if (w == v) return closed(queue_[at_]);
          if (may_enter(w) && std::exchange(marks_[w], stamp_) != stamp_)
            parents_[queue_.emplace_back(w)] = queue_[at_];
        }
      }
    }
    return cycle_;
  }

  /// Whether a search that found none was stopped by the length.
  bool may_be_longer() const { return at_ < queue_.size(); }

 private:
  const Nodes& closed(NodeId last) {
    for (cycle_.assign(1, queue_[0]); last != queue_[0]; last = parents_[last])
      cycle_.push_back(last);
    return cycle_;
  }

  const Tangle& tangle_;
  Pace& pace_;
  std::vector<std::size_t> marks_;
  Nodes parents_;
  Nodes queue_;
  Nodes cycle_;
  std::size_t at_ = 0;
  std::size_t stamp_ = 0;
};

}  // namespace unknit::detail
