// Seeded random graphs, in time linear in their size. The same arguments give the same graph
// at any thread count. Edges are drawn again for each pass of the builder, never stored.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <stdexcept>
#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

#include "unknit/graph/directions.hpp"
#include "unknit/graph/regular.hpp"

namespace unknit {
namespace detail {

/// Refuses a graph that would not fit in memory with `besides` more bytes a node.
inline EdgeId edges_for_mean_degree(NodeId n, double mean_degree, std::uint64_t besides = 0) {
  const NodeId most = std::max(n, NodeId{1}) - 1;
  if (!(mean_degree >= 0 && mean_degree <= most)) {
    throw std::invalid_argument("mean_degree must be from 0 to " + std::to_string(most) + " on " +
                                std::to_string(n) + " nodes");
  }
  const auto edges = static_cast<EdgeId>(std::llround(mean_degree * n / 2));
  require_graph_memory(n, edges, besides);
  return std::min(edges, pairs_among(n));
}

/// Merges new arcs into sorted rows, in place and from the back.
inline void insert_arcs(Rows& rows, std::vector<std::pair<NodeId, NodeId>> arcs, Run& run) {
  std::ranges::sort(arcs);
  EdgeId end = rows.targets.size();
  rows.targets.resize(end + arcs.size());
  NodeId* const targets = rows.targets.data();
  for (std::size_t count = arcs.size(); count > 0; --count) {
    const auto [u, v] = arcs[count - 1];
    NodeId* const place = std::lower_bound(targets + rows.offsets[u],
                                           targets + std::min(end, rows.offsets[u + 1]), v);
    const auto before = static_cast<EdgeId>(place - targets);
    move_entries(place, std::exchange(end, before) - before, place + count, run);
    place[count - 1] = v;
  }
  run.for_blocks(rows.num_nodes(), [&](NodeId begin, NodeId last) {
    auto next = std::ranges::lower_bound(arcs, std::pair(begin, NodeId{0}));
    for (NodeId v = begin; v < last; ++v) {
      while (next != arcs.end() && next->first == v) ++next;
      rows.offsets[v + 1] += static_cast<EdgeId>(next - arcs.begin());
    }
  });
}

/// Draws both ends of an edge with `draw(random)` until `m` distinct edges exist.
template <class Draw>
Graph draw_distinct_edges(NodeId n, EdgeId m, std::uint64_t seed, Run& run, const Draw& draw) {
  // Part of what a seed means: each run of this many edges has its own random stream.
  constexpr std::size_t stream_length = 1U << 14;
  Buffer<Edge> batch;
  const auto source = [&](const EdgeSink& sink) {
    for (EdgeId first = 0; first < m; first += edge_batch) {
      batch.resize(std::min<EdgeId>(edge_batch, m - first));
      const auto fill = [&](std::size_t begin, std::size_t end) {
        Random random(seed, mix(1 + (first + begin) / stream_length));
        for (std::size_t at = begin; at < end; at += lookahead) {
          if constexpr (requires { draw.foresee(random, 0); }) draw.foresee(random, 2 * lookahead);
          for (std::size_t i = at; i < std::min(end, at + lookahead); ++i)
            batch[i] = {draw(random), draw(random)};
        }
      };
      run.for_blocks(batch.size(), fill, stream_length);
      sink(batch);
    }
  };
  Dropped dropped;
  Rows rows = build_rows(n, m, source, run, dropped, false);

  Random random(seed, mix(0));
  std::unordered_set<std::uint64_t> added;
  std::vector<std::pair<NodeId, NodeId>> arcs;
  while (added.size() < dropped.self_loops + dropped.repeated_edges) {
    run.check();
    const auto [u, v] = Edge{draw(random), draw(random)};
    if (u == v || std::ranges::binary_search(rows.row(u), v)) continue;
    if (added.insert(std::uint64_t{std::min(u, v)} << 32 | std::max(u, v)).second) {
      arcs.insert(arcs.end(), {{u, v}, {v, u}});
    }
  }
  insert_arcs(rows, std::move(arcs), run);
  return std::move(rows).freeze();
}

/// Walks all pairs and picks exactly `m`: for graphs so dense that draws would mostly repeat.
inline Graph select_pairs(NodeId n, EdgeId m, std::uint64_t seed, Run& run) {
  const auto source = [&](const EdgeSink& sink) {
    Random random(seed, mix(0));
    EdgeId wanted = m;
    EdgeId left = pairs_among(n);
    std::vector<Edge> edges;
    for (NodeId u = 0; u < n; ++u) {
      edges.clear();
      for (NodeId v = 0; v < u; ++v) {
        if (random.below(left--) < wanted - edges.size()) edges.push_back({u, v});
      }
      wanted -= edges.size();
      sink(edges);
    }
  };
  Dropped dropped;
  return build_rows(n, m, source, run, dropped, false).freeze();
}

inline Graph uniform_graph(NodeId n, EdgeId m, std::uint64_t seed, Run& run) {
  constexpr EdgeId dense = 16;  // one pair in this many
  if (m > pairs_among(n) / dense) return select_pairs(n, m, seed, run);
  return draw_distinct_edges(n, m, seed, run, [n](Random& random) { return random.below(n); });
}

/// How many pairs have both arcs, when `m` of all arcs are drawn. Each new arc closes a pair by the
/// share of the free ones that would.
inline EdgeId two_way_pairs(NodeId n, EdgeId m, std::uint64_t seed, Run& run) {
  Random random(seed, mix(mix(0)));
  EdgeId pairs = 0;
  for (EdgeId drawn = 0; drawn < m; ++drawn) {
    if (now_and_then(drawn)) run.check();
    pairs += random.below(2 * pairs_among(n) - drawn) < drawn - 2 * pairs ? 1U : 0U;
  }
  return pairs;
}

/// So many random edges run both ways, and each other by the toss of a coin.
inline Graph directed_at_random(const Graph& graph, EdgeId two_way, std::uint64_t seed, Run& run) {
  Directions directions(graph, run);
  Buffer<Ways>& ways = directions.ways;
  run.for_blocks(graph.num_nodes(), [&](NodeId begin, NodeId end) {
    for (NodeId u = begin; u < end; ++u) {
      for_entries(graph, u, both_ways, [&](EdgeId at, NodeId v) {
        const std::uint64_t pair = std::uint64_t{std::min(u, v)} << 32 | std::max(u, v);
        ways[at] = (mix(mix(seed) + pair) % 2 == 0) == (u < v) ? way_out : way_in;
      });
    }
  });
  for (Random random(seed, mix(mix(1))); two_way > 0;) {
    run.check();
    const EdgeId at = random.below(graph.targets().size());
    if (std::exchange(ways[at], both_ways) == both_ways) continue;
    const auto owner = std::ranges::upper_bound(graph.offsets(), at) - graph.offsets().begin() - 1;
    ways[directions.place_of({graph.targets()[at], static_cast<NodeId>(owner)})] = both_ways;
    --two_way;
  }
  return std::move(directions).freeze();
}

/// Draws node i with probability proportional to (i + 1)^-alpha, by Walker's alias method.
class PowerLaw {
 public:
  static constexpr std::uint64_t bytes_a_node = 8;  // its cell

  PowerLaw(NodeId n, double alpha, Run& run) : cells_(n) {
    Buffer<double> weight(n);
    run.for_blocks(n, [&](NodeId begin, NodeId end) {
      for (NodeId i = begin; i < end; ++i) weight[i] = std::pow(i + 1.0, -alpha);
    });
    const double scale = n / std::accumulate(weight.begin(), weight.end(), 0.0);
    // Weights fall with i, so the lightest open cell is the last and its donor the first. A
    // donor that drops below one cell's worth is topped up by the next.
    double spare = n == 0 ? 0 : weight[0] * scale;
    NodeId donor = 0;
    for (NodeId last = n; donor + 1 < last;) {
      if (now_and_then(last)) run.check();
      if (spare < 1) {
        cells_[donor] = {threshold(spare), donor + 1};
        spare += weight[++donor] * scale - 1;
      } else {
        const double own = weight[--last] * scale;
        cells_[last] = {threshold(own), donor};
        spare += own - 1;
      }
    }
    if (n != 0) cells_[donor] = {0, donor};
  }

  NodeId operator()(Random& random) const {
    const auto i = static_cast<NodeId>(random.below(cells_.size()));
    const auto [keep_below, alias] = cells_[i];
    return alias ^ (random.next() >> 33 < keep_below) * (i ^ alias);  // with no branch
  }

  /// Prefetches what the next `count` draws from a copy of the stream will read.
  void foresee(Random random, std::size_t count) const {
    for (; count > 0; --count, random.next()) prefetch(&cells_[random.below(cells_.size())]);
  }

 private:
  struct Cell {
    std::uint32_t keep_below;
    NodeId alias;
  };
  static std::uint32_t threshold(double share) {
    return static_cast<std::uint32_t>(std::clamp(share, 0.0, 1.0) * 0x1p31);
  }
  Buffer<Cell> cells_;
};

/// The distance within which two random points of the unit square lie with this probability.
inline double radius_for_probability(double probability) {
  const auto within = [](double r) {
    const double s = r * r;
    if (r <= 1) return s * (std::numbers::pi - 8 * r / 3 + s / 2);
    return 1.0 / 3 + (std::numbers::pi - 2) * s - s * s / 2 +
           4 * (2 * s + 1) * std::sqrt(s - 1) / 3 - 4 * s * std::acos(1 / r);
  };
  double low = 0;
  double high = std::numbers::sqrt2;
  if (probability >= 1) return high;
  for (int step = 0; step < 60; ++step) {
    const double middle = (low + high) / 2;
    (within(middle) < probability ? low : high) = middle;
  }
  return low;
}

/// Random points of the unit square, sorted into square cells at least `radius` wide.
struct PointGrid {
  struct Point {
    float x;
    float y;
  };

  static constexpr std::uint64_t bytes_a_node = sizeof(Point) + sizeof(NodeId);

  PointGrid(NodeId n, double radius, std::uint64_t seed, Run& run)
      : side(static_cast<std::size_t>(std::max(1.0, std::min(1 / radius, std::sqrt(n))))),
        starts(run.filled<NodeId>(side * side + 1, 0)),
        points(n) {
    const auto each_point = [&](auto visit) {
      Random random(seed, mix(0));
      const auto coordinate = [&] { return static_cast<float>(random.next() >> 40) * 0x1p-24F; };
      for (NodeId i = 0; i < n; ++i) {
        if (now_and_then(i)) run.check();
        const Point point{coordinate(), coordinate()};
        visit(point, starts[1 + band(point.y) * side + band(point.x)]);
      }
    };
    each_point([](Point /*point*/, NodeId& count) { ++count; });
    NodeId total = 0;
    for (NodeId& start : starts) total += std::exchange(start, total);
    each_point([&](Point point, NodeId& cursor) { points[cursor++] = point; });
  }

  std::size_t band(float coordinate) const {
    return static_cast<std::size_t>(double{coordinate} * static_cast<double>(side));
  }

  /// Calls `visit(w)`, in rising order, for each other point within `radius` of point v.
  template <class Visit>
  void for_each_near(NodeId v, double radius, Visit visit) const {
    const auto around = [&](float coordinate) {
      const std::size_t at = band(coordinate);
      return std::pair(at == 0 ? 0 : at - 1, std::min(at + 2, side));
    };
    const auto [left, right] = around(points[v].x);
    const auto [bottom, top] = around(points[v].y);
    for (std::size_t y = bottom; y < top; ++y) {
      for (NodeId w = starts[y * side + left]; w < starts[y * side + right]; ++w) {
        const double dx = points[v].x - points[w].x;
        const double dy = points[v].y - points[w].y;
        if (w != v && dx * dx + dy * dy < radius * radius) visit(w);
      }
    }
  }

  std::size_t side;
  Buffer<NodeId> starts;
  Buffer<Point> points;
};

}  // namespace detail

namespace generate {

/// Uniform among the graphs with exactly round(num_nodes * mean_degree / 2) edges.
inline Graph erdos_renyi(std::uint64_t num_nodes, double mean_degree, std::uint64_t seed = 0,
                         const Execution& execution = {}) {
  const NodeId n = detail::checked_node_count(num_nodes);
  const EdgeId m = detail::edges_for_mean_degree(n, mean_degree);
  return detail::execute(execution,
                         [&](detail::Run& run) { return detail::uniform_graph(n, m, seed, run); });
}

/// Uniform among the directed graphs with exactly round(num_nodes * mean_degree) arcs, and no loop.
inline Graph directed_erdos_renyi(std::uint64_t num_nodes, double mean_degree,
                                  std::uint64_t seed = 0, const Execution& execution = {}) {
  const NodeId n = detail::checked_node_count(num_nodes);
  detail::edges_for_mean_degree(n, mean_degree);
  const auto m =
      std::min(static_cast<EdgeId>(std::llround(mean_degree * n)), 2 * detail::pairs_among(n));
  detail::require_graph_memory(n, m + m / 4);
  return detail::execute(execution, [&](detail::Run& run) {
    const EdgeId two_way = detail::two_way_pairs(n, m, seed, run);
    return detail::directed_at_random(detail::uniform_graph(n, m - two_way, seed, run), two_way,
                                      seed, run);
  });
}

/// Every node has exactly `degree` neighbours.
inline Graph random_regular(std::uint64_t num_nodes, std::uint64_t degree, std::uint64_t seed = 0,
                            const Execution& execution = {}) {
  const NodeId n = detail::checked_node_count(num_nodes);
  if (degree != 0 && degree >= n) {
    throw std::invalid_argument("degree must be less than the number of nodes");
  }
  if (n * degree % 2 != 0) {
    throw std::invalid_argument("the number of nodes times the degree must be even");
  }
  // The cap keeps the product with n within 64 bits; no memory holds such a graph anyway.
  const std::uint64_t for_ends = sizeof(NodeId) * std::min<std::uint64_t>(degree, 1U << 30);
  detail::require_graph_memory(n, n * degree / 2, for_ends);
  return detail::execute(execution, [&](detail::Run& run) {
    detail::Random random(seed, detail::mix(0));
    return detail::regular_rows(n, static_cast<NodeId>(degree), random, run).freeze();
  });
}

/// The static model (Goh, Kahng and Kim, 2001): the share of nodes with degree d falls as
/// d^-exponent. It has exactly round(num_nodes * mean_degree / 2) edges.
inline Graph scale_free(std::uint64_t num_nodes, double mean_degree, double exponent = 3,
                        std::uint64_t seed = 0, const Execution& execution = {}) {
  const NodeId n = detail::checked_node_count(num_nodes);
  const EdgeId m = detail::edges_for_mean_degree(n, mean_degree, detail::PowerLaw::bytes_a_node);
  if (!(exponent > 2)) throw std::invalid_argument("exponent must be greater than 2");
  return detail::execute(execution, [&](detail::Run& run) {
    const detail::PowerLaw law(n, 1 / (exponent - 1), run);
    return detail::draw_distinct_edges(n, m, seed, run, law);
  });
}

/// Random points of the unit square, joined within the distance that gives `mean_degree` on
/// average. Nodes that are close in the square have close numbers.
inline Graph geometric(std::uint64_t num_nodes, double mean_degree, std::uint64_t seed = 0,
                       const Execution& execution = {}) {
  const NodeId n = detail::checked_node_count(num_nodes);
  if (detail::edges_for_mean_degree(n, mean_degree, detail::PointGrid::bytes_a_node) == 0)
    return make_graph(n, {}, execution);
  const double radius = detail::radius_for_probability(mean_degree / (n - 1));
  return detail::execute(execution, [&](detail::Run& run) {
    run.phase("placing points");
    const detail::PointGrid grid(n, radius, seed, run);
    detail::Rows rows{run.filled<EdgeId>(std::size_t{n} + 1, 0), {}};
    const auto pass = [&](const char* phase, auto visit) {
      run.phase(phase);
      run.for_blocks(n, [&](NodeId begin, NodeId end) {
        for (NodeId v = begin; v < end; ++v) {
          run.check();
          grid.for_each_near(v, radius, [&](NodeId w) { visit(rows.offsets[v + 1], w); });
        }
        run.advance(end, n);
      });
    };
    pass("counting edges", [](EdgeId& degree, NodeId /*w*/) { ++degree; });
    EdgeId total = 0;
    for (EdgeId& start : rows.offsets) total += std::exchange(start, total);
    rows.targets.resize(total);
    pass("placing edges", [&](EdgeId& cursor, NodeId w) { rows.targets[cursor++] = w; });
    return std::move(rows).freeze();
  });
}

}  // namespace generate
}  // namespace unknit
