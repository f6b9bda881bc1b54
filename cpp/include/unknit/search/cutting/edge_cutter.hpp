// Cuts of edges. A partition from the hierarchy is such a cut already, and needs no cover: it is
// only held to its size, and its walls are moved by flows where they are thin.
#pragma once

#include <algorithm>
#include <cstddef>
#include <mutex>
#include <optional>
#include <utility>

#include "unknit/search/cutting/cutter.hpp"
#include "unknit/search/reducing/edge_reduction.hpp"
#include "unknit/search/refining/rejoin.hpp"
#include "unknit/search/refining/walls.hpp"
#include "unknit/steps/order_by.hpp"

namespace unknit::detail {

/// The edges that do not fit, when they are put back in turn. It takes one pass, whatever the time.
inline Nodes cut_in_turn(const Task& task, Nodes edges, Weight max_size) {
  Components components = task.without(edges);
  for (const NodeId e : edges) {
    task.run.check();
    const Edge roots = components.roots((*task.links)[e]);
    if (components.size(roots.u) + components.size(roots.v) <= max_size) components.join(roots);
  }
  return still_cut(task, components, std::move(edges));
}

/// Sets the best connected nodes apart, and cuts the rest as `other` does. Around a dense core, a
/// fringe is cheaper to shed than any even cut, and no clustering finds that. None if it is dearer.
inline Answer core_cut(const Task& task, Weight max_size, const Answer& other) {
  const NodeId n = task.graph.num_nodes();
  std::vector<double> ties(n);
  for (NodeId v = 0; v < n; ++v)
    ties[v] = task.costs.total(task.links->around(v)) / (task.weights(v) + 1e-9);
  std::vector<bool> in_core(n);
  Weight room = max_size;
  for (const NodeId v :
       highest_first(ties, task.weights.values.empty() ? max_size : n, task.seed, task.run)) {
    if (task.weights(v) > room) continue;
    room -= task.weights(v);
    in_core[v] = true;
  }
  const auto ends_in_core = [&](NodeId e) {
    return int{in_core[(*task.links)[e].u]} + int{in_core[(*task.links)[e].v]};
  };
  Nodes edges = task.links->others({});
  std::erase_if(edges, [&](NodeId e) { return ends_in_core(e) != 1; });
  if (task.costs.total(edges) >= other.value) return {};
  for (const NodeId e : other.nodes) {
    if (ends_in_core(e) == 0) edges.push_back(e);
  }
  return with_cost(task, rejoined(task, std::move(edges), max_size));
}

/// For a task without protected edges.
class EdgeCutter final : public Cutter {
 public:
  using Cutter::Cutter;

  Answer cut(const Task& lane, Restraint restraint, bool is_binding, double temperature,
             Effort effort) const override {
    if (is_binding) restraint.stiffness = drawn_stiffness(lane);
    Buffer<Slot> parts = hierarchy_.parts(lane, restraint, effort * (1 - finishing));
    if (!is_binding && restraint.max_size < max_nodes) {
      const double most = std::min(1.1 * restraint.max_size, 0.99 * lane.total_weight());
      const Weight largest = lane.without(cut_edges(lane, parts)).largest();
      restraint.max_size =
          std::max(restraint.max_size, std::min(largest, static_cast<Weight>(most)));
    }
    return finished(lane, std::move(parts), restraint, temperature, effort * finishing);
  }

  /// Anneals on levels in which no cluster crosses either cut, so the coarsest can take each wall
  /// from either.
  Answer refined(const Task& lane, const Nodes& from, const Nodes& mate, Restraint restraint,
                 double temperature, Effort effort) const override {
    restraint.stiffness = drawn_stiffness(lane);
    Nodes both = from;
    both.insert(both.end(), mate.begin(), mate.end());
    Buffer<Slot> parts =
        hierarchy_.reannealed(lane, parts_of(lane, from), parts_of(lane, both), restraint,
                              temperature / Answer().temperature, effort * (1 - finishing));
    return finished(lane, std::move(parts), restraint, temperature, effort * finishing);
  }

  Answer fitted(const Task& lane, const Nodes& cut, double budget, Effort effort) const override;

  Lengths lengths(const Nodes& edges, Weight /*size*/) const override {
    constexpr double passes = 30;   // to coarsen, and to come down again
    constexpr double sweeps = 500;  // over all levels: beyond this, crossing more gains more
    const double boundary = 2 * static_cast<double>(edges.size()) / task_.graph.num_nodes();
    const double work = pass_work(task_.graph) * (passes + sweeps * std::min(boundary, 0.5));
    return {work, work};
  }

  Buffer<Slot> parts_of(const Task& lane, const Nodes& edges) const {
    Components components = lane.without(edges);
    Buffer<Slot> parts(lane.graph.num_nodes(), Slot{no_node, 0});
    for (NodeId v = 0, count = 0; v < parts.size(); ++v) {
      if (now_and_then(v)) lane.run.check();
      NodeId& label = parts[components.find(v)].label;
      if (label == no_node) label = count++;
      parts[v].label = label;
    }
    return parts;
  }

  /// The same task with a node for each edge, which flows and the search for bridges work on.
  Task by_nodes(const Task& lane) const override {
    const std::lock_guard lock(mutex_);
    if (!subdivided_) subdivided_ = subdivided(task_);
    return subdivided_->task(lane.run, lane.seed);
  }

 private:
  static constexpr double finishing = 0.3;  // of an attempt's effort

  /// A soft spring lets full parts trade nodes, and a stiff one knows what fits.
  static double drawn_stiffness(const Task& lane) {
    constexpr double softest = 0.1;
    constexpr double stiffest = 5;
    return softest * rough_power(stiffest / softest, Random(lane.seed, 1).uniform());
  }

  /// A cut of any parts, held to the restraint's size.
  Answer finished(const Task& lane, Buffer<Slot> parts, Restraint restraint, double temperature,
                  Effort effort) const {
    if (restraint.max_size < max_nodes && !hold_to_size(lane, parts, restraint, effort * 0.4))
      return {};
    Nodes edges = cut_edges(lane, parts);
    if (restraint.price == infinity) edges = rejoined(lane, std::move(edges), restraint.max_size);
    if (is_thin(edges))
      lane.run.try_in_time([&] { edges = by_flows(lane, edges, restraint, effort * 0.6); });
    return {lane.costs.total(edges), edges, temperature, Origin::cut};
  }

  /// The spring stiffens by steps, so that the nodes that are cheapest to shed go first.
  bool hold_to_size(const Task& lane, Buffer<Slot>& parts, Restraint restraint,
                    Effort effort) const {
    constexpr int steps = 6;
    constexpr double stiffening = 3;
    constexpr double warm = 0.12;
    constexpr double cold = 0.03;
    Random random(lane.seed, 15);
    restraint.price *= unit_;
    CutAnnealer annealer(hierarchy_.finest(), parts, restraint, lane.run);
    double sweeps = 1;
    const auto step = [&](Cooling cooling) {
      const double sweep = annealer.sweep_work() * sweeps;
      annealer.run(cooling, random,
                   {std::clamp(effort.work / (steps + 1), 3 * sweep, 40 * sweep), infinity});
    };
    for (int i = 0; i < steps && annealer.is_over(); ++i) {
      annealer.stiffen(restraint.stiffness *= stiffening);
      step({warm, warm});
    }
    do {
      annealer.stiffen(infinity);
      step({warm, cold});
      sweeps *= 2;  // the boundary may have grown, and all of it must be seen
    } while (annealer.is_over() && !lane.run.stopping() && !lane.run.proven());
    return !annealer.is_over();
  }

  Nodes by_flows(const Task& lane, const Nodes& edges, Restraint restraint, Effort effort) const {
    constexpr double sweeps = 1.5;  // a wall's neighbours move, so some should be seen again
    const Task task = by_nodes(lane);
    Random random(lane.seed, 16);
    Pace pace(effort, lane.run);
    Separation separation(task, edges);
    const double work = separator_work(task.graph, edges);
    for (double before = infinity; pace.going();) {
      const double energy = restraint.energy(separation.cost(), separation.pairs());
      if (energy >= std::exchange(before, energy)) break;
      move_walls(separation, {restraint}, affordable_width(effort.work / sweeps, work), random,
                 pace);
    }
    return separation.separator();
  }

  mutable std::mutex mutex_;
  mutable std::optional<Instance> subdivided_;
};

}  // namespace unknit::detail
