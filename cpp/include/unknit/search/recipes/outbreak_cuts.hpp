// Cuts as starts against an outbreak: those of the other recipes, on the whole graph or on a draw.
#pragma once

#include <algorithm>
#include <iterator>
#include <optional>
#include <span>
#include <utility>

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
    Links links(n, std::move(ends), task.run);
    instance_.graph = links.graph();
    instance_.costs = task.links != nullptr ? task.costs.restricted(origins_) : task.costs;
    if (task.links != nullptr) instance_.links = std::move(links);
    if (!contagion.sources.empty()) {
      instance_.supply.emplace(task.graph, contagion.weights, contagion.sources,
                               std::span<const double>());
    } else if (!contagion.weights.empty()) {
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

/// Where every edge infects, the best cut for another objective.
inline Nodes search_sure_cut(const Task& task, double budget) {
  const Contagion& contagion = *task.contagion;
  std::optional<Supply> supply;
  if (!contagion.sources.empty())
    supply.emplace(task.graph, contagion.weights, contagion.sources, std::span<const double>());
  const Task plain{task.graph, task.run,   task.seed,
                   task.costs, {},         task.start,
                   false,      task.links, supply ? &*supply : nullptr};
  if (supply) return search(plain, supply_recipe(plain, {budget}, false));
  Nodes nodes = search_critical(plain, budget);
  if (task.links != nullptr) return nodes;
  // With no pair left, a node that is removed still spares itself.
  const Nodes own = distinct(nodes);
  std::ranges::set_difference(removable(task), own, std::back_inserter(nodes));
  return within_budget(task.costs, std::move(nodes), budget);
}

}  // namespace unknit::detail
