// Attack ranking: order all nodes so that the largest component shrinks fastest. The objective is
// the robustness R, the mean share of the nodes in the largest component as they are removed.
#pragma once

#include <vector>

#include "unknit/problems/dismantle.hpp"

namespace unknit {
namespace detail {

inline bool serves_rank(const Method& method) {
  return method._abilities().rank || method._abilities().order;
}

/// Moves to the front what is left of the order's dismantling set, at 1%, after reinsertion. Those
/// nodes are ordered by going on with the reinsertion, backwards.
inline Nodes reinserted_order(const Graph& graph, Nodes order, Run& run) {
  const Run::Subtask quiet(run);
  Nodes front = dismantle_from_order(graph, order, size_limit(0.01, graph.num_nodes()), true, run);
  const Components rest(graph, front, run);
  std::erase_if(order, [&](NodeId v) { return !rest.contains(v); });
  front = most_central_first(graph, std::move(front), run);
  front.insert(front.end(), order.begin(), order.end());
  return front;
}

}  // namespace detail

inline Result rank(const Graph& graph, const Options& options = {}) {
  detail::require_service(detail::serves_rank(options.method), options.method, "rank");
  const auto find = [&](const detail::Task& task) {
    if (const auto& search = options.method._abilities().rank) return search(task);
    detail::Nodes order = detail::order_of(options.method._abilities(), task, {});
    return options.reinsert == true ? detail::reinserted_order(graph, std::move(order), task.run)
                                    : order;
  };
  return detail::solve(graph, options, find,
                       [&](const detail::Nodes& order, const detail::Task& task) {
                         return detail::robustness(graph, order, task.costs, task.run);
                       });
}

/// Each node's score under a centrality. An adaptive one gives its scores on the whole graph.
inline std::vector<double> centrality(const Graph& graph, const Method& method,
                                      std::uint64_t seed = 0, const Execution& execution = {}) {
  detail::require_option(bool{method._abilities().scores}, "the method is not a centrality");
  return detail::execute(execution, [&](detail::Run& run) {
    run.phase("scoring");
    return method._abilities().scores({graph, run, seed});
  });
}

}  // namespace unknit
