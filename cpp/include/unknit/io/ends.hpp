// Decides which two columns of a table hold the ends of its edges. This is the one rule for files,
// sheets and frames.
//
// The usual pair stands unless another candidate is about as good. Another is taken only with a
// clear lead, and only if its likeness cannot be that of a weight to the ids. The rest is refused.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "unknit/io/candidates.hpp"

namespace unknit::detail {

struct Ends {
  ColumnPair columns{0, 1};
  bool is_evident = true;  // if not, the user is told of the choice
};

class EndFinder : public Candidates {
 public:
  using Candidates::Candidates;

  std::optional<Ends> choose() const {
    if (is_list_of_two_sides()) return Ends{usual_, candidates_.empty()};
    const std::optional<Ends> ends = likeliest();
    if (!ends || sample_.rows.empty() || std::ranges::max(ends->columns) >= columns_.size())
      return ends;
    const ColumnPair pair = ends->columns;
    const bool is_open = has_numbered_rival(pair) || may_be_numbered_children(pair) ||
                         tallies_beside(pair) || may_be_answers(pair) ||
                         (!is_same(pair, usual_) && (may_be_period(pair) || has_named_rival(pair) ||
                                                     may_be_attributes(pair)));
    return is_open ? std::nullopt : ends;
  }

  std::vector<ColumnPair> suggestions_or_example() const {
    const auto pairs = suggestions();
    return pairs.empty() ? std::vector{example()} : pairs;
  }

  /// For a refusal with no suggestion: the first two columns that may hold labels.
  ColumnPair example() const {
    if (const auto names = richest_names()) return *names;
    auto labels = usable_;
    std::erase_if(labels, [&](std::size_t c) { return is_no_end(c); });
    if (labels.size() > 2 && columns_[labels[0]].numbers_the_rows()) labels.erase(labels.begin());
    return labels.size() > 1 ? ColumnPair{labels[0], labels[1]} : usual_;
  }

  /// For a refusal: the best first.
  std::vector<ColumnPair> suggestions() const {
    constexpr std::size_t most = 6;
    std::vector<ColumnPair> result;
    for (const Candidate& c : candidates_) {
      if (c.score > best_score() - 1) result.push_back(c.columns);
    }
    std::ranges::stable_partition(result, [&](auto p) { return !may_be_numbered_children(p); });
    if (result.empty()) result = hints_;
    if (result.empty() && may_be_tree()) result = {{usable_[0], usable_[1]}, usual_};
    if (const auto names = result.empty() ? std::nullopt : tallies_beside(result[0]))
      result.insert(result.begin(), *names);
    result.resize(std::min(result.size(), most));
    if (!result.empty() && may_be_usual() && (is_plain_ || may_be_period(result[0])) &&
        std::ranges::count(result, usual_) == 0) {
      result.push_back(usual_);
    }
    return result;
  }

 private:
  /// The two columns of names with the most values. A kind of edge has few, and its id no repeats.
  std::optional<ColumnPair> richest_names() const {
    constexpr std::size_t few_values = 4;
    auto names = usable_;
    std::erase_if(names, [&](std::size_t c) {
      return columns_[c].kind != Kind::text || is_no_end(c) || columns_[c].never_repeats() ||
             columns_[c].counts.size() < few_values;
    });
    if (names.size() < 2) return {};
    std::ranges::stable_sort(names, std::greater(),
                             [&](std::size_t c) { return columns_[c].counts.size(); });
    return ColumnPair{std::min(names[0], names[1]), std::max(names[0], names[1])};
  }

  /// Two kinds of name share no values, while two counts do. Returns the names' columns.
  std::optional<ColumnPair> tallies_beside(ColumnPair pair) const {
    const auto names = richest_names();
    const auto is_number = [&](std::size_t c) { return columns_[c].kind != Kind::text; };
    const NamePair* named = name_pair(pair);
    if (!names || !std::ranges::all_of(pair, is_number) || is_same(pair, conventional_) ||
        (named != nullptr && named->is_of_nodes) || is_relabelling(columns_, pair, *names)) {
      return {};
    }
    const Overlap overlap(columns_[pair[0]], columns_[pair[1]]);
    const bool avoid_loops =
        overlap.loops == 0 && overlap.chance_loops >= telling_loops && !overlap.is_ordered;
    return avoid_loops || (pair == usual_ && sample_.names.empty()) ? std::nullopt : names;
  }

  /// `student,friend1,friend2`: each row has a node of its own, and the pair holds others.
  bool may_be_answers(ColumnPair pair) const {
    constexpr double alike = 0.7;
    const std::size_t own = usable_.empty() ? 0 : usable_[0];
    return own < std::ranges::min(pair) && columns_[own].never_repeats() &&
           !is_same(pair, conventional_) && are_in_series(name(pair[0]), name(pair[1])) &&
           !name(own).empty() &&
           std::ranges::all_of(
               pair,
               [&](std::size_t c) {
                 const Overlap overlap(columns_[own], columns_[c]);
                 return overlap.loops == 0 && overlap.contained > 0.99 &&
                        (overlap.shared > alike || columns_[own].kind == Kind::text);
               });
  }

  /// Whether the table may be a plain list with these ends.
  bool is_customary(ColumnPair pair) const {
    constexpr std::size_t widest_list = 4;  // two ids, a weight and a time
    return pair == ColumnPair{0, 1} && is_plain_ && columns_.size() <= widest_list;
  }

  /// The times of a log, or its layers, may end where its ids begin too.
  bool is_list_of_two_sides() const {
    constexpr double one_range = 0.8;
    const auto is_edge = [&](const Candidate& c) {
      const Profile& a = columns_[c.columns[0]];
      const Profile& b = columns_[c.columns[1]];
      return c.columns[0] == 1 && !c.may_be_chance && !b.values.empty() && !b.counts_up &&
             common_range(a, b) > one_range;
    };
    return is_customary(usual_) && sample_.names.empty() && columns_.size() > 2 &&
           number_two_sides(columns_[0], columns_[1]) && std::ranges::none_of(candidates_, is_edge);
  }

  bool is_half_empty(ColumnPair pair) const {
    return std::max(pair[0], pair[1]) < columns_.size() && columns_.size() > 2 &&
           columns_[pair[0]].is_usable() != columns_[pair[1]].is_usable();
  }

  std::optional<Ends> likeliest() const {
    const auto usual = std::ranges::find(candidates_, usual_, &Candidate::columns);
    const bool is_candidate = usual != candidates_.end();
    const bool is_contested = candidates_.size() > (is_candidate ? 1U : 0U);
    if (conventional_ && (!is_contested || holds_nodes(*conventional_)))
      return Ends{*conventional_, conventional_ == ColumnPair{0, 1}};
    if (usable_.size() <= 2) {
      if (std::ranges::any_of(pairs_, [&](auto& p) { return is_half_empty(p.columns); })) return {};
      return Ends{usual_, usual_ == ColumnPair{0, 1}};
    }
    if (is_candidate ? stands(*usual) : stands_without_overlap()) {
      const bool was_close =
          is_candidate && is_contested && usual->score < candidates_[1].score + clear_lead;
      return Ends{usual_, usual_ == ColumnPair{0, 1} && !was_close};
    }
    if (is_contested && leads(candidates_[0])) return Ends{candidates_[0].columns, false};
    return {};
  }

  /// Small ids share values with any count, and may lack loops by luck. The choice is then open if
  /// two other columns without loops fit each other as well: by their ranges, or as neighbours.
  bool has_numbered_rival(ColumnPair pair) const {
    constexpr double least_range = 0.5;
    if (is_named_pair(pair) || !sample_.is_whole_table) return false;
    const Profile& a = columns_[pair[0]];
    const Profile& b = columns_[pair[1]];
    const Overlap own(a, b);
    const bool are_numbers = !a.values.empty() && !b.values.empty();
    if (are_numbers ? own.loops == 0 && own.chance_loops >= telling_loops : own.shared > 0)
      return false;
    // The lead in range that a rival needs: loops count against the choice, and custom for it.
    const bool is_list = is_customary(pair);
    if (is_list && own.loops == 0 && (is_star() || keep_order(a, b, own))) return false;
    const double lead = (is_list ? 0.3 : -0.1) - (own.loops > 0 ? 0.3 : 0);
    const double range = std::max((are_numbers ? common_range(a, b) : 0) + lead, least_range);
    const bool are_neighbors = join_neighbors(a, b);
    auto ids = usable_;
    std::erase_if(ids, [&](std::size_t c) {
      return columns_[c].values.empty() || is_no_end(c) ||
             (is_list && c > 1 && columns_[c].numbers_the_rows());
    });
    const auto is_rival = [&](std::size_t first, std::size_t second) {
      if (first >= second || is_same({first, second}, pair)) return false;
      const Profile& c = columns_[first];
      const Profile& d = columns_[second];
      const Overlap other(c, d);
      return other.loops == 0 && other.shared > 0 &&
             (common_range(c, d) > range || (!are_neighbors && join_neighbors(c, d)));
    };
    return std::ranges::any_of(ids, [&](std::size_t c) {
      return std::ranges::any_of(ids, [&](std::size_t d) { return is_rival(c, d); });
    });
  }

  /// Two columns that count up make a path. They may be a row number and a tree's children, if
  /// another column could hold the parents.
  bool may_be_numbered_children(ColumnPair pair) const {
    constexpr double within = 0.8;
    const Profile& children = columns_[pair[1]];
    if (is_named_pair(pair) || !columns_[pair[0]].numbers_the_rows() || !children.counts_up)
      return false;
    return std::ranges::any_of(usable_, [&](std::size_t c) {
      const Profile& parents = columns_[c];
      if (parents.never_repeats() || parents.is_constant() || is_named_otherwise(c)) return false;
      const Overlap overlap(children, parents);
      const bool is_telling = sample_.names.empty() ? keep_order(children, parents, overlap)
                                                    : !parents.is_small() || overlap.is_ordered;
      return overlap.contained >= within && overlap.loops == 0 && is_telling;
    });
  }

  /// `from_zone` and `to_zone` may describe the ends and not name them: if they share no value, or
  /// the first two columns would do well. Names that are those of nodes need both faults. Numbers
  /// such as `rep1` and `rep2` may be counts: after two columns of text, or of ids if they meet by
  /// chance.
  bool may_be_attributes(ColumnPair pair) const {
    const NamePair* named = name_pair(pair);
    if (named == nullptr || is_same(pair, conventional_)) return false;
    const Overlap own(columns_[pair[0]], columns_[pair[1]]);
    const auto usual = std::ranges::find(candidates_, usual_, &Candidate::columns);
    const bool has_rival = usual != candidates_.end() && !usual->may_be_chance &&
                           usual->score >= 2 * least_score &&
                           !is_relabelling(columns_, usual_, pair);
    if (named->is_of_nodes) return has_rival && (own.shared == 0 || own.loops_by_chance());
    const auto is_label = [&](std::size_t c) {
      return columns_[c].kind == Kind::text && !columns_[c].is_constant() && !is_no_end(c);
    };
    const bool follow_text = std::ranges::all_of(usual_, is_label) &&
                             (own.loops > 0 || own.chance_loops < telling_loops);
    const auto may_be_end = [&](std::size_t c) {
      return c < std::ranges::min(pair) && !is_no_end(c) && !columns_[c].counts_up;
    };
    const bool follow_ids = std::ranges::all_of(usual_, may_be_end) && own.loops_by_chance();
    const bool may_be_counts = columns_[pair[0]].kind == Kind::whole && (follow_text || follow_ids);
    return own.shared == 0 || has_rival || may_be_counts;
  }

  /// `from` and `to` in years, or a bare `start` and `end`, beside two columns of names.
  bool may_be_period(ColumnPair pair) const {
    const Profile& a = columns_[pair[0]];
    const Profile& b = columns_[pair[1]];
    const auto is_label = [&](std::size_t c) {
      return !holds_measures(c) && !is_named_otherwise(c);
    };
    return usual_[1] < std::ranges::min(pair) && std::ranges::all_of(usual_, is_label) &&
           !a.wholes.empty() && std::ranges::equal(a.wholes, b.wholes, std::less_equal()) &&
           (is_one_of(simplified(name(pair[0])), "start begin") ||
            (simplified(name(pair[0])) == "from" && a.may_be_years() && b.may_be_years()));
  }

  /// Whether the first two columns are a pair of nodes too, and give another graph.
  bool has_named_rival(ColumnPair pair) const {
    const NamePair* first = name_pair(usual_);
    return first != nullptr && first->is_of_nodes && holds_nodes(usual_) &&
           !is_relabelling(columns_, usual_, pair);
  }

  /// `id` and `manager_id`: the second lies within what passes for a row number.
  bool may_be_tree() const {
    return usable_.size() > 2 && usual_[0] != usable_[0] && !name(usable_[0]).empty() &&
           has_word(name(usual_[0]), "id parent") &&
           Overlap(columns_[usable_[0]], columns_[usual_[0]]).contained >= 0.5;
  }

  /// Two kinds of node share no values. Nor need a star, a few rows, or the top of a long table.
  bool stands_without_overlap() const {
    constexpr std::size_t few_rows = 3;
    const Profile& a = columns_[usual_[0]];
    const Profile& b = columns_[usual_[1]];
    const auto is_harmless = [&](const Candidate& rival) {
      const bool is_count = rival.may_be_chance ||
                            (columns_[rival.columns[1]].is_often_small() && !a.is_often_small());
      if (!rival.may_be_weight) return false;
      if (is_star()) return rival.may_be_chance || rival.columns[0] <= usual_[1];
      return is_count && rival.columns[0] == usual_[0];
    };
    if (!std::ranges::all_of(candidates_, is_harmless)) return false;
    if (sample_.rows.size() <= few_rows && !sample_.needs_evidence && sample_.names.empty())
      return true;
    if (!may_be_usual() || may_be_tree()) return false;
    if (sample_.rows.size() == 1 && !sample_.needs_evidence) return true;  // all pairs are one edge
    const auto is_other_id = [&](std::size_t c) {
      return c > usual_[1] && !holds_measures(c) && !is_named_otherwise(c) &&
             !columns_[c].is_constant();
    };
    const bool is_doubted =
        a.is_constant() || b.is_constant() || (a.counts_up && !sample_.names.empty());
    if (is_doubted && !is_star() && std::ranges::any_of(usable_, is_other_id)) return false;
    const auto is_odd = [&](std::size_t c) {
      return columns_[c].never_repeats() || columns_[c].only_rises();
    };
    const auto is_likelier = [&](ColumnPair hint) {
      return !sample_.names.empty() ||
             (!is_star() && (!columns_[hint[1]].is_small() || a.numbers_the_rows()));
    };
    if (std::ranges::any_of(usual_, is_odd) && std::ranges::any_of(hints_, is_likelier))
      return false;
    return is_plain_ || (is_star() && sample_.names.empty()) ||
           (!sample_.is_whole_table && a.kind == Kind::text && a.shapes == b.shapes);
  }

  bool stands(const Candidate& usual) const {
    const Profile& a = columns_[usual_[0]];
    const Profile& b = columns_[usual_[1]];
    // A tree's children number the rows too, but then its parents are the lower throughout.
    const bool is_ordered = Overlap(a, b).is_ordered;
    const bool is_tree_or_ring = is_ordered || (a.never_repeats() && b.never_repeats());
    const auto lacks_a_counter = [&](ColumnPair other) {
      return std::ranges::any_of(
          usual_, [&](auto c) { return columns_[c].numbers_the_rows() && c != other[0]; });
    };
    if (!is_tree_or_ring && std::ranges::any_of(hints_, lacks_a_counter)) return false;
    return std::ranges::all_of(candidates_, [&](const Candidate& rival) {
      const bool is_counter_gone = !rival.may_be_chance && lacks_a_counter(rival.columns) &&
                                   !(is_tree_or_ring && rival.may_be_weight);
      const bool is_rating = rival.may_be_weight && columns_[rival.columns[1]].is_small();
      if (&rival == &usual || (is_rating && !is_counter_gone)) return true;
      if (are_in_series(name(rival.columns[0]), name(rival.columns[1])) && !is_named_pair(usual_) &&
          !is_named_pair(rival.columns)) {
        return false;
      }
      // Two weights are often alike, while a weight is seldom like the nodes.
      const bool is_disjoint = rival.columns[0] > usual_[1];
      const bool is_serious =
          is_named_pair(rival.columns) || (!sample_.names.empty() && !rival.may_be_weight);
      const bool is_favoured = is_plain_ && !is_serious && !is_counter_gone;
      const double lead = !is_favoured ? clear_lead : is_disjoint || is_ordered ? -clear_lead : 0;
      const bool is_one_graph =
          usual.score > rival.score - clear_lead &&
          (is_relabelling(columns_, usual_, rival.columns) ||
           is_relabelling(columns_, usual_, {rival.columns[1], rival.columns[0]}));
      return usual.score >= rival.score + lead || is_one_graph;
    });
  }

  bool leads(const Candidate& best) const {
    // Before a log's two ends stands a time, a layer or a row number.
    const Profile& first = columns_[usual_[0]];
    const bool is_log = best.columns[0] != usual_[0] &&
                        (first.only_rises() || (first.is_constant() && !is_star())) &&
                        best.score >= 2 * least_score && sample_.rows.size() >= enough_rows;
    return best.columns != usual_ && !best.may_be_chance && (is_log || !best.may_be_weight) &&
           std::ranges::all_of(candidates_, [&](const Candidate& rival) {
             const double lead = rival.columns == usual_ ? 2 * clear_lead : clear_lead;
             return &rival == &best || best.score >= rival.score + lead;
           });
  }
};

}  // namespace unknit::detail
