// The cheapest ways to decycle a part of a graph, one for each state of its boundary: which of
// those nodes go, and which of the rest the part joins. Two parts combine where they agree on what
// goes, unless their joins close a cycle.
//
// A state is dropped if one that costs no more leaves a node unjoined, or removes it and pays for
// that. Any answer that needs the first can do with the second.
#pragma once

#include <algorithm>
#include <bit>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "unknit/support/random.hpp"
#include "unknit/support/types.hpp"

namespace unknit::detail {

/// Four bits for each place on the boundary: 0 if its node goes, or else 1 more than the first
/// place that it is joined to.
class ForestState {
 public:
  static constexpr NodeId most_places = 15;

  ForestState() = default;
  explicit ForestState(std::uint64_t bits) : bits_(bits) {}
  std::uint64_t bits() const { return bits_; }
  NodeId label(NodeId place) const { return static_cast<NodeId>(bits_ >> (4 * place) & 15); }

  /// Sets of places have the lowest of each place's bits.
  static std::uint64_t only(NodeId place) { return std::uint64_t{1} << (4 * place); }
  static NodeId first_of(std::uint64_t set) {
    return static_cast<NodeId>(std::countr_zero(set)) / 4;
  }
  std::uint64_t kept() const { return differing(0); }

  /// With these places kept too, and joined to nothing.
  ForestState with(std::uint64_t set) const { return ForestState(bits_ | (alone & 15 * set)); }

  /// Its place i becomes `places[i]`, which rise.
  ForestState moved(std::span<const NodeId> places) const {
    std::uint64_t bits = 0;
    for (NodeId i = 0; i < places.size(); ++i)
      bits |= label(i) == 0 ? 0 : only(places[i]) * (places[label(i) - 1] + 1);
    return ForestState(bits);
  }

  ForestState without(NodeId place) const {
    ForestState rest(bits_ & ~(15 * only(place)));
    if (const std::uint64_t others = rest.labelled(place + 1); others != 0)
      rest.relabel(place + 1, first_of(others) + 1);
    return rest;
  }

  /// Adds the joins of a state that keeps no other places. Returns false if they close a cycle.
  bool join(ForestState other) {
    for (std::uint64_t set = other.kept() & other.differing(alone); set != 0; set &= set - 1) {
      const NodeId one = label(first_of(set));
      const NodeId two = label(other.label(first_of(set)) - 1);
      if (one == two) return false;
      relabel(std::max(one, two), std::min(one, two));
    }
    return true;
  }

 private:
  static constexpr std::uint64_t all = 0x1111'1111'1111'1111;
  static constexpr std::uint64_t alone = 0x0FED'CBA9'8765'4321;

  std::uint64_t differing(std::uint64_t other) const {
    const std::uint64_t pairs = (bits_ ^ other) | (bits_ ^ other) >> 2;
    return (pairs | pairs >> 1) & all;
  }
  std::uint64_t labelled(NodeId label) const { return differing(all * label) ^ all; }
  void relabel(NodeId from, NodeId to) { bits_ ^= labelled(from) * (from ^ to); }

  std::uint64_t bits_ = 0;
};

/// A whole number of 128 bits, in which costs add up exactly.
struct WideCost {
  std::uint64_t high = 0;
  std::uint64_t low = 0;

  WideCost operator+(WideCost other) const {
    const std::uint64_t sum = low + other.low;
    return {high + other.high + (sum < low ? 1U : 0U), sum};
  }
  auto operator<=>(const WideCost&) const = default;
};

struct ForestEntry {
  ForestState state;
  WideCost cost = {};     // of what it removes inside the boundary
  NodeId left = no_node;  // the traces of the entries that it was made from,
  NodeId right = no_node;
  NodeId removed = no_node;  // and the node that it removes beyond theirs
};

/// Holds the cheapest entry of each state, in the order in which the states came.
class ForestTable {
 public:
  std::size_t size() const { return entries_.size(); }

  void offer(const ForestEntry& entry) {
    NodeId& slot = slots_[slot_of(entry.state)];
    if (slot != no_node) {
      if (entry.cost < entries_[slot].cost) entries_[slot] = entry;
      return;
    }
    slot = static_cast<NodeId>(size());
    entries_.push_back(entry);
    if (2 * size() <= slots_.size()) return;
    slots_.assign(4 * slots_.size(), no_node);
    for (NodeId i = 0; i < size(); ++i) slots_[slot_of(entries_[i].state)] = i;
  }

  const std::vector<ForestEntry>& entries() const { return entries_; }

  /// `costs` are those of the places.
  bool is_needed(const ForestEntry& entry, std::span<const WideCost> costs) const {
    const auto is_as_good = [&](ForestState state, WideCost more) {
      const NodeId slot = slots_[slot_of(state)];
      return slot != no_node && entries_[slot].cost + more <= entry.cost;
    };
    for (std::uint64_t set = entry.state.kept(); set != 0; set &= set - 1) {
      const NodeId place = ForestState::first_of(set);
      const ForestState rest = entry.state.without(place);
      const ForestState unjoined = rest.with(ForestState::only(place));
      if (unjoined.bits() != entry.state.bits() && is_as_good(unjoined, {})) return false;
      if (is_as_good(rest, costs[place])) return false;
    }
    return true;
  }

 private:
  std::size_t slot_of(ForestState state) const {
    std::size_t at = mix(state.bits()) & (slots_.size() - 1);
    while (slots_[at] != no_node && entries_[slots_[at]].state.bits() != state.bits())
      at = (at + 1) & (slots_.size() - 1);
    return at;
  }

  std::vector<ForestEntry> entries_;
  Nodes slots_ = Nodes(16, no_node);
};

}  // namespace unknit::detail
