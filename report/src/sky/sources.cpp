#include "sky/sources.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/imaging/sources.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/source_figures.hpp"
#include "cometnav/jobs/sources.hpp"
#include "cometnav/jobs/thumbnail.hpp"

#include "html/axis.hpp"
#include "html/plot.hpp"
#include "html/report.hpp"

namespace cometnav::report {
namespace {

constexpr std::size_t most_marked_sources = 300;
constexpr std::size_t most_listed_sources = 20;

Html marked_sources(const Frame& frame, const SourceList& list) {
  Picture picture = sky_picture(frame, list, 1100);
  const std::size_t marked = std::min(list.sources.size(), most_marked_sources);
  for (std::size_t k = 0; k < marked; ++k) {
    const Source& source = list.sources[k];
    const Colour colour = source.saturated ? Colour::red
                          : source.blended ? Colour::orange
                                           : Colour::green;
    picture.marker(source.pixel, {colour, fmt::format("{}: {:.5g} DN", k + 1, source.signal_dn)},
                   Symbol::circle, 6);
  }
  return figure(picture.html(), fmt::format("The {} brightest: red if saturated, orange if "
                                            "split from a blend.",
                                            marked));
}

Html source_plots(const SourceList& list) {
  std::vector<double> signals;
  std::vector<double> widths;
  std::vector<double> sigmas;
  for (const Source& source : list.sources) {
    signals.push_back(source.signal_dn);
    widths.push_back(source.width_px);
    sigmas.push_back(std::sqrt(source.covariance_px2.trace() / 2));
  }
  const Axis signal{.label = "Signal (DN)", .log = true};
  return side_by_side(
      {figure(Plot(signal, {.label = "Width (px)", .log = true}).scatter(signals, widths).html(),
              "Stars share one width. Spikes lie below them, blends and comets above."),
       figure(Plot(signal, {.label = "Centroid sigma (px)", .log = true})
                  .scatter(signals, sigmas)
                  .html(),
              "The uncertainty on each axis.")});
}

Html brightest_sources(const Frame& frame, const SourceList& list) {
  std::vector<Row> rows;
  for (std::size_t k = 0; k < std::min(list.sources.size(), most_listed_sources); ++k) {
    const Source& source = list.sources[k];
    rows.push_back({fmt::format("{}", k + 1), fmt::format("{:.3f}", source.pixel.x()),
                    fmt::format("{:.3f}", source.pixel.y()),
                    fmt::format("{:.6g}", source.signal_dn), magnitude_cell(source, frame),
                    fmt::format("{:.2f}", source.width_px), fmt::format("{:.2f}", source.stretch)});
  }
  return table({"Rank", "Sample", "Line", "Signal (DN)", "Magnitude", "Width (px)", "Stretch"},
               rows);
}

}  // namespace

Picture sky_picture(const Frame& frame, const SourceSummary& sky, int longest_side_px) {
  const Stretch stretch{static_cast<float>(sky.background_dn - 3 * sky.noise_dn),
                        static_cast<float>(sky.background_dn + 25 * sky.noise_dn)};
  return Picture::grey(frame.pixels.pixels(), frame.pixels.width(), frame.pixels.height(),
                       {.stretch = stretch,
                        .longest_side_px = longest_side_px,
                        .flip_samples = frame.display.first_sample_at_right,
                        .flip_lines = frame.display.first_line_at_bottom});
}

void write_report(const SourcesResult& result, const std::filesystem::path& folder) {
  const Frame& frame = result.frame;
  const SourceList& list = result.list;
  Report page(folder / "report.html", "Sources", frame.name);
  page.append(section("The frame", marked_sources(frame, list)));
  std::vector<Row> filters;
  for (const auto& [name, count] : named_rejections(list.removed))
    filters.push_back({name, fmt::format("{}", count)});
  if (!list.sources.empty())
    page.append(section("Sources", source_plots(list) + brightest_sources(frame, list)));
  page.append(section("Filters", table({"Filter", "Clusters removed"}, filters)));
  page.finish(tiles({{"Sources", fmt::format("{}", list.sources.size()),
                      fmt::format("of {} clusters", list.clusters)},
                     {"Background", fmt::format("{:.5g} DN", list.background_dn)},
                     {"Noise", internal::significant(list.noise_dn, 3) + " DN"}}));
}

}  // namespace cometnav::report
