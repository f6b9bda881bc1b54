// A lower bound on a feedback node set, from a packing. An answer has all but one of a clique of
// mates, and one of a cycle. Each that is packed takes the same amount from its members' costs.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "unknit/search/directed/short_cycles.hpp"

namespace unknit::detail {

class FeedbackPacking {
 public:
  /// It holds however early the effort runs out.
  FeedbackPacking(const Tangle& tangle, Pace& pace)
      : tangle_(tangle),
        left_(tangle.costs),
        order_(all_but(tangle.size(), {})),
        finder_(tangle, pace),
        pace_(pace) {
    std::ranges::stable_sort(order_, {}, [&](NodeId v) { return tangle.around(v).size(); });
    pace.spend(8 * tangle.size());
    for (const std::size_t least : {3U, 2U}) {
      for (const NodeId v : order_) {
        while (left_[v] > 0 && pace.still_going() && pack_clique(v, least)) {
        }
      }
    }
    for (NodeId longest = 3; !order_.empty(); longest += 1 + longest / 3) {
      std::erase_if(order_,
                    [&](NodeId v) { return !pace.still_going() || !pack_cycles(v, longest); });
    }
  }

  double bound = 0;

 private:
  void pack(const Nodes& members, double times) {
    double amount = infinity;
    for (const NodeId v : members) amount = std::min(amount, left_[v]);
    for (const NodeId v : members) left_[v] = left_[v] > amount ? left_[v] - amount : 0;
    bound += times * amount;
  }

  bool pack_clique(NodeId v, std::size_t least) {
    Nodes& common = common_;
    common.assign(tangle_.mates(v).begin(), tangle_.mates(v).end());
    std::erase_if(common, [&](NodeId w) { return left_[w] == 0; });
    members_.assign(1, v);
    while (!common.empty()) {
      const auto shared = [&](NodeId w) {
        const auto is_mate = [&](NodeId x) {
          return std::ranges::binary_search(tangle_.mates(w), x);
        };
        return std::pair(-std::ranges::count_if(common, is_mate), tangle_.around(w).size());
      };
      pace_.spend(2 * common.size() * common.size());
      const NodeId next = members_.emplace_back(
          common.size() > 16 ? common[0] : std::ranges::min(common, {}, shared));
      std::erase_if(common,
                    [&](NodeId w) { return !std::ranges::binary_search(tangle_.mates(next), w); });
    }
    if (members_.size() < least) return false;
    pack(members_, static_cast<double>(members_.size() - 1));
    return true;
  }

  /// Returns whether v may still lie on a longer one.
  bool pack_cycles(NodeId v, NodeId longest) {
    while (left_[v] > 0) {
      const Nodes& cycle = finder_.through(v, longest, [&](NodeId w) { return left_[w] > 0; });
      if (cycle.empty()) return finder_.may_be_longer();
      pack(cycle, 1);
    }
    return false;
  }

  const Tangle& tangle_;
  std::vector<double> left_;
  Nodes order_;
  ShortCycles finder_;
  Pace& pace_;
  Nodes members_;
  Nodes common_;
};

}  // namespace unknit::detail
