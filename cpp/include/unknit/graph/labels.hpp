// The names that a file gives its nodes, and the tables that turn them into indices.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "unknit/graph/graph.hpp"

namespace unknit {
namespace detail {

/// Many strings in one allocation.
class Strings {
 public:
  std::size_t size() const { return ends_.size(); }
  std::string_view operator[](std::size_t i) const {
    const std::size_t begin = i == 0 ? 0 : ends_[i - 1];
    return {bytes_.data() + begin, ends_[i] - begin};
  }
  void push_back(std::string_view text) {
    bytes_.insert(bytes_.end(), text.begin(), text.end());
    ends_.push_back(bytes_.size());
  }

 private:
  std::vector<char> bytes_;
  Buffer<std::size_t> ends_;
};

/// Nothing (the labels are 0..N-1), integers in rising order, or text.
using LabelData = std::variant<std::monostate, std::vector<std::int64_t>, Strings>;

/// Numbers strings in order of first appearance, by open addressing. A string of up to eight
/// bytes is its own key, so looking it up touches one cache line.
class Interner {
 public:
  struct Token {
    std::string_view text;
    std::uint64_t key;
  };

  static Token token(std::string_view text) {
    std::uint64_t key = 0;
    for (std::size_t at = 0; at < text.size(); at += 8) {
      std::uint64_t word = 0;
      std::memcpy(&word, text.data() + at, std::min<std::size_t>(8, text.size() - at));
      key = at == 0 ? word : mix(key) ^ word;
    }
    return {text, key};
  }

  void prefetch_slot(const Token& token) const { prefetch(&slots_[home(token.key)]); }

  NodeId intern(const Token& token) {
    const auto length = static_cast<std::uint32_t>(token.text.size());
    for (std::size_t at = home(token.key);; at = (at + 1) & (slots_.size() - 1)) {
      const Slot slot = slots_[at];
      if (slot.id == no_node) {
        const NodeId id = checked_node_count(strings_.size() + 1) - 1;
        strings_.push_back(token.text);
        slots_[at] = {token.key, length, id};
        if (2 * strings_.size() > slots_.size()) grow();
        return id;
      }
      if (slot.key == token.key && slot.length == length &&
          (length <= 8 || strings_[slot.id] == token.text)) {
        return slot.id;
      }
    }
  }

  Strings release() && { return std::move(strings_); }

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

  void grow() {
    const auto old = std::exchange(slots_, Buffer<Slot>(2 * slots_.size(), vacant));
    for (const Slot& slot : old) {
      if (slot.id == no_node) continue;
      std::size_t at = home(slot.key);
      while (slots_[at].id != no_node) at = (at + 1) & (slots_.size() - 1);
      slots_[at] = slot;
    }
  }

  Buffer<Slot> slots_ = Buffer<Slot>(64, vacant);
  Strings strings_;
};

/// Numbers the distinct integers of a collection in rising order: by a bitmap with running
/// counts if they are dense, and otherwise by sorting them.
class IntegerIndex {
 public:
  /// `each(visit)` calls `visit` on `count` values, all from `low` to `high`.
  template <class Each>
  IntegerIndex(std::int64_t low, std::int64_t high, std::uint64_t count, Run& run, Each each)
      : low_(low) {
    if (count == 0) return;
    if (distance(high) / 64 <= count) {
      words_.assign(distance(high) / 64 + 1, 0);
      each([&](std::int64_t x) { words_[distance(x) / 64] |= bit(x); });
      for (std::size_t i = 0; i < words_.size(); ++i) {
        if (now_and_then(i)) run.check();
        before_.push_back(checked_node_count(values_.size()));
        for (std::uint64_t rest = words_[i]; rest != 0; rest &= rest - 1) {
          values_.push_back(low + static_cast<std::int64_t>(64 * i) + std::countr_zero(rest));
        }
      }
    } else {
      sort_into_buckets(high, count, run, each);
    }
    checked_node_count(values_.size());
  }

  NodeId size() const { return static_cast<NodeId>(values_.size()); }
  bool starts_at(std::int64_t x) const { return !values_.empty() && values_.front() == x; }
  bool is_identity() const {
    return values_.empty() || (starts_at(0) && values_.back() == size() - 1);
  }

  NodeId operator()(std::int64_t x) const {
    if (!words_.empty()) {
      const std::size_t i = distance(x) / 64;
      return before_[i] + static_cast<NodeId>(std::popcount(words_[i] & (bit(x) - 1)));
    }
    const std::size_t bucket = distance(x) >> shift_;
    const auto* first = values_.data();
    return static_cast<NodeId>(
        std::lower_bound(first + before_[bucket], first + before_[bucket + 1], x) - first);
  }

  LabelData labels() && { return is_identity() ? LabelData() : LabelData(std::move(values_)); }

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
    before_.push_back(size());
  }

  std::int64_t low_;
  unsigned shift_ = 0;
  Buffer<std::uint64_t> words_;
  Buffer<NodeId> before_;  // distinct values before each word or bucket
  std::vector<std::int64_t> values_;
};

}  // namespace detail

/// Each node's name, as its file spells it.
class Labels {
 public:
  Labels() = default;
  explicit Labels(detail::LabelData data) : data_(std::move(data)) {}

  std::string operator[](NodeId v) const {
    if (const auto* text = std::get_if<detail::Strings>(&data_)) return std::string((*text)[v]);
    const auto* integers = std::get_if<std::vector<std::int64_t>>(&data_);
    return std::to_string(integers != nullptr ? (*integers)[v] : std::int64_t{v});
  }

  /// Internal: the storage, for the bindings.
  detail::LabelData& _data() { return data_; }

 private:
  detail::LabelData data_;
};

/// A graph with its labels, and an account of what was left out.
struct LabeledGraph {
  Graph graph;
  Labels labels;
  EdgeId self_loops = 0;
  EdgeId repeated_edges = 0;
  std::vector<std::string> notes;  ///< Choices made in reading that a person should know of.
};

}  // namespace unknit
