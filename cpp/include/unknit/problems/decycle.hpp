// Decycling: remove few nodes, or edges, so that the k-core is empty. For k = 2 a forest remains,
// or of a directed graph, one without a directed cycle.
#pragma once

#include <stdexcept>

#include "unknit/problems/by_edges.hpp"

namespace unknit {
namespace detail {

inline bool serves_decycle(const Method& method) {
  return method._abilities().decycle || method._abilities().empty_core;
}

/// Throws if a cycle is protected as a whole.
inline void require_breakable(const Task& task, Remove remove) {
  if (task.costs.are_unit()) return;
  const Remainder held(task.graph, task.links, removable(task));
  const Nodes labels = held.strong_labels(task.run);
  const auto next_on_a_cycle = [&](NodeId v) {
    NodeId next = no_node;
    held.for_heads(v, [&](NodeId w) { next = labels[w] == labels[v] ? w : next; });
    return held.has_loop(v) ? v : next;
  };
  for (NodeId v = 0; v < labels.size(); ++v) {
    if (next_on_a_cycle(v) == no_node) continue;
    std::vector<bool> is_met(labels.size());
    Nodes walk;
    for (; !is_met[v]; v = next_on_a_cycle(v)) is_met[walk.emplace_back(v)] = true;
    throw Infeasible({std::ranges::find(walk, v), walk.end()}, remove);
  }
}

inline Result feedback_set(const Graph& graph, const Options& options) {
  const Abilities& can = options.method._abilities();
  const bool by_arcs = options.remove == Remove::edges;
  const auto& find = by_arcs ? can.feedback_arcs : can.feedback_nodes;
  require_service(bool{find}, options.method,
                  by_arcs ? "directed cycles, by arcs" : "directed cycles");
  return solve(graph, options, {graph, {}, false}, {}, [&](const Task& task) {
    require_breakable(task, options.remove);
    task.run.phase("decycling");
    return find(task);
  });
}

}  // namespace detail

/// A k-core knows no direction, so that counts only for k = 2.
inline Result decycle(const Graph& given, NodeId k = 2, const Options& options = {}) {
  if (k < 1) throw std::invalid_argument("k must be at least 1");
  detail::require_option(options.weights.empty(), "weights do not apply to decycling");
  detail::require_option(!detail::has_supply(options), "a supply does not apply to decycling");
  detail::require_option(!options.strong, "strong does not apply to decycling");
  if (given.directed() && k == 2) return detail::feedback_set(given, options);
  const Graph graph = given.undirected();
  detail::require_service(detail::serves_decycle(options.method), options.method, "decycle");
  detail::require_service(k == 2 || !options.method._abilities().only_two_core, options.method,
                          "any k but 2");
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
