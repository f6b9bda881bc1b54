// Dismantling: remove few nodes so that no component is larger than `max_size`.
#pragma once

#include <algorithm>
#include <cstdint>
#include <stdexcept>

#include "unknit/problems/solve.hpp"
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

}  // namespace detail

inline Result dismantle(const Graph& graph, Amount max_size = 0.01, const Options& options = {}) {
  const NodeId limit = detail::size_limit(max_size, graph.num_nodes());
  detail::require_service(detail::serves_dismantle(options.method), options.method, "dismantle");
  const detail::Abilities& method = options.method._abilities();
  const bool reinserting = options.reinsert.value_or(method.reinserts);
  return detail::solve(graph, options, [&](const detail::Task& task) {
    if (limit >= graph.num_nodes()) {
      task.run.prove();
      return detail::Nodes();
    }
    detail::require_feasible(task, options, 0, limit);
    if (method.dismantle) return method.dismantle(task, limit);
    if (!method.empty_core) {
      detail::Nodes order = detail::order_of(method, task, {.max_size = limit});
      return detail::dismantle_from_order(graph, std::move(order), limit, reinserting, task.run);
    }
    task.run.phase("decycling");
    detail::Core core(graph, 2, task.run);
    method.empty_core(task, core);
    return detail::dismantle_from_forest(core, limit, reinserting, task.run, task.costs);
  });
}

}  // namespace unknit
