#include "feature_tracker.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/internal/rotation.hpp"

namespace cometnav::onboard {
namespace {

constexpr int feature_cells = 20;
constexpr int least_halved_frame_px = 400;
constexpr double least_cos_feature_emission = 0.4;
constexpr std::size_t least_features = 6;
constexpr double most_sun_turn_rad = radians(4);
// The key's position is tied to its clone this closely, in heights above the ground.
constexpr double clone_tolerance = 1e-5;

// Zero, for unknown ground, beyond the frame and where it is of no use.
float bilinear_light(const Image<float>& image, const std::optional<Eigen::Vector2d>& pixel) {
  if (!pixel || !(pixel->array() >= 0 &&
                  pixel->array() < Eigen::Array2d(image.width() - 1, image.height() - 1))
                     .all())
    return 0;
  const Eigen::Vector2i at = pixel->cast<int>();
  const Eigen::Vector2f share = (*pixel - at.cast<double>()).cast<float>();
  const auto along = [&](int line) {
    return (1 - share.x()) * image(at.x(), line) + share.x() * image(at.x() + 1, line);
  };
  const float light = (1 - share.y()) * along(at.y()) + share.y() * along(at.y() + 1);
  return light > 0 ? light : 0;
}

}  // namespace

void GroundPatch::move_to(const Eigen::Vector3d& centre_m, double width_m, OrbitKeeper& orbit) {
  if ((centre_m - centre_m_).norm() < width_m_ / 2 && width_m > width_m_ / 2) return;
  centre_m_ = centre_m;
  width_m_ = width_m;
  orbit.renew(ground_height);
}

MeasurementResidual KeyDisplacement::residual(std::size_t /*index*/, const Input& at) const {
  const Eigen::Matrix3d& body_from_j2000 = at.state.body_from_j2000;
  const Eigen::Vector3d in_body_m = body_from_j2000 * at.state.position_m;
  const Eigen::Vector3d on_map_m = (in_body_m - at.shape_shift_m) / at.shape_scale;
  const Eigen::Vector3d key_error_m = at.parameters.head<3>();
  const double scale = std::max(0.1, 1 + (up.dot(key_error_m) - at.parameters(3)) / height_m);
  const Eigen::Vector3d computed_m = (on_map_m - key_m - key_error_m) / scale;

  const double gain = 1 / (scale * at.shape_scale);
  MeasurementResidual residual{.value = displacement_m - computed_m};
  residual.by_state.middleCols<3>(state_index::position) = gain * body_from_j2000;
  residual.by_state.middleCols<3>(state_index::attitude) = gain * internal::cross_matrix(in_body_m);
  residual.by_shape << -gain * Eigen::Matrix3d::Identity(), -gain * on_map_m;
  residual.by_parameter.col(3) = computed_m / (scale * height_m);
  residual.by_parameter.leftCols<3>() =
      -Eigen::Matrix3d::Identity() / scale - residual.by_parameter.col(3) * up.transpose();
  return residual;
}

FeatureTracker::FeatureTracker(const FlightSetup& setup, const internal::ShapeRays& shape)
    : setup_(setup),
      shape_(shape),
      flat_(feature_cells + 1, feature_cells + 1),
      albedos_(feature_cells, feature_cells * most_features) {
  features_.reserve(most_features);
}

void FeatureTracker::forget() {
  features_.clear();
  patch.forget();
}

void FeatureTracker::cut_feature(const Image<float>& level, const View& binned,
                                 const Eigen::Vector2d& pixel) {
  const Pose& pose = binned.pose;
  const Eigen::Vector3d ray =
      pose.camera_from_body.transpose() * binned.camera.direction(pixel).normalized();
  const auto hit = shape_.entry(pose.position_m, ray);
  if (!hit || -hit->normal.dot(ray) < least_cos_feature_emission) return;

  const int first_line = feature_cells * static_cast<int>(features_.size());
  const ImageView<float> albedo =
      albedos_.view().window(0, first_line, feature_cells, feature_cells);
  // Its own depth is as uncertain as the shape is.
  MapletGrid grid{
      .id = std::ssize(features_),
      .origin_m = pose.position_m + hit->distance_m * ray,
      .covariance_m2 = std::pow(shape_.sigma_m() / hit->normal.dot(ray), 2) * ray * ray.transpose(),
      .cell_m = hit->distance_m * binned.camera.pixel_angle_rad(),
      .heights_m = flat_.view(),
      .albedo = albedo};
  const Eigen::Vector3d x = hit->normal.unitOrthogonal();
  grid.maplet_from_body << x.transpose(), hit->normal.cross(x).transpose(), hit->normal.transpose();
  const Eigen::Vector3d middle_m = pose.to_camera(grid.origin_m);
  const Eigen::Matrix3d by_cell_m =
      grid.cell_m * pose.camera_from_body * grid.maplet_from_body.transpose();
  for (int j = 0; j < feature_cells; ++j) {
    for (int i = 0; i < feature_cells; ++i) {
      const Eigen::Vector2d cell = Eigen::Array2d(i, j) - (feature_cells - 1) / 2.0;
      albedo(i, j) =
          bilinear_light(level, binned.camera.project(middle_m + by_cell_m.leftCols<2>() * cell));
    }
  }
  features_.push_back(grid);
}

void FeatureTracker::cut(std::span<const Image<float>> levels, const FrameAttitude& attitude,
                         OrbitKeeper& orbit) {
  key_view_ = orbit.view(attitude).view;
  key_attitude_ = attitude;
  const int level =
      std::min(setup_.camera.width, setup_.camera.height) >= least_halved_frame_px ? 1 : 0;
  const View binned{setup_.camera.binned(1 << level), key_view_.pose};
  const Eigen::Array2d size_px(binned.camera.width, binned.camera.height);
  const Eigen::Array2d margin_px = (size_px / 8).max(feature_cells * 0.6);
  features_.clear();
  for (int j = 0; j < grid_side; ++j) {
    for (int i = 0; i < grid_side; ++i)
      cut_feature(
          levels[level], binned,
          margin_px + (size_px - 1 - 2 * margin_px) * Eigen::Array2d(i, j) / (grid_side - 1));
  }
  if (features_.size() < least_features) return features_.clear();

  Eigen::Vector3d centre_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d up = Eigen::Vector3d::Zero();
  for (const MapletGrid& grid : features_) {
    centre_m += grid.origin_m / static_cast<double>(features_.size());
    up += grid.maplet_from_body.row(2);
  }
  key_.key_m = key_view_.pose.position_m;
  key_.up = up.normalized();
  key_.height_m = std::max(key_.up.dot(key_.key_m - centre_m), shape_.sigma_m());
  key_.covariance_m2 = std::pow(clone_tolerance * key_.height_m, 2) * Eigen::Matrix3d::Identity();
  patch.move_to(centre_m, key_.height_m * setup_.camera.width * setup_.camera.pixel_angle_rad(),
                orbit);
  for (std::size_t axis = 0; axis < 3; ++axis) orbit.renew(first_key_error + axis);
  if (!orbit.add(key_).residual) features_.clear();
}

std::span<const MapletGrid> FeatureTracker::features_for(const View& view) const {
  if ((view.towards_sun - key_view_.towards_sun).norm() > most_sun_turn_rad) return {};
  return features_;
}

// The mounting's error is the same in both frames, and all but cancels.
double FeatureTracker::own_sigma_rad(const FrameAttitude& attitude) const {
  return attitude.origin == FrameAttitude::Origin::spacecraft ? setup_.pointing_sigma_rad
                                                              : attitude.sigma_rad.maxCoeff();
}

internal::PredictedView FeatureTracker::prior_for(internal::PredictedView predicted,
                                                  const FrameAttitude& attitude) const {
  const double slew_rad = internal::turn_of(predicted.view.pose.camera_from_body *
                                            key_view_.pose.camera_from_body.transpose())
                              .norm();
  predicted.pointing_sigma_rad = std::hypot(own_sigma_rad(attitude), own_sigma_rad(key_attitude_),
                                            slew_rad * predicted.pointing_sigma_rad);
  return predicted;
}

// Beyond the fit's own error, the attitude's turns the whole displacement, and shadows creep.
KeyDisplacement FeatureTracker::displacement(const internal::MapletFinder::Found& found,
                                             const View& view) const {
  KeyDisplacement model = key_;
  model.displacement_m = found.pose.position_m - key_.key_m;
  const double turned_m = model.displacement_m.norm() * key_attitude_.sigma_rad.maxCoeff();
  const double crept_m = shape_.sigma_m() * (view.towards_sun - key_view_.towards_sun).norm();
  const auto others = static_cast<double>(features_.size() - 1);
  model.covariance_m2 =
      (1 + others * setup_.landmark_correlation) * found.covariance.topLeftCorner<3, 3>() +
      (turned_m * turned_m + crept_m * crept_m) * Eigen::Matrix3d::Identity();
  return model;
}

}  // namespace cometnav::onboard
