// Tells the formats whose lines would pass for edges, by their first rows.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <string_view>
#include <utility>

#include "unknit/io/matrices.hpp"
#include "unknit/io/top.hpp"

namespace unknit::detail {

inline std::set<std::size_t> widths_of(RowSpan rows) {
  std::set<std::size_t> widths;
  for (const Row& row : rows) widths.insert(row.filled());
  return widths;
}

/// Below `N M`, line i lists the neighbours of node i, so each edge is listed from both ends. PACE
/// 2022 lists each arc once, and a line of one field shows that it is no edge list.
inline bool is_metis(const Top& top, bool is_named_so) {
  constexpr std::size_t enough_entries = 6;
  const RowSpan rows = top.rows;
  const auto m = plain_integer(rows[0][1]);
  const std::string_view digits = rows[0][2];
  if (!m || rows[0].width > 4 || top.delimiter == ',' || digits.size() > 3 ||
      digits.find_first_not_of("01") != std::string_view::npos) {
    return false;
  }
  const std::int64_t n = plain_integer(rows[0][0]).value_or(0);
  const auto flag = [&](std::size_t i) -> std::size_t {
    return i < digits.size() && digits[digits.size() - 1 - i] == '1' ? 1 : 0;
  };
  const auto weights = static_cast<std::uint16_t>(plain_integer(rows[0][3]).value_or(1));
  const auto widths = widths_of(rows.subspan(1));
  if (is_named_so && widths != std::set<std::size_t>{2} && widths != std::set<std::size_t>{3})
    return true;
  const auto last = static_cast<std::int64_t>(rows.back().line - rows[0].line);
  std::set<std::pair<std::int64_t, std::int64_t>> entries;
  std::int64_t listed = 0;
  for (const Row& row : rows.subspan(1)) {
    const auto u = static_cast<std::int64_t>(row.line - rows[0].line);
    for (std::size_t i = flag(2) + flag(1) * weights; i < row.fields.size();
         i += 1 + flag(0), ++listed) {
      const std::int64_t v = plain_integer(row[i]).value_or(0);
      if (v < 1 || v > n || last > n) return false;
      if (v != u && (v <= last || top.is_whole_table)) entries.emplace(u, v);
    }
  }
  const bool is_mirrored = std::ranges::all_of(
      entries, [&](auto entry) { return entries.contains({entry.second, entry.first}); });
  if (!is_mirrored)
    return digits == "0" && widths.contains(1) && (!top.is_whole_table || listed == m);
  if (!top.is_whole_table) return entries.size() >= enough_entries || widths.size() > 2;
  return entries.size() > enough_entries ||
         (listed / 2 == m && listed > 0 && (is_named_so || widths.size() > 1));
}

/// Whether the rows can be nothing but each node with its neighbours.
inline bool is_adjacency_list(const Top& top) {
  const RowSpan rows = top.rows;
  const auto colons = std::ranges::count_if(rows, [](const Row& row) {
    return row[1] == ":" || ((row[0].ends_with(':') || starts_as(row[0], "~:_")) &&
                             row[0].find(' ') > row[0].find(':'));
  });
  if (2 * colons > std::ssize(rows) && (colons > 1 || rows.size() == 1)) return true;
  // networkx's multiline form: a node and its degree, and then a line for each neighbour.
  if (starts_as(top.block, "~9 ") && !starts_as(top.block, "~{") && rows.size() > 1 &&
      std::ranges::any_of(rows.first(std::min<std::size_t>(rows.size(), 50)),
                          [](auto& row) { return row[1].starts_with('{'); })) {
    return true;
  }
  std::map<std::string_view, std::set<std::string_view>> neighbors;
  const auto widths = widths_of(rows);
  if (widths.size() < 2 || widths.contains(0) || *widths.rbegin() < 3) return false;
  std::size_t further = 0;
  for (const Row& row : rows) {
    const Names filled = Names(row.fields).first(row.filled());
    const auto [entry, is_new] = neighbors.try_emplace(row[0], filled.begin() + 1, filled.end());
    if (!is_new || entry->second.size() + 1 < filled.size() || std::ranges::count(filled, "") > 0 ||
        row[2].starts_with('{')) {
      return false;
    }
    further += filled.size() - std::min<std::size_t>(filled.size(), 2);
  }
  std::size_t further_nodes = 0;
  std::size_t further_integers = 0;
  bool is_closed = true;
  bool is_mirrored = true;
  for (const Row& row : rows) {
    for (std::size_t c = 1; c < row.filled(); ++c) {
      const auto other = neighbors.find(row[c]);
      is_closed = is_closed && other != neighbors.end();
      is_mirrored = is_closed && is_mirrored && other->second.contains(row[0]);
      further_nodes += c > 1 && other != neighbors.end() ? 1U : 0U;
      further_integers += c > 1 && plain_integer(row[c]) ? 1U : 0U;
    }
  }
  if (!top.is_whole_table)
    return widths.size() > 3 && (further_integers == further || further_nodes > 0);
  if (!is_closed) return widths.size() > 3 && 2 * further_nodes > further;
  return widths.contains(1) || widths.size() > 2 || is_mirrored;
}

/// Nothing, if it may be an edge list.
inline std::string_view format_by_rows(const Top& top, std::string_view ending, bool is_bipartite) {
  if (top.rows.empty() || named_ends(top.rows[0].fields) == ColumnPair{0, 1}) return "";
  const auto is_sif = [](const Row& row) {
    return row.filled() == 1 ||
           (row.filled() > 2 && is_one_of(lower_case(row[1]), "pp pd pr rc cr gl pm mp"));
  };
  if (std::ranges::all_of(top.rows, is_sif) && *widths_of(top.rows).rbegin() > 2) return "sif";
  const auto form = matrix_form(top.rows, top.is_whole_table, is_bipartite);
  if (form && form->is_plain_to_see) return "matrix";
  if (is_metis(top, ending == ".graph")) return "metis";
  return is_adjacency_list(top) ? "adjlist" : "";
}

/// Tables whose edges must be worked out: a timetable's follow from its trips, and Cytoscape has
/// both ends in one cell, as `A (pp) B`.
inline void refuse_implied_edges(const Sample& sample) {
  const auto column = [&](const std::string& name) { return find_column(name, sample.names); };
  const auto shared = [&](const std::string& name) {
    return column("shared " + name) ? column("shared " + name) : column(name);
  };
  if (names_two_nodes(sample.names) || sample.rows.empty()) return;
  if (column("trip_id") && column("stop_id") && column("stop_sequence")) throw OtherFormat("GTFS");
  const auto name = shared("name");
  if (name && shared("interaction") && starts_as(sample.rows[0][*name], "~_(~)_"))
    throw OtherFormat("Cytoscape table");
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
  return further.lowest() >= std::min(columns[0].lowest(), columns[1].lowest()) &&
         further.highest() / 2 <= std::max(columns[0].highest(), columns[1].highest());
}

}  // namespace unknit::detail
