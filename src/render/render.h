// From a model to pictures, with the context started while the model is read.
#pragma once

#include <functional>
#include <future>
#include <span>

#include "base/report.h"
#include "io/download.h"
#include "model/model.h"
#include "render/context.h"
#include "render/frame.h"
#include "render/style.h"
#include "view/camera.h"

namespace aqp {

// The pictures to make of a model.
struct Shoot {
  // One for each picture, all of one size.
  std::function<std::vector<Camera>(const SourceInfo&)> cameras;
  Style style;
  Rgba background{0};
  std::function<void(const Frame&)> take;
};

struct StreamOptions {
  bool partial = false;
  // Frames come at most this often, and show what has arrived. At 0 each waits until it is refined.
  double frames_per_second = 0;
};

class Renderer {
 public:
  // Starts loading the driver, which takes longer than most models do. `pixels` counts those of all
  // the frames. No other thread may be running yet.
  explicit Renderer(uint64_t pixels);

  void render(const Model& model, const Shoot& shoot, Report& report);
  // A file of one of our codecs, while it arrives. Times count from `start`, by download.now().
  StreamCost stream(Download& download, double start, const StreamOptions& options,
                    const Shoot& shoot, Report& report);

  // The GL driver's.
  const std::string& name() const { return context_.get().renderer(); }

 private:
  std::shared_future<Context> context_;
};

// What to read of a multiresolution model.
Detail detail_for(const Shoot& shoot);

}  // namespace aqp
