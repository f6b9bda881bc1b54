// Annealing of an order of removal. A move takes one node out and puts it back at a place drawn by
// the heat bath. One pass that restores all the others gives the area for every place: with v
// present, a node's component is larger only if it touches v, and then by all else that does.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "unknit/search/anneal.hpp"
#include "unknit/search/scheduling/effort.hpp"

namespace unknit::detail {

class OrderAnnealer : public Walk {
 public:
  /// What a node's cost is multiplied by.
  enum class Area : std::uint8_t { own_component, largest_after };

  /// `order` has every node that may be removed, and no edge joins two of the others.
  OrderAnnealer(const Task& on, const Nodes& order, Area area, Effort effort)
      : Walk(on, effort),
        area_(area),
        backwards_(order.rbegin(), order.rend()),
        empty_(task.without(order)),
        components_(empty_),
        touches_(task.graph.num_nodes()),
        areas_(order.size()) {}

  /// The best order seen. Temperatures are areas.
  Nodes run(Cooling cooling) {
    anneal(*this, cooling);
    return {best_.rbegin(), best_.rend()};
  }

  static bool prepare() { return true; }

  void step() {
    const std::size_t from = random.below(backwards_.size());
    const NodeId v = backwards_[from];
    backwards_.erase(backwards_.begin() + static_cast<std::ptrdiff_t>(from));
    measure_places(v);
    const std::size_t to = draw_place();
    backwards_.insert(backwards_.begin() + static_cast<std::ptrdiff_t>(to), v);
    above_best_ += areas_[to] - areas_[from];
    if (above_best_ <= 0) {
      above_best_ = 0;
      best_ = backwards_;
    }
    pace.spend(step_work_);
  }

 private:
  /// Fills `areas_`, up to a constant.
  void measure_places(NodeId v) {
    components_ = empty_;
    std::ranges::fill(touches_, 0);
    double with_v = task.weights(v);
    for (const NodeId w : task.graph.neighbors(v)) {
      touches_[w] = 1;
      with_v += components_.contains(w) ? task.weights(w) : 0;
    }
    double saved = 0;  // by the nodes so far, if v comes after them
    const bool by_own = area_ == Area::own_component;
    for (std::size_t i = 0;; ++i) {
      const double largest = components_.largest();
      areas_[i] = task.costs(v) * (by_own ? with_v : largest) - saved;
      if (i == backwards_.size()) return;
      const NodeId u = backwards_[i];
      if (!by_own) saved += task.costs(u) * std::max(with_v - largest, 0.0);
      bool touches = touches_[u] != 0;
      Weight counted = 0;
      const NodeId root = components_.restore(u, [&](NodeId piece) {
        touches = touches || touches_[piece] != 0;
        counted += touches_[piece] * components_.size(piece);
      });
      touches_[root] = touches ? 1 : 0;
      if (!touches) continue;
      with_v += components_.size(root) - counted;
      if (by_own) saved += task.costs(u) * (with_v - components_.size(root));
    }
  }

  std::size_t draw_place() {
    constexpr double hopeless = 8;  // temperatures above the best, which noise will not make up
    const double bound = std::ranges::min(areas_) + hopeless * temperature;
    std::pair<double, std::size_t> best(infinity, 0);
    for (std::size_t i = 0; i < areas_.size(); ++i) {
      if (areas_[i] <= bound) best = std::min(best, {areas_[i] - allowance(), i});
    }
    return best.second;
  }

  Area area_;
  Nodes backwards_;
  Nodes best_ = backwards_;
  double above_best_ = 0;
  double step_work_ =
      separator_work(task.graph, backwards_) + 5.0 * static_cast<double>(best_.size());
  Components empty_;
  Components components_;
  std::vector<std::uint8_t> touches_;  // of a root, whether its component touches the moving node
  std::vector<double> areas_;
};

}  // namespace unknit::detail
