// Exposure times for one geometry or a trajectory; docs/reference/exposure.md has the methods.
#pragma once

#include <cmath>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/thumbnail.hpp"
#include "cometnav/photometry/exposure.hpp"
#include "cometnav/photometry/magnitude.hpp"

namespace cometnav::jobs {

/// How a camera turns light into signal. By default, as NAVCAM does, attenuated and at high gain.
struct StatedResponse {
  std::optional<double> camera_constant;
  std::string cover;
  std::string gain;
};

/// One geometry: the first four, or else the three vectors, which are J2000 from the body.
struct StatedGeometry {
  std::optional<double> phase_deg;
  std::optional<double> sun_distance_au;
  std::optional<double> range_km;
  std::optional<double> speed_m_s;
  std::optional<Eigen::Vector3d> position_m;
  std::optional<Eigen::Vector3d> velocity_m_s;
  std::optional<Eigen::Vector3d> sun_m;
  std::optional<Epoch> time;
};

struct ExposureJob {
  /// The geometry comes from a table, from kernels at its times or at one time, or from `geometry`.
  std::filesystem::path table;
  std::vector<std::filesystem::path> kernel;
  std::string kernel_spacecraft;
  std::string kernel_body;
  StatedGeometry geometry;

  double target_dn = ExposureOptions().target_dn;
  std::string method;  ///< By default a rendering if it can be made, and else the model.
  std::filesystem::path photometry;
  std::filesystem::path body;
  double percentile = 99.9;
  std::optional<double> radius_m;
  std::optional<double> absolute_magnitude;
  double slope = HgMagnitude().slope_g;
  std::optional<double> zero_point_mag;
  double magnitude_margin = ExposureOptions().magnitude_margin;
  double calibration_margin = ExposureOptions().calibration_margin_mag;
  std::optional<double> max_smear_px;

  std::string camera = "navcam";
  std::optional<double> background_dn;
  std::optional<double> noise_dn;
  std::optional<double> peak_share;
  std::optional<double> shortest_s;
  std::optional<double> longest_s;
  StatedResponse response;
};

struct PlannedRow {
  std::optional<Epoch> time;
  ExposureScene scene;
  std::string_view method;
  ExposurePlan plan;
  /// What each method asks for, before the limits; NaN where it does not apply.
  double model_s = NAN;
  double table_s = NAN;
  double rendered_s = NAN;
  double limiting_magnitude = NAN;
  /// The same words for every row that they apply to.
  std::vector<std::string> cautions;
};

/// The rendering that a row's exposure is for: of the body, or of the field if that is smaller.
struct ScenePicture {
  std::size_t row = 0;
  Thumbnail picture;
};

struct ExposureResult : JobResult {
  std::vector<PlannedRow> rows;  ///< One, or one for each row of the table.
  bool is_of_table = false;
  CameraResponse camera;
  std::vector<ScenePicture> scenes;  ///< Of a few rows, if there is a body to render.
};

Declaration declare(ExposureJob& job);
ExposureResult run(const ExposureJob& job, Observer& observer);
/// exposures.csv.
void write(const ExposureResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const ExposureResult& result, TableSink& tables);
Summary summarise(const ExposureResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
