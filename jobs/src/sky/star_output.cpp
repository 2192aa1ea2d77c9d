#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/imaging/sky.hpp"
#include "cometnav/imaging/source_finder.hpp"
#include "cometnav/imaging/star_solver.hpp"
#include "cometnav/imaging/wcs_file.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/stars.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/odcore/observables.hpp"

#include "files/table_files.hpp"
#include "sky/star_batch.hpp"

namespace cometnav::jobs {
namespace {

Json json_of_star_frame(const StarFrame& seen) {
  Json json{
      {"frame", seen.frame.name}, {"status", seen.status()}, {"sources", seen.sources.size()}};
  const StarSolution& solution = seen.solution;
  if (!solution.solved) {
    json["reason"] = solution.reason;
    return json;
  }
  const SkyView& view = solution.view;
  const DirectionObservation centre = seen.centre();
  json.update({{"stars", solution.matches.size()},
               {"ra_deg", degrees(centre.ra_rad)},
               {"dec_deg", degrees(centre.dec_rad)},
               {"clock_deg", degrees(pointing_of(view.camera_from_j2000).clock_rad)},
               {"rms_px", solution.rms_px},
               {"attitude_sigma_arcsec",
                json_of(3600 * degrees(1) * view.attitude_covariance_rad2.diagonal().cwiseSqrt())},
               {"pixel_arcsec", 3600 * degrees(view.camera.pixel_angle_rad())},
               {"mirrored", view.camera.mirrored()},
               {"camera_terms", solution.camera_terms},
               {"lost_in_space", solution.lost_in_space},
               {"accepted", solution.is_accepted},
               {"log10_false_alarm", solution.log10_false_alarm},
               {"proper_motion", seen.frame.time.has_value()},
               {"aberration", view.observer.has_value()}});
  return json;
}

std::string attitude_row(const StarFrame& seen) {
  const SkyView& view = seen.solution.view;
  const Eigen::Quaterniond turn(view.camera_from_j2000);
  const Eigen::Matrix3d& covariance = view.attitude_covariance_rad2;
  const Eigen::Vector3d sigma = covariance.diagonal().cwiseSqrt();
  const auto correlation = [&](int a, int b) { return covariance(a, b) / (sigma[a] * sigma[b]); };
  const DirectionObservation centre = seen.centre();
  return fmt::format(
      "{},{},{:.12f},{:.12f},{:.12f},{:.12f},{:.4e},{:.4e},{:.4e},{:.5f},{:.5f},{:.5f},{:.8f},{:."
      "8f},{},{:.4f}\n",
      internal::csv_cell(seen.frame.name),
      seen.frame.time ? seen.frame.time->iso(TimeScale::utc, 6) : "", turn.w(), turn.x(), turn.y(),
      turn.z(), sigma.x(), sigma.y(), sigma.z(), correlation(0, 1), correlation(0, 2),
      correlation(1, 2), degrees(centre.ra_rad), degrees(centre.dec_rad),
      seen.solution.matches.size(), seen.solution.rms_px);
}

std::string match_rows(const StarFrame& seen) {
  std::string rows;
  for (const auto& [index, star, residual_px] : seen.solution.matches) {
    const Source& source = seen.sources[index];
    rows += fmt::format("{},{},{:.8f},{:.8f},{:.3f},{:.4f},{:.4f},{:.6g},{:.4f},{:.4f}\n",
                        internal::csv_cell(seen.frame.name), star.id, degrees(star.ra_rad),
                        degrees(star.dec_rad), star.magnitude, source.pixel.x(), source.pixel.y(),
                        source.signal_dn, residual_px.x(), residual_px.y());
  }
  return rows;
}

std::string star_frame_line(const StarFrame& seen) {
  if (!seen.solution.solved) return seen.frame.name + ": not solved\n";
  const DirectionObservation centre = seen.centre();
  return fmt::format("{}: RA {:.6f}, Dec {:+.6f} deg; {} stars, {:.3f} px rms\n", seen.frame.name,
                     degrees(centre.ra_rad), degrees(centre.dec_rad), seen.solution.matches.size(),
                     seen.solution.rms_px);
}

}  // namespace

Json json_of_star_frames(const StarsResult& result) {
  Json frames = Json::array();
  for (const StarFrame& seen : result.frames) frames.push_back(json_of_star_frame(seen));
  return frames;
}

void write_tables(const StarsResult& result, TableSink& tables) {
  std::ostream& attitudes = tables.open("attitudes");
  std::ostream& matches = tables.open("matches");
  attitudes << "# cometnav attitudes version 1\n"
               "frame,time_utc,qw,qx,qy,qz,sigma_x_rad,sigma_y_rad,sigma_z_rad,correlation_x_y,"
               "correlation_x_z,correlation_y_z,centre_ra_deg,centre_dec_deg,stars,rms_px\n";
  matches
      << "# cometnav star matches version 1\n"
         "frame,star,ra_deg,dec_deg,magnitude,sample,line,signal,residual_sample,residual_line\n";

  for (const StarFrame& seen : result.frames) {
    if (!seen.solution.solved) continue;
    attitudes << attitude_row(seen);
    matches << match_rows(seen);
  }
}

void write(const StarsResult& result, const std::filesystem::path& folder, Observer& observer) {
  write_table_files(result, folder);
  Monitor monitor(observer);
  for (const StarFrame& seen : result.frames) {
    if (!seen.solution.solved) continue;
    const double miss_px =
        write_wcs_file(seen.solution.view, seen.frame.time, folder / (seen.frame.name + ".wcs"));
    if (miss_px > 0.02)
      monitor.warn(
          fmt::format("{}: its WCS follows the fit only to {:.2f} px", seen.frame.name, miss_px));
  }
}

Summary summarise(const StarsResult& result, const std::filesystem::path& folder) {
  Summary summary{{{"frames_solved", result.frames_solved()},
                   {"out", folder.string()},
                   {"frames", json_of_star_frames(result)}}};
  for (const StarFrame& seen : result.frames) summary.text += star_frame_line(seen);
  summary.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
