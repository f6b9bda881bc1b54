// The pairs of nodes that a path of a few hops joins. A node is priced from its surroundings alone,
// and the nodes are ranked by their betweenness within the limit.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "unknit/measures/hops.hpp"
#include "unknit/methods/collective_attacker.hpp"
#include "unknit/objectives/objective.hpp"

namespace unknit::detail {

class NearPairs final : public Objective {
 public:
  NearPairs(const Task& task, NodeId hops) : hops_(hops), ball_(sampled_ball_work(task)) {}

  double damage(const Task& task, const Nodes& removed) const override {
    return task.weights.values.empty()
               ? static_cast<double>(pairs_within(task.graph, removed, hops_, task.run))
               : weighted_pairs_within(task.graph, removed, hops_, task.weights, task.run);
  }

  std::unique_ptr<Pricing> pricing(const Task& task, const Nodes& removed) const override {
    return std::make_unique<Prices>(*this, task, removed);
  }

  bool prices_all_at_once() const override { return false; }

  /// The mean work of searching one ball.
  double ball_work() const { return ball_; }

  /// Sources that are searched together share most of their work, but never more than a pass a hop.
  double counting_work(const Task& task) const override {
    const Graph& graph = task.graph;
    const double pass = graph.num_nodes() + 2.0 * static_cast<double>(graph.num_edges());
    return graph.num_nodes() * std::min(ball_ / 4, hops_ * pass / WideSearch::width);
  }

 private:
  class Prices final : public Pricing {
   public:
    Prices(const NearPairs& objective, const Task& task, const Nodes& removed)
        : objective_(objective), task_(task), loss_(task.graph, objective.hops_, task.weights) {
      for (const NodeId v : removed) loss_.remove(v);
    }

    void remove(NodeId v) override { loss_.remove(v); }
    void restore(NodeId v) override { loss_.restore(v); }

    double price(NodeId v) override {
      const std::uint64_t pairs = loss_.through(v, task_.run);
      work += static_cast<double>(loss_.last_work());
      return static_cast<double>(pairs);
    }

    double work_to_price(NodeId v) override { return loss_.work_for(v); }

    const std::vector<double>& scores(double allowed) override {
      constexpr double fewest = 16;  // with fewer, the sources themselves would score highest
      const NodeId n = task_.graph.num_nodes();
      const double samples = std::min<double>(std::max(allowed / objective_.ball_, fewest), n);
      Nodes removed = all_nodes(task_.graph);
      std::erase_if(removed, [&](NodeId v) { return loss_.contains(v); });
      const bool is_sparse = 4 * samples < n && objective_.hops_ > 2;
      const Task unpriced{task_.graph, task_.run, task_.seed, unit_costs, task_.weights};
      const auto [nodes, found] = hop_scores(unpriced, removed, objective_.hops_,
                                             static_cast<NodeId>(samples), is_sparse ? 2 : 1);
      scores_.assign(n, 0);
      for (std::size_t i = 0; i < nodes.size(); ++i)
        scores_[nodes[i]] = is_sparse ? 2 * found[i] + pairs_next_to(nodes[i]) : found[i];
      work += samples * objective_.ball_ + 4.0 * static_cast<double>(n + task_.graph.num_edges());
      return scores_;
    }

   private:
    /// The paths of two hops, on which no sample sees it from afar.
    double pairs_next_to(NodeId v) const {
      double weight = 0;
      for (const NodeId w : task_.graph.neighbors(v))
        weight += loss_.contains(w) ? task_.weights(w) : 0;
      return weight * weight / 2;
    }

    const NearPairs& objective_;
    const Task& task_;
    HopLoss<> loss_;
    std::vector<double> scores_;
  };

  /// Large balls vary little, so a few passes' worth of them is enough.
  double sampled_ball_work(const Task& task) const {
    constexpr int sample = 32;
    Random random(task.seed, 3);
    Ball ball(task.graph);
    double work = 0;
    int done = 0;
    for (; done < sample && work <= 4.0 * static_cast<double>(task.graph.num_edges()); ++done) {
      for (const NodeId v : ball.search(random.below(task.graph.num_nodes()), hops_ - 1, &task.run))
        work += task.graph.degree(v);
    }
    return 1 + work / done;
  }

  NodeId hops_;
  double ball_;
};

}  // namespace unknit::detail
