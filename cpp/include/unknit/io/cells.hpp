// What a table's cell looks like: missing, a number, a date, a yes or no. These rules serve every
// source, Python's objects included.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "unknit/io/records.hpp"

namespace unknit::detail {

constexpr bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
constexpr bool is_lower(char c) { return c >= 'a' && c <= 'z'; }

inline std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = is_upper(c) ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

inline std::vector<std::string_view> split(std::string_view text, char mark) {
  std::vector<std::string_view> parts;
  for (std::size_t at = 0; at < text.size(); at += parts.back().size() + 1)
    parts.push_back(text.substr(at, text.find(mark, at) - at));
  return parts;
}

/// Whether the word is among those of a list, which single spaces part.
inline bool is_one_of(std::string_view word, std::string_view list) {
  for (std::size_t at = 0, end = 0; at < list.size(); at = end + 1) {
    end = std::min(list.find(' ', at), list.size());
    if (list.substr(at, end - at) == word) return true;
  }
  return false;
}

inline bool is_missing(std::string_view cell) {
  return cell.empty() ||
         (cell.size() <= 4 && !is_digit(cell[0]) &&
          is_one_of(lower_case(cell), "na n/a nan nat null none <na> #n/a \\n - . ?"));
}

/// Tells the ends that stand for the lack of a node, once it has seen those beside them. Nan and Na
/// are names; among the codes of countries NA is Namibia; and -1 may be one of many negative ids.
/// A spreadsheet that rounds a long id to 1.23457E+11 has lost it too.
struct Placeholders {
  bool are_countries = true;
  bool are_signed = false;

  void see(std::string_view end) {
    are_countries = are_countries && end.size() == 2 && std::ranges::all_of(end, is_upper);
    are_signed = are_signed || (end.starts_with('-') && is_numeric(end) && !has(end));
  }

  bool has(std::string_view end) const {
    constexpr std::size_t longest = 12;
    if (end.empty() || end.size() > longest) return end.empty();
    if (end.size() > 4 && is_digit(end[0]) && end[end.size() - 3] == '+')
      return is_numeric(end) && !whole_number(end);
    if (is_digit(end.back()))
      return end[0] == '-' && !are_signed && is_one_of(end, "-1 -1.0 -9 -99 -999 -9999");
    return std::string_view("Nn<\\-.?Uu").find(end[0]) != std::string_view::npos &&
           !(are_countries && end == "NA") &&
           is_one_of(end,
                     "NA N/A n/a NaN nan NULL null None <NA> \\N - . ? Unknown unknown UNKNOWN");
  }
};

/// What a spreadsheet shows where a formula failed. #UNSAVED! stands for one that has no value.
inline bool is_error_cell(std::string_view cell) {
  return cell.starts_with('#') &&
         is_one_of(cell, "#N/A #REF! #VALUE! #DIV/0! #NAME? #NUM! #NULL! #SPILL! #CALC! #UNSAVED!");
}

/// A cell with no value says no.
inline std::optional<bool> yes_or_no(std::string_view cell) {
  if (cell.size() > 6) return {};
  const std::string word = lower_case(cell);
  if (is_one_of(word, "1 1.0 1,0 true t yes y x ja j wahr oui vrai")) return true;
  if (is_one_of(word, "0 0.0 0,0 false f no n nein falsch non faux") || is_missing(cell))
    return false;
  return {};
}

/// Beyond doubt: a single letter may be a label.
inline bool is_yes_or_no(std::string_view cell) {
  return (cell.size() > 1 || is_numeric(cell)) && !is_missing(cell) && yes_or_no(cell).has_value();
}

/// Whether the text starts as the pattern does. In that, a space stands for any white space or
/// none, `_` for blanks, `0` for a digit, `9` for several, and `~` for anything within a line.
inline bool starts_as(std::string_view text, std::string_view pattern) {  // NOLINT(*-no-recursion)
  for (; !pattern.empty(); pattern.remove_prefix(1)) {
    const char wanted = pattern[0];
    if (wanted == '~') {
      for (; !starts_as(text, pattern.substr(1)); text.remove_prefix(1)) {
        if (text.empty() || text[0] == '\n') return false;
      }
      return true;
    }
    std::size_t length = !text.empty() && (wanted == '0' ? is_digit(text[0]) : text[0] == wanted);
    if (wanted == ' ' || wanted == '_' || wanted == '9') {
      const char* run = wanted == ' ' ? " \t\r\n" : wanted == '_' ? " \t" : "0123456789";
      length = std::min(text.find_first_not_of(run), text.size());
    }
    if (length == 0 && wanted != ' ') return false;
    text.remove_prefix(length);
  }
  return true;
}

inline bool is_iso_date(std::string_view cell) { return starts_as(cell, "0000-00-00"); }

inline bool is_date_or_time(std::string_view cell) {
  const auto fits = [&](std::string_view pattern) { return starts_as(cell, pattern); };
  return std::ranges::any_of(
             std::array{"0000/00/00", "00.00.0000", "00-00-0000", "00/9/00", "0/9/00"}, fits) ||
         is_iso_date(cell) ||
         (cell.size() <= 12 && !fits("00:00:00:") && (fits("00:00") || fits("0:00")));
}

/// The value of a number such as -1.5e3, whatever the locale.
inline std::optional<double> decimal(std::string_view text, char point = '.') {
  const auto take_sign = [](std::string_view& rest) {
    const bool minus = rest.starts_with('-');
    if (minus || rest.starts_with('+')) rest.remove_prefix(1);
    return minus ? -1 : 1;
  };
  const int sign = take_sign(text);
  std::size_t at = 0;
  std::size_t digits = 0;
  std::uint64_t whole = 0;
  std::optional<std::size_t> before_point;
  for (; at < text.size() && (is_digit(text[at]) || (text[at] == point && !before_point)); ++at) {
    if (text[at] == point) {
      before_point = digits;
    } else {
      whole = 10 * whole + static_cast<unsigned>(text[at] - '0');
      ++digits;
    }
  }
  if (digits == 0) {
    if (!is_one_of(lower_case(text), "inf infinity")) return {};
    return sign * std::numeric_limits<double>::infinity();
  }
  const std::size_t decimals = digits - before_point.value_or(digits);
  if (at == text.size() && digits <= 15) {  // both are exact, so the quotient rounds correctly
    double scale = 1;
    for (std::size_t i = 0; i < decimals; ++i) scale *= 10;
    return sign * static_cast<double>(whole) / scale;
  }
  std::int64_t power = 0;
  if (at < text.size()) {
    std::string_view rest = text.substr(at + 1);
    const int power_sign = take_sign(rest);
    if ((text[at] != 'e' && text[at] != 'E') || rest.empty() || rest.size() > 9 ||
        !std::ranges::all_of(rest, is_digit)) {
      return {};
    }
    for (const char c : rest) power = 10 * power + std::int64_t{power_sign} * (c - '0');
  }
  std::string spelled(text.substr(0, at));
  std::erase(spelled, point);
  spelled += "e" + std::to_string(power - static_cast<std::int64_t>(decimals));
  return sign * std::strtod(spelled.c_str(), nullptr);
}

/// A number's value if its decimal mark is a point, and if that is a comma. The other mark, a space
/// or an apostrophe may part the thousands. Yes and no are 1 and 0.
struct Spelling {
  std::optional<double> by_point;
  std::optional<double> by_comma;

  explicit Spelling(std::string_view cell) : by_point(decimal(cell)) {
    if (by_point && cell.find('.') == std::string_view::npos) {
      by_comma = by_point;
    } else if (!by_point && is_yes_or_no(cell)) {
      by_point = by_comma = yes_or_no(cell) == true ? 1 : 0;
    } else {
      if (!by_point) by_point = grouped(cell, '.');
      by_comma = grouped(cell, ',');
    }
  }

  std::optional<double> either() const { return by_point ? by_point : by_comma; }

  /// As 1,234 is, and among semicolons, which go with decimal commas, 1.234.
  bool is_doubtful(std::string_view cell, char delimiter) const {
    return by_point && by_comma && *by_point != *by_comma &&
           (delimiter == ';' || cell.find(',') != std::string_view::npos);
  }

 private:
  static std::optional<double> grouped(std::string_view cell, char point) {
    constexpr std::size_t longest = 60;
    if (cell.size() > longest) return {};
    std::string text(cell);
    // A minus sign; no-break, narrow and thin spaces; a curly apostrophe.
    for (const std::string_view sign :
         {"\xe2\x88\x92", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x89", "\xe2\x80\x99"}) {
      for (auto at = text.find(sign); at != std::string::npos; at = text.find(sign))
        text.replace(at, sign.size(), 1, sign.ends_with('\x92') ? '-' : ' ');
    }
    const std::size_t first = text.find_first_not_of("+-");
    std::size_t at = text.find_first_not_of("0123456789", first);
    const auto starts_group = [&] {
      return at < text.size() && text[at] != point &&
             std::string_view(".,' ").find(text[at]) != std::string_view::npos &&
             std::min(text.find_first_not_of("0123456789", at + 1), text.size()) == at + 4;
    };
    if (at > first && at - first <= 3 && text[first] != '0') {
      for (; starts_group(); at += 3) text.erase(at, 1);
    }
    return decimal(text, point);
  }
};

/// In a matrix or a column, a cross is 1 too.
inline Spelling entry(std::string_view cell) {
  return Spelling(cell == "x" || cell == "X" ? "1" : cell);
}

inline constexpr std::string_view doubtful_number =
    " may hold a decimal mark or a thousands separator; drop the separators, or write one more "
    "decimal place";

/// The last column of the tables that unknit writes.
inline constexpr std::string_view version_column = "format_version";

inline std::string version_fault(std::string_view cell) {
  return plain_integer(cell)
             ? "format version " + std::string(cell) + " needs a later release of unknit"
             : "format_version is missing or no number: is the file cut short?";
}

/// Which kinds of character the text has, and whether it has but one character.
inline unsigned shape(std::string_view text) {
  unsigned kinds = text.size() == 1 ? 1 : 0;
  for (const char c : text) {
    kinds |= is_digit(c) ? 2U : is_upper(c) ? 4U : is_lower(c) || (c & 0x80) != 0 ? 8U : 0U;
  }
  return kinds;
}

}  // namespace unknit::detail
