// Cuts along the layers of breadth-first searches. On chains and lattices these settle into a
// pattern with next to no flaw, which neither the hierarchy nor annealing reaches: each part of a
// chain is full, and a lattice's walls run along its diagonals.
#pragma once

#include <algorithm>
#include <bit>
#include <deque>
#include <utility>
#include <vector>

#include "unknit/search/starting/greedy_starts.hpp"

namespace unknit::detail {

/// Whether the graph is far longer than a small world is.
inline bool is_deep(const Task& task) {
  const Graph& graph = task.graph;
  if (graph.num_edges() == 0) return false;
  Ball ball(graph);
  const auto nodes = ball.search(graph.targets()[graph.num_edges()], any_distance, &task.run);
  return !ball.layer(static_cast<NodeId>(3 * std::bit_width(nodes.size()) / 2)).empty();
}

/// Adds to `walls` by carving one part after another, each next to the last. A part grows breadth
/// first up to the size, and is cut back to where its border was cheapest for its weight.
inline Nodes carved(const Task& task, Nodes walls, NodeId first, Weight max_size) {
  const Graph& graph = task.graph;
  std::vector<bool> is_taken(graph.num_nodes());
  for (const NodeId v : walls) is_taken[v] = true;
  Nodes seeds{first};
  Nodes grown;
  std::deque<NodeId> border;
  // Grows by `count` nodes, or as far as it can, and returns the count that is best.
  const auto grow = [&](NodeId seed, std::size_t count) {
    std::pair<double, std::size_t> best(infinity, 0);
    double cost = 0;
    double weight = 0;
    const auto reach = [&](NodeId v) {
      is_taken[v] = true;
      task.costs.protects(v) ? border.push_front(v) : border.push_back(v);
      cost += task.costs.protects(v) ? 0 : task.costs(v);
    };
    grown.clear();
    border.clear();
    for (reach(seed); !border.empty() && grown.size() < count;) {
      task.run.check();
      const NodeId v = border.front();
      if ((weight += task.weights(v)) > max_size) break;
      border.pop_front();
      cost -= task.costs.protects(grown.emplace_back(v)) ? 0 : task.costs(v);
      for (const NodeId w : graph.neighbors(v)) {
        if (!is_taken[w]) reach(w);
      }
      // A small part would leave most of this search to be done again.
      const double rate = border.empty() ? 0 : 3 * weight < max_size ? 1e300 : cost / weight;
      if (rate <= best.first && (border.empty() || !task.costs.protects(border.front())))
        best = {rate, grown.size()};
    }
    return best.second;
  };
  for (NodeId other = 0, at = 0; other < graph.num_nodes();) {
    const NodeId seed = at < seeds.size() ? seeds[at++] : other++;
    if (is_taken[seed]) continue;
    if (const std::size_t count = grow(seed, max_nodes); count < grown.size()) {
      for (const NodeId v : grown) is_taken[v] = false;
      for (const NodeId v : border) is_taken[v] = false;
      grow(seed, count);
    }
    for (const NodeId v : border) {
      walls.push_back(v);
      std::ranges::copy(graph.neighbors(v), std::back_inserter(seeds));
    }
  }
  return tightened(task, spare_protected(graph, task.costs, std::move(walls)), max_size).nodes;
}

/// Carves the slabs between layers around a random node. They lie as far apart as a ball of this
/// size is wide, times `spacing`. With a spacing of 0, there are none.
inline Nodes layered_cut(const Task& task, Weight max_size, double spacing) {
  const NodeId root = Random(task.seed).below(task.graph.num_nodes());
  Ball ball(task.graph);
  const NodeId far = ball.search(root, any_distance, &task.run).back();
  NodeId radius = 0;
  for (double weight = 0; !ball.layer(radius).empty(); ++radius) {
    for (const NodeId v : ball.layer(radius)) weight += task.weights(v);
    if (weight > max_size) break;
  }
  Nodes walls;
  const auto step = static_cast<NodeId>(2 * radius * spacing + 0.5);
  for (NodeId depth = step; step > 0 && !ball.layer(depth).empty(); depth += step)
    std::ranges::copy(ball.layer(depth), std::back_inserter(walls));
  return carved(task, std::move(walls), far, max_size);
}

}  // namespace unknit::detail
