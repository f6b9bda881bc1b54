// The integer programmes that `exact` solves, and the core's search that runs beside them for
// decycling. Costs are infinite where a node is protected.
#include "common.hpp"
#include "unknit/problems/solve.hpp"
#include "unknit/search/directed/feedback_programme.hpp"
#include "unknit/search/proving/cycle_programme.hpp"
#include "unknit/search/proving/path_programmes.hpp"
#include "unknit/search/proving/piece_prover.hpp"
#include "unknit/search/proving/reach_programme.hpp"
#include "unknit/search/reducing/kernel.hpp"

namespace unknit::bindings {
namespace {

using detail::Costs;
using detail::Nodes;
using detail::Programme;

/// A programme, and the core's prover on the same piece.
class CyclePiece : public detail::CycleProgramme {
 public:
  CyclePiece(const detail::Multigraph& piece, std::shared_ptr<const Costs> all,
             detail::Rounding rounding, detail::Pace& ordering)
      : CycleProgramme(piece), all_(std::move(all)), prover_(*all_, rounding, 0) {
    prover_.try_branching(piece);
    prover_.try_tables(piece, ordering);
  }

  /// Takes an answer and gives one, as nodes. Then come the bound, and whether it is done.
  std::tuple<Nodes, double, bool> branch(const Nodes& best, detail::Effort effort,
                                         detail::Run& run) {
    prover_.offer(best);
    detail::Pace pace(effort, run);
    prover_.search(pace, run);
    return {prover_.best(), prover_.lower_bound(), prover_.is_done()};
  }

 private:
  std::shared_ptr<const Costs> all_;
  detail::PieceProver prover_;
};

/// The nodes that are forced, those of `start` that are left to decide, and the pieces.
auto cycle_pieces(const Graph& graph, const Array<double>& given, const Array<NodeId>& start,
                  const Watch& watch) {
  constexpr double work = 1e8;
  const auto costs = std::make_shared<const Costs>(to_vector(given));
  const Nodes first = to_vector(start);
  return supervised(watch, [&](detail::Run& run) {
    const detail::Task task{graph, run, 0, *costs};
    const detail::Kernel kernel = detail::Reducer(task, work).reduce(2);
    const detail::Rounding rounding = task.rounding();
    std::vector<std::unique_ptr<CyclePiece>> pieces;
    detail::Pace ordering({work}, run);
    pieces.reserve(kernel.pieces.size());
    for (const auto& piece : kernel.pieces)
      pieces.push_back(std::make_unique<CyclePiece>(piece, costs, rounding, ordering));
    const Nodes left = detail::picked<NodeId>(kernel.nodes, kernel.inward(task, first));
    return std::tuple(kernel.forced, left, std::move(pieces));
  });
}

/// The same for directed cycles.
class FeedbackPiece : public detail::FeedbackProgramme {
 public:
  FeedbackPiece(detail::FeedbackKernel::Piece whole, bool are_whole)
      : FeedbackProgramme(std::move(whole)),
        prover_(piece.tangle, are_whole),
        are_whole_(are_whole) {}

  /// Branching cannot pause, so it waits until it has saved up more than its last turn had.
  std::tuple<Nodes, double, bool> branch(const Nodes& best, detail::Effort effort,
                                         detail::Run& run) {
    const Nodes sorted = detail::distinct(best);
    Nodes places = detail::all_but(piece.tangle.size(), {});
    std::erase_if(places,
                  [&](NodeId v) { return !std::ranges::binary_search(sorted, piece.nodes[v]); });
    prover_.offer(std::move(places));
    saved_ += effort.work;
    if (saved_ > 2 * last_ && saved_ < longest) {
      detail::Pace pace({last_ = std::exchange(saved_, 0), effort.seconds}, run);
      prover_.pack(pace);
      if (prover_.is_hopeful()) prover_.branch(pace, run);
    }
    return {detail::picked<NodeId>(piece.nodes, prover_.best()), prover_.bound(),
            are_whole_ && prover_.is_done()};
  }

 private:
  static constexpr double longest = 1e8;  // as Ctrl-C waits for it

  detail::FeedbackProver prover_;
  bool are_whole_;
  double saved_ = 0;
  double last_ = 0;
};

auto feedback_pieces(const Graph& graph, const Array<double>& given, const Array<NodeId>& start,
                     bool by_arcs, const Watch& watch) {
  constexpr double work = 1e9;
  const Costs costs(to_vector(given));
  return supervised(watch, [&](detail::Run& run) {
    const auto links = by_arcs ? detail::Links(graph, run) : detail::Links();
    const detail::Task task{graph, run, 0, costs, {}, nullptr, false, by_arcs ? &links : nullptr};
    const detail::Rounding rounding = task.rounding();
    const auto in_steps = [&](NodeId i) { return rounding.in_steps(costs(i)); };
    detail::FeedbackKernel kernel = detail::feedback_kernel(task, in_steps, work);
    Nodes left = kernel.outward(kernel.inward(as_span(start)));
    left.erase(left.begin(), left.begin() + std::ssize(kernel.taken));
    std::vector<std::unique_ptr<FeedbackPiece>> pieces;
    pieces.reserve(kernel.pieces.size());
    for (auto& piece : kernel.pieces)
      pieces.push_back(std::make_unique<FeedbackPiece>(std::move(piece), rounding.is_whole()));
    return std::tuple(kernel.taken, left, std::move(pieces));
  });
}

template <class Piece>
void bind_piece(py::module_& module, const char* name) {
  py::class_<Piece, Programme>(module, name)
      .def("branch", [](Piece& self, const Array<NodeId>& best, double work, double seconds) {
        return supervised({1, py::none()}, [&](detail::Run& run) {
          return self.branch(to_vector(best), {work, seconds}, run);
        });
      });
}

template <class Made, class... Limits>
std::unique_ptr<Programme> programme(const Graph& graph, const Array<double>& given,
                                     Limits... limits, const Watch& watch) {
  const Costs costs(to_vector(given));
  return supervised(watch, [&](detail::Run& run) {
    return std::make_unique<Made>(detail::Task{graph, run, 0, costs}, limits...);
  });
}

/// With its scale, and whether its prices are whole.
auto reach_programme(const Graph& graph, const Array<double>& given, double budget,
                     const Options& options, NodeId hops, const Watch& watch) {
  const Costs costs(to_vector(given));
  const detail::Supply supply(graph, options.weights, options.sources, {}, hops);
  return supervised(watch, [&](detail::Run& run) {
    const bool by_edges = options.remove == Remove::edges;
    const auto links = by_edges ? detail::Links(graph, run) : detail::Links();
    const detail::Task task{graph,  run, 0, costs, {}, nullptr, false, by_edges ? &links : nullptr,
                            &supply};
    auto made = by_nodes(task, [&](const detail::Task& same) -> std::unique_ptr<Programme> {
      return std::make_unique<detail::ReachProgramme>(same, budget);
    });
    return std::tuple(std::move(made), supply.scale, supply.is_whole);
  });
}

py::tuple violated(Programme& self, const Array<double>& values, const Watch& watch) {
  detail::require_option(as_span(values).size() == self.nodes.size() + self.counters,
                         "there must be one value for each column");
  auto rows =
      supervised(watch, [&](detail::Run& run) { return self.violated(as_span(values), run); });
  return py::make_tuple(to_array(std::move(rows.lengths)), to_array(std::move(rows.columns)),
                        to_array(std::move(rows.coefficients)), to_array(std::move(rows.least)));
}

}  // namespace

void bind_proofs(py::module_& module) {
  py::class_<Programme>(module, "Programme")
      .def("nodes", [](const Programme& self) { return to_array(self.nodes); })
      .def("prices", [](const Programme& self) { return to_array(self.prices); })
      .def("violated", &violated);
  bind_piece<CyclePiece>(module, "CyclePiece");
  bind_piece<FeedbackPiece>(module, "FeedbackPiece");
  module.def("feedback_pieces", &feedback_pieces);
  module.def("cycle_pieces", &cycle_pieces);
  module.def("size_programme", &programme<detail::SizeProgramme, NodeId>);
  module.def("pair_programme", &programme<detail::PairProgramme, double, NodeId>);
  module.def("reach_programme", &reach_programme);
  module.def("cost_step", [](const Array<double>& given) {
    const detail::Rounding rounding(Costs(to_vector(given)), static_cast<NodeId>(given.size()), 0);
    return rounding.is_whole() ? std::optional(rounding.in_cost(1)) : std::nullopt;
  });
}

}  // namespace unknit::bindings
