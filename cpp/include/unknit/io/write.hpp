// Writes a graph as text, a piece at a time.
#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "unknit/graph/graph.hpp"

namespace unknit::detail {

using TextSink = std::function<void(std::string_view)>;

/// `# Nodes: N Edges: M`, then each edge once, as two indices and a tab.
inline void write_edge_list(const Graph& graph, const TextSink& sink, Run& run) {
  constexpr std::size_t piece_size = 1U << 20;
  run.phase("writing");
  std::string text = "# Nodes: " + std::to_string(graph.num_nodes()) +
                     " Edges: " + std::to_string(graph.num_edges()) + "\n";
  const auto append = [&](NodeId v, char after) {
    std::array<char, 16> digits{};
    text.append(digits.data(),
                std::to_chars(digits.data(), digits.data() + digits.size(), v).ptr) += after;
  };
  for (NodeId u = 0; u < graph.num_nodes(); ++u) {
    for (const NodeId v : graph.neighbors(u)) {
      if (v < u) continue;
      append(u, '\t');
      append(v, '\n');
      if (text.size() < piece_size) continue;
      run.check();
      run.advance(u, graph.num_nodes());
      sink(text);
      text.clear();
    }
  }
  sink(text);
}

}  // namespace unknit::detail
