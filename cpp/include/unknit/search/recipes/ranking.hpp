// `auto` for ranking: nested dissections race, and the winners are improved branch by branch.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <tuple>
#include <utility>

#include "unknit/search/engine.hpp"
#include "unknit/search/reducing/locality.hpp"
#include "unknit/search/refining/reorder.hpp"
#include "unknit/search/starting/exhaustive.hpp"
#include "unknit/search/starting/first_order.hpp"
#include "unknit/search/starting/greedy_starts.hpp"

namespace unknit::detail {

inline double robustness_of(const Task& task, const Nodes& order) {
  return robustness(task.graph, task.links, order, task.costs, task.run, task.weights);
}

/// `order`, and then all else that may be removed, the dearest at the very end.
inline Nodes whole_order(const Task& task, Nodes order) {
  Nodes rest = all_but(task.num_choices(), order);
  std::erase_if(rest, [&](NodeId v) { return task.costs.protects(v); });
  if (!task.costs.are_equal()) std::ranges::stable_sort(rest, {}, std::cref(task.costs));
  order.insert(order.end(), rest.begin(), rest.end());
  return order;
}

/// The edges by their sizes. Cuts of one size are not mixed, and each ends with its dearest edge,
/// after which the component has fallen apart.
inline Nodes order_of_cuts(const Task& task, const Nodes& sizes) {
  Nodes order = order_of_sizes(sizes, task.run);
  Components components = task.without(order);
  std::vector<std::tuple<NodeId, double, NodeId>> keys;
  for (std::size_t end = order.size(), begin = end; end > 0; end = begin) {
    for (; begin > 0 && sizes[order[begin - 1]] == sizes[order[end - 1]]; --begin)
      components.join(components.roots((*task.links)[order[begin - 1]]));
    keys.clear();
    for (const NodeId e : std::span(order).subspan(begin, end - begin))
      keys.emplace_back(components.find((*task.links)[e].u), task.costs(e), e);
    std::ranges::sort(keys);
    for (std::size_t i = begin; i < end; ++i) order[i] = std::get<2>(keys[i - begin]);
  }
  return order;
}

class Ranking final : public Strategy {
 public:
  explicit Ranking(const Task& whole)
      : whole_(whole), reduction_(whole.links != nullptr ? contracted(whole) : folded(whole)) {
    const auto from_best = [this](const Attempt& a) {
      return dissected(a.task, a.parent.nodes, ratio_, true, a.effort);
    };
    const auto afresh = [this](const Attempt& a) {
      return dissected(a.task, greedy_order(a.task), Ratio::drawn, false, a.effort);
    };
    starts = {{"dissect the best", from_best}, {"dissect afresh", afresh}};
    moves = {
        {"reorder", [this](const Attempt& a) { return improved(a.task, a.parent, a.effort); }}};
  }

  /// The first cuts matter most, and are never changed later. Lanes then meet a few times, so that
  /// the better order spreads, but setting one up costs passes.
  Lengths plan(const Answer& /*best*/, double work) override {
    constexpr double passes_a_dissection = 250;  // two tries at each of several levels
    const double pass = pass_work(whole_.graph);
    const double start = passes_a_dissection * pass;
    ratio_ = work >= 6 * start ? Ratio::drawn : Ratio::safe;  // one of many suits the graph
    // One dissection has the work of both lanes, and its tries share the threads.
    return {start, std::clamp(work / 6, 100 * pass, 5000 * pass),
            work < 2 * start && !std::exchange(has_raced_, true), 20};
  }

 private:
  using Ratio = Dissector::Ratio;

  Answer dissected(const Task& lane, const Nodes& order, Ratio ratio, bool seeks_walls,
                   Effort effort) const {
    const Task task = reduction_.task(lane.run, lane.seed);
    Nesting nesting(task, reduction_.inward(order));
    lane.run.try_in_time([&] { Dissector(task, nesting, effort, ratio).dissect(seeks_walls); });
    return finished(nesting);
  }

  Answer improved(const Task& lane, const Answer& parent, Effort effort) const {
    constexpr NodeId one_window = 300;  // a window can hold the whole order
    if (lane.links == nullptr && !lane.costs.are_equal() && lane.graph.num_nodes() <= one_window &&
        lane.seed % 2 == 0)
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
    const Nodes order = annealed_window(lane, parent.nodes, OrderAnnealer::Area::largest_after,
                                        temperature, effort);
    return {robustness_of(lane, order), order};
  }

  /// It is done even if the time is up. The largest component after a node's removal is that of the
  /// next node, so that reads no edge.
  Answer finished(const Nesting& nesting) const {
    Run unwatched({.threads = 1});
    if (whole_.links != nullptr) {
      const Nodes cuts = order_of_cuts(reduction_.task(unwatched, 0), nesting.sizes());
      Nodes order = whole_order(whole_, reduction_.outward(cuts));
      return {robustness_of(whole_.under(unwatched), order), std::move(order)};
    }
    const Nodes reduced_order = order_of_sizes(nesting.sizes(), unwatched);
    Nodes order = whole_order(whole_, reduction_.outward(reduced_order));
    const Weight at_last = order.size() < whole_.graph.num_nodes() ? least_size_ : 0;
    Nodes curve(order.size() + 1, at_last);
    for (std::size_t next = 0; next < order.size(); ++next) {
      curve[next] =
          std::max(at_last, next < reduced_order.size() ? nesting.sizes()[reduced_order[next]]
                                                        : whole_.weights(order[next]));
    }
    return {mean_share(curve, order, whole_.costs, whole_.total_weight()), std::move(order)};
  }

  const Task& whole_;
  Reduction reduction_;
  Ratio ratio_ = Ratio::safe;
  Weight least_size_ = least_max_size(whole_);
  bool has_raced_ = false;
};

/// Edges start from the better of two greedy orders, and nodes from reverse greedy's.
inline Nodes search_ranking(const Task& task) {
  Recipe recipe{.value = robustness_of,
                .tiny = [&] { return best_order_if_tiny(task); },
                .first = [&] { return removable(task); },
                .mended = [&](const Nodes& start) { return whole_order(task, start); },
                .open =
                    [&](Incumbent& best) {
                      const Nodes edges = removable(task);
                      std::array<Answer, 2> greedy;
                      task.run.parallel(greedy.size(), [&](std::size_t i, unsigned /*worker*/) {
                        const Joining rule = i == 0 ? Joining::by_pairs : Joining::by_size;
                        const Nesting nesting(task,
                                              joined_order(task, task.without(edges), edges, rule));
                        greedy[i].nodes = order_of_cuts(task, nesting.sizes());
                        greedy[i].value = robustness_of(task, greedy[i].nodes);
                      });
                      for (Answer& answer : greedy) best.offer(std::move(answer));
                    },
                .work =
                    [&] {
                      constexpr double for_edges = 1.4;  // as every edge is in a cut
                      return task.links ? for_edges * default_work(task.graph, true)
                                        : default_work(task.graph, has_structure(task));
                    },
                .strategy = [](const Task& inner, const Answer& /*first*/,
                               double /*work*/) { return std::make_unique<Ranking>(inner); }};
  recipe.trusts_values = true;
  task.run.phase("ranking");
  if (task.links != nullptr) return search(task, recipe);
  const bool regrows_first = is_sure_to_regrow(task);
  recipe.first = [&] {
    if (task.graph.num_edges() == 0 && task.costs.are_unit() && task.weights.values.empty())
      task.run.prove();
    return regrows_first ? first_order(task) : quick_order(task);
  };
  recipe.mended = [&](const Nodes& start) { return united(task.graph, start, first_order(task)); };
  recipe.open = [&](Incumbent& best) {
    if (auto regrown = regrows_first ? std::nullopt : regrown_order(task)) best.offer(*regrown);
    if (!task.costs.are_unit()) best.offer(order_by_degree_for_cost(task));
    if (!task.weights.values.empty())
      best.offer(most_central_first(task.graph, best.nodes(), task.run, task.weights));
  };
  return search(task, recipe);
}

}  // namespace unknit::detail
