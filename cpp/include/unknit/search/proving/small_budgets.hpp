// Proves a small budget by trying every set that could be best. One pricing of all nodes chooses
// the last of a set, so a budget of b takes C(N, b - 1) of them, and fewer where most nodes can
// only gain what they would alone.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/objectives/objective.hpp"
#include "unknit/search/answer.hpp"
#include "unknit/search/reducing/edge_reduction.hpp"
#include "unknit/search/scheduling/effort.hpp"
#include "unknit/support/heap.hpp"

namespace unknit::detail {

/// The most elements that the budget pays for, if those are few.
inline std::optional<NodeId> few_within(const Task& task, double budget) {
  constexpr NodeId few = 12;
  MinQueue<double> cheapest;  // negated
  for (NodeId v = 0; v < task.num_choices() && (v <= few || !task.costs.are_unit()); ++v) {
    cheapest.push(-task.costs(v));
    if (cheapest.size() > few + 1) cheapest.pop();
  }
  std::vector<double> costs;
  for (; !cheapest.empty(); cheapest.pop()) costs.insert(costs.begin(), -cheapest.top());
  NodeId count = 0;
  for (Spent spent; count < costs.size() && (spent += costs[count]).is_within(budget);) ++count;
  return count <= few ? std::optional(count) : std::nullopt;
}

class EverySet {
 public:
  /// The task removes nodes, at most `depth` of them, and the objective prices all at once.
  EverySet(const Task& task, const Objective& objective, double budget, NodeId depth)
      : task_(task), objective_(objective), budget_(budget), depth_(depth) {}

  /// The set that gains most, if that is more than `to_beat`, and otherwise an empty one. Nothing,
  /// if finding it would take more than `work`.
  std::optional<Nodes> best(double to_beat, double work) const {
    // The first branching says little of the later ones. Each branch's work depends on the input
    // alone, so whether they pass this does too.
    Allowance allowance{2 * work / pass_work(task_.graph)};
    Walker root(*this, to_beat);
    const Nodes firsts = root.branches(0);
    double sets = 1;
    for (NodeId i = 1; i < depth_; ++i)
      sets *= std::max(static_cast<double>(firsts.size()) + 1 - i, 1.0) / i;
    if (sets * pass_work(task_.graph) > work) return {};
    std::vector<std::pair<double, Nodes>> found(firsts.size());
    PerWorker<Walker> walkers(task_.run);
    task_.run.parallel(firsts.size(), [&](std::size_t i, unsigned worker) {
      Walker& walker = walkers.get(worker, *this, to_beat);
      walker.best = root.best;
      walker.is_tried.assign(walker.is_tried.size(), false);
      for (const NodeId v : std::span(firsts).first(i)) walker.is_tried[v] = true;
      walker.try_with(firsts[i], 0, static_cast<double>(firsts.size()), allowance);
      found[i] = walker.best;
    });
    if (allowance.is_spent()) return {};
    for (auto& other : found) root.best = other.first > root.best.first ? other : root.best;
    return root.best.second;
  }

 private:
  struct Allowance {
    double sets;
    std::atomic<std::uint64_t> tried = 0;
    std::atomic<bool> is_hopeless = false;

    bool is_spent() const { return is_hopeless || static_cast<double>(tried) > sets; }
  };

  struct Walker {
    Walker(const EverySet& search, double to_beat)
        : all(search), prices(all.objective_.pricing(all.task_, {})), best(to_beat, {}) {}

    /// Tries each node as the last, and returns those of which a better set must have one.
    Nodes branches(double gain) {
      const Task& task = all.task_;
      const std::vector<double>& scores = prices->scores(infinity);
      const Spent spent = task.costs.spent(chosen);
      const auto is_open = [&](NodeId v) {
        return !is_tried[v] && (spent + task.costs(v)).is_within(all.budget_);
      };
      for (NodeId v = 0; v < scores.size(); ++v) {
        if (gain + scores[v] <= best.first || !is_open(v)) continue;
        best = {gain + scores[v], chosen};
        best.second.push_back(v);
      }
      const auto left = static_cast<NodeId>(all.depth_ - chosen.size());
      if (left < 2) return {};
      const std::vector<bool> accomplices = prices->accomplices(task.graph.num_nodes(), left);
      Nodes nodes = all_nodes(task.graph);
      std::erase_if(nodes, [&](NodeId v) {
        return !is_open(v) || (!accomplices[v] && gain + left * scores[v] <= best.first);
      });
      return nodes;
    }

    /// `sets` is the number of such sets, if all branchings are like those on the way here.
    // NOLINTNEXTLINE(*-no-recursion): as deep as the budget
    void try_with(NodeId v, double gain, double sets, Allowance& allowance) {
      if (sets > 2 * allowance.sets) allowance.is_hopeless = true;
      ++allowance.tried;
      if (allowance.is_spent()) return;
      gain += prices->price(v);
      prices->remove(chosen.emplace_back(v));
      is_tried[v] = true;
      const Nodes nodes = branches(gain);
      sets *= static_cast<double>(nodes.size()) / static_cast<double>(chosen.size() + 1);
      for (const NodeId w : nodes) try_with(w, gain, sets, allowance);
      for (const NodeId w : nodes) is_tried[w] = false;
      prices->restore(v);
      chosen.pop_back();
    }

    const EverySet& all;
    std::unique_ptr<Pricing> prices;
    std::pair<double, Nodes> best;
    Nodes chosen = {};
    std::vector<bool> is_tried = std::vector<bool>(all.task_.graph.num_nodes());
  };

  const Task& task_;
  const Objective& objective_;
  double budget_;
  NodeId depth_;
};

/// Scans first the node that is most tied to those scanned (Nagamochi and Ibaraki, 1992), and calls
/// `visit(edge, tie)` on each edge. No cut between its ends costs less than `tie`.
template <class Cost, class Visit>
void scan_most_tied(const Links& links, Cost cost, Run& run, Visit visit) {
  const Graph& graph = links.graph();
  NodeHeap<std::pair<double, NodeId>> waiting(graph.num_nodes());
  for (NodeId v = 0; v < graph.num_nodes(); ++v) waiting.set(v, {0, v});
  while (!waiting.empty()) {
    run.check();
    const NodeId u = waiting.top();
    waiting.erase(u);
    const NodeId* edge = links.around(u).data();
    for (const NodeId v : graph.neighbors(u)) {
      const NodeId e = *edge++;
      if (!waiting.contains(v)) continue;
      waiting.set(v, {waiting.key(v).first + cost(e), v});
      visit(e, waiting.key(v).first);
    }
  }
}

/// The same components are left by any `count` nodes, with at most `count + 1` edges a node.
inline Instance thinned(const Task& task, NodeId count) {
  const Links links(task.graph, task.run);
  Nodes needless;
  scan_most_tied(
      links, [](NodeId /*edge*/) { return 1.0; }, task.run,
      [&](NodeId e, double tie) {
        if (tie > count + 1) needless.push_back(e);
      });
  return {links.without(needless, task.run).graph(),
          task.costs,
          {task.weights.values.begin(), task.weights.values.end()},
          {task.weights.selves.begin(), task.weights.selves.end()}};
}

/// Contracts the edges that no cut within the budget has.
inline Reduction without_safe_edges(const Task& task, double budget) {
  std::vector<double> costs(task.links->size());
  scan_most_tied(*task.links, std::cref(task.costs), task.run, [&](NodeId e, double tie) {
    costs[e] = tie > budget * (1 + 1e-9) ? infinity : task.costs(e);
  });
  const Costs held(std::move(costs));
  return contracted({task.graph, task.run, 0, held, task.weights, nullptr, false, task.links}, 0);
}

/// The set within the budget that leaves the fewest pairs, unless that takes too long to find.
inline std::optional<Nodes> fewest_pairs_of_all(const Task& task, const Objective& pairs,
                                                double budget, const Answer& known,
                                                double most_work) {
  constexpr double for_three = 7.5e8;  // seconds, for the budgets that people list one by one
  constexpr double for_more = 3e7;
  const auto depth = few_within(task, budget);
  if (!depth || pairs_in(task.total_weight()) >= 0x1p53) return {};
  const double work =
      std::min({*depth <= 3 ? for_three : for_more, most_work, work_in_time(task) / 2});
  if (100 * pass_work(task.graph) > work && *depth > 1) return {};
  const double to_beat = pairs.damage(task, {}) - known.value;
  std::vector<Reduction> steps;
  const auto last = [&] { return steps.empty() ? task : steps.back().task(task.run, 0); };
  if (task.links == nullptr) steps.push_back(folded(task));
  for (NodeId before = max_nodes; task.links != nullptr && last().num_choices() < 0.95 * before;) {
    before = last().num_choices();
    steps.push_back(without_safe_edges(last(), budget));
  }
  const Instance instance = task.links != nullptr ? subdivided(last()) : thinned(last(), *depth);
  auto nodes = EverySet(instance.task(task.run, 0), pairs, budget, *depth).best(to_beat, work);
  if (nodes && nodes->empty()) return known.nodes;
  for (std::size_t i = steps.size(); nodes && i-- > 0;) nodes = steps[i].outward(*nodes);
  return nodes && task.costs.spent(*nodes).is_within(budget) ? nodes : std::nullopt;
}

}  // namespace unknit::detail
