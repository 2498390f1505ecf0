// Rate-distortion curves, and the one figure that compares two of them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace aqp {

// Distances are fractions of the reference's diagonal, or all in model units.
struct RatePoint {
  double bytes = 0;
  double rms = 0;

  // Absent from a curve that somebody else measured.
  struct Measured {
    std::string setting;  // "level 4"
    uint64_t triangles = 0;
    double bpv = 0;
    double hausdorff = 0;
    double psnr = 0;
  };
  std::optional<Measured> measured{};
};

struct Curve {
  std::string name;
  std::vector<RatePoint> points;
};

// The points that no other beats in both size and error, from small to large. Those with no error
// are left out, since they have no logarithm.
std::vector<RatePoint> frontier(const Curve& curve);

// Bjøntegaard, "Calculation of average PSNR differences between RD-curves": how much larger `test`
// is than `anchor` at equal error, as a fraction, averaged in logarithms over the errors that both
// reach. Frontiers are joined by straight lines, which unlike his cubic cannot swing. Nothing if
// they share no range of error.
std::optional<double> bd_rate(const Curve& anchor, const Curve& test);

}  // namespace aqp
