// The top of a table in text: the comments above it, its delimiter, and its first rows.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/io/size_line.hpp"
#include "unknit/io/text.hpp"

namespace unknit::detail {

/// `lines` stand above the text.
inline std::vector<Row> sample_rows(std::string_view text, char delimiter, std::size_t most_rows,
                                    std::uint64_t lines = 0) {
  constexpr std::size_t most_fields = 4096;
  constexpr std::size_t least_rows = 20;
  std::vector<Row> rows;
  std::size_t cells = 0;
  auto last = Records::Kind::data;
  for (Records records(text, delimiter); !records.done() && rows.size() < most_rows;) {
    const bool is_quoted = records.rest().starts_with('"');
    const auto kind = records.next();
    const bool follows_blank = std::exchange(last, kind) == Records::Kind::blank;
    if (kind == Records::Kind::unfinished) break;
    if (kind != Records::Kind::data) continue;
    auto fields = delimiter == blanks ? records.columns() : std::span(records.fields());
    fields = fields.first(std::min(fields.size(), most_fields));
    rows.push_back({{fields.begin(), fields.end()},
                    text.size() - records.rest().size(),
                    lines + records.lines(),
                    is_quoted,
                    follows_blank});
    cells += fields.size();
    if (cells > most_sampled_cells && rows.size() >= least_rows) break;
  }
  return rows;
}

/// networkx writes an edge's attributes as a dictionary, commas and all; and a mark within quotes
/// leaves a field with a quote that opens and does not close.
inline bool is_well_split(const Row& row) {
  const auto is_cut_open = [](const std::string& field) {
    const std::size_t at = field.rfind('"');
    return std::ranges::count(field, '"') % 2 == 1 && at + 1 < field.size() &&
           (at == 0 || std::string_view(",;| \t").find(field[at - 1]) != std::string_view::npos);
  };
  return row.fields.size() > 1 && row.fields[0].find(" {") == std::string::npos &&
         std::ranges::none_of(row.fields, is_cut_open);
}

/// Whether the rows are of one length, and their first two columns share a label.
inline bool link_up(RowSpan rows) {
  std::set<std::string_view> firsts;
  for (const Row& row : rows) {
    if (row.fields.size() != rows[0].fields.size() || !is_well_split(row)) return false;
    firsts.insert(row[0]);
  }
  return std::ranges::any_of(rows, [&](auto& r) { return r[1] != r[0] && firsts.contains(r[1]); });
}

/// The delimiter that splits the most rows. Rows that start with two integers, once split at
/// blanks, settle it, whatever commas their further columns hold.
inline char guess_delimiter(std::string_view text) {
  const auto split_at = [&](char delimiter) { return sample_rows(text, delimiter, 200); };
  const auto integer_rows = [&](char delimiter) {
    const auto rows = split_at(delimiter);
    const bool headed = rows.size() > 1 && !is_numeric(rows[0][0]);
    return !rows.empty() && std::all_of(rows.begin() + (headed ? 1 : 0), rows.end(), [](auto& row) {
      return plain_integer(row[0]) && plain_integer(row[1]);
    });
  };
  char best = blanks;
  std::size_t most = 0;
  std::size_t total = 0;
  for (const char delimiter : {'\t', ';', ',', '|'}) {
    const auto rows = split_at(delimiter);
    const auto split = static_cast<std::size_t>(std::ranges::count_if(rows, is_well_split));
    if (split > most) {
      best = delimiter;
      most = split;
      total = rows.size();
    }
  }
  if (most > 0 && most == total &&
      (integer_rows(best) || names_two_nodes(split_at(best)[0].fields)))
    return best;
  if (integer_rows(blanks)) return blanks;
  if (most < total && integer_rows(blanks_or_comma)) return blanks_or_comma;
  if (2 * most < total) return blanks;
  // Labels may all hold a mark, as in sp|P04637|P53.
  for (const char delimiter : {best, ';', ',', blanks}) {
    if (best != '\t' && link_up(split_at(delimiter))) return delimiter;
  }
  return best;
}

struct Top {
  std::string_view block;   // from the first row on; valid as a block of `LineBlocks` is
  std::uint64_t lines = 0;  // above that
  std::vector<std::string> last_comments;
  std::uint64_t doubtful_comments = 0;
  std::optional<DeclaredSize> size;
  char delimiter = blanks;
  std::vector<Row> rows;
  bool is_whole_table = true;
  bool has_tags = false;  // in its second column, so that lines which start with one may be edges

  Top(LineBlocks& blocks, const ReadOptions& options, Run& run) {
    std::optional<char> stated = options.delimiter;
    if (stated && (is_line_end(*stated) || *stated == '"'))
      throw std::invalid_argument("the delimiter cannot be a quote or a line end");
    for (block = blocks.next(); !block.empty();) {
      std::string_view rest = block;
      std::string_view line = take_line(rest);
      line.remove_prefix(std::min(line.size(), line.find_first_not_of(" \t")));
      if (line.size() == 5 && line.starts_with("sep=")) {
        stated = stated.value_or(line[4]);
      } else if (!line.empty() && is_comment_mark(line[0])) {
        read_comment(line);
      } else if (!line.empty()) {
        if (size || options.header == false) break;
        size = size_in_words(line, lines + 1);
        if (!size) break;
      }
      ++lines;
      run.check();
      block = rest.empty() ? blocks.next() : rest;
    }
    delimiter = stated ? *stated : guess_delimiter(block);
    rows = sample_rows(block, delimiter, most_sampled_rows, lines);
    is_whole_table =
        blocks.has_ended() &&
        (rows.empty() || sample_rows(block.substr(rows.back().end), delimiter, 1).empty());
    has_tags = std::ranges::any_of(rows, [](const Row& row) { return is_tag(row[1]); });
    if (!rows.empty()) count_doubtful_comments();
  }

 private:
  void read_comment(std::string_view line) {
    constexpr std::size_t kept_comments = 4;  // a rule or a count may stand below the names
    constexpr std::size_t most_kept = 1U << 20;
    if (is_tag(line) && tags_.size() < most_kept) (tags_ += line) += '\n';
    if (const auto declared = size_in_comment(line, lines + 1)) {
      size = declared;
      return;
    }
    if (last_comments.size() == kept_comments) last_comments.erase(last_comments.begin());
    last_comments.emplace_back(line.substr(std::min(line.size(), line.find_first_not_of("#% "))));
  }

  /// Those that start with a tag, and go on as the last row does.
  void count_doubtful_comments() {
    const Row& row = rows.back();
    for (Records records(tags_, delimiter); !records.done();) {
      records.next();
      const auto& fields = records.fields();
      const bool is_alike = fields.size() > 2 && fields.size() == row.fields.size() &&
                            is_numeric(fields[2]) == is_numeric(row[2]) &&
                            (has_tags || is_numeric(row[2]));
      doubtful_comments += fields.size() == 2 || is_alike ? 1U : 0U;
    }
  }

  static bool is_tag(std::string_view text) {
    return text.size() > 1 && is_comment_mark(text[0]) && !is_blank(text[1]) &&
           !is_comment_mark(text[1]) && !is_digit(text[1]);
  }

  std::string tags_;  // the comments that start with one
};

}  // namespace unknit::detail
