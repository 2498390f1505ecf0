#include <iterator>

#include <fmt/format.h>

#include "cli/grid_options.h"
#include "cli/model_input.h"
#include "container/writer.h"
#include "p3dw/encode.h"

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("p3dw-encode", "Compress a mesh exactly, to a .p3dw that refines as it arrives.",
                 "p3dw-encode --bits 14 scan.ply > scan.p3dw");
  p3dw::EncodeOptions encoding;
  std::string order_path;
  cli::Options& options = tool.options();
  cli::add_grid_options(options, encoding.grid);
  options.choice("--profile", "the smallest file (default), or the paper's stream",
                 encoding.profile,
                 {{"compact", p3dw::Profile::compact}, {"plain", p3dw::Profile::plain}});
  options.number("--normal-bits N", "for each of a normal's two coordinates (default 10)",
                 encoding.normal_bits, p3dw::least_normal_bits, p3dw::most_normal_bits);
  bool drops_normals = false;
  options.flag("--no-normals", "leave out the mesh's normals", drops_normals);
  options.text("--order FILE", "write each decoded vertex's number in the source, one to a line",
               order_path);
  cli::ModelInput input(tool);

  return tool.run(argc, argv, [&] {
    if (drops_normals && options.was_given("--normal-bits")) {
      fail(Fault::usage, "--no-normals leaves none for --normal-bits; leave out one of them");
    }
    Output& output = tool.binary_output("p3dw");
    Output* order = tool.extra_output(order_path);
    Mesh mesh = input.read_mesh();
    if (encoding.profile == p3dw::Profile::plain && !mesh.normals.empty() && !drops_normals &&
        !options.was_given("--normal-bits")) {
      tool.report().loss("dropped the normals, as the paper does; --normal-bits 10 keeps them");
      drops_normals = true;
    }
    if (drops_normals) mesh.normals.clear();
    const p3dw::Encoded encoded = p3dw::encode(std::move(mesh), encoding, tool.report());
    write_container(encoded.file, output.sink());
    if (!order) return;
    std::string lines;
    for (const uint32_t vertex : encoded.order)
      fmt::format_to(std::back_inserter(lines), "{}\n", vertex);
    order->sink().write(lines);
  });
}
