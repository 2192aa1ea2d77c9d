#include "period/leftover.hpp"

#include <cmath>
#include <numeric>

#include "period/scatter.hpp"

namespace cometnav::period {
namespace {

// The weighted rms about a straight line through each two turns, or 30 samples if that is more.
double rms_without_trends(PointSpan points, double frequency_hz) {
  const double window_s = std::max(2 / frequency_hz, 30 * typical_step_s(points));
  const auto window = [&](const Point& point) {
    return std::pair(point.scale, std::floor(point.time_s / window_s));
  };
  double squares = 0;
  double weight = 0;
  Srif line(2);
  for (const PointSpan run : runs_of(points, window)) {
    if (run.size() < 3) continue;
    line.reset(2);
    Eigen::MatrixXd rows(std::ssize(run), 3);
    for (Eigen::Index i = 0; i < rows.rows(); ++i) {
      const Point& point = run[i];
      rows.row(i) << 1, (point.time_s - run.front().time_s) / window_s, point.log_flux;
      rows.row(i) /= std::sqrt(point.variance);
      weight += (1 - 2 / static_cast<double>(run.size())) / point.variance;
    }
    line.add(rows.leftCols(2), rows.col(2));
    squares += line.residual_sum_of_squares();
  }
  return weight > 0 ? std::sqrt(squares / weight) : 0;
}

}  // namespace

Leftover::Leftover(const Rival& steady) {
  const CurveModel& model = steady.model;
  const auto terms = model.coefficients(steady.fit.x);
  const double rotation =
      std::sqrt(std::inner_product(terms.begin(), terms.end(), terms.begin(), 0.0) / 2);
  Points residuals = model.points();
  dense = scatter_rms(residuals) < rotation / 2;
  for (Point& point : residuals) point.log_flux = model.residual(point, steady.fit.x);
  scatter = scatter_rms(residuals);
  rms = dense ? rms_without_trends(residuals, steady.fit.frequency_hz) : steady.rms;
  signal = std::hypot(rotation, rms);
}

}  // namespace cometnav::period
