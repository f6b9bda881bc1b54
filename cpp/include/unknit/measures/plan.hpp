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
#include "unknit/measures/evaluate.hpp"

namespace unknit {

/// What to remove, in order: nodes or edges, but not both.
struct Plan {
  std::vector<NodeId> nodes = {};
  std::vector<Edge> edges = {};
  std::vector<double> weights = {};                 ///< One a node. Without them, each weighs 1.
  std::optional<std::vector<NodeId>> sources = {};  ///< For `reached`, these or a supply.
  std::vector<double> supply = {};
  std::vector<double> transmission = {};  ///< For `outbreak`: one chance, or one for each edge.
};

struct PlanEvaluation {
  std::vector<double> curve;           ///< The largest component after 0, 1, ... removals.
  std::vector<double> pairs;           ///< The connected pairs, likewise.
  std::vector<NodeId> num_components;  ///< Likewise. An isolated node is one.
};

namespace detail {

/// `removed` are edges if there are `links`, and otherwise nodes.
inline PlanEvaluation trace(const Graph& graph, const Links* links, std::span<const NodeId> removed,
                            std::span<const double> weights, Run& run) {
  Components components =
      links != nullptr ? Components(*links, removed, run) : Components(graph, removed, run);
  const std::size_t points = removed.size() + 1;
  PlanEvaluation result{std::vector<double>(points), std::vector<double>(points), Nodes(points)};
  NodeId count = 0;
  std::vector<Spent> sizes(graph.num_nodes());  // by root
  Spent pairs;
  double largest = 0;
  const auto weight = [&](NodeId v) { return weights.empty() ? 1 : weights[v]; };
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
  if (!hops || *hops >= graph.num_nodes())
    return trace(graph, links, removed, weights, run).pairs.back();
  const Graph rest = links != nullptr ? links->without(removed, run).graph() : graph;
  if (links != nullptr) removed = {};
  if (weights.empty()) return static_cast<double>(pairs_within(rest, removed, *hops, run));
  return weighted_pairs_within(rest, removed, *hops, [&](NodeId v) { return weights[v]; }, run);
}

/// Checks a plan, and returns `measure(links, removed, run)`.
template <class Measure>
auto measured(const Graph& graph, const Plan& plan, const Execution& execution, Measure measure) {
  if (!plan.nodes.empty() && !plan.edges.empty())
    throw std::invalid_argument("a plan removes nodes or edges, but not both");
  checked_weights(graph, plan.weights);
  return execute(execution, [&](Run& run) {
    run.phase("measuring");
    require_distinct_nodes(graph, plan.nodes, run);
    if (plan.edges.empty()) return measure(nullptr, plan.nodes, run);
    const Links links(graph, run);
    return measure(&links, links.numbers(plan.edges), run);
  });
}

}  // namespace detail

inline PlanEvaluation evaluate_plan(const Graph& graph, const Plan& plan,
                                    const Execution& execution = {}) {
  return detail::measured(graph, plan, execution,
                          [&](const detail::Links* links, const auto& removed, detail::Run& run) {
                            return detail::trace(graph, links, removed, plan.weights, run);
                          });
}

/// The pairs still joined by a path of at most `hops` edges.
inline double pairs_within_hops(const Graph& graph, const Plan& plan, NodeId hops,
                                const Execution& execution = {}) {
  if (hops == 0) throw std::invalid_argument("hops must be at least 1");
  return detail::measured(
      graph, plan, execution, [&](const detail::Links* links, const auto& removed, auto& run) {
        return detail::weighted_pairs(graph, links, removed, plan.weights, hops, run);
      });
}

/// The sum of 1 / distance over the pairs that remain, over all the graph's pairs. It counts nodes,
/// and not their weights.
inline Efficiency efficiency(const Graph& graph, const Plan& plan = {},
                             const Execution& execution = {}) {
  return detail::measured(
      graph, plan, execution, [&](const detail::Links* links, const auto& removed, auto& run) {
        const Graph rest = links != nullptr ? links->without(removed, run).graph()
                                            : detail::induced_subgraph(
                                                  graph, detail::other_nodes(graph, removed), run);
        return detail::efficiency(rest, graph.num_nodes(), run);
      });
}

}  // namespace unknit
