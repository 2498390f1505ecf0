#include "bmt/nexus/sheet.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/error.h"
#include "image/decode.h"
#include "image/jpeg.h"

namespace aqp::nexus {
namespace {

// For the texels of all panels. With their margins, so many still fit a GPU's 16,384.
constexpr double most_sheet_side = 8192;
constexpr size_t most_panels = 300;
// Around a panel, for filtering.
constexpr int panel_margin = 4;
// No block of the JPEG then lies in two panels.
constexpr int panel_block = 16;
// These texels have been compressed once already.
constexpr int usual_sheet_quality = 90;
// Along each side of a texel that has shrunk.
constexpr double most_sheet_samples = 4;

// The part of a repeating texture that triangles use. Texels count from the top left.
struct Panel {
  dvec2 image_size{1};
  Box used;  // in the texture's texels
  int top = 0;
  int height = panel_block;
};

uint32_t texture_of(const Mesh& mesh, size_t triangle) {
  const uint32_t material = mesh.triangle_materials[triangle];
  return material == none ? none : mesh.materials[material].texture;
}

dvec2 size_of(const Texture& texture) {
  const auto image = open_image(texture.file);
  return {image->width, image->height};
}

// UVs may overshoot by half a texel, where clamping and repeating hardly differ.
bool is_one_sheet(const Mesh& mesh) {
  if (mesh.textures.size() != 1) return false;
  const dvec2 reach = 0.5 + 0.5 / size_of(mesh.textures[0]);
  for (size_t t = 0; t < mesh.uvs.size(); ++t) {
    if (texture_of(mesh, t) == none) return false;
    for (const vec2& uv : mesh.uvs[t]) {
      if (std::abs(uv.x - 0.5) > reach.x || std::abs(uv.y - 0.5) > reach.y) return false;
    }
  }
  return true;
}

// In texels, moved by whole repeats so that its middle is on the image.
std::array<dvec2, 3> texels_under(const std::array<vec2, 3>& uvs, const dvec2& image_size) {
  const dvec2 repeats = glm::floor((dvec2(uvs[0]) + dvec2(uvs[1]) + dvec2(uvs[2])) / 3.0);
  std::array<dvec2, 3> corners{};
  for (size_t k = 0; k < 3; ++k) {
    const dvec2 uv = dvec2(uvs[k]) - repeats;
    corners[k] = dvec2(uv.x, 1 - uv.y) * image_size;
  }
  return corners;
}

// Panels lie one below the other, under a white one.
class SheetLayout {
 public:
  explicit SheetLayout(const Mesh& mesh) {
    for (const Texture& texture : mesh.textures) panels_.push_back({size_of(texture), {}});
    for (size_t t = 0; t < mesh.uvs.size(); ++t) {
      if (texture_of(mesh, t) == none) continue;
      Panel& panel = panels_[texture_of(mesh, t)];
      for (const dvec2& corner : texels_under(mesh.uvs[t], panel.image_size)) {
        panel.used.add({glm::floor(corner), 0});
        panel.used.add({glm::ceil(corner), 0});
      }
    }
    dvec2 whole(1);
    for (const Panel& panel : panels_) {
      whole = {std::max(whole.x, panel.used.size().x), whole.y + panel.used.size().y};
    }
    scale_ = std::min(1.0, most_sheet_side / std::max(whole.x, whole.y));
    size_ = {with_margins(whole.x), panel_block};
    for (Panel& panel : panels_) {
      panel.height = with_margins(panel.used.size().y);
      panel.top = std::exchange(size_.y, size_.y + panel.height);
    }
  }

  const ivec2& size() const { return size_; }
  bool has_shrunk() const { return scale_ < 1; }

  std::array<vec2, 3> moved(const std::array<vec2, 3>& uvs, uint32_t texture) const {
    std::array<dvec2, 3> corners{};
    corners.fill(dvec2(panel_block / 2.0));
    if (texture != none) {
      const Panel& panel = panels_[texture];
      corners = texels_under(uvs, panel.image_size);
      for (dvec2& corner : corners) {
        corner = (corner - dvec2(panel.used.lo)) * scale_ +
                 dvec2(panel_margin, panel.top + panel_margin);
      }
    }
    const auto to_uv = [&](const dvec2& p) { return vec2(p.x / size_.x, 1 - p.y / size_.y); };
    return {to_uv(corners[0]), to_uv(corners[1]), to_uv(corners[2])};
  }

  // Only one texture is held at a time.
  Bytes paint(std::span<const Texture> textures, int quality) const {
    int top = 0;
    size_t next = 0;
    Image image;
    return encode_jpeg(size_.x, size_.y, {quality}, [&] {
      if (next < panels_.size() && top == panels_[next].top) {
        image = decode_rgba(textures[next++].file);
      }
      Image band(size_.x, panel_block, 4);
      std::ranges::fill(band.pixels, UINT8_MAX);
      if (next != 0) paint_band(panels_[next - 1], image, top, band);
      top += panel_block;
      return band;
    });
  }

 private:
  int with_margins(double texels) const {
    const int side = static_cast<int>(std::ceil(texels * scale_)) + 2 * panel_margin;
    return (side + panel_block - 1) / panel_block * panel_block;
  }

  void paint_band(const Panel& panel, const Image& image, int top, Image& band) const {
    if (panel.used.empty()) return;
    const auto samples = static_cast<int>(std::min(std::ceil(1 / scale_), most_sheet_samples));
    const int width = with_margins(panel.used.size().x);
    for (int y = 0; y < band.height; ++y) {
      for (int x = 0; x < width; ++x) {
        const dvec2 corner(x - panel_margin, top + y - panel.top - panel_margin);
        ivec3 sum(samples * samples / 2);
        for (int s = 0; s < samples * samples; ++s) {
          const dvec2 within = (dvec2(ivec2(s % samples, s / samples)) + 0.5) / (1.0 * samples);
          const dvec2 at =
              glm::mod(dvec2(panel.used.lo) + (corner + within) / scale_, panel.image_size);
          const ivec2 texel(glm::clamp(at, dvec2(0), panel.image_size - 1.0));
          const uint8_t* rgb = image.at(texel.x, texel.y);
          sum += ivec3(rgb[0], rgb[1], rgb[2]);
        }
        for (int c = 0; c < 3; ++c)
          band.at(x, y)[c] = static_cast<uint8_t>(sum[c] / (samples * samples));
      }
    }
  }

  std::vector<Panel> panels_;  // for each texture
  double scale_ = 1;
  ivec2 size_{0};
};

}  // namespace

Sheet take_sheet(Mesh& mesh, std::optional<int> quality) {
  if (is_one_sheet(mesh)) {
    const dvec2 size = size_of(mesh.textures[0]);
    return {std::move(std::exchange(mesh.textures, {})[0].file),
            static_cast<uint32_t>(std::max(size.x, size.y))};
  }
  if (mesh.textures.size() > most_panels) {
    fail(Fault::limit, "a node has {} textures that repeat, above {}; give a smaller --node-size",
         mesh.textures.size(), most_panels);
  }
  const SheetLayout layout(mesh);
  for (size_t t = 0; t < mesh.uvs.size(); ++t) {
    mesh.uvs[t] = layout.moved(mesh.uvs[t], texture_of(mesh, t));
  }
  return {layout.paint(std::exchange(mesh.textures, {}), quality.value_or(usual_sheet_quality)),
          static_cast<uint32_t>(std::max(layout.size().x, layout.size().y)), layout.has_shrunk()};
}

}  // namespace aqp::nexus
