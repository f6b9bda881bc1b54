// The pairs that have a path each way.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/measures/dominators.hpp"
#include "unknit/measures/strong_curve.hpp"
#include "unknit/objectives/objective.hpp"

namespace unknit::detail {

inline PlanEvaluation strong_rest(const Task& task, std::span<const NodeId> removed) {
  return strong_rest(task.graph, task.links, removed, task.weights, task.run);
}

inline PlanEvaluation strong_trace(const Task& task, std::span<const NodeId> order) {
  return strong_trace(task.graph, task.links, order, task.weights, task.run);
}

/// The passes over the graph that a search for strong components is worth.
inline constexpr double strong_passes = 3;

class StrongPairs final : public Objective {
 public:
  double damage(const Task& task, const Nodes& removed) const override {
    return strong_rest(task, removed).pairs[0];
  }

  std::vector<double> curve(const Task& task, const Nodes& order) const override {
    return strong_trace(task, order).pairs;
  }

  std::unique_ptr<Pricing> pricing(const Task& task, const Nodes& removed) const override {
    return std::make_unique<Prices>(task, removed);
  }

  bool prices_all_at_once() const override { return false; }

 private:
  /// A price takes a search of the whole graph.
  class Prices final : public Pricing {
   public:
    Prices(const Task& task, Nodes removed) : task_(task), removed_(std::move(removed)) {}

    void remove(NodeId v) override { flip(v); }
    void restore(NodeId v) override { flip(v); }

    double price(NodeId v) override {
      const double before = pairs_ ? *pairs_ : pairs_.emplace(pairs());
      toggle(v);
      flipped_.emplace_back(v, pairs());
      toggle(v);
      return std::abs(flipped_.back().second - before);
    }

    double work_to_price(NodeId /*v*/) override { return strong_passes * pass_work(task_.graph); }

    /// A node parts from a hub of its component what it dominates, on the way there or back.
    const std::vector<double>& scores(double /*work*/) override {
      const Graph& graph = task_.graph;
      Nodes hubs(graph.num_nodes(), no_node);
      Nodes roots;
      std::vector<double> sizes(graph.num_nodes());
      Remainder(graph, nullptr, removed_).for_strong_components(task_.run, [&](auto members) {
        if (members.size() == 1) return;
        roots.push_back(std::ranges::max(members, {}, [&](NodeId v) { return graph.degree(v); }));
        for (const NodeId v : members) sizes[hubs[v] = roots.back()] += task_.weights(v);
      });
      scores_.assign(graph.num_nodes(), 0);
      std::vector<double> products(graph.num_nodes(), 1);
      Dominators dominators(graph.num_nodes());
      for (const Ways way : {way_out, way_in}) {
        const auto heads = [&](NodeId v, auto visit) {
          double count = 0;
          for_neighbors(graph, v, way, [&](NodeId w) {
            if (hubs[w] != hubs[v]) return;
            visit(w);
            ++count;
          });
          products[v] *= count;
        };
        for (const auto& entry : dominators.search(roots, heads, task_.weights, task_.run))
          scores_[entry.node] += entry.weight - (way == way_in ? task_.weights(entry.node) : 0);
      }
      for (NodeId v = 0; v < scores_.size(); ++v) {
        const double size = hubs[v] != no_node ? sizes[hubs[v]] : 0;
        const double parted = std::min(scores_[v], size / 2) + products[v] / (products[v] + 50);
        scores_[v] = size * parted;
      }
      work += 3 * work_to_price(0);
      return scores_;
    }

   private:
    double pairs() {
      work += work_to_price(0);
      return strong_rest(task_, removed_).pairs[0];
    }

    void toggle(NodeId v) {
      if (std::erase(removed_, v) == 0) removed_.push_back(v);
    }

    void flip(NodeId v) {
      toggle(v);
      const auto known = std::ranges::find(flipped_, v, &std::pair<NodeId, double>::first);
      pairs_ = known != flipped_.end() ? std::optional(known->second) : std::nullopt;
      flipped_.clear();
    }

    Task task_;
    Nodes removed_;
    std::optional<double> pairs_;
    std::vector<std::pair<NodeId, double>> flipped_;  // the pairs with each of these flipped
    std::vector<double> scores_;
  };
};

inline const StrongPairs strongly_connected;

}  // namespace unknit::detail
