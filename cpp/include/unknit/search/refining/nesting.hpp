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
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/search/reducing/reduction.hpp"
#include "unknit/search/scheduling/effort.hpp"
#include "unknit/steps/regrow.hpp"
#include "unknit/steps/reinsert.hpp"
#include "unknit/support/radix_sort.hpp"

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

/// The nodes that have a size, largest first.
inline Nodes order_of_sizes(const Nodes& sizes, Run& run) {
  struct Entry {
    NodeId node;
    Weight size;
  };
  Buffer<Entry> order;
  order.reserve(sizes.size());
  for (NodeId v = 0; v < sizes.size(); ++v) {
    if (sizes[v] != 0) order.emplace_back() = {v, sizes[v]};
  }
  radix_sort(order, [](Entry entry) { return ~entry.size; }, run);
  Nodes nodes(order.size());
  std::ranges::transform(order, nodes.begin(), &Entry::node);
  return nodes;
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

/// Restores `nodes` in their own order or by regrowth, or with unequal costs by reinsertion if that
/// is better still. Notes their sizes and returns their area.
inline double restore_best(const Task& task, Components& components, const Nodes& nodes,
                           Nodes& sizes, Pace& pace) {
  const Nodes preferred(nodes.rbegin(), nodes.rend());
  const double pass = separator_work(task.graph, nodes);
  Components trial = components;
  Nodes trial_sizes = sizes;
  double least = note_sizes(task, trial, nodes, sizes);
  const auto consider = [&](double area) {
    if (area >= least) return;
    least = area;
    for (const NodeId v : nodes) sizes[v] = trial_sizes[v];
  };
  if (!task.costs.are_equal()) {
    trial = components;
    const Nodes restored = reinsert(trial, nodes, max_nodes, task.run, task.costs);
    task.run.check();
    trial = components;
    if (restored.size() == nodes.size())
      consider(note_sizes(task, trial, Nodes(restored.rbegin(), restored.rend()), trial_sizes));
    pace.spend(6 * pass);
  }
  Regrowth regrowth(components, preferred, task.run);
  double area = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const NodeId v = regrowth.restore_next();
    area += task.costs(v) * (trial_sizes[v] = components.size(components.find(v)));
  }
  consider(area);
  pace.spend(pass + task.graph.num_nodes() + static_cast<double>(regrowth.work()));
  return least;
}

/// The components that are left, packed into a few groups of nodes in rising order. There are none
/// if all would fit into one.
inline std::vector<Nodes> packed(Components& components, Weight total, Run& run) {
  constexpr NodeId cached = 1U << 15;  // so many nodes regrow within the cache
  constexpr NodeId most_groups = 32;   // making each costs a look at every node
  if (total <= cached) return {};
  const NodeId n = components.graph().num_nodes();
  const Weight capacity = std::max(cached, total / most_groups);
  std::vector<Nodes> groups;
  auto group_of = run.filled(n, no_node);  // by root
  Weight load = capacity;
  for (NodeId v = 0; v < n; ++v) {
    if (now_and_then(v)) run.check();
    if (!components.contains(v)) continue;
    const NodeId root = components.find(v);
    if (group_of[root] == no_node) {
      if (load >= capacity) {
        groups.emplace_back();
        load = 0;
      }
      load += components.size(root);
      group_of[root] = static_cast<NodeId>(groups.size() - 1);
    }
    groups[group_of[root]].push_back(v);
  }
  return groups;
}

/// A set that is to come first in a branch, in its own best order.
class Pivot {
 public:
  Pivot(const Task& task, const Branch& branch, const Nodes& nodes, Pace& pace)
      : result_{0, branch.sizes}, rest_(task.without(nodes)) {
    const auto difficulty = [](double size) { return size * std::sqrt(size); };
    double progress = difficulty(branch.size());
    for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
      if (now_and_then(v)) task.run.check();
      if (rest_.contains(v) && rest_.find(v) == v) progress -= difficulty(rest_.size(v));
    }
    Components components = rest_;
    result_.area = restore_best(task, components, ordered(branch, false), result_.sizes, pace);
    sparsity_ = progress > 0 ? result_.area / progress : infinity;
    pace.spend(pass_work(task.graph));
  }

  /// The largest component that it leaves.
  Weight largest() const { return rest_.largest(); }

  /// Its area for the progress that it makes, where walls go with the square root of the size.
  /// Among thin pivots the least is best; a greedy order of the rest would say far less.
  double sparsity() const { return sparsity_; }

  /// Groups of the components that it leaves are ordered apart, each on a thread and in its cache.
  Reordering with_the_rest(const Task& task, const Branch& branch, Pace& pace) && {
    std::vector<Nodes> groups = packed(rest_, branch.size(), task.run);
    if (groups.size() <= 1) {
      Components components = task.without(branch.order);
      result_.area += restore_best(task, components, ordered(branch, true), result_.sizes, pace);
      return std::move(result_);
    }
    std::vector<std::pair<double, std::uint64_t>> areas_and_work(groups.size());
    task.run.parallel(groups.size(), [&](std::size_t i, unsigned /*worker*/) {
      Branch group(task, std::move(groups[i]), branch.sizes);
      const Task part = group.task(task.run, task.seed);
      Components components = part.without(group.order);
      Pace own({infinity}, task.run);
      const double area = restore_best(part, components, group.order, group.sizes, own);
      for (const NodeId v : group.order) result_.sizes[group.origins[v]] = group.sizes[v];
      areas_and_work[i] = {area, own.work()};
    });
    for (const auto& [area, work] : areas_and_work) {
      result_.area += area;
      pace.spend(work);
    }
    return std::move(result_);
  }

 private:
  /// The nodes of the rest, or else of the pivot, in the branch's order.
  Nodes ordered(const Branch& branch, bool of_the_rest) const {
    Nodes nodes;
    std::ranges::copy_if(branch.order, std::back_inserter(nodes),
                         [&](NodeId v) { return rest_.contains(v) == of_the_rest; });
    return nodes;
  }

  Reordering result_;
  Components rest_;
  double sparsity_;
};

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

  /// Takes the reordering if it is no worse, and says so.
  bool offer(const Branch& branch, const Reordering& other) {
    if (other.area > branch.area) return false;
    for (const NodeId v : branch.order) sizes_[branch.origins[v]] = other.sizes[v];
    return true;
  }

 private:
  const Task& task_;
  Nodes sizes_;
  std::vector<bool> seen_;
};

}  // namespace unknit::detail
