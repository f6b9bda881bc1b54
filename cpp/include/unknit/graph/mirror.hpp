// Completes half rows with each node's lower neighbours, in place.
//
// Each range of nodes is moved to the back of the room that it will have, the mirrored arcs are
// dealt to the front of it, and the two are merged within the cache. An arc has only 32 bits to
// wait in, which hold the last bits of both ends. The others are given by where it lies: arcs are
// kept in tiles, one for each range that they leave and each group of nodes that they reach. Their
// table grows with the square of the nodes: 75 MB at 2 x 10^8, and a quarter of the offsets at
// 10^9.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/half_rows.hpp"

namespace unknit::detail {

class Mirror {
 public:
  Mirror(HalfRows half, Run& run)
      : half_(std::move(half)),
        run_(run),
        group_bits_(std::min(half_.ranges.bits, 32 - half_.ranges.bits)),
        groups_((std::size_t{half_.ranges.num_nodes} >> group_bits_) + 1),
        upper_(half_.starts),
        fronts_(half_.ranges.count + 1) {}

  Rows whole_rows() && {
    run_.phase("mirroring edges");
    const EdgeId arcs = 2 * half_.starts.back();
    require_memory(4 * (arcs - std::min(arcs, half_.touched)) + 8 * groups_ * half_.ranges.count,
                   "the second half of the graph");
    tiles_ = run_.filled<EdgeId>(groups_ * half_.ranges.count, 0);
    for_each_group([&](std::size_t range, NodeId begin, NodeId end, EdgeId* tiles) {
      const unsigned bits = half_.ranges.bits;
      const std::span ends(row_start(range, begin), row_start(range, end));
      count_up(ends.size(), run_, [=](EdgeId i) { ++tiles[ends[i] >> bits]; });
    });
    make_room();
    deal();
    PerWorker<Scratch> scratch(run_);
    std::atomic<std::size_t> done = 0;
    run_.parallel(half_.ranges.count, [&](std::size_t range, unsigned worker) {
      merge(range, scratch.get(worker));
      run_.advance(half_.ranges.count + ++done, 2 * half_.ranges.count);
    });
    return std::move(half_.rows);
  }

 private:
  struct Scratch {
    Buffer<NodeId> arcs;
    Buffer<EdgeId> cursors;
  };

  /// Where the half row of v starts, if v is in the range or just past it.
  NodeId* row_start(std::size_t range, NodeId v) {
    const EdgeId offset = v == half_.ranges.first(range) ? 0 : half_.rows.offsets[v];
    return half_.rows.targets.data() + upper_[range] + offset;
  }

  /// Calls `visit(range, begin, end, tiles)` in parallel, with the group's tile for each range.
  template <class Visit>
  void for_each_group(Visit visit) {
    run_.parallel(groups_, [&](std::size_t group, unsigned /*worker*/) {
      run_.check();
      const auto begin = static_cast<NodeId>(group << group_bits_);
      const NodeId size = std::min(NodeId{1} << group_bits_, half_.ranges.num_nodes - begin);
      visit(begin >> half_.ranges.bits, begin, begin + size, &tiles_[group * half_.ranges.count]);
    });
  }

  /// Turns the tiles' sizes into their places, and moves the half rows behind them.
  void make_room() {
    std::vector<EdgeId> cursors(half_.ranges.count);
    const auto each_tile = [&](auto visit) {
      for (std::size_t group = 0; group < groups_; ++group) {
        run_.check();
        for (std::size_t range = 0; range < half_.ranges.count; ++range)
          visit(tiles_[group * half_.ranges.count + range], cursors[range]);
      }
    };
    each_tile([](EdgeId size, EdgeId& total) { total += size; });
    for (std::size_t range = 0; range < half_.ranges.count; ++range) {
      upper_[range] = fronts_[range] + std::exchange(cursors[range], fronts_[range]);
      fronts_[range + 1] = upper_[range] + half_.starts[range + 1] - half_.starts[range];
    }
    each_tile([](EdgeId& tile, EdgeId& cursor) { cursor += std::exchange(tile, cursor); });

    half_.rows.targets.resize(fronts_.back());
    NodeId* const targets = half_.rows.targets.data();
    for (std::size_t range = half_.ranges.count; range-- > 0;) {
      move_entries(targets + half_.starts[range], fronts_[range + 1] - upper_[range],
                   targets + upper_[range], run_);
    }
  }

  /// Afterwards each tile holds the place where it ends.
  void deal() {
    for_each_group([&](std::size_t range, NodeId begin, NodeId end, EdgeId* tiles) {
      NodeId* const out = half_.rows.targets.data();
      const EdgeId limit = fronts_.back();
      const unsigned bits = half_.ranges.bits;
      const unsigned low_bits = group_bits_;
      const NodeId mask = (NodeId{1} << bits) - 1;
      for (NodeId u = begin; u < end; ++u) {
        run_.check();
        for (const NodeId v : std::span(row_start(range, u), row_start(range, u + 1))) {
          const EdgeId place = tiles[v >> bits]++;
          prefetch(out + std::min(place + 16, limit));  // the next cache line
          out[place] = (v & mask) << low_bits | (u - begin);
        }
      }
      run_.advance(end, 2 * EdgeId{half_.ranges.num_nodes});
    });
  }

  void merge(std::size_t range, Scratch& scratch) {
    NodeId* const targets = half_.rows.targets.data();
    const std::span<EdgeId> ends = half_.ends(range);
    const EdgeId front = fronts_[range];
    const EdgeId count = upper_[range] - front;
    if (scratch.arcs.size() < count) (scratch.arcs = Buffer<NodeId>()).resize(count);
    scratch.cursors.assign(ends.size(), 0);
    NodeId* const arcs = scratch.arcs.data();
    EdgeId* const cursors = scratch.cursors.data();
    const unsigned bits = group_bits_;
    count_up(count, run_, [=](EdgeId i) { ++cursors[(arcs[i] = targets[front + i]) >> bits]; });

    // Each half row moves forward, to just behind the room for its lower neighbours.
    EdgeId to = front;
    EdgeId from = upper_[range];
    count_up(ends.size(), run_, [&, upper = upper_[range]](EdgeId v) {
      to += std::exchange(cursors[v], to);
      for (const EdgeId end = upper + ends[v]; from < end;) targets[to++] = targets[from++];
      ends[v] = to;
    });

    const NodeId mask = (NodeId{1} << bits) - 1;
    EdgeId done = 0;
    for (std::size_t group = 0; done < count; ++group) {
      const auto first = static_cast<NodeId>(group << bits);
      const NodeId* const tile = arcs + done;
      const EdgeId size = tiles_[group * half_.ranges.count + range] - front - done;
      count_up(size, run_,
               [=](EdgeId i) { targets[cursors[tile[i] >> bits]++] = first | (tile[i] & mask); });
      done += size;
    }
  }

  HalfRows half_;
  Run& run_;
  unsigned group_bits_;
  std::size_t groups_;
  std::vector<EdgeId> upper_;   // where each range's half rows lie at present
  std::vector<EdgeId> fronts_;  // where each range's whole rows start, and their end
  Buffer<EdgeId> tiles_;        // by group, then by range
};

}  // namespace unknit::detail
