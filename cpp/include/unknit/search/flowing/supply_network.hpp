// A task with a supply, of which only a pool of nodes or edges may be removed, as a network whose
// cuts are its answers. What is reached is the total weight less the gain.
//
// What the rest holds together is one vertex, which is dark if it lacks supply. A node of the pool
// is two: the first is dark if the node is out, that is removed or lost, and the second if it is
// lost. The arc between them has the node's cost, and the second forces its neighbours' first.
// With directions, what is dark forces only those that have an arc to it.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/measures/ball.hpp"
#include "unknit/methods/cost_steps.hpp"
#include "unknit/methods/losses.hpp"
#include "unknit/search/flowing/cut_network.hpp"

namespace unknit::detail {

/// The nodes that may be reached, nearest first.
inline Nodes fed_nodes(const Task& task) {
  if (task.graph.directed()) return Reach(task.graph, nullptr, *task.supply, {}, task.run).order();
  Nodes roots = all_nodes(task.graph);
  std::erase_if(roots, [&](NodeId v) { return task.supply->capacities[v] == 0; });
  Ball ball(task.graph);
  const auto order = ball.search(roots, any_distance, &task.run);
  return {order.begin(), order.end()};
}

/// The nodes that may be removed, or their edges that may, each once.
inline Nodes removable_among(const Task& task, std::span<const NodeId> nodes) {
  Nodes pool;
  std::vector<bool> is_in(task.num_choices());
  for (const NodeId& v : nodes) {
    for (const NodeId i : task.links != nullptr ? task.links->around(v) : std::span(&v, 1)) {
      if (!is_in[i] && !task.costs.protects(i)) is_in[pool.emplace_back(i)] = true;
    }
  }
  return pool;
}

/// A pool that has a best answer to every question. It leaves out what lies in a tree without
/// supply, wherever a removal nearer the root is no dearer.
inline Nodes worth_removing(const Task& task) {
  const Graph& graph = task.graph;
  const Nodes order = fed_nodes(task);
  if (graph.directed()) return removable_among(task, order);
  Nodes parents(graph.num_nodes(), no_node);
  Nodes degrees(graph.num_nodes());
  for (NodeId v = 0; v < degrees.size(); ++v) degrees[v] = graph.degree(v);
  const auto is_left = [&](NodeId w) { return parents[w] == no_node; };
  for (NodeId v : order) {
    while (degrees[v] == 1 && task.supply->capacities[v] == 0) {
      degrees[v] = 0;
      parents[v] = *std::ranges::find_if(graph.neighbors(v), is_left);
      --degrees[v = parents[v]];
    }
  }
  std::vector<bool> is_needless(task.num_choices());
  std::vector<double> cheapest(graph.num_nodes(), infinity);  // that cuts each node's subtree off
  for (const NodeId v : order) {
    const NodeId parent = parents[v];
    if (task.links == nullptr) cheapest[v] = task.costs(v);
    if (parent == no_node) continue;
    const NodeId own = task.links != nullptr ? task.links->find({v, parent}) : v;
    is_needless[own] = cheapest[parent] <= task.costs(own);
    cheapest[v] = std::min(cheapest[parent], task.costs(own));
  }
  Nodes pool = removable_among(task, order);
  std::erase_if(pool, [&](NodeId i) { return is_needless[i]; });
  return pool;
}

class SupplyNetwork {
 public:
  /// With `levels`, which are for nodes, none feeds one of a lower level. That is a guess at a
  /// limit on the hops, and cuts may then gain less than they seem to.
  SupplyNetwork(const Task& task, Nodes pool, const CostSteps& steps,
                std::span<const NodeId> levels)
      : pool_(std::move(pool)), is_directed_(task.graph.directed()) {
    const auto arcs =
        static_cast<std::uint64_t>(task.links != nullptr ? 2.0 * static_cast<double>(pool_.size())
                                                         : 4 * separator_work(task.graph, pool_));
    require_option(arcs < CutNetwork::dark, "sources and supply need a graph below 10^9 edges");
    require_memory(3 * sizeof(CutNetwork::Arc) * arcs, "searching this graph with a supply");
    Worth fixed;
    with_feeding(task, pool_, [&](auto& rest) {
      groups_.assign(rest.num_components(), unplaced);
      task.links != nullptr ? add_edges(task, rest, steps) : add_nodes(task, rest, steps, levels);
      if (is_directed_) add_kept_arcs(task, rest);
      for (NodeId group = 0; group < groups_.size(); ++group) {
        const Load& load = rest.load(group);
        if (groups_[group] == unplaced) fixed.gain += load.lack().value();
        if (groups_[group] < unplaced)
          vertices_[groups_[group]].gain += (load.weight - load.capacity).value();
      }
    });
    network = CutNetwork(std::move(vertices_), fixed, std::exchange(pairs_, {}));
  }

  CutNetwork network;

  Nodes removed(const Nodes& dark) const {
    std::vector<bool> is_dark(count_ + 1);
    for (const NodeId v : dark) is_dark[v] = true;
    Nodes result;
    for (std::size_t i = 0; i < pool_.size(); ++i) {
      const bool first = is_dark[std::min(ends_[i].u, count_)];
      if (first != is_dark[std::min(ends_[i].v, count_)] && (first || !is_directed_))
        result.push_back(pool_[i]);
    }
    return result;
  }

 private:
  static constexpr NodeId unplaced = CutNetwork::dark;

  NodeId add_vertex(double gain) {
    vertices_.push_back({gain});
    return count_++;
  }

  template <class Rest>
  NodeId place_of(NodeId group, Rest& rest) {
    if (groups_[group] == unplaced)
      groups_[group] = rest.load(group).sources > 0 ? CutNetwork::lit : add_vertex(0);
    return groups_[group];
  }

  template <class Rest>
  void add_edges(const Task& task, Rest& rest, const CostSteps& steps) {
    for (const NodeId e : pool_) {
      task.run.check();
      const NodeId u = place_of(rest.component((*task.links)[e].u), rest);
      const NodeId v = place_of(rest.component((*task.links)[e].v), rest);
      const double cost = steps.in_steps(task.costs(e));
      const Edge ends = ends_.emplace_back(is_directed_ ? Edge{v, u} : Edge{u, v});
      pairs_.push_back({ends.u, ends.v, cost, is_directed_ ? 0 : cost});
    }
  }

  /// Those between groups, which are strong components.
  template <class Rest>
  void add_kept_arcs(const Task& task, Rest& rest) {
    const Remainder kept(task.graph, task.links, pool_);
    for (NodeId u = 0; u < task.graph.num_nodes(); ++u) {
      if (now_and_then(u)) task.run.check();
      if (!kept.contains(u) || rest.load(rest.component(u)).sources > 0) continue;
      kept.for_heads(u, [&](NodeId v) {
        const auto [tail, head] = std::pair(rest.component(u), rest.component(v));
        if (tail != head && rest.load(head).sources == 0)
          pairs_.push_back({place_of(head, rest), place_of(tail, rest), infinity, 0});
      });
    }
  }

  template <class Rest>
  void add_nodes(const Task& task, Rest& rest, const CostSteps& steps,
                 std::span<const NodeId> levels) {
    const auto feeds = [&](NodeId u, NodeId v) { return levels.empty() || levels[u] <= levels[v]; };
    Nodes outs(task.graph.num_nodes());
    Nodes contacts(groups_.size());  // the edges from each group to the pool
    for (const NodeId v : pool_) {
      outs[v] = add_vertex(task.supply->weights[v]);
      ends_.push_back({outs[v], add_vertex(-task.supply->capacities[v])});
      for (const NodeId w : task.graph.neighbors(v)) {
        if (rest.contains(w)) ++contacts[rest.component(w)];
      }
    }
    for (const NodeId v : pool_) {
      task.run.check();
      const NodeId out = outs[v];
      pairs_.push_back({out, out + 1, steps.in_steps(task.costs(v)), infinity});
      for_entries(task.graph, v, both_ways, [&](EdgeId at, NodeId w) {
        const Ways ways = is_directed_ ? task.graph._ways()[at] : both_ways;
        const bool is_fed = (ways & way_in) != 0 && feeds(w, v);
        if (!rest.contains(w)) {
          if (is_fed) pairs_.push_back({out + 1, outs[w], infinity, 0});
          return;
        }
        const NodeId group = rest.component(w);
        const Load& load = rest.load(group);
        if (!is_directed_ && contacts[group] == 1 && load.sources == 0 &&
            load.capacity.value() == 0) {
          groups_[group] = out;
          return;
        }
        if (is_fed) pairs_.push_back({out + 1, place_of(group, rest), infinity, 0});
        if ((ways & way_out) != 0 && feeds(v, w))
          pairs_.push_back({place_of(group, rest), out, infinity, 0});
      });
    }
  }

  Nodes pool_;
  bool is_directed_;
  std::vector<Edge> ends_;  // for each of the pool: it is removed if their sides differ
  Nodes groups_;            // each one's vertex
  NodeId count_ = 0;
  std::vector<CutNetwork::Vertex> vertices_;
  std::vector<CutNetwork::Pair> pairs_;
};

}  // namespace unknit::detail
