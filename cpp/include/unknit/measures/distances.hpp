// Distances from all nodes, 63 sources at a time: bit i of a node's word says that source i has
// reached it (Then et al., 2014). Sources that lie close together share most of their work, so each
// batch is a ball.
#pragma once

#include <algorithm>
#include <atomic>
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
  void search(std::span<const NodeId> sources, NodeId radius, Run& run, Arrive arrive) {
    forget();
    frontier_.clear();
    touched_.assign(sources.begin(), sources.end());
    for (std::size_t i = 0; i < sources.size(); ++i) {
      frontier_.emplace_back(sources[i], words_[sources[i]].seen = std::uint64_t{1} << i);
    }
    for (NodeId distance = 1; distance <= radius && !frontier_.empty(); ++distance) {
      const std::size_t count = spread(run);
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

  std::size_t spread(Run& run) {
    std::size_t count = 0;
    for (const auto& [v, bits] : frontier_) {
      run.check();
      for (const NodeId w : graph_->neighbors(v)) {
        Words& words = words_[w];
        const std::uint64_t fresh = bits & ~words.seen;
        next_[count] = w;
        count += unsigned{words.arriving == 0} & unsigned{fresh != 0};
        words.arriving |= fresh;
      }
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
/// Out of time, it is estimated from the sources done.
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
    search.search(sources, any_distance, run, [&](NodeId v, NodeId distance, std::uint64_t bits) {
      const unsigned count = count_bits(bits);
      totals[v].distance += std::uint64_t{distance} * count;
      totals[v].reached += count;
    });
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
