// Splits text into rows of integers, for the formats that number their nodes: Matrix Market, METIS,
// DIMACS and the like. What the rows mean is for the caller to say.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/io/cells.hpp"
#include "unknit/io/text.hpp"

namespace unknit::detail {

/// One row a line, blank lines included, so that row i is line i + 1.
struct NumberRows {
  /// A weight matters only in being zero or not, so other fields get one of two marks.
  static constexpr std::int64_t word = std::numeric_limits<std::int64_t>::min();
  static constexpr std::int64_t fraction = word + 1;

  Buffer<std::int64_t> values;
  Buffer<std::int64_t> offsets{0};
  Buffer<std::uint8_t> kinds;  // the letter or comment mark that starts the row, or 0
};

inline std::int64_t number_in(std::string_view field) {
  while (field.size() > 1 && (field[0] == '0' || field[0] == '+') && is_digit(field[1]))
    field.remove_prefix(1);
  if (const auto value = whole_number(field)) return *value;
  const std::string_view mantissa = field.substr(0, field.find_first_of("eEdD"));  // D is Fortran's
  const std::string_view power = field.substr(std::min(mantissa.size() + 1, field.size()));
  if (!is_numeric(mantissa) || !(mantissa == field || is_numeric(power)))
    return decimal(field) ? NumberRows::fraction : NumberRows::word;  // infinity is not zero
  return mantissa.find_first_of("123456789") == std::string_view::npos ? 0 : NumberRows::fraction;
}

/// A colon parts fields as a space does, for lists written `1: 2 3`.
inline void add_row(std::string_view line, NumberRows& rows) {
  const auto parts = [](char c) { return is_blank(c) || c == ':' || c == '\x1a'; };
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

inline NumberRows read_numbers(const Source& source, std::uint64_t size, Run& run) {
  NumberRows rows;
  LineBlocks blocks(open_text(watched(source, size, run)));
  for (auto block = blocks.next(); !block.empty(); block = blocks.next()) {
    while (!block.empty()) add_row(take_line(block), rows);
  }
  return rows;
}

}  // namespace unknit::detail
