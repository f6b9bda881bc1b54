// The method that runs when none is named.
#pragma once

#include "unknit/search/critical_edges.hpp"
#include "unknit/search/decycling.hpp"
#include "unknit/search/dismantling.hpp"
#include "unknit/search/dismantling_edges.hpp"
#include "unknit/search/ranking.hpp"
#include "unknit/search/ranking_edges.hpp"

namespace unknit {

/// Starts from the papers' fast method for the problem, and searches for better answers.
struct Auto {
  operator Method() const {
    using namespace detail;
    const auto either = [](auto for_nodes, auto for_edges) {
      return [=](const Task& task, auto... limits) {
        return task.links == nullptr ? for_nodes(task, limits...) : for_edges(task, limits...);
      };
    };
    return Method({.name = "auto",
                   .reinserts = true,
                   .takes_costs = true,
                   .takes_start = true,
                   .takes_weights = true,
                   .removes_edges = true,
                   .critical = either(search_critical, search_critical_edges),
                   .critical_within = either(search_critical_within, search_critical_edges_within),
                   .dismantle = either(search_dismantling, search_edge_dismantling),
                   .decycle = search_decycling,
                   .rank = either(search_ranking, search_edge_ranking)});
  }
};

}  // namespace unknit
