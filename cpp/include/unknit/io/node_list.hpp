// Quick readers for long lists of nodes, as unknit writes them. They give up on anything else, and
// leave it to a reader that is more patient and can say what is wrong.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "unknit/io/records.hpp"
#include "unknit/io/text.hpp"

namespace unknit::detail {

/// `value(cell)` of each line; or of each row's first cell, below the header of a saved table.
template <class Value>
std::optional<Buffer<std::int64_t>> read_node_list(Input text, bool is_table, Value value) {
  constexpr std::size_t table_width = 4;
  Buffer<std::int64_t> values;
  LineBlocks blocks(std::move(text));
  bool at_header = is_table;
  for (auto block = blocks.next(); !block.empty(); block = blocks.next()) {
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
