// Random regular graphs: pair the nodes' edge ends at random, then mend each loop and repeat by
// swapping ends with a random edge. The expected number to mend, about degree^2 / 4, does not grow
// with the graph, so the result is close to uniform.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/build.hpp"

namespace unknit::detail {

/// Rows of `degree` entries each, loops and repeats included.
inline Rows pair_ends(NodeId n, NodeId degree, Random& random, Run& run) {
  run.phase("pairing edges");
  Buffer<NodeId> ends(std::size_t{n} * degree);
  for (std::size_t i = 0; i < ends.size(); ++i) {
    if (now_and_then(i)) {
      run.check();
      run.advance(i, ends.size());
    }
    ends[i] = static_cast<NodeId>(i / degree);
    std::swap(ends[i], ends[random.below(i + 1)]);
  }
  Rows rows{Buffer<EdgeId>(std::size_t{n} + 1), Buffer<NodeId>(ends.size())};
  rows.offsets[0] = 0;
  for (NodeId v = 0; v < n; ++v) rows.offsets[v + 1] = EdgeId{v} * degree;
  for (std::size_t i = 0; i < ends.size(); ++i) {
    if (now_and_then(i)) run.check();
    rows.targets[rows.offsets[ends[i] + 1]++] = ends[i ^ 1];
  }
  return rows;
}

/// Turns faulty u-v and random x-y into u-x and v-y. False if no such swap turns up.
inline bool swap_away(Rows& rows, NodeId u, NodeId v, Random& random) {
  const auto joined = [&](NodeId a, NodeId b) {
    return a == b || std::ranges::count(rows.row(a), b) != 0;
  };
  const auto redirect = [&](NodeId a, NodeId from, NodeId to) {
    *std::ranges::find(rows.row(a), from) = to;
  };
  // Up to half density about one draw in four fits, so only a dead end fails this often.
  constexpr int attempts = 1000;
  for (int attempt = 0; attempt < attempts; ++attempt) {
    const NodeId x = random.below(rows.num_nodes());
    const NodeId y = rows.row(x)[random.below(rows.row(x).size())];
    if (x == y || joined(u, x) || joined(v, y)) continue;
    redirect(u, v, x);
    redirect(v, u, y);
    redirect(x, y, u);
    redirect(y, x, v);
    return true;
  }
  return false;
}

inline bool mend_pairing(Rows& rows, Random& random, Run& run) {
  run.phase("mending edges");
  Nodes sorted;
  for (NodeId u = 0; u < rows.num_nodes(); ++u) {
    run.advance(u, rows.num_nodes());
    sorted.assign(rows.row(u).begin(), rows.row(u).end());
    std::ranges::sort(sorted);
    for (std::size_t i = 1; i < sorted.size(); ++i) {
      run.check();
      // A loop shows as a repeat too. An earlier swap may have mended this one already.
      const NodeId v = sorted[i];
      if (v != sorted[i - 1] || std::ranges::count(rows.row(u), v) < 2) continue;
      if (!swap_away(rows, u, v, random)) return false;
    }
  }
  return true;
}

inline Rows complement(Rows& rows, Run& run) {
  const NodeId n = rows.num_nodes();
  Rows result{Buffer<EdgeId>(1, 0), {}};
  result.targets.reserve(2 * pairs_among(n) - rows.targets.size());
  for (NodeId u = 0; u < n; ++u) {
    run.check();
    const auto row = rows.row(u);
    auto next = row.begin();
    for (NodeId v = 0; v < n; ++v) {
      if (next != row.end() && *next == v) {
        ++next;
      } else if (v != u) {
        result.targets.push_back(v);
      }
    }
    result.offsets.push_back(result.targets.size());
  }
  return result;
}

inline Rows regular_rows(NodeId n, NodeId degree, Random& random, Run& run) {
  const bool dense = degree != 0 && degree > (n - 1) / 2;
  while (true) {
    Rows rows = pair_ends(n, dense ? n - 1 - degree : degree, random, run);
    if (!mend_pairing(rows, random, run)) continue;
    run.phase("sorting edges");
    run.for_blocks(n, [&](NodeId begin, NodeId end) {
      for (NodeId v = begin; v < end; ++v) sort_row(rows.row(v), run);
      run.advance(end, n);
    });
    if (dense) return complement(rows, run);
    return rows;
  }
}

}  // namespace unknit::detail
