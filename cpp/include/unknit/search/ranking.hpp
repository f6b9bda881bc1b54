// `auto` for ranking.
//
// Give each node the size of the component that it is removed from. Always removing from the
// largest component is best, so those sizes fix the order, and their sum is the area under the
// curve. The sum splits over components: the nodes below any node form a problem of their own.
//
// A step picks one such problem, and a size. It anneals the set that dismantles the component to
// that size, orders the nodes inside and outside the set in a few ways each, and keeps the best if
// it is an improvement. Steps within steps nest the sets.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/search/dismantling.hpp"
#include "unknit/search/quick.hpp"

namespace unknit::detail {

/// Restores `order` from its end, notes the size that each node forms, and returns the weighted
/// sum.
inline double note_sizes(Components& components, std::span<const NodeId> order, const Costs& costs,
                         Nodes& sizes, Run& run) {
  double area = 0;
  for (std::size_t i = order.size(); i-- > 0;) {
    if (now_and_then(i)) run.check();
    sizes[order[i]] = components.size(components.restore(order[i]));
    area += costs(order[i]) * sizes[order[i]];
  }
  return area;
}

inline void sort_by_size(Nodes& nodes, const Nodes& sizes, Run& run) {
  std::ranges::stable_sort(nodes, std::greater<>(), [&](NodeId v) {
    run.check();
    return sizes[v];
  });
}

class OrderRefiner {
 public:
  OrderRefiner(const Task& task, const Nodes& order, Effort effort)
      : task_(task),
        pace_(effort, task.run),
        random_(task.seed),
        order_(order),
        sizes_(task.graph.num_nodes(), 0),
        seen_(sizes_.size()) {
    Components components(task.graph, order, task.run);
    note_sizes(components, order, task.costs, sizes_, task.run);
    constexpr double least_steps = 6;
    passes_ = std::clamp(effort.work() / pass_work(task.graph) / least_steps, 10.0, 250.0);
  }

  /// The first step is at the top of the largest component, from a fresh separator if `afresh`.
  Nodes refine(bool afresh) && {
    for (bool first = true; pace_.going(); first = false) {
      step(first ? top() : draw_root(), afresh && first);
    }
    sort_by_size(order_, sizes_, task_.run);
    return std::move(order_);
  }

 private:
  /// In proportion to its size, which is its share of the area.
  NodeId draw_by_size(std::span<const NodeId> nodes, const Nodes& sizes) {
    pace_.spend(nodes.size());
    std::uint64_t total = 0;
    for (const NodeId v : nodes) total += sizes[v];
    std::uint64_t at = random_.below(total);
    return *std::ranges::find_if(
        nodes, [&](NodeId v) { return std::exchange(at, at - sizes[v]) < sizes[v]; });
  }

  NodeId top() const {
    return std::ranges::max(order_, {}, [&](NodeId v) { return sizes_[v]; });
  }

  NodeId draw_root() {
    constexpr double from_the_top = 0.15;
    return random_.uniform() < from_the_top ? top() : draw_by_size(order_, sizes_);
  }

  /// The component that `root` is removed from, in rising order. Protected nodes have size 0.
  Nodes below(NodeId root) {
    Nodes nodes{root};
    seen_[root] = true;
    for (std::size_t at = 0; at < nodes.size(); ++at) {
      for (const NodeId w : task_.graph.neighbors(nodes[at])) {
        if (seen_[w] || sizes_[w] >= sizes_[root]) continue;
        seen_[w] = true;
        nodes.push_back(w);
      }
    }
    for (const NodeId v : nodes) seen_[v] = false;
    std::ranges::sort(nodes);
    return nodes;
  }

  void step(NodeId root, bool afresh) {
    constexpr double fresh_share = 0.15;
    const Nodes nodes = below(root);
    pace_.spend(100 + sizes_.size() / 8);
    if (nodes.size() < 4) return;
    const Graph graph = induced_subgraph(task_.graph, nodes, task_.run);
    const Costs costs = task_.costs.restricted(nodes);
    const Task part{graph, task_.run, random_.next(), costs};
    Nodes sizes(nodes.size());
    Nodes order;
    double area = 0;
    for (NodeId v = 0; v < nodes.size(); ++v) {
      sizes[v] = sizes_[nodes[v]];
      if (sizes[v] == 0) continue;
      order.push_back(v);
      area += costs(v) * sizes[v];
    }
    sort_by_size(order, sizes, task_.run);

    Nodes upper = pivot_set(part, order, sizes, afresh || random_.uniform() < fresh_share);
    std::vector<bool> is_upper(nodes.size());
    for (const NodeId v : upper) is_upper[v] = true;
    Nodes lower = order;
    upper = order;
    std::erase_if(lower, [&](NodeId v) { return is_upper[v]; });
    std::erase_if(upper, [&](NodeId v) { return !is_upper[v]; });
    Components components(graph, order, task_.run);
    const double below_pivot = restore_best(part, components, lower, sizes);
    if (below_pivot + restore_best(part, components, upper, sizes) > area) return;
    for (const NodeId v : order) sizes_[nodes[v]] = sizes[v];
  }

  /// A set that dismantles the part to some size.
  Nodes pivot_set(const Task& part, const Nodes& order, const Nodes& sizes, bool afresh) {
    // Late nodes of a separator have nearly the whole size; the sizes that matter lie below them.
    const double drawn = sizes[draw_by_size(order, sizes)] * (0.1 + 0.9 * random_.uniform());
    const NodeId least = std::max<NodeId>(
        1, part.costs.are_unit() ? 1 : Components(part.graph, order, part.run).largest());
    const NodeId size = std::max(least, static_cast<NodeId>(drawn));
    const Effort effort =
        Effort::of_work(passes_ * pass_work(part.graph) * (0.1 + random_.uniform()));
    pace_.spend(static_cast<std::size_t>(effort.work()));
    Nodes prefix = order;
    std::erase_if(prefix, [&](NodeId v) { return sizes[v] <= size; });
    if (afresh)
      prefix = separated(part, size, typical_cost(part.costs, prefix), effort * 0.3).nodes;
    return anneal_sizes(part, Trunk(part), prefix, size, 0.15 + 0.6 * random_.uniform(), effort,
                        false)
        .nodes;
  }

  /// Restores `nodes` in the best of several orders, notes their sizes and returns their area.
  double restore_best(const Task& part, Components& components, const Nodes& nodes, Nodes& sizes) {
    std::vector<Nodes> orders{nodes};
    Components trial = components;
    Nodes restored = reinsert(trial, nodes, max_nodes, part.run, part.costs);
    part.run.check();
    if (restored.size() == nodes.size()) orders.emplace_back(restored.rbegin(), restored.rend());
    trial = components;
    orders.push_back(regrow(trial, Nodes(nodes.rbegin(), nodes.rend()), part.run));
    for (const NodeId v : nodes) pace_.spend(60 + 12 * std::size_t{part.graph.degree(v)});
    pace_.spend(4 * static_cast<std::size_t>(pass_work(part.graph)));
    std::pair<double, std::size_t> best(infinity, 0);
    for (std::size_t i = 0; i < orders.size(); ++i) {
      trial = components;
      best = std::min(best, {note_sizes(trial, orders[i], part.costs, sizes, part.run), i});
    }
    return note_sizes(components, orders[best.second], part.costs, sizes, part.run);
  }

  const Task& task_;
  Pace pace_;
  Random random_;
  Nodes order_;
  Nodes sizes_;
  std::vector<bool> seen_;
  double passes_ = 0;  // of annealing in a step, at most
};

inline Answer ranked(const Task& task, Nodes order) {
  std::erase_if(order, [&](NodeId v) { return task.costs.protects(v); });
  const double value = robustness(task.graph, order, task.costs, task.run);
  return {value, std::move(order)};
}

inline void plan_ranking(const Task& task, Effort effort, Population& members) {
  if (task.graph.num_edges() == 0 && task.costs.are_unit()) return task.run.prove();
  if (!task.costs.are_unit()) members.add(ranked(task, order_by_degree_for_cost(task)));
  if (members.best().nodes.empty() || effort.work() < 5 * least_passes * pass_work(task.graph))
    return;
  const auto refine = [](const Task& lane, const Nodes& order, bool afresh, Effort share) {
    return ranked(lane, OrderRefiner(lane, order, share).refine(afresh));
  };
  Strategy strategy{.starts = 4,
                    .race_share = 0.25,
                    .attempt_work = std::min(5000 * pass_work(task.graph), effort.work() / 6)};
  strategy.start = [&](const Task& lane, std::size_t i, const Answer& best, Effort share) {
    if (i < 2) return refine(lane, best.nodes, i == 1, share);
    return refine(lane, order_by_degree_for_cost(lane), i == 3, share);
  };
  strategy.improve = [&](const Task& lane, const Answer& parent, const Answer& /*mate*/,
                         double /*heat*/,
                         Effort share) { return refine(lane, parent.nodes, false, share); };
  members.race(strategy);
  members.evolve(strategy);
}

inline Nodes search_ranking(const Task& task) {
  task.run.phase("ranking");
  Nodes first = needs_quick_start(task)
                    ? quick_order(task)
                    : reverse_greedy({task.graph, task.run, task.seed}, degrees);
  Population population(task, ranked(task, first));
  if (task.start != nullptr) population.add(ranked(task, united(task.graph, *task.start, first)));
  // The last attempt must still be sorted and measured when its time is spent.
  constexpr double seconds_per_pass = 1e-7;
  const auto plan = [&](Effort effort, Population& members) {
    plan_ranking(task, effort, members);
  };
  Answer found = std::move(population).search(seconds_per_pass * pass_work(task.graph), plan);
  task.run.settle(found.value);
  return std::move(found.nodes);
}

}  // namespace unknit::detail
