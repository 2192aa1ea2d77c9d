// The frame is g (M - shift . grad M - growth (x - c) . grad M + blur lap M / 2) + offset, for the
// model M. The gain g varies smoothly, so that albedo and a wrong reflectance law do not pull on
// the limb.
#include "body/body_fit.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include <opencv2/imgproc.hpp>

#include "cometnav/internal/robust_loss.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/odcore/srif.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int body_unknowns = 6;
using BodyRow = Eigen::Matrix<double, 1, body_unknowns>;

constexpr double gain_scale_radii = 0.08;
constexpr double least_gain_scale_px = 4;
// Keeps the gain near the overall one where little is lit: a share of the mean square of what is.
constexpr double gain_stiffness = 0.02;
constexpr double faintest_share = 0.01;
// Finer detail than this many radii is mostly relief that a mesh from afar lacks.
constexpr double detail_radii = 0.025;
constexpr double body_outlier_sigmas = 3;
// Errors are taken as independent between blocks of about this many radii.
constexpr double block_radii = 0.4;
constexpr double least_block_px = 3;

Pixels with_local_gain(const BodyWindow& window, const Pixels& model) {
  const Pixels used = model.mul(window.usable);
  const double overall = used.dot(window.frame) / used.dot(model);
  const double floor = gain_stiffness * used.dot(model) / std::max(1, cv::countNonZero(used));
  const double sigma_px = std::max(least_gain_scale_px, gain_scale_radii * window.radius_px);
  const Pixels gain = (blurred(used.mul(window.frame), sigma_px) + floor * overall) /
                      (blurred(used.mul(model), sigma_px) + floor);
  return model.mul(gain);
}

struct BodyEquations {
  std::vector<BodyRow> rows;
  std::vector<double> residuals;
  std::vector<std::pair<int, int>> blocks;
};

BodyEquations equations_of(const BodyWindow& window, const Pixels& model,
                           const Eigen::Vector2d& centre_px) {
  double peak = 0;
  cv::minMaxLoc(model, nullptr, &peak);
  Pixels nearby;
  cv::dilate(model, nearby, cv::Mat(), {-1, -1}, 2);
  const int block_px = static_cast<int>(std::max(least_block_px, block_radii * window.radius_px));
  BodyEquations equations;
  for (int line = 1; line + 1 < model.rows; ++line) {
    for (int sample = 1; sample + 1 < model.cols; ++sample) {
      if (window.usable.at<float>(line, sample) == 0 ||
          nearby.at<float>(line, sample) < faintest_share * peak)
        continue;
      const double here = model.at<float>(line, sample);
      const Eigen::Vector2d before(model.at<float>(line, sample - 1),
                                   model.at<float>(line - 1, sample));
      const Eigen::Vector2d after(model.at<float>(line, sample + 1),
                                  model.at<float>(line + 1, sample));
      const Eigen::Vector2d downhill = (before - after) / 2;
      equations.rows.emplace_back(downhill.x(), downhill.y(),
                                  downhill.dot(Eigen::Vector2d(sample, line) - centre_px),
                                  (before + after).sum() / 2 - 2 * here, here, 1);
      equations.residuals.push_back(window.frame.at<float>(line, sample) - here);
      equations.blocks.emplace_back(sample / block_px, line / block_px);
    }
  }
  return equations;
}

// Cauchy's weights, with a scale that grows at edges: a steep one is far off for a small shift.
void weigh(BodyEquations& equations) {
  std::vector<double> sizes(equations.residuals.size());
  std::transform(equations.residuals.begin(), equations.residuals.end(), sizes.begin(),
                 [](double r) { return std::abs(r); });
  const double scatter = internal::sigma_per_median_size * internal::median(sizes) + 1e-30;
  for (std::size_t k = 0; k < equations.rows.size(); ++k) {
    const double scale = body_outlier_sigmas * scatter + equations.rows[k].head<2>().norm();
    const double weight = 1 / internal::cauchy_sigma(1, equations.residuals[k], scale);
    equations.rows[k] *= weight;
    equations.residuals[k] *= weight;
  }
}

double detail_correlation(const BodyWindow& window, const Pixels& model) {
  const double scale_px = std::max(2.0, detail_radii * window.radius_px);
  const auto detail = [&](const Pixels& image) -> Pixels {
    const Pixels used = image.mul(window.usable);
    const Pixels smooth = blurred(used, scale_px) / (blurred(window.usable, scale_px) + 1e-6);
    return Pixels(image - smooth).mul(window.usable);
  };
  const Pixels seen = detail(window.frame);
  const Pixels expected = detail(model);
  return seen.dot(expected) / (cv::norm(seen) * cv::norm(expected));
}

}  // namespace

std::optional<BodyStep> fit_body_step(const BodyWindow& window, const Pixels& model,
                                      const Eigen::Vector2d& centre_px) {
  const Pixels scaled = with_local_gain(window, model);
  BodyEquations equations = equations_of(window, scaled, centre_px);
  const auto count = std::ssize(equations.rows);
  if (count < 4 * body_unknowns || !cv::checkRange(scaled)) return std::nullopt;
  weigh(equations);

  Srif filter(body_unknowns);
  filter.add(
      Eigen::Map<const Eigen::Matrix<double, Eigen::Dynamic, body_unknowns, Eigen::RowMajor>>(
          equations.rows[0].data(), count, body_unknowns),
      Eigen::Map<const Eigen::VectorXd>(equations.residuals.data(), count));
  Eigen::Vector<double, body_unknowns> step;
  Eigen::Matrix<double, body_unknowns, body_unknowns> formal;
  if (!filter.solve(step) || !filter.covariance(formal)) return std::nullopt;

  // The residuals are terrain that the model lacks, not noise: so each block's pull is one sample.
  std::map<std::pair<int, int>, Eigen::Vector2d> pulls;
  for (Eigen::Index k = 0; k < count; ++k) {
    pulls.try_emplace(equations.blocks[k], Eigen::Vector2d::Zero()).first->second +=
        formal.topRows<2>() * equations.rows[k].transpose() *
        (equations.residuals[k] - equations.rows[k].dot(step));
  }
  Eigen::Matrix2d covariance_px2 = Eigen::Matrix2d::Zero();
  for (const auto& [block, pull] : pulls) covariance_px2 += pull * pull.transpose();
  return BodyStep{step.head<2>(), step(2), step(3), covariance_px2,
                  detail_correlation(window, model)};
}

}  // namespace landmarks
}  // namespace cometnav
