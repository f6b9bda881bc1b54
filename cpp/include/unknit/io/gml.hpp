// GML (Himsolt, 1997): lists of keys, each with a number, a string or a list in brackets. As other
// readers do, it takes any word for a key or a value, and a comment wherever a word could start.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "unknit/io/outline.hpp"
#include "unknit/io/records.hpp"

namespace unknit::detail {

/// `+007` is 7 and `1.000000` is 1.0, so that each number has one spelling.
inline std::string_view without_padding(std::string_view word, std::string& spelling) {
  const std::string_view digits = word.substr(word[0] == '+' || word[0] == '-' ? 1 : 0);
  const auto point = static_cast<std::size_t>(std::ranges::find(digits, '.') - digits.begin());
  const bool is_real = point < digits.size();
  std::string_view whole = digits.substr(0, point);
  std::string_view fraction = digits.substr(is_real ? point + 1 : point);
  if (whole.size() + fraction.size() == 0 || !std::ranges::all_of(whole, is_digit) ||
      !std::ranges::all_of(fraction, is_digit))
    return word;
  while (whole.starts_with('0')) whole.remove_prefix(1);
  while (fraction.ends_with('0')) fraction.remove_suffix(1);
  spelling.assign(word[0] == '-' && (is_real || !whole.empty()) ? "-" : "");
  spelling.append(whole.empty() ? "0" : whole);
  return is_real ? spelling.append(".").append(fraction.empty() ? "0" : fraction) : spelling;
}

/// Strings keep their entities. It stops once there are `most` items, and returns the line.
inline std::uint64_t read_gml(std::string_view text, std::size_t most, Outline& outline) {
  Scanner scanner(text, "not valid GML: ");
  const auto at_token = [&] {
    const auto is_space = [](unsigned char c) { return c <= ' '; };
    for (scanner.take_while(is_space); scanner.sees("#"); scanner.take_while(is_space))
      scanner.take_while([](char c) { return !is_line_end(c); });
    return !scanner.done();
  };
  const auto word = [&] {
    return scanner.take_while([](char c) {
      return static_cast<unsigned char>(c) > ' ' && c != '[' && c != ']' && c != '"';
    });
  };
  Outline::Item list = 0;
  std::string spelling;
  while (at_token()) {
    if (list != 0 && scanner.skip("]")) {
      list = outline.parents[static_cast<std::size_t>(list)];
      continue;
    }
    const std::string_view key = word();
    if (key.empty()) scanner.fail(quote(scanner.take(1)) + " is no key");
    if (outline.size() + 1 >= most) return scanner.line();
    at_token();
    if (scanner.skip("[")) {
      list = outline.add(list, outline.number("", key));
    } else if (scanner.skip("\"")) {
      outline.add(list, outline.number("@", key), scanner.take_until("\"", "a string"));
    } else if (const std::string_view value = word(); !value.empty()) {
      outline.add(list, outline.number("@", key), without_padding(value, spelling));
    } else {
      scanner.fail(quote(key) + " has no value");
    }
  }
  if (list != 0) scanner.fail("it ends within a list");
  return 0;
}

}  // namespace unknit::detail
