// CoreHD (Zdeborová, Zhang and Zhou, 2016): remove a node of the highest degree in the k-core,
// chosen uniformly, until the core is empty.
//
// Degrees only fall, so no node joins the top bucket. Shuffling it once and skipping the nodes that
// have left it is therefore the paper's uniform choice, and gives a list to prefetch along.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "unknit/methods/method.hpp"
#include "unknit/steps/order_by.hpp"

namespace unknit {
namespace detail {

/// Yields the nodes of the highest degree. Only nodes with at least half the highest degree are
/// watched, so the whole graph is scanned once for each halving, not once for each degree.
class TopBucket {
 public:
  TopBucket(const Core& core, Run& run)
      : core_(core), run_(run), watched_(std::size_t{core.size()} + 1) {
    for (NodeId v = 0; v < core.graph().num_nodes(); ++v) floor_ = std::max(floor_, core.degree(v));
  }

  /// Fills `bucket` and returns its degree. The core must not be empty.
  std::int32_t next(Buffer<NodeId>& bucket) {
    std::int32_t top = keep_above_floor(count_, [&](std::size_t i) { return watched_[i]; });
    while (count_ == 0) {
      floor_ /= 2;
      top = keep_above_floor(core_.graph().num_nodes(),
                             [](std::size_t i) { return static_cast<NodeId>(i); });
    }
    bucket.resize(count_ + 1);
    std::size_t size = 0;
    for (std::size_t i = 0; i < count_; ++i) {
      if (now_and_then(i)) run_.check();
      bucket[size] = watched_[i];
      size += core_.degree(watched_[i]) == top ? 1U : 0U;
    }
    bucket.resize(size);
    return top;
  }

 private:
  template <class NodeAt>
  std::int32_t keep_above_floor(std::size_t candidates, NodeAt node_at) {
    std::int32_t top = 0;
    std::size_t kept = 0;
    const std::int32_t floor = floor_;
    for (std::size_t i = 0; i < candidates; ++i) {
      if (now_and_then(i)) run_.check();
      const NodeId v = node_at(i);
      const std::int32_t degree = core_.degree(v);
      watched_[kept] = v;
      kept += degree >= floor ? 1U : 0U;
      top = std::max(top, degree);
    }
    count_ = kept;
    return top;
  }

  const Core& core_;
  Run& run_;
  Buffer<NodeId> watched_;
  std::size_t count_ = 0;
  std::int32_t floor_ = 0;
};

/// Goes on until the core is empty, or `enough()`.
template <class Enough>
void remove_highest_degrees(const Task& task, Core& core, Enough enough) {
  if (core.empty()) return;
  Random random(task.seed);
  TopBucket top(core, task.run);
  Buffer<NodeId> bucket;
  const NodeId initial_size = core.size();
  while (!core.empty()) {
    const std::int32_t degree = top.next(bucket);
    shuffle(bucket, random, task.run);
    for (std::size_t i = 0; i < bucket.size(); ++i) {
      if (now_and_then(i)) {
        task.run.check();
        if (enough()) return;
        task.run.advance(initial_size - core.size(), initial_size);
      }
      core.prefetch_removal(bucket, i, degree);
      if (core.degree(bucket[i]) == degree) core.remove(bucket[i]);
    }
  }
}

inline void core_hd(const Task& task, Core& core) {
  remove_highest_degrees(task, core, [&] { return task.run.out_of_time(); });
  if (!core.empty()) core.remove_rest();
}

/// Empties what a slower method has left of the core. It is quick, so it ignores the time limit.
inline void finish_core(const Task& task, Core& core) {
  remove_highest_degrees(task, core, [] { return false; });
}

inline Nodes highest_degree_order(const Task& task, const Goal& goal) {
  Core everything(task.graph, 0, task.run);
  const auto enough = [&] { return everything.removed().size() >= goal.count; };
  remove_highest_degrees(task, everything, [&] { return enough() || task.run.out_of_time(); });
  if (!enough()) everything.remove_rest();
  return everything.removed();
}

/// The method's order, continued by HD for as long as the goal may need.
inline Nodes order_of(const Abilities& method, const Task& task, const Goal& goal) {
  task.run.phase("ranking");
  Nodes order = method.order(task, goal);
  if (order.size() >= std::min<std::size_t>(goal.count, task.graph.num_nodes())) return order;
  Core rest(task.graph, 0, task.run, order);
  remove_highest_degrees(task, rest, [&] { return rest.removed().size() >= goal.count; });
  return rest.removed();
}

}  // namespace detail

struct CoreHD {
  operator Method() const {
    return Method({.name = "corehd", .reinserts = true, .empty_core = detail::core_hd});
  }
};

}  // namespace unknit
