// HD: remove a node of the highest remaining degree, chosen uniformly.
#pragma once

#include "unknit/methods/corehd.hpp"

namespace unknit {
namespace detail {

/// To dismantle, it stops where only paths and cycles are left, which is usually far enough.
inline Nodes hd_order(const Task& task, const Goal& goal) {
  return highest_degree_order(task, goal, goal.max_size == 0 ? 0 : 3);
}

}  // namespace detail

/// Adaptive highest degree; with directions, the product of the in-degree and the out-degree.
struct HD {
  operator Method() const {
    return Method({.name = "hd",
                   .spares_small_components = true,
                   .follows_arcs = true,
                   .parts_strongly = true,
                   .order = detail::hd_order});
  }
};

}  // namespace unknit
