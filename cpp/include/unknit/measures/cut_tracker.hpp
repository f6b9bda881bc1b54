// Keeps the cuts of one large component up to date as its nodes are removed, by searches near them.
//
// The component is a biconnected block, with sides that each hang on one node of it, their hinge.
// A node's cut is what lies beyond it as seen from the block, so it changes only with its own side.
// When a node of the block goes, the rest is still biconnected if the node's neighbours lie in one
// block of a ball around them: any cut node would have to part two of them. Neighbours outside
// that block may have become new sides. In a random graph a ball of about sqrt(N) nodes settles it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/measures/cuts.hpp"

namespace unknit::detail {

class CutTracker {
 public:
  using Cut = CutScanner::Cut;

  CutTracker(const Graph& graph, Weights weights, Run& run)
      : graph_(graph),
        weights_(weights),
        run_(run),
        scanner_(graph, weights),
        roles_(graph.num_nodes(), Role::outside),
        places_(graph.num_nodes()),
        is_marked_(graph.num_nodes()) {
    for (NodeId v = 0; v < graph.num_nodes(); ++v) scanner_.remove(v);
  }

  bool contains(NodeId v) const { return roles_[v] != Role::outside; }
  std::span<const Cut> cuts() const { return cuts_; }
  Weight size() const { return size_; }

  /// Takes up a whole component in place of the last, or none if it has no large block.
  void follow(std::span<const Cut> component) {
    constexpr std::size_t one_in = 16;  // with a smaller block, most of the work is in the sides
    constexpr std::size_t negligible = 2000;
    clear();
    Nodes nodes(component.size());
    std::ranges::transform(component, nodes.begin(), &Cut::node);
    open(nodes);
    most_work_ = std::max(open_work_ / 2, negligible);
    const Nodes block = largest_block(nodes[0]);
    if (block.size() >= std::max(least_block, nodes.size() / one_in)) {
      for (const Cut& cut : scanner_.scan(block[0], run_)) {
        roles_[cut.node] = Role::side;
        places_[cut.node] = static_cast<NodeId>(cuts_.size());
        cuts_.push_back(cut);
      }
      size_ = scanner_.size();
    }
    close();
    if (cuts_.empty()) return;
    for (const NodeId v : block) roles_[v] = Role::block;
    recut(block[0]);  // as the root, it counted the block as a side
  }

  /// Drops v and whatever falls off with it. Where that would take about as long as a scan of the
  /// whole component, it drops everything.
  void remove(NodeId v) {
    work_ = 0;
    const bool was_in_block = roles_[v] == Role::block;
    drop(v);
    Nodes in_block;
    for (const NodeId w : graph_.neighbors(v)) {
      if (contains(w)) --cuts_[places_[w]].degree;
      if (roles_[w] == Role::block) in_block.push_back(w);
    }
    Nodes hinges = drop_loose_sides(v);
    if (!was_in_block) {
      hinges.insert(hinges.end(), in_block.begin(), in_block.end());
    } else if (!shrink_block(in_block, hinges)) {
      return clear();
    }
    for (const NodeId hinge : distinct(std::move(hinges))) recut(hinge);
    if (work_ > most_work_) clear();
  }

 private:
  enum class Role : std::uint8_t { outside, side, block };
  static constexpr std::size_t least_block = 3;

  void clear() {
    for (const Cut& cut : cuts_) roles_[cut.node] = Role::outside;
    cuts_.clear();
  }

  void drop(NodeId v) {
    roles_[v] = Role::outside;
    size_ -= weights_(v);
    places_[cuts_.back().node] = places_[v];
    cuts_[places_[v]] = cuts_.back();
    cuts_.pop_back();
  }

  /// The scanner sees only the nodes that are open.
  void open(const Nodes& nodes) {
    for (const NodeId v : nodes) {
      if (scanner_.contains(v)) continue;
      open_.push_back(v);
      open_work_ += 1 + graph_.degree(v);
      scanner_.restore(v);
    }
  }
  void close() {
    for (const NodeId v : open_) scanner_.remove(v);
    open_.clear();
    open_work_ = 0;
  }

  void mark(const Nodes& nodes, bool value) {
    for (const NodeId v : nodes) is_marked_[v] = value;
  }

  /// The unmarked nodes of this role that `nodes` reach, after those and nearest first. It stops
  /// once it has about `most`.
  Nodes flood(Nodes nodes, Role role, std::size_t most = max_nodes) {
    std::erase_if(nodes, [&](NodeId v) { return is_marked_[v]; });
    mark(nodes, true);
    for (std::size_t at = 0; at < nodes.size() && nodes.size() < most; ++at) {
      run_.check();
      prefetch_rows(graph_, nodes, at, 4);
      work_ += 1 + graph_.degree(nodes[at]);
      for (const NodeId w : graph_.neighbors(nodes[at])) {
        if (roles_[w] == role && !is_marked_[w]) is_marked_[nodes.emplace_back(w)] = true;
      }
    }
    mark(nodes, false);
    return nodes;
  }

  void add_hinges(const Nodes& sides, Nodes& hinges) const {
    for (const NodeId v : sides) {
      for (const NodeId w : graph_.neighbors(v)) {
        if (roles_[w] == Role::block) hinges.push_back(w);
      }
    }
  }

  /// Drops the sides next to v that no longer reach the block, and returns the others' hinges.
  Nodes drop_loose_sides(NodeId v) {
    Nodes hinges;
    Nodes held;
    for (const NodeId w : graph_.neighbors(v)) {
      if (roles_[w] != Role::side || is_marked_[w]) continue;
      const Nodes side = flood({w}, Role::side);
      const std::size_t before = hinges.size();
      add_hinges(side, hinges);
      if (hinges.size() == before) {
        for (const NodeId member : side) drop(member);
      } else {
        mark(side, true);
        held.insert(held.end(), side.begin(), side.end());
      }
    }
    mark(held, false);
    return hinges;
  }

  /// `ends` have lost a neighbour in the block. Turns what now hangs on one node into sides, and
  /// adds their hinges. False if no ball within the work shows what that is.
  bool shrink_block(const Nodes& ends, Nodes& hinges) {
    reach_ = std::max(reach_ * 3 / 4, 4 * ends.size());
    open(flood(ends, Role::block, reach_));
    for (auto unsettled = std::ssize(ends); work_ <= most_work_;) {
      const Nodes block = largest_block(ends[0]);
      mark(block, true);
      const auto still = std::ranges::count_if(ends, [&](NodeId v) { return !is_marked_[v]; });
      const Nodes loose = flood(ends, Role::block, reach_);
      mark(block, false);
      const std::size_t before = open_.size();
      open(loose);
      if (block.size() >= least_block && loose.size() < reach_ && open_.size() == before) {
        close();
        for (const NodeId v : loose) roles_[v] = Role::side;
        add_hinges(loose, hinges);
        return true;
      }
      // The ball has grown around the ends outside its block. If that helps little, all grow.
      if (2 * still >= std::exchange(unsettled, still)) {
        if (reach_ > 2 * cuts_.size()) break;
        reach_ *= 2;
        open(flood(ends, Role::block, reach_));
      }
    }
    close();
    reach_ = 0;
    return false;
  }

  /// Among the open nodes that `root` reaches. A subtree that comes away is a block with its
  /// parent, less the subtrees that came away within it.
  Nodes largest_block(NodeId root) {
    Nodes largest;
    Nodes pending;  // places in the scan, of the nodes that have not come away
    NodeId listed = 0;
    work_ += open_work_;
    scanner_.scan(root, run_, [&](NodeId parent, std::size_t count) {
      const auto found = scanner_.found();
      while (listed < found.size()) pending.push_back(listed++);
      auto first = pending.end();
      while (first != pending.begin() && *(first - 1) >= found.size() - count) --first;
      if (pending.end() - first >= std::ssize(largest)) {
        largest.assign(1, parent);
        for (auto at = first; at != pending.end(); ++at) largest.push_back(found[*at].node);
      }
      pending.erase(first, pending.end());
    });
    return largest;
  }

  /// Finds the cuts of a hinge and of its sides again.
  void recut(NodeId hinge) {
    const Nodes nodes = flood({hinge}, Role::side);
    open(nodes);
    for (const Cut& cut : scanner_.scan(hinge, run_)) {
      Cut& kept = cuts_[places_[cut.node]];
      kept.apart = cut.apart;
      kept.between = cut.between;
    }
    close();
  }

  const Graph& graph_;
  Weights weights_;
  Run& run_;
  CutScanner scanner_;
  std::vector<Role> roles_;
  Buffer<NodeId> places_;  // in `cuts_`
  std::vector<bool> is_marked_;
  Nodes open_;
  std::size_t open_work_ = 0;  // of a scan
  std::vector<Cut> cuts_;
  Weight size_ = 0;
  std::size_t reach_ = 0;  // the nodes of the last ball that was enough
  std::size_t work_ = 0;   // edges looked at for this removal
  std::size_t most_work_ = 0;
};

}  // namespace unknit::detail
