// Betweenness (Brandes, 2001), over all shortest paths or only those of at most `hops` edges.
//
// The search records the arcs that lie on shortest paths, with no branch on the data. Counting the
// paths is then one pass along that list, and sharing out the credit one pass back.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "unknit/graph/links.hpp"
#include "unknit/graph/subgraph.hpp"
#include "unknit/measures/ball.hpp"

namespace unknit::detail {

/// A number kept as its logarithm. Path counts on a large grid pass 10^308.
struct Huge {
  Huge(double value = 0) : log(std::log(value)) {}
  explicit operator double() const { return std::exp(log); }
  void operator+=(Huge other) {
    const auto [low, high] = std::minmax(log, other.log);
    log = std::isinf(low) ? high : high + std::log1p(std::exp(low - high));
  }
  friend Huge operator*(Huge a, Huge b) { return a.log += b.log, a; }
  friend Huge operator/(Huge a, Huge b) { return a.log -= b.log, a; }
  double log;
};

/// Who is credited with a path. With `links` it is each edge. With weights, a path counts the
/// product of its ends' weights, and those ends get the credit too.
struct Crediting {
  const Links* links = nullptr;
  Weights weights = {};
};

class ShortestPaths {
 public:
  ShortestPaths(const Graph& graph, Crediting crediting)
      : graph_(&graph),
        crediting_(crediting),
        places_(graph.num_nodes(), no_node),
        nodes_(std::size_t{graph.num_nodes()} + 1),
        arcs_(graph.num_edges() + 1) {}

  /// Adds to each node's score its share of the shortest paths from `source`.
  void add_dependencies(NodeId source, NodeId hops, std::span<double> scores, Run& run) {
    search(source, hops, run);
    if (!share_out(small_, scores)) share_out(huge_, scores);
    for (NodeId i = 0; i < num_nodes_; ++i) places_[nodes_[i]] = no_node;
  }

 private:
  template <class Number>
  struct Tally {
    Number paths;
    Number credit;  // the node's dependency, over its paths
  };

  /// Nodes are known by their place in the search from here on, which keeps the passes local.
  void search(NodeId source, NodeId hops, Run& run) {
    NodeId* const places = places_.data();
    NodeId size = 1;
    std::size_t arcs = 0;
    nodes_[0] = source;
    places[source] = 0;
    for (NodeId at = 0, depth = 0; at < size && depth < hops; ++depth) {
      for (const NodeId layer_end = size; at < layer_end; ++at) {
        if (now_and_then(at)) run.check();
        prefetch_rows(*graph_, {nodes_.data(), size}, at, 2);
        for (const NodeId w : graph_->neighbors(nodes_[at])) {
          const NodeId place = places[w] = std::min(places[w], size);
          nodes_[size] = w;
          size += place == size ? 1U : 0U;
          arcs_[arcs] = {at, place};
          arcs += place >= layer_end ? 1U : 0U;
        }
      }
    }
    num_nodes_ = size;
    num_arcs_ = arcs;
  }

  /// False, with nothing added, if the counts are too large for this type.
  template <class Number>
  bool share_out(std::vector<Tally<Number>>& tallies, std::span<double> scores) {
    const auto arcs = std::span(arcs_).first(num_arcs_);
    tallies.assign(num_nodes_, {0, 0});
    tallies[0].paths = 1;
    for (const auto [from, to] : arcs) tallies[to].paths += tallies[from].paths;
    for (auto& tally : tallies) {
      if constexpr (std::is_same_v<Number, double>) {
        if (tally.paths > 1e300) return false;
      }
      tally.credit = Number(1) / tally.paths;
    }
    const Weights weight = crediting_.weights;
    for (NodeId i = 0; i < num_nodes_ && !weight.values.empty(); ++i)
      tallies[i].credit = tallies[i].credit * Number(1.0 * weight(nodes_[0]) * weight(nodes_[i]));
    // With its own path counted, a node's credit is 1 / paths plus that of the nodes after it.
    for (std::size_t i = arcs.size(); i-- > 0;)
      tallies[arcs[i].u].credit += tallies[arcs[i].v].credit;
    if (crediting_.links != nullptr) {
      credit_edges(tallies, scores);
      return true;
    }
    for (NodeId i = 1; i < num_nodes_; ++i) {
      const auto [paths, credit] = tallies[i];
      const double own = weight.values.empty() ? static_cast<double>(paths * (Number(1) / paths))
                                               : -1.0 * weight(nodes_[0]) * weight(nodes_[i]);
      scores[nodes_[i]] += static_cast<double>(paths * credit) - own;
    }
    return true;
  }

  /// The arcs were recorded in the order of the rows.
  template <class Number>
  void credit_edges(const std::vector<Tally<Number>>& tallies, std::span<double> scores) const {
    for (std::size_t next = 0; next < num_arcs_;) {
      const NodeId from = arcs_[next].u;
      const NodeId* edge = crediting_.links->around(nodes_[from]).data();
      for (const NodeId w : graph_->neighbors(nodes_[from])) {
        if (next < num_arcs_ && arcs_[next].u == from && arcs_[next].v == places_[w]) {
          scores[*edge] += static_cast<double>(tallies[from].paths * tallies[places_[w]].credit);
          ++next;
        }
        ++edge;
      }
    }
  }

  const Graph* graph_;
  Crediting crediting_;
  Buffer<NodeId> places_;
  Buffer<NodeId> nodes_;
  Buffer<Edge> arcs_;
  NodeId num_nodes_ = 0;
  std::size_t num_arcs_ = 0;
  std::vector<Tally<double>> small_;
  std::vector<Tally<Huge>> huge_;
};

/// Each unordered pair counts once. With `samples` (0 is all), that many random sources stand for
/// all of them. Out of time, so do the sources done.
inline std::vector<double> betweenness(const Graph& graph, NodeId hops, NodeId samples,
                                       Random& random, Run& run, Crediting crediting = {}) {
  const NodeId n = crediting.links != nullptr ? crediting.links->size() : graph.num_nodes();
  Nodes sources = all_nodes(graph);
  std::erase_if(sources, [&](NodeId v) { return crediting.weights(v) == 0; });
  const auto all = static_cast<double>(sources.size());
  if (samples != 0 && samples < sources.size()) {
    random.shuffle(sources);
    sources.resize(samples);
    std::ranges::sort(sources);
  }
  // Sources are dealt into groups whose sums are added in order, whatever the threads.
  constexpr std::size_t most_groups = 32;
  const std::size_t work = sources.size() * graph.num_edges();
  const std::size_t groups =
      std::clamp<std::size_t>(std::min(work >> 17, sources.size()), 1, most_groups);
  std::vector<double> scores(n);
  std::vector<std::vector<double>> sums(std::min<std::size_t>(groups, run.threads()));
  PerWorker<ShortestPaths> searches(run);
  std::atomic<std::size_t> done = 0;
  for (std::size_t first = 0; first < groups && !run.out_of_time(); first += sums.size()) {
    sums.resize(std::min(sums.size(), groups - first));
    run.parallel(sums.size(), [&](std::size_t i, unsigned worker) {
      sums[i].assign(n, 0);
      ShortestPaths& paths = searches.get(worker, graph, crediting);
      std::size_t unreported = 0;
      for (std::size_t at = first + i; at < sources.size() && !run.out_of_time(); at += groups) {
        paths.add_dependencies(sources[at], hops, sums[i], run);
        if (++unreported * graph.num_edges() > 1U << 20)
          run.advance(done += std::exchange(unreported, 0), sources.size());
      }
      done += unreported;
    });
    for (const auto& sum : sums) {
      for (NodeId v = 0; v < n; ++v) scores[v] += sum[v];
    }
  }
  const double scale = all / (2.0 * static_cast<double>(std::max<std::size_t>(done, 1)));
  for (double& score : scores) score *= scale;
  return scores;
}

}  // namespace unknit::detail
