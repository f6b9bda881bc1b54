// A file's bytes, mapped into memory. Where there is no `mmap`, they are read.
#pragma once

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <memory>
#include <string_view>
#include <system_error>

#include "unknit/support/memory.hpp"

#if __has_include(<sys/mman.h>)
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace unknit::detail {

struct Mapping {
  std::string_view bytes;  // aligned for any integer
  std::shared_ptr<const void> owner;
};

/// Throws `std::system_error`.
inline Mapping map_file(const std::filesystem::path& path) {
  const auto size = static_cast<std::size_t>(std::filesystem::file_size(path));
  if (size == 0) return {};
#if __has_include(<sys/mman.h>)
  const int file = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) throw std::system_error(errno, std::generic_category());
  void* const start = ::mmap(nullptr, size, PROT_READ, MAP_SHARED, file, 0);
  const int cause = errno;
  ::close(file);
  if (start == MAP_FAILED) throw std::system_error(cause, std::generic_category());
  return {{static_cast<const char*>(start), size},
          std::shared_ptr<void>(start, [size](void* mapped) { ::munmap(mapped, size); })};
#else
  const auto copy = std::make_shared<Buffer<char>>(size);
  if (!std::ifstream(path, std::ios::binary).read(copy->data(), std::ssize(*copy)))
    throw std::system_error(std::make_error_code(std::errc::io_error));
  return {{copy->data(), size}, copy};
#endif
}

}  // namespace unknit::detail
