// Reads a whole table as text, column by column. Tables of nodes are read so.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/io/header.hpp"

namespace unknit::detail {

struct Table {
  std::vector<std::string> names;  // empty if there is no header
  std::vector<Strings> columns;
  char delimiter;
};

inline Table read_table(Input input, Run& run) {
  LineBlocks blocks(std::move(input));
  Top top(blocks, {}, run);
  const auto is_even = [&](const Row& row) {
    return row.fields.size() == top.rows.back().fields.size();
  };
  if (top.rows.empty()) refuse("the file holds no nodes");
  // Names with spaces, one a line, are one column.
  if (top.delimiter == blanks && !std::ranges::all_of(RowSpan(top.rows).subspan(1), is_even)) {
    if (auto rows = sample_rows(top.block, '\t', most_sampled_rows, top.lines); !rows.empty()) {
      top.delimiter = '\t';
      top.rows = std::move(rows);
    }
  }
  const auto [titles, has_header] =
      find_heading(top, {}, std::min<std::size_t>(2, top.rows.back().filled()));
  const std::size_t skipped = titles + (has_header ? 1 : 0);
  const RowSpan body = RowSpan(top.rows).subspan(skipped);
  Table table{
      has_header ? top.rows[titles].fields : CommentedNames(top, body).names, {}, top.delimiter};
  if (has_header && is_one_short(top.rows[titles], body))
    table.names.insert(table.names.begin(), "");
  table.columns.resize(table.names.empty() ? body[0].fields.size() : table.names.size());

  std::uint64_t lines = skipped == 0 ? top.lines : top.rows[skipped - 1].line;
  std::string text(top.block.substr(skipped == 0 ? 0 : top.rows[skipped - 1].end));
  while (true) {
    run.check();
    Records records(text, top.delimiter);
    for (auto kind = Records::Kind::blank; !records.done() && kind != Records::Kind::unfinished;) {
      kind = records.next();
      const auto& fields = records.fields();
      const bool is_tag = kind == Records::Kind::comment && fields.size() == table.columns.size() &&
                          (has_header || fields.size() == 1) && fields[0].size() > 1 &&
                          !is_blank(fields[0][1]);
      if (kind != Records::Kind::data && !is_tag) continue;
      for (std::size_t c = 0; c < std::max(fields.size(), table.columns.size()); ++c) {
        if (c < table.columns.size()) {
          table.columns[c].push_back(c < fields.size() ? fields[c] : "");
        } else if (!fields[c].empty()) {
          refuse("this row has more than the " + std::to_string(table.columns.size()) +
                     " fields of the first; put a field that holds the delimiter in double quotes",
                 lines + records.lines());
        }
      }
    }
    lines += records.lines();
    text = std::string(records.rest());
    const std::string_view next = blocks.next();
    if (text.size() > (next.empty() ? 0 : longest_quoted)) refuse_open_quote(lines + 1);
    if (next.empty()) return table;
    text += next;
  }
}

}  // namespace unknit::detail
