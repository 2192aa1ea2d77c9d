#include "cometnav/astro/trajectory.hpp"

#include <algorithm>
#include <memory>
#include <vector>

#include <fmt/format.h>

#include "cometnav/astro/ephemeris.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/astro/horizons.hpp"
#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/astro/oem.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/internal/ccsds.hpp"
#include "cometnav/internal/hermite.hpp"
#include "cometnav/internal/knot_velocities.hpp"
#include "cometnav/internal/time_column.hpp"

#include "spice/tracks.hpp"

namespace cometnav {
namespace {

// Times are written to a millisecond.
constexpr double track_margin_s = 1e-3;

std::optional<Trajectory> read_trajectory(const Table& table, const std::vector<Epoch>& times,
                                          const std::string& prefix) {
  if (!table.find_vector(0, prefix, "")) return std::nullopt;
  std::vector<TimedState> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    rows.push_back(
        {times[row],
         {*table.find_vector(row, prefix, ""),
          table.find_vector(row, prefix + "v", "_s").value_or(Eigen::Vector3d::Zero())}});
  }
  if (!table.find_vector(0, prefix + "v", "_s")) internal::estimate_velocities(rows);
  return trajectory_through(std::move(rows), table.file());
}

}  // namespace

void internal::estimate_velocities(std::vector<TimedState>& knots) {
  const auto slope = [&knots](std::size_t k) -> Eigen::Vector3d {
    return (knots[k + 1].state.position_m - knots[k].state.position_m) /
           (knots[k + 1].time - knots[k].time);
  };
  for (std::size_t k = 0; k < knots.size(); ++k) {
    if (knots.size() == 2) {
      knots[k].state.velocity_m_s = slope(0);
      continue;
    }
    const std::size_t first = std::clamp<std::size_t>(k, 1, knots.size() - 2) - 1;
    const Eigen::Vector3d bend =
        (slope(first + 1) - slope(first)) / (knots[first + 2].time - knots[first].time);
    const double offset_s =
        (knots[k].time - knots[first].time) + (knots[k].time - knots[first + 1].time);
    knots[k].state.velocity_m_s = slope(first) + offset_s * bend;
  }
}

Trajectory trajectory_through(std::vector<TimedState> states, const std::filesystem::path& source) {
  const auto knots = std::make_shared<const std::vector<TimedState>>(std::move(states));
  return Trajectory([knots, source](const Epoch& time) {
    const Epoch& first = knots->front().time;
    const Epoch& last = knots->back().time;
    if (time < first - track_margin_s || time > last + track_margin_s) {
      throw InputError(source, fmt::format("no position at {} UTC; the table covers {} to {} UTC",
                                           time.iso(TimeScale::utc), first.iso(TimeScale::utc),
                                           last.iso(TimeScale::utc)));
    }
    const auto after =
        std::ranges::upper_bound(knots->begin() + 1, knots->end() - 1, time, {}, &TimedState::time);
    return internal::hermite_state(after[-1], *after, time);
  });
}

Trajectory Trajectory::fixed_at(const Eigen::Vector3d& position_m) {
  return Trajectory([position_m](const Epoch&) { return State{position_m}; });
}

std::vector<Epoch> internal::rising_times(const Table& table) {
  const std::size_t time_column = table.column("time_utc");
  std::vector<Epoch> times;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    times.push_back(table.epoch(row, time_column, TimeScale::utc));
    if (row > 0 && times[row] <= times[row - 1])
      table.reject(row, "expected a time after that of the row before");
  }
  if (times.size() < 2)
    throw InputError(table.file(),
                     fmt::format("found {} rows, expected two or more", times.size()));
  return times;
}

Track read_track(const std::filesystem::path& file) {
  if (internal::ccsds_kind(file) == internal::CcsdsKind::oem) return read_oem_track(file);
  if (has_kernel_signature(file)) return spice::read_sole_track(file);
  if (has_horizons_signature(file)) return read_horizons_track(file);
  const Table table = Table::read(file);
  const std::vector<Epoch> times = internal::rising_times(table);
  Track track{times.front(), times.back(), read_trajectory(table, times, ""),
              read_trajectory(table, times, "sun_")};
  if (!track.spacecraft && !track.sun) {
    throw InputError(file,
                     "expected the columns x_m, y_m and z_m, or sun_x_m, sun_y_m and sun_z_m");
  }
  return track;
}

}  // namespace cometnav
