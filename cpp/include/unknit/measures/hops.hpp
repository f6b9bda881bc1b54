// The pairs of nodes that are within a number of hops of each other.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>

#include "unknit/graph/subgraph.hpp"
#include "unknit/measures/distances.hpp"

namespace unknit::detail {

/// The unordered pairs within `hops` edges once `removed` are gone.
inline std::uint64_t pairs_within(const Graph& graph, std::span<const NodeId> removed, NodeId hops,
                                  Run& run) {
  const Graph rest =
      removed.empty() ? graph : induced_subgraph(graph, other_nodes(graph, removed), run);
  if (hops == 1) return rest.num_edges();
  std::atomic<std::uint64_t> ordered = 0;
  search_from_all(rest, run, [&](WideSearch& search, auto sources, unsigned /*worker*/) {
    std::uint64_t sum = 0;
    search.search(sources, hops, run,
                  [&](NodeId /*node*/, NodeId /*distance*/, unsigned count) { sum += count; });
    ordered += sum;
  });
  return ordered / 2;
}

/// How many such pairs depend on one node, found from its surroundings alone.
///
/// They are its own pairs, and the pairs s, t with d(s, v) + d(v, t) <= hops that have no other
/// path as short as the limit. The nearer of s and t is within half the limit of v, so only those
/// nodes are searched from: for three hops, just v's neighbours.
class HopLoss {
 public:
  HopLoss(const Graph& graph, NodeId hops)
      : graph_(graph), hops_(hops), ball_(graph), search_(graph) {}

  bool contains(NodeId v) const { return !ball_.is_blocked(v); }
  void remove(NodeId v) {
    ball_.block(v);
    search_.block(v);
  }
  void restore(NodeId v) {
    ball_.unblock(v);
    search_.unblock(v);
  }

  /// The pairs with v less the pairs without it, whether or not it is removed now.
  std::uint64_t through(NodeId v, Run& run) {
    std::uint64_t twice = 2 * (ball_.search(v, hops_).size() - 1);
    work_ = 0;
    for (NodeId d = 0; d < hops_ && !ball_.layer(d).empty(); ++d) {
      for (const NodeId w : ball_.layer(d)) work_ += 2 + graph_.degree(w);
    }
    const std::size_t ball_work = work_;
    search_.block(v);
    for (NodeId near = 1; 2 * near <= hops_ && !ball_.layer(near).empty(); ++near) {
      for (auto rest = ball_.layer(near); !rest.empty();) {
        const auto sources = rest.first(std::min(rest.size(), WideSearch::width));
        rest = rest.subspan(sources.size());
        work_ += ball_work;
        search_.search(sources, hops_ - 1, run,
                       [](NodeId /*node*/, NodeId /*distance*/, unsigned /*count*/) {});
        for (NodeId far = near; near + far <= hops_ && !ball_.layer(far).empty(); ++far) {
          for (const NodeId t : ball_.layer(far)) {
            twice += (sources.size() - search_.count_one_further(t)) * (far == near ? 1 : 2);
          }
        }
      }
    }
    if (contains(v)) search_.unblock(v);
    return twice / 2;
  }

  /// About how many edges the last call looked at.
  std::size_t last_work() const { return work_; }

 private:
  const Graph& graph_;
  std::size_t work_ = 0;
  NodeId hops_;
  Ball ball_;
  WideSearch search_;
};

}  // namespace unknit::detail
