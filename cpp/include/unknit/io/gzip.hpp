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

[[noreturn]] inline void refuse_gzip(const char* fault) {
  refuse("the gzip data is damaged (" + std::string(fault) + ")");
}

/// The compressed bytes, a buffer at a time.
struct PackedBytes {
  Input input;
  std::vector<char> buffer = std::vector<char>(1U << 18);
};

/// Bits, least significant first. It is a small value, so that a loop can keep a copy in registers.
class BitReader {
 public:
  explicit BitReader(PackedBytes& bytes) : bytes_(&bytes) {}

  /// Has the next 56 bits at hand, padded with zeros at the end of the data.
  void refill() {
    if (end_ - at_ < 8) {
      *this = refilled_by_bytes(*this);
      return;
    }
    bits_ |= little_endian_word(at_) << count_;
    at_ += (63 - count_) / 8;
    count_ |= 56;
  }
  std::uint64_t at_hand() const { return bits_; }
  void drop(unsigned count) {
    if (count > count_) refuse_truncated();
    bits_ >>= count;
    count_ -= count;
  }
  unsigned take(unsigned count) {
    refill();
    const auto value = static_cast<unsigned>(bits_ & ((1U << count) - 1));
    drop(count);
    return value;
  }
  std::uint32_t take_word() {
    const std::uint32_t low = take(16);
    return low | take(16) << 16;
  }
  void align() { drop(count_ % 8); }
  bool at_end() {
    refill();
    return count_ == 0;
  }

 private:
  [[noreturn]] static void refuse_truncated() {
    refuse("the gzip data ends early: the file is truncated");
  }

  static BitReader refilled_by_bytes(BitReader reader) {
    auto& [input, buffer] = *reader.bytes_;
    for (; reader.count_ < 56; reader.count_ += 8) {
      if (reader.at_ == reader.end_) {
        reader.at_ = buffer.data();
        reader.end_ = reader.at_ + input.read(buffer.data(), buffer.size());
        if (reader.at_ == reader.end_) break;
      }
      reader.bits_ |= std::uint64_t{static_cast<unsigned char>(*reader.at_++)} << reader.count_;
    }
    return reader;
  }

  PackedBytes* bytes_;
  const char* at_ = nullptr;
  const char* end_ = nullptr;
  std::uint64_t bits_ = 0;  // past `count_`, it holds zeros or the bits that come next
  unsigned count_ = 0;
};

/// A symbol stands for `least` plus a number that follows it in `extra_bits`.
struct Meaning {
  unsigned least;
  unsigned extra_bits = 0;
};

/// A canonical Huffman code. Short codes take one look-up; the rare long ones are searched for.
class HuffmanCode {
 public:
  void assign(std::span<const std::uint8_t> lengths, Meaning (*meaning)(unsigned symbol)) {
    table_.fill({});
    long_codes_.clear();
    unsigned code = 0;
    for (unsigned length = 1; length <= 15; ++length, code *= 2) {
      for (unsigned symbol = 0; symbol < lengths.size(); ++symbol) {
        if (lengths[symbol] != length) continue;
        if (code >> length != 0) refuse_gzip("too many codes");
        unsigned bits = 0;
        for (unsigned i = 0; i < length; ++i) bits |= (code >> i & 1) << (length - 1 - i);
        ++code;
        const auto [least, extra_bits] = meaning(symbol);
        const Entry entry{static_cast<std::uint8_t>(length + extra_bits),
                          static_cast<std::uint8_t>(length), static_cast<std::uint16_t>(least)};
        if (length > table_bits) {
          long_codes_.emplace_back(bits, entry);
        } else {
          for (; bits < table_.size(); bits += 1U << length) table_[bits] = entry;
        }
      }
    }
  }

  /// What the next symbol stands for. Its bits, 28 at most, must be at hand.
  unsigned decode(BitReader& reader) const {
    const std::uint64_t bits = reader.at_hand();
    const Entry* entry = &table_[bits % table_.size()];
    if (entry->all_bits == 0) entry = &search(bits);
    reader.drop(entry->all_bits);
    return entry->least +
           ((static_cast<unsigned>(bits) & ((1U << entry->all_bits) - 1)) >> entry->code_bits);
  }

 private:
  struct Entry {
    std::uint8_t all_bits;
    std::uint8_t code_bits;
    std::uint16_t least;
  };

  const Entry& search(std::uint64_t bits) const {
    for (const auto& [code, entry] : long_codes_) {
      if ((bits & ((1U << entry.code_bits) - 1)) == code) return entry;
    }
    refuse_gzip("an unknown code");
  }

  static constexpr unsigned table_bits = 11;
  std::array<Entry, 1U << table_bits> table_{};
  std::vector<std::pair<unsigned, Entry>> long_codes_;
};

class Gunzip {
 public:
  explicit Gunzip(Input input) : packed_{std::move(input)} {}
  Gunzip(const Gunzip&) = delete;
  Gunzip& operator=(const Gunzip&) = delete;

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
  static constexpr unsigned block_end = 256;
  static constexpr std::size_t window = 1U << 15;
  static constexpr std::size_t full = 1U << 19;
  static constexpr std::size_t longest_copy = 258 + 16;  // a match, copied in whole words

  bool begin_member() {
    while (!reader_.at_end() && (reader_.at_hand() & 0xff) == 0) reader_.drop(8);  // tape padding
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
      literals_.assign(lengths, byte_or_length);
      distances_.assign(std::vector<std::uint8_t>(32, 5), distance_of);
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
    literals_.assign(lengths, byte_or_length);
    lengths.clear();
    while (lengths.size() < total) {
      reader_.refill();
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
    literals_.assign(std::span(lengths).first(num_literals), byte_or_length);
    distances_.assign(std::span(lengths).subspan(num_literals), distance_of);
  }

  /// This and `copy_coded` return whether the block goes on.
  bool copy_stored() {
    for (; stored_left_ > 0 && end_ < full; --stored_left_) {
      out_[end_++] = static_cast<char>(reader_.take(8));
    }
    return stored_left_ > 0;
  }

  /// Length and distance symbols count up from `least` one by one, then in groups of 2^group_bits
  /// whose step doubles each time.
  static Meaning widened(unsigned symbol, unsigned group_bits, unsigned least) {
    const unsigned extra = std::max(symbol >> group_bits, 1U) - 1;
    return {least + ((symbol - (extra << group_bits)) << extra), extra};
  }

  /// A byte, or `block_end` plus the length of a match. No match has length 1.
  static Meaning byte_or_length(unsigned symbol) {
    if (symbol <= block_end) return {symbol};
    if (symbol >= 285) return {block_end + (symbol == 285 ? 258 : 1)};
    return widened(symbol - 257, 2, block_end + 3);
  }

  /// No match has distance 0.
  static Meaning distance_of(unsigned symbol) {
    return symbol < 30 ? widened(symbol, 1, 1) : Meaning{0};
  }

  bool copy_coded() {
    char* const first = &out_[end_];
    char* const limit = &out_[full];
    const char* const oldest = first - std::min<std::uint64_t>(length_, end_);
    char* out = first;
    BitReader reader = reader_;
    unsigned value = 0;
    while (out < limit) {
      reader.refill();
      value = literals_.decode(reader);
      if (value < block_end) {
        *out++ = static_cast<char>(value);
        continue;
      }
      const std::size_t length = value - block_end;
      if (length < 3) break;
      const std::size_t distance = distances_.decode(reader);
      if (distance - 1 >= static_cast<std::size_t>(out - oldest)) refuse_gzip("a bad distance");
      const char* const from = out - distance;
      if (distance >= 8) {
        std::memcpy(out, from, 8);
        std::memcpy(out + 8, from + 8, 8);
        for (std::size_t i = 16; i < length; i += 8) std::memcpy(out + i, from + i, 8);
      } else {
        for (std::size_t i = 0; i < length; ++i) out[i] = from[i];
      }
      out += length;
    }
    if (value == block_end + 1) refuse_gzip("a bad length");
    reader_ = reader;
    end_ += static_cast<std::size_t>(out - first);
    return value != block_end;
  }

  PackedBytes packed_;
  BitReader reader_{packed_};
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
