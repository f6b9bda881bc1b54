// What the names in a header say: which two form a pair, and which are not those of nodes.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <iterator>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "unknit/io/cells.hpp"

namespace unknit::detail {

using ColumnPair = std::array<std::size_t, 2>;
using Names = std::span<const std::string>;

/// In lower case: `FromNodeID2` is from, node, id and 2.
inline std::vector<std::string> words_of(std::string_view name) {
  std::vector<std::string> words;
  char last = ' ';
  const auto is_part = [](char c) { return (shape({&c, 1}) & ~1U) != 0; };
  for (const char c : name) {
    if (is_part(c)) {
      if (!is_part(last) || is_digit(c) != is_digit(last) || (is_upper(c) && is_lower(last)))
        words.emplace_back();
      words.back() += lower_case({&c, 1});
    }
    last = c;
  }
  return words;
}

/// Lower-case letters and digits only, so that `Node_1` and `node 1` are one name.
inline std::string simplified(std::string_view name) {
  std::string result;
  for (const std::string& word : words_of(name)) result += word;
  return result;
}

inline bool has_word(std::string_view name, std::string_view list) {
  return std::ranges::any_of(words_of(name), [&](auto& word) { return is_one_of(word, list); });
}

inline constexpr std::string_view node_words =
    "node nodes nodeid vertex id name label bus junction station stop airport user userid person "
    "member actor author account gene protein interactor symbol host ip address addr page site";

inline bool names_a_node(std::string_view name) { return has_word(name, node_words); }

/// A name that ends in `id` or `name` is that of nodes, whatever they are called.
inline bool names_a_measure(std::string_view name) {
  constexpr std::string_view measures =
      "weight weights score rating value amount count length distance dist cost price capacity "
      "flow duration time timestamp ts date datetime year month day hour lat latitude lon lng "
      "longitude kv km probability prob confidence frequency freq strength type kind category sign "
      "age degree share total percent";
  const auto words = words_of(name);
  if (words.empty() || is_one_of(words.back(), "id name")) return false;
  return has_word(name, measures) || is_one_of(simplified(name), "t w");
}

/// Columns named like `source` and `target`, or `FromNodeId` and `ToNodeId`.
inline std::optional<ColumnPair> named_ends(Names names) {
  std::vector<std::string> simple;
  for (const std::string& name : names) simple.push_back(simplified(name));
  const auto column = [&](std::initializer_list<std::string_view> roles) {
    for (const std::string_view role : roles) {
      const auto found = std::ranges::find_if(simple, [&](const std::string& word) {
        return word == role ||
               (word.starts_with(role) &&
                is_one_of(word.substr(role.size()), "id node nodeid name label bus"));
      });
      if (found != simple.end()) return static_cast<std::size_t>(found - simple.begin());
    }
    return names.size();
  };
  // Matched pairs first: beside `from` and `to`, a `source` column cites where the edge came from.
  for (const ColumnPair pair :
       {ColumnPair{column({"source"}), column({"target"})},
        ColumnPair{column({"from"}), column({"to"})},
        ColumnPair{column({"src", "origin", "sender", "source"}),
                   column({"dst", "dest", "destination", "tgt", "receiver", "recipient"})}}) {
    if (std::max(pair[0], pair[1]) < names.size()) return pair;
  }
  return {};
}

/// Two names that differ in a marker alone, such as `bus0` and `bus1`.
struct NamePair {
  ColumnPair columns;
  std::string stem;
  bool is_of_nodes;    // as `bus0` is, while `x0` may be anything
  bool may_be_labels;  // as `BRCA1` and `BRCA2`, `RELA` and `RELB`, or `a7` and `b7` may
};

/// Each is what one name has, a slash, and what the other has in its place. Those of nodes are a
/// pair's names even on their own.
inline constexpr std::string_view markers_of_anything =
    "0/1 1/2 a/b x/y s/t f/t hv/lv start/end begin/end left/right first/second pre/post";
inline constexpr std::string_view markers_of_nodes =
    "i/j u/v from/to von/nach source/target source/destination source/dest source/sink src/dst "
    "src/dest src/tgt src/trg origin/destination origin/dest sender/receiver sender/recipient "
    "tail/head parent/child node/parent client/server home/away bait/prey winner/loser "
    "exporter/importer predator/prey ego/alter caller/callee citing/cited follower/followee "
    "init/term upstream/downstream subject/object importer/imported module/imports "
    "package/depends package/dependency package/requires package/dependson";

/// `V1`, `V2` and `V3` are a series, in which no two are a pair.
inline std::vector<NamePair> name_pairs(Names names) {
  constexpr std::size_t longest_name = 80;
  std::unordered_map<std::string, std::size_t> places;
  for (std::size_t i = 0; i < names.size(); ++i) places.emplace(simplified(names[i]), i);
  auto markers = split(markers_of_anything, ' ');
  std::ranges::copy(split(markers_of_nodes, ' '), std::back_inserter(markers));
  std::vector<NamePair> pairs;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::string name = simplified(names[i].substr(0, longest_name));
    for (const std::string_view both : markers) {
      const std::string_view first = both.substr(0, both.find('/'));
      const std::string_view second = both.substr(first.size() + 1);
      for (auto at = name.find(first); at != std::string::npos; at = name.find(first, at + 1)) {
        const auto with = [&](std::string_view marker) {
          return std::string(name).replace(at, first.size(), marker);
        };
        const auto other = places.find(with(second));
        if (other == places.end()) continue;
        const bool is_numbered = is_digit(first[0]);
        if ((is_numbered || first == "a") &&
            (places.contains(with(std::string(1, static_cast<char>(second[0] + 1)))) ||
             (first == "1" && places.contains(with("0"))))) {
          continue;
        }
        const std::string stem = with("");
        const bool is_of_nodes = stem.empty()
                                     ? is_one_of(both, markers_of_nodes)
                                     : (is_one_of(stem, node_words) || names_a_node(names[i])) &&
                                           !names_a_measure(names[i]);
        const bool is_faint =
            is_numeric(stem) || (first.size() == 1 && (is_numbered || !has_word(names[i], first) ||
                                                       std::ranges::count_if(stem, is_lower) < 2));
        pairs.push_back({{i, other->second}, stem, is_of_nodes, is_faint && !is_of_nodes});
      }
    }
  }
  return pairs;
}

inline bool is_same(ColumnPair pair, std::optional<ColumnPair> other) {
  return pair == other || ColumnPair{pair[1], pair[0]} == other;
}

/// `source` and `target`, `u` and `v`, `node1` and `node2`.
inline std::optional<ColumnPair> conventional_ends(Names names) {
  if (const auto named = named_ends(names)) return named;
  for (const NamePair& pair : name_pairs(names)) {
    if (pair.stem == "node" || simplified(names[pair.columns[0]]) == "u") return pair.columns;
  }
  return {};
}

inline bool names_two_nodes(Names names) {
  return named_ends(names) || std::ranges::any_of(name_pairs(names), &NamePair::is_of_nodes);
}

/// The column of this name, or else the only one that differs from it in case and punctuation.
inline std::optional<std::size_t> find_column(std::string_view name, Names names) {
  auto found = std::ranges::find(names, name);
  const std::string simple = simplified(name);
  if (found == names.end() && !simple.empty() && std::ranges::count(names, simple, simplified) == 1)
    found = std::ranges::find(names, simple, simplified);
  return found == names.end() ? std::nullopt
                              : std::optional(static_cast<std::size_t>(found - names.begin()));
}

/// By name, or failing that by position from 0. Without a header, the third is also `weight`.
inline std::optional<std::size_t> find_place(std::string_view name, Names names,
                                             std::size_t width) {
  if (const auto named = find_column(name, names)) return named;
  const auto place = static_cast<std::size_t>(
      names.empty() && lower_case(name) == "weight" ? 2 : plain_integer(name).value_or(-1));
  return place < std::max(width, names.size()) ? std::optional(place) : std::nullopt;
}

}  // namespace unknit::detail
