#include "cometnav/internal/index_search.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/rotation.hpp"

#include "kernels/polar_picture.hpp"

namespace cometnav::internal {
namespace {

constexpr int index_chart_px = 48;
constexpr double index_chart_spreads = 5.5;
constexpr int survey_level_px = 128;
constexpr float surveyed_light = 0.15F;  // of the lit ground
constexpr double least_index_correlation = 0.5;
constexpr double distinct_view_rad = radians(20);

// An ideal pinhole that looks straight at the lit ground. Lengths are on its image plane.
struct IndexChart {
  Eigen::Matrix3d camera_from_chart;
  double pixel = 0;

  Eigen::Vector3d direction(const Eigen::Vector2d& place_px) const {
    const Eigen::Vector2d plane = pixel * (place_px.array() - (index_chart_px - 1) / 2.0);
    return camera_from_chart * plane.homogeneous().normalized();
  }
};

std::optional<IndexChart> chart_of_light(std::span<const Image<float>> levels,
                                         const Camera& camera) {
  std::size_t level = 0;
  while (level + 1 < levels.size() && levels[level].width() > survey_level_px) ++level;
  Eigen::Vector4d moments = Eigen::Vector4d::Zero();
  for (int line = 0; line < levels[level].height(); ++line) {
    for (int sample = 0; sample < levels[level].width(); ++sample) {
      if (levels[level](sample, line) > surveyed_light)
        moments += Eigen::Vector4d(sample, line, sample * sample + line * line, 1);
    }
  }
  if (moments.w() < 9) return std::nullopt;
  moments /= moments.w();
  const Camera binned = camera.binned(1 << level);
  return IndexChart{shortest_turn(Eigen::Vector3d::UnitZ(), binned.direction(moments.head<2>())),
                    index_chart_spreads / index_chart_px * binned.pixel_angle_rad() *
                        std::sqrt(moments.z() - moments.head<2>().squaredNorm())};
}

// Each pixel of the chart is the mean of four of a level that is about twice as fine.
PolarPicture picture_on(const IndexChart& chart, std::span<const Image<float>> levels,
                        const Camera& camera) {
  const double octaves = std::log2(chart.pixel / camera.pixel_angle_rad()) - 0.5;
  const int level =
      static_cast<int>(std::clamp(octaves, 0.0, static_cast<double>(levels.size() - 1)));
  const Image<float>& image = levels[level];
  const Camera binned = camera.binned(1 << level);
  const Eigen::Array2d last(image.width() - 1, image.height() - 1);
  Eigen::Array<float, index_chart_px, index_chart_px> toned = decltype(toned)::Zero();
  for (int line = 0; line < index_chart_px; ++line) {
    for (int sample = 0; sample < index_chart_px; ++sample) {
      const auto pixel = binned.project(chart.direction({sample, line}));
      if (!pixel || !(pixel->array() >= 0 && pixel->array() < last).all()) continue;
      const Eigen::Vector2i at = pixel->cast<int>();
      const float light = (image(at.x(), at.y()) + image(at.x() + 1, at.y()) +
                           image(at.x(), at.y() + 1) + image(at.x() + 1, at.y() + 1)) /
                          4;
      // What is lost or saturated is more often ground than sky.
      toned(sample, line) =
          std::isnan(light) ? toned(sample, std::max(line - 1, 0)) : std::max(light, 0.0F);
    }
  }
  if (!(toned.sum() > 0)) return {};
  const float white = white_per_typical * toned.square().sum() / toned.sum();
  toned = (toned / white).unaryExpr(&display_tone);
  return PolarPicture({toned.data(), index_chart_px, index_chart_px, index_chart_px});
}

struct RankedView {
  double correlation = 0;
  const IndexedView* view = nullptr;
  Eigen::Matrix3d camera_from_body = Eigen::Matrix3d::Identity();

  bool is_near(const Eigen::Matrix3d& attitude) const {
    return turn_of(camera_from_body * attitude.transpose()).norm() < distinct_view_rad;
  }
};

// It takes the place of one that is alike, or else of the worst.
void rank_view(const RankedView& next, std::span<RankedView> best) {
  const auto alike = std::ranges::find_if(best, [&](const RankedView& kept) {
    return kept.view != nullptr && kept.is_near(next.camera_from_body);
  });
  RankedView& rival = alike != best.end() ? *alike : best.back();
  if (next.correlation <= rival.correlation) return;
  rival = next;
  std::ranges::sort(best, std::greater{}, &RankedView::correlation);
}

}  // namespace

IndexedPoses search_index(std::span<const IndexedView> index, std::span<const Image<float>> levels,
                          const Camera& camera, const Eigen::Vector3d& towards_sun,
                          const std::optional<Eigen::Matrix3d>& camera_from_body) {
  const std::optional<IndexChart> chart = chart_of_light(levels, camera);
  if (index.empty() || !chart) return {};
  const PolarPicture seen = picture_on(*chart, levels, camera);
  if (seen.spread_px == 0) return {};
  const Eigen::Vector3d sight = chart->direction(seen.centroid_px);
  const Eigen::Vector3f sun = std::ranges::max(index, {}, [&](const IndexedView& view) {
                                return view.towards_sun.cast<double>().dot(towards_sun);
                              }).towards_sun;

  const RollSearch rolls(seen);
  std::array<RankedView, std::tuple_size_v<IndexedPoses>> best;
  for (const IndexedView& view : index) {
    if (view.towards_sun != sun) continue;
    const Eigen::Matrix3d axes = view.camera_from_body.cast<double>();
    if (camera_from_body &&
        sight.dot(*camera_from_body * axes.row(2).transpose()) < std::cos(distinct_view_rad)) {
      continue;
    }
    using Stored = Eigen::Matrix<std::int8_t, IndexedView::rings, IndexedView::spokes>;
    const RollSearch::Best match =
        rolls.against(Stored::Map(view.picture.data()).cast<float>().normalized());
    if (match.correlation < least_index_correlation) continue;
    rank_view({match.correlation, &view,
               camera_from_body.value_or(chart->camera_from_chart *
                                         rotation_by({0, 0, match.roll_rad}) * axes)},
              best);
  }
  IndexedPoses poses;
  for (std::size_t k = 0; k < best.size() && best[k].view != nullptr; ++k) {
    // The index holds its axes as floats.
    const Eigen::Matrix3d axes = Eigen::Quaterniond(best[k].camera_from_body).normalized().matrix();
    const double range_m = best[k].view->spread_m / (seen.spread_px * chart->pixel);
    poses[k] = {axes, best[k].view->pivot_m.cast<double>() - range_m * axes.transpose() * sight};
  }
  return poses;
}

}  // namespace cometnav::internal
