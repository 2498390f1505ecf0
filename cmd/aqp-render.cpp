#include "cli/frame_output.h"
#include "cli/model_input.h"
#include "cli/picture_options.h"
#include "render/render.h"

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("aqp-render", "Draw any readable model to a PNG, with no display.",
                 "aqp-render scan.aqp > thumb.png");
  cli::PictureOptions pictures(tool);
  cli::FrameOutput output(tool);
  cli::ModelInput input(tool);
  return tool.run(argc, argv, [&] {
    pictures.prepare();
    output.prepare(pictures.is_sequence());
    Renderer renderer(pictures.pixel_count());
    const auto cameras = [&](const SourceInfo& source) { return pictures.cameras(source); };
    const Model model = input.read(detail_for(cameras, pictures.style()));
    renderer.render(model, cameras(model.source), pictures.style(), pictures.background(),
                    tool.report(), [&](const Frame& frame) { output.write(frame); });
    output.finish(renderer.name());
  });
}
