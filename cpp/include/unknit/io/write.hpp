// Writes graphs and tables as text, a piece at a time.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "unknit/graph/labels.hpp"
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

/// Each row is every column's cell in turn. A column of one cell has that in every row.
inline Strings join_cells(std::span<const LabelData> columns, std::size_t num_rows) {
  constexpr std::size_t most_digits = 20;
  std::size_t room = 0;
  for (const LabelData& column : columns) {
    const std::size_t size =
        column.has_text() ? column.text.size() : most_digits * column.numbers.size();
    room += column.numbers.size() == 1 ? size * num_rows : size;
  }
  Buffer<char> text(room);
  Strings rows{{}, Buffer<std::int64_t>(num_rows)};
  char* out = text.data();
  for (std::size_t row = 0; row < num_rows; ++row) {
    for (const LabelData& column : columns) {
      const std::size_t at = column.numbers.size() == 1 ? 0 : row;
      out = column.has_text() ? std::ranges::copy(column.text_at(at), out).out
                              : std::to_chars(out, out + most_digits, column.numbers[at]).ptr;
    }
    rows.ends[row] = out - text.data();
  }
  rows.text.assign(text.data(), out);
  return rows;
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
