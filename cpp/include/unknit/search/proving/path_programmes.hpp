// The programmes of dismantling and of critical nodes. Each inequality sums those of all paths from
// a source, which keeps them few and needs no column for each pair.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/search/proving/path_tree.hpp"
#include "unknit/search/proving/programme.hpp"
#include "unknit/search/scheduling/effort.hpp"

namespace unknit::detail {

class PathProgramme : public Programme {
 protected:
  static constexpr std::size_t most_terms = 200'000;  // in a round: more make fewer, slower rounds

  /// Nodes that cost more than `dearest` have no column.
  PathProgramme(const Task& task, double dearest)
      : graph_(task.graph),
        columns_(graph_.num_nodes(), no_node),
        lengths_(columns_.size()),
        recent_(columns_.size(), 0) {
    std::vector<bool> stays(columns_.size());
    for (NodeId v = 0; v < columns_.size(); ++v) {
      task.run.check();
      stays[v] = can_stay(task, v, stays);
      if (stays[v] || task.costs.protects(v) || !(Spent() + task.costs(v)).is_within(dearest))
        continue;
      columns_[v] = static_cast<NodeId>(nodes.size());
      nodes.push_back(v);
    }
  }

  /// Among paths that are equally light, those are best that avoid what the next answer may take:
  /// nodes that recent ones took, and hubs.
  void set_lengths(std::span<const double> values) {
    const double slight = 1e-4 / graph_.num_nodes();  // for a whole path too
    constexpr double memory = 0.7;                    // a few rounds
    for (NodeId v = 0; v < lengths_.size(); ++v) {
      const double value = columns_[v] == no_node ? 0 : std::clamp(values[columns_[v]], 0.0, 1.0);
      recent_[v] = memory * recent_[v] + (1 - memory) * value;
      const double share = columns_[v] == no_node ? 0 : 1.0 * graph_.degree(v) / graph_.num_nodes();
      lengths_[v] = value + slight * (recent_[v] + 1e-3 * share + 1e-6);
    }
  }

  /// Calls `add(tree, row, rows)` for each of `count` rows, and gathers them in order.
  template <class Add>
  Inequalities gathered(NodeId count, PerWorker<PathTree>& trees, Run& run, Add add) const {
    constexpr NodeId blocks = 16;
    const Task task{graph_, run, 0};
    std::vector<Inequalities> found(blocks);
    run.parallel(blocks, [&](std::size_t block, unsigned worker) {
      for (auto row = static_cast<NodeId>(block); row < count; row += blocks)
        add(trees.get(worker, task, std::span<const double>(lengths_)), row, found[block]);
    });
    for (NodeId block = 1; block < blocks; ++block) found[0].append(found[block]);
    return std::move(found[0]);
  }

  Graph graph_;
  Nodes columns_;

 private:
  /// Where a node's neighbours form a clique, one that is no dearer does as well in its place.
  static bool can_stay(const Task& task, NodeId v, const std::vector<bool>& stays) {
    const auto row = task.graph.neighbors(v);
    const auto is_ready = [&](NodeId w) {
      return !stays[w] && task.costs(w) <= task.costs(v) && task.graph.degree(w) >= row.size();
    };
    const auto knows_all = [&](NodeId w) {
      return std::ranges::all_of(row, [&](NodeId x) {
        return x <= w || std::ranges::binary_search(task.graph.neighbors(w), x);
      });
    };
    return std::ranges::all_of(row, is_ready) && std::ranges::all_of(row, knows_all);
  }

  std::vector<double> lengths_;
  std::vector<double> recent_;
};

/// A tree that is too large must lose its excess.
class SizeProgramme : public PathProgramme {
 public:
  SizeProgramme(const Task& task, Weight max_size)
      : PathProgramme(task, infinity), max_size_(max_size), sources_(all_nodes(task.graph)) {
    Random(0).shuffle(sources_);
  }

  /// The sources take turns, until a round has as many rows as HiGHS can take in at once.
  Inequalities violated(std::span<const double> values, Run& run) override {
    constexpr double clearly = 1e-3;
    constexpr std::size_t most_rows = 500;
    constexpr NodeId batch = 32;
    set_lengths(values);
    const auto add = [&](PathTree& tree, NodeId turn, Inequalities& rows) {
      run.check();
      const double excess = tree.overload(sources_[(next_ + turn) % sources_.size()], max_size_, 1);
      if (excess == 0) return;
      rows.begin_row(excess);
      for (const auto& step : tree.steps()) {
        if (columns_[step.node] != no_node) rows.add_term(columns_[step.node], step.load);
      }
      rows.keep_if_violated(values, clearly);
    };
    Inequalities found;
    PerWorker<PathTree> trees(run);
    for (NodeId left = graph_.num_nodes(); left > 0;) {
      const NodeId count = std::min(left, batch);
      found.append(gathered(count, trees, run, add));
      next_ += count;
      left -= count;
      if (found.least.size() >= most_rows || found.columns.size() >= most_terms) break;
    }
    return found;
  }

 private:
  Weight max_size_;
  Nodes sources_;
  std::size_t next_ = 0;
};

/// The sources are in groups. A group's counter is at least the nodes that its sources reach, less
/// the loads of the nodes removed.
class PairProgramme : public PathProgramme {
 public:
  PairProgramme(const Task& task, double budget, NodeId hops)
      : PathProgramme(task, budget), hops_(hops) {
    constexpr double least_sources = 3;
    Ball ball(graph_);
    for_each_component(graph_, ball, task.run, [&](std::span<const NodeId> found) {
      if (found.size() > 1) sources_.insert(sources_.end(), found.begin(), found.end());
    });
    const auto count = static_cast<double>(sources_.size());
    counters = static_cast<NodeId>(
        std::clamp(std::min(most_terms / (count + 1), count / least_sources), 1.0, count + 1));
    prices.assign(counters, 0.5);  // each pair is counted from both its ends
  }

  Inequalities violated(std::span<const double> values, Run& run) override {
    constexpr double clearly = 1e-9;
    set_lengths(values);
    PerWorker<PathTree> trees(run);
    return gathered(counters, trees, run, [&](PathTree& tree, NodeId group, Inequalities& rows) {
      std::vector<double> loads(nodes.size(), 0);
      double reached = 0;
      const auto start = [&](std::size_t of) { return of * sources_.size() / counters; };
      for (std::size_t i = start(group); i < start(group + 1); ++i) {
        run.check();
        tree.route(sources_[i], hops_);
        reached += tree.steps().empty() ? 0 : tree.steps()[0].load;
        for (const auto& step : tree.steps()) {
          if (columns_[step.node] != no_node) loads[columns_[step.node]] += step.load;
        }
      }
      rows.begin_row(reached);
      for (NodeId column = 0; column < loads.size(); ++column) {
        if (loads[column] > 0) rows.add_term(column, loads[column]);
      }
      rows.add_term(static_cast<NodeId>(nodes.size()) + group, 1);
      rows.keep_if_violated(values, clearly);
    });
  }

 private:
  NodeId hops_;
  Nodes sources_;  // breadth first, so that those of a group share most of their paths
};

}  // namespace unknit::detail
