// What users call the choices that a terminal and a web page both offer.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "render/style.h"

namespace aqp {

inline const std::vector<std::pair<std::string, UpAxis>> up_axis_names{
    {"x", UpAxis::x}, {"y", UpAxis::y}, {"z", UpAxis::z}};

inline const std::vector<std::pair<std::string, Shade>> shade_names{
    {"color", Shade::color},     {"clay", Shade::clay},     {"normals", Shade::normals},
    {"patches", Shade::patches}, {"levels", Shade::levels}, {"facing", Shade::facing}};

}  // namespace aqp
