#include "kernels/sources/stamp.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/sources/shape.hpp"

namespace cometnav::imaging {
namespace {

constexpr float dead_pixel_sigmas = 6;
constexpr float largest_undershoot = 0.05F;  // of an amplifier, after a bright pixel
constexpr int most_window_moves = 12;

constexpr std::array<std::uint8_t, 2 * Stamp::largest_radius + 1> no_stamp_flags{};

// Returns how many pixels are known. It has no branches, which would be hard to predict.
int copy_stamp_line(const float* residuals, const std::int32_t* labels, const std::uint8_t* flags,
                    int count, std::int32_t own_label, float dead_dn, float* values,
                    StampPixel* kinds) {
  int known = 0;
  for (int k = 0; k < count; ++k) {
    const int own = static_cast<int>(labels[k] == own_label);
    const int usable = (own | static_cast<int>(labels[k] == 0)) &
                       static_cast<int>((flags[k] & pixel_flag::missing) == 0) &
                       static_cast<int>(residuals[k] > dead_dn);
    const int saturated = own & static_cast<int>((flags[k] & pixel_flag::saturated) != 0);
    values[k] = static_cast<float>(usable) * residuals[k];
    kinds[k] = static_cast<StampPixel>(usable * (1 + own + saturated));
    known += usable;
  }
  return known;
}

// Fills what is not known from the far side of the source.
void mirror_unknown_pixels(Stamp& stamp, const Eigen::Vector2f& centre) {
  const auto twice_x = static_cast<int>(std::lrint(2 * centre.x()));
  const auto twice_y = static_cast<int>(std::lrint(2 * centre.y()));
  for (int y = -stamp.radius.y(), k = 0; y <= stamp.radius.y(); ++y) {
    for (int x = -stamp.radius.x(); x <= stamp.radius.x(); ++x, ++k) {
      if (stamp.kinds[k] != StampPixel::unknown || std::abs(twice_x - x) > stamp.radius.x() ||
          std::abs(twice_y - y) > stamp.radius.y())
        continue;
      const int opposite = stamp.index(twice_x - x, twice_y - y);
      if (stamp.kinds[opposite] != StampPixel::unknown) stamp.values[k] = stamp.values[opposite];
    }
  }
}

struct WindowSums {
  double total = 0;
  Eigen::Vector2d first = Eigen::Vector2d::Zero();
  Eigen::Matrix2d second = Eigen::Matrix2d::Zero();
  Eigen::Matrix2d first_covariance = Eigen::Matrix2d::Zero();
};

// Along a line the window is a running product, which spares an exponential a pixel.
WindowSums sum_under_window(const Stamp& stamp, const Eigen::Vector2d& centre,
                            const Eigen::Matrix2d& inverse) {
  constexpr double reach_squared = 18;
  const double a = inverse(0, 0);
  const double slant = inverse(0, 1) / a;
  const double across = inverse(1, 1) - slant * inverse(0, 1);
  const double curvature = std::exp(-a);
  WindowSums sums;
  for (int y = -stamp.radius.y(); y <= stamp.radius.y(); ++y) {
    const double dy = y - centre.y();
    const double room = reach_squared - across * dy * dy;
    if (room <= 0) continue;
    const double middle = centre.x() - slant * dy;
    const double half = std::sqrt(room / a);
    const int first = std::max(-stamp.radius.x(), static_cast<int>(middle - half + 1024) - 1023);
    const int last = std::min(stamp.radius.x(), static_cast<int>(middle + half + 1024) - 1024);
    const double from = first - middle;
    double weight = std::exp(static_cast<float>(-(a * from * from + across * dy * dy) / 2));
    double ratio = std::exp(static_cast<float>(-a * (from + 0.5)));
    Eigen::Array2d plain(0, 0);  // of the signal and of its variance
    Eigen::Array2d by_x(0, 0);
    Eigen::Array2d by_xx(0, 0);
    const float* values = stamp.values.data() + stamp.index(0, y);
    for (int x = first; x <= last; ++x, weight *= ratio, ratio *= curvature) {
      const double dx = x - centre.x();
      const Eigen::Array2d term(weight * values[x], weight * weight * stamp.variance(values[x]));
      plain += term;
      by_x += dx * term;
      by_xx += dx * dx * term;
    }
    sums.total += plain[0];
    sums.first += Eigen::Vector2d(by_x[0], dy * plain[0]);
    sums.second += symmetric_matrix(by_xx[0], dy * by_x[0], dy * dy * plain[0]);
    sums.first_covariance += symmetric_matrix(by_xx[1], dy * by_x[1], dy * dy * plain[1]);
  }
  return sums;
}

}  // namespace

void Stamp::cut(const Segmentation& frame, const Cluster& cluster,
                const Eigen::Vector2d& reach_px) {
  origin = (cluster.centre.array() + 0.5F).cast<int>();
  radius = (reach_px.array() + 0.7).min(largest_radius).max(2).cast<int>();
  sky_variance = double{cluster.noise_dn} * cluster.noise_dn;
  const ImageView<const float> residuals = frame.residuals();
  const ImageView<const std::int32_t> labels = frame.labels();
  const ImageView<const std::uint8_t> mask = frame.mask();
  const float dead_dn =
      -dead_pixel_sigmas * cluster.noise_dn - largest_undershoot * cluster.peak_dn;
  const int area = index(radius.x(), radius.y()) + 1;
  std::fill_n(values.begin(), area, 0.0F);
  std::fill_n(kinds.begin(), area, StampPixel::unknown);
  const Eigen::Vector2i first = (origin - radius).cwiseMax(0);
  const Eigen::Vector2i end = (origin + radius + Eigen::Vector2i::Ones())
                                  .cwiseMin(Eigen::Vector2i(labels.width, labels.height));
  int known = 0;
  for (int line = first.y(); line < end.y(); ++line) {
    const int at = index(first.x() - origin.x(), line - origin.y());
    known += copy_stamp_line(&residuals(first.x(), line), &labels(first.x(), line),
                             mask.empty() ? no_stamp_flags.data() : &mask(first.x(), line),
                             end.x() - first.x(), cluster.label, dead_dn, &values[at], &kinds[at]);
  }
  if (known < area) mirror_unknown_pixels(*this, cluster.centre - origin.cast<float>());
}

// Under a window W, light of second moments M balances after a move of W (W - M)^-1 times its mean
// offset. That is Newton's step whatever the source's profile, so it also carries the noise.
std::optional<WindowedMoments> windowed_moments(const Stamp& stamp, const Eigen::Vector2d& start,
                                                const Eigen::Matrix2d& window_px2) {
  const Eigen::Matrix2d inverse = window_px2.inverse();
  const double root_determinant = std::sqrt(window_px2.determinant());
  // The window's symmetric square root.
  const Eigen::Matrix2d root = (window_px2 + root_determinant * Eigen::Matrix2d::Identity()) /
                               std::sqrt(window_px2.trace() + 2 * root_determinant);
  const Eigen::Matrix2d whiten = root.inverse();
  Eigen::Vector2d centre = start;
  for (int move = 0; move < most_window_moves; ++move) {
    const WindowSums sums = sum_under_window(stamp, centre, inverse);
    if (!(sums.total > 0)) return std::nullopt;
    const Eigen::Vector2d mean = sums.first / sums.total;
    const Eigen::Matrix2d spread = sums.second / sums.total - mean * mean.transpose();
    const Eigen::Matrix2d filled = clamp_axes(whiten * spread * whiten, 0, 0.85);
    const Eigen::Matrix2d growth = (Eigen::Matrix2d::Identity() - filled).inverse();
    const Eigen::Matrix2d gain = root * growth * whiten;
    const Eigen::Vector2d step = gain * mean;
    const double step_squared = step.dot(inverse * step);
    centre += step_squared > 0.25 ? step * (0.5 / std::sqrt(step_squared)) : step;
    if (!((centre - start).dot(inverse * (centre - start)) < 9)) return std::nullopt;
    if (step_squared > 0.05 * 0.05) continue;
    return WindowedMoments{
        {centre, gain * sums.first_covariance * gain.transpose() / (sums.total * sums.total)},
        root * growth * filled * root,
        sums.total * std::sqrt(growth.determinant())};
  }
  return std::nullopt;
}

ApertureSum aperture_sum(const Stamp& stamp, const Eigen::Vector2d& centre,
                         const Eigen::Matrix2d& ellipse_px2, bool with_own_pixels) {
  const Eigen::Matrix2f inverse = ellipse_px2.inverse().cast<float>();
  const auto radius_px = static_cast<float>(std::sqrt(axis_variances(ellipse_px2).least));
  const StampPixel last_kind = with_own_pixels ? StampPixel::saturated : StampPixel::sky;
  ApertureSum sum;
  for (int y = -stamp.radius.y(), k = 0; y <= stamp.radius.y(); ++y) {
    const auto dy = static_cast<float>(y - centre.y());
    for (int x = -stamp.radius.x(); x <= stamp.radius.x(); ++x, ++k) {
      const auto dx = static_cast<float>(x - centre.x());
      const float squared =
          (inverse(0, 0) * dx + 2 * inverse(0, 1) * dy) * dx + inverse(1, 1) * dy * dy;
      // The rim falls linearly in the squared radius, so the area is the ellipse's.
      float share = std::min(std::max(0.5F + radius_px * (1 - squared) / 2, 0.0F), 1.0F);
      share *= static_cast<float>(stamp.kinds[k] <= last_kind);
      sum.signal_dn += share * stamp.values[k];
      sum.pixels += share;
    }
  }
  return sum;
}

}  // namespace cometnav::imaging
