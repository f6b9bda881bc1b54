// Keeps a file's edges between the passes that number their nodes and build the graph.
//
// All but the first few million go to an unnamed file in the temporary folder, so they never lie in
// memory beside the graph, and the text is parsed only once. If that file cannot be written, they
// stay in memory.
#pragma once

#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <random>
#include <span>
#include <string>
#include <system_error>
#include <vector>

#include "unknit/graph/build.hpp"
#include "unknit/io/input.hpp"

#ifdef _WIN32
#include <share.h>
#endif

namespace unknit::detail {

class ScratchFile {
 public:
  ScratchFile() {
    std::error_code error;
    const auto name = std::filesystem::temp_directory_path(error) /
                      ("unknit-" + std::to_string(std::random_device()()) + ".tmp");
#ifdef _WIN32
    if (!error) file_.reset(_wfsopen(name.c_str(), L"w+bD", _SH_DENYRW));  // D: gone once closed
#else
    if (!error) file_.reset(std::fopen(name.c_str(), "w+bx"));
    if (file_) std::filesystem::remove(name, error);  // so even a killed process leaves nothing
#endif
    if (file_) std::setvbuf(file_.get(), nullptr, _IONBF, 0);
  }

  /// Where the edges went, unless there was no room.
  std::optional<std::fpos_t> append(std::span<const Edge> edges) {
    std::fpos_t place{};
    usable_ = usable_ && file_ && std::fseek(file_.get(), 0, SEEK_END) == 0 &&
              std::fgetpos(file_.get(), &place) == 0 && write(place, edges);
    return usable_ ? std::optional(place) : std::nullopt;
  }

  bool write(const std::fpos_t& place, std::span<const Edge> edges) {
    return std::fsetpos(file_.get(), &place) == 0 &&
           std::fwrite(edges.data(), sizeof(Edge), edges.size(), file_.get()) == edges.size();
  }
  bool read(const std::fpos_t& place, std::span<Edge> edges) {
    return std::fsetpos(file_.get(), &place) == 0 &&
           std::fread(edges.data(), sizeof(Edge), edges.size(), file_.get()) == edges.size();
  }

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
  bool usable_ = true;
};

class EdgeStore {
 public:
  EdgeId size() const { return size_; }

  void add(std::span<const Edge> edges) {
    for (std::size_t count = 0; !(edges = edges.subspan(count)).empty(); size_ += count) {
      if (size_ % edge_batch == 0) start_batch();
      Buffer<Edge>& last = batches_.back().edges;
      last.resize(last.size() + (count = std::min(edges.size(), edge_batch - last.size())));
      std::ranges::copy(edges.first(count), last.data() + last.size() - count);
    }
  }

  /// Calls `visit(edges)` on each batch in turn, and keeps its changes if it `changes_them`.
  template <class Visit>
  void for_each(const Visit& visit, bool changes_them = false) {
    Buffer<Edge> loaded(scratch_ ? edge_batch : 0);
    for (Batch& batch : batches_) {
      if (batch.place && !scratch_->read(*batch.place, loaded)) refuse(scratch_fault);
      visit(std::span(batch.place ? loaded : batch.edges));
      if (batch.place && changes_them && !scratch_->write(*batch.place, loaded))
        refuse(scratch_fault);
    }
  }

 private:
  struct Batch {
    Buffer<Edge> edges;
    std::optional<std::fpos_t> place;
  };
  static constexpr std::size_t batches_in_memory = 4;

  void start_batch() {
    Buffer<Edge> spare;
    if (batches_.size() > batches_in_memory) {
      if (!scratch_) scratch_ = std::make_unique<ScratchFile>();
      Batch& full = batches_.back();
      full.place = scratch_->append(full.edges);
      if (full.place) spare.swap(full.edges);
      if (!full.place)
        require_memory(size_ * sizeof(Edge), "with no room in the temporary folder, the graph");
    }
    spare.clear();
    if (!batches_.empty()) spare.reserve(edge_batch);
    batches_.push_back({std::move(spare), {}});
  }

  static constexpr const char* scratch_fault =
      "the copy of its edges in the temporary folder failed; TMPDIR, or TMP on Windows, moves it";

  std::vector<Batch> batches_;
  std::unique_ptr<ScratchFile> scratch_;
  EdgeId size_ = 0;
};

}  // namespace unknit::detail
