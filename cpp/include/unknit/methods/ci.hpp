// Collective influence (Morone and Makse, 2015): remove the node with the highest
// (degree - 1) * the sum of (degree - 1) over the nodes exactly `radius` steps away. CoreCI does so
// within the k-core.
//
// Each node waits under an upper bound, and is scored only on reaching the top. A removal can raise
// a score only by pushing nodes out to the frontier, so only within radius - 2 of it. Those nodes
// go back to a bound that never rises: the same sum over all distances from 2 to the radius.
#pragma once

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <vector>

#include "unknit/measures/ball.hpp"
#include "unknit/methods/corehd.hpp"
#include "unknit/steps/order_by.hpp"
#include "unknit/support/heap.hpp"

namespace unknit {
namespace detail {

class Influence {
 public:
  Influence(const Task& task, Core& core, NodeId radius)
      : run_(task.run),
        core_(core),
        radius_(radius),
        tie_(task.seed),
        ball_(task.graph),
        heap_(task.graph.num_nodes()) {
    bound_by_walks();
    for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
      if (now_and_then(v)) run_.check();
      if (core.contains(v)) {
        file(v, ceilings_[v]);
      } else {
        ball_.block(v);
      }
    }
  }

  /// False, with nothing removed, once the core is empty or the time is up.
  bool remove_best() {
    while (!heap_.empty() && !run_.out_of_time()) {
      const NodeId v = heap_.top();
      file(v, rescore(v));
      if (heap_.top() == v) {
        remove(v);
        return true;
      }
    }
    return false;
  }

 private:
  /// Ties, as when no node has any influence, go to the higher degree and then at random.
  using Key = std::tuple<double, std::int32_t, std::uint64_t>;

  void file(NodeId v, double bound) { heap_.set(v, {bound, core_.degree(v), tie_(v)}); }

  double excess(NodeId v) const { return std::max(core_.degree(v) - 1, 0); }

  /// Walks reach at least the nodes that paths do, and are counted for all nodes in a few passes.
  void bound_by_walks() {
    constexpr NodeId most_passes = 4;  // by then nearly every count has reached the cap
    const Graph& graph = core_.graph();
    const auto cap = static_cast<double>(2 * graph.num_edges());
    ceilings_.resize(graph.num_nodes());
    for (NodeId v = 0; v < graph.num_nodes(); ++v)
      ceilings_[v] = radius_ > most_passes ? cap : excess(v);
    for (NodeId pass = 0; radius_ <= most_passes && pass < radius_; ++pass) {
      const std::vector<double> shorter = ceilings_;
      run_.for_blocks(graph.num_nodes(), [&](NodeId begin, NodeId end) {
        for (NodeId v = begin; v < end; ++v) {
          double sum = pass < 2 ? 0 : shorter[v];
          for (const NodeId w : graph.neighbors(v)) sum += shorter[w];
          ceilings_[v] = std::min(sum, cap);
        }
      });
    }
    for (NodeId v = 0; v < graph.num_nodes(); ++v) ceilings_[v] *= excess(v);
  }

  double rescore(NodeId v) {
    if (excess(v) == 0 || ceilings_[v] == 0) return ceilings_[v] = 0;
    const auto sum = [&](std::span<const NodeId> nodes) {
      std::uint64_t total = 0;
      for (const NodeId w : nodes) total += static_cast<std::uint64_t>(core_.degree(w) - 1);
      return excess(v) * static_cast<double>(total);
    };
    const auto ball = ball_.search(v, radius_);
    const auto frontier = ball_.layer(radius_);
    const double score = sum(frontier);
    ceilings_[v] = radius_ <= 2 ? score : sum(ball.subspan(1 + ball_.layer(1).size()));
    return score;
  }

  void remove(NodeId v) {
    gone_.assign(1, v);
    for (const auto& leaver : core_.remove(v)) gone_.push_back(leaver.node);
    for (const NodeId w : gone_) {
      heap_.erase(w);
      ball_.block(w);
    }
    if (radius_ <= 2) return;
    for (const NodeId w : ball_.search(gone_, radius_ - 2).subspan(gone_.size()))
      file(w, ceilings_[w]);
  }

  Run& run_;
  Core& core_;
  NodeId radius_;
  TieBreak tie_;
  Ball ball_;
  NodeHeap<Key> heap_;
  std::vector<double> ceilings_;
  Nodes gone_;
};

/// Each node's collective influence in the whole graph.
inline std::vector<double> influences(const Task& task, NodeId radius) {
  constexpr NodeId block = 256;
  const Graph& graph = task.graph;
  std::vector<double> scores(graph.num_nodes());
  PerWorker<Ball> balls(task.run);
  task.run.parallel(graph.num_nodes() / block + 1, [&](std::size_t i, unsigned worker) {
    Ball& ball = balls.get(worker, graph);
    const auto first = static_cast<NodeId>(i * block);
    for (NodeId v = first; v < std::min(first + block, graph.num_nodes()); ++v) {
      if (graph.degree(v) < 2) continue;
      ball.search(v, radius, &task.run);
      for (const NodeId w : ball.layer(radius)) scores[v] += graph.degree(w) - 1;
      scores[v] *= graph.degree(v) - 1;
    }
    task.run.advance(first, graph.num_nodes());
  });
  return scores;
}

inline void remove_most_influential(const Task& task, Core& core, NodeId radius, const Goal& goal) {
  Influence influence(task, core, radius);
  const NodeId size = core.size();
  const std::size_t between_looks = size / 64 + 1;  // a look at the goal costs a pass
  while (core.removed().size() < goal.count && influence.remove_best()) {
    task.run.advance(size - core.size(), size);
    if (core.removed().size() % between_looks == 0 &&
        goal.is_met(task.graph, core.removed(), task.run))
      break;
  }
}

}  // namespace detail

struct CI {
  NodeId radius = 3;
  operator Method() const {
    detail::require_option(radius >= 1, "radius must be at least 1");
    return Method(
        {.name = "ci",
         .order =
             [*this](const detail::Task& task, const detail::Goal& goal) {
               detail::Core everything(task.graph, 0, task.run);
               detail::remove_most_influential(task, everything, radius, goal);
               return everything.removed();
             },
         .scores = [*this](const detail::Task& task) { return detail::influences(task, radius); }});
  }
};

struct CoreCI {
  NodeId radius = 4;
  operator Method() const {
    detail::require_option(radius >= 1, "radius must be at least 1");
    return Method({.name = "coreci",
                   .reinserts = true,
                   .empty_core = [*this](const detail::Task& task, detail::Core& core) {
                     detail::remove_most_influential(task, core, radius, {});
                     detail::finish_core(task, core);
                   }});
  }
};

}  // namespace unknit
