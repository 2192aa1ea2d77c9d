#include "direction_finder.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "cometnav/internal/pixel_direction.hpp"

namespace cometnav::onboard {
namespace {

constexpr int window_margin_px = 16;
constexpr std::size_t most_sources = 500;
constexpr double near_sigmas = 4;
constexpr double least_track_stretch = 3;
constexpr double round_signal_share = 0.1;  // of the brightest source

DirectionObservation direction_at_pixel(const Camera& camera,
                                        const Eigen::Matrix3d& camera_from_j2000,
                                        const TargetSighting& sighting) {
  const auto sight_of = [&](const Eigen::Vector2d& pixel) -> Eigen::Vector3d {
    return camera_from_j2000.transpose() * camera.direction(pixel).normalized();
  };
  DirectionObservation seen =
      internal::direction_of_pixel(sight_of, sighting.pixel, sighting.covariance_px2,
                                   camera_from_j2000, Eigen::Matrix3d::Zero());
  seen.apparent = true;
  return seen;
}

}  // namespace

DirectionFinder::DirectionFinder(const Camera& camera, int search_px)
    : search_px_(search_px),
      window_px_(
          Eigen::Array2i(camera.width, camera.height).min(2 * (search_px + window_margin_px))),
      source_finder_(window_px_.x(), window_px_.y(), {.max_sources = most_sources}),
      locator_(camera.width, camera.height) {
  sources_.reserve(most_sources);
}

std::span<const Source> DirectionFinder::sources_near(const CleanFrame& frame,
                                                      const Eigen::Vector2d& pixel) {
  const Eigen::Array2d size_px(frame.pixels.width(), frame.pixels.height());
  const Eigen::Array2d window_px = window_px_.cast<double>();
  const Eigen::Array2i first =
      (pixel.array() - window_px / 2).max(0).min(size_px - window_px).cast<int>();
  const auto window_of = [&](const auto& image) {
    return image.view().window(first.x(), first.y(), window_px_.x(), window_px_.y());
  };
  source_finder_.find(window_of(frame.pixels), window_of(frame.mask));
  sources_.assign(source_finder_.sources().begin(), source_finder_.sources().end());
  // The track of a cosmic ray is no rival to something round.
  const auto is_track = [](const Source& source) { return source.stretch > least_track_stretch; };
  const auto round = std::ranges::find_if_not(sources_, is_track);
  if (round != sources_.end() && round->signal_dn > round_signal_share * sources_.front().signal_dn)
    std::erase_if(sources_, is_track);
  for (Source& source : sources_) source.pixel += first.matrix().cast<double>();
  return sources_;
}

std::optional<FoundDirection> DirectionFinder::find(const CleanFrame& frame, const View& predicted,
                                                    double sigma_rad,
                                                    const Eigen::Matrix3d& camera_from_j2000,
                                                    double diameter_px,
                                                    std::span<const Eigen::Vector2d> stars_px) {
  const auto expected_px =
      predicted.camera.project(predicted.pose.to_camera(Eigen::Vector3d::Zero()));
  if (!expected_px) return std::nullopt;
  internal::TargetScene scene{
      .pixels = frame.pixels.view(),
      .mask = frame.mask.view(),
      .camera = &predicted.camera,
      .towards_sun = predicted.pose.camera_from_body * predicted.towards_sun,
      .diameter_px = diameter_px,
      .expected_px = expected_px,
      // No star can be taken for a disc, so that is looked for everywhere.
      .search_px = std::numeric_limits<double>::infinity(),
      .stars_px = stars_px};
  if (diameter_px <= internal::largest_point_px) {
    scene.search_px = search_px_;
    scene.sources = sources_near(frame, *expected_px);
    // Stars and cosmic rays farther out count only if nothing is where the filter has the body.
    const double near_px =
        diameter_px + near_sigmas * sigma_rad / predicted.camera.pixel_angle_rad();
    const auto is_near = [&](const Source& source) {
      return (source.pixel - *expected_px).norm() < near_px;
    };
    if (std::ranges::any_of(scene.sources, is_near))
      scene.search_px = std::min(scene.search_px, near_px);
  }
  const internal::TargetFix fix = locator_.locate(scene);
  if (fix.miss == internal::TargetMiss::cut) {
    return FoundDirection{.prediction_error_px = (fix.sighting.light_px - *expected_px).norm(),
                          .pixel = fix.sighting.light_px};
  }
  if (!fix.sighting.found()) return std::nullopt;
  return FoundDirection{direction_at_pixel(predicted.camera, camera_from_j2000, fix.sighting),
                        (fix.sighting.pixel - *expected_px).norm(), fix.peak_dn,
                        fix.sighting.pixel};
}

}  // namespace cometnav::onboard
