// The problems. Each returns the nodes or the edges' ends, the objective (NaN if it was not
// measured), the seconds, why it stopped, a lower bound (NaN for a proof of an unmeasured answer)
// or None, the alternatives and whether they are proven, the outbreak if there is one, and the
// exception that interrupted it, if one did.
#include "common.hpp"
#include "unknit/problems/critical_nodes.hpp"
#include "unknit/problems/decycle.hpp"
#include "unknit/problems/dismantle.hpp"
#include "unknit/problems/harden.hpp"
#include "unknit/problems/outbreak.hpp"
#include "unknit/problems/rank.hpp"
#include "unknit/problems/served.hpp"
#include "unknit/problems/tradeoff.hpp"

namespace unknit::bindings {
namespace {

void watch_by(Call& call, Options& options) {
  options.threads = call.execution().threads;
  options.hook = call.execution().hook;
}

template <class Found>
Array<NodeId> removed_by(Found& found) {
  return to_array(found.edges.empty() ? std::move(found.nodes) : ends_of(found.edges));
}

py::tuple figures_of(Outbreak found) {
  return py::make_tuple(to_array(std::move(found.curve)), to_array(std::move(found.errors)),
                        to_array(std::move(found.risk)), found.draws);
}

py::tuple answer_of(Result result, const Call& call) {
  py::list others;
  for (Alternative& other : result.alternatives) others.append(removed_by(other));
  return py::make_tuple(
      removed_by(result), result.objective, result.seconds, static_cast<int>(result.stopped_by),
      result.lower_bound, others, result.alternatives_are_proven,
      result.outbreak ? py::object(figures_of(std::move(*result.outbreak))) : py::none(),
      call.interruption());
}

template <class Solve>
py::tuple solve(Options options, const Watch& watch, Solve find) {
  Call call(watch);
  watch_by(call, options);
  options.objective_is_optional = true;
  return answer_of(call.run([&] { return find(options); }), call);
}

/// What to protect, the answers before and after, whether it is proven, and why it stopped.
py::tuple solve_harden(const Graph& graph, std::size_t budget, Budget against,
                       std::optional<NodeId> hops, Options options, const Watch& watch) {
  Call call(watch);
  watch_by(call, options);
  Hardening plan = call.run([&] { return harden(graph, budget, against, hops, options); });
  return py::make_tuple(removed_by(plan), answer_of(plan.before, call), answer_of(plan.worst, call),
                        plan.proven, static_cast<int>(plan.stopped_by));
}

/// The orders end to end, where each ends, six figures for each step, and the rest as above.
py::tuple solve_tradeoff(const Graph& graph, Budget budget, std::optional<NodeId> hops,
                         Options options, const Watch& watch) {
  Call call(watch);
  watch_by(call, options);
  const Tradeoff curve = call.run([&] { return tradeoff(graph, budget, hops, options); });
  std::vector<NodeId> removed;
  std::vector<std::uint64_t> ends;
  for (const Plan& order : curve.orders) {
    const std::vector<NodeId> more = order.edges.empty() ? order.nodes : ends_of(order.edges);
    removed.insert(removed.end(), more.begin(), more.end());
    ends.push_back(removed.size() / (options.remove == Remove::edges ? 2 : 1));
  }
  std::vector<double> steps;
  for (const auto [cost, objective, largest, order, size, error] : curve.steps)
    steps.insert(steps.end(), {cost, objective, largest, static_cast<double>(order),
                               static_cast<double>(size), error});
  return py::make_tuple(to_array(std::move(removed)), to_array(std::move(ends)),
                        to_array(std::move(steps)), curve.proven_up_to, curve.seconds,
                        static_cast<int>(curve.stopped_by), call.interruption());
}

py::tuple culprits(const Infeasible& error) { return py::make_tuple(to_array(error.nodes)); }

}  // namespace

void bind_problems(py::module_& module) {
  bind_error<Infeasible, culprits>(module, "Infeasible");
  module.def_submodule("methods").def("auto", []() -> Method { return Auto{}; }).def("exact", [] {
    return detail::auto_method(true);
  });
  py::class_<Options>(module, "Options")
      .def(py::init<>())
      .def_readwrite("method", &Options::method)
      .def_readwrite("seed", &Options::seed)
      .def_readwrite("time_limit", &Options::time_limit)
      .def_readwrite("reinsert", &Options::reinsert)
      .def("set_costs",
           [](Options& self, const Array<double>& costs) { self.costs = to_vector(costs); })
      .def("set_weights",
           [](Options& self, const Array<double>& weights) { self.weights = to_vector(weights); })
      .def_readwrite("strong", &Options::strong)
      .def_readwrite("alternatives", &Options::alternatives)
      .def("set_sources",
           [](Options& self, const Array<NodeId>& nodes) { self.sources = to_vector(nodes); })
      .def("set_supply",
           [](Options& self, const Array<double>& supply) { self.supply = to_vector(supply); })
      .def("set_transmission",
           [](Options& self, const Array<double>& chances) {
             self.transmission = to_vector(chances);
           })
      .def("remove_edges", [](Options& self) { self.remove = Remove::edges; })
      .def("set_start",
           [](Options& self, const Array<NodeId>& nodes) {
             if (self.remove == Remove::edges) {
               self.start_edges = to_edges(nodes);
             } else {
               self.start = to_vector(nodes);
             }
           })
      .def("set_protected", [](Options& self, const Array<NodeId>& nodes) {
        if (self.remove == Remove::edges) {
          self.protected_edges = to_edges(nodes);
        } else {
          self.protected_nodes = to_vector(nodes);
        }
      });
  py::class_<Budget>(module, "Budget")
      .def(py::init<double>())
      .def_static("whole", &Budget::_whole)
      .def("of", [](const Budget& self, NodeId n, const std::optional<Array<double>>& costs) {
        return self._of(n, costs ? as_span(*costs) : std::span<const double>());
      });

  module.def("is_within", [](const Array<double>& costs, double budget) {
    detail::Spent spent;
    for (const double cost : as_span(costs)) spent += cost;
    return spent.is_within(budget);
  });
  module.def("size_limit", &detail::size_limit);
  module.def("serves_any_core",
             [](const Method& method) { return !method._abilities().only_two_core; });
  module.def("serves_start", [](const Method& method) { return method._abilities().takes_start; });
  module.def("serves_costs", [](const Method& method) { return method._abilities().takes_costs; });
  module.def("serves_weights",
             [](const Method& method) { return method._abilities().takes_weights; });
  module.def("serves_edges",
             [](const Method& method) { return method._abilities().removes_edges; });
  module.def("critical_edges", [](const Graph& graph, Budget budget, std::optional<NodeId> hops,
                                  const Options& options, const Watch& watch) {
    return solve(options, watch,
                 [&](const Options& all) { return critical_edges(graph, budget, hops, all); });
  });
  module.def("impacts", [](const Graph& graph, Options options, const Watch& watch) {
    return to_array(released(watch, [&](const Execution& execution) {
      options.threads = execution.threads;
      options.hook = execution.hook;
      return impacts(graph, options);
    }));
  });
  module.def("serves_supply", [](const Method& method) {
    return method._abilities().cut_off || method._abilities().order;
  });
  for (const char* name : {"serves_supply_by_edges", "serves_critical_edges"}) {
    module.def(name, [](const Method& method) {
      return method._abilities().cut_off || method._abilities().removes_edges;
    });
  }
  module.def("served", [](const Graph& graph, const Array<NodeId>& removed, const Options& options,
                          std::optional<NodeId> hops, const Watch& watch) {
    const detail::Supply supply(graph, options.weights, options.sources, options.supply, hops);
    Served found = supervised(watch, [&](detail::Run& run) {
      const bool by_edges = options.remove == Remove::edges;
      const auto links = by_edges ? detail::Links(graph, run) : detail::Links();
      return detail::served(graph, by_edges ? &links : nullptr, supply, as_span(removed), run);
    });
    return py::make_tuple(to_array(std::move(found.reached)), found.cut_off,
                          to_array(std::move(found.shares)));
  });
  module.def("serves_transmission", [](const Method& method) {
    return method._abilities().immunise || method._abilities().order;
  });
  module.def("serves_transmission_by_edges", [](const Method& method) {
    return method._abilities().immunise || method._abilities().removes_edges;
  });
  module.def("outbreak", [](const Graph& graph, const Array<NodeId>& removed,
                            const Options& options, const Watch& watch) {
    return figures_of(supervised(watch, [&](detail::Run& run) {
      run.phase("measuring");
      const detail::Contagion contagion(graph, options.transmission, options.weights,
                                        options.sources, run);
      return measured_outbreak(contagion, options.remove == Remove::edges, as_span(removed),
                               options.seed, run);
    }));
  });
  module.def("reproduction_number", [](const Graph& graph, const Array<NodeId>& removed,
                                       const Options& options, const Watch& watch) {
    return supervised(watch, [&](detail::Run& run) {
      run.phase("measuring");
      return reproduction_number(detail::Links(graph, run), {graph, options.transmission},
                                 options.remove == Remove::edges, as_span(removed), run);
    });
  });
  module.def("chances", [](const Graph& graph, const Array<double>& exposures, double rate) {
    return to_array(chances(graph, as_span(exposures), rate));
  });
  module.def("rate_for",
             [](const Graph& graph, const Array<double>& exposures, double r0, const Watch& watch) {
               return released(watch, [&](const Execution& execution) {
                 return rate_for(graph, as_span(exposures), r0, execution);
               });
             });
  module.def("harden", &solve_harden);
  module.def("serves_hops",
             [](const Method& method) { return detail::serves_pairs(method, true); });
  module.def("serves_no_hops",
             [](const Method& method) { return detail::serves_pairs(method, false); });
  for (const char* name : {"serves_critical_nodes", "serves_tradeoff", "serves_harden"}) {
    module.def(name, [](const Method& method) {
      return detail::serves_pairs(method, true) || detail::serves_pairs(method, false);
    });
  }
  module.def("tradeoff", &solve_tradeoff);
  module.def("critical_nodes", [](const Graph& graph, Budget budget, std::optional<NodeId> hops,
                                  const Options& options, const Watch& watch) {
    return solve(options, watch,
                 [&](const Options& all) { return critical_nodes(graph, budget, hops, all); });
  });
  module.def("serves_rank", &detail::serves_rank);
  module.def("serves_centrality",
             [](const Method& method) { return bool{method._abilities().scores}; });
  module.def("centrality", [](const Graph& graph, const Method& method, std::uint64_t seed,
                              bool strong, const Watch& watch) {
    return to_array(released(watch, [&](const Execution& execution) {
      return centrality(graph, method, seed, execution, strong);
    }));
  });
  module.def("rank", [](const Graph& graph, const Options& options, const Watch& watch) {
    return solve(options, watch, [&](const Options& all) { return rank(graph, all); });
  });
  module.def("serves_dismantle", &detail::serves_dismantle);
  module.def("serves_decycle", [](const Method& method) {
    return detail::serves_decycle(method) || method._abilities().feedback_arcs;
  });
  module.def("serves_cores", &detail::serves_decycle);
  module.def("serves_feedback_nodes",
             [](const Method& method) { return bool{method._abilities().feedback_nodes}; });
  module.def("serves_feedback_arcs",
             [](const Method& method) { return bool{method._abilities().feedback_arcs}; });
  module.def("serves_arcs", [](const Method& method) { return method._abilities().follows_arcs; });
  module.def("serves_strong",
             [](const Method& method) { return method._abilities().parts_strongly; });
  module.def("dismantle",
             [](const Graph& graph, Amount max_size, const Options& options, const Watch& watch) {
               return solve(options, watch,
                            [&](const Options& all) { return dismantle(graph, max_size, all); });
             });
  module.def(
      "decycle", [](const Graph& graph, NodeId k, const Options& options, const Watch& watch) {
        return solve(options, watch, [&](const Options& all) { return decycle(graph, k, all); });
      });
}

}  // namespace unknit::bindings
