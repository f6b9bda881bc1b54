// A choice of two sides for each vertex, dark or lit. The dark vertices have a gain, and an arc
// from a dark vertex to a lit one has a cost. Losing supply is such a choice, by nodes and by
// edges.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/search/scheduling/effort.hpp"

namespace unknit::detail {

/// For each vertex, whether it is dark.
using Shades = std::vector<std::uint8_t>;

struct Worth {
  double gain = 0;
  double cost = 0;
};

class CutNetwork {
 public:
  /// Stand for a vertex whose side is fixed.
  static constexpr NodeId lit = no_node;
  static constexpr NodeId dark = no_node - 1;
  static bool is_free(NodeId place) { return place < dark; }

  struct Vertex {
    double gain = 0;
    double if_dark = 0;  // the cost of its arcs to those that are fixed
    double if_lit = 0;
  };
  struct Arc {
    NodeId head;
    NodeId twin;  // the arc back
    double cost;
    double flow;  // at most the cost, and the twin's negated

    double room() const { return cost - flow; }
  };

  /// Two arcs. Their ends may be lit, or the same.
  struct Pair {
    NodeId u;
    NodeId v;
    double cost;
    double back;
    double flow = 0;
  };

  CutNetwork() = default;

  CutNetwork(std::vector<Vertex> free, Worth fixed, const std::vector<Pair>& pairs)
      : vertices(std::move(free)), base(fixed), starts_(vertices.size() + 2, 0) {
    for (const Pair& pair : pairs) {
      if (pair.u == pair.v) continue;
      if (pair.u == lit) {
        vertices[pair.v].if_dark += pair.back;
      } else if (pair.v == lit) {
        vertices[pair.u].if_dark += pair.cost;
      } else {
        ++starts_[pair.u + 2];
        ++starts_[pair.v + 2];
      }
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    arcs.resize(starts_.back());
    for (const auto& [u, v, cost, back, flow] : pairs) {
      if (u == v || u == lit || v == lit) continue;
      const NodeId there = starts_[u + 1]++;
      const NodeId here = starts_[v + 1]++;
      arcs[there] = {v, here, cost, flow};
      arcs[here] = {u, there, back, -flow};
    }
    starts_.pop_back();
  }

  std::vector<Vertex> vertices;
  Buffer<Arc> arcs;
  Worth base;  // of those that are fixed

  NodeId size() const { return static_cast<NodeId>(vertices.size()); }
  std::size_t pass_work() const { return 20 + vertices.size() + arcs.size(); }
  std::span<Arc> out(NodeId v) { return {arcs.data() + starts_[v], arcs.data() + starts_[v + 1]}; }
  std::span<const Arc> out(NodeId v) const {
    return {arcs.data() + starts_[v], arcs.data() + starts_[v + 1]};
  }

  double most_gain() const {
    double sum = base.gain;
    for (const Vertex& vertex : vertices) sum += std::max(vertex.gain, 0.0);
    return sum;
  }

  Worth worth(const Shades& sides) const {
    Worth sum = base;
    for (NodeId v = 0; v < size(); ++v) {
      sum.cost += sides[v] != 0 ? vertices[v].if_dark : vertices[v].if_lit;
      if (sides[v] == 0) continue;
      sum.gain += vertices[v].gain;
      for (const Arc& arc : out(v)) sum.cost += sides[arc.head] != 0 ? 0 : arc.cost;
    }
    return sum;
  }

  /// Changes a side, and returns the change. A cost above `most` counts as twice that, and 1.
  Worth flip(Shades& sides, NodeId v, double most) const {
    const auto held = [&](double cost) { return cost > most ? 2 * most + 1 : cost; };
    double cost = held(vertices[v].if_dark) - held(vertices[v].if_lit);
    for (const Arc& arc : out(v))
      cost += sides[arc.head] != 0 ? -held(arcs[arc.twin].cost) : held(arc.cost);
    sides[v] ^= 1;
    return sides[v] != 0 ? Worth{vertices[v].gain, cost} : Worth{-vertices[v].gain, -cost};
  }

  /// The network of `count` vertices in which each v is `places[v]`, or is fixed. They keep their
  /// order and their flows, and parallel arcs become one.
  CutNetwork narrowed(const Nodes& places, NodeId count) const {
    std::vector<Vertex> free(count);
    std::vector<Pair> pairs;
    Nodes latest(count, 0);  // the pair that ends at each place
    Worth fixed = base;
    for (NodeId v = 0; v < size(); ++v) {
      const NodeId u = places[v];
      if (u == lit) {
        fixed.cost += vertices[v].if_lit;
      } else if (u == dark) {
        fixed = {fixed.gain + vertices[v].gain, fixed.cost + vertices[v].if_dark};
        for (const Arc& arc : out(v)) fixed.cost += places[arc.head] == lit ? arc.cost : 0;
      } else {
        free[u] = vertices[v];
        for (const Arc& arc : out(v)) {
          const NodeId w = places[arc.head];
          if (w == lit) free[u].if_dark += arc.cost;
          if (w == dark) free[u].if_lit += arcs[arc.twin].cost;
          if (w <= u || !is_free(w)) continue;
          if (latest[w] >= pairs.size() || pairs[latest[w]].u != u || pairs[latest[w]].v != w) {
            latest[w] = static_cast<NodeId>(pairs.size());
            pairs.push_back({u, w, 0, 0});
          }
          Pair& pair = pairs[latest[w]];
          pair = {u, w, pair.cost + arc.cost, pair.back + arcs[arc.twin].cost,
                  std::clamp(pair.flow + arc.flow, -pair.back - arcs[arc.twin].cost,
                             pair.cost + arc.cost)};
        }
      }
    }
    return {std::move(free), fixed, pairs};
  }

 private:
  Nodes starts_ = {0};
};

}  // namespace unknit::detail
