#include "cli/large_input.h"

#include <algorithm>

#include "cli/heap.h"
#include "io/side_files.h"
#include "io/text.h"

namespace aqp::cli {
namespace {

constexpr uint64_t least_mebibytes = 64;

// Zero if unknown. The figure of getrusage() would include that of whoever started us.
uint64_t peak_mebibytes() {
  const auto path = find_side_file("/proc/self", "status");
  const Bytes status = path ? read_file(*path) : Bytes();
  for (std::string_view text = as_text(status); !text.empty();) {
    double kibibytes = 0;
    if (take_word(text) == "VmHWM:" && take_number(text, kibibytes)) {
      return static_cast<uint64_t>(kibibytes) >> 10;
    }
  }
  return 0;
}

}  // namespace

LargeInput::LargeInput(Tool& tool) : tool_(tool), input_(tool) {
  tool.options().custom("--memory MIB", "use at most this much, and TMPDIR beyond (default 2048)",
                        [this](const std::string& text) {
                          mebibytes_ = parse_memory(text) >> 20;
                          if (mebibytes_ >= least_mebibytes) return;
                          fail(Fault::usage, "'{}' is less than {} MiB", text, least_mebibytes);
                        });
}

FragmentedMesh LargeInput::read() {
  const uint64_t memory = mebibytes_ << 20;
  bound_heap(memory);
  spill_.emplace(memory / 4);
  // A reader may have two tables at once, and the pages of its buckets.
  PagedMesh mesh = input_.read_paged_mesh({&*spill_, workshop().memory / 3});
  if (mesh.parameterization) tool_.report().loss("dropped the parameterization");
  const Stage stage(tool_.report(), "fragment");
  FragmentedMesh whole = fragment_mesh(std::move(mesh), *spill_);
  if (const uint64_t peak = peak_mebibytes(); peak > mebibytes_) {
    tool_.report().warn(
        "reading took {} MiB, past --memory {}: glTF, .aqp, .p3dw, texture files and single "
        "lines are held whole; PLY is not",
        peak, mebibytes_);
  }
  return whole;
}

Workshop LargeInput::workshop() {
  AQP_ASSERT(spill_.has_value());
  return {*spill_, (mebibytes_ << 20) / 2};
}

}  // namespace aqp::cli
