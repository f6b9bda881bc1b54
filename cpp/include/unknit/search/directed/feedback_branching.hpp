// Proves a feedback node set: a node is taken or bypassed, the rest is reduced, and the pieces that
// it falls into are solved apart.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/search/directed/feedback_bounds.hpp"
#include "unknit/search/directed/untangler.hpp"

namespace unknit::detail {

class FeedbackBranching {
 public:
  /// The costs are whole numbers.
  FeedbackBranching(Pace& pace, Run& run) : pace_(pace), run_(run) {}

  /// The cheapest answer, if that costs less than `limit`. Unless the pace is still going
  /// afterwards, there may be a cheaper one.
  // NOLINTNEXTLINE(*-no-recursion): each step decides a node of a small piece
  std::optional<Nodes> below(const Tangle& tangle, double least, double limit) {
    std::optional<Nodes> best;
    const NodeId v = pivot(tangle);
    for (const bool takes : {true, false}) {
      if (least >= limit || !pace_.going()) break;
      Untangler untangler(tangle, run_);
      takes ? untangler.take(v) : untangler.bypass(v);
      const FeedbackKernel kernel = std::move(untangler).reduced(infinity);
      pace_.spend(25 * tangle.pass_work());
      std::vector<double> bounds;
      bounds.reserve(kernel.pieces.size());
      for (const auto& piece : kernel.pieces)
        bounds.push_back(FeedbackPacking(piece.tangle, pace_).bound);
      double total = std::accumulate(bounds.begin(), bounds.end(), tangle.cost_of(kernel.taken));
      std::vector<Nodes> parts;
      for (std::size_t i = 0; i < bounds.size() && total < limit; ++i) {
        const Tangle& piece = kernel.pieces[i].tangle;
        auto part = below(piece, bounds[i], limit - total + bounds[i]);
        total += part ? piece.cost_of(parts.emplace_back(std::move(*part))) - bounds[i] : infinity;
      }
      if (total >= limit) continue;
      limit = total;
      best = kernel.outward(parts);
    }
    return best;
  }

 private:
  static NodeId pivot(const Tangle& tangle) {
    std::pair<double, NodeId> best(0, 0);
    for (NodeId v = 0; v < tangle.size(); ++v) {
      const auto count = [](std::span<const NodeId> ends) {
        return static_cast<double>(ends.size());
      };
      const double weight =
          3 * count(tangle.mates(v)) + std::sqrt(count(tangle.tails(v)) * count(tangle.heads(v)));
      if (tangle.costs[v] < infinity) best = std::max(best, {weight, v});
    }
    return best.second;
  }

  Pace& pace_;
  Run& run_;
};

}  // namespace unknit::detail
