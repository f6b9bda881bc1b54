// Splits text into rows of numbers, for the formats that number their nodes: Matrix Market, METIS,
// DIMACS and the like. What the rows mean is for the caller to say.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <string_view>
#include <utility>

#include "unknit/io/cells.hpp"
#include "unknit/io/text.hpp"

namespace unknit::detail {

/// One row a line, blank lines included, so that row i is line i + 1.
struct NumberRows {
  Buffer<double> values;  // NaN for a word
  Buffer<std::int64_t> offsets{0};
  Buffer<std::uint8_t> kinds;  // the letter or comment mark that starts the row, or 0
};

inline double number_in(std::string_view field) {
  if (const auto value = plain_integer(field)) return static_cast<double>(*value);
  if (const auto value = decimal(field)) return *value;
  std::string text(field);
  std::ranges::replace_if(text, [](char c) { return c == 'd' || c == 'D'; }, 'e');  // Fortran's
  return Spelling(text).either().value_or(std::numeric_limits<double>::quiet_NaN());
}

inline void add_row(std::string_view line, NumberRows& rows) {
  const auto parts = [](char c) { return is_blank(c) || c == '\x1a'; };
  char kind = 0;
  for (std::size_t at = 0, fields = 0; !is_comment_mark(kind) && kind != 'c'; ++fields) {
    while (at < line.size() && parts(line[at])) ++at;
    const std::size_t begin = at;
    while (at < line.size() && !parts(line[at])) ++at;
    if (at == begin) break;
    const char first = line[begin];
    if (fields == 0 && (is_comment_mark(first) || first == 'c' ||
                        (first >= 'a' && first <= 'z' && at == begin + 1))) {
      kind = first;
    } else {
      rows.values.push_back(number_in(line.substr(begin, at - begin)));
    }
  }
  rows.kinds.push_back(static_cast<std::uint8_t>(kind));
  rows.offsets.push_back(std::ssize(rows.values));
}

inline NumberRows read_numbers(Input text, Run& run) {
  NumberRows rows;
  LineBlocks blocks(std::move(text), run);
  for (auto block = blocks.next(); !block.empty(); block = blocks.next()) {
    while (!block.empty()) add_row(take_line(block), rows);
  }
  return rows;
}

}  // namespace unknit::detail
