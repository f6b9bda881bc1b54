// The hierarchy of an instance, and separators cut from it.
//
// The fine levels cost the most, and are built once. Each cut branches off from them: it coarsens
// on by itself, several times if it can, until the clusters are as large as the restraint lets
// them be, and keeps the best of those partitions. It anneals that on each level on the way down,
// and at last covers the cut edges with nodes, unless those edges are themselves removed.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "unknit/search/reducing/coarsen.hpp"
#include "unknit/search/refining/anneal_cut.hpp"
#include "unknit/steps/spare_protected.hpp"

namespace unknit::detail {

class Hierarchy {
 public:
  /// About the most by which a part of a cut passes its size.
  static constexpr double most_overshoot = 1.17;

  /// `unit` is the typical cost of a removed node. No cut will allow more than `max_size`.
  Hierarchy(const Task& task, double unit, Weight max_size = max_nodes) : unit_(unit) {
    constexpr double growth = 3;  // as fast as one round's mergers can follow
    Random random(task.seed, 4);
    levels_.push_back(finest_level(task, unit));
    const auto largest = static_cast<Weight>(max_size / least_clusters);
    if (largest < 2 * task.mean_weight()) return;
    for (Level& level : coarsen(levels_[0], {largest}, growth, random, task.run).levels)
      levels_.push_back(std::move(level));
  }

  /// A first guess of the price at which a cut has this cost.
  double price_for(double cost) const {
    double pairs = levels_[0].node_size * levels_[0].node_size;
    for (const Level& level : levels_) {
      if (level.num_arcs() == 0) break;
      pairs = std::max(level.pairs, pairs);
      if (level.cut * unit_ <= cost) break;
    }
    return 2 * pairs / cost;
  }

  const Level& finest() const { return levels_[0]; }

  /// The edges of a cut, or nodes that cover it.
  Nodes separator(const Task& task, Restraint restraint, Effort effort) const {
    Buffer<Slot> found = parts(task, restraint, effort);
    if (task.links != nullptr) return cut_edges(task, found);
    return spare_protected(task.graph, task.costs, cover(task, found));
  }

  /// Anneals parts again, on new levels whose clusters keep within the `groups`.
  Buffer<Slot> reannealed(const Task& task, Buffer<Slot> parts, const Buffer<Slot>& groups,
                          Restraint restraint, double temperature_factor, Effort effort) const {
    constexpr double growth = 2;
    restraint.price *= unit_;
    Random random(task.seed, 5);
    Pace pace(effort, task.run);
    Nodes labels(groups.size());
    std::ranges::transform(groups, labels.begin(), &Slot::label);
    const double most = std::min(restraint.max_size, task.total_weight());
    const double share = random.between(0.2, 0.8);
    const Restraint cap{static_cast<Weight>(most * share * share), restraint.price};
    std::vector<Level> levels =
        coarsen(levels_[0], cap, growth, random, task.run, std::move(labels)).levels;
    for (const Level& level : levels) {
      Buffer<Slot> coarse(level.num_nodes());
      for (NodeId v = 0; v < parts.size(); ++v) coarse[level.clusters[v]] = parts[v];
      parts = std::move(coarse);
    }
    descend(levels_[0], levels, parts, restraint, random, effort, pace, task.run,
            temperature_factor);
    return parts;
  }

  /// They may be a little larger than the restraint allows.
  Buffer<Slot> parts(const Task& task, Restraint restraint, Effort effort) const {
    constexpr double top_share = 0.4;  // for the tries, which decide the layout
    restraint.price *= unit_;
    Random random(task.seed, 5);
    Pace pace(effort, task.run);
    std::size_t at = branch_level(restraint, effort.work);
    std::pair<double, Buffer<Slot>> best(infinity, Buffer<Slot>());
    const Effort each = effort * (at == 0 ? 1 : top_share);
    do {
      auto tried = partition(levels_[at], restraint, random, each, pace, task.run);
      if (tried.first < best.first) best = std::move(tried);
    } while (pace.going_until(0.7 * top_share));
    Buffer<Slot> parts = std::move(best.second);
    for (; at > 0; --at) {
      parts = projected(levels_[at], levels_[at - 1], parts, task.run);
      anneal(levels_[at - 1], parts, restraint, random, pace.left() * (1 / static_cast<double>(at)),
             pace, task.run);
    }
    return parts;
  }

 private:
  /// A part has at least so many nodes of the level that its cut branches from.
  static constexpr double least_clusters = 24;

  /// The first level that is cheap to coarsen again, unless that is too coarse for the restraint.
  std::size_t branch_level(Restraint restraint, double work) const {
    constexpr double cheap = 1000;  // passes over it that the work pays for
    std::size_t at = 0;
    for (; at + 1 < levels_.size() && cheap * pass_work(levels_[at].graph) > work; ++at) {
      const Level& fine = levels_[at];
      const Level& coarse = levels_[at + 1];
      const bool clearly_pays =
          restraint.energy(coarse.cut - fine.cut, least_clusters * (coarse.pairs - fine.pairs)) < 0;
      if (!clearly_pays || coarse.cap * least_clusters > restraint.max_size) break;
    }
    return at;
  }

  /// Returns the energy.
  static double anneal(const Level& level, Buffer<Slot>& parts, Restraint restraint, Random& random,
                       Effort effort, Pace& pace, Run& run, double temperature_factor = 1) {
    constexpr double least_sweeps = 4;     // to undo the blind choices of the first rounds
    constexpr double most_sweeps = 200;    // beyond this, another try gains more
    constexpr double sweeps_to_cool = 30;  // with fewer, the heat cannot be taken out again
    CutAnnealer annealer(level, parts, restraint, run);
    const double sweep = annealer.sweep_work();
    const double work = std::clamp(effort.work, least_sweeps * sweep, most_sweeps * sweep);
    // A planar level has 6 arcs a node. Denser ones melt later, and need the heat to settle well.
    const double degree = static_cast<double>(level.num_arcs()) / std::max(level.num_nodes(), 1U);
    constexpr double without_cover = 1.5;  // no later annealing of nodes adds its own heat
    if (level.removes_edges) temperature_factor *= without_cover;
    const double temperature = temperature_factor * std::clamp(degree / 14, 0.4, 1.3);
    const double first =
        std::max(frozen, temperature * std::min(1.0, work / (sweeps_to_cool * sweep + 1)));
    const double before = annealer.energy();
    Buffer<Slot> start = first > frozen ? parts : Buffer<Slot>();
    annealer.run({first, frozen}, random, {work, effort.seconds});
    pace.spend(work + pass_work(level.graph) / 2);
    if (start.empty() || annealer.energy() <= before) return annealer.energy();
    // The heat has melted parts that were right, such as whole communities with room to spare.
    parts = std::move(start);
    CutAnnealer quencher(level, parts, restraint, run);
    quencher.run({frozen, frozen}, random, {least_sweeps * sweep, effort.seconds});
    pace.spend(least_sweeps * sweep + pass_work(level.graph) / 2);
    return quencher.energy();
  }

  /// A partition of `base` by levels of its own, and its energy.
  static std::pair<double, Buffer<Slot>> partition(const Level& base, Restraint restraint,
                                                   Random& random, Effort effort, Pace& pace,
                                                   Run& run) {
    const double growth = 2;  // so that several levels are fine enough to move between parts
    auto [levels, parts, work] = coarsen(base, restraint, growth, random, run);
    pace.spend(work);
    const double energy = descend(base, levels, parts, restraint, random, effort, pace, run);
    return {energy, std::move(parts)};
  }

  /// Anneals parts of the last of `levels` on each of them, down to `base`. Returns the energy.
  static double descend(const Level& base, std::vector<Level>& levels, Buffer<Slot>& parts,
                        Restraint restraint, Random& random, Effort effort, Pace& pace, Run& run,
                        double temperature_factor = 1) {
    const Effort each = effort * (1 / static_cast<double>(levels.size() + 1));
    for (; !levels.empty(); levels.pop_back()) {
      anneal(levels.back(), parts, restraint, random, each, pace, run, temperature_factor);
      parts = projected(levels.back(), levels.size() > 1 ? levels.end()[-2] : base, parts, run);
    }
    return anneal(base, parts, restraint, random, each, pace, run, temperature_factor);
  }

  /// Of each cut edge, the end that covers more cut edges for its cost. Ties go to one side, which
  /// keeps the separator thin.
  static Nodes cover(const Task& task, Buffer<Slot>& parts) {
    Nodes boundary;
    for (NodeId v = 0; v < parts.size(); ++v) {
      task.run.check();
      const auto cut = std::ranges::count_if(
          task.graph.neighbors(v), [&](NodeId w) { return parts[w].label != parts[v].label; });
      if (cut == 0) continue;
      boundary.push_back(v);
      parts[v].share = static_cast<float>(std::min(task.costs(v) / static_cast<double>(cut), 1e30));
    }
    const auto key = [&](NodeId v) { return std::pair(parts[v].share, parts[v].label); };
    std::erase_if(boundary, [&](NodeId v) {
      task.run.check();
      return std::ranges::none_of(task.graph.neighbors(v), [&](NodeId w) {
        return parts[w].label != parts[v].label && key(v) < key(w);
      });
    });
    return boundary;
  }

  double unit_;
  std::vector<Level> levels_;  // finest first
};

}  // namespace unknit::detail
