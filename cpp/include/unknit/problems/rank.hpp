// Attack ranking: order all nodes, or edges, so that the largest component shrinks fastest. The
// objective is the robustness R, the mean share of the largest component as they are removed. With
// sources, it is that of the weight that they reach.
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
inline Nodes reinserted_order(const Task& task, Nodes order) {
  const Graph& graph = task.graph;
  Run& run = task.run;
  const Run::Subtask quiet(run);
  const NodeId size = std::max(size_limit(0.01, graph.num_nodes()), least_max_size(task.as_step()));
  if (task.links != nullptr) {
    Nodes front = evenest_cuts_first(task, rejoined(task, edge_prefix(task, order, size), size));
    const Nodes rest = task.links->others(front);
    std::ranges::copy_if(order, std::back_inserter(front),
                         [&](NodeId e) { return std::ranges::binary_search(rest, e); });
    return front;
  }
  Nodes front = dismantle_from_order(graph, order, size, true, run, task.costs);
  const Components rest(graph, front, run);
  std::erase_if(order, [&](NodeId v) { return !rest.contains(v); });
  front = most_central_first(graph, std::move(front), run);
  front.insert(front.end(), order.begin(), order.end());
  return front;
}

}  // namespace detail

inline Result rank(const Graph& given, const Options& options = {}) {
  const Graph graph = detail::as_asked(given, options);
  detail::require_service(detail::serves_rank(options.method), options.method, "rank");
  detail::require_option(options.supply.empty(), "rank takes sources, but not supply");
  detail::require_plain_call(options);
  detail::require_option(
      !(options.sources || options.strong) || options.reinsert != true ||
          options.method._abilities().rank,
      "reinsertion does not serve a ranking with sources, or by strong components");
  const auto find = [&](const detail::Task& task) {
    if (const auto& search = options.method._abilities().rank) return search(task);
    if (task.supply != nullptr)
      return order_of_removable(options.method._abilities(), task, max_nodes);
    const auto order_of = task.links != nullptr ? detail::edge_order_of : detail::order_of;
    detail::Nodes order = order_of(options.method._abilities(), task, {});
    return options.reinsert == true ? detail::reinserted_order(task, std::move(order)) : order;
  };
  const auto robustness = [&](const detail::Nodes& order, const detail::Task& task) {
    if (task.supply != nullptr)
      return mean_share(detail::supplied.curve(task, order), order, task.costs, task.supply->total);
    if (options.weights.empty() && !options.strong) return detail::robustness_of(task, order);
    const auto curve = detail::trace(graph, task.links, order, options.weights, task.run).curve;
    return detail::mean_share(curve, order, task.costs,
                              detail::checked_weights(graph, options.weights));
  };
  return detail::solve(graph, options, {graph, detail::size_weights(options), true}, 1,
                       detail::supply_of(graph, options), find, robustness);
}

/// Each node's score under a centrality. An adaptive one gives its scores on the whole graph.
/// With `strong`, it follows the arcs.
inline std::vector<double> centrality(const Graph& given, const Method& method,
                                      std::uint64_t seed = 0, const Execution& execution = {},
                                      bool strong = false) {
  const Graph graph = detail::as_asked(given, Plan{.strong = strong});
  detail::require_service(!strong || method._abilities().parts_strongly, method,
                          "strong components");
  detail::require_option(bool{method._abilities().scores}, "the method is not a centrality");
  return detail::execute(execution, [&](detail::Run& run) {
    run.phase("scoring");
    return method._abilities().scores({graph, run, seed});
  });
}

/// The same, where a pair counts the product of its two weights. `Impact` serves that.
inline std::vector<double> weighted_centrality(const Graph& graph, const Method& method,
                                               std::span<const double> weights,
                                               const Execution& execution = {}) {
  const auto& scores = method._abilities().weighted_scores;
  if (!scores)
    throw std::invalid_argument("method '" + method.name() +
                                "' does not serve weights; 'impact' does");
  detail::checked_weights(graph, weights);
  return detail::execute(execution, [&](detail::Run& run) {
    run.phase("scoring");
    return scores({graph.undirected(), run, 0}, weights);
  });
}

/// What the removal of each node alone would do: the pairs that it parts, or with sources or a
/// supply the weight that it cuts off, or with a transmission the fall of the outbreak. With
/// `options.remove`, that of each of `edges(graph)`.
inline std::vector<double> impacts(const Graph& given, const Options& options = {}) {
  detail::require_option(!options.strong, "impacts does not serve strong components");
  const Graph graph = detail::as_asked(given, options);
  detail::checked_weights(graph, options.weights);
  const auto supply = detail::supply_of(graph, options);
  return detail::execute({options.threads, options.hook}, [&](detail::Run& run) {
    run.phase("scoring");
    const detail::Setting setting(graph, options, supply ? &*supply : nullptr, run);
    return detail::impacts(setting.task(run, {}), options.weights);
  });
}

}  // namespace unknit
