// One steady spin, as a segment of each type of CK, with its clock and frames.
#pragma once

#include <array>
#include <span>
#include <string_view>

#include "astro/made_kernels.hpp"

namespace cometnav::test {

// Two pieces: 256 ticks a second from 1000 s before the start, then from the start twice as many.
inline constexpr const char* craft_frames = R"(\begindata
FRAME_CRAFT = -5000
FRAME_-5000_NAME = 'CRAFT'
FRAME_-5000_CLASS = 3
FRAME_-5000_CLASS_ID = -5000
FRAME_-5001_NAME = 'EYE'
FRAME_-5001_CLASS = 4
TKFRAME_EYE_RELATIVE = 'CRAFT'
TKFRAME_EYE_SPEC = 'ANGLES'
TKFRAME_EYE_UNITS = 'DEGREES'
TKFRAME_EYE_AXES = ( 3 1 3 )
TKFRAME_EYE_ANGLES = ( -90 0 0 )
FRAME_-5002_NAME = 'EAR'
FRAME_-5002_CLASS = 4
TKFRAME_-5002_RELATIVE = 'CRAFT'
TKFRAME_-5002_SPEC = 'MATRIX'
TKFRAME_-5002_MATRIX = ( 0 1 0  -1 0 0  0 0 1 )
FRAME_-5003_NAME = 'NOSE'
FRAME_-5003_CLASS = 4
TKFRAME_-5003_RELATIVE = 'CRAFT'
TKFRAME_-5003_SPEC = 'QUATERNION'
TKFRAME_-5003_Q = ( 0.70710678 0 0 0.70710678 )
FRAME_-5004_NAME = 'SUNWARD'
FRAME_-5004_CLASS = 5
SCLK_DATA_TYPE_5 = 1
SCLK01_MODULI_5 = ( 4294967296 256 )
SCLK01_COEFFICIENTS_5 = ( 0 464571800 1   256000 464572800 0.5 )
)";
inline constexpr double tick_s = 1.0 / 512;

inline double ticks_at(double t) {
  return 256'000 + t / tick_s;
}

inline Eigen::Vector3d steady_spin_rad_s() {
  return {1e-3, -2e-3, 2e-3};  // in J2000
}

inline Eigen::Quaterniond craft_from_j2000(double t) {
  return Eigen::Quaterniond(0.5, 0.5, -0.5, 0.5) *
         Eigen::AngleAxisd(-3e-3 * t, steady_spin_rad_s().normalized());
}

// A letter a part of the packet: q the quaternion, s it with a sign that alternates, d its rate,
// w the angular velocity, and 0 the rate of that.
inline Doubles spinning_packets(std::string_view parts, const std::vector<int>& starts_s) {
  Doubles data;
  Doubles epochs;
  for (const int start_s : starts_s) {
    for (int t = start_s; t <= start_s + 1000; t += 10) {
      const Eigen::Quaterniond q = craft_from_j2000(t);
      const Eigen::Vector3d half = -steady_spin_rad_s() / 2;
      const Eigen::Quaterniond rate = q * Eigen::Quaterniond(0, half.x(), half.y(), half.z());
      for (const char part : parts) {
        const double sign = part == 's' && t % 20 == 0 ? -1 : 1;
        if (part == 'q' || part == 's')
          append(data, Eigen::Vector4d(sign * Eigen::Vector4d(q.w(), q.x(), q.y(), q.z())));
        if (part == 'd') append(data, Doubles{rate.w(), rate.x(), rate.y(), rate.z()});
        if (part == 'w') append(data, steady_spin_rad_s());
        if (part == '0') append(data, Doubles(3));
      }
      epochs.push_back(ticks_at(t));
    }
  }
  append_epochs(data, epochs);
  return data;
}

// Each covers 0 to 1000 s and 2000 to 3000 s.
inline std::vector<MadeSegment> spins_of_every_type() {
  std::vector<MadeSegment> segments;
  const auto add = [&](int type, int has_rates, Doubles data, const Doubles& trailer) {
    append(data, trailer);
    segments.push_back({ticks_at(0), ticks_at(3000), {-5000, 1, type, has_rates}, data});
  };
  Doubles instances = spinning_packets("sw", {0, 2000});
  // Type 1 alone has its directory midway to the next epoch.
  for (double& entry : std::span(instances).last(2)) entry += 5 / tick_s;
  add(1, 1, instances, {202});
  Doubles records;
  for (const double t : {0, 2000}) {
    const Eigen::Quaterniond q = craft_from_j2000(t);
    append(records, Doubles{q.w(), q.x(), q.y(), q.z(), 1e-3, -2e-3, 2e-3, tick_s});
  }
  add(2, 1, records, {ticks_at(0), ticks_at(2000), ticks_at(1000), ticks_at(3000)});
  add(3, 1, spinning_packets("sw", {0, 2000}), {ticks_at(0), ticks_at(2000), 2, 202});
  add(3, 0, spinning_packets("s", {0, 2000}), {ticks_at(0), ticks_at(2000), 2, 202});
  double subtype = 0;
  for (const char* parts : {"qd", "s", "qdw0", "sw"}) {
    add(5, 1, spinning_packets(parts, {0, 2000}),
        {ticks_at(0), ticks_at(2000), tick_s, subtype, 8, 2, 202});
    std::array halves{spinning_packets(parts, {0}), spinning_packets(parts, {2000})};
    for (Doubles& half : halves) append(half, Doubles{tick_s, subtype, 8, 101});
    add(6, 1, joined_parts(halves[0], halves[1], {ticks_at(0), ticks_at(2000), ticks_at(3000)}),
        {});
    ++subtype;
  }
  return segments;
}

}  // namespace cometnav::test
