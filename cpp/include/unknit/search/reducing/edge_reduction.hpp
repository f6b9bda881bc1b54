// Instances whose edges are removed: made by merging nodes or taking a part, and turned into
// instances of the other kind, in which an edge is a node of weight 0 between two protected ones.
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

struct EdgeInstance {
  Links links;
  Costs costs;
  std::vector<Weight> weights;
  std::vector<Weight> selves;

  Task task(Run& run, std::uint64_t seed, bool reports = false) const {
    return {links.graph(), run, seed, costs, {weights, selves}, nullptr, reports, &links};
  }
};

inline Nodes removable_edges(const Task& task) {
  Nodes edges = task.links->others({});
  std::erase_if(edges, [&](NodeId e) { return task.costs.protects(e); });
  return edges;
}

/// Protected edges are contracted, so a search on it meets none, and parallel edges become one.
/// The nodes are numbered breadth first, which puts neighbours near each other in memory.
class Contraction : public EdgeInstance {
 public:
  /// With `harmless`, lone nodes and components no larger than that are left out.
  explicit Contraction(const Task& task, std::optional<Weight> harmless = {})
      : stand_ins_(task.links->size(), no_node) {
    const Nodes open = removable_edges(task);
    Components components = task.without(open);
    Nodes labels(task.graph.num_nodes(), no_node);
    Ball ball(task.graph);
    for_each_component(task.graph, ball, task.run, [&](std::span<const NodeId> nodes) {
      Weight size = 0;
      for (const NodeId v : nodes) size += task.weights(v);
      if (harmless >= (nodes.size() == 1 ? 0 : size)) return;
      for (const NodeId v : nodes) {
        const NodeId root = components.find(v);
        if (labels[root] == no_node) {
          labels[root] = static_cast<NodeId>(weights.size());
          weights.push_back(components.size(root));
        }
        labels[v] = labels[root];
      }
    });
    const bool has_merged = open.size() < task.links->size();
    const auto count = static_cast<NodeId>(weights.size());
    if (has_merged || !task.weights.values.empty()) {
      selves = weights;
    } else {
      weights.clear();
    }
    number_edges(task, open, labels, count);
    other_pairs_ = static_cast<double>(components.connected_pairs());
  }

  /// The pairs that protected edges keep, which its own do not count.
  double other_pairs() const { return other_pairs_; }

  /// Those of its edges that `edges` remove altogether.
  Nodes inward(const Nodes& edges) const {
    Nodes kept(links.size(), 0);
    for (const NodeId e : stand_ins_) {
      if (e != no_node) ++kept[e];
    }
    Nodes result;
    for (const NodeId e : edges) {
      if (stand_ins_[e] != no_node && --kept[stand_ins_[e]] == 0) result.push_back(stand_ins_[e]);
    }
    return result;
  }

  /// In the same order.
  Nodes outward(const Nodes& edges) const {
    Nodes result;
    for (const NodeId e : edges)
      result.insert(result.end(), origins_.begin() + starts_[e], origins_.begin() + starts_[e + 1]);
    return result;
  }

 private:
  void number_edges(const Task& task, const Nodes& open, const Nodes& labels, NodeId count) {
    struct Entry {
      NodeId higher;
      NodeId edge;
      auto operator<=>(const Entry&) const = default;
    };
    Nodes cursors(std::size_t{count} + 2, 0);
    const auto each_edge = [&](auto visit) {
      for (const NodeId e : open) {
        if (now_and_then(e)) task.run.check();
        const auto [low, high] =
            std::minmax(labels[(*task.links)[e].u], labels[(*task.links)[e].v]);
        if (low != high) visit(low, Entry{high, e});
      }
    };
    each_edge([&](NodeId low, Entry /*entry*/) { ++cursors[low + 2]; });
    std::partial_sum(cursors.begin(), cursors.end(), cursors.begin());
    Buffer<Entry> entries(cursors.back());
    each_edge([&](NodeId low, Entry entry) { entries[cursors[low + 1]++] = entry; });
    Buffer<Edge> ends;
    std::vector<double> values;
    for (NodeId u = 0; u < count; ++u) {
      if (now_and_then(u)) task.run.check();
      std::sort(entries.begin() + cursors[u], entries.begin() + cursors[u + 1]);
      for (NodeId at = cursors[u]; at < cursors[u + 1]; ++at) {
        const auto [v, e] = entries[at];
        if (at == cursors[u] || entries[at - 1].higher != v) {
          ends.push_back({u, v});
          starts_.push_back(at);
          if (!task.costs.are_unit()) values.push_back(0);
        }
        if (!values.empty()) values.back() += task.costs(e);
        stand_ins_[origins_.emplace_back(e)] = static_cast<NodeId>(ends.size() - 1);
      }
    }
    starts_.push_back(cursors.back());
    links = Links(count, std::move(ends), task.run);
    costs = Costs(std::move(values));
  }

  Nodes stand_ins_;
  Nodes origins_;
  Nodes starts_;  // of each edge's origins
  double other_pairs_ = 0;
};

/// The instance of some edges, which are in rising order, and of their ends. Its edge i is
/// `edges[i]`.
inline EdgeInstance spanned(const Task& task, const Nodes& edges) {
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
  return {{static_cast<NodeId>(nodes.size()), std::move(ends), task.run},
          task.costs.restricted(edges),
          picked(task.weights.values, nodes),
          picked(task.weights.selves, nodes)};
}

/// What a pass costs on a subdivided graph, in passes over the graph itself.
inline constexpr double subdividing_passes = 3;

/// Edge e is node e, and the task's own nodes follow. So an answer to one is an answer to the
/// other.
inline Instance subdivided(const Task& task) {
  const Links& links = *task.links;
  const NodeId m = links.size();
  const NodeId n = task.graph.num_nodes();
  require_memory(std::uint64_t{40} * m + std::uint64_t{24} * n, "searching this graph's edges");
  Rows rows{{0}, {}};
  rows.targets.reserve(std::size_t{4} * m);
  Instance result{{}, {}, std::vector<Weight>(m, 0), {}};
  std::vector<double> costs(m + n, infinity);
  for (NodeId e = 0; e < m; ++e) {
    if (now_and_then(e)) task.run.check();
    rows.targets.insert(rows.targets.end(), {m + links[e].u, m + links[e].v});
    rows.offsets.push_back(rows.targets.size());
    costs[e] = task.costs(e);
  }
  for (NodeId v = 0; v < n; ++v) {
    if (now_and_then(v)) task.run.check();
    rows.targets.insert(rows.targets.end(), links.around(v).begin(), links.around(v).end());
    rows.offsets.push_back(rows.targets.size());
    result.weights.push_back(task.weights(v));
  }
  if (!task.weights.selves.empty()) result.selves = result.weights;
  result.graph = std::move(rows).freeze();
  result.costs = Costs(std::move(costs));
  return result;
}

}  // namespace unknit::detail
