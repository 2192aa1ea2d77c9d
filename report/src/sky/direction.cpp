#include "cometnav/imaging/direction.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/direction_figures.hpp"
#include "cometnav/jobs/direction.hpp"

#include "html/picture.hpp"
#include "html/plot.hpp"
#include "html/report.hpp"
#include "html/rows.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

Html direction_plots(const std::vector<DirectionOutcome>& frames) {
  const auto first =
      std::ranges::find_if(frames, [](const auto& frame) { return frame.direction.has_value(); });
  if (first == frames.end()) return notice(Severity::failure, "The comet was found in no frame.");
  Plot sky({.label = "Right ascension (deg)"}, {.label = "Declination (deg)"});
  for (const AttitudeSource source :
       {AttitudeSource::stars, AttitudeSource::star_frames, AttitudeSource::stated}) {
    std::vector<double> ra_deg, dec_deg;
    for (const DirectionOutcome& frame : frames) {
      if (!frame.direction || frame.attitude != source) continue;
      const double start_rad = first->direction->ra_rad;
      ra_deg.push_back(degrees(
          start_rad + std::remainder(frame.direction->ra_rad - start_rad, 2 * std::numbers::pi)));
      dec_deg.push_back(degrees(frame.direction->dec_rad));
    }
    if (!ra_deg.empty()) sky.scatter(ra_deg, dec_deg, {.name = std::string(name_of(source))});
  }
  std::vector<double> times_s, magnitudes;
  for (const DirectionOutcome& frame : frames) {
    if (!frame.flux_dn_s()) continue;
    times_s.push_back(frame.time - first->time);
    magnitudes.push_back(std::log10(*frame.flux_dn_s()));
  }
  Plot flux({.time_origin = first->time}, {.label = "log10 of the signal (DN/s)"});
  return section(
      "On the sky",
      side_by_side({figure(sky.html(), "By where the attitude came from."),
                    figure(flux.scatter(times_s, magnitudes).html(), "As in light_curve.csv.")}));
}

Html direction_table(const std::vector<DirectionOutcome>& frames) {
  std::vector<Row> rows;
  for (const DirectionOutcome& frame : frames) {
    if (!frame.direction) {
      rows.push_back(
          {frame.name, "", "", "", "", "", fmt::format("{}", frame.stars), frame.target.reason});
      continue;
    }
    rows.push_back({frame.name, fmt::format("{:.5f}", degrees(frame.direction->ra_rad)),
                    fmt::format("{:.5f}", degrees(frame.direction->dec_rad)),
                    fmt::format("{:.2f}", sigmas_arcsec(*frame.direction).maxCoeff()),
                    fmt::format("{:.1f}", frame.target.diameter_px), name_of(frame.attitude),
                    fmt::format("{}", frame.stars), name_of(frame.target.method)});
  }
  return section("Frames", table({"Frame", "RA (deg)", "Dec (deg)", "Sigma (arcsec)",
                                  "Diameter (px)", "Attitude", "Stars", "Centre"},
                                 rows));
}

Html picture_of_target(const DirectionOutcome& frame) {
  const TargetSighting& target = frame.target;
  const Eigen::Vector2d& origin = frame.picture_corner_px;
  Picture picture(frame.picture);
  if (target.method != TargetMethod::point)
    picture.marker(target.light_px - origin, {Colour::orange, "Centre of light"});
  return picture.marker(target.pixel - origin, {Colour::green, "Centre of mass"}, Symbol::cross, 8)
      .html();
}

Html direction_pictures(const std::vector<DirectionOutcome>& frames) {
  std::vector<Html> figures;
  for (const DirectionOutcome& frame : frames) {
    if (!frame.picture.url.empty()) figures.push_back(figure(picture_of_target(frame), frame.name));
  }
  if (figures.empty()) return {};
  return section("The comet",
                 paragraph("A cross marks the centre of mass, and a circle the centre of light.") +
                     in_rows_of(4, figures));
}

}  // namespace

void write_report(const DirectionResult& result, const std::filesystem::path& folder) {
  const std::vector<DirectionOutcome>& frames = result.frames;
  Report(folder / "report.html", "Directions", fmt::format("{} frames", frames.size()))
      .finish(direction_plots(frames) + direction_table(frames) + direction_pictures(frames));
}

}  // namespace cometnav::report
