// Dismantling: remove few nodes, or edges, so that no component is larger than `max_size`.
#pragma once

#include <algorithm>
#include <cstdint>
#include <stdexcept>

#include "unknit/problems/by_edges.hpp"
#include "unknit/steps/dismantle_from.hpp"
#include "unknit/support/amount.hpp"

namespace unknit {
namespace detail {

inline bool serves_dismantle(const Method& method) {
  return method._abilities().dismantle || method._abilities().empty_core ||
         method._abilities().order;
}

inline NodeId size_limit(Amount max_size, NodeId num_nodes) {
  const std::uint64_t size = max_size._of(num_nodes);
  if (size == 0 && !max_size._is_share())
    throw std::invalid_argument("max_size must be at least 1");
  return static_cast<NodeId>(std::clamp<std::uint64_t>(size, 1, max_nodes));
}

/// In the units of the weights.
inline double weight_limit(Amount max_size, const Graph& graph, std::span<const double> weights) {
  const double size = max_size._of_weight(checked_weights(graph, weights));
  require_option(size > 0 || max_size._is_share(), "max_size must be above 0");
  return size;
}

inline Nodes dismantling_edges(const Abilities& method, const Task& task, Weight limit,
                               bool reinserting) {
  require_feasible_cut(task, limit);
  if (method.dismantle) return method.dismantle(task, limit);
  Nodes edges = edge_prefix(task, edge_order_of(method, task, {.max_size = limit}), limit);
  return reinserting ? rejoined(task, std::move(edges), limit) : edges;
}

}  // namespace detail

inline Result dismantle(const Graph& graph, Amount max_size = 0.01, const Options& options = {}) {
  detail::WholeWeights weights(graph, options.weights, false);
  const NodeId limit = options.weights.empty()
                           ? detail::size_limit(max_size, graph.num_nodes())
                           : weights.limit(detail::weight_limit(max_size, graph, options.weights));
  detail::require_service(detail::serves_dismantle(options.method), options.method, "dismantle");
  const detail::Abilities& method = options.method._abilities();
  const bool reinserting = options.reinsert.value_or(method.reinserts);
  return detail::solve(graph, options, weights, [&](const detail::Task& task) {
    if (limit >= task.total_weight()) {
      task.run.prove();
      return detail::Nodes();
    }
    if (task.links != nullptr) return detail::dismantling_edges(method, task, limit, reinserting);
    detail::require_feasible(task, options, 0, limit);
    if (method.dismantle) return method.dismantle(task, limit);
    if (!method.empty_core) {
      detail::Nodes order = detail::order_of(method, task, {.max_size = limit});
      return detail::dismantle_from_order(graph, std::move(order), limit, reinserting, task.run,
                                          task.costs);
    }
    task.run.phase("decycling");
    detail::Core core(graph, 2, task.run);
    method.empty_core(task, core);
    return detail::dismantle_from_forest(core, limit, reinserting, task.run, task.costs);
  });
}

}  // namespace unknit
