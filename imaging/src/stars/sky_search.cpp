#include "stars/sky_search.hpp"

#include <cmath>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/internal/rotation.hpp"

#include "kernels/star_search.hpp"

namespace cometnav::imaging {
namespace {

// The indexes are for fields of 1.8, 2.9, 4.6, 7.4, 12, 19, 30 and 48 degrees.
constexpr double smallest_indexed_field_rad = radians(1.8);
constexpr double indexed_field_ratio = 1.6;
constexpr double stated_scale_tolerance = 1.12;

double indexed_field_rad(int scale) {
  return smallest_indexed_field_rad * std::pow(indexed_field_ratio, scale);
}

double scale_of(const Camera& camera) {
  const double field_rad = camera.pixel_angle_rad() * std::sqrt(1.0 * camera.width * camera.height);
  return std::log(field_rad / smallest_indexed_field_rad) / std::log(indexed_field_ratio);
}

/// The brightest stars that the judge's camera could see if it were off by `error_radii`.
std::vector<Eigen::Vector3d> stars_around(const StarCatalogue& catalogue, const Frame& frame,
                                          const Eigen::Matrix3d& prior, const Camera& camera,
                                          double error_radii) {
  // A window may lie far from the boresight.
  const Eigen::Vector3d centre = camera.direction({camera.width / 2.0, camera.height / 2.0});
  const double radius_rad = camera.pixel_angle_rad() * std::hypot(camera.width, camera.height) / 2;
  const auto count = static_cast<std::size_t>(60 * std::pow(1 + error_radii, 2));
  std::vector<Eigen::Vector3d> directions;
  for (const Star& star :
       catalogue.brightest(prior.transpose() * centre, (1 + error_radii) * radius_rad,
                           std::min(count, PriorField::most_stars))) {
    directions.push_back(apparent_direction(star, frame));
  }
  return directions;
}

Eigen::Matrix3d prior_attitude(const Frame& frame) {
  if (frame.geometry.camera_from_j2000) return *frame.geometry.camera_from_j2000;
  const Eigen::Vector3d axis = frame.rough_boresight.value_or(Eigen::Vector3d::UnitZ());
  return camera_from_j2000(
      {std::atan2(axis.y(), axis.x()), std::atan2(axis.z(), axis.head<2>().norm())});
}

}  // namespace

Camera plain_camera(int width, int height, double width_rad) {
  Camera camera{width, height, {(width - 1) / 2.0, (height - 1) / 2.0}};
  camera.pixel_from_plane *= width / (2 * std::tan(width_rad / 2));
  return camera;
}

Eigen::Vector3d apparent_direction(const Star& star, const Frame& frame) {
  const std::optional<Trajectory::State> observer = observer_of(frame.geometry);
  return apparent_from_astrometric(astrometric_direction(star, frame.time, observer), observer);
}

std::optional<SkyGuess> search_near_prior(const StarCatalogue& catalogue, const Frame& frame,
                                          const std::optional<Camera>& camera, int width,
                                          int height, GuessJudge& judge) {
  const bool has_roll = frame.geometry.camera_from_j2000.has_value();
  const Eigen::Matrix3d prior = prior_attitude(frame);
  const auto stars = [&](double error_radii) {
    return stars_around(catalogue, frame, prior, judge.camera(), error_radii);
  };
  const PairSearch any_scale{.zoom_tolerance = 1.45, .may_flip = true, .sources = 14};
  if (!camera) {
    for (int halvings = 0; halvings < 8; ++halvings) {
      judge.assume(plain_camera(width, height, radians(20) / (1 << halvings)));
      if (auto guess = search_pairs({prior, stars(1)}, any_scale, judge)) return guess;
    }
    return std::nullopt;
  }
  judge.assume(*camera);
  const auto shift = [&](std::span<const Eigen::Vector3d> near, double reach_px) {
    return has_roll ? search_shifts({prior, near}, reach_px, judge) : std::nullopt;
  };
  if (auto guess = shift(stars(0.1), 32)) return guess;
  const std::vector<Eigen::Vector3d> wide = stars(1.2);
  if (auto guess = search_pairs({prior, wide}, {.zoom_tolerance = 1.01, .sources = 10}, judge))
    return guess;
  if (auto guess = shift(wide, 0.7 * std::max(width, height))) return guess;
  if (auto guess = search_pairs({prior, wide}, {.zoom_tolerance = 1.01, .sources = 64}, judge))
    return guess;
  for (const double zoom : {1.0, 0.5, 2.0}) {  // a mistake in binning is a factor of two
    judge.assume(SkyGuess{.zoom = zoom}.corrected(*camera));
    if (auto guess = search_pairs({prior, stars(1)}, any_scale, judge)) return guess;
  }
  return std::nullopt;
}

bool WholeSkySearch::covers(const Camera& camera) {
  return scale_of(camera) > -0.5 && scale_of(camera) < std::tuple_size_v<decltype(scales_)> - 0.5;
}

const TriangleIndex& WholeSkySearch::index(int scale) const {
  Scale& slot = scales_[scale];
  std::call_once(slot.built, [&] { slot.index.emplace(catalogue_, indexed_field_rad(scale)); });
  return *slot.index;
}

std::optional<SkyGuess> WholeSkySearch::search(const Frame& frame,
                                               const std::optional<Camera>& camera, int width,
                                               int height, GuessJudge& judge) const {
  std::optional<SkyGuess> guess;
  if (camera) {
    if (!covers(*camera)) return std::nullopt;
    judge.assume(*camera);
    // Triangles that are a little small still fit in the image; large ones do not.
    const int scale = std::max(0, static_cast<int>(std::lround(scale_of(*camera) - 0.3)));
    guess = index(scale).search(0, 32, stated_scale_tolerance, judge);
  } else {
    // A few sources at every scale before more at any; wide fields have the smallest indexes.
    constexpr std::array<std::uint32_t, 6> depths{0, 5, 7, 10, 14, 20};
    for (std::size_t round = 1; round < depths.size() && !guess; ++round) {
      for (int scale = 5; scale >= 0 && !guess; --scale) {
        judge.assume(plain_camera(
            width, height,
            std::min(indexed_field_rad(scale) * std::sqrt(1.0 * width / height), 2.0)));
        guess = index(scale).search(depths[round - 1], depths[round], 1.45, judge);
      }
    }
  }
  if (guess) {
    const Eigen::Vector3d astrometric = guess->camera_from_j2000.row(2);
    const Eigen::Vector3d apparent =
        apparent_from_astrometric(astrometric, observer_of(frame.geometry));
    guess->camera_from_j2000 *= internal::rotation_by(apparent.cross(astrometric));
  }
  return guess;
}

}  // namespace cometnav::imaging
