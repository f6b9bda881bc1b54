// The tables that turn labels into indices.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/graph/labels.hpp"

namespace unknit::detail {

/// Numbers strings in order of first appearance, by open addressing. A string of up to eight
/// bytes is its own key, so looking it up touches one cache line.
class Interner {
 public:
  struct Token {
    std::string_view text;
    std::uint64_t key;
  };

  explicit Interner(Run& run) : run_(run) {}

  static Token token(std::string_view text) {
    std::uint64_t key = 0;
    for (std::size_t at = 0; at < text.size(); at += 8) {
      std::uint64_t word = 0;
      std::memcpy(&word, text.data() + at, std::min<std::size_t>(8, text.size() - at));
      key = at == 0 ? word : mix(key) ^ word;
    }
    return {text, key};
  }

  NodeId intern(const Token& token) {
    const auto length = static_cast<std::uint32_t>(token.text.size());
    for (std::size_t at = home(token.key);; at = after(at)) {
      const Slot slot = slots_[at];
      if (slot.id == no_node) {
        const NodeId id = checked_node_count(strings_.size() + 1) - 1;
        strings_.push_back(token.text);
        slots_[at] = {token.key, length, id};
        if (4 * strings_.size() > 3 * slots_.size()) grow();
        return id;
      }
      if (slot.key == token.key && slot.length == length &&
          (length <= 8 || strings_[slot.id] == token.text)) {
        return slot.id;
      }
    }
  }

  /// Calls `take(i, number)` for `token_at(0)` to `token_at(count - 1)`. A long string is compared
  /// with one that lies two more misses away, so those are fetched ahead too.
  template <class TokenAt, class Take>
  void intern_all(std::size_t count, TokenAt token_at, Take take) {
    std::array<Token, 128> tokens;
    for (std::size_t first = 0; first < count; first += tokens.size()) {
      run_.check();
      const auto some = std::span(tokens).first(std::min(tokens.size(), count - first));
      for (std::size_t i = 0; i < some.size(); ++i) {
        some[i] = token_at(first + i);
        prefetch(&slots_[home(some[i].key)]);
      }
      const auto each_match = [&](auto visit) {
        for (const Token& each : some) {
          if (each.text.size() <= 8) continue;
          std::size_t at = home(each.key);
          while (slots_[at].id != no_node && slots_[at].key != each.key) at = after(at);
          if (slots_[at].id != no_node) visit(slots_[at].id);
        }
      };
      each_match([&](NodeId id) { prefetch(&strings_.ends[id]); });
      each_match([&](NodeId id) { prefetch(strings_[id].data()); });
      for (std::size_t i = 0; i < some.size(); ++i) take(first + i, intern(some[i]));
    }
  }

  Strings release() && {
    slots_ = Buffer<Slot>();
    return std::move(strings_);
  }

 private:
  struct Slot {
    std::uint64_t key;
    std::uint32_t length;
    NodeId id;
  };
  static constexpr Slot vacant{0, 0, no_node};

  /// The hash's top bits, so that growing the table moves through it in order.
  std::size_t home(std::uint64_t key) const {
    return mix(key) >> (std::countl_zero(std::uint64_t{slots_.size()}) + 1);
  }

  std::size_t after(std::size_t at) const { return (at + 1) & (slots_.size() - 1); }

  void grow() {
    const auto old = std::exchange(slots_, run_.filled(2 * slots_.size(), vacant));
    for (const Slot& slot : old) {
      if (slot.id == no_node) continue;
      run_.check();
      std::size_t at = home(slot.key);
      while (slots_[at].id != no_node) at = after(at);
      slots_[at] = slot;
    }
  }

  Run& run_;
  Buffer<Slot> slots_ = Buffer<Slot>(64, vacant);
  Strings strings_;
};

/// Numbers the distinct integers of a collection in rising order: by a bitmap with running
/// counts if they are dense, and otherwise by sorting them.
class IntegerIndex {
 public:
  /// `each(visit)` calls `visit` on `count` values, the least of them `low` and the greatest
  /// `high`.
  template <class Each>
  IntegerIndex(std::int64_t low, std::int64_t high, std::uint64_t count, Run& run, Each each)
      : low_(low) {
    if (count == 0) return;
    if (distance(high) / 64 <= count) {
      words_ = run.filled<std::uint64_t>(distance(high) / 64 + 1, 0);
      each([&](std::int64_t x) { words_[distance(x) / 64] |= bit(x); });
      before_.resize(words_.size());
      for (std::size_t i = 0; i < words_.size(); ++i) {
        before_[i] = size_;
        size_ = checked_node_count(size_ + std::uint64_t{count_bits(words_[i])});
      }
    } else {
      sort_into_buckets(high, count, run, each);
    }
    is_identity_ = low == 0 && distance(high) + 1 == size_;
  }

  NodeId size() const { return size_; }
  bool is_identity() const { return is_identity_; }

  void prefetch_for(std::int64_t x) const {
    if (words_.empty()) return;
    prefetch(&words_[distance(x) / 64]);
    prefetch(&before_[distance(x) / 64]);
  }

  NodeId operator()(std::int64_t x) const {
    if (!words_.empty()) {
      const std::size_t i = distance(x) / 64;
      return before_[i] + count_bits(words_[i] & (bit(x) - 1));
    }
    const std::size_t bucket = distance(x) >> shift_;
    const auto* first = values_.data();
    return static_cast<NodeId>(
        std::lower_bound(first + before_[bucket], first + before_[bucket + 1], x) - first);
  }

  /// Whether `labels` would take more memory than this does. If so, ask for them late.
  bool is_compact() const { return !words_.empty() && words_.size() < size_; }

  LabelData labels(Run& run) && {
    if (is_identity_) return {};
    values_.reserve(size_);
    for (std::size_t i = 0; i < words_.size(); ++i) {
      if (now_and_then(i)) run.check();
      for (std::uint64_t rest = words_[i]; rest != 0; rest &= rest - 1)
        values_.push_back(low_ + static_cast<std::int64_t>(64 * i) + std::countr_zero(rest));
    }
    return LabelData::of(std::move(values_));
  }

 private:
  std::uint64_t distance(std::int64_t x) const {
    return static_cast<std::uint64_t>(x) - static_cast<std::uint64_t>(low_);
  }
  std::uint64_t bit(std::int64_t x) const { return std::uint64_t{1} << (distance(x) % 64); }

  /// A counting sort on the leading bits leaves short runs to sort, and to search later.
  template <class Each>
  void sort_into_buckets(std::int64_t high, std::uint64_t count, Run& run, Each each) {
    while (distance(high) >> shift_ > count / 16 + 1) ++shift_;
    std::vector<std::size_t> cursor((distance(high) >> shift_) + 1, 0);
    each([&](std::int64_t x) { ++cursor[distance(x) >> shift_]; });
    std::size_t total = 0;
    for (auto& start : cursor) total += std::exchange(start, total);
    Buffer<std::int64_t> sorted(count);
    each([&](std::int64_t x) { sorted[cursor[distance(x) >> shift_]++] = x; });
    auto* begin = sorted.data();
    for (const std::size_t stop : cursor) {
      run.check();
      auto* end = sorted.data() + stop;
      std::sort(begin, end);
      before_.push_back(checked_node_count(values_.size()));
      values_.insert(values_.end(), begin, std::unique(begin, end));
      begin = end;
    }
    before_.push_back(size_ = checked_node_count(values_.size()));
  }

  std::int64_t low_;
  unsigned shift_ = 0;
  Buffer<std::uint64_t> words_;
  Buffer<NodeId> before_;  // distinct values before each word or bucket
  Buffer<std::int64_t> values_;
  NodeId size_ = 0;
  bool is_identity_ = true;
};

/// Finds text among labels that are numbered already.
class TextIndex {
 public:
  TextIndex(LabelData labels, Run& run)
      : labels_(std::move(labels)),
        slots_(run.filled(std::bit_ceil(labels_.numbers.size() * 3 / 2 + 2), no_node)) {
    const std::size_t count = labels_.numbers.size();
    for (NodeId v = 0; v < count; ++v) {
      if (now_and_then(v)) run.check();
      if (v + lookahead < count) prefetch(&slots_[home(labels_.text_at(v + lookahead))]);
      std::size_t at = home(labels_.text_at(v));
      while (slots_[at] != no_node) at = after(at);
      slots_[at] = v;
    }
  }

  /// The node of each text, or -1.
  Buffer<std::int32_t> operator()(const LabelData& cells, Run& run) const {
    Buffer<std::int32_t> found(cells.numbers.size());
    const auto some = [&](std::size_t first, std::size_t last) {
      std::array<std::size_t, 128> homes;
      for (; first < last; first += homes.size()) {
        const auto places = std::span(homes).first(std::min(homes.size(), last - first));
        for (std::size_t i = 0; i < places.size(); ++i)
          prefetch(&slots_[places[i] = home(cells.text_at(first + i))]);
        for (const std::size_t at : places) {
          if (slots_[at] != no_node) prefetch(&labels_.numbers[slots_[at]]);
        }
        for (const std::size_t at : places) {
          if (slots_[at] != no_node) prefetch(labels_.text_at(slots_[at]).data());
        }
        for (std::size_t i = 0; i < places.size(); ++i)
          found[first + i] = find(cells.text_at(first + i), places[i]);
      }
    };
    run.for_blocks(found.size(), some);
    return found;
  }

 private:
  std::int32_t find(std::string_view text, std::size_t at) const {
    for (; slots_[at] != no_node; at = after(at)) {
      if (labels_.text_at(slots_[at]) == text) return static_cast<std::int32_t>(slots_[at]);
    }
    return -1;
  }

  std::size_t home(std::string_view text) const { return after(mix(Interner::token(text).key)); }
  std::size_t after(std::size_t at) const { return (at + 1) & (slots_.size() - 1); }

  LabelData labels_;
  Buffer<NodeId> slots_;
};

}  // namespace unknit::detail
