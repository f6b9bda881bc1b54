// Reading and writing. Python opens the files; the core pulls and pushes their bytes.
#include <array>
#include <cstdint>
#include <string>

#include "common.hpp"
#include "unknit/io/edge_list.hpp"
#include "unknit/io/numbers.hpp"
#include "unknit/io/write.hpp"

namespace unknit::bindings {
namespace {

detail::Source source_of(const py::object& stream) {
  return [&stream](char* out, std::size_t size) {
    const py::gil_scoped_acquire acquire;
    const auto buffer = py::memoryview::from_memory(out, static_cast<py::ssize_t>(size));
    return stream.attr("readinto")(buffer).cast<std::size_t>();
  };
}

/// None for 0..N-1, an array of integers, or the text labels joined by zero bytes.
py::object labels_of(detail::LabelData& data) {
  if (auto* integers = std::get_if<std::vector<std::int64_t>>(&data))
    return to_array(std::move(*integers));
  const auto* strings = std::get_if<detail::Strings>(&data);
  if (strings == nullptr) return py::none();
  std::string joined;
  for (std::size_t i = 0; i < strings->size(); ++i)
    joined.append(i == 0 ? 0 : 1, '\0') += (*strings)[i];
  return py::bytes(joined);
}

py::tuple read_edges(const py::object& stream, std::uint64_t size, std::optional<char> delimiter,
                     std::optional<bool> header,
                     const std::optional<std::array<Column, 2>>& columns,
                     std::uint64_t skipped_lines, std::optional<NodeId> declared_nodes,
                     const Watch& watch) {
  const detail::Source source = source_of(stream);
  std::size_t num_fields = 0;
  LabeledGraph read = supervised(watch, [&](detail::Run& run) {
    detail::EdgeListReader reader(detail::open_text(detail::watched(source, size, run)),
                                  {delimiter, header, columns}, {skipped_lines, declared_nodes},
                                  run);
    LabeledGraph result = reader.read();
    num_fields = reader.num_fields();
    return result;
  });
  py::list notes;
  for (const auto& note : read.notes) notes.append(py::bytes(note));
  return py::make_tuple(read.graph, labels_of(read.labels._data()), read.self_loops,
                        read.repeated_edges, notes, num_fields);
}

py::tuple read_numbers(const py::object& stream, std::uint64_t size, const Watch& watch) {
  auto rows = supervised(
      watch, [&](detail::Run& run) { return detail::read_numbers(source_of(stream), size, run); });
  return py::make_tuple(to_array(std::move(rows.values)), to_array(std::move(rows.offsets)),
                        to_array(std::move(rows.kinds)));
}

/// The text, or about its first `most` bytes.
py::bytes read_text(const py::object& stream, std::optional<std::size_t> most) {
  detail::Input input = detail::open_text(source_of(stream));
  std::string text;
  for (std::string piece(1U << 16, '\0'); !most || text.size() < *most;) {
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    const std::size_t got = input.read(piece.data(), piece.size());
    if (got == 0) break;
    text.append(piece, 0, got);
  }
  return text;
}

void write_edges(const Graph& graph, const py::object& stream, const Watch& watch) {
  const auto sink = [&](std::string_view text) {
    const py::gil_scoped_acquire acquire;
    stream.attr("write")(py::bytes(text));
  };
  supervised(watch, [&](detail::Run& run) {
    detail::write_edge_list(graph, sink, run);
    return true;
  });
}

}  // namespace

void bind_io(py::module_& module) {
  // The cause stays in bytes, as it may quote a file in any encoding.
  const py::exception<ReadError> fault(module, "Fault", PyExc_ValueError);
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(std::move(thrown));
    } catch (const ReadError& error) {
      py::set_error(py::module_::import("unknit._core").attr("Fault"),
                    py::make_tuple(error.line(), py::bytes(error.what())));
    }
  });
  module.def("read_edges", &read_edges);
  module.attr("WORD") = detail::NumberRows::word;
  module.def("available_memory", &detail::available_memory);
  module.def("read_numbers", &read_numbers);
  module.def("read_text", &read_text);
  module.def("write_edges", &write_edges);
}

}  // namespace unknit::bindings
