// CoreHD (Zdeborová, Zhang and Zhou, 2016): remove a node of the highest degree in the k-core,
// chosen uniformly, until the core is empty.
//
// Degrees only fall, so no node joins the top bucket. Shuffling it once and skipping the nodes that
// have left it is therefore the paper's uniform choice, and gives a list to prefetch along.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "unknit/methods/method.hpp"
#include "unknit/steps/order_by.hpp"
#include "unknit/support/heap.hpp"

namespace unknit {
namespace detail {

/// Yields the nodes of the highest degree. Only nodes with at least half the highest degree are
/// watched, so the whole graph is scanned once for each halving, not once for each degree.
class TopBucket {
 public:
  TopBucket(const Core& core, Run& run)
      : core_(core),
        run_(run),
        watched_(core.graph().num_nodes()),
        blocks_((watched_.size() + block_size - 1) / block_size) {
    floor_ = scan(true) / 2;
  }

  /// Fills `bucket` and returns its degree. The core must not be empty.
  std::int32_t next(Buffer<NodeId>& bucket) {
    std::int32_t top = scan(false);
    while (top < 0) {
      floor_ /= 2;
      top = scan(true);
    }
    std::size_t size = 0;
    for (Block& block : blocks_) {
      block.start = size;
      size += block.top == top ? block.at_top : 0;
    }
    bucket.clear();
    bucket.resize(size);
    for_each_block([&](const Block& block, NodeId first) {
      for (std::size_t i = 0, at = block.start; block.top == top && at < block.start + block.at_top;
           ++i) {
        bucket[at] = first + watched_[first + i];
        at += core_.degree(bucket[at]) == top ? 1U : 0U;
      }
    });
    return top;
  }

 private:
  /// Nodes are watched in blocks, each by its place in its block.
  static constexpr std::size_t block_size = 1U << 16;
  struct Block {
    std::size_t count = 0;
    std::int32_t top = -1;
    std::size_t at_top = 0;
    std::size_t start = 0;  // in the bucket
  };

  template <class Visit>
  void for_each_block(Visit visit) {
    run_.for_blocks(
        blocks_.size(),
        [&](std::size_t begin, std::size_t end) {
          for (std::size_t i = begin; i < end; ++i)
            visit(blocks_[i], static_cast<NodeId>(i * block_size));
        },
        4);
  }

  /// Drops the nodes below the floor, and returns the highest degree of the rest, or -1.
  std::int32_t scan(bool all_nodes) {
    for_each_block([&, floor = floor_](Block& block, NodeId first) {
      std::uint16_t* const places = &watched_[first];
      const std::size_t count =
          all_nodes ? std::min(block_size, watched_.size() - first) : block.count;
      Block found{.top = floor};
      for (std::size_t i = 0; i < count; ++i) {
        const auto place = all_nodes ? static_cast<std::uint16_t>(i) : places[i];
        const std::int32_t degree = core_.degree(first + place);
        if (degree > found.top) found = {found.count, degree};
        found.at_top += degree == found.top ? 1U : 0U;
        places[found.count] = place;
        found.count += degree >= floor ? 1U : 0U;
      }
      block = found.count == 0 ? Block() : found;
    });
    return blocks_.empty() ? -1 : std::ranges::max(blocks_, {}, &Block::top).top;
  }

  const Core& core_;
  Run& run_;
  Buffer<std::uint16_t> watched_;
  std::vector<Block> blocks_;
  std::int32_t floor_ = 0;
};

/// Goes on until no node of the core has `least_degree`, or `enough()`.
template <class Enough>
void remove_highest_degrees(const Task& task, Core& core, Enough enough,
                            std::int32_t least_degree = 0) {
  if (core.empty()) return;
  Random random(task.seed);
  TopBucket top(core, task.run);
  Buffer<NodeId> bucket;
  const NodeId initial_size = core.size();
  while (!core.empty()) {
    const std::int32_t degree = top.next(bucket);
    if (degree < least_degree) return;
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

/// Empties what a slower method has left of the core, by the highest degree for its cost, or until
/// only protected nodes are left. It is quick, so it ignores the time limit.
inline void finish_core(const Task& task, Core& core) {
  if (task.costs.are_unit()) return remove_highest_degrees(task, core, [] { return false; });
  const TieBreak tie(task.seed);
  NodeHeap<std::pair<double, std::uint64_t>> heap(task.graph.num_nodes());
  const auto file = [&](NodeId v) {
    task.run.check();
    heap.set(v, {task.costs.per_cost(core.degree(v), v), tie(v)});
  };
  for (NodeId v = 0; v < task.graph.num_nodes(); ++v) {
    if (core.contains(v) && !task.costs.protects(v)) file(v);
  }
  while (!heap.empty()) {
    const NodeId v = heap.top();
    if (core.contains(v)) file(v);
    if (heap.top() != v) continue;
    heap.erase(v);
    if (core.contains(v)) core.remove(v);
  }
}

inline Nodes highest_degree_order(const Task& task, const Goal& goal,
                                  std::int32_t least_degree = 0) {
  Core everything(task.graph, 0, task.run);
  const auto enough = [&] { return everything.removed().size() >= goal.count; };
  const auto stops = [&] { return enough() || task.run.out_of_time(); };
  remove_highest_degrees(task, everything, stops, least_degree);
  if (!enough() && !everything.empty() && task.run.out_of_time()) everything.remove_rest();
  return everything.removed();
}

/// `order`, continued by HD to `count` nodes.
inline Nodes continued(const Task& task, Nodes order, std::size_t count = max_nodes) {
  if (order.size() >= std::min<std::size_t>(count, task.graph.num_nodes())) return order;
  Core rest(task.graph, 0, task.run, order);
  if (!task.costs.are_unit()) {
    finish_core(task, rest);
    return rest.removed();
  }
  remove_highest_degrees(task, rest, [&] { return rest.removed().size() >= count; });
  return rest.removed();
}

inline Nodes order_of(const Abilities& method, const Task& task, const Goal& goal) {
  task.run.phase("ranking");
  return continued(task, method.order(task, goal), goal.count);
}

}  // namespace detail

struct CoreHD {
  operator Method() const {
    return Method({.name = "corehd", .reinserts = true, .empty_core = detail::core_hd});
  }
};

}  // namespace unknit
