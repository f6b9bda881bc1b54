// Writes graphs and tables of integers as text, a piece at a time.
#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "unknit/graph/links.hpp"
#include "unknit/io/input.hpp"
#include "unknit/io/signatures.hpp"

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

/// `# Nodes: N Edges: M`, then each edge or arc once, as two indices and a tab.
inline void write_edge_list(const Graph& graph, const Sink& sink, Run& run) {
  constexpr std::size_t piece_size = 1U << 20;
  run.phase("writing");
  std::string text(graph.directed() ? directed_comment : "");
  text += "# Nodes: " + std::to_string(graph.num_nodes()) +
          " Edges: " + std::to_string(num_links(graph)) + "\n";
  for_each_arc(graph, [&](Edge arc) {
    if (arc.v < arc.u && !graph.directed()) return;
    append_integer(text, arc.u) += '\t';
    append_integer(text, arc.v) += '\n';
    if (text.size() < piece_size) return;
    run.check();
    run.advance(arc.u, graph.num_nodes());
    sink(text);
    text.clear();
  });
  sink(text);
}

}  // namespace unknit::detail
