#include "model/sweep.h"

#include <algorithm>
#include <functional>

#include <fmt/format.h>

#include "apo/build.h"
#include "aqp/pack.h"
#include "base/error.h"
#include "bmt/build/encode.h"
#include "catp/build/encode.h"
#include "container/reader.h"
#include "container/writer.h"
#include "geometry/comparison.h"
#include "image/similarity.h"
#include "model/model.h"
#include "p3dw/encode.h"
#include "param/parameterize.h"
#include "reconstruct/reconstruct.h"

namespace aqp {
namespace {

// The model, and what is slow to make of it and serves more than one rate.
class Subject {
 public:
  Subject(const Mesh& model, Report& report) : report_(report) {
    bare_.origin = model.origin;
    bare_.positions = model.positions;
    bare_.triangles = model.triangles;
    bare_.normals = model.normals;
    bare_.parameterization = model.parameterization;
    if (model.has_color()) report.warn("left out the colours: the curves are of the geometry");
  }

  const Mesh& mesh() const { return bare_; }

  const Mesh& mapped() {
    if (bare_.parameterization) return bare_;
    if (!mapped_)
      mapped_ = param::parameterize(reconstruct::reconstruct(bare_, {}, report_), {}, report_);
    return *mapped_;
  }

  const Mesh& surface() { return bare_.is_cloud() ? mapped() : bare_; }

 private:
  Report& report_;
  Mesh bare_;
  std::optional<Mesh> mapped_;
};

// One way to encode the subject.
struct Rate {
  std::string setting;
  std::function<Container(Subject&)> encode;
};

// From coarse to fine.
std::vector<Rate> patch_rates(Method method, std::initializer_list<double> errors) {
  std::vector<Rate> rates;
  for (const double error : errors) {
    rates.push_back({fmt::format("error {:g}", error), [=](Subject& subject) {
                       PackOptions options;
                       options.method = method;
                       options.usual_error = error;
                       Report unheard;
                       return pack(subject.mapped(), std::nullopt, options, unheard);
                     }});
  }
  return rates;
}

std::vector<Rate> bmt_rates(bool flat) {
  std::vector<Rate> rates;
  for (const int bits : {8, 9, 10, 11, 12, 14}) {
    rates.push_back({fmt::format("bits {}", bits), [=](Subject& subject) {
                       Report unheard;
                       return bmt::encode(subject.mesh(), {.grid = {bits}, .flat = flat}, unheard);
                     }});
  }
  return rates;
}

std::vector<Rate> p3dw_rates(p3dw::Profile profile) {
  return {{"", [=](Subject& subject) {
             Report unheard;
             return p3dw::encode(subject.mesh(), {profile}, unheard).file;
           }}};
}

std::vector<Rate> catp_rates() {
  std::vector<Rate> rates;
  for (const uint32_t fragment : {16384u, 4096u, 1024u, 256u}) {
    rates.push_back({fmt::format("fragment {}", fragment), [=](Subject& subject) {
                       Report unheard;
                       return catp::encode(subject.surface(), {fragment}, unheard);
                     }});
  }
  return rates;
}

// The tree is shading, not geometry, and so is left out as colour is.
std::vector<Rate> apo_rates() {
  std::vector<Rate> rates;
  for (const uint32_t triangles : {1000u, 3000u, 10'000u, 30'000u, 100'000u}) {
    rates.push_back({fmt::format("triangles {}", triangles), [=](Subject& subject) {
                       Report unheard;
                       return apo::build(subject.surface(), {.triangles = triangles, .depth = 0},
                                         unheard);
                     }});
  }
  return rates;
}

struct Encoder {
  std::vector<std::string_view> names;  // the first is its own
  std::vector<Rate> rates;
  bool is_progressive = false;  // its rates are the prefixes of one file
};

const std::vector<Encoder>& encoders() {
  // The PNG method has only its levels, of which each divides the error by about three.
  static const std::vector<Encoder> table{
      {{"wavelet", "aqp", "aqp-wavelet"},
       patch_rates(Method::wavelet, {1.6e-3, 8e-4, 4e-4, 2e-4, 1e-4, 5e-5})},
      {{"png", "aqp-png"}, patch_rates(Method::png, {3.2e-3, 1.1e-3, 4e-4, 1.4e-4, 5e-5})},
      {{"bmt"}, bmt_rates(false)},
      {{"bmt-flat"}, bmt_rates(true)},
      {{"p3dw"}, p3dw_rates(p3dw::Profile::compact), true},
      {{"p3dw-plain"}, p3dw_rates(p3dw::Profile::plain), true},
      {{"catp"}, catp_rates()},
      {{"apo"}, apo_rates()},
  };
  return table;
}

const Encoder& find_encoder(std::string_view name) {
  for (const Encoder& encoder : encoders()) {
    if (std::count(encoder.names.begin(), encoder.names.end(), name) != 0) return encoder;
  }
  fail(Fault::usage, "'{}' is not one of {}", name, fmt::join(sweepable_codecs(), ", "));
}

RatePoint measure(const Mesh& reference, ByteSpan file, std::string setting, bool absolute) {
  MemorySource source(file);
  Report unheard;
  const Mesh decoded = to_mesh(open_model(source, {{}, true}, {}, unheard));
  const double diagonal = local_bounds(reference).diagonal(), unit = absolute ? 1 : diagonal;
  const Distances worst = compare_meshes(reference, diagonal, decoded, {}).error.distances;
  const auto bytes = static_cast<double>(file.size());
  return {bytes, worst.rms / unit,
          RatePoint::Measured{std::move(setting), decoded.triangle_count(),
                              8 * bytes / reference.vertex_count(), worst.max / unit,
                              psnr(worst.rms / diagonal)}};
}

// Where each level ends.
std::vector<size_t> prefixes_of(ByteSpan file) {
  MemorySource source(file);
  const ContainerReader reader(source, false);
  const std::vector<IndexEntry>& index = reader.index();
  std::vector<size_t> ends;
  for (size_t i = 1; i < index.size(); ++i) {
    if (index[i].label.level != index[i - 1].label.level) ends.push_back(index[i].offset);
  }
  ends.push_back(file.size());
  return ends;
}

Curve trace(const Encoder& encoder, Subject& subject, const SweepOptions& options, Report& report) {
  Curve curve{std::string(encoder.names[0]), {}};
  Stage stage(report, curve.name);
  const auto rates = std::span(encoder.rates).last(options.prefixes ? 1 : encoder.rates.size());
  for (size_t i = 0; i < rates.size(); ++i) {
    stage.progress(static_cast<double>(i) / static_cast<double>(rates.size()));
    const Bytes file = to_bytes(rates[i].encode(subject));
    if (options.prefixes || encoder.is_progressive) {
      for (const size_t size : prefixes_of(file)) {
        curve.points.push_back(measure(subject.mesh(), ByteSpan(file).first(size),
                                       fmt::format("prefix {}", curve.points.size() + 1),
                                       options.absolute));
      }
    } else if (curve.points.empty() ||
               curve.points.back().bytes != static_cast<double>(file.size())) {
      curve.points.push_back(measure(subject.mesh(), file, rates[i].setting, options.absolute));
    }
  }
  return curve;
}

}  // namespace

std::vector<std::string> sweepable_codecs() {
  std::vector<std::string> names;
  for (const Encoder& encoder : encoders()) names.emplace_back(encoder.names[0]);
  return names;
}

std::string codec_called(std::string_view name) {
  return std::string(find_encoder(name).names[0]);
}

std::vector<Curve> sweep(const Mesh& model, const SweepOptions& options, Report& report) {
  Subject subject(model, report);
  std::vector<Curve> curves;
  for (const std::string& name : options.codecs.empty() ? sweepable_codecs() : options.codecs) {
    curves.push_back(trace(find_encoder(name), subject, options, report));
  }
  return curves;
}

}  // namespace aqp
