// Large arrays. Graph algorithms wait on memory, so these sit on huge pages and are prefetched.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <string>
#include <utility>
#include <vector>

#include "unknit/support/system.hpp"

namespace unknit::detail {

class OutOfMemory : public std::bad_alloc {
 public:
  explicit OutOfMemory(std::string text) : text_(std::make_shared<std::string>(std::move(text))) {}
  const char* what() const noexcept override { return text_->c_str(); }

 private:
  std::shared_ptr<std::string> text_;  // shared, so that copying the exception cannot throw
};

/// Less than this is taken without asking.
inline constexpr std::uint64_t worth_asking = 64U << 20;

/// Linux grants memory that it does not have and kills the process later, so ask first. `in_use`
/// must fit as well, although the system may count it as available, as it does a mapped file.
inline void require_memory(std::uint64_t bytes, const std::string& purpose,
                           std::uint64_t in_use = 0) {
  if (bytes + in_use < worth_asking) return;
  auto [total, available] = memory();
  if (bytes + in_use > total) {
    bytes += in_use;
    available = in_use == 0 ? available : total;
  }
  if (bytes <= available) return;
  const auto megabytes = [](std::uint64_t b) { return std::to_string(b / 1'000'000) + " MB"; };
  throw OutOfMemory(purpose + " needs " + megabytes(bytes) + " of memory, and " +
                    megabytes(available) + " is available");
}

template <class T>
struct BufferAllocator {
  using value_type = T;
  static constexpr std::size_t huge_page = 2U << 20;

  BufferAllocator() = default;
  template <class U>
  BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    const std::size_t bytes = count * sizeof(T);
    require_memory(bytes, "the next step");
    void* start = ::operator new(bytes, alignment(count));
    if (bytes >= huge_page) request_huge_pages(start, bytes);
    return static_cast<T*>(start);
  }
  void deallocate(T* start, std::size_t count) { ::operator delete(start, alignment(count)); }

  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }

  bool operator==(const BufferAllocator&) const = default;

 private:
  static std::align_val_t alignment(std::size_t count) {
    constexpr std::size_t cache_line = 64;
    return std::align_val_t{count * sizeof(T) >= huge_page ? huge_page : cache_line};
  }
};

/// A vector whose new elements are uninitialised unless a value is given.
template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

/// How many steps ahead a simple loop prefetches: enough to cover one trip to memory.
inline constexpr std::size_t lookahead = 64;

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  // To the second-level cache, which can have many more lines on their way than the first.
  __builtin_prefetch(address, 0, 2);
  // Without a visible effect, GCC deletes calls to functions that do nothing but prefetch.
  __asm__ volatile("");
#endif
}

/// Returns the value before. If it `is_shared`, other threads may be doing the same.
inline std::uint64_t subtract(std::uint64_t& place, std::uint64_t amount, bool is_shared) {
  if (!is_shared) return std::exchange(place, place - amount);
#ifdef __GNUC__
  return __atomic_fetch_sub(&place, amount, __ATOMIC_RELAXED);  // libc++ got `atomic_ref` late
#else
  return std::atomic_ref(place).fetch_sub(amount, std::memory_order_relaxed);
#endif
}

}  // namespace unknit::detail
