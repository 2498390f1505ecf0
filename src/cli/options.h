// Command-line options. CLI11 does the parsing, behind this header because it is slow to compile.
#pragma once

#include <charconv>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/error.h"

namespace CLI {
class App;
}

namespace aqp::cli {

// All of `text` as a number from `least` to `most`, or Fault::usage.
template <class T>
T parse_number(std::string_view text, T least, T most) {
  const std::string_view digits = text.starts_with('+') ? text.substr(1) : text;
  T value{};
  const auto [end, code] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (code != std::errc() || end != digits.data() + digits.size() ||
      !(value >= least && value <= most)) {
    fail(Fault::usage, "'{}' is not a {} from {} to {}", text,
         std::is_integral_v<T> ? "whole number" : "number", least, most);
  }
  return value;
}

// Exactly `count` finite numbers between `separator`s, such as "1,2,3", or Fault::usage.
std::vector<double> parse_numbers(std::string_view text, char separator, size_t count);
// In bytes, of mebibytes unless a unit follows: 512, 512M, 8G, 8GiB.
uint64_t parse_memory(std::string_view text);

// An option's `spec` is its names and then its argument as the help shows it: "-o,--output FILE".
// Variables that are bound keep their value unless the option is given, and must outlive parse().
class Options {
 public:
  Options(const std::string& name, const std::string& summary, const std::string& example);
  ~Options();
  Options(const Options&) = delete;
  Options& operator=(const Options&) = delete;

  void flag(const std::string& names, const std::string& help, bool& value);
  // `take` is called for each use of the option, and may throw an Error.
  void custom(const std::string& spec, const std::string& help,
              std::function<void(const std::string&)> take);
  void text(const std::string& spec, const std::string& help, std::string& value);
  void positional(const std::string& name, const std::string& help, std::string& value,
                  bool required);

  template <class T>
  void number(const std::string& spec, const std::string& help, T& value,
              std::type_identity_t<T> least, std::type_identity_t<T> most) {
    custom(spec, help, [=, &value](const std::string& s) { value = parse_number(s, least, most); });
  }

  template <class T>
  void number(const std::string& spec, const std::string& help, std::optional<T>& value,
              std::type_identity_t<T> least, std::type_identity_t<T> most) {
    custom(spec, help, [=, &value](const std::string& s) { value = parse_number(s, least, most); });
  }

  // One of some words, which the help lists as the argument.
  template <class T>
  void choice(const std::string& names, const std::string& help, T& value,
              const std::vector<std::pair<std::string, std::type_identity_t<T>>>& choices) {
    std::vector<std::string> words;
    words.reserve(choices.size());
    for (const auto& entry : choices) words.push_back(entry.first);
    one_of(names, help, words, [choices, &value](size_t index) { value = choices[index].second; });
  }
  void word(const std::string& names, const std::string& help, std::string& value,
            const std::vector<std::string>& words);

  // Options that are added from now on are listed under this heading.
  void heading(std::string title) { heading_ = std::move(title); }

  // Returns the text to print if --help or --version was all that was wanted.
  std::optional<std::string> parse(int argc, const char* const* argv);
  bool was_given(const std::string& name) const;

 private:
  void one_of(const std::string& names, const std::string& help,
              const std::vector<std::string>& words, const std::function<void(size_t)>& take);

  std::unique_ptr<CLI::App> app_;
  std::string heading_ = "Options";
};

}  // namespace aqp::cli
