// Reads an edge list, plain or gzipped. While the threads parse one block, the next is being read.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/io/edge_parser.hpp"
#include "unknit/io/labeled_edges.hpp"
#include "unknit/io/text.hpp"

namespace unknit {
namespace detail {

/// A file's rows as they stand, where they are asked for.
struct KeptRows {
  std::vector<Edge> ends;
  std::vector<std::string> names;  // of the other columns
  std::optional<Strings> cells;
  bool has_semicolons = false;
};

class EdgeListReader {
 public:
  EdgeListReader(Input text, ReadOptions options, Known known, Run& run)
      : blocks_(std::move(text)),
        options_(std::move(options)),
        known_(std::move(known)),
        run_(run),
        edges_(run) {}

  /// After reading: how many fields a row has.
  std::size_t num_fields() const { return layout_.num_fields; }

  KeptRows& kept_rows() { return kept_; }

  LabeledGraph read() {
    Top top(blocks_, options_, run_);
    layout_ = LayoutFinder(top, options_, known_).find();
    kept_ = {{}, layout_.other_names, {}, layout_.delimiter == ';'};
    if (layout_.kept_column) kept_.cells.emplace();
    size_ = top.size;
    if (!size_ && known_.declared_nodes) size_ = {{*known_.declared_nodes, true}, {}};
    doubtful_comments_ = top.doubtful_comments;
    std::string_view block = top.block.substr(layout_.body_start);
    lines_ = layout_.lines_above;
    if (const auto edge = layout_.size_line ? layout_.size_line->as_edge() : std::nullopt)
      edges_.hold(*edge);
    if (block.empty()) block = blocks_.next();
    while (!block.empty()) {
      block = parse_and_read_on(block);
      require_room_for_the_rest();
    }
    if (!unfinished_.empty()) refuse_open_quote(lines_ + 1);
    if (layout_.size_line) settle_size_line(*layout_.size_line);
    if (edges_.size() == 0 && (!size_ || failed_rows_ > 0)) {
      refuse(failed_rows_ > 0 ? "no row passes 'where'"
             : lines_ == 0    ? "the file is empty"
                              : "the file holds no edges");
    }

    const bool text_labels = edges_.holds_text();
    if (kept_.cells && edges_.took_held()) {
      const Strings below = std::exchange(*kept_.cells, {});
      keep(std::array{layout_.first_kept});
      keep(below);
    }
    parsers_.clear();
    blocks_.release();
    LabeledGraph result = std::move(edges_).build(
        size_ && !layout_.sides ? std::optional(size_->nodes) : std::nullopt, layout_.sides,
        known_.keeps_rows ? &kept_.ends : nullptr);
    if (layout_.size_line && !size_) layout_.size_line->check_as_edge(result);
    result.notes.insert(result.notes.begin(), layout_.notes.begin(), layout_.notes.end());
    note_doubts(result, text_labels);
    if (size_ && !layout_.sides) note_counts(*size_, result);
    return result;
  }

 private:
  template <class Cells>
  void keep(const Cells& cells) {
    for (std::size_t i = 0; kept_.cells && i < cells.size(); ++i) kept_.cells->push_back(cells[i]);
  }

  void settle_size_line(const SizeLine& line) {
    const auto highest = edges_.holds_text() ? std::nullopt : std::optional(edges_.highest());
    if (const auto size = line.settle(edges_.size(), highest, layout_.notes)) {
      size_ = size;
      edges_.settle_held(false);
    }
    edges_.settle_held(true);
  }

  /// Quotes may hide line ends, so a block that has any stays in one piece.
  std::vector<std::string_view> split(std::string_view block) const {
    constexpr std::size_t piece_size = 1U << 18;
    if (block.find('"') != std::string_view::npos) return {block};
    std::vector<std::string_view> pieces;
    while (!block.empty()) {
      const std::size_t size = std::min(block.find('\n', piece_size), block.size() - 1) + 1;
      pieces.push_back(block.substr(0, size));
      block.remove_prefix(size);
    }
    return pieces;
  }

  std::string_view parse_and_read_on(std::string_view block) {
    run_.check();
    std::string joined;
    if (!unfinished_.empty()) block = joined = std::move(unfinished_) + std::string(block);
    const auto pieces = split(block);
    if (parsers_.size() < pieces.size()) parsers_.resize(pieces.size());
    const auto parsers = std::span(parsers_).first(pieces.size());
    const auto parse = [&](std::size_t i) {
      parsers[i].parse(pieces[i], layout_, edges_.holds_text());
    };

    // Whoever parses the last piece takes the edges in, while a slow decompression still goes on.
    std::string_view next;
    std::atomic<std::size_t> unparsed = pieces.size();
    std::exception_ptr fault;  // waits, as damage that the reading finds would explain it
    run_.parallel(1 + pieces.size(), [&](std::size_t i, unsigned /*worker*/) {
      if (i == 0) {
        next = blocks_.next();
        return;
      }
      parse(i - 1);
      if (--unparsed != 0) return;
      try {
        if (std::ranges::any_of(parsers, &EdgeParser::needs_text)) {
          edges_.text_labels();
          for (std::size_t again = 0; again < pieces.size(); ++again) parse(again);
        }
        take_in(parsers);
      } catch (const ReadError&) {
        fault = std::current_exception();
      }
    });
    if (fault) std::rethrow_exception(fault);
    return next;
  }

  void take_in(std::span<const EdgeParser> parsers) {
    for (const EdgeParser& parser : parsers) {
      if (parser.error) refuse(parser.error->what(), lines_ + parser.error->line());
      if (edges_.holds_text()) {
        edges_.add(parser.tokens);
      } else {
        edges_.add(parser.edges);
      }
      keep(parser.kept);
      lines_ += parser.lines();
      doubtful_comments_ += parser.doubtful_comments;
      failed_rows_ += parser.failed_rows;
      blank_rows_ += parser.blank_rows;
    }
    unfinished_ = parsers.back().unfinished();
    if (unfinished_.size() > longest_quoted) refuse_open_quote(lines_ + 1);
  }

  /// Projects the edges so far over the whole file. Half of them may prove to be repeats.
  void require_room_for_the_rest() const {
    const double read = run_.fraction();
    if (edges_.size() < edge_batch || read == 0) return;
    const auto projected = static_cast<EdgeId>(static_cast<double>(edges_.size()) / read);
    require_memory(4 * projected, "a list of about " + std::to_string(projected) + " edges");
  }

  void note_doubts(LabeledGraph& result, bool text_labels) const {
    const Graph& graph = result.graph;
    if (blank_rows_ > 0) {
      result.notes.push_back(std::to_string(blank_rows_) +
                             " rows were left out for having no value to compare in 'where'");
    }
    if (!options_.where.empty() && failed_rows_ == 0 && blank_rows_ == 0)
      result.notes.emplace_back("every row passes 'where'; check its spelling and case");
    if (!text_labels) return;
    if (layout_.doubtful_edge != 0 && graph.num_nodes() > 2 && graph.degree(0) == 1 &&
        graph.degree(1) == 1 && graph.neighbors(0)[0] == 1 && !is_numeric(result.labels[0])) {
      result.notes.push_back(
          "line " + std::to_string(layout_.doubtful_edge) + " was read as an edge, although " +
          quote(result.labels[0]) + " and " + quote(result.labels[1]) +
          " occur nowhere else; if it names the columns, set the option 'header'");
    }
    if (doubtful_comments_ > 0) {
      result.notes.push_back(std::to_string(doubtful_comments_) +
                             " lines that start with # or % were skipped as comments, "
                             "but look like edges; put such labels in double quotes to keep them");
    }
  }

  void note_counts(const DeclaredSize& size, LabeledGraph& result) const {
    const auto compare = [&](std::uint64_t declared, std::uint64_t found, const std::string& what) {
      if (declared == found) return;
      result.notes.push_back("the header says " + std::to_string(declared) + what +
                             ", but the file has " + std::to_string(found));
    };
    compare(size.nodes.count, result.graph.num_nodes(), " nodes");
    const EdgeId listed =
        result.graph.num_edges() + result.self_loops + result.repeated_edges + failed_rows_;
    if (size.edges && size.edges != listed)
      compare(*size.edges, result.graph.num_edges(), " edges");
  }

  LineBlocks blocks_;
  ReadOptions options_;
  Known known_;
  Run& run_;
  LabeledEdges edges_;
  Layout layout_;
  KeptRows kept_;
  std::vector<EdgeParser> parsers_;
  std::string unfinished_;
  std::uint64_t lines_ = 0;
  std::uint64_t doubtful_comments_ = 0;
  std::uint64_t failed_rows_ = 0;
  std::uint64_t blank_rows_ = 0;
  std::optional<DeclaredSize> size_;
};

inline LabeledGraph read_edge_list(const Source& source, std::uint64_t size,
                                   const ReadOptions& options, Run& run) {
  Input text = open_text(watched(source, size, run));
  refuse_other_formats(text.peek(1U << 14));
  return EdgeListReader(std::move(text), options, {}, run).read();
}

}  // namespace detail

/// Throws `ReadError` for a file that is missing, damaged or not an edge list.
inline LabeledGraph read_edge_list(const std::filesystem::path& path,
                                   const ReadOptions& options = {},
                                   const Execution& execution = {}) {
  try {
    std::error_code unknown;
    const auto size = std::filesystem::file_size(path, unknown);
    return detail::execute(execution, [&](detail::Run& run) {
      return detail::read_edge_list(detail::file_source(path), unknown ? 0 : size, options, run);
    });
  } catch (const ReadError& error) {
    throw ReadError(detail::file_name(path), error.line(), error.what());
  }
}

}  // namespace unknit
