#include "finder/sightings.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/maplet_aim.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// Sigmas are in binned pixels. A match is good if it is within a fixed limit or not much worse than
// the frame's median; others are kept only to make up a useful number.
constexpr double over_median = 1.3;
constexpr double good_sigma_px = 0.8;
constexpr double worst_sigma_px = 2;
constexpr std::size_t useful_count = 30;

double major_sigma_px(const Sighting& sighting) {
  const Eigen::Matrix2d& c = sighting.observation.covariance_px2;
  return std::sqrt(c.trace() / 2 + std::hypot((c(0, 0) - c(1, 1)) / 2, c(0, 1)));
}

}  // namespace

std::vector<Sighting> finish_sightings(std::vector<Sighting> sightings, const Frame& frame,
                                       const Camera& camera, int binning) {
  if (sightings.empty()) return sightings;
  std::ranges::stable_sort(sightings, {}, major_sigma_px);
  const double good_px = std::clamp(over_median * major_sigma_px(sightings[sightings.size() / 2]),
                                    binning * good_sigma_px, binning * worst_sigma_px);
  while (!sightings.empty() &&
         major_sigma_px(sightings.back()) >
             (sightings.size() > useful_count ? good_px : binning * worst_sigma_px)) {
    sightings.pop_back();
  }
  std::ranges::sort(sightings, {}, [](const Sighting& s) { return s.observation.landmark; });

  for (Sighting& sighting : sightings) {
    sighting.observation.time = frame.time.value_or(Epoch{});
    set_plane(sighting.observation, camera);
  }
  return sightings;
}

double rms_distance_px(std::span<const Sighting> sightings, std::span<const Landmark> landmarks,
                       const View& view) {
  double sum_rad2 = 0;
  for (const Sighting& sighting : sightings) {
    const Eigen::Vector3d point =
        view.pose.to_camera(landmark_with(sighting.observation.landmark, landmarks).position_m);
    sum_rad2 += (point.head<2>() / point.z() - sighting.observation.plane).squaredNorm();
  }
  const auto count = static_cast<double>(std::max<std::size_t>(sightings.size(), 1));
  return std::sqrt(sum_rad2 / count) / view.camera.pixel_angle_rad();
}

}  // namespace landmarks
}  // namespace cometnav
