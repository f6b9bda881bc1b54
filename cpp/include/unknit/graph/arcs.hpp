// Applies a stream of arcs to the nodes that they leave, in an order that memory can keep up with.
//
// On a graph of gigabytes, an access at random misses the address-translation cache as well as the
// data cache. So arcs are gathered in batches, and each batch is sorted into narrow ranges of
// nodes. One thread takes a whole range, so no atomic operation is needed.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/graph.hpp"

namespace unknit::detail {

/// `apply(arcs)` sees the arcs that leave one node in the order in which they were added.
template <class Apply>
class ArcBatches {
 public:
  ArcBatches(NodeId num_nodes, EdgeId num_arcs, Run& run, Apply apply)
      : run_(run),
        apply_(std::move(apply)),
        batch_(std::clamp(std::max(num_arcs / batches, least_batch), EdgeId{1}, num_arcs + 1)),
        sorted_(batch_.size()) {
    const EdgeId wanted = std::clamp<EdgeId>((num_nodes + num_arcs) / range_size, 1, most_ranges);
    while (num_nodes >> shift_ >= wanted && shift_ < 31) ++shift_;
    ranges_ = (std::size_t{num_nodes} >> shift_) + 1;
  }

  /// Adds the arc from u to v, if `wanted`: a condition that no branch could predict.
  void add(NodeId u, NodeId v, bool wanted = true) {
    batch_[size_] = {u, v};
    size_ += wanted ? 1U : 0U;
    if (size_ == batch_.size()) flush();
  }

  void flush() {
    const std::size_t size = std::exchange(size_, 0);
    if (ranges_ == 1) return apply_(std::span<const Edge>(batch_.data(), size));
    const std::size_t slice = std::max(size / slices + 1, least_slice);
    const std::size_t num_slices = size / slice + 1;
    // A counting sort, with one row of cursors for each slice of the batch.
    std::vector<std::size_t> cursors(num_slices * ranges_, 0);
    const auto each_arc = [&](auto visit) {
      const auto in_slice = [&](std::size_t begin, std::size_t end) {
        std::size_t* const row = &cursors[begin / slice * ranges_];
        const unsigned shift = shift_;
        for (const Edge arc : std::span(batch_).subspan(begin, end - begin))
          visit(arc, row[arc.u >> shift]);
      };
      run_.for_blocks(size, in_slice, slice);
    };
    each_arc([](Edge /*arc*/, std::size_t& count) { ++count; });
    std::vector<std::size_t> starts(ranges_ + 1, 0);
    for (std::size_t range = 0, total = 0; range < ranges_; ++range) {
      for (std::size_t row = 0; row < num_slices; ++row)
        total += std::exchange(cursors[row * ranges_ + range], total);
      starts[range + 1] = total;
    }
    each_arc([out = sorted_.data(), last = size - 1](Edge arc, std::size_t& cursor) {
      prefetch(out + std::min(cursor + 8, last));  // the next cache line of this range
      out[cursor++] = arc;
    });
    run_.parallel(ranges_, [&](std::size_t range, unsigned /*worker*/) {
      run_.check();
      apply_(
          std::span<const Edge>(sorted_.data() + starts[range], starts[range + 1] - starts[range]));
    });
  }

 private:
  static constexpr EdgeId batches = 64;  // 16 arcs to a page of targets, for 3% more memory
  static constexpr EdgeId least_batch = 1U << 19;
  static constexpr EdgeId range_size = 1U << 18;  // nodes and arcs: a few hundred pages
  static constexpr EdgeId most_ranges = 1024;     // each is a page that the sort writes to
  static constexpr std::size_t slices = 32;
  static constexpr std::size_t least_slice = 1U << 16;

  Run& run_;
  Apply apply_;
  Buffer<Edge> batch_;
  Buffer<Edge> sorted_;
  std::size_t size_ = 0;
  unsigned shift_ = 0;
  std::size_t ranges_ = 0;
};

}  // namespace unknit::detail
