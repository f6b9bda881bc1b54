// Works out from its first rows how an edge list is laid out, and which two columns hold the nodes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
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
  std::optional<Missing> missing;
  std::vector<std::string> names;
  std::optional<std::size_t> kept_column;
  std::string first_kept;  // its cell in a row that may give the size
  std::vector<std::string> header;
  std::size_t width = 2;  // the fields that every row has
  bool needs_even_rows = false;
  Tags tags = Tags::comments;      // the lines that start with one, and have a row's fields
  std::size_t longest_number = 0;  // if the rows start with numbers, so that #7 may be a comment
  Placeholders placeholders;
  bool is_our_own = false;  // written by unknit, so that every label is meant

  std::size_t body_start = 0;  // in the top's block
  std::uint64_t lines_above = 0;
  std::optional<SizeLine> size_line;
  std::uint64_t doubtful_edge = 0;  // the line of a first row that may be a header after all
  std::uint64_t doubtful_comments = 0;
  std::size_t num_fields = 0;
  std::vector<std::string> notes;
};

/// A header that is one name short lacks the first, as R's does, or the last.
inline std::vector<std::string> aligned_names(const Row& header, RowSpan body, bool is_whole_table,
                                              bool may_refuse) {
  constexpr double clear_lead = 1;
  if (!is_one_short(header, body)) return header.fields;
  auto shifted = header.fields;
  shifted.insert(shifted.begin(), "");
  const EndFinder as_written({header.fields, body, is_whole_table});
  const Profile& first = as_written.columns[0];
  if (!first.never_repeats()) return header.fields;
  if (body[0].is_quoted && !first.values.empty()) return shifted;
  const EndFinder as_shifted({shifted, body, is_whole_table});
  const double lead = as_shifted.best_score() - as_written.best_score();
  const bool may_be_nodes =
      !first.numbers_the_rows() && Overlap(first, as_written.columns[1]).is_ordered;
  if ((std::abs(lead) < clear_lead || (lead > 0 && may_be_nodes)) && may_refuse)
    refuse_to_choose(open_columns, {{}, body}, {as_shifted.usual, as_written.usual});
  return lead > 0 ? shifted : header.fields;
}

inline Sides side_names(ColumnPair columns, const Sample& sample) {
  if (sample.names_may_be_prose || !are_nameable(columns, sample.names)) return {"left", "right"};
  const auto [a, b] = std::pair(sample.names[columns[0]], sample.names[columns[1]]);
  return a.starts_with(b + " ") || b.starts_with(a + " ") ? Sides{"left", "right"} : Sides{a, b};
}

/// What the caller knows of the file from its format.
struct Known {
  std::optional<NodeId> declared_nodes = {};
  std::string ending = {};    // of the file's name, in lower case
  bool is_edge_list = false;  // and no other format that looks like one
  bool has_ends_first = false;
  bool keeps_rows = false;  // each row's ends, and its cell in the column of this name, if any
  std::optional<std::string> kept_column = {};
};

class LayoutFinder {
 public:
  LayoutFinder(Top& top, const ReadOptions& options, const Known& known)
      : top_(top), options_(options), known_(known), body_(top.rows) {}

  Layout find() && {
    layout_.delimiter = top_.delimiter;
    layout_.lines_above = top_.lines;
    layout_.missing = options_.missing;
    judge_tags();
    layout_.needs_even_rows = is_doubted();
    if (is_doubted() && !options_.header) {
      const auto format = format_by_rows(top_, known_.ending, options_.bipartite == true);
      if (!format.empty()) throw OtherFormat(format);
    }
    read_heading();
    choose_columns();
    measure_rows();
    if (!names_may_be_prose_ || names_two_nodes(names_)) layout_.names = names_;
    const auto place = [&](auto& s) { return find_place(s, layout_.names, layout_.num_fields); };
    for (const std::string& text : options_.where) {
      const Condition test(text);
      const auto column = place(test.column());
      layout_.where.push_back({test, column ? *column : position(test.column())});
    }
    if (layout_.size_line && layout_.size_line->as_edge() && layout_.columns != ColumnPair{0, 1})
      layout_.size_line.reset();
    if (!has_header() && !options_.header && body_.size() > 2)
      layout_.doubtful_edge = body_[0].line;
    if (layout_.doubtful_edge == 1 && top_.delimiter == ',' && counts_columns(body_[0]) &&
        !recurs({{"0"}}, body_.subspan(1)))
      layout_.notes.emplace_back("line 1 was read as an edge; set 'header' if pandas wrote it so");
    if (has_header() && !layout_.is_our_own && options_.where.empty()) doubt_strays();
    if (known_.kept_column) layout_.kept_column = place(*known_.kept_column);
    if (layout_.kept_column && !body_.empty()) layout_.first_kept = body_[0][*layout_.kept_column];
    if (layout_.is_our_own && !body_.empty() && body_[0][2] != "1")
      refuse(version_fault(body_[0][2]), body_[0].line);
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

  /// Lines such as `#tag,other` are rows below a header, or if the second column has tags too. A
  /// comment's words would pass for fields among blanks, so there it takes several such lines.
  void judge_tags() {
    auto& rows = top_.rows;
    const auto tagged = std::ranges::count_if(rows, Top::is_bare_tag);
    const bool has_partners = std::ranges::any_of(
        rows, [](const Row& row) { return is_tag(row[1]) && !is_colour(row[1]); });
    const bool is_headed = find_heading(top_, options_.header, 2).has_header;
    const bool is_likely =
        top_.delimiter != blanks || tagged > 1 || std::ranges::any_of(rows, [](const Row& row) {
          return is_tag(row[0]) && is_numeric(row[0].substr(1));
        });
    if (has_partners || (is_headed && is_likely)) layout_.tags = Tags::rows;
    std::vector<Row> plain;
    std::ranges::remove_copy_if(rows, std::back_inserter(plain), Top::is_bare_tag);
    if (plain.size() > 1 && holds_below(RowSpan(plain).subspan(1), 0, is_numeric)) {
      for (const Row& row : RowSpan(plain).subspan(1))
        layout_.longest_number = std::max(layout_.longest_number, row[0].size());
    }
    if (layout_.tags == Tags::comments || layout_.longest_number > 0) rows = std::move(plain);
    body_ = rows;
    // Above the first row, such a line may as well be a header.
    for (auto& row : sample_rows(top_.tags_above, top_.delimiter, most_sampled_rows, 0, true)) {
      if (rows.empty())
        refuse(
            "every line starts with # or %, as a comment does; if they are edges, put a header "
            "above them, such as source,target");
      const bool is_alike = row.width == rows.back().width && !names_two_nodes(row.fields) &&
                            !is_headed &&
                            (row.width == 2 || is_numeric(row[2]) == is_numeric(rows.back()[2]));
      if (is_alike && has_partners && !options_.header) {
        refuse("the line that starts with " + quote(row[0]) +
               " may be a comment or an edge; put a space after its mark, or a header above it, "
               "such as source,target");
      }
      layout_.doubtful_comments += is_alike && (row.width == 2 || is_numeric(row[2])) ? 1U : 0U;
    }
  }

  /// Whether 'columns' has a name that is not among these.
  bool needs_other_names(Names names) const {
    return options_.columns && std::ranges::any_of(*options_.columns, [&](const Column& column) {
             const auto* name = std::get_if<std::string>(&column);
             return name != nullptr && !find_column(*name, names);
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
    layout_.is_our_own = body_[0][2] == version_column;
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

  std::size_t position(const Column& column) const {
    const auto* name = std::get_if<std::string>(&column);
    if (name == nullptr) return std::get<std::size_t>(column);
    if (const auto found = find_column(*name, names_)) return *found;
    if (is_numeric(*name))
      refuse("there is no such column as " + quote(*name) + ", counting from 0");
    if (names_.empty()) refuse("there is no header with a column " + quote(*name));
    std::string known;
    for (const auto& other : names_) known += (known.empty() ? "" : ", ") + quote(other);
    refuse("there is no column " + quote(*name) + "; the header has " + known, layout_.lines_above);
  }

  void choose_columns() {
    const Sample sample{names_,
                        sampled_rows(),
                        top_.is_whole_table,
                        names_may_be_prose_,
                        false,
                        options_.bipartite == true};
    const EndFinder finder(sample);
    std::optional<ColumnPair> given;
    if (known_.has_ends_first) given = {0, 1};
    if (const auto& chosen = options_.columns)
      given = {position((*chosen)[0]), position((*chosen)[1])};
    if (!given) refuse_implied_edges(sample);
    if (is_doubted() && !has_header() && !named_ends(names_) &&
        may_be_adjacency_list(sample, finder.columns))
      refuse_to_choose("this may be an adjacency list, or edges with further columns", sample,
                       finder.suggestions(), as_adjacency_list);
    if (is_doubted()) refuse_matrix(finder, "format=\"matrix\"  or  --format matrix");
    const auto bipartite = known_.has_ends_first ? false : options_.bipartite;
    const ColumnPair ends = layout_.columns = settle_ends(finder, given, bipartite, layout_.notes);
    if (has_header() && !given && !options_.header && !named_ends(names_) &&
        ends == ColumnPair{0, 1})
      layout_.notes.push_back(line() + " was read as a header, and the nodes from columns " +
                              described(ends, names_) + "; 'header' and 'columns' change that");
    layout_.placeholders.are_countries = !options_.missing;
    for (const Row& row : sample.rows) {
      for (const std::size_t end : ends) layout_.placeholders.see(row[end]);
    }
    if (options_.bipartite == true) layout_.sides = side_names(ends, sample);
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
    for (const Row& row : rows)
      layout_.num_fields = std::max(layout_.num_fields, row.filled() > 2 ? row.width : 2);
  }

  /// Units or a rule under the header are skipped. A footer or a second table, below a blank row,
  /// is told by its looks, and by labels that occur nowhere else.
  void doubt_strays() {
    constexpr std::size_t enough_rows = 3;
    const auto [a, b] = layout_.columns;
    const auto is_stray = [&, a = a, b = b](std::size_t at) {
      const Row ends{{std::string(body_[at][a]), std::string(body_[at][b])}};
      return !is_numeric(ends[0]) && !recurs(ends, body_.first(at)) &&
             !recurs(ends, body_.subspan(at + 1)) && body_[at].fields != layout_.header;
    };
    if (body_.size() <= enough_rows) return;
    const bool is_rule = std::ranges::all_of(body_[0].fields, &std::string::empty, simplified);
    if ((is_rule || heads_numbers(body_[0], body_.subspan(1))) && is_stray(0)) {
      skip(1);
      layout_.notes.push_back(line() + " was skipped as part of the header");
    }
    constexpr std::size_t most_gaps = 3;  // more are the file's habit
    for (std::size_t at = enough_rows, gaps = 0;
         at < body_.size() && gaps < most_gaps && !options_.header; ++at) {
      const Row& row = body_[at];
      gaps += row.follows_blank ? 1U : 0U;
      if (row.follows_blank && stands_out(row, body_.first(at), a) &&
          stands_out(row, body_.first(at), b) && is_stray(at)) {
        refuse(quote(row[a]) + " and " + quote(row[b]) +
                   " may be a remark, or head another table; delete what is no edge, or set "
                   "header=True (--header) to read every row below the first",
               row.line);
      }
    }
  }

  Top& top_;
  const ReadOptions& options_;
  const Known& known_;
  RowSpan body_;
  std::vector<std::string> names_;
  bool names_may_be_prose_ = false;
  Layout layout_;
};

}  // namespace unknit::detail
