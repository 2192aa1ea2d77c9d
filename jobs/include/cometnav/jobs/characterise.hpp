// An unknown body's rotation, shape and maplets from an arrival's frames, and on to the orbit and
// the mass; docs/reference/characterise.md has the method.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/jobs/frame_options.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/maplets.hpp"
#include "cometnav/jobs/navigate.hpp"
#include "cometnav/landmarks/characterisation.hpp"

namespace cometnav::jobs {

struct CharacteriseJob {
  std::vector<std::filesystem::path> frames;  ///< Files, or folders of them.
  std::string name;                           ///< Of the body. By default, the frames' target.
  double position_sigma_percent = 100 * CharacterisationOptions().position_sigma_share;
  double alignment_deg = degrees(CharacterisationOptions().alignment_sigma_rad);
  /// Either of these two goes on to the orbit.
  std::filesystem::path manoeuvres;
  bool orbit = false;
  std::optional<double> area_per_mass;  ///< In m^2/kg.
  MapletShaping shaping;
  FrameReading reading;
  FrameCleaning cleaning;
  /// If given, the job keeps its state there after each round of maplets, and resumes from it.
  std::filesystem::path checkpoint_folder;
};

struct MassEstimate {
  double gm_m3_s2 = 0;
  double sigma_m3_s2 = 0;
};

struct CharacteriseResult : JobResult {
  std::string name;
  Characterisation body;
  std::size_t frames_given = 0;
  std::vector<UnusedFrame> unused;
  /// Its landmarks are of the body before the orbit corrected the scale and the origin.
  std::optional<NavigateResult> navigation;
  bool scale_is_from_orbit = false;  ///< Otherwise it is that of the stated positions.
  /// How far the orbit moved the origin towards the centre of mass, and the sigmas of where it is.
  Eigen::Vector3d origin_shift_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d origin_sigma_m = Eigen::Vector3d::Zero();
  std::optional<MassEstimate> mass;  ///< If the orbit determines it.
  bool resumed = false;
  FrameSource frames;
  /// This run's checkpoint. Remove these once the result is safely written.
  std::vector<std::filesystem::path> checkpoint_files;

  /// In words, each for a result that found something.
  std::string scale_source() const;
  std::string steadiness() const;
};

Declaration declare(CharacteriseJob& job);
CharacteriseResult run(const CharacteriseJob& job, Observer& observer);
/// body.yaml, shape.obj, maplets.fits and the tables, and any orbit in orbit/.
void write(const CharacteriseResult& result, const std::filesystem::path& folder,
           Observer& observer);
void write_tables(const CharacteriseResult& result, TableSink& tables);
Summary summarise(const CharacteriseResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
