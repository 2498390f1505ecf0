#include "cli/tool.h"

#include <algorithm>
#include <csignal>

#include "base/allowance.h"
#include "base/parallel.h"
#include "cli/heap.h"
#include "cli/stats.h"
#include "cli/terminal.h"
#include "io/file_source.h"
#include "io/write_mesh.h"

namespace aqp::cli {
namespace {

enum Status { done = 0, missed = 1, trouble = 2 };

void clean_up_and_die(int signal) {
  remove_unfinished_output();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void handle_signals() {
  // Batch schedulers warn with the last three that a job's time is up.
  for (const int signal : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGUSR1, SIGUSR2}) {
    // What nohup or a shell chose to ignore stays ignored.
    if (std::signal(signal, clean_up_and_die) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  std::signal(SIGPIPE, clean_up_and_die);  // a closed pipe ends us quietly, whoever started us
  std::signal(SIGXFSZ, SIG_IGN);           // the write then fails, as on a full disk
}

}  // namespace

Tool::Tool(const std::string& name, const std::string& summary, const std::string& example,
           Operands operands)
    : name_(name), options_(name, summary, example) {
  if (operands == Operands::input) {
    options_.positional("INPUT", "a file; standard input if absent or -", input_path_, false);
  }
}

int Tool::run(int argc, const char* const* argv, const std::function<void()>& work) {
  options_.heading("Options of every tool");
  options_.text("-o,--output FILE", "write here instead of to standard output", output_path_);
  options_.flag("-f", "write binary data even to a terminal", binary_to_terminal_);
  options_.number("-T,--threads N", "use at most N threads (default 0: all)", threads_, 0, 4096);
  options_.flag("-q,--quiet", "print no warnings and no progress", quiet_);
  options_.flag("-v,--verbose", "say what is being done", verbose_);
  options_.flag("--strict", "fail instead of dropping or guessing anything", strict_);
  options_.custom("--max-memory MIB", "what a small input may ask for (default 1024)",
                  [](const std::string& text) { max_memory = parse_memory(text); });
  options_.text("--stats FILE", "write counts, times and peak memory as JSON", stats_path_);
  handle_signals();
  prepare_heap();

  Status status = trouble;
  std::string message;
  try {
    if (const auto text = options_.parse(argc, argv)) {
      Output("-").sink().write(*text);
    } else {
      perform(work);
    }
    return missed_ ? missed : done;
  } catch (Error& error) {
    if (error.fault() != Fault::usage) error.in_file(blamed_file_);
    message = error.file().empty() ? error.what() : error.file() + ": " + error.what();
    if (error.fault() == Fault::target_missed) status = missed;
  } catch (const std::bad_alloc&) {
    message = "out of memory; use a smaller model, depth or level";
  } catch (const std::exception& error) {
    message = fmt::format("internal error: {}; please report it, with the input", error.what());
  }
  output_.reset();
  extra_outputs_.clear();
  console_.reset();
  print_line(name_, message);
  return status;
}

void Tool::perform(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  set_thread_count(threads_);
  const auto loud = verbose_ ? Verbosity::verbose : Verbosity::normal;
  console_.emplace(name_, quiet_ ? Verbosity::quiet : loud, strict_);
  Output* stats = extra_output(stats_path_);

  work();

  if (output_) report().figure("output_bytes", output_->written());
  if (stats) {
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    stats->sink().write(stats_json(name_, report(), elapsed.count()));
  }
  if (output_) output_->commit();
  for (Output& extra : extra_outputs_) extra.commit();
}

std::unique_ptr<Source> Tool::open(const std::string& path) {
  refuse_terminal_input(path, name_);
  auto source = open_source(path);
  if (path == input_path_) blamed_file_ = source->name();
  return source;
}

Output& Tool::text_output() {
  if (!output_) output_.emplace(output_path_);
  return *output_;
}

Output& Tool::binary_output() {
  Output& output = text_output();
  if (output.is_terminal() && !binary_to_terminal_) {
    fail(Fault::usage, "will not write binary data to a terminal; redirect it, or use -o or -f");
  }
  return output;
}

Output& Tool::binary_output(std::string_view format) {
  require_extension(output_path_, format);
  return binary_output();
}

Output* Tool::extra_output(const std::string& path) {
  if (path.empty()) return nullptr;
  const auto is_same = [&](const Output& other) { return other.path() == path; };
  const bool is_taken =
      path == output_path_ || std::any_of(extra_outputs_.begin(), extra_outputs_.end(), is_same);
  Output& output = extra_outputs_.emplace_back(path);
  if (is_taken && (output.is_file() || path == "-")) {
    fail(Fault::usage, "two outputs cannot share {}; send one elsewhere, as with -o FILE",
         path == "-" ? "standard output" : path);
  }
  return &output;
}

void Tool::miss(std::string_view why) {
  missed_ = true;
  print_line(name_, why);
}

}  // namespace aqp::cli
