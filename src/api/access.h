// Between the public types and our own. Within aqp::v1, ours need their namespace: aqp::Error.
#pragma once

#include "api/aqp.h"
#include "base/error.h"
#include "base/report.h"
#include "mesh/mesh.h"

namespace aqp::v1 {

struct Model::Data {
  Mesh mesh;
  std::string format;
  double diagonal;
};

struct Access {
  static const Model::Data& data(const Model& model) { return *model.data_; }
  static Model model(Mesh mesh, std::string format, double diagonal) {
    return Model(
        std::make_shared<Model::Data>(Model::Data{std::move(mesh), std::move(format), diagonal}));
  }
};

class Listener final : public Report {
 public:
  explicit Listener(const Warnings& warnings) : Report(warnings.strict), hear_(warnings.hear) {}

 private:
  void on_warning(std::string_view message) override {
    if (hear_) hear_(std::string(message));
  }

  const std::function<void(const std::string&)>& hear_;
};

Error published(const aqp::Error& error);

// Calls work(report). What it throws reaches the caller as the public Error.
template <class Work>
auto serve(const Warnings& warnings, const Work& work) {
  try {
    Listener report(warnings);
    return work(report);
  } catch (const aqp::Error& error) {
    throw published(error);
  }
}

// The methods trust their options, which for the tools the command line has checked.
template <class T>
std::optional<T> within(std::string_view name, const std::optional<T>& value,
                        std::type_identity_t<T> least, std::type_identity_t<T> most) {
  if (value && !(*value >= least && *value <= most)) {
    fail(Fault::usage, "{} is {}; give a number from {} to {}", name, *value, least, most);
  }
  return value;
}

}  // namespace aqp::v1
