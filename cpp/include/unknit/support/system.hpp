// What the operating system offers this process: cores, memory and huge pages.
// Only Linux is asked; elsewhere the portable answers apply.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <fstream>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <thread>

#ifdef __linux__
#include <sched.h>
#include <sys/mman.h>
#endif

namespace unknit::detail {

inline unsigned usable_cores() {
#ifdef __linux__
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) {
    return static_cast<unsigned>(CPU_COUNT(&cores));
  }
#endif
  return std::max(1U, std::thread::hardware_concurrency());
}

/// The number after `key` in a kernel status file, or its first word if `key` is empty.
inline std::optional<std::uint64_t> status_number(const char* path, std::string_view key = {}) {
  std::ifstream file(path);
  std::string word;
  while (!key.empty() && file >> word && word != key) {
  }
  std::uint64_t number = 0;
  return file >> number ? std::optional(number) : std::nullopt;
}

/// Bytes that can still be touched before the kernel kills the process.
inline std::uint64_t available_memory() {
  std::uint64_t bytes = std::numeric_limits<std::uint64_t>::max();
#ifdef __linux__
  if (const auto kib = status_number("/proc/meminfo", "MemAvailable:")) {
    bytes = 1024 * (*kib + status_number("/proc/meminfo", "SwapFree:").value_or(0));
  }
  if (const auto limit = status_number("/sys/fs/cgroup/memory.max")) {
    const auto used = status_number("/sys/fs/cgroup/memory.stat", "anon").value_or(0);
    bytes = std::min(bytes, *limit - std::min(*limit, used));
  }
#endif
  return bytes;
}

inline void request_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  madvise(start, bytes, MADV_HUGEPAGE);
#endif
}

}  // namespace unknit::detail
