#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/internal/staging.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/poses.hpp"

#include "files/table_files.hpp"
#include "frames/pose_cells.hpp"
#include "poses/models.hpp"

namespace cometnav::jobs {
namespace {

std::string placed_frame_cells(const PlacedFrame& frame) {
  return internal::csv_cell(frame.name) + "," + (frame.time ? frame.time->iso(TimeScale::utc) : "");
}

std::string body_sigma_cells(const Eigen::Matrix3d& covariance_m2, bool is_known) {
  if (!is_known) return precise_cells(std::nullopt);
  return precise_cells(covariance_m2.diagonal().cwiseSqrt());
}

void write_placed_geometry(const Reconstruction& reconstruction, std::ostream& table) {
  table << "# cometnav geometry version 1\nframe,time_utc," << body_pose_columns << '\n';
  for (const PlacedFrame& frame : reconstruction.frames)
    table << placed_frame_cells(frame) << ',' << body_pose_cells(frame.pose, frame.towards_sun)
          << '\n';
}

void write_placed_frames(const ImportPosesResult& result, std::ostream& table) {
  table << "# cometnav imported frames version 1\n"
           "frame,time_utc,camera,landmarks,residual_rms_px,"
           "body_sigma_x_m,body_sigma_y_m,body_sigma_z_m\n";
  for (std::size_t k = 0; k < result.reconstruction.frames.size(); ++k) {
    const PlacedFrame& frame = result.reconstruction.frames[k];
    const ReprojectionFigures& figures = result.frame_residuals[k];
    const PoseCovariance covariance = frame.covariance.value_or(PoseCovariance::Zero());
    table << fmt::format(
        "{},{},{},{},{}\n", placed_frame_cells(frame),
        result.camera_file(result.cameras.of_frame[k]), figures.observations,
        figures.has_residuals() ? fmt::format("{:.4f}", figures.rms_px) : "",
        body_sigma_cells(covariance.topLeftCorner<3, 3>(), frame.covariance.has_value()));
  }
}

void write_tie_points(const Reconstruction& reconstruction, std::ostream& table) {
  table << "# cometnav landmarks version 1\nid,x_m,y_m,z_m,sigma_x_m,sigma_y_m,sigma_z_m,name\n";
  for (const TiePoint& point : reconstruction.points) {
    table << fmt::format("{},{},{},{}\n", point.id, precise_cells(point.position_m),
                         body_sigma_cells(point.covariance_m2, !point.covariance_m2.isZero(0)),
                         internal::csv_cell(point.name));
  }
}

void write_tie_observations(const Reconstruction& reconstruction, std::ostream& table) {
  std::vector<std::string> frame_cells(reconstruction.frames.size());
  std::ranges::transform(reconstruction.frames, frame_cells.begin(), placed_frame_cells);
  std::vector<std::string> rows_by_frame(frame_cells.size());
  for (const TiePoint& point : reconstruction.points) {
    for (const TieObservation& seen : point.observations) {
      const auto residual = reconstruction.residual_px(point, seen);
      rows_by_frame[seen.frame] +=
          fmt::format("{},{},{:.4f},{:.4f},{:g},{:g},{}\n", frame_cells[seen.frame], point.id,
                      seen.pixel.x(), seen.pixel.y(), seen.sigma_px, seen.sigma_px,
                      residual ? fmt::format("{:.4f},{:.4f}", residual->x(), residual->y()) : ",");
    }
  }
  table << "# cometnav observations version 1\n"
           "frame,time_utc,landmark,sample,line,sigma_sample,sigma_line,"
           "residual_sample,residual_line\n";
  for (const std::string& rows : rows_by_frame) table << rows;
}

/// The guard on inputs knows files, and a model may have been given as a folder.
void refuse_to_replace_model(const std::filesystem::path& source,
                             const std::filesystem::path& target) {
  std::error_code absent;
  const std::filesystem::path folder =
      std::filesystem::is_directory(source, absent) ? source : source.parent_path() / ".";
  if (!source.empty() && std::filesystem::equivalent(folder, as_published(target), absent))
    throw InputError(source, "is an input, and would be replaced by a result; give another `out`");
}

}  // namespace

void write_tables(const ImportPosesResult& result, TableSink& tables) {
  write_placed_geometry(result.reconstruction, tables.open("geometry"));
  write_placed_frames(result, tables.open("frames"));
  write_tie_points(result.reconstruction, tables.open("landmarks"));
  write_tie_observations(result.reconstruction, tables.open("observations"));
}

void write(const ImportPosesResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  if (result.colmap) {
    refuse_to_replace_model(result.source, folder / colmap_subfolder);
    result.colmap->write(folder / colmap_subfolder);
  }
  write_table_files(result, folder);
  for (std::size_t k = 0; k < result.cameras.cameras.size(); ++k) {
    const std::filesystem::path file = folder / result.camera_file(k);
    write_camera_file({.name = file.stem().string(), .camera = result.cameras.cameras[k]}, file);
  }
}

Summary summarise(const ImportPosesResult& result, const std::filesystem::path& folder) {
  const std::size_t cameras = result.cameras.cameras.size();
  const ReprojectionFigures& residuals = result.residuals;
  Summary summary{{{"format", result.format}}};
  summary.json.update(describe_reconstruction(result.reconstruction));
  Json& files = summary.json["camera_files"] = Json::array();
  for (std::size_t k = 0; k < cameras; ++k)
    files.push_back((folder / result.camera_file(k)).string());
  if (result.colmap)
    summary.json["colmap"] = describe_written_model(*result.colmap, folder / colmap_subfolder);
  summary.json["out"] = folder.string();

  summary.text =
      fmt::format("Frames:         {} from {}, in {}\n", result.reconstruction.frames.size(),
                  result.format, (folder / "geometry.csv").string());
  if (cameras == 1)
    summary.text += fmt::format("Camera:         {}\n", (folder / result.camera_file(0)).string());
  if (cameras > 1)
    summary.text +=
        fmt::format("Cameras:        {}; frames.csv names each frame's file\n", cameras);
  summary.text += fmt::format("Landmarks:      {}, with {} observations\n",
                              result.reconstruction.points.size(), residuals.observations);
  if (residuals.has_residuals()) {
    summary.text +=
        fmt::format("Residuals:      {:.3f} px rms for each axis; the largest is {:.3f} px\n",
                    residuals.rms_px, residuals.largest_px);
  }
  if (result.colmap)
    summary.text += fmt::format("COLMAP model:   {}\n", (folder / colmap_subfolder).string());
  summary.text += fmt::format("Report:         {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
