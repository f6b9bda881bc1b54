// Dismantling: remove few nodes, or edges, so that no component is larger than `max_size`, or so
// that sources reach no more.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <utility>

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

inline Nodes dismantling_by_order(const Abilities& method, const Task& task, Weight limit,
                                  bool reinserting) {
  task.run.phase("ranking");
  Nodes nodes = method.order(task, {.max_size = limit});
  task.run.phase("taking a prefix");
  Components components = task.without(nodes);
  if (components.largest() > limit) {
    nodes = continued(task, std::move(nodes));
    components = task.without(nodes);
  }
  std::optional<Nodes> spared;
  if (method.spares_small_components) {
    if (!reinserting)
      return without_small_components(std::move(components), nodes, limit, task.run);
    spared = without_small_components(components, nodes, limit, task.run);
  }
  take_prefix(components, nodes, limit, task.run);
  if (!reinserting) return nodes;
  // Reinsertion nearly always does better from the whole prefix, which leaves it more choice.
  reinsertion_phase(nodes, components, limit, task.run, task.costs);
  if (!spared || task.costs.total(nodes) <= task.costs.total(*spared)) return nodes;
  components = task.without(*spared);
  shrink(*spared, components, limit, task.run, task.costs);
  return std::move(*spared);
}

inline Nodes dismantling_strongly(const Abilities& method, const Task& task, Weight limit,
                                  bool reinserting) {
  const Goal goal{.max_size = limit};
  Nodes order = task.links != nullptr ? edge_order_of(method, task, goal)
                : method.order        ? order_of(method, task, goal)
                                      : quick_strong_order(task, limit);
  task.run.phase("taking a prefix");
  const std::vector<double> curve = strong_trace(task, order).curve;
  order = prefix_within(std::move(order), curve, limit);
  if (!reinserting) return order;
  task.run.phase("reinserting");
  Pace pace({std::max(100 * pass_work(task.graph), 1e9)}, task.run);  // each may take a search
  return by_nodes(task,
                  [&](const Task& same) { return without_needless(same, order, limit, pace); });
}

inline Nodes find_dismantling(const Task& task, const Options& options, Weight limit) {
  const Abilities& method = options.method._abilities();
  const bool reinserting = options.reinsert.value_or(method.reinserts);
  if (limit >= task.total_weight()) {
    task.run.prove();
    return {};
  }
  if (task.graph.directed()) {
    require_feasible_strongly(task, options.remove, limit);
    if (limit == 0 && task.weights.values.empty()) {  // equal weights, each above the limit
      task.run.prove();
      return all_nodes(task.graph);
    }
    return method.dismantle ? method.dismantle(task, limit)
                            : dismantling_strongly(method, task, limit, reinserting);
  }
  if (task.links != nullptr) return dismantling_edges(method, task, limit, reinserting);
  require_feasible(task, options, 0, limit);
  if (method.dismantle) return method.dismantle(task, limit);
  if (!method.empty_core) return dismantling_by_order(method, task, limit, reinserting);
  task.run.phase("decycling");
  Core core(task.graph, 2, task.run);
  method.empty_core(task, core);
  if (core.empty()) core.forget_degrees();
  return dismantle_from_forest(core, limit, reinserting, task.run, task.costs);
}

/// For each node, one node of those that what is protected holds it to.
inline Nodes held_together(const Graph& graph, const Options& options) {
  Nodes groups = all_nodes(graph);
  const auto hold = [&](NodeId u, NodeId v) { groups[root_of(groups, u)] = root_of(groups, v); };
  const auto is_node = [&](NodeId v) { return v < groups.size(); };  // others are refused later
  for (const auto [u, v] : options.protected_edges) {
    if (is_node(u) && is_node(v)) hold(u, v);
  }
  const Nodes kept = distinct(options.protected_nodes);
  for (const NodeId u : kept) {
    for (const NodeId v : is_node(u) ? graph.neighbors(u) : std::span<const NodeId>()) {
      if (std::ranges::binary_search(kept, v)) hold(u, v);
    }
  }
  for (NodeId v = 0; v < groups.size(); ++v) groups[v] = root_of(groups, v);
  return groups;
}

/// Rounded weights shut out a component that is just at the limit. So the true ones judge the whole
/// graph, a start, and on a tiny graph every set.
inline Nodes dismantling_by_rounded(const Task& task, const Options& options,
                                    const WholeWeights& weights) {
  Run unwatched({.threads = 1});
  const auto is_enough = [&](const Nodes& removed) {
    return weights.fits(
        trace(task.graph, task.links, removed, options.weights, unwatched).curve.back());
  };
  if (is_enough({})) {
    task.run.prove();
    return {};
  }
  const bool may_keep_start = task.start != nullptr && is_enough(*task.start);
  Nodes best = find_dismantling(task, options, weights.limit());
  const auto offer = [&](const Nodes& other) {
    if (task.costs.total(other) < task.costs.total(best)) best = other;
  };
  if (may_keep_start) offer(*task.start);
  if (!TinyGraph::suits(task)) return best;
  const TinyGraph tiny(task);
  const auto fits = [&](unsigned kept) {
    return weights.fits(tiny.largest_by(options.weights, kept));
  };
  if (const Nodes cheapest = tiny.cheapest(fits); is_enough(cheapest)) offer(cheapest);
  return best;
}

/// The limit is in the supply's units.
inline Nodes find_cut_down(const Task& task, const Options& options, double limit) {
  const Abilities& method = options.method._abilities();
  const Nodes all = around_sources(task);
  if (supplied.damage(task, all) > limit) {
    Nodes held = all_nodes(task.graph);
    with_feeding(task, all, [&](auto& feeding) {
      std::erase_if(held, [&](NodeId v) {
        return !feeding.contains(v) || task.supply->weights[v] == 0 ||
               feeding.load(feeding.component(v)).sources == 0;
      });
    });
    throw Infeasible(std::move(held), options.remove);
  }
  if (supplied.damage(task, {}) <= limit) {
    task.run.prove();
    return {};
  }
  if (method.cut_down) return method.cut_down(task, limit);
  Nodes order = order_of_removable(method, task, max_nodes);
  const std::vector<double> curve = supplied.curve(task, order);
  order.resize(static_cast<std::size_t>(
      std::ranges::count_if(curve, [&](double left) { return left > limit; })));
  return options.reinsert.value_or(method.reinserts) ? needed(task, std::move(order), limit)
                                                     : order;
}

inline Result cut_down(const Graph& graph, Amount max_size, const Options& options) {
  const Abilities& method = options.method._abilities();
  require_option(options.supply.empty(), "dismantle takes sources, but not supply");
  require_service(method.cut_down || method.order, options.method, "dismantle with sources");
  const std::optional<Supply> supply = supply_of(graph, options);
  const double size = options.weights.empty()
                          ? static_cast<double>(max_size._of(graph.num_nodes()))
                          : max_size._of_weight(checked_weights(graph, options.weights));
  return solve(graph, options, {graph, {}, false}, supply, [&](const Task& task) {
    const double units = size * task.supply->scale * slip;
    return find_cut_down(task, options, task.supply->is_whole ? std::floor(units) : units);
  });
}

}  // namespace detail

inline Result dismantle(const Graph& given, Amount max_size = 0.01, const Options& options = {}) {
  const Graph graph = detail::as_asked(given, options);
  if (detail::has_supply(options)) return detail::cut_down(graph, max_size, options);
  const double size = options.weights.empty()
                          ? detail::size_limit(max_size, graph.num_nodes())
                          : detail::weight_limit(max_size, graph, options.weights);
  detail::require_service(detail::serves_dismantle(options.method), options.method, "dismantle");
  detail::WholeWeights weights(graph, options.weights, false, size);
  if (!weights.is_exact()) weights.keep_within_limit(detail::held_together(graph, options));
  return detail::solve(graph, options, weights, {}, [&](const detail::Task& task) {
    return weights.is_exact() ? detail::find_dismantling(task, options, weights.limit())
                              : detail::dismantling_by_rounded(task, options, weights);
  });
}

}  // namespace unknit
