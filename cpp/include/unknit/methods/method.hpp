// What a method is: a plain struct of options that converts to `Method`, which holds whichever
// abilities it has. The problems combine those with the shared steps.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>

#include "unknit/measures/core.hpp"

namespace unknit {
namespace detail {

/// What every ability is given.
struct Task {
  const Graph& graph;
  Run& run;
  std::uint64_t seed;
};

struct Abilities {
  std::string name;

  /// Whether the published method ends with reinsertion.
  bool reinserts = false;

  /// Removes nodes until the core is empty.
  std::function<void(const Task&, Core&)> empty_core = {};

  /// Orders all nodes, the first to remove first.
  std::function<Nodes(const Task&)> order = {};
};

}  // namespace detail

class Method {
 public:
  explicit Method(detail::Abilities abilities) : abilities_(std::move(abilities)) {}

  const std::string& name() const { return abilities_.name; }

  /// Internal: what the problems may ask of it.
  const detail::Abilities& _abilities() const { return abilities_; }

 private:
  detail::Abilities abilities_;
};

}  // namespace unknit
