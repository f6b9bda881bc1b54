// Cuts a forest into pieces of at most `max_size` nodes with the fewest removals: go from the
// leaves upwards, and cut a node as soon as what hangs from it is too large. The order in which the
// 2-core was peeled is such a walk already, so the adjacency is never read.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "unknit/measures/components.hpp"
#include "unknit/measures/core.hpp"
#include "unknit/support/radix_sort.hpp"

namespace unknit::detail {

struct BrokenForest {
  Nodes cuts;
  Components components;  // of the graph without the core's removed nodes and the cuts
};

/// `core` is an emptied 2-core.
inline BrokenForest break_trees(const Core& core, NodeId max_size, Run& run) {
  run.phase("breaking trees");
  const auto forest = core.peeled();
  // On the way up a slot holds the size of the node's subtree, as it would for a root.
  auto slots = run.filled(core.graph().num_nodes(), Components::root_slot(1));
  const auto step = [&](std::size_t done, std::size_t upcoming) {
    if (now_and_then(done)) {
      run.check();
      run.advance(done, 2 * forest.size());
    }
    if (upcoming >= forest.size()) return;
    const auto [v, parent] = forest[upcoming];
    prefetch(&slots[v]);
    prefetch(&slots[parent == no_node ? v : parent]);
  };

  Nodes cuts;
  for (std::size_t i = 0; i < forest.size(); ++i) {
    step(i, i + lookahead);
    const auto [v, parent] = forest[i];
    const Weight size = Components::size_in(slots[v]);
    if (size > max_size) {
      cuts.push_back(v);
      slots[v] = Components::absent;
    } else if (parent != no_node) {
      slots[parent] = Components::root_slot(Components::size_in(slots[parent]) + size);
    }
  }
  radix_sort(cuts, std::identity(), run);  // the order of peeling depends on the threads
  const Nodes& removed = core.removed();
  run.for_blocks(removed.size(), [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      if (i + lookahead < end) prefetch(&slots[removed[i + lookahead]]);
      slots[removed[i]] = Components::absent;
    }
  });

  for (std::size_t i = forest.size(); i-- > 0;) {
    step(2 * forest.size() - i, i - lookahead);
    const auto [v, parent] = forest[i];
    if (parent == no_node || slots[v] == Components::absent) continue;
    const std::int32_t above = slots[parent];
    if (above != Components::absent)
      slots[v] = above < 0 ? static_cast<std::int32_t>(parent) : above;
  }
  return {std::move(cuts), Components(core.graph(), std::move(slots))};
}

}  // namespace unknit::detail
