// Removes those of a long list that still have the highest degree when their turn comes, with the
// result of taking them one by one, but thousands at a time and on all threads.
//
// A batch is removed as a whole, and the core is peeled. The order within it could have mattered
// only where two of its nodes are neighbours, or where peeling from one would have reached another,
// which shows as a tree that hangs from nothing. Those few are put back, and then taken in turn.
//
// While a batch is open, a record's degree tells four states apart: negative, the node left before;
// 0 or 1 in a 2-core, it has been peeled now; above `marked`, it is of the batch; or else it stays.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <utility>

#include "unknit/measures/core.hpp"

namespace unknit::detail {

class CoreBatches {
 public:
  CoreBatches(Core& core, Run& run) : core_(core), run_(run), workers_(run) {}

  /// Goes through some of the first `nodes`, and returns how many.
  std::size_t remove_some(std::span<const NodeId> nodes, std::int32_t degree) {
    const bool is_crowded = static_cast<double>(least_size) * degree > most_share * core_.size();
    // At degree 2 only rings are left, each of which would be put back whole.
    const bool has_chains = core_.k() == 2 && degree > 2;
    if ((core_.k() != 0 && !has_chains) || is_crowded || pause_ > 0 || nodes.size() < least_size)
      return remove_in_turn(nodes.first(std::min(nodes.size(), least_size)), degree);
    nodes = nodes.first(std::min(nodes.size(), size_));
    const double share = remove_together(nodes, degree);  // which grows as the size does
    const double size = static_cast<double>(nodes.size()) * std::min(usual_share / share, 2.0);
    size_ = std::clamp(static_cast<std::size_t>(size), least_size, most_size);
    // Among short cycles, one node often leaves such a tree by itself.
    if (share > most_share && nodes.size() == least_size) pause_ = 32;
    return nodes.size();
  }

 private:
  using Record = Core::Record;
  using Peeled = Core::Peeled;

  static constexpr std::size_t least_size = 2048;     // that repays waking the threads
  static constexpr std::size_t most_size = 1U << 16;  // whose records stay in the cache
  static constexpr double usual_share = 0.01;         // of a batch that is put back
  static constexpr double most_share = 0.1;
  static constexpr std::int32_t marked = 1 << 29;  // no batch has such degrees
  static constexpr Record mark = 2 * marked;
  static constexpr NodeId is_back = 1U << 31;  // added to a node of the batch

  /// Tells `parent` that `node` has left.
  using Notice = Peeled;

  struct alignas(128) Worker {
    Buffer<Notice> notices;
    Nodes suspects;  // nodes of the batch that were told, and peeled ones with no neighbour left
  };

  std::size_t remove_in_turn(std::span<const NodeId> nodes, std::int32_t degree) {
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      core_.prefetch_removal(nodes, i, degree);
      if (core_.degree(nodes[i]) == degree) core_.remove(nodes[i]);
    }
    pause_ = std::max(pause_ - 1, 0);
    return nodes.size();
  }

  /// Returns the share that was put back.
  double remove_together(std::span<const NodeId> nodes, std::int32_t degree) {
    mark_batch(nodes, degree);
    std::atomic<std::size_t> taken = 0;
    std::atomic<std::size_t> end = core_.queued_;
    run_.parallel(run_.threads(), [&](std::size_t /*task*/, unsigned worker) {
      take_out(taken, end, workers_.get(worker));
    });
    put_back(suspects());
    close(end);
    double back = 1;
    for (const NodeId v : batch_) {
      if (v < is_back) {
        core_.removed_.push_back(v);
        continue;
      }
      ++back;
      if (core_.degree(v - is_back) == degree) core_.remove(v - is_back);
    }
    constexpr std::size_t few = 256;  // a batch of fewer says little
    return back / static_cast<double>(batch_.size() + few);
  }

  /// Calls `visit(item, record)` on all threads.
  template <class Item, class Node, class Visit>
  void for_records(std::span<Item> items, Node node, Visit visit) {
    const auto some = [&](std::size_t begin, std::size_t end) {
      Record* const records = core_.records_.data();
      for (std::size_t i = begin; i < std::min(begin + lookahead, end); ++i)
        prefetch(&records[node(items[i])]);
      for (std::size_t i = begin; i < end; ++i) {
        if (i + lookahead < end) prefetch(&records[node(items[i + lookahead])]);
        visit(items[i], records[node(items[i])]);
      }
    };
    run_.for_blocks(items.size(), some, least_size / 2);
  }

  void mark_batch(std::span<const NodeId> nodes, std::int32_t degree) {
    batch_.assign(nodes.begin(), nodes.end());
    for_records(std::span(batch_), std::identity(), [degree](NodeId& v, Record& record) {
      const NodeId is_in = Core::degree_in(record) == degree ? 1 : 0;
      record += is_in * mark;
      v |= is_in - 1;
    });
    std::size_t count = 0;
    for (const NodeId v : batch_) {
      batch_[count] = v;
      count += v != no_node ? 1U : 0U;
    }
    batch_.resize(count);
  }

  /// Each round delivers the notices of a few more nodes, and of those that the last round peeled.
  void take_out(std::atomic<std::size_t>& taken, std::atomic<std::size_t>& end, Worker& worker) {
    constexpr std::size_t few = 128;
    const Graph& graph = core_.graph_;
    Buffer<Notice>& notices = worker.notices;
    const auto take = [&] {
      const auto rest = std::span(batch_).subspan(std::min(taken.fetch_add(few), batch_.size()));
      const auto nodes = rest.first(std::min(few, rest.size()));
      for (const NodeId v : nodes) prefetch(&graph.offsets()[v]);
      for (const NodeId v : nodes) prefetch_first_neighbors(graph, v);
      for (const NodeId v : nodes) {
        const auto row = graph.neighbors(v);
        notices.resize(notices.size() + row.size());
        std::ranges::transform(row, notices.end() - std::ssize(row),
                               [v](NodeId w) { return Notice{v, w}; });
      }
      return !nodes.empty();
    };
    while (take() || !notices.empty()) {
      run_.check();
      deliver(worker);
      // A leaf takes its place before its parent hears of it.
      std::ranges::copy(notices, &core_.peeled_[end.fetch_add(notices.size())]);
    }
  }

  /// Leaves in their place the notices of the nodes that have become leaves.
  void deliver(Worker& worker) {
    Record* const records = core_.records_.data();
    const std::span notices = worker.notices;
    const std::int32_t k = core_.k_;
    const std::int32_t loose = k == 2 ? 1 : marked;
    const bool is_shared = run_.threads() > 1;
    std::size_t count = 0;
    for (std::size_t i = 0; i < std::min(lookahead, notices.size()); ++i)
      prefetch(&records[notices[i].parent]);
    for (std::size_t i = 0; i < notices.size(); ++i) {
      if (i + lookahead < notices.size()) prefetch(&records[notices[i + lookahead].parent]);
      const auto [v, w] = notices[i];
      const Record record = subtract(records[w], Core::share_of(v), is_shared);
      const std::int32_t degree = Core::degree_in(record);
      notices[count] = {w, Core::link_in(record) - v};
      count += degree == k ? 1U : 0U;
      if (degree == loose || degree > marked) worker.suspects.push_back(w);
    }
    worker.notices.resize(count);
  }

  /// Marks and lists the trees that hang from nothing, and the nodes of the batch that touch those
  /// or each other.
  Nodes suspects() {
    constexpr Record listed = mark + marked;
    Nodes in_trees;
    Nodes in_batch;
    const auto meet = [&](NodeId v) {
      if (!core_.contains(v) || core_.records_[v] == listed) return;
      (core_.degree(v) > marked ? in_batch : in_trees).push_back(v);
      core_.records_[v] = listed;
    };
    workers_.for_each(
        [&](Worker& worker) { std::ranges::for_each(std::exchange(worker.suspects, {}), meet); });
    for (std::size_t i = 0; i < in_trees.size(); ++i) {
      if (now_and_then(i)) run_.check();
      constexpr std::size_t stage = 4;
      prefetch_rows(core_.graph_, in_trees, i, stage);
      const NodeId soon = in_trees[std::min(i + stage, in_trees.size() - 1)];
      for (const NodeId w : first_neighbors(core_.graph_, soon)) prefetch(&core_.records_[w]);
      std::ranges::for_each(core_.graph_.neighbors(in_trees[i]), meet);
    }
    in_trees.insert(in_trees.end(), in_batch.begin(), in_batch.end());
    return in_trees;
  }

  /// They are marked, and so is no other neighbour of theirs.
  void put_back(const Nodes& nodes) {
    Buffer<Record>& records = core_.records_;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (now_and_then(i)) run_.check();
      prefetch_rows(core_.graph_, nodes, i, 4);
      const NodeId v = nodes[i];
      records[v] = mark;
      for (const NodeId w : core_.graph_.neighbors(v)) {
        if (!core_.contains(w)) {
          records[w] = Core::outside;  // or a hub that is told again and again would wrap round
          continue;
        }
        records[v] += Core::share_of(w);
        if (core_.degree(w) < marked) revive(w, v);
      }
    }
    for (const NodeId v : nodes) records[v] -= mark;
  }

  /// Gives w its neighbour v back. If w had been peeled, its parent gets w back, and so on.
  void revive(NodeId w, NodeId v) {
    while (true) {
      const Record before = std::exchange(core_.records_[w], core_.records_[w] + Core::share_of(v));
      if (Core::degree_in(before) != core_.k_ - 1) return;
      v = std::exchange(w, Core::link_in(before));
    }
  }

  /// Those that were not put back have left for good.
  void close(std::size_t end) {
    const std::span peeled(&core_.peeled_[core_.queued_], end - core_.queued_);
    for_records(
        peeled, [](Peeled each) { return each.node; },
        [](Peeled& each, Record& record) {
          if (Core::degree_in(record) < 2) {
            record = Core::outside;
          } else {
            each.node = no_node;
          }
        });
    const auto revived = std::ranges::remove(peeled, no_node, &Peeled::node);
    core_.done_ = core_.queued_ = end - revived.size();
    for_records(std::span(batch_), std::identity(), [](NodeId& v, Record& record) {
      if (Core::degree_in(record) > marked) {
        record = Core::outside;
      } else {
        v += is_back;
      }
    });
  }

  Core& core_;
  Run& run_;
  std::size_t size_ = least_size;
  int pause_ = 0;  // calls until the next batch
  Buffer<NodeId> batch_;
  PerWorker<Worker> workers_;
};

}  // namespace unknit::detail
