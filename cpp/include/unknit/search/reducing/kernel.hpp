// What is left to decide of a decycling problem, once the exact reductions have run, its blocks
// have been set apart, and the small ones are solved.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/build.hpp"
#include "unknit/graph/subgraph.hpp"
#include "unknit/methods/corehd.hpp"
#include "unknit/search/proving/cycle_branching.hpp"
#include "unknit/support/radix_sort.hpp"

namespace unknit::detail {

/// Any answer to it, with `forced`, is an answer to the whole, and a best one is best there too.
struct Kernel {
  NodeId k = 2;                    // of the core that must be emptied in it
  std::vector<Multigraph> pieces;  // their costs are in steps
  Graph singles;                   // of all the pieces, one after the other
  Graph doubles;
  Costs costs;
  Nodes nodes;  // their numbers in the whole graph
  Nodes forced;
  Nodes bypassed;  // as the rules list them

  /// Turns a valid answer for the whole into one for the kernel.
  Nodes inward(const Task& whole, const Nodes& answer) const {
    std::vector<bool> removed(whole.graph.num_nodes());
    for (const NodeId v : answer) removed[v] = true;
    for (std::size_t at = 0; at < bypassed.size(); ++at) {
      const bool was_removed = removed[bypassed[at]];
      NodeId stays = no_node;
      while (bypassed[++at] != no_node) {
        const NodeId w = bypassed[at];
        if (!was_removed || removed[w]) continue;
        if (stays != no_node) removed[whole.costs(w) < whole.costs(stays) ? w : stays] = true;
        stays = w;
      }
    }
    Nodes result;
    for (NodeId v = 0; v < nodes.size(); ++v) {
      if (removed[nodes[v]]) result.push_back(v);
    }
    return completed(std::move(result), whole.run);
  }

  /// The rules add edges that a best answer respects, but another may not.
  Nodes completed(Nodes answer, Run& run) const {
    std::vector<bool> removed(nodes.size());
    for (const NodeId v : answer) removed[v] = true;
    for (const auto [u, v] : edges(doubles)) {
      const NodeId going =
          costs.per_cost(doubles.degree(u), u) > costs.per_cost(doubles.degree(v), v) ? u : v;
      if (!removed[u] && !removed[v]) removed[answer.emplace_back(going)] = true;
    }
    Core core(singles, k, run, answer);
    finish_core({singles, run, 0, costs}, core);
    return distinct(core.removed());
  }

  Nodes outward(const Nodes& answer) const {
    Nodes result = forced;
    for (const NodeId v : answer) result.push_back(nodes[v]);
    return result;
  }
};

class Reducer {
 public:
  /// Small blocks may take this much `work` in all.
  Reducer(const Task& task, double work) : task_(task), work_(work) {}

  /// To empty the 1-core is to decycle with every edge double. Past the 2-core, no rule applies.
  Kernel reduce(NodeId k) && {
    constexpr int rounds = 4;  // sides that hang on sides seldom go deeper
    kernel_.k = std::max(k, 2U);
    kernel_.pieces.push_back(core_of(k));
    for (int round = 0; k <= 2 && round < rounds; ++round) {
      for (Multigraph& piece : std::exchange(kernel_.pieces, {})) shrink(std::move(piece), round);
    }
    sort_few(kernel_.pieces, [](const Multigraph& piece) { return piece.size(); });
    collect();
    return std::move(kernel_);
  }

 private:
  /// A block of so many nodes is mostly solved in a few branches.
  static constexpr NodeId small_block = 60;

  /// Protected neighbours are one node from the start, as merging them one by one is slow.
  Multigraph core_of(NodeId k) const {
    const Graph& graph = task_.graph;
    const Core core(graph, k, task_.run);
    Nodes leaders = all_nodes(graph);
    for (NodeId v = 0; k == 2 && !task_.costs.are_unit() && v < leaders.size(); ++v) {
      if (!task_.costs.protects(v) || !core.contains(v)) continue;
      for (const NodeId w : graph.neighbors(v)) {
        if (task_.costs.protects(w) && core.contains(w))
          leaders[root_of(leaders, w)] = root_of(leaders, v);
      }
    }
    Nodes places(graph.num_nodes(), no_node);
    Nodes next(graph.num_nodes(), no_node);  // in the list of a leader's nodes
    for (NodeId v = 0, count = 0; v < places.size(); ++v) {
      if (core.contains(v) && leaders[v] == v) places[v] = count++;
    }
    for (NodeId v = 0; v < places.size(); ++v) {
      if (leaders[v] == v) continue;
      places[v] = places[root_of(leaders, v)];
      next[v] = std::exchange(next[root_of(leaders, v)], v);
    }
    Multigraph result;
    Nodes row;
    for (NodeId v = 0; v < places.size(); ++v) {
      if (!core.contains(v) || leaders[v] != v) continue;
      task_.run.check();
      row.clear();
      for (NodeId member = v; member != no_node; member = next[member]) {
        for (const NodeId w : graph.neighbors(member)) {
          if (places[w] != no_node && places[w] != places[v]) row.push_back(places[w]);
        }
      }
      if (!task_.costs.are_unit()) std::ranges::sort(row);
      result.add_node(v, rounding_.in_steps(task_.costs(v)));
      for (std::size_t i = 0; i < row.size(); ++i) {
        if (i == 0 || row[i] != row[i - 1])
          result.add_arc({row[i], k == 1 || (i + 1 < row.size() && row[i + 1] == row[i])});
      }
    }
    return result;
  }

  void shrink(Multigraph graph, int round) {
    constexpr NodeId hopeless = 25'000;  // nodes: a few less would bring no proof
    Subproblem problem{std::move(graph)};
    places_.resize(std::max<std::size_t>(places_.size(), problem.graph.size()), no_node);
    if (round > 0 && (problem.graph.size() > hopeless || !settle_sides(problem))) {
      kernel_.pieces.push_back(std::move(problem.graph));
      return;
    }
    rules_.reduce(problem, problem.graph.size() <= hopeless);
    force(problem.taken);
    const auto add = [&](std::span<const NodeId> found) {
      Nodes nodes(found.begin(), found.end());
      std::ranges::sort(nodes);  // the user's order keeps neighbours nearer than the search's
      Multigraph piece = problem.graph.induced(nodes, places_);
      if (const auto best = solved(piece)) {
        force(*best);
      } else {
        kernel_.pieces.push_back(std::move(piece));
      }
    };
    blocks_.split(problem.graph, add, [](std::span<const NodeId> /*side*/) {});
  }

  /// A side that hangs on one node is solved with that node kept, and with it taken. That settles
  /// the side if keeping the node costs nothing more there, or as much as taking it.
  bool settle_sides(Subproblem& problem) {
    Multigraph& graph = problem.graph;
    std::vector<Nodes> sides;
    const auto add = [&](std::span<const NodeId> side) {
      if (side.size() <= small_block) sides.emplace_back(side.begin(), side.end());
    };
    blocks_.split(graph, [](std::span<const NodeId> /*piece*/) {}, add);
    bool has_changed = false;
    for (Nodes& side : sides) {
      const NodeId hinge = side.back();
      if (!graph.contains(hinge)) continue;
      std::erase_if(side, [&](NodeId v) { return !graph.contains(v); });
      Multigraph held = graph.induced(side, places_);
      held.keep(held.size() - 1);
      side.pop_back();
      const auto with = solved(held);
      auto without = solved(graph.induced(side, places_));
      if (!with || !without) continue;
      if (is_cheaper(task_.costs, *without, *with)) {
        without->push_back(graph.origin(hinge));
        if (is_cheaper(task_.costs, *with, *without)) continue;
        graph.erase(hinge);
      }
      force(graph.contains(hinge) ? *with : *without);
      for (const NodeId v : side) graph.erase(v);
      has_changed = true;
    }
    return has_changed;
  }

  std::optional<Nodes> solved(const Multigraph& graph) {
    constexpr double passes = 400;  // enough for some hundred branches
    if (graph.size() > small_block || work_ <= 0) return {};
    CycleBranching branching(graph, task_.costs, rounding_);
    Pace pace({passes * (graph.pass_work() + small_block)}, task_.run);
    branching.search(pace, task_.run);
    work_ -= static_cast<double>(pace.work());
    return branching.is_done() ? branching.best() : std::nullopt;
  }

  void force(const Nodes& nodes) {
    kernel_.forced.insert(kernel_.forced.end(), nodes.begin(), nodes.end());
  }

  void collect() {
    Rows singles{{0}, {}};
    Rows doubles{{0}, {}};
    for (const Multigraph& piece : kernel_.pieces) {
      const auto first = static_cast<NodeId>(kernel_.nodes.size());
      for (NodeId v = 0; v < piece.size(); ++v) {
        task_.run.check();
        kernel_.nodes.push_back(piece.origin(v));
        for (const auto arc : piece.arcs(v))
          (arc.is_double() ? doubles : singles).targets.push_back(first + arc.node());
        for (Rows* rows : {&singles, &doubles}) {
          rows->offsets.push_back(rows->targets.size());
          std::ranges::sort(rows->row(first + v));
        }
      }
    }
    kernel_.singles = std::move(singles).freeze();
    kernel_.doubles = std::move(doubles).freeze();
    kernel_.costs = task_.costs.restricted(kernel_.nodes);
  }

  const Task& task_;
  double work_;
  Rounding rounding_ = task_.rounding();
  Kernel kernel_;
  CycleRules rules_{task_.run, &kernel_.bypassed};
  BlockFinder blocks_;
  Nodes places_;
};

}  // namespace unknit::detail
