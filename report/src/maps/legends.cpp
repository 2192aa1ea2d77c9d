#include "maps/legends.hpp"

#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"

#include "html/axis.hpp"

namespace cometnav::report {
namespace {

std::string css_colour(const FaceColour& colour) {
  return fmt::format("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]);
}

}  // namespace

Html legend_of(const jobs::ColourScale& scale) {
  const auto& [label, low, high] = scale;
  constexpr int bands = 100;
  constexpr int band_px = 4;
  constexpr int left_px = 30;
  std::string svg = R"(<svg class="plot" role="img" viewBox="0 0 460 54" style="max-width:460px">)";
  for (int k = 0; k < bands; ++k) {
    svg += fmt::format(R"(<rect x="{}" y="22" width="{}" height="12" fill="{}"/>)",
                       left_px + k * band_px, band_px + 1,
                       css_colour(scale.colour(std::lerp(low, high, (k + 0.5) / bands))));
  }
  const std::vector<Tick> ticks = high > low
                                      ? axis_ticks({}, low, high, 8)
                                      : std::vector<Tick>{{low, internal::significant(low, 4)}};
  for (const Tick& tick : ticks) {
    const double share = high > low ? (tick.value - low) / (high - low) : 0.5;
    svg += fmt::format(R"(<text x="{:.1f}" y="49" text-anchor="middle">{}</text>)",
                       left_px + share * bands * band_px, Html(tick.text).markup());
  }
  return Html::trusted(fmt::format(R"({}<text class="label" x="230" y="15">{}</text></svg>)", svg,
                                   Html(label).markup()));
}

Html colour_key(const std::vector<NamedColour>& entries) {
  std::string items;
  for (const auto& [name, colour] : entries) {
    items += fmt::format(R"(<span><svg width="11" height="11">)"
                         R"(<rect width="11" height="11" fill="{}"/></svg>{}</span>)",
                         css_colour(colour), Html(name).markup());
  }
  return Html::trusted(R"(<div class="legend" style="margin-left:0">)" + items + "</div>");
}

}  // namespace cometnav::report
