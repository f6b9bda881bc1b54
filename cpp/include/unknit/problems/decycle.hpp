// Decycling: remove few nodes so that the k-core is empty. For k = 2 a forest remains.
#pragma once

#include <stdexcept>

#include "unknit/problems/solve.hpp"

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
  return detail::solve(graph, options, [&](const detail::Task& task) {
    detail::require_feasible(task, options, k, 0);
    if (const auto& search = options.method._abilities().decycle) return search(task, k);
    task.run.phase("decycling");
    detail::Core core(graph, k, task.run);
    options.method._abilities().empty_core(task, core);
    return core.removed();
  });
}

}  // namespace unknit
