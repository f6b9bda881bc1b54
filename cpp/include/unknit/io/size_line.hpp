// A file's own account of its size: in a comment, in words, or as a first row of bare numbers,
// which only the whole body tells from an edge.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/io/labeled_edges.hpp"
#include "unknit/io/names.hpp"
#include "unknit/io/profile.hpp"
#include "unknit/io/signatures.hpp"

namespace unknit::detail {

struct DeclaredSize {
  DeclaredNodes nodes;
  std::optional<EdgeId> edges;
};

/// Refuses a count that cannot be held, before anything is allocated for it.
inline NodeId checked_claim(std::string_view digits, std::uint64_t line) {
  digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size() - 1));
  const auto count = static_cast<std::uint64_t>(plain_integer(digits).value_or(-1));
  if (count > max_nodes) {
    refuse("the header claims " + quote(digits) + " nodes, but a graph holds at most " +
               std::to_string(max_nodes),
           line);
  }
  try {
    require_memory(count * sizeof(EdgeId), "a graph of that size");
  } catch (const OutOfMemory& shortage) {
    refuse("the header claims " + std::to_string(count) + " nodes: " + shortage.what(), line);
  }
  return static_cast<NodeId>(count);
}

/// `# Nodes: 10 Edges: 20` in a comment, and `10 nodes, 20 edges` outside one.
inline std::optional<DeclaredSize> size_in_words(std::string_view text, std::uint64_t line) {
  constexpr std::size_t longest = 200;
  const std::string lower = lower_case(text.substr(0, longest)) + " ";
  const auto words = words_of(lower);
  const auto says = [&](const std::string& form) {
    return starts_as(lower, form + "_") || starts_as(lower, form + ",_") ||
           starts_as(lower, form + ";_");
  };
  if (is_comment_mark(lower[0]) && says("~nodes: 9") && words[0] == "nodes" &&
      is_digit(words[1][0])) {
    const bool has_edges = says("~edges: 9") && words.size() > 3 && words[2] == "edges";
    return DeclaredSize{{checked_claim(words[1], line), false},
                        has_edges ? plain_integer(words[3]) : std::nullopt};
  }
  if (!is_digit(lower[0]) || words.size() != 4 || !is_one_of(words[1], "nodes vertices") ||
      !is_digit(words[2][0]) || !is_one_of(words[3], "edges links arcs"))
    return {};
  return DeclaredSize{{checked_claim(words[0], line), true}, plain_integer(words[2])};
}

/// A first row that may be `N`, `N M`, `M N`, `N N M` or `M N N`.
class SizeLine {
 public:
  /// `is_no_edge` if the user has said so.
  static std::optional<SizeLine> of(RowSpan rows, bool is_no_edge) {
    if (rows.size() < 2 || rows[0].fields.size() > 3) return {};
    SizeLine result;
    for (const std::string& field : rows[0].fields) {
      const auto value = plain_integer(field);
      if (!value || *value < 0 || (rows[0].fields.size() > 1 && *value >= no_node)) return {};
      result.numbers_.push_back(static_cast<std::uint64_t>(*value));
    }
    result.line_ = rows[0].line;
    result.is_no_edge_ = is_no_edge;
    const auto [least, most] = std::ranges::minmax_element(rows.subspan(1), {}, &Row::width);
    result.is_shorter_ = rows[0].width < least->width;
    result.is_longer_ = rows[0].width > most->width;
    result.is_above_blank_ = rows.size() > 2 && rows[1].follows_blank && !rows[2].follows_blank;
    return result;
  }

  std::optional<Edge> as_edge() const {
    if (numbers_.size() < 2 || is_no_edge_) return {};
    return Edge{static_cast<NodeId>(numbers_[0]), static_cast<NodeId>(numbers_[1])};
  }

  /// The size, if that is what the row gives. `highest` is the body's, unless its labels are text.
  std::optional<DeclaredSize> settle(EdgeId listed, std::optional<NodeId> highest,
                                     std::vector<std::string>& notes) const {
    const std::string line = "line " + std::to_string(line_);
    const auto size = [&](std::uint64_t nodes, std::optional<EdgeId> edges) {
      return DeclaredSize{{checked_claim(std::to_string(nodes), line_), true}, edges};
    };
    if (numbers_.size() == 1) {
      if (highest && listed > 1 && numbers_[0] - *highest <= 1) return size(numbers_[0], {});
      if (is_no_edge_) return {};
      refuse("an edge needs two nodes, but there is only one field, " +
                 quote(std::to_string(numbers_[0])),
             line_);
    }
    for (const auto& [nodes, edges] : readings()) {
      const bool counts_edges = listed == edges || listed == 2 * edges;
      if (!highest || nodes < *highest || !(counts_edges || (is_longer_ && listed >= many_edges)))
        continue;
      const bool is_set_apart = is_no_edge_ || is_longer_ || is_above_blank_ ||
                                (listed >= few_edges && (is_shorter_ || numbers_.size() == 3));
      if (!is_set_apart && listed < few_edges) {
        notes.push_back(line + " was read as an edge; set 'header' if it gives the graph's size");
        return {};
      }
      const EdgeId named = *highest + EdgeId{1};
      const bool is_loose_fit = listed < many_edges && nodes > named;
      if (!is_set_apart && (std::max(nodes, edges) <= named || is_loose_fit)) refuse_both();
      notes.push_back(line + " was read as the graph's size; set 'header' false for an edge");
      return size(nodes, edges);
    }
    return {};
  }

  /// Labels with gaps show only in the built graph that the row counts them.
  void check_as_edge(const LabeledGraph& read) const {
    const EdgeId below = read.graph.num_edges() + read.self_loops + read.repeated_edges - 1;
    const NodeId n = read.graph.num_nodes();
    if (!as_edge() || below < many_edges) return;
    const auto last = plain_integer(read.labels[n - 1]);
    for (const auto& [nodes, edges] : readings()) {
      if (edges == below && n - nodes <= 2 && (!last || *last > std::int64_t{n})) refuse_both();
    }
  }

 private:
  static constexpr EdgeId few_edges = 4;    // below this, a row counts them by chance
  static constexpr EdgeId many_edges = 20;  // from here, an odd row is no edge even if it miscounts

  /// As nodes and edges.
  std::vector<std::pair<std::uint64_t, std::uint64_t>> readings() const {
    const std::uint64_t a = numbers_[0];
    const std::uint64_t b = numbers_[1];
    if (numbers_.size() == 2) return {{a, b}, {b, a}};
    if (a == b) return {{b, numbers_[2]}};
    if (b == numbers_[2]) return {{b, a}};
    return {};
  }

  [[noreturn]] void refuse_both() const {
    refuse(
        "this line may give the graph's size, or be an edge; set header=True (--header) for the "
        "size, or header=False (--no-header) for an edge",
        line_);
  }

  std::vector<std::uint64_t> numbers_;
  std::uint64_t line_ = 0;
  bool is_no_edge_ = false;
  bool is_shorter_ = false;
  bool is_longer_ = false;
  bool is_above_blank_ = false;
};

}  // namespace unknit::detail
