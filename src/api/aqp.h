// The library's public face, installed as <aqp/aqp.h> and described in libaqp(3). It needs C++17
// and no other header of ours, so all the rest may change. Programs written for v1 must keep
// compiling: add to it, giving new members a default and the last place, and take nothing away.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace aqp::v1 {

std::string version();

// Caps the threads of all later calls; 0, the default, is one for each core. No result depends on
// it. Unlike the other functions, it must not run while another thread is in the library.
void set_threads(unsigned count);

// What an input may ask for beyond what its size bears out, in bytes; by default 1 GiB. It is the
// tools' --max-memory, and holds for all later calls. One that asks for more is Error::Kind::limit.
void set_max_memory(std::uint64_t bytes);

// what() is one line: the file if there is one, the place, the cause and the remedy.
class Error : public std::runtime_error {
 public:
  enum class Kind {
    usage,          // an argument is out of range, or contradicts another
    io,             // the system or a server refused a read or a write
    cut_off,        // the data is right so far, but ends early
    corrupt,        // the data breaks its format's rules
    unsupported,    // a format, version or feature that is not read
    unsuitable,     // a model that this method cannot take, or a loss under `strict`
    limit,          // more than the library allows
    target_missed,  // the error or the size asked for cannot be had
  };

  Error(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

// The library prints nothing. Whatever it drops, repairs or guesses, it tells here.
struct Warnings {
  std::function<void(const std::string& line)> hear{};
  bool strict = false;  // a loss is an Error instead
};

// A mesh's geometry, or with no triangles a cloud's.
struct Arrays {
  // A vertex is at origin + position, so that survey coordinates keep their precision in floats.
  std::array<double, 3> origin{};
  std::vector<std::array<float, 3>> positions{};
  std::vector<std::array<std::uint32_t, 3>> triangles{};  // counter-clockwise from outside
  // Each is empty, or has one for each position.
  std::vector<std::array<float, 3>> normals{};
  std::vector<std::array<std::uint8_t, 4>> colors{};  // sRGB and alpha
};

// A mesh or a cloud in memory, with whatever else its file had: textures, materials, intensities.
// It never changes, so copies are cheap and threads may share it.
class Model {
 public:
  // Fails if an index is out of range, a number is not finite, or an array has the wrong length.
  explicit Model(const Arrays& arrays);

  Arrays arrays() const;
  std::size_t vertex_count() const;
  std::size_t triangle_count() const;
  // Of the file that it came from: "ply", "aqp"... Empty if it was made from arrays.
  const std::string& format() const;

 private:
  friend struct Access;
  struct Data;
  explicit Model(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

  std::shared_ptr<const Data> data_;
};

struct ReadOptions {
  // Of an encoded file, the finest that is within both, or else the coarsest, which is level 0.
  std::optional<int> level{};
  std::optional<std::uint64_t> triangles{};
  bool partial = false;  // take the complete chunks of a file that is cut off
  bool texture = false;  // give colours that are finer than the mesh as a texture
  std::string base{};    // the folder of side files; by default the file's, or the current one
};

// Any format or codec, recognised by content, gzip included. `path` may be a URL, or "-".
Model read(const std::string& path, const ReadOptions& options = {}, const Warnings& warnings = {});
// The same from memory, which is not needed afterwards.
Model decode(const void* data, std::size_t size, const ReadOptions& options = {},
             const Warnings& warnings = {});

// As PLY, OBJ, OFF, STL, GLB or XYZ, by the extension. A failure leaves the old file whole.
void write(const Model& model, const std::string& path, const Warnings& warnings = {});

// A codec is chosen by the type of its options, which mean what they do to its tool.

// All of aqp-reconstruct | aqp-param | aqp-pack.
struct Aqp {
  std::optional<double> error{};  // the greatest RMS, as a fraction of the diagonal
  std::optional<std::uint64_t> bytes{};
};

struct Bmt {
  std::optional<int> bits{};     // of the grid along the longest side, from 1 to 24
  std::optional<double> step{};  // or its step, in model units
  bool flat = false;             // store only the finest level
};

struct P3dw {
  std::optional<int> bits{};
  std::optional<double> step{};
};

struct Catp {
  std::optional<std::uint32_t> fragment{};  // triangles in a tetrahedron, from 16 to 16384
};

struct Apo {
  std::optional<std::uint32_t> triangles{};  // the most that the coarse mesh may have
  std::optional<double> error{};             // of the normals, in radians
};

using Bytes = std::vector<std::uint8_t>;

// The whole file, as the tool would write it.
Bytes encode(const Model& model, const Aqp& options, const Warnings& warnings = {});
Bytes encode(const Model& model, const Bmt& options, const Warnings& warnings = {});
Bytes encode(const Model& model, const P3dw& options, const Warnings& warnings = {});
Bytes encode(const Model& model, const Catp& options, const Warnings& warnings = {});
Bytes encode(const Model& model, const Apo& options, const Warnings& warnings = {});

// The figures of aqp-compare(1). Distances are fractions of `diagonal`.
struct Comparison {
  double rms = 0;
  double mean = 0;
  double hausdorff = 0;
  double psnr = 0;
  std::optional<double> color_psnr{};  // if both have colour
  double diagonal = 0;                 // of the reference's box, or of its source's if it had one
};

Comparison compare(const Model& reference, const Model& test);

}  // namespace aqp::v1
