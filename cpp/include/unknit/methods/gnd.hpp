// Generalized network dismantling (Ren, Gleinig, Helbing and Antulov-Fantulin, 2019). An edge
// weighs the costs of its two ends, less 1. The largest component is split by the signs of the
// second eigenvector of that Laplacian, and a cover of the edges between the sides is removed:
// within twice the cheapest, by local ratios (Bar-Yehuda and Even, 1981). GNDR ends with
// reinsertion.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "unknit/measures/fiedler.hpp"
#include "unknit/methods/method.hpp"

namespace unknit {
namespace detail {

/// Of a connected graph. None if every node is protected.
inline Nodes spectral_cover(const Task& task, bool by_degree, NodeId steps) {
  const Graph& graph = task.graph;
  const NodeId n = graph.num_nodes();
  Vector prices(n);
  double cheapest = 1;
  double dearest = 1;
  for (NodeId v = 0; v < n; ++v) {
    prices[v] = task.costs.protects(v) || !by_degree ? task.costs(v) : graph.degree(v);
    if (prices[v] > 0) cheapest = std::min(cheapest, prices[v]);
    if (prices[v] < infinity) dearest = std::max(dearest, prices[v]);
  }
  // Costs below 1 are scaled up, or an edge could weigh less than nothing.
  Vector halves(n);
  for (NodeId v = 0; v < n; ++v)
    halves[v] = std::clamp(std::min(prices[v], dearest) / cheapest, 1.0, 1e12) - 0.5;
  Random random(task.seed);
  const Vector sides = fiedler_vector(graph, halves, steps, random, task.run);
  Nodes cover;
  std::vector<bool> taken(n);
  for (NodeId u = 0; u < n; ++u) {
    for (const NodeId v : graph.neighbors(u)) {
      const double paid = std::min(prices[u], prices[v]);
      if (v < u || (sides[u] < 0) == (sides[v] < 0) || taken[u] || taken[v] || paid == infinity)
        continue;
      taken[cover.emplace_back(prices[u] <= prices[v] ? u : v)] = true;
      prices[u] -= paid;
      prices[v] -= paid;
    }
  }
  const auto worth = [&](NodeId v) { return task.costs.per_cost(graph.degree(v) + 1, v); };
  const NodeId hub = std::ranges::max(all_nodes(graph), {}, worth);
  if (cover.empty() && !task.costs.protects(hub)) cover.push_back(hub);
  return cover;
}

inline Nodes gnd_order(const Task& task, const Goal& goal, bool by_degree, NodeId steps) {
  const auto is_smaller = [](const Nodes& a, const Nodes& b) {
    return std::pair(a.size(), b[0]) < std::pair(b.size(), a[0]);
  };
  std::vector<Nodes> waiting;
  const auto split = [&](const Graph& graph, const Nodes& removed, const Nodes& names) {
    Ball ball(graph);
    for (const NodeId v : removed) ball.block(v);
    for_each_component(graph, ball, task.run, [&](std::span<const NodeId> members) {
      if (members.size() <= std::max(goal.max_size, 1U)) return;
      Nodes nodes = distinct({members.begin(), members.end()});
      for (NodeId& v : nodes) v = names[v];
      waiting.push_back(std::move(nodes));
      std::ranges::push_heap(waiting, is_smaller);
    });
  };
  split(task.graph, {}, all_nodes(task.graph));
  Nodes order;
  while (!waiting.empty() && order.size() < goal.count && !task.run.out_of_time()) {
    std::ranges::pop_heap(waiting, is_smaller);
    const Nodes nodes = std::move(waiting.back());
    waiting.pop_back();
    task.run.advance(task.graph.num_nodes() - nodes.size(), task.graph.num_nodes());
    const Graph part = induced_subgraph(task.graph, nodes, task.run);
    const Costs costs = task.costs.restricted(nodes);
    const Nodes cover =
        spectral_cover({part, task.run, mix(task.seed) + order.size(), costs}, by_degree, steps);
    for (const NodeId v : cover) order.push_back(nodes[v]);
    if (!cover.empty()) split(part, cover, nodes);
  }
  return order;
}

inline Method gnd_method(const char* name, bool reinserts, bool by_degree, NodeId steps) {
  require_option(steps >= 1, "steps must be at least 1");
  return Method({.name = name,
                 .reinserts = reinserts,
                 .takes_costs = true,
                 .order = [by_degree, steps](const Task& task, const Goal& goal) {
                   return gnd_order(task, goal, by_degree, steps);
                 }});
}

}  // namespace detail

struct GND {
  /// Plan with each node's degree in what is left, as the paper does, in the place of its cost.
  bool current_degree = false;
  /// The most for one eigenvector. Its signs have long settled by the default.
  NodeId steps = 3000;
  operator Method() const { return detail::gnd_method("gnd", false, current_degree, steps); }
};

struct GNDR {
  bool current_degree = false;
  NodeId steps = GND{}.steps;
  operator Method() const { return detail::gnd_method("gndr", true, current_degree, steps); }
};

}  // namespace unknit
