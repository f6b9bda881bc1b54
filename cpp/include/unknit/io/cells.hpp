// What a table's cell looks like: missing, a number, a date, a yes or no.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <initializer_list>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include "unknit/io/records.hpp"

namespace unknit::detail {

constexpr bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
constexpr bool is_lower(char c) { return c >= 'a' && c <= 'z'; }

inline std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = is_upper(c) ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

/// Whether the word is among those of a list, which single spaces part.
inline bool is_one_of(std::string_view word, std::string_view list) {
  while (!list.empty()) {
    const std::size_t length = std::min(list.find(' '), list.size());
    if (list.substr(0, length) == word) return true;
    list.remove_prefix(std::min(length + 1, list.size()));
  }
  return false;
}

inline bool is_missing(std::string_view cell) {
  return cell.empty() || (cell.size() <= 4 && !is_digit(cell[0]) &&
                          is_one_of(lower_case(cell), "na n/a nan null none <na> #n/a \\n - . ?"));
}

/// What a spreadsheet shows where a formula failed. #UNSAVED! stands for one that has no value.
inline bool is_error_cell(std::string_view cell) {
  return cell.starts_with('#') &&
         is_one_of(cell, "#N/A #REF! #VALUE! #DIV/0! #NAME? #NUM! #NULL! #SPILL! #CALC! #UNSAVED!");
}

inline bool is_yes_or_no(std::string_view cell) {
  return cell.size() <= 5 && is_one_of(lower_case(cell), "0 1 true false yes no");
}

/// Whether the text starts as the pattern does, in which 9 stands for any digit.
inline bool starts_like(std::string_view text, std::string_view pattern) {
  return text.size() >= pattern.size() &&
         std::ranges::equal(text.substr(0, pattern.size()), pattern,
                            [](char c, char p) { return p == '9' ? is_digit(c) : c == p; });
}

inline bool is_iso_date(std::string_view cell) { return starts_like(cell, "9999-99-99"); }

inline bool is_date_or_time(std::string_view cell) {
  for (const std::string_view pattern :
       {"9999/99/99", "99.99.9999", "99-99-9999", "99/99/99", "9/99/99", "99/9/99", "9/9/99"}) {
    if (starts_like(cell, pattern)) return true;
  }
  return is_iso_date(cell) || (cell.size() <= 12 && !starts_like(cell, "99:99:99:") &&
                               (starts_like(cell, "99:99") || starts_like(cell, "9:99")));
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

/// Which kinds of character the text has, and whether it has but one character.
inline unsigned shape(std::string_view text) {
  unsigned kinds = text.size() == 1 ? 1 : 0;
  for (const char c : text) {
    kinds |= is_digit(c) ? 2U : is_upper(c) ? 4U : is_lower(c) || (c & 0x80) != 0 ? 8U : 0U;
  }
  return kinds;
}

}  // namespace unknit::detail
