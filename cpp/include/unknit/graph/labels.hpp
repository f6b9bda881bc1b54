// The names that a file gives its nodes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/graph/graph.hpp"

namespace unknit {
namespace detail {

/// String i of those packed into `text`, given where each ends.
inline std::string_view packed_string(std::span<const std::int64_t> ends, const char* text,
                                      std::size_t i) {
  return {text + (i == 0 ? 0 : ends[i - 1]), text + ends[i]};
}

/// Many strings in one allocation.
struct Strings {
  std::vector<char> text;
  Buffer<std::int64_t> ends;

  std::size_t size() const { return ends.size(); }
  std::string_view operator[](std::size_t i) const { return packed_string(ends, text.data(), i); }
  void push_back(std::string_view string) {
    text.insert(text.end(), string.begin(), string.end());
    ends.push_back(std::ssize(text));
  }
};

/// Labels as the binary format holds them, in memory that `owner` keeps alive.
struct LabelData {
  enum class Kind : std::uint32_t { indices, integers, text, json };

  Kind kind = Kind::indices;
  std::span<const std::int64_t> numbers = {};  // the integers, or where each text ends
  std::string_view text = {};
  std::shared_ptr<const void> owner = {};

  static LabelData of(Buffer<std::int64_t> integers) {
    const auto kept = std::make_shared<const Buffer<std::int64_t>>(std::move(integers));
    return {Kind::integers, *kept, {}, kept};
  }
  static LabelData of(Strings strings) {
    const auto kept = std::make_shared<const Strings>(std::move(strings));
    return {Kind::text, kept->ends, {kept->text.data(), kept->text.size()}, kept};
  }

  bool has_text() const { return kind == Kind::text || kind == Kind::json; }
  std::string_view text_at(std::size_t i) const { return packed_string(numbers, text.data(), i); }
};

}  // namespace detail

/// Each node's name, as its file spells it. Copies are cheap.
class Labels {
 public:
  Labels() = default;
  explicit Labels(detail::LabelData data) : data_(std::move(data)) {}

  std::string operator[](NodeId v) const {
    if (data_.has_text()) return std::string(data_.text_at(v));
    return std::to_string(data_.numbers.empty() ? std::int64_t{v} : data_.numbers[v]);
  }

  /// Internal: the storage.
  const detail::LabelData& _data() const { return data_; }

 private:
  detail::LabelData data_;
};

/// A graph with its labels, and an account of what was left out.
struct LabeledGraph {
  Graph graph;
  Labels labels;
  EdgeId self_loops = 0;
  EdgeId repeated_edges = 0;
  std::vector<std::string> notes = {};  ///< Choices made in reading that a person should know of.
};

}  // namespace unknit
