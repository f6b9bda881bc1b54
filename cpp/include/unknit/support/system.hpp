// What the operating system offers this process: cores, memory and huge pages.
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
#include <sys/resource.h>
#elif defined(__APPLE__)
#include <sys/sysctl.h>
#elif defined(_WIN32)
#include "unknit/support/windows.hpp"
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
inline std::optional<std::uint64_t> status_number(const std::string& path,
                                                  std::string_view key = {}) {
  std::ifstream file(path);
  std::string word;
  while (!key.empty() && file >> word && word != key) {
  }
  std::uint64_t number = 0;
  return file >> number ? std::optional(number) : std::nullopt;
}

struct Memory {
  std::uint64_t total = std::numeric_limits<std::uint64_t>::max();
  std::uint64_t available = total;  // what can still be touched before the kernel kills the process
};

inline Memory memory() {
  Memory bytes;
#ifdef __linux__
  const auto with_swap = [](std::string_view key, std::string_view swap, std::uint64_t unknown) {
    const auto kib = status_number("/proc/meminfo", key);
    return kib ? 1024 * (*kib + status_number("/proc/meminfo", swap).value_or(0)) : unknown;
  };
  bytes = {with_swap("MemTotal:", "SwapTotal:", bytes.total),
           with_swap("MemAvailable:", "SwapFree:", bytes.available)};
  // A container, or a batch system such as Slurm, limits this control group or one above it.
  std::ifstream groups("/proc/self/cgroup");
  std::string line;
  while (std::getline(groups, line) && !line.starts_with("0::/")) {
  }
  std::string group = line.starts_with("0::/") ? line.substr(3) : "";
  while (true) {
    const std::string folder = "/sys/fs/cgroup" + group;
    if (const auto limit = status_number(folder + "/memory.max")) {
      const auto used = status_number(folder + "/memory.stat", "anon").value_or(0);
      bytes = {std::min(bytes.total, *limit),
               std::min(bytes.available, *limit - std::min(*limit, used))};
    }
    if (group.empty()) break;
    group.resize(group.rfind('/'));
  }
  if (rlimit cap{};
      getrlimit(RLIMIT_AS, &cap) == 0 && cap.rlim_cur != RLIM_INFINITY) {  // ulimit -v
    const std::uint64_t limit = cap.rlim_cur;
    const auto used = 1024 * status_number("/proc/self/status", "VmSize:").value_or(0);
    bytes = {std::min(bytes.total, limit),
             std::min(bytes.available, limit - std::min(limit, used))};
  }
#elif defined(__APPLE__)
  // macOS compresses and swaps on demand, so what is free says little.
  std::size_t size = sizeof bytes.total;
  if (sysctlbyname("hw.memsize", &bytes.total, &size, nullptr, 0) == 0)
    bytes.available = bytes.total;
#elif defined(_WIN32)
  if (windows::MemoryStatus status;
      windows::GlobalMemoryStatusEx(reinterpret_cast<_MEMORYSTATUSEX*>(&status)) != 0) {
    bytes = {std::max(status.physical, status.committable),
             std::max(status.free_physical, status.free_committable)};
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
