// Recombination. With the nodes that two answers share removed, the graph falls into regions that
// do not touch, and each can be taken from whichever answer serves it better.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "unknit/measures/ball.hpp"
#include "unknit/search/answer.hpp"

namespace unknit::detail {

class Regions {
 public:
  /// The change from taking a region from the second answer.
  struct Change {
    double cost = 0;
    double pairs = 0;
  };

  Regions(const Task& task, const Nodes& first, const Nodes& second)
      : task_(task), first_(first), second_(second), regions_(task.graph.num_nodes(), no_node) {
    std::vector<bool> in_first(regions_.size());
    for (const NodeId v : first) in_first[v] = true;
    Ball ball(task.graph);
    for (const NodeId v : second) {
      if (in_first[v]) ball.block(v);
    }
    for (const auto& [answer, sign] : {std::pair(&first, -1), std::pair(&second, 1)}) {
      for (const NodeId v : *answer) {
        if (ball.is_blocked(v)) continue;
        if (regions_[v] == no_node) {
          for (const NodeId w : ball.search(v, any_distance, &task.run))
            regions_[w] = static_cast<NodeId>(changes_.size());
          changes_.emplace_back();
        }
        changes_[regions_[v]].cost += sign * task.costs(v);
      }
    }
  }

  std::span<const Change> changes() const { return changes_; }

  void count_pairs() {
    for (const auto& [answer, sign] : {std::pair(&first_, -1), std::pair(&second_, 1)}) {
      Ball ball(task_.graph);
      for (const NodeId v : *answer) ball.block(v);
      for_each_component(task_.graph, ball, task_.run,
                         [&, sign = sign](std::span<const NodeId> nodes) {
                           if (regions_[nodes[0]] == no_node) return;
                           Weight size = 0;
                           std::uint64_t uncounted = 0;
                           for (const NodeId v : nodes) {
                             size += task_.weights(v);
                             uncounted += task_.weights.uncounted_pairs(v);
                           }
                           changes_[regions_[nodes[0]]].pairs +=
                               sign * static_cast<double>(pairs_among(size) - uncounted);
                         });
    }
  }

  Nodes combine(const std::vector<bool>& from_second) const {
    const auto is_taken = [&](NodeId v) {
      return regions_[v] != no_node && from_second[regions_[v]];
    };
    Nodes nodes = first_;
    std::erase_if(nodes, is_taken);
    std::ranges::copy_if(second_, std::back_inserter(nodes), is_taken);
    return nodes;
  }

 private:
  const Task& task_;
  const Nodes& first_;
  const Nodes& second_;
  Nodes regions_;
  std::vector<Change> changes_;
};

inline Answer cheaper_of_both(const Task& task, const Answer& best, const Answer& other) {
  const Regions regions(task, best.nodes, other.nodes);
  std::vector<bool> taken;
  for (const auto& change : regions.changes()) taken.push_back(change.cost < 0);
  return with_cost(task, regions.combine(taken));
}

/// A knapsack over the regions. Costs are rounded up to steps, which is exact for unit costs.
inline Answer fewer_pairs_of_both(const Task& task, const Answer& best, const Answer& other,
                                  double budget) {
  constexpr int reach = 64;  // the steps by which the running cost may stray from the first's
  constexpr int width = 2 * reach + 1;
  Regions regions(task, best.nodes, other.nodes);
  if (regions.changes().size() < 2) return {};
  regions.count_pairs();
  const auto changes = regions.changes();
  const double step = task.costs.are_unit() ? 1 : task.costs.typical(best.nodes) / 4;
  const auto steps = [&](double cost) {
    return static_cast<int>(std::clamp<double>(std::ceil(cost / step), -reach, width));
  };

  std::vector<double> least(width, infinity);
  least[reach] = 0;
  std::vector<bool> takes(changes.size() * width);
  for (std::size_t i = 0; i < changes.size(); ++i) {
    task.run.check();
    const std::vector<double> before = least;
    const int shift = steps(changes[i].cost);
    for (int to = std::max(0, shift); to < std::min(width, width + shift); ++to) {
      const auto at = static_cast<std::size_t>(to);
      const double pairs = before[static_cast<std::size_t>(to - shift)] + changes[i].pairs;
      takes[i * width + at] = pairs <= least[at];  // equals too, to drift across plateaus
      least[at] = std::min(least[at], pairs);
    }
  }
  const int spare = std::clamp(-steps(task.costs.total(best.nodes) - budget), 0, reach);
  auto at = std::min_element(least.begin(), least.begin() + reach + spare + 1) - least.begin();
  const double value = best.value + least[static_cast<std::size_t>(at)];
  std::vector<bool> taken(changes.size());
  for (std::size_t i = changes.size(); i-- > 0;) {
    taken[i] = takes[i * width + static_cast<std::size_t>(at)];
    if (taken[i]) at -= steps(changes[i].cost);
  }
  Nodes nodes = regions.combine(taken);
  return task.costs.spent(nodes).is_within(budget) ? Answer{value, std::move(nodes)} : Answer();
}

}  // namespace unknit::detail
