#include "spice/dynamic_frame.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/rotation.hpp"

#include "spice/frames.hpp"

namespace cometnav::spice {
namespace {

constexpr int converging_passes = 4;
constexpr std::size_t most_euler_powers = 20;

Aberration aberration_of(const FrameKeys& keys, const std::string& item) {
  constexpr std::array passes{0, 1, 1, converging_passes, converging_passes, 0};
  constexpr std::array stellar{false, false, true, false, true, true};
  const std::size_t chosen = keys.choice(
      item, {"NONE", "LT", "LT+S", "CN", "CN+S", "S", "XLT", "XLT+S", "XCN", "XCN+S", "XS"});
  const bool transmits = chosen >= passes.size();
  const std::size_t kind = transmits ? chosen - passes.size() + 1 : chosen;
  return {passes.at(kind), stellar.at(kind), transmits ? 1.0 : -1.0};
}

Eigen::Vector3d constant_of(const FrameKeys& keys, const std::string& prefix) {
  const std::size_t form = keys.choice(prefix + "SPEC", {"RECTANGULAR", "LATITUDINAL", "RA/DEC"});
  if (form == 0) return Eigen::Vector3d(keys.numbers(prefix + "VECTOR", 3, 3).data());
  const double unit_rad = radians_in(keys.word(prefix + "UNITS"));
  return internal::direction_at(unit_rad * keys.number(prefix + (form == 1 ? "LONGITUDE" : "RA")),
                                unit_rad * keys.number(prefix + (form == 1 ? "LATITUDE" : "DEC")));
}

Eigen::Vector3d radii_m_of(const Pool& pool, int body) {
  const std::span<const double> radii_km = pool.numbers(fmt::format("BODY{}_RADII", body));
  if (radii_km.size() != 3 || !(std::ranges::min(radii_km) > 0)) {
    throw InputError(fmt::format("no text PCK gives three BODY{}_RADII above zero", body));
  }
  return kilometre_m * Eigen::Vector3d(radii_km.data());
}

class DefiningVectorReader {
 public:
  DefiningVectorReader(const FrameKeys& keys, const Pool& pool, const BodyNames& bodies,
                       const FrameTable& frames)
      : keys_(keys), pool_(pool), bodies_(bodies), frames_(frames) {}

  DefiningVector read(const std::string& prefix) const {
    using Kind = DefiningVector::Kind;
    const std::size_t axis =
        keys_.choice(prefix + "AXIS", {"X", "Y", "Z", "+X", "+Y", "+Z", "-X", "-Y", "-Z"});
    DefiningVector vector{
        .kind = static_cast<Kind>(keys_.choice(
            prefix + "VECTOR_DEF", {"OBSERVER_TARGET_POSITION", "OBSERVER_TARGET_VELOCITY",
                                    "TARGET_NEAR_POINT", "CONSTANT"})),
        .axis = static_cast<int>(axis % 3),
        .sign = axis < 6 ? 1.0 : -1.0};
    if (vector.kind == Kind::velocity || vector.kind == Kind::constant) {
      vector.frame = frames_.id_of(keys_.word(prefix + "FRAME"));
    }
    if (vector.kind == Kind::constant) {
      complete_constant(prefix, vector);
      return vector;
    }
    vector.aberration = aberration_of(keys_, prefix + "ABCORR");
    if (vector.aberration.stellar && vector.aberration.light_time_passes == 0) {
      throw InputError(keys_.key(prefix + "ABCORR") + " has stellar aberration without light time");
    }
    vector.observer = bodies_.id_of(keys_.word(prefix + "OBSERVER"));
    vector.target = bodies_.id_of(keys_.word(prefix + "TARGET"));
    if (vector.kind == Kind::near_point) {
      vector.frame = body_fixed_frame(vector.target);
      vector.radii_m = radii_m_of(pool_, vector.target);
    }
    return vector;
  }

 private:
  void complete_constant(const std::string& prefix, DefiningVector& vector) const {
    vector.constant = constant_of(keys_, prefix);
    if (keys_.has(prefix + "ABCORR")) vector.aberration = aberration_of(keys_, prefix + "ABCORR");
    Aberration& aberration = vector.aberration;
    if (aberration.stellar && aberration.light_time_passes > 0) {
      throw InputError(keys_.key(prefix + "ABCORR") +
                       " may have light time or stellar aberration for a constant, not both");
    }
    const FrameDefinition* frame = frames_.find(vector.frame);
    if (frame != nullptr && frame->kind == FrameClass::inertial) aberration.light_time_passes = 0;
    if (aberration.stellar || aberration.light_time_passes > 0) {
      vector.observer = bodies_.id_of(keys_.word(prefix + "OBSERVER"));
    }
  }

  int body_fixed_frame(int body) const {
    for (const std::string& object : {std::to_string(body), bodies_.name_of(body)}) {
      const std::string key = "OBJECT_" + object + "_FRAME";
      if (const std::optional<int> id = pool_.integer(key)) return *id;
      if (const std::string name = pool_.word(key); !name.empty()) return frames_.id_of(name);
    }
    if (const std::optional<int> id = iau_frame_of(body)) return *id;
    throw InputError(fmt::format("no frame kernel gives OBJECT_{}_FRAME", body));
  }

  const FrameKeys& keys_;
  const Pool& pool_;
  const BodyNames& bodies_;
  const FrameTable& frames_;
};

TwoVectorAxes two_vector_axes_of(const FrameKeys& keys, const DefiningVectorReader& vectors) {
  TwoVectorAxes axes{vectors.read("PRI_"), vectors.read("SEC_")};
  if (axes.primary.axis == axes.secondary.axis) {
    throw InputError(keys.key("SEC_AXIS") + " lies along " + keys.key("PRI_AXIS"));
  }
  if (keys.has("ANGLE_SEP_TOL")) axes.least_separation_rad = keys.number("ANGLE_SEP_TOL");
  return axes;
}

EulerAxes euler_axes_of(const FrameKeys& keys) {
  EulerAxes euler{keys.number("EPOCH")};
  const double unit_rad = radians_in(keys.word("UNITS"));
  for (std::size_t i = 0; i < 3; ++i) {
    const int axis = as_id(keys.numbers("AXES", 3, 3)[i]).value_or(0);
    if (axis < 1 || axis > 3) throw InputError(keys.key("AXES") + " must each be 1, 2 or 3");
    euler.axes.at(i) = axis;
    for (const double power :
         keys.numbers(fmt::format("ANGLE_{}_COEFFS", i + 1), 1, most_euler_powers)) {
      euler.powers_rad.at(i).push_back(unit_rad * power);
    }
  }
  return euler;
}

EarthAxesOfDate checked_models(const FrameKeys& keys, EarthAxesOfDate axes) {
  keys.choice("PREC_MODEL", {"EARTH_IAU_1976"});
  if (axes == EarthAxesOfDate::true_equator) keys.choice("NUT_MODEL", {"EARTH_IAU_1980"});
  if (axes == EarthAxesOfDate::mean_ecliptic) keys.choice("OBLIQ_MODEL", {"EARTH_IAU_1980"});
  return axes;
}

}  // namespace

int DynamicFrame::parent() const {
  return freeze_tdb_s || (std::holds_alternative<EulerAxes>(axes) && !is_inertial) ? base
                                                                                   : j2000_id;
}

DynamicFrame read_dynamic_frame(const FrameKeys& keys, const Pool& pool, const BodyNames& bodies,
                                const FrameTable& frames) {
  keys.choice("DEF_STYLE", {"PARAMETERIZED"});
  const std::size_t family = keys.choice(
      "FAMILY", {"TWO-VECTOR", "EULER", "MEAN_EQUATOR_AND_EQUINOX_OF_DATE",
                 "TRUE_EQUATOR_AND_EQUINOX_OF_DATE", "MEAN_ECLIPTIC_AND_EQUINOX_OF_DATE"});
  DynamicFrame frame{.base = frames.id_of(keys.word("RELATIVE"))};
  if (family == 0) {
    frame.axes = two_vector_axes_of(keys, {keys, pool, bodies, frames});
  } else if (family == 1) {
    frame.axes = euler_axes_of(keys);
  } else {
    frame.axes = checked_models(keys, static_cast<EarthAxesOfDate>(family - 2));
  }
  if (keys.has("FREEZE_EPOCH")) {
    if (keys.has("ROTATION_STATE")) {
      throw InputError("found both FREEZE_EPOCH and ROTATION_STATE, expected one of them");
    }
    frame.freeze_tdb_s = keys.number("FREEZE_EPOCH");
    if (std::abs(*frame.freeze_tdb_s) > 6e10) {
      throw InputError(keys.key("FREEZE_EPOCH") + " is not within 1,900 years of J2000");
    }
  } else if (keys.has("ROTATION_STATE") || family > 1) {
    frame.is_inertial = keys.choice("ROTATION_STATE", {"ROTATING", "INERTIAL"}) == 1;
  }
  return frame;
}

}  // namespace cometnav::spice
