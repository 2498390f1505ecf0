#include "cli/curve_plot.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "base/xml.h"

namespace aqp::cli {
namespace {

constexpr double width = 800, left = 84, right = 770, top = 48, bottom = 448;
constexpr double legend_top = 516, legend_line = 22;

// Okabe and Ito's colours, which most colour-blind readers tell apart; dashes help the rest.
constexpr std::array colors{"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                            "#E69F00", "#56B4E9", "#000000"};
constexpr std::array dashes{"none", "8 4", "2 4"};

struct Axis {
  double from, to;                            // in the picture
  double least = HUGE_VAL, most = -HUGE_VAL;  // powers of ten

  void cover(double value) {
    constexpr double margin = 0.12;
    least = std::min(least, std::log10(value) - margin);
    most = std::max(most, std::log10(value) + margin);
  }
  double place(double value) const {
    return std::lerp(from, to, (std::log10(value) - least) / (most - least));
  }

  // Calls draw(value, is_labelled) at each digit of each decade.
  template <class Draw>
  void for_each_tick(const Draw& draw) const {
    if (least > most) return;
    const double decades = most - least;
    for (auto power = static_cast<int>(std::floor(least)); power <= most; ++power) {
      for (int digit = 1; digit <= 9; ++digit) {
        const double value = digit * std::pow(10, power);
        if (std::log10(value) < least || std::log10(value) > most) continue;
        draw(value, digit == 1 || decades < 0.8 || (decades < 4 && (digit == 2 || digit == 5)));
      }
    }
  }
};

std::string size_label(double bytes) {
  constexpr std::array units{"B", "kB", "MB", "GB", "TB"};
  size_t unit = 0;
  for (; bytes > 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000;
  return fmt::format("{:.3g} {}", bytes, units[unit]);
}

std::string text_at(double x, double y, std::string_view anchor, const std::string& text,
                    std::string_view more = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", x, y,
                     anchor, more, xml_text(text));
}

std::string draw_grid(const Axis& x, const Axis& y) {
  std::string svg;
  const auto rule = [&](const std::string& path, bool is_labelled) {
    svg += fmt::format("<path d=\"{}\" stroke=\"{}\"/>\n", path, is_labelled ? "#ccc" : "#eee");
  };
  x.for_each_tick([&](double bytes, bool is_labelled) {
    rule(fmt::format("M{:.1f} {}V{}", x.place(bytes), top, bottom), is_labelled);
    if (is_labelled) svg += text_at(x.place(bytes), bottom + 20, "middle", size_label(bytes));
  });
  y.for_each_tick([&](double rms, bool is_labelled) {
    rule(fmt::format("M{} {:.1f}H{}", left, y.place(rms), right), is_labelled);
    if (is_labelled) svg += text_at(left - 8, y.place(rms) + 4, "end", fmt::format("{:.0e}", rms));
  });
  return svg + fmt::format("<path d=\"M{0} {1}H{2}V{3}H{0}Z\" fill=\"none\" stroke=\"#444\"/>\n",
                           left, top, right, bottom);
}

std::string draw_line(size_t index, const std::string& points) {
  return fmt::format(
      "<polyline points=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"2\" "
      "stroke-dasharray=\"{}\"/>\n",
      points, colors[index % colors.size()], dashes[index % dashes.size()]);
}

// The line joins the frontier, which is what BD-rate compares; every point gets a dot.
std::string draw_curve(const Curve& curve, size_t index, const Axis& x, const Axis& y) {
  std::string points;
  for (const RatePoint& point : frontier(curve)) {
    points += fmt::format("{:.1f},{:.1f} ", x.place(point.bytes), y.place(point.rms));
  }
  std::string svg = draw_line(index, points);
  for (const RatePoint& point : curve.points) {
    if (point.rms == 0) continue;
    svg += fmt::format(
        "<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"3.5\" fill=\"{}\"><title>{:.0f} bytes, RMS "
        "{:.3g}</title></circle>\n",
        x.place(point.bytes), y.place(point.rms), colors[index % colors.size()], point.bytes,
        point.rms);
  }
  return svg;
}

std::string draw_legend(const Curve& curve, size_t index, const Curve& anchor) {
  const double y = legend_top + legend_line * static_cast<double>(index);
  std::string label = curve.name;
  if (const std::optional<double> rate = bd_rate(anchor, curve); rate && &curve != &anchor) {
    label += fmt::format(": BD-rate {:+.1f}% against {}", 100 * *rate, anchor.name);
  }
  return draw_line(index, fmt::format("{0},{2} {1},{2}", left, left + 36, y - 4)) +
         text_at(left + 46, y, "start", label);
}

}  // namespace

std::string plot_curves(std::span<const Curve> curves, const Curve& anchor,
                        const std::string& title, const std::string& error_label) {
  Axis x{left, right}, y{bottom, top};
  for (const Curve& curve : curves) {
    for (const RatePoint& point : curve.points) {
      x.cover(point.bytes);
      if (point.rms > 0) y.cover(point.rms);
    }
  }
  std::string svg = fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} "
      "{1}\" "
      "font-family=\"sans-serif\" font-size=\"13\">\n<rect width=\"{0}\" height=\"{1}\" "
      "fill=\"white\"/>\n",
      width, legend_top + legend_line * static_cast<double>(curves.size()));
  svg += text_at(left, top - 16, "start", title, " font-size=\"16\"");
  svg += text_at((left + right) / 2, bottom + 44, "middle", "file size");
  svg += text_at(-(top + bottom) / 2, 22, "middle", error_label, " transform=\"rotate(-90)\"");
  svg += draw_grid(x, y);
  for (size_t i = 0; i < curves.size(); ++i) {
    svg += draw_curve(curves[i], i, x, y) + draw_legend(curves[i], i, anchor);
  }
  return svg + "</svg>\n";
}

}  // namespace aqp::cli
