#include "cli/decoder.h"

int main(int argc, char** argv) {
  return aqp::cli::run_decoder(
      argc, argv,
      {"catp-decode", "catp", "Decode a .catp to a mesh, the finest by default.",
       "catp-decode --triangles 50000 scan.catp -o preview.glb"});
}
