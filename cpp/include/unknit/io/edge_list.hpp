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

/// The digits after `key` in a comment such as `# Nodes: 10 Edges: 20`.
inline std::optional<std::string_view> declared_count(std::string_view line, std::string_view key) {
  const std::size_t at = line.find(key);
  if (at == std::string_view::npos) return {};
  line.remove_prefix(std::min(line.size(), line.find_first_not_of(" \t", at + key.size())));
  const std::string_view word = line.substr(0, line.find_first_of(" \t"));
  const std::string_view digits = word.substr(0, word.find_last_not_of(",;") + 1);
  if (digits.empty() || !std::ranges::all_of(digits, is_digit)) return {};
  return digits;
}

/// Formats whose lines would pass for edges.
inline void refuse_other_formats(std::string_view head) {
  std::string lower(head.substr(0, 16));
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  for (const auto& [start, name] : {std::pair("%%matrixmarket", "Matrix Market"),
                                    {"%matrixmarket", "Matrix Market"},
                                    {"% bip", "bipartite KONECT"},
                                    {"*vertices", "Pajek"},
                                    {"*network", "Pajek"},
                                    {"<?xml", "XML"},
                                    {"<graphml", "XML"},
                                    {"graph [", "GML"},
                                    {"creator \"", "GML"},
                                    {"p edge ", "DIMACS"},
                                    {"p tw ", "PACE"}}) {
    if (lower.starts_with(start))
      refuse(std::string("this is a ") + name + " file, not an edge list");
  }
}

/// What the caller has learnt from a line that gives the graph's size.
struct Preamble {
  std::uint64_t skipped_lines = 0;
  std::optional<NodeId> declared_nodes = {};
};

class EdgeListReader {
 public:
  EdgeListReader(Input text, ReadOptions options, Preamble known, Run& run)
      : blocks_(std::move(text)),
        options_(std::move(options)),
        run_(run),
        edges_(run),
        skipped_lines_(known.skipped_lines),
        declared_nodes_(known.declared_nodes),
        likely_from_one_(known.declared_nodes.has_value()) {}

  /// After reading: how many fields a row has.
  std::size_t num_fields() const { return layout_.num_fields; }

  LabeledGraph read() {
    if (options_.delimiter && (is_line_end(*options_.delimiter) || *options_.delimiter == '"')) {
      throw std::invalid_argument("the delimiter cannot be a quote or a line end");
    }
    std::string_view block = read_preamble();
    layout_ = guess_layout(block, options_);
    if (const auto& top = layout_.header ? layout_.header : layout_.title) {
      block.remove_prefix(top->end);
      lines_ += top->line;
      if (block.empty()) block = blocks_.next();
    }
    const std::uint64_t first_line = lines_;
    while (!block.empty()) {
      block = parse_and_read_on(block);
      require_room_for_the_rest();
    }
    if (!unfinished_.empty()) refuse_open_quote();
    if (edges_.size() == 0 && !declared_nodes_)
      refuse(lines_ == 0 ? "the file is empty" : "the file holds no edges");

    const bool text_labels = edges_.holds_text();
    parsers_.clear();
    blocks_.release();
    LabeledGraph result = std::move(edges_).build(
        declared_nodes_ ? std::optional(DeclaredNodes{*declared_nodes_, likely_from_one_})
                        : std::nullopt);
    note_layout(result, first_line, text_labels);
    note_counts(result);
    return result;
  }

 private:
  /// Consumes the comments and blank lines at the top, and returns the rest of that block.
  std::string_view read_preamble() {
    for (auto block = blocks_.next(); !block.empty(); block = blocks_.next()) {
      run_.check();
      while (!block.empty()) {
        const std::string_view rest = block;
        std::string_view line = take_line(block);
        line.remove_prefix(std::min(line.size(), line.find_first_not_of(" \t")));
        if (line.size() == 5 && line.starts_with("sep=")) {
          options_.delimiter = options_.delimiter.value_or(line[4]);
        } else if (!line.empty() && !is_comment_mark(line[0]) && lines_ >= skipped_lines_) {
          return rest;
        }
        ++lines_;
        read_comment(line);
      }
    }
    return {};
  }

  void read_comment(std::string_view line) {
    if (line.size() > 1 && is_comment_mark(line[0]) && !is_blank(line[1]) &&
        !is_comment_mark(line[1]) && !is_digit(line[1]) &&
        std::ranges::count_if(line, [](char c) { return is_blank(c) || c == ',' || c == ';'; }) ==
            1) {
      ++doubtful_comments_;
    }
    if (simplified(line.substr(0, line.find(':'))) != "nodes") return;
    const auto nodes = declared_count(line, ":");
    if (!nodes) return;
    const auto count = static_cast<std::uint64_t>(plain_integer(*nodes).value_or(-1));
    if (count > max_nodes) {
      refuse("the header claims " + quote(*nodes) + " nodes, but a graph holds at most " +
                 std::to_string(max_nodes),
             lines_);
    }
    try {
      require_memory(count * sizeof(EdgeId), "a graph of that size");
    } catch (const OutOfMemory& shortage) {
      refuse("the header claims " + std::to_string(count) + " nodes: " + shortage.what(), lines_);
    }
    declared_nodes_ = static_cast<NodeId>(count);
    declared_edges_ = plain_integer(declared_count(line, "Edges:").value_or(""));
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
    constexpr std::size_t longest_quoted = 1U << 20;
    for (const EdgeParser& parser : parsers) {
      if (parser.error) refuse(parser.error->what(), lines_ + parser.error->line());
      if (edges_.holds_text()) {
        edges_.add(parser.tokens);
      } else {
        edges_.add(parser.edges);
      }
      lines_ += parser.lines();
      doubtful_comments_ += parser.doubtful_comments;
    }
    unfinished_ = parsers.back().unfinished();
    if (unfinished_.size() > longest_quoted) refuse_open_quote();
  }

  /// Projects the edges so far over the whole file. Half of them may prove to be repeats.
  void require_room_for_the_rest() const {
    const double read = run_.fraction();
    if (edges_.size() < edge_batch || read == 0) return;
    const auto projected = static_cast<EdgeId>(static_cast<double>(edges_.size()) / read);
    require_memory(4 * projected, "a list of about " + std::to_string(projected) + " edges");
  }

  [[noreturn]] void refuse_open_quote() const {
    refuse("a quote is opened and never closed", lines_ + 1);
  }

  void note_layout(LabeledGraph& result, std::uint64_t first_line, bool text_labels) const {
    const Graph& graph = result.graph;
    if (layout_.header && !options_.columns && options_.header != true &&
        named_ends(*layout_.header) != layout_.columns) {
      const auto name = [&](std::size_t end) {
        return quote(layout_.header->fields[layout_.columns[end]]);
      };
      result.notes.push_back("line " + std::to_string(first_line) +
                             " was read as a header, and the nodes from columns " + name(0) +
                             " and " + name(1) +
                             "; the options 'header' and 'columns' change that");
    }
    if (layout_.title)
      result.notes.push_back("the text down to line " + std::to_string(first_line) +
                             " was skipped as a title");
    if (!text_labels) return;
    if (layout_.doubtful_edge && graph.num_nodes() > 2 && graph.degree(0) == 1 &&
        graph.degree(1) == 1 && !is_numeric(result.labels[0])) {
      result.notes.push_back(
          "line " + std::to_string(first_line + layout_.doubtful_edge->line) +
          " was read as an edge, although " + quote(result.labels[0]) + " and " +
          quote(result.labels[1]) +
          " occur nowhere else; if it names the columns, set the option 'header'");
    }
    if (doubtful_comments_ > 0) {
      result.notes.push_back(std::to_string(doubtful_comments_) +
                             " lines that start with # or % were skipped as comments, "
                             "but look like edges; put such labels in double quotes to keep them");
    }
  }

  void note_counts(LabeledGraph& result) const {
    const auto compare = [&](std::uint64_t declared, std::uint64_t found, const std::string& what) {
      if (declared == found) return;
      result.notes.push_back("the header says " + std::to_string(declared) + what +
                             ", but the file has " + std::to_string(found));
    };
    if (declared_nodes_) compare(*declared_nodes_, result.graph.num_nodes(), " nodes");
    const EdgeId listed = result.graph.num_edges() + result.self_loops + result.repeated_edges;
    if (declared_edges_ && static_cast<EdgeId>(*declared_edges_) != listed) {
      compare(static_cast<EdgeId>(*declared_edges_), result.graph.num_edges(), " edges");
    }
  }

  LineBlocks blocks_;
  ReadOptions options_;
  Run& run_;
  LabeledEdges edges_;
  Layout layout_;
  std::vector<EdgeParser> parsers_;
  std::string unfinished_;
  std::uint64_t lines_ = 0;
  std::uint64_t doubtful_comments_ = 0;
  std::uint64_t skipped_lines_;
  std::optional<NodeId> declared_nodes_;
  bool likely_from_one_;  // size lines come with files that count from 1
  std::optional<std::int64_t> declared_edges_;
};

inline LabeledGraph read_edge_list(const Source& source, std::uint64_t size,
                                   const ReadOptions& options, Run& run) {
  Input text = open_text(watched(source, size, run));
  refuse_other_formats(text.peek(16));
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
    throw ReadError(path.string(), error.line(), error.what());
  }
}

}  // namespace unknit
