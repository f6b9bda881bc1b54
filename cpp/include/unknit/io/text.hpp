// Turns a file's bytes into text: it decompresses, converts UTF-16, drops a byte-order mark and
// refuses binary data. Other bytes pass unchanged, so labels keep any 8-bit encoding.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "unknit/io/gzip.hpp"
#include "unknit/io/input.hpp"
#include "unknit/support/run.hpp"

namespace unknit::detail {

template <bool big_endian>
class Utf16 {
 public:
  explicit Utf16(Input input) : input_(std::move(input)) {}

  std::string_view next() {
    out_.clear();
    while (out_.empty()) {
      const std::size_t size = input_.read(in_.data(), in_.size());
      if (size % 2 != 0 || (size == 0 && high_ != 0)) refuse("the UTF-16 text is truncated");
      if (size == 0) break;
      for (std::size_t i = 0; i < size; i += 2) {
        const auto byte = [&](bool second) -> std::uint32_t {
          return static_cast<unsigned char>(in_[second ? i + 1 : i]);
        };
        add(byte(big_endian) | byte(!big_endian) << 8);
      }
    }
    return out_;
  }

 private:
  void add(std::uint32_t unit) {
    if ((unit >> 10 == 0x37) != (high_ != 0)) refuse("the UTF-16 text has half a character");
    if (unit >> 10 == 0x36) {
      high_ = unit;
      return;
    }
    if (high_ != 0) unit = 0x10000 + ((std::exchange(high_, 0) & 0x3ff) << 10 | (unit & 0x3ff));
    constexpr std::array<std::uint32_t, 4> lead{0, 0xc0, 0xe0, 0xf0};
    unsigned tail = 0;
    for (const std::uint32_t bound : {0x80U, 0x800U, 0x10000U}) tail += unit >= bound ? 1 : 0;
    out_ += static_cast<char>(lead[tail] | unit >> 6 * tail);
    while (tail-- > 0) out_ += static_cast<char>(0x80 | (unit >> 6 * tail & 0x3f));
  }

  Input input_;
  std::string in_ = std::string(1U << 16, '\0');
  std::string out_;
  std::uint32_t high_ = 0;
};

/// Whether the bytes at even or odd places are mostly zero while the others never are.
inline bool zero_bytes_at(std::string_view head, std::size_t parity) {
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == 0 ? 1U : 0U;
  return head.size() >= 6 && 3 * zeros[parity] > head.size() && zeros[1 - parity] == 0;
}

inline void refuse_binary(std::string_view head) {
  using namespace std::string_view_literals;
  if (head.starts_with(binary_magic)) refuse("this is a binary graph, not text");
  for (const auto& [magic, name] : {std::pair("BZh91AY"sv, "bzip2"),
                                    {"\xfd"
                                     "7zXZ"sv,
                                     "xz"},
                                    {"PK\3\4"sv, "zip"},
                                    {"\x28\xb5\x2f\xfd"sv, "Zstandard"}}) {
    if (head.starts_with(magic))
      refuse(std::string("this is a ") + name + " file; unpack it first");
  }
  // Text may hold white space, and the bell, backspace and escape of terminal sequences.
  const auto controls = std::ranges::count_if(
      head, [](unsigned char c) { return c < 32 && (c < '\a' || c > '\r') && c != 26 && c != 27; });
  if (head.find('\0') != std::string_view::npos ||
      32 * static_cast<std::size_t>(controls) > head.size()) {
    refuse("this is a binary file, not text");
  }
}

/// Compressed data may unpack to this many bytes, or else to this many times its size. Edge lists
/// shrink about 3 to 10 times.
inline constexpr std::uint64_t harmless_size = 1U << 27;
inline constexpr std::uint64_t most_swelling = 200;
inline constexpr std::string_view swelling_fault =
    "the compressed data swells to more than 200 times its size; unpack it first if that is right";

inline Input unzipped(Source source) {
  const auto packed = std::make_shared<std::uint64_t>(0);
  Input input([source = std::move(source), packed](char* out, std::size_t size) {
    const std::size_t got = source(out, size);
    *packed += got;
    return got;
  });
  // Twice, as some web servers compress a download that is compressed already.
  for (int layer = 0; layer < 2 && input.peek(2) == "\x1f\x8b"; ++layer) {
    input = Input([text = decoded<Gunzip>(std::move(input)), packed, done = std::uint64_t{0}](
                      char* out, std::size_t size) mutable {
      const std::size_t got = text.read(out, size);
      done += got;
      if (done > std::max(harmless_size, most_swelling * *packed))
        refuse(std::string(swelling_fault));
      return got;
    });
  }
  return input;
}

inline Input open_text(Source source) {
  constexpr std::size_t head_size = 4096;
  Input input = unzipped(std::move(source));
  const std::string_view head = input.peek(head_size);
  if (head.starts_with("\xff\xfe") || zero_bytes_at(head, 1)) {
    input = decoded<Utf16<false>>(std::move(input));
  } else if (head.starts_with("\xfe\xff") || zero_bytes_at(head, 0)) {
    input = decoded<Utf16<true>>(std::move(input));
  }
  while (input.peek(3) == "\xef\xbb\xbf") input.skip(3);
  refuse_binary(input.peek(head_size));
  return input;
}

/// The source, with its progress reported. `size` is its length in bytes, or 0 if that is unknown.
inline Source watched(const Source& source, std::uint64_t size, Run& run) {
  run.phase("reading");
  return [&source, size, &run, done = std::uint64_t{0}](char* out, std::size_t wanted) mutable {
    run.check();
    const std::size_t got = source(out, wanted);
    run.advance(done += got, size);
    return got;
  };
}

/// Takes the first line, without its end, off a block of whole lines.
inline std::string_view take_line(std::string_view& block) {
  std::size_t end = 0;
  while (block[end] != '\n' && block[end] != '\r') ++end;
  const std::string_view line = block.substr(0, end);
  block.remove_prefix(end + (block.substr(end, 2) == "\r\n" ? 2 : 1));
  return line;
}

/// Reads text in blocks of whole lines. Each block ends with a line end, the last one too.
class LineBlocks {
 public:
  static constexpr std::size_t max_line_length = 1U << 28;

  explicit LineBlocks(Input input) : input_(std::move(input)) {
    constexpr std::size_t small_file = 1U << 14;
    if (const std::size_t size = input_.peek(small_file).size(); size < small_file)
      block_size_ = size + 1;
  }

  /// Empty at the end. A block stays valid until the call after the next.
  std::string_view next() {
    std::swap(block_, previous_);
    block_.assign(rest_.begin(), rest_.end());
    rest_ = {};
    while (true) {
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
      rest_ = text.substr(cut + 1);
      return text.substr(0, cut + 1);
    }
  }

  /// Whether the block last given was the last.
  bool has_ended() const { return has_ended_; }

  /// Frees the blocks, after the end.
  void release() {
    block_ = Buffer<char>();
    previous_ = Buffer<char>();
  }

 private:
  static constexpr std::size_t largest_block = 1U << 23;
  Input input_;
  Buffer<char> block_;
  Buffer<char> previous_;
  std::string_view rest_;
  std::size_t block_size_ = 1U << 20;
  bool has_ended_ = false;
};

}  // namespace unknit::detail
