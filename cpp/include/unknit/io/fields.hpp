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

enum class Parting : std::uint8_t { spaces, tabs, spaces_outside_quotes };

/// The bytes of any white space that `text` starts with. Pasted text brings Unicode's.
inline std::size_t space_size(std::string_view text) {
  const auto first = static_cast<unsigned char>(text[0]);
  if (first < 0xc2) return first == ' ' || (first >= '\t' && first <= '\r') ? 1 : 0;
  if (text.starts_with("\xc2\xa0")) return 2;
  const std::string_view three = text.substr(0, 3);
  const bool is_sized = three >= "\xe2\x80\x80" && three <= "\xe2\x80\x8a";  // U+2000 to U+200A
  return is_sized || three == "\xe2\x80\xaf" || three == "\xe3\x80\x80" ? 3 : 0;
}

inline void add_fields(std::string_view line, Parting parting, FieldRows& rows) {
  while (!line.empty()) {
    if (const std::size_t space = space_size(line); space > 0) {
      line.remove_prefix(space);
      continue;
    }
    const bool may_quote = parting == Parting::spaces_outside_quotes && line[0] == '"';
    if (const std::size_t end = may_quote ? line.find('"', 1) : line.size(); end < line.size()) {
      rows.add(line.substr(1, end - 1));
      line.remove_prefix(end + 1);
      continue;
    }
    std::size_t size = 0;  // without any space at its end
    for (std::size_t at = 0; at < line.size() && line[at] != '\t';) {
      const std::size_t space = space_size(line.substr(at));
      if (space > 0 && parting != Parting::tabs) break;
      at += std::max<std::size_t>(space, 1);
      if (space == 0) size = at;
    }
    rows.add(line.substr(0, size));
    line.remove_prefix(size);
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
