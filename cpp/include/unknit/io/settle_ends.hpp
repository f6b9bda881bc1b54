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
  const bool is_bare = std::ranges::all_of(a + b, [](char c) {
    return is_digit(c) || is_lower(c) || is_upper(c) || c == '_' || c == '.';
  });
  const std::string shell = is_bare ? "" : "\"";
  return "columns=[" + mark + a + mark + ", " + mark + b + mark + "]  or  --columns " + shell + a +
         "," + b + shell;
}

inline std::string first_rows(const Sample& sample) {
  constexpr std::size_t shown_rows = 3;
  constexpr std::size_t shown_columns = 10;
  std::string text;
  const auto show = [&](Names fields) {
    text += "\n   ";
    for (std::size_t c = 0; c < std::min(fields.size(), shown_columns); ++c)
      text += " " + quote(fields[c]);
    if (fields.size() > shown_columns) text += " ...";
  };
  if (!sample.names.empty()) show(sample.names);
  for (const Row& row : sample.rows.first(std::min(sample.rows.size(), shown_rows)))
    show(row.fields);
  return "\n  The first rows:" + text;
}

[[noreturn]] inline void refuse_to_choose(const Sample& sample, std::vector<ColumnPair> candidates,
                                          ColumnPair example) {
  std::string text = "cannot tell which columns hold the nodes" + first_rows(sample);
  text += candidates.empty()
              ? "\n  No two are named as a pair or share their values. Name them, as in:"
              : "\n  Name them. The likely ones:";
  if (candidates.empty()) candidates.push_back(example);
  for (const ColumnPair pair : candidates) text += "\n    " + as_option(pair, sample.names);
  refuse(text);
}

/// Two kinds of node that are each numbered from the same start would merge. Their numbers then
/// meet by chance, and end at different places.
inline void check_for_two_kinds(const Sample& sample, const EndFinder& finder, ColumnPair pair,
                                bool may_refuse, std::vector<std::string>& notes) {
  if (std::max(pair[0], pair[1]) >= finder.columns().size()) return;
  const Profile& a = finder.columns()[pair[0]];
  const Profile& b = finder.columns()[pair[1]];
  const Overlap overlap(a, b);
  if (a.values.empty() || b.values.empty() || overlap.shared == 0) return;
  const auto is_word = [&](std::size_t c) {
    return c < sample.names.size() && simplified(sample.names[c]).size() > 2;
  };
  const bool are_named_apart = !sample.names_may_be_prose && !finder.is_named_pair(pair) &&
                               std::ranges::all_of(pair, is_word);
  const auto [fewer, more] = std::minmax({a.values.size(), b.values.size()});
  const bool count_alike = a.values.front() == b.values.front() &&
                           a.values.back() != b.values.back() && overlap.loops > 1 &&
                           4 * overlap.loops >= overlap.chance_loops &&
                           overlap.loops < 3 * overlap.chance_loops + 3;
  const std::string doubt = "columns " + described(pair, sample.names) +
                            " may number two kinds of node, whose ids overlap";
  if (may_refuse && are_named_apart && count_alike && overlap.loops_by_chance()) {
    refuse(doubt +
           "; set bipartite=True (--bipartite) if so, and bipartite=False "
           "(--no-bipartite) if they name the same nodes");
  }
  const bool are_rated = std::ranges::any_of(finder.columns(), &Profile::may_be_ratings);
  const bool avoid_loops =
      overlap.loops == 0 && (overlap.chance_loops >= 3 || keep_order(a, b, overlap));
  if ((are_named_apart && !avoid_loops) || (count_alike && 4 * fewer < 3 * more &&
                                            (sample.is_whole_table || !a.is_grouped || are_rated)))
    notes.push_back(doubt + "; they were read as one kind, and 'bipartite' changes that");
}

inline std::string choice_note(ColumnPair pair, Names names) {
  return "the nodes were read from columns " + described(pair, names) + "; 'columns' changes that";
}

/// As in a sheet whose table goes on to the right.
inline void refuse_second_block(const Sample& sample, ColumnPair pair) {
  if (sample.names_may_be_prose || std::ranges::max(pair) >= sample.names.size()) return;
  ColumnPair again{};
  for (std::size_t end = 0; end < 2; ++end) {
    const std::string& name = sample.names[pair[end]];
    const auto is_twin = [&](const std::string& other) {
      return &other != &name && (other == name || other == name + ".1");  // as pandas renames it
    };
    again[end] = static_cast<std::size_t>(std::ranges::find_if(sample.names, is_twin) -
                                          sample.names.begin());
    if (name.empty() || again[end] == sample.names.size() || again[end] == pair[1 - end]) return;
  }
  refuse("the header names the two ends twice" + first_rows(sample) +
         "\n  Put the blocks below each other, or name one:\n    " + as_option(pair, {}) +
         "\n    " + as_option(again, {}));
}

/// The ends of a table, unless they are `given`.
inline Ends settle_ends(const Sample& sample, const EndFinder& finder,
                        std::optional<ColumnPair> given) {
  const std::optional<Ends> ends = given ? Ends{*given} : finder.choose();
  if (!ends) refuse_to_choose(sample, finder.suggestions(), finder.example());
  if (ends->columns[0] == ends->columns[1]) refuse("the two columns must differ");
  if (!given) refuse_second_block(sample, ends->columns);
  return *ends;
}

}  // namespace unknit::detail
