// Builds a graph from edges in two passes, counting and then placing, with no memory beyond the
// graph's own. Each thread owns a range of nodes and picks its ends out of every batch, so no
// atomic operation is needed. Rows are then sorted, which makes the edges' order irrelevant.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <functional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>

#include "unknit/graph/graph.hpp"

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

/// Calls `visit(arcs)` so that each edge but a loop is seen once in each direction, and all
/// arcs that leave one node are seen by one thread.
template <class Visit>
void visit_arcs(std::span<const Edge> edges, NodeId num_nodes, Run& run, Visit visit) {
  constexpr std::size_t piece = 2048;  // its arcs fit in the first-level cache
  constexpr unsigned most_owners = 8;  // beyond this, rescanning the batch costs more than it saves
  const unsigned owners = edges.size() < 8 * piece ? 1 : std::min(run.threads(), most_owners);
  const NodeId width = num_nodes / owners + 1;
  run.parallel(owners, [&](std::size_t owner, unsigned /*worker*/) {
    const auto first = static_cast<NodeId>(owner * width);
    std::array<Edge, 2 * piece> arcs;
    for (std::size_t at = 0; at < edges.size(); at += piece) {
      run.check();
      std::size_t count = 0;
      for (const auto [u, v] : edges.subspan(at, std::min(piece, edges.size() - at))) {
        arcs[count] = {u, v};
        count += static_cast<std::size_t>(u - first < width) & static_cast<std::size_t>(u != v);
        arcs[count] = {v, u};
        count += static_cast<std::size_t>(v - first < width) & static_cast<std::size_t>(u != v);
      }
      visit(std::span<const Edge>(arcs.data(), count));
    }
  });
}

/// Sorts each row and removes repeats. Returns how many edges were repeats.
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
  return repeats / 2;
}

inline void require_graph_memory(std::uint64_t nodes, EdgeId edges) {
  require_memory(
      8 * (nodes + std::min(edges, EdgeId{1} << 60)),
      "a graph of " + std::to_string(nodes) + " nodes and " + std::to_string(edges) + " edges");
}

/// `num_edges` is how many edges the source gives, loops and repeats included.
inline Rows build_rows(NodeId num_nodes, EdgeId num_edges, const EdgeSource& source, Run& run,
                       Dropped& dropped) {
  require_graph_memory(num_nodes, num_edges);
  Rows rows{run.filled<EdgeId>(std::size_t{num_nodes} + 1, 0), {}};
  // cursor[v] is in turn v's degree, the start of its row, and its end: the next row's offset.
  EdgeId* const cursor = rows.offsets.data() + 1;
  const auto pass = [&](const char* phase, auto visit) {
    run.phase(phase);
    EdgeId done = 0;
    source([&](std::span<const Edge> edges) {
      visit_arcs(edges, num_nodes, run, visit);
      run.advance(done += edges.size(), num_edges);
    });
  };

  pass("counting edges", [&](std::span<const Edge> arcs) {
    for (std::size_t i = 0; i < arcs.size(); ++i) {
      if (i + lookahead < arcs.size()) prefetch(cursor + arcs[i + lookahead].u);
      ++cursor[arcs[i].u];
    }
  });
  EdgeId total = 0;
  for (NodeId v = 0; v < num_nodes; ++v) total += std::exchange(cursor[v], total);
  rows.targets.reserve(2 * num_edges);
  rows.targets.resize(total);

  NodeId* const targets = rows.targets.data();
  pass("placing edges", [&](std::span<const Edge> arcs) {
    for (std::size_t i = 0; i < arcs.size(); ++i) {
      if (i + 2 * lookahead < arcs.size()) prefetch(cursor + arcs[i + 2 * lookahead].u);
      if (i + lookahead < arcs.size()) prefetch(targets + cursor[arcs[i + lookahead].u]);
      targets[cursor[arcs[i].u]++] = arcs[i].v;
    }
  });
  dropped = {num_edges - total / 2, tidy_rows(rows, run)};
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
