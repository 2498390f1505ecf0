#include "bmt/build/atlas.h"

#include <unordered_map>

#include "bmt/build/gaps.h"
#include "bmt/build/islands.h"

namespace aqp::bmt {
namespace {

// What every current GPU takes.
constexpr int most_atlas_side = 16'384;
// Bilinear filtering reads one texel past an edge, and the next level of a mipmap two.
constexpr double atlas_margin = 2;
// An image is kept as it is if its islands would take more than this share of it: the first if it
// is the node's only one, and else the second, which means that it repeats.
constexpr double most_share_alone = 0.9, most_share_among_others = 1.5;
// Cells swamp their charts if they take so many times the texels, and enough to matter.
constexpr double most_cell_overhead = 4, negligible_atlas_texels = 1 << 16;
constexpr Coverage tight_coverage{2, 1};
constexpr int atlas_band_rows = 64;

// The triangles that use one image.
struct ImageUse {
  const TiledImage* image = nullptr;
  std::vector<uint32_t> triangles{};
  std::vector<Footprint> footprints{};
  Archipelago found{};  // nothing if the image is kept whole
};

// In the order of their first triangles.
std::vector<ImageUse> list_uses(const Mesh& mesh, const TriangleImages& images) {
  std::vector<ImageUse> uses;
  std::unordered_map<const TiledImage*, size_t> numbers;
  for (uint32_t t = 0; t < images.size(); ++t) {
    if (!images[t]) continue;
    const auto [entry, is_new] = numbers.try_emplace(images[t], uses.size());
    if (is_new) uses.push_back({images[t]});
    ImageUse& use = uses[entry->second];
    const dvec2 size(use.image->size());
    Footprint corners = footprint_of(mesh.uvs[t], use.image->size());
    const dvec2 repeats = glm::floor((corners[0] + corners[1] + corners[2]) / (3.0 * size));
    for (dvec2& corner : corners) corner -= repeats * size;
    use.triangles.push_back(t);
    use.footprints.push_back(corners);
  }
  return uses;
}

// Returns the texels that the islands take, or infinity if they would not fit in an atlas.
double cut_out(ImageUse& use, const Coverage& coverage) {
  const dvec2 size(use.image->size());
  for (const Footprint& corners : use.footprints) {
    const dvec2 low = low_corner(corners) / size, high = high_corner(corners) / size;
    if (std::min(low.x, low.y) < -1 || std::max(high.x, high.y) > 2) return HUGE_VAL;
  }
  use.found = find_islands(use.footprints, coverage);
  const int cell = coverage.cell_side;
  double texels = 0;
  for (const Island& island : use.found.islands) {
    if (std::max(island.size.x, island.size.y) * cell > most_atlas_side) return HUGE_VAL;
    texels += static_cast<double>(island.cell_count()) * cell * cell;
  }
  return texels;
}

// Leaves no islands in the images that are better kept whole. Returns whether the cells swamp the
// charts.
bool cut_out_all(std::span<ImageUse> uses, const Coverage& coverage) {
  const double most_share = uses.size() == 1 ? most_share_alone : most_share_among_others;
  double taken = 0, covered = 0;
  for (ImageUse& use : uses) {
    const double texels = cut_out(use, coverage);
    if (texels > most_share * use.image->area()) use.found = {};
    if (std::isinf(texels)) continue;
    taken += texels;
    for (const Footprint& corners : use.footprints) covered += std::abs(signed_area(corners));
  }
  return taken > std::max(most_cell_overhead * covered, negligible_atlas_texels);
}

// A row of cells on its way to an atlas, in texels.
struct Strip {
  const TiledImage* image;
  ivec2 from;
  ivec2 to;
  int width;
};

class AtlasMaker {
 public:
  AtlasMaker(Mesh& mesh, const AtlasOptions& options)
      : mesh_(mesh), options_(options), textures_(mesh.triangles.size(), none) {}

  void add_whole(const ImageUse& use) {
    for (const uint32_t t : use.triangles) textures_[t] = next_texture();
    add_texture(use.image->size(), [&](Image& band, int top) {
      tiles_.copy(*use.image, {0, top}, {band.width, band.height}, band, {0, 0});
    });
  }

  // On one page if they fit, and else half on each of two, and so on.
  void add_islands(std::span<ImageUse> uses) {
    std::vector<Island*> islands;
    for (ImageUse& use : uses) {
      for (Island& island : use.found.islands) islands.push_back(&island);
    }
    if (islands.empty()) return;
    const int cell = options_.cell_side;
    const ivec2 size = pack(islands, most_atlas_side / cell) * cell;
    if (size.y <= most_atlas_side) return add_page(uses, size);
    if (uses.size() == 1) return add_whole(uses[0]);
    add_islands(uses.first(uses.size() / 2));
    add_islands(uses.subspan(uses.size() / 2));
  }

  std::vector<uint32_t> finish() && { return std::move(textures_); }

 private:
  uint32_t next_texture() const { return static_cast<uint32_t>(mesh_.textures.size()); }

  void add_page(std::span<const ImageUse> uses, const ivec2& size) {
    const int cell = options_.cell_side;
    std::vector<std::vector<Strip>> bands(static_cast<size_t>(size.y / atlas_band_rows + 1));
    for (const ImageUse& use : uses) {
      for (size_t i = 0; i < use.found.of_footprint.size(); ++i) {
        const Island& island = use.found.islands[use.found.of_footprint[i]];
        const dvec2 shift((island.place - island.corner) * cell);
        mesh_.uvs[use.triangles[i]] = uvs_of(use.footprints[i], shift, size);
        textures_[use.triangles[i]] = next_texture();
      }
      for (const Island& island : use.found.islands) {
        for (const auto& [row, first, end] : island.runs) {
          const Strip strip{use.image, (island.corner + ivec2(first, row)) * cell,
                            (island.place + ivec2(first, row)) * cell, (end - first) * cell};
          bands[static_cast<size_t>(strip.to.y / atlas_band_rows)].push_back(strip);
        }
      }
    }
    add_texture(size, [&](Image& band, int top) {
      for (const auto& [image, from, to, width] :
           bands[static_cast<size_t>(top / atlas_band_rows)]) {
        tiles_.copy(*image, from, {width, cell}, band, {to.x, to.y - top});
      }
    });
  }

  // draw(band, top) fills the band that starts at that row, as far as it has anything.
  template <class Draw>
  void add_texture(const ivec2& size, const Draw& draw) {
    int top = 0;
    const auto next_band = [&] {
      Image band(size.x, std::min(atlas_band_rows, size.y - top), 4);
      draw(band, top);
      fill_gaps(band);
      top += band.height;
      return band;
    };
    mesh_.textures.push_back({".jpg", encode_jpeg(size.x, size.y, options_.quality, next_band)});
  }

  Mesh& mesh_;
  AtlasOptions options_;
  TileCache tiles_;
  std::vector<uint32_t> textures_;  // of each triangle
};

}  // namespace

std::vector<uint32_t> make_atlas(Mesh& mesh, const TriangleImages& images,
                                 const AtlasOptions& options) {
  std::vector<ImageUse> uses = list_uses(mesh, images);
  const bool is_swamped = cut_out_all(uses, {options.cell_side, atlas_margin});
  if (is_swamped) cut_out_all(uses, tight_coverage);
  AtlasMaker maker(mesh,
                   {options.quality, is_swamped ? tight_coverage.cell_side : options.cell_side});
  for (const ImageUse& use : uses) {
    if (use.found.islands.empty()) maker.add_whole(use);
  }
  std::erase_if(uses, [](const ImageUse& use) { return use.found.islands.empty(); });
  maker.add_islands(uses);
  return std::move(maker).finish();
}

}  // namespace aqp::bmt
