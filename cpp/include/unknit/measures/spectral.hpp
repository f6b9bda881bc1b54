// Centralities that solve a linear system or an eigenproblem. An undirected graph makes both
// symmetric, so Krylov methods need a fraction of the steps of the usual power iteration.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/graph/subgraph.hpp"
#include "unknit/measures/ball.hpp"

namespace unknit::detail {

using Vector = std::vector<double>;

/// The sum of `term(v)` over all nodes, in parallel but in a fixed order.
template <class Term>
double sum_over_nodes(const Graph& graph, Run& run, Term term) {
  constexpr std::size_t block = 4096;
  Vector sums(graph.num_nodes() / block + 1);
  const auto add = [&](NodeId begin, NodeId end) {
    double sum = 0;
    for (NodeId v = begin; v < end; ++v) sum += term(v);
    sums[begin / block] = sum;
  };
  run.for_blocks(graph.num_nodes(), add, block);
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/// With `factors`, each arc has one.
inline double neighbor_sum(const Graph& graph, NodeId v, const Vector& values,
                           std::span<const double> factors = {}) {
  double sum = 0;
  if (!factors.empty()) {
    EdgeId arc = graph.offsets()[v];
    for (const NodeId w : graph.neighbors(v)) sum += factors[arc++] * values[w];
    return sum;
  }
  for (const NodeId w : graph.neighbors(v)) sum += values[w];
  return sum;
}

inline void scale_to_sum_one(Vector& values) {
  const double total = std::accumulate(values.begin(), values.end(), 0.0);
  for (double& value : values) value /= total;
}

/// PageRank is proportional to D y, where (D - damping A) y = 1, and an isolated node counts as of
/// degree 1. That is solved by conjugate gradients, preconditioned by D.
inline Vector pagerank(const Graph& graph, double damping, Run& run) {
  constexpr double tolerance = 1e-10;  // of the residual, relative to the first
  const NodeId n = graph.num_nodes();
  const auto degree = [&](NodeId v) -> double { return std::max(graph.degree(v), NodeId{1}); };
  Vector y(n);
  Vector residual(n, 1);
  Vector direction(n);
  Vector image(n);
  const double first =
      sum_over_nodes(graph, run, [&](NodeId v) { return direction[v] = 1 / degree(v); });
  for (double norm = first; norm > tolerance * tolerance * first;) {
    const double step =
        norm / sum_over_nodes(graph, run, [&](NodeId v) {
          image[v] = degree(v) * direction[v] - damping * neighbor_sum(graph, v, direction);
          return image[v] * direction[v];
        });
    const double before = std::exchange(norm, sum_over_nodes(graph, run, [&](NodeId v) {
                                          y[v] += step * direction[v];
                                          residual[v] -= step * image[v];
                                          image[v] = residual[v] / degree(v);
                                          return residual[v] * image[v];
                                        }));
    if (run.out_of_time()) break;
    const double turn = norm / before;
    run.for_blocks(n, [&](NodeId begin, NodeId end) {
      for (NodeId v = begin; v < end; ++v) direction[v] = image[v] + turn * direction[v];
    });
  }
  for (NodeId v = 0; v < n; ++v) y[v] *= degree(v);
  scale_to_sum_one(y);
  return y;
}

/// The matrix that the Lanczos process builds. `beside[i]` couples row i to the one before.
struct Tridiagonal {
  Vector diagonal;
  Vector beside{0};

  /// The pivots of shift - T. All are positive just if the shift is above every eigenvalue.
  bool factor(double shift, Vector& pivots) const {
    pivots.resize(diagonal.size());
    for (std::size_t i = 0; i < pivots.size(); ++i) {
      pivots[i] = shift - diagonal[i] - (i == 0 ? 0 : beside[i] * beside[i] / pivots[i - 1]);
      if (!(pivots[i] > 0)) return false;
    }
    return true;
  }

  /// The unit eigenvector of the largest eigenvalue, by bisection and inverse iteration.
  Vector top_eigenvector() const {
    Vector pivots;
    double low = 0;
    double high = 1 + std::ranges::max(diagonal) + 2 * std::ranges::max(beside);
    for (int step = 0; step < 44; ++step) {
      const double middle = (low + high) / 2;
      (factor(middle, pivots) ? high : low) = middle;
    }
    factor(high, pivots);
    const std::size_t size = pivots.size();
    Vector x(size);
    x[0] = 1;
    for (int round = 0; round < 2; ++round) {
      for (std::size_t i = 1; i < size; ++i) x[i] += beside[i] / pivots[i - 1] * x[i - 1];
      for (std::size_t i = size; i-- > 0;)
        x[i] = (x[i] + (i + 1 < size ? beside[i + 1] * x[i + 1] : 0)) / pivots[i];
      const double length = std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.0));
      for (double& value : x) value /= length;
    }
    return x;
  }
};

/// Calls `step(basis vector, alpha, beta)` along the Lanczos process until it returns false.
template <class Step>
void lanczos(const Graph& graph, std::span<const double> factors, Vector current, Run& run,
             Step step) {
  Vector other(current.size());
  double beta =
      std::sqrt(sum_over_nodes(graph, run, [&](NodeId v) { return current[v] * current[v]; }));
  while (true) {
    for (double& value : current) value /= beta;
    const double alpha = sum_over_nodes(graph, run, [&](NodeId v) {
      other[v] = neighbor_sum(graph, v, current, factors) - beta * other[v];
      return other[v] * current[v];
    });
    beta = std::sqrt(sum_over_nodes(graph, run, [&](NodeId v) {
      other[v] -= alpha * current[v];
      return other[v] * other[v];
    }));
    if (!step(current, alpha, beta)) return;
    std::swap(current, other);
  }
}

/// What rounding leaves on the components of a lesser eigenvalue is set to exactly zero.
inline void clear_lesser_components(const Graph& graph, std::span<const double> factors, Vector& x,
                                    Run& run) {
  const auto eigenvalue = [&](const auto& nodes) {
    double above = 0;
    double below = 0;
    for (const NodeId v : nodes) {
      above += x[v] * neighbor_sum(graph, v, x, factors);
      below += x[v] * x[v];
    }
    return below > 0 ? above / below : 0;
  };
  const double top = eigenvalue(all_nodes(graph));
  Ball ball(graph);
  for_each_component(graph, ball, run, [&](std::span<const NodeId> nodes) {
    const bool lesser = eigenvalue(nodes) < top * (1 - 1e-9);
    for (const NodeId v : nodes) x[v] = lesser ? 0 : std::abs(x[v]);
  });
}

/// Kleinberg's authority: the part of the uniform vector that lies in the leading eigenspace of A.
/// The process is run twice, to find the weights and to apply them, so that no basis is stored.
inline Vector authority(const Graph& graph, Run& run, std::span<const double> factors = {}) {
  constexpr double tolerance = 1e-10;
  constexpr std::size_t most_steps = 256;
  constexpr int most_restarts = 16;  // only graphs of huge diameter, such as long paths, need more
  Vector x(graph.num_nodes(), 1);
  bool settled = graph.num_edges() == 0 || (!factors.empty() && std::ranges::max(factors) == 0);
  for (int restart = 0; restart < most_restarts && !settled; ++restart) {
    Tridiagonal matrix;
    Vector weights;
    lanczos(graph, factors, x, run, [&](const Vector& /*basis*/, double alpha, double beta) {
      matrix.diagonal.push_back(alpha);
      matrix.beside.push_back(beta);
      weights = matrix.top_eigenvector();
      settled =
          beta * std::abs(weights.back()) < tolerance * matrix.diagonal[0] || run.out_of_time();
      return !settled && weights.size() < most_steps;
    });
    Vector better(x.size());
    std::size_t done = 0;
    lanczos(graph, factors, x, run, [&](const Vector& basis, double /*alpha*/, double /*beta*/) {
      for (std::size_t v = 0; v < basis.size(); ++v) better[v] += weights[done] * basis[v];
      return ++done < weights.size() && !run.out_of_time();
    });
    x = std::move(better);
  }
  clear_lesser_components(graph, factors, x, run);
  scale_to_sum_one(x);
  return x;
}

}  // namespace unknit::detail
