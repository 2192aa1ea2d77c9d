#include "stars/accepted_pointing.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/internal/rotation.hpp"

namespace cometnav::imaging {
namespace {

constexpr std::size_t most_confirming_stars = 30;

SkyView stated_view(const Frame& frame, const Camera& camera, const Eigen::Matrix3d& pointing,
                    double sigma_px) {
  SkyView view{.camera = camera, .camera_from_j2000 = pointing};
  view.observer = observer_of(frame.geometry);
  // A plate solution is astrometric, so it holds the aberration that a spacecraft's attitude lacks.
  if (frame.has_plate_solution) {
    const Eigen::Vector3d astrometric = pointing.row(2);
    view.camera_from_j2000 *= internal::rotation_by(
        apparent_from_astrometric(astrometric, view.observer).cross(astrometric));
  }
  const double tilt_rad = sigma_px * camera.pixel_angle_rad();
  const double roll_rad = 2 * sigma_px / std::hypot(camera.width, camera.height);
  view.attitude_covariance_rad2 =
      Eigen::Vector3d(tilt_rad, tilt_rad, roll_rad).cwiseAbs2().asDiagonal();
  return view;
}

}  // namespace

std::optional<StarSolution> accept_pointing(const StarCatalogue& catalogue, const Frame& frame,
                                            std::span<const Source> sources, double sigma_px) {
  if (!frame.camera || !frame.geometry.camera_from_j2000) return std::nullopt;
  const Camera& camera = *frame.camera;
  StarSolution solution{.solved = true, .error_floor_px = sigma_px, .is_accepted = true};
  const SkyView& view = solution.view =
      stated_view(frame, camera, *frame.geometry.camera_from_j2000, sigma_px);
  const Eigen::Vector2d half = Eigen::Vector2d(camera.width, camera.height) / 2;
  double squares = 0;
  for (const Star& star :
       catalogue.brightest(view.astrometric_direction(half), half.norm() * camera.pixel_angle_rad(),
                           most_confirming_stars)) {
    const auto pixel = view.pixel_of(astrometric_direction(star, frame.time, view.observer));
    const auto is_near = [&](const Source& source) {
      return pixel && (source.pixel - *pixel).norm() < 3 * sigma_px;
    };
    if (!pixel || std::ranges::count_if(sources, is_near) != 1) continue;
    const auto source = std::ranges::find_if(sources, is_near);
    solution.matches.push_back(
        {static_cast<std::size_t>(source - sources.begin()), star, source->pixel - *pixel});
    squares += solution.matches.back().residual_px.squaredNorm();
  }
  if (solution.matches.empty()) return std::nullopt;
  solution.rms_px = std::sqrt(squares / static_cast<double>(2 * solution.matches.size()));
  return solution;
}

}  // namespace cometnav::imaging
