// Refines a separator by rounds of flows and of annealing, each on bands around it, so that a round
// costs the separator and not the graph. Where the bands would be most of the graph, it is annealed
// as a whole.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <numeric>
#include <utility>
#include <vector>

#include "unknit/search/refining/anneal_parts.hpp"
#include "unknit/search/refining/walls.hpp"
#include "unknit/steps/order_by.hpp"

namespace unknit::detail {

/// The band that is annealed, in multiples of its separator: room to wander for one round.
inline constexpr double band_width = 10;

/// Below a tenth, no move that costs a node is taken.
inline Cooling cooling_from(double temperature) {
  return {temperature, std::min(0.1, 0.7 * temperature)};
}

/// The share of a pass that a cut between parts of about this size takes. Annealing settles small
/// parts by itself, so a cut between those counts as the whole graph.
inline double thickness(const Task& task, const Nodes& cut, Weight size) {
  constexpr Weight least_size = 100;
  if (task.links != nullptr) return 4 * static_cast<double>(cut.size()) / pass_work(task.graph);
  if (cut.empty() || size < least_size) return 1;
  return separator_work(task.graph, cut) / pass_work(task.graph);
}

/// So thin that it owes nothing to hubs, as on roads and at gates. Halving a social graph takes
/// twice as much.
inline bool is_few_walls(const Task& task, const Nodes& cut, Weight size) {
  return thickness(task, cut, size) < 0.06;
}

/// Walls, with most of the graph far from them, as on meshes. Beyond that, bands are the whole
/// graph.
inline bool is_thin(const Task& task, const Nodes& cut, Weight size) {
  return thickness(task, cut, size) < (task.links != nullptr ? 0.07 : 1.0 / 6);
}

/// Splits the separator into about `count` independent groups, less the nodes between them. Parts
/// are united across random nodes of the separator, so long walls tend to stay inside a group.
inline std::vector<Nodes> independent_groups(Separation& separation, std::size_t count,
                                             Random& random) {
  Nodes separator = separation.separator();
  if (count == 1) return {separator};
  const Task& task = separation.task();
  shuffle(separator, random, task.run);
  Nodes leaders(separation.num_parts());
  std::iota(leaders.begin(), leaders.end(), NodeId{0});
  Nodes around;
  const auto leaders_around = [&](NodeId v) -> const Nodes& {
    task.run.check();
    around.clear();
    for (const NodeId w : task.graph.neighbors(v)) {
      const NodeId part = separation.part(w);
      if (part != Separation::removed) around.push_back(root_of(leaders, part));
    }
    return around = distinct(std::move(around));
  };
  std::vector<double> sizes(leaders.size());
  const double most = static_cast<double>(separator.size()) / static_cast<double>(count);
  for (const NodeId v : separator) {
    for (const NodeId part : leaders_around(v))
      sizes[part] += 1 / static_cast<double>(around.size());
  }
  for (const NodeId v : separator) {
    double size = 0;
    for (const NodeId part : leaders_around(v)) size += sizes[part];
    if (size > most) continue;
    for (const NodeId part : around) sizes[leaders[part] = around[0]] = size;
  }

  std::vector<Nodes> groups(count);
  std::vector<double> loads(count);
  Nodes group_of(leaders.size(), no_node);
  for (const NodeId v : separator) {
    if (leaders_around(v).size() > 1) continue;
    if (around.empty()) {
      groups[0].push_back(v);
      continue;
    }
    NodeId& group = group_of[around[0]];
    if (group == no_node) {
      group = static_cast<NodeId>(std::ranges::min_element(loads) - loads.begin());
      loads[group] += sizes[around[0]];
    }
    groups[group].push_back(v);
  }
  separation.make_independent(groups);
  return groups;
}

class CutRefiner {
 public:
  CutRefiner(Separation& separation, Restraint restraint, Random& random, Pace& pace)
      : separation_(separation),
        task_(separation.task()),
        restraint_(restraint),
        random_(random),
        pace_(pace) {}

  /// Flows first move the walls to where they belong. Annealing then moves the corners between
  /// them, and passes room from part to part; and flows straighten what it leaves.
  void refine(double temperature) {
    constexpr double most_flows = 0.83;   // of the effort: they gain the most on roads and meshes
    constexpr double first_flows = 0.66;  // of those
    constexpr double sweeps = 2.5;        // a wall's neighbours move, so it should be seen again
    constexpr std::size_t few_walls = 3;  // they have no corners to speak of
    quench();
    std::size_t walls = 0;
    double in_walls = 0;
    for (const Wall& wall : find_walls(separation_)) {
      ++walls;
      in_walls += static_cast<double>(wall.nodes.size());
    }
    if (walls > 0 && walls <= few_walls) {
      move_walls(separation_, {restraint_}, 3 * narrowest_band, random_, pace_);
      return flow_until(1, 1 + (sweeps - 1) * static_cast<double>(walls - 1) / few_walls);
    }
    // Gates lie between many parts, and so in no wall. Only annealing moves those.
    const double flows =
        most_flows *
        std::min(2 * in_walls / static_cast<double>(separation_.separator().size() + 1), 1.0);
    flow_until(first_flows * flows, sweeps);
    anneal_until(1 - (1 - first_flows) * flows, cooling_from(temperature));
    quench();
    flow_until(1, sweeps);
  }

 private:
  /// Puts back what is plainly needless.
  void quench() {
    constexpr double passes = 6;  // a few looks at each node
    anneal_round({separation_.separator()}, {frozen, frozen}, narrowest_band, passes,
                 pace_.left().seconds);
  }

  double energy() const { return restraint_.energy(separation_.cost(), separation_.pairs()); }

  /// The bands are as wide as the work allows.
  void flow_until(double share, double sweeps) {
    constexpr double idle_gain = 1e-4;  // of the cost; two such sweeps end the flows
    const double work = pace_.left_until(share).work;
    for (int idle = 0; idle < 2 && pace_.going_until(share);) {
      const double size = separator_work(task_.graph, separation_.separator());
      const double width = affordable_width(work / sweeps * random_.between(0.6, 1.4), size);
      const double before = energy();
      move_walls(separation_, {restraint_}, width, random_, pace_);
      idle += energy() < before - idle_gain * separation_.cost() ? 0 : 1;
      if (sweeps <= 1) return;
    }
  }

  void anneal_until(double share, Cooling cooling) {
    constexpr double group_size = 1500;  // nodes of the separator whose band stays in the cache
    constexpr double passes = 150;       // a round: long beside making the band
    constexpr double probing = 20;       // passes of the first, which shows whether anything moves
    constexpr double dear = 3e7;         // less work than this is not worth probing
    constexpr std::size_t most_groups = 64;
    bool has_probed = false;
    const double first = pace_.fraction();
    auto count = std::clamp<std::size_t>(
        static_cast<std::size_t>(static_cast<double>(separation_.separator().size()) / group_size),
        1, most_groups);
    while (pace_.going_until(share)) {
      const std::vector<Nodes> groups = independent_groups(separation_, count, random_);
      double size = 0;
      for (const Nodes& group : groups) size += separator_work(task_.graph, group);
      const double whole = separator_work(task_.graph, separation_.separator());
      pace_.spend(count == 1 ? 0 : 8 * whole);
      if (2 * size < whole) {  // too many nodes lie between the groups
        count /= 2;
        continue;
      }
      if (size == 0 || !pace_.going_until(share)) return;
      const Effort left = pace_.left_until(share);
      const bool probes = !std::exchange(has_probed, true) && left.work > dear;
      const Effort round = left.at_most((probes ? probing : passes) * band_width * size);
      const double done = std::min((pace_.fraction() - first) / (share - first), 1.0);
      const auto at = [&](double x) { return cooling.first + (cooling.last - cooling.first) * x; };
      const Nodes before = separation_.separator();
      anneal_round(groups, {at(done), at(done + (1 - done) * round.work / left.work)}, band_width,
                   round.work / (band_width * size), left.seconds);
      if (is_frozen(before, separation_.separator())) return;
    }
  }

  /// Whether a round has moved next to nothing, as at the gates between communities. Colder ones
  /// would move even less.
  static bool is_frozen(const Nodes& before, const Nodes& after) {
    constexpr std::size_t few = 200;  // one node in so many
    Nodes left;
    std::ranges::set_difference(before, after, std::back_inserter(left));
    return left.size() * few < before.size();
  }

  void anneal_round(const std::vector<Nodes>& groups, Cooling cooling, double width, double passes,
                    double seconds) {
    std::vector<Change> changes(groups.size());
    const std::uint64_t seed = random_.next();
    task_.run.parallel(groups.size(), [&](std::size_t i, unsigned /*worker*/) {
      if (groups[i].empty()) return;
      const double size = width * separator_work(task_.graph, groups[i]);
      Band band = separation_.band(groups[i], size);
      const Task within = band.task(task_.run, seed + i);
      const Nodes removed = PartAnnealer(within, band.removed, restraint_, {passes * size, seconds})
                                .run(cooling)
                                .last;
      changes[i] = Change(std::move(band), removed, task_.run);
    });
    for (std::size_t i = 0; i < groups.size(); ++i) {
      pace_.spend(1 + (passes + band_passes) * width * separator_work(task_.graph, groups[i]));
      separation_.apply(changes[i]);
    }
  }

  Separation& separation_;
  const Task& task_;
  Restraint restraint_;
  Random& random_;
  Pace& pace_;
};

/// The price at which a separator is about right. On a mesh the pairs go with the inverse square of
/// the cost.
inline double fair_price(const Separation& separation, double budget) {
  return 2 * std::max(separation.pairs(), 1.0) / std::max(separation.cost(), budget / 2);
}

/// A separator that keeps to the restraint as `start` does. Under a size it is no dearer. Walls
/// find a price of their own, at which they keep their balance.
inline Answer refined(const Task& task, const Nodes& start, Restraint restraint, double temperature,
                      Effort effort) {
  const bool is_priced = restraint.price < infinity;
  if (!is_thin(task, start, is_priced ? task.without(start).largest() : restraint.max_size)) {
    PartAnnealer annealer(task, start, restraint, effort);
    return with_cost(task, annealer.run(cooling_from(temperature)).best.nodes, temperature);
  }
  Pace pace(effort, task.run);
  Random random(task.seed);
  Separation separation(task, start);
  pace.spend(pass_work(task.graph));
  if (is_priced) restraint.price = fair_price(separation, 1e-200);
  task.run.try_in_time(
      [&] { CutRefiner(separation, restraint, random, pace).refine(temperature); });
  const bool is_better = is_priced || separation.cost() <= task.costs.total(start);
  return with_cost(task, is_better ? separation.separator() : start, temperature);
}

}  // namespace unknit::detail
