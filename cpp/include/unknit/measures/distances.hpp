// Distances from all nodes, 63 sources at a time: bit i of a node's word says that source i has
// reached it (Then et al., 2014). Sources that lie close together share most of their work, so each
// batch is a ball.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/measures/ball.hpp"

namespace unknit::detail {

class WideSearch {
 public:
  static constexpr std::size_t width = 63;  // the top bit marks a blocked node

  explicit WideSearch(const Graph& graph)
      : graph_(&graph),
        words_(graph.num_nodes(), Words{0, 0}),
        next_(std::size_t{graph.num_nodes()} + 1) {}

  /// Calls `arrive(node, distance, bits)` when those sources first reach a node.
  template <class Arrive>
  void search(std::span<const NodeId> sources, NodeId radius, Run& run, Arrive arrive,
              Ways way = both_ways) {
    forget();
    frontier_.clear();
    touched_.assign(sources.begin(), sources.end());
    for (std::size_t i = 0; i < sources.size(); ++i) {
      frontier_.emplace_back(sources[i], words_[sources[i]].seen = std::uint64_t{1} << i);
    }
    for (NodeId distance = 1; distance <= radius && !frontier_.empty(); ++distance) {
      const std::size_t count = spread(way, run);
      frontier_.clear();
      for (const NodeId w : std::span(next_).first(count)) {
        auto& [seen, arriving] = words_[w];
        if (seen == 0) touched_.push_back(w);
        seen |= arriving;
        arrive(w, distance, arriving);
        frontier_.emplace_back(w, std::exchange(arriving, 0));
      }
    }
  }

  /// How many times a source of the last search would first reach a node from `least` on in one
  /// more step. That ends the search. No node may be blocked.
  std::uint64_t count_one_further(NodeId least, Run& run) {
    const auto each_arc = [&](auto visit) {
      for (std::size_t at = 0; at < frontier_.size(); ++at) {
        run.check();
        prefetch_row_ends(*graph_, at, frontier_.size(),
                          [&](auto i) { return frontier_[i].first; });
        const auto [v, bits] = frontier_[at];
        const auto row = graph_->neighbors(v);
        for (std::size_t i = row.size(); i > 0 && row[i - 1] >= least; --i)
          visit(words_[row[i - 1]], bits);
      }
    };
    std::size_t arcs = 0;
    each_arc([&](Words& words, std::uint64_t bits) {
      words.arriving |= bits;
      ++arcs;
    });
    std::uint64_t count = 0;
    const auto collect = [&](Words& words, std::uint64_t /*bits*/ = 0) {
      count += count_bits(std::exchange(words.arriving, 0) & ~words.seen);
    };
    // Going through the nodes in order is about twice as quick, for each, as following arcs.
    if (2 * arcs < words_.size() - least) {
      each_arc(collect);
    } else {
      std::ranges::for_each(std::span(words_).subspan(least), collect);
    }
    return count;
  }

  /// Which of the last search's sources would have reached v in one more step.
  std::uint64_t one_further(NodeId v) const {
    std::uint64_t bits = words_[v].seen;
    for (const NodeId w : graph_->neighbors(v))
      bits |= words_[w].seen == blocked ? 0 : words_[w].seen;
    return bits;
  }

  /// Keeps later searches out of v, or lets them in again.
  void block(NodeId v) {
    forget();
    words_[v].seen = blocked;
  }
  void unblock(NodeId v) { words_[v].seen = 0; }

 private:
  static constexpr std::uint64_t blocked = ~std::uint64_t{0};

  void forget() {
    for (const NodeId v : touched_) words_[v].seen = 0;
    touched_.clear();
  }

  struct Words {
    std::uint64_t seen;
    std::uint64_t arriving;
  };

  std::size_t spread(Ways way, Run& run) {
    std::size_t count = 0;
    for (const auto& [v, bits] : frontier_) {
      run.check();
      for_neighbors(*graph_, v, way, [&, bits = bits](NodeId w) {
        Words& words = words_[w];
        const std::uint64_t fresh = bits & ~words.seen;
        next_[count] = w;
        count += unsigned{words.arriving == 0} & unsigned{fresh != 0};
        words.arriving |= fresh;
      });
    }
    return count;
  }

  const Graph* graph_;
  Buffer<Words> words_;
  Buffer<NodeId> next_;
  std::vector<std::pair<NodeId, std::uint64_t>> frontier_;
  Nodes touched_;
};

/// All nodes with an edge, ordered so that each batch lies close together.
inline Nodes clustered_sources(const Graph& graph, Run& run) {
  Nodes order;
  std::vector<bool> taken(graph.num_nodes());
  const auto take = [&](NodeId v) {
    taken[v] = true;
    order.push_back(v);
  };
  Ball ball(graph);
  for_each_component(graph, ball, run, [&](std::span<const NodeId> component) {
    if (component.size() == 1) return;
    for (const NodeId seed : component) {
      if (taken[seed]) continue;
      run.check();
      const std::size_t full = (order.size() / WideSearch::width + 1) * WideSearch::width;
      take(seed);
      for (std::size_t at = order.size() - 1; at < order.size() && order.size() < full; ++at) {
        for (const NodeId w : graph.neighbors(order[at])) {
          if (!taken[w] && order.size() < full) take(w);
        }
      }
    }
  });
  return order;
}

/// The same nodes, in classes of degree that halve. If each pair is taken from its earlier node,
/// this order leaves few edges to follow in the last step of a search.
inline Nodes hubs_first(const Graph& graph, Run& run) {
  std::array<Nodes, 32> classes;
  for (const NodeId v : clustered_sources(graph, run))
    classes[static_cast<unsigned>(std::countl_zero(graph.degree(v)))].push_back(v);
  Nodes order;
  for (const Nodes& nodes : classes) order.insert(order.end(), nodes.begin(), nodes.end());
  return order;
}

/// Whether searches of `hops` edges are large enough to repay ordering the nodes for them, to judge
/// by the degrees.
inline bool reaches_far(const Graph& graph, NodeId hops) {
  constexpr double enough = 32;  // nodes in a search's last layer
  double onward = 0;
  for (NodeId v = 0; v < graph.num_nodes(); ++v)
    onward += graph.degree(v) * (graph.degree(v) - 1.0);
  const auto arcs = static_cast<double>(graph.targets().size());
  double layer = arcs / (graph.num_nodes() + 1.0);
  for (NodeId hop = 1; hop < hops && onward > arcs && layer < enough; ++hop) layer *= onward / arcs;
  return layer >= enough;
}

/// Runs `body(search, sources, worker)` on batches that cover the sources.
template <class Body>
void search_from(const Graph& graph, const Nodes& sources, Run& run, Body body) {
  const std::size_t batches = (sources.size() + WideSearch::width - 1) / WideSearch::width;
  PerWorker<WideSearch> searches(run);
  std::atomic<std::size_t> done = 0;
  run.parallel(batches, [&](std::size_t batch, unsigned worker) {
    const auto rest = std::span(sources).subspan(batch * WideSearch::width);
    body(searches.get(worker, graph), rest.first(std::min(rest.size(), WideSearch::width)), worker);
    run.advance(++done, batches);
  });
}

/// Closeness, scaled by the share of the graph that a node reaches (Wasserman and Faust, 1994).
/// With directions, it is by the paths that lead to the node. Out of time, it is estimated from the
/// sources done.
inline std::vector<double> closeness(const Graph& graph, Run& run) {
  struct Totals {
    std::uint64_t distance;
    std::uint64_t reached;
  };
  const NodeId n = graph.num_nodes();
  PerWorker<Buffer<Totals>> parts(run);
  const Nodes all = clustered_sources(graph, run);
  search_from(graph, all, run, [&](WideSearch& search, auto sources, unsigned worker) {
    if (run.out_of_time()) return;
    auto& totals = parts.get(worker, n, Totals{0, 0});
    const auto arrive = [&](NodeId v, NodeId distance, std::uint64_t bits) {
      const unsigned count = count_bits(bits);
      totals[v].distance += std::uint64_t{distance} * count;
      totals[v].reached += count;
    };
    search.search(sources, any_distance, run, arrive, way_out);
  });
  std::vector<double> scores(n);
  for (NodeId v = 0; v < n; ++v) {
    Totals sum{0, 0};
    parts.for_each([&](const auto& totals) {
      sum.distance += totals[v].distance;
      sum.reached += totals[v].reached;
    });
    const auto reached = static_cast<double>(sum.reached);
    if (reached > 0) scores[v] = reached / static_cast<double>(sum.distance) * (reached / (n - 1));
  }
  return scores;
}

}  // namespace unknit::detail
