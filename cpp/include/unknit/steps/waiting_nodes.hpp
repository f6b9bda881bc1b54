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

/// The components that a removed node's first neighbours are in. For a hub the size falls short,
/// and it ends once that is above `max_size`. It changes nothing, so threads can ask side by side.
struct FirstPieces {
  std::array<NodeId, most_prefetched + 1> roots;
  std::size_t count = 0;
  std::size_t present = 0;  // neighbours
  Weight size;              // that the node would form with them

  FirstPieces(const Components& components, NodeId v, NodeId max_size)
      : size(components.weight(v)) {
    for (const NodeId w : first_neighbors(components.graph(), v)) {
      roots[present] = w;
      present += components.contains(w) ? 1U : 0U;
    }
    for (std::size_t i = 0; i < present && size <= max_size; ++i) {
      const NodeId root = roots[count] = components.root(roots[i]);
      if (std::count(roots.data(), &roots[count], root) != 0) continue;
      size += components.size(root);
      ++count;
    }
  }
};

class alignas(128) WaitingNodes {
 public:
  WaitingNodes(Components& components, const Turns& turn_of, Run& run)
      : components_(components), turn_of_(turn_of), run_(run), turns_(turn_of.count()) {}

  /// The first turn is in the order of adding.
  void add(NodeId v) { turns_[0].nodes.push_back(v); }

  /// Moves on those that have plainly missed this turn. It leaves the components as they are, so
  /// threads can do it side by side.
  void sift(std::size_t turn) {
    const Turn due = std::move(turns_[turn]);
    sift(due.nodes, turn);
    for_each(due.carriers, [&](const Carrier& carrier, std::size_t next) {
      wait(carrier, std::max(turn, next));
    });
  }

  /// The same for nodes that do not wait yet.
  void sift(std::span<const NodeId> nodes, std::size_t turn) {
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (now_and_then(i) && run_.stopping()) return;
      constexpr std::size_t stage = 8;
      prefetch_rows(components_.graph(), nodes, i, stage);
      if (i + stage < nodes.size()) components_.prefetch_neighbors(nodes[i + stage]);
      sift(nodes[i], turn);
    }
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
      if (next > turn) return wait(carrier, next);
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

  /// `push_back` would take its address, and so keep it out of the registers.
  void wait(const Carrier& carrier, std::size_t turn) {
    turns_[turn].carriers.emplace_back() = carrier;
  }

  void sift(NodeId v, std::size_t turn) {
    const FirstPieces pieces(components_, v, turn_of_.max_size);
    if (pieces.size > turn_of_.max_size) return;
    Turn& next = turns_[std::max(turn, turn_of_(v, pieces.size))];
    const auto row = components_.graph().neighbors(v);
    if (pieces.count + row.size() - pieces.present > width || row.size() > most_prefetched)
      return next.nodes.push_back(v);
    Carrier& carrier = next.carriers.emplace_back(Carrier{v, {}});
    carrier.contacts.fill(v);
    std::copy_if(row.begin(), row.end(),
                 std::copy_n(pieces.roots.begin(), pieces.count, carrier.contacts.begin()),
                 [&](NodeId w) { return !components_.contains(w); });
  }

  /// Calls `visit(carrier, turn)` with roots for its contacts, unless it can never return.
  template <class Visit>
  void for_each(std::span<const Carrier> carriers, Visit visit) const {
    const std::int32_t* const slots = components_.slots().data();
    for (std::size_t i = 0; i < carriers.size(); ++i) {
      if (now_and_then(i) && run_.stopping()) return;
      if (const std::size_t later = i + lookahead / 2; later < carriers.size()) {
        for (const NodeId w : carriers[later].contacts) prefetch(&slots[w]);
      }
      const auto& [v, contacts] = carriers[i];
      const auto root = [&](NodeId w) { return components_.root(w); };
      static_assert(width == 4, "written out, as compilers keep a loop's arrays in memory");
      const auto [a, b, c, d] =
          std::array{root(contacts[0]), root(contacts[1]), root(contacts[2]), root(contacts[3])};
      const auto size_if = [&](NodeId top, bool is_new) {
        return components_.size(top) & (0 - Weight(is_new & components_.contains(top)));
      };
      const Weight size = components_.weight(v) + size_if(a, true) + size_if(b, b != a) +
                          size_if(c, (c != a) & (c != b)) +
                          size_if(d, (d != a) & (d != b) & (d != c));
      if (const std::size_t turn = turn_of_(v, size); turn != Turns::never)
        visit(Carrier{v, {a, b, c, d}}, turn);
    }
  }

  Components& components_;
  const Turns& turn_of_;
  Run& run_;
  std::vector<Turn> turns_;
};

}  // namespace unknit::detail
