// Puts the choice of a table's ends into words: a note on what was chosen, or a refusal that shows
// the first rows and the option that settles it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "unknit/io/ends.hpp"

namespace unknit::detail {

/// By name, where that can be typed and names one column.
inline bool are_nameable(ColumnPair pair, Names names) {
  return std::ranges::all_of(pair, [&](std::size_t c) {
    return c < names.size() && !simplified(names[c]).empty() && !is_numeric(names[c]) &&
           names[c].find_first_of(",\"'\\\n$`!") == std::string::npos &&
           std::ranges::count(names, names[c]) == 1;
  });
}

inline std::string described(ColumnPair pair, Names names) {
  if (are_nameable(pair, names)) return quote(names[pair[0]]) + " and " + quote(names[pair[1]]);
  return std::to_string(pair[0]) + " and " + std::to_string(pair[1]) + " (counting from 0)";
}

inline std::string as_option(ColumnPair pair, Names names) {
  const bool by_name = are_nameable(pair, names);
  const std::string a = by_name ? names[pair[0]] : std::to_string(pair[0]);
  const std::string b = by_name ? names[pair[1]] : std::to_string(pair[1]);
  const std::string mark = by_name ? "\"" : "";
  const auto is_bare = [](char c) { return shape({&c, 1}) > 1 || c == '_' || c == '.'; };
  const std::string shell = std::ranges::all_of(a + b, is_bare) ? "" : "\"";
  return "columns=[" + mark + a + mark + ", " + mark + b + mark + "]  or  --columns " + shell + a +
         "," + b + shell;
}

/// `way` reads it as another format.
[[noreturn]] inline void refuse_to_choose(const std::string& doubt, const Sample& sample,
                                          const std::vector<ColumnPair>& pairs,
                                          const std::string& way = "") {
  constexpr std::size_t shown_rows = 3;
  constexpr std::size_t shown_columns = 10;
  std::string text = doubt + "\n  The first rows:";
  const auto show = [&](Names fields) {
    text += "\n   ";
    for (std::size_t c = 0; c < std::min(fields.size(), shown_columns); ++c)
      text += " " + quote(fields[c]);
    if (fields.size() > shown_columns) text += " ...";
  };
  if (!sample.names.empty()) show(sample.names);
  for (const Row& row : sample.rows.first(std::min(sample.rows.size(), shown_rows)))
    show(row.fields);
  text += "\n  Say which; the likely ones:";
  if (!way.empty()) text += "\n    " + way;
  for (const ColumnPair pair : pairs) text += "\n    " + as_option(pair, sample.names);
  refuse(text);
}

inline constexpr const char* as_adjacency_list = "format=\"adjlist\"  or  --format adjlist";
inline constexpr const char* open_columns = "cannot tell which columns hold the nodes";

/// Two kinds of node that are each numbered from the same start would merge. Their numbers then
/// meet by chance, and end at different places.
inline void check_for_two_kinds(const EndFinder& finder, ColumnPair pair,
                                std::vector<std::string>& notes) {
  constexpr std::size_t enough_rows = 10;
  const Sample& sample = finder.sample;
  if (std::max(pair[0], pair[1]) >= finder.columns.size()) return;
  const Profile& a = finder.columns[pair[0]];
  const Profile& b = finder.columns[pair[1]];
  const Overlap overlap(a, b);
  if (a.values.empty() || b.values.empty() || overlap.shared == 0) return;
  const auto is_word = [&](std::size_t c) {
    return c < sample.names.size() && simplified(sample.names[c]).size() > 2;
  };
  const bool are_paired = finder.is_named_pair(pair);
  const bool are_named_apart =
      !sample.names_may_be_prose && !are_paired && std::ranges::all_of(pair, is_word);
  const bool are_rated =
      !are_paired && std::ranges::any_of(finder.columns, [&](const Profile& column) {
        return &column != &a && &column != &b && column.may_be_ratings();
      });
  const bool meet_by_chance =
      4 * overlap.loops >= overlap.chance_loops && overlap.loops < 3 * overlap.chance_loops + 3;
  const bool avoid_loops =
      overlap.loops == 0 && (overlap.chance_loops >= telling_loops || keep_order(a, b, overlap));
  const bool count_alike =
      a.lowest() == b.lowest() && a.highest() != b.highest() && overlap.loops > 1 && meet_by_chance;
  // Each kind fills its own range, and one range is much the shorter.
  const auto [shorter, longer] = std::ranges::minmax(a, b, {}, &Profile::highest);
  const bool differ_in_size =
      shorter.highest() + 1 < 0.8 * (longer.highest() + 1) && shorter.lowest() >= 0 &&
      static_cast<double>(shorter.values.size()) > 0.7 * (shorter.highest() + 1) &&
      !a.never_repeats() && !b.never_repeats() && sample.rows.size() >= enough_rows;
  const bool is_seen_whole = sample.is_whole_table || !a.is_grouped;
  const std::string doubt = "columns " + described(pair, sample.names) +
                            " may number two kinds of node, whose ids overlap";
  const bool is_likely = are_named_apart || are_rated
                             ? (count_alike && (are_named_apart || differ_in_size)) ||
                                   (differ_in_size && !avoid_loops &&
                                    (overlap.loops == 0 ? is_seen_whole : meet_by_chance))
                             : count_alike && differ_in_size && is_seen_whole && !are_paired;
  if (is_likely)
    refuse(doubt +
           "; set bipartite=True (--bipartite) if so, and bipartite=False (--no-bipartite) if they "
           "name the same nodes");
  if (are_named_apart && !avoid_loops && overlap.chance_loops < 3)
    notes.push_back(doubt + "; they were read as one kind, and 'bipartite' changes that");
}

/// One row makes a leaf of it, and more a hub, which every answer would remove.
inline std::string placeholder_note(std::string_view example, std::uint64_t rows,
                                    bool are_dropped) {
  if (are_dropped)
    return std::to_string(rows) + " rows were left out for an end such as " + quote(example);
  const std::string what = example.find('+') != std::string_view::npos
                               ? " looks like an id that was rounded"
                               : " may mark a gap";
  const std::string ways = "missing=\"drop\" (--missing drop) to leave out such rows";
  if (rows > 1 || example.empty()) {
    refuse(quote(example) + what + ", and would become one node in " + std::to_string(rows) +
           " rows; set " + ways + ", or missing=\"keep\" (--missing keep) if it is a node");
  }
  return quote(example) + what + ", but was read as a node; set " + ways;
}

/// Whether the column is a survey's `friend1` or `friend2`, beside a `friend3` or the respondent.
inline bool lists_neighbors(const EndFinder& finder, std::size_t c) {
  std::string name = c < finder.columns.size() ? simplified(finder.name(c)) : "";
  if (name.size() < 5 || !is_digit(name.back()) || has_word(name, "column field unnamed"))
    return false;
  const auto has = [&](char n) {
    return (name.back() = n, find_column(name, finder.sample.names) > 0U);
  };
  const Profile& first = finder.columns[0];
  return has('1') && has('2') &&
         (has('3') || (first.values.empty() && Overlap(first, finder.columns[c]).contained > 0.5));
}

/// The ends of a table, unless they are `given`.
inline ColumnPair settle_ends(const EndFinder& finder, std::optional<ColumnPair> given,
                              std::optional<bool> bipartite, std::vector<std::string>& notes) {
  const Sample& sample = finder.sample;
  const std::optional<ColumnPair> ends = given ? given : finder.choose();
  if (!given && finder.columns.size() > 2 && !names_two_nodes(sample.names) &&
      lists_neighbors(finder, ends.value_or(finder.suggestions()[0])[1]))
    refuse_to_choose(
        "each row may list a node's neighbours; if it has other columns too, give each edge its "
        "own row",
        sample, finder.suggestions(), as_adjacency_list);
  if (!ends) refuse_to_choose(open_columns, sample, finder.suggestions());
  if ((*ends)[0] == (*ends)[1]) refuse("the two columns must differ");
  const auto again = [&](std::size_t c) {  // as in a sheet whose table goes on to the right
    const std::string name(finder.name(c));
    for (++c; c < sample.names.size() && sample.names[c] != name && sample.names[c] != name + ".1";)
      ++c;
    return name.empty() ? sample.names.size() : c;
  };
  const ColumnPair second{again((*ends)[0]), again((*ends)[1])};
  if (!given && !sample.names_may_be_prose && std::ranges::max(second) < sample.names.size() &&
      second[0] != (*ends)[1])
    refuse_to_choose(
        "the header names the two ends twice; put the blocks below each other, or read one",
        {{}, sample.rows}, {*ends, second});
  const bool is_by_place =
      bipartite == true && sample.names.size() > 2 && !finder.is_named_pair(*ends);
  if (!given && (ends != ColumnPair{0, 1} || is_by_place))
    notes.push_back("the nodes were read from columns " + described(*ends, sample.names) +
                    "; 'columns' changes that");
  if (!bipartite) check_for_two_kinds(finder, *ends, notes);
  return *ends;
}

}  // namespace unknit::detail
