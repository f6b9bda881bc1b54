// Instances whose edges are removed, made by merging nodes or by taking a part.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/measures/ball.hpp"
#include "unknit/search/reducing/reduction.hpp"

namespace unknit::detail {

/// Protected edges are contracted, so a search on it meets none, and parallel edges become one.
/// The nodes are numbered breadth first, which puts neighbours near each other in memory. With
/// `harmless`, lone nodes and components no larger than that are left out.
inline Reduction contracted(const Task& task, std::optional<Weight> harmless = {}) {
  const Links& links = *task.links;
  const Nodes open = removable(task);
  Components components = task.without(open);
  Reduction result;
  Nodes labels(task.graph.num_nodes(), no_node);
  Ball ball(task.graph);
  for_each_component(task.graph, ball, task.run, [&](std::span<const NodeId> nodes) {
    Weight size = 0;
    for (const NodeId v : nodes) size += task.weights(v);
    if (harmless >= (nodes.size() == 1 ? 0 : size)) return;
    for (const NodeId v : nodes) {
      const NodeId root = components.find(v);
      if (labels[root] == no_node) {
        labels[root] = static_cast<NodeId>(result.weights.size());
        result.weights.push_back(components.size(root));
      }
      labels[v] = labels[root];
    }
  });
  const auto count = static_cast<NodeId>(result.weights.size());
  result.keeps_values = open.size() == links.size() || harmless > 0U;
  if (open.size() == links.size() && task.weights.values.empty()) result.weights.clear();
  result.selves = result.weights;

  using Entry = std::pair<NodeId, NodeId>;  // the higher end, and the edge
  Nodes cursors(std::size_t{count} + 2, 0);
  const auto each_edge = [&](auto visit) {
    for (const NodeId e : open) {
      if (now_and_then(e)) task.run.check();
      const auto [low, high] = std::minmax(labels[links[e].u], labels[links[e].v]);
      if (low != high) visit(low, Entry{high, e});
    }
  };
  each_edge([&](NodeId low, Entry /*entry*/) { ++cursors[low + 2]; });
  std::partial_sum(cursors.begin(), cursors.end(), cursors.begin());
  std::vector<Entry> entries(cursors.back());
  each_edge([&](NodeId low, Entry entry) { entries[cursors[low + 1]++] = entry; });

  result.stand_ins.assign(links.size(), no_node);
  Buffer<Edge> ends;
  std::vector<double> costs;
  for (NodeId u = 0; u < count; ++u) {
    if (now_and_then(u)) task.run.check();
    std::sort(entries.begin() + cursors[u], entries.begin() + cursors[u + 1]);
    for (NodeId at = cursors[u]; at < cursors[u + 1]; ++at) {
      const auto [v, e] = entries[at];
      if (at == cursors[u] || entries[at - 1].first != v) {
        ends.push_back({u, v});
        result.starts.push_back(at);
        if (!task.costs.are_unit()) costs.push_back(0);
      }
      if (!costs.empty()) costs.back() += task.costs(e);
      result.stand_ins[result.origins.emplace_back(e)] = static_cast<NodeId>(ends.size() - 1);
    }
  }
  result.starts.push_back(cursors.back());
  result.graph = result.links.emplace(count, std::move(ends), task.run).graph();
  result.costs = Costs(std::move(costs));
  return result;
}

/// The instance of some edges, which are in rising order, and of their ends. Its edge i is
/// `edges[i]`.
inline Reduction spanned(const Task& task, Nodes edges) {
  Nodes nodes;
  for (const NodeId e : edges) nodes.insert(nodes.end(), {(*task.links)[e].u, (*task.links)[e].v});
  // A table costs the whole graph, and sorting only the part.
  const bool is_small = 16 * nodes.size() < task.graph.num_nodes();
  Nodes places(is_small ? 0 : task.graph.num_nodes(), no_node);
  if (is_small) {
    nodes = distinct(std::move(nodes));
  } else {
    for (const NodeId v : std::exchange(nodes, {})) places[v] = 0;
    for (NodeId v = 0; v < places.size(); ++v) {
      if (places[v] == no_node) continue;
      places[v] = static_cast<NodeId>(nodes.size());
      nodes.push_back(v);
    }
  }
  const auto place = [&](NodeId v) {
    return is_small ? static_cast<NodeId>(std::ranges::lower_bound(nodes, v) - nodes.begin())
                    : places[v];
  };
  Buffer<Edge> ends;
  for (const NodeId e : edges)
    ends.push_back({place((*task.links)[e].u), place((*task.links)[e].v)});
  Links links(static_cast<NodeId>(nodes.size()), std::move(ends), task.run);
  Reduction part{{links.graph(), task.costs.restricted(edges), picked(task.weights.values, nodes),
                  picked(task.weights.selves, nodes), std::move(links)}};
  part.origins = std::move(edges);
  return part;
}

}  // namespace unknit::detail
