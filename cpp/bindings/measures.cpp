// The evaluator.
#include "common.hpp"
#include "unknit/measures/plan.hpp"

namespace unknit::bindings {
namespace {

template <class Measure>
auto measured(const Graph& graph, const Array<NodeId>& nodes, const Watch& watch, Measure measure) {
  return supervised(watch, [&](detail::Run& run) {
    run.phase("measuring");
    detail::require_distinct_nodes(graph, as_span(nodes), run);
    return measure(run);
  });
}

detail::Links links_of(const Graph& graph, std::span<const NodeId> edges, detail::Run& run) {
  detail::Links links(graph, run);
  if (!edges.empty() && std::ranges::max(edges) >= links.size())
    throw std::invalid_argument("an edge is not in the graph");
  return links;
}

py::tuple trace(const Graph& graph, const Array<NodeId>& removed, bool by_edges,
                const std::optional<Array<double>>& given, bool is_strong, const Watch& watch) {
  const auto weights = given ? as_span(*given) : std::span<const double>();
  PlanEvaluation result = supervised(watch, [&](detail::Run& run) {
    run.phase("measuring");
    detail::checked_weights(graph, weights);
    if (!by_edges) detail::require_distinct_nodes(graph, as_span(removed), run);
    const auto links = by_edges ? links_of(graph, as_span(removed), run) : detail::Links();
    return detail::trace(is_strong ? graph : graph.undirected(), by_edges ? &links : nullptr,
                         as_span(removed), weights, run);
  });
  return py::make_tuple(to_array(std::move(result.curve)), to_array(std::move(result.pairs)),
                        to_array(std::move(result.num_components)),
                        to_array(std::move(result.on_cycles)));
}

/// For each pair of ends, the number of its edge, or -1.
Array<std::int64_t> edge_numbers(const Graph& graph, const Array<NodeId>& ends) {
  const std::vector<Edge> edges = to_edges(ends);
  if (edges.empty()) return Array<std::int64_t>(0);
  return to_array(supervised({1, py::none()}, [&](detail::Run& run) {
    const detail::Links links(graph, run);
    std::vector<std::int64_t> numbers;
    const auto tail = [&](std::size_t i) {
      return i < edges.size() && edges[i].u < graph.num_nodes() ? edges[i].u : 0;
    };
    for (std::size_t i = 0; i < edges.size(); ++i) {
      if (constexpr std::size_t stage = 12; graph.num_nodes() > 0) {
        detail::prefetch(&graph.offsets()[tail(i + 2 * stage)]);
        detail::prefetch(graph.neighbors(tail(i + stage)).data());
        detail::prefetch(links.around(tail(i + stage)).data());
      }
      const NodeId e = links.find(edges[i]);
      numbers.push_back(e == detail::no_node ? -1 : std::int64_t{e});
    }
    return numbers;
  }));
}

}  // namespace

void bind_measures(py::module_& module) {
  module.def("trace", &trace);
  module.def("edge_numbers", &edge_numbers);
  module.def(
      "without_edges", [](const Graph& graph, const Array<NodeId>& edges, const Watch& watch) {
        return supervised(watch, [&](detail::Run& run) {
          return Graph(links_of(graph, as_span(edges), run).without(as_span(edges), run).graph());
        });
      });
  module.def("weighted_pairs", [](const Graph& graph, const Array<NodeId>& nodes,
                                  const Array<double>& weights, NodeId hops, const Watch& watch) {
    const Plan plan{to_vector(nodes), {}, to_vector(weights)};
    return released(watch, [&](const Execution& execution) {
      return pairs_within_hops(graph, plan, hops, execution);
    });
  });
  module.def("efficiency", [](const Graph& graph, const Array<NodeId>& nodes, const Watch& watch) {
    const Plan plan{to_vector(nodes)};
    const auto [value, samples] = released(
        watch, [&](const Execution& execution) { return efficiency(graph, plan, execution); });
    return std::pair(value, samples);
  });
  module.def("evaluate", [](const Graph& graph, const Array<NodeId>& nodes, const Watch& watch) {
    Evaluation result = released(watch, [&](const Execution& execution) {
      return evaluate(graph, as_span(nodes), execution);
    });
    return py::make_tuple(result.largest_component, result.connected_pairs,
                          to_array(std::move(result.curve)));
  });
  module.def("first_repeat", [](NodeId num_nodes, const Array<NodeId>& nodes, const Watch& watch) {
    return supervised(watch, [&](detail::Run& run) {
      return detail::first_misfit(num_nodes, as_span(nodes), run);
    });
  });
  module.def("what_is_left",
             [](const Graph& graph, const Array<NodeId>& nodes, const Watch& watch) {
               return measured(graph, nodes, watch, [&](detail::Run& run) {
                 const detail::Components left(graph, as_span(nodes), run, {}, true);
                 return std::pair(left.largest(), left.connected_pairs());
               });
             });
  const auto curve = [](auto measure) {
    return [measure](const Graph& graph, const Array<NodeId>& nodes, const Watch& watch) {
      return to_array(measured(graph, nodes, watch, [&](detail::Run& run) {
        return measure(graph, as_span(nodes), run);
      }));
    };
  };
  module.def("connected_pairs_curve", curve([](const Graph& graph, auto nodes, detail::Run& run) {
               return detail::pairs_curve(graph, nullptr, nodes, run);
             }));
  module.def("two_core_curve", curve(&detail::two_core_curve));
  module.def("connected_pairs", [](const Graph& graph, const Array<NodeId>& nodes,
                                   std::optional<NodeId> hops, const Watch& watch) {
    return released(watch, [&](const Execution& execution) {
      return connected_pairs(graph, as_span(nodes), hops, execution);
    });
  });
  module.def("component_roots",
             [](const Graph& graph, const Array<NodeId>& nodes, const Watch& watch) {
               return to_array(measured(graph, nodes, watch, [&](detail::Run& run) {
                 detail::Components components(graph, as_span(nodes), run);
                 std::vector<std::int64_t> roots(graph.num_nodes(), -1);
                 for (NodeId v = 0; v < graph.num_nodes(); ++v) {
                   if (detail::now_and_then(v)) run.check();
                   if (components.contains(v)) roots[v] = components.find(v);
                 }
                 return roots;
               }));
             });
  module.def("strong_labels",
             [](const Graph& graph, const Array<NodeId>& nodes, const Watch& watch) {
               return to_array(measured(graph, nodes, watch, [&](detail::Run& run) {
                 return detail::Remainder(graph, nullptr, as_span(nodes)).strong_labels(run);
               }));
             });
  module.def("strong_rest", [](const Graph& graph, const Array<NodeId>& nodes,
                               const std::optional<Array<double>>& given, const Watch& watch) {
    const auto weights = given ? as_span(*given) : std::span<const double>();
    const PlanEvaluation rest = measured(graph, nodes, watch, [&](detail::Run& run) {
      detail::checked_weights(graph, weights);
      return detail::strong_rest(graph, nullptr, as_span(nodes), detail::weight_among(weights),
                                 run);
    });
    return std::tuple(rest.curve[0], rest.pairs[0], rest.on_cycles[0]);
  });
  module.def("without", [](const Graph& graph, const Array<NodeId>& nodes, const Watch& watch) {
    return measured(graph, nodes, watch, [&](detail::Run& run) {
      return detail::induced_subgraph(graph, detail::other_nodes(graph, as_span(nodes)), run);
    });
  });
  module.def("core_size",
             [](const Graph& graph, const Array<NodeId>& nodes, NodeId k, const Watch& watch) {
               return released(watch, [&](const Execution& execution) {
                 return core_size(graph, as_span(nodes), k, execution);
               });
             });
}

}  // namespace unknit::bindings
