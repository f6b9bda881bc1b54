// The cuts that nothing beats on cost and on a scale, such as the size of their parts. Every
// attempt offers what it passes through, over the budget or under it. The scale to try next and the
// walls to combine are queries.
//
// Lanes offer at any time, and see only what was offered before the round began.
#pragma once

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "unknit/search/answer.hpp"
#include "unknit/search/scheduling/notes.hpp"

namespace unknit::detail {

/// Of points by rising cost, keeps each whose `measure` is lower than that of all before it.
template <class Point>
void keep_unbeaten(std::vector<Point>& points, double Point::* measure) {
  double least = infinity;
  std::erase_if(points, [&](const Point& point) {
    return std::exchange(least, std::min(least, point.*measure)) <= point.*measure;
  });
}

struct Cut {
  double cost;
  double scale;
  Answer answer = {};

  bool operator<(const Cut& other) const {  // libc++ 16 has no <=> for vectors
    const auto key = [](const Cut& cut) {
      return std::tie(cut.cost, cut.scale, cut.answer.nodes, cut.answer.temperature,
                      cut.answer.origin);
    };
    return key(*this) < key(other);
  }
};

class Archive {
 public:
  /// The scale to try first.
  double guess = 1;

  void offer(Cut cut) { offered_.write(std::move(cut)); }

  /// Between rounds.
  void publish() {
    constexpr std::size_t remembered = 24;  // more make their overlay as hard as the graph
    for (const Cut& cut : offered_.publish()) front_.push_back({cut.cost, cut.scale});
    std::sort(front_.begin(), front_.end());
    keep_unbeaten(front_, &Cut::scale);
    offered_.keep_latest(remembered);
  }

  /// Beaten or not, as one that is too dear may still hold a good wall. The oldest is first.
  std::span<const Cut> latest() const { return offered_.read(); }

  /// A scale at which a cut should have this cost. The front has plateaus and jumps, so it is
  /// bracketed, and beyond its ends each draw takes another slope.
  double scale_for(double cost, Random& random) const {
    constexpr double spread = 0.1;       // around the estimate, as neighbouring layouts differ
    constexpr double longest_step = 30;  // beyond which a slope says little
    const double noise = random.between(1 - spread, 1 + spread);
    if (front_.empty()) return noise * guess;
    const auto dear = std::ranges::upper_bound(front_, cost, {}, &Cut::cost);
    const auto line = [&](const Cut& a, const Cut& b, double least, double most) {
      const double share = std::clamp((cost - a.cost) / (b.cost - a.cost), least, most);
      return rough_power(b.scale / a.scale, share);
    };
    // Away from the ends, so that the bracket narrows even around a jump.
    if (dear != front_.begin() && dear != front_.end())
      return noise * dear[-1].scale * line(dear[-1], *dear, spread, 1 - spread);
    const bool is_dear = dear == front_.begin();
    const Cut& end = is_dear ? front_.front() : front_.back();
    const auto limited = [&](double step) {
      return std::clamp(step, 1 / longest_step, longest_step);
    };
    // A size goes with the cost to the power -2 for thin walls, and to far higher ones for thick.
    double step = rough_power(limited(end.cost / cost), random.between(2, 4));
    if (front_.size() > 1) {
      const double secant = line(end, (&end)[is_dear ? 1 : -1], -longest_step, 0);
      step = is_dear ? std::max(step, secant) : std::min(step, secant);
    }
    return noise * end.scale * limited(step);
  }

 private:
  Notes<Cut> offered_;
  std::vector<Cut> front_;  // costs rise, and scales fall
};

}  // namespace unknit::detail
