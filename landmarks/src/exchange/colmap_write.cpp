#include <algorithm>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/reversed_lines.hpp"
#include "cometnav/landmarks/exchange.hpp"

#include "exchange/colmap_fields.hpp"

namespace cometnav {
namespace exchange {
namespace {

/// Reverses the order of the lines in each mirrored frame, which makes it a true picture.
void flip_mirrored_frames(Reconstruction& reconstruction) {
  for (TiePoint& point : reconstruction.points) {
    for (TieObservation& observation : point.observations) {
      const Camera& camera = reconstruction.frames[observation.frame].camera;
      if (camera.mirrored()) observation.pixel.y() = camera.height - 1 - observation.pixel.y();
    }
  }
  for (PlacedFrame& frame : reconstruction.frames) {
    if (frame.camera.mirrored()) frame.camera = internal::with_lines_reversed(frame.camera);
  }
}

/// Writes the simplest model that has the camera's terms, and returns the camera as written.
Camera write_colmap_camera(const Camera& camera, ColmapWriter& writer) {
  Camera written = without_affine_terms(camera);
  const Distortion distortion = std::exchange(written.distortion, {});
  written.pixel_from_plane(0, 1) = written.pixel_from_plane(1, 0) = 0;
  std::array<double, colmap_terms.size()> coefficients{};
  std::size_t needed = 0;
  for (std::size_t k = 0; k < colmap_terms.size(); ++k) {
    coefficients[k] = lens_coefficient(distortion, colmap_terms[k]);
    add_lens_term(written.distortion, colmap_terms[k], coefficients[k]);
    if (coefficients[k] != 0) needed = k + 1;
  }
  std::size_t number = 0;
  while (colmap_lenses[number].focal_lengths < 2 || colmap_lenses[number].terms < needed) ++number;

  writer.lens(number);
  writer.whole(8, camera.width);
  writer.whole(8, camera.height);
  for (const int axis : {0, 1}) writer.real(written.pixel_from_plane(axis, axis));
  for (const double along : written.principal_point_px) writer.real(along + colmap_first_pixel);
  for (std::size_t k = 0; k < colmap_lenses[number].terms; ++k) writer.real(coefficients[k]);
  for (std::size_t k = 0; k < colmap_lenses[number].divisor_terms; ++k) writer.real(0);
  return written;
}

/// Ids of cameras and images count from 1, as COLMAP's own do.
class ColmapExport {
 public:
  ColmapExport(Reconstruction reconstruction, ColmapOptions options)
      : network_(std::move(reconstruction)), options_(std::move(options)) {}

  EncodedModel encode() {
    treat_mirrored_frames();
    // COLMAP's bundle adjuster aborts on such a point.
    const auto is_lone = [](const TiePoint& point) { return point.observations.size() < 2; };
    if (const std::size_t lone = std::erase_if(network_.points, is_lone); lone > 0) {
      model_.warnings.push_back(fmt::format(
          "points with fewer than two observations are left out of the COLMAP model: {}", lone));
    }
    const CameraList cameras(network_.frames);
    encode_cameras(cameras);
    encode_points();
    encode_images(cameras);
    warn_of_camera_error(model_, "COLMAP has no skew, and only radial and tangential distortion");
    return std::move(model_);
  }

 private:
  void add_file(const std::string& stem, ColmapWriter& writer) {
    model_.files.emplace_back(stem + (options_.as_text ? ".txt" : ".bin"), writer.finish());
  }

  void treat_mirrored_frames() {
    const auto mirrored = std::ranges::count_if(
        network_.frames, [](const PlacedFrame& frame) { return frame.camera.mirrored(); });
    if (mirrored == 0) return;
    if (options_.flip_mirrored) return flip_mirrored_frames(network_);
    model_.warnings.push_back(
        fmt::format("mirrored frames get a negative fy in the COLMAP model: {} of {}. That is "
                    "exact, but COLMAP's mapper and triangulator reject such cameras; "
                    "`flip_mirrored` describes the pictures flipped top to bottom",
                    mirrored, network_.frames.size()));
  }

  /// Leaves each frame with its camera as written, for the errors of the points.
  void encode_cameras(const CameraList& list) {
    ColmapWriter writer(options_.as_text, list.cameras.size(),
                        "CAMERA_ID MODEL WIDTH HEIGHT PARAMS[]");
    std::vector<Camera> written;
    for (const Camera& camera : list.cameras) {
      writer.whole(4, written.size() + 1);
      written.push_back(write_colmap_camera(camera, writer));
      writer.end_line();
      model_.camera_error_px =
          std::max(model_.camera_error_px, largest_difference_px(camera, written.back()));
    }
    for (std::size_t k = 0; k < network_.frames.size(); ++k)
      network_.frames[k].camera = written[list.of_frame[k]];
    add_file("cameras", writer);
  }

  /// The mean length of the residuals, or COLMAP's -1 for none.
  double error_px(const TiePoint& point) const {
    double sum_px = 0;
    for (const TieObservation& observation : point.observations) {
      const auto residual = network_.residual_px(point, observation);
      if (!residual) return -1;
      sum_px += residual->norm();
    }
    return sum_px / static_cast<double>(point.observations.size());
  }

  void encode_points() {
    constexpr int grey = 128;
    ColmapWriter writer(options_.as_text, network_.points.size(),
                        "POINT3D_ID X Y Z R G B ERROR TRACK[] as (IMAGE_ID POINT2D_IDX)");
    features_.resize(network_.frames.size());
    for (const TiePoint& point : network_.points) {
      if (point.id < 0)
        throw InputError(fmt::format("COLMAP cannot hold the negative id {}", point.id));
      writer.whole(8, point.id);
      for (const double along_m : point.position_m) writer.real(along_m / options_.metres_per_unit);
      for (int colour = 0; colour < 3; ++colour) writer.whole(1, grey);
      writer.real(error_px(point));
      writer.list_length(point.observations.size());
      for (const TieObservation& observation : point.observations) {
        writer.whole(4, observation.frame + 1);
        writer.whole(4, features_[observation.frame].size());
        features_[observation.frame].emplace_back(observation.pixel, point.id);
      }
      writer.end_line();
    }
    add_file("points3D", writer);
  }

  void encode_images(const CameraList& list) {
    ColmapWriter writer(
        options_.as_text, network_.frames.size(),
        "IMAGE_ID QW QX QY QZ TX TY TZ CAMERA_ID NAME, then POINTS2D[] as (X Y POINT3D_ID)");
    for (std::size_t k = 0; k < network_.frames.size(); ++k) {
      const PlacedFrame& frame = network_.frames[k];
      const Eigen::Quaterniond turn(frame.pose.camera_from_body);
      const Eigen::Vector3d origin_m = frame.pose.to_camera(Eigen::Vector3d::Zero());
      writer.whole(4, k + 1);
      for (const double part : {turn.w(), turn.x(), turn.y(), turn.z()}) writer.real(part);
      for (const double along_m : origin_m) writer.real(along_m / options_.metres_per_unit);
      writer.whole(4, list.of_frame[k] + 1);
      writer.name(frame.name + options_.picture_ending);
      writer.list_length(features_[k].size());
      for (const auto& [pixel, id] : features_[k]) {
        for (const double along : pixel) writer.real(along + colmap_first_pixel);
        writer.whole(8, id);
      }
      writer.end_line();
    }
    add_file("images", writer);
  }

  Reconstruction network_;
  ColmapOptions options_;
  std::vector<std::vector<std::pair<Eigen::Vector2d, LandmarkId>>> features_;  // by frame
  EncodedModel model_;
};

}  // namespace
}  // namespace exchange

EncodedModel encode_colmap(const Reconstruction& reconstruction, const ColmapOptions& options) {
  if (!(options.metres_per_unit > 0))
    throw InputError(
        fmt::format("a model's unit is given as {} m, expected a length", options.metres_per_unit));
  return exchange::ColmapExport(reconstruction, options).encode();
}

}  // namespace cometnav
