// Tells a table's titles and header from its rows.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "unknit/io/top.hpp"

namespace unknit::detail {

/// Whether one of the row's first cells is a value below too, as a node's label would be.
inline bool recurs(const Row& row, RowSpan body) {
  constexpr std::size_t compared = 16;
  const auto cells = std::span(row.fields).first(std::min(row.fields.size(), compared));
  return std::ranges::any_of(body, [&](const Row& other) {
    return other.fields != row.fields && std::ranges::any_of(cells, [&](const std::string& cell) {
             return !cell.empty() && std::ranges::find(other.fields, cell) != other.fields.end();
           });
  });
}

template <class Test>
bool holds_below(RowSpan body, std::size_t column, Test test) {
  const auto is_given = [&](const Row& row) { return !is_missing(row[column]); };
  return std::ranges::any_of(body, is_given) &&
         std::ranges::all_of(body, [&](auto& row) { return !is_given(row) || test(row[column]); });
}

inline bool is_value(std::string_view cell) { return is_numeric(cell) || is_date_or_time(cell); }

/// Whether the row has words where the rows below have only numbers: in a further column, or in
/// both of the first two.
inline bool heads_numbers(const Row& row, RowSpan body) {
  const auto heads = [&](std::size_t column) {
    return !is_missing(row[column]) && !is_value(row[column]) &&
           holds_below(body, column, is_value);
  };
  if (is_numeric(row[0]) || is_numeric(row[1])) return false;
  for (std::size_t c = 2; c < std::min(row.fields.size(), most_judged_columns); ++c) {
    if (heads(c)) return true;
  }
  const bool has_more = row.fields.size() > 2 && std::ranges::none_of(row.fields, is_value);
  return has_more ? (heads(0) || heads(1)) && ((heads(0) && heads(1)) || !recurs(row, body))
                  : heads(0) && heads(1);
}

/// Whether the cell is spelled unlike all below it: `name` above `Ann`, or `0` above `b`.
inline bool stands_out(const Row& row, RowSpan body, std::size_t column) {
  return !row[column].empty() &&
         holds_below(body, column, [&](auto cell) { return shape(cell) != shape(row[column]); });
}

/// Names such as `node1` and `node2`, unless the labels below are named in the same way. BRCA1 and
/// BRCA2 may be an edge, so a pair that need not be of nodes must stand out too.
inline bool heads_as_pair(const Row& row, RowSpan body, bool only_of_nodes) {
  return std::ranges::any_of(name_pairs(row.fields), [&](const NamePair& pair) {
    const auto [a, b] = pair.columns;
    const bool is_short = row[a].size() == 1 || pair.may_be_labels;
    const auto shares_stem = [&](const Row& other) {
      return pair.stem.size() > 1 && other.fields != row.fields &&
             (simplified(other[pair.columns[0]]).starts_with(pair.stem) ||
              simplified(other[pair.columns[1]]).starts_with(pair.stem));
    };
    const auto apart = [&](std::size_t column) { return stands_out(row, body, column); };
    return (pair.is_of_nodes || !only_of_nodes) && !body.empty() && !is_numeric(row[a]) &&
           !recurs({{row.fields[a], row.fields[b]}}, body) &&
           (is_short ? apart(a) && apart(b)
                     : std::ranges::none_of(body, shares_stem) ||
                           (pair.is_of_nodes && apart(a) && apart(b)));
  });
}

/// pandas names columns 0, 1 and so on, which among whole numbers may as well be an edge.
inline bool counts_columns(const Row& row) {
  int next = 0;
  return std::ranges::all_of(row.fields,
                             [&](auto& name) { return name == std::to_string(next++); });
}

inline bool heads_by_counting(const Row& row, RowSpan body, char delimiter, bool is_whole_table) {
  if (!counts_columns(row) || body.empty()) return false;
  const auto is_text = [](std::string_view cell) { return !is_numeric(cell); };
  if (holds_below(body, 0, is_text) && holds_below(body, 1, is_text)) return true;
  const auto is_even = [&](const Row& other) { return other.filled() == row.fields.size(); };
  if (delimiter == blanks || body.size() < 3 || !std::ranges::all_of(body, is_even)) return false;
  const auto is_far = [](std::string_view cell) { return !is_one_of(cell, "0 1 2"); };
  const auto is_no_integer = [](std::string_view cell) { return !plain_integer(cell); };
  for (std::size_t column = 0; column < row.fields.size(); ++column) {
    if (column == 3 || holds_below(body, column, is_no_integer)) return true;
  }
  return is_whole_table && holds_below(body, 0, is_far) && holds_below(body, 1, is_far);
}

/// R leaves out the name of the rows' own names, so its header is one field short.
inline bool is_one_short(const Row& row, RowSpan body) {
  return !body.empty() && std::ranges::all_of(body, [&](const Row& other) {
    return other.fields.size() == row.fields.size() + 1;
  }) && std::ranges::any_of(body, [](const Row& other) { return !other.fields.back().empty(); });
}

inline bool is_header(const Row& row, RowSpan body, const Top& top) {
  constexpr std::size_t enough_rows = 3;
  if (named_ends(row.fields) || heads_numbers(row, body) || heads_as_pair(row, body, false) ||
      heads_by_counting(row, body, top.delimiter, top.is_whole_table)) {
    return true;
  }
  if (body.empty()) return row.fields.size() > 2 && (row[0].empty() || names_two_nodes(row.fields));
  const auto has_first = [](const Row& other) { return !other[0].empty(); };
  if (row[0].empty() && row.filled() > 1 && std::ranges::all_of(body, has_first)) return true;
  if (std::ranges::any_of(row.fields, is_value) || recurs(row, body)) return false;
  if (is_one_short(row, body) && holds_below(body, 0, is_numeric)) return true;
  std::size_t known = 0;
  std::size_t odd = 0;
  for (std::size_t c = 0; c < std::min(row.fields.size(), most_judged_columns); ++c) {
    const auto name = row[c];
    const bool is_odd = stands_out(row, body, c);
    odd += is_odd ? 1U : 0U;
    const bool is_known = is_odd ? names_a_node(name) : is_one_of(simplified(name), node_words);
    known += is_known || names_a_measure(name) ? 1U : 0U;
  }
  const bool heads_tags = body.size() > 1 && !is_tag(row[0]) && holds_below(body, 0, is_tag);
  return known >= (row.filled() == 2 ? 2 : 1) || (odd > 1 && body.size() >= enough_rows) ||
         heads_tags;
}

struct Heading {
  std::size_t titles = 0;  // rows above the header, or above the body
  bool has_header = false;
};

/// Whether the row cannot be one of the table's: it is set apart by its length or by an empty
/// line, and has none of their values.
inline bool may_be_title(const Row& row, RowSpan below) {
  if (below.empty() || is_numeric(row[0])) return false;
  if (row.filled() < 2) return !recurs(row, below);
  const auto has_its_length = [&](const Row& other) { return other.filled() == row.filled(); };
  const bool is_above_blank = below.size() > 2 && below[0].follows_blank && !below[1].follows_blank;
  const bool has_weights =
      row.fields.size() > 2 && std::all_of(row.fields.begin() + 2, row.fields.end(), is_numeric);
  const bool is_even = std::ranges::all_of(
      below.last(std::min<std::size_t>(below.size(), 3)),
      [&](auto& other) { return other.fields.size() == below.back().fields.size(); });
  const bool may_be_edge =
      has_its_length(below[0]) && !stands_out(row, below, 0) && !stands_out(row, below, 1);
  return !recurs(row, below) && !may_be_edge &&
         (is_above_blank ||
          (below.size() > 2 && is_even && !has_weights && row.filled() > below.back().filled() &&
           std::ranges::none_of(below, has_its_length)));
}

inline Heading find_heading(const Top& top, std::optional<bool> header, std::size_t least_fields) {
  constexpr std::size_t most_titles = 10;
  constexpr std::size_t judged_rows = 2000;
  const RowSpan rows = RowSpan(top.rows).first(std::min(top.rows.size(), judged_rows));
  const std::size_t last = std::min(rows.size(), most_titles);
  if (rows.empty()) return {};
  // A plain header makes titles of whatever stands above it.
  for (std::size_t i = 0; header != false && i < last; ++i) {
    const RowSpan below = rows.subspan(i + 1);
    const bool fits =
        i == 0 || below.empty() || rows[i].fields.size() + 1 >= below[0].fields.size();
    const bool is_prose = i + 1 < last && rows[i].fields.size() != below[0].fields.size() &&
                          !is_numeric(below[0][0]) && is_header(below[0], below.subspan(1), top);
    const bool follows_an_edge = i > 0 && rows[i - 1].filled() == rows[i].filled() &&
                                 rows[i - 1].line + 1 == rows[i].line &&
                                 !heads_numbers(rows[i], below);
    if (fits && !is_prose &&
        (named_ends(rows[i].fields) || (!follows_an_edge && heads_as_pair(rows[i], below, true)))) {
      return {i, true};
    }
    if (is_numeric(rows[i][0]) || (rows[i].filled() > 1 && recurs(rows[i], below))) break;
  }
  std::size_t i = 0;
  for (; i < last; ++i) {
    const RowSpan below = rows.subspan(i + 1);
    if (header != false && rows[i].filled() >= least_fields && is_header(rows[i], below, top))
      return {i, true};
    const bool is_above_header = header != false && !is_numeric(rows[i][0]) && below.size() > 1 &&
                                 rows[i].filled() != below[0].filled() &&
                                 is_header(below[0], below.subspan(1), top);
    if (header == true && rows[i].filled() >= least_fields && !is_above_header) return {i, true};
    if (rows[i].filled() >= rows.back().filled() && least_fields == 1 && !is_above_header) break;
    if (!is_above_header && !may_be_title(rows[i], below)) break;
  }
  const bool has_body = i < last && rows[i].filled() >= least_fields;
  return {has_body ? i : 0, false};
}

/// The names in a comment above the table, if one has a name for each column.
struct CommentedNames {
  std::vector<std::string> names;
  bool may_be_prose = false;

  CommentedNames(const Top& top, RowSpan body) {
    if (body.empty()) return;
    for (auto comment = top.last_comments.rbegin(); comment != top.last_comments.rend();
         ++comment) {
      for (const char delimiter : {top.delimiter, blanks}) {
        // `Format: source target`
        const std::size_t colon = comment->find(": ");
        const std::size_t start = colon < comment->find_first_of("\t,;|") ? colon + 2 : 0;
        const auto rows = sample_rows(comment->substr(start) + "\n", delimiter, 1);
        if (rows.empty() || rows[0].fields.size() != body[0].fields.size() ||
            std::ranges::any_of(rows[0].fields, is_numeric)) {
          continue;
        }
        names = rows[0].fields;
        may_be_prose =
            delimiter == blanks || delimiter == blanks_or_comma ||
            (delimiter != '\t' && names.size() == 2 && names[0].find(' ') != std::string::npos);
        return;
      }
    }
  }
};

}  // namespace unknit::detail
