// The pairs of nodes that are within a number of hops of each other.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <type_traits>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/measures/distances.hpp"

namespace unknit::detail {

/// The unordered pairs within `hops` edges once `removed` are gone.
inline std::uint64_t pairs_within(const Graph& graph, std::span<const NodeId> removed, NodeId hops,
                                  Run& run) {
  Graph rest = removed.empty() ? graph : induced_subgraph(graph, other_nodes(graph, removed), run);
  if (hops == 1) return rest.num_edges();
  // A pair is counted from its lower node, which spares most of the last and largest step.
  if (reaches_far(rest, hops)) rest = renumbered(rest, hubs_first(rest, run), run);
  std::atomic<std::uint64_t> twice = 0;
  const auto count = [&](WideSearch& search, std::span<const NodeId> sources, unsigned /*worker*/) {
    const NodeId later = sources.back() + 1;
    std::uint64_t sum = 0;
    search.search(sources, hops - 1, run, [&](NodeId v, NodeId /*distance*/, std::uint64_t bits) {
      sum += count_bits(bits) * (v >= later ? 2U : 0U);
    });
    // Pairs within the batch are seen from both ends, and each source reaches itself.
    for (const NodeId v : sources) sum += count_bits(search.one_further(v)) - 1;
    twice += sum + 2 * search.count_one_further(later, run);
  };
  search_from(rest, all_nodes(rest), run, count);
  return twice / 2;
}

/// The weights of a batch of sources, to be summed by their bits.
template <class Number>
class SourceWeights {
 public:
  template <class WeightOf>
  SourceWeights(std::span<const NodeId> sources, WeightOf weight) {
    for (std::size_t i = 0; i < sources.size(); ++i) {
      weights_[i] = weight(sources[i]);
      are_equal_ = are_equal_ && weights_[i] == weights_[0];
    }
  }

  Number operator()(std::uint64_t bits) const {
    if (are_equal_) return weights_[0] * count_bits(bits);
    Number sum = 0;
    for (; bits != 0; bits &= bits - 1)
      sum += weights_[static_cast<unsigned>(std::countr_zero(bits))];
    return sum;
  }

 private:
  std::array<Number, WideSearch::width> weights_;
  bool are_equal_ = true;
};

/// The same, where a pair counts the product of its two `weight(v)`.
template <class WeightOf>
double weighted_pairs_within(const Graph& graph, std::span<const NodeId> removed, NodeId hops,
                             WeightOf weight, Run& run) {
  const Nodes kept = other_nodes(graph, removed);
  const Graph rest = induced_subgraph(graph, kept, run);
  std::vector<double> weights;
  weights.reserve(kept.size());
  for (const NodeId v : kept) weights.push_back(weight(v));
  Nodes all = clustered_sources(rest, run);
  std::erase_if(all, [&](NodeId v) { return weights[v] == 0; });
  std::vector<double> sums(all.size() / WideSearch::width + 1);
  search_from(rest, all, run, [&](WideSearch& search, auto sources, unsigned /*worker*/) {
    const SourceWeights<double> arriving(sources, [&](NodeId v) { return weights[v]; });
    double sum = 0;
    search.search(sources, hops, run, [&](NodeId v, NodeId /*distance*/, std::uint64_t bits) {
      if (weights[v] > 0) sum += weights[v] * arriving(bits);
    });
    sums[static_cast<std::size_t>(sources.data() - all.data()) / WideSearch::width] = sum;
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0) / 2;
}

/// How many such pairs depend on one node, found from its surroundings alone.
///
/// They are its own pairs, and the pairs s, t with d(s, v) + d(v, t) <= hops that have no other
/// path as short as the limit. The nearer of s and t is within half the limit of v, so only those
/// nodes are searched from: for three hops, just v's neighbours.
template <class WeightOf = Weights>
class HopLoss {
  static constexpr bool is_whole = std::is_same_v<WeightOf, Weights>;
  using Number = std::conditional_t<is_whole, std::uint64_t, double>;

 public:
  HopLoss(const Graph& graph, NodeId hops, WeightOf weights = {})
      : graph_(graph), weights_(weights), hops_(hops), ball_(graph), search_(graph) {}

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
  Number through(NodeId v, Run& run) {
    Number twice = 2 * weight(ball_.search(v, hops_).subspan(1)) * weights_(v);
    work_ = 0;
    for (NodeId d = 0; d < hops_ && !ball_.layer(d).empty(); ++d) {
      for (const NodeId w : ball_.layer(d)) work_ += 2 + graph_.degree(w);
    }
    const std::size_t ball_work = work_;
    search_.block(v);
    for (NodeId inner = 1; 2 * inner <= hops_ && !ball_.layer(inner).empty(); ++inner) {
      for (auto rest = ball_.layer(inner); !rest.empty();) {
        const auto sources = rest.first(std::min(rest.size(), WideSearch::width));
        rest = rest.subspan(sources.size());
        if (weight(sources) == 0) continue;
        work_ += ball_work;
        search_.search(sources, hops_ - 1, run,
                       [](NodeId /*node*/, NodeId /*distance*/, std::uint64_t /*bits*/) {});
        const SourceWeights<Number> lost(sources, weights_);
        const std::uint64_t all = (std::uint64_t{1} << sources.size()) - 1;
        for (NodeId outer = inner; inner + outer <= hops_ && !ball_.layer(outer).empty(); ++outer) {
          for (const NodeId t : ball_.layer(outer)) {
            if (weights_(t) == 0) continue;
            twice += lost(all & ~search_.one_further(t)) * weights_(t) * (outer == inner ? 1 : 2);
          }
        }
      }
    }
    if (contains(v)) search_.unblock(v);
    return twice / 2;
  }

  /// About how many edges `through(v)` would look at.
  double work_for(NodeId v) {
    double ball = 0;
    for (const NodeId w : ball_.search(v, hops_ - 1)) ball += 2 + graph_.degree(w);
    const std::size_t batches = ball_.search(v, hops_ / 2).size() / WideSearch::width;
    return ball * static_cast<double>(2 + batches);
  }

  /// About how many edges the last call looked at.
  std::size_t last_work() const { return work_; }

 private:
  Number weight(std::span<const NodeId> nodes) const {
    if constexpr (is_whole) {
      if (weights_.values.empty()) return nodes.size();
    }
    Number sum = 0;
    for (const NodeId v : nodes) sum += weights_(v);
    return sum;
  }

  const Graph& graph_;
  WeightOf weights_;
  std::size_t work_ = 0;
  NodeId hops_;
  Ball ball_;
  WideSearch search_;
};

}  // namespace unknit::detail
