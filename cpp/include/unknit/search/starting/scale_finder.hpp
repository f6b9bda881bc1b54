// Finds the scale, a size or a price, at which a separator costs a given budget. Costs fall as the
// scale grows, but with noise, plateaus and jumps, so it brackets and does not trust a slope.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "unknit/graph/costs.hpp"
#include "unknit/search/scheduling/notes.hpp"

namespace unknit::detail {

/// By square roots, which unlike std::pow are the same on every platform.
inline double rough_power(double base, double exponent) {
  constexpr int binary_digits = 8;
  if (exponent < 0) base = 1 / base;
  exponent = std::abs(exponent);
  double result = 1;
  for (int digit = 0; digit <= binary_digits; ++digit) {
    const auto whole = static_cast<int>(exponent);
    for (int i = 0; i < whole; ++i) result *= base;
    exponent = 2 * (exponent - whole);
    base = std::sqrt(base);
  }
  return result;
}

enum class Scale : std::uint8_t { size, price };

class ScaleFinder {
 public:
  /// `guess` may be off by a factor of `doubt`. `share` is that of the graph that the budget
  /// removes. The scale goes with a power of the cost: for thin walls -2 if it is a size and -3
  /// if it is a price, and -15 once they are most of the graph.
  ScaleFinder(Scale scale, double guess, double doubt, double share)
      : guess_(guess),
        doubt_(doubt),
        exponent_(std::min((scale == Scale::size ? 2 : 3) + 35 * share, 15.0)) {}

  void note(double scale, double cost) { points_.write({scale, cost}); }
  void publish() {
    constexpr double most_rounds = 4.5;  // as many as the remembered points stand for
    if (points_.publish()) rounds_ = std::min(rounds_ + 1, most_rounds);
  }

  double scale_for(double budget, Random& random) const {
    constexpr double longest_step = 30;  // beyond all points, where a slope says little
    constexpr double spread = 0.1;       // around the estimate, as neighbouring layouts differ
    const auto points = points_.read();
    if (points.empty()) return guess_ * rough_power(doubt_, random.between(-1, 1));
    Point dear{0, 0};
    Point cheap{infinity, 0};
    for (const Point& point : points) {
      if (point.cost > budget && point.scale > dear.scale) dear = point;
      if (point.cost <= budget && point.scale < cheap.scale) cheap = point;
    }
    const double noise = random.between(1 - spread, 1 + spread);
    if (dear.scale > 0 && cheap.scale < infinity) {
      // A narrow bracket around a jump may rest on a cut that went through a community.
      constexpr double narrow = 1.25;
      constexpr double much_unspent = 0.75;
      if (cheap.scale < narrow * dear.scale && cheap.cost < much_unspent * budget &&
          random.below(2) == 0)
        return cheap.scale * random.between(0.4, 0.8);
      // Away from the ends, so that the bracket narrows even around a jump.
      const double share = (dear.cost - budget) / (dear.cost - cheap.cost);
      const double drawn = std::clamp(share + random.between(-0.25, 0.25), 0.1, 0.9);
      return noise * dear.scale * rough_power(cheap.scale / dear.scale, drawn);
    }
    // The more rounds have fallen short, the flatter the front must be.
    const Point& last = dear.scale > 0 ? dear : cheap;
    const double boldness = rounds_ > 1 ? random.between(0.7, 1.3) * rounds_ : 1;
    const auto limited = [&](double step) {
      return std::clamp(step, 1 / longest_step, longest_step);
    };
    const double step = rough_power(limited(last.cost / budget), exponent_ * boldness);
    const double least = rough_power(2, rounds_ - 1);
    return noise * last.scale *
           limited(dear.scale > 0 ? std::max(step, least) : std::min(step, 1 / least));
  }

 private:
  struct Point {
    double scale;
    double cost;
    auto operator<=>(const Point&) const = default;
  };
  static constexpr std::size_t remembered = 8;  // later attempts are longer, and so cheaper

  double guess_;
  double doubt_;
  double exponent_;
  double rounds_ = 0;
  Notes<Point> points_{remembered};
};

}  // namespace unknit::detail
