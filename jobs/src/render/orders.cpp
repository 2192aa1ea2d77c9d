#include "render/orders.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/internal/text.hpp"

#include "photometry/response.hpp"

namespace cometnav::jobs {
namespace {

void stand_on_ground(const Table& table, std::size_t row, const std::optional<Terrain>& terrain,
                     Frame& frame) {
  const std::optional<double> latitude_deg = table.find_number(row, "latitude_deg");
  // Other tables have a latitude too, of the place below the spacecraft.
  if (!latitude_deg || frame.geometry.position_m || frame.geometry.body_position_m) return;
  const auto angle_rad = [&](const char* name) {
    return radians(table.number(row, table.quantity(name)));
  };
  const Standpoint standpoint{radians(*latitude_deg), angle_rad("longitude_deg"),
                              table.find_number(row, "height_m").value_or(Standpoint().height_m),
                              angle_rad("azimuth_deg"),
                              radians(table.find_number(row, "elevation_deg").value_or(0))};
  if (!terrain) table.reject(row, "a camera on the ground needs `body` or `maplets`");
  if (std::abs(*latitude_deg) > 90 || !(standpoint.height_m > 0))
    table.reject(row, "expected a latitude_deg from -90 to 90, and a height_m above zero");
  const Pose pose = pose_at(*terrain, standpoint);
  frame.geometry.camera_from_j2000.reset();
  frame.geometry.camera_from_body = pose.camera_from_body;
  frame.geometry.body_position_m = pose.position_m;
}

std::vector<RenderOrder> orders_of_table(const RenderJob& job, const FrameSupply& supply,
                                         const std::optional<Terrain>& terrain) {
  const Table table = Table::read(job.reading.geometry);
  if (table.rows() == 0) throw InputError(table.file(), "the table has no rows");
  std::vector<RenderOrder> orders;
  for (Frame& frame : supply.planned_frames()) {
    const std::size_t row = orders.size();
    if (const auto column = table.find_column("cover")) frame.filter = table.text(row, *column);
    if (const auto column = table.find_column("gain")) frame.gain = table.text(row, *column);
    if (frame.mission != nullptr && frame.mission->has_navcam_response &&
        !has_navcam_settings(frame))
      table.reject(
          row, "expected a cover of attenuated, focused or defocused, and a gain of high or low");
    stand_on_ground(table, row, terrain, frame);
    orders.push_back({std::move(frame)});
  }
  return orders;
}

}  // namespace

std::vector<RenderOrder> render_orders(const RenderJob& job, const FrameSupply& supply,
                                       const std::optional<Terrain>& terrain, Monitor& monitor) {
  if (job.reading.geometry.empty() && job.compare.empty())
    throw InputError("give `geometry`, with a row for each frame, or frames to `compare`");
  const std::vector<std::filesystem::path> real =
      job.compare.empty() ? job.compare : stated_frames(job.compare, job.reading);
  std::vector<RenderOrder> orders;
  if (job.reading.geometry.empty() || (job.reading.camera.empty() && !real.empty())) {
    for (const std::filesystem::path& file : real) orders.push_back({.real = file});
    return orders;
  }
  orders = orders_of_table(job, supply, terrain);
  std::map<std::string, RenderOrder*> by_name;
  for (RenderOrder& order : orders)
    by_name[internal::lower_case(order.planned.value().name)] = &order;
  std::size_t compared = 0;
  for (const std::filesystem::path& file : real) {
    const std::filesystem::path stem = file.extension() == ".gz" ? file.stem().stem() : file.stem();
    const auto found = by_name.find(internal::lower_case(stem.string()));
    if (found == by_name.end() || !found->second->real.empty()) continue;
    found->second->real = file;
    ++compared;
  }
  if (!real.empty() && compared == 0)
    throw InputError(job.reading.geometry, "it has no row for any frame to compare");
  if (compared < real.size())
    monitor.warn(
        fmt::format("{} of the {} frames to compare are left out, as the table has no row for them",
                    real.size() - compared, real.size()));
  if (!real.empty() && compared < orders.size())
    monitor.warn(fmt::format("{} of the {} rows have no frame to compare", orders.size() - compared,
                             orders.size()));
  return orders;
}

}  // namespace cometnav::jobs
