// A message each way along the edges of a shrinking 2-core, laid out for vector units.
//
// Nodes of one colour and similar degree form a pack, whose table lists what each of them sends
// along its first edge, then along its second, and so on. A loop over a row of the table does the
// same for many nodes at once, and only what they receive is read at random. A spare cell receives
// a neutral message. So do the neighbours of a node that has left the core: it stays in its pack
// until a fair share of the edges has gone, and the packs are made afresh.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/methods/messages.hpp"
#include "unknit/support/node_bits.hpp"

namespace unknit::detail {

struct Pack {
  /// GCC unrolls narrower loops, and then fails to vectorise them.
  static constexpr NodeId wide = 32;
  NodeId first;  // place
  NodeId count;  // of its nodes
  NodeId rows;
  End start;  // of its table

  NodeId width() const { return count == 1 ? 1 : wide; }
  std::size_t size() const { return std::size_t{width()} * rows; }
  End cell(NodeId row, NodeId lane) const { return start + row * width() + lane; }
};

/// `Message::neutral()` is one that has no effect, and that no node of the core sends.
template <class Message>
class PackedMessages {
 public:
  /// The most that a graph's end takes: cells are at least half full, and two sets while packing.
  static constexpr std::size_t bytes_an_end = 2 * (2 * sizeof(Message) + 3 * sizeof(End));

  /// `messages` has the one that leaves each of the graph's ends.
  PackedMessages(MessageGraph graph, Buffer<Message> messages, Run& run)
      : run_(run), messages_(std::move(messages)), sources_(graph.ends) {
    std::iota(graph.ends.begin(), graph.ends.end(), End{0});
    pack(graph);
  }

  std::size_t num_places() const { return nodes_.size(); }
  NodeId node(NodeId place) const { return nodes_[place]; }

  /// For each lane, 1 for a node of the core and 0 for one that has left it.
  const float* presence(const Pack& pack) const { return &presence_[pack.first]; }

  /// Calls `update(packs, worker)` on runs of packs that cover them all, unless the time runs out.
  template <class Update>
  void sweep(Update update) const {
    schedule_.sweep(run_, [&](NodeId first, NodeId last, unsigned worker) {
      update(std::span(packs_).subspan(first, last - first), worker);
    });
  }

  /// Copies out what a pack receives, in the order of its table.
  void receive(const Pack& pack, Message* received) const {
    const End* const sources = &sources_[pack.start];
    const Message* const messages = messages_.data();
    for (std::size_t i = 0; i < pack.size(); i += 64 / sizeof(Message)) {
      prefetch(messages + pack.start + i + ahead);
      prefetch(&sources_[std::min(pack.start + i + 8 * ahead, sources_.size() - 1)]);
    }
#ifdef __GNUC__
#pragma GCC unroll 8
#endif
    for (std::size_t i = 0, size = pack.size(); i < size; ++i) {
      prefetch(messages + sources[i + ahead]);
      received[i] = messages[sources[i]];
    }
  }

  Message* sent(const Pack& pack) { return &messages_[pack.start]; }

  /// Takes note of the nodes that have left the core. Returns whether the places have changed.
  bool shrink(const Core& core) {
    constexpr double worth_packing = 0.8;  // of the edges left; it takes as long as several sweeps
    std::atomic<EdgeId> left = 0;
    NodeBits stays(core.graph().num_nodes(), run_);  // which fits the cache, as the core does not
    run_.for_blocks(core.graph().num_nodes(), [&](NodeId begin, NodeId end) {
      EdgeId sum = 0;
      for (NodeId v = begin; v < end; ++v) {
        stays.add_if(core.contains(v), v);
        sum += static_cast<EdgeId>(std::max(core.degree(v), 0));
      }
      left += sum;
    });
    for_packs([&](std::span<const Pack> packs) {
      for (const Pack& pack : packs) {
        for (NodeId lane = 0; lane < pack.count; ++lane) {
          const NodeId place = pack.first + lane;
          if (stays[nodes_[place]] == (presence_[place] != 0)) continue;
          presence_[place] = 0;
          for (NodeId row = 0; row < pack.rows; ++row)
            messages_[pack.cell(row, lane)] = Message::neutral();
        }
      }
    });
    if (static_cast<double>(left) > worth_packing * static_cast<double>(num_ends_)) return false;
    pack(unpacked(core));
    return true;
  }

 private:
  static constexpr std::size_t ahead = 256;  // cells prefetched; the tables are as much longer
  static constexpr End nobody = 0;           // the cell that spare ones receive from

  template <class Visit>
  void for_packs(Visit visit) const {
    const auto block = [&](std::size_t first, std::size_t last) {
      visit(std::span(packs_).subspan(first, last - first));
    };
    run_.for_blocks(packs_.size(), block, 256);
  }

  /// The core as it is now, with each end named by its cell.
  MessageGraph unpacked(const Core& core) const {
    Nodes places(nodes_.size());
    std::iota(places.begin(), places.end(), NodeId{0});
    std::erase_if(places, [&](NodeId place) { return presence_[place] == 0; });
    MessageGraph graph{picked<NodeId>(nodes_, places), picked<NodeId>(colours_, places), {}, {}};
    graph.set_starts(core);
    Buffer<End> cursors(nodes_.size());
    for (NodeId i = 0; i < graph.size(); ++i) cursors[places[i]] = graph.starts[i];
    for_packs([&](std::span<const Pack> packs) {
      for (const Pack& pack : packs) {
        for (NodeId row = 0; row < pack.rows; ++row) {
          for (NodeId lane = 0; lane < pack.count; ++lane) {
            const End cell = pack.cell(row, lane);
            prefetch(&messages_[sources_[cell + ahead]]);
            if (presence_[pack.first + lane] != 0 &&
                messages_[sources_[cell]] != Message::neutral())
              graph.ends[cursors[pack.first + lane]++] = cell;
          }
        }
      }
    });
    return graph;
  }

  void pack(const MessageGraph& graph) {
    Nodes order(graph.size());
    std::iota(order.begin(), order.end(), NodeId{0});
    radix_sort(order, [&](NodeId i) { return graph.degree(i); }, run_);
    radix_sort(order, [&](NodeId i) { return graph.colours[i]; }, run_);
    nodes_ = picked<NodeId>(graph.nodes, order);
    colours_ = picked<NodeId>(graph.colours, order);
    presence_.assign(order.size() + Pack::wide, 1);
    num_ends_ = graph.ends.size();
    const std::size_t cells = form_packs([&](NodeId place) { return graph.degree(order[place]); });
    move_cells(cells, [&](NodeId place) {
      return std::span(graph.ends).subspan(graph.starts[order[place]], graph.degree(order[place]));
    });
  }

  /// A node that cannot fill half a table with those after it is a pack of its own. Returns the
  /// number of cells.
  template <class Degree>
  std::size_t form_packs(Degree degree_at) {
    packs_.clear();
    schedule_ = {};
    std::size_t cells = Pack::wide;  // for `nobody`; whole rows keep the tables aligned
    for (NodeId first = 0; first < nodes_.size(); first += packs_.back().count) {
      NodeId count = 1;
      EdgeId ends = 0;
      const auto room = std::min<std::size_t>(Pack::wide, nodes_.size() - first);
      for (NodeId i = 0; i < room && colours_[first + i] == colours_[first]; ++i) {
        ends += degree_at(first + i);
        if (2 * ends >= EdgeId{Pack::wide} * degree_at(first + i)) count = i + 1;
      }
      packs_.push_back({first, count, degree_at(first + count - 1), static_cast<End>(cells)});
      schedule_.add(colours_[first], static_cast<End>(packs_.back().size()));
      require_few_ends(cells += packs_.back().size());
    }
    return cells;
  }

  /// `old_cells(place)` are the cells that a node had.
  template <class OldCells>
  void move_cells(std::size_t cells, OldCells old_cells) {
    const auto spare = static_cast<End>(messages_.size());
    Buffer<End> moved_to(messages_.size() + 1);
    moved_to[spare] = nobody;
    auto messages = run_.filled(cells + ahead, Message::neutral());
    auto sources = run_.filled(cells + ahead, spare);
    for_packs([&](std::span<const Pack> packs) {
      for (const Pack& pack : packs) {
        for (NodeId lane = 0; lane < pack.count; ++lane) {
          NodeId row = 0;
          for (const End old : old_cells(pack.first + lane)) {
            const End cell = moved_to[old] = pack.cell(row++, lane);
            messages[cell] = messages_[old];
            sources[cell] = sources_[old];
          }
        }
      }
    });
    run_.for_blocks(sources.size(), [&](std::size_t first, std::size_t last) {
      for (std::size_t i = first; i < last; ++i) {
        if (i + ahead < last) prefetch(&moved_to[sources[i + ahead]]);
        sources[i] = moved_to[sources[i]];
      }
    });
    messages_ = std::move(messages);
    sources_ = std::move(sources);
  }

  Run& run_;
  Buffer<Message> messages_;  // the packs' tables
  Buffer<End> sources_;       // for each cell, the one at the other end of its edge
  std::size_t num_ends_ = 0;  // when they were packed
  std::vector<Pack> packs_;
  Schedule schedule_;
  Nodes nodes_;  // by place, as are the next two
  Nodes colours_;
  std::vector<float> presence_;
};

}  // namespace unknit::detail
