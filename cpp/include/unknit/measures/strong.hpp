// Strong components, by one depth-first search that keeps a single number a node (Pearce, 2016).
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "unknit/graph/links.hpp"

namespace unknit::detail {

/// Its scratch space serves many searches, each of which takes time only for the nodes that it
/// meets.
class StrongSearch {
 public:
  StrongSearch(NodeId num_nodes, Run& run) : run_(run), numbers_(run.filled(num_nodes, done)) {}

  /// Calls `found(members)` for each component among `nodes`, and for none before all that it has
  /// arcs to. `heads(v, visit)` calls `visit(w)` for each arc from v; those to other nodes are
  /// ignored.
  template <class Range, class Heads, class Found>
  void split(const Range& nodes, Heads heads, Found found) {
    for (const NodeId v : nodes) numbers_[v] = 0;
    NodeId next = 0;
    const auto enter = [&](NodeId v) {
      if (now_and_then(next)) run_.check();
      frames_.push_back({arcs_.size(), v, numbers_[v] = ++next});
      heads(v, [&](NodeId w) { prefetch(&numbers_[arcs_.emplace_back(w)]); });
    };
    for (const NodeId root : nodes) {
      if (numbers_[root] == 0) enter(root);
      while (!frames_.empty()) {
        const auto [base, v, number] = frames_.back();
        NodeId low = numbers_[v];
        for (; arcs_.size() > base && numbers_[arcs_.back()] != 0; arcs_.pop_back())
          low = std::min(low, numbers_[arcs_.back()]);
        numbers_[v] = low;
        if (arcs_.size() > base) {
          enter(arcs_.back());
          continue;
        }
        frames_.pop_back();
        std::size_t first = waiting_.size();
        waiting_.push_back(v);
        if (low < number) continue;
        while (first > 0 && numbers_[waiting_[first - 1]] >= number) --first;
        const auto members = std::span<const NodeId>(waiting_).subspan(first);
        for (const NodeId w : members) numbers_[w] = done;
        found(members);
        waiting_.resize(first);
      }
    }
  }

 private:
  static constexpr NodeId done = no_node;

  struct Frame {
    std::size_t base;  // its arcs lie above this
    NodeId node;
    NodeId number;
  };

  Run& run_;
  Buffer<NodeId> numbers_;  // the lowest that each can reach, or 0 if it has not been met
  Buffer<Frame> frames_;
  Buffer<NodeId> arcs_;
  Buffer<NodeId> waiting_;
};

/// A directed graph without some of its nodes, or with `links` without some of its arcs.
class Remainder {
 public:
  Remainder(const Graph& graph, const Links* links, std::span<const NodeId> removed)
      : graph_(graph), links_(links), is_gone_(links ? links->size() : graph.num_nodes()) {
    for (const NodeId i : removed) is_gone_[i] = true;
  }

  void restore(NodeId i) { is_gone_[i] = false; }
  bool contains(NodeId v) const { return links_ != nullptr || !is_gone_[v]; }
  bool has_loop(NodeId v) const {
    return graph_.has_loop(v) && !is_gone_[links_ != nullptr ? links_->find({v, v}) : v];
  }

  /// Calls `visit(w, choice)` for each arc that leads one `way`, with its number or else with w.
  template <class Visit>
  void for_choices(NodeId v, Ways way, Visit visit) const {
    for_entries(graph_, v, way, [&](EdgeId at, NodeId w) {
      const NodeId choice = links_ == nullptr ? w
                            : way == way_out  ? links_->of_arc(at)
                                              : links_->into(at);
      if (!is_gone_[choice]) visit(w, choice);
    });
  }

  template <class Visit>
  void for_heads(NodeId v, Visit visit) const {
    for_choices(v, way_out, [&](NodeId w, NodeId /*choice*/) { visit(w); });
  }

  /// Each comes after all that it has arcs to.
  template <class Found>
  void for_strong_components(Run& run, Found found) const {
    Nodes nodes = all_but(graph_.num_nodes(), {});
    std::erase_if(nodes, [&](NodeId v) { return !contains(v); });
    StrongSearch(graph_.num_nodes(), run)
        .split(nodes, [&](NodeId v, auto visit) { for_heads(v, visit); }, found);
  }

  /// Each node's place in that order of components, or `no_node`.
  Nodes strong_labels(Run& run) const {
    Nodes labels(graph_.num_nodes(), no_node);
    for_strong_components(run, [&, next = NodeId{0}](std::span<const NodeId> members) mutable {
      for (const NodeId v : members) labels[v] = next;
      ++next;
    });
    return labels;
  }

 private:
  const Graph& graph_;
  const Links* links_;
  std::vector<bool> is_gone_;
};

}  // namespace unknit::detail
