// Removed nodes that wait for their turn to be put back. Where there are many, as on a lattice or a
// mesh, most find at their turn that the components around them have grown, and wait again.
//
// Such a node's neighbours soon lie in a few components. It then carries their roots along, and
// another look at it needs neither its row nor its neighbours' slots, and has no branch to miss.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/costs.hpp"
#include "unknit/measures/components.hpp"
#include "unknit/support/rising_queue.hpp"

namespace unknit::detail {

/// The turn of a node, for the size of the component that it would form.
struct Turns {
  static constexpr std::size_t never = ~std::size_t{0};
  NodeId max_size;
  const Costs& costs;
  double scale;  // with costs the turn goes by size for cost, times this

  std::size_t count() const { return size_class(costs.are_unit() ? max_size : max_nodes) + 1; }
  std::size_t operator()(NodeId v, Weight size) const {
    if (size > max_size) return never;
    if (costs.are_unit()) return size_class(size);
    return size_class(
        static_cast<NodeId>(std::clamp<double>(costs.per_cost(scale * size, v), 1, max_nodes)));
  }
};

class alignas(128) WaitingNodes {
 public:
  WaitingNodes(Components& components, const Turns& turn_of, Run& run)
      : components_(components), turn_of_(turn_of), run_(run), turns_(turn_of.count()) {}

  /// Their first turn is in this order.
  void add(Nodes nodes) { turns_[0].nodes = std::move(nodes); }

  /// Measures those of `nodes` between `begin` and `end` in the order of their rows, which is far
  /// quicker. They then wait in random order, as ties that swept one way would make long walls.
  void add(const NodeBits& nodes, NodeId begin, NodeId end) {
    std::array<NodeId, 4096> some;
    for (NodeId v = begin; v < end && !run_.stopping();) {
      std::size_t count = 0;
      for (; v < end && count < some.size(); ++v) {
        some[count] = v;
        count += nodes[v] ? 1U : 0U;
      }
      sift(std::span(some).first(count), 0);
    }
    Random random(begin);
    for (Turn& turn : turns_) {
      random.shuffle(turn.nodes);
      random.shuffle(turn.carriers);
    }
  }

  /// Moves on those that have plainly missed this turn. It leaves the components as they are, so
  /// threads can do it side by side.
  void sift(std::size_t turn) {
    const Turn due = std::move(turns_[turn]);
    sift(due.nodes, turn);
    for_each(due.carriers, [&](const Carrier& carrier, std::size_t next) {
      turns_[std::max(turn, next)].carriers.push_back(carrier);
    });
  }

  /// Puts back those whose turn it still is.
  void restore(std::size_t turn, Nodes& restored) {
    const Turn due = std::move(turns_[turn]);
    for (std::size_t i = 0; i < due.nodes.size() && !run_.stopping(); ++i) {
      components_.prefetch_around(due.nodes, i);
      const NodeId v = due.nodes[i];
      if (const std::size_t next = turn_of_(v, components_.size_with(v)); next <= turn) {
        components_.restore(restored.emplace_back(v));
      } else if (next != Turns::never) {
        turns_[next].nodes.push_back(v);
      }
    }
    for_each(due.carriers, [&](const Carrier& carrier, std::size_t next) {
      if (next > turn) return turns_[next].carriers.push_back(carrier);
      components_.restore(restored.emplace_back(carrier.node), carrier.contacts, [](NodeId) {});
    });
  }

 private:
  static constexpr std::size_t width = 4;

  /// Each neighbour is a contact, or is in the component of one. Spare contacts are the node.
  struct Carrier {
    NodeId node;
    std::array<NodeId, width> contacts;
  };

  struct Turn {
    Nodes nodes;
    std::vector<Carrier> carriers;
  };

  void sift(std::span<const NodeId> nodes, std::size_t turn) {
    constexpr std::size_t stage = 8;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (now_and_then(i) && run_.stopping()) return;
      if (turn > 0) prefetch_rows(components_.graph(), nodes, i, stage);
      if (i + stage < nodes.size()) components_.prefetch_neighbors(nodes[i + stage]);
      sift(nodes[i], turn);
    }
  }

  /// By its first neighbours, which for a hub gives too early a turn, and so a second look.
  void sift(NodeId v, std::size_t turn) {
    const auto row = first_neighbors(components_.graph(), v);
    std::array<NodeId, most_prefetched + 1> contacts;
    std::size_t present = 0;
    for (const NodeId w : row) {
      contacts[present] = w;
      present += components_.contains(w) ? 1U : 0U;
    }
    Weight size = components_.weight(v);
    std::size_t count = 0;
    for (std::size_t i = 0; i < present && size <= turn_of_.max_size; ++i) {
      const NodeId root = contacts[count] = components_.root(contacts[i]);
      if (std::count(contacts.data(), &contacts[count], root) != 0) continue;
      size += components_.size(root);
      ++count;
    }
    if (size > turn_of_.max_size) return;
    Turn& next = turns_[std::max(turn, turn_of_(v, size))];
    if (count + row.size() - present > width || row.size() == most_prefetched)
      return next.nodes.push_back(v);
    for (const NodeId w : row) {
      contacts[count] = w;
      count += components_.contains(w) ? 0U : 1U;
    }
    Carrier& carrier = next.carriers.emplace_back(Carrier{v, {}});
    for (std::size_t i = 0; i < width; ++i) carrier.contacts[i] = i < count ? contacts[i] : v;
  }

  /// Calls `visit(carrier, turn)` with roots for its contacts, unless it can never return.
  template <class Visit>
  void for_each(std::span<const Carrier> carriers, Visit visit) const {
    constexpr std::size_t stage = 12;
    const std::int32_t* const slots = components_.slots().data();
    for (std::size_t i = 0; i < carriers.size(); ++i) {
      if (now_and_then(i) && run_.stopping()) return;
      if (i + 2 * stage < carriers.size()) {
        for (const NodeId w : carriers[i + 2 * stage].contacts) prefetch(&slots[w]);
        for (const NodeId w : carriers[i + stage].contacts) components_.prefetch_parent(w);
      }
      Carrier carrier = carriers[i];
      Weight size = components_.weight(carrier.node);
      for (std::size_t j = 0; j < width; ++j) {
        const NodeId root = carrier.contacts[j] = components_.root(carrier.contacts[j]);
        bool counts = components_.contains(root);
        for (std::size_t earlier = 0; earlier < j; ++earlier)
          counts &= carrier.contacts[earlier] != root;
        size += components_.size(root) & (0 - Weight{counts});
      }
      if (const std::size_t turn = turn_of_(carrier.node, size); turn != Turns::never)
        visit(carrier, turn);
    }
  }

  Components& components_;
  const Turns& turn_of_;
  Run& run_;
  std::vector<Turn> turns_;
};

}  // namespace unknit::detail
