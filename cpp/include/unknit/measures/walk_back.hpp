// Puts removed nodes back, last first, which shows what was left after each removal.
//
// On a graph beyond the caches the work is shared. One thread reads the rows of a batch of nodes
// and picks out the neighbours that will be there, while another makes the last batch's unions.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "unknit/measures/components.hpp"

namespace unknit::detail {

/// Nodes that are due back, and the neighbours that each will find. Two share no cache line.
class alignas(128) Returning {
 public:
  std::size_t size() const { return ends_.size(); }

  /// Takes the first of `nodes`, and adds them to `present`.
  void gather(const Graph& graph, std::span<const NodeId> nodes, NodeBits& present) {
    constexpr std::size_t most = 1U << 17;  // nodes and neighbours, for the second-level cache
    neighbors_.clear();
    ends_.clear();
    for (std::size_t i = 0; i < nodes.size() && i + neighbors_.size() < most; ++i) {
      prefetch_rows(graph, nodes, i, 16);
      const auto row = graph.neighbors(nodes[i]);
      neighbors_.insert(neighbors_.end(), row.begin(), row.end());
      ends_.push_back(neighbors_.size());
    }
    nodes_ = nodes.first(size());
    std::size_t kept = 0;
    for (std::size_t i = 0, j = 0; i < size(); ++i) {
      if (i + lookahead < size()) present.prefetch_bit(nodes[i + lookahead]);
      for (; j < ends_[i]; ++j) {
        if (j + lookahead < neighbors_.size()) present.prefetch_bit(neighbors_[j + lookahead]);
        const NodeId w = neighbors_[kept] = neighbors_[j];
        kept += present[w] ? 1U : 0U;
      }
      ends_[i] = kept;
      present.add_if(true, nodes[i]);
    }
    neighbors_.resize(kept);
  }

  template <class Visit>
  void restore(Components& components, Visit& visit) const {
    const auto slots = components.slots();
    for (std::size_t i = 0, j = 0; i < size(); ++i) {
      if (i + lookahead < size()) prefetch(&slots[nodes_[i + lookahead]]);
      NodeId root = components.restore(nodes_[i], std::span<const Components::Piece>());
      for (; j < ends_[i]; ++j) {
        if (j + lookahead < neighbors_.size()) {
          prefetch(&slots[neighbors_[j + lookahead]]);
          components.prefetch_parent(neighbors_[j + lookahead / 2]);
        }
        root = components.join({root, components.find(neighbors_[j])});
      }
      visit(nodes_[i], root);
    }
  }

 private:
  std::span<const NodeId> nodes_;
  std::vector<NodeId> neighbors_;
  std::vector<std::size_t> ends_;  // of each node's neighbours
};

/// Calls `visit(node, root)` as each of `removed` is back, with the root of its component.
template <class Visit>
void restore_backwards(Components& components, std::span<const NodeId> removed, Run& run,
                       Visit visit) {
  const Graph& graph = components.graph();
  const Buffer<NodeId> backwards(removed.rbegin(), removed.rend());
  if (graph.num_nodes() < Components::beyond_cache) {
    for (std::size_t i = 0; i < backwards.size(); ++i) {
      if (now_and_then(i)) {
        run.check();
        run.advance(i, backwards.size());
      }
      components.prefetch_around(backwards, i);
      visit(backwards[i], components.restore(backwards[i]));
    }
    return;
  }
  NodeBits present(graph.num_nodes(), run);
  run.for_blocks(graph.num_nodes(), [&](NodeId begin, NodeId end) {
    for (NodeId v = begin; v < end; ++v) present.add_if(components.contains(v), v);
  });
  Returning ready;
  Returning next;
  for (std::span<const NodeId> rest = backwards; !rest.empty() || ready.size() != 0;) {
    run.check();
    run.advance(backwards.size() - rest.size(), backwards.size());
    run.parallel(2, [&](std::size_t task, unsigned /*worker*/) {
      if (task == 0) return ready.restore(components, visit);
      next.gather(graph, rest, present);
    });
    rest = rest.subspan(next.size());
    std::swap(ready, next);
  }
}

/// Calls `visit(step, components)` for what is left after each number of removals, from all to 0.
/// They are edges if there are `links`, and otherwise nodes.
template <class Visit>
void walk_back(const Graph& graph, const Links* links, std::span<const NodeId> removed, Run& run,
               Visit visit, Weights weights = {}) {
  Components components = links != nullptr ? Components(*links, removed, run, weights)
                                           : Components(graph, removed, run, weights);
  std::size_t step = removed.size();
  visit(step, components);
  if (links == nullptr) {
    return restore_backwards(components, removed, run,
                             [&](NodeId /*v*/, NodeId /*root*/) { visit(--step, components); });
  }
  while (step-- > 0) {
    if (now_and_then(step)) run.check();
    components.join(components.roots((*links)[removed[step]]));
    visit(step, components);
  }
}

}  // namespace unknit::detail
