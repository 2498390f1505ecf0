#include "cli/decoder.h"

int main(int argc, char** argv) {
  return aqp::cli::run_decoder(
      argc, argv,
      {"aqp-unpack", "aqp", "Decode an .aqp to a mesh, the finest by default.",
       "aqp-unpack --triangles 50000 scan.aqp -o preview.glb"});
}
