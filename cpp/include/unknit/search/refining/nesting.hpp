// An order of removal as nested cuts, of nodes or of edges.
//
// Give each the size of the component that it is removed from. Always removing from the largest
// component is best, so those sizes fix the order, and their sum is the area under the curve (for
// edges, Dasgupta's cost). The sum splits over components: what lies below any cut is a problem of
// its own. A step takes one such problem and a pivot, a set that dismantles it to some size. It
// orders the pivot and the rest in a few ways each, and keeps the best if that is a gain.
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

#include "unknit/search/reducing/edge_reduction.hpp"
#include "unknit/search/refining/rejoin.hpp"
#include "unknit/search/scheduling/effort.hpp"
#include "unknit/steps/regrow.hpp"
#include "unknit/steps/reinsert.hpp"
#include "unknit/support/radix_sort.hpp"

namespace unknit::detail {

/// An edge has the size of the component in which its ends first meet as `order` is put back, so
/// that all that meet there make one cut. Every node must weigh something.
inline double note_meetings(const Task& task, Components& components, std::span<const NodeId> order,
                            Nodes& sizes) {
  // A forest that is never shortened, in which a node knows when and to what size it was joined.
  struct Member {
    NodeId parent;
    NodeId step;
    NodeId count;
    Weight size;
  };
  Buffer<Member> forest(task.graph.num_nodes());
  for (NodeId v = 0; v < forest.size(); ++v)
    forest[v] = {v, no_node, 1, components.size(components.find(v))};
  double area = 0;
  for (NodeId step = 0; step < order.size(); ++step) {
    if (now_and_then(step)) task.run.check();
    const NodeId e = order[order.size() - 1 - step];
    auto [u, v] = components.roots((*task.links)[e]);
    Weight met = components.size(u);
    while (u != v) {
      if (forest[u].step > forest[v].step) std::swap(u, v);
      if (forest[u].step == no_node) break;
      met = forest[u].size;
      u = forest[u].parent;
    }
    if (u != v) {
      if (forest[u].count > forest[v].count) std::swap(u, v);
      forest[v].count += forest[u].count;
      met = forest[v].size += forest[u].size;
      forest[u] = {v, step, 0, met};
    }
    area += task.costs(e) * (sizes[e] = met);
  }
  return area;
}

/// Restores `order` from its end, notes the size that each forms, and returns their area.
inline double note_sizes(const Task& task, Components components, std::span<const NodeId> order,
                         Nodes& sizes) {
  if (task.links != nullptr) return note_meetings(task, components, order, sizes);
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

/// Those that have a size, largest first.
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
  Branch(const Task& task, Nodes members, const Nodes& all_sizes)
      : Reduction(task.links != nullptr ? spanned(task, std::move(members))
                                        : induced(task, std::move(members))) {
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

/// The order in which edges go if the reverse puts them back by this rule.
inline Nodes joined_order(const Task& task, Components components, const Nodes& edges,
                          Joining rule) {
  const Nodes restored = Rejoiner(task, components, edges, rule).join();
  if (restored.size() < edges.size()) throw Interrupted();
  return {restored.rbegin(), restored.rend()};
}

/// Restores `order` as it is and by greedy rules. Notes the sizes of the best, and returns its
/// area.
inline double restore_best(const Task& task, const Components& components, const Nodes& order,
                           Nodes& sizes, Pace& pace) {
  double least = note_sizes(task, components, order, sizes);
  Nodes other = sizes;
  const auto consider = [&](double area) {
    if (area >= least) return;
    least = area;
    for (const NodeId v : order) sizes[v] = other[v];
  };
  if (task.links != nullptr) {
    const bool are_few = 4 * order.size() < task.links->size();
    for (std::uint64_t rule = 0; rule < 3; ++rule) {
      if (are_few ? rule == 1 : rule != task.seed % 3) continue;
      const Nodes joined = joined_order(task, components, order, static_cast<Joining>(rule));
      consider(note_sizes(task, components, joined, other));
      pace.spend(3 * task.graph.num_nodes() + 20 * order.size());
    }
    return least;
  }
  const double pass = separator_work(task.graph, order);
  Components trial = components;
  if (!task.costs.are_equal()) {
    const Nodes restored = reinsert(trial, order, max_nodes, task.run, task.costs);
    task.run.check();
    if (restored.size() == order.size())
      consider(note_sizes(task, components, Nodes(restored.rbegin(), restored.rend()), other));
    pace.spend(6 * pass);
    trial = components;
  }
  const Nodes preferred(order.rbegin(), order.rend());
  Regrowth regrowth(trial, preferred, task.run);
  double area = 0;
  for (std::size_t i = 0; i < order.size(); ++i) {
    const NodeId v = regrowth.restore_next();
    area += task.costs(v) * (other[v] = trial.size(trial.find(v)));
  }
  consider(area);
  pace.spend(pass + task.graph.num_nodes() + static_cast<double>(regrowth.work()));
  return least;
}

/// A set that is to come first in a branch, in its own best order.
class Pivot {
 public:
  Pivot(const Task& task, const Branch& branch, const Nodes& nodes, Pace& pace)
      : result_{0, branch.sizes}, rest_(task.without(nodes)), is_first_(task.num_choices()) {
    for (const NodeId v : task.links != nullptr ? still_cut(task, rest_, nodes) : nodes)
      is_first_[v] = true;
    const auto difficulty = [](double size) { return size * std::sqrt(size); };
    double progress = difficulty(branch.size());
    for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
      if (now_and_then(v)) task.run.check();
      if (rest_.contains(v) && rest_.find(v) == v) progress -= difficulty(rest_.size(v));
    }
    result_.area = restore_best(task, rest_, ordered(branch, false), result_.sizes, pace);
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
    std::vector<Nodes> groups = packed(task, branch.size());
    if (groups.size() <= 1) {
      result_.area += restore_best(task, task.without(branch.order), ordered(branch, true),
                                   result_.sizes, pace);
      return std::move(result_);
    }
    std::vector<std::pair<double, std::uint64_t>> areas_and_work(groups.size());
    task.run.parallel(groups.size(), [&](std::size_t i, unsigned /*worker*/) {
      Branch group(task, std::move(groups[i]), branch.sizes);
      const Task part = group.task(task.run, task.seed);
      Pace own({infinity}, task.run);
      const double area =
          restore_best(part, part.without(group.order), group.order, group.sizes, own);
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
  /// The rest, packed by components into a few groups. There are none if all would fit into one.
  std::vector<Nodes> packed(const Task& task, Weight total) {
    constexpr NodeId cached = 1U << 13;  // so many nodes regrow within the cache
    constexpr NodeId most_groups = 32;   // making each costs a look at every node
    if (total <= cached) return {};
    const Weight capacity = std::max(cached, total / most_groups);
    std::vector<Nodes> groups;
    auto group_of = task.run.filled(task.graph.num_nodes(), no_node);  // by root
    Weight load = capacity;
    for (NodeId v = 0; v < is_first_.size(); ++v) {
      if (now_and_then(v)) task.run.check();
      if (is_first_[v]) continue;
      const NodeId root = rest_.find(task.links != nullptr ? (*task.links)[v].u : v);
      if (group_of[root] == no_node) {
        if (load >= capacity) {
          groups.emplace_back();
          load = 0;
        }
        load += rest_.size(root);
        group_of[root] = static_cast<NodeId>(groups.size() - 1);
      }
      groups[group_of[root]].push_back(v);
    }
    return groups;
  }

  /// The rest, or else the pivot, in the branch's order.
  Nodes ordered(const Branch& branch, bool of_the_rest) const {
    Nodes nodes;
    std::ranges::copy_if(branch.order, std::back_inserter(nodes),
                         [&](NodeId v) { return is_first_[v] != of_the_rest; });
    return nodes;
  }

  Reordering result_;
  Components rest_;
  std::vector<bool> is_first_;
  double sparsity_;
};

class Nesting {
 public:
  /// `order` has all that may be removed. The others get the size 0.
  Nesting(const Task& task, const Nodes& order)
      : task_(task), sizes_(task.num_choices(), 0), seen_(task.graph.num_nodes()) {
    note_sizes(task, task.without(order), order, sizes_);
  }

  const Nodes& sizes() const { return sizes_; }
  double area() const {
    double sum = 0;
    for (NodeId v = 0; v < sizes_.size(); ++v)
      sum += sizes_[v] == 0 ? 0 : task_.costs(v) * sizes_[v];
    return sum;
  }
  Nodes order() const { return order_of_sizes(sizes_, task_.run); }

  /// The nodes, or the edges, of the component that `root` is removed from, in rising order.
  Nodes below(NodeId root) {
    const Links* links = task_.links;
    Nodes nodes{links != nullptr ? (*links)[root].u : root};
    Nodes edges;
    seen_[nodes[0]] = true;
    for (std::size_t at = 0; at < nodes.size(); ++at) {
      task_.run.check();
      prefetch_rows(task_.graph, nodes, at, 4);
      const NodeId v = nodes[at];
      const NodeId* edge = links != nullptr ? links->around(v).data() : nullptr;
      for (const NodeId w : task_.graph.neighbors(v)) {
        if (edge != nullptr ? sizes_[*edge++] > sizes_[root] : sizes_[w] >= sizes_[root]) continue;
        if (edge != nullptr && v < w) edges.push_back(edge[-1]);
        if (!seen_[w]) seen_[nodes.emplace_back(w)] = true;
      }
    }
    for (const NodeId v : nodes) seen_[v] = false;
    Nodes members = std::move(links != nullptr ? edges : nodes);
    radix_sort(members, std::identity(), task_.run);
    return members;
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
