// The search of a union-find, for any records that name a parent.
#pragma once

#include <functional>

#include "unknit/support/types.hpp"

namespace unknit::detail {

/// A root is its own parent. It halves the path.
template <class Records, class Field = std::identity>
NodeId root_of(Records& records, NodeId label, Field field = {}) {
  const auto parent = [&](NodeId i) -> NodeId& { return std::invoke(field, records[i]); };
  while (parent(label) != label) label = parent(label) = parent(parent(label));
  return label;
}

}  // namespace unknit::detail
