// The moves for a supply, where branch and bound over the whole graph has not finished. Each draws
// up a small pool, and looks for the best answer within it.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "unknit/search/budget_strategy.hpp"
#include "unknit/search/cutting/multilevel.hpp"
#include "unknit/search/flowing/growth.hpp"
#include "unknit/search/flowing/plain_cuts.hpp"
#include "unknit/search/flowing/pool_search.hpp"
#include "unknit/search/reducing/edge_reduction.hpp"
#include "unknit/search/scheduling/population.hpp"

namespace unknit::detail {

/// The passes over its network that a search needs for its first bound, and for a few branches.
inline constexpr double passes_to_bound = 25;
inline constexpr double passes_to_branch = 200;

/// About one pass over the network of a pool with this many nodes and arcs around it.
inline double network_work(const Task& task, double work) {
  return task.links != nullptr ? work : 2.3 * work;
}

/// The instance on some nodes, in rising order, and on their neighbours, which become sources.
inline Reduction walled_in(const Task& task, const Nodes& inner) {
  Nodes all = inner;
  Nodes edges;
  for (const NodeId v : inner) {
    std::ranges::copy(task.graph.neighbors(v), std::back_inserter(all));
    if (task.links != nullptr) std::ranges::copy(task.links->around(v), std::back_inserter(edges));
  }
  all = distinct(std::move(all));
  Task plain = task;
  plain.supply = nullptr;
  Reduction part =
      task.links != nullptr ? spanned(plain, distinct(std::move(edges))) : induced(plain, all);
  if (task.links != nullptr)
    std::erase_if(all, [&](NodeId v) { return task.graph.degree(v) == 0; });
  Supply& supply = part.supply.emplace(task.supply->among(all));
  std::vector<double> costs;
  for (NodeId v = 0; v < all.size(); ++v) {
    if (!supply.is_source(v) && !std::ranges::binary_search(inner, all[v]))
      supply.capacities[supply.sources.emplace_back(v)] = infinity;
    if (task.links == nullptr) costs.push_back(supply.is_source(v) ? infinity : part.costs(v));
  }
  if (task.links == nullptr) part.costs = Costs(std::move(costs));
  return part;
}

class SupplyStrategy final : public BudgetStrategy {
 public:
  SupplyStrategy(const Task& task, Aim aim)
      : BudgetStrategy(supplied, aim.budget), task_(task), most_reached_(aim.most_reached) {
    const Move grown{"grown", call(&SupplyStrategy::grown)};
    const Move window{"window", call(&SupplyStrategy::in_window)};
    const auto has_cut = [](const Attempt& a) { return !a.parent.nodes.empty(); };
    const auto has_others = [](const Attempt& a) { return a.members.size() > 1; };
    if (!task.graph.directed()) hierarchy_.emplace(task_, typical_);
    const Move cells = hierarchy_ ? Move{"cells", call(&SupplyStrategy::in_cells)} : window;
    starts = {cells, grown};
    moves = {{"band", call(&SupplyStrategy::in_band), has_cut, 2},
             {"overlay", call(&SupplyStrategy::in_overlay), has_others},
             grown,
             cells,
             window};
  }

  /// If there is one, it goes on between the rounds.
  PoolSearch* whole = nullptr;

  Lengths plan(const Answer& /*best*/, double work) override {
    constexpr double passes = 20;  // of which a third go to setting out and measuring
    const double length = std::max(passes * pass_work(task_.graph), work / 50);
    between_rounds_ = whole != nullptr && passes_to_branch * whole->pass() < work ? length : 0;
    return {length, length};
  }

  Answer end_round(const Answer& best) override {
    if (between_rounds_ == 0) return {};
    Pace pace({between_rounds_}, task_.run);
    if (whole->search(best, pace)) task_.run.prove();
    return whole->best();
  }

  Nodes ordered(const Task& task, const Nodes& nodes) const override { return needed(task, nodes); }

  Nodes extended(const Task& task, Nodes nodes, double limit, double work) const override {
    Pace pace({work}, task.run);
    const Nodes more = topped_up(task, nodes, limit, pace);
    const Nodes both = joined(nodes, more);
    if (!task.costs.spent(both).is_within(limit)) return nodes;
    for (const NodeId i : needed(task, {both.begin() + std::ssize(nodes), both.end()}, {}, nodes))
      nodes.push_back(i);
    return nodes;
  }

  void remember(const Answer& other) override {
    constexpr std::size_t most = 4;
    others_.push_back(other.nodes);
    if (others_.size() > most) others_.erase(others_.begin());
  }

 private:
  Aim aim() const { return {budget, most_reached_}; }

  /// The first, and then what the second adds.
  Nodes joined(Nodes first, const Nodes& second) const {
    std::vector<bool> has(task_.num_choices());
    for (const NodeId i : first) has[i] = true;
    for (const NodeId i : second) {
      if (!has[i]) has[first.emplace_back(i)] = true;
    }
    return first;
  }

  Nodes ends_of(const Nodes& cut) const {
    if (task_.links == nullptr) return cut;
    Nodes ends;
    for (const NodeId e : cut) ends.insert(ends.end(), {(*task_.links)[e].u, (*task_.links)[e].v});
    return ends;
  }

  /// The nodes near some others, nearest first, as far as a pass of this work takes.
  Nodes near(const Nodes& seeds, NodeId radius, double work) const {
    std::vector<bool> is_in(task_.graph.num_nodes());
    Nodes nodes;
    double size = 0;
    const auto add = [&](NodeId v) {
      if (is_in[v] || network_work(task_, size) > work) return;
      is_in[nodes.emplace_back(v)] = true;
      size += 1 + task_.graph.degree(v);
    };
    std::ranges::for_each(seeds, add);
    for (std::size_t at = 0; at < nodes.size() && radius > 0; --radius) {
      for (const std::size_t end = nodes.size(); at < end; ++at)
        std::ranges::for_each(task_.graph.neighbors(nodes[at]), add);
    }
    return nodes;
  }

  Nodes pool_near(const Nodes& seeds, NodeId radius, double work) const {
    return removable_among(task_, near(seeds, radius, work));
  }

  /// A unit of gain, in cost.
  double rate_for(double cost, double left) const {
    return cost / std::max(before_ - left, task_.supply->total / task_.graph.num_nodes());
  }

  /// The region grown on, for as long as the limit pays.
  Nodes topped_up(const Task& task, const Nodes& cut, double limit, Pace& pace) const {
    const double spare = limit - task.costs.total(cut);
    Growth growth(task, cut, 0);
    const auto& sums = growth.grow(ends_of(cut), 2 * spare + 3 * typical_, pace);
    std::size_t best = 0;
    for (std::size_t i = 0; i < sums.size(); ++i)
      best = sums[i].cost <= spare && sums[i].gain > sums[best].gain ? i : best;
    return growth.cut_after(best);
  }

  Answer best_of(const Attempt& a, const Nodes& pool, Answer known, Pace& pace) const {
    PoolSearch search(a.task, joined(pool, known.nodes), steps_, aim());
    pace.spend(4 * pass_work(a.task.graph));
    Pace searching(pace.left() * 0.8, a.task.run);
    search.search(known, searching);
    pace.spend(searching.work());
    known = search.best();
    if (most_reached_) return with_cost(a.task, needed(a.task, known.nodes, most_reached_));
    Answer more = aim().answer(a.task, topped_up(a.task, known.nodes, budget, pace));
    return more.value <= known.value ? more : known;
  }

  /// Where what is lost is a small part of the graph, a whole search of the part around it, and
  /// around `cut`, takes less than a few moves on all of it. Otherwise there is no answer.
  Answer in_focus(const Attempt& a, const Answer& from, const Nodes& cut, Pace& pace) const {
    constexpr double passes = 1500;
    constexpr double small = 0.2;
    const double work = pace.left().work;
    const double most = std::min(work / passes, small * pass_work(task_.graph));
    if (a.effort.work > passes * pass_work(task_.graph) / 10 || most_reached_ ||
        task_.graph.directed())
      return {};
    Nodes nodes = newly_lost(a.task, from.nodes);
    if (separator_work(task_.graph, nodes) > small * pass_work(task_.graph)) return {};
    const double room = std::max(most, separator_work(task_.graph, nodes));
    std::ranges::copy(near(ends_of(cut), any_distance, network_work(task_, room)),
                      std::back_inserter(nodes));
    std::ranges::copy(ends_of(from.nodes), std::back_inserter(nodes));
    const Reduction part = walled_in(a.task, distinct(std::move(nodes)));
    const Task task = part.task(a.task.run, a.task.seed);
    if (task.num_choices() == 0 || task.num_choices() > 2 * small * task_.num_choices()) return {};
    SupplyStrategy inner(task, aim());
    Population members(task, inner, aim().answer(task, part.places_of(from.nodes)));
    members.stage(pace.left() * 0.4);
    return aim().answer(a.task, picked<NodeId>(part.origins, members.best().nodes));
  }

  /// Those that lack supply, of all that might have had some.
  Nodes newly_lost(const Task& task, const Nodes& removed) const {
    Feeding feeding(task.graph, task.links, *task.supply, removed, task.run);
    Nodes lost = fed_;
    std::erase_if(lost, [&](NodeId v) {
      return feeding.contains(v) && feeding.load(feeding.component(v)).lack().value() == 0;
    });
    return lost;
  }

  Answer in_band(const Attempt& a) {
    Pace pace(a.effort, a.task.run);
    if (Answer found = in_focus(a, a.parent, a.parent.nodes, pace); found.value < infinity)
      return found;
    Random random(a.task.seed);
    Nodes seeds = ends_of(a.parent.nodes);
    std::ranges::rotate(seeds, seeds.begin() + random.below(std::ssize(seeds)));
    const NodeId radius = 1U << random.below(6U);
    return best_of(a, pool_near(seeds, radius, a.effort.work / passes_to_branch), a.parent, pace);
  }

  Answer in_window(const Attempt& a) {
    Pace pace(a.effort, a.task.run);
    const NodeId seed = fed_[Random(a.task.seed).below(fed_.size())];
    const double work = a.effort.work / (3 * passes_to_bound);
    const bool is_all = network_work(task_, pass_work(task_.graph)) < work;
    return best_of(a, is_all ? worth_removing(a.task) : pool_near({seed}, any_distance, work),
                   a.parent, pace);
  }

  /// The walls of a partition run through the graph's bottlenecks.
  Answer in_cells(const Attempt& a) {
    Pace pace(a.effort, a.task.run);
    const NodeId cells = 16U << Random(a.task.seed).below(7U);
    const Restraint restraint{std::max(a.task.graph.num_nodes() / cells, 4U)};
    // NOLINTNEXTLINE(bugprone-unchecked-optional-access): the move is only listed with one
    Nodes pool = hierarchy_->separator(a.task, restraint, a.effort * 0.3);
    pace.spend(0.3 * a.effort.work);
    std::erase_if(pool, [&](NodeId i) { return a.task.costs.protects(i); });
    return best_of(a, joined(pool, around_sources(a.task)), a.parent, pace);
  }

  Answer in_overlay(const Attempt& a) {
    Pace pace(a.effort, a.task.run);
    Nodes pool;
    for (const Answer& member : a.members) pool = joined(std::move(pool), member.nodes);
    for (const Nodes& other : others_) pool = joined(std::move(pool), other);
    return best_of(a, pool, a.parent, pace);
  }

  /// Regions are grown from many seeds. The best whole answer among them is a new start, and the
  /// others, which may cost too much as they are, fill the pool.
  Answer grown(const Attempt& a) {
    Pace pace(a.effort, a.task.run);
    Pace growing(a.effort * 0.5, a.task.run);
    Random random(a.task.seed);
    const double spendable = most_reached_ ? a.parent.value : budget;
    const double wanted = before_ - most_reached_.value_or(-infinity);
    Growth growth(a.task, {}, rate_for(spendable, most_reached_.value_or(a.parent.value)));
    std::vector<std::pair<double, Nodes>> regions;
    std::pair<double, Nodes> best(-infinity, {});
    for (int turn = 0; growing.going(); ++turn) {
      const double most = 6 * typical_ + 2 * spendable / (turn % 2 == 0 ? 1 : 1 << random.below(8));
      const NodeId seed = seed_for(random);
      const auto& sums = growth.grow({&seed, 1}, most, growing);
      std::pair<double, std::size_t> valid(best.first, 0);
      std::pair<double, std::size_t> dense(0, 0);
      for (std::size_t i = 1; i < sums.size(); ++i) {
        const auto [gain, cost] = sums[i];
        dense = std::max(dense, {gain / (cost + 1e-200), i});
        if (most_reached_ ? gain >= wanted : cost <= budget)
          valid = std::max(valid, {most_reached_ ? -cost : gain, i});
      }
      if (valid.second > dense.second) best = {valid.first, growth.cut_after(valid.second)};
      regions.emplace_back(-dense.first, growth.cut_after(dense.second));
      if (valid.second > 0 && valid.second <= dense.second)
        best = {valid.first, growth.cut_after(valid.second)};
    }
    pace.spend(growing.work());
    std::ranges::sort(regions);
    Nodes seeds = best.second;
    for (const auto& [density, cut] : regions) {
      if (a.task.costs.total(seeds) > 5 * spendable + 100 * typical_) break;
      seeds = joined(std::move(seeds), cut);
    }
    Answer start = aim().answer(a.task, best.second);
    if (start.value == infinity) start = a.parent;
    if (Answer found = in_focus(a, start, seeds, pace); found.value < infinity) return found;
    const Nodes band = pool_near(ends_of(seeds), 2, pace.left().work / passes_to_branch);
    return best_of(a, joined(band, seeds), start, pace);
  }

  /// Half are among the furthest from the supply, where a region needs the least wall.
  NodeId seed_for(Random& random) const {
    const std::size_t among =
        random.below(2U) == 0 ? fed_.size() : 1 + (fed_.size() >> random.below(16U));
    return fed_[fed_.size() - 1 - random.below(std::min(among, fed_.size()))];
  }

  Task task_;
  std::optional<double> most_reached_;
  double between_rounds_ = 0;
  CostSteps steps_{task_};
  Nodes fed_ = fed_nodes(task_);
  double before_ = supplied.damage(task_, {});
  double typical_ = task_.costs.typical(removable(task_));
  std::optional<Hierarchy> hierarchy_;  // it knows no direction
  std::vector<Nodes> others_;
};

}  // namespace unknit::detail
