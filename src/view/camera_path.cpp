#include "view/camera_path.h"

#include <algorithm>
#include <cmath>

#include "io/encoding.h"
#include "io/text.h"

namespace aqp {
namespace {

std::vector<double> numbers_in(std::string line, const LineReader& lines) {
  std::replace(line.begin(), line.end(), ',', ' ');
  std::vector<double> numbers;
  for (std::string_view rest = trim(line); !rest.empty();) {
    numbers.push_back(lines.number_from(rest));
    if (!std::isfinite(numbers.back())) lines.fail(Fault::corrupt, "a number is not finite");
  }
  return numbers;
}

Shot shot_from(const std::vector<double>& n, const LineReader& lines) {
  Shot shot;
  if (n.size() == 2 || n.size() == 3) {
    shot.view = ViewAngles{n[0], n[1]};
  } else if (n.size() == 6 || n.size() == 7) {
    const Shot::Aim aim{{n[0], n[1], n[2]}, {n[3], n[4], n[5]}};
    if (aim.eye == aim.target) lines.fail(Fault::corrupt, "the eye is at its target; move one");
    shot.view = aim;
  } else {
    lines.fail(Fault::corrupt,
               "not a frame; write AZ EL [ZOOM], or an eye and a target as X Y Z X Y Z [ZOOM]");
  }
  if (n.size() % 2 == 1) shot.zoom = n.back();
  if (shot.zoom < least_zoom || shot.zoom > most_zoom) {
    lines.fail(Fault::corrupt, "the zoom is not from {} to {}", least_zoom, most_zoom);
  }
  return shot;
}

}  // namespace

std::vector<Shot> read_camera_path(Source& source) {
  std::vector<Shot> shots;
  Utf8Text text(source);
  LineReader lines(text.source());
  for (std::string_view line; lines.next_filled(line, '#');) {
    shots.push_back(shot_from(numbers_in(std::string(line), lines), lines));
  }
  if (shots.empty()) fail(Fault::corrupt, "the path has no frames; write AZ EL on each line");
  return shots;
}

Camera camera_for(const Shot& shot, const SourceInfo& source, Lens lens) {
  lens.zoom *= shot.zoom;
  if (const auto* aim = std::get_if<Shot::Aim>(&shot.view)) {
    return look_at(aim->eye - source.origin, aim->target - source.origin, lens);
  }
  return orbit({source.lo, source.hi}, lens, std::get<ViewAngles>(shot.view), 1).front();
}

}  // namespace aqp
