// The problems. Each returns the nodes or the edges' ends, the objective (NaN if it was not
// measured), the seconds, why it stopped, a lower bound (NaN for a proof of an unmeasured answer)
// or None, and the exception that interrupted it, if one did.
#include "common.hpp"
#include "unknit/problems/critical_nodes.hpp"
#include "unknit/problems/decycle.hpp"
#include "unknit/problems/dismantle.hpp"
#include "unknit/problems/rank.hpp"
#include "unknit/problems/tradeoff.hpp"

namespace unknit::bindings {
namespace {

template <class Solve>
py::tuple solve(Options options, const Watch& watch, Solve find) {
  Call call(watch);
  options.threads = call.execution().threads;
  options.hook = call.execution().hook;
  options.objective_is_optional = true;
  Result result = call.run([&] { return find(options); });
  if (options.remove == Remove::edges) result.nodes = ends_of(result.edges);
  return py::make_tuple(to_array(std::move(result.nodes)), result.objective, result.seconds,
                        static_cast<int>(result.stopped_by), result.lower_bound,
                        call.interruption());
}

/// The orders end to end, where each ends, five figures for each step, and the rest as above.
py::tuple solve_tradeoff(const Graph& graph, Budget budget, std::optional<NodeId> hops,
                         Options options, const Watch& watch) {
  Call call(watch);
  options.threads = call.execution().threads;
  options.hook = call.execution().hook;
  const Tradeoff curve = call.run([&] { return tradeoff(graph, budget, hops, options); });
  std::vector<NodeId> removed;
  std::vector<std::uint64_t> ends;
  for (const Plan& order : curve.orders) {
    const std::vector<NodeId> more = order.edges.empty() ? order.nodes : ends_of(order.edges);
    removed.insert(removed.end(), more.begin(), more.end());
    ends.push_back(removed.size() / (options.remove == Remove::edges ? 2 : 1));
  }
  std::vector<double> steps;
  for (const auto [cost, pairs, largest, order, size] : curve.steps)
    steps.insert(steps.end(),
                 {cost, pairs, largest, static_cast<double>(order), static_cast<double>(size)});
  return py::make_tuple(to_array(std::move(removed)), to_array(std::move(ends)),
                        to_array(std::move(steps)), curve.proven_up_to, curve.seconds,
                        static_cast<int>(curve.stopped_by), call.interruption());
}

py::tuple culprits(const Infeasible& error) { return py::make_tuple(to_array(error.nodes)); }

}  // namespace

void bind_problems(py::module_& module) {
  bind_error<Infeasible, culprits>(module, "Infeasible");
  module.def_submodule("methods").def("auto", []() -> Method { return Auto{}; });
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
  for (const char* name : {"serves_edges", "serves_critical_edges"})
    module.def(name, [](const Method& method) { return method._abilities().removes_edges; });
  module.def("critical_edges", [](const Graph& graph, Budget budget, std::optional<NodeId> hops,
                                  const Options& options, const Watch& watch) {
    return solve(options, watch,
                 [&](const Options& all) { return critical_edges(graph, budget, hops, all); });
  });
  module.def("weighted_centrality", [](const Graph& graph, const Method& method,
                                       const Array<double>& weights, const Watch& watch) {
    return to_array(released(watch, [&](const Execution& execution) {
      return weighted_centrality(graph, method, as_span(weights), execution);
    }));
  });
  module.def("serves_hops",
             [](const Method& method) { return detail::serves_pairs(method, true); });
  module.def("serves_no_hops",
             [](const Method& method) { return detail::serves_pairs(method, false); });
  for (const char* name : {"serves_critical_nodes", "serves_tradeoff"}) {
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
  module.def("centrality",
             [](const Graph& graph, const Method& method, std::uint64_t seed, const Watch& watch) {
               return to_array(released(watch, [&](const Execution& execution) {
                 return centrality(graph, method, seed, execution);
               }));
             });
  module.def("rank", [](const Graph& graph, const Options& options, const Watch& watch) {
    return solve(options, watch, [&](const Options& all) { return rank(graph, all); });
  });
  module.def("serves_dismantle", &detail::serves_dismantle);
  module.def("serves_decycle", &detail::serves_decycle);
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
