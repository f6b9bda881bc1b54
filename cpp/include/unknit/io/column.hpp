// A whole column of cells as numbers. One decimal mark must serve them all, which also settles
// cells such as 1,234.
#pragma once

#include <cstddef>
#include <limits>
#include <string>
#include <string_view>

#include "unknit/graph/labels.hpp"
#include "unknit/io/cells.hpp"

namespace unknit::detail {

/// `digits` holds the text of an integer.
inline std::string_view cell_at(const LabelData& cells, std::size_t row, std::string& digits) {
  return cells.has_text() ? cells.text_at(row) : digits = std::to_string(cells.numbers[row]);
}

template <class Visit>
void for_cells(const LabelData& cells, Visit visit) {
  std::string digits;
  for (std::size_t row = 0; row < cells.numbers.size(); ++row)
    visit(row, cell_at(cells, row, digits));
}

struct ColumnNumbers {
  Buffer<double> values;  // NaN where a cell is missing
  std::size_t row = 0;    // of the fault, if there is one
  std::string fault;
  bool is_only_doubt = false;  // the values are then right but for their scale

  ColumnNumbers(const LabelData& cells, char delimiter) : values(cells.numbers.size()) {
    constexpr auto none = std::numeric_limits<std::size_t>::max();
    std::size_t no_point = none;  // the first row that each mark cannot read
    std::size_t no_comma = none;
    std::size_t doubtful = none;
    for_cells(cells, [&](std::size_t i, std::string_view cell) {
      values[i] = std::numeric_limits<double>::quiet_NaN();
      if (is_missing(cell)) return;
      const Spelling number = entry(cell);
      if (!number.by_point) no_point = std::min(no_point, i);
      if (!number.by_comma) no_comma = std::min(no_comma, i);
      if (number.is_doubtful(cell, delimiter)) doubtful = std::min(doubtful, i);
      values[i] = number.either().value_or(0);
    });
    if (no_point != none && no_comma != none) {
      row = std::max(no_point, no_comma);
      fault = quote(cells.text_at(row)) + " is not a number, or not written as the others are";
    } else if (no_point != none) {
      for_cells(cells, [&](auto i, auto c) { values[i] = entry(c).by_comma.value_or(values[i]); });
    } else if (no_comma == none && doubtful != none) {
      row = doubtful;
      fault = quote(cells.text_at(row)) + std::string(doubtful_number);
      is_only_doubt = true;
    }
  }
};

}  // namespace unknit::detail
