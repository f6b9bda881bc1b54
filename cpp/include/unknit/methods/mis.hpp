// The independent-set heuristic for critical nodes (Arulselvan, Commander, Elefteriadou and
// Pardalos, 2009): keep a random maximal independent set, restore the nodes that join the fewest
// pairs until the budget holds, improve by swaps, and take the best of several restarts.
#pragma once

#include <algorithm>
#include <cstdint>
#include <mutex>
#include <tuple>
#include <vector>

#include "unknit/methods/greedy.hpp"
#include "unknit/steps/reinsert.hpp"
#include "unknit/steps/restore_cheapest.hpp"

namespace unknit {
namespace detail {

/// The nodes outside a random maximal independent set.
inline Nodes random_cover(const Task& task) {
  Random random(task.seed);
  Nodes nodes = all_nodes(task.graph);
  shuffle(nodes, random, task.run);
  std::vector<bool> covered(nodes.size());
  for (const NodeId v : nodes) {
    task.run.check();
    if (covered[v]) continue;
    for (const NodeId w : task.graph.neighbors(v)) covered[w] = true;
  }
  std::erase_if(nodes, [&](NodeId v) { return !covered[v]; });
  return nodes;
}

inline Nodes from_independent_sets(const Task& task, double budget, NodeId restarts) {
  std::tuple<std::uint64_t, std::size_t, Nodes> best{pairs_among(max_nodes), 0, {}};
  std::mutex mutex;
  std::size_t done = 0;
  task.run.try_to_improve([&] {
    task.run.parallel(restarts, [&](std::size_t i, unsigned /*worker*/) {
      if (i > 0 && task.run.out_of_time()) return;
      const Task attempt = task.reseeded(i);
      Nodes nodes = random_cover(attempt);
      Components components(task.graph, nodes, task.run);
      restore_cheapest(components, nodes, task.costs, budget, attempt.seed, task.run);
      if (components.connected_pairs() > 0) swap_until_stable(attempt, nodes, budget);
      const auto pairs = Components(task.graph, nodes, task.run).connected_pairs();
      const std::lock_guard lock(mutex);
      best = std::min(best, {pairs, i, nodes});
      task.run.report_best(static_cast<double>(pairs));
      task.run.advance(++done, restarts);
    });
  });
  if (done == 0) throw Interrupted();
  return most_central_first(task.graph, std::get<Nodes>(best), task.run);
}

}  // namespace detail

struct MIS {
  NodeId restarts = 4;
  operator Method() const {
    detail::require_option(restarts >= 1, "restarts must be at least 1");
    return Method({.name = "mis", .critical = [*this](const detail::Task& task, double budget) {
                     return detail::from_independent_sets(task, budget, restarts);
                   }});
  }
};

}  // namespace unknit
