#include "cli/picture_input.h"

#include "cli/terminal.h"
#include "container/reader.h"
#include "io/file_source.h"
#include "io/remote_source.h"
#include "io/wires.h"
#include "model/codecs.h"
#include "render/render.h"

namespace aqp::cli {

PictureInput::PictureInput(Tool& tool) : tool_(tool) {
  Options& options = tool.options();
  options.number("--bandwidth KBIT", "stream the input at so many kilobits a second", kilobits_, 1,
                 1e9);
  options.number("--fps N",
                 fmt::format("frames a second while streaming (default {}; 0: wait until refined)",
                             frames_per_second_),
                 frames_per_second_, 0, 1e6);
  input_.emplace(tool);
}

void PictureInput::draw(const PictureOptions& pictures, FrameOutput& output) {
  const std::string& path = tool_.input_path();
  Report& report = tool_.report();
  const Shoot shoot{[&](const SourceInfo& source) { return pictures.cameras(source); },
                    pictures.style(), pictures.background(),
                    [&](const Frame& frame) { output.write(frame); }};
  if (!kilobits_ && !is_url(path)) {
    Renderer renderer(pictures.pixel_count());
    renderer.render(input_->read(detail_for(shoot)), shoot, report);
    return output.finish(renderer.name(), {});
  }

  refuse_terminal_input(path, tool_.name());
  const std::optional<double> rate =
      kilobits_ ? std::optional(*kilobits_ * 1000 / 8) : std::nullopt;
  const std::shared_ptr<Download> download = open_download(path, rate);
  const double start = download->now();
  Renderer renderer(pictures.pixel_count());
  std::unique_ptr<Source> source = make_remote_source(download, source_name(path));
  StreamCost cost;
  blaming(source_name(path), [&] {
    source->peek(Download::opening_size);
    if (is_container(*source)) {
      source.reset();
      const StreamOptions options{input_->options_for(path).partial,
                                  pictures.is_sequence() ? frames_per_second_ : 0};
      cost = renderer.stream(*download, start, options, shoot, report);
      return;
    }
    const Model model = input_->read(*undo_gzip(std::move(source)), path, detail_for(shoot));
    report_input(report, model.format, model.bytes, model.source);
    const Traffic traffic = download->traffic();
    cost = {traffic.bytes, traffic.requests, traffic.bytes, download->now() - start};
    Shoot timed = shoot;
    timed.take = [&](const Frame& frame) {
      if (!cost.refined_seconds)
        cost.refined_seconds = cost.first_frame_seconds = download->now() - start;
      shoot.take(frame);
    };
    renderer.render(model, timed, report);
  });
  output.finish(renderer.name(), cost);
}

}  // namespace aqp::cli
