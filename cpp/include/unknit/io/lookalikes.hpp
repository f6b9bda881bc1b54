// Refuses the other formats whose lines would pass for edges.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/io/settle_ends.hpp"

namespace unknit::detail {

inline void refuse_other_formats(std::string_view head) {
  const std::string lower = lower_case(head);
  const auto has = [&](std::string_view text) { return lower.find(text) != std::string::npos; };
  const std::string_view kind = std::string_view(lower).substr(0, lower.find_first_of("\r\n"));
  if (is_one_of(simplified(kind), "sympositive asympositive symunweighted asymunweighted") &&
      (has(" -1 ") || has("\t-1\t") || has(" +1 ") || has("\t+1\t"))) {
    refuse("this is a dynamic KONECT file, not an edge list");
  }
  for (const auto& [start, name] : {std::pair("%%matrixmarket", "Matrix Market"),
                                    {"%matrixmarket", "Matrix Market"},
                                    {"% bip", "bipartite KONECT"},
                                    {"% sym dynamic", "dynamic KONECT"},
                                    {"% asym dynamic", "dynamic KONECT"},
                                    {"*vertices", "Pajek"},
                                    {"*network", "Pajek"},
                                    {"*partition", "Pajek"},
                                    {"<?xml", "XML"},
                                    {"<graphml", "XML"},
                                    {"{\"", "JSON"},
                                    {"graph [", "GML"},
                                    {"creator \"", "GML"},
                                    {"dl n=", "UCINET DL"}}) {
    if (lower.starts_with(start))
      refuse(std::string("this is a ") + name + " file, not an edge list");
  }
}

/// DIMACS and PACE: `p edge 10 20`, below comments that start with c.
inline bool has_problem_line(RowSpan rows) {
  const auto first = std::ranges::find_if(rows, [](auto& row) { return !row[0].starts_with('c'); });
  return first != rows.end() && (*first)[0] == "p" && !is_numeric((*first)[1]) &&
         plain_integer((*first)[2]) && plain_integer((*first)[3]) &&
         std::all_of(first + 1, rows.end(),
                     [](auto& row) {
                       return is_numeric(row[0]) || (row[0].size() == 1 && row[0] != "p");
                     }) &&
         std::any_of(first + 1, rows.end(), [](auto& row) { return is_numeric(row[1]); });
}

/// Below `N M`, line i lists the neighbours of node i, so each edge is listed from both ends.
inline bool is_metis(RowSpan rows) {
  constexpr std::size_t enough_entries = 6;
  if (rows.size() < 2 || rows[0].fields.size() > 4 || !plain_integer(rows[0][1])) return false;
  const std::int64_t n = plain_integer(rows[0][0]).value_or(0);
  const std::string_view digits = rows[0][2];
  if (digits.size() > 3 || digits.find_first_not_of("01") != std::string_view::npos) return false;
  const auto flag = [&](std::size_t i) -> std::size_t {
    return i < digits.size() && digits[digits.size() - 1 - i] == '1' ? 1 : 0;
  };
  const auto weights = static_cast<std::uint16_t>(plain_integer(rows[0][3]).value_or(1));
  const auto last = static_cast<std::int64_t>(rows.back().line - rows[0].line);
  if (last > n) return false;
  std::set<std::pair<std::int64_t, std::int64_t>> entries;
  for (const Row& row : rows.subspan(1)) {
    const auto u = static_cast<std::int64_t>(row.line - rows[0].line);
    for (std::size_t i = flag(2) + flag(1) * weights; i < row.fields.size(); i += 1 + flag(0)) {
      const std::int64_t v = plain_integer(row[i]).value_or(0);
      if (v < 1 || v > n) return false;
      if (v <= last && v != u) entries.emplace(u, v);
    }
  }
  return entries.size() >= enough_entries && std::ranges::all_of(entries, [&](auto entry) {
           return entries.contains({entry.second, entry.first});
         });
}

/// One row a node, with no label twice in it, and further fields that are labels as the second is.
inline bool may_be_adjacency_list(const Sample& sample, std::span<const Profile> columns) {
  constexpr std::size_t enough_rows = 6;  // for rows of one length to show anything
  if (columns.size() < 3 || columns[2].filled == 0 || !columns[0].never_repeats()) return false;
  bool is_even = true;
  for (const Row& row : sample.rows) {
    std::set<std::string_view> labels(row.fields.begin(), row.fields.end());
    labels.erase("");
    if (labels.size() < row.filled() || row.filled() < 2) return false;
    is_even = is_even && row.filled() == sample.rows[0].filled();
  }
  const auto like_first = [&](const Profile& column) {
    return likeness(columns[0], column, Overlap(columns[0], column).shared, sample.is_whole_table);
  };
  if (is_even) {
    const double least = std::max(0.4, 0.8 * like_first(columns[1]));
    return sample.rows.size() >= enough_rows &&
           std::ranges::all_of(columns.subspan(1),
                               [&](auto& c) { return c.filled == 0 || like_first(c) >= least; });
  }
  const Profile& further = columns[2];
  if (further.kind != columns[1].kind && further.values.empty() != columns[1].values.empty())
    return false;
  if (further.values.empty() || columns[0].values.empty() || columns[1].values.empty())
    return Overlap(columns[0], further).shared > 0 || Overlap(columns[1], further).shared > 0;
  const std::int64_t lowest = std::min(columns[0].values.front(), columns[1].values.front());
  const std::int64_t highest = std::max(columns[0].values.back(), columns[1].values.back());
  return further.values.front() >= lowest && further.values.back() / 2 <= highest;
}

/// Signs are a square with zeros on its diagonal, columns that hold only 0 and 1, many columns of
/// fractions, and a column that holds the others' names.
inline bool may_be_matrix(const Sample& sample, std::span<const Profile> columns) {
  constexpr std::size_t wide = 8;
  if (columns.size() < 3 || sample.rows.size() < 3) return false;
  const auto holds_marks = [](const Profile& c) {
    return !c.values.empty() && c.values.front() >= 0 && c.values.back() <= 1;
  };
  const auto holds_fractions = [](const Profile& c) { return c.kind == Profile::Kind::fraction; };
  const auto names_the_columns = [&](std::size_t c) {
    return columns[c].never_repeats() && std::ranges::all_of(sample.rows, [&](const Row& row) {
             return !is_numeric(row[c]) && std::ranges::count(sample.names, row[c]) == 1;
           });
  };
  std::size_t zeros = 0;  // on the diagonal
  while (zeros < sample.rows.size() && is_one_of(sample.rows[zeros][zeros], "0 0.0")) ++zeros;
  const bool is_square = zeros == sample.rows.size() && zeros == sample.rows[0].fields.size();
  if (is_square && (columns.size() > 3 || !sample.names.empty())) return true;
  if (columns.size() > 3 && std::ranges::all_of(columns.subspan(1), holds_marks)) return true;
  if (columns.size() > wide && std::ranges::all_of(columns.subspan(1, wide - 1), holds_fractions) &&
      holds_fractions(columns[columns.size() - 2])) {
    return true;
  }
  return columns[1].kind != Profile::Kind::text &&
         (names_the_columns(0) || names_the_columns(columns.size() - 1));
}

/// Two or three long rows of numbers, as PyTorch Geometric holds edges.
inline bool may_be_transposed(RowSpan rows) {
  constexpr std::size_t long_row = 8;
  return rows.size() > 1 && rows.size() <= 3 && std::ranges::all_of(rows, [&](const Row& row) {
           return row.fields.size() > long_row && std::ranges::all_of(row.fields, is_numeric);
         });
}

/// As a matrix's are, even with a total, a remark or a faulty cell.
inline bool are_mostly_marks(RowSpan rows, ColumnPair pair) {
  std::size_t marks = 0;
  bool has_loop = false;
  for (const Row& row : rows) {
    for (const std::size_t c : pair) marks += is_one_of(row[c], "0 1 0.0 1.0") ? 1U : 0U;
    has_loop = has_loop || row[pair[0]] == row[pair[1]];
  }
  return rows.size() > 3 && rows[0].fields.size() > 2 && has_loop && 2 * marks >= 3 * rows.size();
}

/// `way` is how a matrix is read.
inline void refuse_matrix(const Sample& sample, const EndFinder& finder, const std::string& way) {
  if (names_two_nodes(sample.names)) return;
  const std::string as_edges = as_option(finder.usual(), sample.names);
  if (may_be_transposed(sample.rows))
    refuse("the edges may lie in columns; transpose the table, or for one edge a row set " +
           as_edges);
  const ColumnPair ends = finder.choose().value_or(Ends{finder.usual()}).columns;
  if (may_be_matrix(sample, finder.columns()) || are_mostly_marks(sample.rows, ends)) {
    refuse("this may be a matrix, or edges with further columns" + first_rows(sample) +
           "\n  Say which:\n    " + way + "\n    " + as_edges);
  }
}

inline void refuse_lookalikes(RowSpan rows) {
  if (has_problem_line(rows)) refuse("this is a DIMACS or PACE file, not an edge list");
  if (rows.size() > 1 && plain_integer(rows[0][1]) && rows[1][1].starts_with('{'))
    refuse(
        "this is networkx's multiline adjacency list; set format=\"adjlist\" (--format adjlist)");
  if (is_metis(rows)) {
    refuse(
        "the lines fit the METIS format; set format=\"metis\" (--format metis), or for an edge "
        "list " +
        as_option({0, 1}, {}));
  }
}

inline void refuse_adjacency_list(const Sample& sample, const EndFinder& finder) {
  if (!may_be_adjacency_list(sample, finder.columns())) return;
  std::string text = "this may be an adjacency list, or edges with further columns" +
                     first_rows(sample) +
                     "\n  Say which:\n    format=\"adjlist\"  or  --format adjlist";
  auto pairs = finder.suggestions();
  if (pairs.empty()) pairs.push_back({0, 1});
  for (const ColumnPair pair : pairs) text += "\n    " + as_option(pair, {});
  refuse(text);
}

}  // namespace unknit::detail
