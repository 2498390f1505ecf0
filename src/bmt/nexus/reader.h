// Reads a .nxs or .nxz from front to back, and of it only what is asked for.
#pragma once

#include <optional>

#include "base/range_reader.h"
#include "bmt/nexus/piece_decoder.h"

namespace aqp::nexus {

class Reader {
 public:
  // Reads the index, and the roots as far as it takes to know the source. With `partial`, a file
  // that ends early is one whose later nodes and textures are absent.
  Reader(Source& source, bool partial, Report& report);

  const Index& index() const { return index_; }
  std::string_view format() const { return index_.signature.is_compressed ? "nxz" : "nxs"; }
  // Where the file does not say: the box of its roots, and the counts of its finest nodes.
  const SourceInfo& source() const { return info_; }
  // Of the first node's grid, or zero.
  double step() const { return step_; }
  // It has no payloads yet. Its decoder gets the textures as they are read.
  NodeModel model() const;

  // Says which will be read next, so that a server is asked for them together.
  void expect(std::span<const uint32_t> nodes);
  // In rising order. Nothing if the file is partial and ends too soon.
  std::optional<Bytes> read_node(uint32_t node);
  // Those of these nodes, after which no node can be read. If any is cut off, all are dropped.
  void read_textures(std::span<const uint32_t> nodes);
  void finish(bool stops_early) { file_.finish(report_, stops_early); }

  std::optional<uint64_t> cut_at() const { return file_.cut_at(); }

 private:
  const Bytes* read_root();
  std::optional<Bytes> fetch_node(size_t node);
  void claim(uint64_t memory, std::string_view what);
  SourceInfo describe_source();

  const Source& source_;
  Report& report_;
  Index index_;
  RangeReader file_;
  std::shared_ptr<PieceDecoder> decoder_;
  std::vector<Bytes> roots_;  // that have been read
  SourceInfo info_;
  double step_ = 0;
  uint64_t bytes_read_ = 0;
  uint64_t claimed_ = 0;
};

}  // namespace aqp::nexus
