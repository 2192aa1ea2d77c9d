// A whole instrument, built in or from a YAML file; docs/reference/frames.md gives the format.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "cometnav/imaging/camera.hpp"
#include "cometnav/imaging/detector.hpp"

namespace cometnav {

struct CameraModel {
  std::string name;
  Camera camera;  ///< Of the whole detector, unbinned.
  Detector detector;
  std::string raw_sample_type;  ///< Of its files with no header, such as "u16le"; may be empty.
  /// The small turn, about the camera's axes, from the pointing that frames state to the true one.
  Eigen::Vector3d alignment_rad = Eigen::Vector3d::Zero();
  std::string base;  ///< The built-in camera that this is a model of, if any.

  /// The name by which its spacecraft, its SPICE frames and its response are known.
  const std::string& instrument() const { return base.empty() ? name : base; }
};

/// The optics of a MissionCamera, such as "navcam", if they are known. In any letter case.
std::optional<CameraModel> built_in_camera(std::string_view name);

CameraModel read_camera_file(const std::filesystem::path& file);
/// Atomically. Throws InputError.
void write_camera_file(const CameraModel& model, const std::filesystem::path& file);

/// The built-in camera of that name, or else the camera in that file. Throws InputError.
CameraModel load_camera(const std::string& name_or_file);

}  // namespace cometnav
