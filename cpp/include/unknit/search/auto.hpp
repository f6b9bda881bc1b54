// The method that runs when none is named.
#pragma once

#include "unknit/search/recipes/critical.hpp"
#include "unknit/search/recipes/decycling.hpp"
#include "unknit/search/recipes/dismantling.hpp"
#include "unknit/search/recipes/outbreak.hpp"
#include "unknit/search/recipes/ranking.hpp"
#include "unknit/search/recipes/strong_order.hpp"
#include "unknit/search/recipes/supply_order.hpp"
#include "unknit/search/recipes/supply_within_hops.hpp"
#include "unknit/search/recipes/within_hops.hpp"

namespace unknit {
namespace detail {

/// With `proves`, a search by flows goes on until it has a proof.
inline Method auto_method(bool proves) {
  return Method(
      {.name = "auto",
       .reinserts = true,
       .takes_costs = true,
       .takes_start = true,
       .takes_weights = true,
       .removes_edges = true,
       .is_exhaustive = proves,
       .follows_arcs = true,
       .parts_strongly = true,
       .critical = search_critical,
       .critical_within = search_within_hops,
       .cut_off = [=](const Task& task,
                      double budget) { return search_cut_off(task, budget, proves); },
       .immunise = search_outbreak,
       .tradeoff =
           [=](const Task& task, double limit, NodeId hops) {
             if (task.contagion != nullptr) return search_outbreak_curve(task, limit);
             if (task.supply != nullptr) return search_cut_off_curve(task, limit, proves);
             return orders_on_cyclic_part(
                 task, [&](const Task& part) { return search_tradeoff(part, limit, hops); });
           },
       .dismantle =
           [](const Task& task, Weight max_size) {
             return (task.graph.directed() ? search_strong_cut : search_dismantling)(task,
                                                                                     max_size);
           },
       .cut_down =
           [=](const Task& task, double most_reached) {
             return search(task, supply_recipe(task, {.most_reached = most_reached}, proves));
           },
       .decycle = search_decycling,
       .rank =
           [](const Task& task) {
             if (task.supply != nullptr) return search_supply_order(task);
             return task.graph.directed() ? search_strong_order(task) : search_ranking(task);
           },
       .feedback_nodes = search_feedback,
       .feedback_arcs = search_feedback});
}

}  // namespace detail

/// Starts from the papers' fast method for the problem, and searches for better answers.
struct Auto {
  operator Method() const { return detail::auto_method(false); }
};

}  // namespace unknit
