// Reads text in blocks of whole lines, and refuses binary data.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include "unknit/io/input.hpp"
#include "unknit/support/run.hpp"

namespace unknit::detail {

inline void refuse_binary(std::string_view head) {
  if (head.starts_with(binary_magic)) refuse("this is a binary graph, not text");
  // Text may hold white space, and the bell, backspace and escape of terminal sequences.
  const auto controls = std::ranges::count_if(
      head, [](unsigned char c) { return c < 32 && (c < '\a' || c > '\r') && c != 26 && c != 27; });
  if (head.find('\0') != std::string_view::npos ||
      32 * static_cast<std::size_t>(controls) > head.size()) {
    refuse("this is a binary file, not text; if it is compressed, unpack it first");
  }
}

/// Compressed data may unpack to this many bytes, or else to this many times its size. Edge lists
/// shrink about 3 to 10 times.
inline constexpr std::uint64_t harmless_size = 1U << 27;
inline constexpr std::uint64_t most_swelling = 200;
inline constexpr std::string_view swelling_fault =
    "the compressed data swells to more than 200 times its size; unpack it first if that is right";

/// Takes the first line, without its end, off a block of whole lines.
inline std::string_view take_line(std::string_view& block) {
  std::size_t end = 0;
  while (block[end] != '\n' && block[end] != '\r') ++end;
  const std::string_view line = block.substr(0, end);
  block.remove_prefix(end + (block.substr(end, 2) == "\r\n" ? 2 : 1));
  return line;
}

/// Each block ends with a line end, the last one too.
class LineBlocks {
 public:
  static constexpr std::size_t max_line_length = 1U << 28;

  LineBlocks(Input input, Run& run) : input_(std::move(input)), run_(run) {
    constexpr std::size_t small_file = 1U << 14;
    run.phase("reading");
    while (input_.peek(3) == "\xef\xbb\xbf") input_.skip(3);
    refuse_binary(input_.peek(small_file / 4));
    if (const std::size_t size = input_.peek(small_file).size(); size < small_file)
      block_size_ = size + 1;
  }

  /// Empty at the end. A block stays valid until the call after the next.
  std::string_view next() {
    std::swap(block_, previous_);
    block_.assign(rest_.begin(), rest_.end());
    rest_ = {};
    while (true) {
      run_.check();
      const std::size_t held = block_.size();
      if (held > max_line_length) refuse("a line is longer than 256 MiB");
      block_.resize(held + block_size_);
      const std::size_t got = input_.read(&block_[held], block_size_);
      block_.resize(held + got);
      if (got < block_size_) {
        has_ended_ = true;
        if (!block_.empty() && block_.back() != '\n') block_.push_back('\n');
        return {block_.data(), block_.size()};
      }
      block_size_ = std::min(2 * block_size_, largest_block);
      const std::string_view text(block_.data(), block_.size());
      // A final carriage return may be half of a line end.
      const std::size_t cut =
          text.find_last_of("\r\n", text.size() - (text.back() == '\r' ? 2 : 1));
      if (cut == std::string_view::npos) continue;
      // The layout is judged from the first block, so that needs a few lines, however long.
      if (previous_.empty() && held < most_judged && cut < text.size() - text.size() / 16) continue;
      rest_ = text.substr(cut + 1);
      return text.substr(0, cut + 1);
    }
  }

  /// Whether the block last given was the last.
  bool has_ended() const { return has_ended_; }

 private:
  static constexpr std::size_t largest_block = 1U << 23;
  static constexpr std::size_t most_judged = 1U << 25;
  Input input_;
  Run& run_;
  Buffer<char> block_;
  Buffer<char> previous_;
  std::string_view rest_;
  std::size_t block_size_ = 1U << 20;
  bool has_ended_ = false;
};

}  // namespace unknit::detail
