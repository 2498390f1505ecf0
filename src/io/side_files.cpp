#include "io/side_files.h"

#include <algorithm>
#include <filesystem>

#include <unistd.h>

#include "base/error.h"
#include "image/extent.h"
#include "io/file_source.h"
#include "io/text.h"

namespace aqp {
namespace {

namespace fs = std::filesystem;

fs::path entry_in_any_case(const fs::path& folder, const std::string& name) {
  std::error_code code;
  if (fs::exists(folder / name, code)) return folder / name;
  fs::path found;
  for (fs::directory_iterator entry(folder, code), end; !code && entry != end;
       entry.increment(code)) {
    if (lower_case(entry->path().filename().string()) != lower_case(name)) continue;
    if (found.empty() || entry->path() < found) found = entry->path();  // in any listing order
  }
  return found;
}

std::optional<std::string> find_in_any_case(fs::path place, const fs::path& relative) {
  for (const fs::path& part : relative) {
    place = entry_in_any_case(place, part);
    if (place.empty()) return {};
  }
  std::error_code code;
  if (!fs::is_regular_file(place, code)) return {};  // a FIFO or a device could block for ever
  return place;
}

}  // namespace

std::string_view file_name_of(std::string_view path) {
  return path.substr(path.find_last_of("/\\") + 1);
}

std::string folder_of(const std::string& path) {
  return fs::path(path).parent_path();
}

std::optional<std::string> find_side_file(const std::string& folder, std::string_view name) {
  std::string tail(name);
  std::ranges::replace(tail, '\\', '/');
  constexpr ptrdiff_t deepest = 32;  // the search takes the square of this
  if (std::ranges::count(tail, '/') > deepest) tail = file_name_of(name);
  for (;;) {
    if (auto path = find_in_any_case(folder.empty() ? "." : folder, tail)) return path;
    const size_t slash = tail.find('/');
    if (slash == tail.npos) return {};
    tail.erase(0, slash + 1);
  }
}

Bytes read_file(const std::string& path) {
  return blaming(path, [&] {
    const auto source = open_source(path);
    Bytes contents;  // not by take_rest(), which would hold a large texture three times over
    contents.reserve(source->known_remaining());
    for (ByteSpan part; !(part = source->peek(1)).empty(); source->consume(part.size())) {
      contents.insert(contents.end(), part.begin(), part.end());
    }
    return contents;
  });
}

std::string_view image_extension(ByteSpan file) {
  if (as_text(file).starts_with("\x89PNG\r\n\x1a\n")) return "png";
  return as_text(file).starts_with("\xff\xd8\xff") ? "jpg" : "";
}

uint32_t add_texture(MeshBuilder& builder, std::string_view name, std::optional<Bytes> file,
                     Report& report) {
  if (!file) {
    report.loss("the texture {} is missing; {}", quote(name), remedy::find_side_file);
    return none;
  }
  if (image_extension(*file).empty()) {
    report.loss("dropped the texture {}, which is neither PNG nor JPEG; convert it", quote(name));
    return none;
  }
  builder.ledger.claim(decoded_size(*file), "the textures");
  builder.mesh.textures.push_back({std::string(file_name_of(name)), std::move(*file)});
  return static_cast<uint32_t>(builder.mesh.textures.size() - 1);
}

uint32_t load_texture(MeshBuilder& builder, const std::string& folder, std::string_view name,
                      Report& report) {
  const auto path = find_side_file(folder, name);
  auto file = path ? std::optional(builder.ledger.read_side_file(*path)) : std::nullopt;
  return add_texture(builder, name, std::move(file), report);
}

std::string safe_word(std::string_view name, std::string_view fallback) {
  constexpr size_t longest = 200;  // leaves room for a number and an extension in 255 bytes
  std::string word(name.substr(0, longest));
  for (char& c : word) {
    const bool is_letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c & 0x80) != 0;
    if (!is_letter && !is_digit(c) && c != '-' && c != '.') c = '_';
  }
  word.erase(0, word.find_first_not_of(".-"));  // neither hidden nor an option
  return word.empty() ? std::string(fallback) : word;
}

std::string safe_stem(std::string_view path, std::string_view fallback) {
  const std::string_view name = file_name_of(path);
  return safe_word(name.substr(0, name.rfind('.')), fallback);
}

std::string unique_name(std::string_view stem, std::string_view extension,
                        std::vector<std::string>& taken) {
  std::string name = fmt::format("{}{}", stem, extension);
  for (int number = 2; std::ranges::count(taken, lower_case(name)) != 0; ++number) {
    name = fmt::format("{}-{}{}", stem, number, extension);
  }
  taken.push_back(lower_case(name));
  return name;
}

std::string texture_file_name(const Texture& texture, std::vector<std::string>& taken) {
  return unique_name(safe_stem(texture.name, "texture"),
                     fmt::format(".{}", image_extension(texture.file)), taken);
}

bool place_side_file(Output& output, const std::string& name, ByteSpan contents,
                     std::string_view signature) {
  const fs::path main = output.path();
  const fs::path path = main.parent_path() / name;
  if (main.filename() == name) return false;
  std::error_code code;
  const fs::file_status status = fs::symlink_status(path, code);
  if (fs::exists(status)) {
    const bool is_readable = fs::is_regular_file(path, code) && access(path.c_str(), R_OK) == 0;
    const Bytes old = is_readable ? read_file(path) : Bytes();
    if (std::ranges::equal(old, contents)) return true;
    // Writing through a symbolic link could reach outside the folder.
    const bool is_ours = !signature.empty() && as_text(old).starts_with(signature);
    if (!is_ours || fs::is_symlink(status) || !fs::exists(main, code)) return false;
  }
  output.side_file(name).write(contents);
  return true;
}

}  // namespace aqp
