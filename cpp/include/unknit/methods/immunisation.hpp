// The rules by which papers choose whom to vaccinate. They weigh an edge by its chance of passing
// an infection on, or without chances by 1.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "unknit/methods/centralities.hpp"

namespace unknit {
namespace detail {

inline double chance_of_arc(const Task& task, EdgeId arc) {
  return task.contagion != nullptr ? task.contagion->chance_of_arc(arc) : 1;
}

inline Vector strengths(const Task& task) {
  return score_each(task, [&](NodeId v) {
    double sum = 0;
    for_entries(task.graph, v, way_out,
                [&](EdgeId arc, NodeId /*w*/) { sum += chance_of_arc(task, arc); });
    return sum;
  });
}

inline Nodes strongest_first(const Task& task, std::size_t count, bool adaptive) {
  const Graph& graph = task.graph;
  Vector sums = strengths(task);
  const auto chance = [&](NodeId e) { return task.contagion ? task.contagion->chances(e) : 1; };
  if (task.links == nullptr) {
    const auto take = [&](NodeId v) {
      for_entries(graph, v, way_in, [&](EdgeId arc, NodeId w) {
        if (adaptive) sums[w] -= chance(task.contagion ? task.contagion->links.into(arc) : 0);
      });
    };
    return highest_in_turn(task, count, [&](NodeId v) { return sums[v]; }, take);
  }
  // Each removal at a hub outdates all its other edges, so they are scored again in batches.
  constexpr std::size_t batches = 32;
  Nodes order;
  Vector scores(task.links->size());
  count = std::min(count, removable(task).size());
  while (order.size() < count) {
    for (NodeId e = 0; e < scores.size(); ++e) {
      const auto [u, v] = (*task.links)[e];
      const double score = task.costs.per_cost(std::max(chance(e) * sums[u] * sums[v], 0.0), e);
      scores[e] = scores[e] < 0 || task.costs.protects(e) ? -1 : score;
    }
    const std::size_t more = std::min(count - order.size(), adaptive ? count / batches + 1 : count);
    for (const NodeId e : highest_first(scores, more, task.seed, task.run)) {
      scores[order.emplace_back(e)] = -1;
      sums[(*task.links)[e].u] -= chance(e);
      if (!graph.directed()) sums[(*task.links)[e].v] -= chance(e);
    }
  }
  return order;
}

inline Nodes shielding_order(const Task& task, const Goal& goal) {
  const Graph& graph = task.graph;
  Vector chances(task.contagion != nullptr ? graph.targets().size() : 0);
  for (EdgeId arc = 0; arc < chances.size(); ++arc) chances[arc] = chance_of_arc(task, arc);
  const Vector u = authority(graph, task.run, chances);
  const double eigenvalue =
      sum_over_nodes(graph, task.run,
                     [&](NodeId v) { return u[v] * neighbor_sum(graph, v, u, chances); }) /
      sum_over_nodes(graph, task.run, [&](NodeId v) { return u[v] * u[v]; });
  Vector shared(u.size());
  const auto score = [&](NodeId v) { return u[v] * (eigenvalue * u[v] - shared[v]); };
  return highest_in_turn(task, goal.count, score, [&](NodeId v) {
    for (EdgeId arc = graph.offsets()[v]; arc < graph.offsets()[v + 1]; ++arc)
      shared[graph.targets()[arc]] += chance_of_arc(task, arc) * u[v];
  });
}

/// Drawing until a new node is named is a race of exponential clocks, whose rates are the chances
/// of being named. So this takes no draw twice.
inline Vector earliness_as_acquaintance(const Task& task) {
  const TieBreak draw(task.seed);
  return score_each(task, [&](NodeId v) {
    double rate = 0;
    for (const NodeId w : task.graph.neighbors(v)) rate += 1.0 / task.graph.degree(w);
    return rate / -std::log((static_cast<double>(mix(draw(v)) >> 12) + 0.5) * 0x1p-52);
  });
}

}  // namespace detail

/// The highest sum of the chances to pass an infection on. An edge's score is its chance times the
/// sums of its ends.
struct Strength {
  bool adaptive = false;
  operator Method() const {
    return Method({.name = "strength",
                   .takes_costs = true,
                   .removes_edges = true,
                   .follows_arcs = true,
                   .order =
                       [*this](const detail::Task& task, const detail::Goal& goal) {
                         return detail::strongest_first(task, goal.count, adaptive);
                       },
                   .scores = detail::strengths});
  }
};

/// The greedy choice by the fall of the leading eigenvalue, to first order (Tong and others, 2010).
struct NetShield {
  operator Method() const {
    return Method({.name = "netshield", .order = detail::shielding_order});
  }
};

/// A random neighbour of a random node, again and again (Cohen, Havlin and ben-Avraham, 2003).
struct Acquaintance {
  operator Method() const {
    return detail::centrality_method("acquaintance", false, 1, detail::earliness_as_acquaintance);
  }
};

}  // namespace unknit
