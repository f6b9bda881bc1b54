// The heuristic of Eades, Lin and Smyth (1993) for feedback arc sets. Sinks go to the end of an
// order and sources to its front. If there is neither, the node whose arcs out most outweigh its
// arcs in goes to the front. The arcs that then run backwards are the answer.
#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "unknit/methods/method.hpp"
#include "unknit/steps/order_by.hpp"
#include "unknit/support/heap.hpp"

namespace unknit {
namespace detail {

/// It has no protected arc, so it breaks all cycles unless some consist of those. A node that one
/// leads to waits until that is gone.
inline Nodes eades_arcs(const Task& task) {
  const Graph& graph = task.graph;
  const Links& links = *task.links;
  struct State {
    double surplus = 0;
    NodeId ins = 0;
    NodeId outs = 0;
    NodeId held = 0;  // by protected arcs
  };
  std::vector<State> states(graph.num_nodes());
  Nodes removed;
  const auto count = [&](NodeId e, NodeId step) {  // 1, or -1 modulo 2^32
    const auto [u, v] = links[e];
    const double cost = task.costs.protects(e) ? 0 : (step == 1 ? 1 : -1) * task.costs(e);
    states[u] = {states[u].surplus + cost, states[u].ins, states[u].outs + step, states[u].held};
    states[v] = {states[v].surplus - cost, states[v].ins + step, states[v].outs,
                 states[v].held + (task.costs.protects(e) ? step : 0)};
  };
  for (NodeId e = 0; e < links.size(); ++e)
    links[e].u == links[e].v ? removed.push_back(e) : count(e, 1);
  const TieBreak tie(task.seed);
  NodeHeap<std::tuple<std::uint8_t, double, NodeId>> waiting(graph.num_nodes());
  const auto file = [&](NodeId v) {
    const auto [surplus, ins, outs, held] = states[v];
    const int rank = ins == 0 || outs == 0 ? 2 : held == 0 ? 1 : 0;
    waiting.set(v, {static_cast<std::uint8_t>(rank), surplus, static_cast<NodeId>(tie(v))});
  };
  for (NodeId v = 0; v < graph.num_nodes(); ++v) file(v);
  while (!waiting.empty()) {
    task.run.check();
    const NodeId v = waiting.top();
    waiting.erase(v);
    const bool is_sink = states[v].outs == 0;
    for (const NodeId e : links.around(v)) {
      const NodeId other = links[e].u ^ links[e].v ^ v;
      if (!waiting.contains(other)) continue;
      if (!is_sink && links[e].v == v) removed.push_back(e);
      count(e, no_node);
      file(other);
    }
  }
  std::erase_if(removed, [&](NodeId e) { return task.costs.protects(e); });
  return removed;
}

}  // namespace detail

struct Eades {
  operator Method() const {
    return Method({.name = "eades", .removes_edges = true, .feedback_arcs = detail::eades_arcs});
  }
};

}  // namespace unknit
