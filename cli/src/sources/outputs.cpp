#include "sources/outputs.hpp"

#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/files.hpp"
#include "cometnav/internal/significant.hpp"

#include "report/plot.hpp"
#include "report/report.hpp"

namespace cometnav::cli {
namespace {

constexpr std::size_t most_marked_sources = 300;
constexpr std::size_t most_listed_sources = 20;

std::string magnitude_cell(const Source& source, const Frame& frame) {
  const std::optional<double> magnitude = source_magnitude(source, frame);
  return magnitude ? fmt::format("{:.3f}", *magnitude) : "";
}

report::Html marked_sources(const Frame& frame, const SourceList& list) {
  report::Picture picture = sky_picture(frame, list, 1100);
  const std::size_t marked = std::min(list.sources.size(), most_marked_sources);
  for (std::size_t k = 0; k < marked; ++k) {
    const Source& source = list.sources[k];
    const report::Colour colour = source.saturated ? report::Colour::red
                                  : source.blended ? report::Colour::orange
                                                   : report::Colour::green;
    picture.marker(source.pixel, {colour, fmt::format("{}: {:.5g} DN", k + 1, source.signal_dn)},
                   report::Symbol::circle, 6);
  }
  return report::figure(picture.html(), fmt::format("The {} brightest: red if saturated, orange if "
                                                    "split from a blend.",
                                                    marked));
}

report::Html source_plots(const SourceList& list) {
  std::vector<double> signals;
  std::vector<double> widths;
  std::vector<double> sigmas;
  for (const Source& source : list.sources) {
    signals.push_back(source.signal_dn);
    widths.push_back(source.width_px);
    sigmas.push_back(std::sqrt(source.covariance_px2.trace() / 2));
  }
  const report::Axis signal{.label = "Signal (DN)", .log = true};
  return report::side_by_side(
      {report::figure(report::Plot(signal, {.label = "Width (px)", .log = true})
                          .scatter(signals, widths)
                          .html(),
                      "Stars share one width. Spikes lie below them, blends and comets above."),
       report::figure(report::Plot(signal, {.label = "Centroid sigma (px)", .log = true})
                          .scatter(signals, sigmas)
                          .html(),
                      "The uncertainty on each axis.")});
}

report::Html brightest_sources(const Frame& frame, const SourceList& list) {
  std::vector<report::Row> rows;
  for (std::size_t k = 0; k < std::min(list.sources.size(), most_listed_sources); ++k) {
    const Source& source = list.sources[k];
    rows.push_back({fmt::format("{}", k + 1), fmt::format("{:.3f}", source.pixel.x()),
                    fmt::format("{:.3f}", source.pixel.y()),
                    fmt::format("{:.6g}", source.signal_dn), magnitude_cell(source, frame),
                    fmt::format("{:.2f}", source.width_px), fmt::format("{:.2f}", source.stretch)});
  }
  return report::table(
      {"Rank", "Sample", "Line", "Signal (DN)", "Magnitude", "Width (px)", "Stretch"}, rows);
}

}  // namespace

std::vector<std::pair<std::string_view, std::size_t>> named_rejections(
    const SourceRejections& removed) {
  return {{"size", removed.size},
          {"saturated", removed.saturated},
          {"over_limit", removed.over_limit},
          {"faint", removed.faint},
          {"narrow", removed.narrow},
          {"stretched", removed.stretched}};
}

report::Picture sky_picture(const Frame& frame, const SourceSummary& sky, int longest_side_px) {
  const report::Stretch stretch{static_cast<float>(sky.background_dn - 3 * sky.noise_dn),
                                static_cast<float>(sky.background_dn + 25 * sky.noise_dn)};
  return report::Picture::grey(frame.pixels.pixels(), frame.pixels.width(), frame.pixels.height(),
                               {.stretch = stretch,
                                .longest_side_px = longest_side_px,
                                .flip_samples = frame.display.first_sample_at_right,
                                .flip_lines = frame.display.first_line_at_bottom});
}

void write_source_table(const Frame& frame, const SourceList& list,
                        const std::filesystem::path& file) {
  internal::AtomicFile table(file);
  table.stream()
      << "# cometnav sources version 1\n"
         "sample,line,signal,sigma_sample,sigma_line,correlation_sample_line,sigma_signal,"
         "signal_dn_s,magnitude,peak_dn,pixels,width_px,stretch,saturated,blended,on_edge\n";
  const double exposure_s = frame.exposure_s.value_or(0);
  for (const Source& source : list.sources) {
    const Eigen::Vector2d sigma = source.covariance_px2.diagonal().cwiseSqrt();
    table.stream() << fmt::format(
        "{:.4f},{:.4f},{:.7g},{:.4f},{:.4f},{:.3f},{:.4g},{},{},{:.6g},{},{:.3f},{:.2f},{:d},{:d},{"
        ":d}\n",
        source.pixel.x(), source.pixel.y(), source.signal_dn, sigma.x(), sigma.y(),
        source.covariance_px2(0, 1) / sigma.prod(), source.signal_sigma_dn,
        exposure_s > 0 ? fmt::format("{:.7g}", source.signal_dn / exposure_s) : "",
        magnitude_cell(source, frame), source.peak_dn, source.pixels, source.width_px,
        source.stretch, source.saturated, source.blended, source.on_edge);
  }
  table.commit();
}

void write_source_page(const Frame& frame, const SourceList& list,
                       const std::filesystem::path& file) {
  report::Report page(file, "Sources", frame.name);
  page.append(report::section("The frame", marked_sources(frame, list)));
  std::vector<report::Row> filters;
  for (const auto& [name, count] : named_rejections(list.removed))
    filters.push_back({name, fmt::format("{}", count)});
  if (!list.sources.empty())
    page.append(report::section("Sources", source_plots(list) + brightest_sources(frame, list)));
  page.append(report::section("Filters", report::table({"Filter", "Clusters removed"}, filters)));
  page.finish(report::tiles({{"Sources", fmt::format("{}", list.sources.size()),
                              fmt::format("of {} clusters", list.clusters)},
                             {"Background", fmt::format("{:.5g} DN", list.background_dn)},
                             {"Noise", internal::significant(list.noise_dn, 3) + " DN"}}));
}

}  // namespace cometnav::cli
