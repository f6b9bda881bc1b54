// Keeps the best answer and the best bound for each piece of a kernel, and branches on those that
// are small enough, smallest first.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

#include "unknit/search/proving/knapsack.hpp"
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
  /// Bounding the pieces may take this much `work`.
  CycleProver(const Task& task, const Kernel& kernel, double work)
      : task_(task), kernel_(kernel), rounding_(task.rounding()) {
    constexpr double passes_to_bound = 8;
    constexpr NodeId most_branched = 4000;  // nodes: each open branch holds a copy of its piece
    CycleBound bound(task.run);
    for (const Multigraph& graph : kernel.pieces) {
      Piece& piece = pieces_.emplace_back();
      if (kernel.k != 2) continue;
      work -= passes_to_bound * graph.pass_work();
      piece.bound = rounding_.at_least(work > 0 ? bound.of(graph) : by_degrees(graph));
      if (graph.size() <= most_branched) piece.branching.emplace(graph, task.costs, rounding_);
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
      Piece& piece = pieces_[i];
      if (piece.branching) piece.branching->offer(own);
      if (piece.best.empty() || is_cheaper(task_.costs, own, piece.best))
        piece.best = std::move(own);
    }
  }

  /// Whether some piece is open, and its gap so small that branching may close it.
  bool is_hopeful() const {
    constexpr double widest = 40;  // typical nodes: no search has closed more
    return std::ranges::any_of(pieces_, [&](const Piece& piece) {
      const double gap = task_.costs.total(piece.best) - rounding_.in_cost(piece.bound);
      return piece.branching && gap < widest * task_.costs.typical(piece.best);
    });
  }

  void search(Effort effort) {
    Pace pace(effort, task_.run);
    for (Piece& piece : pieces_) {
      if (!piece.branching) continue;
      piece.branching->search(pace, task_.run);
      piece.best = piece.branching->best().value_or(piece.best);
      piece.bound = std::max(piece.bound, rounding_.at_least(piece.branching->lower_bound()));
      piece.is_solved = piece.branching->is_done();
      if (!piece.is_solved) return;
      piece.branching.reset();
    }
  }

  bool is_done() const { return std::ranges::all_of(pieces_, &Piece::is_solved); }

  Nodes answer() const {
    Nodes nodes = kernel_.forced;
    for (const Piece& piece : pieces_)
      nodes.insert(nodes.end(), piece.best.begin(), piece.best.end());
    return nodes;
  }

  double lower_bound() const {
    double sum = rounding_.in_steps(task_.costs.total(kernel_.forced));
    for (const Piece& piece : pieces_) sum += piece.bound;
    return rounding_.in_cost(rounding_.at_least(sum));
  }

 private:
  struct Piece {
    Nodes best;        // none until one is offered
    double bound = 0;  // in steps
    std::optional<CycleBranching> branching;
    bool is_solved = false;
  };

  double by_degrees(const Multigraph& graph) const {
    std::vector<double> costs(graph.size());
    for (NodeId v = 0; v < graph.size(); ++v) costs[v] = graph.cost(v);
    const Costs own(std::move(costs));
    return degree_bound(own, graph.size(), 2, [&](NodeId v) { return graph.degree(v); }, task_.run);
  }

  const Task& task_;
  const Kernel& kernel_;
  Rounding rounding_;
  std::vector<Piece> pieces_;
};

}  // namespace unknit::detail
