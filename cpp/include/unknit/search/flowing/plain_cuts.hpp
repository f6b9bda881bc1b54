// Answers for a supply that take a pass or two.
#pragma once

#include <algorithm>
#include <optional>
#include <tuple>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/methods/losses.hpp"
#include "unknit/steps/order_by.hpp"

namespace unknit::detail {

/// For `needed`.
template <class Rest>
Nodes needed_of(const Task& task, Rest& feeding, Nodes removed,
                std::optional<double> most_reached) {
  if (!task.costs.are_unit())
    std::ranges::stable_sort(removed, {}, [&](NodeId i) { return -task.costs(i); });
  const auto drop_up_to = [&](double most) {
    std::erase_if(removed, [&](NodeId i) {
      task.run.check();
      const double price = feeding.price(i, std::max(most - feeding.reached().value(), 0.0) * slip);
      if (price > 0 && (feeding.reached() + price).value() > most) return false;
      feeding.restore(i);
      return true;
    });
  };
  drop_up_to(-1);
  if (most_reached) {
    drop_up_to(*most_reached);
    drop_up_to(-1);
  }

  std::vector<double> borders(feeding.num_components());
  for (const NodeId i : removed) {
    for (const NodeId part : feeding.beside(i))
      borders[part] += feeding.load(part).lack().value() > 0 ? task.costs(i) : 0;
  }
  constexpr double most_passes = 200;  // along arcs, a price takes a search of what it counts
  const double enough = task.supply->total * most_passes / static_cast<double>(removed.size() + 1);
  std::vector<std::tuple<double, NodeId, double, NodeId>> keys;
  for (const NodeId i : removed) {
    std::pair<double, NodeId> region(task.costs(i), 0);
    for (const NodeId part : feeding.beside(i)) region = std::max(region, {borders[part], part});
    keys.emplace_back(-feeding.price(i, enough) / (region.first + 1e-200), region.second,
                      task.costs(i), i);
  }
  std::ranges::sort(keys);
  for (std::size_t i = 0; i < keys.size(); ++i) removed[i] = std::get<3>(keys[i]);
  return removed;
}

/// Drops what adds nothing to the loss, and orders the rest so that each region is cut off in one
/// go, the best for its cost first. `earlier` are removed anyway. With `most_reached`, it drops all
/// that this can spare.
inline Nodes needed(const Task& task, Nodes removed, std::optional<double> most_reached = {},
                    Nodes earlier = {}) {
  earlier.insert(earlier.end(), removed.begin(), removed.end());
  return with_feeding(task, earlier, [&](auto& feeding) {
    return needed_of(task, feeding, std::move(removed), most_reached);
  });
}

/// The heaviest nodes, or all the edges of each, for as long as the budget lasts. It takes one
/// pass.
inline Nodes heaviest_within(const Task& task, double budget) {
  const Supply& supply = *task.supply;
  const auto cut = [&](const NodeId& v) {
    return task.links != nullptr ? task.links->around(v) : std::span(&v, 1);
  };
  std::vector<double> rates(task.graph.num_nodes());
  for (NodeId v = 0; v < rates.size(); ++v) {
    if (!supply.is_source(v) && !cut(v).empty())
      rates[v] = supply.weights[v] / (task.costs.total(cut(v)) + 1e-200);
  }
  const double most = 10 + budget / task.costs.typical(removable(task));
  Nodes removed;
  Spent spent;
  for (const NodeId v :
       highest_first(rates, static_cast<std::size_t>(std::min<double>(most, max_nodes)), task.seed,
                     task.run)) {
    Spent more = spent;
    more += task.costs.spent(cut(v));
    if (rates[v] == 0 || !more.is_within(budget)) continue;
    spent = more;
    std::ranges::copy(cut(v), std::back_inserter(removed));
  }
  return distinct(std::move(removed));
}

/// The cut around the sources, and around all that what is protected ties to them.
inline Nodes around_sources(const Task& task) {
  Nodes held = task.supply->sources;
  std::vector<bool> is_held(task.graph.num_nodes());
  for (const NodeId v : held) is_held[v] = true;
  Nodes cut;
  for (std::size_t at = 0; at < held.size(); ++at) {
    task.run.check();
    for_entries(task.graph, held[at], way_out, [&](EdgeId arc, NodeId w) {
      const NodeId element = task.links != nullptr ? task.links->of_arc(arc) : w;
      if (is_held[w]) return;
      if (task.costs.protects(element)) {
        is_held[held.emplace_back(w)] = true;
      } else {
        cut.push_back(element);
      }
    });
  }
  return distinct(std::move(cut));
}

}  // namespace unknit::detail
