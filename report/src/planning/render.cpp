#include "cometnav/jobs/render.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/statistics.hpp"

#include "html/picture.hpp"
#include "html/report.hpp"
#include "html/rows.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

std::string caption_of_rendering(const RenderedFrame& frame) {
  const SimulatedFrame& simulated = frame.simulated;
  return fmt::format("{}: {} s, up to {:.0f} DN{}", frame.name,
                     internal::significant(simulated.frame.exposure_s.value_or(0), 3),
                     simulated.peak_dn,
                     simulated.stars > 0 ? fmt::format(", {} stars", simulated.stars) : "");
}

std::string caption_of_comparison(const FrameComparison& likeness) {
  return fmt::format("The real frame: correlation {:.3f}, and {:.3f} after a shift of {:.1f} px{}",
                     likeness.correlation, likeness.aligned_correlation, likeness.shift_px.norm(),
                     likeness.brightness_ratio
                         ? fmt::format("; {:.2f} times as bright", *likeness.brightness_ratio)
                         : "");
}

}  // namespace

void write_report(const RenderResult& result, const std::filesystem::path& folder) {
  std::vector<Html> alone;
  std::vector<Html> pairs;
  std::vector<double> correlations;
  for (const RenderedFrame& frame : result.frames) {
    if (frame.comparison) correlations.push_back(frame.comparison->correlation);
    if (frame.picture.url.empty()) continue;
    (frame.comparison ? pairs : alone)
        .push_back(figure(Picture(frame.picture).html(), caption_of_rendering(frame)));
    if (frame.comparison)
      pairs.push_back(
          figure(Picture(frame.real_picture).html(), caption_of_comparison(*frame.comparison)));
  }
  Report page(folder / "report.html", "Rendered frames");
  if (!pairs.empty()) page.append(section("Rendered and real", in_rows_of(2, pairs)));
  if (!alone.empty()) page.append(section("Frames", in_rows_of(alone.size() > 4 ? 3 : 2, alone)));
  std::vector<Tile> figures{{"Frames", std::to_string(result.frames.size()),
                             fmt::format("{} shown", alone.size() + pairs.size() / 2)}};
  if (!correlations.empty()) {
    figures.push_back({"Correlation", fmt::format("{:.3f}", internal::median(correlations)),
                       fmt::format("median; the least is {:.3f}", std::ranges::min(correlations))});
  }
  page.finish(tiles(figures) + failure_and_warnings(result));
}

}  // namespace cometnav::report
