// Cuts as starts against an outbreak: those of the other recipes, on the whole graph or on a draw.
#pragma once

#include <algorithm>
#include <iterator>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "unknit/search/recipes/critical.hpp"
#include "unknit/search/recipes/supply.hpp"

namespace unknit::detail {

/// A draw in which each edge has been tried `tries` times. Its cut then holds in most true draws,
/// while the edges that seldom infect do not shape it.
class DenseDraw {
 public:
  DenseDraw(const Task& task, double tries) {
    const Contagion& contagion = *task.contagion;
    const NodeId n = task.graph.num_nodes();
    Random random(task.seed, 2);
    Buffer<Edge> ends;
    double chance = -1;
    double spared = 0;
    for (NodeId edge = 0; edge < contagion.links.size(); ++edge) {
      if (contagion.chances(edge) != chance)
        spared = rough_power(1 - (chance = contagion.chances(edge)), tries);
      if (random.uniform() >= spared) ends.push_back(contagion.links[origins_.emplace_back(edge)]);
    }
    Links links = contagion.links.with_only(std::move(ends), task.run);
    instance_.graph = links.graph();
    instance_.costs = task.links != nullptr ? task.costs.restricted(origins_) : task.costs;
    if (task.links != nullptr) instance_.links = std::move(links);
    instance_.supply = contagion.as_supply();
    if (!instance_.supply && !contagion.weights.empty()) {
      // A component's outbreak is its number times its weight, and pairs know only one of them.
      for (NodeId v = 0; v < n; ++v) {
        const double times_the_mean = contagion.weight(v) * n / (contagion.total + 1e-300);
        instance_.weights.push_back(static_cast<Weight>(1.5 + times_the_mean));
      }
      instance_.selves = instance_.weights;
    }
  }

  Nodes cut(const Task& lane, double budget, Effort effort) const {
    const Task task = instance_.task(lane.run, lane.seed);
    if (task.graph.num_edges() == 0) return {};
    Nodes nodes = task.supply != nullptr ? cut_off_quickly(task, budget, 2 * effort.work)
                                         : critical_quickly(task, budget, effort);
    for (NodeId& e : std::span(nodes).first(task.links != nullptr ? nodes.size() : 0))
      e = origins_[e];
    return nodes;
  }

 private:
  Instance instance_;
  Nodes origins_;
};

/// Returns `solve(plain)` for the task as if every edge infected: one of pairs, or with a supply.
template <class Solve>
Nodes as_if_sure(const Task& task, Solve solve) {
  const std::optional<Supply> supply = task.contagion->as_supply();
  Task sure = task;
  sure.reports = false;
  sure.supply = supply ? &*supply : nullptr;
  sure.contagion = nullptr;
  return solve(sure);
}

inline Nodes search_sure_cut(const Task& whole, double budget) {
  return as_if_sure(whole, [&](const Task& task) {
    if (task.supply != nullptr) return search(task, supply_recipe(task, {budget}, false));
    Nodes nodes = search_critical(task, budget);
    if (task.links != nullptr) return nodes;
    // With no pair left, a node that is removed still spares itself.
    const Nodes own = distinct(nodes);
    std::ranges::set_difference(removable(task), own, std::back_inserter(nodes));
    return within_budget(task.costs, std::move(nodes), budget);
  });
}

/// Ring vaccination: what surrounds the known cases, the likeliest first, and then `others`. While
/// many ways out are open, closing one gains nothing, so no price would lead to this.
inline Nodes ring_around_cases(const Task& task, double budget, const Nodes& others) {
  const Contagion& contagion = *task.contagion;
  Nodes ring = as_if_sure(task, around_sources);
  std::vector<double> chances(task.num_choices());
  for (const NodeId v : contagion.sources) {
    for_entries(task.graph, v, way_out, [&](EdgeId arc, NodeId w) {
      const NodeId i = task.links != nullptr ? task.links->of_arc(arc) : w;
      chances[i] += (1 - chances[i]) * contagion.chance_of_arc(arc);
    });
  }
  std::ranges::stable_sort(ring, std::greater(),
                           [&](NodeId i) { return task.costs.per_cost(chances[i], i); });
  const Nodes own = distinct(ring);
  std::ranges::copy_if(others, std::back_inserter(ring),
                       [&](NodeId i) { return !std::ranges::binary_search(own, i); });
  return within_budget(task.costs, std::move(ring), budget);
}

/// Those that the infection can come to at all. Doses beyond a closed ring would be wasted.
inline Nodes within_reach(const Task& task, Nodes removed) {
  const Contagion& contagion = *task.contagion;
  Components parts = task.without(removed);
  std::vector<bool> has_case(task.graph.num_nodes());
  for (const NodeId v : contagion.sources) has_case[parts.find(v)] = true;
  const auto is_reached = [&](NodeId v) { return parts.contains(v) && has_case[parts.find(v)]; };
  std::erase_if(removed, [&](NodeId i) {
    return task.links != nullptr
               ? !is_reached((*task.links)[i].u) && !is_reached((*task.links)[i].v)
               : std::ranges::none_of(task.graph.neighbors(i), is_reached);
  });
  return removed;
}

}  // namespace unknit::detail
