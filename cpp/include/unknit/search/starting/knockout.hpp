// Against an outbreak, where the budget allows few plans: all of them meet on the same draws, and
// the better half goes on to a round with more.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "unknit/measures/outbreak.hpp"
#include "unknit/search/scheduling/effort.hpp"

namespace unknit::detail {

/// The sets within the budget to which nothing can be added, unless there are more than `most`.
inline std::vector<Nodes> full_sets(const Task& task, double budget, double most) {
  const Nodes choices = removable(task);
  std::vector<Nodes> sets;
  Nodes places;
  Nodes set;
  const auto fits = [&](NodeId i) {
    return (task.costs.spent(set) + task.costs(i)).is_within(budget);
  };
  const auto is_open = [&](NodeId i) { return !std::ranges::binary_search(set, i) && fits(i); };
  for (double work = 0; work < unnoticed_work && static_cast<double>(sets.size()) <= most;) {
    NodeId next = 0;
    if (!sets.empty()) {
      if (places.empty()) return sets;
      next = places.back() + 1;
      places.pop_back();
      set.pop_back();
    }
    for (; next < choices.size() && work < unnoticed_work; ++next) {
      work += static_cast<double>(set.size() + 1);
      if (fits(choices[next])) set.push_back(choices[places.emplace_back(next)]);
    }
    work += static_cast<double>(choices.size() * (set.size() + 1));
    if (work < unnoticed_work && std::ranges::none_of(choices, is_open)) sets.push_back(set);
  }
  return {};
}

inline std::optional<Nodes> knockout_winner(const Task& task, double budget, double work_a_draw) {
  constexpr double round_work = 4e6;
  constexpr double least_draws = 200;
  constexpr double most_draws = 4e4;  // so that the error is a third of that which a user sees
  const double most = round_work / (least_draws * work_a_draw + task.num_choices());
  std::vector<std::pair<double, Nodes>> players;
  for (Nodes& set : most >= 1 ? full_sets(task, budget, most) : std::vector<Nodes>())
    players.emplace_back(0, std::move(set));
  if (players.empty()) return {};
  for (; players.size() > 1; players.resize((players.size() + 1) / 2)) {
    const double draws =
        std::min(round_work / work_a_draw / static_cast<double>(players.size()), most_draws);
    const std::uint64_t key = mix(key_of_draws(task.seed, Draws::judging) + players.size());
    task.run.parallel(players.size(), [&](std::size_t i, unsigned /*worker*/) {
      OutbreakMeter meter(*task.contagion, task.links != nullptr, players[i].second,
                          OutbreakMeter::Wants::last, key, task.run);
      meter.add_draws(static_cast<std::uint64_t>(draws));
      players[i].first = meter.last();
    });
    std::ranges::sort(players);
  }
  return players[0].second;
}

}  // namespace unknit::detail
