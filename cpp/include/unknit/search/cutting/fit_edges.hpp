// Brings a cut of edges to a budget. It cools at a price for pairs that follows the cost. What is
// then over is joined again, and what is left is spent on moves at a falling price, and on bridges.
#pragma once

#include <algorithm>
#include <utility>

#include "unknit/search/refining/fit_budget.hpp"

#include "unknit/search/cutting/edge_cutter.hpp"
#include "unknit/search/cutting/node_cutter.hpp"

namespace unknit::detail {

/// Joins components until the cut is within the budget. Out of time, any edges go back.
inline Nodes joined_to_budget(const Task& task, Nodes edges, double budget) {
  Components components = task.without(edges);
  edges = still_cut(task, components, std::move(edges));
  Spent spent = task.costs.spent(edges);
  if (spent.is_within(budget)) return edges;
  Rejoiner(task, components, edges, Joining::by_pairs).join(max_nodes, [&](double cost) {
    return !(spent -= cost).is_within(budget);
  });
  return within_budget(task.costs, still_cut(task, components, std::move(edges)), budget);
}

/// Spends the rest of a budget on whatever parts most. A corner of a mesh parts more pairs for each
/// edge the larger it is, so at any price it would either vanish or outgrow the budget.
inline Nodes with_more_walls(const Task& by_nodes, const Nodes& edges, double budget, double unit,
                             Effort effort) {
  constexpr double much = 0.25;        // of the budget: less goes to the walls that there are
  constexpr double passes = 30;        // for one new wall, without which the attempt is lost
  constexpr double nearly_free = 100;  // times below the fair price
  Random random(by_nodes.seed, 18);
  Separation separation(by_nodes, edges);
  const Weight total = by_nodes.total_weight();
  const auto terms = [&] {
    return Terms{{.price = fair_price(separation, budget) / nearly_free},
                 budget - separation.cost()};
  };
  const auto has_much = [&] { return terms().spare >= std::max(much * budget, unit / 2); };
  if (has_much()) effort.work += passes * pass_work(by_nodes.graph);
  Pace pace(effort, by_nodes.run);
  while (has_much() && split_part(separation, terms(), unit, total, random, pace)) {
  }
  for (double before = infinity; std::exchange(before, separation.pairs()) > separation.pairs();)
    move_walls(separation, terms(), fitting_width(separation, pace), random, pace);
  return separation.separator();
}

inline Answer EdgeCutter::fitted(const Task& task, const Nodes& cut, double budget,
                                 Effort effort) const {
  Nodes edges = cut;
  constexpr int cooling_steps = 12;
  constexpr int spending_steps = 6;
  constexpr double warm = 0.2;
  constexpr double cold = 0.01;
  constexpr double elasticity = 1.5;  // the share of pairs that a share more of budget parts
  Random random(task.seed, 17);
  const double aim = budget / unit_;
  Answer best;
  const auto offer = [&](Nodes some) {
    Answer answer = with_pairs(task, joined_to_budget(task, std::move(some), budget));
    if (answer.value < best.value) best = std::move(answer);
  };
  const auto annealed = [&](const Nodes& from, auto steps) {
    Buffer<Slot> parts = parts_of(task, from);
    CutAnnealer annealer(hierarchy_.finest(), parts, {}, task.run);
    steps(annealer, elasticity * (annealer.pairs() + 1) / aim);
    return cut_edges(task, parts);
  };
  const auto share = [&](const CutAnnealer& annealer, double part) {
    const double sweep = annealer.sweep_work();
    return Effort{std::clamp(part * effort.work, 2 * sweep, 30 * sweep), infinity};
  };
  offer(edges);
  task.run.try_in_time([&] {
    if (is_thin(edges) && !task.costs.spent(edges).is_within(budget)) {
      const Task subdivided = by_nodes(task);
      Separation separation(subdivided, edges);
      Pace pace(effort * 0.5, task.run);
      shorten_walls(separation, budget, random, pace);
      offer(edges = separation.separator());
    }
    offer(annealed(edges, [&](CutAnnealer& annealer, double price) {
      for (int step = cooling_steps; step-- > 0;) {
        const double temperature = std::max(warm * (step - 2) / cooling_steps, cold);
        annealer.set_price(price);
        annealer.run({temperature, temperature}, random, share(annealer, 0.5 / cooling_steps));
        const double ratio = annealer.cut() / (aim * (1 + temperature / 10));
        price *= std::clamp(ratio * ratio * ratio, 0.7, 1.4);
      }
    }));
    offer(annealed(best.nodes, [&](CutAnnealer& annealer, double price) {
      annealer.limit_cut(aim);
      for (int step = 0; step < spending_steps; ++step, price /= 2) {
        annealer.set_price(price);
        annealer.run({5 * cold, cold}, random, share(annealer, 0.3 / spending_steps));
      }
    }));
    const auto can_spend = [&] {
      return is_thin(best.nodes) && budget - task.costs.total(best.nodes) >= unit_ / 2;
    };
    if (can_spend()) offer(with_more_walls(by_nodes(task), best.nodes, budget, unit_, effort));
    if (can_spend()) offer(topped_up(by_nodes(task), best, budget).nodes);
  });
  best.origin = Origin::cut;
  return best;
}

inline std::unique_ptr<Cutter> cutter_for(const Task& task, double unit,
                                          Weight max_size = max_nodes) {
  if (task.links != nullptr) return std::make_unique<EdgeCutter>(task, unit, max_size);
  return std::make_unique<NodeCutter>(task, unit, max_size);
}

}  // namespace unknit::detail
