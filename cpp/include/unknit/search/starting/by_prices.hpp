// Greedy rules for any objective.
#pragma once

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>

#include "unknit/search/refining/anneal_swaps.hpp"

namespace unknit::detail {

/// Takes nodes off a queue by their price for their cost, for as long as `take(v)` says so. Each
/// waits under the price last seen, and is priced again when its turn comes. `sign` is 1 for the
/// highest first, and -1 for the lowest.
template <class Take>
void take_lazily(const Task& task, Pricing& prices, const Nodes& nodes, double sign, Take take) {
  std::priority_queue<std::tuple<double, NodeId, std::size_t>> queue;
  std::size_t taken = 0;
  const auto file = [&](NodeId v) {
    task.run.check();
    queue.emplace(sign * task.costs.per_cost(prices.price(v), v), v, taken);
  };
  std::ranges::for_each(nodes, file);
  for (; !queue.empty();) {
    const auto [rate, v, seen] = queue.top();
    queue.pop();
    if (seen < taken) {
      file(v);
    } else if (!take(v)) {
      return;
    } else {
      ++taken;
    }
  }
}

/// Spends the rest of the budget in batches of the highest scores. Where the work pays for it, each
/// is chosen from more of those by their prices.
inline Nodes extended_by_prices(const Task& task, const Objective& objective, Nodes nodes,
                                double budget, double work) {
  constexpr double most_batches = 8;  // more change the set but little
  constexpr double passes_a_batch = 10;
  constexpr double candidates = 5;  // for each that is wanted
  const auto prices = objective.pricing(task, nodes);
  const double batches =
      std::clamp(std::floor(work / passes_a_batch / pass_work(task.graph)), 1.0, most_batches);
  Spent spent = task.costs.spent(nodes);
  const double first = spent.value();
  for (int batch = 1; batch <= batches; ++batch) {
    double until = batch == batches ? budget : first + (budget - first) * batch / batches;
    const double wanted = task.costs.are_unit() ? budget - spent.value() : max_nodes;
    if (wanted < 1) break;
    Nodes order = likeliest(task, *prices, static_cast<std::size_t>(candidates * wanted + 30),
                            work / batches);
    const auto take = [&](NodeId v) {
      if (spent.value() >= until && task.costs(v) > 0) return false;
      if (!(spent + task.costs(v)).is_within(budget)) return true;
      spent += task.costs(nodes.emplace_back(v));
      prices->remove(v);
      return true;
    };
    if (order.empty()) break;
    if (prices->work_to_price(order[0]) * static_cast<double>(order.size()) > work / batches / 2) {
      std::ranges::find_if_not(order, take);
      continue;
    }
    until = budget;
    take_lazily(task, *prices, order, 1, take);
  }
  return nodes;
}

/// The reverse of putting back, each time, the node that adds least for its cost.
inline Nodes ordered_by_prices(const Task& task, const Objective& objective, const Nodes& nodes) {
  const auto prices = objective.pricing(task, nodes);
  Nodes order;
  take_lazily(task, *prices, nodes, -1, [&](NodeId v) {
    prices->restore(order.emplace_back(v));
    return true;
  });
  std::ranges::reverse(order);
  return order;
}

}  // namespace unknit::detail
