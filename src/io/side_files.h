// The files that a model names: finding them when reading, and naming them safely when writing.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/report.h"
#include "io/mesh_builder.h"
#include "io/output.h"

namespace aqp {

// What follows the last slash or backslash.
std::string_view file_name_of(std::string_view path);

std::string folder_of(const std::string& path);

// The path of a regular file that a model in `folder` calls `name`. Models travel without their
// folders, so ever shorter tails of the name are tried, with either slash and in any letter case.
std::optional<std::string> find_side_file(const std::string& folder, std::string_view name);
Bytes read_file(const std::string& path);

// Adds a texture to the mesh and returns its number. One that is missing or in another format is
// reported as a loss, and gives `none`.
uint32_t add_texture(MeshBuilder& builder, std::string_view name, std::optional<Bytes> file,
                     Report& report);
uint32_t load_texture(MeshBuilder& builder, const std::string& folder, std::string_view name,
                      Report& report);

inline constexpr char other_maps_dropped[] = "dropped the texture maps other than the colour's";

// "png" or "jpg" by content; empty for anything else.
std::string_view image_extension(ByteSpan file);

// `name` as one harmless word, in a file system, an MTL file or a PLY header.
std::string safe_word(std::string_view name, std::string_view fallback);
// The same of a path's file name, without its extension.
std::string safe_stem(std::string_view path, std::string_view fallback);
// `stem` + `extension`, numbered if need be so that it is not yet in `taken`, to which it is added.
std::string unique_name(std::string_view stem, std::string_view extension,
                        std::vector<std::string>& taken);
// A safe file name for the texture, with the extension that its content calls for.
std::string texture_file_name(const Texture& texture, std::vector<std::string>& taken);

// Writes a side file, unless it is there already. False if something else has its name; but a file
// that starts with `signature` is an earlier one of ours, and is replaced along with the output.
bool place_side_file(Output& output, const std::string& name, ByteSpan contents,
                     std::string_view signature = {});

}  // namespace aqp
