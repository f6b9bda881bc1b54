// Where many arcs run both ways, as streets do, the cuts that ignore direction are good strong
// ones, and the searches for those are the more thorough.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "unknit/methods/instance.hpp"
#include "unknit/search/scheduling/effort.hpp"
#include "unknit/support/roots.hpp"

namespace unknit::detail {

/// The arcs of the edges in this order that run one way, by a line-up of the nodes in which every
/// component stays together.
inline Nodes one_way_of(const Task& task, const Links& edges, const Nodes& order) {
  const NodeId n = task.graph.num_nodes();
  Nodes roots = all_but(n, {});  // each is the first of its line
  Nodes lasts = roots;
  Nodes nexts(n, no_node);
  Nodes joining = all_but(edges.size(), order);
  joining.insert(joining.end(), order.rbegin(), order.rend());
  for (const NodeId e : joining) {
    const auto [u, v] = std::pair(root_of(roots, edges[e].u), root_of(roots, edges[e].v));
    if (u == v) continue;
    nexts[std::exchange(lasts[u], lasts[v])] = v;
    roots[v] = u;
  }
  Nodes places(n);
  for (NodeId first = 0, place = 0; first < n; ++first) {
    for (NodeId v = roots[first] == first ? first : no_node; v != no_node; v = nexts[v])
      places[v] = place++;
  }
  Nodes arcs;
  for (const NodeId e : order) {
    const auto [u, v] = edges[e];
    const NodeId arc = task.links->find(places[u] < places[v] ? Edge{v, u} : Edge{u, v});
    if (arc != no_node) arcs.push_back(arc);
  }
  return arcs;
}

/// Calls `offer(answer)` with what `solve(task)` finds without directions, if that is promising and
/// there is time.
template <class Solve, class Offer>
void offer_weak_answer(const Task& task, Solve solve, Offer offer) {
  constexpr double least_paired = 1.25;  // arcs an edge
  const Graph& graph = task.graph;
  if (static_cast<double>(graph.num_arcs()) <
          least_paired * static_cast<double>(graph.num_edges()) ||
      work_in_time(task) < 4 * default_work(graph, true))
    return;
  const auto own = [](std::span<const Weight> values) {
    return std::vector(values.begin(), values.end());
  };
  Instance weak{graph.undirected(), task.costs, own(task.weights.values), own(task.weights.selves)};
  if (task.links != nullptr) {
    const Links& edges = weak.links.emplace(weak.graph, task.run);
    std::vector<double> costs(edges.size());  // what one direction costs on average
    for (NodeId arc = 0; arc < task.links->size(); ++arc) {
      if (const NodeId e = edges.find((*task.links)[arc]); e != no_node)
        costs[e] += task.costs(arc) / 2;
    }
    weak.costs = Costs(std::move(costs));
  }
  const Nodes found =
      task.run.inner_call([&] { return solve(weak.task(task.run, task.seed)); }).answer;
  offer(weak.links ? one_way_of(task, *weak.links, found) : found);
}

}  // namespace unknit::detail
