#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/yaml.hpp"

namespace cometnav {
namespace {

std::string polynomial_yaml(const char* axis, const Distortion::Coefficients& coefficients,
                            int degree) {
  std::string terms;
  for (int i = 0; i <= degree; ++i) {
    for (int j = 0; i + j <= degree; ++j) {
      if (coefficients[i][j] != 0)
        terms += fmt::format("    - [{}, {}, {:.10g}]\n", i, j, coefficients[i][j]);
    }
  }
  return terms.empty() ? "" : fmt::format("  {}:\n{}", axis, terms);
}

std::string detector_yaml(const CameraModel& model) {
  const Detector& detector = model.detector;
  std::string text;
  const auto add = [&](const char* key, const std::optional<double>& value, double factor = 1) {
    if (value) text += fmt::format("  {}: {:.8g}\n", key, *value * factor);
  };
  add("bias_dn", detector.bias_dn);
  add("saturation_dn", detector.saturation_dn);
  add("read_noise_dn", detector.read_noise_dn);
  add("gain_e_per_dn", detector.gain_e_per_dn);
  add("frame_transfer_s", detector.line_transfer_s, model.camera.height);
  if (detector.smear_source == SmearSource::earlier_lines)
    text += "  smear_source: earlier_lines\n";
  if (detector.smear_source == SmearSource::later_lines) text += "  smear_source: later_lines\n";
  if (!model.raw_sample_type.empty()) text += "  raw_sample_type: " + model.raw_sample_type + "\n";
  if (detector.magnitude_curve) {
    add("magnitude_zero_point", detector.magnitude_curve->zero_point);
    add("magnitude_slope", detector.magnitude_curve->slope);
  }
  return text;
}

}  // namespace

void write_camera_file(const CameraModel& model, const std::filesystem::path& file) {
  const Camera& camera = model.camera;
  const Eigen::Matrix2d& matrix = camera.pixel_from_plane;
  std::string text = fmt::format(
      "camera_version: 1\nname: {}\nwidth: {}\nheight: {}\nfocal_length_px: [{:.11g}, {:.11g}]\n"
      "mirrored: {}\nprincipal_point_px: [{:.10g}, {:.10g}]\nskew_px: {:.6f}\n",
      internal::yaml_text(model.name), camera.width, camera.height, matrix(0, 0),
      std::abs(matrix(1, 1)), camera.mirrored(), camera.principal_point_px.x(),
      camera.principal_point_px.y(), matrix(0, 1));
  if (!model.base.empty()) text += "base: " + model.base + "\n";
  text += fmt::format("focal_length_sigma_px: {:.6g}\n",
                      camera.focal_length_relative_sigma * matrix(0, 0));
  const Distortion& distortion = camera.distortion;
  const std::string terms = polynomial_yaml("x", distortion.x, distortion.degree) +
                            polynomial_yaml("y", distortion.y, distortion.degree);
  if (!terms.empty()) text += "distortion:\n" + terms;
  if (terms.empty() && !model.base.empty()) text += "distortion: {radial: [0]}\n";
  if (const Eigen::Vector3d turn = degrees(1) * model.alignment_rad; !turn.isZero(0)) {
    text += fmt::format("alignment_deg: [{:.8f}, {:.8f}, {:.8f}]\n", turn.x(), turn.y(), turn.z());
  }
  if (const std::string keys = detector_yaml(model); !keys.empty()) text += "detector:\n" + keys;
  internal::write_atomically(file, text);
}

}  // namespace cometnav
