#include "lost/whole_body.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <opencv2/imgproc.hpp>
#include <tbb/parallel_for.h>

#include "cometnav/astro/units.hpp"

#include "pixels/opencv_view.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int polar_view_px = 38;
constexpr int polar_chart_px = 40;
constexpr double outer_ring_spreads = 2;
// Ground counts in full from this tone on, so that the centroid hardly depends on the tone curve.
constexpr double fully_lit_tone = 0.35;
constexpr double dark_tone = 0.08;
constexpr double distinct_guess_rad = radians(15);

}  // namespace

PolarPicture::PolarPicture(const Image<float>& toned) {
  cv::Mat lit;
  as_mat(toned).convertTo(lit, CV_32F, 1 / (fully_lit_tone - dark_tone),
                          -dark_tone / (fully_lit_tone - dark_tone));
  const cv::Moments moments = cv::moments(cv::Mat(cv::min(cv::max(lit, 0), 1)));
  if (moments.m00 < 4) return;
  centroid_px = {moments.m10 / moments.m00, moments.m01 / moments.m00};
  spread_px = std::sqrt((moments.mu20 + moments.mu02) / moments.m00);

  const double ring_px = outer_ring_spreads * spread_px / rings;
  cv::Mat_<cv::Vec2f> source(spokes, rings);
  for (int spoke = 0; spoke < spokes; ++spoke) {
    const std::complex<double> step = std::polar(ring_px, 2 * std::numbers::pi * spoke / spokes);
    for (int ring = 0; ring < rings; ++ring) {
      source(spoke, ring) = cv::Vec2d(centroid_px.x() + (ring + 0.5) * step.real(),
                                      centroid_px.y() + (ring + 0.5) * step.imag());
    }
  }
  cv::Mat_<float> sampled(spokes, rings, values.data());
  cv::remap(blurred(as_mat(toned), 0.5 * ring_px), sampled, source, cv::noArray(),
            cv::INTER_LINEAR);
  // Every view is bright within and dark without; half of that likeness is taken away.
  values.colwise() -= (0.5F * values.rowwise().mean()).eval();
  values.array() -= values.mean();
  for (int ring = 0; ring < rings; ++ring)
    values.row(ring) *= std::sqrt(static_cast<float>(ring) + 0.5F);
  values.normalize();
}

std::vector<PolarView> polar_views(const Terrain& terrain, const Reflectance& reflectance,
                                   std::span<const Eigen::Vector3d> suns, int directions) {
  std::vector<PolarView> all;
  for (const Eigen::Vector3d& sun : suns) {
    const std::vector<View> views = distant_views(terrain, sun, directions, polar_view_px);
    const std::size_t first = all.size();
    all.resize(first + views.size(), {{}, sun, PolarPicture({1, 1})});
    tbb::parallel_for(std::size_t{0}, views.size(), [&](std::size_t k) {
      all[first + k] = {views[k].pose, sun,
                        PolarPicture(render_toned(terrain, views[k], reflectance))};
    });
  }
  return all;
}

std::vector<Guess> guess_from_whole_body(const Terrain& terrain, std::span<const PolarView> views,
                                         const LitPart& lit, std::size_t most) {
  const Chart chart = lit.chart(polar_chart_px);
  const PolarPicture seen(chart.pixels);
  if (seen.spread_px == 0 || views.empty()) return {};
  Eigen::Matrix<float, PolarPicture::rings, 2 * PolarPicture::spokes> twice;
  twice << seen.values, seen.values;
  const Camera camera = distant_camera(polar_view_px);

  std::vector<Guess> guesses(views.size());
  tbb::parallel_for(std::size_t{0}, views.size(), [&](std::size_t k) {
    const auto& [pose, sun, picture] = views[k];
    if (picture.spread_px == 0) return;
    Eigen::Matrix<float, PolarPicture::spokes, 1> scores;
    for (int roll = 0; roll < PolarPicture::spokes; ++roll) {
      using Flat = Eigen::Map<const Eigen::VectorXf>;
      scores(roll) = Flat(picture.values.data(), picture.values.size())
                         .dot(Flat(&twice(0, roll), picture.values.size()));
    }
    int roll = 0;
    const double score = scores.maxCoeff(&roll);
    const Likeness likeness{picture.centroid_px, seen.centroid_px,
                            std::polar(seen.spread_px / picture.spread_px,
                                       2 * std::numbers::pi * roll / PolarPicture::spokes)};
    guesses[k] = {pose_from(terrain, {camera, pose}, likeness, chart.camera), sun, score};
  });
  return best_distinct(std::move(guesses), most, distinct_guess_rad);
}

}  // namespace landmarks
}  // namespace cometnav
