#include <array>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/internal/yaml.hpp"

#include "formats/raster.hpp"
#include "missions/missions.hpp"

namespace cometnav {
namespace {

using internal::YamlNode;

int integer_within(const YamlNode& node, int least, int most) {
  const int value = node.integer();
  if (value < least || value > most) {
    node.reject(fmt::format("found {}, expected {} to {}", value, least, most));
  }
  return value;
}

std::vector<YamlNode> list_of(const YamlNode& node, std::size_t count, const char* form) {
  if (!node.is_list() || node.items().size() != count)
    node.reject(fmt::format("expected {}", form));
  return node.items();
}

/// One positive number for both axes, or one for each.
Eigen::Vector2d per_axis(const YamlNode& node) {
  if (!node.is_list()) return Eigen::Vector2d::Constant(node.positive_number());
  const auto pair = list_of(node, 2, "a number or [along samples, along lines]");
  return {pair[0].positive_number(), pair[1].positive_number()};
}

std::optional<Eigen::Vector2d> focal_lengths_px(const YamlNode& root) {
  const auto in_pixels = root.find("focal_length_px");
  if (root.find("focal_length_mm") || root.find("pixel_size_um")) {
    if (in_pixels) in_pixels->reject("give this or focal_length_mm with pixel_size_um, not both");
    return 1000 * per_axis(root["focal_length_mm"]).cwiseQuotient(per_axis(root["pixel_size_um"]));
  }
  if (in_pixels) return per_axis(*in_pixels);
  return std::nullopt;
}

/// With a base, each key changes the base's value; without, the keys are required.
void read_pinhole(const YamlNode& root, bool has_base, Camera& camera) {
  if (!has_base || root.find("width") || root.find("height")) {
    camera.width = integer_within(root["width"], 1, largest_frame_side_px);
    camera.height = integer_within(root["height"], 1, largest_frame_side_px);
    camera.principal_point_px << (camera.width - 1) / 2.0, (camera.height - 1) / 2.0;
  }
  if (const auto point = root.find("principal_point_px")) {
    const auto pair = list_of(*point, 2, "[sample, line]");
    camera.principal_point_px = {pair[0].number(), pair[1].number()};
  }
  const auto stated = focal_lengths_px(root);
  if (!stated && !has_base) {
    root.reject("expected focal_length_px, or focal_length_mm with pixel_size_um");
  }
  const Eigen::Vector2d focal = stated.value_or(camera.pixel_from_plane.diagonal().cwiseAbs());
  const bool mirrored =
      has_base && !root.find("mirrored") ? camera.mirrored() : root["mirrored"].boolean();
  // Eigen asserts if an exception leaves a comma initialiser half done.
  const double skew_px = root.number_or("skew_px", 0);
  camera.pixel_from_plane << focal.x(), skew_px, 0, mirrored ? -focal.y() : focal.y();
}

void add_term(Distortion& distortion, Distortion::Coefficients& axis, int i, int j, double value) {
  if (value == 0) return;
  axis[i][j] += value;
  distortion.degree = std::max(distortion.degree, i + j);
}

/// p (k1 r^2 + k2 r^4 + k3 r^6), expanded by the binomial theorem.
void add_radial(const YamlNode& node, Distortion& distortion) {
  const std::vector<YamlNode> terms = node.is_list() ? node.items() : std::vector{node};
  if (terms.size() > 3) node.reject("expected at most [k1, k2, k3]");
  for (int n = 1; n <= static_cast<int>(terms.size()); ++n) {
    double term = terms[n - 1].number();
    for (int k = 0; k <= n; ++k) {
      add_term(distortion, distortion.x, 2 * k + 1, 2 * (n - k), term);
      add_term(distortion, distortion.y, 2 * k, 2 * (n - k) + 1, term);
      term *= static_cast<double>(n - k) / (k + 1);
    }
  }
}

/// (2 p1 x y + p2 (r^2 + 2 x^2), p1 (r^2 + 2 y^2) + 2 p2 x y).
void add_tangential(const YamlNode& node, Distortion& distortion) {
  const auto pair = list_of(node, 2, "[p1, p2]");
  const double p1 = pair[0].number();
  const double p2 = pair[1].number();
  add_term(distortion, distortion.x, 1, 1, 2 * p1);
  add_term(distortion, distortion.x, 2, 0, 3 * p2);
  add_term(distortion, distortion.x, 0, 2, p2);
  add_term(distortion, distortion.y, 1, 1, 2 * p2);
  add_term(distortion, distortion.y, 0, 2, 3 * p1);
  add_term(distortion, distortion.y, 2, 0, p1);
}

void add_polynomial(const YamlNode& node, Distortion& distortion, Distortion::Coefficients& axis) {
  for (const YamlNode& term : node.items()) {
    const auto parts = list_of(term, 3, "[power of x, power of y, coefficient]");
    const int i = integer_within(parts[0], 0, Distortion::max_degree);
    const int j = integer_within(parts[1], 0, Distortion::max_degree - i);
    add_term(distortion, axis, i, j, parts[2].number());
  }
  if (axis[0][0] != 0) distortion.degree = std::max(distortion.degree, 1);
}

/// Every corner must see a direction that projects back onto it.
bool is_one_to_one(const Camera& camera) {
  for (const int sample : {0, camera.width - 1}) {
    for (const int line : {0, camera.height - 1}) {
      const Eigen::Vector2d corner(sample, line);
      const auto back = camera.project(camera.direction(corner));
      if (!back || !((*back - corner).norm() < 1e-3)) return false;
    }
  }
  return true;
}

void read_distortion(const YamlNode& node, Camera& camera) {
  node.allow_keys({"radial", "tangential", "x", "y"});
  Distortion& distortion = camera.distortion = {};  // in the place of a base's
  if (const auto terms = node.find("radial")) add_radial(*terms, distortion);
  if (const auto terms = node.find("tangential")) add_tangential(*terms, distortion);
  if (const auto terms = node.find("x")) add_polynomial(*terms, distortion, distortion.x);
  if (const auto terms = node.find("y")) add_polynomial(*terms, distortion, distortion.y);
  if (!is_one_to_one(camera)) {
    node.reject("it folds the image over; expected coefficients of x/z and y/z, not of pixels");
  }
}

SmearSource smear_source_named(const YamlNode& node) {
  const std::string name = internal::lower_case(node.text());
  if (name == "whole_column") return SmearSource::whole_column;
  if (name == "earlier_lines") return SmearSource::earlier_lines;
  if (name == "later_lines") return SmearSource::later_lines;
  node.reject(fmt::format("found {}, expected whole_column, earlier_lines or later_lines",
                          internal::quoted_excerpt(name)));
}

void read_detector(const YamlNode& node, CameraModel& model) {
  node.allow_keys({"bias_dn", "saturation_dn", "read_noise_dn", "gain_e_per_dn", "frame_transfer_s",
                   "smear_source", "raw_sample_type", "magnitude_zero_point", "magnitude_slope"});
  Detector& detector = model.detector;
  if (const auto key = node.find("bias_dn")) detector.bias_dn = key->number();
  if (const auto key = node.find("saturation_dn")) detector.saturation_dn = key->positive_number();
  if (const auto key = node.find("read_noise_dn")) detector.read_noise_dn = key->positive_number();
  if (const auto key = node.find("gain_e_per_dn")) detector.gain_e_per_dn = key->positive_number();
  if (const auto key = node.find("frame_transfer_s")) {
    detector.line_transfer_s = key->positive_number() / model.camera.height;
  }
  if (const auto key = node.find("smear_source")) detector.smear_source = smear_source_named(*key);
  if (node.find("magnitude_zero_point") || node.find("magnitude_slope")) {
    detector.magnitude_curve = {node["magnitude_zero_point"].number(),
                                node.number_or("magnitude_slope", -2.5)};
    if (detector.magnitude_curve->slope >= 0)
      node["magnitude_slope"].reject("expected a number below zero, such as -2.5");
  }
  if (const auto key = node.find("raw_sample_type")) {
    model.raw_sample_type = key->text();
    if (!imaging::parse_sample_type(model.raw_sample_type)) {
      key->reject(fmt::format("found {}, expected a type such as u8, u16le or f32be",
                              internal::quoted_excerpt(model.raw_sample_type)));
    }
  }
}

CameraModel base_model(const YamlNode& node) {
  std::optional<CameraModel> model = built_in_camera(node.text());
  if (!model) {
    node.reject(fmt::format("found {}, expected one of {}", internal::quoted_excerpt(node.text()),
                            imaging::built_in_camera_names()));
  }
  // A frame's own label knows its gain setting and processing level better.
  model->detector = {};
  model->base = model->name;
  return *std::move(model);
}

}  // namespace

CameraModel read_camera_file(const std::filesystem::path& file) {
  const YamlNode root = YamlNode::read(file);
  if (const YamlNode version = root["camera_version"]; version.integer() != 1) {
    version.reject(fmt::format("found {}, but this program reads version 1", version.integer()));
  }
  root.allow_keys({"camera_version", "name", "base", "width", "height", "focal_length_px",
                   "focal_length_mm", "pixel_size_um", "principal_point_px", "skew_px", "mirrored",
                   "distortion", "alignment_deg", "detector", "focal_length_sigma_px"});
  const auto base = root.find("base");
  CameraModel model = base ? base_model(*base) : CameraModel{};
  model.name = root.find("name") ? root["name"].text() : file.stem().string();
  read_pinhole(root, base.has_value(), model.camera);
  if (const auto node = root.find("focal_length_sigma_px")) {
    const double share = node->positive_number() / model.camera.pixel_from_plane(0, 0);
    if (share >= 1) node->reject("expected less than the focal length");
    model.camera.focal_length_relative_sigma = share;
  }
  if (const auto node = root.find("distortion")) read_distortion(*node, model.camera);
  if (const auto node = root.find("alignment_deg"))
    model.alignment_rad = radians(1) * node->vector3();
  if (const auto node = root.find("detector")) read_detector(*node, model);
  return model;
}

}  // namespace cometnav
