// The CCSDS Orbit Ephemeris Message (502.0-B-2). Values are in SI here and in kilometres in a file.
#pragma once

#include <iosfwd>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/ephemeris.hpp"

namespace cometnav {

/// A stretch of one object's path that may be interpolated: nothing in it jumps.
struct OemSegment {
  struct Covariance {
    Epoch time;
    Eigen::Matrix<double, 6, 6> matrix;  ///< Of position and velocity, in the segment's frame.
  };
  std::string object_name;
  std::string object_id;
  std::string centre_name;
  std::string frame = "EME2000";
  TimeScale time_scale = TimeScale::utc;
  std::vector<std::string> comments;
  std::vector<TimedState> states;  ///< At rising times.
  std::vector<Covariance> covariances;
};

struct OemMessage {
  Epoch created;
  std::string originator;
  std::vector<std::string> comments;
  std::vector<OemSegment> segments;
};

/// As keys and values (KVN), with times to a microsecond. The format is ASCII: any other character
/// becomes "_", and a missing name UNKNOWN. Throws InputError for a message or a segment with no
/// state, or for times that do not rise.
void write_oem(const OemMessage& message, std::ostream& stream);

}  // namespace cometnav
