// The tables and the report of `direction`; docs/reference/directions.md gives the columns.
#include "cometnav/internal/files.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/internal/text.hpp"

#include "direction/job.hpp"
#include "report/plot.hpp"
#include "report/report.hpp"
#include "report/rows.hpp"

namespace cometnav::cli {
namespace {

bool has_flux(const DirectionOutcome& frame) {
  return frame.direction && frame.target.signal_dn && frame.exposure_s.value_or(0) > 0;
}

void write_directions(const std::vector<DirectionOutcome>& frames, std::ostream& stream) {
  stream << "# cometnav directions version 1\n"
            "frame,time_utc,ra_deg,dec_deg,sigma_ra_arcsec,sigma_dec_arcsec,correlation_ra_dec,"
            "apparent,attitude,stars,method,sample,line,diameter_px\n";
  for (const DirectionOutcome& frame : frames) {
    if (!frame.direction) continue;
    const DirectionObservation& seen = *frame.direction;
    const Eigen::Vector2d sigmas = sigmas_arcsec(seen);
    stream << fmt::format(
        "{},{},{:.8f},{:.8f},{:.4g},{:.4g},{:.4f},{:d},{},{},{},{:.3f},{:.3f},{:.2f}\n",
        internal::csv_cell(frame.name), seen.time.iso(TimeScale::utc), degrees(seen.ra_rad),
        degrees(seen.dec_rad), sigmas.x(), sigmas.y(),
        seen.covariance_rad2(0, 1) / std::sqrt(seen.covariance_rad2.diagonal().prod()),
        seen.apparent, name_of(frame.attitude), frame.stars, name_of(frame.target.method),
        frame.target.pixel.x(), frame.target.pixel.y(), frame.target.diameter_px);
  }
}

void write_light_curve(const std::vector<DirectionOutcome>& frames, std::ostream& stream) {
  const bool with_geometry = std::ranges::all_of(frames, [](const DirectionOutcome& frame) {
    return !has_flux(frame) || (frame.geometry.position_m && frame.geometry.sun_position_m);
  });
  const auto cells = [](const Eigen::Vector3d& v) {
    return fmt::format(",{:.1f},{:.1f},{:.1f}", v.x(), v.y(), v.z());
  };
  stream << "# cometnav light curve version 1; the flux is in DN a second\ntime_utc,flux,sigma,band"
         << (with_geometry ? ",x_m,y_m,z_m,sun_x_m,sun_y_m,sun_z_m\n" : "\n");
  for (const DirectionOutcome& frame : frames) {
    if (!has_flux(frame)) continue;
    stream << fmt::format("{},{:.7g},{:.3g},{}", frame.time.iso(TimeScale::utc),
                          *frame.target.signal_dn / *frame.exposure_s,
                          frame.target.signal_sigma_dn / *frame.exposure_s,
                          internal::csv_cell(frame.band));
    if (with_geometry)
      stream << cells(*frame.geometry.position_m) << cells(*frame.geometry.sun_position_m);
    stream << '\n';
  }
}

report::Html direction_plots(const std::vector<DirectionOutcome>& frames) {
  const auto first =
      std::ranges::find_if(frames, [](const auto& frame) { return frame.direction.has_value(); });
  if (first == frames.end())
    return report::notice(report::Severity::failure, "The comet was found in no frame.");
  report::Plot sky({.label = "Right ascension (deg)"}, {.label = "Declination (deg)"});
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
    if (!has_flux(frame)) continue;
    times_s.push_back(frame.time - first->time);
    magnitudes.push_back(std::log10(*frame.target.signal_dn / *frame.exposure_s));
  }
  report::Plot flux({.time_origin = first->time}, {.label = "log10 of the signal (DN/s)"});
  return report::section(
      "On the sky",
      report::side_by_side(
          {report::figure(sky.html(), "By where the attitude came from."),
           report::figure(flux.scatter(times_s, magnitudes).html(), "As in light_curve.csv.")}));
}

report::Html direction_table(const std::vector<DirectionOutcome>& frames) {
  std::vector<report::Row> rows;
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
  return report::section(
      "Frames", report::table({"Frame", "RA (deg)", "Dec (deg)", "Sigma (arcsec)", "Diameter (px)",
                               "Attitude", "Stars", "Centre"},
                              rows));
}

report::Html direction_pictures(const std::vector<DirectionOutcome>& frames) {
  std::vector<report::Html> figures;
  for (const DirectionOutcome& frame : frames) {
    if (!frame.picture.empty()) figures.push_back(report::figure(frame.picture, frame.name));
  }
  if (figures.empty()) return {};
  return report::section(
      "The comet",
      report::paragraph("A cross marks the centre of mass, and a circle the centre of light.") +
          report::in_rows_of(4, figures));
}

}  // namespace

void write_direction_files(const std::filesystem::path& folder,
                           const std::vector<DirectionOutcome>& frames) {
  internal::AtomicFile directions(folder / "directions.csv");
  internal::AtomicFile light_curve(folder / "light_curve.csv");
  write_directions(frames, directions.stream());
  write_light_curve(frames, light_curve.stream());

  report::Report page(folder / "report.html", "Directions",
                      fmt::format("{} frames", frames.size()));
  page.finish(direction_plots(frames) + direction_table(frames) + direction_pictures(frames));
  for (internal::AtomicFile* file : {&directions, &light_curve}) file->commit();
}

}  // namespace cometnav::cli
