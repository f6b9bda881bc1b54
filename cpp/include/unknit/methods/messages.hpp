// The layout that both message-passing methods sweep over.
//
// A node's incoming messages lie side by side, and each arc knows where its reply goes. Nodes are
// grouped by a proper colouring: those of one colour share no message, so updating them in parallel
// gives exactly what updating them in turn would.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <utility>
#include <vector>

#include "unknit/methods/corehd.hpp"

namespace unknit::detail {

/// The cost that counts as 1 in the messages: the mean among the nodes that a greedy rule removes.
inline double message_unit(const Task& task, const Core& core) {
  if (task.costs.are_unit()) return 1;
  Core greedy(task.graph, 2, task.run, core.removed());
  finish_core(task, greedy);
  return task.costs.typical(greedy.removed());
}

class MessageGraph {
 public:
  using Arc = std::uint32_t;

  MessageGraph(const Core& core, std::size_t message_bytes, Random& random, Run& run) : run_(run) {
    const Graph& graph = core.graph();
    require_room(core, message_bytes);
    group_by_colour(core, random);
    Buffer<Arc> cursor(graph.num_nodes());
    EdgeId total = 0;
    for (const NodeId v : nodes_) {
      starts_.push_back(cursor[v] = static_cast<Arc>(total));
      total += static_cast<EdgeId>(core.degree(v));
    }
    starts_.push_back(static_cast<Arc>(total));
    replies_.resize(total);
    for (const NodeId v : nodes_) {
      run.check();
      for (const NodeId w : graph.neighbors(v)) {
        if (w < v || !core.contains(w)) continue;
        replies_[cursor[v]] = cursor[w];
        replies_[cursor[w]++] = cursor[v]++;
      }
    }
    cut_into_tasks();
  }

  NodeId size() const { return static_cast<NodeId>(nodes_.size()); }
  std::size_t num_arcs() const { return replies_.size(); }
  NodeId node(NodeId i) const { return nodes_[i]; }
  Arc begin(NodeId i) const { return starts_[i]; }
  Arc end(NodeId i) const { return starts_[i + 1]; }
  Arc reply(Arc arc) const { return replies_[arc]; }

  /// The reply of a later arc, to prefetch.
  Arc reply_ahead(Arc arc, std::size_t distance) const {
    return replies_[std::min(arc + distance, replies_.size() - 1)];
  }

  /// Calls `update(i)` once for each node, unless the time runs out.
  template <class Update>
  void sweep(Update update) const {
    sweep_blocks([&](NodeId first, NodeId last) {
      for (NodeId i = first; i < last; ++i) update(i);
    });
  }

  /// The same, with one call for each range of nodes.
  template <class Update>
  void sweep_blocks(Update update) const {
    for (const Nodes& bounds : tasks_) {
      run_.parallel(bounds.size() - 1, [&](std::size_t task, unsigned /*worker*/) {
        if (!run_.out_of_time()) update(bounds[task], bounds[task + 1]);
      });
    }
  }

  /// Drops the nodes that have left the core, and their arcs' messages.
  template <class Message>
  void shrink(const Core& core, Buffer<Message>& messages) {
    Buffer<Arc> moved(num_arcs(), 0);
    for (NodeId i = 0; i < size(); ++i) {
      if (core.contains(nodes_[i])) continue;
      for (Arc arc = begin(i); arc < end(i); ++arc) moved[arc] = moved[reply(arc)] = dead;
    }
    NodeId kept = 0;
    Arc arcs = 0;
    for (NodeId i = 0; i < size(); ++i) {
      if (now_and_then(i)) run_.check();
      if (!core.contains(nodes_[i])) continue;
      const Arc first = arcs;
      for (Arc arc = begin(i); arc < end(i); ++arc) {
        if (moved[arc] == dead) continue;
        messages[arcs] = messages[arc];
        replies_[arcs] = replies_[arc];
        moved[arc] = arcs++;
      }
      nodes_[kept] = nodes_[i];
      colours_[kept] = colours_[i];
      starts_[kept++] = first;
    }
    starts_[kept] = arcs;
    nodes_.resize(kept);
    replies_.resize(arcs);
    run_.for_blocks(arcs, [&](Arc first, Arc last) {
      for (Arc arc = first; arc < last; ++arc) replies_[arc] = moved[replies_[arc]];
    });
    cut_into_tasks();
  }

 private:
  static void require_room(const Core& core, std::size_t message_bytes) {
    EdgeId arcs = 0;
    for (NodeId v = 0; v < core.graph().num_nodes(); ++v)
      arcs += static_cast<EdgeId>(std::max(core.degree(v), 0));
    if (arcs >= dead)
      throw std::invalid_argument("the 2-core is too large for message passing; use 'corehd'");
    require_memory(arcs * (2 * sizeof(Arc) + message_bytes), "message passing on this graph");
  }

  static constexpr Arc dead = std::numeric_limits<Arc>::max();

  /// Within a colour, nodes of one degree are adjacent, so that loop lengths can be predicted.
  void group_by_colour(const Core& core, Random& random) {
    const Graph& graph = core.graph();
    for (NodeId v = 0; v < graph.num_nodes(); ++v) {
      if (core.contains(v)) nodes_.push_back(v);
    }
    random.shuffle(nodes_);
    Nodes colour(graph.num_nodes(), no_node);
    Nodes taken_around;  // for each colour, the last node that saw it on a neighbour
    for (const NodeId v : nodes_) {
      run_.check();
      for (const NodeId w : graph.neighbors(v)) {
        if (colour[w] != no_node) taken_around[colour[w]] = v;
      }
      colour[v] = 0;
      while (colour[v] < taken_around.size() && taken_around[colour[v]] == v) ++colour[v];
      if (colour[v] == taken_around.size()) taken_around.push_back(no_node);
    }
    std::ranges::stable_sort(nodes_, {}, [&](NodeId v) {
      run_.check();
      return std::pair(colour[v], core.degree(v));
    });
    for (const NodeId v : nodes_) colours_.push_back(colour[v]);
  }

  void cut_into_tasks() {
    constexpr Arc arcs_per_task = 4096;
    tasks_.clear();
    for (NodeId i = 0; i < size(); ++i) {
      if (i == 0 || colours_[i] != colours_[i - 1]) tasks_.push_back({i, i});
      Nodes& bounds = tasks_.back();
      if (begin(i) - begin(bounds[bounds.size() - 2]) >= arcs_per_task) bounds.push_back(i);
      bounds.back() = i + 1;
    }
  }

  Run& run_;
  Nodes nodes_;
  Nodes colours_;
  Buffer<Arc> starts_;
  Buffer<Arc> replies_;
  std::vector<Nodes> tasks_;  // for each colour, where its tasks begin and end
};

}  // namespace unknit::detail
