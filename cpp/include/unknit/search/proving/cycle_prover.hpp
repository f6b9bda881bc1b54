// Bounds each piece of a decycling kernel, and proves those that are within reach, smallest first.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "unknit/search/proving/knapsack.hpp"
#include "unknit/search/proving/piece_prover.hpp"
#include "unknit/search/reducing/kernel.hpp"

namespace unknit::detail {

/// What is left can be peeled node by node, each with fewer than k edges; the other edges must go
/// with the nodes removed. `degree(v)` is that in the k-core, and below k outside it.
template <class Degree>
double degree_bound(const Costs& costs, NodeId count, NodeId k, Degree degree, Run& run) {
  const auto above = [&](NodeId v) { return std::max(degree(v) - (k - 1.0), 0.0); };
  double too_many = 0;  // edges
  for (NodeId v = 0; v < count; ++v) too_many += above(v) > 0 ? degree(v) / 2.0 - (k - 1.0) : 0;
  if (k > 1 && too_many >= 0) ++too_many;  // the last node has no neighbour at all
  return Knapsack(costs, count, above, run).least_cost(too_many);
}

class CycleProver {
 public:
  /// Bounding the pieces may take this much `work`, and so may the search for narrow ones.
  CycleProver(const Task& task, const Kernel& kernel, double work)
      : task_(task), kernel_(kernel), rounding_(task.rounding()) {
    constexpr double passes_to_bound = 8;
    constexpr double passes_to_order = 20;  // at the least
    CycleBound bound(task.run);
    Pace ordering({work}, task.run);
    double left = work;
    for (const Multigraph& graph : kernel.pieces) {
      left -= passes_to_bound * graph.pass_work();
      const double least = kernel.k != 2 ? 0 : left > 0 ? bound.of(graph) : by_degrees(graph);
      PieceProver& piece = pieces_.emplace_back(task.costs, rounding_, least);
      if (kernel.k != 2) continue;
      piece.try_branching(graph);
      if (passes_to_order * graph.pass_work() < work) piece.try_tables(graph, ordering);
    }
  }

  /// Takes a valid answer for the whole graph.
  void offer(const Nodes& answer) {
    const Nodes removed = kernel_.inward(task_, answer);
    auto next = removed.begin();
    for (NodeId i = 0, end = 0; i < pieces_.size(); ++i) {
      Nodes own;
      for (end += kernel_.pieces[i].size(); next != removed.end() && *next < end; ++next)
        own.push_back(kernel_.nodes[*next]);
      pieces_[i].offer(std::move(own));
    }
  }

  bool is_hopeful() const { return std::ranges::any_of(pieces_, &PieceProver::is_hopeful); }
  bool is_done() const { return std::ranges::all_of(pieces_, &PieceProver::is_done); }

  void search(Effort effort) {
    Pace pace(effort, task_.run);
    for (PieceProver& piece : pieces_) {
      if (piece.is_hopeful()) piece.search(pace, task_.run);
    }
  }

  Nodes answer() const {
    Nodes nodes = kernel_.forced;
    for (const PieceProver& piece : pieces_)
      nodes.insert(nodes.end(), piece.best().begin(), piece.best().end());
    return nodes;
  }

  double lower_bound() const {
    double sum = rounding_.in_steps(task_.costs.total(kernel_.forced));
    for (const PieceProver& piece : pieces_) sum += piece.lower_bound();
    return rounding_.in_cost(rounding_.at_least(sum));
  }

 private:
  double by_degrees(const Multigraph& graph) const {
    std::vector<double> costs(graph.size());
    for (NodeId v = 0; v < graph.size(); ++v) costs[v] = graph.cost(v);
    const Costs own(std::move(costs));
    return degree_bound(own, graph.size(), 2, [&](NodeId v) { return graph.degree(v); }, task_.run);
  }

  const Task& task_;
  const Kernel& kernel_;
  Rounding rounding_;
  std::vector<PieceProver> pieces_;
};

}  // namespace unknit::detail
