// Reads a table's cells as they stand: for nodes, plans, costs and marks, and for the graphs that
// are not one edge a row.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/io/body.hpp"
#include "unknit/io/header.hpp"

namespace unknit::detail {

/// Kept as integers for as long as all are plain ones.
struct Cells {
  Buffer<std::int64_t> integers;
  Strings text;

  void add(std::string_view cell) {
    const auto value = text.size() == 0 ? plain_integer(cell) : std::nullopt;
    if (value) return integers.push_back(*value);
    for (const auto before : std::exchange(integers, {})) text.push_back(std::to_string(before));
    text.push_back(cell);
  }

  void add(const Cells& more) {
    if (text.size() == 0) {
      integers.insert(integers.end(), more.integers.begin(), more.integers.end());
    } else {
      for (const auto value : more.integers) add(std::to_string(value));
    }
    for (std::size_t i = 0; i < more.text.size(); ++i) add(more.text[i]);
  }

  LabelData data() && {
    return text.size() == 0 ? LabelData::of(std::move(integers)) : LabelData::of(std::move(text));
  }
};

struct Table {
  std::vector<std::string> names;  // empty if there is no header
  char delimiter = blanks;
  std::size_t width = 0;  // or 0, if each row has its own length
  bool is_saved = false;  // by unknit; of a plan, the steps and their measures are left out

  Cells cells;  // row by row
  Buffer<std::int64_t> lengths;
  std::size_t num_rows = 0;
  Buffer<std::int64_t> jumps;  // each row whose line does not follow the last's, and that line
};

struct TableOptions {
  std::optional<char> delimiter = {};
  /// Whether a cell names a node. Without it, there is no header, and the rows may be uneven.
  std::function<bool(std::string_view)> knows = {};
  bool keeps_tags = true;  // whether `#tag` starts a row
};

class TableParser : public Piece {
 public:
  Table rows;

  /// `fields` is how many the file's rows have.
  void parse(std::string_view text, const Table& table, std::size_t fields, bool keeps_tags) {
    rows = {};
    error.reset();
    last_line_ = 0;
    records = Records(text, table.delimiter);
    while (!records.done() && !error) {
      if (fields != 0 && rows.cells.text.size() == 0) parse_integers(table, fields);
      if (records.done()) break;
      const auto kind = records.next();
      if (kind == Records::Kind::unfinished) break;
      const auto& found = records.fields();
      const bool is_row = kind == Records::Kind::comment && keeps_tags && is_tag(found[0]) &&
                          (fields == 0 || found.size() == fields);
      if (kind == Records::Kind::data || is_row) add_row(table, fields);
    }
  }

 private:
  void count_rows(std::uint64_t first_line, std::size_t count) {
    if (rows.num_rows == 0 || first_line != last_line_ + 1) {
      rows.jumps.push_back(static_cast<std::int64_t>(rows.num_rows));
      rows.jumps.push_back(static_cast<std::int64_t>(first_line));
    }
    rows.num_rows += count;
    last_line_ = first_line + count - 1;
  }

  /// A long plan's lines, up to the first of another kind.
  void parse_integers(const Table& table, std::size_t fields) {
    constexpr std::ptrdiff_t margin = 16;
    const char* line = records.rest().data();
    const char* const end = line + records.rest().size();
    const auto parts = [&](char c) {
      return table.delimiter == blanks ? is_blank(c) : c == table.delimiter;
    };
    const auto take_row = [&]() -> const char* {
      const char* at = line;
      NodeId value = 0;
      for (std::size_t c = 0; c < fields; ++c, ++at) {
        at = end - at > margin ? read_short_integer(at, value) : nullptr;
        if (at == nullptr || !(c + 1 == fields ? *at == '\n' : parts(*at))) return nullptr;
        if (c < table.width) rows.cells.integers.push_back(value);
      }
      return table.is_saved && value != 1 ? nullptr : at;
    };
    const std::size_t before = rows.cells.integers.size();
    std::size_t count = 0;
    for (const char* next = nullptr; (next = take_row()) != nullptr; line = next) ++count;
    rows.cells.integers.resize(before + count * table.width);
    if (count > 0) count_rows(records.lines() + 1, count);
    records.jump(line, count);
  }

  void add_row(const Table& table, std::size_t fields) {
    const auto found = table.delimiter == blanks ? records.columns() : std::span(records.fields());
    const auto cell = [&](std::size_t c) { return c < found.size() ? found[c] : ""; };
    if (fields == 0) rows.lengths.push_back(std::ssize(found));
    if (fields != 0 && found.size() > fields &&
        !std::ranges::all_of(found.subspan(fields), &std::string_view::empty)) {
      return fail("this row has more than the " + std::to_string(fields) +
                  " fields of the first; put a field that holds the delimiter, such as a number "
                  "with a decimal comma, in double quotes");
    }
    if (table.is_saved && cell(fields - 1) != "1") return fail(version_fault(cell(fields - 1)));
    for (std::size_t c = 0; c < (fields == 0 ? found.size() : table.width); ++c)
      rows.cells.add(cell(c).substr(table.is_saved && cell(c).starts_with('\'') ? 1 : 0));
    count_rows(records.lines(), 1);
  }

  std::uint64_t last_line_ = 0;
};

/// A list of labels, one a line, is one column whatever marks they hold.
inline void try_whole_lines(Top& top, const TableOptions& options) {
  constexpr std::size_t tried_rows = 100;
  constexpr char no_delimiter = '\x1f';
  const auto known = [&](char delimiter) {
    return std::ranges::count_if(sample_rows(top.block, delimiter, tried_rows, 0, true),
                                 [&](const Row& row) { return options.knows(row[0]); });
  };
  const bool is_split = std::ranges::any_of(top.rows, [](auto& row) { return row.width > 1; });
  const auto whole = is_split ? known(no_delimiter) : 0;
  if (whole > 0 && whole >= known(top.delimiter)) top.split_at(no_delimiter, true);
}

/// Knowing the graph settles what the cells' looks leave open.
inline Heading heading_among_labels(const Top& top, const TableOptions& options) {
  const RowSpan rows = top.rows;
  Heading heading = find_heading(top, {}, std::min<std::size_t>(2, rows.back().filled()));
  for (std::size_t i = 0; i < heading.titles + (heading.has_header ? 1 : 0); ++i) {
    const bool is_plain_header =
        i == heading.titles && rows[i].filled() > 1 &&
        (names_two_nodes(rows[i].fields) || heads_numbers(rows[i], rows.subspan(i + 1)) ||
         !std::ranges::all_of(rows[i].fields, options.knows)) &&
        std::ranges::none_of(rows[i].fields, is_numeric);
    if (!is_plain_header && options.knows(rows[i][0])) return {i, false};
  }
  constexpr std::size_t most_titles = 10;
  for (std::size_t i = heading.titles; !heading.has_header && i < rows.size(); ++i) {
    const Row& row = rows[i];
    if (i == most_titles || std::ranges::any_of(row.fields, options.knows) ||
        std::ranges::any_of(row.fields, is_numeric)) {
      break;
    }
    const auto is_name = [](auto& s) { return words_of(s).size() <= 2 && (shape(s) & 2U) == 0; };
    const bool is_named =
        std::ranges::any_of(row.fields, names_a_node) && std::ranges::all_of(row.fields, is_name);
    const RowSpan below = rows.subspan(i + 1);
    if (is_named || (!below.empty() && holds_below(below, 0, is_numeric))) heading = {i, true};
  }
  return heading;
}

inline Table read_table(Input input, const TableOptions& options, Run& run) {
  LineBlocks blocks(std::move(input), run);
  Top top(blocks, {.delimiter = options.delimiter, .header = false},
          options.keeps_tags ? Tags::rows : Tags::comments);
  Table table;
  std::size_t skipped = 0;
  std::size_t fields = 0;
  if (options.knows && !top.rows.empty()) {
    try_whole_lines(top, options);
    const auto [titles, has_header] = heading_among_labels(top, options);
    skipped = titles + (has_header ? 1 : 0);
    const RowSpan body = RowSpan(top.rows).subspan(skipped);
    table.names = has_header ? top.rows[titles].fields : CommentedNames(top, body).names;
    if (has_header && is_one_short(top.rows[titles], body))
      table.names.insert(table.names.begin(), "");
    for (const Row& row : body) fields = std::max(fields, row.width);
    table.width = fields = table.names.empty() ? fields : table.names.size();
    table.is_saved = fields > 1 && has_header && table.names.back() == version_column;
    const auto step = std::ranges::find(table.names, "step") - table.names.begin();
    if (table.is_saved && step > 0) table.width = std::min(fields, static_cast<std::size_t>(step));
    if (has_header) table.names.resize(table.width);
  }
  table.delimiter = top.delimiter;
  const Row above = skipped == 0 ? Row{.line = top.lines} : top.rows[skipped - 1];
  const auto parse = [&](TableParser& parser, std::string_view text) {
    parser.parse(text, table, fields, options.keeps_tags);
  };
  const auto take = [&](const TableParser& parser, std::string_view /*text*/, std::uint64_t lines) {
    const Table& more = parser.rows;
    for (std::size_t i = 0; i < more.jumps.size(); ++i)
      table.jumps.push_back(more.jumps[i] +
                            static_cast<std::int64_t>(i % 2 ? lines : table.num_rows));
    table.cells.add(more.cells);
    table.lengths.insert(table.lengths.end(), more.lengths.begin(), more.lengths.end());
    table.num_rows += more.num_rows;
  };
  read_body<TableParser>(blocks, top.block.substr(above.end), above.line, run, parse, take);
  return table;
}

}  // namespace unknit::detail
