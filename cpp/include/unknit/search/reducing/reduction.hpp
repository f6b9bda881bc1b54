// A reduction is a smaller instance whose answers map back to a larger one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/methods/instance.hpp"

namespace unknit::detail {

struct Reduction : Instance {
  Nodes origins = {};    // for each node or edge, its number in the larger instance
  Nodes starts = {};     // of each edge's origins, as it may stand for several
  Nodes stand_ins = {};  // for each of the larger instance, the one that does as well, or no_node
  bool keeps_values = true;  // or else it leaves out pairs or edges that every answer has

  /// An answer that is no worse: each node once, or the edges whose origins are all removed.
  Nodes inward(const Nodes& removed) const {
    Nodes result;
    Nodes counts(links ? links->size() : graph.num_nodes());
    for (const NodeId origin : removed) {
      const NodeId v = stand_ins[origin];
      if (v != no_node && ++counts[v] == (links ? starts[v + 1] - starts[v] : 1))
        result.push_back(v);
    }
    return result;
  }

  /// The number of one of the origins, if they are in rising order.
  NodeId place_of(NodeId origin) const {
    return static_cast<NodeId>(std::ranges::lower_bound(origins, origin) - origins.begin());
  }

  Nodes places_of(Nodes nodes) const {
    for (NodeId& v : nodes) v = place_of(v);
    return nodes;
  }

  /// In the same order.
  Nodes outward(const Nodes& removed) const {
    if (!links) return picked<NodeId>(origins, removed);
    Nodes result;
    for (const NodeId e : removed)
      result.insert(result.end(), origins.begin() + starts[e], origins.begin() + starts[e + 1]);
    return result;
  }
};

/// The instance on `nodes`, which are in rising order.
inline Reduction induced(const Task& task, Nodes nodes) {
  Reduction part;
  part.graph = induced_subgraph(task.graph, nodes, task.run);
  part.costs = task.costs.restricted(nodes);
  part.weights = picked(task.weights.values, nodes);
  part.selves = picked(task.weights.selves, nodes);
  if (task.supply != nullptr) part.supply = task.supply->among(nodes);
  part.origins = std::move(nodes);
  return part;
}

/// The instance in which each tree that weighs at most `most` is folded
/// into the node that it hangs on: removing that does all that a removal within the tree does, so a
/// node of it that is no cheaper need never be tried. Lone nodes of that weight are dropped. The
/// rest are numbered breadth first, which puts neighbours near each other in memory.
inline Reduction folded(const Task& task, Weight most = 1) {
  const Graph& graph = task.graph;
  const NodeId n = graph.num_nodes();
  constexpr NodeId gone = no_node - 1;
  require_memory(graph.targets().size_bytes() + std::uint64_t{32} * n, "searching this graph");
  Reduction result;
  Nodes& order = result.origins;
  Nodes& places = result.stand_ins;
  places.assign(n, no_node);

  struct State {
    NodeId degree;
    NodeId neighbors;  // their exclusive or, which for a leaf is its neighbour
    Weight weight;
  };
  Buffer<State> states(n);
  task.run.for_blocks(n, [&](NodeId begin, NodeId end) {
    for (NodeId v = begin; v < end; ++v) {
      State state{graph.degree(v), 0, task.weights(v)};
      for (const NodeId w : graph.neighbors(v)) state.neighbors ^= w;
      states[v] = state;
    }
  });
  Nodes leaves;
  for (NodeId first = 0; first < n; ++first) {
    if (now_and_then(first)) task.run.check();
    for (NodeId v = first; states[v].degree == 1 && states[v].weight <= most;) {
      const NodeId w = states[v].neighbors;
      if (task.costs(w) > task.costs(v)) break;
      states[w] = {states[w].degree - 1, states[w].neighbors ^ v,
                   states[w].weight + states[v].weight};
      states[leaves.emplace_back(v)].degree = 0;
      places[std::exchange(v, w)] = gone;
    }
  }

  Rows rows{{0}, {}};
  rows.targets.reserve(graph.targets().size());
  const auto place = [&](NodeId v) {
    if (places[v] == no_node) {
      places[v] = static_cast<NodeId>(order.size());
      order.push_back(v);
      result.weights.push_back(states[v].weight);
    }
    return places[v];
  };
  for (NodeId root = 0, at = 0; root < n; ++root) {
    if (places[root] != no_node || (states[root].degree == 0 && states[root].weight <= most))
      continue;
    for (place(root); at < order.size(); ++at) {
      constexpr std::size_t stage = 4;
      task.run.check();
      prefetch_rows(graph, order, at, stage);
      if (at + stage < order.size()) {
        for (const NodeId w : first_neighbors(graph, order[at + stage])) prefetch(&places[w]);
      }
      for (const NodeId w : graph.neighbors(order[at])) {
        if (places[w] != gone) rows.targets.push_back(place(w));
      }
      rows.offsets.push_back(rows.targets.size());
    }
  }
  for (std::size_t i = leaves.size(); i-- > 0;)
    places[leaves[i]] = places[states[leaves[i]].neighbors];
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
