// The pairs of nodes that a path joins. One depth-first search of a component prices all its nodes.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "unknit/measures/ball.hpp"
#include "unknit/measures/cuts.hpp"
#include "unknit/measures/evaluate.hpp"
#include "unknit/objectives/objective.hpp"

namespace unknit::detail {

class PairPricing final : public Pricing {
 public:
  PairPricing(const Task& task, const Nodes& removed)
      : task_(task),
        scanner_(task.graph, task.weights),
        prices_(task.graph.num_nodes()),
        stale_(all_nodes(task.graph)) {
    for (const NodeId v : removed) scanner_.remove(v);
  }

  void remove(NodeId v) override {
    scanner_.remove(v);
    prices_[v] = 0;
    std::ranges::copy(task_.graph.neighbors(v), std::back_inserter(stale_));
  }

  void restore(NodeId v) override { scanner_.restore(stale_.emplace_back(v)); }

  double price(NodeId v) override {
    if (scanner_.contains(v)) return scores(infinity)[v];
    scanner_.restore(v);
    const auto cuts = scanner_.scan(v, task_.run);
    scanner_.remove(v);
    work += static_cast<double>(cuts.size()) * scan_work_;
    return static_cast<double>(scanner_.gain(cuts.back()));
  }

  const std::vector<double>& scores(double /*work*/) override {
    const std::uint64_t first = scanner_.next_number();
    for (const NodeId root : stale_) {
      if (scanner_.number(root) >= first) continue;
      for (const auto& cut : scanner_.scan(root, task_.run))
        prices_[cut.node] = static_cast<double>(scanner_.gain(cut));
      work += static_cast<double>(scanner_.found().size()) * scan_work_;
    }
    stale_.clear();
    return prices_;
  }

  /// The inner nodes of a spanning forest, which is drawn towards the hubs. Its leaves part
  /// nothing.
  std::vector<bool> accomplices(NodeId num_nodes, NodeId most) override {
    const Graph& graph = task_.graph;
    std::vector<bool> is_inner(num_nodes);
    Nodes parents(num_nodes, no_node);
    Nodes order;
    Ball ball(graph);
    for (NodeId v = 0; v < num_nodes; ++v) {
      if (!scanner_.contains(v)) ball.block(v);
    }
    for_each_component(graph, ball, task_.run, [&](std::span<const NodeId> nodes) {
      const auto merit = [&](NodeId w) {
        return std::tuple<bool, bool, NodeId>(parents[w] != no_node, is_inner[w], graph.degree(w));
      };
      parents[nodes[0]] = nodes[0];
      for (const NodeId v : nodes.subspan(1))
        is_inner[parents[v] = std::ranges::max(graph.neighbors(v), {}, merit)] = true;
      order.insert(order.end(), nodes.begin(), nodes.end());
    });
    const auto is_no_edge = [&](NodeId v) {
      return graph.degree(v) > 2 && !task_.costs.protects(v);
    };
    return most > 2 || std::ranges::any_of(order, is_no_edge) ? is_inner
                                                              : in_series(order, parents);
  }

 private:
  /// Two edges that are no bridges make a cut only if the same cycles pass through both, and then
  /// their sums of a number for each cycle are equal (Pritchard and Thurimella, 2011).
  std::vector<bool> in_series(const Nodes& order, const Nodes& parents) const {
    std::vector<bool> is_marked(parents.size());
    std::vector<std::uint64_t> sums(parents.size());
    std::vector<std::pair<std::uint64_t, NodeId>> edges;
    for (std::size_t i = order.size(); i-- > 0;) {
      const NodeId v = order[i];
      for (const NodeId w : task_.graph.neighbors(v)) {
        if (parents[w] != no_node && parents[w] != v && parents[v] != w)
          sums[v] ^= mix(std::uint64_t{std::min(v, w)} << 32 | std::max(v, w));
      }
      is_marked[v] = parents[v] == v;
      if (parents[v] != v && !task_.costs.protects(v)) edges.emplace_back(sums[v], v);
      sums[parents[v]] ^= sums[v];
    }
    std::ranges::sort(edges);
    for (std::size_t i = 1; i < edges.size(); ++i) {
      const auto [sum, v] = edges[i];
      is_marked[v] =
          sum == edges[i - 1].first && (sum != 0 || task_.weights(v) > 0 || prices_[v] == 0);
    }
    return is_marked;
  }

  const Task& task_;
  CutScanner scanner_;
  std::vector<double> prices_;
  Nodes stale_;  // a node of each component that has changed
  double scan_work_ =
      4 + 2.0 * static_cast<double>(task_.graph.num_edges()) / task_.graph.num_nodes();
};

class Pairs final : public Objective {
 public:
  double damage(const Task& task, const Nodes& removed) const override {
    return static_cast<double>(task.without(removed).connected_pairs());
  }

  std::unique_ptr<Pricing> pricing(const Task& task, const Nodes& removed) const override {
    return std::make_unique<PairPricing>(task, removed);
  }

  bool prices_all_at_once() const override { return true; }

  std::vector<double> curve(const Task& task, const Nodes& order) const override {
    return pairs_curve(task.graph, task.links, order, task.run, task.weights);
  }
};

}  // namespace unknit::detail
