// The evaluator.
#include "common.hpp"
#include "unknit/measures/evaluate.hpp"

namespace unknit::bindings {

void bind_measures(py::module_& module) {
  module.def("evaluate", [](const Graph& graph, const Array<NodeId>& nodes, const Watch& watch) {
    Evaluation result = released(watch, [&](const Execution& execution) {
      return evaluate(graph, as_span(nodes), execution);
    });
    return py::make_tuple(result.largest_component, result.connected_pairs,
                          to_array(std::move(result.curve)), result.robustness);
  });
  module.def("core_size",
             [](const Graph& graph, const Array<NodeId>& nodes, NodeId k, const Watch& watch) {
               return released(watch, [&](const Execution& execution) {
                 return core_size(graph, as_span(nodes), k, execution);
               });
             });
}

}  // namespace unknit::bindings
