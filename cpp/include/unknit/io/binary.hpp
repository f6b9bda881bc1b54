// The binary graph format, which docs/files.md specifies. Its arrays are used where they lie in the
// mapped file, after one pass that checks both their structure and the checksum.
#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>

#include "unknit/graph/directions.hpp"
#include "unknit/graph/labels.hpp"
#include "unknit/io/input.hpp"
#include "unknit/support/mapping.hpp"

namespace unknit {
namespace detail {

struct BinaryHeader {
  static constexpr std::uint32_t latest = 2;  // which only directed graphs have

  std::array<char, 8> magic{};
  std::uint32_t version = latest;
  LabelData::Kind label_kind = LabelData::Kind::indices;
  std::uint64_t num_nodes = 0;
  std::uint64_t num_edges = 0;
  std::uint64_t text_bytes = 0;

  // Where each part starts, in words of eight bytes.
  static constexpr std::uint64_t offsets_at = 5;
  std::uint64_t targets_at() const { return offsets_at + num_nodes + 1; }
  std::uint64_t numbers_at() const { return targets_at() + num_edges; }
  std::uint64_t text_at() const {
    return numbers_at() + (label_kind == LabelData::Kind::indices ? 0 : num_nodes);
  }
  std::uint64_t ways_at() const { return text_at() + (text_bytes + 7) / 8; }
  std::uint64_t num_ways() const { return version > 1 ? 2 * num_edges + num_nodes : 0; }
  std::uint64_t checksum_at() const { return ways_at() + (num_ways() + 7) / 8; }
  std::uint64_t file_size() const { return 8 * (checksum_at() + 1); }
};
static_assert(sizeof(BinaryHeader) == 8 * BinaryHeader::offsets_at);

inline void require_little_endian() {
  if constexpr (std::endian::native != std::endian::little)
    refuse("the binary format needs a little-endian machine");
}

/// What these whole words add to the checksum, if the first is word `index` of the file. It is a
/// plain sum, so that threads can take the parts in any order.
inline std::uint64_t checksum_of(std::string_view bytes, std::uint64_t index) {
  std::uint64_t sum = 0;
  for (std::size_t at = 0; at < bytes.size(); at += 8)
    sum += mix(little_endian_word(&bytes[at]) + index++ * 0x9e3779b97f4a7c15);
  return sum;
}

template <class T>
std::string_view bytes_of(std::span<const T> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

inline void write_binary(const Graph& graph, const LabelData& labels, const Sink& sink, Run& run) {
  require_little_endian();
  run.phase("writing");
  BinaryHeader header{.version = graph.directed() ? 2U : 1U,
                      .label_kind = labels.kind,
                      .num_nodes = graph.num_nodes(),
                      .num_edges = graph.num_edges(),
                      .text_bytes = labels.text.size()};
  binary_magic.copy(header.magic.data(), header.magic.size());
  std::uint64_t done = 0;
  std::uint64_t checksum = 0;
  const auto write = [&](std::string_view bytes) {
    // Writes that fill whole huge pages of the file let the system cache it in those.
    constexpr std::size_t piece_size = 1U << 23;
    while (!bytes.empty()) {
      run.check();
      const std::string_view piece = bytes.substr(0, piece_size - done % piece_size);
      checksum += checksum_of(piece, done / 8);
      sink(piece);
      bytes.remove_prefix(piece.size());
      run.advance(done += piece.size(), header.file_size());
    }
  };
  write(bytes_of<BinaryHeader>({&header, 1}));
  write(bytes_of(graph.offsets()));
  write(bytes_of(graph.targets()));
  write(bytes_of(labels.numbers));
  for (const std::string_view bytes : {labels.text, bytes_of(graph._ways())}) {
    const std::size_t whole = bytes.size() / 8 * 8;
    write(bytes.substr(0, whole));
    if (whole < bytes.size())
      write(std::string(bytes.substr(whole)).append(whole + 8 - bytes.size(), '\0'));
  }
  sink(bytes_of<std::uint64_t>({&checksum, 1}));
}

[[noreturn]] inline void refuse_damaged(const std::string& fault) {
  refuse("the file is damaged (" + fault + ")");
}

/// The header, once it is known to describe a file of this size.
inline BinaryHeader read_header(std::string_view file) {
  if (!binary_magic.starts_with(file.substr(0, binary_magic.size())))
    refuse("this is not a binary graph: it does not start as one");
  BinaryHeader header;
  if (file.size() < sizeof header) refuse("the file is truncated: it ends within its header");
  std::memcpy(&header, file.data(), sizeof header);
  if (header.version > BinaryHeader::latest)
    refuse("format version " + std::to_string(header.version) + " needs a later release of unknit");
  constexpr std::uint64_t huge = std::uint64_t{1} << 58;  // keeps the sizes from overflowing
  if (header.version == 0 || header.label_kind > LabelData::Kind::json ||
      header.num_nodes > max_nodes || header.num_edges >= huge || header.text_bytes >= huge) {
    refuse_damaged("its header is impossible");
  }
  if (file.size() != header.file_size()) {
    refuse(std::string("the file is ") +
           (file.size() < header.file_size() ? "truncated or damaged" : "damaged") + ": it has " +
           std::to_string(file.size()) + " bytes, and its header calls for " +
           std::to_string(header.file_size()));
  }
  return header;
}

inline LabeledGraph view_binary(const Mapping& file, Run& run) {
  require_little_endian();
  const BinaryHeader header = read_header(file.bytes);
  request_huge_pages(const_cast<char*>(file.bytes.data()), file.bytes.size());
  const auto word = [&](std::uint64_t index) { return file.bytes.data() + 8 * index; };
  const std::span offsets(reinterpret_cast<const EdgeId*>(word(BinaryHeader::offsets_at)),
                          header.num_nodes + 1);
  const std::span targets(reinterpret_cast<const NodeId*>(word(header.targets_at())),
                          2 * header.num_edges);
  const LabelData labels{header.label_kind,
                         {reinterpret_cast<const std::int64_t*>(word(header.numbers_at())),
                          header.text_at() - header.numbers_at()},
                         {word(header.text_at()), header.text_bytes},
                         file.owner};

  std::atomic<std::uint64_t> checksum = 0;
  const auto add = [&](std::uint64_t at, std::uint64_t begin, std::uint64_t end) {
    checksum += checksum_of({word(at + begin), word(at + end)}, at + begin);
  };
  Graph graph = Rows::trusted(offsets, targets, file.owner);
  try {
    check_rows(offsets, targets, run, [&](NodeId begin, NodeId end) {
      add(BinaryHeader::offsets_at + 1, begin, end);
      add(header.targets_at(), offsets[begin] / 2, offsets[end] / 2);
    });
    const std::span ways(reinterpret_cast<const Ways*>(word(header.ways_at())), header.num_ways());
    if (header.version > 1) graph = viewed_with(graph, ways, file.owner, run);
  } catch (const std::invalid_argument& fault) {
    refuse_damaged(fault.what());
  }
  add(0, 0, BinaryHeader::offsets_at + 1);
  run.for_blocks(labels.numbers.size(), [&](std::size_t begin, std::size_t end) {
    add(header.numbers_at(), begin, end);
    for (std::size_t v = begin; v < end && labels.has_text(); ++v) {
      if (labels.numbers[v] < (v == 0 ? 0 : labels.numbers[v - 1]) ||
          labels.numbers[v] > std::ssize(labels.text)) {
        refuse_damaged("the labels are out of order");
      }
    }
  });
  run.for_blocks(
      header.checksum_at() - header.text_at(),
      [&](std::uint64_t begin, std::uint64_t end) { add(header.text_at(), begin, end); });
  if (checksum != little_endian_word(word(header.checksum_at())))
    refuse_damaged("the checksum is wrong");
  return {.graph = graph, .labels = Labels(labels)};
}

}  // namespace detail

/// Maps a binary graph, which must not be changed in place while it is in use. Throws `ReadError`
/// for a file that is missing, damaged or of a later version.
inline LabeledGraph open_graph(const std::filesystem::path& path, const Execution& execution = {}) {
  try {
    const detail::Mapping file = detail::map_file(path);
    return detail::execute(execution,
                           [&](detail::Run& run) { return detail::view_binary(file, run); });
  } catch (const std::system_error& error) {
    throw ReadError(detail::file_name(path), 0, error.code().message());
  } catch (const ReadError& error) {
    throw ReadError(detail::file_name(path), 0, error.what());
  }
}

}  // namespace unknit
