// Splits text into records and fields, as RFC 4180 does, but with any delimiter and line end and
// with the spaces around a field ignored.
#pragma once

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "unknit/io/input.hpp"
#include "unknit/support/types.hpp"

namespace unknit::detail {

/// Two delimiters are not single characters.
inline constexpr char blanks = ' ';            // any run of spaces and tabs
inline constexpr char blanks_or_comma = '\0';  // the same, or one comma

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }
constexpr bool is_line_end(char c) { return c == '\n' || c == '\r'; }
constexpr bool is_comment_mark(char c) { return c == '#' || c == '%'; }

/// A label such as `#tag` or `#100001`, which a comment's mark and a space would not be.
constexpr bool is_tag(std::string_view text) {
  return text.size() > 1 && is_comment_mark(text[0]) && !is_blank(text[1]) &&
         !is_comment_mark(text[1]);
}

/// The value of an integer in its one plain spelling: not "007", "+7" or "-0".
inline std::optional<std::int64_t> plain_integer(std::string_view text) {
  if (text.empty() || text.starts_with("-0") || (text[0] == '0' && text.size() > 1)) return {};
  std::int64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(value)
                                                                  : std::nullopt;
}

/// Reads up to nine digits with no leading zero, and returns where they end, or null. It looks at
/// 16 bytes, and takes the first eight as one word: no branch depends on the number's length.
inline const char* read_short_integer(const char* at, NodeId& value) {
  constexpr std::uint64_t ones = 0x0101010101010101;
  const std::uint64_t digits = little_endian_word(at) ^ '0' * ones;
  const std::uint64_t others = ((digits + 0x76 * ones) | digits) & 0x80 * ones;
  const int length = std::countr_zero(others) / 8;
  if (length == 0 || (at[0] == '0' && length > 1)) return nullptr;
  std::uint64_t word = digits << (64 - 8 * length);
  word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ff;
  word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffff;
  value = static_cast<NodeId>(word * 10000 + (word >> 32));
  if (length < 8 || !is_digit(at[8])) return at + length;
  value = value * 10 + static_cast<NodeId>(at[8] - '0');
  return at + 9;
}

/// The value of a whole number written as a float, as in `12.0`, `1.200e+01` or R's `1e+05`.
inline std::optional<std::int64_t> whole_number(std::string_view text) {
  constexpr std::size_t rounded_from = 11;  // spreadsheets show longer numbers as 1.23457E+11
  const std::size_t e = std::min({text.find("e+"), text.find("E+"), text.size()});
  const std::size_t point = std::min(text.find('.'), e);
  if (point == text.size()) return plain_integer(text);
  std::string digits(text.substr(0, point));
  std::string fraction(point < e ? text.substr(point + 1, e - point - 1) : "");
  if (e < text.size()) {
    const std::string_view power = text.substr(e + 2);
    if (digits.empty() || power.size() != 2 || !is_digit(power[0]) || !is_digit(power[1]))
      return {};
    const auto shift = static_cast<std::size_t>(10 * (power[0] - '0') + power[1] - '0');
    const bool is_shorthand = shift < rounded_from && (point == e || text.size() <= shift);
    if (shift > fraction.size() && !is_shorthand) return {};  // digits were rounded away
    fraction.resize(std::max(fraction.size(), shift), '0');
    digits += fraction.substr(0, shift);
    fraction.erase(0, shift);
  } else if (fraction.empty() || fraction == "000") {
    return {};  // 1.000 may be a thousand
  }
  return fraction.find_first_not_of('0') == std::string::npos ? plain_integer(digits)
                                                              : std::nullopt;
}

/// Whether the text looks like a number of any spelling, such as 007, -1.5, 0,5 or 1e-3.
inline bool is_numeric(std::string_view text) {
  return text.find_first_not_of("0123456789+-.,eE") == std::string_view::npos &&
         std::ranges::any_of(text, is_digit) && text[0] != 'e' && text[0] != 'E';
}

inline bool is_colour(std::string_view field) {
  return (field.size() == 7 || field.size() == 9) && field[0] == '#' &&
         field.find_first_not_of("0123456789abcdefABCDEF", 1) == std::string_view::npos;
}

/// A value for a message: quoted, shortened, and on one line.
inline std::string quote(std::string_view text) {
  std::size_t most = 40;
  while (most < text.size() && (text[most] & 0xc0) == 0x80) ++most;  // to the character's end
  std::string shown = "'";
  for (const char c : text.substr(0, most)) shown += c == '\n' ? "\\n" : std::string(1, c);
  return shown + (text.size() > most ? "...'" : "'");
}

class Records {
 public:
  enum class Kind { blank, comment, data, unfinished };

  /// `text` ends with a line end.
  Records(std::string_view text, char delimiter)
      : at_(text.data()), end_(at_ + text.size()), delimiter_(delimiter) {}

  bool done() const { return at_ == end_; }
  std::string_view rest() const { return {at_, end_}; }

  /// How many lines have been consumed.
  std::uint64_t lines() const { return lines_; }

  /// Moves on to `place`, the start of a record, which the caller reached by itself.
  void jump(const char* place, std::uint64_t lines) {
    at_ = place;
    lines_ += lines;
  }

  /// Reads one record. A comment is one line, split without regard to quotes. A record whose
  /// quote is still open at the end of the text is not consumed.
  Kind next() {
    const char* const start = at_;
    const std::uint64_t first_line = lines_;
    fields_.clear();
    quoted_.clear();
    skip_padding();
    const bool comment = is_comment_mark(*at_);
    bool filled = false;
    do {
      const bool quoted = *at_ == '"' && !comment;
      const auto closing = quoted ? closing_quote() : nullptr;
      if (closing == end_) {
        at_ = start;
        lines_ = first_line;
        return Kind::unfinished;
      }
      if (closing != nullptr) quoted_.push_back(fields_.size());
      fields_.push_back(closing != nullptr ? quoted_field(closing) : bare_field());
      filled = filled || !fields_.back().empty();
    } while (skip_delimiter());
    at_ += at_[0] == '\r' && at_ + 1 != end_ && at_[1] == '\n' ? 2 : 1;
    ++lines_;
    if (comment) return Kind::comment;
    filled = filled || (fields_.size() == 1 && !quoted_.empty());  // a list's empty label
    // MS-DOS programs end a file with Ctrl-Z.
    return filled && fields_[0] != "\x1a" ? Kind::data : Kind::blank;
  }

  /// The last record's fields. Their text lasts as long as this object and its text do.
  const std::vector<std::string_view>& fields() const { return fields_; }

  /// Without networkx's `{'weight': 1}` and, among blanks, `# a remark`. A colour is no remark.
  std::span<const std::string_view> columns() const {
    for (std::size_t i = 2; i < fields_.size(); ++i) {
      const std::string_view field = fields_[i];
      const bool is_remark = delimiter_ == blanks && field.starts_with('#') && !is_colour(field);
      if ((is_remark || field.starts_with('{')) && !std::ranges::binary_search(quoted_, i))
        return std::span(fields_).first(i);
    }
    return fields_;
  }

 private:
  bool splits_at_blanks() const { return delimiter_ == blanks || delimiter_ == blanks_or_comma; }
  char mark() const { return delimiter_ == blanks_or_comma ? ',' : delimiter_; }
  bool is_padding(char c) const { return c == ' ' || (c == '\t' && delimiter_ != '\t'); }
  bool ends_field(char c) const {
    return c == mark() || is_line_end(c) || (is_blank(c) && splits_at_blanks());
  }

  void skip_padding() {
    while (is_padding(*at_)) ++at_;
  }

  bool skip_delimiter() {
    skip_padding();
    if (is_line_end(*at_)) return false;
    if (*at_ == mark()) ++at_;
    skip_padding();
    return true;
  }

  std::string_view bare_field() {
    const char* const begin = at_;
    while (!ends_field(*at_)) ++at_;
    std::string_view field(begin, at_);
    // Text pasted from web pages is often padded with no-break spaces.
    constexpr std::string_view no_break = "\xc2\xa0";
    while (field.starts_with(no_break)) field.remove_prefix(no_break.size());
    while (!field.empty() && (is_blank(field.back()) || field.ends_with(no_break))) {
      field.remove_suffix(is_blank(field.back()) ? 1 : no_break.size());
    }
    return field;
  }

  /// The quote that closes this field; the end of the text if there is none; or null if more text
  /// follows it, as in `"Weird Al" Yankovic`, so that the quotes belong to the label.
  const char* closing_quote() const {
    const char* place = std::find(at_ + 1, end_, '"');
    while (place != end_ && place[1] == '"') place = std::find(place + 2, end_, '"');
    if (place == end_ || ends_field(place[1])) return place;
    const char* after = place + 1;
    while (is_padding(*after)) ++after;
    return ends_field(*after) ? place : nullptr;
  }

  std::string_view quoted_field(const char* closing) {
    const std::string_view inside(at_ + 1, closing);
    at_ = closing + 1;
    bool escaped = false;
    for (const char& c : inside) {
      lines_ += c == '\n' || (c == '\r' && (&c)[1] != '\n') ? 1 : 0;
      escaped = escaped || c == '"';
    }
    if (!escaped) return inside;
    std::string& text = unescaped_.emplace_back();
    for (std::size_t i = 0; i < inside.size(); i += inside[i] == '"' ? 2U : 1U) text += inside[i];
    return text;
  }

  const char* at_;
  const char* end_;
  char delimiter_;
  std::uint64_t lines_ = 0;
  std::vector<std::string_view> fields_;
  std::vector<std::size_t> quoted_;  // which of them
  std::deque<std::string> unescaped_;
};

}  // namespace unknit::detail
