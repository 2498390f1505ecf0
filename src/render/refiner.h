// What a codec does to be drawn while it arrives. render/stream says when, and on which thread.
#pragma once

#include "container/reader.h"
#include "render/drawer.h"

namespace aqp {

// When what is decoded is to show. Work that more chunks would only repeat can be put off.
enum class Showing { later, if_cheap, now };

// decode() may run on another thread, beside any call but publish(). So it touches nothing that
// they do: it sets its results aside, and publish() moves them across.
class Refiner {
 public:
  Refiner() = default;
  virtual ~Refiner() = default;
  Refiner(const Refiner&) = delete;
  Refiner& operator=(const Refiner&) = delete;

  // The chunks that the camera calls for, as far as can be told yet, and that have not been
  // decoded; those that matter most on the screen come first.
  virtual std::vector<uint32_t> lacking(const Camera& camera) = 0;

  // Any of those, in the file's order. Returns whether all that has been decoded will show.
  virtual bool decode(std::vector<ReadChunk> chunks, Showing showing) = 0;
  virtual void publish() = 0;

  // Null while there is nothing to draw. It lasts until the next publish().
  virtual Drawer* drawer() = 0;
};

// Each reads the first chunk, and no other. It does not keep the reader.
std::unique_ptr<Refiner> make_patch_refiner(ContainerReader& reader, const Style& style);
std::unique_ptr<Refiner> make_level_refiner(ContainerReader& reader, const Style& style);
std::unique_ptr<Refiner> make_octree_refiner(ContainerReader& reader, const Style& style);
std::unique_ptr<Refiner> make_node_refiner(ContainerReader& reader,
                                           NodeModel (*open)(ContainerReader&), const Style& style);

}  // namespace aqp
