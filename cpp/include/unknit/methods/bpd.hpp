// Belief-propagation-guided decimation (Zhou, 2013; Mugisha and Zhou, 2016).
//
// Arc i->j carries a, the probability that i is removed, and r, that it is a root. Over i's other
// neighbours k, with P = prod(a + r) and Q = sum((1 - a) / (a + r)), they are in the ratio
// a : r : 1 = e^-x : P : e^-x + P (1 + Q). P and Q are taken once over all neighbours, and j's own
// term is divided or subtracted out, so an update is linear in the degree. Each round sweeps, then
// removes the nodes that are likeliest to be removed. With costs, a node's x is in proportion to
// its cost.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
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
    for_each_pack([&](const Pack& pack, Scratch& scratch) { update(pack, scratch); });
  }

  /// The `count` nodes that are likeliest to be removed.
  Nodes likeliest(std::size_t count, Run& run) {
    std::vector<double> scores(messages_.num_places());
    for_each_pack([&](const Pack& pack, const Scratch& scratch) {
      for (NodeId lane = 0; lane < pack.width; ++lane) {
        const NodeId place = pack.first + lane;
        const NodeId v = messages_.node(place);
        const double product = scratch.products[lane];
        // Hubs that are all but certain to go are ranked by degree.
        scores[place] = product > least_product ? -product * (1 + scratch.sums[lane]) *
                                                      (usual_removal_ / removals_[place])
                                                : core_.degree(v);
        if (task_.costs.protects(v)) scores[place] = -infinity;
      }
    });
    const Nodes& places = messages_.places();
    Nodes nodes = highest_first(picked<double>(scores, places), count, random_.next(), run);
    for (NodeId& i : nodes) i = messages_.node(places[i]);
    return nodes;
  }

  /// Call it once nodes have left the core.
  void shrink() {
    if (messages_.shrink(core_)) place_removals();
  }

 private:
  struct Message {
    float kept;      // 1 - a
    float unlinked;  // a + r, which is at least e^-x / (degree + 2)
    static constexpr Message neutral() { return {0, 1}; }
    bool operator==(const Message&) const = default;
  };
  struct Scratch {  // for one pack
    std::array<double, Pack::widest> products;
    std::array<double, Pack::widest> sums;
    Buffer<Message> received;
    Buffer<Message> sent;
  };
  // Floors that keep hubs from underflowing, and every number out of the slow subnormal range.
  static constexpr double least_product = 1e-200;
  static constexpr double least_kept = 1e-30;

  /// Rounded, as libraries disagree on the last digit.
  static float removal_weight(double x) {
    constexpr double dearest = 60;  // a float holds no less, and the node is as good as protected
    return static_cast<float>(std::exp(-std::min(x, dearest)));
  }

  PackedMessages<Message> first_messages() {
    constexpr std::size_t bytes_an_end = 2 * (sizeof(Message) + sizeof(End));  // while packing
    const MessageGraph graph = message_graph(core_, bytes_an_end, random_, task_.run);
    Buffer<Message> messages(graph.ends.size());
    for (const End end : graph.ends) {
      task_.run.check();
      const auto a = static_cast<float>(0.1 + 0.4 * random_.uniform());
      messages[end] = {1 - a, a + static_cast<float>(0.1 + 0.4 * random_.uniform())};
    }
    return {graph, std::move(messages), task_.run};
  }

  void place_removals() {
    removals_.assign(messages_.num_places(), static_cast<float>(usual_removal_));
    for (NodeId place = 0; place < removals_.size() && !by_node_.empty(); ++place)
      removals_[place] = by_node_[messages_.node(place)];
  }

  /// Calls `visit(pack, scratch)` with the pack's messages, and each node's P and Q, at hand.
  template <class Visit>
  void for_each_pack(Visit visit) {
    messages_.sweep([&](std::span<const Pack> packs, unsigned worker) {
      Scratch& scratch = scratch_.get(worker);
      for (const Pack& pack : packs) {
        if (scratch.sent.size() >= pack.size()) continue;
        scratch.sent.resize(pack.size());
        scratch.received.resize(pack.size());
      }
      with_most_lanes([&](auto lanes) {
        vectorised<lanes()>([&] {
          for (const Pack& pack : packs) {
            gather(pack, scratch);
            visit(pack, scratch);
          }
        });
      });
    });
  }

  static void take_in(const Message& received, double& product, double& sum) {
    const double unlinked = received.unlinked;
    product = std::max(product * unlinked, double{least_product});
    sum += received.kept / unlinked;
  }

  void gather(const Pack& pack, Scratch& scratch) const {
    const Message* received = scratch.received.data();
    messages_.load(pack, scratch.received.data(), scratch.sent.data());
    if (pack.width == 1) {
      double product = 1;
      double sum = 0;
      for (std::size_t i = 0; i < pack.degree; ++i) take_in(received[i], product, sum);
      scratch.products[0] = product;
      scratch.sums[0] = sum;
      return;
    }
    scratch.products.fill(1);
    scratch.sums.fill(0);
    for (NodeId row = 0; row < pack.degree; ++row, received += pack.width) {
      for (std::size_t lane = 0; lane < pack.width; ++lane)
        take_in(received[lane], scratch.products[lane], scratch.sums[lane]);
    }
  }

  void update(const Pack& pack, Scratch& scratch) {
    const float* const removals = &removals_[pack.first];
    const float* const presence = messages_.presence(pack);
    const Message* const received = scratch.received.data();
    Message* const sent = scratch.sent.data();
    const auto reply = [&, new_weight = new_weight_](std::size_t i, std::size_t lane) {
      // All three weights are multiplied by this arc's (a + r)^2, which saves two divisions.
      const double product = scratch.products[lane];
      const double unlinked = received[i].unlinked;
      const double removed = removals[lane] * unlinked * unlinked;
      const double root = product * unlinked;
      const double others = scratch.sums[lane] * unlinked - received[i].kept;
      const double kept = root + product * (0.5 * (others + std::abs(others)));  // no branch at 0
      const double weight = new_weight * presence[lane];
      const double scale = weight / (removed + kept);
      sent[i] = {static_cast<float>((1 - weight) * sent[i].kept + kept * scale +
                                    least_kept * presence[lane]),
                 static_cast<float>((1 - weight) * sent[i].unlinked + (removed + root) * scale)};
    };
    if (pack.width == 1) {
      for (std::size_t i = 0; i < pack.degree; ++i) reply(i, 0);
    } else {
      for (std::size_t row = 0; row < pack.size(); row += pack.width) {
        for (std::size_t lane = 0; lane < pack.width; ++lane) reply(row + lane, lane);
      }
    }
    messages_.store(pack, sent);
  }

  const Task& task_;
  const Core& core_;
  Random random_;
  PackedMessages<Message> messages_;
  PerWorker<Scratch> scratch_;
  double usual_removal_;         // e^-x
  std::vector<float> by_node_;   // the same for each node, if there are costs
  std::vector<float> removals_;  // and for each place
  double new_weight_;
};

inline void decimate(const Task& task, Core& core, const BPD& options) {
  Beliefs beliefs(task, core, options);
  const NodeId size = core.size();
  for (NodeId sweeps = options.first_sweeps; !core.empty(); sweeps = options.sweeps) {
    for (NodeId i = 0; i < sweeps && !task.run.out_of_time(); ++i) beliefs.sweep();
    const auto count = static_cast<std::size_t>(std::max(1.0, options.fraction * core.size()));
    const Nodes chosen = beliefs.likeliest(count, task.run);
    if (task.run.out_of_time()) break;
    if (chosen.empty() || task.costs.protects(chosen[0])) break;
    for (const NodeId v : chosen) {
      if (core.contains(v) && !task.costs.protects(v)) core.remove(v);
    }
    beliefs.shrink();
    task.run.advance(size - core.size(), size);
  }
  finish_core(task, core);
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
                   detail::decimate(task, core, *this);
                 }});
}

}  // namespace unknit
