// `auto` for ranking with sources. Only the front of an order matters: after it nothing more can be
// cut off. That front goes from cut to cut, through the best of those for budgets that double, and
// is then annealed.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/measures/evaluate.hpp"
#include "unknit/search/recipes/supply.hpp"
#include "unknit/search/starting/exhaustive.hpp"

namespace unknit::detail {

class Fronts final : public Strategy {
 public:
  explicit Fronts(const Task& task)
      : choices_(removable(task)),
        pass_(pass_work(task.graph)),
        least_(reached_after(task, choices_)),
        whole_(task.costs.total(choices_) * task.supply->total) {
    starts = {{"cuts", call(&Fronts::through_cuts)}};
    moves = {{"moves", call(&Fronts::annealed), {}, 3}, starts[0]};
  }

  Lengths plan(const Answer& /*best*/, double work) override {
    return {std::max(300 * pass_, work / 2), std::max(300 * pass_, work / 4)};
  }

  /// R, and the front as far as it is of use. It has no value unless it cuts all off.
  Answer valued(const Task& task, Nodes front) const {
    const auto [area, is_done] = area_of(task, front);
    if (!is_done) return {};
    return {whole_ > 0 ? area / whole_ + least_.value() / task.supply->total : 0, std::move(front)};
  }

  Nodes with_the_rest(const Task& task, Nodes front) const {
    for (const NodeId i : all_but(task.num_choices(), front)) {
      if (!task.costs.protects(i)) front.push_back(i);
    }
    return front;
  }

  /// The least cut, from which every front ends.
  Nodes last_cut;

 private:
  /// Above the least that is reached. It drops what follows the last fall.
  std::pair<double, bool> area_of(const Task& task, Nodes& front) const {
    const std::vector<Spent> curve = reached_curve(task, front);
    double area = 0;
    for (std::size_t i = 0; i <= front.size(); ++i) {
      const double above = (curve[i] - least_).value();
      if (i > 0) area += task.costs(front[i - 1]) * above;
      if (above > 0) continue;
      front.resize(i);
      return {area, true};
    }
    return {area, false};
  }

  /// For each cut, the best front that ends with it.
  Answer through_cuts(const Attempt& a) {
    const Task& task = a.task;
    const double last = task.costs.total(last_cut);
    Random random(task.seed);
    const double typical = task.costs.typical(last_cut);
    const double most = std::clamp(a.effort.work / pass_ / 400, 2.0, 24.0);
    const double growth = std::max(rough_power(last / typical, 1 / most), 1.1);
    std::vector<Nodes> cuts;
    double budget = typical * random.between(1, growth);
    while (budget < last && !task.run.stopping()) {
      const Task step = task.reseeded(cuts.size()).as_step();
      cuts.push_back(cut_off_quickly(step, budget, a.effort.work / most));
      budget = std::max(budget * growth, budget + typical);
    }
    cuts.push_back(last_cut);
    std::vector<Nodes> fronts(1);
    for (const Nodes& cut : cuts) {
      std::pair<double, Nodes> best(infinity, {});
      for (Nodes front : fronts) {
        Nodes more;
        std::ranges::set_difference(distinct(cut), distinct(front), std::back_inserter(more));
        std::ranges::copy(needed(task, std::move(more), {}, front), std::back_inserter(front));
        const double area = area_of(task, front).first;
        if (area < best.first) best = {area, std::move(front)};
      }
      fronts.push_back(std::move(best.second));
    }
    return valued(task, fronts.back());
  }

  /// A move takes a stretch elsewhere, or drops it, or brings in one more. The last cut follows, so
  /// that the front is always whole.
  struct Moves : Walk {
    Moves(const Fronts& all, const Attempt& a)
        : Walk(a.task, a.effort), fronts(all), present(a.parent), best(a.parent) {}

    bool prepare() {
      temperature *= (best.value - fronts.least_.value() / task.supply->total) /
                     static_cast<double>(1 + best.nodes.size());
      return !present.nodes.empty();
    }

    void step() {
      Nodes front = present.nodes;
      const auto place = [&] { return front.begin() + random.below(std::ssize(front) + 1); };
      const auto first = front.begin() + random.below(std::ssize(front));
      const auto end = std::min(first + 1 + random.below(1 + random.below(4)), front.end());
      Nodes moved(first, end);
      const unsigned kind = random.below(4U);
      if (kind > 0) front.erase(first, end);
      if (kind < 2) moved = {fronts.choices_[random.below(fronts.choices_.size())]};
      const auto at = place();
      if (kind < 3 || random.below(2U) == 0) front.insert(at, moved.begin(), moved.end());
      front.insert(front.end(), fronts.last_cut.begin(), fronts.last_cut.end());
      std::vector<bool> has(task.num_choices());
      std::erase_if(front, [&](NodeId i) { return has[i] || !(has[i] = true); });
      Answer next = fronts.valued(task, std::move(front));
      pace.spend(100 + 3 * fronts.pass_);
      if (next.value < best.value) best = next;
      if (!next.nodes.empty() && accepts(next.value - present.value)) present = std::move(next);
    }

    const Fronts& fronts;
    Answer present;
    Answer best;
  };

  Answer annealed(const Attempt& a) {
    Moves walk(*this, a);
    const bool is_small = a.effort.work > 1000 * pass_;
    anneal(walk, {is_small ? 0.2 * a.temperature : 0, 0});
    return walk.best;
  }

  Nodes choices_;
  double pass_;
  Spent least_;
  double whole_;
};

inline Nodes search_supply_order(const Task& whole) {
  if (auto order = best_order_if_tiny(whole)) {
    if (whole.supply->is_whole) whole.run.prove();
    return std::move(*order);
  }
  Fronts fronts(whole);
  const Task step = whole.as_step();
  const Aim all{.most_reached = supplied.damage(step, around_sources(step))};
  fronts.last_cut =
      whole.run.inner_call([&] { return search(step, supply_recipe(step, all, false)); }).answer;
  Run unwatched({.threads = 1});
  Population members(whole, fronts, fronts.valued(whole.under(unwatched), fronts.last_cut));
  if (whole.start != nullptr)
    members.add(fronts.valued(whole.under(unwatched), fronts.with_the_rest(whole, *whole.start)));
  whole.run.phase("searching");
  if (!members.best().nodes.empty()) members.search(thorough_work(whole), 0);
  return fronts.with_the_rest(whole, members.best().nodes);
}

}  // namespace unknit::detail
