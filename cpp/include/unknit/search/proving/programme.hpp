// A problem as an integer programme, for `exact`. It has too many inequalities to list, so it is
// asked for those that a fractional answer violates. Their coefficients are whole numbers.
//
// The first columns are 1 for a node that is removed. Those that follow, if any, count damage.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "unknit/methods/method.hpp"

namespace unknit::detail {

/// Row i says that the sum of its terms is at least `least[i]`.
struct Inequalities {
  Nodes lengths;
  Nodes columns;
  std::vector<double> coefficients;
  std::vector<double> least;

  void begin_row(double at_least) {
    lengths.push_back(0);
    least.push_back(at_least);
  }

  void add_term(NodeId column, double coefficient) {
    ++lengths.back();
    columns.push_back(column);
    coefficients.push_back(coefficient);
  }

  /// Drops the last row unless `values` fall short of it by more than this share.
  bool keep_if_violated(std::span<const double> values, double share) {
    const std::size_t first = columns.size() - lengths.back();
    double sum = 0;
    for (std::size_t i = first; i < columns.size(); ++i)
      sum += coefficients[i] * values[columns[i]];
    if (sum < (1 - share) * least.back()) return true;
    columns.resize(first);
    coefficients.resize(first);
    lengths.pop_back();
    least.pop_back();
    return false;
  }

  void append(const Inequalities& more) {
    const auto extend = [](auto& to, const auto& from) {
      to.insert(to.end(), from.begin(), from.end());
    };
    extend(lengths, more.lengths);
    extend(columns, more.columns);
    extend(coefficients, more.coefficients);
    extend(least, more.least);
  }
};

class Programme {
 public:
  Programme() = default;
  Programme(const Programme&) = delete;
  Programme& operator=(const Programme&) = delete;
  virtual ~Programme() = default;

  Nodes nodes;                 // of the first columns
  NodeId counters = 0;         // the columns that follow
  std::vector<double> prices;  // of those, in the objective

  /// If the values of the nodes are whole, none means that they are a valid answer.
  virtual Inequalities violated(std::span<const double> values, Run& run) = 0;
};

}  // namespace unknit::detail
