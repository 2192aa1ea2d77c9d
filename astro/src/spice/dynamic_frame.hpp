// A frame of class 5 as its kernel defines it, after NAIF's Frames Required Reading.
#pragma once

#include <array>
#include <variant>

#include <Eigen/Core>

#include "spice/body_names.hpp"
#include "spice/frame_keys.hpp"

namespace cometnav::spice {

/// SPICE's ABCORR.
struct Aberration {
  int light_time_passes = 0;  ///< One for LT; for CN, enough to converge.
  bool stellar = false;
  double sense = -1;  ///< The sign of the light time: -1 for reception, +1 for transmission.
};

struct DefiningVector {
  enum class Kind { position, velocity, near_point, constant };
  Kind kind = Kind::position;
  int axis = 0;  ///< From 0.
  double sign = 1;
  int observer = 0;
  int target = 0;
  int frame = 0;  ///< Of a velocity or a constant; for a near point, the target's own.
  Aberration aberration;
  Eigen::Vector3d constant = Eigen::Vector3d::Zero();
  Eigen::Vector3d radii_m = Eigen::Vector3d::Zero();
};

/// The primary vector is an axis; the secondary gives the half plane of another.
struct TwoVectorAxes {
  DefiningVector primary;
  DefiningVector secondary;
  double least_separation_rad = 1e-3;
};

/// The base frame from this one is the product of three turns, each a polynomial in time.
struct EulerAxes {
  double epoch_tdb_s = 0;
  std::array<int, 3> axes{};
  std::array<std::vector<double>, 3> powers_rad;
};

/// By the IAU's precession of 1976, and its nutation and obliquity of 1980.
enum class EarthAxesOfDate { mean_equator, true_equator, mean_ecliptic };

struct DynamicFrame {
  std::variant<TwoVectorAxes, EulerAxes, EarthAxesOfDate> axes;
  int base = 0;
  std::optional<double> freeze_tdb_s;  ///< It then stays as it was against its base.
  bool is_inertial = false;            ///< It turns, but states are turned as if it did not.

  /// The frame that its rotation is given from.
  int parent() const;
};

class FrameTable;

/// Throws InputError.
DynamicFrame read_dynamic_frame(const FrameKeys& keys, const Pool& pool, const BodyNames& bodies,
                                const FrameTable& frames);

}  // namespace cometnav::spice
