// tests/golden/README.md describes the folder.
#include "support/catch.h"

#include <set>

#include "entropy/tunstall_stream.h"
#include "io/file_source.h"
#include "io/side_files.h"
#include "io/text.h"
#include "model/model.h"
#include "param/distortion.h"
#include "support/files.h"
#include "support/meshes.h"

namespace aqp {
namespace {

namespace fs = std::filesystem;

const fs::path golden = "tests/golden";

Mesh open_strictly(const fs::path& path, const Detail& detail = {}) {
  Report report(true);
  return to_mesh(open_model(*open_source(path), {}, detail, report));
}

Bytes decode_bytes(const fs::path& path) {
  Report report(true);
  MemorySink sink;
  decode_tunstall_stream(*open_source(path), sink, false, report);
  return {sink.bytes().begin(), sink.bytes().end()};
}

TEST_CASE("each golden file decodes as it always has") {
  std::set<fs::path> checked;
  for (const fs::path& result : test::samples_in(golden / "decoded")) {
    CAPTURE(result);
    fs::path path = golden / result.stem();
    Detail detail;
    if (const std::string last = path.extension(); is_digit(last.at(1))) {
      detail.level = std::stoi(last.substr(1));
      path.replace_extension();
    } else {
      checked.insert(path);
    }
    if (path.extension() == ".tun") {
      CHECK(decode_bytes(path) == read_file(result));
      continue;
    }
    const Mesh mesh = open_strictly(path, detail);
    CHECK_THAT(test::difference(mesh, open_strictly(result)), Catch::Equals(""));
    if (mesh.parameterization) CHECK(param::measure_distortion(mesh).flipped_triangles == 0);
  }
  const std::vector<fs::path> all = test::samples_in(golden);
  REQUIRE(!all.empty());
  CHECK(std::vector(checked.begin(), checked.end()) == all);
}

TEST_CASE("each golden file of a later version, or with damage, is refused by name") {
  const std::vector<fs::path> all = test::samples_in(golden / "refuse");
  REQUIRE(!all.empty());
  for (const fs::path& path : all) {
    CAPTURE(path);
    const std::string words(trim(as_text(read_file(path.string() + ".txt"))));
    const auto decode = [&] {
      path.extension() == ".tun" ? void(decode_bytes(path)) : void(open_strictly(path));
    };
    CHECK_THROWS_MATCHES(decode(), Error, Catch::Predicate<Error>([&](const Error& error) {
                           return std::string(error.what()).find(words) != std::string::npos;
                         }));
  }
}

}  // namespace
}  // namespace aqp
