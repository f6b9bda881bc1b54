// Cuts of the hierarchy for a budget. A price, not a size, holds their parts down, since that is
// what critical nodes trade: a part may then be as large as its community is.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "unknit/search/refining/fit_budget.hpp"
#include "unknit/search/starting/front.hpp"
#include "unknit/search/starting/scale_finder.hpp"

namespace unknit::detail {

/// What a cover costs over the same cut refined: from 1.15 on meshes to 2 on roads.
inline constexpr double cover_excess = 1.4;

/// The same for a hasty cut of edges.
inline constexpr double hasty_excess = 1.1;

/// The price at which a cut will cost about the budget once it is refined, and the largest
/// component that it leaves. They are found from a few hasty cuts.
inline Restraint rough_restraint(const Task& task, const Hierarchy& hierarchy, double budget,
                                 double share) {
  // A thick cover has less to spare, as most of its nodes are needed whatever the cut.
  const double excess = task.links != nullptr ? hasty_excess : cover_excess;
  const double aim = (1 + (excess - 1) * std::max(1 - share, 0.0)) * budget;
  constexpr double close = 1.15;         // as near as that can be known
  constexpr int rounds = 5;              // enough to bracket a guess that is a thousand times off
  constexpr double passes = 3;           // no more than projecting and covering a cut take
  constexpr double passes_a_round = 10;  // with the sweeps that each level needs at the least
  // Where a round takes much of the effort, less will do.
  const double easing =
      passes_a_round * pass_work(task.graph) / (default_work(task.graph, true) + 1);
  ScaleFinder prices(Scale::price, 2 * hierarchy.price_for(budget), 3, share / 2);
  Random random(task.seed, 6);
  std::pair<double, Restraint> best(infinity, {});
  for (int round = 0; round < rounds && best.first > close + round * easing; ++round) {
    std::array<std::pair<double, Restraint>, 2> cuts;
    for (auto& cut : cuts) cut.second.price = prices.scale_for(aim, random);
    task.run.parallel(cuts.size(), [&, seed = random.next()](std::size_t i, unsigned /*worker*/) {
      auto& [error, restraint] = cuts[i];
      const Nodes nodes =
          hierarchy.separator(task.reseeded(seed + i), restraint, {passes * pass_work(task.graph)});
      const double cost = task.costs.total(nodes);
      prices.note(restraint.price, cost);
      restraint.max_size = task.without(nodes).largest();
      error = std::min(cost > aim ? cost / aim : aim / cost, 1e9);
    });
    prices.publish();
    for (const auto& cut : cuts) best = cut.first < best.first ? cut : best;
  }
  return {best.second.max_size, prices.scale_for(aim, random)};
}

/// What cuts that are over the budget would leave once a long refinement had brought them within
/// it.
class Prospects {
 public:
  /// `reach`, times the budget, is the most that is still hoped for after the saving.
  Prospects(double budget, double reach) : budget_(budget), reach_(reach) {}

  /// On a mesh the pairs go with the inverse square of the cost, and fitting loses half as much.
  /// Of a saving that leaves it under the budget, half is turned into pairs.
  double operator()(const Front::Cut& cut) const {
    const double over = cut.cost * (1 - cut.saving) / budget_;
    if (cut.cost <= budget_ || over > reach_) return infinity;
    return cut.pairs * over * over * std::max(over, 1 / over);
  }

  /// The untried cut that is likeliest to leave fewer than `pairs`, if any.
  const Nodes* best(std::span<const Front::Cut> cuts, double pairs) const {
    const Nodes* found = nullptr;
    for (const Front::Cut& cut : cuts) {
      if ((*this)(cut) >= pairs || std::ranges::count(tried_.read(), set_hash(cut.nodes)) > 0)
        continue;
      pairs = (*this)(cut);
      found = &cut.nodes;
    }
    return found;
  }

  /// What becomes of a cut takes its place, so one hope cannot take every turn.
  void note_try(const Nodes& nodes) { tried_.write(set_hash(nodes)); }
  void publish() { tried_.publish(); }

 private:
  double budget_;
  double reach_;
  Notes<std::uint64_t> tried_{Front::remembered};
};

/// Room for a separator's parts to grow into: the more, the further it is over the budget.
inline Weight size_to_save(const Task& task, const Nodes& nodes, double budget) {
  constexpr double least_room = 1.05;  // so that a wall can wander
  constexpr double elasticity = 3;     // the share of size that a share less of cost takes
  const double over = std::max(task.costs.total(nodes) / budget - 1, 0.0);
  const double largest = task.without(nodes).largest();
  return static_cast<Weight>(
      std::min(largest * (least_room + elasticity * over), (largest + task.total_weight()) / 2));
}

/// Thin separators for a budget. The front keeps them as they were before they were fitted to it.
class BudgetWalls {
 public:
  explicit BudgetWalls(double budget) : budget_(budget) {}

  Front& front() { return front_; }

  /// Where a stage has time for only a few cuts, all of them can miss the budget, and walls are
  /// added to them. With more, a cut at the right scale is the better way.
  void plan_for(double passes) {
    constexpr double few_cuts = 160;  // passes; on meshes the two ways draw level at about 200
    has_few_cuts_ = passes < few_cuts;
  }

  /// Between rounds.
  void publish() {
    front_.publish();
    prospects_.publish();
  }

  /// Refines a separator, at a size if it has one or else at a price, and fits it to the budget.
  /// `on_refined` sees it in between, before any wall is added.
  template <class OnRefined>
  Answer refine(const Task& task, const Nodes& from, Weight max_size, Effort effort,
                OnRefined on_refined) {
    constexpr double refining_share = 0.7;   // the rest is for fitting
    constexpr double passes_to_refill = 20;  // fewer pay for only one refinement
    Random random(task.seed, 8);
    Separation separation(task, from);
    Pace refining(effort * refining_share, task.run);
    refining.spend(2 * pass_work(task.graph));
    const bool refills = has_few_cuts_ && max_size == max_nodes &&
                         effort.work > passes_to_refill * pass_work(task.graph);
    if (refills) refill(separation, random, refining, on_refined);
    const double price = max_size < max_nodes ? infinity : fair_price(separation, budget_);
    Pace rest(refining.left(), task.run);
    CutRefiner(separation, {max_size, price}, random, rest).refine(Answer().temperature);
    if (!refills) on_refined(std::as_const(separation));
    // The more a short refinement has taken off, the more it has left, as among hubs.
    constexpr double left_over = 0.5;
    const double taken =
        std::max(1 - separation.cost() / std::max(task.costs.total(from), budget_), 0.0);
    const double saving = std::max(Front::least_saving, left_over * taken * taken);
    const auto now = [&] {
      return Front::Cut{separation.cost(), separation.pairs(), separation.separator(), saving};
    };
    Front::Cut noted = now();
    front_.note(noted);
    const double first_cost = noted.cost;
    Pace fitting(effort * (1 - refining_share), task.run);
    if (has_few_cuts_) split_parts(separation, budget_, random, fitting);
    Answer answer = fitted(separation, budget_, random, fitting, [&] {
      if (Front::Cut cut = now(); prospects_(cut) < prospects_(noted)) noted = std::move(cut);
    });
    if (noted.cost != first_cost) front_.note(std::move(noted));
    answer.origin = Origin::cut;
    return answer;
  }

  /// At a price, walls keep their balance. One that is over the budget may have to give that up.
  /// But many parts then all grow to the size of the largest, which can waste the attempt.
  Answer refine(const Task& task, const Nodes& from, Effort effort) {
    constexpr double few_parts = 5;  // with more, a wall can be taken down instead
    prospects_.note_try(from);
    const bool keeps_price =
        task.costs.spent(from).is_within(budget_) ||
        (has_few_cuts_ && few_parts * with_pairs(task, from).value < pairs_in(task.total_weight()));
    const Weight size = keeps_price ? max_nodes : size_to_save(task, from, budget_);
    return refine(task, from, size, effort, [](const Separation& /*refined*/) {});
  }

  const Nodes* most_promising(double pairs) const { return prospects_.best(front_.cuts(), pairs); }

  Answer combine(const Task& task, std::span<const Answer> members, Effort effort) {
    ScaleFinder prices(Scale::price, 4 * members[0].value / budget_, 2, 0);
    const auto attempt = [&](const Task& overlaid, const Hierarchy& hierarchy, Effort each) {
      Random random(overlaid.seed);
      const double price = prices.scale_for(budget_, random);
      Separation separation(overlaid, hierarchy.separator(overlaid, {.price = price}, each * 0.5));
      Pace pace(each * 0.5, overlaid.run);
      move_walls(separation, {{.price = fair_price(separation, budget_)}}, max_nodes, random, pace);
      prices.note(price, separation.cost());
      prices.publish();
      return fitted(separation, budget_, random, pace, [] {});
    };
    Answer plain = front_.combined(task, members, max_nodes, effort * 0.5, attempt);
    plain.value = static_cast<double>(task.without(plain.nodes).connected_pairs());
    Answer polished = refine(task, plain.nodes, effort * 0.5);
    return polished.value < plain.value ? polished : plain;
  }

 private:
  /// Refines for a while, and spends what that saves on new walls, early enough for them to settle.
  template <class OnRefined>
  void refill(Separation& separation, Random& random, Pace& pace, OnRefined on_refined) const {
    constexpr double share = 0.4;    // of the effort, for each of the two steps at most
    constexpr double settled = 0.7;  // the share of a new wall's cost that further refining leaves
    Run& run = separation.task().run;
    const Effort each = pace.left() * share;
    Pace refining(each, run);
    CutRefiner(separation, {.price = fair_price(separation, budget_)}, random, refining)
        .refine(Answer().temperature);
    on_refined(std::as_const(separation));
    Pace splitting(each, run);
    const double aim = separation.cost() + (budget_ - separation.cost()) / settled;
    split_parts(separation, aim, random, splitting);
    pace.spend(refining.work() + splitting.work());
  }

  static constexpr double reach = 1.2;  // further over the budget, it is another layout

  double budget_;
  Prospects prospects_{budget_, reach};
  Front front_;
  bool has_few_cuts_ = false;
};

}  // namespace unknit::detail
