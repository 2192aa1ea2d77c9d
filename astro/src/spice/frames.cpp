#include "spice/frames.hpp"

#include <Eigen/Geometry>
#include <fmt/core.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::spice {
namespace {

constexpr int earth_fixed_id = 10'081;
constexpr std::size_t most_defined_frames = 10'000;

double radians_in(std::string_view unit) {
  if (unit.empty() || unit == "RADIANS") return 1;
  if (unit == "DEGREES") return radians(1);
  if (unit == "ARCMINUTES") return radians(1.0 / 60);
  if (unit == "ARCSECONDS") return arcsec_rad;
  if (unit == "HOURANGLE") return radians(15);
  if (unit == "MINUTEANGLE") return radians(15.0 / 60);
  if (unit == "SECONDANGLE") return radians(15.0 / 3600);
  throw InputError("found the unit " + internal::quoted_excerpt(unit) + ", expected one of angle");
}

// Kernels give matrices to few digits: the first axis is kept, and the others squared up to it.
Eigen::Matrix3d squared_up(const Eigen::Matrix3d& given, const std::string& prefix) {
  Eigen::Matrix3d matrix;
  matrix.col(0) = given.col(0).normalized();
  matrix.col(2) = given.col(0).cross(given.col(1)).normalized();
  matrix.col(1) = matrix.col(2).cross(matrix.col(0));
  if (!((matrix - given).norm() < 1e-2 && matrix.determinant() > 0.5)) {
    throw InputError(prefix + "* is not a rotation");
  }
  return matrix;
}

Eigen::Matrix3d parent_from_fixed(const Pool& pool, const std::string& prefix) {
  const auto values = [&](const char* name, std::size_t count) {
    const std::span<const double> found = pool.numbers(prefix + name);
    if (found.size() == count) return found.data();
    throw InputError(
        fmt::format("found {} numbers in {}{}, expected {}", found.size(), prefix, name, count));
  };
  const std::string form = pool.word(prefix + "SPEC");
  if (form == "MATRIX") return squared_up(Eigen::Matrix3d(values("MATRIX", 9)), prefix);
  if (form == "QUATERNION") {
    const double* q = values("Q", 4);
    const Eigen::Quaterniond quaternion(q[0], q[1], q[2], q[3]);
    if (!(quaternion.norm() > 0)) throw InputError(prefix + "Q is zero");
    return quaternion.normalized().toRotationMatrix();
  }
  if (form != "ANGLES") throw InputError(prefix + "SPEC must be MATRIX, ANGLES or QUATERNION");
  const double unit_rad = radians_in(pool.word(prefix + "UNITS"));
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();
  for (int i = 0; i < 3; ++i) {
    const int axis = as_id(values("AXES", 3)[i]).value_or(0);
    if (axis < 1 || axis > 3) throw InputError(prefix + "AXES must each be 1, 2 or 3");
    matrix *= axes_turned(values("ANGLES", 3)[i] * unit_rad, axis);
  }
  return matrix;
}

}  // namespace

FrameTable::FrameTable(const Pool& pool, const BodyNames& bodies) {
  // Built-in frames come last, because a kernel cannot redefine them.
  add_defined_frames(pool);
  add_body_frames(pool, bodies);
  add_inertial_frames();
  for (auto& [id, frame] : frames_) {
    try {
      complete(frame, pool);
    } catch (const InputError& error) {
      frame.lack = error.what();
    }
  }
}

FrameDefinition& FrameTable::add(int id, std::string name, FrameClass kind, int class_id) {
  if (frames_.size() > most_defined_frames) {
    throw InputError(
        fmt::format("the kernels define more than {} frames, the limit", most_defined_frames));
  }
  ids_[name] = id;
  return frames_[id] = {.name = std::move(name), .kind = kind, .class_id = class_id};
}

void FrameTable::add_inertial_frames() {
  const auto inertial = [this](int id, const char* name, int parent, const Eigen::Matrix3d& turn) {
    FrameDefinition& frame = add(id, name, FrameClass::inertial, id);
    frame.parent = parent;
    frame.from_parent = turn;
  };
  const auto by = [](double arcsec, int axis) { return axes_turned(arcsec * arcsec_rad, axis); };
  inertial(j2000_id, "J2000", 0, by(0, 3));
  inertial(2, "B1950", j2000_id,
           by(1152.84248596724, 3) * by(-1002.26108439117, 2) * by(1153.04066200330, 3));
  inertial(3, "FK4", 2, by(0.525, 3));
  inertial(13, "GALACTIC", 3, by(327 * 3600, 3) * by(62.6 * 3600, 1) * by(282.25 * 3600, 3));
  inertial(14, "DE-200", j2000_id, by(0, 3));
  inertial(15, "DE-202", j2000_id, by(0, 3));
  inertial(16, "MARSIAU", j2000_id, by((90 - 52.886) * 3600, 1) * by((90 + 317.681) * 3600, 3));
  inertial(17, "ECLIPJ2000", j2000_id, by(84'381.448, 1));
  inertial(18, "ECLIPB1950", 2, by(84'404.836, 1));
  ids_.try_emplace("EME2000", j2000_id);
  ids_.try_emplace("ICRF", j2000_id);
}

void FrameTable::add_body_frames(const Pool& pool, const BodyNames& bodies) {
  const auto name_for = [&](int body) {
    std::string name = "IAU_" + bodies.name_of(body);
    std::replace(name.begin(), name.end(), ' ', '_');
    return name;
  };
  int id = 10'010;
  for (const char* name :
       {"SUN", "MERCURY", "VENUS", "EARTH", "MARS", "JUPITER", "SATURN", "URANUS", "NEPTUNE",
        "PLUTO", "MOON", "PHOBOS", "DEIMOS", "IO", "EUROPA", "GANYMEDE", "CALLISTO"}) {
    add(id++, std::string("IAU_") + name, FrameClass::pck, bodies.id_of(name));
  }
  add(itrf93_id, "ITRF93", FrameClass::pck, 3000);
  add(earth_fixed_id, "EARTH_FIXED", FrameClass::fixed, earth_fixed_id);
  // Any other body with a pole has its IAU frame by name only, under an id that no kernel uses.
  id = std::numeric_limits<int>::min();
  for (const auto& [key, variable] : pool.variables()) {
    const std::optional<int> body = id_between(key, "BODY", "_POLE_RA");
    if (!body || bodies.name_of(*body).empty() || ids_.contains(name_for(*body))) continue;
    add(id++, name_for(*body), FrameClass::pck, *body);
  }
}

void FrameTable::add_defined_frames(const Pool& pool) {
  for (const auto& [key, variable] : pool.variables()) {
    const std::optional<int> id = id_between(key, "FRAME_", "_NAME");
    if (!id || variable.texts.empty()) continue;
    const std::string prefix = fmt::format("FRAME_{}_", *id);
    add(*id, pool.word(key), static_cast<FrameClass>(pool.integer(prefix + "CLASS").value_or(0)),
        pool.integer(prefix + "CLASS_ID").value_or(*id));
  }
  // FRAME_<name> has the last word on which frame a name means.
  for (auto& [name, id] : ids_) id = pool.integer("FRAME_" + name).value_or(id);
}

void FrameTable::complete(FrameDefinition& frame, const Pool& pool) const {
  if (frame.kind == FrameClass::pck) {
    frame.pole.emplace(pool, frame.class_id);
  } else if (frame.kind == FrameClass::ck) {
    frame.clock.emplace(pool, clock_id_of(pool, frame.class_id));
  } else if (frame.kind == FrameClass::fixed) {
    std::string prefix = fmt::format("TKFRAME_{}_", frame.class_id);
    if (pool.texts(prefix + "RELATIVE").empty()) prefix = "TKFRAME_" + frame.name + "_";
    const std::string parent = pool.word(prefix + "RELATIVE");
    if (parent.empty() && frame.class_id == earth_fixed_id) {
      frame.parent = itrf93_id;  // what station kernels mean by it
      return;
    }
    if (parent.empty()) throw InputError("no frame kernel gives " + prefix + "RELATIVE");
    frame.from_parent = parent_from_fixed(pool, prefix).transpose();
    frame.parent = id_of(parent);
  } else if (frame.kind != FrameClass::inertial) {
    const int number = static_cast<int>(frame.kind);
    throw InputError(fmt::format("found frame class {}{}, expected class 1 to 4", number,
                                 number == 5 ? " (dynamic)" : (number == 6 ? " (switch)" : "")));
  } else if (frame.parent == 0 && frame.class_id != ids_.at(frame.name)) {
    frame.parent = frame.class_id;  // another name for a built-in frame
  }
}

const FrameDefinition* FrameTable::find(int id) const {
  const auto found = frames_.find(id);
  return found == frames_.end() ? nullptr : &found->second;
}

int FrameTable::id_of(std::string_view name) const {
  const std::string canonical = canonical_name(name);
  if (const auto found = ids_.find(canonical); found != ids_.end()) return found->second;
  if (const auto id = as_id(name)) return *id;
  std::vector<std::string_view> known;
  known.reserve(ids_.size());
  for (const auto& entry : ids_) known.emplace_back(entry.first);
  if (known.size() > 1000) known.clear();  // every frame may ask, as the kernels are loaded
  const auto near = internal::nearest_word(canonical, known);
  throw InputError(fmt::format("no frame is named {}; load the kernel that defines it{}",
                               internal::quoted_excerpt(name),
                               near ? fmt::format(", or did you mean {}?", *near) : ""));
}

std::string FrameTable::label(int id) const {
  const FrameDefinition* frame = find(id);
  return frame != nullptr ? frame->name : fmt::format("frame {}", id);
}

std::string FrameTable::name_of_class_member(FrameClass kind, int class_id) const {
  for (const auto& [name, id] : ids_) {
    const FrameDefinition* frame = find(id);
    if (frame != nullptr && frame->kind == kind && frame->class_id == class_id) return name;
  }
  return {};
}

}  // namespace cometnav::spice
