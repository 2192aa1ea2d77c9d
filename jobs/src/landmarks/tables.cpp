// The tables of the landmark job; docs/reference/landmarks.md gives their columns.
#include <algorithm>
#include <ostream>

#include <Eigen/Geometry>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/landmarks/finder.hpp"
#include "cometnav/landmarks/pose.hpp"
#include "cometnav/odcore/observables.hpp"

#include "files/table_files.hpp"
#include "frames/pose_cells.hpp"
#include "landmarks/measure.hpp"

namespace cometnav::jobs {
namespace {

std::string uncertainty_cells(const FrameOutcome& frame) {
  if (!frame.matched()) return ",,,,,,,";
  const FinderSummary& found = frame.found;
  return fmt::format(
      "{},{:.2f},{}", position_sigma_cells(found.pose_covariance, frame.body_from_j2000),
      found.gamma,
      found.pointing_miss_rad ? fmt::format("{:.4f}", degrees(*found.pointing_miss_rad)) : "");
}

void write_frame_row(const FrameOutcome& frame, std::ostream& out) {
  std::string fit = ",,,,,,,";
  std::string in_body(10, ',');
  if (frame.matched()) {
    const FinderSummary& found = frame.found;
    fit = fmt::format("{:.3f},{:.1f},{}", frame.residual_rms_px(), found.prediction_error_px,
                      inertial_pose_cells(found.pose, frame.body_from_j2000));
    in_body =
        (frame.is_in_j2000 ? "j2000," : "body,") + body_pose_cells(found.pose, found.towards_sun);
  }
  out << fmt::format("{},{},{},{},{},{},{},{},{}\n", internal::csv_cell(frame.name),
                     frame.time ? frame.time->iso(TimeScale::utc) : "", frame.status(),
                     frame.found.sightings.size(), fit, frame.maplet_sightings(),
                     internal::csv_cell(frame.found.reason), uncertainty_cells(frame), in_body);
}

void write_pointing_row(const FrameOutcome& frame, std::ostream& out) {
  const Eigen::Quaterniond turn(frame.camera_from_j2000);
  out << fmt::format(
      "{},{},{},{:.12f},{:.12f},{:.12f},{:.12f},{:.6e}\n", internal::csv_cell(frame.name),
      frame.time.value_or(Epoch()).iso(TimeScale::utc), internal::csv_cell(frame.camera), turn.w(),
      turn.x(), turn.y(), turn.z(), frame.predicted.camera.pixel_angle_rad());
}

void write_observation_rows(const FrameOutcome& frame, std::ostream& out) {
  const std::string name = internal::csv_cell(frame.name);
  for (const Sighting& sighting : frame.found.sightings) {
    const LandmarkObservation& seen = sighting.observation;
    const Eigen::Vector2d sigma = seen.covariance_px2.diagonal().cwiseSqrt();
    const Eigen::Vector2d plane_sigma = seen.plane_covariance.diagonal().cwiseSqrt();
    out << fmt::format(
        "{},{},{},{:.3f},{:.3f},{:.3f},{:.3f},{:.4f},{:.9f},{:.9f},{:.4e},{:.4e},{:.4f},"
        "{:.3f},{:.3f},{:.2f}\n",
        name, frame.time ? seen.time.iso(TimeScale::utc) : "", seen.landmark, seen.pixel.x(),
        seen.pixel.y(), sigma.x(), sigma.y(), seen.covariance_px2(0, 1) / sigma.prod(),
        seen.plane.x(), seen.plane.y(), plane_sigma.x(), plane_sigma.y(),
        seen.plane_covariance(0, 1) / plane_sigma.prod(), sighting.residual_px.x(),
        sighting.residual_px.y(), sighting.correlation);
  }
}

double as_tabulated(fmt::format_string<double&> format, double value) {
  return internal::parse_number(fmt::format(format, value)).value_or(value);
}

LandmarkObservation as_tabulated(const LandmarkObservation& seen, const Epoch& time) {
  const Eigen::Vector2d sigma = seen.plane_covariance.diagonal().cwiseSqrt();
  const double x = as_tabulated("{:.4e}", sigma.x());
  const double y = as_tabulated("{:.4e}", sigma.y());
  const double correlation = as_tabulated("{:.4f}", seen.plane_covariance(0, 1) / sigma.prod());
  LandmarkObservation rounded = seen;
  rounded.time = time;
  rounded.plane = {as_tabulated("{:.9f}", seen.plane.x()), as_tabulated("{:.9f}", seen.plane.y())};
  rounded.plane_covariance << x * x, correlation * x * y, correlation * x * y, y * y;
  return rounded;
}

}  // namespace

void write_tables(const LandmarksResult& result, TableSink& tables) {
  std::ostream& landmarks = tables.open("landmarks");
  std::ostream& observations = tables.open("observations");
  std::ostream& frames = tables.open("frames");
  std::ostream& pointing = tables.open("pointing");
  landmarks << "# cometnav landmarks version 1\nid,x_m,y_m,z_m\n";
  observations
      << "# cometnav observations version 1\n"
         "frame,time_utc,landmark,sample,line,sigma_sample,sigma_line,correlation_sample_line,"
         "x_over_z,y_over_z,sigma_x_over_z,sigma_y_over_z,correlation_x_y,"
         "residual_sample,residual_line,score\n";
  frames << "# cometnav frames version 1\n"
            "frame,time_utc,status,landmarks,residual_rms_px,prediction_error_px,"
         << inertial_pose_columns << ",maplets,reason," << position_sigma_columns
         << ",gamma,pointing_miss_deg,axes," << body_pose_columns << "\n";
  pointing << "# cometnav pointing version 1\n"
              "frame,time_utc,camera,qw,qx,qy,qz,pixel_rad\n";
  for (const FrameOutcome& frame : result.frames) {
    write_frame_row(frame, frames);
    if (frame.matched() && frame.has_pointing) write_pointing_row(frame, pointing);
    write_observation_rows(frame, observations);
  }
  for (const Landmark& landmark : result.landmarks)
    landmarks << fmt::format("{},{:.4f}\n", landmark.id, fmt::join(landmark.position_m, ","));
}

void write(const LandmarksResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
}

Epoch time_as_tabulated(const FrameOutcome& frame) {
  return Epoch::parse(frame.time.value_or(Epoch()).iso(TimeScale::utc), TimeScale::utc);
}

std::vector<ImageObservation> images_as_tabulated(const LandmarksResult& result) {
  std::vector<ImageObservation> images;
  for (const FrameOutcome& frame : result.frames) {
    if (!frame.matched()) continue;
    Eigen::Quaterniond turn(frame.camera_from_j2000);
    for (double& part : turn.coeffs()) part = as_tabulated("{:.12f}", part);
    ImageObservation image{
        .name = frame.name,
        .camera = frame.camera,
        .time = time_as_tabulated(frame),
        .camera_from_j2000 = turn.normalized().matrix(),
        .pixel_rad = as_tabulated("{:.6e}", frame.predicted.camera.pixel_angle_rad())};
    for (const Sighting& sighting : frame.found.sightings)
      image.landmarks.push_back(as_tabulated(sighting.observation, image.time));
    images.push_back(std::move(image));
  }
  std::ranges::sort(images, {}, &ImageObservation::name);
  return images;
}

std::vector<Landmark> landmarks_as_tabulated(const LandmarksResult& result) {
  std::vector<Landmark> landmarks = result.landmarks;
  for (Landmark& landmark : landmarks) {
    for (double& along_m : landmark.position_m) along_m = as_tabulated("{:.4f}", along_m);
  }
  return landmarks;
}

}  // namespace cometnav::jobs
