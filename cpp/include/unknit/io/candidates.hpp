// The pairs of a table's columns that may hold the ends of its edges, each with a score.
//
// A pair is a candidate if its names form a pair or its columns draw on one set of values. Sharing
// all values scores 1. The usual pair is the first two columns after any row number.
#pragma once

#include <algorithm>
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
};

class Candidates {
 public:
  explicit Candidates(const Sample& sample)
      : sample_(sample), columns_(profiles(sample.rows)), pairs_(name_pairs(sample.names)) {
    for (std::size_t c = 0; c < columns_.size(); ++c) {
      const bool may_be_labels = c < 2 && !columns_[c].has_empty_cells;  // NA is Namibia
      if (columns_[c].is_usable() || may_be_labels) usable_.push_back(c);
    }
    if (usable_.size() > 1) {
      const std::size_t skipped = usable_.size() > 2 && is_row_number(usable_[0]) ? 1 : 0;
      usual_ = {usable_[skipped], usable_[skipped + 1]};
    }
    is_plain_ = are_others_plain();
    find_conventional();
    std::erase_if(pairs_, [&](const NamePair& pair) { return is_belied(pair.columns); });
    if (conventional_ && is_belied(*conventional_)) conventional_.reset();
    for (const std::size_t a : usable_) {
      for (const std::size_t b : usable_) {
        if (a < b) consider({a, b});
      }
    }
    std::ranges::stable_sort(candidates_, std::greater(), &Candidate::score);
  }

  const std::vector<Profile>& columns() const { return columns_; }
  double best_score() const { return candidates_.empty() ? 0 : candidates_[0].score; }

  bool is_named_pair(ColumnPair pair) const {
    return is_same(pair, conventional_) || name_pair(pair) != nullptr;
  }

  ColumnPair usual() const { return usual_; }

 protected:
  using Kind = Profile::Kind;

  struct Candidate {
    ColumnPair columns;
    double score;
    bool may_be_chance;  // unnamed numbers that meet in loops as often as unrelated ones would
    bool may_be_weight;  // a later column of a plain table, whose likeness to the ids may be luck
  };

  static constexpr double least_likeness = 0.3;  // a tree's leaves are in one column only
  static constexpr std::size_t enough_rows = 8;
  static constexpr double ordered_tree = 0.8;  // but its children may all follow their parents
  static constexpr double least_score = 0.35;
  static constexpr double clear_lead = 0.25;
  static constexpr double custom = 0.15;      // for the first two columns
  static constexpr double pair_of_nodes = 2;  // outweighs all that the values can say
  static constexpr double pair_of_anything = 0.4;

  static bool is_same(ColumnPair pair, std::optional<ColumnPair> other) {
    return pair == other || ColumnPair{pair[1], pair[0]} == other;
  }

  std::string_view name(std::size_t c) const {
    return c < sample_.names.size() ? std::string_view(sample_.names[c]) : "";
  }

  const NamePair* name_pair(ColumnPair pair) const {
    const auto found =
        std::ranges::find_if(pairs_, [&](auto& p) { return is_same(pair, p.columns); });
    return found == pairs_.end() ? nullptr : &*found;
  }

  bool is_row_number(std::size_t c) const {
    if (c >= sample_.names.size() || sample_.names_may_be_prose) return false;
    const auto is_paired = [&](auto& p) { return p.columns[0] == c || p.columns[1] == c; };
    if (std::ranges::any_of(pairs_, is_paired)) return false;
    if (name(c).empty()) return columns_[c].never_repeats() || !columns_[c].values.empty();
    return columns_[c].never_repeats() && names_a_row_number(name(c)) &&
           (c == usable_[0] || !is_numeric(name(c)));
  }

  bool is_named_otherwise(std::size_t c) const {
    return !sample_.names_may_be_prose && names_a_measure(name(c));
  }

  bool holds_measures(std::size_t c) const {
    return (columns_[c].kind != Kind::text && columns_[c].kind != Kind::whole) ||
           columns_[c].may_be_clock();
  }

  bool is_no_end(std::size_t c) const {
    return holds_measures(c) || is_named_otherwise(c) || is_row_number(c);
  }

  bool holds_nodes(ColumnPair pair) const {
    const auto [a, b] = pair;
    return std::max(a, b) >= columns_.size() || (Overlap(columns_[a], columns_[b]).shared > 0 &&
                                                 !holds_measures(a) && !holds_measures(b));
  }

  /// Whether the first two columns could hold labels at all. A star's centre may be 0 throughout.
  bool may_be_usual() const {
    const auto [a, b] = usual_;
    if (is_named_otherwise(a) || is_named_otherwise(b) || is_row_number(b)) return false;
    const auto is_measure = [&](std::size_t c) {
      return holds_measures(c) && !columns_[c].is_constant();
    };
    return is_measure(a) == is_measure(b) &&
           (!is_measure(a) ||
            (columns_[a].kind == columns_[b].kind && columns_[a].kind != Kind::date));
  }

  bool is_star() const {
    const Profile& a = columns_[usual_[0]];
    const Profile& b = columns_[usual_[1]];
    return (a.is_constant() && b.never_repeats()) || (b.is_constant() && a.never_repeats());
  }

  Sample sample_;
  std::vector<Profile> columns_;
  std::vector<NamePair> pairs_;
  std::vector<std::size_t> usable_;
  ColumnPair usual_{0, 1};
  std::optional<ColumnPair> conventional_;
  bool is_plain_ = false;
  std::vector<Candidate> candidates_;
  std::vector<ColumnPair> hints_;  // too faint to be candidates

 private:
  /// `source` and `target`, `u` and `v` and the like, if the rows have those columns.
  void find_conventional() {
    conventional_ = named_ends(sample_.names);
    for (const NamePair& pair : pairs_) {
      const bool is_unjudged =
          pair.is_of_nodes && std::ranges::max(pair.columns) >= most_judged_columns;
      if (!conventional_ &&
          (is_unjudged || pair.stem == "node" || simplified(name(pair.columns[0])) == "u")) {
        conventional_ = pair.columns;
      }
    }
    if (!conventional_ || sample_.rows.empty()) return;
    const auto [a, b] = *conventional_;
    if (std::max(a, b) >= most_judged_columns) return;
    if (std::max(a, b) >= columns_.size() ||
        (sample_.names_may_be_prose && Overlap(columns_[a], columns_[b]).shared == 0)) {
      conventional_.reset();
    }
  }

  /// Whether the values speak against two names: words of a comment that fall on the wrong
  /// columns, or a `source` that follows `target` and cites where the edge came from.
  bool is_belied(ColumnPair pair) const {
    if (is_same(pair, usual_) || std::ranges::max(pair) >= columns_.size()) return false;
    const Overlap named(columns_[pair[0]], columns_[pair[1]]);
    if (!sample_.names_may_be_prose) {
      return pair[0] > pair[1] && pair[1] == usual_[1] && named.shared == 0 &&
             columns_[usual_[0]].kind == columns_[usual_[1]].kind && !is_named_otherwise(usual_[0]);
    }
    const Overlap usual(columns_[usual_[0]], columns_[usual_[1]]);
    return named.shared < usual.shared + clear_lead &&
           (named.loops_by_chance() || (!usual.loops_by_chance() && named.shared < usual.shared));
  }

  /// Whether the other columns are weights, times and such.
  bool are_others_plain() const {
    return std::ranges::all_of(usable_, [&](std::size_t c) {
      const bool is_number = columns_[c].kind == Kind::whole && !sample_.needs_evidence;
      return c == usual_[0] || c == usual_[1] || is_number || is_no_end(c) ||
             (columns_[c].is_constant() && columns_[c].filled > 2);
    });
  }

  /// What speaks against a column as an end, by its values.
  double doubt(std::size_t c) const {
    const Profile& column = columns_[c];
    const double gaps = column.filled < column.cells.size() ? 0.2 : 0;
    if (column.may_be_clock()) return gaps + 0.35;  // large ids may look the same
    if (holds_measures(c)) return gaps + 0.7;
    if (column.counts_up) return gaps + 0.3;  // so do the nodes of a path, or a tree's children
    return gaps + (column.never_repeats() && column.filled >= enough_rows ? 0.1 : 0);
  }

  double by_names(ColumnPair pair, bool is_alike) const {
    const auto [a, b] = pair;
    if (sample_.names_may_be_prose && !is_alike) return 0;
    if (is_named_otherwise(a) || is_named_otherwise(b)) return -1;
    if (is_row_number(a) || is_row_number(b)) return name(a).empty() ? -1 : -0.6;
    const NamePair* named = name_pair(pair);
    const bool is_conventional = is_same(pair, conventional_);
    if (named == nullptr && !is_conventional) return 0;
    // `from` and `to` may be dates, while 1.1 may be a label.
    const Kind kind = std::max(columns_[a].kind, columns_[b].kind);
    const double trust = kind > Kind::fraction                    ? 0
                         : holds_measures(a) || holds_measures(b) ? 0.3
                                                                  : 1;
    if (is_conventional) return trust * (pair_of_nodes + 2 * clear_lead);
    return trust * (named->is_of_nodes ? pair_of_nodes : pair_of_anything);
  }

  /// The more loops chance would give, the more it says that there are some, or none.
  double by_loops(const Overlap& overlap) const {
    if (overlap.loops > 2 && 3 * overlap.loops > static_cast<double>(sample_.rows.size()))
      return -1;
    if (!overlap.loops_by_chance()) return 0.08 * std::min(overlap.chance_loops, 3.0);
    return -std::min(0.6, 0.15 + 0.1 * std::min(overlap.loops, overlap.chance_loops));
  }

  void consider(ColumnPair pair) {
    const Profile& a = columns_[pair[0]];
    const Profile& b = columns_[pair[1]];
    const Overlap overlap(a, b);
    const bool is_ordered = overlap.is_ordered && a.filled >= enough_rows;
    const bool is_within = overlap.contained >= 0.5 && !a.is_constant() && !b.is_constant();
    const double alike = std::max(likeness(a, b, overlap.shared, sample_.is_whole_table),
                                  is_ordered && is_within ? ordered_tree : 0);
    const double named = by_names(pair, alike >= least_likeness || overlap.shared > 0);
    if (pair != usual_ && named >= 0 && is_within && !overlap.loops_by_chance() &&
        !holds_measures(pair[0]) && !holds_measures(pair[1])) {
      hints_.push_back(pair);
    }
    if (alike < least_likeness && named <= 0) return;
    const bool are_apart =
        std::ranges::any_of(usable_, [&](auto c) { return pair[0] < c && c < pair[1]; });
    double score = alike + named + by_loops(overlap) - std::max(doubt(pair[0]), doubt(pair[1])) -
                   (are_apart && named <= 0 ? 0.1 : 0);
    if (pair == usual_) {
      if (named < 0 || (a.kind == Kind::yes_or_no && b.kind == Kind::yes_or_no)) return;
      score += custom + 0.5 / static_cast<double>(sample_.rows.size());  // few rows show little
    } else if (score < least_score) {
      return;
    }
    const bool are_unnamed_numbers = a.kind != Kind::text && named <= 0;
    // Sorted ids and a later clock are in order too.
    const bool both_rise = pair[0] == usual_[0] && a.only_rises() && b.only_rises();
    const bool avoid_loops =
        overlap.loops == 0 &&
        ((is_ordered && !is_star() && !both_rise && keep_order(a, b, overlap)) ||
         overlap.chance_loops >= telling_loops);
    candidates_.push_back({pair, score, are_unnamed_numbers && overlap.loops_by_chance(),
                           are_unnamed_numbers && is_plain_ && may_be_usual() &&
                               pair[1] > usual_[1] && !avoid_loops});
  }
};

}  // namespace unknit::detail
