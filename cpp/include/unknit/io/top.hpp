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

#include "unknit/io/read_options.hpp"
#include "unknit/io/size_line.hpp"
#include "unknit/io/text.hpp"

namespace unknit::detail {

/// `lines` stand above the text.
inline std::vector<Row> sample_rows(std::string_view text, char delimiter, std::size_t most_rows,
                                    std::uint64_t lines = 0, bool keeps_tags = false) {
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
    if (kind != Records::Kind::data && !(keeps_tags && is_tag(records.fields()[0]))) continue;
    auto fields = delimiter == blanks ? records.columns() : std::span(records.fields());
    const std::size_t width = fields.size();
    fields = fields.first(std::min(fields.size(), most_fields));
    rows.push_back({{fields.begin(), fields.end()},
                    width,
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
inline char guess_delimiter(std::string_view text, bool keeps_tags) {
  const auto split_at = [&](char delimiter) {
    return sample_rows(text, delimiter, 200, 0, keeps_tags);
  };
  const auto integer_rows = [&](char delimiter) {
    const auto rows = split_at(delimiter);
    const bool headed = rows.size() > 1 && !is_numeric(rows[0][0]);
    return !rows.empty() && std::all_of(rows.begin() + (headed ? 1 : 0), rows.end(), [](auto& row) {
      return plain_integer(row[0]) && plain_integer(row[1]);
    });
  };
  const auto splits = [&](char mark) {
    return std::ranges::count_if(split_at(mark), is_well_split);
  };
  const char likeliest = std::ranges::max({'\t', ';', ',', '|'}, {}, splits);
  const auto most = splits(likeliest);
  const char best = most > 0 ? likeliest : blanks;
  const auto total = most > 0 ? std::ssize(split_at(best)) : 0;
  if (most > 0 && most == total &&
      (integer_rows(best) || names_two_nodes(split_at(best)[0].fields)))
    return best;
  if (integer_rows(blanks)) return blanks;
  if (most < total && integer_rows(blanks_or_comma)) return blanks_or_comma;
  // A node with no neighbours, in a list of them, is split by nothing.
  const auto is_lone = [](const Row& row) {
    return row.width == 1 && row[0].find_first_of(" \t") == std::string::npos;
  };
  if (2 * most < total - std::ranges::count_if(split_at(best), is_lone)) return blanks;
  // Labels may all hold a mark, as in sp|P04637|P53.
  for (const char delimiter : {best, ';', ',', blanks}) {
    if (best != '\t' && link_up(split_at(delimiter))) return delimiter;
  }
  return best;
}

/// What a line is that starts like `#tag`. Among edges, it depends on the table.
enum class Tags { comments, rows, rows_below_the_first };

struct Top {
  std::string_view block;   // from the first row on; valid as a block of `LineBlocks` is
  std::uint64_t lines = 0;  // above that
  std::vector<std::string> last_comments;
  std::string tags_above;  // the comments that start with one
  std::optional<DeclaredSize> size;
  char delimiter = blanks;
  std::vector<Row> rows;
  bool is_whole_table = true;

  Top(LineBlocks& blocks, const ReadOptions& options, Tags tags) {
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
        if (tags == Tags::rows && is_tag(line)) break;
        read_comment(line);
      } else if (!line.empty()) {
        if (size || options.header == false) break;
        size = size_in_words(line, lines + 1);
        if (!size) break;
      }
      ++lines;
      block = rest.empty() ? blocks.next() : rest;
    }
    has_ended_ = blocks.has_ended();
    split_at(stated ? *stated : guess_delimiter(block, tags == Tags::rows), tags != Tags::comments);
  }

  void split_at(char mark, bool keeps_tags) {
    delimiter = mark;
    rows = sample_rows(block, mark, most_sampled_rows, lines, keeps_tags);
    is_whole_table =
        has_ended_ && (rows.empty() ||
                       sample_rows(block.substr(rows.back().end), mark, 1, 0, keeps_tags).empty());
    // A tag's line that is not as long as the first without one is a comment.
    const auto plain = std::ranges::find_if(rows, [](const Row& row) { return !is_tag(row[0]); });
    const std::set<std::size_t> widths{plain == rows.end() ? 0 : plain->width,
                                       rows.empty() ? 0 : rows.back().width};
    std::erase_if(rows,
                  [&](const Row& row) { return is_bare_tag(row) && !widths.contains(row.width); });
  }

  static bool is_bare_tag(const Row& row) { return is_tag(row[0]) && !row.is_quoted; }

 private:
  void read_comment(std::string_view line) {
    constexpr std::size_t kept_comments = 4;  // a rule or a count may stand below the names
    constexpr std::size_t most_kept = 1U << 20;
    if (is_tag(line) && tags_above.size() < most_kept) (tags_above += line) += '\n';
    if (const auto declared = size_in_words(line, lines + 1)) {
      size = declared;
      return;
    }
    if (last_comments.size() == kept_comments) last_comments.erase(last_comments.begin());
    last_comments.emplace_back(line.substr(std::min(line.size(), line.find_first_not_of("#% "))));
  }

  bool has_ended_ = false;
};

}  // namespace unknit::detail
