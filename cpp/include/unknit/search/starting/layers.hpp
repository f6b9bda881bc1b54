// Cuts along the layers of breadth-first searches. On chains and lattices these settle into a
// pattern with next to no flaw, which neither the hierarchy nor annealing reaches: each part of a
// chain is full, and a lattice's walls run along its diagonals.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <deque>
#include <numeric>
#include <utility>
#include <vector>

#include "unknit/search/starting/greedy_starts.hpp"

namespace unknit::detail {

/// The nodes of a component, and the layers that they lie in.
inline std::pair<double, double> size_and_depth(const Task& task) {
  const Graph& graph = task.graph;
  if (graph.num_edges() == 0) return {1, 0};
  Ball ball(graph);
  const auto nodes = ball.search(graph.targets()[graph.num_edges()], any_distance, &task.run);
  NodeId depth = 0;
  while (!ball.layer(depth + 1).empty()) ++depth;
  return {nodes.size(), depth};
}

/// Whether the graph is far longer than a small world is.
inline bool is_deep(const Task& task) {
  const auto [size, depth] = size_and_depth(task);
  return depth >= 1.5 * static_cast<double>(std::bit_width(static_cast<NodeId>(size)));
}

/// Whether it is far longer than it is wide.
inline bool is_chain(const Task& task) {
  const auto [size, depth] = size_and_depth(task);
  return depth * depth > 4 * size;
}

/// Adds to `walls` by carving one part after another, each next to the last. A part grows breadth
/// first up to the size, and is cut back to where its border was cheapest for its weight.
/// Each step takes, of the `choice` nearest nodes, the one that widens the border least. `second`
/// is set to the border of the second part.
inline Nodes carved(const Task& task, Nodes walls, Nodes seeds, Weight max_size,
                    std::ptrdiff_t choice, Nodes& second) {
  const Graph& graph = task.graph;
  std::vector<bool> is_taken(graph.num_nodes());
  for (const NodeId v : walls) is_taken[v] = true;
  Nodes grown;
  std::deque<NodeId> border;
  const auto opened = [&](NodeId v) {
    std::ptrdiff_t count = 0;
    for (const NodeId w : graph.neighbors(v)) {
      if (is_taken[w]) continue;
      count +=
          task.costs.protects(w)
              ? std::ranges::count_if(graph.neighbors(w), [&](NodeId x) { return !is_taken[x]; })
              : 1;
    }
    return count;
  };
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
      if (choice > 1 && !task.costs.protects(border.front()) && opened(border.front()) > 0) {
        const auto end = border.begin() + std::min(choice, std::ssize(border));
        const auto least = std::ranges::min_element(border.begin(), end, {}, opened);
        std::rotate(border.begin(), least, least + 1);
      }
      const NodeId v = border.front();
      weight += task.weights(v);
      if (weight > max_size) break;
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
  for (NodeId other = 0, at = 0, parts = 0; other < graph.num_nodes();) {
    const NodeId seed = at < seeds.size() ? seeds[at++] : other++;
    if (is_taken[seed]) continue;
    if (const std::size_t count = grow(seed, max_nodes); count < grown.size()) {
      for (const NodeId v : grown) is_taken[v] = false;
      for (const NodeId v : border) is_taken[v] = false;
      grow(seed, count);
    }
    if (++parts == 2) second.assign(border.begin(), border.end());
    for (const NodeId v : border) {
      walls.push_back(v);
      std::ranges::copy(graph.neighbors(v), std::back_inserter(seeds));
    }
  }
  return tightened(task, spare_protected(graph, task.costs, std::move(walls)), max_size).nodes;
}

/// The node furthest from a random one: an end of a chain, or a corner.
inline NodeId far_node(const Task& task, Ball& ball) {
  const NodeId root = task.graph.targets()[Random(task.seed).below(task.graph.targets().size())];
  return ball.search(root, any_distance, &task.run).back();
}

/// A ring has no end, so the first part is carved badly. It is begun again from a later wall.
inline Nodes chain_cut(const Task& task, Weight max_size) {
  constexpr std::ptrdiff_t choice = 64;  // more than a chain is wide
  Ball ball(task.graph);
  Nodes wall;
  const Nodes once = carved(task, {}, {far_node(task, ball)}, max_size, choice, wall);
  const auto around = ball.search(wall, 1);
  const Nodes again = carved(task, wall, {around.begin(), around.end()}, max_size, choice, wall);
  return task.costs.total(again) < task.costs.total(once) ? again : once;
}

/// The layers around two landmarks, which on a lattice cross at right angles. The first is a
/// corner, and the second the furthest node in a straight line from it, to which next to no other
/// path leads.
class CrossedLayers {
 public:
  explicit CrossedLayers(const Task& task) : task_(task), ball_(task.graph) {
    const NodeId corner = far_node(task, ball_);
    std::vector<float> paths(task.graph.num_nodes());
    paths[corner] = 1;
    NodeId other = corner;
    for (const NodeId v : measure_from(corner, depths_[0])) {
      for (const NodeId w : task.graph.neighbors(v))
        paths[v] = std::min(paths[v] + (depths_[0][w] < depths_[0][v] ? paths[w] : 0), 3.0F);
      if (paths[v] < 3) other = v;
    }
    const auto nodes = measure_from(other, depths_[1]);
    nodes_.assign(nodes.begin(), nodes.end());
    shift_ = depths_[1][corner];
  }

  /// Every layer at a multiple of twice the radius. Between them lie balls of less than that
  /// radius.
  Nodes walls(NodeId radius) const {
    Nodes walls;
    std::ranges::copy_if(nodes_, std::back_inserter(walls), [&, period = 2 * radius](NodeId v) {
      return depths_[0][v] % period == 0 || depths_[1][v] % period == shift_ % period;
    });
    return spare_protected(task_.graph, task_.costs, std::move(walls));
  }

  /// The least radius at which a ball around a random node is larger than this size.
  NodeId radius_for_size(Weight size) {
    ball_.search(nodes_[Random(task_.seed, 1).below(nodes_.size())], any_distance, &task_.run);
    NodeId radius = 0;
    for (double weight = 0; !ball_.layer(radius).empty(); ++radius) {
      for (const NodeId v : ball_.layer(radius)) weight += task_.weights(v);
      if (weight > size) break;
    }
    return std::max(radius, 1U);
  }

  /// About the least whose walls the budget pays for.
  NodeId radius_for_budget(double budget) const {
    NodeId dear = 0;
    NodeId cheap = depths_[1][nodes_.back()] + 1;
    while (dear + 1 < cheap) {
      const NodeId radius = std::midpoint(dear, cheap);
      (task_.costs.total(walls(radius)) > budget ? dear : cheap) = radius;
    }
    return cheap;
  }

 private:
  std::span<const NodeId> measure_from(NodeId root, Nodes& depths) {
    const auto nodes = ball_.search(root, any_distance, &task_.run);
    depths.resize(task_.graph.num_nodes());
    for (NodeId depth = 0; !ball_.layer(depth).empty(); ++depth) {
      for (const NodeId v : ball_.layer(depth)) depths[v] = depth;
    }
    return nodes;
  }

  const Task& task_;
  Ball ball_;
  std::array<Nodes, 2> depths_;
  Nodes nodes_;
  NodeId shift_;
};

/// Crossed layers for about this size, times `spacing`, with whatever is too large carved.
inline Nodes layered_cut(const Task& task, Weight max_size, double spacing) {
  CrossedLayers layers(task);
  const auto radius = static_cast<NodeId>(std::lround(spacing * layers.radius_for_size(max_size)));
  Nodes unused;
  return carved(task, layers.walls(std::max(radius, 1U)), {}, max_size, 1, unused);
}

}  // namespace unknit::detail
