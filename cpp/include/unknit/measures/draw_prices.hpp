// For every node or edge, what keeping it adds to the outbreak, summed over draws.
//
// A plan may be soft: each element is removed by a chance, its share, afresh in each draw. One
// spanning forest of a draw then prices all elements at once: a kept one by what comes away without
// it, and a removed one by the components that it would join. From sources, only the coins that the
// infection comes to are tossed, so the work is that of the outbreak and not of the graph.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/contagion.hpp"
#include "unknit/measures/draw_forest.hpp"

namespace unknit::detail {

/// A share, as the greatest 32-bit number that counts as removed. With 0, none does.
using Share = std::uint32_t;
inline constexpr Share whole_share = ~Share{0};

class Pricer {
 public:
  Pricer(const Contagion& contagion, bool by_edges)
      : sums(by_edges ? contagion.links.size() : contagion.links.graph().num_nodes()),
        contagion_(contagion),
        graph_(contagion.links.graph()),
        by_edges_(by_edges),
        toss_(contagion.by_arc) {}
  Pricer(const Pricer&) = delete;
  Pricer& operator=(const Pricer&) = delete;
  virtual ~Pricer() = default;

  /// Whole numbers, which add up in any order.
  std::vector<std::int64_t> sums;

  /// Prices are multiplied by `scale`. `soft` lists those that have a share.
  void start(std::span<const Share> shares, std::span<const NodeId> soft, double scale) {
    shares_ = shares;
    soft_ = soft;
    scale_ = contagion_.is_local() ? scale : scale / graph_.num_nodes();
    std::ranges::fill(sums, 0);
  }

  /// Adds one draw's prices, and returns the work.
  std::uint64_t add(std::uint64_t draw, Run& run) {
    key_ = mix(mix(draw));
    toss_.start(mix(draw));
    toss_.tossed = work_ = 0;
    removed_.clear();
    price_draw(draw, run);
    return work_ + toss_.tossed + 10;
  }

 protected:
  virtual void price_draw(std::uint64_t draw, Run& run) = 0;

  bool is_drawn(NodeId i) const {
    return shares_[i] != 0 && mix(key_ + i * 0x9e3779b97f4a7c15) >> 32 <= shares_[i];
  }

  void credit(NodeId i, double price) { sums[i] += static_cast<std::int64_t>(price * scale_); }

  const Contagion& contagion_;
  const Graph& graph_;
  bool by_edges_;
  LazyToss toss_;
  std::span<const NodeId> soft_;
  Nodes removed_;  // that the draw has met
  std::uint64_t key_ = 0;
  std::uint64_t work_ = 0;

 private:
  std::span<const Share> shares_;
  double scale_ = 1;
};

class DrawPricer final : public Pricer {
 public:
  DrawPricer(const Contagion& contagion, bool by_edges)
      : Pricer(contagion, by_edges),
        forest_(graph_.num_nodes()),
        order_(std::size_t{graph_.num_nodes()} + 1),
        edges_above_(by_edges ? graph_.num_nodes() : 0),
        marks_(graph_.num_nodes(), {0, 0}),
        is_removed_(contagion.sources.empty() ? sums.size() : 0) {}

 private:
  using Node = DrawForest::Node;
  using Mark = std::pair<NodeId, NodeId>;
  static constexpr std::size_t ahead = 8;  // of a loop, to fetch

  void price_draw(std::uint64_t /*draw*/, Run& run) override {
    contagion_.sources.empty() ? from_anywhere(run) : from_sources(run);
    work_ += 2 * forest_.on_cycles();
  }

  void credit_edge(NodeId e, double price) { credit(e, price * contagion_.chances(e)); }

  /// Calls `visit(crowd)` once for each component that a removed node would join. `component_of`
  /// gives the root of a neighbour, or none.
  template <class ComponentOf, class Visit>
  void for_joined(NodeId v, ComponentOf component_of, Visit visit) {
    toss_.for_heads(graph_.offsets()[v], graph_.offsets()[v + 1], [&](std::size_t arc) {
      const NodeId root = component_of(graph_.targets()[arc]);
      if (root != no_node && std::exchange(marks_[root].second, v) != v)
        visit(forest_.nodes[root].crowd());
      ++work_;
    });
  }

  /// Union-find chooses the forest, in `marks_`. Each node gets its degree there as its rank, and
  /// the exclusive or of its neighbours as its parent.
  void span_draw(Run& run) {
    Buffer<Node>& nodes = forest_.nodes;
    for (NodeId v = 0; v < nodes.size(); ++v) {
      nodes[v] = {0, 0, v, 1, contagion_.weight(v), 0};
      marks_[v] = {v, 1};
    }
    std::ranges::fill(edges_above_, 0);
    const auto join = [&](NodeId e, Edge edge) {
      NodeId a = root_of(marks_, edge.u, &Mark::first);
      NodeId b = root_of(marks_, edge.v, &Mark::first);
      if (a == b) return forest_.chords.push_back(edge);
      if (marks_[a].second < marks_[b].second) std::swap(a, b);
      marks_[b].first = a;
      marks_[a].second += marks_[b].second;
      for (const auto& [from, to] : {std::pair(edge.u, edge.v), std::pair(edge.v, edge.u)}) {
        nodes[from].parent ^= to;
        ++nodes[from].rank;
        if (by_edges_) edges_above_[from] ^= e;
      }
    };
    contagion_.by_edge.for_batches(mix(key_), run, [&](std::span<NodeId> open) {
      std::size_t count = 0;
      for (const NodeId e : open) {
        const auto [u, v] = contagion_.links[open[count] = e];
        count += 1U - (by_edges_ ? is_removed_[e] : is_removed_[u] | is_removed_[v]);
      }
      for (std::size_t i = 0; i < count; ++i) {
        const NodeId next = contagion_.links[open[std::min(i + ahead, count - 1)]].v;
        prefetch(&marks_[next]);
        prefetch(&nodes[next]);
        join(open[i], contagion_.links[open[i]]);
      }
      work_ += count + open.size() / 4;
    });
    work_ += contagion_.by_edge.num_blocks();
  }

  /// Peels leaves, but never a root of the union-find, and returns how many.
  std::size_t peel(Run& run) {
    Buffer<Node>& nodes = forest_.nodes;
    std::size_t count = 0;
    for (NodeId v = 0; v < nodes.size(); ++v) {
      nodes[v].rank |= marks_[v].first == v ? no_node : 0;
      marks_[v].second = no_node;
      order_[count] = v;
      count += nodes[v].rank == 1 ? 1U : 0U;
    }
    for (NodeId i = 0; i < count; ++i) {
      if (now_and_then(i)) run.check();
      if (i + 2 * ahead < count) {
        prefetch(&nodes[order_[i + 2 * ahead]]);
        prefetch(&nodes[nodes[order_[i + ahead]].parent]);
      }
      const NodeId v = order_[i];
      const NodeId parent = order_[count] = nodes[v].parent;
      nodes[v].rank = i;
      forest_.hang(v);
      nodes[parent].parent ^= v;
      if (by_edges_) edges_above_[parent] ^= edges_above_[v];
      count += --nodes[parent].rank == 1 ? 1U : 0U;
    }
    for (std::size_t i = count; i-- > 0;) {
      if (i >= 2 * ahead) {
        prefetch(&nodes[order_[i - 2 * ahead]]);
        prefetch(&nodes[nodes[order_[i - ahead]].parent]);
      }
      nodes[order_[i]].root = nodes[nodes[order_[i]].parent].root;
    }
    return count;
  }

  void from_anywhere(Run& run) {
    for (const NodeId i : soft_) {
      is_removed_[i] = is_drawn(i) ? 1 : 0;
      if (!by_edges_ && is_removed_[i] != 0) removed_.push_back(i);
    }
    span_draw(run);
    const std::size_t peeled = peel(run);
    const Buffer<Node>& nodes = forest_.nodes;
    work_ += nodes.size() / 2 + peeled / 2 + soft_.size() / 2 + 2 * forest_.chords.size();
    forest_.close_cycles(by_edges_, run);
    by_edges_ ? price_edges(peeled) : price_nodes();
    for (const NodeId i : soft_) is_removed_[i] = 0;
  }

  void price_nodes() {
    const Buffer<Node>& nodes = forest_.nodes;
    for (NodeId v = 0; v < nodes.size(); ++v) {
      const Crowd own = nodes[v].crowd();
      credit(v, own.damage() - nodes[v].within + own.between(nodes[nodes[v].root].crowd() - own));
    }
    const auto component_of = [&](NodeId w) {
      return is_removed_[w] != 0 ? no_node : nodes[w].root;
    };
    for (const NodeId v : removed_) {
      Crowd joined = nodes[v].crowd();
      double price = 0;
      for_joined(v, component_of, [&](const Crowd& other) {
        price += joined.between(other);
        joined += other;
      });
      credit(v, price);
    }
  }

  /// An edge's own coin need not be looked at: its price is its chance times what it would join.
  void price_edges(std::size_t peeled) {
    const Buffer<Node>& nodes = forest_.nodes;
    for (const NodeId v : std::span(order_).first(peeled)) {
      const Crowd own = nodes[v].crowd();
      if (forest_.is_bridge(v))
        credit_edge(edges_above_[v], own.between(nodes[nodes[v].root].crowd() - own));
    }
    for (NodeId e = 0; e < sums.size(); ++e) {
      const NodeId a = nodes[contagion_.links[e].u].root;
      const NodeId b = nodes[contagion_.links[e].v].root;
      credit_edge(e, nodes[a].crowd().between(nodes[b].crowd()) * (a != b ? 1 : 0));
    }
    work_ += sums.size() / 3;
  }

  /// From sources, a node is seen if `marks_` has the draw's stamp. A removed one has no root.
  bool is_new_and_kept(NodeId v) {
    if (marks_[v].first == stamp_) return false;
    marks_[v] = {stamp_, no_node};
    if (by_edges_ || !is_drawn(v)) return true;
    forest_.nodes[v].root = no_node;
    forest_.nodes[v].rank = no_node;
    removed_.push_back(v);
    return false;
  }

  void plant(NodeId v, NodeId parent, NodeId root) {
    forest_.nodes[v] = {parent, no_node - seen_, root, 1, contagion_.weight(v), 0};
    order_[seen_++] = v;
  }

  /// A breadth-first search from the nodes after `next`. An edge takes the coin of the end that is
  /// searched first.
  void grow(NodeId next, bool keeps_chords, Run& run) {
    Buffer<Node>& nodes = forest_.nodes;
    const NodeId root = order_[next];
    const auto as_one = [&](NodeId v) { return nodes[v].parent == no_node ? root : v; };
    for (; next < seen_; ++next) {
      if (now_and_then(next)) run.check();
      prefetch_rows(graph_, std::span(order_).first(seen_), next, ahead / 2);
      const NodeId v = order_[next];
      toss_.for_heads(graph_.offsets()[v], graph_.offsets()[v + 1], [&](std::size_t arc) {
        const NodeId w = graph_.targets()[arc];
        ++work_;
        if (by_edges_ && is_drawn(contagion_.links.of_arc(arc))) return;
        if (is_new_and_kept(w)) {
          plant(w, as_one(v), root);
          if (by_edges_) edges_above_[w] = contagion_.links.of_arc(arc);
        } else if (keeps_chords && nodes[w].rank < nodes[v].rank) {
          forest_.chords.push_back({as_one(v), as_one(w)});
        }
      });
    }
  }

  void from_sources(Run& run) {
    Buffer<Node>& nodes = forest_.nodes;
    if (++stamp_ == no_node) {
      std::ranges::fill(marks_, std::pair(0, 0));
      stamp_ = 1;
    }
    seen_ = 0;
    const NodeId source = contagion_.sources[0];
    for (const NodeId v : contagion_.sources) {
      marks_[v] = {stamp_, no_node};
      plant(v, no_node, source);
    }
    const NodeId first = seen_;
    grow(0, true, run);
    const NodeId infected = seen_;
    for (NodeId i = infected; i-- > first;) forest_.hang(order_[i]);
    work_ += 2 * forest_.chords.size();
    forest_.close_cycles(by_edges_, run);
    // What lies beyond is searched only if something would join it.
    const auto component_of = [&](NodeId w) {
      if (is_new_and_kept(w)) {
        const NodeId begin = seen_;
        plant(w, w, w);
        grow(begin, false, run);
        for (NodeId i = begin + 1; i < seen_; ++i) nodes[w].weight += nodes[order_[i]].weight;
      }
      return nodes[w].root == source ? no_node : nodes[w].root;
    };
    for (std::size_t i = 0, exposed = removed_.size(); i < exposed; ++i) {
      const NodeId v = removed_[i];
      double price = contagion_.weight(v);
      for_joined(v, component_of, [&](const Crowd& other) { price += other.weight; });
      credit(v, price);
    }
    for (NodeId i = by_edges_ ? 0 : first; i < infected; ++i) {
      const NodeId v = order_[i];
      if (!by_edges_) {
        credit(v, nodes[v].weight);
        continue;
      }
      if (i >= first && forest_.is_bridge(v)) credit_edge(edges_above_[v], nodes[v].weight);
      for (EdgeId arc = graph_.offsets()[v]; arc < graph_.offsets()[v + 1]; ++arc) {
        if (const NodeId root = component_of(graph_.targets()[arc]); root != no_node)
          credit_edge(contagion_.links.of_arc(arc), nodes[root].weight);
      }
      work_ += graph_.degree(v) / 2;
    }
    work_ += 2 * std::uint64_t{seen_};
  }

  DrawForest forest_;
  Buffer<NodeId> order_;
  Buffer<NodeId> edges_above_;
  std::vector<Mark> marks_;  // the second ends as the last to join a root
  std::vector<std::uint8_t> is_removed_;
  NodeId stamp_ = 0;
  NodeId seen_ = 0;
};

}  // namespace unknit::detail
