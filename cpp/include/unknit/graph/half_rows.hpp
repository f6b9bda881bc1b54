// Files each edge under its lower end, in sorted rows with no repeats: half of a graph.
//
// An edge that goes straight to its row costs a trip to memory. So edges are first dealt into a few
// hundred ranges of nodes, and each range is then sorted within the cache, by one thread. While it
// waits, an edge takes the room that its two arcs will have in the graph. Where repeats would make
// that more than the graph has, the source is gone through several times, for some ranges each.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/graph.hpp"

namespace unknit::detail {

using EdgeSink = std::function<void(std::span<const Edge>)>;

/// Gives every edge to the sink, in batches. Each call must give the same batches.
using EdgeSource = std::function<void(const EdgeSink&)>;

/// Long enough to be worth waking the threads for, short enough to stay interruptible.
inline constexpr std::size_t edge_batch = 1U << 19;

/// The nodes, in ranges that differ only in their last `bits`.
struct NodeRanges {
  NodeRanges(NodeId nodes, EdgeId edges) : num_nodes(nodes) {
    constexpr EdgeId fitting = 1U << 16;  // nodes and edges that the second-level cache holds
    constexpr EdgeId most = 2048;         // each is a page that is written to
    while (nodes >> bits >= std::clamp<EdgeId>((nodes + edges) / fitting, 1, most)) ++bits;
    count = (std::size_t{nodes} >> bits) + 1;
  }

  NodeId first(std::size_t range) const {
    return static_cast<NodeId>(std::min<std::uint64_t>(std::uint64_t{range} << bits, num_nodes));
  }

  NodeId num_nodes;
  unsigned bits = 0;
  std::size_t count = 0;
};

/// Here `offsets[v + 1]` is where v's row ends, counted from the start of its range.
struct HalfRows {
  NodeRanges ranges;
  Rows rows;
  std::vector<EdgeId> starts;  // of each range in `targets`, and their end
  EdgeId self_loops = 0;
  EdgeId touched = 0;  // entries of `targets` that have been given memory

  std::span<EdgeId> ends(std::size_t range) {
    return {rows.offsets.data() + 1 + ranges.first(range),
            rows.offsets.data() + 1 + ranges.first(range + 1)};
  }
};

inline void sort_row(std::span<NodeId> row, const Run& run) {
  constexpr std::size_t short_row = 16;
  if (row.size() > short_row) {
    run.check();
    if (std::ranges::is_sorted(row)) return;
    // The threads cut a hub's sorted list into runs, which are quicksort's worst case.
    constexpr std::size_t hub_row = 1U << 15;
    return row.size() < hub_row ? std::sort(row.begin(), row.end())
                                : std::stable_sort(row.begin(), row.end());
  }
  // An insertion sort with no branch on the data, which a processor could not predict.
  for (std::size_t i = 1; i < row.size(); ++i) {
    NodeId moving = row[i];
    for (std::size_t j = 0; j < i; ++j) {
      const NodeId held = row[j];
      const NodeId lower = held < moving ? held : moving;
      moving ^= held ^ lower;
      row[j] = lower;
    }
    row[i] = moving;
  }
}

/// Calls `visit(i)` for i from 0 to `count`, interruptibly: one range may hold most of a graph.
template <class Visit>
void count_up(EdgeId count, const Run& run, Visit visit) {
  for (EdgeId begin = 0; begin < count; begin += edge_batch) {
    run.check();
    for (EdgeId i = begin, end = std::min<EdgeId>(count, begin + edge_batch); i < end; ++i)
      visit(i);
  }
}

/// Moves entries of an array to another place in it, interruptibly.
inline void move_entries(NodeId* from, EdgeId count, NodeId* to, const Run& run) {
  for (EdgeId done = 0; done < count && from != to; done += edge_batch) {
    run.check();
    const EdgeId size = std::min<EdgeId>(edge_batch, count - done);
    const EdgeId at = to < from ? done : count - done - size;
    std::memmove(to + at, from + at, size * sizeof(NodeId));
  }
}

class HalfRowBuilder {
 public:
  /// `num_edges` is how many edges the source gives, loops and repeats included.
  HalfRowBuilder(NodeId num_nodes, EdgeId num_edges, const EdgeSource& source, Run& run)
      : source_(source),
        run_(run),
        num_edges_(num_edges),
        half_{{num_nodes, num_edges}, {run.filled<EdgeId>(std::size_t{num_nodes} + 1, 0), {}}, {0}},
        lanes_(std::clamp<EdgeId>(num_edges / least_lane, 1, std::min(run.threads(), most_threads)),
               std::vector<EdgeId>(half_.ranges.count)),
        listed_(half_.ranges.count),
        sorting_(run) {}

  /// Unless the edges `may_repeat_much`, the first pass takes as much room as all of them need.
  HalfRows build(bool may_repeat_much) && {
    count_edges();
    const EdgeId all = std::accumulate(listed_.begin(), listed_.end(), EdgeId{0});
    half_.self_loops = num_edges_ - all;
    // If there is no room for twice the list, its repeats may yet make the graph fit.
    EdgeId most = 2 * num_edges_;
    if (4 * most >= worth_asking)
      most = std::min(most, memory().available / 100 * 99 / sizeof(NodeId));
    half_.rows.targets.reserve(most);

    run_.phase("placing edges");
    EdgeId room = may_repeat_much ? all : most;
    for (std::size_t next = 0; next < listed_.size(); next = half_.starts.size() - 1) {
      if (is_crowded(next)) {
        file_directly(next);
      } else {
        std::vector<EdgeId> places{half_.starts.back()};
        std::size_t end = next;
        do {
          places.push_back(places.back() + 2 * listed_[end++]);
        } while (end < listed_.size() && !is_crowded(end) &&
                 places.back() + 2 * listed_[end] <= room);
        deal(next, places);
        sort_ranges(next, places);
      }
      const double kept_share =
          static_cast<double>(half_.starts.back()) / static_cast<double>(sorted_ + 1);
      room = std::max(room, static_cast<EdgeId>(kept_share * static_cast<double>(most)));
    }
    half_.rows.targets.resize(half_.starts.back());
    return std::move(half_);
  }

 private:
  static constexpr EdgeId least_lane = 1U << 15;  // fewer edges are not worth a thread
  static constexpr unsigned most_threads = 32;    // more would leave each too little of a batch

  /// Goes through the source. A lane is the same share of each batch, and has a number a range.
  /// The pass serves `served` of the edges.
  template <class Visit>
  void pass(EdgeId served, Visit visit) {
    EdgeId passed = 0;
    source_([&](std::span<const Edge> batch) {
      run_.check();
      run_.parallel(lanes_.size(), [&](std::size_t lane, unsigned /*worker*/) {
        visit(std::span(batch.data() + batch.size() * lane / lanes_.size(),
                        batch.data() + batch.size() * (lane + 1) / lanes_.size()),
              lanes_[lane].data());
      });
      const auto share =
          static_cast<double>(passed += batch.size()) / static_cast<double>(num_edges_ + 1);
      run_.advance(sorted_ + static_cast<EdgeId>(share * static_cast<double>(served)), num_edges_);
    });
  }

  void count_edges() {
    run_.phase("counting edges");
    pass(num_edges_, [bits = half_.ranges.bits](std::span<const Edge> edges, EdgeId* counts) {
      for (const auto [u, v] : edges) counts[(u < v ? u : v) >> bits] += u != v ? 1U : 0U;
    });
    for (const auto& counts : lanes_) {
      for (std::size_t range = 0; range < counts.size(); ++range) listed_[range] += counts[range];
    }
  }

  /// Writes the edges of the ranges from `begin` on to their places, as two entries each.
  void deal(std::size_t begin, const std::vector<EdgeId>& places) {
    for (std::size_t i = 0; i + 1 < places.size(); ++i) {
      EdgeId place = places[i];
      for (auto& lane : lanes_) place += 2 * std::exchange(lane[begin + i], place);
    }
    const unsigned bits = half_.ranges.bits;
    const NodeId first = half_.ranges.first(begin);
    const NodeId last = half_.ranges.first(begin + places.size() - 1);
    const EdgeId limit = places.back();
    NodeId* const out = targets_up_to(limit);
    pass((limit - places[0]) / 2, [=](std::span<const Edge> edges, EdgeId* cursors) {
      // Those that are wanted are picked first, as no branch could predict which they are.
      std::array<Edge, 256> picked;
      for (std::size_t at = 0; at < edges.size(); at += picked.size()) {
        std::size_t size = 0;
        for (const auto [u, v] : edges.subspan(at, std::min(picked.size(), edges.size() - at))) {
          const NodeId lower = u < v ? u : v;
          picked[size] = {lower, u ^ v ^ lower};
          size += unsigned{u != v} & unsigned{lower - first < last - first};
        }
        for (const auto [u, v] : std::span(picked).first(size)) {
          const EdgeId place = std::exchange(cursors[u >> bits], cursors[u >> bits] + 2);
          prefetch(out + std::min(place + 16, limit));  // the next cache line
          out[place] = u;
          out[place + 1] = v;
        }
      }
    });
  }

  void sort_ranges(std::size_t begin, const std::vector<EdgeId>& places) {
    NodeId* const targets = half_.rows.targets.data();
    std::vector<EdgeId> kept(places.size() - 1);
    run_.parallel(kept.size(), [&](std::size_t i, unsigned worker) {
      kept[i] = sort_range(begin + i, targets + places[i], sorting_.get(worker));
    });
    for (std::size_t i = 0; i < kept.size(); ++i) {
      move_entries(targets + places[i], kept[i], targets + half_.starts.back(), run_);
      half_.starts.push_back(half_.starts.back() + kept[i]);
      sorted_ += listed_[begin + i];
    }
  }

  /// Writes the range's rows over its edges, and returns how many entries they have.
  EdgeId sort_range(std::size_t range, NodeId* entries, Buffer<NodeId>& rows) {
    const NodeId first = half_.ranges.first(range);
    const std::span<EdgeId> ends = half_.ends(range);
    count_up(listed_[range], run_, [=](EdgeId i) { ++ends[entries[2 * i] - first]; });
    std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), EdgeId{0});
    if (rows.size() < listed_[range]) (rows = Buffer<NodeId>()).resize(listed_[range]);
    count_up(listed_[range], run_, [=, out = rows.data()](EdgeId i) {
      out[ends[entries[2 * i] - first]++] = entries[2 * i + 1];
    });
    return tidy(ends, rows.data(), entries);
  }

  /// Whether the range has so many edges that they must not wait at twice their size. They belong
  /// to few nodes, so going straight to their rows costs little.
  bool is_crowded(std::size_t range) const {
    constexpr EdgeId harmless = 1U << 22;
    return listed_[range] > std::max(num_edges_ / 8, harmless);
  }

  void file_directly(std::size_t range) {
    const NodeId first = half_.ranges.first(range);
    const std::span<EdgeId> ends = half_.ends(range);
    const auto each_edge = [&](auto visit) {
      source_([&](std::span<const Edge> batch) {
        run_.check();
        for (const auto [u, v] : batch) {
          const NodeId lower = u < v ? u : v;
          if (u != v && lower - first < ends.size()) visit(ends[lower - first], u ^ v ^ lower);
        }
      });
    };
    each_edge([](EdgeId& degree, NodeId /*w*/) { ++degree; });
    std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), EdgeId{0});
    NodeId* const entries =
        targets_up_to(half_.starts.back() + listed_[range]) + half_.starts.back();
    each_edge([entries](EdgeId& cursor, NodeId w) { entries[cursor++] = w; });
    half_.starts.push_back(half_.starts.back() + tidy(ends, entries, entries));
    run_.advance(sorted_ += listed_[range], num_edges_);
  }

  /// Sorts rows and copies them without repeats, perhaps in place. Returns the entries kept.
  EdgeId tidy(std::span<EdgeId> ends, NodeId* rows, NodeId* out) {
    EdgeId kept = 0;
    EdgeId start = 0;
    count_up(ends.size(), run_, [&](EdgeId v) {
      const std::span row(rows + start, rows + ends[v]);
      sort_row(row, run_);
      NodeId previous = no_node;
      for (const NodeId w : row) {
        out[kept] = w;
        kept += w != std::exchange(previous, w) ? 1U : 0U;
      }
      start = std::exchange(ends[v], kept);
    });
    return kept;
  }

  NodeId* targets_up_to(EdgeId size) {
    half_.touched = std::max(half_.touched, size);
    half_.rows.targets.resize(size);
    return half_.rows.targets.data();
  }

  const EdgeSource& source_;
  Run& run_;
  EdgeId num_edges_;
  HalfRows half_;
  std::vector<std::vector<EdgeId>> lanes_;  // for each range: its edges, then where the next goes
  std::vector<EdgeId> listed_;              // by range
  PerWorker<Buffer<NodeId>> sorting_;
  EdgeId sorted_ = 0;
};

}  // namespace unknit::detail
