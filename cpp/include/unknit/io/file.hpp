// Turns a file into text for C++ programs. Python unpacks and decodes with its own libraries.
//
// zlib unpacks gzip, where CMake has found it, and the standard library converts UTF-16. Other
// bytes pass unchanged, so labels keep any 8-bit encoding.
#pragma once

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <memory>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "unknit/io/text.hpp"

#ifdef UNKNIT_WITH_ZLIB
#include <zlib.h>
#endif

namespace unknit::detail {

inline constexpr std::size_t piece_bytes = 1U << 18;

#ifdef UNKNIT_WITH_ZLIB
class Gunzip {
 public:
  explicit Gunzip(Input input) : input_(std::move(input)) {
    constexpr int gzip_window = 31;
    if (inflateInit2(&stream_, gzip_window) != Z_OK) throw std::bad_alloc();
  }
  Gunzip(const Gunzip&) = delete;
  Gunzip& operator=(const Gunzip&) = delete;
  ~Gunzip() { inflateEnd(&stream_); }

  /// A file may hold several members, with zeros after each.
  std::size_t read(char* out, std::size_t size) {
    const auto room = static_cast<uInt>(std::min(size, piece_bytes));
    stream_.next_out = reinterpret_cast<Bytef*>(out);
    for (stream_.avail_out = room; stream_.avail_out == room;) {
      if (stream_.avail_in == 0) {
        stream_.next_in = reinterpret_cast<Bytef*>(packed_.data());
        taken_ += stream_.avail_in = static_cast<uInt>(input_.read(packed_.data(), piece_bytes));
      }
      if (stream_.total_in == 0 && stream_.avail_in == 0) return 0;
      if (stream_.total_in == 0 && *stream_.next_in == 0) {
        ++stream_.next_in;
        --stream_.avail_in;
      } else if (const int status = inflate(&stream_, Z_NO_FLUSH); status == Z_STREAM_END) {
        inflateReset(&stream_);
      } else if (status != Z_OK) {
        refuse("the compressed data is damaged or truncated");
      }
    }
    given_ += room - stream_.avail_out;
    if (given_ > std::max(harmless_size, most_swelling * taken_))
      refuse(std::string(swelling_fault));
    return room - stream_.avail_out;
  }

 private:
  Input input_;
  z_stream stream_{};
  std::string packed_ = std::string(piece_bytes, '\0');
  std::uint64_t taken_ = 0;
  std::uint64_t given_ = 0;
};

inline Input unzipped(Input input) {
  return Input([gunzip = std::make_shared<Gunzip>(std::move(input))](char* out, std::size_t size) {
    return gunzip->read(out, size);
  });
}
#else
inline Input unzipped(const Input& /*input*/) {
  refuse("this is a gzip file; unpack it, or define UNKNIT_WITH_ZLIB and link with zlib");
}
#endif

/// `high` is the place of the high byte in each unit.
inline Input from_utf16(Input input, std::size_t high) {
  return Input(in_pieces([input = std::move(input), high]() mutable {
    const std::string_view bytes = input.peek(piece_bytes);
    const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(bytes[i]); };
    std::u16string units;
    for (std::size_t i = 0; i + 1 < bytes.size(); i += 2)
      units += static_cast<char16_t>(byte(i + high) << 8 | byte(i + 1 - high));
    if (bytes.size() == 1) refuse("the UTF-16 text is truncated");
    if (units.size() > 1 && units.back() >> 10 == 0x36) units.pop_back();  // half of a pair
    input.skip(2 * units.size());
    try {
      return file_name(units);
    } catch (const std::runtime_error&) {
      refuse("the UTF-16 text has half a character");
    }
  }));
}

inline Input open_text(Input input) {
  if (input.peek(2) == "\x1f\x8b") input = unzipped(std::move(input));
  // A byte-order mark, or a first character of ASCII.
  if (const std::string_view unit = input.peek(2); unit.size() == 2 && unit[0] != unit[1]) {
    if (unit == "\xfe\xff" || unit[0] == 0) return from_utf16(std::move(input), 0);
    if (unit == "\xff\xfe" || unit[1] == 0) return from_utf16(std::move(input), 1);
  }
  return input;
}

/// The file's bytes, with their progress reported.
inline Source file_source(const std::filesystem::path& path, Run& run) {
  std::error_code unknown;
  if (std::filesystem::is_directory(path, unknown)) refuse("this is a folder, not a file");
  const auto file = std::make_shared<std::ifstream>(path, std::ios::binary);
  if (!*file) refuse(std::generic_category().message(errno));
  const std::uint64_t size = std::filesystem::file_size(path, unknown);
  return [file, &run, size, done = std::uint64_t{0}](char* out, std::size_t wanted) mutable {
    file->read(out, static_cast<std::streamsize>(wanted));
    if (file->bad()) refuse("the file could not be read to its end");
    const auto got = static_cast<std::size_t>(file->gcount());
    run.advance(done += got, size == static_cast<std::uint64_t>(-1) ? 0 : size);
    return got;
  };
}

}  // namespace unknit::detail
