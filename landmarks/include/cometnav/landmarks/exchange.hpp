// Reconstructions as two other programs store them: COLMAP's sparse models, and the SUM and LMK
// files of Gaskell's stereophotoclinometry (SPC). Pixels, units and axes are converted to
// cometnav's own. docs/reference/exchange.md has the formats. Bad input throws InputError.
#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "cometnav/landmarks/reconstruction.hpp"

namespace cometnav {

struct ImportedModel {
  Reconstruction reconstruction;  ///< Its frames are in order of name, and its points of id.
  std::vector<std::string> warnings;
};

/// The files of a model, in memory.
struct EncodedModel {
  /// Each file's path within the model's folder, and its bytes.
  std::vector<std::pair<std::filesystem::path, std::string>> files;
  /// The most by which a camera as written puts a direction off its true pixel.
  double camera_error_px = 0;
  std::vector<std::string> warnings;

  /// Each file appears whole or not at all.
  void write(const std::filesystem::path& folder) const;
};

/// Whether this is the folder of a COLMAP model, or is named as one of a model's three files.
bool is_colmap_model(const std::filesystem::path& path);

/// From the model's folder or any of its files. A model does not state the length of its unit.
ImportedModel read_colmap(const std::filesystem::path& path, double metres_per_unit);

struct ColmapOptions {
  double metres_per_unit = 1;
  bool as_text = false;
  std::string picture_ending;  ///< Added to each frame's name, such as ".png".
  /// Describes mirrored frames as flipped top to bottom, in place of a negative focal length.
  bool flip_mirrored = false;
};

EncodedModel encode_colmap(const Reconstruction& reconstruction, const ColmapOptions& options = {});

/// A line of a SUM or LMK file: the landmark or the picture that it names, and a pixel.
struct SpcSighting {
  std::string name;
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
};

/// What a SUM file says of one picture.
struct SpcPicture {
  PlacedFrame frame;
  double focal_length_mm = 0;
  std::vector<SpcSighting> landmarks;
  std::size_t limb_fits = 0;
  std::vector<std::string> warnings;
};

/// What an LMK file says of one landmark.
struct SpcLandmark {
  TiePoint point;  ///< With no id and no observations.
  std::vector<SpcSighting> pictures;
  std::size_t overlaps = 0;
  std::size_t limb_fits = 0;
  std::vector<std::string> warnings;
};

SpcPicture read_spc_sum(const std::filesystem::path& file);
SpcLandmark read_spc_lmk(const std::filesystem::path& file);

/// From SUM and LMK files, folders of them, or folders that hold SUMFILES and LMKFILES.
ImportedModel read_spc(std::span<const std::filesystem::path> paths);

/// SUMFILES, LMKFILES and the lists of their names. Every frame needs its time and its Sun.
EncodedModel encode_spc(const Reconstruction& reconstruction);

/// The six characters that name a maplet's MAP and LMK files. They depend on the id alone.
std::string spc_landmark_name(LandmarkId id);

/// The different cameras among some frames.
struct CameraList {
  explicit CameraList(std::span<const PlacedFrame> frames);

  std::vector<Camera> cameras;
  std::vector<std::size_t> of_frame;
};

}  // namespace cometnav
