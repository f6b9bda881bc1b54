// Collective influence (Morone and Makse, 2015): remove the node with the highest
// (degree - 1) * the sum of (degree - 1) over the nodes exactly `radius` steps away. CoreCI does so
// within the k-core.
//
// Each node waits under an upper bound, and is scored only on reaching the top. A removal can raise
// a score only by pushing nodes out to the frontier, so only within radius - 2 of it. Those nodes
// go back to a ceiling that never rises: the same sum over all distances from 2 to the radius, or
// over the ends of all walks that never step straight back, whichever is less.
//
// Those walks are counted for all nodes in a few passes, and where short cycles are rare they give
// the score itself. So each round counts them afresh, and only its leading nodes enter the heap.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <tuple>
#include <utility>
#include <vector>

#include "unknit/measures/ball.hpp"
#include "unknit/methods/corehd.hpp"
#include "unknit/steps/order_by.hpp"
#include "unknit/support/heap.hpp"

namespace unknit {
namespace detail {

inline double excess_degree(const Core& core, NodeId v) { return std::max(core.degree(v) - 1, 0); }

/// For each node, the sum of (degree - 1) over the ends of its non-backtracking walks of this
/// length, or infinity where that is too large to be exact.
inline Buffer<double> sums_over_walks(const Core& core, NodeId length, Run& run) {
  const Graph& graph = core.graph();
  Buffer<double> sums(graph.num_nodes());
  Buffer<double> shorter = run.filled(graph.num_nodes(), 0.0);
  for (NodeId v = 0; v < graph.num_nodes(); ++v) sums[v] = excess_degree(core, v);
  for (NodeId step = 1; step <= length; ++step) {
    run.for_blocks(graph.num_nodes(), [&](NodeId begin, NodeId end) {
      for (NodeId v = begin; v < end; ++v) {
        if (core.degree(v) <= 0) continue;
        double sum = 0;
        for (const NodeId w : graph.neighbors(v)) sum += sums[w];
        const double ways_back = step == 2 ? core.degree(v) : core.degree(v) - 1;
        shorter[v] = sum < 0x1p53 ? sum - ways_back * shorter[v] : infinity;
      }
    });
    std::swap(sums, shorter);
  }
  return sums;
}

class Influence {
 public:
  Influence(const Task& task, Core& core, NodeId radius)
      : run_(task.run),
        core_(core),
        radius_(radius),
        tie_(task.seed),
        ball_(task.graph),
        heap_(task.graph.num_nodes()),
        ceilings_(run_.filled(task.graph.num_nodes(), infinity)),
        bounds_(ceilings_) {
    for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
      if (!core.contains(v)) ball_.block(v);
    }
  }

  /// False, with nothing removed, once the core is empty or the time is up.
  bool remove_best() {
    while (!core_.empty() && !run_.out_of_time()) {
      if (heap_.empty()) start_round();
      const NodeId v = heap_.top();
      file(v, rescore(v));
      if (!heap_.empty() && heap_.top() == v) {
        remove(v);
        return true;
      }
    }
    return false;
  }

 private:
  /// Ties, as when no node has any influence, go to the higher degree and then at random.
  using Key = std::tuple<double, std::int32_t, std::uint64_t>;

  Key key(NodeId v) const { return {bounds_[v], core_.degree(v), tie_(v)}; }
  double excess(NodeId v) const { return excess_degree(core_, v); }

  void file(NodeId v, double bound) {
    bounds_[v] = bound;
    if (key(v) < floor_) return heap_.erase(v);
    heap_.set(v, key(v));
  }

  void start_round() {
    if (std::get<0>(floor_) > 0) lower_ceilings();  // or else all the rest are 0 already
    floor_ = floor_of_leaders();
    for (NodeId v = 0; v < core_.graph().num_nodes(); ++v) {
      if (now_and_then(v)) run_.check();
      if (bounds_[v] >= std::get<0>(floor_) && core_.contains(v)) file(v, bounds_[v]);
    }
  }

  Key floor_of_leaders() const {
    constexpr NodeId one_in = 48;         // scoring more nodes would cost more than another round
    constexpr NodeId fewest = 256;        // a smaller heap is no quicker
    constexpr NodeId sample_size = 4096;  // tells their number to about a tenth
    const NodeId n = core_.graph().num_nodes();
    const NodeId stride = n / sample_size + 1;
    std::vector<Key> sample;
    for (NodeId v = 0; v < n; v += stride) {
      if (core_.contains(v)) sample.push_back(key(v));
    }
    const NodeId place = std::max(n / one_in, fewest) / stride;
    if (place >= sample.size()) return {};
    std::ranges::nth_element(sample, sample.begin() + place, std::greater<>());
    return sample[place];
  }

  void lower_ceilings() {
    constexpr NodeId longest_walk = 8;  // longer ones outnumber the nodes of nearly any graph
    const Graph& graph = core_.graph();
    const auto most = static_cast<double>(2 * graph.num_edges());
    const Buffer<double> sums = radius_ <= longest_walk ? sums_over_walks(core_, radius_, run_)
                                                        : run_.filled(graph.num_nodes(), most);
    run_.for_blocks(graph.num_nodes(), [&](NodeId begin, NodeId end) {
      for (NodeId v = begin; v < end; ++v) {
        ceilings_[v] = std::min(ceilings_[v], excess(v) * std::min(sums[v], most));
        bounds_[v] = std::min(bounds_[v], ceilings_[v]);
      }
    });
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
    const double within = radius_ <= 2 ? score : sum(ball.subspan(1 + ball_.layer(1).size()));
    ceilings_[v] = std::min(ceilings_[v], within);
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
  Key floor_{infinity, 0, 0};  // the least that enters the heap in this round
  Buffer<double> ceilings_;
  Buffer<double> bounds_;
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
         .spares_small_components = true,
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
