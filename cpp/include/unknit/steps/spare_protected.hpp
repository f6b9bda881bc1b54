// Makes an answer that ignored protection respect it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "unknit/graph/costs.hpp"

namespace unknit::detail {

/// Swaps each protected node of an answer for the nodes around its protected component. Those cut
/// it off, so the answer stays valid if the protected nodes alone break no rule.
inline Nodes spare_protected(const Graph& graph, const Costs& costs, Nodes nodes) {
  const auto is_protected = [&](NodeId v) { return costs.protects(v); };
  if (costs.are_unit() || std::ranges::none_of(nodes, is_protected)) return nodes;
  std::vector<bool> listed(graph.num_nodes());
  for (const NodeId v : nodes) listed[v] = true;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (!is_protected(nodes[i])) continue;
    for (const NodeId w : graph.neighbors(nodes[i])) {
      if (!listed[w]) nodes.push_back(w);
      listed[w] = true;
    }
  }
  std::erase_if(nodes, is_protected);
  return nodes;
}

}  // namespace unknit::detail
