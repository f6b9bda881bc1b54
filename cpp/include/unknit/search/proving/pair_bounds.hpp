// Lower bounds on the pairs that a budget leaves connected.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "unknit/search/proving/bounding.hpp"
#include "unknit/search/proving/knapsack.hpp"
#include "unknit/search/proving/path_tree.hpp"

namespace unknit::detail {

/// A node takes no more edges with it than it has. And what is left has no more components than
/// nodes less edges of a spanning forest, which leave the fewest pairs if they are equal.
inline double degree_pairs_bound(const Task& task, double budget, NodeId hops) {
  if (!task.weights.values.empty()) return 0;
  const Graph& graph = task.graph;
  const auto most = [&](auto value) {
    return std::floor(Knapsack(task, value).most_value(budget));
  };
  const double edges_gone = most([&](NodeId v) { return static_cast<double>(graph.degree(v)); });
  const double edges = static_cast<double>(graph.num_edges()) - edges_gone;
  if (hops != any_distance) return edges;
  const double nodes = task.without({}).largest() - most([](NodeId /*v*/) { return 1.0; });
  return nodes > 0 ? std::max(edges, nodes * (nodes / (1 + edges_gone) - 1) / 2) : edges;
}

/// Gives each pair a path: the budget parts no more pairs than the paths of its nodes hold. Round
/// by round, paths avoid the nodes that the budget would take, and the rounds are averaged.
///
/// If all sources are too many, some will do: one of them keeps the mean weight that they keep.
class RoutedBound {
 public:
  RoutedBound(const Task& task, double budget, NodeId hops)
      : task_(task),
        budget_(budget),
        hops_(hops),
        lengths_(task.graph.num_nodes()),
        loads_(lengths_.size(), 0),
        tree_(task, lengths_) {}

  /// `first` is a good answer.
  double find(const Nodes& first, Pace& pace, double work) {
    const NodeId n = task_.graph.num_nodes();
    constexpr double rounds_wanted = 10;
    constexpr double least_rounds = 3;  // with fewer for all sources, a sample does better
    constexpr double inertia = 6;       // rounds that the first answer counts as
    std::vector<double> taken(n, 0);    // the extent to which each node goes
    for (const NodeId v : first) taken[v] = 0.5;
    set_lengths(taken);
    const double affordable = work / tree_work(pace);
    is_sampled_ = affordable < n * (hops_ == any_distance ? least_rounds : 1);
    if (is_sampled_ && hops_ != any_distance) return 0;
    const auto sources = is_sampled_ ? static_cast<NodeId>(affordable / rounds_wanted) : n;
    double best = 0;
    for (int round = 1; sources > 0 && route(sources, round, pace); ++round) {
      const Knapsack knapsack(task_, [&](NodeId v) { return loads_[v]; });
      const double rate = knapsack.rate_for(budget_);
      const double margin = (static_cast<double>(round) * sources + 16) * 0x1p-50;
      const double left =
          joined_ * (1 - margin) - knapsack.most_value(budget_, rate) * (1 + margin);
      best = std::max(best, pairs(left / weight_));
      const double step = 2 / (round + inertia);
      for (NodeId v = 0; v < n; ++v)
        taken[v] += step * ((loads_[v] > rate * task_.costs(v) ? 1 : 0) - taken[v]);
      set_lengths(taken);
      pace.spend(sorting_work * n);
    }
    return best;
  }

 private:
  static constexpr double sorting_work = 30;  // for each node

  /// Among nodes that stay, paths avoid those that are loaded, and at first hubs.
  void set_lengths(const std::vector<double>& taken) {
    constexpr double slight = 1e-3;
    double most = 1e-300;
    for (NodeId v = 0; v < taken.size(); ++v) {
      const double load = weight_ > 0 ? loads_[v] : task_.graph.degree(v);
      most = std::max(most, lengths_[v] = task_.costs.per_cost(load, v));
    }
    for (NodeId v = 0; v < taken.size(); ++v)
      lengths_[v] = taken[v] + slight * (lengths_[v] / most) * (lengths_[v] / most) + 1e-12;
  }

  double tree_work(Pace& pace) {
    constexpr int sample = 8;
    double work = 0;
    for (int i = 0; i < sample && pace.going(); ++i) {
      tree_.route(random_.below(task_.graph.num_nodes()), hops_);
      work += static_cast<double>(tree_.work());
      pace.spend(tree_.work());
    }
    return 1 + work / sample;
  }

  /// Returns whether the effort allowed all of it.
  bool route(NodeId sources, double weight, Pace& pace) {
    for (NodeId i = 0; i < sources; ++i) {
      if (!pace.still_going()) return false;
      const NodeId source = is_sampled_ ? random_.below(task_.graph.num_nodes()) : i;
      const double share = is_sampled_ ? weight : weight * task_.weights(source);
      pace.spend(1);
      if (task_.weights(source) == 0) continue;
      tree_.route(source, hops_);
      pace.spend(tree_.work());
      if (is_sampled_) weight_ += weight;
      if (tree_.steps().empty()) continue;
      joined_ += share * tree_.steps()[0].load;
      for (const auto& step : tree_.steps()) loads_[step.node] += share * step.load;
    }
    if (!is_sampled_) weight_ += weight;
    return true;
  }

  /// From the mean weight that a source stays joined to, or else from twice the pairs.
  double pairs(double left) const {
    if (!is_sampled_ || !(left > 0)) return left > 0 ? left / 2 : 0;
    if (task_.weights.values.empty()) return left * (left + 1) / 2;
    return left * (left - std::ranges::max(task_.weights.values)) / 2 * (1 - 0x1p-20);
  }

  const Task& task_;
  double budget_;
  NodeId hops_;
  std::vector<double> lengths_;
  std::vector<double> loads_;
  PathTree tree_;
  Random random_{task_.seed, 20};
  bool is_sampled_ = false;
  double joined_ = 0;  // the sum over the sources of the weight that they reach
  double weight_ = 0;  // of the rounds, or of the sampled sources
};

/// Records what can be shown beside a search of this much `work`. `first` is a good answer.
inline void bound_pairs(const Task& task, double budget, NodeId hops, const Nodes& first,
                        double work) {
  constexpr double passes_for_degrees = 4;
  constexpr double passes_for_paths = 50;
  Bounding bounding(task, work);
  if (!bounding.allows(passes_for_degrees)) return;
  bounding.spend(passes_for_degrees);
  double bound = task.links != nullptr ? 0 : degree_pairs_bound(task, budget, hops);
  if (bounding.allows(passes_for_paths)) {
    const Task nodes = bounding.by_nodes();
    RoutedBound routed(nodes, budget, hops);
    bound = std::max(bound, routed.find(first, bounding.pace(), bounding.work()));
  }
  task.run.record_bound(std::ceil(bound * (1 - 0x1p-45)));
}

}  // namespace unknit::detail
