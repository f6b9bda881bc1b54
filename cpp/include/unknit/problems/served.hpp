// The evaluator for plans with sources or a supply.
#pragma once

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <vector>

#include "unknit/measures/plan.hpp"
#include "unknit/methods/losses.hpp"

namespace unknit {

struct Served {
  std::vector<double> reached;  ///< The weight that is served after 0, 1, ... removals.
  double cut_off = 0;           ///< The first of those less the last.
  /// For each node, the share of its component that is served in the end; 0 if it is removed.
  std::vector<double> shares;
};

namespace detail {

inline std::vector<double> served_shares(const Task& task, std::span<const NodeId> removed) {
  std::vector<double> shares(task.graph.num_nodes());
  if (task.supply->limits_hops()) {
    by_nodes(task, [&](const Task& same) {
      const Nearness nearness(same.graph, *same.supply, removed, task.run);
      const NodeId first = same.graph.num_nodes() - task.graph.num_nodes();
      for (NodeId v = 0; v < shares.size(); ++v) shares[v] = nearness.is_near(first + v) ? 1 : 0;
    });
    return shares;
  }
  with_feeding(task, removed, [&](auto& feeding) {
    for (NodeId v = 0; v < shares.size(); ++v) {
      if (!feeding.contains(v)) continue;
      const Load& load = feeding.load(feeding.component(v));
      const double capacity = load.sources > 0 ? infinity : load.capacity.value();
      shares[v] = capacity > 0 ? std::min(capacity / load.weight.value(), 1.0) : 0;
    }
  });
  return shares;
}

inline Served served(const Graph& graph, const Links* links, const Supply& supply,
                     std::span<const NodeId> removed, Run& run) {
  if (links == nullptr &&
      std::ranges::any_of(removed, [&](NodeId v) { return supply.is_source(v); }))
    throw std::invalid_argument("a source cannot be removed; give capacities as supply");
  const Task task{graph, run, 0, unit_costs, {}, nullptr, false, links, &supply};
  const std::vector<Spent> curve = reached_curve(task, removed);
  Served result{{}, (curve[0] - curve.back()).value() / supply.scale, served_shares(task, removed)};
  for (const Spent& left : curve) result.reached.push_back(left.value() / supply.scale);
  return result;
}

}  // namespace detail

/// With `hops`, a source serves only the nodes within so many edges.
inline Served served(const Graph& graph, const Plan& plan, std::optional<NodeId> hops = {},
                     const Execution& execution = {}) {
  using namespace detail;
  if (hops == 0U) throw std::invalid_argument("hops must be at least 1");
  const Supply supply(graph, plan.weights, plan.sources, plan.supply, hops);
  return measured(graph, plan, execution,
                  [&](const Graph& own, const Links* links, const Nodes& removed, Run& run) {
                    return served(own, links, supply, removed, run);
                  });
}

}  // namespace unknit
