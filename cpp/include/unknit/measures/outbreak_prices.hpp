// Mean prices over draws that are never used twice, on as many threads as they repay.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <numeric>
#include <span>
#include <vector>

#include "unknit/measures/cascade_prices.hpp"

namespace unknit::detail {

class OutbreakPrices {
 public:
  OutbreakPrices(const Contagion& contagion, bool by_edges, std::uint64_t seed, Run& run)
      : contagion_(contagion),
        by_edges_(by_edges),
        key_(key_of_draws(seed, Draws::pricing)),
        run_(run) {}

  double work = 0;         // of all draws so far
  double work_a_draw = 0;  // a running mean
  std::size_t last_draws = 0;

  const std::vector<float>& last() const { return means_; }

  /// Of as many draws as this work pays for, and at least two.
  const std::vector<float>& mean_within(std::span<const Share> shares, double allowed) {
    const double pairs = work_a_draw > 0 ? std::min(allowed / work_a_draw / 2, 1e6) : 0;
    return mean(shares, 2 * static_cast<std::size_t>(pairs + 1));
  }

  /// In units of the total weight.
  const std::vector<float>& mean(std::span<const Share> shares, std::size_t draws) {
    constexpr double worth_a_thread = 1e5;
    soft_.clear();
    for (NodeId i = 0; i < shares.size(); ++i) {
      if (shares[i] != 0) soft_.push_back(i);
    }
    const auto is_decided = [&](NodeId i) { return shares[i] == whole_share; };
    if (contagion_.is_certain && std::ranges::all_of(soft_, is_decided)) draws = 1;
    const auto size = static_cast<double>(shares.size());
    const double expected = static_cast<double>(draws) * (work_a_draw > 0 ? work_a_draw : size);
    const auto pieces =
        std::min(draws, static_cast<std::size_t>(std::clamp(
                            expected / std::max(worth_a_thread, size), 1.0, 1.0 * run_.threads())));
    while (pricers_.size() < pieces) {
      auto& pricer = pricers_.emplace_back();
      if (contagion_.links.graph().directed())
        pricer = std::make_unique<CascadePricer>(contagion_, by_edges_);
      if (!pricer) pricer = std::make_unique<DrawPricer>(contagion_, by_edges_);
    }
    const double scale = 0x1p60 / static_cast<double>(draws) / (contagion_.total + 1e-280);
    std::vector<std::uint64_t> works(pieces);
    run_.parallel(pieces, [&](std::size_t piece, unsigned /*worker*/) {
      pricers_[piece]->start(shares, soft_, scale);
      std::uint64_t done = 0;
      for (std::size_t draw = piece; draw < draws; draw += pieces) {
        run_.check();
        done += pricers_[piece]->add(key_ + draw, run_);
      }
      works[piece] = done;
    });
    key_ += draws;
    const auto done = static_cast<double>(std::reduce(works.begin(), works.end()));
    work += done + size / 2 + 20;
    const double each = done / static_cast<double>(last_draws = draws);
    work_a_draw = work_a_draw > 0 ? (3 * work_a_draw + each) / 4 : each;
    means_.resize(shares.size());
    for (NodeId i = 0; i < shares.size(); ++i) {
      std::int64_t sum = 0;
      for (std::size_t piece = 0; piece < pieces; ++piece) sum += pricers_[piece]->sums[i];
      means_[i] = static_cast<float>(sum) * 0x1p-60F;
    }
    return means_;
  }

 private:
  const Contagion& contagion_;
  bool by_edges_;
  std::uint64_t key_;
  Run& run_;
  std::vector<std::unique_ptr<Pricer>> pricers_;
  Nodes soft_;
  std::vector<float> means_;
};

}  // namespace unknit::detail
