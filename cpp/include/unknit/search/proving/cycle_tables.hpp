// Decycles a narrow graph exactly, by dynamic programming along an elimination order. Each edge
// starts as a part of its own. At a node's turn the parts that hold it are combined, and it leaves
// their boundary. The time is linear in the graph, and exponential in its width.
//
// Nodes are numbered backwards from the order, so a boundary's last is always the next to leave.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/search/proving/elimination.hpp"
#include "unknit/search/proving/forest_table.hpp"
#include "unknit/search/traces.hpp"

namespace unknit::detail {

class CycleTables {
 public:
  /// None if no narrow order is found in time, or the costs are too far apart.
  static std::optional<CycleTables> of(const Multigraph& graph, Pace& pace) {
    constexpr int tries_when_wide = 2;
    constexpr double widest_range = 0x1p42;  // leaves 128 bits room for 53, and for 2^32 terms
    double least = infinity;
    double most = 0;
    for (NodeId v = 0; v < graph.size(); ++v) {
      least = std::min(least, graph.cost(v));
      most = std::max(most, graph.is_kept(v) ? 0 : graph.cost(v));
    }
    if (most == 0 || most > least * widest_range) return {};
    Random random(0);
    Elimination best;
    // A state is about a unit of work, so the search for an order takes no longer than its use.
    const std::uint64_t began = pace.work();
    for (int i = 0; best.states > static_cast<double>(pace.work() - began); ++i) {
      if (!pace.going() || (i == tries_when_wide && best.order.empty())) break;
      Elimination found = Eliminator(graph, ForestState::most_places - 1, random, pace).eliminate();
      if (found.states < best.states) best = std::move(found);
    }
    if (best.order.empty()) return {};
    return CycleTables(graph, best.order, std::ilogb(least) - 52);
  }

  bool is_done() const { return waiting_.empty(); }
  bool is_too_large() const { return table_.size() > most_entries || traces_.size() > most_traces; }

  /// It can be left and taken up again.
  void search(Pace& pace) {
    while (!is_done() && !is_too_large() && pace.still_going()) {
      if (next_ < second_.entries.size()) {
        combine_next(pace);
      } else if (checked_ < table_.size()) {
        check_next(pace);
      } else {
        next_pair(pace);
      }
    }
  }

  /// By origin, once it is done.
  Nodes best() const { return picked<NodeId>(origins_, traces_.members(roots_)); }

 private:
  static constexpr std::size_t most_entries = 1 << 21;  // together, about half a gigabyte
  static constexpr std::size_t most_traces = 1 << 23;
  static constexpr std::size_t fixed_work = 40;  // of combining two parts, however small
  static constexpr WideCost unaffordable{std::uint64_t{1} << 63, 0};

  struct Entry {
    ForestState state;
    WideCost cost = {};
    NodeId trace = no_node;
  };
  struct Part {
    Nodes boundary;  // sorted
    std::vector<Entry> entries;
  };

  /// Every cost is a multiple of 2 to the power `unit`.
  CycleTables(const Multigraph& graph, const Nodes& order, int unit) : waiting_(order.size()) {
    Nodes numbers(order.size());
    for (NodeId i = 0; i < order.size(); ++i) {
      const NodeId v = order[order.size() - 1 - i];
      numbers[v] = i;
      origins_.push_back(graph.origin(v));
      costs_.push_back(graph.is_kept(v) ? unaffordable : widened(std::ldexp(graph.cost(v), -unit)));
    }
    for (const NodeId v : order) {
      for (const auto arc : graph.arcs(v)) {
        const NodeId w = arc.node();
        if (numbers[w] > numbers[v]) continue;
        Part& edge = waiting_[numbers[v]].emplace_back(Part{{numbers[w], numbers[v]}, {}});
        for (const std::uint64_t bits : {0x00U, 0x01U, 0x20U, 0x11U}) {
          const ForestState state(bits);
          const bool loses_kept = (state.label(0) == 0 && graph.is_kept(w)) ||
                                  (state.label(1) == 0 && graph.is_kept(v));
          if (!loses_kept && (bits != 0x11 || !arc.is_double())) edge.entries.push_back({state});
        }
      }
    }
  }

  static WideCost widened(double whole) {
    const double high = std::floor(whole * 0x1p-64);
    return {static_cast<std::uint64_t>(high), static_cast<std::uint64_t>(whole - high * 0x1p64)};
  }

  /// Files the part that is finished, and takes the two smallest that hold the next node.
  void next_pair(Pace& pace) {
    if (!made_.entries.empty()) {
      if (is_leaving_) waiting_.pop_back();
      if (made_.boundary.empty()) roots_.push_back(made_.entries[0].trace);
      if (!made_.boundary.empty()) waiting_[made_.boundary.back()].push_back(std::move(made_));
    }
    made_ = first_ = second_ = {};
    table_ = {};
    next_ = checked_ = 0;
    if (is_done()) return;
    std::vector<Part>& parts = waiting_.back();
    pace.spend(fixed_work + parts.size());
    for (Part* part : {&second_, &first_}) {
      const auto size = [](const Part& other) { return other.entries.size(); };
      if (parts.empty()) parts.push_back({{}, {Entry()}});
      std::iter_swap(std::ranges::min_element(parts, {}, size), parts.end() - 1);
      *part = std::move(parts.back());
      parts.pop_back();
    }
    is_leaving_ = parts.empty();
    Nodes& boundary = made_.boundary;
    std::ranges::set_union(first_.boundary, second_.boundary, std::back_inserter(boundary));
    shared_ = align(first_, pace) & align(second_, pace);
    std::ranges::stable_sort(first_.entries, {}, [&](const Entry& entry) { return key(entry); });
    if (is_leaving_) boundary.pop_back();
    prices_.clear();
    for (const NodeId v : boundary) prices_.push_back(costs_[v]);
  }

  /// Moves a part's states to their places on the new boundary, and returns those.
  std::uint64_t align(Part& part, Pace& pace) const {
    Nodes places;
    std::uint64_t set = 0;
    for (const NodeId v : part.boundary) {
      const auto place = std::ranges::lower_bound(made_.boundary, v) - made_.boundary.begin();
      set |= ForestState::only(places.emplace_back(static_cast<NodeId>(place)));
    }
    for (Entry& entry : part.entries) entry.state = entry.state.moved(places);
    pace.spend(places.size() * part.entries.size() / 2);
    return set;
  }

  std::size_t look_up_work() const {
    constexpr std::size_t cached = 1 << 15;  // entries: beyond them a look-up waits on memory
    return table_.size() > cached ? 4 : 1;
  }

  std::uint64_t key(const Entry& entry) const { return entry.state.kept() & shared_; }

  void combine_next(Pace& pace) {
    const Entry& two = second_.entries[next_++];
    const auto last = static_cast<NodeId>(made_.boundary.size());
    const auto agreeing = std::ranges::equal_range(first_.entries, key(two), {},
                                                   [&](const Entry& entry) { return key(entry); });
    pace.spend(4 + agreeing.size() * look_up_work());
    for (const Entry& one : agreeing) {
      ForestEntry both{one.state.with(two.state.kept() & ~shared_), one.cost + two.cost, one.trace,
                       two.trace};
      if (!both.state.join(two.state)) continue;
      if (is_leaving_ && both.state.label(last) == 0) {
        both.removed = static_cast<NodeId>(waiting_.size() - 1);
        both.cost = both.cost + costs_[both.removed];
      }
      if (is_leaving_) both.state = both.state.without(last);
      table_.offer(both);
    }
  }

  void check_next(Pace& pace) {
    const ForestEntry& entry = table_.entries()[checked_++];
    pace.spend((1 + prices_.size() / 2) * look_up_work());
    if (!table_.is_needed(entry, prices_)) return;
    const NodeId trace = traces_.add(entry.removed, entry.left, entry.right);
    made_.entries.push_back({entry.state, entry.cost, trace});
  }

  Nodes origins_;
  std::vector<WideCost> costs_;
  std::vector<std::vector<Part>> waiting_;  // by the last node of their boundary
  Traces traces_;
  Nodes roots_;  // the traces of the parts that have no boundary left

  // The two parts that are being combined, and what they make.
  Part first_;
  Part second_;
  Part made_;
  ForestTable table_;
  std::vector<WideCost> prices_;  // of the new boundary
  std::uint64_t shared_ = 0;      // places
  bool is_leaving_ = false;       // they are the last two that hold their node
  std::size_t next_ = 0;          // of the second's entries
  std::size_t checked_ = 0;       // of the table's
};

}  // namespace unknit::detail
