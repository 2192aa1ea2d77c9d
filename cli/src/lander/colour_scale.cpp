#include "lander/colour_scale.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"

#include "report/axis.hpp"

namespace cometnav::cli {
namespace {

constexpr std::array<FaceColour, 5> scale_stops{
    {{60, 90, 220}, {60, 190, 230}, {150, 230, 160}, {255, 220, 80}, {230, 60, 50}}};

std::string css_colour(const FaceColour& colour) {
  return fmt::format("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]);
}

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

report::Html ColourScale::legend() const {
  constexpr int bands = 100;
  constexpr int band_px = 4;
  constexpr int left_px = 30;
  std::string svg = R"(<svg class="plot" role="img" viewBox="0 0 460 54" style="max-width:460px">)";
  for (int k = 0; k < bands; ++k) {
    svg += fmt::format(R"(<rect x="{}" y="22" width="{}" height="12" fill="{}"/>)",
                       left_px + k * band_px, band_px + 1,
                       css_colour(colour(std::lerp(low, high, (k + 0.5) / bands))));
  }
  const std::vector<report::Tick> ticks =
      high > low ? report::axis_ticks({}, low, high, 8)
                 : std::vector<report::Tick>{{low, internal::significant(low, 4)}};
  for (const report::Tick& tick : ticks) {
    const double share = high > low ? (tick.value - low) / (high - low) : 0.5;
    svg += fmt::format(R"(<text x="{:.1f}" y="49" text-anchor="middle">{}</text>)",
                       left_px + share * bands * band_px, report::Html(tick.text).markup());
  }
  return report::Html::trusted(
      fmt::format(R"({}<text class="label" x="230" y="15">{}</text></svg>)", svg,
                  report::Html(label).markup()));
}

report::Html colour_key(const std::vector<NamedColour>& entries) {
  std::string items;
  for (const auto& [name, colour] : entries) {
    items += fmt::format(R"(<span><svg width="11" height="11">)"
                         R"(<rect width="11" height="11" fill="{}"/></svg>{}</span>)",
                         css_colour(colour), report::Html(name).markup());
  }
  return report::Html::trusted(R"(<div class="legend" style="margin-left:0">)" + items + "</div>");
}

}  // namespace cometnav::cli
