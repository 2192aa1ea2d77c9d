#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "cometnav/landmarks/finder.hpp"

namespace cometnav::cli {

/// What came of one frame.
struct FrameOutcome {
  std::filesystem::path file;
  std::string name;
  std::optional<Epoch> time;
  Eigen::Matrix3d body_from_j2000 = Eigen::Matrix3d::Identity();
  std::string camera;
  const MissionCamera* mission = nullptr;
  View predicted;
  Readout readout;
  ShapeErrors shape_errors;
  /// As the label has them, not as fitted.
  Eigen::Matrix3d camera_from_j2000 = Eigen::Matrix3d::Identity();
  Eigen::Vector3d sun_position_m = Eigen::Vector3d::Zero();
  /// The file could not be used; `found.reason` says why.
  bool bad_input = false;
  FinderSummary found;

  bool matched() const { return found.status == FinderStatus::matched; }
  std::string_view status() const;
  /// The other sightings are of the mesh.
  std::size_t maplet_sightings() const;
  /// About the fitted pose, for each axis.
  double residual_rms_px() const;
};

}  // namespace cometnav::cli
