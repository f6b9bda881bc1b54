// A few elements that meet each of some small sets, by branching on the set with the fewest
// choices.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "unknit/search/scheduling/effort.hpp"

namespace unknit::detail {

class HittingSet {
 public:
  /// Their members are below `count`.
  HittingSet(std::vector<const Nodes*> sets, NodeId count, Pace& pace)
      : sets_(std::move(sets)), states_(count, open), marks_(count), pace_(pace) {}

  /// False if there are none, or if the effort ran out.
  bool find(std::size_t most) { return meets(sets_, most); }

  Nodes chosen;

 private:
  enum State : std::uint8_t { open, taken, barred };

  // NOLINTNEXTLINE(*-no-recursion): as deep as the answer is large
  bool meets(const std::vector<const Nodes*>& before, std::size_t most) {
    std::vector<std::pair<std::ptrdiff_t, const Nodes*>> sized;
    const auto is = [&](State state) {
      return [&, state](NodeId i) { return states_[i] == state; };
    };
    for (const Nodes* set : before) {
      pace_.spend(3 * set->size());
      if (std::ranges::none_of(*set, is(taken)))
        sized.emplace_back(std::ranges::count_if(*set, is(open)), set);
    }
    if (sized.empty()) return true;
    std::ranges::stable_sort(sized, {}, [](const auto& entry) { return entry.first; });
    if (sized[0].first == 0 || !pace_.still_going()) return false;

    std::vector<const Nodes*> left;
    std::size_t apart = 0;  // sets that share no choice
    for (const auto& [size, set] : sized) {
      const auto is_shared = [&](NodeId i) { return states_[i] == open && marks_[i] > 0; };
      if (std::ranges::none_of(*left.emplace_back(set), is_shared)) {
        for (const NodeId i : *set) marks_[i] = 1;
        ++apart;
      }
    }
    for (const Nodes* set : left) {
      for (const NodeId i : *set) ++marks_[i];
    }
    Nodes choices = *left[0];
    std::erase_if(choices, is(barred));
    std::ranges::stable_sort(choices, std::greater(), [&](NodeId i) { return marks_[i]; });
    for (const Nodes* set : left) {
      for (const NodeId i : *set) marks_[i] = 0;
    }
    if (apart > most) return false;
    for (const NodeId i : choices) {
      states_[chosen.emplace_back(i)] = taken;
      if (meets(left, most - 1)) return true;
      chosen.pop_back();
      states_[i] = barred;
    }
    for (const NodeId i : choices) states_[i] = open;
    return false;
  }

  std::vector<const Nodes*> sets_;
  std::vector<State> states_;
  Nodes marks_;
  Pace& pace_;
};

}  // namespace unknit::detail
