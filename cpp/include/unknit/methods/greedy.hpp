// The greedy method for critical nodes (Ventresca and Aleman, 2015): remove the node that parts the
// most pairs for its cost. Each component waits in a queue under its best node, so a removal
// rescans only the component that it was in, and in a giant one only its own surroundings.
#pragma once

#include <algorithm>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <queue>
#include <span>

#include "unknit/graph/subgraph.hpp"
#include "unknit/measures/cut_tracker.hpp"
#include "unknit/methods/draw_greedy.hpp"
#include "unknit/methods/losses.hpp"
#include "unknit/steps/order_by.hpp"

namespace unknit {
namespace detail {

class CutQueue {
 public:
  struct Entry {
    double score;
    NodeId tie;
    NodeId inverse;  // of the node's index, so that the lowest wins
    std::uint64_t gain;
    std::uint64_t number;  // superseded once the node has another
    NodeId node() const { return ~inverse; }
    auto operator<=>(const Entry&) const = default;
  };

  CutQueue(const Task& task, std::span<const NodeId> removed, double budget, bool ties_by_degree)
      : task_(task),
        budget_(budget),
        spent_(task.costs.spent(removed)),
        ties_by_degree_(ties_by_degree),
        scanner_(task.graph, task.weights) {
    for (const NodeId v : removed) scanner_.remove(v);
    for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
      if (scanner_.number(v) == 0) file(v);
    }
  }

  /// About how many edges it has looked at.
  double work() const {
    const double mean_degree =
        2.0 * static_cast<double>(task_.graph.num_edges()) / task_.graph.num_nodes();
    return filed_ + scanned_ * mean_degree;
  }

  /// The best node that the rest of the budget allows, if any parts a pair.
  std::optional<Entry> best() {
    while (!queue_.empty()) {
      const Entry entry = queue_.top();
      const bool current = scanner_.number(entry.node()) == entry.number;
      if (current && can_afford(entry.node())) return entry;
      queue_.pop();
      if (current) file(entry.node());
    }
    return {};
  }

  void remove(NodeId v) {
    spent_ += task_.costs(v);
    scanner_.remove(v);
    const bool is_filed = is_tracked(v) && remove_tracked(v);
    const std::uint64_t first = scanner_.next_number();
    for (const NodeId w : task_.graph.neighbors(v)) {
      if (scanner_.number(w) >= first || is_tracked(w)) continue;
      const auto component = file(w);
      if (!is_filed) consider_tracking(component);
    }
  }

  /// A promise that only `best` will be removed from now on, and nothing restored.
  void allow_tracking() { scans_to_wait_ = patience_; }

  /// Returns the pairs that it joins.
  std::uint64_t restore(NodeId v) {
    spent_ -= task_.costs(v);
    scanner_.restore(v);
    return scanner_.gain(file(v).back());
  }

 private:
  bool can_afford(NodeId v) const { return (spent_ + task_.costs(v)).is_within(budget_); }

  std::span<const CutScanner::Cut> file(NodeId root) {
    const auto cuts = scanner_.scan(root, task_.run);
    scanned_ += static_cast<double>(cuts.size());
    file(cuts, scanner_.size());
    return cuts;
  }

  void file(std::span<const CutScanner::Cut> cuts, Weight size) {
    filed_ += static_cast<double>(cuts.size());
    Entry top{};
    for (const auto& cut : cuts) {
      const std::uint64_t gain = scanner_.gain(cut, size);
      const double score = task_.costs.per_cost(static_cast<double>(gain), cut.node);
      if (score < top.score || !can_afford(cut.node)) continue;
      const Entry entry{score, ties_by_degree_ ? cut.degree : 0, ~cut.node, gain,
                        scanner_.number(cut.node)};
      if (entry > top) top = entry;
    }
    if (top.gain > 0) queue_.push(top);
  }

  bool is_tracked(NodeId v) const { return tracker_ && tracker_->contains(v); }

  /// Returns whether the tracker still holds the rest of the component.
  bool remove_tracked(NodeId v) {
    constexpr std::size_t repaying = 8;  // removals, for the few scans that tracking takes to start
    tracker_->remove(v);
    file(tracker_->cuts(), tracker_->size());
    if (++tracked_ == repaying) scans_to_wait_ = patience_ = 1;
    return !tracker_->cuts().empty();
  }

  /// Each start that does not repay itself doubles the wait for the next.
  void consider_tracking(std::span<const CutScanner::Cut> component) {
    constexpr std::size_t large = 1000;  // nodes; smaller components are scanned as quickly
    const std::size_t held = tracker_ ? tracker_->cuts().size() : 0;
    if (component.size() < std::max(large, 2 * held) || --scans_to_wait_ > 0) return;
    if (!tracker_) tracker_ = std::make_unique<CutTracker>(task_.graph, task_.weights, task_.run);
    tracker_->follow(component);
    tracked_ = 0;
    scans_to_wait_ = patience_ *= 2;
  }

  const Task& task_;
  double budget_;
  Spent spent_;
  double scanned_ = 0;  // nodes whose rows were read
  double filed_ = 0;    // those, and the ones that the tracker had at hand
  bool ties_by_degree_;
  CutScanner scanner_;
  std::priority_queue<Entry> queue_;
  std::unique_ptr<CutTracker> tracker_;
  std::size_t tracked_ = 0;  // removals since it last started
  std::size_t patience_ = 4;
  std::size_t scans_to_wait_ = std::numeric_limits<std::size_t>::max();
};

/// Spends what is left of the budget on the highest degrees for their cost: for when time is up.
inline void spend_on_hubs(const Task& task, Nodes& nodes, double budget) {
  const Spent spent = task.costs.spent(nodes);
  Nodes rest = other_nodes(task.graph, nodes);
  std::erase_if(rest, [&](NodeId v) {
    return (task.graph.degree(v) == 0 && task.weights.inner_pairs(v) == 0) ||
           !(spent + task.costs(v)).is_within(budget);
  });
  std::vector<double> scores;
  for (const NodeId v : rest) scores.push_back(task.costs.per_cost(task.graph.degree(v), v));
  const auto most =
      task.costs.are_unit() ? static_cast<std::size_t>(budget - spent.value()) : rest.size();
  Nodes hubs = highest_first(scores, most, task.seed, task.run);
  for (NodeId& i : hubs) i = rest[i];
  hubs = within_budget(task.costs, std::move(hubs), budget, spent);
  nodes.insert(nodes.end(), hubs.begin(), hubs.end());
}

/// Extends `nodes` for as long as the budget lasts, and by hubs once the time is up or `gives_up`.
inline Nodes remove_greedily(
    const Task& task, Nodes nodes, double budget, bool ties_by_degree = true,
    const std::function<bool(double work, double share_spent)>& gives_up = {}) {
  CutQueue queue(task, nodes, budget, ties_by_degree);
  queue.allow_tracking();
  double spent = task.costs.total(nodes);
  while (!(task.costs.are_unit() && spent >= budget)) {
    const auto best = queue.best();
    if (!best && !task.run.stopping()) break;
    if (!best || task.run.stopping() ||
        (gives_up && gives_up(queue.work(), spent / std::max(budget, 1e-200)))) {
      spend_on_hubs(task, nodes, budget);
      break;
    }
    nodes.push_back(best->node());
    spent += task.costs(best->node());
    task.run.try_in_time([&] { queue.remove(best->node()); });
    task.run.advance(static_cast<std::uint64_t>(1000 * spent / std::max(budget, 1e-200)), 1000);
  }
  return nodes;
}

/// Swaps each node for the best one to take its place, until no swap helps or the work is done.
inline void swap_until_stable(const Task& task, Nodes& nodes, double budget,
                              double most_work = infinity) {
  if (task.run.out_of_time()) return;
  CutQueue queue(task, nodes, budget, true);
  for (std::size_t i = 0, calm = 0; calm < nodes.size() && !task.run.out_of_time(); ++calm, ++i) {
    if (queue.work() > most_work) return;
    NodeId& v = nodes[i % nodes.size()];
    const std::uint64_t joined = queue.restore(v);
    if (const auto best = queue.best(); best && best->gain > joined) {
      v = best->node();
      calm = 0;
    }
    queue.remove(v);
  }
}

}  // namespace detail

struct Greedy {
  bool tie_break = true;  ///< Ties go to the higher degree. The paper's plain rule takes the first.
  operator Method() const {
    return Method({.name = "greedy",
                   .takes_costs = true,
                   .is_nested = true,
                   .takes_weights = true,
                   .follows_arcs = true,
                   .critical =
                       [*this](const detail::Task& task, double budget) {
                         return detail::remove_greedily(task, {}, budget, tie_break);
                       },
                   .cut_off = detail::cut_off_greedily,
                   .immunise = detail::immunise_greedily});
  }
};

}  // namespace unknit
