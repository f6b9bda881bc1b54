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
  if (input.peek(2) == "\x1f\x8b")
    refuse("this is a gzip file; unpack it, or define UNKNIT_WITH_ZLIB and link with zlib");
  // A byte-order mark, or a first character of ASCII.
  if (const std::string_view unit = input.peek(2); unit.size() == 2 && unit[0] != unit[1]) {
    if (unit == "\xfe\xff" || unit[0] == 0) return from_utf16(std::move(input), 0);
    if (unit == "\xff\xfe" || unit[1] == 0) return from_utf16(std::move(input), 1);
  }
  return input;
}

/// The file's content, with its progress reported.
inline Source file_source(const std::filesystem::path& path, Run& run) {
  std::error_code unknown;
  if (std::filesystem::is_directory(path, unknown)) refuse("this is a folder, not a file");
  const std::uint64_t size = is_regular_file(path, unknown) ? file_size(path, unknown) : 0;
#ifdef UNKNIT_WITH_ZLIB
#ifdef _WIN32
  const std::shared_ptr<gzFile_s> file(gzopen_w(path.c_str(), "rb"), gzclose);
#else
  const std::shared_ptr<gzFile_s> file(gzopen(path.c_str(), "rb"), gzclose);
#endif
  if (!file) refuse(std::generic_category().message(errno));
  return [file, &run, size, done = std::uint64_t{0}](char* out, std::size_t wanted) mutable {
    const int got = gzread(file.get(), out, static_cast<unsigned>(std::min(wanted, piece_bytes)));
    int status = Z_OK;
    gzerror(file.get(), &status);
    if (status != Z_OK) refuse("the file is damaged or truncated");
    done += static_cast<std::uint64_t>(got);
    if (size > 0 && done > std::max(harmless_size, most_swelling * size))
      refuse(std::string(swelling_fault));
    run.advance(static_cast<std::uint64_t>(gzoffset(file.get())), size);
    return static_cast<std::size_t>(got);
  };
#else
  const auto file = std::make_shared<std::ifstream>(path, std::ios::binary);
  if (!*file) refuse(std::generic_category().message(errno));
  return [file, &run, size, done = std::uint64_t{0}](char* out, std::size_t wanted) mutable {
    if (file->read(out, static_cast<std::streamsize>(wanted)).bad())
      refuse("the file could not be read to its end");
    run.advance(done += static_cast<std::uint64_t>(file->gcount()), size);
    return static_cast<std::size_t>(file->gcount());
  };
#endif
}

}  // namespace unknit::detail
