// Refinement by flows (after Sanders and Schulz, 2016). A wall is the part of a separator that lies
// between two parts. The best cut in a band around it moves the whole wall at once, where annealing
// would have to carry it there node by node.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/search/answer.hpp"
#include "unknit/search/reducing/separation.hpp"
#include "unknit/search/refining/flow_cutter.hpp"

namespace unknit::detail {

/// How changes to a separator are judged.
struct Terms : Restraint {
  double spare = infinity;   // the most that the cost may rise
  double excess = infinity;  // the most that it is of use for it to fall

  double worth(double cost, double pairs) const {
    return cost > spare ? infinity : energy(std::max(cost, -excess), pairs);
  }
};

struct Wall {
  std::array<NodeId, 2> parts;
  Nodes nodes;
};

/// Small pieces beside a wall go with it. A node between three parts of like size is in no wall.
inline std::vector<Wall> find_walls(Separation& separation) {
  constexpr Weight small_piece = 8;  // so many times lighter than either part
  constexpr Weight least_load = 30;  // annealing settles smaller parts by itself
  std::vector<std::pair<std::array<NodeId, 2>, NodeId>> found;
  for (const NodeId v : separation.separator()) {
    separation.task().run.check();
    std::array<std::pair<Weight, NodeId>, 3> top{};
    for (const NodeId w : separation.task().graph.neighbors(v)) {
      if (separation.part(w) == Separation::removed) continue;
      std::pair next(separation.load(separation.part(w)), separation.part(w));
      if (next == top[0] || next == top[1]) continue;
      for (auto& place : top) {
        if (next > place) std::swap(next, place);
      }
    }
    if (top[1].first >= least_load && top[2].first <= top[1].first / small_piece)
      found.push_back({{top[0].second, top[1].second}, v});
  }
  std::ranges::sort(found);
  std::vector<Wall> walls;
  for (const auto& [parts, v] : found) {
    if (walls.empty() || walls.back().parts != parts) walls.push_back({parts, {}});
    walls.back().nodes.push_back(v);
  }
  return walls;
}

/// The best cut of a band between two of its nodes, if that is better than `to_beat`. It is judged
/// as though each side were one component, against a present answer that leaves `pairs`.
inline std::optional<Nodes> best_cut(const Task& task, const Band& band,
                                     std::array<NodeId, 2> terminals,
                                     std::span<const std::int32_t> positions, const Terms& terms,
                                     double pairs, double to_beat, double unit, std::size_t& work) {
  const double cost = band.costs.total(band.removed);
  const double total = std::accumulate(band.weights.begin(), band.weights.end(), 0.0);
  const double balanced = (2 * pairs_in((total - cost / unit) / 2) - pairs) / terms.price;
  FlowCutter cutter(task, positions, terminals[0], terminals[1], unit);
  std::optional<FlowCutter::Cut> best;
  while (const auto cut = cutter.next(cost + std::min(terms.spare, to_beat - balanced))) {
    const double worth =
        terms.worth(cut->cost - cost, pairs_in(cut->inside) + pairs_in(cut->outside) - pairs);
    if (std::max(cut->inside, cut->outside) > terms.max_size || worth > to_beat) continue;
    to_beat = worth;
    best = cut;
    if (terms.price == infinity) break;  // later cuts are no cheaper
  }
  work += cutter.work();
  return best ? std::optional(cutter.nodes(*best)) : std::nullopt;
}

/// In multiples of its wall: two layers on either side.
inline constexpr double narrowest_band = 4;

/// The work of making a band and of judging a change to it, in passes over it.
inline constexpr double band_passes = 8;

/// The width of the bands for which a sweep over walls of `walls_work` a pass takes about `work`.
/// Longer paths need more rounds of augmenting, and as measured the passes grow with the square
/// root of the width.
inline double affordable_width(double work, double walls_work) {
  const double sweeps = work / (walls_work + 1);  // at a width of 1, in one pass
  double width = narrowest_band;
  for (int i = 0; i < 8; ++i)
    width = std::max(narrowest_band, sweeps / (band_passes + 2 * std::sqrt(width)));
  return width;
}

/// Moves a wall, or takes it down, if that is no worse. Its band is `width` times its own size.
inline Change moved_wall(Separation& separation, const Wall& wall, const Terms& terms, double width,
                         std::size_t& work) {
  constexpr double most_of_a_part = 0.55;  // what is left must anchor the part
  const Task& whole = separation.task();
  const double size = separator_work(whole.graph, wall.nodes);
  const std::array loads{separation.load(wall.parts[0]), separation.load(wall.parts[1])};
  Band band = separation.band(wall.nodes, width * size, most_of_a_part, std::ranges::min(loads));
  work += static_cast<std::size_t>(band_passes * pass_work(band.graph));
  const std::array terminals{band.inside(wall.parts[0]), band.inside(wall.parts[1])};
  if (terminals[0] == no_node || terminals[1] == no_node) return {};
  std::vector<std::int32_t> positions = band.depths;
  for (std::size_t i = 0; i < positions.size(); ++i)
    positions[i] *= separation.part(band.origins[i]) == wall.parts[0] ? -1 : 1;
  positions.resize(band.graph.num_nodes());

  // The pieces are counted with the lighter part, as the cuts will count them with one side.
  const Weight total = std::accumulate(band.weights.begin(), band.weights.end(), Weight{0});
  Weight lighter = total - std::ranges::max(loads);
  for (const NodeId v : band.removed) lighter -= band.weights[v];
  const auto pairs =
      static_cast<double>(pairs_among(std::ranges::max(loads)) + pairs_among(lighter));
  // At a price, a wall may still become worth its cost, so it falls only to save an excess.
  const bool may_fall = terms.price == infinity || terms.excess < infinity;
  const double taken_down = total > terms.max_size || !may_fall
                                ? infinity
                                : terms.worth(-band.costs.total(band.removed),
                                              static_cast<double>(pairs_among(total)) - pairs);
  const auto cut = best_cut(band.task(whole.run, 0), band, terminals, positions, terms, pairs,
                            std::min(taken_down, 0.0), band.costs.typical(band.removed), work);
  if (!cut && taken_down > 0) return {};
  Change change(std::move(band), cut.value_or(Nodes()), whole.run);
  return terms.worth(change.cost, change.pairs) <= 0 ? std::move(change) : Change();
}

/// Tries each wall once, in rounds of walls that share no part, or until the excess is saved.
inline void move_walls(Separation& separation, Terms terms, double width, Random& random,
                       Pace& pace) {
  std::vector<Wall> walls = find_walls(separation);
  random.shuffle(walls);
  pace.spend(20 * separation.separator().size());
  while (!walls.empty() && terms.excess > 0 && pace.going()) {
    std::vector<bool> is_busy(separation.num_parts());
    std::vector<Wall> round;
    std::vector<Wall> waiting;
    std::vector<Nodes> seeds;
    pace.spend(walls.size() + is_busy.size() / 64);
    for (Wall& wall : walls) {
      if (is_busy[wall.parts[0]] || is_busy[wall.parts[1]]) {
        waiting.push_back(std::move(wall));
        continue;
      }
      is_busy[wall.parts[0]] = is_busy[wall.parts[1]] = true;
      std::erase_if(wall.nodes,
                    [&](NodeId v) { return separation.part(v) != Separation::removed; });
      seeds.push_back(std::move(wall.nodes));
      round.push_back(std::move(wall));
    }
    walls = std::move(waiting);
    separation.make_independent(seeds);

    std::vector<Change> changes(round.size());
    std::vector<std::size_t> works(round.size());
    separation.task().run.parallel(round.size(), [&](std::size_t i, unsigned /*worker*/) {
      round[i].nodes = std::move(seeds[i]);
      if (!round[i].nodes.empty())
        changes[i] = moved_wall(separation, round[i], terms, width, works[i]);
    });
    for (const std::size_t work : works) pace.spend(work);
    std::ranges::stable_sort(changes, {},
                             [&](const Change& c) { return terms.worth(c.cost, c.pairs); });
    for (const Change& change : changes) {
      if (terms.excess <= 0 || terms.worth(change.cost, change.pairs) > 0) continue;
      separation.apply(change);
      terms.spare -= change.cost;
      terms.excess += change.cost;
    }
  }
}

}  // namespace unknit::detail
