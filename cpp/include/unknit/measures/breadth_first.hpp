// A spanning forest in which each node comes after its parent.
#pragma once

#include <cstddef>

#include "unknit/measures/components.hpp"

namespace unknit::detail {

/// A breadth-first forest. Nodes go by their places in it, so siblings follow each other.
struct BreadthFirstForest {
  Nodes nodes;
  Buffer<NodeId> places;
  Buffer<NodeId> parents;  // a root is its own

  BreadthFirstForest(const Graph& graph, Run& run)
      : places(run.filled(graph.num_nodes(), no_node)) {
    constexpr std::size_t stage = 6;
    nodes.reserve(places.size());
    parents.reserve(places.size());
    const auto reach = [&](NodeId v, NodeId parent) {
      if (places[v] != no_node) return;
      places[v] = static_cast<NodeId>(nodes.size());
      nodes.push_back(v);
      parents.push_back(parent);
    };
    for (NodeId root = 0, at = 0; root < places.size(); ++root) {
      for (reach(root, at); at < nodes.size(); ++at) {
        if (now_and_then(at)) run.check();
        prefetch_rows(graph, nodes, at, stage);
        if (at + stage < nodes.size()) {
          for (const NodeId w : first_neighbors(graph, nodes[at + stage])) prefetch(&places[w]);
        }
        for (const NodeId w : graph.neighbors(nodes[at])) reach(w, at);
      }
    }
  }
};

}  // namespace unknit::detail
