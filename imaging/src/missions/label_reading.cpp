#include "missions/label_reading.hpp"

#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/internal/text.hpp"

#include "cameras/mounting.hpp"

namespace cometnav::imaging {

std::string lower_text(const OdlStatement* statement) {
  return statement != nullptr ? internal::lower_case(statement->text()) : "";
}

int small_integer(const OdlStatement* statement, int fallback) {
  if (statement == nullptr) return fallback;
  const std::int64_t value = statement->integer();
  if (std::abs(value) > largest_frame_side_px) {
    statement->reject(fmt::format("found {}, expected a place on the CCD", value));
  }
  return static_cast<int>(value);
}

int small_integer(const FitsHeader& header, const std::string& key, int fallback) {
  const std::int64_t value = internal::parse_integer(header.text(key)).value_or(-1);
  return value >= 0 && value <= largest_frame_side_px ? static_cast<int>(value) : fallback;
}

std::optional<Eigen::Vector3d> label_vector(const OdlBlock& label, std::string_view key,
                                            std::span<const UnitSize> units) {
  const OdlStatement* statement = label.find(key);
  return statement != nullptr ? std::optional(statement->vector(units)) : std::nullopt;
}

void set_state(const std::optional<Eigen::Vector3d>& to_target_m,
               const std::optional<Eigen::Vector3d>& target_velocity_m_s,
               const std::optional<Eigen::Vector3d>& to_sun_m, FrameGeometry& geometry) {
  if (!to_target_m || to_target_m->isZero(0)) return;
  geometry.position_m = -*to_target_m;
  if (target_velocity_m_s) geometry.velocity_m_s = -*target_velocity_m_s;
  if (to_sun_m && !to_sun_m->isZero(0)) geometry.sun_position_m = *to_sun_m - *to_target_m;
}

void read_label_state(const OdlBlock& label, double unstated_speed_m_s, FrameGeometry& geometry) {
  const auto speed_units =
      std::to_array<UnitSize>({{"", unstated_speed_m_s}, {"m/s", 1}, {"km/s", 1000}});
  set_state(label_vector(label, "sc_target_position_vector"),
            label_vector(label, "sc_target_velocity_vector", speed_units),
            label_vector(label, "sc_sun_position_vector"), geometry);
}

std::optional<Eigen::Matrix3d> rotation_about_boresight(const OdlStatement* quaternion,
                                                        const Eigen::Vector3d& boresight,
                                                        double tolerance_rad) {
  if (quaternion == nullptr || quaternion->items.size() != 4) return std::nullopt;
  std::optional<Eigen::Quaterniond> found;
  for (std::size_t scalar = 0; scalar < 4; ++scalar) {
    const auto part = [&](std::size_t k) { return quaternion->number((scalar + k) % 4); };
    Eigen::Quaterniond turn(part(0), part(1), part(2), part(3));
    if (!(std::abs(turn.norm() - 1) < 0.01)) return std::nullopt;
    turn.normalize();
    if ((turn * boresight).z() < std::cos(tolerance_rad)) continue;
    if (found && found->angularDistance(turn) > radians(0.01)) return std::nullopt;
    found = turn;
  }
  return found ? std::optional(found->matrix()) : std::nullopt;
}

void place_on_ccd(const Camera& whole, const Readout& readout, Frame& frame) {
  if (lies_on_detector(frame, readout, whole)) {
    frame.readout = readout;
    frame.camera = camera_of_readout(frame, whole);
  } else {
    frame.warnings.push_back(fmt::format(
        "the camera is left out: a window from ({}, {}), binned by {}, does not lie on the CCD",
        readout.first_sample, readout.first_line, readout.binning));
  }
}

void place_on_whole_ccd(const Camera& whole, int binning, std::string_view doubt, Frame& frame) {
  const bool fills_it =
      binning * frame.width() == whole.width && binning * frame.height() == whole.height;
  if (fills_it) frame.readout = Readout{.binning = binning};
  if (frame.camera) return;
  if (!fills_it) {
    frame.warnings.push_back(fmt::format(
        "the camera is left out: the place of {} x {} pixels on the {} x {} detector is not known",
        frame.width(), frame.height(), whole.width, whole.height));
    return;
  }
  frame.camera = camera_of_readout(frame, whole);
  if (!doubt.empty()) frame.warnings.emplace_back(doubt);
}

}  // namespace cometnav::imaging
