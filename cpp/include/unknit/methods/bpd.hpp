// Belief-propagation-guided decimation (Zhou, 2013; Mugisha and Zhou, 2016).
//
// Arc i->j carries a, the probability that i is removed, and r, that it is a root. Over i's other
// neighbours k, with P = prod(a + r) and S = P sum((1 - a) / (a + r)), they are in the ratio
// a : r : 1 = e^-x : P : e^-x + P + S. P and S are built up over the neighbours before j and over
// those after it, so an update is linear in the degree, and nothing is subtracted that could
// cancel. Each round sweeps, then removes the nodes that are likeliest to be removed. With costs, a
// node's x is in proportion to its cost.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "unknit/methods/corehd.hpp"
#include "unknit/methods/packed_messages.hpp"
#include "unknit/steps/order_by.hpp"
#include "unknit/support/vectors.hpp"

namespace unknit {

struct BPD {
  double x = 12;            ///< How much a removal costs, as an inverse temperature.
  double new_weight = 0.9;  ///< The weight of a new message against the old.
  NodeId first_sweeps = 100;
  NodeId sweeps = 10;      ///< In each later round.
  double fraction = 0.01;  ///< The share of the current core that a round removes.
  operator Method() const;
};

namespace detail {

/// A message. Reading them at random sets the pace, so its two probabilities share 32 bits, each a
/// float with eight bits of fraction. A hub multiplies thousands of values of a + r that are all
/// but 1, so above a half it is their distance from 1 that is stored, with a minus sign.
class ShortBelief {
 public:
  ShortBelief() = default;
  constexpr ShortBelief(float kept, float unlinked) {
    const std::uint32_t near_one = unlinked > 0.5F ? all : 0;
    const float stored = unlinked - std::bit_cast<float>(near_one & one);
    bits_ = (near_one & minus) | shortened(stored) << dropped | shortened(kept);
  }
  static constexpr ShortBelief neutral() { return {0, 1}; }

  /// 1 - a, which needs neither a sign nor the top bit of an exponent
  float kept() const { return std::bit_cast<float>((bits_ & ~(all << dropped)) << dropped); }
  /// a + r, which is at least e^-x / (degree + 2)
  float unlinked() const {
    const std::uint32_t near_one = all * (bits_ / minus);
    return std::bit_cast<float>(bits_ & all << dropped) + std::bit_cast<float>(near_one & one);
  }
  bool operator==(const ShortBelief&) const = default;

 private:
  static constexpr int dropped = 15;
  // Masks stand in for branches, which would keep the loops from being vectorised.
  static constexpr std::uint32_t all = ~0U;
  static constexpr auto one = std::bit_cast<std::uint32_t>(1.0F);
  static constexpr auto minus = std::bit_cast<std::uint32_t>(-0.0F);

  static constexpr std::uint32_t shortened(float value) {
    return (std::bit_cast<std::uint32_t>(value) + (1U << (dropped - 1))) >> dropped;
  }
  std::uint32_t bits_;
};

/// The same in whole floats.
class LongBelief {
 public:
  LongBelief() = default;
  constexpr LongBelief(float kept, float unlinked) : kept_(kept), unlinked_(unlinked) {}
  static constexpr LongBelief neutral() { return {0, 1}; }

  float kept() const { return kept_; }
  float unlinked() const { return unlinked_; }
  bool operator==(const LongBelief&) const = default;

 private:
  float kept_;
  float unlinked_;
};

/// P and S over some neighbours of each node of a pack.
template <class Real, std::size_t width>
struct Products {
  /// It keeps hubs from underflowing, and the product of two out of the slow subnormal range.
  static constexpr Real least = sizeof(Real) == sizeof(float) ? Real{1e-18F} : Real(1e-150);
  std::array<Real, width> p;
  std::array<Real, width> s;

  static Products over_none() {
    Products none;
    none.p.fill(1);
    none.s.fill(0);
    return none;
  }

  template <class Belief>
  void take_in(const Belief* row) {
    for (std::size_t lane = 0; lane < width; ++lane) {
      s[lane] = std::max(s[lane] * row[lane].unlinked() + p[lane] * row[lane].kept(), Real{least});
      p[lane] = std::max(p[lane] * row[lane].unlinked(), Real{least});
    }
  }
};

/// Sweeps are made in `Real`, whose least products must be as nothing beside e^-x.
template <class Real>
class Beliefs {
 public:
  Beliefs(const Task& task, const Core& core, const BPD& options)
      : task_(task),
        core_(core),
        random_(task.seed),
        messages_(first_messages()),
        scratch_(task.run),
        usual_removal_(removal_weight(options.x)),
        new_weight_(static_cast<float>(options.new_weight)) {
    if (!task.costs.are_unit()) {
      const double unit = message_unit(task, core);
      for (NodeId v = 0; v < task.graph.num_nodes(); ++v)
        by_node_.push_back(removal_weight(options.x * (task.costs(v) / unit)));
    }
    place_removals();
  }

  void sweep() {
    for_each_pack(
        [&](const Pack& pack, Scratch& scratch, auto width) { update<width()>(pack, scratch); });
  }

  /// The `count` nodes that are likeliest to be removed.
  Nodes likeliest(std::size_t count, Run& run) {
    scores_.resize(messages_.num_places());
    for_each_pack([&](const Pack& pack, const Scratch& scratch, auto width) {
      auto all = Products<double, width()>::over_none();
      for (std::size_t row = 0; row < pack.size(); row += width())
        all.take_in(&scratch.received[row]);
      for (NodeId lane = 0; lane < pack.count; ++lane) {
        const NodeId place = pack.first + lane;
        const NodeId v = messages_.node(place);
        // Hubs that are all but certain to go are ranked by degree.
        double score = -(all.p[lane] + all.s[lane]);
        if (!by_node_.empty()) score *= usual_removal_ / removals_[place];
        if (all.p[lane] <= all.least) score = core_.degree(v);
        if (task_.costs.protects(v)) score = std::numeric_limits<double>::lowest();
        scores_[place] = messages_.presence(pack)[lane] == 0 ? -infinity : score;
      }
    });
    count = std::min<std::size_t>(count, core_.size());
    Nodes nodes = highest_first(scores_, count, random_.next(), run);
    for (NodeId& place : nodes) place = messages_.node(place);
    return nodes;
  }

  /// Call it once nodes have left the core.
  void shrink() {
    if (messages_.shrink(core_)) place_removals();
  }

 private:
  using Belief = std::conditional_t<std::is_same_v<Real, float>, ShortBelief, LongBelief>;

  struct Scratch {  // for one pack
    Buffer<Belief> received;
    Buffer<Products<Real, 1>> narrow;  // for each row, over the rows before it
    Buffer<Products<Real, Pack::wide>> wide;

    template <std::size_t width>
    auto* before() {
      if constexpr (width == 1) {
        return narrow.data();
      } else {
        return wide.data();
      }
    }

    void make_room(const Pack& pack) {
      if (received.size() < pack.size()) received.resize(pack.size());
      if (pack.width() == 1 && narrow.size() < pack.rows) narrow.resize(pack.rows);
      if (pack.width() != 1 && wide.size() < pack.rows) wide.resize(pack.rows);
    }
  };

  /// Rounded, as libraries disagree on the last digit.
  static float removal_weight(double x) {
    constexpr double dearest = 60;  // a float holds no less, and the node is as good as protected
    return static_cast<float>(std::exp(-std::min(x, dearest)));
  }

  PackedMessages<Belief> first_messages() {
    MessageGraph graph =
        message_graph(core_, PackedMessages<Belief>::bytes_an_end, random_, task_.run);
    Buffer<Belief> messages(graph.ends.size());
    for (Belief& message : messages) {
      task_.run.check();
      const auto a = static_cast<float>(0.1 + 0.4 * random_.uniform());
      message = {1 - a, a + static_cast<float>(0.1 + 0.4 * random_.uniform())};
    }
    return {std::move(graph), std::move(messages), task_.run};
  }

  void place_removals() {
    removals_.assign(messages_.num_places() + Pack::wide, static_cast<float>(usual_removal_));
    for (NodeId place = 0; place < messages_.num_places() && !by_node_.empty(); ++place)
      removals_[place] = by_node_[messages_.node(place)];
  }

  /// Calls `visit(pack, scratch, width)` with what the pack receives at hand.
  template <class Visit>
  void for_each_pack(Visit visit) {
    messages_.sweep([&](std::span<const Pack> packs, unsigned worker) {
      Scratch& scratch = scratch_.get(worker);
      for (const Pack& pack : packs) scratch.make_room(pack);
      vectorised_by_compiler([&] {
        for (const Pack& pack : packs) {
          messages_.receive(pack, scratch.received.data());
          if (pack.width() == 1) {
            visit(pack, scratch, std::integral_constant<std::size_t, 1>());
          } else {
            visit(pack, scratch, std::integral_constant<std::size_t, Pack::wide>());
          }
        }
      });
    });
  }

  template <std::size_t width>
  void update(const Pack& pack, Scratch& scratch) {
    constexpr float least_kept = sizeof(Real) == sizeof(float) ? 1e-18F : 1e-30F;
    const Belief* const received = scratch.received.data();
    auto* const before = scratch.template before<width>();
    auto after = Products<Real, width>::over_none();
    auto so_far = after;
    for (std::size_t row = 0; row < pack.rows; ++row) {
      before[row] = so_far;
      so_far.take_in(received + row * width);
    }
    std::array<Real, width> removed;
    std::array<Real, width> weight;  // 0 for a node that has left, whose messages stay neutral
    for (std::size_t lane = 0; lane < width; ++lane) {
      removed[lane] = removals_[pack.first + lane];
      weight[lane] = new_weight_ * messages_.presence(pack)[lane];
    }
    for (std::size_t row = pack.rows; row-- > 0;) {
      Belief* const sent = messages_.sent(pack) + row * width;
      const auto& earlier = before[row];
      for (std::size_t lane = 0; lane < width; ++lane) {
        const Real root = earlier.p[lane] * after.p[lane];
        const Real kept = root + earlier.p[lane] * after.s[lane] + earlier.s[lane] * after.p[lane];
        const Real scale = weight[lane] / (removed[lane] + kept);
        const Real old = 1 - weight[lane];
        sent[lane] = {
            static_cast<float>(old * sent[lane].kept() + kept * scale + least_kept * weight[lane]),
            static_cast<float>(old * sent[lane].unlinked() + (removed[lane] + root) * scale)};
      }
      after.take_in(received + row * width);
    }
  }

  const Task& task_;
  const Core& core_;
  Random random_;
  PackedMessages<Belief> messages_;
  PerWorker<Scratch> scratch_;
  double usual_removal_;         // e^-x
  std::vector<float> by_node_;   // the same for each node, if there are costs
  std::vector<float> removals_;  // and for each place
  Buffer<double> scores_;        // for each place too
  float new_weight_;
};

template <class Real>
void decimate(const Task& task, Core& core, const BPD& options) {
  Beliefs<Real> beliefs(task, core, options);
  const NodeId size = core.size();
  for (NodeId sweeps = options.first_sweeps; !core.empty(); sweeps = options.sweeps) {
    for (NodeId i = 0; i < sweeps && !task.run.out_of_time(); ++i) beliefs.sweep();
    const auto count = static_cast<std::size_t>(std::max(1.0, options.fraction * core.size()));
    const Nodes chosen = beliefs.likeliest(count, task.run);
    if (task.run.out_of_time()) break;
    if (chosen.empty() || task.costs.protects(chosen[0])) break;
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      core.prefetch_removal(chosen, i);
      if (core.contains(chosen[i]) && !task.costs.protects(chosen[i])) core.remove(chosen[i]);
    }
    beliefs.shrink();
    task.run.advance(size - core.size(), size);
  }
  finish_core(task, core);
}

/// Up to this x, floats will do: e^-x is then 10^11 times their least product.
inline constexpr double most_x_for_floats = 15;

inline void remove_by_bpd(const Task& task, Core& core, const BPD& options) {
  constexpr double least_step = 0.1;  // a smaller one is lost in a short message's rounding
  if (task.costs.are_unit() && options.x <= most_x_for_floats && options.new_weight >= least_step)
    return decimate<float>(task, core, options);
  decimate<double>(task, core, options);
}

}  // namespace detail

inline BPD::operator Method() const {
  detail::require_option(x > 0 && x <= 50, "x must be above 0 and at most 50");
  detail::require_option(new_weight > 0 && new_weight <= 1,
                         "new_weight must be above 0 and at most 1");
  detail::require_option(first_sweeps >= 1 && sweeps >= 1,
                         "first_sweeps and sweeps must be at least 1");
  detail::require_option(fraction > 0 && fraction <= 1, "fraction must be above 0 and at most 1");
  return Method({.name = "bpd",
                 .reinserts = true,
                 .only_two_core = true,
                 .takes_costs = true,
                 .empty_core = [*this](const detail::Task& task, detail::Core& core) {
                   detail::remove_by_bpd(task, core, *this);
                 }});
}

}  // namespace unknit
