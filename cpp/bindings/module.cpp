#include "common.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace unknit::bindings;
  module.doc() = "The compiled core of unknit. Private: use the unknit package.";
  module.attr("VERSION") = UNKNIT_VERSION;
  bind_graph(module);
  bind_cells(module);
  bind_texts(module);
  bind_io(module);
  bind_measures(module);
  bind_methods(module);
  bind_problems(module);
  bind_proofs(module);
}
