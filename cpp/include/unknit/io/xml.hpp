// XML 1.0 with namespaces, in UTF-8, as far as a document needs no DTD. One that declares entities
// is refused, so nothing is ever fetched or expanded.
//
// In the outline, an element of the root's namespace or of none has its local name, and any other
// has a colon before that. An attribute is `@name`, or with a prefix `@{namespace}name`. An
// element's value `@` is its text up to any first child; mere space before a child is none.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "unknit/io/outline.hpp"
#include "unknit/io/records.hpp"

namespace unknit::detail {

class XmlReader {
 public:
  XmlReader(std::string_view text, Outline& outline)
      : scanner_(text, "not well-formed XML: "), outline_(outline) {}

  /// It stops once there are `most` items, and returns the line.
  std::uint64_t read(std::size_t most) {
    for (take_text(); !scanner_.done(); take_text()) {
      scanner_.skip("<");
      if (scanner_.skip("/")) {
        end_tag();
      } else if (scanner_.sees("!") || scanner_.sees("?")) {
        other_markup();
      } else {
        start_tag();
        if (outline_.size() >= most) return scanner_.line();
      }
    }
    if (!open_.empty()) scanner_.fail(quote(open_.back().tag) + " is never closed");
    if (outline_.size() == 1) scanner_.fail("there is no element");
    return 0;
  }

 private:
  using Item = Outline::Item;
  using Pair = std::pair<std::string_view, std::string_view>;

  struct Open {
    std::string_view tag;
    Item item;
    std::size_t hidden;  // how many bindings had been replaced before it
  };

  enum class Within : std::uint8_t { text, attribute, cdata };

  std::string_view name() {
    const std::string_view found = scanner_.take_while([](char c) {
      return ((c | 32) >= 'a' && (c | 32) <= 'z') || (c >= '-' && c <= ':' && c != '/') ||
             c == '_' || (c & 0x80) != 0;
    });
    if (found.empty() || (found[0] >= '-' && found[0] <= '9')) scanner_.fail("expected a name");
    return found;
  }

  static Pair prefix_and_local(std::string_view name) {
    const auto colon = static_cast<std::size_t>(std::ranges::find(name, ':') - name.begin());
    return colon == name.size() ? Pair{{}, name}
                                : Pair{name.substr(0, colon), name.substr(colon + 1)};
  }

  /// A prefix that was never declared stands for itself.
  std::string_view& space_of(std::string_view prefix) {
    return prefix.empty() ? default_space_ : spaces_.try_emplace(prefix, prefix).first->second;
  }

  void take_text() {
    const bool is_wanted = !open_.empty() && is_leaf_;
    if (!is_wanted) scanner_.skip_space();
    const std::string_view text = scanner_.take_while([](char c) { return c != '<'; });
    if (open_.empty() && !text.empty()) scanner_.fail("there is text outside the root element");
    const std::string_view plain = decoded(text, Within::text);
    if (is_wanted) text_ += plain;
  }

  void start_tag() {
    if (open_.empty() && outline_.size() > 1) scanner_.fail("there is a second root element");
    if (is_leaf_ && text_.find_first_not_of(" \t\n") != std::string::npos) add_text();
    const std::string_view tag = name();
    const std::size_t hidden = hidden_.size();
    take_attributes();
    const auto [prefix, local] = prefix_and_local(tag);
    const std::string_view space = space_of(prefix);
    if (open_.empty()) root_space_ = space;
    const NodeId kind = outline_.number(space.empty() || space == root_space_ ? "" : ":", local);
    const Item item = outline_.add(open_.empty() ? 0 : open_.back().item, kind);
    for (const auto& [key, value] : attributes_) add_attribute(item, key, value);
    open_.push_back({tag, item, hidden});
    is_leaf_ = true;
    text_.clear();
    if (scanner_.skip("/")) close();
    if (!scanner_.skip(">")) scanner_.fail("expected '>' after " + quote(tag));
  }

  void take_attributes() {
    attributes_.clear();
    while (scanner_.skip_space() && !scanner_.sees(">") && !scanner_.sees("/")) {
      const std::string_view key = name();
      scanner_.skip_space();
      if (!scanner_.skip("=")) scanner_.fail(quote(key) + " has no value");
      scanner_.skip_space();
      const std::string_view mark = scanner_.take(1);
      if (mark != "\"" && mark != "'")
        scanner_.fail("the value of " + quote(key) + " needs quotes");
      const std::string_view value =
          scanner_.take_while([end = mark[0]](char c) { return c != end && c != '<'; });
      if (!scanner_.skip(mark)) scanner_.fail("the value of " + quote(key) + " is never closed");
      if (key == "xmlns" || key.starts_with("xmlns:")) {
        const std::string_view prefix = key.substr(std::min<std::size_t>(key.size(), 6));
        hidden_.emplace_back(prefix, std::exchange(space_of(prefix), value));
      } else {
        attributes_.emplace_back(key, value);
      }
    }
  }

  void add_attribute(Item element, std::string_view key, std::string_view value) {
    const auto [prefix, local] = prefix_and_local(key);
    if (local.empty()) scanner_.fail(quote(key) + " is no name");
    const NodeId kind = prefix.empty()
                            ? outline_.number("@", local)
                            : outline_.number("@{" + std::string(space_of(prefix)) + "}", local);
    const auto& earlier = outline_.by_name[kind];
    if (!earlier.empty() && earlier.back() > element) scanner_.fail(quote(key) + " is given twice");
    outline_.add(element, kind, decoded(value, Within::attribute));
  }

  void end_tag() {
    const std::string_view tag = name();
    if (open_.empty() || tag != open_.back().tag) {
      scanner_.fail(quote(tag) + " is closed, but " +
                    (open_.empty() ? "nothing" : quote(open_.back().tag)) + " is open");
    }
    scanner_.skip_space();
    if (!scanner_.skip(">")) scanner_.fail("expected '>' after " + quote(tag));
    close();
  }

  void add_text() { outline_.add(open_.back().item, outline_.number("@", ""), text_); }

  void close() {
    if (is_leaf_ && !text_.empty()) add_text();
    for (; hidden_.size() > open_.back().hidden; hidden_.pop_back())
      space_of(hidden_.back().first) = hidden_.back().second;
    open_.pop_back();
    is_leaf_ = false;
  }

  void other_markup() {
    if (scanner_.skip("!--")) {
      scanner_.take_until("-->", "a comment");
    } else if (scanner_.skip("?")) {
      scanner_.take_until("?>", "a processing instruction");
    } else if (!open_.empty() && scanner_.skip("![CDATA[")) {
      text_ += decoded(scanner_.take_until("]]>", "a CDATA section"), Within::cdata);
    } else if (outline_.size() == 1 && scanner_.skip("!DOCTYPE")) {
      skip_doctype();
    } else {
      scanner_.fail("unknown markup starts with '<!'");
    }
  }

  void skip_doctype() {
    for (std::size_t depth = 1; depth > 0;) {
      if (scanner_.done()) scanner_.fail("the DOCTYPE is never closed");
      if (scanner_.sees("<!ENTITY"))
        refuse("the file declares XML entities, which are not expanded", scanner_.line());
      if (scanner_.skip("<!--")) {
        scanner_.take_until("-->", "a comment");
      } else if (scanner_.skip("<?")) {
        scanner_.take_until("?>", "a processing instruction");
      } else if (const std::string_view next = scanner_.take(1); next == "\"" || next == "'") {
        scanner_.take_until(next, "a quote");
      } else if (next == "<" || next == ">") {
        depth = next == "<" ? depth + 1 : depth - 1;
      }
    }
  }

  /// With references replaced, and line ends as the specification has them. Valid until the next.
  std::string_view decoded(std::string_view raw, Within within) {
    const auto is_plain = [](char c) { return static_cast<unsigned char>(c) >= ' ' && c != '&'; };
    if (std::ranges::all_of(raw, is_plain)) return raw;
    decoded_.clear();
    for (std::size_t i = 0; i < raw.size(); ++i) {
      const char c = raw[i];
      if (c == '&' && within != Within::cdata) {
        const std::size_t end = raw.find(';', i);
        if (end == std::string_view::npos) scanner_.fail("an '&' must be written as &amp;");
        append_reference(raw.substr(i + 1, end - i - 1));
        i = end;
      } else if (c == '\t' || is_line_end(c)) {
        if (raw.substr(i, 2) == "\r\n") ++i;
        decoded_ += within == Within::attribute ? ' ' : c == '\t' ? c : '\n';
      } else {
        if (static_cast<unsigned char>(c) < ' ') scanner_.fail("it holds a control character");
        decoded_ += c;
      }
    }
    return decoded_;
  }

  void append_reference(std::string_view name) {
    for (const auto& [entity, text] : {Pair{"amp", "&"}, Pair{"lt", "<"}, Pair{"gt", ">"},
                                       Pair{"quot", "\""}, Pair{"apos", "'"}}) {
      if (name != entity) continue;
      decoded_ += text;
      return;
    }
    const bool is_hex = name.starts_with("#x");
    const std::string_view digits = name.starts_with('#') ? name.substr(is_hex ? 2 : 1) : "";
    std::uint32_t code = 0;
    const char* const end = digits.data() + digits.size();
    const bool is_number = std::from_chars(digits.data(), end, code, is_hex ? 16 : 10).ptr == end;
    const bool is_character = code == '\t' || code == '\n' || code == '\r' ||
                              (code >= ' ' && code < 0xd800) || (code >= 0xe000 && code < 0xfffe) ||
                              (code >= 0x10000 && code <= 0x10ffff);
    if (!is_number || !is_character) scanner_.fail("the reference " + quote(name) + " is unknown");
    const int more = int{code >= 0x80} + int{code >= 0x800} + int{code >= 0x10000};  // bytes
    decoded_ += static_cast<char>(more == 0 ? code : 0xff80U >> more | code >> 6 * more);
    for (int i = more; i-- > 0;) decoded_ += static_cast<char>(0x80 | (code >> 6 * i & 0x3f));
  }

  Scanner scanner_;
  Outline& outline_;
  std::vector<Open> open_;
  bool is_leaf_ = false;  // whether the open element has had no child
  std::string text_;      // its text so far
  std::string decoded_;
  std::vector<Pair> attributes_;
  std::string_view root_space_;
  std::string_view default_space_;
  std::unordered_map<std::string_view, std::string_view> spaces_;  // by prefix
  std::vector<Pair> hidden_;  // prefixes, and the namespaces that they had outside
};

inline std::uint64_t read_xml(std::string_view text, std::size_t most, Outline& outline) {
  return XmlReader(text, outline).read(most);
}

}  // namespace unknit::detail
