// Grows the region that is lost, each time by the node that adds least to its cut. On its way it
// passes through the bottlenecks around where it began.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <tuple>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/methods/losses.hpp"
#include "unknit/search/flowing/cut_network.hpp"
#include "unknit/support/heap.hpp"

namespace unknit::detail {

class Growth {
 public:
  /// From what these removals leave. A unit of gain is worth `rate` in cost.
  Growth(const Task& task, const Nodes& removed, double rate)
      : task_(task), supply_(*task.supply), removed_(removed), rate_(rate) {
    with_feeding(task, removed, [&](auto& feeding) {
      for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
        states_.push_back(!feeding.contains(v)                                    ? out
                          : feeding.load(feeding.component(v)).lack().value() > 0 ? lost
                                                                                  : lit);
      }
    });
    changes_.resize(states_.size());
    is_priced_.resize(states_.size());
  }

  /// What each number of steps has added, from 0, until the cost added passes `most`.
  const std::vector<Worth>& grow(std::span<const NodeId> seeds, double most, Pace& pace) {
    undo_to(0);
    for (const NodeId v : std::exchange(priced_, {})) is_priced_[v] = false;
    waiting_ = {};
    sums_.assign(1, {});
    ends_.assign(1, 0);
    for (const NodeId v : seeds) file(v);
    while (!waiting_.empty() && pace.still_going()) {
      const auto [key, turn, v] = waiting_.top();
      waiting_.pop();
      if (states_[v] == lost || key != key_of(v)) continue;
      const Worth sum{sums_.back().gain + changes_[v].gain, sums_.back().cost + changes_[v].cost};
      if (sum.cost > most) break;
      sums_.push_back(sum);
      lose(v);
      ends_.push_back(history_.size());
      pace.spend(std::exchange(work_, 0));
    }
    pace.spend(std::exchange(work_, 0) + 10);
    return sums_;
  }

  /// All that is removed after so many steps of the last growth. Ask for more steps first.
  Nodes cut_after(std::size_t steps) {
    undo_to(ends_[steps]);
    Nodes cut = removed_;
    for (const auto& [v, state] : history_) {
      for (const NodeId i : task_.links != nullptr ? task_.links->around(v) : std::span(&v, 1)) {
        if (is_cut(i)) cut.push_back(i);
      }
    }
    std::erase_if(cut, [&](NodeId i) { return !is_cut(i); });
    return distinct(std::move(cut));
  }

 private:
  enum State : std::uint8_t { lit, out, lost };

  bool is_cut(NodeId i) const {
    if (task_.links == nullptr) return states_[i] == out;
    const auto [u, v] = (*task_.links)[i];
    return states_[u] != states_[v] && (states_[u] == lit || !task_.graph.directed());
  }

  /// Beyond any budget, and yet it can be subtracted.
  double cost(NodeId i) const { return i != no_node ? std::min(task_.costs(i), dearest_) : 0; }
  double key_of(NodeId v) const { return changes_[v].cost - rate_ * changes_[v].gain; }

  /// What losing v would add.
  Worth change(NodeId v) {
    Worth sum{(states_[v] == lit ? supply_.weights[v] : 0) - supply_.capacities[v],
              states_[v] == out ? -cost(v) : 0};
    const Links* const links = task_.links;
    for_entries(task_.graph, v, links != nullptr ? both_ways : way_in, [&](EdgeId at, NodeId w) {
      if (links != nullptr) {
        sum.cost += states_[w] == lit ? cost(links->into(at)) : -cost(links->of_arc(at));
      } else if (states_[w] == lit) {
        sum = {sum.gain + supply_.weights[w], sum.cost + cost(w)};
      }
    });
    work_ += 2 * std::size_t{task_.graph.degree(v)};
    return sum;
  }

  /// `less` is how its change has fallen, if that is known already.
  void file(NodeId v, Worth less = {}) {
    if (states_[v] == lost || supply_.is_source(v)) return;
    changes_[v] = is_priced_[v] ? Worth{changes_[v].gain - less.gain, changes_[v].cost - less.cost}
                                : change(priced_.emplace_back(v));
    is_priced_[v] = true;
    waiting_.emplace(key_of(v), ++turn_, v);
    work_ += 12;
  }

  void set(NodeId v, State state) { history_.emplace_back(v, std::exchange(states_[v], state)); }

  void lose(NodeId v) {
    const Links* const links = task_.links;
    if (links == nullptr && states_[v] == lit) put_out(v);
    set(v, lost);
    for_entries(task_.graph, v, links != nullptr ? both_ways : way_in, [&](EdgeId at, NodeId w) {
      if (states_[w] != lit) return;
      links != nullptr ? file(w, {0, cost(links->of_arc(at)) + cost(links->into(at))}) : put_out(w);
    });
  }

  void put_out(NodeId v) {
    const Worth own{supply_.weights[v], cost(v)};
    set(v, out);
    for_neighbors(task_.graph, v, way_out, [&](NodeId w) {
      if (is_priced_[w] || task_.graph.directed()) file(w, own);
    });
    file(v, own);
  }

  void undo_to(std::size_t size) {
    for (; history_.size() > size; history_.pop_back())
      states_[history_.back().first] = history_.back().second;
  }

  const Task& task_;
  const Supply& supply_;
  Nodes removed_;
  double rate_;
  double dearest_ = 2 * task_.costs.total(removable(task_)) + 1;
  std::vector<State> states_;
  Buffer<Worth> changes_;
  std::vector<bool> is_priced_;
  Nodes priced_;
  MinQueue<std::tuple<double, std::uint64_t, NodeId>> waiting_;  // among equals, the first come
  std::uint64_t turn_ = 0;
  std::size_t work_ = 0;
  std::vector<std::pair<NodeId, State>> history_;  // nodes, and their states before
  std::vector<std::size_t> ends_;                  // of the history, after each step
  std::vector<Worth> sums_;
};

}  // namespace unknit::detail
