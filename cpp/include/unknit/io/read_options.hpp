// What a user may say of an edge list's layout.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace unknit {

/// A column's position, from 0, or its name in the header.
using Column = std::variant<std::size_t, std::string>;

/// What becomes of the rows in which an end is empty, or is `NA` or the like.
enum class Missing : std::uint8_t { drop, keep };

/// Whatever is left unset is worked out from the file.
struct ReadOptions {
  std::optional<char> delimiter = {};  ///< A space stands for any run of spaces and tabs.
  std::optional<bool> header = {};     ///< Whether the first row names the columns.
  std::optional<std::array<Column, 2>> columns = {};
  std::vector<std::string> where = {};  ///< What a row must pass, such as `score >= 700`.
  std::optional<bool> bipartite = {};   ///< Whether the two columns name different nodes.
  std::optional<Missing> missing = {};  ///< Unset, such ends are refused if they would join nodes.
  std::optional<bool> directed = {};  ///< Whether each row is an arc. Unset, as the file declares.
};

}  // namespace unknit
