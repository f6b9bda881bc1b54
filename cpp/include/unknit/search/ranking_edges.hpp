// `auto` for ranking edges: nested dissection by cuts of the hierarchy.
//
// Give each edge the size of the component that is cut when it goes. Always cutting the largest
// component is best, so those sizes fix the order, and their sum is the area under the curve
// (Dasgupta's cost of the tree of cuts). The edges below any cut form a problem of their own.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "unknit/search/refining/edge_cuts.hpp"
#include "unknit/search/refining/edge_nesting.hpp"
#include "unknit/search/scheduling/population.hpp"
#include "unknit/search/starting/exhaustive.hpp"
#include "unknit/search/starting/scale_finder.hpp"

namespace unknit::detail {

class EdgeDissector {
 public:
  static constexpr double passes_a_cut = 50;

  EdgeDissector(const Task& task, EdgeNesting& nesting)
      : task_(task), nesting_(nesting), random_(task.seed, 18) {}

  /// Cuts each of the branches, then those below, and so on, each with its share of the area.
  void dissect(Effort effort) {
    constexpr double own_share = 0.4;  // of a branch's work, for its own cut
    Pace pace(effort, task_.run);
    std::vector<std::pair<double, Nodes>> waiting;
    const auto share_out = [&](std::vector<Nodes> branches, double work) {
      double area = 0;
      for (const Nodes& edges : branches) area += nesting_.area(edges);
      for (Nodes& edges : branches) {
        const double share = area > 0 ? work * nesting_.area(edges) / area : 0;
        if (edges.size() < least_edges || share < passes_a_cut * static_cast<double>(edges.size()))
          continue;
        waiting.emplace_back(share, std::move(edges));
        std::ranges::push_heap(waiting);
      }
    };
    share_out(nesting_.branches(task_.links->others({}), max_nodes), effort.work);
    while (!waiting.empty() && !task_.run.stopping() &&
           (pace.going() || effort.seconds == infinity)) {
      std::ranges::pop_heap(waiting);
      const auto [work, edges] = std::move(waiting.back());
      waiting.pop_back();
      const EdgeInstance part = spanned(task_, edges);
      const double pass = pass_work(part.links.graph());
      const double own = std::max(own_share * work, passes_a_cut * pass);
      const Weight size = cut(part.task(task_.run, random_.next()), edges, own, work / pass);
      share_out(nesting_.branches(edges, size), work - own);
    }
  }

  /// Steps on branches, each drawn in proportion to its share of the area.
  void improve(Effort effort) {
    constexpr double dissecting = 0.4;
    constexpr double passes_to_dissect = 500;
    Pace pace(effort, task_.run);
    while (pace.going()) {
      const Nodes edges = nesting_.drawn_branch(random_);
      pace.spend(2000 + 4.0 * task_.links->size());
      if (edges.size() < 3) continue;
      const EdgeInstance part = spanned(task_, edges);
      const Task task = part.task(task_.run, random_.next());
      const double pass = pass_work(task.graph);
      if (random_.uniform() > dissecting || pace.left().work < passes_to_dissect * pass / 2) {
        refine_pivot(task, edges, {2 * passes_a_cut * pass});
        pace.spend(3 * passes_a_cut * pass);
        continue;
      }
      // From an order that has been worked on, no first cut would seem a gain.
      EdgeNesting fresh(task, joined(task, task.links->others({}), drawn_rule()));
      EdgeDissector(task, fresh).dissect(pace.left().at_most(passes_to_dissect * pass));
      nesting_.offer(edges, fresh);
      pace.spend(passes_to_dissect * pass);
    }
  }

  /// `edges`, in the order in which they are put back, once all the others are.
  static Nodes joined(const Task& task, const Nodes& edges, Joining rule) {
    Components components = task.without(edges);
    Nodes order = Rejoiner(task, components, edges, rule).join();
    task.run.check();
    if (order.size() < edges.size()) throw Interrupted();
    return order;
  }

 private:
  static constexpr std::size_t least_edges = 20;  // greedy orders are as good below this

  Joining drawn_rule() { return static_cast<Joining>(random_.below(3)); }

  /// Offers orders in which `pivot` comes first, and the rest is as it was or is joined afresh.
  void offer(const Task& task, const Nodes& edges, const Nodes& pivot, bool afresh) {
    std::vector<bool> is_first(edges.size());
    for (const NodeId e : pivot) is_first[e] = true;
    Nodes rest = nesting_.restoring_order(edges);
    std::erase_if(rest, [&](NodeId e) { return is_first[e]; });
    std::vector<Nodes> tops;
    for (const Joining rule : {Joining::by_pairs, Joining::by_size})
      tops.push_back(joined(task, pivot, rule));
    const auto nested = [&](Nodes order, const Nodes& top) {
      order.insert(order.end(), top.begin(), top.end());
      return EdgeNesting(task, order);
    };
    EdgeNesting best = nested(rest, tops[0]);
    if (EdgeNesting other = nested(rest, tops[1]); other.area() < best.area()) {
      best = std::move(other);
      std::swap(tops[0], tops[1]);
    }
    if (afresh) {
      Components components = task.without(task.links->others({}));
      const Nodes order = Rejoiner(task, components, rest, drawn_rule()).join();
      if (order.size() == rest.size()) {
        if (EdgeNesting other = nested(order, tops[0]); other.area() < best.area())
          best = std::move(other);
      }
    }
    nesting_.offer(edges, best);
  }

  /// Returns the size that it cut the branch to.
  Weight cut(const Task& task, const Nodes& edges, double work, double passes) {
    constexpr double levels_to_halve = 6;
    constexpr double most_tries = 6;
    // Halving is best on most graphs, but takes many levels. With less effort each cut goes deeper.
    const double depth = std::max(1.0, levels_to_halve * passes_a_cut / passes);
    const double total = task.total_weight();
    const double tries =
        std::clamp(std::floor(work / (passes_a_cut * pass_work(task.graph))), 1.0, most_tries);
    const auto usual = static_cast<Weight>(total / (1.7 * depth));
    const Hierarchy hierarchy(task, task.costs.typical(task.links->others({})), usual);
    for (int i = 0; i < tries; ++i) {
      const double ratio = depth * (i == 0 ? 1.8 : 1.15 * rough_power(3.5, random_.uniform()));
      const Weight size = std::max(static_cast<Weight>(total / ratio), 1U);
      const Task attempt = task.reseeded(random_.next());
      offer(attempt, edges,
            hierarchy.separator(attempt, {.max_size = size, .stiffness = soft}, {work / tries / 2}),
            true);
    }
    return std::min(usual, task.total_weight() - 1);
  }

  void refine_pivot(const Task& task, const Nodes& edges, Effort effort) {
    const double total = task.total_weight();
    const auto size = static_cast<Weight>(total / rough_power(6, random_.uniform()));
    Nodes pivot;
    for (NodeId i = 0; i < edges.size(); ++i) {
      if (nesting_.size(edges[i]) >= std::max(size, 1U)) pivot.push_back(i);
    }
    const EdgeCutter cutter(task, task.costs.typical(pivot), 1);
    const Components left = task.without(pivot);
    const Restraint restraint{
        .max_size = static_cast<Weight>(left.largest() * random_.between(0.95, 1.1)),
        .stiffness = soft};
    const Buffer<Slot> parts = cutter.parts_of(task, pivot);
    const double temperature_factor = random_.between(0.1, 1);
    offer(task, edges,
          cut_edges(task, cutter.hierarchy().reannealed(task, parts, parts, restraint,
                                                        temperature_factor, effort)),
          random_.below(4) == 0);
  }

  static constexpr double soft = 0.1;  // no size need be met

  const Task& task_;
  EdgeNesting& nesting_;
  Random random_;
};

inline Answer with_edge_robustness(const Task& task, Nodes order) {
  Components components = task.without(order);
  double area = 0;
  for (std::size_t i = order.size(); i-- > 0;) {
    if (now_and_then(i)) task.run.check();
    area += task.costs(order[i]) * components.largest();
    components.join(components.roots((*task.links)[order[i]]));
  }
  const double total = task.costs.total(order) * task.total_weight();
  return {total > 0 ? area / total : 0, std::move(order)};
}

inline Nodes search_edge_order(const Task& task, Answer first, double work,
                               double seconds_to_close) {
  Population members(task, std::move(first));
  const auto attempt = [](const Task& lane, const Nodes& order, auto step) {
    EdgeNesting nesting(lane, {order.rbegin(), order.rend()});
    lane.run.try_in_time([&] { step(EdgeDissector(lane, nesting)); });
    Run unwatched({.threads = 1});
    return with_edge_robustness(lane.under(unwatched), nesting.order());
  };
  members.search(work, seconds_to_close, [&](Effort effort, bool restarts) {
    constexpr double passes_a_dissection = 1000;
    const double pass = pass_work(task.graph);
    const Strategy strategy{.improve =
                                [&](const Task& lane, const Breeding& breeding, Effort share) {
                                  return attempt(
                                      lane, breeding.parent.nodes,
                                      [&](EdgeDissector dissector) { dissector.improve(share); });
                                },
                            .attempt_work = std::clamp(effort.work / 6, 300 * pass, 5000 * pass)};
    const double racing = restarts ? std::min(passes_a_dissection * pass / effort.work, 1.0) : 0;
    const Start dissection = [&](const Task& lane, const Answer& best, Effort share) {
      return attempt(lane, best.nodes, [&](EdgeDissector dissector) { dissector.dissect(share); });
    };
    if (restarts) members.race(strategy, {dissection}, 2, effort * racing);
    if (racing < 1) members.evolve(strategy, (1 - racing) * effort.work);
  });
  return members.best().nodes;
}

inline Nodes search_edge_ranking(const Task& task) {
  constexpr double levels = 2;  // times a dismantling's work: each level of cuts is one
  if (TinyGraph::suits(task)) return TinyGraph(task).best_order();
  Run& run = task.run;
  run.phase("ranking");
  const Nodes all = removable_edges(task);
  const auto completed = [&](Nodes order) {
    std::vector<bool> listed(task.links->size());
    for (const NodeId e : order) listed[e] = true;
    std::ranges::copy_if(all, std::back_inserter(order), [&](NodeId e) { return !listed[e]; });
    return order;
  };
  Incumbent best(
      task, with_edge_robustness(task, completed(task.start != nullptr ? *task.start : Nodes())));
  const double seconds_to_close = 6 * run.seconds();
  run.try_in_time([&] {
    const Contraction contraction(task);
    const Task inner = contraction.task(run, task.seed, contraction.links.size() == all.size());
    Answer first = with_edge_robustness(inner, contraction.inward(best.nodes()));
    const auto offer = [&](const Nodes& order) {
      Run unwatched({.threads = 1});  // the time may be up, and this must still be done
      best.offer(
          with_edge_robustness(task.under(unwatched), completed(contraction.outward(order))));
    };
    std::array<Answer, 2> greedy;
    run.parallel(greedy.size(), [&](std::size_t i, unsigned /*worker*/) {
      const Joining rule = i == 0 ? Joining::by_pairs : Joining::by_size;
      const EdgeNesting nesting(inner, EdgeDissector::joined(inner, inner.links->others({}), rule));
      greedy[i] = with_edge_robustness(inner, nesting.order());
    });
    for (Answer& answer : greedy) {
      if (answer.value < first.value) first = std::move(answer);
    }
    offer(first.nodes);
    const double work = levels * default_work(task.graph, true);
    if (!run.proven() && inner.links->size() > 0 && can_search(task, work))
      offer(search_edge_order(inner, std::move(first), work, seconds_to_close));
  });
  return best.nodes();
}

}  // namespace unknit::detail
