#include "cli/gates.h"

#include <cmath>

#include "base/xml.h"
#include "cli/baseline.h"

namespace aqp::cli {
namespace {

enum class Scale { distance, amount, degrees, decibels, similarity };

struct Measure {
  const char* name;  // in the JSON
  Scale scale;
  const char* option;
  const char* argument;
  const char* help;

  bool is_better_high() const { return scale == Scale::decibels || scale == Scale::similarity; }
};

constexpr Measure measures[] = {
    {"rms", Scale::distance, "--max-rms", "E", "fail if the RMS distance is greater"},
    {"hausdorff", Scale::distance, "--max-hausdorff", "E",
     "fail if the largest distance is greater"},
    {"normal_deviation", Scale::degrees, "--max-normal-deviation", "DEG",
     "fail if the mean angle between normals is greater"},
    {"bytes", Scale::amount, "--max-bytes", "N", "fail if TEST is larger"},
    {"bpv", Scale::amount, "--max-bpv", "B", "fail if TEST has more bits per vertex of REFERENCE"},
    {"psnr", Scale::decibels, "--min-psnr", "DB", "fail if the geometric or image PSNR is less"},
    {"color_psnr", Scale::decibels, "--min-color-psnr", "DB", "fail if the colour PSNR is less"},
    {"ssim", Scale::similarity, "--min-ssim", "S", "fail if the images' SSIM is less"},
};

struct Verdict {
  std::string gate;  // "max-rms", "baseline-rms"
  Json value;
  double limit;
  bool passed;
  std::string message;
};

std::string shown(double value) {
  return value == std::floor(value) ? fmt::format("{}", value) : fmt::format("{:.5g}", value);
}

// A figure that is null, such as colour that one side lacks, fails: nothing shows that it is good.
Verdict check(std::string gate, const Measure& measure, const Json& value, double limit,
              const std::string& standard, double from) {
  if (value.is_null()) {
    return {std::move(gate), value, limit, false,
            fmt::format("{} cannot be measured against {}: a model has no {}", measure.name,
                        standard, measure.scale == Scale::degrees ? "normals" : "colour")};
  }
  const double got = value;
  if (measure.is_better_high() ? got >= limit : got <= limit) {
    return {std::move(gate), value, limit, true,
            fmt::format("{} {} meets {}", measure.name, shown(got), standard)};
  }
  std::string gap = shown(std::abs(got - from));
  if (measure.scale == Scale::decibels) gap += " dB";
  if (!measure.is_better_high() && from > 0)
    gap += fmt::format(" ({:.1f}%)", 100 * (got / from - 1));
  return {std::move(gate), value, limit, false,
          fmt::format("{} {} is {} {} by {}", measure.name, shown(got),
                      measure.is_better_high() ? "below" : "above", standard, gap)};
}

// What the figure becomes when the error behind it grows by `factor`. The small terms keep
// rounding from failing a model that was exact.
double worsened(const Measure& measure, double value, double factor, double diagonal) {
  switch (measure.scale) {
    case Scale::distance:
      return value * factor + 1e-7 * diagonal;
    case Scale::degrees:
      return value * factor + 1e-3;
    case Scale::decibels:
      return std::min(value - 20 * std::log10(factor), 120.0);
    case Scale::similarity:
      return 1 - (1 - value) * factor - 1e-9;
    default:
      return value * factor;
  }
}

void check_baseline(const Json& baseline, const Json& figures, double tolerance,
                    std::vector<Verdict>& verdicts) {
  const bool of_models = figures.contains("rms");
  if (baseline.contains(of_models ? "ssim" : "rms")) {
    fail(Fault::usage, "the baseline is of {}; make another with --json",
         of_models ? "images" : "models");
  }
  const bool absolute = baseline.contains("units") && baseline["units"] == "absolute";
  const size_t before = verdicts.size();
  for (const Measure& measure : measures) {
    const std::string name = measure.name;
    if (!figures.contains(name) || !baseline.contains(name) || baseline[name].is_null()) continue;
    if (!baseline[name].is_number()) {
      fail(Fault::usage, "the baseline's {} is not a number; make another with --json", name);
    }
    if (name == "bpv" || (name == "psnr" && of_models)) continue;  // they repeat bytes and rms
    const double old = baseline[name];
    const Json& now =
        measure.scale == Scale::distance ? figures[absolute ? "absolute" : "relative"] : figures;
    const double limit =
        worsened(measure, old, 1 + tolerance, absolute ? figures.value("diagonal", 1.0) : 1);
    verdicts.push_back(check(
        "baseline-" + name, measure, now[name], limit,
        fmt::format("the baseline's {} (tolerance {:g}%)", shown(old), 100 * tolerance), old));
  }
  if (verdicts.size() == before)
    fail(Fault::usage, "the baseline has no figures; make it with --json");
}

std::string junit_report(const std::string& subject, std::vector<Verdict> verdicts) {
  // Some CI systems fail a report that has no case.
  if (verdicts.empty()) verdicts.push_back({"measured", {}, 0, true, "no gate was given"});
  const std::string counts = fmt::format(R"(tests="{}" failures="{}" errors="0")", verdicts.size(),
                                         std::ranges::count(verdicts, false, &Verdict::passed));
  std::string xml = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n  <testsuite "
      "name=\"aqp-compare\" {0}>\n",
      counts);
  for (const Verdict& verdict : verdicts) {
    const std::string message = xml_text(verdict.message);
    xml += fmt::format("    <testcase classname=\"{}\" name=\"{}\">\n", xml_text(subject),
                       verdict.gate);
    xml += verdict.passed ? fmt::format("      <system-out>{}</system-out>\n", message)
                          : fmt::format("      <failure message=\"{0}\">{0}</failure>\n", message);
    xml += "    </testcase>\n";
  }
  return xml + "  </testsuite>\n</testsuites>\n";
}

}  // namespace

Gates::Gates(Tool& tool) : tool_(tool) {
  Options& options = tool.options();
  options.heading("Gates");
  for (const Measure& measure : measures) {
    options.number(fmt::format("{} {}", measure.option, measure.argument), measure.help,
                   limits_[measure.name], 0, measure.scale == Scale::similarity ? 1 : 1e18);
  }
  options.text("--baseline FILE", "fail on a regression from this earlier --json", baseline_path_);
  options.custom("--tolerance F", "the regression to allow: 0.05 or 5% (default 2%)",
                 [this](const std::string& text) {
                   tolerance_ = text.ends_with('%')
                                    ? parse_number(text.substr(0, text.size() - 1), 0.0, 1e6) / 100
                                    : parse_number(text, 0.0, 1e4);
                 });
  options.text("--junit FILE", "write the verdicts as JUnit XML", junit_path_);
  options.heading("Options");
}

void Gates::prepare() {
  junit_ = tool_.extra_output(junit_path_);
  if (baseline_path_.empty()) return;
  const auto file = tool_.open(baseline_path_);
  baseline_ = blaming(file->name(), [&] { return read_baseline(*file); });
}

bool Gates::watches_size() const {
  return limits_.at("bytes") || limits_.at("bpv") || baseline_.contains("bytes");
}

void Gates::judge(Json& figures) {
  std::vector<Verdict> verdicts;
  for (const Measure& measure : measures) {
    const std::optional<double> limit = limits_[measure.name];
    if (!limit) continue;
    if (!figures.contains(measure.name)) {
      fail(Fault::usage, "{} does not apply to {}; leave it out", measure.option,
           figures.contains("rms") ? "models" : "images");
    }
    verdicts.push_back(check(measure.option + 2, measure, figures[measure.name], *limit,
                             fmt::format("{} {}", measure.option, shown(*limit)), *limit));
  }
  if (!baseline_.is_null()) check_baseline(baseline_, figures, tolerance_, verdicts);

  if (junit_) junit_->sink().write(junit_report(figures["test"]["file"], verdicts));
  figures["gates"] = Json::array();
  for (const auto& [gate, value, limit, passed, message] : verdicts) {
    figures["gates"].push_back(
        {{"gate", gate}, {"value", value}, {"limit", limit}, {"passed", passed}});
    if (!passed) tool_.miss(message);
  }
  figures["passed"] = std::ranges::all_of(verdicts, &Verdict::passed);
}

}  // namespace aqp::cli
