#include "photometry/geometry_rows.hpp"

#include <algorithm>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::cli {
namespace {

std::optional<Eigen::Vector3d> vector_option(const Arguments& arguments, std::string_view name) {
  if (!arguments.has(name)) return std::nullopt;
  std::string text = arguments.text(name);
  std::ranges::replace(text, ',', ' ');
  const std::vector<std::string_view> words = internal::split_words(text);
  Eigen::Vector3d vector;
  for (int axis = 0; axis < 3; ++axis) {
    const auto value = words.size() == 3 ? internal::parse_number(words[axis]) : std::nullopt;
    if (!value || std::abs(*value) > largest_argument)
      arguments.reject(name, "three numbers no larger than 1e30, as X,Y,Z");
    vector(axis) = *value;
  }
  return vector;
}

}  // namespace

ExposureScene GeometryRow::scene(std::optional<double> radius_m, double spin_rate_rad_s) const {
  ExposureScene result{.radius_m = radius_m};
  if (has_vectors()) {
    result.set_geometry(*vectors.position_m, vectors.velocity_m_s.value_or(Eigen::Vector3d::Zero()),
                        *vectors.sun_position_m, spin_rate_rad_s);
    return result;
  }
  if (range_m) {
    result.set_geometry({*range_m, 0, 0}, {0, transverse_speed_m_s, 0}, {1, 0, 0}, spin_rate_rad_s);
  }
  result.phase_rad = phase_rad;
  result.sun_distance_m = sun_distance_m;
  result.range_m = range_m;
  return result;
}

std::vector<Parameter> geometry_parameters() {
  return {
      option("--phase-deg", "DEG", "The angle at the body between the Sun and the camera"),
      option("--sun-distance-au", "AU", "The body's distance from the Sun"),
      option("--range-km", "KM", "The distance to the body's centre"),
      option("--speed-m-s", "M/S", "The speed across the line of sight, for smear"),
      option("--position-m", "X,Y,Z", "In place of those four: the camera, J2000 from the body"),
      option("--velocity-m-s", "X,Y,Z", "Its velocity"),
      option("--sun-m", "X,Y,Z", "The Sun, J2000 from the body"),
      option("--time", "UTC", "When, for a rendering")};
}

bool has_geometry_options(const Arguments& arguments) {
  return std::ranges::any_of(geometry_parameters(),
                             [&](const Parameter& p) { return arguments.has(p.name); });
}

GeometryRow geometry_from_options(const Arguments& arguments) {
  GeometryRow row{.vectors = {.position_m = vector_option(arguments, "--position-m"),
                              .velocity_m_s = vector_option(arguments, "--velocity-m-s"),
                              .sun_position_m = vector_option(arguments, "--sun-m")}};
  if (arguments.has("--time")) row.time = Epoch::parse(arguments.text("--time"), TimeScale::utc);
  const auto phase_deg = arguments.number("--phase-deg", 0, 180);
  const auto sun_au = arguments.number("--sun-distance-au");
  const auto range_km = arguments.number("--range-km");
  const auto speed_m_s = arguments.number("--speed-m-s", 0);
  const bool any_vector =
      row.vectors.position_m || row.vectors.sun_position_m || row.vectors.velocity_m_s;
  const bool any_number = phase_deg || sun_au || range_km || speed_m_s;
  if (row.vectors.position_m && row.vectors.sun_position_m && !any_number) return row;
  if (!phase_deg || !sun_au || any_vector) {
    throw InputError(
        "give --phase-deg and --sun-distance-au, or --position-m and --sun-m, or a table");
  }
  if (speed_m_s && !range_km) throw InputError("--speed-m-s needs --range-km");
  row.phase_rad = radians(*phase_deg);
  row.sun_distance_m = *sun_au * astronomical_unit_m;
  if (range_km) row.range_m = 1000 * *range_km;
  row.transverse_speed_m_s = speed_m_s.value_or(0);
  return row;
}

GeometryRow geometry_from_table(const Table& table, std::size_t row) {
  const auto number = [&](std::string_view name) {
    return table.number(row, table.quantity(name));
  };
  GeometryRow result;
  if (table.find_column("time_utc"))
    result.time = table.epoch(row, table.column("time_utc"), TimeScale::utc);
  if (const auto sun_m = table.find_vector(row, "sun_")) {
    result.vectors = {.position_m = table.find_vector(row, ""),
                      .velocity_m_s = table.find_vector(row, "v", "_s"),
                      .sun_position_m = sun_m};
    if (!result.has_vectors())
      table.reject(row, "the Sun's position is given, but not x_m, y_m and z_m");
    if (table.find_number(row, "ra_deg")) {
      result.vectors.camera_from_j2000 = camera_from_j2000(
          {radians(number("ra_deg")), radians(number("dec_deg")), radians(number("clock_deg"))});
    }
    return result;
  }
  if (!table.find_quantity("phase_deg")) {
    throw InputError(table.file(),
                     "expected the columns phase_deg and sun_distance_au, or x_m, y_m, z_m, "
                     "sun_x_m, sun_y_m and sun_z_m");
  }
  result.phase_rad = radians(number("phase_deg"));
  result.sun_distance_m = number("sun_distance_au") * astronomical_unit_m;
  if (const auto range_m = table.find_number(row, "range_m")) result.range_m = *range_m;
  if (const auto range_km = table.find_number(row, "range_km")) result.range_m = 1000 * *range_km;
  result.transverse_speed_m_s = table.find_number(row, "speed_m_s").value_or(0);
  return result;
}

}  // namespace cometnav::cli
