// A start for graphs with small separators, such as road maps and meshes.
//
// Neighbours are merged level by level into a small graph. On the way back, each level's partition
// into parts of bounded size is annealed for the weight of the edges that it cuts. An edge weighs
// what its share of the cheaper end costs, so the cut stands for the nodes that will cover it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/search/effort.hpp"
#include "unknit/steps/order_by.hpp"

namespace unknit::detail {

struct Level {
  struct Arc {
    NodeId to;
    float weight;
  };
  Buffer<EdgeId> offsets{0};
  Buffer<Arc> arcs;
  Nodes sizes;
  Nodes coarser;  // each node's number on the next level

  NodeId num_nodes() const { return static_cast<NodeId>(sizes.size()); }
  std::span<const Arc> row(NodeId v) const {
    return {arcs.data() + offsets[v], arcs.data() + offsets[v + 1]};
  }
};

/// Sums the weights of arcs by their target, at a cost that does not depend on the graph's size.
class ArcSums {
 public:
  explicit ArcSums(NodeId targets) : places_(targets, 0) {}
  void clear() { sums_.clear(); }
  void add(NodeId to, float weight) {
    NodeId& place = places_[to];
    if (place >= sums_.size() || sums_[place].to != to) {
      place = static_cast<NodeId>(sums_.size());
      sums_.push_back({to, 0});
    }
    sums_[place].weight += weight;
  }
  std::span<const Level::Arc> sums() const { return sums_; }

 private:
  Buffer<NodeId> places_;
  std::vector<Level::Arc> sums_;
};

/// The graph in breadth-first order, so that neighbours are near in memory. `nodes` gets the order.
inline Level finest_level(const Task& task, double unit, Nodes& nodes) {
  const Graph& graph = task.graph;
  Level level;
  level.sizes.assign(graph.num_nodes(), 1);
  level.arcs.reserve(graph.targets().size());
  level.offsets.reserve(graph.offsets().size());
  auto places = task.run.filled(graph.num_nodes(), no_node);
  const auto place_of = [&](NodeId v) {
    if (places[v] == no_node) {
      places[v] = static_cast<NodeId>(nodes.size());
      nodes.push_back(v);
    }
    return places[v];
  };
  const auto share = [&](NodeId v) {
    constexpr double dearest = 100;  // stands for protected
    return std::clamp(task.costs(v) / unit, 1 / dearest, dearest) / graph.degree(v);
  };
  for (NodeId at = 0, root = 0; at < graph.num_nodes(); ++at) {
    if (now_and_then(at)) task.run.check();
    while (at == nodes.size()) place_of(root++);
    prefetch_rows(graph, nodes, at, 4);
    const NodeId v = nodes[at];
    for (const NodeId w : graph.neighbors(v))
      level.arcs.push_back({place_of(w), static_cast<float>(std::min(share(v), share(w)))});
    level.offsets.push_back(level.arcs.size());
  }
  return level;
}

/// Each node still alone joins the neighbouring cluster that it is most tied to for their sizes.
inline Level coarsen(Level& fine, NodeId largest, Random& random, Run& run) {
  const NodeId n = fine.num_nodes();
  Nodes order(n);
  std::iota(order.begin(), order.end(), NodeId{0});
  Nodes leader = order;
  Nodes next(n, no_node);  // the members after a leader
  Nodes sizes = fine.sizes;
  constexpr std::size_t window = 1024;  // shuffled in windows, which keeps the order local
  for (std::size_t at = 0; at < n; at += window)
    shuffle(std::span(order).subspan(at, std::min(window, n - at)), random, run);
  ArcSums ties(n);
  for (const NodeId v : order) {
    run.check();
    if (next[v] != no_node) continue;
    ties.clear();
    for (const auto [w, weight] : fine.row(v)) ties.add(leader[w], weight);
    float best = 0;
    for (const auto [cluster, weight] : ties.sums()) {
      const float rating = weight * weight / static_cast<float>(sizes[cluster]) *
                           (1 + 0.2F * static_cast<float>(random.uniform()));
      if (rating <= best || sizes[cluster] + sizes[v] > largest) continue;
      best = rating;
      leader[v] = cluster;
    }
    if (leader[v] == v) continue;
    sizes[leader[v]] += sizes[v];
    next[v] = std::exchange(next[leader[v]], v);
  }

  Level coarse;
  fine.coarser.resize(n);
  for (NodeId v = 0; v < n; ++v) {
    if (leader[v] != v) continue;
    for (NodeId member = v; member != no_node; member = next[member])
      fine.coarser[member] = coarse.num_nodes();
    coarse.sizes.push_back(sizes[v]);
  }
  coarse.arcs.reserve(fine.arcs.size());
  for (NodeId v = 0; v < n; ++v) {
    if (leader[v] != v) continue;
    run.check();
    ties.clear();
    for (NodeId member = v; member != no_node; member = next[member]) {
      for (const auto [w, weight] : fine.row(member)) {
        if (leader[w] != v) ties.add(fine.coarser[w], weight);
      }
    }
    coarse.arcs.insert(coarse.arcs.end(), ties.sums().begin(), ties.sums().end());
    coarse.offsets.push_back(coarse.arcs.size());
  }
  return coarse;
}

/// Moves nodes on the boundary into neighbouring parts. The temperature is in mean weights of a cut
/// edge.
inline void anneal_cut(const Level& level, Nodes& part, Nodes& loads, NodeId max_size, double heat,
                       Random& random, Pace pace) {
  Nodes boundary;
  std::vector<bool> listed(level.num_nodes());
  const auto list = [&](NodeId v) {
    if (!listed[v]) boundary.push_back(v);
    listed[v] = true;
  };
  double cut = 0;
  double count = 0;
  for (NodeId v = 0; v < level.num_nodes(); ++v) {
    for (const auto [w, weight] : level.row(v)) {
      if (part[w] == part[v]) continue;
      list(v);
      cut += weight;
      ++count;
    }
  }
  for (std::size_t at = 0; !boundary.empty() && pace.going();) {
    const double temperature = cut / count * pace.between(heat, 0.05);
    while (pace.in_stride() && !boundary.empty()) {
      if (++at >= boundary.size()) at = 0;
      const NodeId v = boundary[at];
      const auto row = level.row(v);
      pace.spend(row.size() + 4);
      const NodeId from = part[v];
      std::size_t i = random.below(row.size());
      std::size_t tried = 0;
      for (; tried < row.size() && part[row[i].to] == from; ++tried)
        i = i + 1 == row.size() ? 0 : i + 1;
      if (tried == row.size()) {
        listed[v] = false;
        boundary[at] = boundary.back();
        boundary.pop_back();
        continue;
      }
      const NodeId to = part[row[i].to];
      if (loads[to] + level.sizes[v] > max_size) continue;
      float change = 0;
      for (const auto [w, weight] : row)
        change += weight * static_cast<float>(int{part[w] == from} - int{part[w] == to});
      if (change > 0 && change > temperature * exponential(random)) continue;
      loads[from] -= level.sizes[v];
      loads[to] += level.sizes[v];
      part[v] = to;
      for (const auto& arc : row) list(arc.to);
    }
  }
}

/// Nodes that cover every cut edge. They may be protected.
inline Nodes multilevel_separator(const Task& task, NodeId max_size, double unit, Effort effort) {
  Random random(task.seed);
  Nodes nodes;
  std::vector<Level> levels;
  levels.push_back(finest_level(task, unit, nodes));
  // Clusters grow in steps, so that several levels have nodes fine enough to move between parts.
  for (double largest = 4;; largest *= 2) {
    Level coarse = coarsen(levels.back(), static_cast<NodeId>(std::min<double>(largest, max_size)),
                           random, task.run);
    if (largest >= max_size && coarse.num_nodes() > 0.95 * levels.back().num_nodes()) break;
    levels.push_back(std::move(coarse));
  }

  Nodes loads = levels.back().sizes;
  Nodes part(loads.size());
  std::iota(part.begin(), part.end(), NodeId{0});
  const Effort each = effort * (1 / static_cast<double>(levels.size()));
  while (true) {
    const Effort enough = Effort::of_work(3000 * static_cast<double>(levels.back().arcs.size()));
    anneal_cut(levels.back(), part, loads, max_size, 0.7, random,
               Pace(enough.work() < each.work() ? enough : each, task.run));
    if (levels.size() == 1) break;
    levels.pop_back();
    for (NodeId& cluster : levels.back().coarser) cluster = part[cluster];
    part = std::move(levels.back().coarser);
  }

  Nodes separator;
  for (NodeId v = 0; v < part.size(); ++v) {
    const auto key = [&](NodeId w) { return std::pair(task.costs(nodes[w]), part[w]); };
    const auto covers = [&](const Level::Arc& arc) {
      return part[arc.to] != part[v] && key(v) < key(arc.to);
    };
    if (std::ranges::any_of(levels[0].row(v), covers)) separator.push_back(nodes[v]);
  }
  return separator;
}

}  // namespace unknit::detail
