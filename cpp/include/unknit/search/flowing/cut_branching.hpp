// Finds the cuts of a network that meet a target, by branch and bound.
//
// At each branch, Newton's method finds the rate at which a cut within the cost and one beyond it
// are both best. That is the bound of the linear programme. The search then splits on a vertex deep
// in the region where those two differ. Each branch has a network of its own, without what has been
// fixed, and starts from its parent's flow.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/search/flowing/narrowing.hpp"

namespace unknit::detail {

class CutBranching {
 public:
  /// Is given the dark vertices of a cut that meets the target, and may make the target harder.
  /// Returns whether no other cut that gains as much is of interest.
  using Found = std::function<bool(const Nodes& dark, Worth worth)>;

  CutBranching(CutNetwork network, Found found)
      : found_(std::move(found)), most_held_(4 * network.pass_work() + 20'000'000) {
    auto root = std::make_shared<Solved>();
    root->origins = all_but(network.size(), {});
    root->network = std::move(network);
    open_.push_back({std::move(root)});
  }

  /// The least gain, and the most cost.
  Worth target;

  /// Goes on from where it stopped. Returns whether no cut is left that meets the target.
  bool search(Pace& pace, Run& run) {
    while (!open_.empty() && open_.back().held < most_held_ && pace.going()) {
      dark_.resize(open_.back().num_dark);
      std::optional<std::pair<Branch, Branch>> split;
      if (!expand(open_.back(), split, pace, run)) break;
      open_.pop_back();
      if (split) open_.insert(open_.end(), {split->first, split->second});
    }
    return open_.empty();
  }

  /// Of the cuts that it may still find.
  Worth bound() const {
    Worth best{-infinity, infinity};
    for (const Branch& branch : open_) {
      best = {std::max(best.gain, branch.bound.most_gain(target.cost)),
              std::min(best.cost, branch.bound.least_cost(target.gain))};
    }
    return best;
  }

 private:
  struct Solved {
    CutNetwork network;
    Nodes origins;
    PricedCut flow;
  };
  struct Branch {
    std::shared_ptr<const Solved> parent;
    CutBound bound = {};
    NodeId vertex = no_node;  // but for the root
    bool is_dark = false;
    std::size_t num_dark = 0;
    std::size_t held = 0;  // arcs, by it and those before it
  };
  struct Cut {
    Shades sides;
    Worth worth;
  };

  /// Returns false if the effort ran out first.
  bool expand(Branch& branch, std::optional<std::pair<Branch, Branch>>& split, Pace& pace,
              Run& run) {
    const auto own = std::make_shared<Solved>();
    if (!narrow(branch, *own, pace, run)) return true;
    CutNetwork& network = own->network;
    const double most_gain = network.most_gain();
    const auto is_hopeless = [&] { return own->flow.bound().slack(target) < 0; };
    std::optional<Cut> within;
    std::optional<Cut> beyond;
    double rate = branch.vertex != no_node ? branch.bound.rate : first_rate(network);
    double factor = branch.vertex != no_node ? 1.3 : 2;
    for (int round = 0; round < most_rounds; ++round) {
      const bool is_done = own->flow.solve(network, rate, pace);
      if (own->flow.bound().most_gain(target.cost) < branch.bound.most_gain(target.cost))
        branch.bound = own->flow.bound();
      if (is_hopeless()) return true;
      if (!is_done) return false;
      Cut cut{own->flow.sides(), {}};
      cut.worth = network.worth(cut.sides);
      const bool is_all = cut.worth.gain >= most_gain;
      if ((offer(*own, cut) && is_all) || network.size() == 0 || is_hopeless()) return true;
      if (within && beyond && !lies_above(cut.worth, within->worth, rate)) break;
      const bool is_within = cut.worth.cost <= target.cost;
      (is_within ? within : beyond) = std::move(cut);
      if (is_within && is_all) break;
      if (within && beyond) {
        const auto [gain, cost] = within->worth;
        if (beyond->worth.gain <= gain) break;
        rate = (beyond->worth.cost - cost) / (beyond->worth.gain - gain);
      } else {
        rate = is_within ? rate * factor : rate / factor;
        factor = std::min(factor * factor, 1e4);
      }
    }
    if (within && beyond) offer(*own, filled(network, *within, *beyond));
    if (is_hopeless()) return true;
    const NodeId v = within && beyond ? deepest(network, within->sides, beyond->sides, pace) : 0;
    const Branch lit{own, own->flow.bound(), v, false, dark_.size(), branch.held};
    split = {lit, {own, lit.bound, v, true, lit.num_dark, lit.held + network.pass_work()}};
    return true;
  }

  bool narrow(const Branch& branch, Solved& own, Pace& pace, Run& run) {
    const Solved& parent = *branch.parent;
    Narrowing narrowing(parent.network, branch.vertex != no_node ? &parent.flow : nullptr, target);
    if (branch.vertex != no_node) narrowing.fix(branch.vertex, branch.is_dark);
    pace.spend(parent.network.pass_work());
    if (!narrowing.follow(run)) return false;
    Nodes places = std::move(narrowing).places();
    for (NodeId v = 0; v < places.size(); ++v) {
      if (places[v] == CutNetwork::dark) dark_.push_back(parent.origins[v]);
      if (!CutNetwork::is_free(places[v])) continue;
      places[v] = static_cast<NodeId>(own.origins.size());
      own.origins.push_back(parent.origins[v]);
    }
    own.network = parent.network.narrowed(places, static_cast<NodeId>(own.origins.size()));
    pace.spend(3 * own.network.pass_work());
    return true;
  }

  /// Where cutting off everything only just pays, or else where the target does.
  double first_rate(const CutNetwork& network) const {
    double cost = 0;
    for (const auto& vertex : network.vertices) cost += vertex.if_dark;
    const double rate = std::max(cost, target.cost) / (network.most_gain() - network.base.gain);
    return rate > 0 && rate < infinity ? rate : 1 / (1 + std::abs(network.base.gain));
  }

  static bool lies_above(Worth cut, Worth other, double rate) {
    return rate * (cut.gain - other.gain) - (cut.cost - other.cost) >
           1e-9 * (cut.cost + other.cost);
  }

  bool offer(const Solved& own, const Cut& cut) {
    if (cut.worth.cost > target.cost || cut.worth.gain < target.gain) return false;
    Nodes dark = dark_;
    for (NodeId v = 0; v < cut.sides.size(); ++v) {
      if (cut.sides[v] != 0) dark.push_back(own.origins[v]);
    }
    return found_(dark, cut.worth);
  }

  /// The two cuts differ in pockets that do not touch. This takes those that still fit, best first.
  Cut filled(const CutNetwork& network, Cut cut, const Cut& beyond) const {
    std::vector<std::pair<Worth, Nodes>> pockets;
    Shades seen = cut.sides;
    for (NodeId first = 0; first < network.size(); ++first) {
      if (seen[first] == beyond.sides[first]) continue;
      auto& [worth, members] = pockets.emplace_back(Worth(), Nodes{first});
      seen[first] ^= 1;
      for (std::size_t i = 0; i < members.size(); ++i) {
        const Worth change = network.flip(cut.sides, members[i], target.cost);
        worth = {worth.gain + change.gain, worth.cost + change.cost};
        for (const auto& arc : network.out(members[i])) {
          if (seen[arc.head] != beyond.sides[arc.head]) seen[members.emplace_back(arc.head)] ^= 1;
        }
      }
      for (const NodeId v : members) cut.sides[v] ^= 1;
    }
    std::ranges::stable_sort(pockets, {}, [](const auto& pocket) { return -pocket.first.gain; });
    for (const auto& [worth, members] : pockets) {
      if (worth.gain <= 0 || cut.worth.cost + worth.cost > target.cost) continue;
      cut.worth.cost += worth.cost;
      for (const NodeId v : members) cut.sides[v] ^= 1;
    }
    cut.worth = network.worth(cut.sides);
    return cut;
  }

  /// The vertex with the most walks among those on which the cuts differ. Either side of it moves
  /// the bound.
  static NodeId deepest(const CutNetwork& network, const Shades& first, const Shades& second,
                        Pace& pace) {
    constexpr int length = 10;
    Nodes differing = all_but(network.size(), {});
    std::erase_if(differing, [&](NodeId v) { return first[v] == second[v]; });
    std::vector<double> walks(network.size());
    for (const NodeId v : differing) walks[v] = 1;
    std::vector<double> longer = walks;
    for (int step = 0; step < length; ++step, walks.swap(longer)) {
      for (const NodeId v : differing) {
        longer[v] = walks[v];
        for (const auto& arc : network.out(v)) longer[v] += walks[arc.head];
      }
    }
    pace.spend(length / 3 * differing.size() * network.pass_work() / network.size());
    return differing.empty() ? 0
                             : std::ranges::max(differing, {}, [&](NodeId v) { return walks[v]; });
  }

  static constexpr int most_rounds = 100;  // more would mean that rounding keeps them apart

  Found found_;
  std::size_t most_held_;
  std::vector<Branch> open_;
  Nodes dark_;  // those that the present branch has fixed, by their numbers at the root
};

}  // namespace unknit::detail
