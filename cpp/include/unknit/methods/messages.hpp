// The layout that both message-passing methods sweep over.
//
// Nodes are grouped by a proper colouring: those of one colour share no edge, so updating them in
// parallel gives exactly what updating them in turn would.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <utility>
#include <vector>

#include "unknit/methods/corehd.hpp"
#include "unknit/support/radix_sort.hpp"

namespace unknit::detail {

/// The cost that counts as 1 in the messages: the mean among the nodes that a greedy rule removes.
inline double message_unit(const Task& task, const Core& core) {
  if (task.costs.are_unit()) return 1;
  Core greedy(task.graph, 2, task.run, core.removed());
  finish_core(task, greedy);
  return task.costs.typical(greedy.removed());
}

/// The number of one end of an edge.
using End = std::uint32_t;
inline constexpr End no_end = std::numeric_limits<End>::max();

inline void require_few_ends(EdgeId count) {
  if (count >= no_end)
    throw std::invalid_argument("the 2-core is too large for message passing; use 'corehd'");
}

/// The 2-core's nodes, colour by colour, and a number for each end that they have.
struct MessageGraph {
  Nodes nodes;
  Nodes colours;
  Buffer<End> starts;
  Buffer<End> ends;

  NodeId size() const { return static_cast<NodeId>(nodes.size()); }
  NodeId degree(NodeId i) const { return starts[i + 1] - starts[i]; }

  /// Makes room for the ends of the nodes.
  void set_starts(const Core& core) {
    starts.resize(nodes.size() + 1);
    starts[0] = 0;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (i + lookahead < nodes.size()) core.prefetch_degrees(nodes[i + lookahead], 1);
      starts[i + 1] = starts[i] + static_cast<End>(core.degree(nodes[i]));
    }
    ends.resize(starts.back());
  }
};

/// Gives each node in turn the first colour that no neighbour has.
inline Nodes greedy_colours(const Graph& graph, const Nodes& nodes, Run& run) {
  Nodes colours(graph.num_nodes(), 0);  // from 1
  Nodes taken_around(1);                // for each colour, the last node that saw it on a neighbour
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    run.check();
    prefetch_rows(graph, nodes, i, 8);
    if (i + 8 < nodes.size()) {
      for (const NodeId w : first_neighbors(graph, nodes[i + 8])) prefetch(&colours[w]);
    }
    const NodeId v = nodes[i];
    for (const NodeId w : graph.neighbors(v)) taken_around[colours[w]] = v;
    NodeId colour = 1;
    while (colour < taken_around.size() && taken_around[colour] == v) ++colour;
    if (colour == taken_around.size()) taken_around.push_back(no_node);
    colours[v] = colour;
  }
  return colours;
}

/// Each end holds the place of its edge's other end. Within a colour, nodes of one degree are
/// adjacent, so that loop lengths can be predicted.
inline MessageGraph message_graph(const Core& core, std::size_t bytes_an_end, Random& random,
                                  Run& run) {
  const Graph& graph = core.graph();
  MessageGraph result;
  EdgeId total = 0;
  for (NodeId v = 0; v < graph.num_nodes(); ++v) {
    if (core.contains(v)) total += static_cast<EdgeId>(core.degree(result.nodes.emplace_back(v)));
  }
  require_few_ends(total);
  require_memory(total * (sizeof(End) + bytes_an_end), "message passing on this graph");

  Nodes& nodes = result.nodes;
  random.shuffle(nodes);
  const Nodes colours = greedy_colours(graph, nodes, run);
  struct Keyed {
    std::uint64_t key;
    NodeId node;
  };
  Buffer<Keyed> sorted(nodes.size());
  run.for_blocks(nodes.size(), [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const NodeId v = nodes[i];
      sorted[i] = {std::uint64_t{colours[v]} << 32 | static_cast<NodeId>(core.degree(v)), v};
    }
  });
  radix_sort(sorted, [](const Keyed& each) { return each.key; }, run);
  result.colours.resize(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    nodes[i] = sorted[i].node;
    result.colours[i] = static_cast<NodeId>(sorted[i].key >> 32);
  }
  result.set_starts(core);

  auto cursors = run.filled(graph.num_nodes(), no_end);
  for (NodeId i = 0; i < nodes.size(); ++i) cursors[nodes[i]] = result.starts[i];
  Buffer<End>& ends = result.ends;
  // Not in the order of the rows: with every node's hubs first, Min-Sum is far slower to settle.
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    run.check();
    prefetch_rows(graph, nodes, i, 8);
    if (i + 8 < nodes.size()) {
      for (const NodeId w : first_neighbors(graph, nodes[i + 8])) prefetch(&cursors[w]);
    }
    const NodeId v = nodes[i];
    for (const NodeId w : graph.neighbors(v)) {
      if (w < v || cursors[w] == no_end) continue;
      ends[cursors[v]] = cursors[w];
      ends[cursors[w]++] = cursors[v]++;
    }
  }
  return result;
}

/// Shares out a list of items that is grouped by colour.
class Schedule {
 public:
  void add(NodeId colour, End ends) {
    constexpr EdgeId ends_per_task = 4096;
    if (size_ == 0 || colour != colour_) {
      bounds_.push_back({size_, size_});
      load_ = 0;
    } else if (load_ >= ends_per_task) {
      bounds_.back().push_back(size_);
      load_ = 0;
    }
    colour_ = colour;
    load_ += ends;
    bounds_.back().back() = ++size_;
  }

  /// Calls `update(first, last, worker)` on ranges that cover the items, colour after colour,
  /// unless the time runs out.
  template <class Update>
  void sweep(Run& run, Update update) const {
    for (const Nodes& bounds : bounds_) {
      run.parallel(bounds.size() - 1, [&](std::size_t task, unsigned worker) {
        if (!run.out_of_time()) update(bounds[task], bounds[task + 1], worker);
      });
    }
  }

 private:
  std::vector<Nodes> bounds_;  // for each colour, where its tasks begin and end
  NodeId size_ = 0;
  NodeId colour_ = 0;
  EdgeId load_ = 0;  // of the last task
};

}  // namespace unknit::detail
