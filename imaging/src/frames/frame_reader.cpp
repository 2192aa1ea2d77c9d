#include "cometnav/imaging/frame_reader.hpp"

#include <algorithm>
#include <array>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/text.hpp"

#include "cameras/mounting.hpp"
#include "formats/formats.hpp"
#include "frames/kernel_camera.hpp"
#include "frames/kernel_geometry.hpp"
#include "missions/missions.hpp"

namespace cometnav {
namespace {

/// A WCS may put its tangent point on any pixel. This turns its camera frame so that the new
/// camera's principal point sees the sky that it saw before.
Eigen::Matrix3d new_from_old_camera(const Camera& old_camera, const Camera& new_camera) {
  const Eigen::Vector2d centre = new_camera.principal_point_px;
  const Eigen::Vector3d z = old_camera.direction(centre).normalized();
  const Eigen::Vector3d along_sample = old_camera.direction(centre + Eigen::Vector2d::UnitX());
  const Eigen::Vector3d y = z.cross(along_sample).normalized();
  Eigen::Matrix3d axes;
  axes << y.cross(z).transpose(), y.transpose(), z.transpose();
  return axes;
}

void replace_camera(const CameraModel& model, bool pointing_is_the_files, Frame& frame) {
  // A camera of the frame's own size is of its pixels, wherever on the detector they lie.
  if (frame.readout && model.camera.width == frame.width() && model.camera.height == frame.height())
    frame.readout = Readout{};
  const Camera camera = imaging::camera_of_readout(frame, model.camera);
  auto& pointing = frame.geometry.camera_from_j2000;
  if (frame.camera && pointing && pointing_is_the_files) {
    if (frame.camera->mirrored() != camera.mirrored()) {
      throw InputError(frame.file,
                       fmt::format("its own geometry has mirrored: {}, but the camera {} has {}",
                                   frame.camera->mirrored(), model.name, camera.mirrored()));
    }
    const imaging::MissionEntry* entry = imaging::entry_of(frame);
    if (entry == nullptr || !entry->points_by_boresight) {
      pointing = Eigen::Matrix3d(new_from_old_camera(*frame.camera, camera) * *pointing);
    }
  }
  if (pointing) pointing = Eigen::Matrix3d(internal::rotation_by(model.alignment_rad) * *pointing);
  frame.camera = camera;
}

void replace_detector(const Detector& stated, Detector& detector) {
  imaging::override_with(detector.bias_dn, stated.bias_dn);
  imaging::override_with(detector.saturation_dn, stated.saturation_dn);
  imaging::override_with(detector.read_noise_dn, stated.read_noise_dn);
  imaging::override_with(detector.gain_e_per_dn, stated.gain_e_per_dn);
  imaging::override_with(detector.line_transfer_s, stated.line_transfer_s);
  imaging::override_with(detector.magnitude_curve, stated.magnitude_curve);
  detector.smear_source = stated.smear_source;
}

bool names_a_kernel(const std::string& camera) {
  std::error_code ignored;
  return !built_in_camera(camera) && std::filesystem::is_regular_file(camera, ignored) &&
         has_kernel_signature(camera);
}

}  // namespace

FrameReader::FrameReader(const FrameReaderOptions& options) : raw_layout_(options.raw_layout) {
  if (!options.geometry_table.empty()) geometry_ = GeometryTable::read(options.geometry_table);
  const bool is_in_kernel = names_a_kernel(options.camera);
  const bool names_instrument = !options.kernels.instrument.empty();
  std::vector<std::filesystem::path> files = options.kernels.files;
  if (is_in_kernel) files.emplace_back(options.camera);
  if (names_instrument && (files.empty() || !(options.camera.empty() || is_in_kernel)))
    throw InputError("an instrument's name needs its kernel, and no other camera");
  if (!files.empty()) {
    const Kernels kernels(files);
    if (options.camera.empty() || is_in_kernel) {
      kernel_camera_ = std::make_shared<const imaging::KernelCamera>(
          kernels, options.kernels, is_in_kernel || names_instrument);
    }
    if (!options.kernels.files.empty())
      kernels_ = std::make_shared<const imaging::KernelGeometry>(kernels, options.kernels);
  }
  if (options.camera.empty() || is_in_kernel) return;
  const CameraModel& model = camera_.emplace(load_camera(options.camera));
  camera_is_built_in_ = built_in_camera(options.camera).has_value();
  if (!raw_layout_ && !model.raw_sample_type.empty()) {
    raw_layout_ = RawLayout{model.camera.width, model.camera.height, model.raw_sample_type};
  }
}

Frame FrameReader::read(const std::filesystem::path& file) const {
  return completed(imaging::with_pixels(imaging::read_any_format(file, raw_layout_)));
}

Frame FrameReader::read_with_or_without_pixels(const std::filesystem::path& file) const {
  return completed(imaging::read_any_format(file, raw_layout_));
}

std::vector<Frame> FrameReader::planned_frames() const {
  if (!geometry_ || !camera_)
    throw InputError(
        "frames that are only planned need `geometry`, and a built-in `camera` or a camera file");
  std::vector<Frame> frames;
  for (const std::string& name : geometry_->names()) {
    // An ending that no format has is part of the name, as in "image.001".
    constexpr std::array endings{".fit", ".fits", ".img", ".lbl", ".png",
                                 ".jpg", ".tif",  ".xml", ".gz"};
    const std::string ending =
        internal::lower_case(std::filesystem::path(name).extension().string());
    Frame frame{.file = name,
                .name = std::ranges::count(endings, ending) > 0 ? imaging::frame_name(name) : name,
                .format = "raw"};
    geometry_->apply(frame);
    const auto [first_sample, first_line, binning] = frame.readout.value_or(Readout());
    frame.stated_size = {std::max(1, (camera_->camera.width - first_sample) / binning),
                         std::max(1, (camera_->camera.height - first_line) / binning)};
    Frame& planned = frames.emplace_back(completed(std::move(frame)));
    planned.display.first_line_at_bottom = camera_->camera.mirrored();
  }
  return frames;
}

Frame FrameReader::completed(Frame frame) const {
  const std::optional<Eigen::Matrix3d> files_pointing = frame.geometry.camera_from_j2000;
  if (geometry_ && !geometry_->apply(frame)) {
    frame.warnings.push_back(fmt::format("the geometry table has no row for {}", frame.name));
  }
  const MissionCamera* const own_mission = frame.mission;
  const MissionCamera* const mission =
      own_mission == nullptr && camera_ ? find_mission_camera(camera_->instrument()) : own_mission;
  const std::optional<CameraModel> from_kernel =
      kernel_camera_ ? kernel_camera_->camera_for(frame) : std::nullopt;
  if (kernels_) {
    // The table comes before them for the time, and after them to have the last word.
    frame.mission = mission;
    kernels_->apply(frame, from_kernel.has_value());
    frame.mission = own_mission;  // the file's pointing is read by the file's conventions
    if (geometry_) geometry_->apply(frame);
  }
  if (const std::optional<CameraModel>& model = camera_ ? camera_ : from_kernel)
    replace_camera(*model, frame.geometry.camera_from_j2000 == files_pointing, frame);
  frame.mission = mission;
  if (camera_) {
    // A built-in detector's levels are those of raw pixels. A label knows its gain and processing
    // better, and a picture has been stretched.
    if (!camera_is_built_in_ || frame.format == "raw")
      replace_detector(camera_->detector, frame.detector);
    if (frame.instrument.empty()) frame.instrument = camera_->instrument();
  }
  imaging::flag_detector_limits(frame);
  return frame;
}

Frame FrameReader::read_calibration(const std::filesystem::path& file) const {
  Frame frame = imaging::with_pixels(imaging::read_any_format(file, raw_layout_));
  if (geometry_) geometry_->apply(frame);
  if (camera_ && frame.format == "raw") frame.detector = camera_->detector;
  imaging::flag_detector_limits(frame);
  return frame;
}

}  // namespace cometnav
