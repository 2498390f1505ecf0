#include "base/report.h"

#include <algorithm>

#include "base/error.h"

namespace aqp {
namespace {

template <class Value>
Value& entry(Report::Named<Value>& entries, std::string_view name) {
  for (auto& [key, value] : entries) {
    if (key == name) return value;
  }
  return entries.emplace_back(name, Value{}).second;
}

}  // namespace

void Report::add_warning(std::string message, bool is_loss) {
  if (is_loss && strict_) fail(Fault::unsuitable, "{} (an error under --strict)", message);
  constexpr size_t most_warnings = 1000;  // a hostile file can earn one for every few bytes
  if (warnings_.size() >= most_warnings) message = "further warnings are left out";
  if (std::find(warnings_.begin(), warnings_.end(), message) != warnings_.end()) return;
  on_warning(message);
  warnings_.push_back(std::move(message));
}

void Report::set_figure(std::string_view name, Figure value) {
  entry(figures_, name) = std::move(value);
}

Stage::Stage(Report& report, std::string name) : report_(report), name_(std::move(name)) {
  entry(report_.stage_seconds_, name_);  // so that stages are listed in the order they start
  progress(0);
}

Stage::~Stage() {
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
  entry(report_.stage_seconds_, name_) += elapsed.count();
  report_.on_stage_end(name_, elapsed.count());
}

std::string counted(uint64_t count, std::string_view one, std::string_view many) {
  if (count == 1) return fmt::format("1 {}", one);
  return many.empty() ? fmt::format("{} {}s", count, one) : fmt::format("{} {}", count, many);
}

}  // namespace aqp
