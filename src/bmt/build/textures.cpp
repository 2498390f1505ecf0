#include "bmt/build/textures.h"

#include <map>
#include <unordered_map>

#include "base/error.h"
#include "bmt/build/skin.h"
#include "image/decode.h"
#include "mesh/edit.h"

namespace aqp::bmt {
namespace {

// By default. More than the highest is not seen, and less than the lowest shows if the blocks move.
constexpr int highest_usual_quality = 90, lowest_usual_quality = 70;
// A skin is seen small or briefly.
constexpr int highest_skin_quality = 75;
// Texels that move by whole blocks of a JPEG lose next to nothing when they are compressed again. A
// skin was never compressed, and its charts are small.
constexpr int source_cell_side = 8, skin_cell_side = 4;
// Even a model whose UVs only pick colours from a palette keeps those.
constexpr uint64_t least_texels_a_triangle = 4;
// Mirrored halves use a texture twice. Any more, and it is a pattern that repeats.
constexpr double most_uses_of_a_texel = 2.5;

// How many texels of each image some triangles cover, counting each time.
class TexelTally {
 public:
  void add(const Mesh& mesh, const TriangleImages& images) {
    for (size_t t = 0; t < images.size(); ++t) {
      if (!images[t]) continue;
      const double texels = std::abs(signed_area(footprint_of(mesh.uvs[t], images[t]->size())));
      texels_[images[t]] += texels;
      all_texels_ += texels;
      area_ += glm::length(area_vector(mesh.positions, mesh.triangles[t]));
    }
  }

  double texel_side() const {
    return area_ > 0 && all_texels_ > 0 ? std::sqrt(area_ / all_texels_) : HUGE_VAL;
  }

  // An image that repeats counts once, or not at all.
  uint64_t total(bool counts_repeating) const {
    uint64_t sum = 0;
    for (const auto& [image, texels] : texels_) {
      const bool repeats = texels > most_uses_of_a_texel * image->area();
      sum += static_cast<uint64_t>(!repeats ? texels : counts_repeating ? image->area() : 0);
    }
    return sum;
  }

 private:
  std::unordered_map<const TiledImage*, double> texels_;
  double all_texels_ = 0;
  double area_ = 0;
};

// Returns whether any texel was not opaque.
bool make_opaque(Image& rgba) {
  uint8_t all = UINT8_MAX;
  for (size_t at = 3; at < rgba.pixels.size(); at += 4)
    all &= std::exchange(rgba.pixels[at], UINT8_MAX);
  return all != UINT8_MAX;
}

template <class IsChosen>
std::vector<uint32_t> triangles_where(const Mesh& mesh, const IsChosen& is_chosen) {
  std::vector<uint32_t> chosen;
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    if (is_chosen(t)) chosen.push_back(t);
  }
  return chosen;
}

// Only positions, triangles and UVs.
Mesh part_of(const Mesh& mesh, std::span<const uint32_t> triangles) {
  Mesh part;
  part.positions = mesh.positions;
  select(part.triangles = mesh.triangles, triangles);
  select(part.uvs = mesh.uvs, triangles);
  return part;
}

}  // namespace

Textures::Textures(FragmentedMesh& model, std::optional<int> quality, const Workshop& workshop,
                   Report& report)
    : spill_(workshop.spill), materials_(model.materials) {
  if (model.textures.empty()) return;
  const Mesh sample = get_fragment(spill_, model.fragments.front()).mesh;
  if (sample.uvs.empty() || sample.triangle_materials.empty()) {
    report.loss("dropped {}, as no triangle has both a material and UVs",
                counted(model.textures.size(), "texture"));
    return;
  }
  const Stage stage(report, "textures");
  decode(std::exchange(model.textures, {}), workshop, report);
  quality_.level = quality.value_or(quality_.level);
  report.figure("texture_quality", quality_.level);

  std::map<std::array<float, 4>, uint32_t> textured;
  for (uint32_t m = 0; m < materials_.size(); ++m) {
    const vec4& c = materials_[m].color;
    looks_.push_back(is_textured(m) ? textured.try_emplace({c.r, c.g, c.b, c.a}, m).first->second
                                    : m);
  }
  TexelTally tally;
  for (const Spill::Handle& fragment : model.fragments) {
    const Mesh mesh = get_fragment(spill_, fragment).mesh;
    tally.add(mesh, images_of(mesh, std::array{NodePatch{none, mesh.triangle_count()}}));
  }
  source_texels_ = tally.total(false);
  source_texel_ = tally.texel_side();
}

void Textures::decode(std::vector<Texture> files, const Workshop& workshop, Report& report) {
  uint64_t most_held = 0;
  quality_ = {lowest_usual_quality, true};
  for (const Texture& texture : files) {
    const auto reader = blaming(texture.name, [&] { return open_image(texture.file); });
    quality_.level = std::clamp(reader->quality.level, quality_.level, highest_usual_quality);
    quality_.halves_color &= reader->quality.halves_color;
    most_held = std::max(most_held, reader->held_bytes);
    if (reader->held_bytes <= workshop.memory) continue;
    report.warn("{} is progressive or interlaced, and takes {} MiB whatever --memory says",
                texture.name, reader->held_bytes >> 20);
  }

  sources_.resize(files.size());
  std::atomic<uint64_t> transparent = 0;
  workshop.for_each(files.size(), atlas_memory + most_held, [&](size_t i) {
    const Texture texture = std::move(files[i]);
    blaming(texture.name, [&] {
      const auto reader = open_image(texture.file);
      sources_[i] = std::make_unique<TiledImage>(ivec2(reader->width, reader->height), spill_);
      bool has_alpha = false;
      for (int row = 0; row < reader->height;) {
        constexpr int rows_at_once = 16;
        Image rows = to_rgba(reader->read(rows_at_once));
        has_alpha |= make_opaque(rows);
        sources_[i]->append(rows);
        row += rows.height;
      }
      transparent += has_alpha;
    });
  });
  if (transparent == 0) return;
  report.loss("dropped the alpha of {}, which JPEG cannot hold", counted(transparent, "texture"));
}

bool Textures::is_textured(uint32_t material) const {
  return material != none && materials_[material].texture != none;
}

TriangleImages Textures::images_of(const Mesh& cell, std::span<const NodePatch> patches) const {
  TriangleImages images;
  if (!are_used()) return images;
  for (const auto& [child, primitives] : patches) {
    for (const uint32_t m : std::span(cell.triangle_materials).subspan(images.size(), primitives)) {
      images.push_back(!is_textured(m) ? nullptr
                       : child == none ? sources_[materials_[m].texture].get()
                                       : skins_[child].get());
    }
  }
  return images;
}

uint64_t Textures::texels_of(const Mesh& cell, std::span<const NodePatch> patches) const {
  TexelTally tally;
  tally.add(cell, images_of(cell, patches));
  return tally.total(true);
}

void Textures::dress(Mesh& cell, std::span<const NodePatch> patches) const {
  std::vector<uint32_t> textures(cell.triangle_materials.size(), none);
  if (are_used()) {
    const AtlasOptions options =
        patches.front().child == none
            ? AtlasOptions{quality_, source_cell_side}
            : AtlasOptions{{std::min(quality_.level, highest_skin_quality), true}, skin_cell_side};
    textures = make_atlas(cell, images_of(cell, patches), options);
  }
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> numbers;
  for (size_t t = 0; t < textures.size(); ++t) {
    if (are_used() && textures[t] == none) cell.uvs[t] = {};
    uint32_t& material = cell.triangle_materials[t];
    if (material == none) continue;
    if (are_used()) material = looks_[material];
    const auto [entry, is_new] =
        numbers.try_emplace({material, textures[t]}, cell.materials.size());
    if (is_new)
      cell.materials.push_back(
          {materials_[material].name, materials_[material].color, textures[t]});
    material = entry->second;
  }
}

void Textures::strip(Mesh& cell) const {
  cell.uvs.clear();
  for (uint32_t& material : cell.triangle_materials) {
    if (material != none) material = looks_[material];
  }
}

void Textures::keep_skins(size_t first, size_t end) {
  skins_.resize(end);
  for (size_t node = 0; node < first; ++node) skins_[node].reset();
}

Textures::Skin Textures::bake(uint32_t node, Mesh& stand_in, double deviation, uint64_t texels,
                              const Mesh& cell, std::span<const NodePatch> patches) {
  stand_in.uvs.resize(stand_in.triangles.size());
  const std::vector<uint32_t> textured = triangles_where(
      stand_in, [&](uint32_t t) { return is_textured(stand_in.triangle_materials[t]); });
  if (textured.empty()) return {};
  const Mesh coarse = part_of(stand_in, textured);
  texels = std::max(texels, least_texels_a_triangle * textured.size());
  const ChartLayout layout = lay_out_charts(coarse, static_cast<double>(texels));
  for (size_t i = 0; i < textured.size(); ++i) {
    stand_in.uvs[textured[i]] = uvs_of(layout.footprints[i], dvec2(0), layout.size);
  }

  TriangleImages images = images_of(cell, patches);
  const Mesh fine = part_of(cell, triangles_where(cell, [&](uint32_t t) { return images[t]; }));
  std::erase(images, nullptr);
  skins_[node] = bake_skin(coarse, layout, fine, images, deviation, spill_);
  return {texels, layout.texel};
}

}  // namespace aqp::bmt
