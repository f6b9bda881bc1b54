// Streaming gzip decompression (RFC 1952 around RFC 1951), so that the core needs no library.
// Every member's checksum and length are verified.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/io/input.hpp"

namespace unknit::detail {

/// CRC-32, eight bytes a step: table k holds the effect of a byte followed by k zero bytes.
inline std::uint32_t crc32(std::uint32_t crc, std::string_view bytes) {
  static constexpr auto tables = [] {
    std::array<std::array<std::uint32_t, 256>, 8> result{};
    for (std::uint32_t byte = 0; byte < 256; ++byte) {
      std::uint32_t value = byte;
      for (auto& table : result) {
        for (int bit = 0; bit < 8; ++bit) value = value >> 1 ^ (value % 2 == 1 ? 0xedb88320 : 0);
        table[byte] = value;
      }
    }
    return result;
  }();
  crc = ~crc;
  for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
    const std::uint64_t word = little_endian_word(bytes.data()) ^ crc;
    crc = 0;
    for (std::size_t i = 0; i < 8; ++i) crc ^= tables[7 - i][word >> 8 * i & 0xff];
  }
  for (const char c : bytes)
    crc = crc >> 8 ^ tables[0][(crc ^ static_cast<unsigned char>(c)) & 0xff];
  return ~crc;
}

[[noreturn]] inline void refuse_gzip(const std::string& fault) {
  refuse("the gzip data is damaged (" + fault + ")");
}

/// Bits, least significant first.
class BitReader {
 public:
  explicit BitReader(Input input) : input_(std::move(input)) {}

  /// At least the next 16 bits, padded with zeros at the end of the data.
  std::uint64_t peek() {
    if (count_ < 16) refill();
    return bits_;
  }
  void drop(unsigned count) {
    if (count > count_) refuse("the gzip data ends early: the file is truncated");
    bits_ >>= count;
    count_ -= count;
  }
  unsigned take(unsigned count) {
    const auto value = static_cast<unsigned>(peek() & ((1U << count) - 1));
    drop(count);
    return value;
  }
  std::uint32_t take_word() {
    const std::uint32_t low = take(16);
    return low | take(16) << 16;
  }
  void align() { drop(count_ % 8); }
  bool at_end() {
    peek();
    return count_ == 0;
  }

 private:
  void refill() {
    if (end_ - at_ >= 8) {
      bits_ |= (little_endian_word(&buffer_[at_]) & 0xffffffffffff) << count_;
      at_ += 6;
      count_ += 48;
      return;
    }
    for (; count_ < 16; count_ += 8) {
      if (at_ == end_) {
        at_ = 0;
        end_ = input_.read(buffer_.data(), buffer_.size());
        if (end_ == 0) return;
      }
      bits_ |= std::uint64_t{static_cast<unsigned char>(buffer_[at_++])} << count_;
    }
  }

  Input input_;
  std::vector<char> buffer_ = std::vector<char>(1U << 18);
  std::size_t at_ = 0;
  std::size_t end_ = 0;
  std::uint64_t bits_ = 0;
  unsigned count_ = 0;
};

/// A canonical Huffman code. Short codes take one look-up; the rare long ones are searched for.
class HuffmanCode {
 public:
  void assign(std::span<const std::uint8_t> lengths) {
    table_.fill(0);
    long_codes_.clear();
    unsigned code = 0;
    for (unsigned length = 1; length <= 15; ++length, code *= 2) {
      for (unsigned symbol = 0; symbol < lengths.size(); ++symbol) {
        if (lengths[symbol] != length) continue;
        if (code >> length != 0) refuse_gzip("too many codes");
        unsigned bits = 0;
        for (unsigned i = 0; i < length; ++i) bits |= (code >> i & 1) << (length - 1 - i);
        ++code;
        const auto entry = static_cast<std::uint16_t>(symbol << 4 | length);
        if (length > table_bits) {
          long_codes_.emplace_back(bits, entry);
        } else {
          for (; bits < table_.size(); bits += 1U << length) table_[bits] = entry;
        }
      }
    }
  }

  unsigned decode(BitReader& reader) const {
    const std::uint64_t bits = reader.peek();
    unsigned entry = table_[bits % table_.size()];
    if (entry == 0) entry = search(bits);
    reader.drop(entry & 15);
    return entry >> 4;
  }

 private:
  unsigned search(std::uint64_t bits) const {
    for (const auto& [code, entry] : long_codes_) {
      if ((bits & ((1U << (entry & 15)) - 1)) == code) return entry;
    }
    refuse_gzip("an unknown code");
  }

  static constexpr unsigned table_bits = 11;
  std::array<std::uint16_t, 1U << table_bits> table_{};  // the symbol, then four bits of length
  std::vector<std::pair<unsigned, std::uint16_t>> long_codes_;
};

class Gunzip {
 public:
  explicit Gunzip(Input input) : reader_(std::move(input)) {}

  std::string_view next() {
    if (end_ > window) {
      std::memmove(out_.data(), &out_[end_ - window], window);
      end_ = window;
    }
    const std::size_t begin = end_;
    while (end_ < full) {
      if (!in_member_ && !begin_member()) break;
      if (!in_block_) begin_block();
      const std::size_t from = end_;
      in_block_ = stored_ ? copy_stored() : copy_coded();
      crc_ = crc32(crc_, {&out_[from], end_ - from});
      length_ += end_ - from;
      if (!in_block_ && last_block_) end_member();
    }
    return {&out_[begin], end_ - begin};
  }

 private:
  static constexpr std::size_t window = 1U << 15;
  static constexpr std::size_t full = 1U << 19;
  static constexpr std::size_t longest_copy = 258 + 16;  // a match, copied in whole words

  bool begin_member() {
    while (!reader_.at_end() && (reader_.peek() & 0xff) == 0) reader_.drop(8);  // tape padding
    if (reader_.at_end()) return false;
    if (reader_.take(16) != 0x8b1f || reader_.take(8) != 8) refuse_gzip("a bad header");
    const unsigned flags = reader_.take(8);
    const auto skip = [&](unsigned bytes) {
      for (; bytes > 0; --bytes) reader_.take(8);
    };
    skip(6);
    if ((flags & 4) != 0) skip(reader_.take(16));
    for (const unsigned has_text : {8U, 16U}) {
      while ((flags & has_text) != 0 && reader_.take(8) != 0) {
      }
    }
    if ((flags & 2) != 0) skip(2);
    crc_ = 0;
    length_ = 0;
    return in_member_ = true;
  }

  void end_member() {
    reader_.align();
    if (reader_.take_word() != crc_) refuse_gzip("the checksum is wrong");
    if (reader_.take_word() != (length_ & 0xffffffff)) refuse_gzip("the length is wrong");
    in_member_ = false;
  }

  void begin_block() {
    last_block_ = reader_.take(1) == 1;
    const unsigned type = reader_.take(2);
    stored_ = type == 0;
    if (stored_) {
      reader_.align();
      stored_left_ = reader_.take(16);
      if ((reader_.take(16) ^ stored_left_) != 0xffff) refuse_gzip("a bad block length");
    } else if (type == 1) {
      std::vector<std::uint8_t> lengths(288, 8);
      std::fill(lengths.begin() + 144, lengths.begin() + 256, 9);
      std::fill(lengths.begin() + 256, lengths.begin() + 280, 7);
      literals_.assign(lengths);
      distances_.assign(std::vector<std::uint8_t>(32, 5));
    } else if (type == 2) {
      read_codes();
    } else {
      refuse_gzip("an unknown block type");
    }
  }

  void read_codes() {
    constexpr std::array<std::uint8_t, 19> order{16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                 11, 4,  12, 3, 13, 2, 14, 1, 15};
    const std::size_t num_literals = reader_.take(5) + 257;
    const std::size_t total = num_literals + reader_.take(5) + 1;
    std::vector<std::uint8_t> lengths(order.size());
    for (const auto symbol : std::span(order).first(reader_.take(4) + 4)) {
      lengths[symbol] = static_cast<std::uint8_t>(reader_.take(3));
    }
    literals_.assign(lengths);
    lengths.clear();
    while (lengths.size() < total) {
      const unsigned symbol = literals_.decode(reader_);
      if (symbol < 16) {
        lengths.push_back(static_cast<std::uint8_t>(symbol));
      } else if (symbol == 16) {
        if (lengths.empty()) refuse_gzip("a repeat of nothing");
        lengths.resize(lengths.size() + 3 + reader_.take(2), std::uint8_t{lengths.back()});
      } else {
        lengths.resize(lengths.size() +
                       (symbol == 17 ? 3 + reader_.take(3) : 11 + reader_.take(7)));
      }
    }
    if (lengths.size() > total) refuse_gzip("too many code lengths");
    literals_.assign(std::span(lengths).first(num_literals));
    distances_.assign(std::span(lengths).subspan(num_literals));
  }

  /// This and `copy_coded` return whether the block goes on.
  bool copy_stored() {
    for (; stored_left_ > 0 && end_ < full; --stored_left_) {
      out_[end_++] = static_cast<char>(reader_.take(8));
    }
    return stored_left_ > 0;
  }

  /// Length and distance symbols count up one by one, then in groups of 2^group_bits whose step
  /// doubles each time.
  std::size_t widen(unsigned symbol, unsigned group_bits) {
    const unsigned extra = std::max(symbol >> group_bits, 1U) - 1;
    return ((symbol - (extra << group_bits)) << extra) + reader_.take(extra);
  }

  bool copy_coded() {
    char* const first = &out_[end_];
    char* const limit = &out_[full];
    char* out = first;
    unsigned symbol = 0;
    while (out < limit && (symbol = literals_.decode(reader_)) != 256) {
      if (symbol < 256) {
        *out++ = static_cast<char>(symbol);
        continue;
      }
      if (symbol > 285) refuse_gzip("a bad length");
      const std::size_t length = symbol == 285 ? 258 : 3 + widen(symbol - 257, 2);
      const unsigned far = distances_.decode(reader_);
      if (far > 29) refuse_gzip("a bad distance");
      const std::size_t distance = 1 + widen(far, 1);
      if (distance > length_ + static_cast<std::size_t>(out - first)) refuse_gzip("a bad distance");
      const char* from = out - distance;
      if (distance >= 16) {
        for (std::size_t i = 0; i < length; i += 16) std::memcpy(out + i, from + i, 16);
      } else {
        for (std::size_t i = 0; i < length; ++i) out[i] = from[i];
      }
      out += length;
    }
    end_ += static_cast<std::size_t>(out - first);
    return symbol != 256;
  }

  BitReader reader_;
  HuffmanCode literals_;
  HuffmanCode distances_;
  std::vector<char> out_ = std::vector<char>(full + longest_copy);
  std::size_t end_ = 0;
  std::uint64_t length_ = 0;  // of this member's output so far
  std::uint32_t crc_ = 0;
  unsigned stored_left_ = 0;
  bool in_member_ = false;
  bool in_block_ = false;
  bool last_block_ = false;
  bool stored_ = false;
};

}  // namespace unknit::detail
