// The connected components of a graph while removed nodes are put back: a union-find.
//
// A node's slot is its parent's index, or the complement of its component's size if it is a root,
// or `absent`. A size is a sum of weights, and may be 0.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/links.hpp"
#include "unknit/support/node_bits.hpp"
#include "unknit/support/roots.hpp"

namespace unknit::detail {

class Components {
 public:
  static constexpr std::int32_t absent = std::numeric_limits<std::int32_t>::min();
  static constexpr NodeId beyond_cache = 1U << 21;  // nodes, whose slots take 8 MB

  struct Piece {
    NodeId root;
    NodeId size;
  };

  static constexpr std::int32_t root_slot(Weight size) { return ~static_cast<std::int32_t>(size); }
  static constexpr Weight size_in(std::int32_t slot) { return static_cast<Weight>(~slot); }

  /// The components of the graph without `removed`. It `reports` progress if it is a phase itself.
  Components(const Graph& graph, std::span<const NodeId> removed, Run& run, Weights weights = {},
             bool reports = false)
      : graph_(&graph), weights_(weights), slots_(graph.num_nodes()) {
    if (graph.num_nodes() >= beyond_cache) {
      join_by_batches(removed, run, reports);
      return;
    }
    std::ranges::fill(slots_, root_slot(1));
    for (std::size_t i = 0; i < removed.size(); ++i) {
      if (now_and_then(i)) run.check();
      slots_[removed[i]] = absent;
    }
    constexpr NodeId in_cache = 1U << 19;
    const NodeId n = graph.num_nodes();
    for (NodeId v = 0; v < n; ++v) {
      if (now_and_then(v)) {
        run.check();
        if (reports) run.advance(v, n);
      }
      if (n > in_cache) prefetch_earlier(v);
      if (!contains(v)) continue;
      NodeId root = alone(v);
      for (const NodeId w : graph.neighbors(v)) {
        if (w > v) break;
        if (contains(w)) root = unite(root, find(w));
      }
      largest_ = std::max(largest_, size(root));
    }
  }

  /// The components of the graph without the edges `removed`.
  Components(const Links& links, std::span<const NodeId> removed, Run& run, Weights weights = {})
      : graph_(&links.graph()), weights_(weights), slots_(graph_->num_nodes()) {
    for (NodeId v = 0; v < slots_.size(); ++v) largest_ = std::max(largest_, size(alone(v)));
    std::vector<bool> gone(links.size());
    for (const NodeId e : removed) gone[e] = true;
    for (NodeId e = 0; e < links.size(); ++e) {
      if (now_and_then(e)) run.check();
      if (e + lookahead < links.size()) prefetch(&slots_[links[e + NodeId{lookahead}].v]);
      if (!gone[e]) join(roots(links[e]));
    }
  }

  /// Takes over slots that the caller has filled in.
  Components(const Graph& graph, Buffer<std::int32_t> slots)
      : graph_(&graph), slots_(std::move(slots)) {
    for (const std::int32_t slot : slots_) {
      const Weight members = slot < 0 && slot != absent ? size_in(slot) : 0;
      largest_ = std::max(largest_, members);
      pairs_ += pairs_among(members);
    }
  }

  const Graph& graph() const { return *graph_; }
  std::span<const std::int32_t> slots() const { return slots_; }
  bool contains(NodeId v) const { return slots_[v] != absent; }
  Weight weight(NodeId v) const { return weights_(v); }
  Weight size(NodeId root) const { return size_in(slots_[root]); }
  NodeId largest() const { return largest_; }
  std::uint64_t connected_pairs() const { return pairs_; }

  NodeId find(NodeId v) {
    while (slots_[v] >= 0) {
      const auto parent = static_cast<NodeId>(slots_[v]);
      if (slots_[parent] < 0) return parent;
      v = static_cast<NodeId>(slots_[v] = slots_[parent]);
    }
    return v;
  }

  /// The same, and it changes nothing. A removed node is its own root.
  NodeId root(NodeId v) const {
    v = parent_or_self(v);
    while (slots_[v] >= 0) v = static_cast<NodeId>(slots_[v]);
    return v;
  }

  Edge roots(Edge edge) { return {find(edge.u), find(edge.v)}; }

  /// Puts an edge back between two roots, and returns the root of its component.
  NodeId join(Edge roots) {
    const NodeId root = unite(roots.u, roots.v);
    largest_ = std::max(largest_, size(root));
    return root;
  }

  /// The distinct components next to v. Valid until the next call.
  std::span<const Piece> adjacent(NodeId v) {
    pieces_.clear();
    for (const NodeId w : graph_->neighbors(v)) {
      if (!contains(w)) continue;
      const NodeId root = find(w);
      if (slots_[root] == seen) continue;
      pieces_.push_back({root, size(root)});
      slots_[root] = seen;
    }
    for (const auto [root, members] : pieces_) slots_[root] = root_slot(members);
    return pieces_;
  }

  /// The size of the component that restoring v would form.
  NodeId size_with(NodeId v) {
    Weight total = weight(v);
    for (const Piece& piece : adjacent(v)) total += piece.size;
    return total;
  }

  /// Puts a removed node back, and returns the root of its component.
  NodeId restore(NodeId v) {
    return restore(v, [](NodeId /*root*/) {});
  }

  /// The same, given the components next to it.
  NodeId restore(NodeId v, std::span<const Piece> pieces) {
    NodeId root = alone(v);
    for (const Piece& piece : pieces) root = unite(root, piece.root);
    largest_ = std::max(largest_, size(root));
    return root;
  }

  /// The same, and calls `joining(root)` for each component just before it is joined.
  template <class Joining>
  NodeId restore(NodeId v, Joining joining) {
    return restore(v, graph_->neighbors(v), joining);
  }

  /// The same, where `contacts` stand for its neighbours.
  template <class Joining>
  NodeId restore(NodeId v, std::span<const NodeId> contacts, Joining joining) {
    NodeId root = alone(v);
    for (const NodeId w : contacts) {
      if (!contains(w)) continue;
      const NodeId other = find(w);
      if (other == root) continue;
      joining(other);
      root = unite(root, other);
    }
    largest_ = std::max(largest_, size(root));
    return root;
  }

  /// For a loop at `nodes[i]` that will look at the components next to each of them.
  void prefetch_around(std::span<const NodeId> nodes, std::size_t i) const {
    constexpr std::size_t stage = 4;
    prefetch_rows(*graph_, nodes, i, 2 * stage);
    if (i + 2 * stage >= nodes.size()) return;
    prefetch_neighbors(nodes[i + 2 * stage]);
    prefetch_their_parents(nodes[i + stage]);
  }

  void prefetch_neighbors(NodeId v) const {
    if (!weights_.values.empty()) prefetch(&weights_.values[v]);
    for (const NodeId w : first_neighbors(*graph_, v)) prefetch(&slots_[w]);
  }

  void prefetch_parent(NodeId v) const { prefetch(&slots_[parent_or_self(v)]); }

  void prefetch_their_parents(NodeId v) const {
    for (const NodeId w : first_neighbors(*graph_, v)) prefetch_parent(w);
  }

 private:
  static constexpr std::int32_t seen = absent + 1;  // marks a root during `adjacent`

  /// By masks, as no branch on it could be predicted.
  NodeId parent_or_self(NodeId v) const {
    const auto is_top = static_cast<NodeId>(slots_[v] >> 31);
    return (v & is_top) | (static_cast<NodeId>(slots_[v]) & ~is_top);
  }

  /// Makes the same unions as a plain pass. Most neighbours are removed, and a bit each tells that
  /// sooner than their slots. One thread joins a batch of edges while the others find the next.
  void join_by_batches(std::span<const NodeId> removed, Run& run, bool reports) {
    const NodeId n = graph_->num_nodes();
    const NodeBits gone(n, removed, run);
    run.for_blocks(n, [&](NodeId begin, NodeId end) {
      for (NodeId v = begin; v < end; ++v) slots_[v] = gone[v] ? absent : root_slot(1);
    });
    for (NodeId v = 0; v < n && (largest_ == 0 || !weights_.values.empty()); ++v) {
      if (now_and_then(v)) run.check();
      if (contains(v)) largest_ = std::max(largest_, size(alone(v)));
    }
    constexpr std::size_t blocks = 16;  // to a batch
    std::array<Buffer<Edge>, blocks> found;
    std::array<Buffer<Edge>, blocks> ready;
    for (std::array<NodeId, blocks + 1> starts{}; starts[0] < n; std::swap(found, ready)) {
      starts[0] = starts[blocks];
      for (std::size_t i = 0; i < blocks; ++i) starts[i + 1] = block_end(starts[i]);
      run.check();
      if (reports) run.advance(starts[0], n);
      run.parallel(1 + blocks, [&](std::size_t task, unsigned /*worker*/) {
        if (task != 0)
          return find_kept_edges(starts[task - 1], starts[task], gone, found[task - 1]);
        for (const auto& edges : ready) join_all(edges);
      });
    }
  }

  /// The end of a block of nodes whose edges fit the second-level cache, but for its last node's.
  NodeId block_end(NodeId begin) const {
    constexpr std::size_t most = 1U << 16;
    const auto rest = graph_->offsets().subspan(begin);
    const auto offsets = rest.first(std::min(most, rest.size() - 1));
    return begin +
           static_cast<NodeId>(std::ranges::upper_bound(offsets, rest[0] + most) - offsets.begin());
  }

  /// The edges from the nodes between `begin` and `end` to lower ones, with neither end gone.
  void find_kept_edges(NodeId begin, NodeId end, const NodeBits& gone, Buffer<Edge>& edges) const {
    edges.clear();
    edges.resize(graph_->offsets()[end] - graph_->offsets()[begin]);
    Edge* const out = edges.data();
    std::size_t lower = 0;
    for (NodeId v = begin; v < end; ++v) {
      if (gone[v]) continue;
      for (const NodeId w : graph_->neighbors(v)) {
        out[lower] = {v, w};
        lower += w < v ? 1U : 0U;
      }
    }
    std::size_t kept = 0;
    for (std::size_t i = 0; i < lower; ++i) {
      if (i + lookahead < lower) gone.prefetch_bit(out[i + lookahead].v);
      const Edge edge = out[kept] = out[i];
      kept += gone[edge.v] ? 0U : 1U;
    }
    edges.resize(kept);
  }

  void join_all(std::span<const Edge> edges) {
    for (std::size_t i = 0; i < edges.size(); ++i) {
      if (i + lookahead < edges.size()) {
        prefetch(&slots_[edges[i + lookahead].v]);
        prefetch_parent(edges[i + lookahead / 2].v);
      }
      join(roots(edges[i]));
    }
  }

  NodeId alone(NodeId v) {
    slots_[v] = root_slot(weight(v));
    pairs_ += weights_.inner_pairs(v);
    return v;
  }

  NodeId unite(NodeId a, NodeId b) {
    if (a == b) return a;
    if (size(a) < size(b)) std::swap(a, b);
    pairs_ += std::uint64_t{size(a)} * size(b);
    slots_[a] = root_slot(size(a) + size(b));
    slots_[b] = static_cast<std::int32_t>(a);
    return a;
  }

  void prefetch_earlier(NodeId v) const {
    constexpr NodeId stage = 8;
    if (v + 2 * stage >= graph_->num_nodes()) return;
    for (const NodeId w : neighbors_if_kept(v + 2 * stage)) prefetch(&slots_[std::min(w, v)]);
    for (const NodeId w : neighbors_if_kept(v + stage)) prefetch_parent(std::min(w, v));
  }

  std::span<const NodeId> neighbors_if_kept(NodeId v) const {
    return contains(v) ? first_neighbors(*graph_, v) : std::span<const NodeId>();
  }

  const Graph* graph_;
  Weights weights_;
  Buffer<std::int32_t> slots_;
  std::vector<Piece> pieces_;
  NodeId largest_ = 0;
  std::uint64_t pairs_ = 0;
};

}  // namespace unknit::detail
