// What removing some nodes does to a graph. It starts from the graph and the list alone, so it
// checks a solver's answer as it would anyone's. The curve comes from putting the nodes back,
// last first.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "unknit/graph/costs.hpp"
#include "unknit/measures/components.hpp"
#include "unknit/measures/core.hpp"
#include "unknit/measures/hops.hpp"
#include "unknit/measures/walk_back.hpp"

namespace unknit {

struct Evaluation {
  NodeId largest_component = 0;
  std::uint64_t connected_pairs = 0;  ///< Unordered pairs still joined by a path.
  std::vector<NodeId> curve;          ///< The largest component after 0, 1, ... removals.
  std::optional<double> robustness;   ///< R, if the nodes are an order of the whole graph.
};

struct PlanEvaluation {
  std::vector<double> curve;           ///< The largest component after 0, 1, ... removals.
  std::vector<double> pairs;           ///< The connected pairs, likewise.
  std::vector<NodeId> num_components;  ///< Likewise. An isolated node is one.
  std::vector<NodeId> on_cycles = {};  ///< With strong components: the nodes on a cycle.
};

namespace detail {

/// The place of the first node that has come before, or that is not below `num_nodes`.
inline std::optional<std::size_t> first_misfit(NodeId num_nodes, std::span<const NodeId> nodes,
                                               Run& run) {
  NodeBits listed(num_nodes, run);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (now_and_then(i)) run.check();
    if (i + lookahead < nodes.size())
      listed.prefetch_bit(std::min(nodes[i + lookahead], num_nodes));
    if (nodes[i] >= num_nodes || listed[nodes[i]]) return i;
    listed.add_if(true, nodes[i]);
  }
  return {};
}

inline void require_distinct_nodes(const Graph& graph, std::span<const NodeId> nodes, Run& run) {
  const auto place = first_misfit(graph.num_nodes(), nodes, run);
  if (!place) return;
  const NodeId v = nodes[*place];
  throw std::invalid_argument(
      "node " + std::to_string(v) +
      (v < graph.num_nodes() ? " is listed twice" : " is not in the graph"));
}

/// R: the mean share of the largest component over an order, each removal weighted by its cost.
template <class Curve>
double mean_share(const Curve& curve, std::span<const NodeId> order, const Costs& costs,
                  double total_weight) {
  const double whole = costs.total(order) * total_weight;
  Spent area;
  for (std::size_t i = 0; i < order.size(); ++i) area += costs(order[i]) * curve[i + 1];
  return whole > 0 ? area.value() / whole : 0;
}

inline Evaluation evaluate(const Graph& graph, std::span<const NodeId> nodes, Run& run) {
  Evaluation result;
  result.curve.resize(nodes.size() + 1);
  walk_back(graph, nullptr, nodes, run, [&](std::size_t step, const Components& left) {
    result.curve[step] = left.largest();
    if (step == nodes.size()) result.connected_pairs = left.connected_pairs();
  });
  result.largest_component = result.curve.back();
  if (nodes.size() == graph.num_nodes())
    result.robustness = mean_share(result.curve, nodes, unit_costs, graph.num_nodes());
  return result;
}

inline double robustness(const Graph& graph, const Links* links, std::span<const NodeId> order,
                         const Costs& costs, Run& run, Weights weights = {}) {
  Buffer<Weight> curve(order.size() + 1);
  const auto note = [&](std::size_t step, const Components& left) { curve[step] = left.largest(); };
  walk_back(graph, links, order, run, note, weights);
  return mean_share(curve, order, costs, weights.total(graph.num_nodes()));
}

inline std::uint64_t connected_pairs(const Graph& graph, std::span<const NodeId> nodes,
                                     std::optional<NodeId> hops, Run& run) {
  if (hops && *hops < graph.num_nodes()) return pairs_within(graph, nodes, *hops, run);
  return Components(graph, nodes, run).connected_pairs();
}

/// The connected pairs after 0, 1, ... removals.
inline std::vector<double> pairs_curve(const Graph& graph, const Links* links,
                                       std::span<const NodeId> order, Run& run,
                                       Weights weights = {}) {
  std::vector<double> curve(order.size() + 1);
  const auto note = [&](std::size_t step, const Components& left) {
    curve[step] = static_cast<double>(left.connected_pairs());
  };
  walk_back(graph, links, order, run, note, weights);
  return curve;
}

/// The size of the 2-core after 0, 1, ... removals.
inline std::vector<std::uint64_t> two_core_curve(const Graph& graph, std::span<const NodeId> nodes,
                                                 Run& run) {
  Core core(graph, 2, run);
  std::vector<std::uint64_t> curve{core.size()};
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (now_and_then(i)) run.check();
    core.prefetch_removal(nodes, i);
    if (core.contains(nodes[i])) core.remove(nodes[i]);
    curve.push_back(core.size());
  }
  return curve;
}

}  // namespace detail

/// The effect of removing `nodes`, in that order.
inline Evaluation evaluate(const Graph& graph, std::span<const NodeId> nodes,
                           const Execution& execution = {}) {
  return detail::execute(execution, [&](detail::Run& run) {
    run.phase("measuring");
    detail::require_distinct_nodes(graph, nodes, run);
    return detail::evaluate(graph, nodes, run);
  });
}

/// The unordered pairs still joined once `nodes` are removed: by a path of at most `hops` edges, if
/// that is given.
inline std::uint64_t connected_pairs(const Graph& graph, std::span<const NodeId> nodes,
                                     std::optional<NodeId> hops = {},
                                     const Execution& execution = {}) {
  if (hops == 0U) throw std::invalid_argument("hops must be at least 1");
  return detail::execute(execution, [&](detail::Run& run) {
    run.phase("counting pairs");
    detail::require_distinct_nodes(graph, nodes, run);
    return detail::connected_pairs(graph, nodes, hops, run);
  });
}

/// The number of nodes in the k-core once `nodes` are removed.
inline NodeId core_size(const Graph& graph, std::span<const NodeId> nodes, NodeId k = 2,
                        const Execution& execution = {}) {
  return detail::execute(execution, [&](detail::Run& run) {
    run.phase("measuring the core");
    detail::require_distinct_nodes(graph, nodes, run);
    return detail::Core(graph, k, run, nodes).size();
  });
}

}  // namespace unknit
