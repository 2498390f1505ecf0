#include "cli/large_input.h"

namespace aqp::cli {
namespace {

constexpr uint64_t least_mebibytes = 64;
constexpr uint64_t most_mebibytes = uint64_t{1} << 30;

}  // namespace

LargeInput::LargeInput(Tool& tool) : tool_(tool), input_(tool) {
  tool.options().number("--memory MIB", "use at most this much, and TMPDIR beyond (default 2048)",
                        mebibytes_, least_mebibytes, most_mebibytes);
}

FragmentedMesh LargeInput::read() {
  spill_.emplace((mebibytes_ << 20) / 4);
  return fragment_mesh(input_.read_mesh(), *spill_);
}

Spill& LargeInput::spill() {
  AQP_ASSERT(spill_.has_value());
  return *spill_;
}

uint64_t LargeInput::working_memory() const {
  return (mebibytes_ << 20) / 2;
}

}  // namespace aqp::cli
