// Exact reductions for feedback node sets (Levy and Low, 1988; Lin and Jou, 2000), with costs.
//
// What is left falls into pieces that share no cycle. An answer to each, with the nodes that were
// taken, is an answer to the whole, and any answer to the whole maps to one that costs no more.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/search/directed/tangle.hpp"

namespace unknit::detail {

struct FeedbackKernel {
  struct Piece {
    Tangle tangle;
    Nodes nodes;  // in the whole
  };
  /// If an answer has `from`, it may have the first of `to` that it lacks in its place.
  struct Swap {
    NodeId from;
    Nodes to;
  };

  NodeId num_nodes = 0;
  Nodes taken;
  std::vector<Piece> pieces;  // smallest first
  std::vector<Swap> swaps;

  /// For each piece, in its own numbers.
  std::vector<Nodes> inward(std::span<const NodeId> answer) const {
    std::vector<bool> has(num_nodes);
    for (const NodeId v : answer) has[v] = true;
    for (const auto& [from, to] : swaps) {
      const auto lacking = std::ranges::find_if(to, [&](NodeId v) { return !has[v]; });
      if (!has[from] || lacking == to.end()) continue;
      has[from] = false;
      has[*lacking] = true;
    }
    std::vector<Nodes> parts(pieces.size());
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      for (NodeId v = 0; v < pieces[i].nodes.size(); ++v) {
        if (has[pieces[i].nodes[v]]) parts[i].push_back(v);
      }
    }
    return parts;
  }

  Nodes outward(const std::vector<Nodes>& parts) const {
    Nodes answer = taken;
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      for (const NodeId v : parts[i]) answer.push_back(pieces[i].nodes[v]);
    }
    return answer;
  }
};

class Untangler {
 public:
  /// No cycle may consist of protected nodes.
  Untangler(const Tangle& tangle, Run& run)
      : run_(run),
        costs_(tangle.costs),
        nodes_(tangle.size()),
        marks_(tangle.size()),
        strong_(tangle.size(), run) {
    kernel_.num_nodes = tangle.size();
    for (NodeId v = 0; v < tangle.size(); ++v) {
      if (now_and_then(v)) run.check();
      const auto sorted = [](std::span<const NodeId> ends) {
        return distinct({ends.begin(), ends.end()});
      };
      nodes_[v] = {sorted(tangle.tails(v)), sorted(tangle.mates(v)), sorted(tangle.heads(v))};
      alive_.push_back(v);
      wake(v);
    }
  }

  /// Decides a node before the rules are applied.
  void take(NodeId v) {
    kernel_.taken.push_back(v);
    erase(v);
  }

  /// Joins each predecessor to each successor. A node that this gives a loop is taken.
  void bypass(NodeId v) {
    const auto [tails, mates, heads] = Lists(nodes_[v]);
    erase(v);
    for (const NodeId w : mates) take(w);
    for (const NodeId tail : tails) {
      for (const NodeId head : heads) join(tail, head);
    }
  }

  /// The rules that compare neighbourhoods stop once they have done this work.
  FeedbackKernel reduced(double most_work) && {
    most_work_ = most_work;
    do {
      while (!queue_.empty()) {
        run_.check();
        const NodeId v = queue_.back();
        queue_.pop_back();
        nodes_[v].is_queued = false;
        if (nodes_[v].is_alive) try_rules(v);
      }
      drop_arcs_between_components();
      for (std::size_t i = 0; i < alive_.size() && work_ < most_work_; ++i) {
        run_.check();
        drop_chords(alive_[i]);
        if (nodes_[alive_[i]].is_alive && !nodes_[alive_[i]].is_queued) try_rules(alive_[i]);
      }
    } while (!queue_.empty() && work_ < most_work_);
    split();
    return std::move(kernel_);
  }

 private:
  struct Lists {
    Nodes tails;
    Nodes mates;
    Nodes heads;
  };
  struct Node : Lists {
    bool is_alive = true;
    bool is_queued = false;
  };

  static bool has(const Nodes& list, NodeId v) { return std::ranges::binary_search(list, v); }
  void put(Nodes& list, NodeId v) {
    list.insert(std::ranges::lower_bound(list, v), v);
    work_ += 1 + static_cast<double>(list.size()) / 64;
  }
  void cut(Nodes& list, NodeId v) {
    list.erase(std::ranges::lower_bound(list, v));
    work_ += 1 + static_cast<double>(list.size()) / 64;
  }

  void wake(NodeId v) {
    if (!std::exchange(nodes_[v].is_queued, true)) queue_.push_back(v);
  }

  void erase(NodeId v) {
    const auto [tails, mates, heads] = std::exchange(static_cast<Lists&>(nodes_[v]), {});
    nodes_[v].is_alive = false;
    for (const auto& [list, theirs] :
         {std::pair(&tails, &Lists::heads), std::pair(&mates, &Lists::mates),
          std::pair(&heads, &Lists::tails)}) {
      for (const NodeId w : *list) {
        cut(nodes_[w].*theirs, v);
        wake(w);
      }
    }
  }

  void drop_arc(NodeId tail, NodeId head) {
    cut(nodes_[tail].heads, head);
    cut(nodes_[head].tails, tail);
    wake(tail);
    wake(head);
  }

  void join(NodeId tail, NodeId head) {
    Node& from = nodes_[tail];
    if (has(from.mates, head) || has(from.heads, head)) return;
    const bool closes = has(from.tails, head);
    if (closes) drop_arc(head, tail);
    put(closes ? from.mates : from.heads, head);
    put(closes ? nodes_[head].mates : nodes_[head].tails, tail);
  }

  /// Whether all of `list`, but for `except`, is in one of two others.
  bool is_within(const Nodes& list, const Nodes& first, const Nodes& second,
                 NodeId except = no_node) {
    return list.size() <= first.size() + second.size() + 1 &&
           std::ranges::all_of(list, [&](NodeId w) {
             work_ += 3;
             return w == except || has(first, w) || has(second, w);
           });
  }

  /// If all on one side of v are mates of each other, an answer leaves at most one of them, which
  /// can take v's place.
  bool try_bypass(NodeId v, const Nodes& side) {
    constexpr std::size_t most = 12;
    const Node& node = nodes_[v];
    const bool grows =
        node.tails.size() * node.heads.size() > node.tails.size() + node.heads.size();
    if (side.size() + node.mates.size() > most || grows) return false;
    Nodes all = side;
    all.insert(all.end(), node.mates.begin(), node.mates.end());
    const auto can_stand_in = [&](NodeId w) {
      return costs_[w] <= costs_[v] && is_within(all, nodes_[w].mates, {}, w);
    };
    if (costs_[v] < infinity && !std::ranges::all_of(all, can_stand_in)) return false;
    if (costs_[v] < infinity) kernel_.swaps.push_back({v, std::move(all)});
    bypass(v);
    return true;
  }

  void try_rules(NodeId v) {
    const Node& node = nodes_[v];
    if (node.tails.empty() != node.heads.empty()) {
      for (const NodeId w : Nodes(node.tails)) drop_arc(w, v);
      for (const NodeId w : Nodes(node.heads)) drop_arc(v, w);
    }
    if (node.tails.empty() && node.mates.empty()) return erase(v);
    if (costs_[v] == infinity) {
      for (const NodeId w : Nodes(node.mates)) take(w);
    }
    if (try_bypass(v, node.tails) || try_bypass(v, node.heads) || work_ > most_work_) return;
    // A mate that has all of v's other neighbours can take its place.
    for (const NodeId w : node.mates) {
      const Node& other = nodes_[w];
      if (costs_[w] <= costs_[v] && is_within(node.mates, other.mates, {}, w) &&
          is_within(node.tails, other.tails, other.mates) &&
          is_within(node.heads, other.heads, other.mates)) {
        kernel_.swaps.push_back({v, {w}});
        return take(w);
      }
    }
  }

  /// Every answer meets the pairs, so only cycles of one-way arcs need those arcs.
  void drop_arcs_between_components() {
    std::erase_if(alive_, [&](NodeId v) { return !nodes_[v].is_alive; });
    strong_.split(
        alive_, [&](NodeId v, auto visit) { std::ranges::for_each(nodes_[v].heads, visit); },
        [&](std::span<const NodeId> members) {
          for (const NodeId v : members) marks_[v] = members[0];
        });
    for (const NodeId v : alive_) {
      const auto is_outside = [&](NodeId w) { return marks_[w] != marks_[v]; };
      work_ += static_cast<double>(4 + 2 * nodes_[v].heads.size());
      if (std::erase_if(nodes_[v].heads, is_outside) + std::erase_if(nodes_[v].tails, is_outside) >
          0)
        wake(v);
    }
  }

  /// An arc is needless if every cycle through it has a shortcut.
  void drop_chords(NodeId v) {
    for (const NodeId w : Nodes(nodes_[v].heads)) {
      if (is_within(nodes_[v].tails, nodes_[w].tails, nodes_[w].mates) ||
          is_within(nodes_[w].heads, nodes_[v].heads, nodes_[v].mates))
        drop_arc(v, w);
    }
  }

  void split() {
    std::erase_if(alive_, [&](NodeId v) { return !nodes_[v].is_alive; });
    const auto heads = [&](NodeId v, auto visit) {
      std::ranges::for_each(nodes_[v].heads, visit);
      std::ranges::for_each(nodes_[v].mates, visit);
    };
    std::ranges::fill(marks_, no_node);
    strong_.split(alive_, heads, [&](std::span<const NodeId> members) {
      if (members.size() == 1) return;
      auto& [tangle, nodes] = kernel_.pieces.emplace_back();
      nodes.assign(members.begin(),
                   members.end());  // in the search's order, so mostly near each other
      for (NodeId i = 0; i < nodes.size(); ++i) marks_[nodes[i]] = i;
      const auto inner = [&](const Nodes& list) {
        Nodes places;
        for (const NodeId w : list) {
          if (marks_[w] != no_node) places.push_back(marks_[w]);
        }
        return distinct(std::move(places));
      };
      for (const NodeId v : nodes)
        tangle.add_node(costs_[v], inner(nodes_[v].tails), inner(nodes_[v].mates),
                        inner(nodes_[v].heads));
      for (const NodeId v : nodes) marks_[v] = no_node;
    });
    std::ranges::stable_sort(kernel_.pieces, {},
                             [](const auto& piece) { return piece.nodes.size(); });
  }

  Run& run_;
  std::vector<double> costs_;
  std::vector<Node> nodes_;
  Nodes marks_;
  StrongSearch strong_;
  Nodes alive_;  // and some that no longer are
  Nodes queue_;
  FeedbackKernel kernel_;
  double work_ = 0;
  double most_work_ = 0;
};

}  // namespace unknit::detail
