#include "cli/terminal.h"
#include "cli/tool.h"
#include "entropy/tunstall_stream.h"
#include "io/file_source.h"

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("tunstall", "Compress any bytes with a code that is very fast to decode.",
                 "tunstall residuals.bin | tunstall -d | cmp - residuals.bin");
  bool decode = false, partial = false;
  size_t block_size = default_tunstall_block;
  cli::Options& options = tool.options();
  options.flag("-d,--decode", "decode instead", decode);
  options.number("--block N", "encode N bytes at a time (default 32768)", block_size, 1,
                 largest_tunstall_block);
  options.flag("--partial", "with -d, write the whole blocks of a cut-off stream", partial);

  return tool.run(argc, argv, [&] {
    if (partial && !decode) fail(Fault::usage, "--partial is for decoding; add -d");
    const std::string& path = tool.input_path();
    cli::refuse_terminal_input(path, tool.name());
    const auto source = decode ? tool.open(path) : open_raw_source(path);
    Sink& sink = tool.binary_output().sink();
    const Stage stage(tool.report(), decode ? "decode" : "encode");
    if (decode) {
      decode_tunstall_stream(*source, sink, partial, tool.report());
    } else {
      encode_tunstall_stream(*source, sink, block_size);
    }
    tool.report().figure("input_bytes", source->stored_bytes());
  });
}
