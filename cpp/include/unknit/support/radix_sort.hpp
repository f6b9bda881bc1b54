// Sorting by a whole number, a digit at a time from the lowest, with no comparison to mispredict.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "unknit/support/run.hpp"

namespace unknit::detail {

/// A stable sort by a whole number. `std::stable_sort` takes far longer to compile for each key.
template <class Items, class Key>
void sort_few(Items& items, Key key) {
  std::vector<std::pair<std::uint64_t, std::size_t>> places(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) places[i] = {key(items[i]), i};
  std::sort(places.begin(), places.end());
  Items sorted;
  sorted.reserve(items.size());
  for (const auto& place : places) sorted.push_back(std::move(items[place.second]));
  items = std::move(sorted);
}

/// A stable sort of a vector by `key(item)`. Bits that all keys share cost nothing.
template <class Items, class Key>
void radix_sort(Items& items, Key key, Run& run) {
  constexpr std::size_t few = 512;      // comparing them is quicker than clearing the counts
  constexpr std::size_t digits = 2048;  // the cache holds a line to write for each
  constexpr std::size_t block = 1U << 17;
  if (items.size() <= few) {
    sort_few(items, key);
    return;
  }
  std::uint64_t varying = 0;
  for (const auto& item : items) varying |= key(item) ^ key(items[0]);
  Items sorted(items.size());
  std::vector<std::array<std::size_t, digits>> cursors((items.size() + block - 1) / block);
  for (; varying != 0; std::swap(items, sorted)) {
    const int shift = std::countr_zero(varying);
    varying &= ~(std::uint64_t{digits - 1} << shift);
    const auto digit = [&key, shift](const auto& item) { return (key(item) >> shift) % digits; };
    const auto count = [&](std::size_t begin, std::size_t end) {
      auto& counts = cursors[begin / block] = {};
      for (std::size_t i = begin; i < end; ++i) ++counts[digit(items[i])];
    };
    const auto deal = [&](std::size_t begin, std::size_t end) {
      auto& places = cursors[begin / block];
      for (std::size_t i = begin; i < end; ++i) sorted[places[digit(items[i])]++] = items[i];
    };
    run.for_blocks(items.size(), count, block);
    for (std::size_t value = 0, total = 0; value < digits; ++value) {
      for (auto& counts : cursors) total += std::exchange(counts[value], total);
    }
    run.for_blocks(items.size(), deal, block);
  }
}

}  // namespace unknit::detail
