// A file's bytes, mapped into memory.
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

#ifdef _WIN32
#include "unknit/support/windows.hpp"
#else
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace unknit::detail {

struct Mapping {
  std::string_view bytes;  // aligned for any integer
  std::shared_ptr<const void> owner;
};

#ifdef _WIN32

/// Windows cannot replace a file while it is mapped, so one that is quickly read is read.
inline constexpr std::size_t least_mapped_bytes = std::size_t{256} << 20;

inline Mapping map_bytes(const std::filesystem::path& path, std::size_t size) {
  const auto owned = [](void* handle, auto release) {
    if (handle == nullptr || reinterpret_cast<std::intptr_t>(handle) == -1)
      throw std::system_error(static_cast<int>(windows::GetLastError()), std::system_category());
    return std::shared_ptr<void>(handle, release);
  };
  const auto file =
      owned(windows::CreateFileW(path.c_str(), windows::generic_read, windows::share_all, {},
                                 windows::open_existing, 0, {}),
            windows::CloseHandle);
  const auto section =
      owned(windows::CreateFileMappingW(file.get(), {}, windows::page_read_only, 0, 0, {}),
            windows::CloseHandle);
  const auto view = owned(windows::MapViewOfFile(section.get(), windows::map_read, 0, 0, size),
                          windows::UnmapViewOfFile);
  return {{static_cast<const char*>(view.get()), size}, view};
}

#else

inline constexpr std::size_t least_mapped_bytes = 1;

inline Mapping map_bytes(const std::filesystem::path& path, std::size_t size) {
  const int file = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) throw std::system_error(errno, std::generic_category());
  void* const start = ::mmap(nullptr, size, PROT_READ, MAP_SHARED, file, 0);
  const int cause = errno;
  ::close(file);
  if (start == MAP_FAILED) throw std::system_error(cause, std::generic_category());
  return {{static_cast<const char*>(start), size},
          std::shared_ptr<void>(start, [size](void* mapped) { ::munmap(mapped, size); })};
}

#endif

/// Throws `std::system_error`.
inline Mapping map_file(const std::filesystem::path& path) {
  const auto size = static_cast<std::size_t>(std::filesystem::file_size(path));
  if (size >= least_mapped_bytes) return map_bytes(path, size);
  const auto copy = std::make_shared<Buffer<char>>(size);
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::system_error(errno, std::generic_category());
  if (!file.read(copy->data(), std::ssize(*copy)))
    throw std::system_error(std::make_error_code(std::errc::io_error));
  return {{copy->data(), size}, copy};
}

}  // namespace unknit::detail
