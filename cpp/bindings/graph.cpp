// The graph: building it from arrays, generating it, and viewing its rows.
#include <algorithm>
#include <cstdint>
#include <tuple>

#include "common.hpp"
#include "unknit/graph/directions.hpp"
#include "unknit/graph/generate.hpp"
#include "unknit/graph/numbering.hpp"

namespace unknit::bindings {
namespace {

/// A column of integers, with any stride.
template <class T>
using Ends = py::array_t<T, 0>;

/// Row v has the label `low + v`. Drops those that no edge names, where `loops` are edges too.
detail::IntegerIndex close_gaps(detail::Rows& rows, std::int64_t low,
                                std::span<const std::int64_t> loops, detail::Run& run) {
  const NodeId n = rows.num_nodes();
  detail::IntegerIndex index(low, low + (n - 1), n, run, [&](auto visit) {
    std::ranges::for_each(loops, visit);
    for (NodeId v = 0; v < n; ++v) {
      if (detail::now_and_then(v)) run.check();
      if (!rows.row(v).empty()) visit(low + v);
    }
  });
  if (index.size() == n) return index;
  run.for_blocks(rows.targets.size(), [&](std::size_t begin, std::size_t end) {
    for (NodeId& w : std::span(rows.targets).subspan(begin, end - begin)) w = index(low + w);
  });
  // A gap's row is empty, and so starts where that of the next label does.
  for (NodeId v = 0; v < n; ++v) rows.offsets[index(low + v)] = rows.offsets[v];
  rows.offsets.resize(index.size() + std::size_t{1});
  rows.offsets.back() = rows.targets.size();
  return index;
}

/// With a node count the ends are indices, which the caller has checked. Without one they are
/// labels. Returns the graph, the labels, and the loops and repeats.
template <class T>
py::tuple from_ends(const Ends<T>& first, const Ends<T>& second, std::optional<NodeId> num_nodes,
                    bool is_directed, const Watch& watch) {
  const auto us = first.template unchecked<1>();
  const auto vs = second.template unchecked<1>();
  const auto count = static_cast<std::size_t>(std::min(us.size(), vs.size()));
  detail::Dropped dropped;
  detail::LabelData labels;
  const Graph graph = supervised(watch, [&](detail::Run& run) {
    detail::Buffer<Edge> batch;
    const auto source_by = [&](auto id) {
      return [&, id](const detail::EdgeSink& sink) {
        for (std::size_t at = 0; at < count; at += batch.size()) {
          batch.resize(std::min(detail::edge_batch, count - at));
          run.for_blocks(batch.size(), [&](std::size_t begin, std::size_t end) {
            for (std::size_t i = begin; i < end; ++i) batch[i] = {id(us(at + i)), id(vs(at + i))};
          });
          sink(batch);
        }
      };
    };
    const auto build = [&](std::uint64_t n, auto id) {
      return detail::build_rows(detail::checked_node_count(n), count, source_by(id), run, dropped);
    };
    const auto finished = [&](detail::Rows rows, auto id) {
      const Graph plain = std::move(rows).freeze();
      return is_directed ? detail::directed_by(plain, source_by(id), run) : plain;
    };
    const auto same = [](T x) { return static_cast<NodeId>(x); };
    if (num_nodes || count == 0) return finished(build(num_nodes.value_or(0), same), same);
    run.phase("numbering nodes");
    const auto each_edge = [&](auto visit) {
      for (std::size_t i = 0; i < count; ++i) {
        if (detail::now_and_then(i)) run.check();
        visit(us(i), vs(i));
      }
    };
    std::int64_t low = us(0);
    std::int64_t high = low;
    detail::Buffer<std::int64_t> loops;
    each_edge([&](std::int64_t u, std::int64_t v) {
      low = std::min({low, u, v});
      high = std::max({high, u, v});
      if (u == v) loops.push_back(u);
    });
    // Rows for the gaps cost little where the span is short, and save looking up each end thrice.
    const auto span = static_cast<std::uint64_t>(high) - static_cast<std::uint64_t>(low);
    if (span < std::min<std::uint64_t>(count / 2, max_nodes)) {
      detail::Rows rows = build(span + 1, [low](T x) { return static_cast<NodeId>(x - low); });
      detail::IntegerIndex index = close_gaps(rows, low, loops, run);
      Graph made = finished(std::move(rows), [&](T x) { return index(x); });
      labels = std::move(index).labels(run);
      return made;
    }
    detail::IntegerIndex index(low, high, 2 * count, run, [&](auto visit) {
      each_edge([&](T u, T v) {
        visit(u);
        visit(v);
      });
    });
    const bool is_identity = index.is_identity();
    const auto id = [&](T x) { return is_identity ? static_cast<NodeId>(x) : index(x); };
    Graph made = finished(build(index.size(), id), id);
    labels = std::move(index).labels(run);
    return made;
  });
  return py::make_tuple(graph, packed(labels), dropped.self_loops, dropped.repeated_edges);
}

Graph view(const Array<EdgeId>& offsets, const Array<NodeId>& targets, const Watch& watch) {
  const auto owner = kept_alive(py::make_tuple(offsets, targets));
  return released(watch, [&](const Execution& execution) {
    return Graph::view(as_span(offsets), as_span(targets), owner, execution);
  });
}

Graph with_ways(const Graph& graph, const Array<detail::Ways>& ways, const Watch& watch) {
  const auto owner = kept_alive(ways);
  return supervised(watch, [&](detail::Run& run) {
    return detail::viewed_with(graph, as_span(ways), owner, run);
  });
}

/// A generator with its last argument given as Python gives it.
template <class... Arguments, class Generate>
auto generator(Generate generate) {
  return [generate](std::uint64_t num_nodes, Arguments... arguments, std::uint64_t seed,
                    const Watch& watch) {
    return released(watch, [&](const Execution& execution) {
      return generate(num_nodes, arguments..., seed, execution);
    });
  };
}

}  // namespace

void bind_graph(py::module_& module) {
  module.attr("MAX_NODES") = max_nodes;
  py::class_<Graph>(module, "Graph")
      .def(py::init(&view))
      .def_property_readonly("num_nodes", &Graph::num_nodes)
      .def_property_readonly("num_edges", &Graph::num_edges)
      .def_property_readonly("directed", &Graph::directed)
      .def_property_readonly("num_arcs", &Graph::num_arcs)
      .def("undirected", &Graph::undirected)
      .def("with_ways", &with_ways)
      .def_property_readonly(
          "ways",
          [](const py::object& self) { return read_only(self.cast<const Graph&>()._ways(), self); })
      .def_property_readonly("offsets",
                             [](const py::object& self) {
                               return read_only(self.cast<const Graph&>().offsets(), self);
                             })
      .def_property_readonly("targets", [](const py::object& self) {
        return read_only(self.cast<const Graph&>().targets(), self);
      });

  module.def("from_ends", &from_ends<std::int64_t>);
  module.def("from_ends", &from_ends<std::int32_t>);
  module.def("erdos_renyi", generator<double>(&generate::erdos_renyi));
  module.def("directed_erdos_renyi", generator<double>(&generate::directed_erdos_renyi));
  module.def("random_regular", generator<std::uint64_t>(&generate::random_regular));
  module.def("scale_free", generator<double, double>(&generate::scale_free));
  module.def("geometric", generator<double>(&generate::geometric));
}

}  // namespace unknit::bindings
