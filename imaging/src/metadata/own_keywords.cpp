#include "metadata/own_keywords.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "metadata/metadata.hpp"

namespace cometnav::imaging {
namespace {

constexpr int own_keywords_version = 1;
constexpr const char* version_keyword = "CN_VERS";

struct VectorKeyword {
  const char* stem;
  std::optional<Eigen::Vector3d> FrameGeometry::*member;
  const char* comment;
};
constexpr VectorKeyword vector_keywords[] = {
    {"CN_POS", &FrameGeometry::position_m, "[m] J2000, from the body"},
    {"CN_VEL", &FrameGeometry::velocity_m_s, "[m/s]"},
    {"CN_SUN", &FrameGeometry::sun_position_m, "[m] the Sun, from the body"},
    {"CN_SSB", &FrameGeometry::barycentric_position_m, "[m] from the barycentre"},
    {"CN_SSBV", &FrameGeometry::barycentric_velocity_m_s, "[m/s]"},
    {"CN_BPOS", &FrameGeometry::body_position_m, "[m] in the body frame"},
    {"CN_BSUN", &FrameGeometry::body_towards_sun, "towards the Sun, in the body frame"}};

struct AttitudeKeyword {
  const char* stem;
  std::optional<Eigen::Matrix3d> FrameGeometry::*member;
  const char* comment;
};
constexpr AttitudeKeyword attitude_keywords[] = {
    {"CN_Q", &FrameGeometry::camera_from_j2000, "quaternion, camera from J2000"},
    {"CN_BQ", &FrameGeometry::camera_from_body, "quaternion, camera from body"}};

struct LevelKeyword {
  const char* key;
  std::optional<double> Detector::*member;
  const char* comment;
};
constexpr LevelKeyword level_keywords[] = {
    {"CN_BIAS", &Detector::bias_dn, "[DN]"},
    {"SATURATE", &Detector::saturation_dn, "[DN]"},
    {"CN_NOISE", &Detector::read_noise_dn, "[DN] of the readout"},
    {"CN_GAIN", &Detector::gain_e_per_dn, "electrons in a DN"},
    {"CN_SHIFT", &Detector::line_transfer_s, "[s] to shift one line"}};

// Calls `visit` with the keyword and the place of each of a camera's numbers.
template <typename SomeCamera, typename Visit>
void for_each_optical_term(SomeCamera& camera, const Visit& visit) {
  visit("CN_FSIG", camera.focal_length_relative_sigma);
  for (int i = 0; i < 2; ++i) {
    visit(fmt::format("CN_PP{}", i + 1), camera.principal_point_px(i));
    for (int j = 0; j < 2; ++j)
      visit(fmt::format("CN_M{}_{}", i + 1, j + 1), camera.pixel_from_plane(i, j));
  }
  for (int i = 0; i <= camera.distortion.degree; ++i) {
    for (int j = 0; i + j <= camera.distortion.degree; ++j) {
      visit(fmt::format("CN_DX{}_{}", i, j), camera.distortion.x[i][j]);
      visit(fmt::format("CN_DY{}_{}", i, j), camera.distortion.y[i][j]);
    }
  }
}

class OwnKeywords {
 public:
  OwnKeywords(const FitsHeader& header, const Frame& frame) : header_(header), file_(frame.file) {}

  std::optional<double> number(const std::string& key, double least, double most) const {
    const std::optional<double> value = header_.number(key);
    if (value && !(*value >= least && *value <= most))
      throw InputError(file_, fmt::format("{} is {}, expected {} to {}", key, *value, least, most));
    return value;
  }
  int whole(const std::string& key, int least, int most) const {
    return static_cast<int>(number(key, least, most).value_or(least));
  }

  Camera camera(int width, int height) const {
    Camera camera{width, height};
    camera.distortion.degree = whole("CN_DDEG", 0, Distortion::max_degree);
    for_each_optical_term(camera, [this](const std::string& key, double& value) {
      value = number(key, -1e30, 1e30).value_or(0);
    });
    if (const double area = std::abs(camera.pixel_from_plane.determinant());
        !(area > 1 && area < 1e24))
      throw InputError(file_, "CN_M1_1 to CN_M2_2 give no focal length of a camera");
    return camera;
  }

  std::optional<Eigen::Matrix3d> attitude(const std::string& stem) const {
    const std::optional<Eigen::Vector3d> axis = header_vector(header_, stem, 1);
    if (!axis) return std::nullopt;
    const Eigen::Quaterniond turn(number(stem + "W", -1, 1).value_or(0), axis->x(), axis->y(),
                                  axis->z());
    if (!(std::abs(turn.norm() - 1) < 1e-3))
      throw InputError(file_,
                       fmt::format("the norm of {} is {:.4g}, expected 1", stem, turn.norm()));
    return turn.normalized().matrix();
  }

 private:
  const FitsHeader& header_;
  std::filesystem::path file_;
};

}  // namespace

void add_own_keywords(const Frame& frame, FitsCards& cards) {
  const auto add = [&cards](const std::string& key, double value, const char* comment = "") {
    cards.add(key, fmt::format("{:.16E}", value), comment);
  };
  cards.add(version_keyword, std::to_string(own_keywords_version), "of cometnav's keywords");
  if (frame.mission != nullptr) cards.add_text("CN_CAM", frame.mission->name);
  if (!frame.filter.empty()) cards.add_text("FILTER", frame.filter);
  if (!frame.gain.empty()) cards.add_text("CN_GMODE", frame.gain);
  if (frame.has_plate_solution) cards.add("CN_PLATE", "1", "the pointing has absorbed aberration");
  for (const auto& [stem, member, comment] : vector_keywords) {
    const std::optional<Eigen::Vector3d>& vector = frame.geometry.*member;
    for (int k = 0; vector && k < 3; ++k) add(std::string(stem) + "XYZ"[k], (*vector)(k), comment);
  }
  for (const auto& [stem, member, comment] : attitude_keywords) {
    const std::optional<Eigen::Matrix3d>& turn = frame.geometry.*member;
    for (int k = 0; turn && k < 4; ++k)
      add(std::string(stem) + "XYZW"[k], Eigen::Quaterniond(*turn).normalized().coeffs()(k),
          comment);
  }
  for (const auto& [key, member, comment] : level_keywords) {
    if (const std::optional<double>& level = frame.detector.*member) add(key, *level, comment);
  }
  if (frame.detector.line_transfer_s)
    cards.add("CN_SMEAR", std::to_string(static_cast<int>(frame.detector.smear_source)));
  if (const std::optional<MagnitudeCurve>& curve = frame.detector.magnitude_curve) {
    add("CN_MAG0", curve->zero_point, "the magnitude of 1 DN a second");
    add("CN_MAG1", curve->slope);
  }
  if (frame.readout) {
    cards.add("CN_BIN", std::to_string(frame.readout->binning));
    cards.add("CN_SAMP0", std::to_string(frame.readout->first_sample));
    cards.add("CN_LINE0", std::to_string(frame.readout->first_line));
  }
  if (!frame.camera) return;
  cards.add("CN_DDEG", std::to_string(frame.camera->distortion.degree), "of the distortion");
  for_each_optical_term(*frame.camera, [&add](const std::string& key, double value) {
    if (value != 0) add(key, value);
  });
}

bool has_own_keywords(const FitsHeader& header) {
  return header.has(version_keyword);
}

void describe_from_own_keywords(const FitsHeader& header, Frame& frame) {
  const OwnKeywords own(header, frame);
  own.number(version_keyword, own_keywords_version, own_keywords_version);
  frame.mission = find_mission_camera(header.text("CN_CAM"));
  frame.filter = header.text("FILTER");
  frame.gain = header.text("CN_GMODE");
  frame.has_plate_solution = header.has("CN_PLATE");
  FrameGeometry& geometry = frame.geometry;
  for (const VectorKeyword& each : vector_keywords)
    geometry.*each.member = header_vector(header, each.stem, 1);
  for (const AttitudeKeyword& each : attitude_keywords)
    geometry.*each.member = own.attitude(each.stem);
  if (geometry.body_towards_sun) geometry.body_towards_sun->normalize();
  if (geometry.barycentric_velocity_m_s &&
      geometry.barycentric_velocity_m_s->norm() > fastest_observer_m_s)
    throw InputError(frame.file, "CN_SSBVX to CN_SSBVZ are too fast for a velocity in m/s");

  for (const LevelKeyword& each : level_keywords)
    frame.detector.*each.member = own.number(each.key, 0, 1e30);
  frame.detector.smear_source = static_cast<SmearSource>(own.whole("CN_SMEAR", 0, 2));
  if (const auto zero_point = own.number("CN_MAG0", -100, 200))
    frame.detector.magnitude_curve = {*zero_point, own.number("CN_MAG1", -10, -0.1).value_or(-2.5)};
  if (header.has("CN_BIN")) {
    frame.readout = {own.whole("CN_SAMP0", 0, largest_frame_side_px),
                     own.whole("CN_LINE0", 0, largest_frame_side_px),
                     own.whole("CN_BIN", 1, largest_frame_side_px)};
  }
  if (header.has("CN_DDEG")) frame.camera = own.camera(frame.width(), frame.height());
}

}  // namespace cometnav::imaging
