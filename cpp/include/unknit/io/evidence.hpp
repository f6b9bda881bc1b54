// What speaks for and against two columns as the ends of a table's edges.
//
// Each sign is from 0 to 1, and its points are log-odds: a pair's score is their sum. They were
// fitted to the tables that tests/tables.py makes up, and rounded.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "unknit/io/names.hpp"
#include "unknit/io/profile.hpp"

namespace unknit::detail {

struct Sample {
  Names names;  // empty if there is no header
  RowSpan rows;
  bool is_whole_table = true;
  bool names_may_be_prose = false;  // a comment split at its spaces
  bool needs_evidence = false;      // a frame's first columns have no custom on their side
  bool has_two_kinds = false;
};

class Evidence {
 public:
  using Kind = Profile::Kind;

  const Sample sample;
  const std::vector<Profile> columns = profiles(sample.rows);
  std::vector<std::size_t> usable;
  ColumnPair usual{0, 1};         // the first two columns, after any row number
  bool are_others_plain = false;  // than those
  std::optional<ColumnPair> conventional = conventional_ends(sample.names);

  explicit Evidence(const Sample& given) : sample(given) {
    for (std::size_t c = 0; c < columns.size(); ++c) {
      const bool may_be_labels = c < 2 && !columns[c].has_empty_cells;  // NA is Namibia
      if (2 * columns[c].filled > sample.rows.size() || may_be_labels) usable.push_back(c);
      are_measures_.push_back(!sample.names_may_be_prose && names_a_measure(name(c)));
      are_row_numbers_.push_back(is_row_number(c));
      if (columns[c].kind == Kind::text && columns[c].counts.size() > 2 && !is_no_end(c))
        columns_of_names_ += !columns[c].never_repeats() || sample.rows.size() < 12 ? 1 : 0;
      if (!columns[c].never_repeats() && !is_no_end(c))
        most_values_ = std::max(most_values_, columns[c].counts.size());
    }
    if (usable.size() > 1) {
      const std::size_t skipped = usable.size() > 2 && are_row_numbers_[usable[0]] ? 1 : 0;
      usual = {usable[skipped], usable[skipped + 1]};
    }
    are_others_plain = std::ranges::all_of(usable, [&](std::size_t c) {
      return c == usual[0] || c == usual[1] || is_no_end(c) ||
             (columns[c].is_constant() && columns[c].filled > 2) ||
             (columns[c].kind == Kind::whole && !sample.needs_evidence);
    });
  }

  std::string_view name(std::size_t c) const {
    return c < sample.names.size() ? std::string_view(sample.names[c]) : "";
  }

  bool is_named_pair(ColumnPair pair) const {
    return is_same(pair, conventional) ||
           std::ranges::any_of(pairs_, [&](auto& p) { return is_same(pair, p.columns); });
  }

  bool is_no_end(std::size_t c) const {
    return columns[c].holds_measures() || are_measures_[c] || are_row_numbers_[c];
  }

  /// Beside other labels: `from` and `to` in years, a bare `start` and `end`, or a `source` that
  /// cites where the edge came from.
  bool is_misnamed(ColumnPair pair) const {
    constexpr std::size_t few_sources = 8;
    if (simplified(name(pair[0])) == "target" || is_one_of(simplified(name(pair[0])), "to end"))
      std::swap(pair[0], pair[1]);
    const Profile& a = columns[pair[0]];
    const Profile& b = columns[pair[1]];
    const std::string first = simplified(name(pair[0]));
    const auto others = std::ranges::count_if(usable, [&](std::size_t c) {
      return c != pair[0] && c != pair[1] && !is_no_end(c) && !columns[c].is_constant();
    });
    if (first == "source")
      return pair != usual && others > 0 && Overlap(a, b).shared == 0 &&
             (pair[0] > pair[1] ||
              (a.counts.size() < few_sources && std::ranges::count(usable, pair[0]) != 0));
    const bool are_years = a.may_be_years() && b.may_be_years();
    return others > 1 && !a.wholes.empty() &&
           std::ranges::equal(a.wholes, b.wholes, std::less_equal()) &&
           (is_one_of(first, "start begin") ? are_years || pair != usual
                                            : first == "from" && are_years);
  }

  /// Numbers that have nothing in common need their place or their names.
  bool is_candidate(ColumnPair pair) const {
    constexpr double least_likeness = 0.3;  // a tree's leaves are in one column only
    const Profile& a = columns[pair[0]];
    const Profile& b = columns[pair[1]];
    return pair == usual || (a.kind == Kind::text && b.kind == Kind::text) || is_named_pair(pair) ||
           likeness(a, b, Overlap(a, b).shared, sample.is_whole_table) >= least_likeness;
  }

  /// `pair` rises.
  double score(ColumnPair pair) const {
    const Profile& a = columns[pair[0]];
    const Profile& b = columns[pair[1]];
    const Overlap overlap(a, b);
    double sum = 0;
    const auto sign = [&](const char* /*what*/, double points, auto strength) {
      sum += points * static_cast<double>(strength);
    };
    const auto either = [&](auto test) { return test(pair[0]) || test(pair[1]); };
    const auto is_no_node = [&](auto c) {
      return !names_a_node(name(c)) || has_word(name(c), "edge row");
    };
    const auto any = [&](auto member) { return std::invoke(member, a) || std::invoke(member, b); };
    const auto rows = static_cast<double>(sample.rows.size());
    const double trust = std::min(rows / 12, 1.0);  // a few rows show little
    const bool is_usual = pair == usual;
    const bool has_names = !sample.names.empty() && !sample.names_may_be_prose;
    const bool is_list = !has_names && are_others_plain && columns.size() <= 4;
    const Profile& first = columns[usual[0]];
    const bool are_text = a.kind == Kind::text && b.kind == Kind::text;
    const double alike = likeness(a, b, overlap.shared, sample.is_whole_table);
    const bool is_star =
        a.kind != Kind::fraction && b.kind != Kind::fraction &&
        ((a.is_constant() && b.never_repeats()) || (b.is_constant() && a.never_repeats()));
    const auto fewer = static_cast<double>(std::min(a.counts.size(), b.counts.size()));
    const double variety =
        std::min(std::log1p(fewer) / std::log1p(static_cast<double>(most_values_)), 1.0);
    const auto is_tree = [&](const Profile& children, const Profile& parents) {
      return children.never_repeats() && !parents.never_repeats() && overlap.loops == 0 &&
             overlap.contained > 0.8 && (overlap.is_ordered || are_text) && overlap.shared > 0.3;
    };
    sign("any two columns", 2, 1);
    sign("named as a pair", 2, has_names && is_named_pair(pair) && !is_misnamed(pair));
    sign("named as a pair in a comment", 5.5, !has_names && is_named_pair(pair));
    sign("they share values, without a header", 4, has_names ? 0 : alike * trust);
    sign("they share text", 1, are_text && overlap.shared > 0 && !overlap.loops_by_chance());
    sign("one is named as a measure", -3, either([&](auto c) { return are_measures_[c]; }));
    sign("one is named as a row number", -1, either([&](auto c) { return are_row_numbers_[c]; }));
    sign("the first two", 1.5, is_usual);
    sign("the first two, without a header", 3, is_usual && !has_names);
    sign("the first two of a plain list", 0.5, is_usual && is_list);
    sign("the first two, and both named like nodes", 4.5, is_usual && !either(is_no_node));
    const bool is_next = pair == ColumnPair{usual[1], usual[1] + 1} && !b.only_rises();
    sign("they follow a time or a layer", 1,
         is_next && (first.only_rises() || first.is_constant()) ? alike : 0);
    sign("the first two, in a few rows", 2, is_usual && !has_names ? 1 - trust : 0);
    sign("a star", 2.5, is_star && is_usual ? trust : 0);
    sign("the first two, and one's ids follow the other's", 2, is_usual && number_two_sides(a, b));
    sign("they join numbers that follow each other", 4, join_neighbors(a, b));
    sign("both are text", 0.5, are_text);
    sign("no loops, where chance would give some", 1.5,
         overlap.loops == 0 ? std::min(overlap.chance_loops / telling_loops, 1.0) : 0);
    sign("children, and parents among them", 3, is_tree(a, b) || is_tree(b, a) ? trust : 0);
    sign("they share values, under a header", 2,
         has_names && overlap.loops == 0 ? alike * trust : 0);
    sign("numbers, beside two columns of names", -2.5, !are_text && columns_of_names_ > 1);
    sign("nothing shared, and a third column of names", -2.5, alike == 0 && columns_of_names_ > 2);
    sign("some loops", -3.5, overlap.loops > 0);
    sign("one holds fractions, dates, clock times, or yes and no", -2,
         any(&Profile::holds_measures));
    sign("one holds years", -7, a.may_be_years() != b.may_be_years() && overlap.shared == 0);
    sign("the first two, said to be of two kinds", 3, is_usual && sample.has_two_kinds);
    sign("one has gaps", -1, std::min(a.filled, b.filled) < a.cells.size());
    sign("one has few values", -7.5, is_star ? 0 : 1 - variety);
    sign("few values, but the first two share none", 2,
         is_usual && are_others_plain && overlap.shared == 0 ? 1 - variety : 0);
    sign("one counts up", -2.5, a.counts_up || b.counts_up);
    sign("both count up", -1.5, a.counts_up && b.counts_up);
    sign("one rises in steps, as a clock does", -4.5,
         (a.may_be_ticks() != b.may_be_ticks()) * trust);
    sign("one never repeats, and shares nothing", -6,
         any(&Profile::never_repeats) && overlap.shared == 0 && !is_star ? trust : 0);
    return sum;
  }

 private:
  bool is_row_number(std::size_t c) const {
    const char* words =
        "id index idx edge edgeid eid fid key row rowid no nr n unnamed0 level0 x 1";
    if (c >= sample.names.size() || sample.names_may_be_prose) return false;
    const auto is_paired = [&](auto& p) { return p.columns[0] == c || p.columns[1] == c; };
    if (std::ranges::any_of(pairs_, is_paired)) return false;
    if (name(c).empty()) return columns[c].never_repeats() || !columns[c].values.empty();
    return columns[c].never_repeats() && is_one_of(simplified(name(c)), words) &&
           (c == 0 || !is_numeric(name(c)));
  }

  std::vector<NamePair> pairs_ = name_pairs(sample.names);
  std::vector<bool> are_measures_;
  std::vector<bool> are_row_numbers_;
  std::size_t most_values_ = 1;
  int columns_of_names_ = 0;
};

}  // namespace unknit::detail
