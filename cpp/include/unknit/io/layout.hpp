// Works out from its first rows how an edge list is laid out, and which two columns hold the nodes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "unknit/io/condition.hpp"
#include "unknit/io/header.hpp"
#include "unknit/io/lookalikes.hpp"

namespace unknit::detail {

struct Filter {
  Condition condition;
  std::size_t column;
};

struct Layout {
  char delimiter = blanks;
  ColumnPair columns{0, 1};
  std::vector<Filter> where;
  std::optional<Sides> sides;
  std::vector<std::string> other_names;  // or positions
  std::optional<std::size_t> kept_column;
  std::string first_kept;  // its cell in a row that may give the size
  std::vector<std::string> header;
  std::size_t width = 2;  // the fields that every row has
  bool needs_even_rows = false;
  bool has_tags = false;
  bool is_our_own = false;  // written by unknit, so that every label is meant

  std::size_t body_start = 0;  // in the top's block
  std::uint64_t lines_above = 0;
  std::optional<SizeLine> size_line;
  std::uint64_t doubtful_edge = 0;  // the line of a first row that may be a header after all
  std::size_t num_fields = 0;
  std::vector<std::string> notes;
};

/// A header that is one name short lacks the first, as R's does, or the last.
inline std::vector<std::string> aligned_names(const Row& header, RowSpan body, bool is_whole_table,
                                              bool may_refuse) {
  constexpr double clear_lead = 0.25;
  if (!is_one_short(header, body)) return header.fields;
  auto shifted = header.fields;
  shifted.insert(shifted.begin(), "");
  const EndFinder as_written({header.fields, body, is_whole_table});
  const Profile& first = as_written.columns()[0];
  if (!first.never_repeats()) return header.fields;
  if (body[0].is_quoted && !first.values.empty()) return shifted;
  const Sample sample{shifted, body, is_whole_table};
  const EndFinder as_shifted(sample);
  const double lead = as_shifted.best_score() - as_written.best_score();
  const bool may_be_nodes =
      !first.numbers_the_rows() && Overlap(first, as_written.columns()[1]).is_ordered;
  if ((std::abs(lead) < clear_lead || (lead > 0 && may_be_nodes)) && may_refuse)
    refuse_to_choose({{}, body}, {as_shifted.usual(), as_written.usual()}, {});
  return lead > 0 ? shifted : header.fields;
}

inline Sides side_names(ColumnPair columns, const Sample& sample) {
  if (sample.names_may_be_prose || !are_nameable(columns, sample.names)) return {"left", "right"};
  Sides sides{sample.names[columns[0]], sample.names[columns[1]]};
  const bool may_clash =
      sides[0].starts_with(sides[1] + " ") || sides[1].starts_with(sides[0] + " ");
  return may_clash ? Sides{"left", "right"} : sides;
}

/// What the caller knows of the file from its format.
struct Known {
  std::optional<NodeId> declared_nodes = {};
  bool is_edge_list = false;  // and no other format that looks like one
  bool has_ends_first = false;
  bool keeps_rows = false;  // each row's ends, and its cell in the column of this name, if any
  std::optional<std::string> kept_column = {};
};

class LayoutFinder {
 public:
  LayoutFinder(const Top& top, const ReadOptions& options, const Known& known)
      : top_(top), options_(options), known_(known), body_(top.rows) {}

  Layout find() && {
    layout_.delimiter = top_.delimiter;
    layout_.lines_above = top_.lines;
    layout_.has_tags = top_.has_tags;
    layout_.needs_even_rows = is_doubted();
    if (is_doubted() && !options_.header) refuse_lookalikes(body_);
    read_heading();
    choose_columns();
    measure_rows();
    for (const std::string& text : options_.where) add_filter(text);
    if (layout_.size_line && layout_.size_line->as_edge() && layout_.columns != ColumnPair{0, 1})
      layout_.size_line.reset();
    if (!has_header() && !options_.header && body_.size() > 2) doubt_first_row();
    if (has_header() && !layout_.is_our_own && options_.where.empty()) doubt_strays();
    if (known_.keeps_rows) find_kept_column();
    if (layout_.size_line) skip(1);
    return std::move(layout_);
  }

 private:
  bool is_doubted() const { return !known_.is_edge_list && !options_.columns; }
  bool has_header() const { return !layout_.header.empty(); }
  std::string line() const { return "line " + std::to_string(layout_.lines_above); }

  void skip(std::size_t rows) {
    if (rows == 0) return;
    layout_.body_start = body_[rows - 1].end;
    layout_.lines_above = body_[rows - 1].line;
    body_ = body_.subspan(rows);
  }

  /// Whether 'columns' has a name that is not among these.
  bool needs_other_names(Names names) const {
    return options_.columns && std::ranges::any_of(*options_.columns, [&](const Column& column) {
             const auto* name = std::get_if<std::string>(&column);
             return name != nullptr &&
                    std::ranges::count(names, simplified(*name), simplified) == 0;
           });
  }

  void read_heading() {
    Heading heading = find_heading(top_, options_.header, 2);
    const CommentedNames commented(top_, body_.subspan(heading.titles));
    if (!heading.has_header && !options_.header && needs_other_names(commented.names))
      heading = find_heading(top_, true, 2);
    const bool is_no_edge = options_.header == true;
    if (!top_.size && !options_.columns && options_.header != false && options_.where.empty() &&
        heading.titles == 0 &&
        (is_no_edge || (!heading.has_header && !names_two_nodes(commented.names)))) {
      layout_.size_line = SizeLine::of(body_, is_no_edge);
    }
    if (layout_.size_line && is_no_edge) heading = {};

    const bool has_long_title = std::ranges::any_of(body_.first(heading.titles),
                                                    [](auto& row) { return row.filled() > 1; });
    skip(heading.titles);
    if (heading.titles > 0 && (has_long_title || !heading.has_header))
      layout_.notes.push_back("the text down to " + line() + " was skipped as a title");
    names_ = commented.names;
    names_may_be_prose_ = commented.may_be_prose && !heading.has_header;
    if (!heading.has_header) return;
    layout_.header = body_[0].fields;
    layout_.is_our_own = body_[0][2] == "format_version";
    names_ = aligned_names(body_[0], body_.subspan(1), top_.is_whole_table,
                           !options_.columns || needs_other_names({}));
    skip(1);
  }

  /// Without a first row that may give the size, and is unlike the others.
  RowSpan sampled_rows() const {
    const auto& size = layout_.size_line;
    return body_.subspan(
        size && (!size->as_edge() || body_[0].fields.size() != body_[1].fields.size()) ? 1 : 0);
  }

  void choose_columns() {
    const Sample sample{names_, sampled_rows(), top_.is_whole_table, names_may_be_prose_};
    const EndFinder finder(sample);
    std::optional<ColumnPair> given;
    if (known_.has_ends_first) given = {0, 1};
    if (options_.columns) {
      given = {column_position((*options_.columns)[0], names_, layout_.lines_above),
               column_position((*options_.columns)[1], names_, layout_.lines_above)};
    }
    if (is_doubted() && !has_header() && !named_ends(names_)) refuse_adjacency_list(sample, finder);
    if (is_doubted()) refuse_matrix(sample, finder, "format=\"matrix\"  or  --format matrix");
    const Ends ends = settle_ends(sample, finder, given);
    layout_.columns = ends.columns;
    if (has_header() && !options_.columns && !options_.header && !named_ends(names_)) {
      layout_.notes.push_back(line() + " was read as a header, and the nodes from columns " +
                              described(ends.columns, names_) +
                              "; the options 'header' and 'columns' change that");
    } else if (!ends.is_evident) {
      layout_.notes.push_back(choice_note(ends.columns, names_));
    }
    if (!options_.bipartite)
      check_for_two_kinds(sample, finder, ends.columns, !given, layout_.notes);
    if (options_.bipartite == true) layout_.sides = side_names(ends.columns, sample);
  }

  /// Among blanks, rows may leave out their last fields if the ends come first.
  void measure_rows() {
    const RowSpan rows = sampled_rows();
    std::size_t width = has_header() ? names_.size() : most_judged_columns;
    if (has_header() && is_one_short({names_}, rows)) {
      ++width;
    } else if (layout_.columns != ColumnPair{0, 1}) {
      if (!has_header() && !rows.empty()) width = rows[rows.size() / 2].fields.size();
    } else if (!has_header() || top_.delimiter == blanks) {
      for (const Row& row : rows) width = std::min(width, row.fields.size());
    }
    layout_.width = std::max<std::size_t>(width, 2);
    if (!body_.empty()) layout_.num_fields = body_.back().filled();
  }

  void add_filter(const std::string& text) {
    const Condition condition(text);
    const std::size_t column = condition.column(names_);
    const auto has_it = [&](const Row& row) { return column < row.fields.size(); };
    if (column >= names_.size() && std::ranges::none_of(body_, has_it))
      refuse("where has " + quote(text) + ", but there is no such column, counting from 0");
    layout_.where.push_back({condition, column});
  }

  /// Without a name of its own, the first column after the ends is also called `weight`.
  void find_kept_column() {
    const std::size_t width = body_.empty() ? names_.size() : body_.back().fields.size();
    bool is_first = true;
    for (std::size_t c = 0; c < std::max(width, names_.size()); ++c) {
      if (c == layout_.columns[0] || c == layout_.columns[1]) continue;
      const bool is_named = c < names_.size() && !names_[c].empty();
      const bool is_weight = std::exchange(is_first, false) && c == 2 && !has_header();
      const std::string& name = layout_.other_names.emplace_back(is_named    ? names_[c]
                                                                 : is_weight ? "weight"
                                                                             : std::to_string(c));
      const std::string wanted = known_.kept_column.value_or("");
      if (!wanted.empty() &&
          (name == wanted || (!layout_.kept_column &&
                              (std::to_string(c) == wanted || (is_weight && wanted == "weight") ||
                               lower_case(name) == lower_case(wanted)))))
        layout_.kept_column = c;
    }
    if (layout_.kept_column && !body_.empty()) layout_.first_kept = body_[0][*layout_.kept_column];
  }

  void doubt_first_row() {
    layout_.doubtful_edge = body_[0].line;
    if (top_.delimiter == ',' && top_.lines == 0 && counts_columns(body_[0]) &&
        !recurs({{"0"}}, body_.subspan(1)))
      layout_.notes.emplace_back(
          "line 1 was read as an edge; if pandas wrote it as a header, set the option 'header'");
  }

  /// A row of units under the header, or a footer or a second table below a blank row.
  void doubt_strays() {
    constexpr std::size_t most_gaps = 3;  // more are the file's habit
    if (body_.size() < 3) return;
    std::vector<const Row*> strays;
    for (std::size_t i = 1; i < body_.size(); ++i) {
      if (body_[i].follows_blank) strays.push_back(&body_[i]);
    }
    if (strays.size() > most_gaps) strays.clear();
    if (heads_numbers(body_[0], body_.subspan(1))) strays.insert(strays.begin(), body_.data());
    const auto [a, b] = layout_.columns;
    for (const Row* row : strays) {
      const Row ends{{std::string((*row)[a]), std::string((*row)[b])}};
      const auto at = static_cast<std::size_t>(row - body_.data());
      if (is_numeric(ends[0]) || recurs(ends, body_.first(at)) ||
          recurs(ends, body_.subspan(at + 1)) || row->fields == layout_.header) {
        continue;
      }
      layout_.notes.push_back("line " + std::to_string(row->line) +
                              " was read as an edge, although " + quote(ends[0]) + " and " +
                              quote(ends[1]) +
                              " may be a heading or a remark; if so, delete what is no edge");
      return;
    }
  }

  const Top& top_;
  const ReadOptions& options_;
  const Known& known_;
  RowSpan body_;
  std::vector<std::string> names_;
  bool names_may_be_prose_ = false;
  Layout layout_;
};

}  // namespace unknit::detail
