#include <fmt/format.h>

#include "cometnav/astro/ephemeris.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/astro/horizons.hpp"
#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/imaging/sky.hpp"
#include "cometnav/internal/time_column.hpp"

#include "metadata/metadata.hpp"

namespace cometnav {
namespace {

constexpr const char* observer_columns =
    "expected the columns ssb_x_m, ..., ssb_vx_m_s, ... (the camera from the solar system's "
    "barycentre), or sun_x_m, sun_y_m and sun_z_m (the Sun from the camera or its target)";

Trajectory stated_observer_track(const Table& table) {
  const std::vector<Epoch> times = internal::rising_times(table);
  std::vector<TimedState> states;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto position = table.find_vector(row, "ssb_");
    const auto velocity = table.find_vector(row, "ssb_v", "_s");
    if (!position || !velocity) throw InputError(table.file(), observer_columns);
    states.push_back({times[row], {*position, *velocity}});
  }
  return trajectory_through(std::move(states), table.file());
}

Trajectory observer_from_sun_track(const Track& track) {
  return Trajectory([track](const Epoch& time) {
    const Trajectory::State sun = barycentric_sun(time);
    const Trajectory::State sun_from_body = track.sun->at(time);
    const Trajectory::State camera =
        track.spacecraft ? track.spacecraft->at(time) : Trajectory::State{};
    return Trajectory::State{sun.position_m - sun_from_body.position_m + camera.position_m,
                             sun.velocity_m_s - sun_from_body.velocity_m_s + camera.velocity_m_s};
  });
}

Trajectory observer_of_any_file(const std::filesystem::path& file) {
  if (has_kernel_signature(file)) {
    const Track track = read_track(file);
    if (!track.sun) throw InputError(file, "these kernels do not join the spacecraft to the Sun");
    return observer_from_sun_track(track);
  }
  if (has_horizons_signature(file)) {
    const Track track = read_horizons_track(file);
    if (!track.sun) throw InputError(file, "expected the Sun as its centre or as its target");
    return observer_from_sun_track(track);
  }
  const Table table = Table::read(file);
  const bool has_sun = table.find_quantity("sun_x_m").has_value();
  const bool is_stated = table.find_quantity("ssb_x_m").has_value();
  return is_stated || !has_sun ? stated_observer_track(table)
                               : observer_from_sun_track(read_track(file));
}

}  // namespace

Trajectory read_observer_track(const std::filesystem::path& file) {
  const Trajectory track = observer_of_any_file(file);
  return Trajectory([track, file](const Epoch& time) {
    Trajectory::State state = track.at(time);
    if (!(state.velocity_m_s.norm() < imaging::fastest_observer_m_s)) {
      throw InputError(
          file, fmt::format("the camera's speed at {} UTC is {:.4g} m/s, expected under {:.0f}",
                            time.iso(TimeScale::utc), state.velocity_m_s.norm(),
                            imaging::fastest_observer_m_s));
    }
    return state;
  });
}

}  // namespace cometnav
