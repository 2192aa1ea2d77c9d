#include "cometnav/internal/star_tracker.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/source_finder.hpp"

#include "kernels/attitude_fit.hpp"

namespace cometnav::internal {
namespace {

constexpr std::size_t most_tracked_stars = 24;
constexpr std::size_t most_listed_stars = 128;
constexpr int least_agreeing_stars = 4;
constexpr double least_star_reach_px = 6;
constexpr int most_star_reach_px = 24;
constexpr int star_margin_px = 8;
constexpr int widest_star_window_px = 2 * (most_star_reach_px + star_margin_px);
// Sources that scatter more than this about their fit are not these stars.
constexpr double worst_star_scatter_px = 0.7;

}  // namespace

class StarTracker::Workspace {
 public:
  Workspace(const Camera& camera, std::span<const Eigen::Vector3f> stars)
      : camera_(camera), stars_(stars) {
    for (const int sample : {0, camera.width}) {
      for (const int line : {0, camera.height})
        field_rad_ =
            std::max(field_rad_, std::acos(camera.direction({sample, line}).normalized().z()));
    }
    sightings_.reserve(most_tracked_stars);
    pixels_.reserve(most_listed_stars);
  }

  std::optional<StarFix> track(ImageView<const float> pixels, ConstMaskView mask,
                               const ExpectedSky& sky) {
    const double reach_px = std::clamp<double>(5 * sky.sigma_rad / camera_.pixel_angle_rad() + 3,
                                               least_star_reach_px, most_star_reach_px);
    const double cos_body = std::cos(std::min(sky.body_radius_rad, std::numbers::pi));
    sightings_.clear();
    for_stars_in(sky, sky.camera_from_j2000.row(2), field_rad_, most_tracked_stars,
                 [&](const Eigen::Vector3d& apparent, const Eigen::Vector2d& pixel) {
                   if (apparent.dot(sky.towards_body) > cos_body) return false;
                   if (const auto source = source_near(pixels, mask, pixel, reach_px))
                     sightings_.emplace_back(apparent, *source);
                   return true;
                 });
    imaging::StarAttitude fit{camera_, sky.camera_from_j2000, 0.1};
    if (std::ssize(sightings_) < least_agreeing_stars ||
        !fitter_.fit(sightings_, camera_, 0, 0, fit)) {
      return std::nullopt;
    }
    const auto used = std::ranges::count_if(sightings_, &imaging::StarSighting::used);
    if (used < least_agreeing_stars || fit.floor_px > worst_star_scatter_px) return std::nullopt;
    return StarFix{fit.camera_from_j2000, fit.covariance_rad2, static_cast<int>(used)};
  }

  std::span<const Eigen::Vector2d> stars_near_body(const ExpectedSky& sky, double reach_rad) {
    pixels_.clear();
    for_stars_in(sky, sky.towards_body, reach_rad, most_listed_stars,
                 [this](const Eigen::Vector3d& /*apparent*/, const Eigen::Vector2d& pixel) {
                   pixels_.push_back(pixel);
                   return true;
                 });
    return pixels_;
  }

 private:
  // Offers the stars of a cone that are in the frame, until `take` has taken `most` of them.
  template <typename Take>
  void for_stars_in(const ExpectedSky& sky, const Eigen::Vector3d& axis, double radius_rad,
                    std::size_t most, const Take& take) const {
    const Eigen::Vector3d aberration = sky.velocity_m_s / speed_of_light_m_s;
    const Eigen::Vector3f middle = (axis - aberration).normalized().cast<float>();
    const auto chord2 = static_cast<float>(radius_rad * radius_rad);
    const Eigen::Array2d last(camera_.width - 1, camera_.height - 1);
    std::size_t taken = 0;
    for (const Eigen::Vector3f& star : stars_) {
      if ((star - middle).squaredNorm() > chord2) continue;
      const Eigen::Vector3d apparent = (star.cast<double>() + aberration).normalized();
      const auto pixel = camera_.project(sky.camera_from_j2000 * apparent);
      if (!pixel || (pixel->array() < 0 || pixel->array() > last).any()) continue;
      if (take(apparent, *pixel) && ++taken == most) return;
    }
  }

  // The brightest.
  std::optional<Source> source_near(ImageView<const float> pixels, ConstMaskView mask,
                                    const Eigen::Vector2d& pixel, double reach_px) {
    const Eigen::Array2i size(pixels.width, pixels.height);
    const Eigen::Array2i side = size.min(2 * (static_cast<int>(reach_px) + star_margin_px));
    const Eigen::Array2i first = (pixel.array().cast<int>() - side / 2).max(0).min(size - side);
    finder_.find(pixels.window(first.x(), first.y(), side.x(), side.y()),
                 mask.window(first.x(), first.y(), side.x(), side.y()));
    for (Source source : finder_.sources()) {
      source.pixel += first.matrix().cast<double>();
      if ((source.pixel - pixel).norm() < reach_px) return source;
    }
    return std::nullopt;
  }

  Camera camera_;
  std::span<const Eigen::Vector3f> stars_;
  double field_rad_ = 0;  // to the farthest corner
  SourceFinder finder_{widest_star_window_px, widest_star_window_px, {.max_sources = 32}};
  imaging::AttitudeFitter fitter_{most_tracked_stars};
  std::vector<imaging::StarSighting> sightings_;
  std::vector<Eigen::Vector2d> pixels_;
};

StarTracker::StarTracker(const Camera& camera, std::span<const Eigen::Vector3f> stars)
    : workspace_(std::make_unique<Workspace>(camera, stars)) {}
StarTracker::~StarTracker() = default;

std::optional<StarFix> StarTracker::track(ImageView<const float> pixels, ConstMaskView mask,
                                          const ExpectedSky& sky) {
  return workspace_->track(pixels, mask, sky);
}

std::span<const Eigen::Vector2d> StarTracker::stars_near_body(const ExpectedSky& sky,
                                                              double reach_rad) {
  return workspace_->stars_near_body(sky, reach_rad);
}

}  // namespace cometnav::internal
