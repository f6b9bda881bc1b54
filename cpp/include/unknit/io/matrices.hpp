// Tells a matrix from a table of edges, and finds its names.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "unknit/io/settle_ends.hpp"
#include "unknit/io/signatures.hpp"

namespace unknit::detail {

/// The entries of a matrix's first rows, as numbers.
class Entries {
 public:
  /// Nothing, if one is no number, or the rows are uneven.
  static std::optional<Entries> of(RowSpan rows, std::size_t first, std::size_t end) {
    Entries result;
    for (const Row& row : rows) {
      if (row.fields.size() < end) return {};
      auto& values = result.rows_.emplace_back();
      for (std::size_t c = first; c < end; ++c) {
        const auto value = is_missing(row[c]) ? 0 : entry(row[c]).either();
        if (!value) return {};
        values.push_back(std::isinf(*value) ? 0 : *value);
      }
    }
    return result;
  }

  /// Links go both ways and there are no loops, or the values are mirrored.
  bool is_symmetric() const {
    bool by_links = true;
    bool by_values = rows_.size() > 2 && rows_[0].size() > 2;
    for (std::size_t i = 0; i < std::min(rows_.size(), rows_[0].size()); ++i) {
      by_links = by_links && rows_[i][i] == 0;
      for (std::size_t j = 0; j < i; ++j) {
        const auto [down, up] = std::pair(rows_[i][j], rows_[j][i]);
        by_links = by_links && (down == 0) == (up == 0);
        by_values = by_values && std::abs(down - up) <= 1e-9 * std::abs(down);
      }
    }
    return by_links || (by_values && rows_[0][0] == rows_[1][1] && rows_[1][1] == rows_[2][2]);
  }

  /// It holds only marks, or has many zeros in its first two columns as in all.
  bool is_sparse() const {
    std::ptrdiff_t zeros = 0;
    std::ptrdiff_t ones = 0;
    std::size_t first = 0;
    for (const auto& row : rows_) {
      zeros += std::ranges::count(row, 0.0);
      ones += std::ranges::count(row, 1.0);
      first += (row[0] == 0 ? 1U : 0U) + (row[1] == 0 ? 1U : 0U);
    }
    const auto all = std::ssize(rows_) * std::ssize(rows_[0]);
    return zeros > 0 && (zeros + ones == all || (3 * zeros > all && 2 * first > rows_.size()));
  }

  /// A column is mostly filled, and not with marks.
  bool may_hold_ids() const {
    for (std::size_t c = 0; c < rows_[0].size(); ++c) {
      std::multiset<double> filled;
      for (const auto& row : rows_) filled.insert(row[c]);
      filled.erase(0);
      if (3 * filled.size() > 2 * rows_.size() && std::set(filled.begin(), filled.end()).size() > 2)
        return true;
    }
    return false;
  }

 private:
  std::vector<std::vector<double>> rows_;
};

struct MatrixForm {
  int header;               // its row, below any titles and headings of groups, or -1
  std::size_t first_entry;  // its column; the rows' names, if any, stand just before it
  std::size_t first_name;   // in the header, which R writes without a corner
  bool is_plain_to_see;     // if not, it may as well be a table of edges
};

inline constexpr std::size_t judged_matrix_rows = 60;
inline constexpr std::size_t narrow_matrix = 3;  // a list of edges can be as tall as it is wide
inline constexpr std::size_t wide_matrix = 8;    // and seldom has so many columns of numbers

inline bool are_distinct(std::span<const std::string> names) {
  return std::set<std::string_view>(names.begin(), names.end()).size() == names.size();
}

/// With names above and beside. Nothing if the rows do not fit, and otherwise whether it is plain.
inline std::optional<bool> fits_with_row_names(const Row& header, RowSpan body, std::size_t first,
                                               std::size_t end, bool is_bipartite) {
  const std::size_t shift = header.width + 1 == body[0].width && first == 1 ? 1 : 0;  // as R's has
  const auto entries = Entries::of(body, first, end);
  if (!entries || header.fields.size() + shift < end || (shift == 0 && is_numeric(header[0])))
    return {};
  const Names names = Names(header.fields).subspan(first - shift, end - first);
  std::vector<std::string> firsts;
  for (const Row& row : body) firsts.emplace_back(row[first - 1]);
  if (!are_distinct(names) || !are_distinct(firsts) || std::ranges::count(names, "") > 0) return {};
  const auto is_integer = [](const std::string& name) { return plain_integer(name).has_value(); };
  const auto shared = static_cast<std::size_t>(std::ranges::count_if(
      firsts, [&](auto& name) { return std::ranges::find(names, name) != names.end(); }));
  const bool is_narrow = names.size() <= narrow_matrix;
  const bool are_numbers = std::ranges::all_of(names, is_integer);
  if (shared == firsts.size())
    return !(are_numbers && is_narrow) || entries->is_symmetric() || entries->is_sparse();
  if (shared > narrow_matrix && shared + 1 == firsts.size() && !are_numbers) return true;  // a sum
  const bool has_other_names = std::ranges::any_of(Names(header.fields).first(first - 1),
                                                   [](auto& name) { return !name.empty(); });
  return entries->is_sparse() && !has_other_names && !names_two_nodes(names) &&
         (are_numbers || shared == 0) &&
         (is_bipartite || ((names.size() >= wide_matrix || !entries->may_hold_ids()) &&
                           !(is_narrow && body.size() <= narrow_matrix &&
                             std::ranges::any_of(firsts, is_integer))));
}

/// The form that the rows plainly have, or else the first that they may have.
inline std::optional<MatrixForm> matrix_form(RowSpan rows, bool is_whole_table, bool is_bipartite) {
  constexpr std::size_t most_titles = 6;
  is_whole_table = is_whole_table && rows.size() <= judged_matrix_rows;
  rows = rows.first(std::min(rows.size(), judged_matrix_rows));
  std::optional<MatrixForm> possible;
  for (std::size_t top = 0; top + 2 < rows.size() && top <= most_titles; ++top) {
    const Row& header = rows[top];
    const RowSpan body = rows.subspan(top + 1);
    std::size_t end = 0;    // without the empty columns that marks at the lines' ends make
    std::size_t first = 0;  // after the last column that is mostly words
    std::vector<int> words;
    for (const Row& row : rows.subspan(top)) {
      words.resize(std::max(words.size(), row.fields.size()));
      for (std::size_t c = 0; c < row.fields.size(); ++c) {
        if (!row[c].empty()) end = std::max(end, c + 1);
        if (&row != &header && !is_missing(row[c])) words[c] += entry(row[c]).either() ? -1 : 1;
      }
    }
    for (std::size_t c = 0; c < end; ++c) first = words[c] > 0 ? c + 1 : first;
    const auto corner = static_cast<std::size_t>(
        std::ranges::find_if_not(header.fields, &std::string::empty) - header.fields.begin());
    const std::size_t after_names = std::max({first, corner, std::size_t{1}});
    const std::size_t first_name =
        header.width + 1 == body[0].width && after_names == 1 ? 0 : after_names;
    const auto at = static_cast<int>(top);
    if (end > after_names + 1) {
      const auto fits = fits_with_row_names(header, body, after_names, end, is_bipartite);
      if (fits == true) return MatrixForm{at, after_names, first_name, true};
      // Without a word or an empty corner to go by, a square has names above it only.
      if (fits && !possible && (first + corner > 0 || body.size() != end))
        possible = {at, after_names, first_name, false};
    }
    const auto entries = first == 0 && end > 2 ? Entries::of(body, 0, end) : std::nullopt;
    if (entries && corner == 0 && header.filled() == end &&
        are_distinct(Names(header.fields).first(end))) {
      const bool is_square = is_whole_table ? body.size() == end : body.size() <= end;
      const bool is_wide = end > narrow_matrix;
      if ((entries->is_symmetric() || (entries->is_sparse() && is_wide)) &&
          (is_square || (is_wide && body.size() < end))) {
        return MatrixForm{at, 0, 0, true};
      }
      if (!possible && is_square) possible = {at, 0, 0, false};
    }
    // Titles and the headings of groups have gaps, and no numbers.
    if (std::ranges::count_if(header.fields, is_numeric) > 1 ||
        header.filled() + (corner == 1 && are_distinct(header.fields) ? 2 : 0) >
            std::max(body[0].filled(), narrow_matrix)) {
      break;
    }
  }
  return possible;
}

/// Of what is known to be a matrix. With a faulty cell, its first two rows must tell.
inline MatrixForm known_matrix_form(RowSpan rows, bool is_whole_table, bool is_bipartite,
                                    std::optional<bool> header) {
  const auto form = matrix_form(rows, is_whole_table, is_bipartite);
  const auto is_word = [](std::string_view cell) { return !entry(cell).either(); };
  const Row& second = rows[std::min<std::size_t>(1, rows.size() - 1)];
  const bool has_names = is_word(rows[0][1]) || rows[0][0].empty();
  const bool has_header =
      header.value_or(has_names || (form && (form->header > 0 || rows.size() != rows[0].filled())));
  if (form && has_header) return *form;
  const std::size_t first = !is_missing(second[0]) && is_word(second[0]) ? 1 : 0;
  return {has_header ? 0 : -1, first, rows[0].width < second.width ? 0 : first, false};
}

/// A column of names that never repeat, and then numbers alone: counts, unless two are ends.
/// Nothing, if that is open.
inline std::optional<bool> holds_counts(const EndFinder& finder) {
  constexpr std::size_t many = 6;
  const Sample& sample = finder.sample;
  const auto& columns = finder.columns;
  if (sample.names.empty() || sample.names_may_be_prose || sample.rows.size() < 2 ||
      columns.size() < 3 || !columns[0].never_repeats())
    return false;
  const std::size_t width = columns.size() - 1;
  std::size_t named = 0;
  for (std::size_t c = 1; c <= width; ++c) {
    using enum Profile::Kind;
    if (columns[c].filled > 0 && (columns[c].kind == text || columns[c].kind == date)) return false;
    named += names_a_measure(finder.name(c)) || has_word(finder.name(c), "id") ? 1U : 0U;
  }
  const bool may_be_ends = std::ranges::any_of(finder.candidates, [&](const auto& c) {
    return c.columns[0] > 0 && Overlap(columns[c.columns[0]], columns[c.columns[1]]).loops == 0;
  });
  const auto ends = finder.choose();
  const bool has_names = columns[0].kind == Profile::Kind::text;
  const bool has_ends = ends && (*ends)[0] > 0 && width < many &&
                        (width == 2 || finder.is_named_pair(*ends) ||
                         (may_be_ends && sample.rows.size() >= wide_matrix));
  if (has_ends || 4 * named >= width || (!has_names && (width <= narrow_matrix || ends)))
    return false;
  const auto has_zeros = [](const Profile& c) { return !c.values.empty() && c.lowest() == 0; };
  const bool is_plain =
      width >= wide_matrix ||
      (named == 0 && (width >= many || (width > 2 && !may_be_ends &&
                                        std::ranges::count_if(columns, has_zeros) > 1)));
  return has_names && is_plain ? std::optional(true) : std::nullopt;
}

/// Signs are a square that is symmetric or has zeros on its diagonal, columns that hold only 0 and
/// 1, many columns of fractions or of mostly zeros, and a column that holds the others' names.
inline bool may_be_matrix(const Sample& sample, std::span<const Profile> columns) {
  const RowSpan rows = sample.rows.first(std::min(sample.rows.size(), judged_matrix_rows));
  const std::size_t width = columns.size();
  if (width < 3 || rows.size() < 3) return false;
  const auto names_the_columns = [&](std::size_t c) {
    return columns[c].never_repeats() && std::ranges::all_of(rows, [&](const Row& row) {
             return !is_numeric(row[c]) && std::ranges::count(sample.names, row[c]) == 1;
           });
  };
  const auto is_fractions = [](const Profile& c) { return c.kind == Profile::Kind::fraction; };
  const auto all = Entries::of(rows, 0, width);
  const auto later = width > wide_matrix ? Entries::of(rows, 2, width) : std::nullopt;
  const bool is_square = sample.is_whole_table ? sample.rows.size() == rows[0].width
                                               : sample.rows.size() <= rows[0].width;
  const bool has_no_loops = std::ranges::all_of(rows, [&](const Row& row) {
    return decimal(row[static_cast<std::size_t>(&row - rows.data())]) == 0.0;
  });
  const bool is_wide = width > narrow_matrix;
  return (all && is_square && (has_no_loops || all->is_symmetric()) &&
          (is_wide || !sample.names.empty())) ||
         (is_wide && all && all->is_sparse()) ||
         (later && (later->is_sparse() ||
                    std::ranges::all_of(columns.subspan(1, wide_matrix - 1), is_fractions))) ||
         (columns[1].kind != Profile::Kind::text &&
          (names_the_columns(0) || names_the_columns(width - 1)));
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

/// Throws `OtherFormat` for what must be a matrix, and refuses what may be one. `way` reads it.
inline void refuse_matrix(const EndFinder& finder, const std::string& way) {
  const Sample& sample = finder.sample;
  const RowSpan rows = sample.rows;
  if (names_two_nodes(sample.names) || rows.empty()) return;
  const std::optional<bool> counts = holds_counts(finder);
  if (counts == true) throw OtherFormat("matrix");
  const auto is_long = [](const Row& row) {  // as a matrix's is, or PyTorch Geometric's edges
    return row.width > wide_matrix && std::ranges::all_of(Names(row.fields).subspan(2), is_numeric);
  };
  if (rows.size() > 1 && rows.size() <= 3 && is_numeric(rows[0][0]) &&
      std::ranges::all_of(rows, is_long))
    refuse_to_choose("the edges may lie in columns; if so, transpose the table", sample,
                     {finder.usual}, way);
  const auto ends = finder.choose();
  if (!counts || may_be_matrix(sample, finder.columns) || (!ends && is_long(rows.back())) ||
      are_mostly_marks(rows, ends.value_or(finder.usual)))
    refuse_to_choose("this may be a matrix, or edges with further columns", sample,
                     finder.suggestions(), way);
}

}  // namespace unknit::detail
