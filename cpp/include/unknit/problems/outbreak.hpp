// The evaluator for plans against an infection, and the chances that a model implies.
#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <vector>

#include "unknit/measures/outbreak.hpp"
#include "unknit/measures/plan.hpp"
#include "unknit/measures/reproduction.hpp"

namespace unknit {
namespace detail {

inline void check_exposures(const Graph& graph, std::span<const double> exposures) {
  if (!exposures.empty() && exposures.size() != num_links(graph))
    throw std::invalid_argument("exposures must have one value for each edge");
  if (!std::ranges::all_of(exposures, [](double x) { return x >= 0 && x < infinity; }))
    throw std::invalid_argument("exposures must be finite, and not negative");
}

}  // namespace detail

/// On draws that no search has seen, until the standard error is about 1%.
inline Outbreak outbreak(const Graph& graph, const Plan& plan, std::uint64_t seed = 0,
                         const Execution& execution = {}) {
  using namespace detail;
  return measured(graph, plan, execution,
                  [&](const Graph& own, const Links* links, const Nodes& removed, Run& run) {
                    const Contagion contagion(own, plan.transmission, plan.weights, plan.sources,
                                              run);
                    return measured_outbreak(contagion, links != nullptr, removed, seed, run);
                  });
}

/// Of what remains.
inline double reproduction_number(const Graph& graph, const Plan& plan,
                                  const Execution& execution = {}) {
  using namespace detail;
  const Chances chances(graph, plan.transmission);
  return measured(graph, plan, execution,
                  [&](const Graph& own, const Links* links, const Nodes& removed, Run& run) {
                    return links != nullptr
                               ? reproduction_number(*links, chances, true, removed, run)
                               : reproduction_number(Links(own, run), chances, false, removed, run);
                  });
}

/// 1 - exp(-rate x) for the exposure x of each of `edges(graph)`, or of its arcs. Without any, all
/// are 1.
inline std::vector<double> chances(const Graph& graph, std::span<const double> exposures,
                                   double rate) {
  detail::check_exposures(graph, exposures);
  if (!(rate >= 0 && rate < detail::infinity))
    throw std::invalid_argument("rate must be finite, and not negative");
  std::vector<double> result(exposures.begin(), exposures.end());
  if (result.empty()) result.push_back(1);
  for (double& value : result) value = -std::expm1(-rate * value);
  return result;
}

/// The rate at which those chances give this reproduction number.
inline double rate_for(const Graph& graph, std::span<const double> exposures, double r0,
                       const Execution& execution = {}) {
  detail::check_exposures(graph, exposures);
  if (!(r0 >= 0)) throw std::invalid_argument("r0 must not be negative");
  return detail::execute(execution, [&](detail::Run& run) {
    run.phase("finding the rate");
    return detail::rate_for(detail::Links(graph, run), exposures, r0, run);
  });
}

}  // namespace unknit
