// Chooses among the methods of exposure, and says where a plan is in doubt.
#pragma once

#include <optional>
#include <string>

#include "cometnav/astro/body.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/exposure.hpp"
#include "cometnav/landmarks/render.hpp"
#include "cometnav/photometry/exposure.hpp"
#include "cometnav/photometry/magnitude.hpp"
#include "cometnav/photometry/photometry_model.hpp"

#include "photometry/geometry_rows.hpp"

namespace cometnav::jobs {

/// The options of the body, the camera and the exposure: all but those of the geometry.
Options exposure_options(ExposureJob& job);

class Planner {
 public:
  Planner(const ExposureJob& job, Monitor& monitor);

  /// The same, with the cover and the gain of another job.
  Planner with_response_of(const ExposureJob& job, Monitor& monitor) const;

  const CameraResponse& camera() const { return response_; }
  const CameraModel& model() const { return model_; }
  const std::optional<Terrain>& terrain() const { return terrain_; }
  const std::optional<BodyRotation>& rotation() const { return rotation_; }

  /// Safe across threads. Throws an InputError that does not name the row.
  PlannedRow plan(const GeometryRow& geometry) const;

  /// It needs a body, a time and the vectors. With no pointing, it looks at the centre.
  View view_of(const GeometryRow& geometry) const;
  /// Of a few, evenly spread.
  std::vector<ScenePicture> pictures_of(std::span<const GeometryRow> geometries) const;

 private:
  bool can_render(const GeometryRow& geometry) const;
  std::optional<HgMagnitude> magnitude_in(const GeometryRow& geometry,
                                          const ExposureScene& scene) const;
  std::optional<double> rendered_radiance(const GeometryRow& geometry) const;
  void add_cautions(PlannedRow& row) const;

  CameraModel model_;
  CameraResponse response_;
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
