// One factory a method, named as the method is and taking its options in order. That of `auto` is
// with the problems, so that the search is compiled once.
#include "common.hpp"
#include "unknit/methods/bpd.hpp"
#include "unknit/methods/centralities.hpp"
#include "unknit/methods/ci.hpp"
#include "unknit/methods/collective_attacker.hpp"
#include "unknit/methods/corehd.hpp"
#include "unknit/methods/eades.hpp"
#include "unknit/methods/ei.hpp"
#include "unknit/methods/given.hpp"
#include "unknit/methods/gnd.hpp"
#include "unknit/methods/gr3.hpp"
#include "unknit/methods/greedy.hpp"
#include "unknit/methods/hd.hpp"
#include "unknit/methods/immunisation.hpp"
#include "unknit/methods/minsum.hpp"
#include "unknit/methods/mis.hpp"
#include "unknit/methods/reverse_greedy.hpp"
#include "unknit/methods/weak_neighbor.hpp"

namespace unknit::bindings {
namespace {

template <class Struct, class... Fields>
void bind_method(py::module_& module) {
  const Method standard = Struct{};
  module.def(standard.name().c_str(),
             [](const Fields&... fields) -> Method { return Struct{fields...}; });
}

}  // namespace

void bind_methods(py::module_& module) {
  const py::class_<Method> opaque(module, "Method");
  py::class_<Amount>(module, "Amount")
      .def(py::init<std::uint64_t>())
      .def(py::init<double>())
      .def_static("weight", &Amount::weight);
  module.def("limit_lanes", [](std::size_t lanes) { detail::most_lanes = lanes; });
  auto methods = module.def_submodule("methods");
  bind_method<CoreHD>(methods);
  bind_method<CoreCI, NodeId>(methods);
  bind_method<WeakNeighbor>(methods);
  bind_method<BPD, double, double, NodeId, NodeId, double>(methods);
  bind_method<MinSum, NodeId, double, double, double, double, NodeId>(methods);
  bind_method<Eades>(methods);
  bind_method<HD>(methods);
  bind_method<CI, NodeId>(methods);
  bind_method<EI, NodeId, NodeId>(methods);
  bind_method<ReverseGreedy, Method, NodeId>(methods);
  bind_method<GND, bool, NodeId>(methods);
  bind_method<GNDR, bool, NodeId>(methods);
  bind_method<Impact, bool, Amount>(methods);
  bind_method<Degree, bool, Amount>(methods);
  bind_method<HIndex, bool, Amount>(methods);
  bind_method<KShell, bool, Amount>(methods);
  bind_method<PageRank, bool, Amount, double>(methods);
  bind_method<LeaderRank, bool, Amount>(methods);
  bind_method<Authority, bool, Amount>(methods);
  bind_method<Closeness, bool, Amount>(methods);
  bind_method<Betweenness, bool, Amount, std::optional<NodeId>, std::optional<NodeId>>(methods);
  bind_method<RandomOrder, bool, Amount>(methods);
  bind_method<Strength, bool>(methods);
  bind_method<NetShield>(methods);
  bind_method<Acquaintance>(methods);
  bind_method<Greedy, bool>(methods);
  bind_method<MIS, NodeId>(methods);
  bind_method<CAGreedy, std::optional<NodeId>>(methods);
  bind_method<CAEvo, NodeId, NodeId, double, double, std::optional<NodeId>>(methods);
  bind_method<GR3>(methods);
  methods.def("scores",
              [](const Array<double>& values) -> Method { return Scores{to_vector(values)}; });
  methods.def("order",
              [](const Array<NodeId>& nodes) -> Method { return Order{to_vector(nodes)}; });
}

}  // namespace unknit::bindings
