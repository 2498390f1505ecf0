// Reading a multi-triangulation, whatever its codec.
#pragma once

#include "container/reader.h"
#include "model/model.h"

namespace aqp {

// `model` has its graph, and no payloads yet. Reads the nodes that `detail` calls for, and gives
// them as they are if it keeps the structure, or else as the mesh of their cut.
Content read_nodes(NodeModel model, ContainerReader& reader, const Detail& detail, Report& report);

// The two steps of that, for a file that is not a container.
struct NodeFeed {
  dvec3 origin;
  uint64_t known_bytes;  // of the file: they bear out the counts of its index
  std::function<Bytes(uint32_t node)> payload_of;  // asked in order, for those that are drawn
};
NodeCut wanted_cut(const NodeGraph& graph, const SourceInfo& source, const Detail& detail);
Mesh weld_cut(const NodeModel& model, const NodeCut& cut, const NodeFeed& feed,
              const Detail& detail, Report& report);

// The finest cut among the nodes that have been read.
NodeCut loaded_cut(const NodeModel& model);

// The payloads of the nodes that it draws must have been read. The origin is left at zero.
Mesh assemble_cut(const NodeModel& model, const NodeCut& cut);

}  // namespace aqp
