// Works out from its first rows how an edge list is laid out: the delimiter, any title and header,
// and the two columns that hold the nodes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "unknit/io/header.hpp"

namespace unknit::detail {

struct Layout {
  char delimiter = blanks;
  ColumnPair columns{0, 1};
  std::size_t num_fields = 0;
  std::optional<Row> header;         // the body starts after it
  std::optional<Row> title;          // or after this, if there is no header
  std::optional<Row> doubtful_edge;  // a first row that may be a header after all
};

inline std::vector<Row> sample_rows(std::string_view text, char delimiter) {
  constexpr std::size_t sample_size = 200;
  constexpr std::size_t most_fields = 4096;
  std::vector<Row> rows;
  for (Records records(text, delimiter); !records.done() && rows.size() < sample_size;) {
    const auto kind = records.next();
    if (kind == Records::Kind::unfinished) break;
    if (kind != Records::Kind::data) continue;
    const auto fields =
        std::span(records.fields()).first(std::min(records.fields().size(), most_fields));
    rows.push_back(
        {{fields.begin(), fields.end()}, text.size() - records.rest().size(), records.lines()});
  }
  return rows;
}

/// The delimiter that splits the most rows. Rows that start with two integers, once split at
/// blanks, settle it, whatever commas their further columns hold.
inline char guess_delimiter(std::string_view text) {
  const auto integer_rows = [&](char delimiter) {
    const auto rows = sample_rows(text, delimiter);
    const bool headed = rows.size() > 1 && !is_numeric(rows[0].fields[0]);
    return !rows.empty() &&
           std::all_of(rows.begin() + (headed ? 1 : 0), rows.end(), [](const Row& row) {
             return row.fields.size() > 1 && plain_integer(row.fields[0]) &&
                    plain_integer(row.fields[1]);
           });
  };
  char best = blanks;
  std::size_t most = 0;
  std::size_t total = 0;
  for (const char delimiter : {'\t', ';', ',', '|'}) {
    const auto rows = sample_rows(text, delimiter);
    // networkx writes an edge's attributes as a dictionary, commas and all.
    const auto split = static_cast<std::size_t>(std::ranges::count_if(rows, [](const Row& row) {
      return row.fields.size() > 1 && row.fields[0].find(" {") == std::string::npos;
    }));
    if (split > most) {
      best = delimiter;
      most = split;
      total = rows.size();
    }
  }
  if (most > 0 && most == total && (integer_rows(best) || named_ends(sample_rows(text, best)[0]))) {
    return best;
  }
  if (integer_rows(blanks)) return blanks;
  if (most < total && integer_rows(blanks_or_comma)) return blanks_or_comma;
  return 2 * most >= total ? best : blanks;
}

inline Layout guess_layout(std::string_view text, const ReadOptions& options) {
  Layout layout;
  layout.delimiter = options.delimiter ? *options.delimiter : guess_delimiter(text);
  const auto rows = sample_rows(text, layout.delimiter);
  if (const auto at = find_header(rows, options)) {
    const Row& header = layout.header.emplace(rows[*at]);
    auto ends = named_ends(header);
    if (!ends) ends = numbered_ends(header, std::span(rows).subspan(*at + 1));
    const bool indexed =
        header.fields.size() > 2 &&
        is_one_of(simplified(header.fields[0]), {"", "id", "index", "edge", "edgeid"});
    layout.columns = ends.value_or(indexed ? ColumnPair{1, 2} : ColumnPair{0, 1});
  } else if (const std::size_t titles = count_titles(rows); titles > 0) {
    layout.title = rows[titles - 1];
  } else if (!options.header && rows.size() > 2) {
    layout.doubtful_edge = rows[0];
  }
  if (!rows.empty()) layout.num_fields = filled_fields(rows.back());
  // A spreadsheet's table need not start in column A.
  const auto is_unused = [&](std::size_t column) {
    return std::ranges::all_of(rows, [&](const Row& row) {
      return column + 2 < row.fields.size() && row.fields[column].empty();
    });
  };
  while (!rows.empty() && is_unused(layout.columns[0]))
    layout.columns = {layout.columns[0] + 1, layout.columns[1] + 1};
  if (options.columns) {
    layout.columns = {column_position((*options.columns)[0], layout.header),
                      column_position((*options.columns)[1], layout.header)};
    if (layout.columns[0] == layout.columns[1]) refuse("the two columns must differ");
  }
  return layout;
}

}  // namespace unknit::detail
