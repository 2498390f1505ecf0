#include "cli/options.h"

#include <algorithm>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/format.h>

#include "base/version.h"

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
  } catch (const CLI::ParseError& error) {
    fail(Fault::usage, "{}; see {} --help", error.what(), app_->get_name());
  }
}

bool Options::was_given(const std::string& name) const {
  return app_->count(name) != 0;
}

}  // namespace aqp::cli
