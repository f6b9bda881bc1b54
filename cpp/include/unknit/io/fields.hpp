// Splits lines into fields for Pajek and SIF, which are no tables: they have no escapes, a quote
// ends with its line, and only the caller knows what a comment is.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include "unknit/graph/labels.hpp"
#include "unknit/io/records.hpp"
#include "unknit/io/text.hpp"

namespace unknit::detail {

/// One row a line, blank lines included, so that row i is line i + 1.
struct FieldRows {
  Strings fields;
  Buffer<std::int32_t> counts;  // a field's value if it is digits and could be a node, or else -1
  Buffer<std::int64_t> offsets{0};

  void add(std::string_view field) {
    std::int64_t count = field.empty() ? -1 : 0;
    for (std::size_t i = 0; i < field.size() && count >= 0; ++i)
      count = is_digit(field[i]) && count <= max_nodes ? 10 * count + field[i] - '0' : -1;
    counts.push_back(count > max_nodes ? -1 : static_cast<std::int32_t>(count));
    fields.push_back(field);
  }
};

enum class Parting : std::uint8_t { blanks, tabs, blanks_outside_quotes };

inline void add_fields(std::string_view line, Parting parting, FieldRows& rows) {
  const auto parts = [&](char c) { return c == '\t' || (c == ' ' && parting != Parting::tabs); };
  while (true) {
    while (!line.empty() && is_blank(line[0])) line.remove_prefix(1);
    if (line.empty()) break;
    const bool may_quote = parting == Parting::blanks_outside_quotes && line[0] == '"';
    if (const std::size_t end = may_quote ? line.find('"', 1) : line.size(); end < line.size()) {
      rows.add(line.substr(1, end - 1));
      line.remove_prefix(end + 1);
      continue;
    }
    std::string_view field(line.begin(), std::ranges::find_if(line, parts));
    line.remove_prefix(field.size());
    while (is_blank(field.back())) field.remove_suffix(1);
    rows.add(field);
  }
  rows.offsets.push_back(std::ssize(rows.counts));
}

inline FieldRows read_fields(Input text, Parting parting, Run& run) {
  FieldRows rows;
  LineBlocks blocks(std::move(text), run);
  for (auto block = blocks.next(); !block.empty(); block = blocks.next()) {
    while (!block.empty()) add_fields(take_line(block), parting, rows);
  }
  return rows;
}

}  // namespace unknit::detail
