// A graph without its leaves, each folded into the weight of its neighbour. Removing the neighbour
// does all that removing the leaf does, so a leaf that is no cheaper need never be tried.
#pragma once

#include <utility>

#include "unknit/graph/subgraph.hpp"
#include "unknit/methods/method.hpp"

namespace unknit::detail {

class Trunk {
 public:
  explicit Trunk(const Task& task) : places_(task.graph.num_nodes(), no_node) {
    const Graph& whole = task.graph;
    const auto holder = [&](NodeId v) {
      if (whole.degree(v) != 1) return v;
      const NodeId w = whole.neighbors(v)[0];
      return whole.degree(w) > 1 && task.costs(w) <= task.costs(v) ? w : v;
    };
    for (NodeId v = 0; v < whole.num_nodes(); ++v) {
      if (now_and_then(v)) task.run.check();
      if (whole.degree(v) == 0 || holder(v) != v) continue;
      places_[v] = static_cast<NodeId>(nodes_.size());
      nodes_.push_back(v);
    }
    weights.resize(nodes_.size());
    for (NodeId v = 0; v < whole.num_nodes(); ++v) {
      if (now_and_then(v)) task.run.check();
      if (whole.degree(v) != 0) ++weights[places_[v] = places_[holder(v)]];
    }
    graph = induced_subgraph(whole, nodes_, task.run);
    costs = task.costs.restricted(nodes_);
  }

  Task task(const Task& whole) const { return {graph, whole.run, whole.seed, costs}; }

  /// An answer on the trunk that is no worse. It may name a node twice.
  Nodes inward(const Nodes& nodes) const {
    Nodes result;
    for (const NodeId v : nodes) {
      if (places_[v] != no_node) result.push_back(places_[v]);
    }
    return result;
  }

  Nodes outward(Nodes nodes) const {
    for (NodeId& v : nodes) v = nodes_[v];
    return nodes;
  }

  Graph graph;
  Costs costs;
  Nodes weights;

 private:
  Nodes nodes_;
  Nodes places_;
};

}  // namespace unknit::detail
