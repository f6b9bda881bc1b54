// What removing some nodes does to a graph. It starts from the graph and the list alone, so it
// checks a solver's answer as it would anyone's. The curve comes from putting the nodes back,
// last first.
#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "unknit/measures/components.hpp"
#include "unknit/measures/core.hpp"

namespace unknit {

struct Evaluation {
  NodeId largest_component = 0;
  std::uint64_t connected_pairs = 0;  ///< Unordered pairs still joined by a path.
  std::vector<NodeId> curve;          ///< The largest component after 0, 1, ... removals.
  std::optional<double> robustness;   ///< R, if the nodes are an order of the whole graph.
};

namespace detail {

inline void require_distinct_nodes(const Graph& graph, std::span<const NodeId> nodes) {
  std::vector<bool> listed(graph.num_nodes());
  for (const NodeId v : nodes) {
    if (v >= graph.num_nodes() || listed[v]) {
      throw std::invalid_argument(
          "node " + std::to_string(v) +
          (v < graph.num_nodes() ? " is listed twice" : " is not in the graph"));
    }
    listed[v] = true;
  }
}

inline Evaluation evaluate(const Graph& graph, std::span<const NodeId> nodes, Run& run) {
  Components components(graph, nodes, run);
  Evaluation result{components.largest(), components.connected_pairs(), {}, {}};
  result.curve.resize(nodes.size() + 1);
  const Buffer<NodeId> backwards(nodes.rbegin(), nodes.rend());
  std::uint64_t area = 0;
  for (std::size_t i = 0; i < backwards.size(); ++i) {
    if (now_and_then(i)) run.check();
    components.prefetch_around(backwards, i);
    area += result.curve[nodes.size() - i] = components.largest();
    components.restore(backwards[i]);
  }
  result.curve[0] = components.largest();
  if (nodes.size() == graph.num_nodes()) {
    const double n = graph.num_nodes();
    result.robustness = nodes.empty() ? 0 : static_cast<double>(area) / (n * n);
  }
  return result;
}

}  // namespace detail

/// The effect of removing `nodes`, in that order.
inline Evaluation evaluate(const Graph& graph, std::span<const NodeId> nodes,
                           const Execution& execution = {}) {
  return detail::execute(execution, [&](detail::Run& run) {
    run.phase("measuring");
    detail::require_distinct_nodes(graph, nodes);
    return detail::evaluate(graph, nodes, run);
  });
}

/// The number of nodes in the k-core once `nodes` are removed.
inline NodeId core_size(const Graph& graph, std::span<const NodeId> nodes, NodeId k = 2,
                        const Execution& execution = {}) {
  return detail::execute(execution, [&](detail::Run& run) {
    run.phase("measuring the core");
    detail::require_distinct_nodes(graph, nodes);
    return detail::Core(graph, k, run, nodes).size();
  });
}

}  // namespace unknit
