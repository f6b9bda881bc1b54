// Cuts that part much of the largest strong component from the rest, in one direction.
//
// A walk along the arcs gathers where it is easy to get to, and one against them where it is easy
// to leave; one from a single node stays in its community. One end of such a scale is held, and a
// minimum cut finds all that is worth cutting off from it (Andersen and Lang, 2008).
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "unknit/measures/strong.hpp"
#include "unknit/search/flowing/priced_cut.hpp"
#include "unknit/support/random.hpp"
#include "unknit/support/rough.hpp"

namespace unknit::detail {

class OneWayCuts {
 public:
  OneWayCuts(const Task& task, const Nodes& removed, Pace& pace)
      : task_(task),
        pace_(pace),
        rest_(task.graph, task.links, removed),
        places_(task.graph.num_nodes(), no_node) {
    rest_.for_strong_components(task.run, [&](auto members) {
      double size = 0;
      for (const NodeId v : members) size += task.weights(v);
      if (size <= size_) return;
      size_ = size;
      nodes_.assign(members.begin(), members.end());
    });
    for (NodeId i = 0; i < nodes_.size(); ++i) places_[nodes_[i]] = i;
    pace.spend(pass_work(task.graph));
  }

  double size() const { return size_; }

  /// Cuts the paths that lead `way` into a set. That grows as the weight that a unit of cost must
  /// part falls towards `least`, until it weighs `enough`, or would cost more than `most`. A
  /// `share` of the weight is held.
  Nodes cut(Ways way, double least, double enough, double most, double share, Random& random) {
    constexpr int halvings = 4;
    const std::vector<double> gains = drawn_gains(way, share, random);
    const double barred = size_ / least + 1;
    // A node that may be removed is two vertices. The first is dark if it is removed or cut off,
    // and the second if it is cut off.
    const NodeId width = task_.links != nullptr ? 1 : 2;
    std::vector<CutNetwork::Vertex> vertices(width * nodes_.size());
    std::vector<CutNetwork::Pair> pairs;
    std::vector<std::pair<NodeId, Edge>> choices;  // removed if only the first end is dark
    const auto offer = [&](NodeId choice, Edge ends, double back) {
      choices.emplace_back(choice, ends);
      pairs.push_back({ends.u, ends.v, std::min(task_.costs(choice), barred), back});
    };
    for (NodeId i = 0; i < nodes_.size(); ++i) {
      const NodeId last = width * i + width - 1;
      vertices[gains[i] > 0 ? width * i : last].gain = gains[i];
      if (width == 2) offer(nodes_[i], {last - 1, last}, barred);
      for_inner(i, both_ways - way, [&](NodeId j, NodeId arc) {
        width == 2 ? pairs.push_back({last, 2 * j, barred, 0}) : offer(arc, {i, j}, 0);
      });
    }
    CutNetwork network(std::move(vertices), {}, pairs);
    PricedCut flow;
    Nodes removed;
    double parted = 0;
    for (int left = halvings; left >= 0 && parted < enough; --left) {
      if (!flow.solve(network, 1 / (least * (1 << left)), pace_)) break;
      const Shades sides = flow.sides();
      Nodes nodes;
      parted = 0;
      for (std::size_t i = 0; i < nodes_.size(); ++i)
        parted += sides[width * i] * task_.weights(nodes_[i]);
      for (const auto& [choice, ends] : choices) {
        if (sides[ends.u] > sides[ends.v]) nodes.push_back(choice);
      }
      if (const double cost = task_.costs.total(nodes); cost > most || cost == infinity) break;
      removed = std::move(nodes);
    }
    return removed;
  }

 private:
  /// Calls `visit(place, choice)` for each neighbour in the component, and what would part them.
  template <class Visit>
  void for_inner(NodeId i, Ways way, Visit visit) const {
    rest_.for_choices(nodes_[i], way, [&](NodeId w, NodeId choice) {
      if (places_[w] != no_node) visit(places_[w], choice);
    });
  }

  /// How much of a walk is at each node, after a few steps.
  std::vector<double> gathered(Ways way, std::vector<double> present) {
    constexpr int steps = 8;
    constexpr double staying = 0.3;  // or the walk might keep swinging
    std::vector<double> degrees(nodes_.size(), 1e-9);
    for (NodeId i = 0; i < nodes_.size(); ++i)
      for_inner(i, way, [&](auto... /*end*/) { ++degrees[i]; });
    for (int step = 0; step < steps; ++step) {
      task_.run.check();
      std::vector<double> next(nodes_.size());
      for (NodeId i = 0; i < nodes_.size(); ++i) {
        next[i] += staying * present[i];
        for_inner(i, way, [&](NodeId j, NodeId /*choice*/) {
          next[j] += (1 - staying) * present[i] / degrees[i];
        });
      }
      present = std::move(next);
    }
    pace_.spend(steps * pass_work(task_.graph) / 2);
    return present;
  }

  /// Each node's weight, but those that are held count against a cut, and in all for more.
  std::vector<double> drawn_gains(Ways way, double share, Random& random) {
    const std::vector<double> everywhere(nodes_.size(), 1);
    std::vector<double> scale = gathered(way, everywhere);
    Nodes order{static_cast<NodeId>(random.below(nodes_.size()))};
    std::vector<double> from_one(nodes_.size());
    from_one[order[0]] = 1;
    if (random.below(2U) == 0) {
      std::ranges::transform(gathered(way, from_one), scale, scale.begin(), std::divides());
    } else {
      std::ranges::transform(scale, gathered(both_ways - way, everywhere), scale.begin(),
                             std::divides());
    }
    for (std::size_t at = 0; at < order.size(); ++at) {  // among equals, the nearest to that one
      for_inner(order[at], way, [&](NodeId j, NodeId /*choice*/) {
        if (std::exchange(from_one[j], 1) == 0) order.push_back(j);
      });
    }
    std::ranges::stable_sort(order, std::greater(), [&](NodeId i) { return scale[i]; });
    double held = 0;
    for (const NodeId i : order) {
      const double weight = task_.weights(nodes_[i]);
      scale[i] = held < share * size_ ? -2.5 * weight * (1 - share) / share : weight;
      held += weight;
    }
    return scale;
  }

  const Task& task_;
  Pace& pace_;
  Remainder rest_;
  Nodes nodes_;  // of the largest component
  Nodes places_;
  double size_ = 0;
};

/// With fewer passes than this, no flow would finish.
inline constexpr double peeling_passes = 200;

/// How far a graph is peeled.
struct Peeling {
  double least;  // weight that a unit of cost must part
  double max_size = 0;
  double budget = infinity;
};

/// Adds such cuts to `head`, in either direction by turns. Returns where each ends.
inline std::vector<std::size_t> peel(const Task& task, Nodes& head, Peeling until, Pace& pace) {
  Random random(task.seed, 7);
  std::vector<std::size_t> ends;
  for (unsigned failures = 0, turn = random.below(2U); failures < 2 && pace.going(); ++turn) {
    OneWayCuts cuts(task, head, pace);
    const double left = until.budget - task.costs.total(head);
    if (cuts.size() <= until.max_size || left <= 0) break;
    const double excess = 1 - until.max_size / cuts.size();
    // The best cuts of all are often too large for a budget, or larger than is needed.
    const double free =
        left < infinity ? 0.75 / rough_power(12, random.uniform())
                        : std::min(random.between(0.4, 0.75), excess * random.between(1.2, 2.5));
    const double enough = cuts.size() * std::min(excess, random.between(0.05, 0.35));
    const Nodes cut = cuts.cut(turn % 2 == 0 ? way_out : way_in, until.least * random.between(1, 2),
                               enough, left, 1 - free, random);
    failures += cut.empty() ? 1U : 0U;
    head.insert(head.end(), cut.begin(), cut.end());
    ends.push_back(head.size());
  }
  return ends;
}

}  // namespace unknit::detail
