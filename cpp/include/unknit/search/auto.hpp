// The method that runs when none is named.
#pragma once

#include "unknit/search/critical_within.hpp"
#include "unknit/search/decycling.hpp"
#include "unknit/search/dismantling.hpp"
#include "unknit/search/ranking.hpp"

namespace unknit {

/// Starts from the papers' fast method for the problem, and searches for better answers.
struct Auto {
  operator Method() const {
    return Method({.name = "auto",
                   .reinserts = true,
                   .takes_costs = true,
                   .takes_start = true,
                   .critical = detail::search_critical,
                   .critical_within = detail::search_critical_within,
                   .dismantle = detail::search_dismantling,
                   .decycle = detail::search_decycling,
                   .rank = detail::search_ranking});
  }
};

}  // namespace unknit
