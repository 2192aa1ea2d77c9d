#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/wcs_file.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

#include "commands/commands.hpp"
#include "report/report.hpp"
#include "stars/page.hpp"

namespace cometnav::cli {
namespace {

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

Result run_stars(const Arguments& arguments, Console& console) {
  const std::filesystem::path folder = arguments.out_folder();
  report::Report page(folder / "report.html", "Attitude from stars",
                      arguments.path("--catalog").filename().string());
  internal::AtomicFile attitudes(folder / "attitudes.csv");
  internal::AtomicFile matches(folder / "matches.csv");
  attitudes.stream()
      << "# cometnav attitudes version 1\n"
         "frame,time_utc,qw,qx,qy,qz,sigma_x_rad,sigma_y_rad,sigma_z_rad,correlation_x_y,"
         "correlation_x_z,correlation_y_z,centre_ra_deg,centre_dec_deg,stars,rms_px\n";
  matches.stream()
      << "# cometnav star matches version 1\n"
         "frame,star,ra_deg,dec_deg,magnitude,sample,line,signal,residual_sample,residual_line\n";
  Result result;
  StarBatch batch = solve_frames(arguments, console, true, [&](const StarFrame& seen) {
    page.append(star_frame_section(seen));
    result.text += star_frame_line(seen);
    if (!seen.solution.solved) return;
    attitudes.stream() << attitude_row(seen);
    matches.stream() << match_rows(seen);
    const double miss_px =
        write_wcs_file(seen.solution.view, seen.frame.time, folder / (seen.frame.name + ".wcs"));
    if (miss_px > 0.02)
      console.warn(
          fmt::format("{}: its WCS follows the fit only to {:.2f} px", seen.frame.name, miss_px));
  });
  page.finish(report::section(fmt::format("Solved: {} of {}", batch.solved, batch.frames),
                              star_frames_table(batch, true)));
  attitudes.commit();
  matches.commit();
  result.json = {
      {"frames_solved", batch.solved}, {"out", folder.string()}, {"frames", std::move(batch.json)}};
  result.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  result.no_result_reason = batch.no_result_reason;
  return result;
}

}  // namespace

Command stars_command() {
  return {.name = "stars",
          .summary = "Find each frame's attitude from its stars, with or without a pointing",
          .example = "cometnav stars frames/ --catalog sky/stars.idx",
          .parameters = star_batch_parameters(),
          .writes = true,
          .may_write = {"*.wcs"},
          .run = run_stars};
}

}  // namespace cometnav::cli
