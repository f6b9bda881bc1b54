// Parses one piece of an edge list's body. Pieces are independent, so threads share a block.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "unknit/graph/numbering.hpp"
#include "unknit/io/body.hpp"
#include "unknit/io/layout.hpp"

namespace unknit::detail {

/// The rows that were not read as they stand.
struct Tally {
  std::uint64_t doubtful_comments = 0;  // skipped, although they could be edges of a `#tag`
  std::uint64_t failed = 0;             // left out by `where`
  std::uint64_t blank = 0;              // those of them that had no value to compare
  std::uint64_t placeholders = 0;       // with an end such as NA
  std::string placeholder;

  void add(const Tally& more) {
    doubtful_comments += more.doubtful_comments;
    failed += more.failed;
    blank += more.blank;
    placeholders += more.placeholders;
    if (more.placeholders > 0) placeholder = more.placeholder;
  }
};

class EdgeParser : public Piece {
 public:
  /// While every label is a small integer, edges hold the labels themselves.
  Buffer<Edge> edges;
  bool needs_text = false;

  /// Otherwise each edge is two tokens.
  Buffer<Interner::Token> tokens;

  /// Each edge's cell in the layout's kept column.
  Strings kept;

  Tally tally;

  void parse(std::string_view text, const Layout& layout, bool as_text) {
    edges.clear();
    tokens.clear();
    kept = {};
    needs_text = false;
    error.reset();
    tally = {};
    records = Records(text, layout.delimiter);
    const bool ends_come_first = layout.columns == ColumnPair{0, 1} && layout.where.empty();
    while (!records.done() && !needs_text && !error) {
      if (!as_text && !layout.kept_column)
        ends_come_first ? parse_quickly<leading_ends>(layout) : parse_quickly<bare_fields>(layout);
      if (records.done()) break;
      const auto kind = records.next();
      if (kind == Records::Kind::unfinished) break;
      if (kind == Records::Kind::data || (kind == Records::Kind::comment && is_edge(layout))) {
        add_record(layout, as_text);
      }
    }
  }

 private:
  static constexpr std::ptrdiff_t margin = 32;  // two numbers may be looked at past a line's start

  /// The common case, `12 345` and perhaps further columns.
  static const char* leading_ends(const char* at, const char* /*end*/, const Layout& layout,
                                  Edge& edge, bool& /*passes*/) {
    const char mark = layout.delimiter == blanks_or_comma ? ',' : layout.delimiter;
    const bool at_blanks = layout.delimiter == blanks || layout.delimiter == blanks_or_comma;
    const auto separates = [&](char c) { return c == mark || (at_blanks && is_blank(c)); };
    at = read_short_integer(at, edge.u);
    at = at != nullptr && separates(*at) ? read_short_integer(at + 1, edge.v) : nullptr;
    if (at == nullptr || *at == '\n' || !separates(*at)) return at;
    while (!is_line_end(*at) && *at != '"') ++at;
    return at;
  }

  /// Integer ends in any columns, and fields that one delimiter parts, with no quotes or padding.
  static const char* bare_fields(const char* at, const char* end, const Layout& layout, Edge& edge,
                                 bool& passes) {
    const char mark = layout.delimiter;
    for (std::size_t column = 0, used = 0; mark != blanks_or_comma; ++column, ++at) {
      const char* const field = at;
      if (column == layout.columns[0] || column == layout.columns[1]) {
        if (end - at < margin) return nullptr;
        at = read_short_integer(at, column == layout.columns[0] ? edge.u : edge.v);
        ++used;
      } else {
        while (*at != mark && static_cast<unsigned char>(*at) > '%') ++at;
      }
      if (at == nullptr || (at == field && mark == blanks)) return nullptr;
      for (const Filter& filter : layout.where) {
        if (filter.column != column) continue;
        const Verdict verdict = filter.condition.judge({field, at}, mark);
        used += verdict > Verdict::fails ? 0 : 1;
        passes = passes && verdict == Verdict::passes;
      }
      if (*at != mark)
        return column + 1 == layout.width && used == 2 + layout.where.size() ? at : nullptr;
    }
    return nullptr;
  }

  /// Goes on for as long as `parse_line` gets to the end of each.
  template <auto parse_line>
  void parse_quickly(const Layout& layout) {
    const char* line = records.rest().data();
    std::uint64_t lines = 0;
    for (const char* const end = line + records.rest().size(); end - line > margin; ++lines) {
      Edge edge{};
      bool passes = true;
      const char* const at = parse_line(line, end, layout, edge, passes);
      if (at == nullptr || !is_line_end(*at)) break;
      passes ? edges.push_back(edge) : void(++tally.failed);
      line = at + (at[0] == '\r' && at + 1 != end && at[1] == '\n' ? 2 : 1);
    }
    records.jump(line, lines);
  }

  /// Whether a line that starts as a comment does is a row.
  bool is_edge(const Layout& layout) {
    const auto& fields = records.fields();
    const std::string_view first = fields[0];
    if (is_error_cell(first) && fields.size() > 1) return true;  // and is refused as one
    const std::size_t width = layout.header.empty() ? layout.num_fields : layout.header.size();
    const bool labels_first = layout.columns[0] == 0 || layout.columns[1] == 0;
    const bool may_be_cell = is_tag(first) || (!labels_first && layout.delimiter != blanks);
    if (!may_be_cell || (fields.size() != width && fields.size() != layout.width)) return false;
    const auto end = [&](std::size_t i) {
      return std::string(fields[std::min(layout.columns[i], fields.size() - 1)]);
    };
    if (names_two_nodes(std::array{end(0), end(1)})) return false;  // a second header
    const bool is_among_numbers = layout.longest_number > 0 && labels_first;
    const bool is_number = is_numeric(first.substr(1));
    if (layout.tags == Tags::comments || (is_among_numbers && !is_number)) {
      tally.doubtful_comments +=
          !is_among_numbers && (width == 2 || is_numeric(fields.back())) ? 1U : 0U;
      return false;
    }
    if (!is_among_numbers || first.size() > layout.longest_number + 2) return true;
    fail("this line may be a comment or an edge; put a space after its " +
         std::string(1, first[0]) +
         " for a comment, or its first field in double quotes for an edge");
    return false;
  }

  void add_record(const Layout& layout, bool as_text) {
    const auto& fields = records.fields();
    const auto [left, right] = layout.columns;
    // Files that were joined end to end repeat their header.
    if (std::ranges::equal(fields, layout.header)) return;
    if (std::max(left, right) >= fields.size() ||
        (right == 1 && layout.delimiter == blanks && fields[1] == "#")) {
      if (fields.size() > 1 && right != 1)
        return fail("there is no column " + std::to_string(std::max(left, right)) +
                    ", counting from 0");
      return fail(
          "an edge needs two nodes, but there is only one field, " + quote(fields[0]) +
          (layout.num_fields == 2 ? "" : "; for an adjacency list, set 'format' to 'adjlist'"));
    }
    const std::string_view u = fields[left];
    const std::string_view v = fields[right];
    if (fields.size() != layout.width &&
        ((layout.needs_even_rows && may_have_shifted(layout)) || may_miss_its_cell(layout))) {
      return fail("this row has " + std::to_string(fields.size()) + " fields and others have " +
                  std::to_string(layout.width) +
                  ", so a cell may be in the wrong column; put text that holds the delimiter in "
                  "double quotes, or set 'delimiter', 'columns' or 'format'");
    }
    if (!passes(layout)) return;
    const Placeholders& gaps = layout.placeholders;
    if (!layout.is_our_own && layout.missing != Missing::keep && (gaps.has(u) || gaps.has(v))) {
      ++tally.placeholders;
      tally.placeholder = gaps.has(u) ? u : v;
      if (layout.missing) return;
    }
    if ((u.empty() || v.empty()) && !layout.missing) {
      return fail(
          "an edge needs two nodes, but a field is empty; fill it in, also where cells are merged, "
          "or set missing=\"drop\" (--missing drop) to leave out such rows, missing=\"keep\" "
          "(--missing keep) if the empty label is a node, or 'columns' if the nodes are elsewhere");
    }
    if (const auto column = layout.kept_column)
      kept.push_back(*column < fields.size() ? fields[*column] : "");
    if (!as_text) {
      const auto a = static_cast<std::uint64_t>(plain_integer(u).value_or(-1));
      const auto b = static_cast<std::uint64_t>(plain_integer(v).value_or(-1));
      needs_text = std::max(a, b) > no_node;
      return edges.push_back({static_cast<NodeId>(a), static_cast<NodeId>(b)});
    }
    for (const std::string_view label : {u, v}) {
      if (label.find('\0') != std::string_view::npos) return fail("this is binary data, not text");
      if (is_error_cell(label) && !layout.is_our_own) {
        return fail(label == "#UNSAVED!"
                        ? "a node's cell has a formula with no saved value; open the workbook in "
                          "a spreadsheet and save it"
                        : "a node's cell holds the error " + quote(label));
      }
      tokens.push_back(Interner::token(label));
    }
  }

  /// Ends that come first are safe if they are numbers, or if only numbers and remarks follow.
  bool may_have_shifted(const Layout& layout) const {
    const auto fields = records.columns();
    const bool come_first = std::max(layout.columns[0], layout.columns[1]) == 1;
    if (fields.size() <= layout.width) {
      const bool has_lost_an_end = come_first && !is_numeric(fields[0]) && is_numeric(fields[1]);
      return fields.size() < layout.width &&
             (has_lost_an_end || (!come_first && layout.delimiter == blanks));
    }
    if (std::ranges::all_of(fields.subspan(layout.width), &std::string_view::empty)) return false;
    const auto is_value = [](auto f) { return is_numeric(f) || is_missing(f) || is_colour(f); };
    return !come_first || !(std::ranges::all_of(fields.first(2), is_numeric) ||
                            std::ranges::all_of(fields.subspan(2), is_value) ||
                            (layout.width > 2 && is_numeric(fields[2])));
  }

  /// Whether the row is too long, and text that may have been split stands before a cell in use.
  bool may_miss_its_cell(const Layout& layout) const {
    const auto fields = records.columns();
    const std::size_t width = std::max(layout.width, layout.header.size());
    if (layout.header.empty() || fields.size() <= width ||
        std::ranges::all_of(fields.subspan(width), &std::string_view::empty))
      return false;
    const auto is_text = [](auto field) { return !field.empty() && !is_numeric(field); };
    const auto may_have_moved = [&](std::size_t column) {
      if (column >= width) return false;
      // A number with only text in the places that it could have been pushed to is the right one.
      const auto further = fields.subspan(column + 1, fields.size() - width);
      if (is_numeric(fields[column]) && std::ranges::all_of(further, is_text)) return false;
      for (std::size_t c = 0; c < column; ++c) {
        if (c != layout.columns[0] && c != layout.columns[1] && is_text(fields[c])) return true;
      }
      return false;
    };
    return may_have_moved(layout.kept_column.value_or(0)) ||
           std::ranges::any_of(layout.where, may_have_moved, &Filter::column);
  }

  bool passes(const Layout& layout) {
    const auto& fields = records.fields();
    for (const auto& [condition, column] : layout.where) {
      const std::string_view cell = column < fields.size() ? fields[column] : "";
      const Verdict verdict = condition.judge(cell, layout.delimiter);
      if (verdict == Verdict::passes) continue;
      if (verdict == Verdict::unfit) fail(condition.fault(cell));
      tally.blank += verdict == Verdict::blank ? 1U : 0U;
      ++tally.failed;
      return false;
    }
    return true;
  }
};

}  // namespace unknit::detail
