// A directed graph as the searches for feedback sets see it: with costs, with no loop, and with
// each node's pairs of opposite arcs apart from its other arcs.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/costs.hpp"
#include "unknit/measures/strong.hpp"
#include "unknit/support/roots.hpp"

namespace unknit::detail {

class Tangle {
 public:
  /// The nodes are added in their order.
  template <class Range>
  void add_node(double cost, const Range& tails, const Range& mates, const Range& heads) {
    costs.push_back(cost);
    for (const Range* part : {&tails, &mates, &heads}) {
      ends_.insert(ends_.end(), part->begin(), part->end());
      starts_.push_back(ends_.size());
    }
  }

  std::vector<double> costs;  // infinite where a node is protected

  NodeId size() const { return static_cast<NodeId>(costs.size()); }
  double pass_work() const { return static_cast<double>(size() + ends_.size()); }

  /// The other ends of v's one-way arcs in, of its opposite pairs, and of its one-way arcs out.
  std::span<const NodeId> tails(NodeId v) const { return part(v, 0, 1); }
  std::span<const NodeId> mates(NodeId v) const { return part(v, 1, 2); }
  std::span<const NodeId> heads(NodeId v) const { return part(v, 2, 3); }
  std::span<const NodeId> before(NodeId v) const { return part(v, 0, 2); }
  std::span<const NodeId> after(NodeId v) const { return part(v, 1, 3); }
  std::span<const NodeId> around(NodeId v) const { return part(v, 0, 3); }

  double cost_of(std::span<const NodeId> nodes) const {
    Spent sum;
    for (const NodeId v : nodes) sum += costs[v];
    return sum.value();
  }

 private:
  std::span<const NodeId> part(NodeId v, std::size_t first, std::size_t last) const {
    const std::size_t at = std::size_t{3} * v;
    return {ends_.data() + starts_[at + first], ends_.data() + starts_[at + last]};
  }

  std::vector<std::size_t> starts_{0};
  Nodes ends_;
};

/// Without the nodes that two answers share, the rest falls into regions that share no cycle. Each
/// is taken from the answer that serves it better.
inline Nodes cheaper_by_region(const Tangle& tangle, const Nodes& first, const Nodes& second,
                               Run& run) {
  std::vector<std::uint8_t> owners(tangle.size());
  for (const NodeId v : first) owners[v] |= 1;
  for (const NodeId v : second) owners[v] |= 2;
  Nodes regions = all_but(tangle.size(), {});
  Nodes rest = regions;
  std::erase_if(rest, [&](NodeId v) { return owners[v] == 3; });
  StrongSearch(tangle.size(), run)
      .split(
          rest, [&](NodeId v, auto visit) { std::ranges::for_each(tangle.heads(v), visit); },
          [&](std::span<const NodeId> members) {
            for (const NodeId v : members) regions[v] = members[0];
          });
  for (const NodeId v : rest) {
    for (const NodeId w : tangle.mates(v)) {
      if (owners[w] != 3) regions[root_of(regions, w)] = root_of(regions, v);
    }
  }
  std::vector<double> gains(tangle.size());  // of the second
  for (const NodeId v : rest) {
    if (owners[v] != 0) gains[root_of(regions, v)] += (owners[v] == 1 ? 1 : -1) * tangle.costs[v];
  }
  Nodes nodes = all_but(tangle.size(), {});
  std::erase_if(
      nodes, [&](NodeId v) { return (owners[v] & (gains[root_of(regions, v)] > 0 ? 2 : 1)) == 0; });
  return nodes;
}

}  // namespace unknit::detail
