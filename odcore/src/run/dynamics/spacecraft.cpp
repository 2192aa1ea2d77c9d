#include <algorithm>
#include <cmath>
#include <memory>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/internal/time_column.hpp"

#include "run/dynamics/parts.hpp"

namespace cometnav {
inline namespace odcore {
namespace dynamics_file {
namespace {

Spacecraft built_in_spacecraft(const YamlNode& name) {
  if (internal::equal_ignoring_case(name.text(), "rosetta")) return rosetta_spacecraft();
  name.reject(
      fmt::format("found {}, expected rosetta, or a map such as {{mass_kg: 600, area_m2: 9}}",
                  internal::quoted_excerpt(name.text())));
}

std::vector<Plate> read_plates(const YamlNode& list, std::string_view direction_key) {
  std::vector<Plate> plates;
  for (const YamlNode& node : list.items()) {
    node.allow_keys({"area_m2", direction_key, "specular", "diffuse"});
    const Plate plate{node["area_m2"].positive_number(), direction_of(node[direction_key]),
                      number_within(node, "specular", 0, 1), number_within(node, "diffuse", 0, 1)};
    if (plate.specular + plate.diffuse > 1 + 1e-12)
      node.reject("specular and diffuse add up to more than 1");
    plates.push_back(plate);
  }
  return plates;
}

Eigen::Matrix3d j2000_from_craft_at(const Table& table, std::size_t row) {
  const auto cell = [&](const char* name) { return table.number(row, table.column(name)); };
  const Eigen::Quaterniond quaternion(cell("qw"), cell("qx"), cell("qy"), cell("qz"));
  if (!(std::abs(quaternion.norm() - 1) < 0.01)) {
    table.reject(row,
                 fmt::format("found a quaternion of length {:.4g}, expected 1", quaternion.norm()));
  }
  return quaternion.normalized().conjugate().toRotationMatrix();
}

// From one row to the next the craft turns evenly, the short way.
void read_attitude_table(const std::filesystem::path& file, Spacecraft& craft) {
  const Table table = Table::read(file);
  struct Rows {
    std::vector<Epoch> times;
    std::vector<Eigen::Matrix3d> j2000_from_craft;
  };
  const auto rows = std::make_shared<Rows>(Rows{internal::rising_times(table)});
  for (std::size_t row = 0; row < table.rows(); ++row)
    rows->j2000_from_craft.push_back(j2000_from_craft_at(table, row));
  craft.attitude_knots = rows->times;
  craft.attitude = BodyRotation([rows, file](const Epoch& time) {
    const auto& [times, attitudes] = *rows;
    constexpr double rounding_s = 1e-3;
    if (time < times.front() - rounding_s || time > times.back() + rounding_s) {
      throw InputError(file,
                       fmt::format("no attitude at {} UTC; the table covers {} to {} UTC",
                                   time.iso(TimeScale::utc), times.front().iso(TimeScale::utc),
                                   times.back().iso(TimeScale::utc)));
    }
    const auto k = std::upper_bound(times.begin() + 1, times.end() - 1, time) - 1 - times.begin();
    const Eigen::Vector3d spin_rad_s =
        internal::turn_of(attitudes[k].transpose() * attitudes[k + 1]) / (times[k + 1] - times[k]);
    return BodyRotation::State{
        (attitudes[k] * internal::rotation_by(spin_rad_s * (time - times[k]))).transpose(),
        spin_rad_s};
  });
}

}  // namespace

Spacecraft read_spacecraft(const YamlNode& node, const Kernels& kernels) {
  if (!node.is_map()) return built_in_spacecraft(node);
  node.allow_keys({"like", "name", "mass_kg", "area_m2", "drag_coefficient",
                   "radiation_coefficient", "plates", "arrays", "attitude"});
  const auto like = node.find("like");
  Spacecraft craft = like ? built_in_spacecraft(*like) : Spacecraft{.name = "spacecraft"};
  if (const auto name = node.find("name")) craft.name = name->text();
  if (!like || node.find("mass_kg")) craft.mass_kg = node["mass_kg"].positive_number();
  craft.area_m2 = number_within(node, "area_m2", craft.area_m2);
  craft.drag_coefficient = number_within(node, "drag_coefficient", craft.drag_coefficient, 10);
  craft.radiation_coefficient =
      number_within(node, "radiation_coefficient", craft.radiation_coefficient, 3);
  if (const auto plates = node.find("plates")) craft.plates = read_plates(*plates, "normal");
  if (const auto arrays = node.find("arrays")) craft.arrays = read_plates(*arrays, "axis");
  if (craft.area_m2 == 0 && craft.plates.empty() && craft.arrays.empty())
    node.reject("found no surface, expected area_m2, plates or arrays");
  if (const auto attitude = node.find("attitude")) {
    attitude->allow_keys({"table", "frame"});
    if (const auto frame = attitude->find("frame")) {
      if (attitude->find("table")) attitude->reject("expected a table or a frame, not both");
      craft.attitude = internal::look_up_name(
          *frame, [&](const std::string& name) { return kernels.rotation(name); });
    } else {
      read_attitude_table((*attitude)["table"].path(), craft);
    }
  }
  return craft;
}

}  // namespace dynamics_file
}  // namespace odcore
}  // namespace cometnav
