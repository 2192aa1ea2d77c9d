// A craft near Mars, and a dynamic frame of each kind.
#pragma once

#include <fmt/format.h>

#include "astro/made_kernels.hpp"

namespace cometnav::test {

/// Each axis is three Chebyshev terms in km, over 5000 s on either side of start_et.
inline std::vector<MadeSegment> craft_near_mars() {
  const auto moving = [](int target, int centre, const Doubles& terms) {
    Doubles data{start_et, 5000};
    append(data, terms);
    append(data, Doubles{start_et - 5000, 10'000, 11, 1});
    return MadeSegment{start_et - 5000, start_et + 5000, {target, centre, 1, 2}, data};
  };
  return {moving(10, 0, {4e5, 50, 0, -2e5, 30, 0, 1e5, -10, 0}),
          moving(499, 10, {1.5e8, -8e4, -12, 1.4e8, 8e4, -11, 6e7, 4e4, -5}),
          moving(-5, 499, {7000, -3000, -900, 2000, 9000, -300, -4000, 5000, 500})};
}

struct MadeDynamicFrame {
  const char* name;
  const char* items;  // "ITEM = value", parted by semicolons
};

inline constexpr MadeDynamicFrame made_dynamic_frames[] = {
    {"ORBITAL",
     "PRI_AXIS = 'X'; PRI_VECTOR_DEF = 'OBSERVER_TARGET_POSITION'; PRI_OBSERVER = 'MARS';"
     "PRI_TARGET = -5; PRI_ABCORR = 'NONE'; SEC_AXIS = 'Y'; SEC_OBSERVER = 499; SEC_TARGET = '-5';"
     "SEC_VECTOR_DEF = 'OBSERVER_TARGET_VELOCITY'; SEC_ABCORR = 'NONE'; SEC_FRAME = 'J2000'"},
    {"SUN_SEEN",
     "PRI_AXIS = '- z'; PRI_VECTOR_DEF = 'OBSERVER_TARGET_POSITION'; PRI_OBSERVER = -5;"
     "PRI_TARGET = 'SUN'; PRI_ABCORR = 'LT+S'; SEC_AXIS = '+Y'; SEC_VECTOR_DEF = 'CONSTANT';"
     "SEC_FRAME = 'IAU_MARS'; SEC_SPEC = 'RECTANGULAR'; SEC_VECTOR = ( 0 2 1 )"},
    {"UPLINK",
     "PRI_AXIS = 'Y'; PRI_VECTOR_DEF = 'OBSERVER_TARGET_POSITION'; PRI_OBSERVER = 10;"
     "PRI_TARGET = -5; PRI_ABCORR = 'XCN+S'; SEC_AXIS = '-X'; SEC_VECTOR_DEF = 'CONSTANT';"
     "SEC_FRAME = 'IAU_MARS'; SEC_SPEC = 'LATITUDINAL'; SEC_UNITS = 'DEGREES'; SEC_LONGITUDE = 40;"
     "SEC_LATITUDE = 25; SEC_ABCORR = 'LT'; SEC_OBSERVER = 'SUN'"},
    {"NADIR",
     "PRI_AXIS = 'Z'; PRI_VECTOR_DEF = 'TARGET_NEAR_POINT'; PRI_OBSERVER = -5; PRI_TARGET = 'MARS';"
     "PRI_ABCORR = 'LT+S'; SEC_AXIS = 'X'; SEC_VECTOR_DEF = 'OBSERVER_TARGET_VELOCITY';"
     "SEC_OBSERVER = -5; SEC_TARGET = 'MARS'; SEC_ABCORR = 'CN'; SEC_FRAME = 'IAU_MARS'"},
    {"STAR_SEEN",
     "PRI_AXIS = 'X'; PRI_VECTOR_DEF = 'CONSTANT'; PRI_FRAME = 'B1950'; PRI_SPEC = 'RA/DEC';"
     "PRI_UNITS = 'RADIANS'; PRI_RA = 1; PRI_DEC = -0.5; PRI_ABCORR = 'S'; PRI_OBSERVER = -5;"
     "SEC_AXIS = 'Z'; SEC_VECTOR_DEF = 'CONSTANT'; SEC_FRAME = 'ECLIPDATE';"
     "SEC_SPEC = 'RECTANGULAR'; SEC_VECTOR = ( 0 0 1 )"},
    {"FROZEN",
     "RELATIVE = 'IAU_MARS'; FREEZE_EPOCH = @2014-SEP-21/12:10; PRI_AXIS = 'Z';"
     "PRI_VECTOR_DEF = 'CONSTANT'; PRI_FRAME = 'ORBITAL'; PRI_SPEC = 'RECTANGULAR';"
     "PRI_VECTOR = ( 1 0 0 ); SEC_AXIS = 'Y'; SEC_VECTOR_DEF = 'CONSTANT'; SEC_FRAME = 'J2000';"
     "SEC_SPEC = 'RECTANGULAR'; SEC_VECTOR = ( 0 0 1 )"},
    {"WOBBLE",
     "FAMILY = 'EULER'; RELATIVE = 'IAU_MARS'; EPOCH = @2014-SEP-21; AXES = ( 3 1 2 );"
     "UNITS = 'DEGREES'; ANGLE_1_COEFFS = ( 10 1e-3 2e-9 ); ANGLE_2_COEFFS = 35;"
     "ANGLE_3_COEFFS = ( -80 -4e-3 )"},
    {"STILL",
     "FAMILY = 'EULER'; RELATIVE = 'IAU_MARS'; EPOCH = 0; AXES = ( 1 2 3 ); UNITS = 'RADIANS';"
     "ANGLE_1_COEFFS = 1; ANGLE_2_COEFFS = 2; ANGLE_3_COEFFS = 3; ROTATION_STATE = 'INERTIAL'"},
    {"MEAN_DATE",
     "FAMILY = 'MEAN_EQUATOR_AND_EQUINOX_OF_DATE'; PREC_MODEL = 'EARTH_IAU_1976';"
     "FREEZE_EPOCH = @1950-JAN-1"},
    {"TRUE_DATE",
     "FAMILY = 'TRUE_EQUATOR_AND_EQUINOX_OF_DATE'; PREC_MODEL = 'EARTH_IAU_1976';"
     "NUT_MODEL = 'EARTH_IAU_1980'; ROTATION_STATE = 'ROTATING'"},
    {"ECLIPDATE",
     "FAMILY = 'MEAN_ECLIPTIC_AND_EQUINOX_OF_DATE'; PREC_MODEL = 'EARTH_IAU_1976';"
     "OBLIQ_MODEL = 'EARTH_IAU_1980'; ROTATION_STATE = 'ROTATING'"}};

/// The frames have the ids from 1400001 on.
inline std::string dynamic_frames_kernel() {
  std::string text =
      "KPL/FK\n\\begindata\nBODY499_POLE_RA = ( 317 0 0 )\nBODY499_POLE_DEC = ( 53 0 0 )\n"
      "BODY499_PM = ( 176 350 0 )\nBODY499_RADII = ( 3400 3000 2500 )\n";
  int id = 1'400'000;
  for (const auto& [name, items] : made_dynamic_frames) {
    text += fmt::format("FRAME_{} = {}\n", name, ++id);
    std::istringstream all(
        fmt::format("NAME = '{}'; CLASS = 5; CLASS_ID = {}; CENTER = 399; RELATIVE = 'J2000';"
                    "DEF_STYLE = 'PARAMETERIZED'; FAMILY = 'TWO-VECTOR'; {}",
                    name, id, items));
    for (std::string item; std::getline(all >> std::ws, item, ';');)
      text += fmt::format("FRAME_{}_{}\n", id, item);
  }
  return text;
}

}  // namespace cometnav::test
