// Writes graphs and tables of integers as text, a piece at a time.
#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "unknit/graph/graph.hpp"
#include "unknit/io/input.hpp"

namespace unknit::detail {

template <class Integer>
std::string& append_integer(std::string& text, Integer value) {
  std::array<char, 24> digits{};
  return text.append(digits.data(),
                     std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
}

/// Rows of `width` integers.
inline std::string join_integers(std::span<const std::int64_t> values, std::size_t width,
                                 std::string_view between, std::string_view after) {
  std::string text;
  for (std::size_t i = 0, column = 1; i < values.size(); ++i, ++column) {
    append_integer(text, values[i]) += column == width ? after : between;
    if (column == width) column = 0;
  }
  return text;
}

/// `# Nodes: N Edges: M`, then each edge once, as two indices and a tab.
inline void write_edge_list(const Graph& graph, const Sink& sink, Run& run) {
  constexpr std::size_t piece_size = 1U << 20;
  run.phase("writing");
  std::string text = "# Nodes: " + std::to_string(graph.num_nodes()) +
                     " Edges: " + std::to_string(graph.num_edges()) + "\n";
  for (NodeId u = 0; u < graph.num_nodes(); ++u) {
    for (const NodeId v : graph.neighbors(u)) {
      if (v < u) continue;
      append_integer(text, u) += '\t';
      append_integer(text, v) += '\n';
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
