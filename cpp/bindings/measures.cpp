// The evaluator.
#include "common.hpp"
#include "unknit/measures/evaluate.hpp"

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

}  // namespace

void bind_measures(py::module_& module) {
  module.def("evaluate", [](const Graph& graph, const Array<NodeId>& nodes, const Watch& watch) {
    Evaluation result = released(watch, [&](const Execution& execution) {
      return evaluate(graph, as_span(nodes), execution);
    });
    return py::make_tuple(result.largest_component, result.connected_pairs,
                          to_array(std::move(result.curve)));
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
  module.def("connected_pairs_curve", curve(&detail::pairs_curve));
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
