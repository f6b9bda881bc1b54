// Builds walls where there are none. Flows find the best one near a node, but cost too much to see
// across a large part. There a layer of a breadth-first search is laid down, and flows shorten it.
#pragma once

#include <algorithm>
#include <utility>

#include "unknit/measures/ball.hpp"
#include "unknit/search/refining/walls.hpp"
#include "unknit/steps/spare_protected.hpp"

namespace unknit::detail {

/// A random node of a large part, and the load of that, which is 0 if none was found.
inline std::pair<Weight, NodeId> node_of_large_part(const Separation& separation, Random& random) {
  constexpr int draws = 6;  // the largest of so many parts, each drawn by its size
  std::pair<Weight, NodeId> largest(0, 0);
  for (int i = 0; i < draws; ++i) {
    const NodeId v = random.below(separation.task().graph.num_nodes());
    if (separation.part(v) != Separation::removed &&
        separation.load(separation.part(v)) > largest.first)
      largest = {separation.load(separation.part(v)), v};
  }
  return largest;
}

/// The best new wall around a random node of a large part, in a band of about `size`.
inline Change new_wall(Separation& separation, const Terms& terms, double unit, double size,
                       Random& random, Pace& pace) {
  constexpr double most_of_it = 0.7;  // past a half, so that the band holds even cuts
  const Task& task = separation.task();
  const auto [load, seed] = node_of_large_part(separation, random);
  pace.spend(100);
  if (load == 0) return {};
  Band band = separation.band({seed}, size, most_of_it, 0);
  const NodeId source = band.place_of(seed);
  const NodeId sink = band.inside(separation.part(seed));
  if (sink == no_node) return {};
  band.depths.resize(band.graph.num_nodes());
  auto work = static_cast<std::size_t>(band_passes * pass_work(band.graph));
  const auto cut = best_cut(band.task(task.run, 0), band, {source, sink}, band.depths, terms,
                            static_cast<double>(pairs_among(load)), 0, unit, work);
  pace.spend(work);
  return cut ? Change(std::move(band), *cut, task.run) : Change();
}

/// Builds the best of a few new walls, if any is worth its cost.
inline bool build_wall(Separation& separation, const Terms& terms, double unit, Random& random,
                       Pace& pace) {
  constexpr int tries = 4;        // most seeds are far from any narrow place
  constexpr double passes = 400;  // over its band, that the work left must pay for
  Change best;
  for (int i = 0; i < tries && pace.going(); ++i) {
    const double size = pace.left().work / passes * random.between(0.2, 1.8);
    Change change = new_wall(separation, terms, unit, size, random, pace);
    if (terms.worth(change.cost, change.pairs) < terms.worth(best.cost, best.pairs))
      best = std::move(change);
  }
  separation.apply(best);
  return !best.roots.empty();
}

/// The furthest layer of the last search with at most `most` nodes, and less than `half` inside it.
inline Nodes furthest_layer(const Task& task, const Ball& ball, double most, Weight half) {
  NodeId found = 0;
  Weight inside = 0;
  for (NodeId depth = 0; inside < half && !ball.layer(depth).empty(); ++depth) {
    if (static_cast<double>(ball.layer(depth).size()) <= most) found = depth;
    for (const NodeId v : ball.layer(depth)) inside += task.weights(v);
  }
  return {ball.layer(found).begin(), ball.layer(found).end()};
}

/// Halves a large part, or cuts off as large a corner as the spare cost pays for. Returns whether
/// that was worth it. `total` is the task's weight, which takes a pass to add up.
inline bool split_part(Separation& separation, const Terms& terms, double unit, Weight total,
                       Random& random, Pace& pace) {
  constexpr double shortening = 3;    // what flows may make of a layer, until a try has shown it
  constexpr int tries = 3;            // the second is seldom still too dear
  constexpr double to_be_sure = 0.9;  // of the spare cost, that a further try aims at
  constexpr int sweeps = 2;           // the first takes out the kinks, and the second the bends
  constexpr double sweep_passes = 3;  // over the part: about what finding the layer took
  constexpr double discount = 5;      // halving one of many like parts gains under half the price
  const Task& whole = separation.task();
  const auto [load, seed] = node_of_large_part(separation, random);
  const double size = pass_work(whole.graph) * load / total;
  if (load == 0 || pace.left().work < band_passes * size) return false;
  Band band = separation.band({seed}, infinity);
  const Task part = band.task(whole.run, 0);
  Ball ball(band.graph);
  ball.search(static_cast<NodeId>(std::ranges::max_element(band.depths) - band.depths.begin()),
              any_distance, &whole.run);
  Weight reached = 0;  // the part may have other components
  for (const NodeId v : band.origins) reached += whole.weights(v);
  pace.spend(band_passes * size);
  double most = shortening * terms.spare / unit;
  for (int i = 0; i < tries && pace.going(); ++i) {
    const Nodes layer = furthest_layer(part, ball, most, (reached + 1) / 2);
    Separation sides(part, spare_protected(band.graph, band.costs, layer));
    pace.spend(size);
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      const double width =
          affordable_width(sweep_passes * size, separator_work(band.graph, sides.separator()));
      move_walls(sides, {{.price = terms.price}, std::max(terms.spare - sides.cost(), 0.0)}, width,
                 random, pace);
    }
    if (sides.cost() <= terms.spare) {
      const Change change(std::move(band), sides.separator(), whole.run);
      if (terms.worth(change.cost, discount * change.pairs) >= 0) return false;
      separation.apply(change);
      return true;
    }
    most = to_be_sure * static_cast<double>(layer.size()) * terms.spare / sides.cost();
  }
  return false;
}

}  // namespace unknit::detail
