#include "photometry/geometry_rows.hpp"

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/pointing.hpp"

namespace cometnav::jobs {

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

Options options_of(StatedGeometry& stated) {
  return {
      Option("phase_deg", &stated.phase_deg, "DEG",
             "The angle at the body between the Sun and the camera")
          .within(0, 180),
      {"sun_distance_au", &stated.sun_distance_au, "AU", "The body's distance from the Sun"},
      {"range_km", &stated.range_km, "KM", "The distance to the body's centre"},
      Option("speed_m_s", &stated.speed_m_s, "M/S", "The speed across the line of sight, for smear")
          .at_least(0),
      {"position_m", &stated.position_m, "X,Y,Z",
       "In place of those four: the camera, J2000 from the body"},
      {"velocity_m_s", &stated.velocity_m_s, "X,Y,Z", "Its velocity"},
      {"sun_m", &stated.sun_m, "X,Y,Z", "The Sun, J2000 from the body"},
      {"time", &stated.time, "UTC", "When, for a rendering"}};
}

GeometryRow geometry_from_options(const StatedGeometry& stated) {
  const auto& [phase_deg, sun_au, range_km, speed_m_s, position_m, velocity_m_s, sun_m, time] =
      stated;
  GeometryRow row{
      time, {.position_m = position_m, .velocity_m_s = velocity_m_s, .sun_position_m = sun_m}};
  const bool any_vector = position_m || sun_m || velocity_m_s;
  const bool any_number = phase_deg || sun_au || range_km || speed_m_s;
  if (position_m && sun_m && !any_number) return row;
  if (!phase_deg || !sun_au || any_vector) {
    throw InputError(
        "give `phase_deg` and `sun_distance_au`, or `position_m` and `sun_m`, or a table");
  }
  if (speed_m_s && !range_km) throw InputError("`speed_m_s` needs `range_km`");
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

}  // namespace cometnav::jobs
