// Columns of text, packed end to end: making them, numbering them, finding in them, joining them.
#include <cstdint>
#include <string>
#include <vector>

#include "common.hpp"
#include "unknit/graph/numbering.hpp"
#include "unknit/io/column.hpp"
#include "unknit/io/write.hpp"

namespace unknit::bindings {
namespace {

using Columns = std::vector<detail::LabelData>;

Columns all_unpacked(const std::vector<PackedLabels>& given) {
  Columns columns;
  for (const PackedLabels& column : given) columns.push_back(unpacked(column));
  return columns;
}

/// From a flat array of objects, with the rows that hold anything but a string, and are left empty.
py::tuple pack_strings(const py::array& objects) {
  if (objects.ndim() != 1 || objects.dtype().kind() != 'O') throw py::type_error();
  const auto at = [&, stride = objects.strides(0)](py::ssize_t row) {
    return *reinterpret_cast<PyObject* const*>(static_cast<const char*>(objects.data()) +
                                               row * stride);
  };
  detail::Strings strings;
  detail::Buffer<std::int64_t> others;
  const py::ssize_t count = objects.size();
  strings.ends.reserve(static_cast<std::size_t>(count));
  for (py::ssize_t row = 0; row < count; ++row) {
    if (constexpr py::ssize_t ahead = 32; row + ahead < count) {
      detail::prefetch(at(row + ahead));
      detail::prefetch(reinterpret_cast<const char*>(at(row + ahead)) + sizeof(PyASCIIObject));
    }
    Py_ssize_t size = 0;
    const char* text =
        PyUnicode_CheckExact(at(row)) ? PyUnicode_AsUTF8AndSize(at(row), &size) : nullptr;
    if (text == nullptr) {
      PyErr_Clear();  // half a character is no UTF-8
      others.push_back(row);
    }
    strings.push_back(text == nullptr ? ""
                                      : std::string_view(text, static_cast<std::size_t>(size)));
  }
  return py::make_tuple(packed(detail::LabelData::of(std::move(strings))),
                        to_array(std::move(others)));
}

/// The members of a list of pairs, or None unless all are plain tuples or lists of two integers.
py::object integer_pairs(const py::list& pairs) {
  detail::Buffer<std::int64_t> ends(2 * pairs.size());
  for (std::size_t i = 0; i < ends.size(); ++i) {
    PyObject* const pair = PyList_GET_ITEM(pairs.ptr(), static_cast<py::ssize_t>(i / 2));
    if ((!PyTuple_CheckExact(pair) && !PyList_CheckExact(pair)) || Py_SIZE(pair) != 2)
      return py::none();
    PyObject* const end = PySequence_Fast_ITEMS(pair)[i % 2];
    int overflow = PyLong_CheckExact(end) ? 0 : 1;
    if (overflow == 0) ends[i] = PyLong_AsLongLongAndOverflow(end, &overflow);
    if (overflow != 0) return py::none();
  }
  return to_array(std::move(ends));
}

py::list cell_texts(const PackedLabels& cells) {
  py::list texts;
  detail::for_cells(unpacked(cells), [&](std::size_t, auto cell) { texts.append(to_str(cell)); });
  return texts;
}

/// A row of -1 gives an empty cell.
PackedLabels take_cells(const PackedLabels& cells, const Array<std::int64_t>& given) {
  const detail::LabelData data = unpacked(cells);
  const std::span rows = as_span(given);
  const auto has = [&](std::size_t i) {
    return i < rows.size() && static_cast<std::size_t>(rows[i]) < data.numbers.size();
  };
  const auto row = [&](std::size_t i) { return static_cast<std::size_t>(rows[i]); };
  detail::Strings taken;
  taken.ends.reserve(rows.size());
  std::string digits;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    constexpr std::size_t stage = 16;
    if (has(i + 2 * stage)) detail::prefetch(&data.numbers[row(i + 2 * stage)]);
    if (has(i + stage) && data.has_text()) detail::prefetch(data.text_at(row(i + stage)).data());
    if (rows[i] >= 0 && !has(i)) throw py::index_error();
    taken.push_back(has(i) ? detail::cell_at(data, row(i), digits) : "");
  }
  return packed(detail::LabelData::of(std::move(taken)));
}

PackedLabels join_cells(const std::vector<PackedLabels>& given, std::size_t num_rows) {
  const Columns columns = all_unpacked(given);
  for (const auto& column : columns) {
    if (column.numbers.size() != 1 && column.numbers.size() != num_rows) throw py::index_error();
  }
  return packed(detail::LabelData::of(detail::join_cells(columns, num_rows)));
}

/// Numbers the cells of equally long columns of text, row by row, by their first appearance.
py::tuple number_texts(const std::vector<PackedLabels>& given, const Watch& watch) {
  const Columns columns = all_unpacked(given);
  const std::size_t width = columns.size();
  for (const auto& column : columns) {
    if (!column.has_text() || column.numbers.size() != columns[0].numbers.size())
      throw py::type_error();
  }
  detail::Buffer<std::int32_t> numbers(width * columns.at(0).numbers.size());
  auto distinct = supervised(watch, [&](detail::Run& run) {
    detail::Interner interner(run);
    interner.intern_all(
        numbers.size(),
        [&](std::size_t i) {
          return detail::Interner::token(columns[i % width].text_at(i / width));
        },
        [&](std::size_t i, NodeId number) { numbers[i] = static_cast<std::int32_t>(number); });
    return std::move(interner).release();
  });
  return py::make_tuple(to_array(std::move(numbers)),
                        packed(detail::LabelData::of(std::move(distinct))));
}

}  // namespace

void bind_texts(py::module_& module) {
  module.def("pack_strings", &pack_strings);
  module.def("integer_pairs", &integer_pairs);
  module.def("cell_texts", &cell_texts);
  module.def("take_cells", &take_cells);
  module.def("join_cells", &join_cells);
  module.def("number_texts", &number_texts);
  py::class_<detail::TextIndex>(module, "TextIndex")
      .def(py::init([](const PackedLabels& labels, const Watch& watch) {
        const detail::LabelData data = unpacked(labels);
        return supervised(watch, [&](detail::Run& run) { return detail::TextIndex(data, run); });
      }))
      .def("find",
           [](const detail::TextIndex& index, const PackedLabels& cells, const Watch& watch) {
             const detail::LabelData data = unpacked(cells);
             if (!data.has_text()) throw py::type_error();
             const auto find = [&](detail::Run& run) { return index(data, run); };
             constexpr std::size_t few = 4096;  // are found sooner than a thread starts
             return to_array(data.numbers.size() < few ? detail::execute({.threads = 1}, find)
                                                       : supervised(watch, find));
           });
}

}  // namespace unknit::bindings
