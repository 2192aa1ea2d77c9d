// docs/reference/directions.md gives the columns of these tables.
#include <algorithm>
#include <cmath>
#include <map>
#include <ostream>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/direction.hpp"
#include "cometnav/internal/direction_figures.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/direction.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/odcore/observables.hpp"

#include "files/table_files.hpp"

namespace cometnav::jobs {
namespace {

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
    return !frame.flux_dn_s() || (frame.geometry.position_m && frame.geometry.sun_position_m);
  });
  const auto cells = [](const Eigen::Vector3d& v) {
    return fmt::format(",{:.1f},{:.1f},{:.1f}", v.x(), v.y(), v.z());
  };
  stream << "# cometnav light curve version 1; the flux is in DN a second\ntime_utc,flux,sigma,band"
         << (with_geometry ? ",x_m,y_m,z_m,sun_x_m,sun_y_m,sun_z_m\n" : "\n");
  for (const DirectionOutcome& frame : frames) {
    if (!frame.flux_dn_s()) continue;
    stream << fmt::format("{},{:.7g},{:.3g},{}", frame.time.iso(TimeScale::utc), *frame.flux_dn_s(),
                          frame.target.signal_sigma_dn / *frame.exposure_s,
                          internal::csv_cell(frame.band));
    if (with_geometry)
      stream << cells(*frame.geometry.position_m) << cells(*frame.geometry.sun_position_m);
    stream << '\n';
  }
}

Json json_of_direction(const DirectionOutcome& frame) {
  if (!frame.direction)
    return {{"frame", frame.name}, {"stars", frame.stars}, {"reason", frame.target.reason}};
  const DirectionObservation& seen = *frame.direction;
  return {{"frame", frame.name},
          {"time_utc", seen.time.iso(TimeScale::utc)},
          {"ra_deg", degrees(seen.ra_rad)},
          {"dec_deg", degrees(seen.dec_rad)},
          {"sigma_arcsec", json_of(sigmas_arcsec(seen))},
          {"apparent", seen.apparent},
          {"attitude", name_of(frame.attitude)},
          {"stars", frame.stars},
          {"method", name_of(frame.target.method)}};
}

}  // namespace

std::optional<double> DirectionOutcome::flux_dn_s() const {
  if (!direction || !target.signal_dn || !exposure_s || !(*exposure_s > 0)) return std::nullopt;
  return *target.signal_dn / *exposure_s;
}

Eigen::Vector2d sigmas_arcsec(const DirectionObservation& seen) {
  return 3600 * degrees(1) * seen.covariance_rad2.diagonal().cwiseSqrt();
}

std::string_view name_of(AttitudeSource source) {
  constexpr std::string_view names[] = {"stars", "star_frames", "label"};
  return names[static_cast<int>(source)];
}

std::string_view name_of(TargetMethod method) {
  constexpr std::string_view names[] = {"none", "point", "centre_of_light", "shape"};
  return names[static_cast<int>(method)];
}

void write_tables(const DirectionResult& result, TableSink& tables) {
  write_directions(result.frames, tables.open("directions"));
  write_light_curve(result.frames, tables.open("light_curve"));
}

void write(const DirectionResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
}

Summary summarise(const DirectionResult& result, const std::filesystem::path& folder) {
  const std::vector<DirectionOutcome>& frames = result.frames;
  Json list = Json::array();
  std::map<std::string, int> kinds;
  std::size_t found = 0;
  std::string failed;
  for (const DirectionOutcome& frame : frames) {
    list.push_back(json_of_direction(frame));
    if (!frame.direction) {
      failed += " " + frame.name;
      continue;
    }
    ++found;
    ++kinds[fmt::format("{}, with the attitude from {}", name_of(frame.target.method),
                        name_of(frame.attitude))];
  }
  Summary summary{
      .json = {{"directions", found}, {"out", folder.string()}, {"frames", std::move(list)}},
      .text = fmt::format("Directions:     {} of {} frames\n", found, frames.size())};
  for (const auto& [kind, count] : kinds) summary.text += fmt::format("  {} by {}\n", count, kind);
  if (!failed.empty() && frames.size() > 1) summary.text += "No direction:  " + failed + "\n";
  summary.text += fmt::format("Report:         {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
