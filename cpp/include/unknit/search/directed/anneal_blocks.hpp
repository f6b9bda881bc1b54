// Annealing of an order of the nodes, in which some may share a place and so form a block. Once the
// arcs that run backwards are gone, or a node of each, every strong component lies within a block.
//
// As a node slides along the order, its cost changes only at its neighbours. So all its places are
// priced at once: each gap between them, each of their blocks, and where nodes are removed, none.
// One is drawn by its Boltzmann weight. Without blocks, this finds feedback arc sets.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numbers>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "unknit/measures/strong.hpp"
#include "unknit/search/refining/budget_spring.hpp"

namespace unknit::detail {

/// For each node, its neighbours on cycles, and what it costs to come before each and after it.
class Pulls {
 public:
  struct Pull {
    NodeId node;
    float before;
    float after;
  };

  /// `unit` is a typical cost.
  Pulls(const Task& task, double unit, bool has_blocks)
      : labels_(Remainder(task.graph, nullptr, {}).strong_labels(task.run)) {
    const Graph& graph = task.graph;
    const auto cost = [&](EdgeId at, Ways way) {
      if ((graph._ways()[at] & way) == 0) return 0.0F;
      const NodeId i = task.links == nullptr ? graph.targets()[at]
                       : way == way_out      ? task.links->of_arc(at)
                                             : task.links->into(at);
      return static_cast<float>(std::min(task.costs(i) / unit, barred));
    };
    for (NodeId v = 0; v < graph.num_nodes(); ++v) {
      if (now_and_then(v)) task.run.check();
      for_entries(graph, v, both_ways, [&](EdgeId at, NodeId w) {
        const Pull pull{w, cost(at, way_in), cost(at, way_out)};
        if (share_a_cycle(v, w) && (has_blocks || pull.before != pull.after))
          pulls_.push_back(pull);
      });
      starts_.push_back(pulls_.size());
    }
  }

  static constexpr double barred = 0x1p30;  // what a protected one counts

  bool share_a_cycle(NodeId u, NodeId v) const { return labels_[u] == labels_[v]; }

  std::span<const Pull> of(NodeId v) const {
    return {pulls_.data() + starts_[v], pulls_.data() + starts_[v + 1]};
  }

 private:
  Nodes labels_;
  std::vector<std::size_t> starts_{0};
  std::vector<Pull> pulls_;
};

class BlockAnnealer : public Walk {
 public:
  struct Terms {
    double max_size = 0;  // of a block; with 0, there are none
    double price = 1;     // the pairs that a typical cost is worth
    /// With it, the price is only a start, and the fewest pairs within it are sought.
    std::optional<double> budget = {};
  };

  /// Without a budget, `start` leaves no component larger than a block may be.
  BlockAnnealer(const Task& on, const Pulls& pulls, double unit, Terms terms, const Nodes& start,
                Effort effort)
      : Walk(on, effort),
        pulls_(pulls),
        unit_(unit),
        terms_(terms),
        spring_(terms.budget ? *terms.budget / unit : 1e150, 1),
        places_(on.graph.num_nodes(), {gone, no_node}) {
    spring_.set_price(terms.price);
    Remainder(on.graph, on.links, start).for_strong_components(on.run, [&](auto members) {
      const auto block = static_cast<NodeId>(blocks_.size());
      blocks_.push_back({0, 0});
      for (const NodeId v : members) enter(v, {-1.0 * block, block});
    });
    for (NodeId v = 0; v < places_.size(); ++v) {
      if (!pulls.of(v).empty() || places_[v].block == no_node) movers_.push_back(v);
    }
    spread();
    spent_ = on.costs.total(removed()) / unit;
    remember();
  }

  /// Temperatures are in typical costs. The answer may pass a budget.
  Nodes run(Cooling cooling) {
    anneal(*this, cooling);
    remember();
    if (!best_.empty()) places_ = best_;
    return removed();
  }

  bool prepare() {
    constexpr double pace_of_price = 0.1;  // for each sweep
    if (!terms_.budget) return !movers_.empty();
    const double sweeps = std::exchange(steps_, 0) / static_cast<double>(movers_.size() + 1);
    spring_.nudge_price(spent_, std::min(pace_of_price * sweeps, 0.2));
    return !movers_.empty();
  }

  void step() {
    constexpr int sweeps_to_spread = 16;
    ++steps_;
    if (++cursor_ >= movers_.size()) {
      cursor_ = 0;
      remember();
      if (++sweeps_ % sweeps_to_spread == 0) spread();
    }
    const NodeId v = movers_[cursor_];
    const Place old = places_[v];
    leave(v);
    const double cost_before = list_options(v, old);
    const Option& option = drawn();
    const double rank = random.between(option.low, option.high);
    const bool is_gap = option.block == no_node && option.low != gone;
    if (is_gap && !(option.low < rank && rank < option.high)) return enter(v, old);
    spent_ += option.cost - cost_before;
    if (task.links == nullptr && option.low != gone) evict(v, rank);
    enter(v, {rank, is_gap ? new_block() : option.block});
    if (old.block != no_node && blocks_[old.block].count == 0) spare_.push_back(old.block);
  }

 private:
  static constexpr double gone = -1;

  struct Place {
    double rank;  // between 0 and 1
    NodeId block;
  };
  struct Block {
    double size;
    NodeId count;
  };
  /// The neighbours in one block, and what parting with them costs and saves on either side.
  struct Mark {
    double rank;
    NodeId block;
    double before;
    double after;
    double pairs_before = 0;
    double pairs_after = 0;
  };
  struct Option {
    double low;
    double high;
    NodeId block;
    double cost;
    double energy;
  };

  bool has_blocks() const { return terms_.max_size > 0; }

  Nodes removed() const {
    Nodes all = all_but(task.num_choices(), {});
    std::erase_if(all, [&](NodeId i) {
      if (task.links == nullptr) return places_[i].block != no_node;
      const auto [u, v] = (*task.links)[i];
      return u == v ? has_blocks()
                    : places_[u].rank <= places_[v].rank || !pulls_.share_a_cycle(u, v);
    });
    return all;
  }

  NodeId new_block() {
    if (spare_.empty()) {
      blocks_.push_back({0, 0});
      return static_cast<NodeId>(blocks_.size() - 1);
    }
    const NodeId block = spare_.back();
    spare_.pop_back();
    return block;
  }

  void enter(NodeId v, Place place) {
    places_[v] = place;
    if (place.block == no_node) return;
    Block& block = blocks_[place.block];
    pairs_ += block.size * task.weights(v);
    block = {block.size + task.weights(v), block.count + 1};
    if (block.count > blocks_[hub_].count) hub_ = place.block;
  }

  void leave(NodeId v) {
    const NodeId label = std::exchange(places_[v], {gone, no_node}).block;
    if (label == no_node) return;
    Block& block = blocks_[label];
    block = {block.size - task.weights(v), block.count - 1};
    pairs_ -= block.size * task.weights(v);
  }

  void evict(NodeId v, double rank) {
    for_entries(task.graph, v, both_ways, [&](EdgeId at, NodeId w) {
      const auto [other, block] = places_[w];
      const Ways broken = other > rank ? way_in : other < rank ? way_out : 0;
      if (block == no_node || (task.graph._ways()[at] & broken) == 0 || !pulls_.share_a_cycle(v, w))
        return;
      leave(w);
      if (blocks_[block].count == 0 && block != leaving_) spare_.push_back(block);
    });
    pace.spend(task.graph.degree(v));
  }

  /// By rank, one for each block. Most are often in the largest, and need no sorting.
  void list_marks(NodeId v) {
    marks_.clear();
    Mark of_hub{gone, hub_, 0, 0};
    for (const auto [w, before, after] : pulls_.of(v)) {
      const auto [rank, block] = places_[w];
      if (block == no_node) continue;
      Mark& mark = block == hub_ ? of_hub : marks_.emplace_back(Mark{rank, block, 0, 0});
      mark.rank = rank;
      mark.before += before;
      mark.after += after;
      if (task.links != nullptr) continue;
      const double pairs = (blocks_[block].size - task.weights(w)) * task.weights(w);
      mark.pairs_before += before > 0 ? pairs : 0;
      mark.pairs_after += after > 0 ? pairs : 0;
    }
    if (of_hub.rank != gone) marks_.push_back(of_hub);
    pace.spend(pulls_.of(v).size() + 4 * marks_.size() + 8);
    std::ranges::sort(marks_, {}, &Mark::rank);
    std::size_t kept = 0;
    for (std::size_t i = 1; i < marks_.size(); ++i) {
      Mark& last = marks_[kept];
      const Mark& mark = marks_[i];
      if (mark.rank != last.rank) {
        marks_[++kept] = mark;
        continue;
      }
      last.before += mark.before;
      last.after += mark.after;
      last.pairs_before += mark.pairs_before;
      last.pairs_after += mark.pairs_after;
    }
    marks_.resize(std::min(marks_.size(), kept + 1));
  }

  /// Returns the cost at its old place.
  double list_options(NodeId v, Place old) {
    list_marks(v);
    leaving_ = old.block;
    double cost = 0;
    double saved = 0;
    double cost_before = 0;
    for (const Mark& mark : marks_) {
      cost += mark.before;
      saved += mark.pairs_before;
      cost_before += mark.rank > old.rank ? mark.before : mark.rank < old.rank ? mark.after : 0;
    }
    options_.clear();
    const double own = std::min(task.links == nullptr ? task.costs(v) / unit_ : 0, Pulls::barred);
    if (old.block == no_node) cost_before = own;
    const auto offer = [&](double low, double high, NodeId block, double paid, double pairs) {
      const double energy = terms_.budget ? spring_.energy(spent_, paid - cost_before, pairs)
                                          : paid + pairs / terms_.price;
      options_.push_back({low, high, block, paid, energy});
    };
    if (task.links == nullptr) offer(gone, gone, no_node, own, 0);
    const double weight = task.weights(v);
    if (task.links == nullptr && weight > terms_.max_size) return cost_before;
    double low = 0;
    for (const Mark& mark : marks_) {
      offer(std::exchange(low, mark.rank), mark.rank, no_node, cost, -saved);
      cost -= mark.before;
      saved -= mark.pairs_before;
      if (const double size = blocks_[mark.block].size;
          size + weight <= terms_.max_size && has_blocks())
        offer(low, low, mark.block, cost, size * weight - saved);
      cost += mark.after;
      saved += mark.pairs_after;
    }
    offer(low, 1, no_node, cost, -saved);
    return cost_before;
  }

  const Option& drawn() {
    const double least = std::ranges::min(options_, {}, &Option::energy).energy;
    const double sharpness = std::numbers::log2e / temperature;
    double total = 0;
    for (Option& option : options_)
      option.energy = total += rough_exp2(static_cast<float>((least - option.energy) * sharpness));
    return *std::ranges::lower_bound(options_, random.uniform() * total, {}, &Option::energy);
  }

  /// Evens the gaps out, before they become too narrow to halve.
  void spread() {
    std::vector<std::pair<double, NodeId>> order;
    std::vector<double> ranks(blocks_.size());
    for (const auto [rank, block] : places_) {
      if (block != no_node && std::exchange(ranks[block], 1) == 0) order.emplace_back(rank, block);
    }
    std::ranges::sort(order);
    double place = 0;
    for (const auto& entry : order)
      ranks[entry.second] = ++place / static_cast<double>(order.size() + 1);
    for (auto& [rank, block] : places_) rank = block != no_node ? ranks[block] : gone;
    pace.spend(10 * order.size());
  }

  void remember() {
    constexpr double drift = 1e-6;
    const double value = terms_.budget ? pairs_ : spent_;
    if (value > least_ + drift || (terms_.budget && spent_ > spring_.budget() + drift)) return;
    least_ = value;
    best_ = places_;
  }

  const Pulls& pulls_;
  double unit_;
  Terms terms_;
  BudgetSpring spring_;
  std::vector<Place> places_;
  std::vector<Block> blocks_;
  Nodes spare_;  // blocks
  NodeId hub_ = 0;
  NodeId leaving_ = no_node;  // the block of the node that moves
  Nodes movers_;
  double spent_ = 0;
  double pairs_ = 0;
  std::vector<Place> best_;
  double least_ = infinity;
  std::vector<Mark> marks_;
  std::vector<Option> options_;
  std::size_t cursor_ = 0;
  double steps_ = 0;
  int sweeps_ = 0;
};

}  // namespace unknit::detail
