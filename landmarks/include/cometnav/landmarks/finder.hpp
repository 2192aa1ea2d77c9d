// From a frame and a rough view to landmark observations. The finder acquires the body on a coarse
// copy of the frame, then renders, correlates patches and fits the pose, again and finer, until
// the pose settles. docs/reference/landmarks.md has the method, its accuracy and its limits.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/units.hpp"
#include "cometnav/landmarks/render.hpp"
#include "cometnav/odcore/observables.hpp"

namespace cometnav {

struct MapletDatabase;

struct FinderOptions {
  Reflectance reflectance;
  /// How far off the prediction may be along each axis, as a share of the field.
  double search_fields = 0.7;
  /// How well the pointing is known. It is set aside in a frame that contradicts it.
  double pointing_sigma_rad = radians(0.02);
  /// A pixel's value goes as the light to the power 1 / gamma. If empty, it is fitted to each
  /// frame.
  std::optional<double> gamma;
  /// The error in height that wide areas of the shape share. If empty, that of the maplets, or else
  /// an eighth of the mesh's median edge.
  std::optional<double> shape_sigma_m;

  /// Half the side of the patch that measures a landmark, in pixels after any binning: 8 to 64.
  /// Wider patches average more noise, and share more of their errors with their neighbours.
  int patch_radius_px = 23;
  /// About the most landmarks of the mesh that are tried in one frame: 20 to 100,000. They are
  /// spread out to keep to it.
  int most_landmarks = 1500;
  /// A patch that correlates less with its prediction is no sighting: 0 to 1, usually 0.2 to 0.7.
  double least_patch_correlation = 0.35;
  /// The same for a maplet, in finding and in building: 0 to 1, usually 0.4 to 0.8.
  double least_maplet_correlation = 0.6;
  /// A pose is refused if the whole frame correlates less with its prediction: 0 to 1, usually 0.1
  /// to 0.5. A small lit area must correlate more, whatever this is.
  double least_frame_correlation = 0.2;
  /// A pose is refused if a smaller share of the landmarks tried agree on it: 0 to 1, usually 0.25
  /// to 0.6. Eight must agree, whatever this is.
  double least_inlier_share = 1.0 / 3;
  /// The stated pointing is set aside if the landmarks put it more sigmas away than this: 1 to
  /// 1,000, usually 3 to 10.
  double pointing_gate_sigmas = 6;
  /// How far the centre of mass may lie from the origin along each axis, if that is more than the
  /// shape's own error.
  double origin_sigma_m = 0;

  /// Throws InputError.
  void validate() const;
};

enum class FinderStatus {
  matched,
  blank_frame,       ///< The frame shows nothing.
  body_not_in_view,  ///< No lit terrain is predicted within reach of the search.
  body_too_small,    ///< Too little lit terrain is predicted to hold landmarks.
  no_match,          ///< The frame does not show the predicted terrain.
};

struct Sighting {
  LandmarkObservation observation;
  Eigen::Vector2d residual_px;  ///< Measured, less the landmark under the fitted pose.
  double correlation = 0;
};

struct FinderSummary {
  FinderStatus status = FinderStatus::no_match;
  std::string reason;               ///< Why there are no sightings.
  std::vector<Sighting> sightings;  ///< By landmark id; empty unless matched.
  int landmarks_tried = 0;

  /// Fitted if matched, otherwise as predicted.
  Pose pose;
  /// With the errors that overlapping patches share, and those of the shape and the focal length.
  /// Zero unless matched.
  PoseCovariance pose_covariance = PoseCovariance::Zero();
  /// How far the landmarks lie from where the predicted view has them, rms.
  double prediction_error_px = 0;
  double metres_per_pixel = 0;
  /// Of the whole frame with the prediction, both band-passed.
  double correlation = 0;

  /// The body as rendered for the last match, in pixels of `binning` by `binning`.
  Image<float> prediction;
  int binning = 1;

  /// The pose against the shape itself, whose axes may be slightly turned from the body's. The
  /// residuals and the prediction are from here.
  Pose pose_on_shape;
  /// As if the sightings' errors were independent, and the shape exact.
  PoseCovariance covariance_on_shape = PoseCovariance::Zero();
  double gamma = 1;  ///< The tone curve that was undone.
  /// How far the landmarks put the pointing from the predicted one, if that was set aside.
  std::optional<double> pointing_miss_rad;
  Eigen::Vector3d towards_sun = Eigen::Vector3d::UnitX();  ///< As given, or as fitted.
};

/// The errors that all the landmarks of a shape share: one shift, one scale and one turn.
struct ShapeErrors {
  double shift_sigma_m = 0;  ///< Along each axis.
  double scale_sigma = 0;
  double turn_sigma_rad = 0;  ///< About each axis.
  /// What a landmark is off by besides, through relief that the mesh lacks.
  double own_sigma_m = 0;
};

/// The one with this id, among landmarks in the order of their ids. It must be there.
const Landmark& landmark_with(LandmarkId id, std::span<const Landmark> landmarks);

/// Copies share their data; safe across threads.
class LandmarkFinder {
 public:
  /// Chooses the landmarks. They and their ids depend on the mesh alone.
  explicit LandmarkFinder(Terrain terrain, const FinderOptions& options = {});
  /// Tracks the maplets, and landmarks of the database's surface where there are none.
  explicit LandmarkFinder(MapletDatabase database, const FinderOptions& options = {});

  /// In the order of their ids: the mesh's from zero, coarsest first, and then the maplets'.
  std::span<const Landmark> landmarks() const;

  const Terrain& terrain() const;
  const ShapeErrors& shape_errors() const;

  /// `frame` should be cleaned; `predicted.camera` must be of its size.
  FinderSummary find(const Frame& frame, const View& predicted) const;

  /// With no position and no pointing. Without the Sun's direction in the body frame, that is
  /// fitted too. A frame that two poses fit alike is no match.
  FinderSummary find_lost(const Frame& frame, const Camera& camera,
                          const std::optional<Eigen::Vector3d>& towards_sun = {}) const;

  /// The Sun's direction in the body frame, from the shading and the shadows. The pose should be
  /// right to a few hundredths of the field.
  Eigen::Vector3d fit_sun(const Frame& frame, const Camera& camera, const Pose& pose) const;

  /// The mesh's landmarks that a frame of this view would give, with no errors and no time. None if
  /// it shows too little lit ground.
  std::vector<LandmarkObservation> expected_observations(const View& view, double sigma_px) const;

  /// As predicted_view, but with that Sun where a body-fixed pose comes without one.
  View view_for(const Frame& frame, const std::optional<BodyRotation>& rotation) const;

 private:
  struct Model;
  std::shared_ptr<const Model> model_;
};

}  // namespace cometnav
