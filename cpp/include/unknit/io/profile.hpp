// What a sample of a table shows of each column, and of two columns side by side.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "unknit/io/cells.hpp"

namespace unknit::detail {

struct Row {
  std::vector<std::string> fields = {};
  std::size_t width = fields.size();  // of a very long row, only the first fields are kept
  std::size_t end = 0;                // where the next record starts
  std::uint64_t line = 0;             // on which this one ends
  bool is_quoted = false;             // in its first field
  bool follows_blank = false;

  std::string_view operator[](std::size_t column) const {
    return column < fields.size() ? std::string_view(fields[column]) : "";
  }
  std::size_t filled() const {
    return fields.size() - static_cast<std::size_t>(std::ranges::count(fields, ""));
  }
};

using RowSpan = std::span<const Row>;

/// A sample is bounded, so that judging it costs a few milliseconds whatever the table's size.
inline constexpr std::size_t most_sampled_rows = 16'000;
inline constexpr std::size_t most_sampled_cells = 100'000;
inline constexpr std::size_t most_judged_columns = 256;

/// Where chance would give so many loops, it gives none 1 time in 400.
inline constexpr double telling_loops = 6;

struct Profile {
  enum class Kind { text, whole, fraction, date, yes_or_no };
  static constexpr std::size_t absent = ~std::size_t{0};

  std::vector<std::size_t> cells;                           // equal text has equal numbers
  std::vector<std::pair<std::size_t, std::size_t>> counts;  // of each value, in their order
  std::vector<std::int64_t> wholes;                         // the cells, if all are whole numbers
  std::vector<std::int64_t> values;                         // those, each once and rising
  std::size_t filled = 0;
  Kind kind = Kind::text;
  bool counts_up = false;
  bool has_empty_cells = false;
  bool is_grouped = false;  // equal values follow each other, as in a sorted file

  bool is_no_text() const { return kind != Kind::text; }
  bool never_repeats() const { return counts.size() == filled; }
  double lowest() const { return static_cast<double>(values.front()); }
  double highest() const { return static_cast<double>(values.back()); }
  bool is_constant() const { return counts.size() == 1 && filled > 1; }

  bool only_rises() const {
    return values.size() > 1 && !wholes.empty() && std::ranges::is_sorted(wholes);
  }

  /// It rises by one step of more than 1, or stays.
  bool may_be_ticks() const {
    return only_rises() && values.size() > 3 && !never_repeats() && values[1] - values[0] > 1 &&
           std::ranges::all_of(values, [&](auto v) { return (v - values[0]) % 10 == 0; });
  }

  /// Of a few grades, which may be halves.
  bool may_be_ratings() const {
    constexpr std::size_t most_grades = 21;
    return counts.size() > 2 &&
           ((!values.empty() && values.front() >= -10 && values.back() <= 10) ||
            (kind == Kind::fraction && counts.size() <= most_grades && filled > 2 * counts.size()));
  }

  /// 0, 1, 2 and so on, or from 1.
  bool numbers_the_rows() const {
    return counts_up && lowest() >= 0 && values.back() <= std::ssize(cells);
  }

  bool may_be_years() const { return !values.empty() && lowest() >= 1800 && highest() <= 2100; }

  bool holds_measures() const {
    return (kind != Kind::text && kind != Kind::whole) || may_be_clock();
  }

  /// Seconds, or their thousandths and so on, from 1989 to 2039, over at most some 20 years.
  bool may_be_clock() const {
    const auto fits = [&](double unit) {
      return lowest() > 6e8 * unit && highest() < 2.2e9 * unit;
    };
    return !values.empty() && highest() < 1.5 * lowest() &&
           std::ranges::any_of(std::array{1.0, 1e3, 1e6, 1e9}, fits);
  }
};

inline Profile profile(RowSpan rows, std::size_t column,
                       std::unordered_map<std::string_view, std::size_t>& numbers) {
  Profile result;
  bool numeric = true;
  bool has_mark = false;  // codes such as 007 are text
  bool dates = true;
  bool marks = true;
  std::size_t runs = 0;
  for (const Row& row : rows) {
    const std::string_view cell = row[column];
    const bool missing = is_missing(cell);
    const auto number =
        missing ? Profile::absent : numbers.try_emplace(cell, numbers.size()).first->second;
    runs += result.cells.empty() || result.cells.back() != number ? 1U : 0U;
    result.cells.push_back(number);
    result.has_empty_cells = result.has_empty_cells || cell.empty();
    if (missing) continue;
    ++result.filled;
    if (const auto value = whole_number(cell)) result.values.push_back(*value);
    has_mark = has_mark || cell.find_first_of(".,") != std::string_view::npos;
    numeric = numeric && (decimal(cell) || decimal(cell, ','));
    dates = dates && (is_date_or_time(cell) || (column > 1 && is_colour(cell)));
    marks = marks && is_yes_or_no(cell);
  }
  auto sorted = result.cells;
  std::ranges::sort(sorted);
  for (const std::size_t number : std::span(sorted).first(result.filled)) {
    if (result.counts.empty() || result.counts.back().first != number)
      result.counts.emplace_back(number, 0);
    ++result.counts.back().second;
  }
  result.is_grouped = runs == result.counts.size();
  auto& values = result.values;
  if (values.size() < result.filled) values.clear();
  if (values.size() == rows.size()) result.wholes = values;
  result.counts_up =
      values.size() > 2 && std::ranges::adjacent_find(values, std::greater_equal()) == values.end();
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());

  using enum Profile::Kind;
  result.kind = marks && result.filled > 4 ? yes_or_no
                : !values.empty()          ? whole
                : numeric && has_mark      ? fraction
                : dates                    ? date
                                           : text;
  return result;
}

inline std::vector<Profile> profiles(RowSpan rows) {
  std::size_t width = 0;
  for (const Row& row : rows) width = std::max(width, row.fields.size());
  std::unordered_map<std::string_view, std::size_t> numbers;
  std::vector<Profile> result(std::min(width, most_judged_columns));
  for (std::size_t column = 0; column < result.size(); ++column)
    result[column] = profile(rows, column, numbers);
  return result;
}

/// How two columns would do as the ends of edges.
struct Overlap {
  double shared = 0;        // of their distinct values, from 0 to 1 (Dice's coefficient)
  double contained = 0;     // the same, of the column that has fewer
  bool is_ordered = false;  // they share values, yet the same column is the lower in every row
  double loops = 0;         // rows that have one value in both
  double chance_loops = 0;  // how many would, if the columns had nothing to do with each other

  Overlap(const Profile& a, const Profile& b) {
    auto other = b.counts.begin();
    for (const auto& [number, count] : a.counts) {
      while (other != b.counts.end() && other->first < number) ++other;
      if (other == b.counts.end() || other->first != number) continue;
      shared += 2 / static_cast<double>(a.counts.size() + b.counts.size());
      contained += 1 / static_cast<double>(std::min(a.counts.size(), b.counts.size()));
      chance_loops +=
          static_cast<double>(count * other->second) / static_cast<double>(a.cells.size());
    }
    for (std::size_t i = 0; shared > 0 && i < a.cells.size(); ++i)
      loops += a.cells[i] == b.cells[i] && a.cells[i] != Profile::absent ? 1 : 0;
    is_ordered = shared > 0 && !a.wholes.empty() &&
                 (std::ranges::equal(a.wholes, b.wholes, std::less()) ||
                  std::ranges::equal(a.wholes, b.wholes, std::greater()));
  }

  /// Networks avoid loops, and unrelated columns do not.
  bool loops_by_chance() const { return loops > 0 && 2 * loops >= chance_loops; }
};

/// Whether the numbers of `b` go on about where those of `a` end, as for two kinds of node. They
/// start near 0, and `b` does not merely count the rows.
inline bool number_two_sides(const Profile& a, const Profile& b) {
  constexpr std::size_t enough_values = 4;
  if (std::min(a.values.size(), b.values.size()) < enough_values || a.values.front() < 0 ||
      a.values.back() >= b.values.front() || a.counts_up || b.counts_up) {
    return false;
  }
  const auto step = [](const Profile& c) {  // between its values, on average
    return (c.highest() - c.lowest()) / static_cast<double>(c.values.size() - 1);
  };
  return a.lowest() <= 3 * step(a) && b.lowest() - a.highest() <= 4 * std::min(step(a), step(b));
}

/// Whether one column is the lower in every row, though by chance several rows would break that.
inline bool keep_order(const Profile& a, const Profile& b, const Overlap& overlap) {
  if (!overlap.is_ordered) return false;
  const bool is_rising = a.wholes[0] < b.wholes[0];
  auto higher = (is_rising ? b : a).wholes;
  std::ranges::sort(higher);
  double pairs = 0;
  for (const std::int64_t value : (is_rising ? a : b).wholes)
    pairs += static_cast<double>(std::ranges::upper_bound(higher, value) - higher.begin());
  return pairs >= telling_loops * static_cast<double>(higher.size());
}

/// Whether many rows join numbers that follow each other, far more than chance would, as on roads
/// and grids. Columns that only rise would do so whatever they are.
inline bool join_neighbors(const Profile& a, const Profile& b) {
  if (a.wholes.empty() || b.wholes.empty() || a.only_rises() || b.only_rises()) return false;
  const std::size_t rows = a.wholes.size();
  const auto count = [&](std::size_t shift) {
    std::size_t adjacent = 0;
    for (std::size_t i = 0; i < rows; ++i) {
      const auto [low, high] = std::minmax(a.wholes[i], b.wholes[(i + shift) % rows]);
      adjacent += low < high && low + 1 == high ? 1U : 0U;
    }
    return adjacent;
  };
  return 3 * count(0) >= rows && count(0) >= count(rows / 2) + count(rows / 3) + 6;
}

/// How far two columns draw on one set of values, from 0 to 1.
///
/// Text is not shared by chance, so any that is counts for much. The top of a long table may share
/// few numbers: there it counts that they span one range, or that a sorted
/// column, of which only the start is seen, lies within the other's range.
inline double likeness(const Profile& a, const Profile& b, double shared, bool is_whole_table) {
  constexpr double shared_text = 0.6;
  constexpr double sorted_within = 0.7;
  constexpr double same_range = 0.8;
  constexpr std::size_t enough_values = 50;
  constexpr std::size_t enough_groups = 10;  // fewer may be a multiplex network's layers
  if (shared > 0 && a.kind == Profile::Kind::text && b.kind == Profile::Kind::text)
    return shared_text + (1 - shared_text) * shared;
  if (is_whole_table || a.values.empty() || b.values.empty()) return shared;
  const auto lies_within = [](const Profile& sorted, const Profile& other) {
    return sorted.is_grouped && !sorted.never_repeats() && sorted.values.size() >= enough_groups &&
           other.values.size() >= enough_values && sorted.highest() <= other.highest() &&
           sorted.lowest() >= other.lowest() - (other.highest() - other.lowest()) / 10;
  };
  if (lies_within(a, b) || lies_within(b, a)) shared = std::max(shared, sorted_within);
  if (std::min(a.values.size(), b.values.size()) < enough_values) return shared;
  const auto [low, higher_low] = std::minmax<double>({a.lowest(), b.lowest()});
  const auto [lower_high, high] = std::minmax<double>({a.highest(), b.highest()});
  return std::max(shared, same_range * (lower_high - higher_low + 1) / (high - low + 1));
}

/// Whether two pairs of columns give one graph, but for the labels.
inline bool is_relabelling(std::span<const Profile> columns, std::array<std::size_t, 2> one,
                           std::array<std::size_t, 2> other) {
  std::unordered_map<std::size_t, std::size_t> there;
  std::unordered_map<std::size_t, std::size_t> back;
  for (std::size_t end = 0; end < 2; ++end) {
    for (std::size_t i = 0; i < columns[0].cells.size(); ++i) {
      const std::size_t x = columns[one[end]].cells[i];
      const std::size_t y = columns[other[end]].cells[i];
      if (there.try_emplace(x, y).first->second != y || back.try_emplace(y, x).first->second != x)
        return false;
    }
  }
  return true;
}

}  // namespace unknit::detail
