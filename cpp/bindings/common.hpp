// What the binding files share: NumPy arrays, and running C++ without the GIL.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "unknit/graph/labels.hpp"

namespace unknit::bindings {

namespace py = pybind11;

void bind_cells(py::module_& module);
void bind_graph(py::module_& module);
void bind_io(py::module_& module);
void bind_measures(py::module_& module);
void bind_methods(py::module_& module);
void bind_problems(py::module_& module);
void bind_proofs(py::module_& module);
void bind_texts(py::module_& module);

template <class T>
using Array = py::array_t<T, py::array::c_style>;

template <class T>
std::span<const T> as_span(const Array<T>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
  return {array.data(), array.data() + array.size()};
}

inline std::vector<Edge> to_edges(const Array<NodeId>& ends) {
  std::vector<Edge> edges(static_cast<std::size_t>(ends.size()) / 2);
  for (std::size_t i = 0; i < edges.size(); ++i)
    edges[i] = {ends.data()[2 * i], ends.data()[2 * i + 1]};
  return edges;
}

inline std::vector<NodeId> ends_of(std::span<const Edge> edges) {
  std::vector<NodeId> ends;
  ends.reserve(2 * edges.size());
  for (const auto [u, v] : edges) ends.insert(ends.end(), {u, v});
  return ends;
}

/// An array that takes over the vector's memory.
template <class Vector>
Array<typename Vector::value_type> to_array(Vector values) {
  auto owned = std::make_unique<Vector>(std::move(values));
  const py::capsule owner(owned.get(), [](void* p) { delete static_cast<Vector*>(p); });
  const Vector* kept = owned.release();
  return Array<typename Vector::value_type>(static_cast<py::ssize_t>(kept->size()), kept->data(),
                                            owner);
}

/// A read-only array over memory that `owner` keeps alive.
template <class T>
Array<T> read_only(std::span<const T> values, const py::object& owner) {
  Array<T> array(static_cast<py::ssize_t>(values.size()), values.data(), owner);
  array.attr("setflags")(false);
  return array;
}

/// Keeps a Python object alive for the core, which may let go of it without the GIL.
inline std::shared_ptr<const void> kept_alive(py::object object) {
  return std::shared_ptr<const py::object>(new py::object(std::move(object)),
                                           [](const py::object* kept) {
                                             const py::gil_scoped_acquire acquire;
                                             delete kept;
                                           });
}

/// A user's label may hold half of a surrogate pair.
inline py::str to_str(std::string_view text) {
  PyObject* made = PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "backslashreplace");
  if (made == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::str>(made);
}

inline py::list to_strs(const std::vector<std::string>& texts) {
  py::list list;
  for (const auto& text : texts) list.append(to_str(text));
  return list;
}

/// Labels as Python holds them: their kind, their numbers and their text.
using PackedLabels = std::tuple<std::uint32_t, Array<std::int64_t>, Array<std::uint8_t>>;

inline PackedLabels packed(const detail::LabelData& labels) {
  using Owner = std::shared_ptr<const void>;
  const py::capsule owner(new Owner(labels.owner), [](void* p) { delete static_cast<Owner*>(p); });
  const std::span text(reinterpret_cast<const std::uint8_t*>(labels.text.data()),
                       labels.text.size());
  return {static_cast<std::uint32_t>(labels.kind), read_only(labels.numbers, owner),
          read_only(text, owner)};
}

inline std::string_view as_text(const Array<std::uint8_t>& bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), static_cast<std::size_t>(bytes.size())};
}

inline detail::LabelData unpacked(const PackedLabels& labels) {
  const auto& [kind, numbers, text] = labels;
  return {static_cast<detail::LabelData::Kind>(kind), as_span(numbers), as_text(text),
          kept_alive(py::make_tuple(numbers, text))};
}

/// Raises a C++ `Error` as the module's ValueError of this name, with `arguments(error)`.
template <class Error, py::tuple (*arguments)(const Error&)>
void bind_error(py::module_& module, const char* name) {
  static const py::handle type = py::exception<Error>(module, name, PyExc_ValueError).release();
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(std::move(thrown));
    } catch (const Error& error) {
      py::set_error(type, arguments(error));
    }
  });
}

/// How Python wants a call run: the thread count, and None or a function of the progress.
using Watch = std::pair<unsigned, py::object>;

/// One call into the core. Its hook handles signals and progress, and keeps what they raise.
class Call {
 public:
  explicit Call(const Watch& watch) : watch_(watch) {}

  Execution execution() {
    return {watch_.first, [this](const Progress& progress) { return report(progress); }};
  }

  /// Runs `work()` without the GIL. An exception from the hook is left for `interruption`, if
  /// the work still had an answer to return.
  template <class Work>
  auto run(Work work) {
    try {
      const py::gil_scoped_release release;
      return work();
    } catch (const Interrupted&) {
      rethrow();
      throw;
    }
  }

  py::object interruption() const { return error_ ? error_->value() : py::none(); }

  void rethrow() {
    if (!error_) return;
    error_->restore();
    throw py::error_already_set();
  }

 private:
  bool report(const Progress& progress) {
    const py::gil_scoped_acquire acquire;
    try {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      if (!watch_.second.is_none()) {
        watch_.second(progress.phase, progress.fraction, progress.seconds, progress.best,
                      progress.lower_bound);
      }
    } catch (const py::error_already_set& error) {
      error_ = error;
    }
    return !error_;
  }

  const Watch& watch_;
  std::optional<py::error_already_set> error_;
};

/// Returns `work(execution)`, run without the GIL.
template <class Work>
auto released(const Watch& watch, Work work) {
  Call call(watch);
  auto result = call.run([&] { return work(call.execution()); });
  call.rethrow();
  return result;
}

/// Returns `work(run)`, run without the GIL.
template <class Work>
auto supervised(const Watch& watch, Work work) {
  return released(watch,
                  [&](const Execution& execution) { return detail::execute(execution, work); });
}

}  // namespace unknit::bindings
