// CoreHD (Zdeborová, Zhang and Zhou, 2016): remove a node of the highest degree in the k-core,
// chosen uniformly, until the core is empty.
//
// Degrees only fall, so no node joins the top bucket. Shuffling it once and skipping the nodes that
// have left it is therefore the paper's uniform choice, and gives a list to share out.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "unknit/measures/core_batches.hpp"
#include "unknit/methods/directed_corehd.hpp"
#include "unknit/methods/in_turn.hpp"
#include "unknit/methods/method.hpp"
#include "unknit/steps/order_by.hpp"
#include "unknit/support/heap.hpp"
#include "unknit/support/node_bits.hpp"
#include "unknit/support/vectors.hpp"

namespace unknit {
namespace detail {

/// Yields the nodes of the highest degree. Each word of 64 nodes, and each block of words, has a
/// ceiling on its degrees, and is looked at again only when the highest degree has fallen to that.
class TopBucket {
 public:
  TopBucket(const Core& core, Run& run)
      : core_(core),
        run_(run),
        ceilings_(run.filled(core.graph().num_nodes() / word_size + 1, unknown)),
        members_(ceilings_.size()),
        blocks_((ceilings_.size() + block_size - 1) / block_size) {}

  /// Fills `bucket` and returns its degree. The core must not be empty, and no node of the last
  /// bucket may still have that one's degree.
  std::int32_t next(Buffer<NodeId>& bucket) {
    while (true) {
      const std::int32_t degree = std::ranges::max(blocks_, {}, &Block::ceiling).ceiling;
      due_.clear();
      for (std::size_t block = 0; block < blocks_.size(); ++block) {
        if (blocks_[block].ceiling == degree) due_.push_back(block);
      }
      for_each_due([&](std::size_t block) { scan(block, degree); });
      std::size_t size = 0;
      for (const std::size_t block : due_) size += std::exchange(blocks_[block].start, size);
      if (size == 0) continue;
      bucket = Buffer<NodeId>();
      bucket.resize(size);
      for_each_due([&](std::size_t block) { list(block, bucket.data() + blocks_[block].start); });
      return degree;
    }
  }

 private:
  static constexpr std::size_t word_size = 64;
  static constexpr std::size_t block_size = 128;  // words; a due block is gone through whole
  static constexpr std::int32_t unknown = std::numeric_limits<std::int32_t>::max();
  struct Block {
    std::int32_t ceiling = unknown;
    std::size_t start = 0;  // in the bucket; at first, how many it adds
  };

  template <class Visit>
  void for_each_due(Visit visit) {
    const auto some = [&](std::size_t begin, std::size_t end) {
      vectorised_by_compiler([&] {
        for (std::size_t i = begin; i < end; ++i) visit(due_[i]);
      });
    };
    run_.for_blocks(due_.size(), some, 16);
  }

  std::size_t end_of(std::size_t block) const {
    return std::min((block + 1) * block_size, ceilings_.size());
  }

  /// Marks the nodes that have `degree`, and lowers the ceilings below it.
  void scan(std::size_t block, std::int32_t degree) {
    Block found{.ceiling = -1};
    for (std::size_t word = block * block_size; word < end_of(block); ++word) {
      constexpr std::size_t ahead = 8;  // words; the processor cannot foresee which are skipped
      if (const std::size_t next = word + ahead;
          next + 1 < end_of(block) && ceilings_[next] == degree)
        core_.prefetch_degrees(static_cast<NodeId>(next * word_size), word_size);
      members_[word] = 0;
      if (ceilings_[word] == degree) {
        const auto first = static_cast<NodeId>(word * word_size);
        const NodeId count = std::min<NodeId>(word_size, core_.graph().num_nodes() - first);
        const auto [members, highest] = core_.survey(first, count, degree);
        members_[word] = members;
        ceilings_[word] = std::min(highest, degree - 1);
        found.start += count_bits(members);
      }
      found.ceiling = std::max(found.ceiling, ceilings_[word]);
    }
    blocks_[block] = found;
  }

  void list(std::size_t block, NodeId* out) const {
    for (std::size_t word = block * block_size; word < end_of(block); ++word)
      out = append_bits(word, members_[word], out);
  }

  const Core& core_;
  Run& run_;
  Buffer<std::int32_t> ceilings_;
  Buffer<std::uint64_t> members_;  // of the bucket, a bit each
  std::vector<Block> blocks_;
  std::vector<std::size_t> due_;  // the blocks whose ceiling is the highest
};

/// Goes on until no node of the core has `least_degree`, or `enough()`.
template <class Enough>
void remove_highest_degrees(const Task& task, Core& core, Enough enough,
                            std::int32_t least_degree = 0) {
  constexpr std::size_t slight = 1U << 20;  // a bucket whose memory does not matter
  if (core.empty()) return;
  Random random(task.seed);
  TopBucket top(core, task.run);
  CoreBatches batches(core, task.run);
  Buffer<NodeId> bucket;
  const NodeId initial_size = core.size();
  while (!core.empty()) {
    const std::int32_t degree = top.next(bucket);
    if (degree < least_degree) return;
    shuffle(bucket, random, task.run);
    // A large bucket is freed by halves, as the lists of removed and peeled nodes grow.
    while (!bucket.empty()) {
      const auto half =
          std::span(bucket).first(bucket.size() > slight ? bucket.size() / 2 : bucket.size());
      for (auto rest = half; !rest.empty();
           rest = rest.subspan(batches.remove_some(rest, degree))) {
        task.run.check();
        if (enough()) return;
        task.run.advance(initial_size - core.size(), initial_size);
      }
      bucket = Buffer<NodeId>(bucket.begin() + std::ssize(half), bucket.end());
    }
  }
}

inline void core_hd(const Task& task, Core& core) {
  remove_highest_degrees(task, core, [&] { return task.run.interrupted(); });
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
  if (task.graph.directed()) return highest_products_in_turn(task, goal.count);
  Core everything(task.graph, 0, task.run);
  const auto enough = [&] { return everything.removed().size() >= goal.count; };
  const auto stops = [&] { return enough() || task.run.interrupted(); };
  remove_highest_degrees(task, everything, stops, least_degree);
  if (!enough() && !everything.empty() && task.run.interrupted()) everything.remove_rest();
  return everything.removed();
}

/// `order`, continued by HD to `count` nodes.
inline Nodes continued(const Task& task, Nodes order, std::size_t count = max_nodes) {
  if (order.size() >= std::min<std::size_t>(count, task.graph.num_nodes())) return order;
  if (task.graph.directed()) return highest_products_in_turn(task, count, std::move(order));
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
    return Method({.name = "corehd",
                   .reinserts = true,
                   .parts_strongly = true,
                   .empty_core = detail::core_hd,
                   .feedback_nodes = detail::directed_core_hd});
  }
};

}  // namespace unknit
