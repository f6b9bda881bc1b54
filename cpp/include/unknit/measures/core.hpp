// The k-core of a graph, kept up to date as nodes are removed.
//
// A node's record is its degree in the core and the sum of its neighbours there. For k = 2 a
// leaf's last neighbour is that sum, so peeling never reads the adjacency. The peeled leaves, each
// with the neighbour it hung from, are the forest that remains once the core is empty.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numeric>
#include <span>
#include <utility>

#include "unknit/graph/graph.hpp"

namespace unknit::detail {

class Core {
 public:
  struct Peeled {
    NodeId node;
    NodeId parent;  // for k = 2: peeled later, or removed, or no_node
  };

  /// The k-core of the graph without `removed`. With k = 0 nothing is ever peeled.
  Core(const Graph& graph, NodeId k, Run& run, std::span<const NodeId> removed = {})
      : graph_(graph),
        run_(run),
        k_(static_cast<std::int32_t>(std::min(k, max_nodes))),
        records_(graph.num_nodes()),
        peeled_(k == 0 ? 1 : std::size_t{graph.num_nodes()} + 1) {
    removed_.reserve(graph.num_nodes());  // untouched pages cost nothing, and growing would copy
    run.for_blocks(graph.num_nodes(), [&](NodeId begin, NodeId end) { start_records(begin, end); });
    for (std::size_t i = 0; i < removed.size(); ++i) {
      if (now_and_then(i)) run.check();
      prefetch_removal(removed, i);
      take_out(removed[i]);
      queued_ = 0;  // the scan below finds all who fell short, but for those removed meanwhile
    }
    for (NodeId v = 0; v < graph.num_nodes(); ++v) {
      if (now_and_then(v)) run.check();
      peeled_[queued_].node = v;
      queued_ += static_cast<NodeId>(degree(v)) < static_cast<NodeId>(k_) ? 1U : 0U;
    }
    peel();
  }

  const Graph& graph() const { return graph_; }
  NodeId k() const { return static_cast<NodeId>(k_); }
  NodeId size() const {
    return graph_.num_nodes() - static_cast<NodeId>(removed_.size() + queued_);
  }
  bool empty() const { return size() == 0; }
  bool contains(NodeId v) const { return degree(v) >= 0; }

  /// The degree within the core; negative for a node outside it.
  std::int32_t degree(NodeId v) const { return degree_in(records_[v]); }

  const Nodes& removed() const { return removed_; }
  /// Children come before their parents. After `CoreBatches`, the rest depends on the threads.
  std::span<const Peeled> peeled() const { return {peeled_.data(), queued_}; }

  /// Removes a node of the core, and returns the nodes that then fall out of it.
  std::span<const Peeled> remove(NodeId v) {
    const std::size_t before = queued_;
    take_out(v);
    peel();
    return peeled().subspan(before);
  }

  /// Goes on to the (k + 1)-core, for a positive k. `members` must include the core's nodes; it is
  /// cut down to them, so that going through all cores costs N + M.
  void raise_k(Nodes& members) {
    std::erase_if(members, [&](NodeId v) { return !contains(v); });
    ++k_;
    for (const NodeId v : members) {
      if (degree(v) < k_) peeled_[queued_++].node = v;
    }
    peel();
  }

  /// Removes all that is left of the core: a valid answer at once, if a poor one.
  void remove_rest() {
    for (NodeId v = 0; v < graph_.num_nodes(); ++v) {
      if (now_and_then(v)) run_.check();
      if (!contains(v)) continue;
      records_[v] = outside;
      removed_.push_back(v);
    }
  }

  /// Frees the degrees of an emptied core. The lists of its removed and peeled nodes stay.
  void forget_degrees() { records_ = Buffer<Record>(); }

  /// Of up to 64 nodes: a bit for each that has `degree`, and their highest degree.
  std::pair<std::uint64_t, std::int32_t> survey(NodeId first, NodeId count,
                                                std::int32_t degree) const {
    const std::span records = std::span(records_).subspan(first, count);
    std::uint64_t bits = 0;
    std::int32_t highest = -1;
    for (std::size_t i = 0; i < records.size(); ++i) {
      highest = std::max(highest, degree_in(records[i]));
      bits |= std::uint64_t{degree_in(records[i]) == degree} << i;
    }
    return {bits, highest};
  }

  void prefetch_degrees(NodeId first, NodeId count) const {
    for (NodeId i = 0; i < count; i += 64 / sizeof(Record)) prefetch(&records_[first + i]);
  }

  /// For a loop at `nodes[i]` that will remove those of them that still have `least_degree`.
  void prefetch_removal(std::span<const NodeId> nodes, std::size_t i,
                        std::int32_t least_degree = 0) const {
    if (i % batch == 0) rehearse(nodes.subspan(i, std::min(batch, nodes.size() - i)), least_degree);
  }

 private:
  friend class CoreBatches;

  /// The sum above the degree, so that one subtraction takes a neighbour from both.
  using Record = std::uint64_t;
  static constexpr Record outside = ~Record{0};
  static constexpr Record share_of(NodeId neighbor) { return Record{neighbor} << 32 | 1; }
  static constexpr std::int32_t degree_in(Record record) {
    return static_cast<std::int32_t>(record);
  }
  static constexpr NodeId link_in(Record record) { return static_cast<NodeId>(record >> 32); }

  static constexpr std::size_t batch = 128;  // more would outgrow the cache of page addresses

  /// A sum is the difference of two running ones, as the end of a short row cannot be predicted.
  void start_records(NodeId v, NodeId end) {
    const auto offsets = graph_.offsets();
    const NodeId* const targets = graph_.targets().data();
    std::array<NodeId, 4096> sums;
    NodeId before = 0;  // the running sum where v's row begins
    sums.back() = 0;
    for (EdgeId first = offsets[v]; v < end; first += sums.size() - 1) {
      const EdgeId count = std::min<EdgeId>(sums.size() - 1, offsets[end] - first);
      std::inclusive_scan(targets + first, targets + first + count, &sums[1], std::plus(),
                          sums[0] = sums.back());
      for (; v < end && offsets[v + 1] <= first + count; ++v) {
        const NodeId after = sums[offsets[v + 1] - first];
        records_[v] = Record{after - std::exchange(before, after)} << 32 | graph_.degree(v);
      }
    }
  }

  /// Fetches what removing a batch of nodes will touch. It follows all their chains of peeling at
  /// once, a link at a time, so that the waits for memory overlap.
  void rehearse(std::span<const NodeId> nodes, std::int32_t least_degree) const {
    // Chains grow long as the core nears its end, and may be cycles.
    constexpr int longest_chain = 32;
    std::array<NodeId, batch> present;
    std::size_t count = 0;
    for (const NodeId v : nodes) prefetch(&records_[v]);
    for (const NodeId v : nodes) {
      present[count] = v;
      count += degree(v) >= least_degree ? 1U : 0U;
    }
    nodes = std::span(present).first(std::exchange(count, 0));
    for (const NodeId v : nodes) prefetch(&graph_.offsets()[v]);
    for (const NodeId v : nodes) prefetch_first_neighbors(graph_, v);
    struct Tip {
      NodeId node;
      NodeId from;
    };
    std::array<Tip, batch * most_prefetched> tips;
    for (const NodeId v : nodes) {
      for (const NodeId w : first_neighbors(graph_, v)) {
        prefetch(&records_[w]);
        tips[count++] = {w, v};
      }
    }
    for (int link = 0; k_ == 2 && count > 0 && link < longest_chain; ++link) {
      for (const auto [w, from] : std::span(tips).first(std::exchange(count, 0))) {
        tips[count] = {link_in(records_[w]) - from, w};
        count += degree(w) == 2 ? 1U : 0U;
      }
      for (const Tip& tip : std::span(tips).first(count)) prefetch(&records_[tip.node]);
    }
  }

  /// Tells w that its neighbour v has left. It has no branch, since none could be predicted. The
  /// degree of a node outside the core just sinks further below zero.
  void detach(NodeId w, NodeId v) {
    const Record before = std::exchange(records_[w], records_[w] - share_of(v));
    peeled_[queued_].node = w;
    queued_ += degree_in(before) == k_ ? 1U : 0U;
  }

  void leave(NodeId v) {
    records_[v] = outside;
    const auto row = graph_.neighbors(v);
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (i + most_prefetched < row.size()) prefetch(&records_[row[i + most_prefetched]]);
      detach(row[i], v);
    }
  }

  void take_out(NodeId v) {
    removed_.push_back(v);
    leave(v);
  }

  void peel() {
    for (; done_ < queued_; ++done_) {
      if (now_and_then(done_)) run_.check();
      if (done_ + 2 * lookahead < queued_) prefetch_peeling();
      auto& [v, parent] = peeled_[done_];
      if (k_ != 2) {
        leave(v);
        continue;
      }
      const Record record = std::exchange(records_[v], outside);
      parent = degree_in(record) == 1 ? link_in(record) : no_node;
      if (parent != no_node) detach(parent, v);
    }
  }

  void prefetch_peeling() const {
    const NodeId later = peeled_[done_ + 2 * lookahead].node;
    const NodeId soon = peeled_[done_ + lookahead].node;
    prefetch(&records_[later]);
    if (k_ == 2) {
      prefetch(&records_[degree(soon) == 1 ? link_in(records_[soon]) : soon]);
    } else {
      prefetch(&graph_.offsets()[later]);
      prefetch(graph_.neighbors(soon).data());
    }
  }

  const Graph& graph_;
  Run& run_;
  std::int32_t k_;
  Buffer<Record> records_;
  Buffer<Peeled> peeled_;  // also the queue; one spare entry takes the branch-free writes
  std::size_t done_ = 0;
  std::size_t queued_ = 0;
  Nodes removed_;
};

}  // namespace unknit::detail
