// Cuts of nodes: a cover of the edges between the hierarchy's parts, refined.
#pragma once

#include <algorithm>
#include <numeric>
#include <utility>

#include "unknit/search/cutting/cutter.hpp"
#include "unknit/search/refining/anneal_budget.hpp"
#include "unknit/search/refining/fit_budget.hpp"
#include "unknit/search/refining/near_the_cut.hpp"
#include "unknit/search/starting/greedy_starts.hpp"

namespace unknit::detail {

/// Of the effort for a fresh cut, the share of the hierarchy. The rest is for refining.
inline constexpr double cutting_share = 0.35;

/// A cover of a cut, held to a size and refined.
inline Answer refined_cover(const Task& task, Nodes nodes, Weight max_size, double temperature,
                            Effort effort) {
  nodes = cut_down_to(task, std::move(nodes), max_size);
  if (!is_thin(task, nodes, max_size)) nodes = tightened(task, std::move(nodes), max_size).nodes;
  Answer answer = refined(task, nodes, {max_size}, temperature, effort);
  answer.origin = Origin::cut;
  return answer;
}

/// A separator after reinsertion at all that a cut for this size may reach.
inline Answer loosened(const Task& task, Nodes nodes, Weight size) {
  return tightened(
      task, std::move(nodes),
      static_cast<Weight>(std::min<double>(Hierarchy::most_overshoot * size, max_nodes)));
}

/// A cover of a cut, and the size to hold it to, where no size need be met exactly.
inline std::pair<Nodes, Weight> cover_near(const Task& task, const Hierarchy& hierarchy,
                                           Weight size, Effort effort) {
  const Weight total = task.total_weight();
  Nodes cover = hierarchy.separator(task, {size}, effort);
  if (Hierarchy::most_overshoot * size < total) {
    Nodes loose = loosened(task, cover, size).nodes;
    if (is_few_walls(task, loose, size)) cover = std::move(loose);
  }
  const Weight largest = task.without(cover).largest();
  return {std::move(cover), largest < std::midpoint(size, total) ? std::max(size, largest) : size};
}

class NodeCutter final : public Cutter {
 public:
  using Cutter::Cutter;

  Answer cut(const Task& lane, Restraint restraint, bool is_binding, double temperature,
             Effort effort) const override {
    const Effort covering = effort * cutting_share;
    const Effort refining = effort * (1 - cutting_share);
    if (restraint.price < infinity) {
      Answer answer = detail::refined(lane, hierarchy_.separator(lane, restraint, covering),
                                      restraint, temperature, refining);
      answer.origin = Origin::cut;
      return answer;
    }
    if (is_binding) return within_size(lane, restraint.max_size, temperature, effort);
    auto [cover, size] = cover_near(lane, hierarchy_, restraint.max_size, covering);
    return refined_cover(lane, std::move(cover), size, temperature, refining);
  }

  Answer refined(const Task& lane, const Nodes& from, const Nodes& mate, Restraint restraint,
                 double temperature, Effort effort) const override {
    if (restraint.price < infinity)
      return detail::refined(lane, from, restraint, temperature, effort);
    Nodes nodes = cut_down_to(lane, from, restraint.max_size);
    if (!mate.empty())
      nodes = tightened(lane, united(lane.graph, nodes, mate), restraint.max_size).nodes;
    return detail::refined(lane, nodes, {restraint.max_size}, temperature, effort);
  }

  Answer fitted(const Task& lane, const Nodes& cut, double budget, Effort effort) const override {
    constexpr double just_over = 1.02;  // times the budget: a merger or two brings it within
    if (cut.empty() || is_thin(cut, lane.without(cut).largest())) {
      Random random(lane.seed, 8);
      Separation separation(lane, cut);
      Pace pace(effort, lane.run);
      split_parts(separation, budget, random, pace);
      return detail::fitted(separation, budget, random, pace);
    }
    Answer annealed = brought_down(lane, cut, budget, effort);
    if (lane.costs.total(cut) > just_over * budget) return annealed;
    lane.run.try_in_time([&] {  // a stop here must not lose what annealing has reported
      Answer plain = trimmed(lane, cut, budget);
      if (plain.value < annealed.value) annealed = topped_up(lane, std::move(plain), budget);
    });
    return annealed;
  }

  Lengths lengths(const Nodes& cut, Weight size) const override {
    constexpr double passes_for_a_cut = 35;    // with one flow through the whole graph
    constexpr double passes_for_walls = 5000;  // over the separator itself: a dozen sweeps of flows
    constexpr double passes_to_anneal = 3000;  // beyond this, recombining attempts gains more
    constexpr std::size_t long_separator = 5000;  // it has enough walls to keep the threads busy
    const double pass = pass_work(task_.graph);
    if (!is_thin(cut, size)) return {passes_for_a_cut * pass, passes_to_anneal * pass};
    return {passes_for_a_cut * pass,
            passes_for_a_cut * pass + passes_for_walls * separator_work(task_.graph, cut),
            cut.size() > long_separator};
  }

  Task by_nodes(const Task& lane) const override { return lane; }

 private:
  /// The hierarchy's parts may pass the size a little, in the hope that the walls can be moved.
  /// Around communities they cannot, and it is cut again without that hope.
  Answer within_size(const Task& lane, Weight size, double temperature, Effort effort) const {
    constexpr double whittling = 0.05;  // more of the cost than this only holds parts to the size
    constexpr double misjudged = 0.08;  // the share by which coarse levels mistake a part's size
    const auto cut_at = [&](Restraint restraint, Effort share) {
      return refined_cover(lane, hierarchy_.separator(lane, restraint, share * cutting_share),
                           restraint.max_size, temperature, share * (1 - cutting_share));
    };
    Answer answer = cut_at({size}, effort);
    lane.run.try_in_time([&] {
      const Answer loose = loosened(lane, answer.nodes, size);
      if (loose.value >= (1 - whittling) * answer.value || !is_thin(loose.nodes, size)) return;
      const Restraint firm{.max_size = feasible_size(lane, (1 - misjudged) * size),
                           .is_firm = true};
      Answer other = tightened(lane, cut_at(firm, effort * 0.5).nodes, size);
      if (other.value < answer.value)
        answer = {other.value, std::move(other.nodes), temperature, Origin::cut};
    });
    return answer;
  }
};

}  // namespace unknit::detail
