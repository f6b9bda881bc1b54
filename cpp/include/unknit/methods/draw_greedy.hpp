// A task with a contagion: what each single removal would spare, and the greedy rule on draws.
#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "unknit/measures/outbreak_prices.hpp"
#include "unknit/methods/method.hpp"
#include "unknit/steps/order_by.hpp"

namespace unknit::detail {

/// The draws behind each step of the greedy rule, and behind `impact`.
inline constexpr std::size_t usual_draws = 500;

inline OutbreakPrices prices_of(const Task& task) {
  return {*task.contagion, task.links != nullptr, task.seed, task.run};
}

/// For each node or edge, by how much its removal alone lowers the outbreak.
inline std::vector<double> single_savings(const Task& task) {
  OutbreakPrices prices = prices_of(task);
  std::vector<double> savings;
  for (const float share : prices.mean(std::vector<Share>(task.num_choices()), 8 * usual_draws))
    savings.push_back(share * task.contagion->total);
  return savings;
}

/// Each time, the one that spares the most for its cost. When the time is up, the last prices serve
/// for the rest.
inline Nodes immunise_greedily(const Task& task, double budget) {
  OutbreakPrices prices = prices_of(task);
  std::vector<Share> shares(task.num_choices());
  std::vector<float> savings = prices.mean(shares, 2);
  Nodes removed;
  const auto rate = [&](NodeId i) {
    return shares[i] == 0 ? task.costs.per_cost(savings[i], i) : 0;
  };
  for (Spent spent;; spent += task.costs(removed.back())) {
    task.run.try_in_time([&] { savings = prices.mean(shares, usual_draws); });
    if (task.run.stopping()) break;
    std::pair<double, NodeId> best(0, no_node);
    for (NodeId i = 0; i < savings.size(); ++i) {
      if (rate(i) > best.first && (spent + task.costs(i)).is_within(budget)) best = {rate(i), i};
    }
    if (best.second == no_node) return removed;
    shares[removed.emplace_back(best.second)] = whole_share;
    task.run.record_fraction(spent.value() / (budget + 1e-200));
  }
  std::vector<double> rates(savings.size());
  for (NodeId i = 0; i < rates.size(); ++i) rates[i] = rate(i);
  for (const NodeId i : highest_first(rates, most_within(task, budget), task.seed, task.run)) {
    if (rates[i] > 0) removed.push_back(i);
  }
  return within_budget(task.costs, std::move(removed), budget);
}

}  // namespace unknit::detail
