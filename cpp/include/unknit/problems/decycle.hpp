// Decycling: remove few nodes, or edges, so that the k-core is empty. For k = 2 a forest remains.
#pragma once

#include <stdexcept>

#include "unknit/problems/by_edges.hpp"

namespace unknit {
namespace detail {

inline bool serves_decycle(const Method& method) {
  return method._abilities().decycle || method._abilities().empty_core;
}

}  // namespace detail

inline Result decycle(const Graph& graph, NodeId k = 2, const Options& options = {}) {
  if (k < 1) throw std::invalid_argument("k must be at least 1");
  detail::require_service(detail::serves_decycle(options.method), options.method, "decycle");
  detail::require_service(k == 2 || !options.method._abilities().only_two_core, options.method,
                          "any k but 2");
  detail::require_option(options.weights.empty(), "weights do not apply to decycling");
  detail::require_option(!detail::has_supply(options), "a supply does not apply to decycling");
  detail::require_option(k <= 2 || options.remove == Remove::nodes,
                         "to remove edges, k must be 1 or 2");
  return detail::solve(graph, options, {graph, {}, false}, {}, [&](const detail::Task& task) {
    if (task.links != nullptr) return detail::outside_dearest_forest(task, k);
    detail::require_feasible(task, options, k, 0);
    if (const auto& search = options.method._abilities().decycle) return search(task, k);
    task.run.phase("decycling");
    detail::Core core(graph, k, task.run);
    options.method._abilities().empty_core(task, core);
    return core.removed();
  });
}

}  // namespace unknit
