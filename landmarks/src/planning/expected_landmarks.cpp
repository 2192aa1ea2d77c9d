// What the finder would measure in a view, told from a small rendering of it.
#include <cmath>

#include "cometnav/landmarks/scene_photometry.hpp"

#include "finder/finder_model.hpp"
#include "finder/frame_search.hpp"
#include "finder/selection.hpp"
#include "finder/tracking.hpp"
#include "pixels/opencv_view.hpp"

namespace cometnav {
namespace {

constexpr int foreseen_side_px = 128;
// An image's landmarks share errors, so more than this would tell hardly more.
constexpr int most_foreseen_landmarks = 300;
constexpr std::size_t least_foreseen_landmarks = 8;

}  // namespace

std::vector<LandmarkObservation> LandmarkFinder::expected_observations(const View& view,
                                                                       double sigma_px) const {
  const Terrain& terrain = model_->terrain;
  const View small = scene_view(terrain, view, foreseen_side_px);
  if (small.camera.width == 0 || small.camera.height == 0) return {};
  const Image<float> rendered =
      render(terrain, small, model_->options.reflectance, {.edge_samples = 1});
  const double pixel_rad = view.camera.pixel_angle_rad();
  const double zoom = pixel_rad / small.camera.pixel_angle_rad();
  const double lit_px = cv::countNonZero(as_mat(rendered)) / (zoom * zoom);
  if (lit_px < least_lit_area_px) return {};

  const double spacing_px = landmark_spacing_px(lit_px, {}, most_foreseen_landmarks);
  std::vector<LandmarkObservation> observations;
  for (const auto& [landmark, pixel] :
       select_landmarks(terrain, model_->catalogue, small, rendered, zoom * spacing_px)) {
    const Eigen::Vector3d seen = view.pose.to_camera(landmark.position_m);
    observations.push_back(
        {.landmark = landmark.id,
         .pixel = view.camera.project(seen).value_or(pixel),
         .covariance_px2 = sigma_px * sigma_px * Eigen::Matrix2d::Identity(),
         .plane = seen.head<2>() / seen.z(),
         .plane_covariance = std::pow(sigma_px * pixel_rad, 2) * Eigen::Matrix2d::Identity()});
  }
  if (observations.size() < least_foreseen_landmarks) return {};
  return observations;
}

}  // namespace cometnav
