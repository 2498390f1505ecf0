#include "render/patch_atlas.h"

#include <algorithm>
#include <bit>
#include <map>

#include "base/error.h"
#include "base/parallel.h"
#include "image/dxt.h"
#include "render/drawer.h"

namespace aqp {
namespace {

// Software drivers address a texture's bytes in 31 bits, and a staged copy this large is enough.
constexpr int largest_atlas = 8192;

int level_offset(int level) {
  return (cells_at(level) & ~3) + dxt_block_side * level;
}

ivec2 slot_size(int finest) {
  return {level_offset(finest + 1), padded_samples_at(finest)};
}

// The patches of one atlas, row by row.
struct Page {
  std::span<const uint32_t> patches;
  int columns = 0;

  ivec2 place(size_t i) const {
    return {static_cast<int>(i) % columns, static_cast<int>(i) / columns};
  }
  ivec2 size(int finest) const {
    return ivec2(columns, place(patches.size() - 1).y + 1) * slot_size(finest);
  }

  // Calls copy(samples, level, first texel) for each level of each patch.
  template <class Sample, class Copy>
  void for_each_level(const Pyramid<Sample>& pyramid, int finest, const Copy& copy) const {
    const auto copy_patch = [&](size_t i) {
      for (int level = 0; level <= finest; ++level) {
        const std::vector<Sample>& samples = pyramid.levels[level][patches[i]];
        if (samples.empty()) continue;
        copy(samples, level, place(i) * slot_size(finest) + ivec2(level_offset(level), 0));
      }
    };
    parallel_for(patches.size(), copy_patch, 16);
  }
};

// Copies rows of `from`, which has `side` pixels in each, to `origin`.
void paste(const uint8_t* from, int side, const ivec2& origin, Image& into) {
  const size_t row_bytes = static_cast<size_t>(side) * static_cast<size_t>(into.channels);
  for (int y = 0; y < side; ++y, from += row_bytes)
    std::copy_n(from, row_bytes, into.at(origin.x, origin.y + y));
}

// Three channels become four, which is what GPUs hold.
template <class Channel, class Sample>
void paste_triples(const Sample* from, int side, const ivec2& origin, Image& into) {
  for (int y = 0; y < side; ++y) {
    uint8_t* to = into.at(origin.x, origin.y + y);
    for (int x = 0; x < side; ++x, from += 3, to += 4 * sizeof(Channel)) {
      const std::array texel{static_cast<Channel>(from[0]), static_cast<Channel>(from[1]),
                             static_cast<Channel>(from[2]), Channel{0}};
      std::memcpy(to, texel.data(), sizeof texel);
    }
  }
}

template <class Channel>
gl::Object upload_displacements(const Pyramid<Displacement>& pyramid, const Page& page,
                                int finest) {
  const ivec2 size = page.size(finest);
  Image staged(size.x, size.y, 4 * sizeof(Channel));
  page.for_each_level(pyramid, finest, [&](const auto& samples, int level, ivec2 origin) {
    paste_triples<Channel>(reinterpret_cast<const uint16_t*>(samples.data()), samples_at(level),
                           origin, staged);
  });
  gl::Object texture = gl::make_texture(GL_NEAREST);
  const bool is_wide = sizeof(Channel) == 2;
  glTexImage2D(GL_TEXTURE_2D, 0, is_wide ? GL_RGBA16UI : GL_RGBA8UI, size.x, size.y, 0,
               GL_RGBA_INTEGER, is_wide ? GL_UNSIGNED_SHORT : GL_UNSIGNED_BYTE,
               staged.pixels.data());
  return texture;
}

gl::Object upload_map(const PatchMap& map, const Page& page, int finest, bool keeps_dxt) {
  const ivec2 size = page.size(finest);
  const Dxt dxt = map.format == TexelFormat::dxt1 ? Dxt::dxt1 : Dxt::dxt5;
  gl::Object texture = gl::make_texture(GL_LINEAR);
  if (map.format != TexelFormat::rgb8 && keeps_dxt) {
    // A block is staged as if it were a pixel.
    const auto block_bytes = static_cast<int>(dxt_size(dxt_block_side, dxt_block_side, dxt));
    Image blocks(size.x / dxt_block_side, size.y / dxt_block_side, block_bytes);
    page.for_each_level(map.texels, finest, [&](const Bytes& texels, int level, ivec2 origin) {
      paste(texels.data(), padded_samples_at(level) / dxt_block_side, origin / dxt_block_side,
            blocks);
    });
    const GLenum format =
        dxt == Dxt::dxt1 ? GL_COMPRESSED_RGB_S3TC_DXT1_EXT : GL_COMPRESSED_RGBA_S3TC_DXT5_EXT;
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, format, size.x, size.y, 0,
                           static_cast<GLsizei>(blocks.pixels.size()), blocks.pixels.data());
    return texture;
  }

  Image staged(size.x, size.y, 4);
  page.for_each_level(map.texels, finest, [&](const Bytes& texels, int level, ivec2 origin) {
    if (map.format == TexelFormat::rgb8) {
      paste_triples<uint8_t>(texels.data(), samples_at(level), origin, staged);
    } else {
      const int side = padded_samples_at(level);
      paste(decode_dxt(texels, side, side, dxt).pixels.data(), side, origin, staged);
    }
  });
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, size.x, size.y, 0, GL_RGBA, GL_UNSIGNED_BYTE,
               staged.pixels.data());
  return texture;
}

Atlas upload_atlas(const PatchModel& model, const Page& page, const ivec3& finest,
                   const AtlasOptions& options) {
  Atlas atlas;
  atlas.finest_levels = finest;
  const Pyramid<Displacement>& displacements = model.geometry.displacements;
  atlas.displacements = model.geometry.bits > 8
                            ? upload_displacements<uint16_t>(displacements, page, finest.x)
                            : upload_displacements<uint8_t>(displacements, page, finest.x);
  atlas.normals = upload_map(model.normals, page, finest.y, options.keeps_dxt);
  if (options.with_colors)
    atlas.colors = upload_map(model.colors, page, finest.z, options.keeps_dxt);
  atlas.texel_sizes = 1.0f / vec4(page.size(finest.y), page.size(finest.z));
  return atlas;
}

ivec3 arrived_levels(const PatchModel& model, uint32_t patch, bool with_colors) {
  return glm::max(ivec3(model.geometry.displacements.finest_level(patch),
                        model.normals.texels.finest_level(patch),
                        with_colors ? model.colors.texels.finest_level(patch) : 0),
                  0);
}

void upload_ranges(const PatchModel& model, const Sphere& frame, const AtlasOptions& options,
                   PatchTextures& textures) {
  const PatchLayout& layout = model.layout;
  std::vector<ivec3> shared_levels(layout.corner_count(), ivec3(finest_possible_level));
  for (uint32_t patch = 0; patch < layout.patch_count(); ++patch) {
    const ivec3 arrived = arrived_levels(model, patch, options.with_colors);
    for (const uint32_t corner : layout.patches[patch].corners) {
      shared_levels[corner] = glm::min(shared_levels[corner], arrived);
    }
  }

  std::vector<vec4> texels;
  const PatchGeometry& geometry = model.geometry;
  for (int level = 0; level <= std::max(geometry.displacements.finest_level(), 0); ++level) {
    for (uint32_t corner = 0; corner < layout.corner_count(); ++corner) {
      const CornerRange range = level == 0 ? CornerRange{geometry.corners[corner], vec3(0)}
                                           : geometry.ranges[level][corner];
      texels.emplace_back(within(frame, range.base), shared_levels[corner].y);
      texels.emplace_back(dvec3(range.step) / frame.radius, shared_levels[corner].z);
    }
  }

  // As square as rows of a power of two allow.
  textures.range_row_bits = static_cast<int>(std::bit_width(texels.size() - 1) + 1) / 2;
  const int width = 1 << textures.range_row_bits;
  if (width > options.largest_texture) {
    fail(Fault::limit, "the GL driver's textures are too small for {} patches; use fewer",
         layout.patch_count());
  }
  const size_t rows = ((texels.size() - 1) >> textures.range_row_bits) + 1;
  texels.resize(rows << textures.range_row_bits);
  textures.ranges = gl::make_texture(GL_NEAREST);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32F, width, static_cast<GLsizei>(rows), 0, GL_RGBA,
               GL_FLOAT, texels.data());
}

}  // namespace

PatchTextures upload_patches(const PatchModel& model, const Sphere& frame,
                             const AtlasOptions& options) {
  AQP_ASSERT(!model.normals.texels.empty());
  std::map<std::array<int, 3>, std::vector<uint32_t>> groups;
  for (uint32_t patch = 0; patch < model.layout.patch_count(); ++patch) {
    const ivec3 arrived = arrived_levels(model, patch, options.with_colors);
    groups[{arrived.x, arrived.y, arrived.z}].push_back(patch);
  }

  PatchTextures textures;
  textures.slots.resize(model.layout.patch_count());
  for (const auto& [levels, patches] : groups) {
    const int finest = *std::max_element(levels.begin(), levels.end());
    const ivec2 grid = std::min(options.largest_texture, largest_atlas) / slot_size(finest);
    if (grid.x == 0) {
      fail(Fault::limit,
           "the GL driver's textures are too small for level {}; pack the model at a lower --level",
           finest);
    }
    for (std::span<const uint32_t> rest = patches; !rest.empty();) {
      const size_t count = std::min(rest.size(), static_cast<size_t>(grid.x * grid.y));
      // As few columns as the rows allow, which leaves the fewest slots empty.
      const Page page{rest.first(count), (static_cast<int>(count) + grid.y - 1) / grid.y};
      rest = rest.subspan(count);
      for (size_t i = 0; i < count; ++i) {
        textures.slots[page.patches[i]] = {static_cast<uint32_t>(textures.atlases.size()),
                                           page.place(i)};
      }
      textures.atlases.push_back(
          upload_atlas(model, page, {levels[0], levels[1], levels[2]}, options));
    }
  }
  upload_ranges(model, frame, options, textures);
  return textures;
}

}  // namespace aqp
