#include "spice/frames.hpp"

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::spice {
namespace {

constexpr int earth_fixed_id = 10'081;
constexpr std::size_t most_defined_frames = 10'000;

// The bodies of the built-in IAU frames, in the order of the frames' ids (CSPICE N0067). Zero is an
// id that no IAU frame has.
constexpr int first_iau_frame_id = 10'001;
// clang-format off
constexpr auto iau_frame_bodies = std::to_array<int>({
    1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 199, 299, 399, 499, 599, 699, 799, 899, 999, 301, 401, 402,
    501, 502, 503, 504, 505, 506, 507, 508, 509, 510, 511, 512, 513, 514, 515, 516,
    601, 602, 603, 604, 605, 606, 607, 608, 609, 610, 611, 612, 613, 614, 615, 616, 617,
    701, 702, 703, 704, 705, 706, 707, 708, 709, 710, 711, 712, 713, 714, 715,
    801, 802, 803, 804, 805, 806, 807, 808, 901, 0, 0, 618, 9511010, 2431010, 2000433,
    517, 518, 519, 520, 521, 522, 523, 524, 525, 526, 527,
    1000005, 1000093, 2000004, 2025143, 2000001, 2000002, 2000021, 2000511, 2002867, 2101955,
    2000052, 902, 903, 2162173, 2486958, 20065803, 920065803, 120065803, 20052246,
    920003548, 20003548, 120003548, 20015094, 20011351, 20021900, 20000617, 920000617, 120000617});
// clang-format on

std::string iau_frame_name(std::string body) {
  std::ranges::replace(body, ' ', '_');
  return "IAU_" + body;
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

std::optional<int> iau_frame_of(int body) {
  const auto* found = std::ranges::find(iau_frame_bodies, body);
  if (body == 0 || found == iau_frame_bodies.end()) return std::nullopt;
  return first_iau_frame_id + static_cast<int>(found - iau_frame_bodies.begin());
}

FrameTable::FrameTable(const Pool& pool, const BodyNames& bodies) {
  // Built-in frames come last, because a kernel cannot redefine them.
  add_defined_frames(pool, bodies);
  add_body_frames(pool, bodies);
  add_inertial_frames();
  for (auto& [id, frame] : frames_) {
    try {
      complete(id, frame, pool, bodies);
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
  const auto precessed = [&by](double zeta, double theta, double z) -> Eigen::Matrix3d {
    return by(zeta, 3) * by(-theta, 2) * by(z, 3);
  };
  inertial(2, "B1950", j2000_id, precessed(1152.84248596724, 1002.26108439117, 1153.04066200330));
  // Each of the older ephemerides has an equinox of its own.
  int next_id = 3;
  for (const auto& [name, equinox_arcsec] : {std::pair{"FK4", 0.525},
                                             {"DE-118", 0.53155},
                                             {"DE-96", 0.4107},
                                             {"DE-102", 0.1359},
                                             {"DE-108", 0.4775},
                                             {"DE-111", 0.588},
                                             {"DE-114", 0.5529},
                                             {"DE-122", 0.5316},
                                             {"DE-125", 0.5754},
                                             {"DE-130", 0.5247}}) {
    inertial(next_id++, name, 2, by(equinox_arcsec, 3));
  }
  inertial(13, "GALACTIC", 3, by(327 * 3600, 3) * by(62.6 * 3600, 1) * by(282.25 * 3600, 3));
  inertial(14, "DE-200", j2000_id, by(0, 3));
  inertial(15, "DE-202", j2000_id, by(0, 3));
  inertial(16, "MARSIAU", j2000_id, by((90 - 52.886) * 3600, 1) * by((90 + 317.681) * 3600, 3));
  inertial(17, "ECLIPJ2000", j2000_id, by(84'381.448, 1));
  inertial(18, "ECLIPB1950", 2, by(84'404.836, 1));
  inertial(19, "DE-140", j2000_id, precessed(1152.7101377725, 1002.2504201053, 1153.7571954449));
  inertial(20, "DE-142", j2000_id, precessed(1152.7206145386, 1002.2505282988, 1153.7466385751));
  inertial(21, "DE-143", j2000_id, precessed(1153.0391909383, 1002.2482238229, 1153.4290022235));
  ids_.try_emplace("EME2000", j2000_id);
  ids_.try_emplace("ICRF", j2000_id);
}

void FrameTable::add_body_frames(const Pool& pool, const BodyNames& bodies) {
  constexpr int earth_id = 399;
  const BodyNames built_in{Pool()};  // a kernel may rename a body, but not its frame
  int id = first_iau_frame_id;
  for (const int body : iau_frame_bodies) {
    if (body != 0)
      add(id, iau_frame_name(built_in.name_of(body)), FrameClass::pck, body).centre = body;
    ++id;
  }
  add(itrf93_id, "ITRF93", FrameClass::pck, 3000).centre = earth_id;
  add(earth_fixed_id, "EARTH_FIXED", FrameClass::fixed, earth_fixed_id).centre = earth_id;
  // Any other body with a pole has its IAU frame by name only, under an id that no kernel uses.
  id = std::numeric_limits<int>::min();
  for (const auto& [key, variable] : pool.variables()) {
    const std::optional<int> body = id_between(key, "BODY", "_POLE_RA");
    const std::string name = body ? bodies.name_of(*body) : "";
    if (!body || name.empty() || ids_.contains(iau_frame_name(name))) continue;
    add(id++, iau_frame_name(name), FrameClass::pck, *body).centre = body;
  }
}

void FrameTable::add_defined_frames(const Pool& pool, const BodyNames& bodies) {
  for (const auto& [key, variable] : pool.variables()) {
    const std::optional<int> id = id_between(key, "FRAME_", "_NAME");
    if (!id || variable.texts.empty()) continue;
    const std::string name = pool.word(key);
    const FrameKeys keys(pool, *id, name);
    FrameDefinition& frame =
        add(*id, name, static_cast<FrameClass>(pool.integer(keys.key("CLASS")).value_or(0)),
            pool.integer(keys.key("CLASS_ID")).value_or(*id));
    frame.centre = pool.integer(keys.key("CENTER"));
    if (!frame.centre) frame.centre = bodies.find(pool.word(keys.key("CENTER")));
  }
  // FRAME_<name> has the last word on which frame a name means.
  for (auto& [name, id] : ids_) id = pool.integer("FRAME_" + name).value_or(id);
}

void FrameTable::complete(int id, FrameDefinition& frame, const Pool& pool,
                          const BodyNames& bodies) const {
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
  } else if (frame.kind == FrameClass::dynamic) {
    frame.dynamic = read_dynamic_frame({pool, id, frame.name}, pool, bodies, *this);
  } else if (frame.kind != FrameClass::inertial) {
    const int number = static_cast<int>(frame.kind);
    throw InputError(fmt::format("found frame class {}{}, expected class 1 to 5", number,
                                 number == 6 ? " (switch)" : ""));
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
