// The expected outbreak. Every set is judged on the same draws, so that a search can compare them.
// Prices come from other draws, so that none is fitted to its judge.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "unknit/measures/outbreak.hpp"
#include "unknit/methods/draw_greedy.hpp"
#include "unknit/objectives/objective.hpp"

namespace unknit::detail {

class Outbreaks final : public Objective {
 public:
  /// It learns what a draw takes from a few, around this set.
  Outbreaks(const Task& task, const Nodes& typical)
      : key_(key_of_draws(task.seed, Draws::judging)) {
    constexpr double enough = 1e5;  // from sources, draws differ widely
    OutbreakMeter pilot = meter(task, typical, OutbreakMeter::Wants::last);
    for (int round = 0; round < 6 && pilot.work < enough; ++round) pilot.add_draws(pilot.draws + 1);
    work_a_draw_ = pilot.work / static_cast<double>(pilot.draws);
  }

  /// Pricing a draw takes a few times as much.
  double work_a_draw() const { return work_a_draw_; }

  /// Before anything is judged.
  void judge_within(double work) {
    draws_ = 2 * static_cast<std::uint64_t>(std::clamp(work / work_a_draw_ / 2, 2.0, 1e6));
  }

  double damage(const Task& task, const Nodes& removed) const override {
    OutbreakMeter judge = meter(task, removed, OutbreakMeter::Wants::last);
    judge.add_draws(draws_);
    return judge.last();
  }

  std::vector<double> curve(const Task& task, const Nodes& order) const override {
    OutbreakMeter judge = meter(task, order, OutbreakMeter::Wants::curve);
    judge.add_draws(draws_);
    return judge.result().curve;
  }

  std::unique_ptr<Pricing> pricing(const Task& task, const Nodes& removed) const override {
    return std::make_unique<Prices>(task, removed, work_a_draw_);
  }

  bool prices_all_at_once() const override { return false; }

  double counting_work(const Task& /*task*/) const override {
    return work_a_draw_ * static_cast<double>(draws_);
  }

 private:
  /// A price is as the last `scores` found it.
  class Prices final : public Pricing {
   public:
    Prices(const Task& task, const Nodes& removed, double work_a_draw)
        : prices_(prices_of(task)), shares_(task.num_choices()), scores_(shares_.size()) {
      prices_.work_a_draw = 4 * work_a_draw;
      for (const NodeId i : removed) shares_[i] = whole_share;
    }

    void remove(NodeId i) override { shares_[i] = whole_share; }
    void restore(NodeId i) override { shares_[i] = 0; }
    double price(NodeId i) override { return prices_.last()[i]; }
    double work_to_price(NodeId /*i*/) override { return infinity; }

    const std::vector<double>& scores(double allowed) override {
      const std::vector<float>& means = prices_.mean_within(shares_, allowed);
      for (NodeId i = 0; i < scores_.size(); ++i) scores_[i] = shares_[i] == 0 ? means[i] : 0;
      work = prices_.work;
      return scores_;
    }

   private:
    OutbreakPrices prices_;
    std::vector<Share> shares_;
    std::vector<double> scores_;
  };

  OutbreakMeter meter(const Task& task, const Nodes& order, OutbreakMeter::Wants wants) const {
    return {*task.contagion, task.links != nullptr, order, wants, key_, task.run};
  }

  std::uint64_t key_;
  double work_a_draw_ = 1;
  std::uint64_t draws_ = 2;
};

}  // namespace unknit::detail
