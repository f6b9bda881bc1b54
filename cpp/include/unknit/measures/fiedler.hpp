// The second eigenvector of a weighted Laplacian. Conjugate gradients, scaled by the diagonal,
// minimise its Rayleigh quotient among the vectors that sum to 0; each step is exact in its plane.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>

#include "unknit/measures/spectral.hpp"

namespace unknit::detail {

/// The graph is connected, and an edge weighs the sum of its ends' `halves`. Out of time, or after
/// `most_steps`, it is the vector so far.
inline Vector fiedler_vector(const Graph& graph, const Vector& halves, NodeId most_steps,
                             Random& random, Run& run) {
  constexpr double tolerance = 1e-7;  // of the residual, over the eigenvalue
  const NodeId n = graph.num_nodes();
  const auto dot = [](const Vector& a, const Vector& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  const auto laplacian = [&](const Vector& x, Vector& out) {
    const auto rows = [&](NodeId begin, NodeId end) {
      for (NodeId v = begin; v < end; ++v) {
        double sum = 0;
        for (const NodeId w : graph.neighbors(v)) sum += (halves[v] + halves[w]) * (x[v] - x[w]);
        out[v] = sum;
      }
    };
    run.for_blocks(n, rows);
  };
  // Makes y a unit vector that sums to 0 and is at right angles to x. False if none is left of it.
  const auto straighten = [&](Vector& y, const Vector& x) {
    const double mean = std::accumulate(y.begin(), y.end(), 0.0) / n;
    const double before = dot(y, y);
    const double along = dot(y, x);
    for (NodeId v = 0; v < n; ++v) y[v] -= mean + along * x[v];
    const double square = dot(y, y);
    if (!(square > 1e-20 * before)) return false;
    const double scale = 1 / std::sqrt(square);
    for (double& value : y) value *= scale;
    return true;
  };
  Vector diagonal(n), x(n), image(n), direction(n), unit(n), unit_image(n), last(n);
  for (NodeId v = 0; v < n; ++v) {
    for (const NodeId w : graph.neighbors(v)) diagonal[v] += halves[v] + halves[w];
    x[v] = random.uniform() - 0.5;
  }
  straighten(x, unit);
  laplacian(x, image);
  double last_square = 0;
  for (NodeId step = 0; step < most_steps && !run.out_of_time(); ++step) {
    const double value = dot(x, image);
    double residual = 0;
    double square = 0;
    double overlap = 0;
    for (NodeId v = 0; v < n; ++v) {
      const double r = image[v] - value * x[v];
      residual += r * r;
      overlap += r * last[v];
      square += r * (last[v] = r / diagonal[v]);
    }
    if (residual <= tolerance * tolerance * value * value) break;
    const double keep = step == 0 ? 0 : std::max((square - overlap) / last_square, 0.0);
    last_square = square;
    for (NodeId v = 0; v < n; ++v) unit[v] = direction[v] = last[v] + keep * direction[v];
    if (!straighten(unit, x)) break;
    laplacian(unit, unit_image);
    // The lower eigenvector of the 2 by 2 matrix of x and the unit direction.
    const double cross = dot(x, unit_image);
    const double gap = (dot(unit, unit_image) - value) / 2;
    const double root = std::sqrt(gap * gap + cross * cross);
    const double own = gap >= 0 ? gap + root : std::abs(cross);
    const double other = gap >= 0 ? -cross : std::copysign(root - gap, -cross);
    const double length = std::sqrt(own * own + other * other);
    if (length == 0) break;
    for (NodeId v = 0; v < n; ++v) {
      x[v] = (own * x[v] + other * unit[v]) / length;
      image[v] = (own * image[v] + other * unit_image[v]) / length;
    }
  }
  return x;
}

}  // namespace unknit::detail
