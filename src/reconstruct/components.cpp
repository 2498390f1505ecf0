#include "reconstruct/components.h"

#include <algorithm>

#include "mesh/edit.h"

namespace aqp::reconstruct {
namespace {

// A crumb has under a hundredth of the largest component's triangles. But in a large scene that
// may be a whole object, so none with thousands counts as one.
constexpr uint32_t crumb_ratio = 100;
constexpr uint32_t largest_crumb = 5000;

std::vector<uint32_t> count_triangles(const Components& components) {
  std::vector<uint32_t> sizes(components.count, 0);
  for (const uint32_t component : components.of_triangle) ++sizes[component];
  return sizes;
}

}  // namespace

void drop_components(Mesh& mesh, Components& components,
                     const std::function<bool(uint32_t)>& is_unwanted, std::string_view why,
                     Report& report) {
  const std::vector<uint32_t> sizes = count_triangles(components);
  const auto largest = std::max_element(sizes.begin(), sizes.end()) - sizes.begin();
  std::vector<uint32_t> numbers(components.count, none);
  uint32_t kept = 0;
  for (uint32_t c = 0; c < components.count; ++c) {
    if (c == largest || !is_unwanted(c)) numbers[c] = kept++;
  }
  if (kept == components.count) return;

  for (uint32_t& component : components.of_triangle) component = numbers[component];
  const uint32_t triangles =
      remove_triangles(mesh, [&](uint32_t t) { return components.of_triangle[t] == none; });
  std::erase(components.of_triangle, none);
  report.loss("dropped {} {} ({})", counted(components.count - kept, "component"), why,
              counted(triangles, "triangle"));
  components.count = kept;
}

void drop_small_components(Mesh& mesh, Components& components,
                           std::optional<uint32_t> min_triangles, Report& report) {
  if (components.count <= 1) return;
  const std::vector<uint32_t> sizes = count_triangles(components);
  const uint32_t least = min_triangles.value_or(
      std::min(*std::max_element(sizes.begin(), sizes.end()) / crumb_ratio, largest_crumb));
  drop_components(
      mesh, components, [&](uint32_t c) { return sizes[c] < least; },
      fmt::format("smaller than --min-component {}", least), report);
}

}  // namespace aqp::reconstruct
