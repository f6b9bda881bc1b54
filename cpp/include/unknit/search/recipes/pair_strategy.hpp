// The search for the fewest connected pairs within a budget, by nodes or by edges.
//
// Whether one giant component should survive, or a few large ones, or many small ones, is decided
// early in an attempt and seldom undone. So many short attempts race, most of them cuts at about
// the size or the price at which one costs the budget. The archive keeps each as it was, before
// it was brought to the budget, for its scale and for its walls.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "unknit/search/budget_strategy.hpp"
#include "unknit/search/cutting/fit_edges.hpp"
#include "unknit/search/cutting/node_cutter.hpp"
#include "unknit/search/cutting/overlay.hpp"
#include "unknit/search/starting/forests.hpp"
#include "unknit/search/starting/layers.hpp"

namespace unknit::detail {

class PairStrategy final : public BudgetStrategy {
 public:
  /// `is_tree_like` says that the budget is about that of a decycling set.
  PairStrategy(const Task& task, const Objective& pairs, double limit, const Nodes& first,
               bool is_tree_like)
      : BudgetStrategy(pairs, limit),
        task_(task),
        cutter_(cutter_for(task, task.costs.typical(first.empty() ? removable(task) : first))) {
    using Self = PairStrategy;
    constexpr double most_gainful = 4;  // times the turns of other moves
    const Restraint rough = rough_restraint(task, *cutter_, limit);
    prices_.guess = rough.price;
    sizes_.guess = odds(rough.max_size);
    const bool by_edges = task.links != nullptr;
    const auto unhurried = [=, this](const Attempt&) { return !by_edges && !is_hurried_; };
    const auto walls = [=, this](const Attempt& a) { return by_edges || has_walls(a.parent); };
    const auto cuts_on = [=](const Attempt& a) { return !a.is_last && walls(a); };
    // Around a giant, walls must still show that they beat nodes scattered over its fringe.
    const auto scatters = [=, this](const Attempt& a) {
      return !by_edges && (!is_hurried_ || !has_walls(a.parent) || has_giant(a.parent));
    };
    // Many walls find their own balance, and a price suits them better than any one size.
    const auto needs_sizes = [this](const Attempt& a) { return !has_many_walls(a.parent); };
    const Move priced{"cut at a price", call(&Self::cut_at_price)};
    const Move sized{"cut to a size", call(&Self::cut_to_size, false), needs_sizes};
    const Move even{"cut evenly", call(&Self::cut_to_size, true), needs_sizes};
    const Move finer{"cut finer", call(&Self::cut_finer), [=, this](const Attempt& a) {
                       return !a.is_last && is_thin(a.parent) && needs_sizes(a);
                     }};
    starts = {priced, even, {"anneal the best", call(&Self::anneal_best), scatters}, sized,
              finer,  even, {"reinsertion", call(&Self::reinsertion), scatters}};
    late_starts = {
        {"layers", call(&Self::layers), [this](const Attempt&) { return may_be_lattice_; }},
        {"forest", call(&Self::forest),
         [=, this](const Attempt&) { return is_tree_like && budget == limit; }}};
    moves = {{"a near miss", call(&Self::retry),
              [this](const Attempt& a) { return near_miss(a) != nullptr; }},
             {"the fringe", call(&Self::fringe),
              [=, this](const Attempt& a) { return !by_edges && has_giant(a.parent); }},
             {"overlay", call(&Self::overlay),
              [this](const Attempt& a) { return is_thin(a.parent); }, most_gainful},
             {"refine", call(&Self::refine), walls},
             {"anneal", call(&Self::anneal), scatters},
             {"anneal regions", call(&Self::regions), scatters},
             {"anneal differences", call(&Self::differences), unhurried},
             {"reinsertion", call(&Self::reinsertion),
              [=, this](const Attempt& a) { return unhurried(a) && !has_walls(a.parent); }},
             finer,
             {even.name, even.make, [=](const Attempt& a) { return cuts_on(a) && needs_sizes(a); }},
             {priced.name, priced.make, cuts_on},
             {"swaps", call(&Self::swaps), [this](const Attempt& a) {
                return static_cast<double>(a.parent.nodes.size()) * 20 * pass_ < a.effort.work;
              }}};
    niche = by_edges ? 0 : 0.15;  // one run of annealing changes about this share of a set
  }

  Nodes ordered(const Task& task, const Nodes& nodes) const override {
    if (task.links != nullptr) return evenest_cuts_first(task, nodes);
    Components components = task.without(nodes);
    Nodes left = nodes;
    Nodes order = restore_cheapest(components, left, task.costs, -1, task.seed, task.run);
    std::ranges::reverse(order);
    return order;
  }

  Nodes extended(const Task& task, Nodes nodes, double limit, double work) const override {
    return remove_greedily(cutter_->by_nodes(task), std::move(nodes), limit, true,
                           [&](double done, double /*share_spent*/) { return done > work; });
  }

  void remember(const Answer& other) override {
    sizes_.offer({task_.costs.total(other.nodes), infinity, other});
    sizes_.publish();
  }

  Lengths plan(const Answer& best, double work) override {
    constexpr double many_passes = 500;    // as a default call has on thousands of nodes
    constexpr double most_passes = 600;    // a few long attempts gain more than many short ones,
    constexpr double fewest_passes = 150;  // and with fewer than this, heat only does harm
    constexpr double hurried_passes = 20;  // of a start
    constexpr double hurried_starts = 4;   // in each lane
    constexpr double shorter = 0.6;        // than for a size, as the scale must be found too
    is_hurried_ = work < many_passes * pass_;
    Lengths lengths = cutter_->lengths(best.nodes, typical_size(best));
    if (task_.links != nullptr) return {lengths.start * shorter, lengths.move * shorter};
    const double annealing = std::clamp(work / 10, fewest_passes * pass_, most_passes * pass_);
    lengths.start = is_hurried_ ? hurried_passes * pass_ : annealing / 4;
    lengths.move = has_walls(best) && is_hurried_ ? lengths.move * shorter : annealing;
    if (is_hurried_) lengths.most_starts = hurried_starts;
    lengths.is_parallel &= has_walls(best);
    return lengths;
  }

  Answer recombined(const Answer& best, const Answer& other) override {
    return task_.links != nullptr ? Answer() : fewer_pairs_of_both(task_, best, other, budget);
  }

  Answer end_round(const Answer& /*best*/) override {
    prices_.publish();
    sizes_.publish();
    return {};
  }

 private:
  static constexpr double fitting = 0.3;  // of an attempt's effort

  /// Of the component that a random node is in.
  Weight typical_size(const Answer& answer) const {
    return static_cast<Weight>(std::min(2 * answer.value / total_size_ + 1, total_size_));
  }

  bool is_thin(const Answer& answer) const {
    return !answer.nodes.empty() && cutter_->is_thin(answer.nodes, typical_size(answer));
  }
  bool has_walls(const Answer& answer) const {
    return answer.origin == Origin::cut && is_thin(answer);
  }

  bool has_many_walls(const Answer& answer) const {
    constexpr double many_parts = 50;
    return has_walls(answer) && many_parts * typical_size(answer) < total_size_;
  }

  /// Whether one component holds nearly all the pairs, and much of the graph.
  bool has_giant(const Answer& answer) const {
    const double largest = task_.without(answer.nodes).largest();
    return pairs_in(largest) > 0.9 * answer.value && 10 * largest > total_size_;
  }

  /// The scale of a size. Beside a giant, it is the rest that decides the cost.
  double odds(double size) const { return (size + 1) / (total_size_ - size + 1); }

  /// A size at which a cut should cost about the budget, once a longer run has refined it.
  Weight drawn_size(Random& random) const {
    constexpr double saving = 1.03;
    const double scale = sizes_.scale_for(budget * random.between(1, saving), random);
    return allowed(total_size_ * scale / (1 + scale));
  }

  /// A size that leaves something to cut off.
  Weight allowed(double size) const {
    return std::max(static_cast<Weight>(std::min(size, 0.99 * total_size_)), least_size_);
  }

  /// Offers a cut as it is, under the size that it was made for, and then brings it to the budget.
  Answer fitted(const Attempt& a, const Answer& cut, Weight size) {
    constexpr double reach = 1.3;  // further from the budget, nothing is left of a thick cut
    if (cut.value == infinity) return {};
    Answer kept = cut;
    kept.value = objective_.damage(a.task, cut.nodes);
    sizes_.offer({cut.value, size < max_nodes ? odds(size) : infinity, std::move(kept)});
    const bool is_far = cut.value > reach * budget || reach * cut.value < budget;
    if (is_far && task_.links == nullptr && !cutter_->is_thin(cut.nodes, size)) return {};
    Answer answer = cutter_->fitted(a.task, cut.nodes, budget, a.effort * fitting);
    answer.origin = cut.origin;
    answer.temperature = cut.temperature;
    return answer;
  }

  /// A size holds what a price would not, so annealing may be hotter there.
  double heat(const Attempt& a, Random& random) const {
    constexpr double hotter = 1.7;
    return task_.links != nullptr ? a.temperature : hotter * draw_temperature(random);
  }

  Answer cut_at_price(const Attempt& a) {
    Random random(a.task.seed, 1);
    // Taking walls down chooses among them, which adding cannot.
    const double price = prices_.scale_for(budget * random.between(1, 1.1), random);
    const Answer cut = cutter_->cut(a.task.as_step(), {.price = price}, false, Answer().temperature,
                                    a.effort * (1 - fitting));
    if (cut.value < infinity) prices_.offer({cut.value, price});
    return fitted(a, cut, max_nodes);
  }

  /// A size reaches the cuts that no price does, such as one uneven one. Where the parts are few,
  /// even ones buy far more than those just larger or smaller.
  Answer cut_to_size(const Attempt& a, bool evenly) {
    Random random(a.task.seed, 1);
    Weight size = drawn_size(random);
    if (evenly)
      size =
          allowed(total_size_ / std::max(std::floor(total_size_ / size + random.uniform()), 2.0));
    return fitted(
        a, cutter_->cut(a.task.as_step(), {size}, false, heat(a, random), a.effort * (1 - fitting)),
        size);
  }

  /// Too dear itself, it brings the overlay walls that cuts for the budget pass over.
  Answer cut_finer(const Attempt& a) {
    constexpr double finest = 20;
    Random random(a.task.seed, 1);
    const Weight size = allowed(typical_size(a.parent) / rough_power(finest, random.uniform()));
    const Answer cut = cutter_->cut(a.task.as_step(), {size}, false, heat(a, random), a.effort);
    if (cut.value < infinity) sizes_.offer({cut.value, odds(size), {infinity, cut.nodes}});
    return {};
  }

  Answer layers(const Attempt& a) {
    constexpr double hopeless = 1.2;  // times the best: it is no lattice
    const CrossedLayers crossed(a.task);
    const Nodes nodes = crossed.walls(crossed.radius_for_budget(budget));
    may_be_lattice_ = hopeless * objective_.damage(a.task, nodes) <
                      std::min(hopeless * hopeless * a.parent.value, pairs_in(total_size_));
    if (!may_be_lattice_) return {};
    return fitted(a.with(a.effort * 0.3),
                  {a.task.costs.total(nodes), nodes, a.temperature, Origin::cut}, max_nodes);
  }

  Answer reinsertion(const Attempt& a) {
    Random random(a.task.seed, 1);
    const Weight size = drawn_size(random);
    const Nodes nodes = tightened(a.task, order_by_degree_for_cost(a.task), size).nodes;
    return refined(a, {0, nodes, heat(a, random)}, {}, {size});
  }

  Answer refined(const Attempt& a, const Answer& from, const Nodes& mate, Restraint restraint) {
    Answer cut = cutter_->refined(a.task.as_step(), from.nodes, mate, restraint, from.temperature,
                                  a.effort * (1 - fitting));
    cut.origin = from.origin;
    return fitted(a, cut, restraint.max_size);
  }

  /// The cheapest cut into a few parts that is a little too dear, and far better than the best. A
  /// whole wall falls when it is brought to the budget, but a longer run may save the difference.
  const Cut* near_miss(const Attempt& a) const {
    const Cut* found = nullptr;
    for (const Cut& cut : sizes_.latest()) {
      const bool is_near =
          cut.cost > budget && cut.cost < (found != nullptr ? found->cost : 1.06 * budget);
      if (is_near && cut.answer.value < 0.9 * a.members[0].value &&
          8.0 * typical_size(cut.answer) > total_size_)
        found = &cut;
    }
    return found;
  }

  Answer retry(const Attempt& a) {
    const Answer& cut = near_miss(a)->answer;
    const double growth = Random(a.task.seed, 1).between(1.01, 1.15);
    return refined(a, cut, {}, {allowed(growth * a.task.without(cut.nodes).largest())});
  }

  /// At a price, at which walls keep their balance. Few of them would fall, so a size holds those.
  Answer refined_near(const Attempt& a, Answer from) {
    Random random(a.task.seed, 1);
    const double largest = a.task.without(from.nodes).largest();
    Restraint restraint{.price = prices_.scale_for(budget, random)};
    if (4 * largest > total_size_ ||
        (task_.links != nullptr && !is_thin(from) && random.below(2) == 0))
      restraint = {allowed(largest * random.between(task_.links != nullptr ? 0.96 : 1, 1.02))};
    from.temperature = a.temperature;
    return refined(a, from, task_.links != nullptr ? a.mate.nodes : Nodes(), restraint);
  }

  Answer refine(const Attempt& a) { return refined_near(a, a.parent); }

  Answer overlay(const Attempt& a) {
    const auto finished = [this](const Task& task, const Annealed& annealed, Effort effort) {
      return better_fit(task, annealed, budget, effort);
    };
    Answer both = best_of_overlay(a, *cutter_, sizes_, max_nodes, budget, false, finished);
    both.value = objective_.damage(a.task, both.nodes);
    Answer polished = refined_near(a.with(polishing(a, *cutter_)), both);
    return polished.value < both.value ? polished : both;
  }

  Answer anneal_best(const Attempt& a) {
    return has_giant(a.parent) ? fringe(a) : brought_down(a.task, a.parent.nodes, budget, a.effort);
  }

  Answer fringe(const Attempt& a) {
    return anneal_fringe(a.task, a.parent.nodes, budget, a.effort);
  }

  Answer descended(const Attempt& a, Answer child) const {
    a.task.run.try_in_time([&] {
      Answer both = fewer_pairs_of_both(a.task, a.parent, child, budget);
      if (both.value < std::min(child.value, a.parent.value)) child = std::move(both);
    });
    child.origin = a.parent.origin;
    return child;
  }

  Answer anneal(const Attempt& a) {
    if (a.parent.origin == Origin::forest)
      return anneal_forest(a.task, a.parent.nodes, budget, a.effort);
    Random random(a.task.seed, 1);
    Heating heating{draw_temperature(random), 0};
    heating.slack = random.between(0, 2) * thermal_slack(heating.temperature);
    if (random.below(5) < 3) heating.growth = random.between(1, 1.25);  // room to trade nodes
    const Nodes& more = random.below(3) == 0 ? a.mate.nodes : a.parent.nodes;
    return descended(a, anneal_within(a.task, united(task_.graph, a.parent.nodes, more), budget,
                                      heating, a.effort));
  }

  Answer regions(const Attempt& a) {
    if (a.parent.origin == Origin::forest) return anneal(a);
    Answer child = anneal_regions(a.task, a.parent, budget, a.effort);
    return child.value < infinity ? descended(a, std::move(child)) : anneal(a);
  }

  Answer differences(const Attempt& a) {
    if (a.parent.origin == Origin::forest) return anneal(a);
    Answer child = anneal_differences(a.task, a.parent, a.mate, budget, a.effort);
    return child.value < infinity ? descended(a, std::move(child)) : anneal(a);
  }

  Answer swaps(const Attempt& a) {
    const Task task = cutter_->by_nodes(a.task);
    return swapped(task, a.parent, Random(task.seed, 1).between(0.3, 2), a.effort);
  }

  /// Near a decycling set a few nodes halve the pairs, so it pays to break the trees a little finer
  /// than the budget allows, and have annealing save the difference.
  Answer forest(const Attempt& a) {
    constexpr double saving = 0.002;  // about what annealing takes off BPD's answer
    Answer best;
    for (const Nodes& nodes : decycling_sets(a.task, a.effort.work)) {
      const Core core(task_.graph, 2, task_.run, nodes);
      std::array<Answer, 2> answers;
      task_.run.parallel(answers.size(), [&](std::size_t i, unsigned /*worker*/) {
        const double aim = budget * (1 + saving * static_cast<double>(i));
        answers[i] = anneal_forest(a.task, forest_within_budget(a.task, core, aim).nodes, budget,
                                   a.effort * fitting);
      });
      for (Answer& answer : answers) best = answer.value < best.value ? std::move(answer) : best;
    }
    return best;
  }

  const Task& task_;
  std::unique_ptr<Cutter> cutter_;
  double pass_ = pass_work(task_.graph);
  double total_size_ = task_.total_weight();
  Weight least_size_ = std::max<Weight>(least_max_size(task_), task_.links != nullptr ? 1 : 2);
  bool may_be_lattice_ = task_.links == nullptr && is_deep(task_);
  Archive prices_;
  Archive sizes_;
  bool is_hurried_ = false;  // there are too few passes for many attempts
};

}  // namespace unknit::detail
