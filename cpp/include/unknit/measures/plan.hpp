// The evaluator for plans that remove edges, or whose nodes have weights. A component's size is the
// sum of its weights, and a pair counts the product of its two.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "unknit/graph/weights.hpp"
#include "unknit/measures/efficiency.hpp"
#include "unknit/measures/strong_curve.hpp"

namespace unknit {

/// What to remove, in order: nodes or edges, but not both.
struct Plan {
  std::vector<NodeId> nodes = {};
  std::vector<Edge> edges = {};
  std::vector<double> weights = {};                 ///< One a node. Without them, each weighs 1.
  std::optional<std::vector<NodeId>> sources = {};  ///< For `reached`, these or a supply.
  std::vector<double> supply = {};
  std::vector<double> transmission = {};  ///< For `outbreak`: one chance, or one for each edge.
  /// Whether components are strong ones. With this, sources or a transmission, the `edges` of a
  /// directed graph are arcs.
  bool strong = false;
};

namespace detail {

/// The graph with its directions only if they count, for these options or this plan. From here on,
/// a graph that has them is taken by them.
template <class Terms>
Graph as_asked(const Graph& graph, const Terms& terms) {
  if (terms.strong && !graph.directed())
    throw std::invalid_argument("strong components need a directed graph");
  if (graph.directed() && !terms.supply.empty())
    throw std::invalid_argument("a supply knows no direction; give sources, or drop the direction");
  const bool flows = terms.sources || !terms.transmission.empty();
  if (terms.strong && flows)
    throw std::invalid_argument("strong goes with neither sources nor a transmission");
  return terms.strong || flows ? graph : graph.undirected();
}

inline auto weight_among(std::span<const double> weights) {
  return [weights](NodeId v) { return weights.empty() ? 1 : weights[v]; };
}

/// `removed` are edges if there are `links`, and otherwise nodes.
inline PlanEvaluation trace(const Graph& graph, const Links* links, std::span<const NodeId> removed,
                            std::span<const double> weights, Run& run) {
  const auto weight = weight_among(weights);
  if (graph.directed()) return strong_trace(graph, links, removed, weight, run);
  Components components =
      links != nullptr ? Components(*links, removed, run) : Components(graph, removed, run);
  const std::size_t points = removed.size() + 1;
  PlanEvaluation result{std::vector<double>(points), std::vector<double>(points), Nodes(points)};
  NodeId count = 0;
  std::vector<Spent> sizes(graph.num_nodes());  // by root
  Spent pairs;
  double largest = 0;
  const auto add = [&](Spent& size, double more) {
    pairs += size.value() * more;
    largest = std::max(largest, (size += more).value());
  };
  for (NodeId v = 0; v < graph.num_nodes(); ++v) {
    if (now_and_then(v)) run.check();
    if (!components.contains(v)) continue;
    add(sizes[components.find(v)], weight(v));
    count += components.find(v) == v ? 1U : 0U;
  }
  for (std::size_t step = removed.size();; --step) {
    result.curve[step] = largest;
    result.pairs[step] = pairs.value();
    result.num_components[step] = count;
    if (step == 0) return result;
    if (now_and_then(step)) run.check();
    const NodeId back = removed[step - 1];
    Spent size;
    const auto joining = [&](NodeId root) {
      add(size, sizes[root].value());
      --count;
    };
    if (links == nullptr) {
      add(size, weight(back));
      const NodeId root = components.restore(back, joining);
      sizes[root] = size;
      ++count;
    } else if (const Edge roots = components.roots((*links)[back]); roots.u != roots.v) {
      joining(roots.u);
      joining(roots.v);
      sizes[components.join(roots)] = size;
      ++count;
    }
  }
}

inline double weighted_pairs(const Graph& graph, const Links* links,
                             std::span<const NodeId> removed, std::span<const double> weights,
                             std::optional<NodeId> hops, Run& run) {
  if (graph.directed())
    return strong_rest(graph, links, removed, weight_among(weights), run).pairs[0];
  if (!hops || *hops >= graph.num_nodes())
    return trace(graph, links, removed, weights, run).pairs.back();
  const Graph rest = links != nullptr ? links->without(removed, run).graph() : graph;
  if (links != nullptr) removed = {};
  if (weights.empty()) return static_cast<double>(pairs_within(rest, removed, *hops, run));
  return weighted_pairs_within(rest, removed, *hops, [&](NodeId v) { return weights[v]; }, run);
}

/// Checks a plan, and returns `measure(graph, links, removed, run)`, for the graph `as_asked`.
template <class Measure>
auto measured(const Graph& given, const Plan& plan, const Execution& execution, Measure measure) {
  if (!plan.nodes.empty() && !plan.edges.empty())
    throw std::invalid_argument("a plan removes nodes or edges, but not both");
  const Graph graph = as_asked(given, plan);
  checked_weights(graph, plan.weights);
  return execute(execution, [&](Run& run) {
    run.phase("measuring");
    require_distinct_nodes(graph, plan.nodes, run);
    if (plan.edges.empty()) return measure(graph, nullptr, plan.nodes, run);
    const Links links(graph, run);
    return measure(graph, &links, links.numbers(plan.edges), run);
  });
}

}  // namespace detail

inline PlanEvaluation evaluate_plan(const Graph& graph, const Plan& plan,
                                    const Execution& execution = {}) {
  using namespace detail;
  return measured(graph, plan, execution,
                  [&](const Graph& own, const Links* links, const Nodes& removed, Run& run) {
                    return trace(plan.strong ? own : own.undirected(), links, removed, plan.weights,
                                 run);
                  });
}

/// The pairs still joined by a path of at most `hops` edges.
inline double pairs_within_hops(const Graph& graph, const Plan& plan, NodeId hops,
                                const Execution& execution = {}) {
  if (hops == 0) throw std::invalid_argument("hops must be at least 1");
  return detail::measured(
      graph.undirected(), plan, execution,
      [&](const Graph& own, const detail::Links* links, const auto& removed, auto& run) {
        return detail::weighted_pairs(own, links, removed, plan.weights, hops, run);
      });
}

/// The sum of 1 / distance over the pairs that remain, over all the graph's pairs. It counts nodes,
/// and not their weights.
inline Efficiency efficiency(const Graph& graph, const Plan& plan = {},
                             const Execution& execution = {}) {
  return detail::measured(
      graph.undirected(), plan, execution,
      [&](const Graph& own, const detail::Links* links, const auto& removed, auto& run) {
        const Graph rest = links != nullptr ? links->without(removed, run).graph()
                                            : detail::induced_subgraph(
                                                  own, detail::other_nodes(own, removed), run);
        return detail::efficiency(rest, graph.num_nodes(), run);
      });
}

}  // namespace unknit
