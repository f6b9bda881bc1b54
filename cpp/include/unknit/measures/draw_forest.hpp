// A spanning forest of one draw, and for each node the load that comes away with it.
//
// At first every edge of the forest counts as a bridge. Each further edge then closes a cycle,
// whose edges become one block, and only a block's top node parts anything by way of it (Westbrook
// and Tarjan, 1992). Most draws are nearly forests, so this takes a third of the time of a
// depth-first search, and its loops can fetch ahead.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "unknit/support/memory.hpp"
#include "unknit/support/roots.hpp"
#include "unknit/support/run.hpp"
#include "unknit/support/types.hpp"

namespace unknit::detail {

/// Some nodes. If they are a component, N times its outbreak is their number times their weight.
struct Crowd {
  double count = 0;
  double weight = 0;

  double damage() const { return count * weight; }
  double between(const Crowd& other) const { return count * other.weight + weight * other.count; }
  Crowd operator-(const Crowd& other) const { return {count - other.count, weight - other.weight}; }
  void operator+=(const Crowd& other) { *this = {count + other.count, weight + other.weight}; }
};

class DrawForest {
 public:
  struct alignas(32) Node {
    NodeId parent;
    NodeId rank;  // higher than that of its children
    NodeId root;
    NodeId count;   // with `weight`: its subtree, and then itself and what comes away without it
    double weight;  //
    double within;  // the damage of what comes away

    Crowd crowd() const { return {static_cast<double>(count), weight}; }
  };

  explicit DrawForest(NodeId num_nodes) : nodes(num_nodes), places_(num_nodes, no_node) {}

  Buffer<Node> nodes;
  std::vector<Edge> chords;  // the edges outside the forest

  /// Once all of v's children have been.
  void hang(NodeId v) {
    const Node& child = nodes[v];
    Node& parent = nodes[child.parent];
    parent.count += child.count;
    parent.weight += child.weight;
    parent.within += child.crowd().damage();
  }

  /// Once all have been hung. `keeps_subtrees` leaves the loads as they are.
  void close_cycles(bool keeps_subtrees, Run& run) {
    constexpr std::size_t ahead = 8;
    for (const Member& member : members_) places_[member.node] = no_node;
    members_.clear();
    for (std::size_t i = 0; i < chords.size(); ++i) {
      if (now_and_then(i)) run.check();
      if (i + ahead < chords.size()) {
        for (const NodeId v : {chords[i + ahead].u, chords[i + ahead].v}) {
          prefetch(&nodes[v]);
          prefetch(&places_[v]);
        }
      }
      close(chords[i]);
    }
    chords.clear();
    if (keeps_subtrees) return;
    for (NodeId place = 0; place < members_.size(); ++place) {
      const Member& member = members_[place];
      Member& block = members_[find(place)];
      Node& parent = nodes[member.parent];
      parent.within -= member.subtree.damage();
      if (member.parent == block.top) {
        parent.within += block.below.between(member.subtree) + member.subtree.damage();
        block.below += member.subtree;
      } else {
        parent.count -= static_cast<NodeId>(member.subtree.count);
        parent.weight -= member.subtree.weight;
      }
    }
  }

  /// Of the edge above v.
  bool is_bridge(NodeId v) const { return places_[v] == no_node; }
  std::size_t on_cycles() const { return members_.size(); }

 private:
  struct Member {  // an edge of a block, by the node below it
    NodeId node;
    NodeId parent;
    NodeId link;  // towards the member that stands for the block, and has the rest
    NodeId top;
    Crowd subtree;
    Crowd below = {};
  };

  NodeId find(NodeId place) { return root_of(members_, place, &Member::link); }

  /// Climbs from both ends, a block at a time, until they meet.
  void close(Edge chord) {
    auto [u, v] = chord;
    climbed_.clear();
    while (u != v) {
      if (nodes[u].rank > nodes[v].rank) std::swap(u, v);
      if (places_[u] == no_node) {
        places_[u] = static_cast<NodeId>(members_.size());
        members_.push_back({u, nodes[u].parent, places_[u], nodes[u].parent, nodes[u].crowd()});
      }
      u = members_[climbed_.emplace_back(find(places_[u]))].top;
    }
    NodeId oldest = no_node;  // so mostly the largest
    for (const NodeId place : climbed_) oldest = std::min(oldest, place);
    for (const NodeId place : climbed_) members_[place].link = oldest;
    if (oldest != no_node) members_[oldest].top = u;
  }

  Buffer<NodeId> places_;
  std::vector<Member> members_;
  Nodes climbed_;
};

}  // namespace unknit::detail
