// CoreHD on a directed graph: remove a node of the highest product of in-degree and out-degree
// within the cyclic part, for its cost.
//
// Nodes without an arc in or out are peeled at once. Others may lie between cycles and on none, so
// the strong components are found again whenever the part has halved.
#pragma once

#include <cstddef>
#include <map>
#include <utility>

#include "unknit/methods/method.hpp"
#include "unknit/steps/order_by.hpp"

namespace unknit::detail {

class CyclicPart {
 public:
  /// It starts without `removed`. With `takes_loops`, the nodes that have one go first.
  CyclicPart(const Graph& graph, const Nodes& removed, Run& run, bool takes_loops = true)
      : graph_(graph),
        run_(run),
        states_(run.filled(graph.num_nodes(), State{0, 0, 0})),
        removed_(removed) {
    for (const NodeId v : removed) states_[v].part = no_node;
    for (NodeId v = 0; v < graph.num_nodes() && takes_loops; ++v) {
      if (graph.has_loop(v) && std::exchange(states_[v].part, no_node) == 0) removed_.push_back(v);
    }
  }

  /// Only cycles of protected nodes are left.
  Nodes emptied(const Costs& costs, std::uint64_t seed) && {
    constexpr std::size_t ahead = 4;
    Random random(seed);
    const auto score = [&](NodeId v) {
      return costs.per_cost(1.0 * states_[v].ins * states_[v].outs, v);
    };
    for (Nodes members = all_but(graph_.num_nodes(), {}); split(members), !members.empty();) {
      std::map<double, Nodes> waiting;  // scores only fall, so each waits under its last
      for (const NodeId v : members) {
        if (!costs.protects(v)) waiting[score(v)].push_back(v);
      }
      if (waiting.empty()) break;
      while (2 * size_ > members.size() && !waiting.empty()) {
        auto top = waiting.extract(std::prev(waiting.end()));
        Nodes& nodes = top.mapped();
        shuffle(nodes, random, run_);
        for (std::size_t i = 0; i < nodes.size(); ++i) {
          run_.check();
          if (i + 4 * ahead < nodes.size()) prefetch(&states_[nodes[i + 4 * ahead]]);
          const NodeId v = nodes[i];
          if (states_[v].part == no_node) continue;
          if (const double now = score(v); now < top.key()) {
            waiting[now].push_back(v);
          } else {
            peel(removed_.emplace_back(v));
          }
        }
        run_.advance(graph_.num_nodes() - size_, graph_.num_nodes());
      }
    }
    return std::move(removed_);
  }

 private:
  struct State {
    NodeId ins;
    NodeId outs;
    NodeId part;  // none once it is gone
  };

  void split(Nodes& members) {
    const auto is_gone = [&](NodeId v) { return states_[v].part == no_node; };
    std::erase_if(members, is_gone);
    StrongSearch(graph_.num_nodes(), run_)
        .split(
            members, [&](NodeId v, auto visit) { for_neighbors(graph_, v, way_out, visit); },
            [&](std::span<const NodeId> found) {
              for (const NodeId v : found) states_[v].part = found.size() > 1 ? found[0] : no_node;
            });
    std::erase_if(members, is_gone);
    size_ = members.size();
    run_.for_blocks(members.size(), [&](std::size_t begin, std::size_t end) {
      for (const NodeId v : std::span(members).subspan(begin, end - begin)) {
        NodeId ins = 0;
        NodeId outs = 0;
        const Ways* way = graph_._ways().data() + graph_.offsets()[v];
        for (const NodeId w : graph_.neighbors(v)) {
          const unsigned ways = *way++ * (states_[w].part == states_[v].part ? 1U : 0U);
          outs += ways & way_out;
          ins += ways / way_in;
        }
        states_[v].ins = ins;
        states_[v].outs = outs;
      }
    });
  }

  void peel(NodeId first) {
    const NodeId part = std::exchange(states_[first].part, no_node);
    leaving_.assign(1, first);
    for (std::size_t i = 0; i < leaving_.size(); ++i, --size_) {
      if (now_and_then(i)) run_.check();
      prefetch_rows(graph_, leaving_, i, 2);
      const auto row = graph_.neighbors(leaving_[i]);
      for (const NodeId w : first_neighbors(graph_, leaving_[i])) prefetch(&states_[w]);
      const Ways* way = graph_._ways().data() + graph_.offsets()[leaving_[i]];
      for (const NodeId w : row) {
        const unsigned ways = *way++;
        State& state = states_[w];
        if (state.part != part) continue;
        state.ins -= ways & way_out;
        state.outs -= ways / way_in;
        if (state.ins == 0 || state.outs == 0) states_[leaving_.emplace_back(w)].part = no_node;
      }
    }
  }

  const Graph& graph_;
  Run& run_;
  Buffer<State> states_;
  Nodes removed_;
  Nodes leaving_;
  std::size_t size_ = 0;
};

inline Nodes directed_core_hd(const Task& task) {
  return CyclicPart(task.graph, {}, task.run).emptied(task.costs, task.seed);
}

}  // namespace unknit::detail
