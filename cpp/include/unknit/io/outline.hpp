// A nested document as flat columns: what XML and GML are read into. What the items mean is for the
// caller to say, a whole column at a time.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "unknit/graph/numbering.hpp"
#include "unknit/io/input.hpp"

namespace unknit::detail {

/// Items are numbered in the document's order. Item 0 is the document itself.
class Outline {
 public:
  using Item = std::int32_t;

  Buffer<Item> parents{-1};
  Strings values{{}, {0}};
  std::vector<Buffer<Item>> by_name;  // in the order of `names()`

  explicit Outline(Run& run) : run_(run), names_(run) {}

  std::size_t size() const { return parents.size(); }

  /// The names of values, as opposed to elements or lists, start with @.
  NodeId number(std::string_view mark, std::string_view name) {
    const NodeId id = names_.intern(Interner::token(marked_.assign(mark).append(name)));
    if (id == by_name.size()) by_name.emplace_back();
    return id;
  }

  Item add(Item parent, NodeId name, std::string_view value = {}) {
    if (now_and_then(size())) run_.check();
    if (size() == std::numeric_limits<Item>::max()) refuse("it has more than 2 billion items");
    parents.push_back(parent);
    values.push_back(value);
    return by_name[name].emplace_back(static_cast<Item>(size() - 1));
  }

  Strings names() && { return std::move(names_).release(); }

 private:
  Run& run_;
  Interner names_;
  std::string marked_;
};

/// A place in a document that is held whole.
class Scanner {
 public:
  /// `fault` starts each message.
  Scanner(std::string_view text, const char* fault) : text_(text), rest_(text), fault_(fault) {}

  bool done() const { return rest_.empty(); }
  bool sees(std::string_view start) const { return rest_.starts_with(start); }

  bool skip(std::string_view start) {
    if (!sees(start)) return false;
    rest_.remove_prefix(start.size());
    return true;
  }

  template <class Test>
  std::string_view take_while(Test test) {
    std::size_t size = 0;
    while (size < rest_.size() && test(rest_[size])) ++size;
    return take(size);
  }

  /// What comes before `end`, which is passed too.
  std::string_view take_until(std::string_view end, const char* what) {
    const std::size_t size = rest_.find(end);
    if (size == std::string_view::npos) fail(std::string(what) + " is never closed");
    return take(size + end.size()).substr(0, size);
  }

  std::string_view take(std::size_t size) {
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  bool skip_space() {
    return !take_while([](char c) {
              return c == ' ' || c == '\n' || c == '\t' || c == '\r';
            }).empty();
  }

  std::uint64_t line() const {
    const std::string_view read = text_.substr(0, text_.size() - rest_.size());
    const auto ends = std::max(std::ranges::count(read, '\n'), std::ranges::count(read, '\r'));
    return static_cast<std::uint64_t>(ends) + 1;
  }

  [[noreturn]] void fail(const std::string& cause) const { refuse(fault_ + cause, line()); }

 private:
  std::string_view text_;
  std::string_view rest_;
  const char* fault_;
};

}  // namespace unknit::detail
