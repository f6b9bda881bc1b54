// Lower bounds on the component that each of many removed nodes would form if it were put back.
//
// Asking node by node waits on memory and on branches that cannot be predicted. Here all the edges
// of a batch climb to their roots together, a link at a time. Nothing is changed, so threads may
// ask at once. A bound falls short for a hub, of which only the first neighbours are read, and for
// the few nodes with two components of one hash.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>

#include "unknit/measures/components.hpp"

namespace unknit::detail {

class JoiningBounds {
 public:
  struct Bound {
    Weight size;
    Weight largest;  // of the components that it joins
  };

  explicit JoiningBounds(const Components& components) : components_(components) {}

  /// Calls `visit(i, bound)` for `node(i)`, from i = `begin` up to `end`.
  template <class Node, class Visit>
  void for_each(std::size_t begin, std::size_t end, Node node, Visit visit) {
    for (; begin < end; begin += batch) {
      const std::size_t count = std::min(batch, end - begin);
      for (std::size_t i = 0; i < count; ++i) nodes_[i] = node(begin + i);
      const std::span<Tip> tips = kept_neighbors(count);
      climb(tips);
      add_up(tips);
      for (std::size_t i = 0; i < count; ++i) visit(begin + i, bounds_[i]);
    }
  }

 private:
  static constexpr std::size_t batch = 128;  // more would outgrow the cache of page addresses
  struct Tip {
    NodeId node;
    NodeId owner;  // a place in the batch
  };

  std::span<Tip> kept_neighbors(std::size_t nodes) {
    const Graph& graph = components_.graph();
    const auto slots = components_.slots();
    for (const NodeId v : std::span(nodes_).first(nodes)) prefetch(&graph.offsets()[v]);
    for (const NodeId v : std::span(nodes_).first(nodes)) prefetch_first_neighbors(graph, v);
    std::size_t count = 0;
    for (NodeId i = 0; i < nodes; ++i) {
      bounds_[i] = {components_.weight(nodes_[i]), 0};
      for (const NodeId w : first_neighbors(graph, nodes_[i])) {
        prefetch(&slots[w]);
        tips_[count++] = {w, i};
      }
    }
    for (const Tip tip : std::span(tips_).first(std::exchange(count, 0))) {
      tips_[count] = tip;
      count += slots[tip.node] != Components::absent ? 1U : 0U;
    }
    return std::span(tips_).first(count);
  }

  void climb(std::span<Tip> tips) {
    const auto slots = components_.slots();
    std::size_t count = tips.size();
    std::iota(climbing_.data(), climbing_.data() + count, std::uint16_t{0});
    while (count > 0) {
      for (const std::uint16_t i : std::span(climbing_).first(std::exchange(count, 0))) {
        climbing_[count] = i;
        count += slots[tips[i].node] >= 0 ? 1U : 0U;
      }
      for (const std::uint16_t i : std::span(climbing_).first(count))
        prefetch(&slots[tips[i].node = static_cast<NodeId>(slots[tips[i].node])]);
    }
  }

  void add_up(std::span<const Tip> roots) {
    std::array<std::uint8_t, 1024> counted_for;  // by the root's hash, the last owner
    counted_for.fill(batch);
    for (const auto [root, owner] : roots) {
      const Weight size = components_.size(root);
      const auto last = std::exchange(counted_for[root % counted_for.size()], owner);
      bounds_[owner].size += size * (last != owner ? 1U : 0U);
      bounds_[owner].largest = std::max(bounds_[owner].largest, size);
    }
  }

  const Components& components_;
  std::array<NodeId, batch> nodes_;
  std::array<Bound, batch> bounds_;
  std::array<Tip, batch * most_prefetched> tips_;
  std::array<std::uint16_t, batch * most_prefetched> climbing_;
};

}  // namespace unknit::detail
