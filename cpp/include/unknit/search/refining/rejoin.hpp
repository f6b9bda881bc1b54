// Puts removed edges back, by joining two components at a time: those whose edges cost the most for
// their sizes. Backwards, that is an order of removal in which cheap, even cuts come first.
//
// All the edges between two components are one bundle. A bundle waits under the rating last seen,
// which falls as its components grow, and is looked at again when its turn comes. Ratings within
// 1/16 share a turn, for the reason that reinsertion's sizes do.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "unknit/methods/method.hpp"

namespace unknit::detail {

/// What a bundle's cost is divided by: the product of the two sizes, which lets a core take in its
/// fringe; their sum, which keeps the sides even; or something between.
enum class Joining : std::uint8_t { by_pairs, by_both, by_size };

class Rejoiner {
 public:
  /// `components` are those without `removed`.
  Rejoiner(const Task& task, Components& components, const Nodes& removed, Joining rule)
      : task_(task),
        components_(components),
        removed_(removed),
        rule_(rule),
        cost_unit_(task.costs.typical(removed)),
        size_unit_(task.mean_weight()),
        next_edge_(removed.size()),
        table_(std::bit_ceil(2 * removed.size() + 2), Entry{no_node, 0}),
        lists_(task.graph.num_nodes()) {
    bundles_.reserve(removed.size());
    for (NodeId i = 0; i < removed.size(); ++i) {
      if (now_and_then(i)) task.run.check();
      const Edge roots = components.roots((*task.links)[removed[i]]);
      if (roots.u == roots.v) {
        restored_.push_back(removed[i]);
        continue;
      }
      next_edge_[i] = no_node;
      bundles_.push_back({{roots.u, roots.v}, {}, i, i, task.costs(removed[i])});
      const auto b = static_cast<NodeId>(bundles_.size() - 1);
      if (enter(b) != b) {
        bundles_.pop_back();
        continue;
      }
      for (const unsigned side : {0U, 1U}) attach(b, side);
    }
    Nodes order(bundles_.size());
    std::iota(order.begin(), order.end(), NodeId{0});
    Random random(task.seed, 14);
    if (order.size() < 1U << 18) random.shuffle(order);  // beyond the cache, order is dearer
    for (const NodeId b : order) file(b);
  }

  /// Joins for as long as `goes_on(cost)` says so of the last bundle, or until it is stopped, and
  /// forms no component above `max_size`. Returns the edges in the order restored.
  template <class GoesOn>
  Nodes join(Weight max_size, GoesOn goes_on) && {
    for (; turn_ < waiting_.size(); ++turn_) {
      Nodes& bundles = waiting_[turn_];
      for (std::size_t at = 0; at < bundles.size(); ++at) {
        if (task_.run.stopping()) return std::move(restored_);
        if (at + 8 < bundles.size()) prefetch(&bundles_[bundles[at + 8]]);
        const NodeId b = bundles[at];
        const Bundle& bundle = bundles_[b];
        if (bundle.first == no_node || bundle.turn != turn_ ||
            size(bundle, 0) + size(bundle, 1) > max_size)
          continue;
        if (turn_of(bundle) > turn_) {
          file(b);
          continue;
        }
        restore(b);
        if (!goes_on(bundle.cost)) return std::move(restored_);
      }
      bundles = {};
    }
    return std::move(restored_);
  }

  Nodes join(Weight max_size = max_nodes) && {
    return std::move(*this).join(max_size, [](double /*cost*/) { return true; });
  }

 private:
  struct Bundle {
    std::array<NodeId, 2> ends;  // each component goes by one of its nodes
    std::array<NodeId, 2> next;  // in the lists of those
    NodeId first;                // of its edges, or no_node once it is gone
    NodeId last;
    double cost;
    NodeId turn = 0;
  };
  struct Entry {
    NodeId bundle;
    NodeId hash;
  };

  struct List {
    NodeId head = no_node;  // twice a bundle's number, plus the side
    NodeId length = 0;
  };
  static constexpr int steps = 16;  // turns between a rating and its half
  static constexpr int above = 16;  // ratings lie between 2^above and 2^-below
  static constexpr int below = 72;

  Weight size(const Bundle& bundle, unsigned side) {
    return components_.size(components_.find(bundle.ends[side]));
  }

  std::size_t turn_of(const Bundle& bundle) {
    const double a = size(bundle, 0) / size_unit_;
    const double b = size(bundle, 1) / size_unit_;
    const double lesser = std::min(a, b);
    const double span = rule_ == Joining::by_pairs  ? a * b
                        : rule_ == Joining::by_both ? (a + b) * std::sqrt(lesser)
                                                    : a + b;
    const double rating = (bundle.cost / cost_unit_ + 1e-9) / (span + 1e-9);
    const auto step = static_cast<std::int64_t>(std::bit_cast<std::uint64_t>(rating) >> 48);
    return static_cast<std::size_t>(
        std::clamp<std::int64_t>(steps * (1023 + above) - step, 0, steps * (above + below) - 1));
  }

  void file(NodeId b) {
    bundles_[b].turn = static_cast<NodeId>(std::max(turn_of(bundles_[b]), turn_));
    waiting_[bundles_[b].turn].push_back(b);
  }

  void attach(NodeId b, unsigned side) {
    List& list = lists_[bundles_[b].ends[side]];
    bundles_[b].next[side] = std::exchange(list.head, 2 * b + side);
    ++list.length;
  }

  std::pair<NodeId, NodeId> ends(NodeId b) const {
    return std::minmax(bundles_[b].ends[0], bundles_[b].ends[1]);
  }
  NodeId hash(NodeId b) const {
    const auto [low, high] = ends(b);
    return static_cast<NodeId>(mix(std::uint64_t{low} << 32 | high));
  }
  std::size_t wrapped(std::size_t place) const { return place & (table_.size() - 1); }

  /// Lists b by its ends, or adds it to the bundle that has them already. Returns that or b.
  NodeId enter(NodeId b) {
    const NodeId own = hash(b);
    std::size_t place = wrapped(own);
    for (; table_[place].bundle != no_node; place = wrapped(place + 1)) {
      if (table_[place].hash != own || ends(table_[place].bundle) != ends(b)) continue;
      Bundle& bundle = bundles_[b];
      Bundle& other = bundles_[table_[place].bundle];
      next_edge_[std::exchange(other.last, bundle.last)] = std::exchange(bundle.first, no_node);
      other.cost += bundle.cost;
      return table_[place].bundle;
    }
    table_[place] = {b, own};
    return b;
  }

  /// Entries that it had pushed along move back, so that the table needs no gravestones.
  void leave(NodeId b) {
    std::size_t hole = wrapped(hash(b));
    while (table_[hole].bundle != b) hole = wrapped(hole + 1);
    for (std::size_t at = wrapped(hole + 1); table_[at].bundle != no_node; at = wrapped(at + 1)) {
      if (wrapped(at - table_[at].hash) >= wrapped(at - hole))
        table_[std::exchange(hole, at)] = table_[at];
    }
    table_[hole].bundle = no_node;
  }

  void restore(NodeId b) {
    leave(b);
    for (NodeId i = std::exchange(bundles_[b].first, no_node); i != no_node; i = next_edge_[i])
      restored_.push_back(removed_[i]);
    auto [few, many] = bundles_[b].ends;
    components_.join(components_.roots({few, many}));
    if (lists_[few].length > lists_[many].length) std::swap(few, many);
    for (NodeId at = lists_[few].head; at != no_node;) {
      const NodeId moved = at / 2;
      const unsigned side = at % 2;
      at = bundles_[moved].next[side];
      if (at != no_node) prefetch(&bundles_[at / 2]);
      if (bundles_[moved].first == no_node) continue;
      leave(moved);
      bundles_[moved].ends[side] = many;
      if (const NodeId kept = enter(moved); kept == moved) {
        attach(moved, side);
      } else if (std::max(turn_of(bundles_[kept]), turn_) < bundles_[kept].turn) {
        file(kept);
      }
    }
  }

  const Task& task_;
  Components& components_;
  const Nodes& removed_;
  Joining rule_;
  double cost_unit_;
  double size_unit_;
  Buffer<Bundle> bundles_;
  Buffer<NodeId> next_edge_;
  Buffer<Entry> table_;
  std::vector<List> lists_;
  std::vector<Nodes> waiting_{std::size_t{steps} * (above + below)};
  std::size_t turn_ = 0;
  Nodes restored_;
};

/// Those of `edges` that lie between two components.
inline Nodes still_cut(const Task& task, Components& components, Nodes edges) {
  std::erase_if(edges, [&](NodeId e) {
    const Edge roots = components.roots((*task.links)[e]);
    return roots.u == roots.v;
  });
  return edges;
}

/// A cut, less what can be put back within this size.
inline Nodes rejoined(const Task& task, Nodes edges, Weight max_size) {
  Components components = task.without(edges);
  Rejoiner(task, components, edges, Joining::by_pairs).join(max_size);
  return still_cut(task, components, std::move(edges));
}

/// Orders a cut so that its curve falls early. If stopped, it leaves the order as it is.
inline Nodes evenest_cuts_first(const Task& task, Nodes edges) {
  if (task.run.stopping()) return edges;
  task.run.try_in_time([&] {
    Components components = task.without(edges);
    const Nodes restored = Rejoiner(task, components, edges, Joining::by_pairs).join();
    if (restored.size() == edges.size()) edges.assign(restored.rbegin(), restored.rend());
  });
  return edges;
}

}  // namespace unknit::detail
