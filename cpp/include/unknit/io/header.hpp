// Tells a table's header and titles from its edges, and finds the columns that name the nodes.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "unknit/io/read_options.hpp"
#include "unknit/io/records.hpp"

namespace unknit::detail {

using ColumnPair = std::array<std::size_t, 2>;

struct Row {
  std::vector<std::string> fields;
  std::size_t end = 0;     // where the next record starts
  std::uint64_t line = 0;  // on which this one ends
};

/// Lower-case letters and digits only, so that `Node_1` and `node 1` are one name.
inline std::string simplified(std::string_view name) {
  std::string result;
  for (const char c : name) {
    const char lower = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    if (is_digit(lower) || (lower >= 'a' && lower <= 'z') || (lower & 0x80) != 0) result += lower;
  }
  return result;
}

inline bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

/// Columns named like `source` and `target`, or `FromNodeId` and `ToNodeId`.
inline std::optional<ColumnPair> named_ends(const Row& row) {
  const auto column = [&](std::initializer_list<std::string_view> names) {
    for (const std::string_view name : names) {
      const auto found = std::ranges::find_if(row.fields, [&](const std::string& field) {
        const std::string word = simplified(field);
        return word.starts_with(name) &&
               is_one_of(word.substr(name.size()),
                         {"", "id", "node", "nodeid", "name", "label", "bus"});
      });
      if (found != row.fields.end()) return static_cast<std::size_t>(found - row.fields.begin());
    }
    return row.fields.size();
  };
  // Matched pairs first: beside `from` and `to`, a `source` column cites where the edge came from.
  for (const ColumnPair pair :
       {ColumnPair{column({"source"}), column({"target"})},
        ColumnPair{column({"from"}), column({"to"})},
        ColumnPair{column({"src", "origin", "sender", "source"}),
                   column({"dst", "dest", "destination", "tgt", "receiver", "recipient"})}}) {
    if (std::max(pair[0], pair[1]) < row.fields.size()) return pair;
  }
  return {};
}

/// Columns named like `node1` and `node2`, or `gene_a` and `gene_b`, unless the labels below are
/// named in the same way.
inline std::optional<ColumnPair> numbered_ends(const Row& row, std::span<const Row> body) {
  for (std::size_t i = 0; i + 1 < row.fields.size(); ++i) {
    const std::string first = simplified(row.fields[i]);
    if (first.size() < 3 || (first.back() != '1' && first.back() != 'a')) continue;
    const std::string stem = first.substr(0, first.size() - 1);
    if (simplified(row.fields[i + 1]) != stem + static_cast<char>(first.back() + 1) ||
        !is_one_of(stem, {"node", "nodeid", "id", "vertex", "user", "person", "name", "gene",
                          "protein"})) {
      continue;
    }
    const auto shares_stem = [&](const Row& other) {
      return std::ranges::any_of(other.fields,
                                 [&](auto& f) { return simplified(f).starts_with(stem); });
    };
    if (!body.empty() && std::ranges::none_of(body, shares_stem)) return ColumnPair{i, i + 1};
  }
  return {};
}

inline bool numeric_at(const Row& row, std::size_t column) {
  return column < row.fields.size() && is_numeric(row.fields[column]);
}

/// Whether the row has words where the rows below have only numbers: in a further column, or in
/// both of the first two.
inline bool heads_numbers(const Row& row, std::span<const Row> body) {
  const auto heads = [&](std::size_t column) {
    return column < row.fields.size() && !numeric_at(row, column) &&
           std::ranges::all_of(body, [&](const Row& other) { return numeric_at(other, column); });
  };
  if (body.empty() || numeric_at(row, 0) || numeric_at(row, 1)) return false;
  for (std::size_t column = 2; column < row.fields.size(); ++column) {
    if (heads(column) && !row.fields[column].empty()) return true;
  }
  return heads(0) && heads(1);
}

inline std::size_t filled_fields(const Row& row) {
  return row.fields.size() - static_cast<std::size_t>(std::ranges::count(row.fields, ""));
}

inline std::size_t column_position(const Column& column, const std::optional<Row>& header) {
  const auto* name = std::get_if<std::string>(&column);
  if (name == nullptr) return std::get<std::size_t>(column);
  if (!header) refuse("there is no header with a column " + quote(*name));
  const auto& fields = header->fields;
  auto found = std::ranges::find(fields, *name);
  if (found == fields.end()) found = std::ranges::find(fields, simplified(*name), simplified);
  if (found == fields.end()) {
    std::string names;
    for (const auto& field : fields) names += (names.empty() ? "" : ", ") + quote(field);
    refuse("there is no column " + quote(*name) + "; the header has " + names, header->line);
  }
  return static_cast<std::size_t>(found - fields.begin());
}

/// The header's place among the rows, which is 0 unless a title stands above it.
inline std::optional<std::size_t> find_header(std::span<const Row> rows,
                                              const ReadOptions& options) {
  constexpr std::size_t most_titles = 10;
  if (rows.empty() || options.header == false) return {};
  const bool by_name =
      options.columns && std::ranges::any_of(*options.columns, [](const Column& c) {
        return std::holds_alternative<std::string>(c);
      });
  for (std::size_t i = 0; i < std::min(rows.size(), most_titles); ++i) {
    const Row& row = rows[i];
    const auto body = rows.subspan(i + 1);
    if (filled_fields(row) < 2) continue;
    if (named_ends(row) || numbered_ends(row, body) || heads_numbers(row, body)) return i;
    // A title split at its spaces is no edge if the very next row is a plain header.
    if (i == 0 && !body.empty() && !numeric_at(row, 0) &&
        row.fields.size() != body[0].fields.size() &&
        (named_ends(body[0]) || filled_fields(body[0]) < 2)) {
      continue;
    }
    return options.header == true || by_name ? std::optional(i) : std::nullopt;
  }
  return {};
}

/// How many rows of one field of text stand above rows of numbers, with no header between.
inline std::size_t count_titles(std::span<const Row> rows) {
  const auto body = std::ranges::find_if(
      rows, [](const Row& row) { return filled_fields(row) > 1 || numeric_at(row, 0); });
  const bool numbers = body != rows.end() && std::all_of(body, rows.end(), [](const Row& row) {
                         return numeric_at(row, 0) && numeric_at(row, 1);
                       });
  return numbers ? static_cast<std::size_t>(body - rows.begin()) : 0;
}

}  // namespace unknit::detail
