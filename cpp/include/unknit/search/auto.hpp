// The method that runs when none is named.
#pragma once

#include "unknit/search/recipes/critical.hpp"
#include "unknit/search/recipes/decycling.hpp"
#include "unknit/search/recipes/dismantling.hpp"
#include "unknit/search/recipes/ranking.hpp"
#include "unknit/search/recipes/within_hops.hpp"

namespace unknit {

/// Starts from the papers' fast method for the problem, and searches for better answers.
struct Auto {
  operator Method() const {
    using namespace detail;
    return Method({.name = "auto",
                   .reinserts = true,
                   .takes_costs = true,
                   .takes_start = true,
                   .takes_weights = true,
                   .removes_edges = true,
                   .critical = search_critical,
                   .critical_within = search_within_hops,
                   .tradeoff = search_tradeoff,
                   .dismantle = search_dismantling,
                   .decycle = search_decycling,
                   .rank = search_ranking});
  }
};

}  // namespace unknit
