// Tells the formats in text that announce themselves, by a line near their top.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <string_view>

#include "unknit/io/cells.hpp"

namespace unknit::detail {

/// The file is no edge list. Python goes on with that format's reader.
struct OtherFormat : ReadError {
  explicit OtherFormat(std::string_view name)
      : ReadError("", 0, "this is no edge list; its format is " + std::string(name)),
        format(name) {}
  std::string format;
};

/// Nothing, for a table or a list. `ending` is that of the file's name, in lower case.
inline std::string_view text_format(std::string_view head, std::string_view ending) {
  struct Signature {
    std::string_view format;
    std::string_view comments;  // the marks of the lines that may stand above it, or `~` for any
    std::string_view patterns;  // in lower case, with bars between them
  };
  constexpr auto signs = std::to_array<Signature>({
      {"mtx", "", "%% matrixmarket|% matrixmarket"},
      {"konect", "", "% bip_|% bip\n|% sym_|% sym\n|% asym_|% asym\n"},
      {"json", "", "{ \"|{ }|[ [|[ {"},
      {"xml", "", "<?xml|<!--|<!doctype_g|<graph|<gexf|<~:graphml"},
      {"gml", "#%cv", "graph [|creator_\"~\" graph ["},
      {"dimacs", "c", "p_~_9_9"},
      {"pajek", "~", "*vertices_9|*network_|*network\n|*partition_"},
      {"adjlist", "", ".adjlist|.adj"},
      {"sif", "", ".sif"},
      {"metis", "", ".metis"},
  });
  constexpr std::size_t looked_at = 400;  // characters of each line
  constexpr std::size_t most_titles = 20;
  std::string lower = lower_case(head);
  std::ranges::replace(lower, '\r', '\n');
  for (const auto& [format, comments, patterns] : signs) {
    std::string_view text = lower;
    for (std::size_t titles = 0; titles <= most_titles;) {
      text.remove_prefix(std::min(text.find_first_not_of(" \t\n"), text.size()));
      for (const std::string_view sign : split(patterns, '|')) {
        if (sign[0] == '.' ? sign == ending
                           : starts_as(text.substr(0, looked_at), sign) && !starts_as(text, "p_9"))
          return format;
      }
      if (text.empty() || (comments != "~" && comments.find(text[0]) == std::string_view::npos))
        break;
      titles += comments == "~" && !is_comment_mark(text[0]) ? 1U : 0U;
      text.remove_prefix(std::min(text.find('\n'), text.size()));
    }
  }
  return "";
}

/// The first line of the edge lists that unknit writes for directed graphs.
inline constexpr std::string_view directed_comment = "# unknit-arcs-1\n";

inline bool declares_direction(std::string_view head) {
  return starts_as(head, "% asym") ||
         head.starts_with(directed_comment.substr(0, directed_comment.size() - 1));
}

/// One with two kinds of node, or that removes edges. Some of those call their weights positive.
inline bool is_special_konect(std::string_view head) {
  const auto has = [&](std::string_view part) { return head.find(part) != std::string_view::npos; };
  return starts_as(head, "~bip") || starts_as(head, "~dynamic") ||
         ((starts_as(head, "~positive") || starts_as(head, "~unweighted")) &&
          (has(" -1 ") || has("\t-1\t") || has(" +1 ") || has("\t+1\t")));
}

}  // namespace unknit::detail
