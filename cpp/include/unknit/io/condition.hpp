// The comparisons of `where`, such as `score >= 700`. They are parsed, and never run as code.
#pragma once

#include <algorithm>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "unknit/io/cells.hpp"

namespace unknit::detail {

enum class Verdict : std::uint8_t { passes, fails, blank, unfit };

class Condition {
 public:
  explicit Condition(std::string_view text) : text_(text) {
    constexpr std::string_view signs = "<>=!";
    const auto reject = [&](const std::string& why) {
      throw std::invalid_argument("where has " + quote(text_) + ": " + why);
    };
    text = trimmed(text);
    const bool is_quoted = !text.empty() && is_quote(text[0]);
    const std::size_t at = text.find_first_of(signs, is_quoted ? text.find(text[0], 1) : 0);
    const std::size_t after = text.find_first_not_of(signs, at);
    if (at == 0 || after == std::string_view::npos)
      reject("write a column, a comparison and a value, as in score >= 700");
    sign_ = text.substr(at, after - at);
    if (!is_one_of(sign_, "< <= = == != >= >")) reject("compare with <, <=, ==, !=, >= or >");
    if (sign_ == "=") sign_ = "==";
    column_ = unquoted(trimmed(text.substr(0, at)));
    const std::string_view value = trimmed(text.substr(after));
    value_ = unquoted(value);
    if (value_ == value ? value.find_first_of("<>=&|()\"") != std::string_view::npos ||
                              value.find(" and ") != std::string_view::npos ||
                              value.find(" or ") != std::string_view::npos
                        : value_.find(value[0]) != std::string::npos) {
      reject("give one comparison at a time; a row must pass all that are given");
    }
    is_exact_ = value_ != value;
    if (!is_exact_) number_ = decimal(value);
    is_yes_or_no_ = !is_exact_ && is_yes_or_no(value_);
    if (number_) whole_ = plain_integer(value);
    if (is_ordering() && !number_ && !is_iso_date(value_))
      reject("the column comes first, and after " + sign_ +
             " a number such as 0.5 or a date such as 2020-12-31");
  }

  const std::string& column() const { return column_; }
  const std::string& sign() const { return sign_; }
  std::variant<std::monostate, std::int64_t, double> number() const {
    if (whole_) return *whole_;
    if (number_) return *number_;
    return {};
  }

  /// Letter case counts only if the value is in quotes.
  Verdict judge(std::string_view cell, char delimiter) const {
    if (whole_) {
      if (const auto value = plain_integer(cell)) return verdict(*value <=> *whole_);
    }
    if (number_) {
      if (const auto value = delimiter == ';' ? std::nullopt : decimal(cell))
        return verdict(*value <=> *number_);
      const Spelling spelling(cell);
      if (spelling.is_doubtful(cell, delimiter)) return Verdict::unfit;
      if (const auto value = spelling.either()) return verdict(*value <=> *number_);
    } else if (is_iso_date(value_) && is_iso_date(cell)) {
      constexpr std::string_view midnight = "0000-00-00 00:00:00.000000";
      std::string full =
          std::string(cell).append(midnight.substr(std::min(cell.size(), midnight.size())));
      if (value_.size() > 10) full[10] = value_[10];  // a space or a T
      return verdict(full.substr(0, value_.size()) <=> value_);
    } else if (is_the_value(cell)) {
      return verdict(std::strong_ordering::equal);
    }
    if ((number_ || is_ordering()) && is_missing(cell)) return Verdict::blank;
    return is_ordering() || is_error_cell(cell) ? Verdict::unfit
                                                : verdict(std::strong_ordering::less);
  }

  std::string fault(std::string_view cell) const {
    return "where has " + quote(text_) + ", but " + quote(cell) +
           (is_error_cell(cell)       ? " is a cell with an error or no saved value"
            : !number_                ? " is no date such as 2020-12-31"
            : Spelling(cell).either() ? std::string(doubtful_number)
                                      : " is no number");
  }

 private:
  static bool is_quote(char c) { return c == '"' || c == '\'' || c == '`'; }

  static std::string_view trimmed(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
    return text.substr(0, text.find_last_not_of(" \t") + 1);
  }

  static std::string unquoted(std::string_view text) {
    const bool is_quoted = text.size() > 1 && is_quote(text[0]) && text.back() == text[0];
    return std::string(is_quoted ? text.substr(1, text.size() - 2) : text);
  }

  bool is_the_value(std::string_view cell) const {
    if (cell == value_) return true;
    if (is_yes_or_no_ && is_yes_or_no(cell)) return yes_or_no(cell) == yes_or_no(value_);
    return !is_exact_ && cell.size() == value_.size() && lower_case(cell) == lower_case(value_);
  }

  bool is_ordering() const { return sign_[0] == '<' || sign_[0] == '>'; }

  Verdict verdict(std::partial_ordering order) const {
    const bool passes = std::is_eq(order)
                            ? sign_[0] != '!' && sign_.back() == '='
                            : sign_[0] == '!' || sign_[0] == (std::is_lt(order) ? '<' : '>');
    return passes ? Verdict::passes : Verdict::fails;
  }

  std::string text_;
  std::string column_;
  std::string sign_;
  std::string value_;
  std::optional<double> number_;
  std::optional<std::int64_t> whole_;
  bool is_exact_ = false;
  bool is_yes_or_no_ = false;
};

/// `failed` counts the rows that were left out, and `blank` those of them that had no value.
inline std::vector<std::string> filter_notes(std::uint64_t failed, std::uint64_t blank) {
  if (failed == 0) return {"every row passes 'where'; check its spelling"};
  if (blank == 0) return {};
  return {std::to_string(blank) + " rows were left out for having no value to compare in 'where'"};
}

}  // namespace unknit::detail
