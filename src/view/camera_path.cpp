#include "view/camera_path.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/error.h"

namespace aqp {
namespace {

std::vector<double> numbers_in(std::string_view line, size_t line_number) {
  constexpr std::string_view separators = " ,\t\r";
  std::vector<double> numbers;
  for (size_t start = line.find_first_not_of(separators); start < line.size();) {
    const std::string_view word = line.substr(start, line.find_first_of(separators, start) - start);
    const char* const last = word.data() + word.size();
    double number = 0;
    const auto [end, code] = std::from_chars(word.data() + (word[0] == '+' ? 1 : 0), last, number);
    if (code != std::errc() || end != last || !std::isfinite(number)) {
      fail(Fault::corrupt, "line {}: '{:.20}' is not a number", line_number, word);
    }
    numbers.push_back(number);
    start = line.find_first_not_of(separators, start + word.size());
  }
  return numbers;
}

Shot shot_from(const std::vector<double>& n, size_t line_number) {
  Shot shot;
  if (n.size() == 2 || n.size() == 3) {
    shot.view = ViewAngles{n[0], n[1]};
  } else if (n.size() == 6 || n.size() == 7) {
    const Shot::Aim aim{{n[0], n[1], n[2]}, {n[3], n[4], n[5]}};
    if (aim.eye == aim.target) {
      fail(Fault::corrupt, "line {}: the eye is at its target; move one of them", line_number);
    }
    shot.view = aim;
  } else {
    fail(Fault::corrupt,
         "line {}: not a frame; write AZ EL [ZOOM], or an eye and a target as "
         "X Y Z X Y Z [ZOOM]",
         line_number);
  }
  if (n.size() % 2 == 1) shot.zoom = n.back();
  if (shot.zoom < least_zoom || shot.zoom > most_zoom) {
    fail(Fault::corrupt, "line {}: the zoom is not from {} to {}", line_number, least_zoom,
         most_zoom);
  }
  return shot;
}

}  // namespace

std::vector<Shot> parse_camera_path(std::string_view text) {
  std::vector<Shot> shots;
  for (size_t line_number = 1; !text.empty(); ++line_number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const std::vector<double> numbers = numbers_in(line.substr(0, line.find('#')), line_number);
    if (!numbers.empty()) shots.push_back(shot_from(numbers, line_number));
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
