#include "landmarks/tables.hpp"

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/imaging/pointing.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::cli {

namespace {

std::string uncertainty_cells(const FrameOutcome& frame) {
  if (!frame.matched()) return ",,,,,,,";
  const FinderSummary& found = frame.found;
  const Eigen::Matrix3d covariance_m2 = frame.body_from_j2000.transpose() *
                                        found.pose_covariance.topLeftCorner<3, 3>() *
                                        frame.body_from_j2000;
  const Eigen::Vector3d sigma_m = covariance_m2.diagonal().cwiseSqrt();
  const Eigen::Matrix3d correlation = covariance_m2.cwiseQuotient(sigma_m * sigma_m.transpose());
  return fmt::format(
      "{:.5g},{:.5g},{:.5g},{:.7f},{:.7f},{:.7f},{:.2f},{}", sigma_m.x(), sigma_m.y(), sigma_m.z(),
      correlation(0, 1), correlation(0, 2), correlation(1, 2), found.gamma,
      found.pointing_miss_rad ? fmt::format("{:.4f}", degrees(*found.pointing_miss_rad)) : "");
}

}  // namespace

LandmarkTables::LandmarkTables(const std::filesystem::path& folder,
                               std::span<const Landmark> landmarks)
    : landmarks_(landmarks),
      landmarks_file_(folder / "landmarks.csv"),
      observations_file_(folder / "observations.csv"),
      frames_file_(folder / "frames.csv"),
      pointing_file_(folder / "pointing.csv") {
  pointing_file_.stream() << "# cometnav pointing version 1\n"
                             "frame,time_utc,camera,qw,qx,qy,qz,pixel_rad\n";
  landmarks_file_.stream() << "# cometnav landmarks version 1\nid,x_m,y_m,z_m\n";
  observations_file_.stream()
      << "# cometnav observations version 1\n"
         "frame,time_utc,landmark,sample,line,sigma_sample,sigma_line,correlation_sample_line,"
         "x_over_z,y_over_z,sigma_x_over_z,sigma_y_over_z,correlation_x_y,"
         "residual_sample,residual_line,score\n";
  frames_file_.stream()
      << "# cometnav frames version 1\n"
         "frame,time_utc,status,landmarks,residual_rms_px,prediction_error_px,"
         "x_m,y_m,z_m,ra_deg,dec_deg,clock_deg,maplets,reason,"
         "sigma_x_m,sigma_y_m,sigma_z_m,correlation_x_y,correlation_x_z,correlation_y_z,"
         "gamma,pointing_miss_deg\n";
}

void LandmarkTables::add(const FrameOutcome& frame) {
  add_frame_row(frame);
  if (frame.matched()) add_pointing_row(frame);
  const std::string name = internal::csv_cell(frame.name);
  for (const Sighting& sighting : frame.found.sightings) {
    const LandmarkObservation& seen = sighting.observation;
    const Eigen::Vector2d sigma = seen.covariance_px2.diagonal().cwiseSqrt();
    const Eigen::Vector2d plane_sigma = seen.plane_covariance.diagonal().cwiseSqrt();
    seen_.insert(seen.landmark);
    observations_file_.stream() << fmt::format(
        "{},{},{},{:.3f},{:.3f},{:.3f},{:.3f},{:.4f},{:.9f},{:.9f},{:.4e},{:.4e},{:.4f},"
        "{:.3f},{:.3f},{:.2f}\n",
        name, seen.time.iso(TimeScale::utc), seen.landmark, seen.pixel.x(), seen.pixel.y(),
        sigma.x(), sigma.y(), seen.covariance_px2(0, 1) / sigma.prod(), seen.plane.x(),
        seen.plane.y(), plane_sigma.x(), plane_sigma.y(),
        seen.plane_covariance(0, 1) / plane_sigma.prod(), sighting.residual_px.x(),
        sighting.residual_px.y(), sighting.correlation);
  }
}

void LandmarkTables::add_frame_row(const FrameOutcome& frame) {
  std::string fit = ",,,,,,,";
  if (frame.matched()) {
    const Pose& pose = frame.found.pose;
    const Eigen::Vector3d position_m = frame.body_from_j2000.transpose() * pose.position_m;
    const Pointing pointing = pointing_of(pose.camera_from_body * frame.body_from_j2000);
    fit = fmt::format("{:.3f},{:.1f},{:.3f},{:.3f},{:.3f},{:.7f},{:.7f},{:.7f}",
                      frame.residual_rms_px(), frame.found.prediction_error_px, position_m.x(),
                      position_m.y(), position_m.z(), degrees(pointing.ra_rad),
                      degrees(pointing.dec_rad), degrees(pointing.clock_rad));
  }
  frames_file_.stream() << fmt::format(
      "{},{},{},{},{},{},{},{}\n", internal::csv_cell(frame.name),
      frame.time ? frame.time->iso(TimeScale::utc) : "", frame.status(),
      frame.found.sightings.size(), fit, frame.maplet_sightings(),
      internal::csv_cell(frame.found.reason), uncertainty_cells(frame));
}

void LandmarkTables::add_pointing_row(const FrameOutcome& frame) {
  const Eigen::Quaterniond turn(frame.camera_from_j2000);
  pointing_file_.stream() << fmt::format(
      "{},{},{},{:.12f},{:.12f},{:.12f},{:.12f},{:.6e}\n", internal::csv_cell(frame.name),
      frame.time.value_or(Epoch()).iso(TimeScale::utc), internal::csv_cell(frame.camera), turn.w(),
      turn.x(), turn.y(), turn.z(), frame.predicted.camera.pixel_angle_rad());
}

std::size_t LandmarkTables::commit() {
  for (const LandmarkId id : seen_) {
    const Eigen::Vector3d& point_m = landmark_with(id, landmarks_).position_m;
    landmarks_file_.stream() << fmt::format("{},{:.4f},{:.4f},{:.4f}\n", id, point_m.x(),
                                            point_m.y(), point_m.z());
  }
  for (auto* file : {&landmarks_file_, &observations_file_, &frames_file_, &pointing_file_})
    file->commit();
  return seen_.size();
}

}  // namespace cometnav::cli
