#include "cli/decoder.h"

int main(int argc, char** argv) {
  return aqp::cli::run_decoder(
      argc, argv,
      {"bmt-decode", "bmt",
       "Decode a .bmt, .nxs or .nxz to a mesh or cloud, the finest by default.",
       "bmt-decode --triangles 100000 scan.bmt -o preview.glb"});
}
