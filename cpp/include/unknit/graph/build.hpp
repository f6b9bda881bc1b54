// Builds a graph from edges in two passes, counting and then placing, and holds no list of them.
//
// Each edge is first filed under its lower end alone, where repeats are found and dropped, so a
// file that lists both directions needs no more memory than its graph. Those half rows are then
// spread apart and mirrored in place. Rows are sorted, which makes the edges' order irrelevant.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <functional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>

#include "unknit/graph/arcs.hpp"

namespace unknit {
namespace detail {

using EdgeSink = std::function<void(std::span<const Edge>)>;

/// Gives every edge to the sink, in batches. Each call must give the same edges.
using EdgeSource = std::function<void(const EdgeSink&)>;

/// Long enough to be worth waking the threads for, short enough to stay interruptible.
inline constexpr std::size_t edge_batch = 1U << 19;

struct Dropped {
  EdgeId self_loops = 0;
  EdgeId repeated_edges = 0;
};

/// Sorts each row and removes repeats. Returns how many entries were repeats.
inline EdgeId tidy_rows(Rows& rows, Run& run) {
  run.phase("sorting edges");
  const NodeId n = rows.num_nodes();
  std::atomic<EdgeId> repeats = 0;
  run.for_blocks(n, [&](NodeId begin, NodeId end) {
    EdgeId found = 0;
    for (NodeId v = begin; v < end; ++v) {
      const auto row = rows.row(v);
      constexpr std::size_t short_row = 16;
      if (row.size() <= short_row) {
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
      } else if (!std::ranges::is_sorted(row)) {
        run.check();
        std::ranges::sort(row);
      }
      for (std::size_t i = 1; i < row.size(); ++i) found += row[i] == row[i - 1] ? 1U : 0U;
    }
    repeats += found;
    run.advance(end, n);
  });
  if (repeats == 0) return 0;

  run.phase("dropping repeats");
  EdgeId kept = 0;
  for (NodeId v = 0; v < n; ++v) {
    if (now_and_then(v)) {
      run.check();
      run.advance(v, n);
    }
    const auto row = rows.row(v);
    rows.offsets[v] = kept;
    NodeId previous = no_node;
    for (const NodeId w : row) {
      rows.targets[kept] = w;
      kept += w != previous ? 1U : 0U;
      previous = w;
    }
  }
  rows.offsets[n] = kept;
  rows.targets.resize(kept);
  return repeats;
}

inline void require_graph_memory(std::uint64_t nodes, EdgeId edges) {
  require_memory(
      12 * nodes + 8 * std::min(edges, EdgeId{1} << 60),
      "a graph of " + std::to_string(nodes) + " nodes and " + std::to_string(edges) + " edges");
}

/// What `ArcBatches` applies to add up the arcs that leave each node.
template <class Count>
auto counting_into(Count* counts) {
  return [counts](std::span<const Edge> arcs) {
    for (std::size_t i = 0; i < arcs.size(); ++i) {
      if (i + lookahead < arcs.size()) prefetch(counts + arcs[i + lookahead].u);
      ++counts[arcs[i].u];
    }
  };
}

/// Turns sizes into the places where they start, and returns their sum.
inline EdgeId to_starts(std::span<EdgeId> sizes, Run& run) {
  EdgeId total = 0;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if (now_and_then(i)) run.check();
    total += std::exchange(sizes[i], total);
  }
  return total;
}

/// Each edge but a loop, under its lower end. There is room for the mirror image, as yet untouched.
inline Rows upper_rows(NodeId num_nodes, EdgeId num_edges, const EdgeSource& source, Run& run) {
  Rows rows{run.filled<EdgeId>(std::size_t{num_nodes} + 1, 0), {}};
  // cursor[v] is in turn v's degree, the start of its row, and its end: the next row's offset.
  EdgeId* const cursor = rows.offsets.data() + 1;
  const auto pass = [&](const char* phase, auto apply) {
    run.phase(phase);
    ArcBatches arcs(num_nodes, num_edges, run, apply);
    EdgeId done = 0;
    source([&](std::span<const Edge> edges) {
      run.check();
      for (const auto [u, v] : edges) {
        const NodeId lower = u < v ? u : v;
        arcs.add(lower, u ^ v ^ lower, u != v);
      }
      run.advance(done += edges.size(), num_edges);
    });
    arcs.flush();
  };
  pass("counting edges", counting_into(cursor));
  const EdgeId total = to_starts({cursor, num_nodes}, run);
  // If there is no room for twice the list, its repeats may yet make the graph fit.
  const EdgeId room =
      8 * num_edges < worth_asking ? 2 * num_edges : memory().available / 100 * 99 / sizeof(NodeId);
  rows.targets.reserve(std::min(2 * num_edges, room));
  rows.targets.resize(total);
  pass("placing edges", [cursor, targets = rows.targets.data()](std::span<const Edge> arcs) {
    for (std::size_t i = 0; i < arcs.size(); ++i) {
      if (i + 2 * lookahead < arcs.size()) prefetch(cursor + arcs[i + 2 * lookahead].u);
      if (i + lookahead < arcs.size()) prefetch(targets + cursor[arcs[i + lookahead].u]);
      targets[cursor[arcs[i].u]++] = arcs[i].v;
    }
  });
  return rows;
}

/// Completes sorted upper rows with each node's lower neighbours.
inline void mirror_rows(Rows& rows, Run& run) {
  run.phase("mirroring edges");
  const NodeId n = rows.num_nodes();
  const EdgeId half = rows.targets.size();
  require_memory(4 * (half + n), "the second half of the graph");
  auto lower = run.filled<NodeId>(n, 0);
  const auto backwards = [&](std::uint64_t stage, auto visit) {
    for (NodeId v = n; v-- > 0;) {
      if (now_and_then(v)) {
        run.check();
        run.advance(stage * n + (n - v), std::uint64_t{3} * n);
      }
      visit(v);
    }
  };
  {
    ArcBatches arcs(n, half, run, counting_into(lower.data()));
    for (EdgeId e = 0; e < half; ++e) {
      if (now_and_then(e)) {
        run.check();
        run.advance(e, 3 * half);
      }
      arcs.add(rows.targets[e], 0);
    }
    arcs.flush();
  }

  rows.targets.resize(2 * half);
  NodeId* const targets = rows.targets.data();
  EdgeId end = 2 * half;
  backwards(1, [&](NodeId v) {
    for (EdgeId e = std::exchange(rows.offsets[v + 1], end); e > rows.offsets[v];)
      targets[--end] = targets[--e];
    end -= lower[v];
  });

  // The gap at the front of each row fills from its back, and only from nodes that come later here.
  const EdgeId* const offsets = rows.offsets.data();
  ArcBatches arcs(n, half, run, [=, gaps = lower.data()](std::span<const Edge> mirrored) {
    for (std::size_t i = 0; i < mirrored.size(); ++i) {
      if (i + 2 * lookahead < mirrored.size()) {
        const NodeId far = mirrored[i + 2 * lookahead].u;
        const NodeId near = mirrored[i + lookahead].u;
        prefetch(offsets + far);
        prefetch(gaps + far);
        prefetch(targets + offsets[near] + gaps[near] - 1);
      }
      const auto [v, u] = mirrored[i];
      targets[offsets[v] + --gaps[v]] = u;
    }
  });
  backwards(2, [&](NodeId u) {
    for (const NodeId v : rows.row(u).subspan(lower[u])) arcs.add(v, u);
  });
  arcs.flush();
}

/// `num_edges` is how many edges the source gives, loops and repeats included.
inline Rows build_rows(NodeId num_nodes, EdgeId num_edges, const EdgeSource& source, Run& run,
                       Dropped& dropped) {
  require_memory(12 * EdgeId{num_nodes} + 4 * num_edges, "a list of " + std::to_string(num_edges) +
                                                             " edges on " +
                                                             std::to_string(num_nodes) + " nodes");
  Rows rows = upper_rows(num_nodes, num_edges, source, run);
  dropped.self_loops = num_edges - rows.targets.size();
  dropped.repeated_edges = tidy_rows(rows, run);
  mirror_rows(rows, run);
  return rows;
}

inline Graph build_graph(NodeId num_nodes, std::span<const Edge> edges, Run& run,
                         Dropped& dropped) {
  const auto source = [&](const EdgeSink& sink) {
    for (std::size_t at = 0; at < edges.size(); at += edge_batch) {
      sink(edges.subspan(at, std::min(edge_batch, edges.size() - at)));
    }
  };
  return build_rows(num_nodes, edges.size(), source, run, dropped).freeze();
}

}  // namespace detail

/// The graph on nodes 0..num_nodes-1 with these edges. Self-loops and repeats are dropped.
inline Graph make_graph(std::uint64_t num_nodes, std::span<const Edge> edges,
                        const Execution& execution = {}) {
  const NodeId n = detail::checked_node_count(num_nodes);
  for (const auto [u, v] : edges) {
    if (u >= n || v >= n) {
      throw std::invalid_argument("an edge names node " + std::to_string(std::max(u, v)) +
                                  ", but the graph has " + std::to_string(n) + " nodes");
    }
  }
  return detail::execute(execution, [&](detail::Run& run) {
    detail::Dropped dropped;
    return detail::build_graph(n, edges, run, dropped);
  });
}

}  // namespace unknit
