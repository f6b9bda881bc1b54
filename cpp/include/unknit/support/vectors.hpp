// Short vectors of floats, so that a kernel is written once for any number of lanes. The build
// assumes only what every processor of its kind has, and wider code is chosen at run time.
// `Floats` ends at AVX2, as Min-Sum's 20 times would not fill 16 lanes.
//
// Every operation is exact or works lane by lane, so the number of lanes never changes a result.
#pragma once

#include <atomic>
#include <cstddef>
#include <type_traits>
#include <utility>

#ifdef __has_builtin
#if __has_builtin(__builtin_shufflevector)
#define UNKNIT_DETAIL_VECTORS
// MinGW does not align its stack for wider vectors, and Clang's `flatten` goes only one call deep.
#if defined(__x86_64__) && !defined(_WIN32) && !defined(__clang__)
#define UNKNIT_DETAIL_AVX2
#endif
#endif
#endif

namespace unknit::detail {

template <std::size_t lanes>
struct NativeFloats {
  using Type = float;
};

#ifdef UNKNIT_DETAIL_VECTORS
template <>
struct NativeFloats<4> {
  using Type = float __attribute__((vector_size(16)));
};
template <>
struct NativeFloats<8> {
  using Type = float __attribute__((vector_size(32)));
};
#endif

template <std::size_t lanes>
struct alignas(lanes * sizeof(float)) Floats {
  typename NativeFloats<lanes>::Type values;

  static Floats all(float value) {
    if constexpr (lanes == 1) {
      return {value};
    } else {
      return Floats{{value}}.spread_first();
    }
  }

  /// Lane i holds `value(i)`.
  template <class Value>
  static Floats from(Value value) {
    Floats result{};
    if constexpr (lanes == 1) {
      result.values = value(0);
    } else {
      for (std::size_t i = 0; i < lanes; ++i) result.values[i] = value(i);
    }
    return result;
  }

  float first() const {
    if constexpr (lanes == 1) {
      return values;
    } else {
      return values[0];
    }
  }

  friend Floats operator+(const Floats& a, const Floats& b) { return {a.values + b.values}; }
  friend Floats operator-(const Floats& a, const Floats& b) { return {a.values - b.values}; }
  friend Floats operator*(const Floats& a, const Floats& b) { return {a.values * b.values}; }
  friend Floats lower(const Floats& a, const Floats& b) {
    return {a.values < b.values ? a.values : b.values};
  }
  friend Floats higher(const Floats& a, const Floats& b) {
    return {a.values > b.values ? a.values : b.values};
  }
  friend Floats if_equal(const Floats& a, const Floats& b, const Floats& yes, const Floats& no) {
    return {a.values == b.values ? yes.values : no.values};
  }

  /// In each lane, the least of the lanes before it and of `outside`, whose lanes are equal.
  Floats least_before(const Floats& outside) const {
    return picked([](std::size_t i) { return i == 0 ? lanes : i - 1; }, outside)
        .template running_least<false>();
  }

  /// The same for the lanes after it.
  Floats least_after(const Floats& outside) const {
    return picked([](std::size_t i) { return i + 1; }, outside).template running_least<true>();
  }

  /// The least lane, in every lane.
  Floats least() const { return running_least<true>().spread_first(); }

  Floats spread_first() const {
    return picked([](std::size_t /*lane*/) { return 0; }, *this);
  }

 private:
  /// Lane i is lane `Source()(i)` of this vector followed by `more`.
  template <class Source>
  Floats picked(Source source, const Floats& more) const {
    return picked(source, more, std::make_index_sequence<lanes>());
  }

  template <class Source, std::size_t... lane>
  Floats picked(Source source, const Floats& more, std::index_sequence<lane...> /*lanes*/) const {
#ifdef UNKNIT_DETAIL_VECTORS
    if constexpr (lanes > 1)
      return {__builtin_shufflevector(values, more.values, Source()(lane)...)};
#endif
    return source(0) == 0 ? *this : more;
  }

  /// Each step hands the least of half a block on to its other half (Sklansky, 1960).
  template <bool backwards>
  Floats running_least() const {
    static_assert(lanes <= 8);
    const Floats in_pairs = half_step<backwards, 1>();
    const Floats in_fours = in_pairs.template half_step<backwards, 2>();
    return in_fours.template half_step<backwards, 4>();
  }

  template <bool backwards, std::size_t half>
  Floats half_step() const {
    if constexpr (half >= lanes) {
      return *this;
    } else {
      const auto source = [](std::size_t i) {
        if (((i & half) == 0) != backwards) return i;
        return backwards ? (i | (half - 1)) + 1 : (i & ~(half - 1)) - 1;
      };
      return lower(*this, picked(source, *this));
    }
  }
};

/// Tests lower this, to compare the widths.
inline std::atomic<std::size_t> most_lanes = 16;

/// Calls `work(lanes)`, whose argument has the most lanes that this processor offers as its type.
template <class Work>
void with_most_lanes(Work work) {
#ifdef UNKNIT_DETAIL_AVX2
  if (most_lanes >= 8 && __builtin_cpu_supports("avx2"))
    return work(std::integral_constant<std::size_t, 8>());
#endif
#ifdef UNKNIT_DETAIL_VECTORS
  if (most_lanes >= 4) return work(std::integral_constant<std::size_t, 4>());
#endif
  work(std::integral_constant<std::size_t, 1>());
}

/// Runs a kernel with the instructions that its lanes need.
template <std::size_t lanes, class Kernel>
void vectorised(const Kernel& kernel) {
  kernel();
}

#ifdef UNKNIT_DETAIL_AVX2
template <std::size_t lanes, class Kernel>
  requires(lanes == 8)
__attribute__((target("avx2"), flatten)) void vectorised(const Kernel& kernel) {
  kernel();
}

template <std::size_t lanes, class Kernel>
  requires(lanes == 16)
__attribute__((target("avx512f,avx512vl,avx512bw,prefer-vector-width=512"), flatten)) void
vectorised(const Kernel& kernel) {
  kernel();
}
#endif

/// Runs plain loops, which the compiler vectorises, with the widest instructions at hand.
template <class Kernel>
void vectorised_by_compiler(const Kernel& kernel) {
#ifdef UNKNIT_DETAIL_AVX2
  if (most_lanes >= 16 && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw"))
    return vectorised<16>(kernel);
  if (most_lanes >= 8 && __builtin_cpu_supports("avx2")) return vectorised<8>(kernel);
#endif
  kernel();
}

}  // namespace unknit::detail
