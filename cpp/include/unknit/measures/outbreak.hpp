// The expected outbreak, as the mean over independent draws, with its standard error.
//
// Draws are summed in pieces that depend on the input alone, so threads cannot change a figure.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "unknit/measures/spread.hpp"
#include "unknit/measures/unseen.hpp"

namespace unknit {

struct Outbreak {
  std::vector<double> curve;   ///< The expected weight that is infected, after 0, 1, ... removals.
  std::vector<double> errors;  ///< The standard error of each. It is 0 only if nothing is chance.
  std::vector<double> risk;    ///< Each node's chance of infection, after all removals.
  std::uint64_t draws = 0;
};

namespace detail {

class OutbreakMeter {
 public:
  enum class Wants : std::uint8_t { last, curve, risk };  // each with those before it

  OutbreakMeter(const Contagion& contagion, bool by_edges, std::span<const NodeId> order,
                Wants wants, std::uint64_t key, Run& run)
      : contagion_(contagion),
        removals_(contagion, by_edges, order),
        wants_(wants),
        key_(key),
        run_(run),
        workers_(run),
        sums_(wants == Wants::last ? 1 : order.size() + 1) {}

  std::uint64_t draws = 0;
  double work = 0;

  void add_draws(std::uint64_t count) {
    constexpr std::uint64_t most_pieces = 16;
    constexpr double piece_work = 2e4;
    if (contagion_.is_certain) count = draws == 0 ? 1 : 0;
    const double each =
        draws > 0 ? work / static_cast<double>(draws) : static_cast<double>(removals_.steps.size());
    const auto worth = static_cast<std::uint64_t>(static_cast<double>(count) * each / piece_work);
    std::vector<Piece> pieces(std::min({count, most_pieces, worth + 1}));
    run_.parallel(pieces.size(), [&](std::size_t i, unsigned worker) {
      Piece piece{std::vector<Sums>(sums_.size())};
      for (std::uint64_t draw = i; draw < count; draw += pieces.size())
        add(key_ + draws + draw, workers_.get(worker, contagion_, removals_), piece);
      pieces[i] = std::move(piece);
    });
    draws += count;
    for (const Piece& piece : pieces) {
      work += static_cast<double>(piece.work);
      for (std::size_t step = 0; step < sums_.size(); ++step) sums_[step] += piece.sums[step];
    }
  }

  /// Until the first and the last figure are good to 1%, or the work or the time is spent. So many
  /// `meters` share those.
  void refine(double meters = 1) {
    constexpr double precision = 0.01;
    const double most_work = 2e8 / std::sqrt(meters);  // about a second
    // Skewed outbreaks need thousands before their spread is known, unless each draw is itself a
    // mean over a large graph.
    constexpr double enough_draws = 4000;
    constexpr double enough_work = 2e7;
    constexpr double least_draws = 16;
    constexpr double most_draws = 1e6;
    constexpr double longest = 2e7;  // between looks at the clock
    // A single node may reach far more than all others, so each should have its turn as the first.
    const double firsts = contagion_.is_local() && contagion_.sources.empty()
                              ? contagion_.links.graph().num_nodes()
                              : 0;
    const double began = run_.seconds();
    add_draws(2);
    while (!contagion_.is_certain) {
      const auto done = static_cast<double>(draws);
      const double seconds = (meters - 1) * (run_.seconds() - began);  // that the others will take
      const bool is_late = run_.stopping() || seconds > run_.seconds_left().value_or(infinity);
      if (is_late && work > enough_work / 10 && done >= least_draws / 2) return;
      const double worst = std::max(relative_error(0), relative_error(sums_.size() - 1));
      const double least = std::clamp(enough_work / work * done, least_draws, enough_draws);
      const double needed = std::max(done * worst * worst / (precision * precision), firsts);
      const double wanted =
          std::max(least, std::min({needed, most_work / work * done, most_draws}));
      if (wanted <= done && !allow_for_the_unseen()) return;
      if (wanted <= done) continue;
      run_.advance(draws, static_cast<std::uint64_t>(wanted));
      const double more = std::min({1.05 * wanted - done, 3 * done, longest / work * done});
      add_draws(2 * static_cast<std::uint64_t>(more / 2 + 1));
    }
  }

  double last() const { return mean(sums_.size() - 1); }

  Outbreak result() const {
    Outbreak result{{}, {}, {}, draws};
    for (std::size_t step = 0; step < sums_.size(); ++step) {
      result.curve.push_back(mean(step));
      result.errors.push_back(error(step));
    }
    if (wants_ != Wants::risk) return result;
    const NodeId n = contagion_.links.graph().num_nodes();
    result.risk.resize(n);
    workers_.for_each([&](const Worker& worker) {  // whole numbers, so in any order
      for (NodeId v = 0; v < worker.cases.size(); ++v) result.risk[v] += worker.cases[v];
    });
    for (double& risk : result.risk)
      risk /= static_cast<double>(draws) * (contagion_.is_local() ? 1 : n);
    return result;
  }

 private:
  struct Sums {
    double values = 0;
    double squares = 0;
    void operator+=(const Sums& other) { *this = {values + other.values, squares + other.squares}; }
  };
  struct Piece {
    std::vector<Sums> sums;
    std::uint64_t work = 0;
  };
  struct Worker {
    Worker(const Contagion& contagion, const Removals& removals) : spread(contagion, removals) {}
    Spread spread;
    std::vector<double> cases;
  };

  void add(std::uint64_t draw, Worker& worker, Piece& piece) const {
    run_.check();
    const auto record = [&](std::size_t step, double outbreak) {
      piece.sums[step] += {outbreak, outbreak * outbreak};
    };
    const auto infects = [&](NodeId v, NodeId count) { worker.cases[v] += count; };
    if (wants_ == Wants::risk) worker.cases.resize(contagion_.links.graph().num_nodes());
    record(sums_.size() - 1, wants_ == Wants::risk ? worker.spread.after_all(draw, run_, infects)
                                                   : worker.spread.after_all(draw, run_, nullptr));
    if (wants_ != Wants::last) worker.spread.undo(run_, record);
    piece.work += std::exchange(worker.spread.work, 0);
  }

  double mean(std::size_t step) const { return sums_[step].values / static_cast<double>(draws); }

  /// Returns whether that has only now been done.
  bool allow_for_the_unseen() {
    if (least_variance_ || run_.stopping()) return false;
    const double seen = std::pow(error(sums_.size() - 1), 2) * static_cast<double>(draws);
    least_variance_ = unseen_variance(contagion_, removals_, key_, draws, seen, run_);
    return true;
  }

  /// With a floor, as if one more draw had differed by a node: draws that all agree prove nothing.
  double error(std::size_t step) const {
    if (contagion_.is_certain) return 0;
    const auto count = static_cast<double>(draws);
    const double seen = sums_[step].squares - sums_[step].values * mean(step);
    const double least = step + 1 == sums_.size() ? least_variance_.value_or(0) * count : 0;
    const double spread = std::max(seen, least) + contagion_.one_more * contagion_.one_more;
    return std::sqrt(spread / (count * std::max(count - 1, 1.0)));
  }

  double relative_error(std::size_t step) const { return error(step) / (mean(step) + 1e-300); }

  const Contagion& contagion_;
  Removals removals_;
  Wants wants_;
  std::uint64_t key_;
  Run& run_;
  PerWorker<Worker> workers_;
  std::vector<Sums> sums_;
  std::optional<double> least_variance_;  // after all removals
};

/// The figures that a user sees. No search has their draws.
inline Outbreak measured_outbreak(const Contagion& contagion, bool by_edges,
                                  std::span<const NodeId> order, std::uint64_t seed, Run& run) {
  for (const NodeId v : order.first(by_edges ? 0 : order.size())) {
    if (std::ranges::binary_search(contagion.sources, v))
      throw std::invalid_argument("a source is infected already, and cannot be removed");
  }
  OutbreakMeter meter(contagion, by_edges, order, OutbreakMeter::Wants::risk,
                      key_of_draws(seed, Draws::measuring), run);
  meter.refine();
  return meter.result();
}

/// The curves of several orders on the same draws, as many as the last order needs.
inline std::vector<Outbreak> outbreak_curves(const Contagion& contagion, bool by_edges,
                                             std::span<const Nodes> orders, std::uint64_t key,
                                             Run& run) {
  std::vector<Outbreak> curves(orders.size());
  for (std::size_t i = orders.size(); i-- > 0;) {
    OutbreakMeter meter(contagion, by_edges, orders[i], OutbreakMeter::Wants::curve, key, run);
    i + 1 == orders.size() ? meter.refine(static_cast<double>(orders.size()))
                           : meter.add_draws(curves.back().draws);
    curves[i] = meter.result();
  }
  return curves;
}

}  // namespace detail
}  // namespace unknit
