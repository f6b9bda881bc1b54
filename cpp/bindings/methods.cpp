// One factory a method, named as the method is and taking its options in order.
#include "common.hpp"
#include "unknit/methods/auto.hpp"
#include "unknit/methods/corehd.hpp"

namespace unknit::bindings {
namespace {

template <class Struct, class... Fields>
void bind_method(py::module_& module) {
  const Method standard = Struct{};
  module.def(standard.name().c_str(), [](Fields... fields) -> Method { return Struct{fields...}; });
}

}  // namespace

void bind_methods(py::module_& module) {
  py::class_<Method>(module, "Method").def_property_readonly("name", &Method::name);
  auto methods = module.def_submodule("methods");
  bind_method<Auto>(methods);
  bind_method<CoreHD>(methods);
  bind_method<HD>(methods);
}

}  // namespace unknit::bindings
