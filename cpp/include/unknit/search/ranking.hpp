// `auto` for ranking: nested dissections race, and the winners are improved branch by branch.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "unknit/search/reducing/locality.hpp"
#include "unknit/search/refining/reorder.hpp"
#include "unknit/search/starting/exhaustive.hpp"
#include "unknit/search/starting/first_order.hpp"
#include "unknit/search/starting/greedy_starts.hpp"

namespace unknit::detail {

inline Answer with_robustness(const Task& task, Nodes order) {
  const double value = robustness(task.graph, order, task.costs, task.run, task.weights);
  return {value, std::move(order)};
}

class Ranker {
 public:
  Ranker(const Task& whole, const Answer& first)
      : whole_(whole),
        reduction_(fold_leaves(whole)),
        task_(reduction_.task(whole.run, whole.seed)),
        hierarchy_(task_, task_.costs.typical(reduction_.inward(first.nodes))),
        members_(whole, first) {}

  Answer search(double work, double seconds_to_close) {
    members_.search(work, seconds_to_close, [&](Effort effort, bool restarts) {
      const double pass = pass_work(whole_.graph);
      // Lanes meet a few times, so that the better order spreads, but setting one up costs passes.
      const Strategy strategy{
          .improve = [this](const Task& lane, const Breeding& breeding,
                            Effort share) { return improved(lane, breeding.parent, share); },
          .attempt_work = std::clamp(effort.work / 6, 100 * pass, 5000 * pass)};
      const double spent = restarts ? race(strategy, effort) : 0;
      if (spent < 1) members_.evolve(strategy, (1 - spent) * effort.work);
    });
    return members_.best();
  }

 private:
  using Ratio = Dissector::Ratio;

  /// Returns the share of the effort that it took.
  double race(const Strategy& strategy, Effort effort) {
    constexpr double race_share = 0.5;  // the first cuts matter most, and are never changed later
    constexpr double passes_a_dissection = 400;  // two tries at each of several levels
    constexpr double most_rounds = 20;           // beyond this, longer dissections gain more
    constexpr double many_rounds = 3;            // one of so many drawn ratios suits the graph
    const double rounds =
        race_share * effort.work / (passes_a_dissection * pass_work(whole_.graph));
    const Start from_best = [&](const Task& lane, const Answer& best, Effort share) {
      const Ratio ratio = rounds >= many_rounds ? Ratio::drawn : Ratio::safe;
      return dissected(lane, best.nodes, ratio, true, share);
    };
    const Start from_hubs = [this](const Task& lane, const Answer& /*best*/, Effort share) {
      return dissected(lane, order_by_degree_for_cost(lane), Ratio::drawn, false, share);
    };
    if (rounds < 1) {  // one dissection has the work of both lanes, and its tries share the threads
      const double share = std::min(race_share / rounds, 1.0);
      const Effort all{2 * effort.work, effort.seconds};
      members_.race(strategy, {from_best}, 1, all * share);
      return share;
    }
    const auto attempts = 2 * static_cast<std::size_t>(std::clamp(rounds, 1.0, most_rounds));
    members_.race(strategy, {std::exchange(has_raced_, true) ? from_hubs : from_best, from_hubs},
                  attempts, effort * race_share);
    return race_share;
  }

  Answer dissected(const Task& lane, const Nodes& order, Ratio ratio, bool seeks_walls,
                   Effort effort) const {
    const Task task = reduction_.task(lane.run, lane.seed);
    Nesting nesting(task, reduction_.inward(order));
    lane.run.try_in_time(
        [&] { Dissector(task, nesting, &hierarchy_, effort, ratio).dissect(seeks_walls); });
    return finished(nesting);
  }

  Answer improved(const Task& lane, const Answer& parent, Effort effort) const {
    constexpr NodeId one_window = 300;  // a window can hold the whole order
    if (!lane.costs.are_equal() && lane.graph.num_nodes() <= one_window && lane.seed % 2 == 0)
      return with_costs_heeded(lane, parent, effort);
    const Task task = reduction_.task(lane.run, lane.seed);
    Nesting nesting(task, reduction_.inward(parent.nodes));
    if (nesting.area() > 0)
      lane.run.try_in_time([&] { Reorderer(task, nesting, effort).improve(); });
    return finished(nesting);
  }

  /// R weighs a cost by the largest component after the removal, and a nesting by the node's own
  /// before it. With unequal costs that differs by a step, which matters on a small graph.
  static Answer with_costs_heeded(const Task& lane, const Answer& parent, Effort effort) {
    const double temperature = parent.temperature * lane.costs.typical(parent.nodes);
    return with_robustness(
        lane, annealed_window(lane, parent.nodes, OrderAnnealer::Area::largest_after, temperature,
                              effort));
  }

  /// Leaves and isolated nodes go last, the dearest at the very end. The largest component after a
  /// removal is that of the next node, so this reads no edge, and is done even if the time is up.
  Answer finished(const Nesting& nesting) const {
    Run unwatched({.threads = 1});
    const Nodes reduced_order = order_of_sizes(nesting.sizes(), unwatched);
    Nodes order = reduction_.outward(reduced_order);
    Nodes rest = other_nodes(whole_.graph, order);
    std::erase_if(rest, [&](NodeId v) { return whole_.costs.protects(v); });
    if (!whole_.costs.are_equal())
      std::ranges::stable_sort(rest, {}, [&](NodeId v) { return whole_.costs(v); });
    order.insert(order.end(), rest.begin(), rest.end());
    const Weight at_last = order.size() < whole_.graph.num_nodes() ? least_size_ : 0;
    double area = 0;
    for (std::size_t next = 1; next <= order.size(); ++next) {
      const Weight size = next < reduced_order.size() ? nesting.sizes()[reduced_order[next]]
                          : next < order.size()       ? whole_.weights(order[next])
                                                      : 0;
      area += whole_.costs(order[next - 1]) * std::max(size, at_last);
    }
    const double total = whole_.costs.total(order);
    return {total > 0 ? area / (total * whole_.total_weight()) : 0, std::move(order)};
  }

  const Task& whole_;
  Reduction reduction_;
  Task task_;
  Hierarchy hierarchy_;
  Population members_;
  Weight least_size_ = least_max_size(whole_);
  bool has_raced_ = false;
};

inline Nodes search_ranking(const Task& task) {
  if (TinyGraph::suits(task)) return TinyGraph(task).best_order();
  Run& run = task.run;
  run.phase("ranking");
  const bool regrows_first = is_sure_to_regrow(task);
  Incumbent best(task, regrows_first ? first_order(task) : quick_order(task));
  if (task.graph.num_edges() == 0 && task.costs.are_unit() && task.weights.values.empty())
    run.prove();
  if (task.start != nullptr) {
    best.offer(with_robustness(task, best.nodes()));
    best.offer(with_robustness(task, united(task.graph, *task.start, best.nodes())));
  }
  run.try_in_time([&] {
    const double began = run.seconds();
    best.offer(with_robustness(task, best.nodes()));
    const double seconds_to_close = 3 * (run.seconds() - began);  // to sort and measure an order
    if (run.proven()) return;
    if (auto regrown = regrows_first ? std::nullopt : regrown_order(task))
      best.offer(with_robustness(task, std::move(*regrown)));
    if (!task.costs.are_unit()) best.offer(with_robustness(task, order_by_degree_for_cost(task)));
    if (!task.weights.values.empty())
      best.offer(
          with_robustness(task, most_central_first(task.graph, best.nodes(), run, task.weights)));
    const double work = default_work(task.graph, has_structure(task));
    if (can_search(task, work))
      best.offer(Ranker(task, best.answer()).search(work, seconds_to_close));
  });
  return std::move(best).settle();
}

}  // namespace unknit::detail
