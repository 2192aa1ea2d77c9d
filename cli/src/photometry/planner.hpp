// Binds the options of `exposure` to the library's planner.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cometnav/landmarks/render.hpp"
#include "cometnav/photometry/photometry_model.hpp"

#include "photometry/geometry_rows.hpp"

namespace cometnav::cli {

struct PlannedRow {
  std::optional<Epoch> time;
  ExposureScene scene;
  std::string_view method;
  ExposurePlan plan;
  /// What each method asks for, before the limits; NaN where it does not apply.
  double model_s = NAN;
  double table_s = NAN;
  double rendered_s = NAN;
  double limiting_magnitude = NAN;
  /// The same words for every row that they apply to.
  std::vector<std::string> cautions;
};

std::vector<Parameter> planner_parameters();

class Planner {
 public:
  Planner(const Arguments& arguments, Console& console);

  const CameraResponse& camera() const { return response_; }

  /// Safe across threads. Throws an InputError that does not name the row.
  PlannedRow plan(const GeometryRow& geometry) const;

 private:
  std::optional<double> rendered_radiance(const GeometryRow& geometry) const;
  void add_cautions(PlannedRow& row) const;

  CameraResponse response_;
  Camera camera_;
  PhotometryModel photometry_;
  ExposureSubject subject_;
  ExposureOptions options_;
  std::string method_;
  double percentile_;
  std::optional<HgMagnitude> magnitude_;
  std::optional<double> radius_m_;
  std::optional<BodyRotation> rotation_;
  std::optional<Terrain> terrain_;
};

std::string_view name_of(ExposureRegime regime);
std::string_view name_of(ExposureLimit limit);

}  // namespace cometnav::cli
