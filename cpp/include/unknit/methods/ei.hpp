// Explosive immunization (Clusella, Grassberger, Pérez-Reche and Politi, 2016). All nodes start
// removed, and each step restores the least harmful of a random sample.
//
// While components are small, a node's score is its effective degree plus the sum of sqrt(size) - 1
// over the components next to it. Once one has passed sqrt(N), or the size allowed, the score is
// the number of those components plus the second largest of them over N.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/measures/ball.hpp"
#include "unknit/methods/method.hpp"
#include "unknit/steps/restore_cheapest.hpp"
#include "unknit/support/radix_sort.hpp"

namespace unknit {

struct EI {
  NodeId candidates = 2000;  ///< The sample's size; all that are left, if they are fewer.
  NodeId hub_degree = 6;     ///< Neighbours of a higher effective degree do not count.
  operator Method() const;
};

namespace detail {

/// Counts the neighbours that are neither leaves nor hubs, hubs being judged by this same count.
inline Nodes effective_degrees(const Graph& graph, NodeId hub_degree, Run& run) {
  constexpr int most_passes = 30;
  Nodes degrees(graph.num_nodes());
  for (NodeId v = 0; v < graph.num_nodes(); ++v) degrees[v] = graph.degree(v);
  bool changed = true;
  for (int pass = 0; pass < most_passes && changed && !run.out_of_time(); ++pass) {
    changed = false;
    for (NodeId v = 0; v < graph.num_nodes(); ++v) {
      if (now_and_then(v)) run.check();
      const auto count =
          static_cast<NodeId>(std::ranges::count_if(graph.neighbors(v), [&](NodeId w) {
            return graph.degree(w) > 1 && degrees[w] <= hub_degree;
          }));
      changed = std::exchange(degrees[v], count) != count || changed;
    }
  }
  return degrees;
}

class Immunization {
 public:
  Immunization(const Task& task, const EI& options)
      : task_(task),
        sample_(options.candidates),
        random_(task.seed),
        effective_(effective_degrees(task.graph, options.hub_degree, task.run)),
        floors_(effective_.begin(), effective_.end()),
        order_(all_nodes(task.graph)),
        left_(order_.size()),
        components_(task.graph, order_, task.run),
        ball_(task.graph) {
    for (const NodeId v : order_) ball_.block(v);
  }

  Nodes order(const Goal& goal) && {
    const double limit = goal.max_size != 0 ? goal.max_size : std::sqrt(order_.size());
    for (; left_ > 0 && !task_.run.out_of_time();
         task_.run.advance(order_.size() - left_, order_.size())) {
      if (!late_ && components_.largest() > limit) {
        if (goal.max_size != 0) break;  // the rest cannot change the dismantling set
        late_ = true;
        std::ranges::fill(floors_, 0);
      }
      std::swap(order_[least_of_sample()], order_[left_ - 1]);
      restore(order_[--left_]);
    }
    Nodes rest(order_.begin(), order_.begin() + static_cast<std::ptrdiff_t>(left_));
    radix_sort(rest, [&](NodeId v) { return ~task_.graph.degree(v); }, task_.run);
    std::ranges::copy(rest, order_.begin());
    return std::move(order_);
  }

 private:
  double score(NodeId v) {
    const auto pieces = components_.adjacent(v);
    if (!late_) {
      double sum = effective_[v];
      for (const auto& piece : pieces) sum += std::sqrt(piece.size) - 1;
      return sum;
    }
    NodeId first = 0;
    NodeId second = 0;
    for (const auto& piece : pieces) {
      second = std::max(second, std::min(first, piece.size));
      first = std::max(first, piece.size);
    }
    return static_cast<double>(pieces.size()) + second / static_cast<double>(order_.size());
  }

  std::size_t least_of_sample() {
    double least = std::numeric_limits<double>::infinity();
    std::size_t chosen = 0;
    for (std::size_t i = 0; i < std::min(sample_, left_) && least > 0; ++i) {
      std::swap(order_[i], order_[i + random_.below(left_ - i)]);
      double& floor = floors_[order_[i]];
      if (floor < least) floor = score(order_[i]);
      if (floor < least) {
        least = floor;
        chosen = i;
      }
    }
    return chosen;
  }

  /// A score can fall only when two components next to its node merge, and by no more than the
  /// smaller one gave it. So the floors are lowered around all but the largest.
  void restore(NodeId v) {
    around_lesser_pieces(components_, ball_, v, task_.run, [&](NodeId w, Weight size) {
      floors_[w] = late_ ? std::floor(floors_[w]) - 1 : floors_[w] - (std::sqrt(size) - 1);
    });
    components_.restore(v);
    ball_.unblock(v);
  }

  const Task& task_;
  std::size_t sample_;
  Random random_;
  Nodes effective_;
  std::vector<double> floors_;  // no score is below its floor, which spares most evaluations
  Nodes order_;                 // the first `left_` are still removed
  std::size_t left_;
  Components components_;
  Ball ball_;
  bool late_ = false;
};

}  // namespace detail

inline EI::operator Method() const {
  detail::require_option(candidates >= 1, "candidates must be at least 1");
  return Method(
      {.name = "ei", .order = [*this](const detail::Task& task, const detail::Goal& goal) {
         return detail::Immunization(task, *this).order(goal);
       }});
}

}  // namespace unknit
