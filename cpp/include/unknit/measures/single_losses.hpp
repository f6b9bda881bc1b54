// For every node, the weight that its removal alone would cut off, from one depth-first search.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "unknit/measures/cuts.hpp"
#include "unknit/measures/dominators.hpp"
#include "unknit/measures/reach.hpp"

namespace unknit::detail {

/// Along the arcs, a node cuts off what it dominates.
inline std::vector<double> dominated_weights(const Graph& graph, const Supply& supply,
                                             std::span<const NodeId> removed, Run& run) {
  const Remainder rest(graph, nullptr, removed);
  const auto heads = [&](NodeId v, auto visit) { rest.for_heads(v, visit); };
  const auto weight = [&](NodeId v) { return supply.weights[v]; };
  std::vector<double> losses(graph.num_nodes());
  Dominators dominators(graph.num_nodes());
  for (const auto& entry : dominators.search(supply.sources, heads, weight, run))
    losses[entry.node] = entry.weight;
  return losses;
}

inline std::vector<double> single_losses(const Graph& graph, const Supply& supply,
                                         std::span<const NodeId> removed, Run& run) {
  if (graph.directed()) return dominated_weights(graph, supply, removed, run);
  struct Branch {  // that comes away with its parent, as a range of those found
    NodeId parent;
    NodeId begin;
    NodeId end;
  };
  CutScanner scanner(graph);
  for (const NodeId v : removed) scanner.remove(v);
  std::vector<double> losses(graph.num_nodes());
  std::vector<Branch> branches;
  std::vector<Load> sums;
  const auto price = [&](NodeId v, std::span<const Branch> own) {
    Load rest = sums.back() - Load(supply, v);
    Spent lacking = Spent() + supply.weights[v];
    for (const Branch& branch : own) {
      const Load load = sums[branch.end] - sums[branch.begin];
      lacking += load.lack();
      rest = rest - load;
    }
    losses[v] = std::max(((lacking += rest.lack()) - sums.back().lack()).value(), 0.0);
  };
  for (NodeId root = 0; root < graph.num_nodes(); ++root) {
    if (supply.capacities[root] == 0 || scanner.number(root) != 0) continue;
    branches.clear();
    const auto found = scanner.scan(root, run, [&](NodeId parent, std::size_t count) {
      const auto end = static_cast<NodeId>(scanner.found().size());
      branches.push_back({parent, end - static_cast<NodeId>(count), end});
    });
    sums.assign(1, {});
    for (const auto& cut : found) sums.push_back(Load(supply, cut.node) += sums.back());
    for (const auto& cut : found) price(cut.node, {});
    std::ranges::stable_sort(branches, {}, &Branch::parent);
    for (auto begin = branches.begin(), end = begin; begin != branches.end(); begin = end) {
      while (end != branches.end() && end->parent == begin->parent) ++end;
      price(begin->parent, {begin, end});
    }
  }
  return losses;
}

}  // namespace unknit::detail
