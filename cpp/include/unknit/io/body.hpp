// Parses the rows below a table's top. While the threads share one block, the next is being read.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/io/records.hpp"
#include "unknit/io/text.hpp"

namespace unknit::detail {

/// What the parser of a piece leaves, beside what it has found.
struct Piece {
  Records records{{}, blanks};     // at its end, or at a record whose quote is still open
  std::optional<ReadError> error;  // the first; its line counts from the start of the piece

  void fail(const std::string& cause) { error.emplace("", records.lines(), cause); }
};

/// Quotes may hide line ends, so a block that has any stays in one piece.
inline std::vector<std::string_view> pieces_of(std::string_view block) {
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

/// Calls `parse(parser, text)` on the pieces in any order, and `take(parser, text, lines)` in the
/// file's, with the lines above each. Returns the number of lines.
template <class Parser, class Parse, class Take>
std::uint64_t read_body(LineBlocks& blocks, std::string_view block, std::uint64_t lines, Run& run,
                        Parse parse, Take take) {
  constexpr std::size_t longest_quoted = 1U << 20;  // a longer field comes of a stray quote
  std::vector<Parser> parsers;
  std::string unfinished;
  for (block = block.empty() ? blocks.next() : block; !block.empty();) {
    std::string joined;
    if (!unfinished.empty()) block = joined = std::exchange(unfinished, {}) + std::string(block);
    const auto pieces = pieces_of(block);
    if (parsers.size() < pieces.size()) parsers.resize(pieces.size());

    // Whoever parses the last piece takes them all, while a slow decompression still goes on.
    std::atomic<std::size_t> unparsed = pieces.size();
    std::exception_ptr fault;  // waits, as damage that the reading finds would explain it
    run.parallel(1 + pieces.size(), [&](std::size_t task, unsigned /*worker*/) {
      if (task == 0) {
        block = blocks.next();
        return;
      }
      parse(parsers[task - 1], pieces[task - 1]);
      if (--unparsed != 0) return;
      try {
        for (std::size_t i = 0; i < pieces.size(); ++i) {
          take(parsers[i], pieces[i], lines);
          if (const auto& error = parsers[i].error) refuse(error->what(), lines + error->line());
          lines += parsers[i].records.lines();
        }
      } catch (const ReadError&) {
        fault = std::current_exception();
      }
    });
    if (fault) std::rethrow_exception(fault);
    unfinished = parsers[pieces.size() - 1].records.rest();
    if (unfinished.size() > (block.empty() ? 0 : longest_quoted))
      refuse("a quote is opened and never closed", lines + 1);
  }
  return lines;
}

}  // namespace unknit::detail
