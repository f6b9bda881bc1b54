// Starts for critical nodes. Each takes a separator from about the point of the front where it
// costs the budget, and brings it within that. What it learns of the front guides the next ones.
#pragma once

#include <algorithm>
#include <utility>

#include "unknit/search/refining/anneal_budget.hpp"
#include "unknit/search/starting/budget_cuts.hpp"

namespace unknit::detail {

class BudgetStarts {
 public:
  /// `unit` is the typical cost of a removed node.
  BudgetStarts(const Task& task, double budget, double unit)
      : task_(task),
        budget_(budget),
        removed_share_(budget / unit / (task.graph.num_nodes() + 1)),
        hierarchy_(task, unit),
        rough_(rough_restraint(task, hierarchy_, budget, removed_share_)),
        prices_(Scale::price, rough_.price, rough_doubt, removed_share_),
        sizes_(Scale::size, rough_.max_size, rough_doubt, removed_share_),
        walls_(budget),
        least_size_(least_max_size(task)),
        total_size_(task.total_weight()) {}

  /// Between rounds.
  void publish() {
    prices_.publish();
    sizes_.publish();
    dismantled_.publish();
    prospects_.publish();
    walls_.publish();
  }

  BudgetWalls& walls() { return walls_; }

  bool has_walls(const Answer& answer) const {
    return answer.origin == Origin::cut && is_thin(task_.graph, answer.nodes, rough_.max_size);
  }

  Answer from_priced_cut(const Task& lane, Effort effort) {
    constexpr double most_over = 1.1;  // taking walls down chooses among them, which adding cannot
    Random random(lane.seed, 11);
    const double price = prices_.scale_for(budget_ * random.between(1, most_over), random);
    Nodes nodes = hierarchy_.separator(lane, {.price = price}, effort * cutting_share);
    effort = effort * (1 - cutting_share);
    if (nodes.empty() || is_thin(lane.graph, nodes, rough_.max_size)) {
      return walls_.refine(lane, nodes, max_nodes, effort, [&](const Separation& walls) {
        prices_.note(price, walls.cost());
        if (walls.cost() > 0) sizes_.note(walls.heaviest_load(), walls.cost());
      });
    }
    prices_.note(price, lane.costs.total(nodes) / (cover_excess * random.between(0.8, 1.2)));
    Answer answer = brought_down(lane, std::move(nodes), budget_, effort);
    answer.origin = Origin::cut;
    return answer;
  }

  /// A size reaches the points of the front that no price does, such as one uneven cut.
  Answer from_sized_cut(const Task& lane, Effort effort) {
    auto cover = cover_near(lane, hierarchy_, drawn_size(lane), effort * cutting_share);
    const Weight size = cover.second;
    Nodes nodes = cut_down_to(lane, std::move(cover.first), size);
    effort = effort * (1 - cutting_share);
    if (!is_thin(lane.graph, nodes, size))
      return from_dismantling(lane, std::move(nodes), size, effort);
    return walls_.refine(lane, nodes, size, effort,
                         [&](const Separation& walls) { sizes_.note(size, walls.cost()); });
  }

  Answer from_reinsertion(const Task& lane, Effort effort) {
    return from_dismantling(lane, order_by_degree_for_cost(lane), drawn_size(lane), effort);
  }

  /// Hubs leave a giant component, if one can survive.
  Answer from_hubs(const Task& lane, Effort effort) const {
    Random random(lane.seed, 11);
    const double temperature = draw_temperature(random);
    return anneal_within(lane, order_by_degree_for_cost(lane), budget_,
                         {temperature, random.between(0, most_slack)}, effort);
  }

  /// The dismantling set that would beat `pairs` by most, if a longer run brought it within the
  /// budget. Fitting it any sooner would merge its parts.
  const Nodes* promising_set(double pairs) const {
    return prospects_.best(dismantled_.read(), pairs);
  }

  Answer from_promising_set(const Task& lane, const Nodes& nodes, Effort effort) {
    constexpr double at_the_size = 0.7;  // of the effort: this is the longer run
    constexpr double saving = 1.025;     // what that takes off need not be bought with room
    prospects_.note_try(nodes);
    const Weight size = size_to_save(lane, nodes, saving * budget_);
    return from_dismantling(lane, nodes, size, effort, at_the_size);
  }

 private:
  /// Anneals a set that dismantles to this size, first at that size and then within the budget.
  Answer from_dismantling(const Task& lane, Nodes nodes, Weight size, Effort effort,
                          double at_the_size = 0.5) {
    constexpr double just_over = 1.02;  // times the budget: a merger or two brings it within
    Random random(lane.seed, 12);
    const double temperature = 2 * draw_temperature(random);  // a size holds what a price would not
    nodes = tightened(lane, std::move(nodes), size).nodes;
    const Answer apart = refined(lane.as_step(), nodes, size, temperature, effort * at_the_size);
    Answer plain = with_pairs(lane, apart.nodes);
    sizes_.note(size, apart.value);
    dismantled_.write({apart.value, plain.value, apart.nodes});
    Answer annealed = brought_down(lane, apart.nodes, budget_, effort * (1 - at_the_size));
    if (apart.value > just_over * budget_) return annealed;
    lane.run.try_in_time([&] {  // a stop here must not lose what annealing has reported
      if (!lane.costs.spent(apart.nodes).is_within(budget_))
        plain = trimmed(lane, apart.nodes, budget_);
      if (plain.value < annealed.value) annealed = topped_up(lane, std::move(plain), budget_);
    });
    return annealed;
  }

  static constexpr double reach = 1.01;        // a thick separator cannot be shortened as walls can
  static constexpr double rough_doubt = 1.35;  // the factor by which the hasty cuts may mislead

  /// A size at which dismantling costs about the budget, and that leaves something to cut off.
  Weight drawn_size(const Task& lane) const {
    constexpr double most_over = 1.05;  // what follows saves some more
    Random random(lane.seed, 11);
    const double size = sizes_.scale_for(budget_ * random.between(1, most_over), random);
    const double most = total_size_ * random.between(0.9, 1);
    return std::max({static_cast<Weight>(std::min(size, most)), Weight{2}, least_size_});
  }

  const Task& task_;
  double budget_;
  double removed_share_;
  Hierarchy hierarchy_;
  Restraint rough_;
  ScaleFinder prices_;
  ScaleFinder sizes_;
  BudgetWalls walls_;
  Notes<Front::Cut> dismantled_{Front::remembered};
  Prospects prospects_{budget_, reach};
  Weight least_size_;
  Weight total_size_;
};

}  // namespace unknit::detail
