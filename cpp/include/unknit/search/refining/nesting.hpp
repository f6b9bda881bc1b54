// An order of removal as nested dismantling sets.
//
// Give each node the size of the component that it is removed from. Always removing from the
// largest component is best, so those sizes fix the order, and their sum is the area under the
// curve. The sum splits over components: the nodes below any node form a problem of their own.
//
// A step takes one such problem and a pivot, a set that dismantles it to some size. It orders the
// nodes inside and outside the pivot in a few ways each, and keeps the best if that is a gain.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/search/reducing/reduction.hpp"
#include "unknit/search/scheduling/effort.hpp"
#include "unknit/steps/regrow.hpp"
#include "unknit/steps/reinsert.hpp"

namespace unknit::detail {

/// Restores `order` from its end, notes the size that each node forms, and returns their area.
inline double note_sizes(const Task& task, Components& components, std::span<const NodeId> order,
                         Nodes& sizes) {
  const Nodes backwards(order.rbegin(), order.rend());
  double area = 0;
  for (std::size_t i = 0; i < backwards.size(); ++i) {
    task.run.check();
    components.prefetch_around(backwards, i);
    const NodeId v = backwards[i];
    sizes[v] = components.size(components.restore(v));
    area += task.costs(v) * sizes[v];
  }
  return area;
}

/// The nodes that have a size, largest first: a radix sort, since most sizes are small.
inline Nodes order_of_sizes(const Nodes& sizes, Run& run) {
  constexpr unsigned digit_bits = 11;  // the counts stay in the first-level cache
  constexpr NodeId digits = 1U << digit_bits;
  Nodes order;
  for (NodeId v = 0; v < sizes.size(); ++v) {
    if (sizes[v] != 0) order.push_back(v);
  }
  Nodes sorted(order.size());
  const NodeId largest = sizes.empty() ? 0 : std::ranges::max(sizes);
  for (unsigned shift = 0; shift < 32 && largest >> shift != 0; shift += digit_bits) {
    const auto digit = [&](NodeId v) { return ~(sizes[v] >> shift) % digits; };
    Nodes cursors(digits, 0);
    for (const NodeId v : order) ++cursors[digit(v)];
    std::exclusive_scan(cursors.begin(), cursors.end(), cursors.begin(), NodeId{0});
    for (const NodeId v : order) {
      run.check();
      sorted[cursors[digit(v)]++] = v;
    }
    order.swap(sorted);
  }
  return order;
}

/// A component as a problem of its own, with its present order.
struct Branch : Reduction {
  Branch(const Task& task, Nodes nodes, const Nodes& all_sizes)
      : Reduction(induced(task, std::move(nodes))) {
    for (const NodeId v : origins) {
      sizes.push_back(all_sizes[v]);
      if (sizes.back() != 0) area += task.costs(v) * sizes.back();
    }
    order = order_of_sizes(sizes, task.run);
  }

  Weight size() const { return sizes[order[0]]; }

  /// The nodes that dismantle it to this size now.
  Nodes prefix(Weight max_size) const {
    return {order.begin(),
            std::ranges::partition_point(order, [&](NodeId v) { return sizes[v] > max_size; })};
  }

  Nodes sizes;
  Nodes order;
  double area = 0;
};

/// New sizes for the nodes of a branch.
struct Reordering {
  double area = infinity;
  Nodes sizes = {};
};

/// Restores `nodes` in the best of several orders, notes their sizes and returns their area.
/// Regrowth is the best of them on random graphs, but far the dearest.
inline double restore_best(const Task& task, Components& components, const Nodes& nodes,
                           Nodes& sizes, bool regrows, Pace& pace) {
  std::vector<Nodes> orders{nodes};
  Components trial = components;
  const Nodes restored = reinsert(trial, nodes, max_nodes, task.run, task.costs);
  task.run.check();
  if (restored.size() == nodes.size()) orders.emplace_back(restored.rbegin(), restored.rend());
  if (regrows) {
    trial = components;
    orders.push_back(regrow(trial, Nodes(nodes.rbegin(), nodes.rend()), task.run));
  }
  for (const NodeId v : nodes) pace.spend((regrows ? 12U : 4U) * (5 + task.graph.degree(v)));
  pace.spend(task.graph.num_nodes());
  std::pair<double, std::size_t> best(infinity, 0);
  for (std::size_t i = 0; i < orders.size(); ++i) {
    trial = components;
    best = std::min(best, {note_sizes(task, trial, orders[i], sizes), i});
  }
  return note_sizes(task, components, orders[best.second], sizes);
}

/// The branch with the pivot first. `work` is what the pivot cost, and sets the care taken here.
inline Reordering around_pivot(const Task& task, const Branch& branch, const Nodes& pivot,
                               double work, Pace& pace) {
  constexpr double regrowth_passes = 30;  // about what regrowing every node costs
  const bool regrows = work > regrowth_passes * pass_work(task.graph);
  std::vector<bool> in_pivot(task.graph.num_nodes());
  for (const NodeId v : pivot) in_pivot[v] = true;
  Nodes upper;
  Nodes lower;
  for (const NodeId v : branch.order) (in_pivot[v] ? upper : lower).push_back(v);
  Components components = task.without(branch.order);
  Reordering result{0, branch.sizes};
  result.area = restore_best(task, components, lower, result.sizes, regrows, pace);
  result.area += restore_best(task, components, upper, result.sizes, true, pace);
  return result;
}

class Nesting {
 public:
  /// `order` has every node that may be removed. The others get the size 0.
  Nesting(const Task& task, const Nodes& order)
      : task_(task), sizes_(task.graph.num_nodes(), 0), seen_(sizes_.size()) {
    Components components = task.without(order);
    note_sizes(task, components, order, sizes_);
  }

  const Nodes& sizes() const { return sizes_; }
  double area() const {
    double sum = 0;
    for (NodeId v = 0; v < sizes_.size(); ++v)
      sum += sizes_[v] == 0 ? 0 : task_.costs(v) * sizes_[v];
    return sum;
  }
  Nodes order() const { return order_of_sizes(sizes_, task_.run); }

  /// The component that `root` is removed from, in rising order.
  Nodes below(NodeId root) {
    Nodes nodes{root};
    seen_[root] = true;
    for (std::size_t at = 0; at < nodes.size(); ++at) {
      task_.run.check();
      prefetch_rows(task_.graph, nodes, at, 4);
      for (const NodeId w : task_.graph.neighbors(nodes[at])) {
        if (seen_[w] || sizes_[w] >= sizes_[root]) continue;
        seen_[nodes.emplace_back(w)] = true;
      }
    }
    constexpr std::size_t many = 16;  // with one node in so many, a scan beats sorting
    if (many * nodes.size() < seen_.size()) {
      std::ranges::sort(nodes);
    } else {
      for (NodeId v = 0, at = 0; at < nodes.size(); ++v) {
        if (seen_[v]) nodes[at++] = v;
      }
    }
    for (const NodeId v : nodes) seen_[v] = false;
    return nodes;
  }

  /// Takes the reordering if it is no worse.
  void offer(const Branch& branch, const Reordering& other) {
    if (other.area > branch.area) return;
    for (const NodeId v : branch.order) sizes_[branch.origins[v]] = other.sizes[v];
  }

 private:
  const Task& task_;
  Nodes sizes_;
  std::vector<bool> seen_;
};

}  // namespace unknit::detail
