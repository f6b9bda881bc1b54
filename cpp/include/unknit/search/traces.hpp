// The sets that a dynamic programme has chosen. Each is one member and two earlier sets, so that an
// entry of a table holds one number in the place of a list.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "unknit/support/types.hpp"

namespace unknit::detail {

/// `no_node` is the empty set, and no member.
class Traces {
 public:
  std::size_t size() const { return traces_.size(); }
  void clear() { traces_.clear(); }

  /// The number of the union.
  NodeId add(NodeId member, NodeId left, NodeId right) {
    if (member == no_node && std::max(left, right) == no_node) return std::min(left, right);
    traces_.push_back({member, left, right});
    return static_cast<NodeId>(traces_.size() - 1);
  }

  Nodes members(Nodes sets) const {
    Nodes found;
    while (!sets.empty()) {
      const NodeId at = sets.back();
      sets.pop_back();
      if (at == no_node) continue;
      if (traces_[at].member != no_node) found.push_back(traces_[at].member);
      sets.insert(sets.end(), {traces_[at].left, traces_[at].right});
    }
    return found;
  }

 private:
  struct Trace {
    NodeId member;
    NodeId left;
    NodeId right;
  };
  std::vector<Trace> traces_;
};

}  // namespace unknit::detail
