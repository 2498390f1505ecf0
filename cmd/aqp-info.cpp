#include "cli/fact_sheet.h"
#include "cli/model_input.h"

int main(int argc, char** argv) {
  aqp::cli::Tool tool("aqp-info", "Say what a model file holds, and check its checksums.",
                      "aqp-info --chunks scan.aqp");
  aqp::cli::FactsOptions options;
  tool.options().flag("--json", "write JSON", options.json);
  tool.options().flag("--chunks", "list the chunks of an encoded file", options.chunks);
  const aqp::cli::ModelInput input(tool);
  return tool.run(argc, argv, [&] {
    aqp::Output& output = tool.text_output();
    const std::string& path = tool.input_path();
    const std::string facts =
        aqp::cli::list_facts(*tool.open(path), input.options_for(path), options, tool.report());
    output.sink().write(facts);
  });
}
