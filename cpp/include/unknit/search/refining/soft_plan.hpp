// Annealing of a soft plan, for outbreaks.
//
// Each node or edge has a merit: the running mean of its price for its cost. It is removed by a
// chance that rises with its merit, ever more sharply, and these chances add up to the budget. All
// prices come from fresh draws of the edges and of the plan, so no draw can be fitted, and memory
// does not grow with their number. While the plan is soft, the members of a wall that is nearly
// closed see each other's worth, which no greedy rule does.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "unknit/methods/draw_greedy.hpp"
#include "unknit/search/answer.hpp"
#include "unknit/search/scheduling/effort.hpp"
#include "unknit/steps/order_by.hpp"
#include "unknit/support/rough.hpp"

namespace unknit::detail {

class SoftPlan {
 public:
  struct Heat {
    double temperature;  // the odds of removal are those of the merits, to the power of 1 over this
    /// Walls melt once a few gaps are open, as no single node then closes them. So a firm start has
    /// a long lead, and a gap's price counts in full.
    bool is_firm = false;
    double swell = 1;  // the budget starts at so many times its own
    /// Merits favour what is cheap, which may leave no room for a dear one that gains more. So this
    /// takes one in any case, by its price alone.
    bool splurges = false;
  };

  SoftPlan(const Task& task, double budget, Effort effort)
      : task_(task),
        budget_(budget),
        work_(effort.work),
        pace_(effort, task.run),
        prices_(prices_of(task)),
        shares_(task.num_choices()),
        merits_(task.num_choices()),
        cheapness_(task.num_choices()) {
    for (NodeId i = 0; i < cheapness_.size(); ++i) {
      if ((Spent() + task.costs(i)).is_within(budget))
        cheapness_[i] =
            static_cast<float>(std::min(unit_ / (task.costs(i) + 1e-200), double{gratis}));
    }
  }

  /// It starts from the mean of some sets, or from nothing.
  Nodes annealed(std::span<const Nodes> starts, Heat heat) {
    constexpr double steps = 400;
    constexpr double coldest = 0.028;  // with less, noise would freeze in
    // Near the threshold of an epidemic a few huge clusters would decide each step, so a price
    // counts only up to this times the level, for one draw.
    const double highest = heat.is_firm ? 30 : 3;
    const double boldness = heat.is_firm ? 0.25 : 0.5;
    begin(starts, heat.is_firm ? 3 : 1.2F);
    if (heat.splurges) splurge();
    task_.run.try_in_time([&] {
      while (pace_.going()) {
        const double done = pace_.fraction();
        const double temperature = heat.temperature * rough_power(coldest / heat.temperature, done);
        const double swell = 1 + (heat.swell - 1) * std::max(1 - 3 * done, 0.0);
        soften(static_cast<float>(1 / temperature), budget_ * swell);
        const double trust = std::sqrt(static_cast<double>(draw(work_ / steps)));
        // A step moves the log of the odds by about this times a price's relative excess.
        const double stride = std::min(boldness * trust, 1.0) * (1 - 0.85 * done * done);
        learn(static_cast<float>(stride * temperature),
              static_cast<float>(level_ * highest * trust));
      }
    });
    return chosen();
  }

 private:
  static constexpr float gratis = 1e15F;  // as a cheapness

  std::size_t draw(double work) {
    const double before = prices_.work;
    prices_.mean_within(shares_, work);
    pace_.spend(prices_.work - before);
    return prices_.last_draws;
  }

  /// Merits start as prices, but that the start's members are put ahead of all others.
  void begin(std::span<const Nodes> starts, float lead) {
    for (const Nodes& start : starts) {
      for (const NodeId i : start) shares_[i] += whole_share / static_cast<Share>(starts.size());
    }
    draw(0);
    draw(work_ * 0.02);
    learn(1, 1e30F);
    if (const Nodes top = chosen(); !top.empty()) level_ = merits_[top.back()];
    for (NodeId i = 0; i < merits_.size() && !starts.empty(); ++i) {
      if (shares_[i] == 0) merits_[i] = std::min(merits_[i], level_ / lead);
      if (shares_[i] != 0 && cheapness_[i] > 0) merits_[i] = std::max(merits_[i], level_ * lead);
    }
    std::ranges::fill(shares_, 0);
  }

  void splurge() {
    Random random(task_.seed, 3);
    std::pair<double, NodeId> best(0, no_node);
    for (NodeId i = 0; i < merits_.size(); ++i) {
      if (cheapness_[i] > 0 && merits_[i] < level_)
        best = std::max(best, {prices_.last()[i] * random.between(0.5, 1), i});
    }
    if (best.first > 0) merits_[best.second] = cheapness_[best.second] = gratis;
  }

  void learn(float rate, float most) {
    const std::vector<float>& prices = prices_.last();
    for (std::size_t i = 0; i < merits_.size(); ++i)
      merits_[i] += rate * (std::min(prices[i] * cheapness_[i], most) - merits_[i]);
  }

  /// Finds the merit at which the odds are even, by Newton's method from the last one.
  void soften(float sharpness, double budget) {
    constexpr float negligible = 12;  // odds below 2 to minus this
    constexpr int most_rounds = 30;
    const float least = level_ * rough_exp2(-negligible / sharpness);
    for (const NodeId i : active_) shares_[i] = 0;
    active_.clear();
    for (NodeId i = 0; i < merits_.size(); ++i) {
      if (merits_[i] > least) active_.push_back(i);
    }
    odds_.resize(active_.size());
    for (std::size_t j = 0; j < active_.size(); ++j)
      odds_[j] = rough_exp2(sharpness * rough_log2(merits_[active_[j]] / level_));
    double even = 1;
    double step = 1;
    for (int round = 0; round < most_rounds && std::abs(step) > 0.05; ++round) {
      double spent = 0;
      double slope = 0;
      for (std::size_t j = 0; j < active_.size(); ++j) {
        const double share = odds_[j] / (odds_[j] + even);
        spent += task_.costs(active_[j]) * share;
        slope += task_.costs(active_[j]) * share * (1 - share);
      }
      step = std::clamp((spent - budget) / (slope + 1e-9 * unit_), -1.0, 1.0);
      even *= step > 0 ? 1 + step : 1 / (1 - step);
    }
    for (std::size_t j = 0; j < active_.size(); ++j)
      shares_[active_[j]] = static_cast<Share>(odds_[j] / (odds_[j] + even) * whole_share);
    level_ *= rough_exp2(rough_log2(static_cast<float>(even)) / sharpness);
    level_ = std::max(level_, 1e-20F);
  }

  Nodes chosen() const {
    const std::vector<double> merits(merits_.begin(), merits_.end());
    Run unwatched({.threads = 1});  // the time may be up
    Nodes order = highest_first(merits, most_, task_.seed, unwatched);
    std::erase_if(order, [&](NodeId i) { return merits_[i] <= 0; });
    return within_budget(task_.costs, std::move(order), budget_);
  }

  const Task& task_;
  double budget_;
  double work_;
  double unit_ = task_.costs.typical(removable(task_));
  std::size_t most_ = most_within(task_, budget_);
  Pace pace_;
  OutbreakPrices prices_;
  std::vector<Share> shares_;
  std::vector<float> merits_;
  std::vector<float> cheapness_;  // 0 for what the budget cannot pay for
  float level_ = 1;
  Nodes active_;  // those whose share is above 0
  std::vector<float> odds_;
};

}  // namespace unknit::detail
