// Gives a graph's edges their directions.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "unknit/graph/build.hpp"

namespace unknit {
namespace detail {

/// They can still be changed.
class Directions {
 public:
  Directions(Graph of, Run& run)
      : graph(std::move(of)),
        ways(run.filled(graph.targets().size() + graph.num_nodes(), Ways{0})),
        run_(run) {}

  Graph graph;
  Buffer<Ways> ways;

  /// The place of an edge in the row of its first end.
  EdgeId place_of(Edge edge) const {
    const auto row = graph.neighbors(edge.u);
    return graph.offsets()[edge.u] +
           static_cast<EdgeId>(std::ranges::lower_bound(row, edge.v) - row.begin());
  }

  /// Each is a loop, or one of the graph's edges. A thread has the rows of some nodes, and looks at
  /// all arcs.
  void add(std::span<const Edge> arcs) {
    constexpr std::size_t batch = 64;
    constexpr std::size_t worth_threads = 10'000;
    const std::size_t parts =
        arcs.size() < worth_threads ? 1 : std::bit_floor(std::min(run_.threads(), 8U));
    run_.parallel(parts, [&](std::size_t part, unsigned /*worker*/) {
      std::array<std::pair<Edge, Ways>, 2 * batch> entries;
      for (std::size_t at = 0; at < arcs.size(); at += batch) {
        run_.check();
        std::size_t count = 0;
        const auto keep_if_mine = [&](Edge edge, Ways way) {
          entries[count] = {edge, way};
          count += (edge.u >> 10 & (parts - 1)) == part ? 1U : 0U;
        };
        for (const auto [u, v] : arcs.subspan(at, std::min(batch, arcs.size() - at))) {
          keep_if_mine({u, v}, way_out);
          keep_if_mine({v, u}, way_in);
        }
        set(std::span(entries).first(count));
      }
    });
  }

  Graph freeze() && {
    const auto owner = std::make_shared<const Buffer<Ways>>(std::move(ways));
    return Rows::with_ways(graph, *owner, owner);
  }

 private:
  void set(std::span<const std::pair<Edge, Ways>> entries) {
    for (const auto& [edge, way] : entries) prefetch(&graph.offsets()[edge.u]);
    for (const auto& [edge, way] : entries) {
      prefetch(graph.neighbors(edge.u).data());
      prefetch(&ways[graph.offsets()[edge.u]]);
    }
    for (const auto& [edge, way] : entries)
      ways[edge.u == edge.v ? graph.targets().size() + edge.u : place_of(edge)] |= way;
  }

  Run& run_;
};

/// `source` gives the graph's edges as arcs, and any loops.
inline Graph directed_by(Graph graph, const EdgeSource& source, Run& run) {
  run.phase("directing edges");
  Directions directions(std::move(graph), run);
  source([&](std::span<const Edge> batch) { directions.add(batch); });
  return std::move(directions).freeze();
}

inline Graph build_digraph(NodeId num_nodes, std::span<const Edge> arcs, Run& run) {
  const Run::Subtask quiet(run);
  Dropped dropped;
  Directions directions(build_graph(num_nodes, arcs, run, dropped), run);
  directions.add(arcs);
  return std::move(directions).freeze();
}

/// Views directions that are owned elsewhere, after checking them.
inline Graph viewed_with(const Graph& graph, std::span<const Ways> ways,
                         std::shared_ptr<const void> owner, Run& run) {
  const std::size_t size = graph.targets().size();
  std::atomic<bool> are_valid = ways.size() == size + graph.num_nodes();
  // An arc adds its hash under its tail, and subtracts it under its head.
  std::atomic<std::uint64_t> imbalance = 0;
  run.for_blocks(are_valid ? graph.num_nodes() : 0, [&](NodeId begin, NodeId end) {
    std::uint64_t sum = 0;
    for (NodeId v = begin; v < end; ++v) {
      if (ways[size + v] != 0 && ways[size + v] != both_ways) are_valid = false;
      for (EdgeId at = graph.offsets()[v]; at < graph.offsets()[v + 1]; ++at) {
        const std::uint64_t w = graph.targets()[at];
        if (ways[at] == 0 || ways[at] > both_ways) are_valid = false;
        sum += (ways[at] & way_out) * mix(std::uint64_t{v} << 32 | w) -
               ways[at] / way_in * mix(w << 32 | v);
      }
    }
    imbalance += sum;
  });
  if (!are_valid || imbalance != 0)
    throw std::invalid_argument("not a valid graph: its directions do not fit its edges");
  return Rows::with_ways(graph, ways, std::move(owner));
}

}  // namespace detail

/// The directed graph on nodes 0..num_nodes-1 with an arc from each `u` to its `v`. Loops are kept,
/// and repeats are dropped.
inline Graph make_digraph(std::uint64_t num_nodes, std::span<const Edge> arcs,
                          const Execution& execution = {}) {
  const Graph graph = make_graph(num_nodes, arcs, execution);
  return detail::execute(execution, [&](detail::Run& run) {
    return detail::directed_by(graph, [&](const detail::EdgeSink& sink) { sink(arcs); }, run);
  });
}

}  // namespace unknit
