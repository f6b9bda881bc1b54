// Makes room for a node among acyclic ones: the cheapest nodes that meet all cycles through it, by
// augmenting paths. They need not be its neighbours, and often only one far away will do.
//
// Each path is sought from both ends. So a search ends when the two sides touch, or when the
// smaller is spent, and seldom sees much of the graph. Each side that is spent gives a cut.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "unknit/search/anneal.hpp"
#include "unknit/search/directed/tangle.hpp"

namespace unknit::detail {

/// The turns of all removed nodes so far, and how many those are.
struct Sweep {
  std::size_t turn;
  std::size_t length;
};

class CycleCutter {
 public:
  CycleCutter(const Tangle& tangle, Walk& walk)
      : tangle_(tangle),
        walk_(walk),
        marks_(tangle.size()),
        places_(tangle.size()),
        witnesses_(tangle.size()),
        held_until_(tangle.size()) {
    for (Side& side : sides_) side.steps.resize(std::size_t{2} * tangle.size() + 1);
  }

  /// Cycles run over one-way arcs, among the nodes that it has. At first those are all.
  bool has(NodeId v) const { return marks_[v] != gone; }
  void remove(NodeId v) { marks_[v] = gone; }
  void restore(NodeId v) { marks_[v] = 0; }

  /// Lists what must leave for v, its mates too, unless the others cost more than `most`. Then v is
  /// to be restored. It will not be cut for part of a sweep, lest the next move undo this one.
  bool make_room(NodeId v, double most, Sweep sweep, Nodes& leaving) {
    if (const Witness& known = witnesses_[v]; known.price > most) {
      walk_.pace.spend(known.nodes.size() / 4);
      if (has_all(known.nodes)) return false;
    }
    turn_ = sweep.turn;
    leaving.clear();
    for (const NodeId w : tangle_.mates(v)) {
      if (has(w)) remove(leaving.emplace_back(w));
    }
    walk_.pace.spend(tangle_.mates(v).size() / 2 + 4);
    const std::size_t first = leaving.size();
    const double price = find_flow(v, most);
    for (const NodeId w : leaving) restore(w);
    if (price > most) return false;
    for (const Carrier& carrier : carriers_) {
      if (carrier.is_cut) leaving.push_back(carrier.node);
    }
    const auto cycle = witnesses_[v].cycle();
    for (const NodeId w : std::span(leaving).subspan(first)) {  // v's cycle becomes theirs
      const auto at = std::ranges::find(cycle, w);
      if (at == cycle.end()) continue;
      Witness& theirs = witnesses_[w];
      theirs.nodes.assign(at + 1, cycle.end());
      theirs.nodes.push_back(v);
      theirs.nodes.insert(theirs.nodes.end(), cycle.begin(), at);
      theirs.length = cycle.size();
      theirs.price = 0;
    }
    held_until_[v] = turn_ + walk_.random.below(1 + sweep.length / 2);
    return true;
  }

 private:
  // Side 0 goes backwards, and side 1 forwards. Each enters a node at one end and passes it to the
  // other, but only where it carries flow are those two steps. Side 1's marks are one bit higher.
  enum Mark : std::uint16_t { entered = 1, passed = 4, carries = 16, gone = 63 };
  static constexpr NodeId none = no_node;
  static constexpr NodeId is_past = NodeId{1} << 31;

  struct Step {
    NodeId node;
    NodeId from;  // the step before, and `is_past`
  };
  struct Side {
    std::vector<Step> steps;
    std::size_t next = 0;
    std::size_t size = 0;

    std::size_t waiting() const { return size - next; }
  };
  struct Carrier {
    NodeId node;
    double room;
    double flow = 0;
    std::array<NodeId, 2> first{none, none};  // of the flows that each side can undo from here
    bool is_cut = false;
  };
  struct Flow {
    std::array<NodeId, 2> ends;  // where that takes each side: the head, and the tail
    std::array<NodeId, 2> next;
    double amount;
  };
  /// The nodes that carried a removed node's last flow.
  struct Witness {
    double price = 0;
    Nodes nodes;
    std::size_t length = 0;

    std::span<const NodeId> cycle() const { return std::span(nodes).first(length); }
  };

  bool has_all(std::span<const NodeId> nodes) const {
    return std::ranges::all_of(nodes, [&](NodeId w) { return has(w); });
  }

  /// It stops once it is above `most`.
  double find_flow(NodeId v, double most) {
    Witness& witness = witnesses_[v];
    carriers_.clear();
    flows_.clear();
    restore(v);
    carrier(v).room = 0;
    double total = 0;
    if (witness.length > 0 && has_all(witness.cycle())) {
      path_.assign(1, 2 * v + 1);
      for (const NodeId w : witness.cycle()) path_.insert(path_.end(), {2 * w, 2 * w + 1});
      path_.push_back(2 * v);
      total = augment();
    }
    witness.length = carriers_.size() - 1;
    while (total <= most && find_path(v)) {
      total += walk_.pace.still_going() ? augment() : infinity;
      if (witness.length == 0) witness.length = carriers_.size() - 1;
    }
    witness.price = total < infinity ? total : 0;
    witness.nodes.clear();
    for (const Carrier& other : std::span(carriers_).subspan(1))
      restore(witness.nodes.emplace_back(other.node));
    remove(v);
    return total;
  }

  Carrier& carrier(NodeId v) {
    if ((marks_[v] & carries) == 0) {
      marks_[v] |= carries;
      places_[v] = static_cast<NodeId>(carriers_.size());
      carriers_.push_back({v, held_until_[v] > turn_ ? infinity : tangle_.costs[v]});
    }
    return carriers_[places_[v]];
  }

  /// Otherwise it marks a cut.
  bool find_path(NodeId v) {
    for (const unsigned way : {0U, 1U}) {
      sides_[way].next = sides_[way].size = 0;
      reach(way, v, passed, 0);
    }
    const auto advance_on = [&](unsigned way) { return way == 1 ? advance<1>() : advance<0>(); };
    unsigned way = 0;
    bool have_met = false;
    do {
      way = sides_[1].waiting() < sides_[0].waiting() + turn_ % 2 ? 1 : 0;
      have_met = advance_on(way);
    } while (!have_met && sides_[way].waiting() > 0);
    if (!have_met && carriers_.size() > 1) {
      // The other side's cut is the rarer move. It is sought for a while that is seldom long.
      const Side& other = sides_[1 - way];
      const auto taken =
          static_cast<double>(sides_[0].next + sides_[1].next + 4 * carriers_.size());
      const double most = 0.3 * taken / (walk_.random.uniform() + 0.01);
      while (other.waiting() > 0 && static_cast<double>(other.next) < most) advance_on(1 - way);
      if (other.waiting() == 0 && walk_.random.below(4U) != 0) way = 1 - way;
      for (Carrier& one : carriers_)
        one.is_cut = ((marks_[one.node] >> way) & (entered | passed)) == entered;
    }
    for (const Side& side : sides_) {
      for (const Step step : std::span(side.steps).first(side.size)) marks_[step.node] &= carries;
    }
    return have_met;
  }

  void reach(unsigned way, NodeId v, Mark how, NodeId from) {
    if ((marks_[v] & (how << way)) != 0) return;
    marks_[v] |= static_cast<std::uint16_t>(how << way);
    Side& side = sides_[way];
    side.steps[side.size++] = {v, how == passed ? from | is_past : from};
  }

  /// Takes one step. Returns whether the sides have met.
  template <unsigned way>
  bool advance() {
    constexpr unsigned own = entered << way;
    constexpr unsigned other = entered << (1 - way);
    Side& side = sides_[way];
    const auto at = static_cast<NodeId>(side.next++);
    const NodeId v = side.steps[at].node;
    if ((marks_[v] & carries) != 0) {
      const Carrier& here = carriers_[places_[v]];
      const bool has_passed = side.steps[at].from >= is_past;
      if ((marks_[v] & ((has_passed ? entered : passed) << (1 - way))) != 0)
        return meet(way, at, !has_passed);
      if (!has_passed) {
        if (here.room > 0) reach(way, v, passed, at);
        for (NodeId i = here.first[way]; i != none; i = flows_[i].next[way]) {
          if (flows_[i].amount > 0) reach(way, flows_[i].ends[way], passed, at);
        }
        return false;
      }
      if (here.flow > 0) reach(way, v, entered, at);
    }
    const auto ends = way == 1 ? tangle_.heads(v) : tangle_.tails(v);
    walk_.pace.spend(ends.size() / 4 + 1);
    Step* last = &side.steps[side.size];
    bool have_met = false;
    for (const NodeId w : ends) {  // with no branch that is hard to foresee
      const unsigned mark = marks_[w];
      *last = {w, at};
      last += (mark & own) == 0 ? 1 : 0;
      marks_[w] = static_cast<std::uint16_t>(mark | own);
      have_met = mark == other;
      if (have_met) break;
    }
    side.size = static_cast<std::size_t>(last - side.steps.data());
    return have_met && meet(way, static_cast<NodeId>(side.size - 1), false);
  }

  /// Lists the path, as the ends of nodes: 2v where the arcs come in, and 2v + 1 where they go out.
  bool meet(unsigned way, NodeId at, bool has_other_passed) {
    const NodeId v = sides_[way].steps[at].node;
    const Side& other = sides_[1 - way];
    std::array<NodeId, 2> lasts{};
    lasts[way] = at;
    NodeId& theirs = lasts[1 - way] = static_cast<NodeId>(other.size - 1);
    while (other.steps[theirs].node != v ||
           (other.steps[theirs].from >= is_past) != has_other_passed)
      --theirs;
    path_.clear();
    for (const unsigned side : {1U, 0U}) {
      for (NodeId i = lasts[side];; i = sides_[side].steps[i].from & ~is_past) {
        const auto [w, from] = sides_[side].steps[i];
        const bool is_one_step = (marks_[w] & carries) == 0;
        const NodeId end = 2 * w + ((from >= is_past) == (side == 1) ? 1 : 0);
        if (is_one_step && w != v) path_.push_back(end ^ 1);
        if (is_one_step || side == 1 || i != lasts[0]) path_.push_back(end);
        if (i == 0) break;
      }
      if (side == 1) std::ranges::reverse(path_);
    }
    return true;
  }

  double augment() {
    constexpr NodeId out = 1;
    for (const NodeId end : path_) carrier(end / 2);
    // What limits a step, if anything does.
    const auto limit = [&](NodeId from, NodeId to) -> double* {
      Carrier& here = carriers_[places_[from / 2]];
      if (from / 2 == to / 2) return to % 2 == out ? &here.room : &here.flow;
      if (from % 2 == out) return nullptr;
      NodeId i = here.first[1];
      while (flows_[i].ends[1] != to / 2 || flows_[i].amount <= 0) i = flows_[i].next[1];
      return &flows_[i].amount;
    };
    double amount = infinity;
    for (std::size_t i = 1; i < path_.size(); ++i) {
      if (const double* most = limit(path_[i - 1], path_[i])) amount = std::min(amount, *most);
    }
    for (std::size_t i = 1; i < path_.size() && amount < infinity; ++i) {
      Carrier& from = carriers_[places_[path_[i - 1] / 2]];
      Carrier& to = carriers_[places_[path_[i] / 2]];
      if (double* most = limit(path_[i - 1], path_[i])) {
        *most -= amount;
        if (&from == &to) (most == &to.room ? to.flow : to.room) += amount;
      } else {
        const auto place = static_cast<NodeId>(flows_.size());
        flows_.push_back({{to.node, from.node},
                          {std::exchange(from.first[0], place), std::exchange(to.first[1], place)},
                          amount});
      }
    }
    walk_.pace.spend(2 * path_.size());
    return amount;
  }

  const Tangle& tangle_;
  Walk& walk_;
  std::vector<std::uint16_t> marks_;
  Nodes places_;  // among the carriers
  std::vector<Witness> witnesses_;
  std::vector<std::size_t> held_until_;
  std::size_t turn_ = 0;
  std::array<Side, 2> sides_;
  std::vector<Carrier> carriers_;
  std::vector<Flow> flows_;
  Nodes path_;
};

}  // namespace unknit::detail
