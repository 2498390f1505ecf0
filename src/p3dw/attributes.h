// Colours and normals as the small integers that are stored.
#pragma once

#include "p3dw/format.h"

namespace aqp::p3dw {

// Green, red, blue and alpha, or in the plain profile L*, a*, b* and alpha; then two for the
// normal.
using Channels = std::array<uint16_t, 6>;
inline constexpr int first_normal_channel = 4;

// Sets the directory's colour channels and palette to suit. Its profile must be set.
void choose_color_format(std::span<const Rgba> colors, Directory& directory);

// For those vertices of the mesh, in that order; nothing if the directory has no attributes.
std::vector<Channels> to_channels(const Mesh& mesh, std::span<const uint32_t> order,
                                  const Directory& directory);
// Gives the mesh its colours and normals.
void from_channels(std::span<const Channels> vertices, const Directory& directory, Mesh& mesh);

}  // namespace aqp::p3dw
