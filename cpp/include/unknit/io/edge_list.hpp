// Reads an edge list.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/io/edge_parser.hpp"
#include "unknit/io/file.hpp"
#include "unknit/io/labeled_edges.hpp"

namespace unknit {
namespace detail {

class EdgeListReader {
 public:
  /// If `Known` asks for them: each row's ends, in its own direction, and its cell in one column.
  std::vector<Edge> rows;
  Strings cells;
  Layout layout;

  EdgeListReader(ReadOptions options, Known known, Run& run)
      : options_(std::move(options)), known_(std::move(known)), run_(run), edges_(run) {}

  LabeledGraph read(Input text) {
    const bool is_directed = options_.directed.value_or(declares_direction(text.peek(64)));
    const std::uint64_t lines = parse(std::move(text));
    if (const auto& line = layout.size_line) {
      const auto highest = edges_.holds_text() ? std::nullopt : std::optional(edges_.highest());
      const auto size = line->settle(edges_.size(), highest, layout.notes);
      size_ = size ? size : size_;
      edges_.settle_held(!size);
      if (!size && line->as_edge() && layout.kept_column) {
        const Strings below = std::exchange(cells, {});
        cells.push_back(layout.first_kept);
        keep(below);
      }
    }
    const bool has_dropped = tally_.failed > 0 || (options_.missing && tally_.placeholders > 0);
    if (edges_.size() == 0 && (!size_ || has_dropped)) {
      refuse(tally_.failed > 0 ? "no row passes 'where'"
             : lines == 0      ? "the file is empty"
                               : "the file holds no edges");
    }
    note_rows();
    const bool text_labels = edges_.holds_text();
    LabeledGraph result =
        std::move(edges_).build(size_ && !layout.sides ? std::optional(size_->nodes) : std::nullopt,
                                layout.sides, is_directed, known_.keeps_rows ? &rows : nullptr);
    if (layout.size_line && !size_) layout.size_line->check_as_edge(result);
    result.notes.insert(result.notes.begin(), layout.notes.begin(), layout.notes.end());
    if (text_labels && layout.doubtful_edge != 0) doubt_first_edge(result);
    if (size_ && !layout.sides && !has_dropped) note_counts(*size_, result);
    return result;
  }

 private:
  /// Returns the number of lines.
  std::uint64_t parse(Input text) {
    LineBlocks blocks(std::move(text), run_);
    Top top(blocks, options_, Tags::rows_below_the_first);
    layout = LayoutFinder(top, options_, known_).find();
    size_ = top.size;
    if (!size_ && known_.declared_nodes) size_ = {{*known_.declared_nodes, true}, {}};
    tally_.doubtful_comments = layout.doubtful_comments;
    if (const auto edge = layout.size_line ? layout.size_line->as_edge() : std::nullopt)
      edges_.hold(*edge);
    const auto parse_piece = [&](EdgeParser& parser, std::string_view piece) {
      parser.parse(piece, layout, edges_.holds_text());
    };
    const auto take = [&](EdgeParser& parser, std::string_view piece, std::uint64_t /*lines*/) {
      if (parser.needs_text) edges_.text_labels();
      if (edges_.holds_text() && !parser.edges.empty()) parse_piece(parser, piece);
      if (parser.error) return;
      const EdgeId batches = edges_.size() / edge_batch;
      edges_.holds_text() ? edges_.add(parser.tokens) : edges_.add(parser.edges);
      keep(parser.kept);
      tally_.add(parser.tally);
      if (edges_.size() / edge_batch > batches && run_.fraction() > 0) require_room_for_the_rest();
    };
    return read_body<EdgeParser>(blocks, top.block.substr(layout.body_start), layout.lines_above,
                                 run_, parse_piece, take);
  }

  void keep(const Strings& more) {
    for (std::size_t i = 0; i < more.size(); ++i) cells.push_back(more[i]);
  }

  /// Projects the edges so far over the whole file. Half of them may prove to be repeats.
  void require_room_for_the_rest() const {
    const auto projected =
        static_cast<EdgeId>(static_cast<double>(edges_.size()) / run_.fraction());
    require_memory(4 * projected, "a list of about " + std::to_string(projected) + " edges");
  }

  void note_rows() {
    constexpr std::uint64_t few = 3;
    auto& notes = layout.notes;
    if (!options_.where.empty())
      std::ranges::copy(filter_notes(tally_.failed, tally_.blank), std::back_inserter(notes));
    if (const auto count = tally_.placeholders; count > 0)
      notes.push_back(placeholder_note(tally_.placeholder, count, options_.missing.has_value()));
    if (tally_.doubtful_comments == 0 || !edges_.holds_text()) return;
    const std::string doubt =
        std::to_string(tally_.doubtful_comments) + " lines that start with # or % ";
    const char* way = "; for edges, put a header above them, or their labels in double quotes";
    if (tally_.doubtful_comments >= std::max(few, edges_.size() / 10))
      refuse(doubt + "may be comments or edges" + way +
             ", and for comments a space after the mark");
    notes.push_back(doubt + "were skipped as comments, but look like edges" + way);
  }

  /// A header is likelier than two words that are the only pair to stand alone.
  void doubt_first_edge(LabeledGraph& result) const {
    constexpr EdgeId enough_edges = 10;
    const Graph& graph = result.graph;
    const auto is_alone = [&](NodeId v) {
      return graph.degree(v) == 1 && graph.degree(graph.neighbors(v)[0]) == 1;
    };
    const std::string first = result.labels[0];
    if (graph.num_nodes() <= 2 || !is_alone(0) || is_numeric(first)) return;
    const std::string second = result.labels[graph.neighbors(0)[0]];
    const std::string doubt = quote(first) + " and " + quote(second) + " occur nowhere else";
    NodeId alone = 0;
    for (NodeId v = 0; v < graph.num_nodes(); ++v) alone += is_alone(v) ? 1U : 0U;
    if (alone == 2 && graph.num_edges() >= enough_edges &&
        std::ranges::none_of(first + second, is_digit)) {
      refuse(doubt +
                 "; set header=True (--header) if they name the columns, or header=False "
                 "(--no-header) for an edge",
             layout.doubtful_edge);
    }
    result.notes.push_back("line " + std::to_string(layout.doubtful_edge) +
                           " was read as an edge, although " + doubt +
                           "; if it names the columns, set the option 'header'");
  }

  void note_counts(const DeclaredSize& size, LabeledGraph& result) const {
    const auto compare = [&](std::uint64_t declared, std::uint64_t found, const std::string& what) {
      if (declared == found) return;
      result.notes.push_back("the header says " + std::to_string(declared) + what +
                             ", but the file has " + std::to_string(found));
    };
    compare(size.nodes.count, result.graph.num_nodes(), " nodes");
    const EdgeId listed = result.graph.num_edges() + result.self_loops + result.repeated_edges;
    if (size.edges && size.edges != listed)
      compare(*size.edges, result.graph.num_edges(), " edges");
  }

  ReadOptions options_;
  Known known_;
  Run& run_;
  LabeledEdges edges_;
  Tally tally_;
  std::optional<DeclaredSize> size_;
};

inline constexpr double nearly_all_pairs = 0.95;  // a matrix that is rounded has a few zeros

/// Whether that share of the pairs is linked, or every pair across two kinds of node.
inline bool links_pairs(const Graph& graph, EdgeId self_loops, double share) {
  const auto is_dense = [&](EdgeId n) {
    return static_cast<double>(graph.num_edges()) >= share * static_cast<double>(pairs_among(n));
  };
  EdgeId n = 0;
  std::set<EdgeId> degrees;
  for (NodeId v = 0; v < graph.num_nodes() && (degrees.size() < 3 || is_dense(n)); ++v) {
    if (graph.degree(v) == 0) continue;
    ++n;
    degrees.insert(graph.degree(v));
  }
  if (n < (self_loops >= n ? 3 : 4)) return false;
  const EdgeId side = *degrees.begin();
  return is_dense(n) || (side > 2 && degrees == std::set{side, n - side} &&
                         graph.num_edges() == side * (n - side));
}

inline LabeledGraph read_edge_list(Source source, const ReadOptions& options, Known known,
                                   Run& run) {
  constexpr std::size_t head_size = 1U << 18;
  Input text = open_text(Input(std::move(source)));
  const std::string_view format = text_format(text.peek(head_size), known.ending);
  // KONECT's files are edge lists, unless they have two kinds of node, or remove edges.
  const bool is_plain = format == "konect" && !is_special_konect(text.peek(head_size));
  if (!format.empty() && !is_plain && !options.columns) throw OtherFormat(format);
  known.has_ends_first = known.is_edge_list = is_plain;
  EdgeListReader reader(options, std::move(known), run);
  LabeledGraph read = reader.read(std::move(text));
  // Python goes on to judge the values themselves.
  const bool is_one_way = read.graph.num_arcs() < read.graph.num_edges() * 3 / 2;
  if (options.where.empty() && reader.layout.num_fields > 2 && !is_one_way &&
      links_pairs(read.graph, read.self_loops, nearly_all_pairs))
    refuse("every pair of nodes has a row; choose the edges with 'where', as in \"weight != 0\"");
  return read;
}

}  // namespace detail

/// Throws `ReadError` for a file that is missing, damaged or not an edge list.
inline LabeledGraph read_edge_list(const std::filesystem::path& path,
                                   const ReadOptions& options = {},
                                   const Execution& execution = {}) {
  try {
    return detail::execute(execution, [&](detail::Run& run) {
      const std::string ending = detail::lower_case(detail::file_name(path.extension()));
      return detail::read_edge_list(detail::file_source(path, run), options, {.ending = ending},
                                    run);
    });
  } catch (const ReadError& error) {
    throw ReadError(detail::file_name(path), error.line(), error.what());
  }
}

}  // namespace unknit
