#include "cli/options.h"

#include <algorithm>
#include <cmath>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/format.h>

#include "base/version.h"
#include "io/text.h"

namespace aqp::cli {

std::vector<double> parse_numbers(std::string_view text, char separator, size_t count) {
  if (static_cast<size_t>(std::count(text.begin(), text.end(), separator)) + 1 != count) {
    fail(Fault::usage, "'{}' is not {} numbers with '{}' between them", text, count, separator);
  }
  std::vector<double> numbers;
  while (numbers.size() < count) {
    const size_t end = std::min(text.find(separator), text.size());
    numbers.push_back(parse_number(text.substr(0, end), -1e30, 1e30));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return numbers;
}

uint64_t parse_memory(std::string_view text) {
  const size_t digits = std::min(text.find_first_not_of("0123456789."), text.size());
  const std::string unit = lower_case(trim(text.substr(digits)));
  int shift = 20;
  for (const std::string letter : {"m", "g", "t"}) {
    if (unit.empty() || unit == letter || unit == letter + "b" || unit == letter + "ib") {
      return static_cast<uint64_t>(std::ldexp(
          parse_number(text.substr(0, digits), 0.0, std::ldexp(1.0, 50 - shift)), shift));
    }
    shift += 10;
  }
  fail(Fault::usage, "'{}' is not a size such as 4096, 4096M or 4G", text);
}

Options::Options(const std::string& name, const std::string& summary, const std::string& example)
    : app_(std::make_unique<CLI::App>(summary, name)) {
  app_->set_help_flag("-h,--help", "print this help");
  app_->set_version_flag("--version", fmt::format("{} {}", name, version), "print the version");
  app_->footer(fmt::format("Example:\n  {}\n\nThe manual: man {}", example, name));
  app_->get_formatter()->column_width(28);
}

Options::~Options() = default;

void Options::flag(const std::string& names, const std::string& help, bool& value) {
  app_->add_flag(names, value, help)->group(heading_);
}

void Options::custom(const std::string& spec, const std::string& help,
                     std::function<void(const std::string&)> take) {
  const size_t space = spec.find(' ');
  AQP_ASSERT(space != std::string::npos);
  const std::string names = spec.substr(0, space);
  const auto take_each = [names, take = std::move(take)](const CLI::results_t& values) {
    try {
      for (const std::string& value : values) take(value);
    } catch (const Error& error) {
      throw CLI::ValidationError(names.substr(names.rfind(',') + 1), error.what());
    }
    return true;
  };
  app_->add_option(names, take_each, help)
      ->type_name(spec.substr(space + 1))
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
      ->group(heading_);
}

void Options::text(const std::string& spec, const std::string& help, std::string& value) {
  custom(spec, help, [&value](const std::string& given) { value = given; });
}

void Options::positional(const std::string& name, const std::string& help, std::string& value,
                         bool required) {
  app_->add_option(name, value, help)->type_name("")->required(required);
}

void Options::word(const std::string& names, const std::string& help, std::string& value,
                   const std::vector<std::string>& words) {
  one_of(names, help, words, [words, &value](size_t index) { value = words[index]; });
}

void Options::one_of(const std::string& names, const std::string& help,
                     const std::vector<std::string>& words,
                     const std::function<void(size_t)>& take) {
  const std::string list = fmt::format("{}", fmt::join(words, "|"));
  custom(names + " " + list, help, [=](const std::string& given) {
    const auto found = std::find(words.begin(), words.end(), given);
    if (found == words.end()) fail(Fault::usage, "'{}' is not one of {}", given, list);
    take(static_cast<size_t>(found - words.begin()));
  });
}

std::optional<std::string> Options::parse(int argc, const char* const* argv) {
  try {
    app_->parse(argc, argv);
    return std::nullopt;
  } catch (const CLI::CallForHelp&) {
    return app_->help();
  } catch (const CLI::CallForVersion& request) {
    return fmt::format("{}\n", request.what());
  } catch (const CLI::ExtrasError&) {
    // An unknown option's value is taken for the input, and the input is then one too many.
    const std::vector<std::string> extras = app_->remaining();
    const auto is_option = [](const std::string& word) {
      return word.starts_with('-') && word != "-" && word != "--";
    };
    if (const auto option = std::ranges::find_if(extras, is_option); option != extras.end()) {
      fail(Fault::usage, "there is no option {}; see {} --help", *option, app_->get_name());
    }
    fail(Fault::usage, "'{}' is one file too many; an output goes after -o, as {} --help shows",
         extras.back(), app_->get_name());
  } catch (const CLI::ParseError& error) {
    fail(Fault::usage, "{}; see {} --help", error.what(), app_->get_name());
  }
}

bool Options::was_given(const std::string& name) const {
  return app_->count(name) != 0;
}

}  // namespace aqp::cli
