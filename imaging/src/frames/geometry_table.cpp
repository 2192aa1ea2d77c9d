#include "cometnav/imaging/geometry_table.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/internal/text.hpp"

#include "cameras/mounting.hpp"
#include "formats/formats.hpp"
#include "metadata/metadata.hpp"
#include "missions/missions.hpp"

namespace cometnav {
namespace {

constexpr auto geometry_columns = std::to_array<std::string_view>(
    {"frame",     "time_utc", "exposure_s", "x_m",     "y_m",        "z_m",          "vx_m_s",
     "vy_m_s",    "vz_m_s",   "sun_x_m",    "sun_y_m", "sun_z_m",    "ra_deg",       "dec_deg",
     "clock_deg", "qw",       "qx",         "qy",      "qz",         "first_sample", "first_line",
     "binning",   "ssb_x_m",  "ssb_y_m",    "ssb_z_m", "ssb_vx_m_s", "ssb_vy_m_s",   "ssb_vz_m_s",
     "body_x_m",  "body_y_m", "body_z_m",   "body_qw", "body_qx",    "body_qy",      "body_qz"});

/// A column without its unit, or with one of another kind, would leave the file's value in force.
void check_geometry_columns(const Table& table) {
  int useful = 0;
  for (const std::string_view known : geometry_columns) {
    if (table.find_quantity(known)) {
      ++useful;
      continue;
    }
    const std::string_view stem = known.substr(0, known.rfind('_'));
    for (const std::string& column : table.column_names()) {
      const std::string name = internal::lower_case(column);
      if (!known.starts_with("first") && !known.starts_with("body_q") &&
          name.substr(0, name.rfind('_')) == stem) {
        throw InputError(table.file(), fmt::format("found the column {}, expected {}",
                                                   internal::quoted_excerpt(column), known));
      }
    }
  }
  if (useful < 2) {
    throw InputError(table.file(), fmt::format("expected some of the columns {}",
                                               fmt::join(geometry_columns, ", ")));
  }
}

class GeometryCells {
 public:
  GeometryCells(const Table& table, std::size_t row) : table_(table), row_(row) {}

  bool filled(std::string_view name) const {
    const auto quantity = table_.find_quantity(name);
    return quantity && !table_.text(row_, quantity->column).empty();
  }

  double number(std::string_view name) const { return table_.number(row_, table_.quantity(name)); }

  /// If one of the three cells is filled, all must be.
  std::optional<Eigen::Vector3d> vector(const std::string& prefix, const char* suffix) const {
    if (!filled(prefix + "x" + suffix) && !filled(prefix + "y" + suffix) &&
        !filled(prefix + "z" + suffix)) {
      return std::nullopt;
    }
    return table_.vector(row_, prefix, suffix);
  }

  std::optional<Eigen::Matrix3d> quaternion(const std::string& prefix) const {
    if (!filled(prefix + "w") && !vector(prefix, "")) return std::nullopt;
    const Eigen::Quaterniond turn(number(prefix + "w"), number(prefix + "x"), number(prefix + "y"),
                                  number(prefix + "z"));
    if (std::abs(turn.norm() - 1) > 1e-3)
      table_.reject(row_, fmt::format("the quaternion's norm is {:.4g}, expected 1", turn.norm()));
    return turn.normalized().matrix();
  }

  void read_body_fixed(FrameGeometry& geometry) const {
    geometry.camera_from_body = quaternion("body_q");
    geometry.body_position_m = vector("body_", "_m");
    if (geometry.camera_from_body.has_value() != geometry.body_position_m.has_value())
      table_.reject(row_,
                    "a body-fixed pose needs both body_x_m to body_z_m and body_qw to body_qz");
    if (const std::optional<Eigen::Vector3d> sun = vector("body_sun_", "")) {
      if (!(sun->norm() > 0)) table_.reject(row_, "the direction of the Sun is zero");
      geometry.body_towards_sun = sun->normalized();
    }
    // The table of a job that knew no J2000 has the body frame in the usual columns too.
    const auto axes = table_.find_column("axes");
    if (!axes || !internal::equal_ignoring_case(table_.text(row_, *axes), "body")) return;
    geometry.camera_from_j2000.reset();
    geometry.position_m.reset();
  }

  std::optional<Eigen::Matrix3d> attitude() const {
    const bool angles = filled("ra_deg") || filled("dec_deg") || filled("clock_deg");
    if (std::optional<Eigen::Matrix3d> turn = quaternion("q")) {
      if (angles) table_.reject(row_, "expected three angles or a quaternion, not both");
      return turn;
    }
    if (!angles) return std::nullopt;
    return camera_from_j2000({radians(number("ra_deg")), radians(within("dec_deg", -90, 90)),
                              radians(number("clock_deg"))});
  }

  std::optional<Eigen::Vector3d> observer_velocity() const {
    std::optional<Eigen::Vector3d> velocity = vector("ssb_v", "_m_s");
    if (velocity && !(velocity->norm() < imaging::fastest_observer_m_s)) {
      table_.reject(row_, fmt::format("the observer's speed is {:.4g} m/s, expected under {:.0f}",
                                      velocity->norm(), imaging::fastest_observer_m_s));
    }
    return velocity;
  }

  std::optional<Readout> readout() const {
    const bool window = filled("first_sample") || filled("first_line");
    if (!window && !filled("binning")) return std::nullopt;
    return Readout{window ? whole("first_sample", 0) : 0, window ? whole("first_line", 0) : 0,
                   filled("binning") ? whole("binning", 1) : 1};
  }

  double within(std::string_view name, double least, double most) const {
    const double value = number(name);
    if (value < least || value > most) {
      table_.reject(row_, fmt::format("{} is {}, expected {} to {}", name, value, least, most));
    }
    return value;
  }

 private:
  int whole(std::string_view name, int least) const {
    const double value = within(name, least, largest_frame_side_px);
    if (value != std::floor(value)) {
      table_.reject(row_, fmt::format("{} is {}, expected a whole number", name, value));
    }
    return static_cast<int>(value);
  }

  const Table& table_;
  std::size_t row_;
};

}  // namespace

GeometryTable GeometryTable::read(const std::filesystem::path& file) {
  const Table table = Table::read(file);
  const std::size_t name_column = table.column("frame");
  check_geometry_columns(table);
  GeometryTable result;
  for (std::size_t index = 0; index < table.rows(); ++index) {
    const GeometryCells cells(table, index);
    Row row;
    if (cells.filled("time_utc"))
      row.time = table.epoch(index, table.column("time_utc"), TimeScale::utc);
    if (cells.filled("exposure_s")) row.exposure_s = cells.within("exposure_s", 0, day_s);
    row.readout = cells.readout();
    row.geometry = {cells.attitude(),           cells.vector("", "_m"),
                    cells.vector("v", "_m_s"),  cells.vector("sun_", "_m"),
                    cells.vector("ssb_", "_m"), cells.observer_velocity()};
    cells.read_body_fixed(row.geometry);

    const std::string_view name = table.text(index, name_column);
    if (name.empty()) table.reject(index, "the frame's name is missing");
    const std::string_view leaf = name.substr(name.find_last_of("/\\") + 1);
    if (!result.rows_.emplace(internal::lower_case(leaf), row).second) {
      table.reject(index, fmt::format("a second row for {}", internal::quoted_excerpt(name)));
    }
    result.names_.emplace_back(leaf);
  }
  return result;
}

bool GeometryTable::apply(Frame& frame) const {
  const std::string name = internal::lower_case(frame.name);
  auto found = rows_.find(internal::lower_case(frame.file.filename().string()));
  if (found == rows_.end()) found = rows_.find(name);
  if (found == rows_.end()) {  // the row may name the label where the user named the image
    found = rows_.lower_bound(name + ".");
    if (found == rows_.end() || imaging::frame_name(found->first) != name) return false;
    const std::string ending = found->first.substr(name.size());
    if (ending != ".lbl" && ending != ".img") return false;
  }
  const Row& row = found->second;
  imaging::override_with(frame.time, row.time);
  imaging::override_with(frame.exposure_s, row.exposure_s);
  imaging::override_with(frame.geometry.camera_from_j2000, row.geometry.camera_from_j2000);
  if (row.geometry.camera_from_j2000) frame.has_plate_solution = false;
  // A body-fixed pose replaces the file's own position, as one in J2000 would.
  if (row.geometry.position_m || row.geometry.body_position_m)
    frame.geometry.position_m = row.geometry.position_m;
  imaging::override_with(frame.geometry.camera_from_body, row.geometry.camera_from_body);
  imaging::override_with(frame.geometry.body_position_m, row.geometry.body_position_m);
  imaging::override_with(frame.geometry.body_towards_sun, row.geometry.body_towards_sun);
  imaging::override_with(frame.geometry.velocity_m_s, row.geometry.velocity_m_s);
  imaging::override_with(frame.geometry.sun_position_m, row.geometry.sun_position_m);
  imaging::override_with(frame.geometry.barycentric_position_m,
                         row.geometry.barycentric_position_m);
  imaging::override_with(frame.geometry.barycentric_velocity_m_s,
                         row.geometry.barycentric_velocity_m_s);
  if (row.readout && row.readout != frame.readout) {
    frame.readout = row.readout;
    const imaging::MissionEntry* entry = imaging::entry_of(frame);
    // A plate solution is of these pixels already.
    if (entry != nullptr && entry->optics && (entry->points_by_boresight || !frame.camera))
      frame.camera = imaging::camera_of_readout(frame, *entry->optics);
  }
  return true;
}

}  // namespace cometnav
