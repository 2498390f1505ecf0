#include "cli/picture_input.h"

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("aqp-render", "Draw any readable model to a PNG, with no display.",
                 "aqp-render scan.aqp > thumb.png");
  cli::PictureOptions pictures(tool);
  cli::FrameOutput output(tool);
  cli::PictureInput input(tool);
  return tool.run(argc, argv, [&] {
    pictures.prepare();
    output.prepare(pictures.is_sequence());
    input.draw(pictures, output);
  });
}
