#include "cometnav/jobs/colour_scale.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "cometnav/shape/mesh.hpp"

namespace cometnav::jobs {
namespace {

constexpr std::array<FaceColour, 5> scale_stops{
    {{60, 90, 220}, {60, 190, 230}, {150, 230, 160}, {255, 220, 80}, {230, 60, 50}}};

}  // namespace

FaceColour ColourScale::colour(double value) const {
  if (std::isnan(value)) return bare_terrain_colour;
  const double share = high > low ? std::clamp((value - low) / (high - low), 0.0, 1.0) : 0.5;
  const double place = share * (scale_stops.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(place), scale_stops.size() - 2);
  FaceColour mixed;
  for (std::size_t k = 0; k < mixed.size(); ++k) {
    mixed[k] = static_cast<std::uint8_t>(std::lround(std::lerp(
        scale_stops[below][k], scale_stops[below + 1][k], place - static_cast<double>(below))));
  }
  return mixed;
}

std::vector<FaceColour> ColourScale::colours(std::span<const double> values) const {
  std::vector<FaceColour> result(values.size());
  std::ranges::transform(values, result.begin(), [this](double value) { return colour(value); });
  return result;
}

}  // namespace cometnav::jobs
