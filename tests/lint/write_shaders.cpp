// write_shaders FOLDER: every variant of every program as the driver gets it, each in a folder of
// its own, for glslangValidator.
#include <string>

#include <fmt/os.h>
#include <sys/stat.h>

#include "render/shader_source.h"

int main(int argc, char** argv) {
  using namespace aqp;
  if (argc != 2) return 2;
  for (const auto& files : programs::all) {
    for (const Paint paint : {Paint::lit, Paint::normals, Paint::facing}) {
      for (const bool color_map : {false, true}) {
        const std::string folder = fmt::format("{}/{}-{}-{}-{:d}", argv[1], files.front(),
                                               files.back(), static_cast<int>(paint), color_map);
        mkdir(folder.c_str(), 0777);
        for (const std::string_view file : files) {
          fmt::output_file(fmt::format("{}/{}", folder, file))
              .print("{}", shader_source({files, paint, color_map}, file));
        }
      }
    }
  }
}
