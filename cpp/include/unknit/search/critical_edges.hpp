// `auto` for critical edges. As for nodes, cuts are taken from about the point of the front where
// they cost the budget, at a price or at a size, and are then fitted to it. Fitting can ruin a cut
// that is a little too dear, so the most hopeful are kept as they were, and improved too.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "unknit/search/critical_within.hpp"
#include "unknit/search/refining/fit_edges.hpp"

namespace unknit::detail {

class EdgePairSearch {
 public:
  /// `first` is valid.
  EdgePairSearch(const Task& task, double budget, const Nodes& first)
      : task_(task),
        budget_(budget),
        cutter_(task, task.costs.typical(first.empty() ? task.links->others({}) : first)),
        share_(budget / cutter_.unit() / (task.links->size() + 1) / 4),
        rough_(rough_restraint(task, cutter_.hierarchy(), budget, share_)),
        prices_(Scale::price, rough_.price, rough_doubt, share_),
        sizes_(Scale::size, rough_.max_size, rough_doubt, share_),
        members_(task, with_pairs(task, first)) {}

  Nodes search(double work, double seconds_to_close) {
    members_.search(work, seconds_to_close, [&](Effort effort, bool restarts) {
      const double spent = restarts ? race(effort) : 0;
      members_.evolve(strategy(), (1 - spent) * effort.work);
    });
    return members_.best().nodes;
  }

  /// One short attempt.
  Answer from_priced_cut(const Task& lane, Effort effort) {
    Random random(lane.seed, 11);
    const double price = prices_.scale_for(budget_, random);
    const Answer cut = cutter_.cut(lane, {.price = price}, effort * cutting);
    prices_.note(price, cut.value);
    return fitted(lane, cut, effort * (1 - cutting));
  }

 private:
  static constexpr double rough_doubt = 1.35;  // the factor by which the hasty cuts may mislead
  static constexpr double cutting = 0.7;       // of an attempt; the rest is for fitting

  /// A cut as it was before fitting.
  struct Hope {
    double pairs;  // if it were brought to the budget along the front
    Weight largest;
    Nodes edges;
    bool operator==(const Hope&) const = default;
    bool operator<(const Hope& other) const {  // libc++ 16 has no <=> for vectors
      return std::tie(pairs, largest, edges) < std::tie(other.pairs, other.largest, other.edges);
    }
  };

  double race(Effort effort) {
    constexpr double race_share = 0.35;
    constexpr double most_rounds = 10;
    const Start priced = [this](const Task& lane, const Answer& /*best*/, Effort share) {
      return from_priced_cut(lane, share);
    };
    const Start sized = [this](const Task& lane, const Answer& /*best*/, Effort share) {
      return from_sized_cut(lane, share);
    };
    const double each = strategy().attempt_work;
    const double rounds = std::clamp(std::floor(race_share * effort.work / each), 1.0, most_rounds);
    const double share = std::min(rounds * each / effort.work, 0.6);
    members_.race(strategy(), {priced, sized, sized, sized}, 2 * static_cast<std::size_t>(rounds),
                  effort * share);
    return share;
  }

  Strategy strategy() {
    constexpr double sweeps = 300;  // few, as it takes several rounds to find the scale
    const auto expected = std::min<double>(budget_ / cutter_.unit(), task_.links->size());
    return {
        .improve = [this](const Task& lane, const Breeding& breeding,
                          Effort share) { return improve(lane, breeding, share); },
        .attempt_work = cutter_.attempt_work(static_cast<std::size_t>(expected), sweeps) / cutting,
        .between_rounds = [this] { publish(); }};
  }

  void publish() {
    constexpr std::size_t kept = 6;
    prices_.publish();
    sizes_.publish();
    if (!fresh_.publish()) return;
    hopes_.insert(hopes_.end(), fresh_.read().begin(), fresh_.read().end());
    std::sort(hopes_.begin(), hopes_.end());
    hopes_.erase(std::unique(hopes_.begin(), hopes_.end()), hopes_.end());
    hopes_.resize(std::min(hopes_.size(), kept));
  }

  Weight allowed(double size) const {
    const double most = 0.99 * total_size_;
    return std::max(static_cast<Weight>(std::min(size, most)), least_size_);
  }

  /// Beside a giant it is the rest that decides the cost, and no price holds a corner's size.
  std::optional<Weight> size_of_giant(const Task& lane, const Nodes& edges, Random& random) const {
    constexpr double giant = 0.45;  // of the whole: an even cut may have to become a corner
    constexpr double often = 0.75;
    const Weight largest = lane.without(edges).largest();
    if (!cutter_.is_thin(edges) || largest < giant * total_size_ || random.uniform() > often)
      return {};
    const bool is_dear = !lane.costs.spent(edges).is_within(budget_);
    const double factor = is_dear ? random.between(0.4, 1) : random.between(0.9, 1.5);
    const double rest =
        std::clamp(factor * (total_size_ - largest), 1.0, (1 - giant) * total_size_ + 1);
    return std::max(static_cast<Weight>(total_size_ - rest), least_size_);
  }

  Answer from_sized_cut(const Task& lane, Effort effort, std::optional<Weight> wanted = {}) {
    Random random(lane.seed, 11);
    Weight size = wanted.value_or(allowed(sizes_.scale_for(budget_, random)));
    // A spring pulls towards its size, so the parts that it gives are kept as they are.
    Buffer<Slot> parts = cutter_.hierarchy().parts(lane, {size}, effort * (0.7 * cutting));
    size = std::max(size,
                    std::min(lane.without(cut_edges(lane, parts)).largest(), allowed(1.1 * size)));
    const Answer cut = cutter_.finished(lane, std::move(parts), {size}, effort * (0.3 * cutting));
    if (cut.value < infinity) sizes_.note(size, cut.value);
    return fitted(lane, cut, effort * (1 - cutting));
  }

  Answer fitted(const Task& lane, const Answer& cut, Effort effort) {
    constexpr double dearer = 2.5;   // the power of the cost that pairs go with, above the budget
    constexpr double cheaper = 1.2;  // and below it, where what is left buys less
    if (cut.value == infinity) return {};
    const Components left = lane.without(cut.nodes);
    const double ratio = std::clamp(cut.value / budget_, 1e-3, 1e3);
    const auto pairs = static_cast<double>(left.connected_pairs());
    const double steeper = 1 + 10 * share_;
    fresh_.write({pairs * rough_power(ratio, ratio > 1 ? dearer * steeper : cheaper),
                  left.largest(), distinct(cut.nodes)});
    return fitted_edges(lane, cutter_, cut.nodes, budget_, effort);
  }

  Answer improve(const Task& lane, const Breeding& breeding, Effort share) {
    constexpr double afresh = 0.3;
    constexpr double from_hopes = 0.35;
    Random random(lane.seed, 2);
    const double draw = random.uniform();
    if ((draw < afresh && breeding.left > 0) || hopes_.empty()) {
      const auto size = size_of_giant(lane, breeding.members[0].nodes, random);
      return !size && random.below(3) == 0 ? from_priced_cut(lane, share)
                                           : from_sized_cut(lane, share, size);
    }
    const bool is_hope = draw < afresh + from_hopes;
    const Hope& hope = hopes_[std::min(random.below(hopes_.size()), random.below(hopes_.size()))];
    const Nodes& from = is_hope ? hope.edges : breeding.parent.nodes;
    const Nodes& mate =
        random.below(2) == 0 ? hopes_[random.below(hopes_.size())].edges : breeding.mate.nodes;
    const Components left = lane.without(from);
    constexpr double least_over = 0.7;  // further below the budget, it is another layout
    const double over = std::max(lane.costs.total(from) / budget_, least_over);
    Restraint restraint;
    if (const auto size = size_of_giant(lane, from, random)) {
      restraint.max_size = *size;
    } else if (random.below(2) == 0) {
      const double exponent = 2 * random.uniform();  // compilers order arguments differently
      restraint.max_size =
          allowed(left.largest() * rough_power(over * random.between(1, 1.02), exponent));
    } else {
      restraint.price =
          over * over * random.between(0.5, 2) * (breeding.members[0].value + 1) / budget_;
    }
    const double temperature_factor = breeding.temperature / Answer().temperature;
    Answer child = fitted(
        lane, cutter_.improved(lane, from, mate, restraint, temperature_factor, share * cutting),
        share * (1 - cutting));
    child.temperature = breeding.temperature;
    return child;
  }

  const Task& task_;
  double budget_;
  EdgeCutter cutter_;
  double share_;
  Restraint rough_;
  ScaleFinder prices_;
  ScaleFinder sizes_;
  Population members_;
  Notes<Hope> fresh_{Front::remembered};
  std::vector<Hope> hopes_;  // best first
  Weight total_size_ = task_.total_weight();
  Weight least_size_ = std::max<Weight>(task_.without(task_.links->others({})).largest(), 1);
};

/// The edges of the nodes that are cheapest to cut off, for as long as the budget lasts. It takes
/// one pass.
inline Nodes fringe_edges(const Task& task, double budget) {
  constexpr double tie_break = 1e-15;  // keeps each node's edges together
  std::vector<double> worth(task.graph.num_nodes());
  for (NodeId v = 0; v < worth.size(); ++v) {
    const double cost = task.costs.total(task.links->around(v));
    worth[v] = task.weights(v) / (cost + 1e-200) * (1 + tie_break * v);
  }
  Nodes edges = removable_edges(task);
  std::vector<double> scores;
  scores.reserve(edges.size());
  for (const NodeId e : edges)
    scores.push_back(std::max(worth[(*task.links)[e].u], worth[(*task.links)[e].v]));
  const auto most = task.costs.are_unit()
                        ? static_cast<std::size_t>(std::min<double>(budget, max_nodes))
                        : edges.size();
  Nodes order = highest_first(scores, most, task.seed, task.run);
  for (NodeId& i : order) i = edges[i];
  return within_budget(task.costs, std::move(order), budget);
}

inline Nodes search_critical_edges(const Task& task, double budget) {
  if (TinyGraph::suits(task))
    return evenest_cuts_first(task, TinyGraph(task).best_within(budget, any_distance));
  Run& run = task.run;
  const Nodes all = removable_edges(task);
  const bool takes_all = task.costs.spent(all).is_within(budget);
  Incumbent best(task, with_pairs(task, takes_all ? all : fringe_edges(task, budget)));
  const double seconds_to_close = 3 * run.seconds();
  if (takes_all || budget == 0 || best.nodes().empty()) run.prove();
  if (task.start != nullptr)
    best.offer(with_pairs(task, within_budget(task.costs, *task.start, budget)));
  run.try_in_time([&] {
    if (run.proven()) return;
    const Contraction contraction(task, 0);
    const Task inner = contraction.task(run, task.seed, contraction.other_pairs() == 0);
    const auto offer = [&](const Nodes& edges) {
      Run unwatched({.threads = 1});  // the time may be up, and this must still be done
      best.offer(with_pairs(task.under(unwatched),
                            within_budget(task.costs, contraction.outward(edges), budget)));
    };
    Nodes first = contraction.inward(best.nodes());
    if (task.costs.are_unit() && budget < 2) {  // the best bridge
      const Instance by_nodes = subdivided(inner);
      offer(remove_greedily(by_nodes.task(run, task.seed), {}, budget));
      if (!run.stopping()) run.prove();
    }
    const double work = ample_work(task.graph, true);
    bound_pairs(task, budget, any_distance, best.nodes(), work);
    if (!run.proven() && inner.links->size() > 0 && can_search(task, work))
      offer(EdgePairSearch(inner, budget, first).search(work, seconds_to_close));
  });
  Nodes edges = best.nodes();
  run.try_in_time([&] {
    Components components = task.without(edges);
    edges = still_cut(task, components, std::move(edges));
  });
  return evenest_cuts_first(task, std::move(edges));
}

/// Within a hop limit an edge is a node, and a hop is two. The search starts from a cut too, which
/// no series of swaps would reach.
inline Nodes search_critical_edges_within(const Task& task, double budget, NodeId hops) {
  constexpr double passes = 100;  // for that cut
  if (TinyGraph::suits(task)) return TinyGraph(task).best_within(budget, hops);
  if (hops >= task.graph.num_nodes()) return search_critical_edges(task, budget);
  const Instance instance = subdivided(task);
  Task by_nodes = instance.task(task.run, task.seed, true);
  Nodes start = task.start != nullptr ? *task.start : Nodes();
  const double work = passes * pass_work(task.graph);
  if (task.start == nullptr && budget > 0 && work < work_in_time(task) / 20) {
    task.run.try_in_time([&] {
      const Contraction contraction(task, 0);
      const Task inner = contraction.task(task.run, task.seed);
      if (inner.links->size() == 0) return;
      const Run::Subtask quiet(task.run);
      start = contraction.outward(
          EdgePairSearch(inner, budget, {}).from_priced_cut(inner, {work}).nodes);
    });
  }
  if (!start.empty()) by_nodes.start = &start;
  return search_critical_within(by_nodes, budget, 2 * hops);
}

}  // namespace unknit::detail
