// NAIF fixes only the keywords of the field of view. The others are a custom, and their units vary
// by mission, so each is held against what it can physically be and against that field.
#include "frames/kernel_camera.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

#include "cameras/optics.hpp"
#include "missions/missions.hpp"

namespace cometnav::imaging {
namespace {

class InstrumentKeys {
 public:
  InstrumentKeys(const Kernels& kernels, int id) : kernels_(kernels), id_(id) {}

  /// Those of the first key that has any.
  std::span<const double> numbers(std::initializer_list<const char*> keys) const {
    for (const char* key : keys) {
      if (const auto values = kernels_.numbers(name_of(key)); !values.empty()) return values;
    }
    return {};
  }

  std::span<const double> sizes(std::initializer_list<const char*> keys) const {
    const std::span<const double> values = numbers(keys);
    if (values.empty() || !(std::ranges::min(values) > 0))
      reject(*keys.begin(), "it is missing, or not above zero");
    return values;
  }

  int count(const char* key) const {
    const double value = sizes({key})[0];
    if (value != std::floor(value) || value > largest_frame_side_px)
      reject(key, fmt::format("found {}, expected 1 to {}", value, largest_frame_side_px));
    return static_cast<int>(value);
  }

  std::string word(const char* key) const {
    const std::span<const std::string> texts = kernels_.texts(name_of(key));
    return texts.empty() ? "" : internal::lower_case(texts[0]);
  }

  [[noreturn]] void reject(const char* key, const std::string& cause) const {
    throw InputError(fmt::format("{} in the instrument kernel: {}", name_of(key), cause));
  }

 private:
  std::string name_of(const char* key) const { return fmt::format("INS{}_{}", id_, key); }

  const Kernels& kernels_;
  int id_;
};

// Pixels are 1 to 100 micrometres wide, so their number tells its unit.
Eigen::Vector2d kernel_pixel_mm(const InstrumentKeys& keys) {
  const std::span<const double> sizes = keys.sizes({"PIXEL_SIZE", "PIXEL_PITCH"});
  const Eigen::Vector2d stated(sizes.front(), sizes.back());
  for (const double unit_mm : {1e-3, 1.0, 1e3}) {
    if ((unit_mm * stated.array() >= 1e-3 && unit_mm * stated.array() <= 0.1).all())
      return unit_mm * stated;
  }
  keys.reject("PIXEL_SIZE", fmt::format("found {}, expected 1 to 100 micrometres", stated.x()));
}

/// The tangent of the angle from the boresight to a corner, by each account that the kernel gives.
std::vector<double> corner_tangents(const InstrumentKeys& keys, double corner_px) {
  std::vector<double> tangents;
  const auto along = keys.numbers({"FOV_REF_ANGLE"});
  const auto across = keys.numbers({"FOV_CROSS_ANGLE", "FOV_REF_ANGLE"});
  if (!along.empty() && keys.word("FOV_ANGLE_UNITS") == "degrees")
    tangents.push_back(std::hypot(std::tan(radians(along[0])), std::tan(radians(across[0]))));
  const auto boresight = keys.numbers({"BORESIGHT"});
  const auto corners = keys.numbers({"FOV_BOUNDARY_CORNERS", "FOV_BOUNDARY"});
  if (boresight.size() == 3 && corners.size() >= 3) {
    const Eigen::Vector3d axis(boresight.data());
    const Eigen::Vector3d corner(corners.data());
    tangents.push_back(axis.cross(corner).norm() / axis.dot(corner));
  }
  if (const auto pixel_rad = keys.numbers({"IFOV"}); !pixel_rad.empty())
    tangents.push_back(pixel_rad[0] * corner_px);
  return tangents;
}

double kernel_focal_mm(const InstrumentKeys& keys, const Eigen::Vector2d& size_px,
                       const Eigen::Vector2d& pixel_mm) {
  const double stated = keys.sizes({"OOC_FOCAL_LENGTH", "FOCAL_LENGTH"})[0];
  const double corner_mm = size_px.cwiseProduct(pixel_mm).norm() / 2;
  const std::vector<double> tangents = corner_tangents(keys, size_px.norm() / 2);
  for (const double focal_mm : {stated, 1000 * stated}) {
    // The stated field may be round, or hold a wide lens's distortion.
    const auto agrees = [&](double tangent) {
      return std::abs(std::log(tangent * focal_mm / corner_mm)) < std::log(1.5);
    };
    if (tangents.empty() ? focal_mm > corner_mm / 2 : std::ranges::any_of(tangents, agrees))
      return focal_mm;
  }
  keys.reject(
      "FOCAL_LENGTH",
      fmt::format("{}, in mm or in m, contradicts the pixels and the field of view", stated));
}

// Kernels count pixels from 0 or from 1, and say which only in their comments.
void take_kernel_centre(const InstrumentKeys& keys, Camera& camera, Frame& frame) {
  const auto centre = keys.numbers({"CCD_CENTER", "CENTER", "FOV_CENTER_PIXEL"});
  if (centre.size() != 2) return;
  const Eigen::Vector2d stated(centre.data());
  const Eigen::Vector2d offset = stated - camera.principal_point_px;
  if (offset.x() == offset.y() && (offset.x() == 0 || offset.x() == 0.5 || offset.x() == 1)) return;
  camera.principal_point_px = stated;
  frame.warnings.emplace_back(
      "the instrument kernel's centre is taken to count from 0; if it counts from 1, it is a pixel "
      "off");
}

Camera camera_in_kernel(const InstrumentKeys& keys, bool mirrored, Frame& frame) {
  const int width = keys.count("PIXEL_SAMPLES");
  const int height = keys.count("PIXEL_LINES");
  const Eigen::Vector2d pixel_mm = kernel_pixel_mm(keys);
  const double focal_mm = kernel_focal_mm(keys, Eigen::Vector2d(width, height), pixel_mm);
  Camera camera = centred_pinhole(width, height, focal_mm / pixel_mm.x(),
                                  (mirrored ? -focal_mm : focal_mm) / pixel_mm.y());
  take_kernel_centre(keys, camera, frame);
  if (const auto owen = keys.numbers({"OOC_EM"}); owen.size() == 3)
    return with_owen_distortion(camera, focal_mm, owen[0], owen[1], owen[2]);
  if (const auto radial = keys.numbers({"RAD_DIST_COEFF"}); radial.size() == 1)
    return with_radial_distortion(camera, radial[0] * focal_mm * focal_mm);
  camera.focal_length_relative_sigma = nominal_focal_length_sigma;
  frame.warnings.emplace_back(
      "the camera is the instrument kernel's, with no distortion and a focal length that may be "
      "nominal; `fit camera` calibrates it");
  return camera;
}

}  // namespace

std::optional<int> find_instrument(const Kernels& kernels, const std::string& name) {
  if (const std::optional<int> id = kernels.find_id(name)) return id;
  const std::span<const double> frame_id = kernels.numbers("FRAME_" + name);
  if (frame_id.empty() || !(std::abs(frame_id[0]) < 2e9)) return std::nullopt;
  return static_cast<int>(frame_id[0]);
}

KernelCamera::KernelCamera(Kernels kernels, FrameKernels names, bool is_asked_for)
    : kernels_(std::move(kernels)), names_(std::move(names)), is_asked_for_(is_asked_for) {
  if (!names_.instrument.empty() && !find_instrument(kernels_, names_.instrument)) {
    throw InputError(fmt::format("the kernels name no instrument {}; give its id",
                                 internal::quoted_excerpt(names_.instrument)));
  }
}

std::optional<int> KernelCamera::instrument_of(const Frame& frame) const {
  if (!names_.instrument.empty()) return find_instrument(kernels_, names_.instrument);
  if (!names_.camera_frame.empty()) return find_instrument(kernels_, names_.camera_frame);
  if (frame.mission == nullptr) return std::nullopt;
  if (frame.mission->spice_id != 0) return frame.mission->spice_id;
  return find_instrument(kernels_, std::string(frame.mission->spice_frame));
}

bool KernelCamera::is_mirrored(Frame& frame) const {
  if (!names_.camera_axes.empty()) {
    if (const std::optional<bool> stated = CameraAxes(names_.camera_axes).mirrored) return *stated;
  }
  if (frame.camera) return frame.camera->mirrored();
  const MissionEntry* entry = entry_of(frame);
  if (entry != nullptr && entry->optics) return entry->optics->mirrored();
  frame.warnings.emplace_back(
      "the frame is taken to be displayed as the sky is seen; a third of `kernel_axes`, that of "
      "growing line, states its handedness");
  return frame.display.first_line_at_bottom != frame.display.first_sample_at_right;
}

std::optional<CameraModel> KernelCamera::camera_for(Frame& frame) const {
  if (frame.camera && !is_asked_for_) return std::nullopt;
  const std::optional<int> id = instrument_of(frame);
  if (!id && is_asked_for_) {
    throw InputError(frame.file, "its label names no known camera; give `kernel_instrument`");
  }
  if (!id) return std::nullopt;
  const InstrumentKeys keys(kernels_, *id);
  if (!is_asked_for_ && keys.numbers({"OOC_FOCAL_LENGTH", "FOCAL_LENGTH"}).empty())
    return std::nullopt;
  return CameraModel{.name = fmt::format("INS{}", *id),
                     .camera = camera_in_kernel(keys, is_mirrored(frame), frame)};
}

}  // namespace cometnav::imaging
