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

#include "unknit/io/names.hpp"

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
    if (value_ == value) number_ = decimal(value);
    if (number_) whole_ = plain_integer(value);
    if_less_ = sign_[0] == '<' || sign_[0] == '!';
    if_greater_ = sign_[0] == '>' || sign_[0] == '!';
    if_equal_ = sign_[0] != '!' && sign_.back() == '=';
    if (is_ordering() && !number_ && !is_iso_date(value_))
      reject("the column comes first, and after " + sign_ +
             " a number such as 0.5 or a date such as 2020-12-31");
  }

  /// A name, or failing that a position from 0.
  std::size_t column(const std::vector<std::string>& names) const {
    const auto position = plain_integer(column_);
    if (position && *position >= 0 && std::ranges::find(names, column_) == names.end())
      return static_cast<std::size_t>(*position);
    return column_position(column_, names);
  }

  const std::string& sign() const { return sign_; }
  std::variant<std::monostate, std::int64_t, double> number() const {
    if (whole_) return *whole_;
    if (number_) return *number_;
    return {};
  }

  /// A comma is a decimal mark unless it may part thousands, as a point may among semicolons.
  Verdict judge(std::string_view cell, char delimiter) const {
    if (whole_) {
      if (const auto value = plain_integer(cell)) return verdict(*value <=> *whole_);
    }
    if (number_) {
      const auto value = decimal(cell);
      const bool may_be_thousands = (!value || delimiter == ';') && looks_grouped(cell);
      if (may_be_thousands) return Verdict::unfit;
      if (const auto read = value ? value : decimal(cell, ',')) return verdict(*read <=> *number_);
      if (is_one_of(lower_case(cell), "true false"))
        return verdict((lower_case(cell) == "true" ? 1.0 : 0.0) <=> *number_);
    } else if (is_iso_date(value_) && is_iso_date(cell)) {
      constexpr std::string_view midnight = "0000-00-00 00:00:00.000000";
      const std::string full =
          as_date(cell).append(midnight.substr(std::min(cell.size(), midnight.size())));
      return verdict(full.substr(0, value_.size()) <=> as_date(value_));
    } else if (cell == value_ || (is_yes_or_no(cell) && lower_case(cell) == lower_case(value_))) {
      return verdict(std::strong_ordering::equal);
    }
    if ((number_ || is_ordering()) && is_missing(cell)) return Verdict::blank;
    return is_ordering() || is_error_cell(cell) ? Verdict::unfit
                                                : verdict(std::strong_ordering::less);
  }

  std::string fault(std::string_view cell) const {
    return "where has " + quote(text_) + ", but " + quote(cell) +
           (is_error_cell(cell)   ? " is a cell with an error or no saved value"
            : !number_            ? " is no date such as 2020-12-31"
            : looks_grouped(cell) ? " may hold a decimal mark or a thousands separator; save the "
                                    "file without separators"
                                  : " is no number");
  }

 private:
  static bool is_quote(char c) { return c == '"' || c == '\'' || c == '`'; }

  static std::string_view trimmed(std::string_view text) {
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    return text;
  }

  static std::string unquoted(std::string_view text) {
    const bool is_quoted = text.size() > 1 && is_quote(text[0]) && text.back() == text[0];
    return std::string(is_quoted ? text.substr(1, text.size() - 2) : text);
  }

  static std::string as_date(std::string_view text) {
    std::string date(text);
    std::ranges::replace(date, 'T', ' ');
    return date;
  }

  static bool looks_grouped(std::string_view cell) {
    if (cell.starts_with('-')) cell.remove_prefix(1);
    const std::size_t mark = cell.find_first_of(".,");
    return mark >= 1 && mark <= 3 && cell.size() == mark + 4 && cell[0] != '0' && is_numeric(cell);
  }

  bool is_ordering() const { return if_less_ != if_greater_; }

  Verdict verdict(std::partial_ordering order) const {
    const bool passes = std::is_lt(order) ? if_less_ : std::is_gt(order) ? if_greater_ : if_equal_;
    return passes ? Verdict::passes : Verdict::fails;
  }

  std::string text_;
  std::string column_;
  std::string sign_;
  std::string value_;
  std::optional<double> number_;
  std::optional<std::int64_t> whole_;
  bool if_less_ = false;
  bool if_equal_ = false;
  bool if_greater_ = false;
};

}  // namespace unknit::detail
