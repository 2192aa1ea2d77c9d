#include "lost/whole_body.hpp"

#include <tbb/parallel_for.h>

#include "cometnav/astro/units.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int polar_chart_px = 40;

constexpr double distinct_guess_rad = radians(15);

}  // namespace

std::vector<PolarView> polar_views(const Terrain& terrain, const Reflectance& reflectance,
                                   std::span<const Eigen::Vector3d> suns, int directions) {
  std::vector<PolarView> all;
  for (const Eigen::Vector3d& sun : suns) {
    const std::vector<View> views = distant_views(terrain, sun, directions, polar_view_px);
    const std::size_t first = all.size();
    all.resize(first + views.size());
    tbb::parallel_for(std::size_t{0}, views.size(), [&](std::size_t k) {
      all[first + k] = {views[k].pose, sun,
                        PolarPicture(render_toned(terrain, views[k], reflectance).view())};
    });
  }
  return all;
}

std::vector<Guess> guess_from_whole_body(const Terrain& terrain, std::span<const PolarView> views,
                                         const LitPart& lit, std::size_t most) {
  const Chart chart = lit.chart(polar_chart_px);
  const PolarPicture seen(chart.pixels.view());
  if (seen.spread_px == 0 || views.empty()) return {};
  const RollSearch rolls(seen);
  const Camera camera = distant_camera(polar_view_px);

  std::vector<Guess> guesses(views.size());
  tbb::parallel_for(std::size_t{0}, views.size(), [&](std::size_t k) {
    const auto& [pose, sun, picture] = views[k];
    if (picture.spread_px == 0) return;
    const auto [score, roll_rad] = rolls.against(picture.values);
    const Likeness likeness{picture.centroid_px, seen.centroid_px,
                            std::polar(seen.spread_px / picture.spread_px, roll_rad)};
    guesses[k] = {pose_from(terrain, {camera, pose}, likeness, chart.camera), sun, score};
  });
  return best_distinct(std::move(guesses), most, distinct_guess_rad);
}

}  // namespace landmarks
}  // namespace cometnav
