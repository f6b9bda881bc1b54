// An instance is what every search works on, and a reduction is a smaller instance whose answers
// map back to a larger one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/methods/method.hpp"

namespace unknit::detail {

/// Owns what a `Task` views.
struct Instance {
  Graph graph;
  Costs costs;
  std::vector<Weight> weights;
  std::vector<Weight> selves;

  /// `reports` says that the values of its answers are the call's own.
  Task task(Run& run, std::uint64_t seed, bool reports = false) const {
    return {graph, run, seed, costs, {weights, selves}, nullptr, reports};
  }
};

struct Reduction : Instance {
  Nodes origins;    // for each node, its number in the larger instance
  Nodes stand_ins;  // for each node of the larger instance, the one that does as well, or no_node

  /// An answer that is no worse, with each node once.
  Nodes inward(const Nodes& nodes) const {
    Nodes result;
    std::vector<bool> listed(origins.size());
    for (const NodeId v : nodes) {
      if (stand_ins[v] == no_node || listed[stand_ins[v]]) continue;
      listed[result.emplace_back(stand_ins[v])] = true;
    }
    return result;
  }

  /// The number of one of the origins, if they are in rising order.
  NodeId place_of(NodeId origin) const {
    return static_cast<NodeId>(std::ranges::lower_bound(origins, origin) - origins.begin());
  }

  Nodes outward(Nodes nodes) const {
    for (NodeId& v : nodes) v = origins[v];
    return nodes;
  }
};

/// The instance on `nodes`, which are in rising order.
inline Reduction induced(const Task& task, Nodes nodes) {
  Reduction part;
  part.graph = induced_subgraph(task.graph, nodes, task.run);
  part.costs = task.costs.restricted(nodes);
  part.weights = picked(task.weights.values, nodes);
  part.selves = picked(task.weights.selves, nodes);
  part.origins = std::move(nodes);
  return part;
}

/// Drops the isolated nodes, and folds each leaf into the weight of its neighbour: removing that
/// does all that removing the leaf does, so a leaf that is no cheaper need never be tried. The rest
/// are numbered breadth first, which puts neighbours near each other in memory.
inline Reduction fold_leaves(const Task& task) {
  const Graph& graph = task.graph;
  const NodeId n = graph.num_nodes();
  Reduction result;
  Nodes& order = result.origins;
  Nodes& places = result.stand_ins;
  constexpr NodeId folded = no_node - 1;
  require_memory(graph.targets().size_bytes() + std::uint64_t{20} * n, "searching this graph");
  places.assign(n, no_node);
  task.run.for_blocks(n, [&](NodeId begin, NodeId end) {
    for (NodeId v = begin; v < end; ++v) {
      if (graph.degree(v) != 1 || task.weights(v) > 1) continue;
      const NodeId w = graph.neighbors(v)[0];
      if (graph.degree(w) > 1 && task.costs(w) <= task.costs(v)) places[v] = folded;
    }
  });

  Rows rows{{0}, {}};
  order.reserve(n);
  result.weights.reserve(n);
  rows.offsets.reserve(std::size_t{n} + 1);
  rows.targets.reserve(graph.targets().size());
  const auto place = [&](NodeId v) {
    if (places[v] == no_node) {
      places[v] = static_cast<NodeId>(order.size());
      order.push_back(v);
    }
    return places[v];
  };
  for (NodeId root = 0, at = 0; root < n; ++root) {
    if (places[root] != no_node || (graph.degree(root) == 0 && task.weights(root) <= 1)) continue;
    for (place(root); at < order.size(); ++at) {
      constexpr std::size_t stage = 4;
      task.run.check();
      prefetch_rows(graph, order, at, stage);
      if (at + stage < order.size()) {
        for (const NodeId w : first_neighbors(graph, order[at + stage])) prefetch(&places[w]);
      }
      Weight& weight = result.weights.emplace_back(task.weights(order[at]));
      for (const NodeId w : graph.neighbors(order[at])) {
        if (places[w] == folded) {
          weight += task.weights(w);
          places[w] = at;
        } else {
          rows.targets.push_back(place(w));
        }
      }
      rows.offsets.push_back(rows.targets.size());
    }
  }
  const auto sort_rows = [&](NodeId begin, NodeId end) {
    for (NodeId v = begin; v < end; ++v) std::ranges::sort(rows.row(v));
  };
  task.run.for_blocks(rows.num_nodes(), sort_rows,
                      nodes_per_block(rows.num_nodes(), rows.targets.size()));
  result.graph = std::move(rows).freeze();
  result.costs = task.costs.restricted(order);
  result.selves = picked(task.weights.selves, order);
  return result;
}

}  // namespace unknit::detail
