// The weight that a supply still reaches, at any distance or within a few hops of a source.
#pragma once

#include <memory>
#include <vector>

#include "unknit/methods/losses.hpp"
#include "unknit/objectives/objective.hpp"

namespace unknit::detail {

class Reached final : public Objective {
 public:
  double damage(const Task& task, const Nodes& removed) const override {
    return reached_after(task, removed).value();
  }

  /// For sources. Without a limit on the hops, flows do better than prices.
  std::unique_ptr<Pricing> pricing(const Task& task, const Nodes& removed) const override {
    return std::make_unique<Prices>(task, removed);
  }

  bool prices_all_at_once() const override { return true; }

  std::vector<double> curve(const Task& task, const Nodes& order) const override {
    std::vector<double> values;
    for (const Spent& sum : reached_curve(task, order)) values.push_back(sum.value());
    return values;
  }

 private:
  class Prices final : public Pricing {
   public:
    Prices(const Task& task, const Nodes& removed)
        : nearness_(task.graph, *task.supply, removed, task.run) {}

    void remove(NodeId v) override { nearness_.flip(v); }
    void restore(NodeId v) override { nearness_.flip(v); }

    double price(NodeId v) override {
      const double found = nearness_.price(v);
      work = nearness_.work;
      return found;
    }

    const std::vector<double>& scores(double /*work*/) override {
      scores_ = nearness_.prices();
      work = nearness_.work;
      return scores_;
    }

   private:
    Nearness nearness_;
    std::vector<double> scores_;
  };
};

inline const Reached supplied;

}  // namespace unknit::detail
