// Decides which two columns of a table hold the ends of its edges. This is the one rule for files,
// sheets and frames.
//
// Two names of nodes decide, unless the values belie them. Otherwise the pair with the most
// evidence must lead every other, and a score of 0, by a clear margin. The rest is refused.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "unknit/io/evidence.hpp"

namespace unknit::detail {

class EndFinder : public Evidence {
 public:
  struct Candidate {
    ColumnPair columns;
    double score;
  };
  std::vector<Candidate> candidates;  // the best first

  explicit EndFinder(const Sample& given) : Evidence(given) {
    for (const std::size_t a : usable) {
      for (const std::size_t b : usable) {
        if (a < b && is_candidate({a, b})) candidates.push_back({{a, b}, score({a, b})});
      }
    }
    std::ranges::stable_sort(candidates, std::greater(), &Candidate::score);
  }

  double best_score() const { return candidates.empty() ? 0 : candidates[0].score; }

  std::optional<ColumnPair> choose() const {
    constexpr double clear_lead = 2.5;
    const auto named = named_pairs();
    if (!named.empty()) return by_names(named);
    if (usable.size() <= 2 || sample.rows.empty()) return usual;
    const auto is_close = [&](const Candidate& rival) {
      return &rival != candidates.data() && rival.score > best_score() - clear_lead &&
             !(candidates[0].columns == usual && is_twin(usual, rival.columns));
    };
    const ColumnPair best = candidates[0].columns;
    const auto is_doubt = [&](const Candidate& other) { return casts_doubt(other, best); };
    const Overlap chosen(columns[best[0]], columns[best[1]]);
    const bool counts_rows = sample.names.empty() && has(best, &Profile::numbers_the_rows) &&
                             (best != usual || chosen.loops > 0);
    const bool is_clear = best_score() >= (is_named_pair(best) ? 0 : clear_lead) && !counts_rows &&
                          !(sample.needs_evidence && chosen.shared == 0 && !are_others_plain) &&
                          std::ranges::none_of(candidates, is_close) &&
                          std::ranges::none_of(candidates, is_doubt);
    return is_clear ? std::optional(best) : std::nullopt;
  }

  /// For a refusal: the best first.
  std::vector<ColumnPair> suggestions() const {
    constexpr std::size_t most = 6;
    constexpr double within = 5;
    std::vector<ColumnPair> result = named_pairs();
    for (const Candidate& c : candidates) {
      const auto is_listed = [&](ColumnPair pair) { return is_same(pair, c.columns); };
      const bool is_likely =
          result.empty() || c.score > std::max(0.0, best_score() - within) ||
          (!sample.names.empty() && c.columns == ColumnPair{usable[0], usable[1]});
      if (is_likely && std::ranges::none_of(result, is_listed)) result.push_back(c.columns);
    }
    result.resize(std::min(result.size(), most));
    return result.empty() ? std::vector{usual} : result;
  }

 private:
  bool has(ColumnPair pair, bool (Profile::*test)() const) const {
    return (columns[pair[0]].*test)() || (columns[pair[1]].*test)();
  }

  /// Only the user can say where the names have misled, where two pairs give one graph, where
  /// layers or tallies may have passed for ids, and where others link up better than the first two.
  bool casts_doubt(const Candidate& other, ColumnPair best) const {
    const ColumnPair pair = other.columns;
    const Profile& first = columns[best[0]];
    const auto chosen = [&] { return Overlap(first, columns[best[1]]); };
    const bool is_tally = has(best, &Profile::is_no_text) && !has(pair, &Profile::is_no_text);
    if (is_named_pair(pair) && is_misnamed(pair))
      return chosen().shared == 0 || chosen().loops > 0 || pair == best || is_tally;
    if (best != usual)
      return pair != best && (other.score > 0 || pair == usual) &&
             (is_twin(best, pair) || is_tally);
    if (!sample.names.empty() || other.score <= 0) return false;
    const Overlap rival(columns[pair[0]], columns[pair[1]]);
    if (first.only_rises() && first.counts.size() < 4)
      return pair[0] == best[1] && chosen().shared == 0;
    return columns.size() > 3 && pair != best && rival.loops == 0 && rival.shared > 0.5 &&
           rival.shared > likeness(first, columns[best[1]], chosen().shared, sample.is_whole_table);
  }

  bool is_judged(ColumnPair pair) const { return std::ranges::max(pair) < columns.size(); }

  bool is_twin(ColumnPair pair, ColumnPair other) const {
    return is_judged(pair) && is_judged(other) &&
           (is_relabelling(columns, pair, other) ||
            is_relabelling(columns, pair, {other[1], other[0]}));
  }

  /// Those that are named as two nodes and may hold them, the conventional one first.
  std::vector<ColumnPair> named_pairs() const {
    std::vector<ColumnPair> result;
    if (sample.names_may_be_prose) return result;
    if (conventional) result.push_back(*conventional);
    for (const NamePair& pair : name_pairs(sample.names)) {
      if (pair.is_of_nodes && !is_same(pair.columns, conventional)) result.push_back(pair.columns);
    }
    std::erase_if(result, [&](ColumnPair pair) {
      const auto [a, b] = std::minmax(pair[0], pair[1]);
      if (!is_judged(pair)) return !sample.rows.empty() && b < most_judged_columns;
      return is_misnamed({a, b}) ||
             (!is_same(pair, usual) && columns[a].filled * columns[b].filled > 0 &&
              std::max(columns[a].kind, columns[b].kind) > Kind::whole);
    });
    return result;
  }

  /// `from_zone` and `to_zone` may describe the ends and not name them.
  std::optional<ColumnPair> by_names(const std::vector<ColumnPair>& named) const {
    const auto first =
        std::ranges::find_if(named, [&](ColumnPair pair) { return is_same(pair, usual); });
    const ColumnPair pair = conventional == named[0] || first == named.end() ? named[0] : *first;
    if (!is_judged(pair) || !is_judged(usual)) return pair;
    const auto is_sparse = [&](std::size_t c) { return std::ranges::count(usable, c) == 0; };
    if (columns.size() > 2 && is_sparse(pair[0]) != is_sparse(pair[1])) return {};
    if (is_same(pair, usual) || is_twin(pair, usual)) return pair;
    const Overlap own(columns[pair[0]], columns[pair[1]]);
    const Overlap other(columns[usual[0]], columns[usual[1]]);
    const bool has_rival = other.shared > 0.5 && other.loops == 0 && !is_no_end(usual[0]) &&
                           !is_no_end(usual[1]) && (own.shared == 0 || own.loops_by_chance());
    const bool is_one_of_several =
        named.size() > 1 && (first != named.end() || pair != conventional);
    return has_rival || is_one_of_several ? std::nullopt : std::optional(pair);
  }
};

}  // namespace unknit::detail
