#pragma once

#include <optional>

#include "param/embedding.h"

namespace aqp::param {

// Rounds a complete embedding to what a file holds. That is the vertices' places alone, so edges of
// `mesh` are bisected wherever Domain::unfold would read another triangle from them than is meant.
// Nothing, if rounding flips a triangle.
std::optional<Parameterization> store(Embedding embedding, Mesh& mesh);

}  // namespace aqp::param
