// From a model to pictures, with the context started while the model is read.
#pragma once

#include <functional>
#include <future>
#include <span>

#include "base/report.h"
#include "model/model.h"
#include "render/context.h"
#include "render/frame.h"
#include "render/style.h"
#include "view/camera.h"

namespace aqp {

class Renderer {
 public:
  // Starts loading the driver, which takes longer than most models do. `pixels` counts those of all
  // the frames. No other thread may be running yet.
  explicit Renderer(uint64_t pixels);

  // Calls `take` with the frame of each camera. The cameras must have one size.
  void render(const Model& model, std::span<const Camera> cameras, const Style& style,
              Rgba background, Report& report, const std::function<void(const Frame&)>& take);

  // The GL driver's.
  const std::string& name() const { return context_.get().renderer(); }

 private:
  std::shared_future<Context> context_;
};

// What to read of a multiresolution model for the cameras that its source calls for.
Detail detail_for(const std::function<std::vector<Camera>(const SourceInfo&)>& cameras,
                  const Style& style);

}  // namespace aqp
