// One exposure and what is known about it. docs/reference/frames.md lists formats and keywords.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/imaging/camera.hpp"
#include "cometnav/imaging/detector.hpp"
#include "cometnav/imaging/image.hpp"
#include "cometnav/imaging/mission.hpp"

namespace cometnav {

/// Where the camera was predicted to be. Positions are J2000, from the body's centre.
struct FrameGeometry {
  std::optional<Eigen::Matrix3d> camera_from_j2000;
  std::optional<Eigen::Vector3d> position_m;
  std::optional<Eigen::Vector3d> velocity_m_s;
  std::optional<Eigen::Vector3d> sun_position_m;
  /// The camera from the solar system's barycentre, for aberration and parallax.
  std::optional<Eigen::Vector3d> barycentric_position_m;
  std::optional<Eigen::Vector3d> barycentric_velocity_m_s;
  /// In the body frame, which needs no time. They serve where those in J2000 are incomplete.
  std::optional<Eigen::Matrix3d> camera_from_body;
  std::optional<Eigen::Vector3d> body_position_m;
  std::optional<Eigen::Vector3d> body_towards_sun;  ///< A unit vector.
};

/// How to turn the stored pixels upright for people. No computation uses it.
struct DisplayDirection {
  bool first_line_at_bottom = false;
  bool first_sample_at_right = false;
};

struct Frame {
  std::filesystem::path file;
  std::string name;  ///< The file's name without folder or extension.
  std::string format;
  std::string instrument;
  std::string target;
  std::string filter;  ///< NAVCAM's cover position, such as "foc_att".
  std::string gain;    ///< NAVCAM's setting: "high" or "low".

  Image<float> pixels;       ///< Scaled values, in stored order.
  Image<std::uint8_t> mask;  ///< pixel_flag bits; the size of `pixels`.
  DisplayDirection display;

  std::optional<Epoch> time;  ///< The middle of the exposure.
  std::optional<double> exposure_s;
  std::optional<Camera> camera;  ///< Of these pixels: window and binning are in it.
  FrameGeometry geometry;

  Detector detector;
  std::optional<Readout> readout;     ///< Where the pixels lie on the detector, if that is stated.
  std::vector<std::string> warnings;  ///< What the reader left out or had to assume.

  /// The camera that took it, if its label or the user's camera names a known one.
  const MissionCamera* mission = nullptr;
  /// Where a header says that it looked, with no roll: a start for the search of its stars.
  std::optional<Eigen::Vector3d> rough_boresight;
  /// Whether it lies under a pattern of 2 x 2 colour filters that is not yet levelled.
  bool is_colour_mosaic = false;
  /// The width and height that a label states, where it was read without its pixels.
  std::array<int, 2> stated_size{};
  /// Whether the pointing was fitted to catalogue positions, and so has absorbed the aberration.
  /// Otherwise it is the camera's true attitude.
  bool has_plate_solution = false;

  int width() const { return pixels.empty() ? stated_size[0] : pixels.width(); }
  int height() const { return pixels.empty() ? stated_size[1] : pixels.height(); }
};

inline constexpr int largest_frame_side_px = 16384;

/// Reads PDS3, PDS4, FITS, VICAR, TIFF, PNG or JPEG, gzipped or not. Throws InputError.
Frame read_frame(const std::filesystem::path& file);

/// Whether the file starts as one of those formats does.
bool has_frame_signature(const std::filesystem::path& file);

/// The PNG, TIFF or JPEG file that has a label's name, which stands in for a missing data file.
std::optional<std::filesystem::path> find_browse_picture(const std::filesystem::path& label);

/// What a computation needs to know of a frame.
struct FrameNeeds {
  bool time = true;
  bool camera = true;
  bool pointing = true;
  bool position = true;
  bool sun = true;
};

/// Throws an InputError that names all that the frame lacks, and how to supply it.
void require_metadata(const Frame& frame, const FrameNeeds& needs = {});

}  // namespace cometnav
