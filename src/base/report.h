// How the library tells its caller what it did: warnings, figures, stage times and progress.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include <fmt/core.h>

namespace aqp {

// Keeps what it is told, and prints nothing: a tool's subclass does that. For one thread at a time.
class Report {
 public:
  using Figure = std::variant<int64_t, double, std::string>;
  template <class Value>
  using Named = std::vector<std::pair<std::string, Value>>;

  // A strict report turns each loss into an Error.
  explicit Report(bool strict = false) : strict_(strict) {}
  virtual ~Report() = default;

  // Something was repaired or chosen, and nothing that the user gave is gone.
  template <class... Args>
  void warn(fmt::format_string<Args...> format, Args&&... args) {
    add_warning(fmt::format(format, std::forward<Args>(args)...), false);
  }

  // Something that the user gave was dropped, or its meaning was guessed.
  template <class... Args>
  void loss(fmt::format_string<Args...> format, Args&&... args) {
    add_warning(fmt::format(format, std::forward<Args>(args)...), true);
  }

  // Of interest only to a user who asked for more.
  template <class... Args>
  void note(fmt::format_string<Args...> format, Args&&... args) {
    on_note(fmt::format(format, std::forward<Args>(args)...));
  }

  // A number or a word for --stats, under a snake_case name. A later value replaces an earlier.
  template <class T>
  void figure(std::string_view name, const T& value) {
    if constexpr (std::is_integral_v<T>) {
      set_figure(name, static_cast<int64_t>(value));
    } else if constexpr (std::is_floating_point_v<T>) {
      set_figure(name, static_cast<double>(value));
    } else {
      set_figure(name, std::string(value));
    }
  }

  const std::vector<std::string>& warnings() const { return warnings_; }
  const Named<Figure>& figures() const { return figures_; }
  const Named<double>& stage_seconds() const { return stage_seconds_; }

 protected:
  virtual void on_warning(std::string_view /*message*/) {}
  virtual void on_note(std::string_view /*message*/) {}
  virtual void on_progress(std::string_view /*stage*/, double /*fraction*/) {}
  virtual void on_stage_end(std::string_view /*stage*/, double /*seconds*/) {}

 private:
  friend class Stage;

  void add_warning(std::string message, bool is_loss);
  void set_figure(std::string_view name, Figure value);

  bool strict_;
  std::vector<std::string> warnings_;
  Named<Figure> figures_;
  Named<double> stage_seconds_;
};

// Times a step of a pipeline, from here to the end of the scope. Stages of one name add up.
class Stage {
 public:
  Stage(Report& report, std::string name);
  ~Stage();
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;

  void progress(double fraction) { report_.on_progress(name_, fraction); }

 private:
  Report& report_;
  std::string name_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

// "1 hole", "2 holes"; `many` is for plurals that need more than an s.
std::string counted(uint64_t count, std::string_view one, std::string_view many = {});

}  // namespace aqp
