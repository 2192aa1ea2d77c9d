#include "cometnav/internal/truth.hpp"

#include <cmath>
#include <numeric>

namespace cometnav {
namespace {

double root_mean_square(std::span<const double> values) {
  const double squares = std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
  return std::sqrt(squares / static_cast<double>(values.size()));
}

}  // namespace

void TruthScore::add(const FinderSummary& found, std::span<const Landmark> landmarks,
                     const View& truth) {
  position_errors_m_.push_back((found.pose.position_m - truth.pose.position_m).norm());
  for (const Sighting& sighting : found.sightings) {
    const LandmarkObservation& seen = sighting.observation;
    const Eigen::Vector2d error_px =
        seen.pixel -
        truth.camera
            .project(truth.pose.to_camera(landmark_with(seen.landmark, landmarks).position_m))
            .value_or(Eigen::Vector2d::Constant(INFINITY));
    for (int axis = 0; axis < 2; ++axis) {
      errors_px_.push_back(error_px(axis));
      errors_sigmas_.push_back(error_px(axis) / std::sqrt(seen.covariance_px2(axis, axis)));
    }
  }
}

double TruthScore::rms_px() const {
  return root_mean_square(errors_px_);
}

double TruthScore::rms_sigmas() const {
  return root_mean_square(errors_sigmas_);
}

double TruthScore::position_rms_m() const {
  return root_mean_square(position_errors_m_);
}

}  // namespace cometnav
