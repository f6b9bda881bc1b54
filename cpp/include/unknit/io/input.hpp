// A stream of bytes that can be peeked at, and the error that every reader throws.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace unknit {

/// A file that cannot be read as a graph. `what()` gives the file, the line and the cause.
class ReadError : public std::runtime_error {
 public:
  ReadError(const std::string& file, std::uint64_t line, const std::string& cause)
      : std::runtime_error(file.empty()
                               ? cause
                               : file + (line == 0 ? "" : ", line " + std::to_string(line)) + ": " +
                                     cause),
        line_(line) {}

  /// From 1, or 0 if the fault is not on one line.
  std::uint64_t line() const { return line_; }

 private:
  std::uint64_t line_;
};

namespace detail {

/// The layers of a reader do not know the file's name; the outermost adds it.
[[noreturn]] inline void refuse(const std::string& cause, std::uint64_t line = 0) {
  throw ReadError("", line, cause);
}

/// In UTF-8, by the standard library, since on Windows `path.string()` throws for a letter outside
/// the code page.
inline std::string file_name(const std::filesystem::path& path) {
  const std::u8string name = path.u8string();
  return {name.begin(), name.end()};
}

/// Writes up to `size` bytes and returns how many, or 0 at the end.
using Source = std::function<std::size_t(char* out, std::size_t size)>;

/// Takes the next piece of a file being written.
using Sink = std::function<void(std::string_view)>;

inline constexpr std::string_view binary_magic = "\x89UNKNIT\n";

/// Compilers turn this into one load where the machine is little-endian.
inline std::uint64_t little_endian_word(const char* bytes) {
  const auto at = [&](int i) {
    return std::uint64_t{static_cast<unsigned char>(bytes[i])} << 8 * i;
  };
  return at(0) | at(1) | at(2) | at(3) | at(4) | at(5) | at(6) | at(7);
}

class Input {
 public:
  explicit Input(Source source) : source_(std::move(source)) {}

  /// The next `size` bytes, or all that are left, without consuming them.
  std::string_view peek(std::size_t size) {
    if (const std::size_t held = ahead_.size(); held < size) {
      ahead_.resize(size);
      ahead_.resize(held + fill(ahead_.data() + held, size - held));
    }
    return std::string_view(ahead_).substr(0, size);
  }

  void skip(std::size_t size) { ahead_.erase(0, peek(size).size()); }

  /// Returns less than `size` only at the end.
  std::size_t read(char* out, std::size_t size) {
    const std::size_t held = ahead_.copy(out, size);
    ahead_.erase(0, held);
    return held + fill(out + held, size - held);
  }

 private:
  std::size_t fill(char* out, std::size_t size) {
    std::size_t done = 0;
    while (done < size && !ended_) {
      const std::size_t got = source_(out + done, size - done);
      ended_ = got == 0;
      done += got;
    }
    return done;
  }

  Source source_;
  std::string ahead_;
  bool ended_ = false;
};

/// Reads from `next()`, which gives a string at a time, and an empty one at the end.
template <class Next>
Source in_pieces(Next next) {
  return [next = std::move(next), piece = decltype(next())(), at = std::size_t{0}](
             char* out, std::size_t size) mutable {
    if (at == piece.size()) {
      piece = next();
      at = 0;
    }
    const std::size_t count = piece.copy(out, size, at);
    at += count;
    return count;
  };
}

}  // namespace detail
}  // namespace unknit
