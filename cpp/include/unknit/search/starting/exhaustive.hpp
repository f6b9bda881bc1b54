// With only a few nodes or edges to choose from, trying every set is quicker than searching, and is
// a proof.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "unknit/measures/distances.hpp"
#include "unknit/measures/feeding.hpp"
#include "unknit/methods/method.hpp"

namespace unknit::detail {

/// Sets are bit masks, of what the task removes: its nodes, or its edges.
class TinyGraph {
 public:
  static constexpr NodeId most_choices = 16;
  static constexpr NodeId most_ordered = 19;  // nodes, whose best order takes a tenth of a second
  static bool suits(const Task& task) { return task.num_choices() <= most_choices; }

  struct Left {
    Weight largest = 0;
    std::uint64_t pairs = 0;
  };

  explicit TinyGraph(const Task& task) : task_(task), all_((1U << task.num_choices()) - 1) {
    Nodes& nodes = origins_;
    for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
      if (task.links != nullptr && task.graph.degree(v) == 0 && !task.graph.has_loop(v)) {
        heaviest_alone_ = std::max(heaviest_alone_, task.weights(v));
        continue;
      }
      weights_[nodes.size()] = task.weights(v);
      inner_[nodes.size()] = task.weights.inner_pairs(v) - pairs_among(task.weights(v));
      nodes_ |= 1U << nodes.size();
      nodes.push_back(v);
    }
    const auto place = [&](NodeId v) {
      return static_cast<NodeId>(std::ranges::lower_bound(nodes, v) - nodes.begin());
    };
    for (const Edge edge : is_directed_ ? arcs(task.graph) : edges(task.graph)) {
      const auto [u, v] = ends_.emplace_back(Edge{place(edge.u), place(edge.v)});
      rows_[u] |= 1U << v;
      if (!is_directed_) rows_[v] |= 1U << u;
    }
  }

  /// With `hops`, only its pairs are known.
  Left left(unsigned kept, NodeId hops = any_distance) const {
    const Adjacency rows = rows_left(kept);
    Left result{heaviest_alone_};
    for (unsigned rest = kept; rest != 0;) {
      const auto v = static_cast<NodeId>(std::countr_zero(rest));
      const unsigned ball =
          hops != any_distance ? reach(rows, v, kept, hops) : component(rows, v, kept);
      if (hops != any_distance) {
        rest &= rest - 1;
        result.pairs += std::uint64_t{weights_[v]} * weight(ball & rest);
        continue;
      }
      rest &= ~ball;
      result.largest = std::max(result.largest, weight(ball));
      result.pairs += pairs_among(weight(ball));
      if (!task_.weights.selves.empty())
        for_each(ball, [&](NodeId w) { result.pairs += inner_[w]; });
    }
    return result;
  }

  /// The largest component by other weights. Where edges are removed, lone nodes do not count.
  double largest_by(std::span<const double> weights, unsigned kept) const {
    const Adjacency rows = rows_left(kept);
    double largest = 0;
    while (kept != 0) {
      const unsigned ball = component(rows, static_cast<NodeId>(std::countr_zero(kept)), kept);
      Spent size;
      for_each(ball, [&](NodeId v) { size += weights[origins_[v]]; });
      largest = std::max(largest, size.value());
      kept &= ~ball;
    }
    return largest;
  }

  /// What the task's supply reaches. Where edges are removed, lone nodes do not count.
  double reached(unsigned kept) const {
    const Adjacency rows = rows_left(kept);
    Spent sum;
    unsigned givers = 0;
    for_each(kept,
             [&](NodeId v) { givers |= task_.supply->capacities[origins_[v]] > 0 ? 1U << v : 0; });
    while ((givers &= kept) != 0) {
      const unsigned ball =
          reach(rows, static_cast<NodeId>(std::countr_zero(givers)), kept, any_distance);
      Load load;
      for_each(ball, [&](NodeId v) { load += Load(*task_.supply, origins_[v]); });
      sum += load.weight - load.lack();
      kept &= ~ball;
    }
    return sum.value();
  }

  bool has_core(unsigned kept, NodeId k) const {
    for (unsigned before = 0; std::exchange(before, kept) != kept;) {
      for_each(kept, [&](NodeId v) { kept &= count_bits(rows_[v] & kept) < k ? ~(1U << v) : ~0U; });
    }
    return kept != 0;
  }

  template <class Visit>
  static void for_each(unsigned set, Visit visit) {
    for (; set != 0; set &= set - 1) visit(static_cast<NodeId>(std::countr_zero(set)));
  }

  /// The set of least `value(kept, spent)`, ties to the cheaper and then the smaller.
  template <class Value>
  Nodes best(Value value) const {
    std::uint64_t least = value(all_, Spent());
    double cost = 0;
    unsigned chosen = 0;
    for (unsigned gone = 1; gone <= all_; ++gone) {
      Spent spent;
      for_each(gone, [&](NodeId v) { spent += task_.costs(v); });
      if (spent.value() == infinity) continue;
      const std::uint64_t next = value(all_ & ~gone, spent);
      if (next > least ||
          (next == least && (spent.value() > near_tie * cost || !is_preferred(gone, chosen))))
        continue;
      least = next;
      cost = spent.value();
      chosen = gone;
    }
    return members(chosen);
  }

  /// The cheapest set for which `is_enough(kept)`.
  template <class IsEnough>
  Nodes cheapest(IsEnough is_enough) const {
    return best([&](unsigned kept, const Spent& /*spent*/) { return is_enough(kept) ? 0U : 1U; });
  }

  Nodes best_dismantling(Weight max_size) const {
    return cheapest([&](unsigned kept) { return left(kept).largest <= max_size; });
  }

  Nodes best_decycling(NodeId k) const {
    return cheapest([&](unsigned kept) { return !has_core(kept, k); });
  }

  Nodes best_within(double budget, NodeId hops) const {
    return best([&](unsigned kept, const Spent& spent) {
      return spent.is_within(budget) ? left(kept, hops).pairs : ~std::uint64_t{0};
    });
  }

  /// The sets within the budget that nothing beats on cost and pairs.
  std::vector<Nodes> unbeaten_sets(double budget, NodeId hops) const {
    std::vector<std::tuple<double, std::uint64_t, NodeId, unsigned>> sets;
    for (unsigned gone = 0; gone <= all_; ++gone) {
      const Spent spent = task_.costs.spent(members(gone));
      if (spent.value() < infinity && spent.is_within(budget))
        sets.emplace_back(spent.value(), left(all_ & ~gone, hops).pairs, count_bits(gone), gone);
    }
    std::ranges::sort(sets);
    std::vector<Nodes> result;
    std::uint64_t least = ~std::uint64_t{0};
    for (const auto& [cost, pairs, count, gone] : sets) {
      if (std::exchange(least, std::min(least, pairs)) > pairs) result.push_back(members(gone));
    }
    return result;
  }

  /// The order of least area. That of a set of kept nodes does not depend on how it was reached.
  Nodes best_order() const {
    unsigned fixed = 0;
    for_each(all_, [&](NodeId v) { fixed |= task_.costs.protects(v) ? 1U << v : 0; });
    struct State {
      double largest = 0;  // or what is reached
      double area = 0;
      NodeId next = no_node;
    };
    std::vector<State> states(all_ + 1);
    const Rounding rounding = task_.rounding();
    const auto is_truly_less = [&](unsigned kept, NodeId v) {
      ExactSum difference;
      for (auto [next, sign] : {std::pair(v, 1.0), std::pair(states[kept].next, -1.0)}) {
        for (unsigned rest = kept; rest != fixed; next = states[rest].next)
          difference.add_times(task_.costs(next), sign * states[rest ^= 1U << next].largest);
      }
      return difference.is_negative();
    };
    for (unsigned kept = 0; kept <= all_; ++kept) {
      if ((kept & fixed) != fixed) continue;
      State& state = states[kept];
      state.largest = task_.supply != nullptr ? reached(kept) : left(kept).largest;
      for_each(kept & ~fixed, [&](NodeId v) {
        const State& after = states[kept ^ 1U << v];
        const double area = after.area + rounding.in_steps(task_.costs(v)) * after.largest;
        const bool is_exact = rounding.is_whole() && area < 0x1p53;
        if (state.next == no_node || near_tie * area < state.area ||
            (area <= near_tie * state.area &&
             (is_exact ? area < state.area : is_truly_less(kept, v))))
          state = {state.largest, area, v};
      });
    }
    Nodes order;
    for (unsigned kept = all_; kept != fixed; kept ^= 1U << order.back())
      order.push_back(states[kept].next);
    return order;
  }

 private:
  using Adjacency = std::array<unsigned, std::size_t{2} * most_choices>;

  /// Sums of costs within this factor of each other may have been rounded into the wrong order.
  static constexpr double near_tie = 1 + 0x1p-45;

  static Nodes members(unsigned set) {
    Nodes nodes;
    for_each(set, [&](NodeId v) { nodes.push_back(v); });
    return nodes;
  }

  bool is_preferred(unsigned set, unsigned other) const {
    const bool is_smaller = count_bits(set) < count_bits(other);
    if (task_.costs.are_unit()) return is_smaller;
    return is_smaller ? !is_cheaper(task_.costs, members(other), members(set))
                      : is_cheaper(task_.costs, members(set), members(other));
  }

  /// Turns `kept` into the nodes that are left.
  Adjacency rows_left(unsigned& kept) const {
    Adjacency rows = rows_;
    if (task_.links == nullptr) return rows;
    for_each(all_ & ~std::exchange(kept, nodes_), [&](NodeId e) {
      rows[ends_[e].u] ^= 1U << ends_[e].v;
      if (!is_directed_) rows[ends_[e].v] ^= 1U << ends_[e].u;
    });
    return rows;
  }

  static unsigned reach(const Adjacency& rows, NodeId v, unsigned kept, NodeId hops) {
    unsigned seen = 1U << v;
    for (unsigned layer = seen; layer != 0 && hops-- > 0; seen |= layer) {
      unsigned next = 0;
      for_each(layer, [&](NodeId w) { next |= rows[w]; });
      layer = next & kept & ~seen;
    }
    return seen;
  }

  unsigned component(const Adjacency& rows, NodeId v, unsigned kept) const {
    const unsigned ahead = reach(rows, v, kept, any_distance);
    if (!is_directed_) return ahead;
    unsigned members = 1U << v;
    for (unsigned before = 0; std::exchange(before, members) != members;)
      for_each(ahead & ~members,
               [&](NodeId w) { members |= (rows[w] & members) != 0 ? 1U << w : 0; });
    return members;
  }

  Weight weight(unsigned nodes) const {
    if (task_.weights.values.empty()) return count_bits(nodes);
    Weight sum = 0;
    for_each(nodes, [&](NodeId v) { sum += weights_[v]; });
    return sum;
  }

  const Task& task_;
  bool is_directed_ = task_.graph.directed();
  unsigned all_;
  unsigned nodes_ = 0;
  Weight heaviest_alone_ = 0;
  Adjacency rows_{};
  Adjacency weights_{};
  std::array<std::uint64_t, std::size_t{2} * most_choices> inner_{};  // modulo 2^64
  Nodes origins_;
  std::vector<Edge> ends_;
};

/// What `solve` of a `TinyGraph` gives, if the task is so small.
template <class... Limits>
std::optional<Nodes> if_tiny(const Task& task, Nodes (TinyGraph::*solve)(Limits...) const,
                             std::type_identity_t<Limits>... limits) {
  if (!TinyGraph::suits(task)) return {};
  return (TinyGraph(task).*solve)(limits...);
}

inline std::optional<Nodes> best_order_if_tiny(const Task& task) {
  const NodeId most = task.links != nullptr ? TinyGraph::most_choices : TinyGraph::most_ordered;
  return task.num_choices() <= most ? std::optional(TinyGraph(task).best_order()) : std::nullopt;
}

}  // namespace unknit::detail
