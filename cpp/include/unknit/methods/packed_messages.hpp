// A message each way along the edges of a shrinking 2-core, laid out for vector units.
//
// Nodes of one colour and degree form a pack, which lists the first end of each of its nodes, then
// the second, and so on. A loop over a row of that table does the same for many nodes at once.
// A node that leaves the core stays in its pack, and sends a neutral message from then on. The
// packs are made afresh only once a fair share of the edges has gone.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "unknit/methods/messages.hpp"

namespace unknit::detail {

struct Pack {
  static constexpr NodeId widest = 32;  // wider ones save no more time
  NodeId first;                         // place
  NodeId width;
  NodeId degree;
  End start;  // of its table

  std::size_t size() const { return std::size_t{width} * degree; }
  std::size_t cell(NodeId row, NodeId lane) const {
    return start + std::size_t{row} * width + lane;
  }
};

/// `Message::neutral()` is one that has no effect, and that no node of the core sends.
template <class Message>
class PackedMessages {
 public:
  /// `messages` has the one that arrives at each end.
  PackedMessages(const MessageGraph& graph, Buffer<Message> messages, Run& run)
      : run_(run), messages_(std::move(messages)) {
    pack(graph);
  }

  /// The places of the core's nodes, in the order of the first graph.
  const Nodes& places() const { return places_; }
  std::size_t num_places() const { return nodes_.size(); }
  NodeId node(NodeId place) const { return nodes_[place]; }

  /// 1 for a node of the core, and 0 for one that has left it.
  const float* presence(const Pack& pack) const { return &presence_[pack.first]; }

  /// Calls `update(packs, worker)` on runs of packs that cover them all, unless the time runs out.
  template <class Update>
  void sweep(Update update) const {
    schedule_.sweep(run_, [&](NodeId first, NodeId last, unsigned worker) {
      update(std::span(packs_).subspan(first, last - first), worker);
    });
  }

  /// Copies out a pack's messages, in the order of its table.
  void load(const Pack& pack, Message* received, Message* sent) const {
    const End* const ends = &ends_[pack.start];
    const Message* const messages = messages_.data();
    for (std::size_t i = 0, size = pack.size(); i < size; ++i) {
      prefetch(messages + ends[i + ahead]);
      received[i] = messages[ends[i]];
      sent[i] = messages[ends[i] ^ 1];
    }
  }

  void store(const Pack& pack, const Message* sent) {
    const End* const ends = &ends_[pack.start];
    Message* const messages = messages_.data();
    for (std::size_t i = 0, size = pack.size(); i < size; ++i) messages[ends[i] ^ 1] = sent[i];
  }

  /// Takes note of the nodes that have left the core. Returns whether the places have changed.
  bool shrink(const Core& core) {
    constexpr double worth_packing = 0.75;  // of the edges left; it takes as long as several sweeps
    std::atomic<EdgeId> left = 0;
    for_each_pack([&](const Pack& pack) {
      EdgeId sum = 0;
      for (NodeId lane = 0; lane < pack.width; ++lane) {
        const NodeId place = pack.first + lane;
        const auto degree = core.degree(nodes_[place]);
        sum += static_cast<EdgeId>(std::max(degree, 0));
        if (degree >= 0 || std::exchange(presence_[place], 0.0F) == 0) continue;
        for (NodeId row = 0; row < pack.degree; ++row)
          messages_[ends_[pack.cell(row, lane)] ^ 1] = Message::neutral();
      }
      left += sum;
    });
    std::erase_if(places_, [&](NodeId place) { return presence_[place] == 0; });
    if (static_cast<double>(left) > worth_packing * static_cast<double>(messages_.size()))
      return false;
    pack(unpacked(core));
    return true;
  }

 private:
  static constexpr std::size_t ahead =
      128;  // ends prefetched, about a pack; the table is as much longer

  template <class Visit>
  void for_each_pack(Visit visit) const {
    const auto block = [&](std::size_t first, std::size_t last) {
      for (std::size_t i = first; i < last; ++i) visit(packs_[i]);
    };
    run_.for_blocks(packs_.size(), block, 256);
  }

  MessageGraph unpacked(const Core& core) const {
    MessageGraph graph{picked<NodeId>(nodes_, places_), picked<NodeId>(colours_, places_), {}, {}};
    graph.set_starts(core);
    Buffer<End> cursors(nodes_.size());
    for (NodeId i = 0; i < graph.size(); ++i) cursors[places_[i]] = graph.starts[i];
    for_each_pack([&](const Pack& pack) {
      for (NodeId row = 0; row < pack.degree; ++row) {
        for (NodeId lane = 0; lane < pack.width; ++lane) {
          const End* const end = &ends_[pack.cell(row, lane)];
          prefetch(&messages_[end[ahead]]);
          if (presence_[pack.first + lane] != 0 && messages_[*end] != Message::neutral())
            graph.ends[cursors[pack.first + lane]++] = *end;
        }
      }
    });
    return graph;
  }

  void pack(const MessageGraph& graph) {
    Nodes order(graph.size());
    std::iota(order.begin(), order.end(), NodeId{0});
    sort_by_counting(order, [&](NodeId i) { return graph.degree(i); }, run_);
    sort_by_counting(order, [&](NodeId i) { return graph.colours[i]; }, run_);
    nodes_ = picked<NodeId>(graph.nodes, order);
    colours_ = picked<NodeId>(graph.colours, order);
    presence_.assign(order.size(), 1);
    places_.resize(order.size());
    for (NodeId place = 0; place < order.size(); ++place) places_[order[place]] = place;
    form_packs([&](NodeId place) { return graph.degree(order[place]); });
    ends_.resize(graph.ends.size() + ahead);
    std::ranges::fill(std::span(ends_).last(ahead), 0);
    for_each_pack([&](const Pack& pack) {
      for (NodeId lane = 0; lane < pack.width; ++lane) {
        const End* const own = &graph.ends[graph.starts[order[pack.first + lane]]];
        for (NodeId row = 0; row < pack.degree; ++row) ends_[pack.cell(row, lane)] = own[row];
      }
    });
    renumber_edges(std::span(ends_).first(graph.ends.size()));
  }

  /// A node with few of its kind is a pack of its own, and its loops run along its ends instead.
  template <class Degree>
  void form_packs(Degree degree_at) {
    constexpr NodeId narrowest = 8;
    constexpr NodeId most_ends = 2048;  // their messages fit the first-level cache
    packs_.clear();
    schedule_ = {};
    End start = 0;
    for (NodeId first = 0; first < nodes_.size(); first += packs_.back().width) {
      const NodeId degree = degree_at(first);
      const auto room = static_cast<NodeId>(
          std::min<std::size_t>({Pack::widest, most_ends / degree, nodes_.size() - first}));
      NodeId width = 1;
      while (width < room && colours_[first + width] == colours_[first] &&
             degree_at(first + width) == degree)
        ++width;
      if (width < narrowest) width = 1;
      packs_.push_back({first, width, degree, start});
      schedule_.add(colours_[first], width * degree);
      start += width * degree;
    }
  }

  /// In the order in which a sweep meets them.
  void renumber_edges(std::span<End> ends) {
    auto numbers = run_.filled(messages_.size() / 2, no_end);
    Buffer<End> sources(ends.size() / 2 + 1);
    End count = 0;
    for (std::size_t i = 0; i < ends.size(); ++i) {
      if (now_and_then(i)) run_.check();
      prefetch(&numbers[ends_[i + ahead] / 2]);
      const End edge = sources[count] = ends[i] / 2;
      const End number = numbers[edge] = std::min(numbers[edge], count);
      count += number == count ? 1U : 0U;
      ends[i] = 2 * number + ends[i] % 2;
    }
    Buffer<Message> moved(ends.size());
    run_.for_blocks(std::size_t{count}, [&](std::size_t first, std::size_t last) {
      for (std::size_t edge = first; edge < last; ++edge)
        std::copy_n(&messages_[2 * std::size_t{sources[edge]}], 2, &moved[2 * edge]);
    });
    messages_ = std::move(moved);
  }

  Run& run_;
  Buffer<Message> messages_;  // by the end that receives them
  Buffer<End> ends_;          // the packs' tables
  std::vector<Pack> packs_;
  Schedule schedule_;
  Nodes places_;
  Nodes nodes_;  // by place, as are the next two
  Nodes colours_;
  std::vector<float> presence_;
};

}  // namespace unknit::detail
