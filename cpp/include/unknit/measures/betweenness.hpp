// Betweenness (Brandes, 2001), over all shortest paths or only those of at most `hops` edges.
//
// The search records the arcs that lie on shortest paths, with no branch on the data. Counting the
// paths is then one pass along that list, and sharing out the credit one pass back.
//
// Under a hop limit, most of the work is in the last step. Its nodes pass nothing on, so they are
// only counted. If all nodes are sources, a pair that far apart is taken from its lower node alone.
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
#include "unknit/measures/distances.hpp"

namespace unknit::detail {

/// A number with an exponent of its own, as path counts on a large grid pass 10^308. Logarithms
/// would round differently in each maths library.
class Huge {
 public:
  Huge(double value = 0, int exponent = 0) {
    fraction_ = std::frexp(value, &exponent_);
    exponent_ += exponent;
  }
  explicit operator double() const { return std::ldexp(fraction_, exponent_); }
  void operator+=(Huge other) {
    if (other.fraction_ == 0) return;
    if (fraction_ == 0 || exponent_ < other.exponent_) std::swap(*this, other);
    *this = {fraction_ + std::ldexp(other.fraction_, other.exponent_ - exponent_), exponent_};
  }
  friend Huge operator*(Huge a, Huge b) {
    return {a.fraction_ * b.fraction_, a.exponent_ + b.exponent_};
  }
  friend Huge operator/(Huge a, Huge b) {
    return {a.fraction_ / b.fraction_, a.exponent_ - b.exponent_};
  }

 private:
  double fraction_;
  int exponent_ = 0;
};

/// Who is credited with a path. With `links` it is each edge. With weights, a path counts the
/// product of its ends' weights, and those ends get the credit too.
struct Crediting {
  const Links* links = nullptr;
  Weights weights = {};

  /// No node nearer to the source is. A few sources inflate the scores of their own neighbours, and
  /// each path is still seen from its other end (after Geisberger, Sanders and Schultes, 2008).
  NodeId least_distance = 1;

  /// Whether the last step can be only counted. Within 32 hops, a double holds any number of paths.
  bool is_plain(const Graph& graph, NodeId hops) const {
    return !graph.directed() && links == nullptr && weights.values.empty() && hops >= 2 &&
           hops <= 32;
  }
};

class ShortestPaths {
 public:
  ShortestPaths(const Graph& graph, NodeId hops, Crediting crediting, bool from_all)
      : graph_(&graph),
        hops_(hops),
        crediting_(crediting),
        from_all_(from_all),
        arriving_(crediting.is_plain(graph, hops) ? graph.num_nodes() : 0, 0.0),
        places_(graph.num_nodes(), no_node),
        nodes_(std::size_t{graph.num_nodes()} + 1),
        arcs_(graph.num_edges() + 1) {}

  /// Adds to each node's score its share of the shortest paths from `source`.
  void add_dependencies(NodeId source, std::span<double> scores, Run& run) {
    search(source, arriving_.empty() ? hops_ : hops_ - 1, run);
    if (!share_out(small_, scores, run)) share_out(huge_, scores, run);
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
    NodeId at = 0;
    for (NodeId depth = 0; at < size && depth < hops; ++depth) {
      for (const NodeId layer_end = size; at < layer_end; ++at) {
        if (now_and_then(at)) run.check();
        prefetch_rows(*graph_, {nodes_.data(), size}, at, 2);
        for_neighbors(*graph_, nodes_[at], way_out, [&](NodeId w) {
          const NodeId place = places[w] = std::min(places[w], size);
          nodes_[size] = w;
          size += place == size ? 1U : 0U;
          arcs_[arcs] = {at, place};
          arcs += place >= layer_end ? 1U : 0U;
        });
      }
      if (depth < crediting_.least_distance) first_credited_ = at;
    }
    last_layer_ = at;
    num_nodes_ = size;
    num_arcs_ = arcs;
  }

  /// False, with nothing added, if the counts are too large for this type.
  template <class Number>
  bool share_out(std::vector<Tally<Number>>& tallies, std::span<double> scores, Run& run) {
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
    if constexpr (std::is_same_v<Number, double>) {
      if (!arriving_.empty()) credit_last_step(run);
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
    for (NodeId i = first_credited_; i < num_nodes_; ++i) {
      const auto [paths, credit] = tallies[i];
      const double own = weight.values.empty() ? static_cast<double>(paths * (Number(1) / paths))
                                               : -1.0 * weight(nodes_[0]) * weight(nodes_[i]);
      scores[nodes_[i]] += static_cast<double>(paths * credit) - own;
    }
    return true;
  }

  /// Credits the search's last layer with the paths that end one step further.
  void credit_last_step(Run& run) {
    double* const arriving = arriving_.data();
    const std::span<const NodeId> nodes(nodes_.data(), num_nodes_);
    const NodeId least = from_all_ ? nodes[0] + 1 : 0;
    constexpr double nearer = std::numeric_limits<double>::infinity();
    for (const NodeId v : nodes) arriving[v] = nearer;
    Edge* const spare = arcs_.data() + num_arcs_;  // for steps from a place to a node
    std::size_t count = 0;
    for (NodeId at = last_layer_; at < nodes.size(); ++at) {
      if (now_and_then(at)) run.check();
      prefetch_row_ends(*graph_, at, nodes.size(), [&](auto i) { return nodes[i]; });
      const auto row = graph_->neighbors(nodes[at]);
      const double paths = small_[at].paths;
      for (std::size_t i = row.size(); i > 0 && row[i - 1] >= least; --i) {
        spare[count] = {at, row[i - 1]};
        count += (arriving[row[i - 1]] += paths) < nearer ? 1U : 0U;
      }
    }
    const std::span steps(spare, count);
    const double pairs = from_all_ ? 2 : 1;
    for (const auto [from, to] : steps) small_[from].credit += pairs / arriving[to];
    for (const Edge step : steps) arriving[step.v] = 0;
    for (const NodeId v : nodes) arriving[v] = 0;
  }

  /// The arcs were recorded in the order of the rows.
  template <class Number>
  void credit_edges(const std::vector<Tally<Number>>& tallies, std::span<double> scores) const {
    for (std::size_t next = 0; next < num_arcs_;) {
      const NodeId from = arcs_[next].u;
      for_entries(*graph_, nodes_[from], way_out, [&](EdgeId at, NodeId w) {
        if (next == num_arcs_ || arcs_[next].u != from || arcs_[next].v != places_[w]) return;
        scores[crediting_.links->of_arc(at)] +=
            static_cast<double>(tallies[from].paths * tallies[places_[w]].credit);
        ++next;
      });
    }
  }

  const Graph* graph_;
  NodeId hops_;
  Crediting crediting_;
  bool from_all_;
  Buffer<double> arriving_;  // the paths to each node in the last step; infinite if it is nearer
  Buffer<NodeId> places_;
  Buffer<NodeId> nodes_;
  Buffer<Edge> arcs_;
  NodeId first_credited_ = 1;
  NodeId last_layer_ = 0;  // where it starts
  NodeId num_nodes_ = 0;
  std::size_t num_arcs_ = 0;
  std::vector<Tally<double>> small_;
  std::vector<Tally<Huge>> huge_;
};

/// The scores from these sources, scaled to stand for `all` of them.
inline std::vector<double> path_shares(const Graph& graph, NodeId hops, const Nodes& sources,
                                       std::size_t all, Run& run, Crediting crediting) {
  const NodeId n = crediting.links != nullptr ? crediting.links->size() : graph.num_nodes();
  const bool from_all = sources.size() == graph.num_nodes();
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
      ShortestPaths& paths = searches.get(worker, graph, hops, crediting, from_all);
      std::size_t unreported = 0;
      for (std::size_t at = first + i; at < sources.size() && !run.out_of_time(); at += groups) {
        paths.add_dependencies(sources[at], sums[i], run);
        if (++unreported * graph.num_edges() > 1U << 20)
          run.advance(done += std::exchange(unreported, 0), sources.size());
      }
      done += unreported;
    });
    for (const auto& sum : sums) {
      for (NodeId v = 0; v < n; ++v) scores[v] += sum[v];
    }
  }
  const double ends = graph.directed() ? 1 : 2;  // from which each path is seen
  const double scale =
      static_cast<double>(all) / (ends * static_cast<double>(std::max<std::size_t>(done, 1)));
  for (double& score : scores) score *= scale;
  return scores;
}

/// Each pair counts once, or with directions each way. With `samples` (0 is all), that many random
/// sources stand for all of them. Out of time, so do the sources done.
inline std::vector<double> betweenness(const Graph& graph, NodeId hops, NodeId samples,
                                       Random& random, Run& run, Crediting crediting = {}) {
  Nodes sources = all_nodes(graph);
  std::erase_if(sources, [&](NodeId v) { return crediting.weights(v) == 0; });
  const std::size_t all = sources.size();
  if (samples != 0 && samples < all) {
    random.shuffle(sources);
    sources.resize(samples);
    std::ranges::sort(sources);
  }
  if (sources.size() < graph.num_nodes() || !crediting.is_plain(graph, hops) ||
      !reaches_far(graph, hops))
    return path_shares(graph, hops, sources, all, run, crediting);

  // Low nodes count more pairs than high ones, so those done at any time must be a fair sample.
  const auto from_all_of = [&](const Graph& whole) {
    sources.resize(whole.num_nodes());
    Random(0).shuffle(sources);
    return path_shares(whole, hops, sources, sources.size(), run, crediting);
  };
  constexpr double edges_a_second = 1e6;  // a tenth of the pace of renumbering
  const auto left = run.seconds_left();
  if (left && *left * edges_a_second < static_cast<double>(graph.num_edges()))
    return from_all_of(graph);
  const Nodes order = hubs_first(graph, run);
  const auto shares = from_all_of(renumbered(graph, order, run));
  std::vector<double> scores(graph.num_nodes());
  for (std::size_t i = 0; i < order.size(); ++i) scores[order[i]] = shares[i];
  return scores;
}

}  // namespace unknit::detail
