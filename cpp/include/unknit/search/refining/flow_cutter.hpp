// Minimum node cuts between a source and a sink, in the order of rising cost and balance (after
// FlowCutter: Hamann and Strasser, 2018).
//
// Each node is two states, an entry and an exit, joined by its cost as a capacity. Once the flow is
// at its maximum, what the lighter terminal reaches is one side of a minimum cut. That side becomes
// terminal and pierces the cut: it takes in a node of it, if possible one that opens no new path.
// The flow then grows to its maximum again. All is symmetric in the two terminals, 0 and 1: the
// entry of v as seen from one is its exit as seen from the other.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "unknit/methods/method.hpp"
#include "unknit/support/heap.hpp"

namespace unknit::detail {

class FlowCutter {
 public:
  struct Cut {
    double cost;  // from rounded capacities
    Weight inside;
    Weight outside;
    unsigned terminal;
    std::size_t states;  // how many of that terminal's lie inside
  };

  /// `positions` rise from the source to the sink, and guide the piercing. `unit` is a typical
  /// cost.
  FlowCutter(const Task& task, std::span<const std::int32_t> positions, NodeId source, NodeId sink,
             double unit)
      : task_(task),
        graph_(task.graph),
        positions_(positions),
        step_(unit / resolution),
        capacities_(graph_.num_nodes()),
        through_(graph_.num_nodes(), 0),
        parents_(2 * std::size_t{graph_.num_nodes()}, no_node) {
    for (NodeId v = 0; v < graph_.num_nodes(); ++v) {
      capacities_[v] =
          static_cast<Flow>(std::min<double>(std::round(task.costs(v) / step_), unlimited));
      total_ += task.weights(v);
    }
    for (const unsigned t : {0U, 1U}) {
      Side& side = sides_[t];
      const NodeId v = t == 0 ? source : sink;
      side.places.assign(parents_.size(), no_node);
      side.inflows.assign(graph_.targets().size(), 0);
      reach(t, entry(t, v));
      reach(t, exit(t, v));
      side.seeds = side.order.size();
      for (const NodeId w : graph_.neighbors(v)) reach(t, entry(t, w));
      fix(t);
    }
    is_open_ = !std::ranges::binary_search(graph_.neighbors(source), sink);
  }

  /// The next cut, unless it costs more than `most`.
  std::optional<Cut> next(double most) {
    most_ = static_cast<std::int64_t>(std::min<double>(most / step_ + 0.5, unlimited - 1));
    if (!is_open_ || !(std::exchange(has_begun_, true) ? pierce(last_) : begin())) return {};
    last_ = sides_[0].reached.exits <= sides_[1].reached.exits ? 0 : 1;
    take_in(last_);
    const Side& side = sides_[last_];
    return Cut{static_cast<double>(flow_) * step_, side.reached.exits,
               total_ - side.reached.entries, last_, side.order.size()};
  }

  Nodes nodes(const Cut& cut) const {
    const Side& side = sides_[cut.terminal];
    Nodes result;
    for (const State state : std::span(side.order).first(cut.states)) {
      if (side.places[state ^ 1] >= cut.states) result.push_back(state / 2);
    }
    return result;
  }

  std::size_t work() const { return work_; }

 private:
  using State = NodeId;
  using Flow = std::int32_t;
  static constexpr double resolution = 64;  // steps of capacity in a typical cost
  static constexpr Flow unlimited = 1 << 30;

  struct Load {
    Weight entries = 0;
    Weight exits = 0;
  };
  struct Side {
    Nodes order;  // the terminal states, then those that they reach, nearest first
    Nodes places;
    std::size_t seeds = 0;  // the terminal states before this have no way out
    std::size_t fixed = 0;  // the number of terminal states
    Load reached;
    Load terminal;
    std::vector<Flow> inflows;  // for each arc of v, what enters v by it, seen from this terminal
    MinQueue<std::pair<std::int32_t, NodeId>> cut;
    Nodes opening;  // nodes of the cut that would open a path
  };

  static State entry(unsigned t, NodeId v) { return 2 * v + t; }
  static State exit(unsigned t, NodeId v) { return 2 * v + 1 - t; }
  bool reaches(unsigned t, State state) const { return sides_[t].places[state] != no_node; }
  bool is_terminal(unsigned t, State state) const {
    return sides_[t].places[state] < sides_[t].fixed;
  }

  /// Calls `visit` on each state that flow from terminal t could go to next.
  template <class Visit>
  void for_each_step(unsigned t, State state, Visit visit) {
    const NodeId v = state / 2;
    const auto row = graph_.neighbors(v);
    work_ += 2;
    if (state == exit(t, v)) {
      if (through_[v] > 0) visit(entry(t, v));
      for (const NodeId w : row) visit(entry(t, w));
      work_ += row.size();
      return;
    }
    if (through_[v] < capacities_[v]) visit(exit(t, v));
    if (through_[v] == 0) return;
    const Flow* inflow = sides_[t].inflows.data() + graph_.offsets()[v];
    for (const NodeId w : row) {
      if (*inflow++ > 0) visit(exit(t, w));
    }
  }

  void reach(unsigned t, State state) {
    Side& side = sides_[t];
    if (side.places[state] != no_node) return;
    side.places[state] = static_cast<NodeId>(side.order.size());
    side.order.push_back(state);
    (state % 2 == t ? side.reached.entries : side.reached.exits) += task_.weights(state / 2);
  }

  void fix(unsigned t) {
    sides_[t].fixed = sides_[t].order.size();
    sides_[t].terminal = sides_[t].reached;
  }

  /// Finds afresh what terminal t reaches.
  void search(unsigned t) {
    Side& side = sides_[t];
    for (const State state : std::span(side.order).subspan(side.fixed))
      side.places[state] = no_node;
    side.order.resize(side.fixed);
    side.reached = side.terminal;
    for (std::size_t at = side.seeds; at < side.order.size(); ++at) {
      task_.run.check();
      if (is_terminal(1 - t, side.order[at])) continue;
      for_each_step(t, side.order[at], [&](State state) { reach(t, state); });
    }
  }

  void offer(unsigned t, NodeId v) {
    sides_[t].cut.emplace(t == 0 ? positions_[v] : -positions_[v], v);
  }

  /// Makes terminal all that t reaches.
  void take_in(unsigned t) {
    Side& side = sides_[t];
    for (const State state : std::span(side.order).subspan(side.seeds)) {
      if (!reaches(t, state ^ 1)) offer(t, state / 2);
    }
    fix(t);
    side.seeds = side.fixed;
  }

  bool begin() {
    search(1);
    return saturate(0);
  }

  bool can_pierce(unsigned t, NodeId v) {
    work_ += graph_.degree(v);
    return !reaches(t, exit(t, v)) && !is_terminal(1 - t, exit(t, v)) &&
           std::ranges::none_of(graph_.neighbors(v),
                                [&](NodeId w) { return is_terminal(1 - t, entry(t, w)); });
  }

  bool pierce(unsigned t) {
    constexpr double bulk = 0.25;  // of the flow still allowed: a search costs many paths
    Side& side = sides_[t];
    while (!side.cut.empty()) {
      const NodeId v = side.cut.top().second;
      side.cut.pop();
      if (!can_pierce(t, v)) continue;
      if (reaches(1 - t, exit(t, v))) {
        side.opening.push_back(v);
        continue;
      }
      reach(t, exit(t, v));
      fix(t);
      search(t);
      return flow_ <= most_;
    }
    const auto offer_again = [&](unsigned terminal) {
      for (const NodeId v : std::exchange(sides_[terminal].opening, {})) offer(terminal, v);
    };
    offer_again(0);
    offer_again(1);
    const double count =
        1 + bulk * static_cast<double>(std::min(most_ - flow_, flow_)) / resolution;
    for (; !side.cut.empty() && static_cast<double>(side.order.size() - side.seeds + 1) <= count;
         side.cut.pop()) {
      if (can_pierce(t, side.cut.top().second)) reach(t, exit(t, side.cut.top().second));
    }
    fix(t);
    return side.fixed > side.seeds && saturate(t);
  }

  /// Pushes flow from the seeds of t until no path is left. False if that is too much.
  bool saturate(unsigned t) {
    const auto seeds = std::span(sides_[t].order).subspan(sides_[t].seeds);
    while (std::ranges::any_of(seeds, [&](State seed) { return reaches(1 - t, seed); })) {
      for (const State seed : seeds) {
        while (flow_ <= most_ && reaches(1 - t, seed) && augment(t, seed)) {
        }
      }
      for (const State state : visited_) parents_[state] = no_node;
      visited_.clear();
      if (flow_ > most_) return is_open_ = false;
      search(1 - t);
    }
    search(t);
    return true;
  }

  /// A depth-first search that always tries the state nearest to the other terminal first. Its dead
  /// ends stay closed, so one round of it finds many paths, of any length, for the work of one.
  bool augment(unsigned t, State seed) {
    const Nodes& distances = sides_[1 - t].places;
    stack_.assign(1, {seed, seed});
    while (!stack_.empty()) {
      const auto [state, parent] = stack_.back();
      stack_.pop_back();
      if (parents_[state] != no_node) continue;
      task_.run.check();
      parents_[state] = parent;
      visited_.push_back(state);
      if (is_terminal(1 - t, state)) {
        push_along(t, seed, state);
        return true;
      }
      const std::size_t first = stack_.size();
      for_each_step(t, state, [&, from = state](State to) {
        if (distances[to] == no_node || parents_[to] != no_node || is_terminal(t, to)) return;
        stack_.emplace_back(to, from);
        if (stack_.size() > first + 1 && distances[to] > distances[stack_.end()[-2].first])
          std::swap(stack_.back(), stack_.end()[-2]);
      });
    }
    return false;
  }

  Flow& inflow(unsigned t, NodeId v, NodeId from) {
    const auto row = graph_.neighbors(v);
    const auto place = std::ranges::lower_bound(row, from) - row.begin();
    return sides_[t].inflows[graph_.offsets()[v] + static_cast<EdgeId>(place)];
  }

  void push_along(unsigned t, State seed, State end) {
    Flow amount = unlimited;
    for (State to = end; to != seed; to = parents_[to]) {
      const NodeId v = parents_[to] / 2;
      const bool is_entry = to % 2 == t;
      if (v == to / 2) {
        amount = std::min(amount, is_entry ? through_[v] : capacities_[v] - through_[v]);
      } else if (!is_entry) {
        amount = std::min(amount, inflow(t, v, to / 2));
      }
    }
    flow_ += amount;
    if (flow_ > most_) return;
    for (State to = end; to != seed; to = std::exchange(parents_[to], no_node)) {
      const NodeId v = parents_[to] / 2;
      const NodeId w = to / 2;
      const bool is_entry = to % 2 == t;
      work_ += 4;
      if (v == w) {
        through_[v] += is_entry ? -amount : amount;
      } else if (is_entry) {
        inflow(1 - t, v, w) = inflow(t, w, v) += amount;
      } else {
        inflow(1 - t, w, v) = inflow(t, v, w) -= amount;
      }
    }
    parents_[seed] = no_node;
  }

  const Task& task_;
  const Graph& graph_;
  std::span<const std::int32_t> positions_;
  double step_;  // the cost of one unit of capacity
  std::vector<Flow> capacities_;
  std::vector<Flow> through_;
  std::array<Side, 2> sides_;
  Nodes parents_;
  Nodes visited_;
  std::vector<std::pair<State, State>> stack_;
  Weight total_ = 0;
  std::int64_t flow_ = 0;
  std::int64_t most_ = 0;
  std::size_t work_ = 0;
  unsigned last_ = 0;
  bool has_begun_ = false;
  bool is_open_ = true;
};

}  // namespace unknit::detail
