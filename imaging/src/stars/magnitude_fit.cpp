#include "stars/magnitude_fit.hpp"

#include <cmath>

#include "cometnav/internal/statistics.hpp"
#include "cometnav/odcore/srif.hpp"

namespace cometnav::imaging {

// The signal is fitted to the magnitude, since a catalogue is cut in magnitude: the other way
// round, that cut would flatten the slope. A prior holds it near a linear detector's when the
// stars are few or all alike.
void fit_magnitude_curve(CameraCalibration& calibration) {
  constexpr double linear_slope = -0.4;
  std::vector<Eigen::Vector2d> points;  // magnitude, log10 of the signal
  for (const CalibrationStar& star : calibration.stars) {
    if (star.signal_dn_s) points.emplace_back(star.magnitude, std::log10(*star.signal_dn_s));
  }
  if (points.size() < 3) return;
  Eigen::Vector2d line(0, linear_slope);
  const auto miss = [&](const Eigen::Vector2d& point) {
    return point.y() - line[0] - line[1] * point.x();
  };
  std::vector<double> sizes(points.size());
  std::ranges::transform(points, sizes.begin(), miss);
  line[0] = internal::median(sizes);
  double sigma = 0;
  for (int pass = 0; pass < 4; ++pass) {
    std::ranges::transform(points, sizes.begin(),
                           [&](const auto& point) { return std::abs(miss(point)); });
    sigma = std::max(internal::sigma_per_median_size * internal::median(sizes), 1e-3);
    Srif filter(2);
    filter.add_prior(1, linear_slope, 0.02);
    for (const Eigen::Vector2d& point : points) {
      if (std::abs(miss(point)) > 3 * sigma) continue;
      filter.add(Eigen::RowVector2d(1, point.x()) / sigma,
                 Eigen::VectorXd::Constant(1, point.y() / sigma));
    }
    if (!filter.solve(line) || !(line[1] < 0)) return;
  }
  calibration.model.detector.magnitude_curve = {-line[0] / line[1], 1 / line[1]};
  calibration.magnitude_scatter = -sigma / line[1];
}

}  // namespace cometnav::imaging
