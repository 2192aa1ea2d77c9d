// Chooses among the methods of exposure, and says where a plan is in doubt.
#pragma once

#include <optional>
#include <string>

#include "cometnav/astro/body.hpp"
#include "cometnav/imaging/camera.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/exposure.hpp"
#include "cometnav/landmarks/render.hpp"
#include "cometnav/photometry/exposure.hpp"
#include "cometnav/photometry/magnitude.hpp"
#include "cometnav/photometry/photometry_model.hpp"

#include "photometry/geometry_rows.hpp"

namespace cometnav::jobs {

class Planner {
 public:
  Planner(const ExposureJob& job, Monitor& monitor);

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

}  // namespace cometnav::jobs
