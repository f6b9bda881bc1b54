// Quick readers for long lists of nodes, as unknit writes them. They give up on anything else, and
// leave it to a reader that is more patient and can say what is wrong.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/io/records.hpp"
#include "unknit/io/text.hpp"

namespace unknit::detail {

/// Whether the lines hold nothing but digits, so that any line end is a place to divide them.
inline bool is_plain_column(std::string_view block) {
  unsigned char others = 0;
  for (const char c : block) others |= static_cast<unsigned char>(!is_digit(c) && c != '\n');
  return others == 0;
}

/// Appends `value(line)` for each line that is not empty. Returns whether all had one.
template <class Value>
bool read_plain_column(std::string_view block, Value value, Buffer<std::int64_t>& values,
                       Run& run) {
  constexpr std::size_t piece = 1U << 18;
  std::vector<std::vector<std::int64_t>> found(block.size() / piece + 1);
  std::atomic<bool> is_whole = true;
  const auto read = [&](std::size_t begin, std::size_t end) {
    std::vector<std::int64_t> own;
    for (std::size_t at = begin == 0 ? 0 : block.find('\n', begin - 1) + 1; at < end; ++at) {
      const std::string_view line = block.substr(at, block.find('\n', at) - at);
      at += line.size();
      if (line.empty()) continue;
      const std::optional<std::int64_t> one = value(line);
      if (!one) is_whole = false;
      own.push_back(one.value_or(0));
    }
    found[begin / piece] = std::move(own);
  };
  run.for_blocks(block.size(), read, piece);
  for (const auto& own : found) values.insert(values.end(), own.begin(), own.end());
  return is_whole;
}

/// `value(cell)` of each line; or of each row's first cell, below the header of a saved table.
template <class Value>
std::optional<Buffer<std::int64_t>> read_node_list(Input text, bool is_table, Value value,
                                                   Run& run) {
  constexpr std::size_t table_width = 4;
  Buffer<std::int64_t> values;
  LineBlocks blocks(std::move(text));
  bool at_header = is_table;
  for (auto block = blocks.next(); !block.empty(); block = blocks.next()) {
    if (!is_table && is_plain_column(block)) {
      if (!read_plain_column(block, value, values, run)) return {};
      continue;
    }
    for (Records records(block, ','); !records.done();) {
      const bool is_empty = is_line_end(records.rest()[0]);
      if (records.next() != Records::Kind::data && !is_empty) return {};
      if (is_empty || std::exchange(at_header, false)) continue;
      const auto& fields = records.fields();
      if (is_table ? fields.size() != table_width || fields.back() != "1" : fields.size() != 1)
        return {};
      const std::optional<std::int64_t> found =
          value(fields[0].substr(is_table && fields[0].starts_with('\'') ? 1 : 0));
      if (!found) return {};
      values.push_back(*found);
    }
  }
  return values;
}

/// The inside of a JSON array such as `[1, 2, 3]`.
inline std::optional<Buffer<std::int64_t>> split_integers(std::string_view text, Run& run) {
  constexpr std::string_view between = ", ";
  Buffer<std::int64_t> values;
  for (std::size_t at = 0; at <= text.size();) {
    if (now_and_then(values.size())) run.check();
    const std::size_t end = std::min(text.find(between, at), text.size());
    const auto value = plain_integer(text.substr(at, end - at));
    if (!value) return {};
    values.push_back(*value);
    at = end + between.size();
  }
  return values;
}

}  // namespace unknit::detail
