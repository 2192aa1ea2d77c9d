#include "cometnav/astro/ephemeris.hpp"

#include <array>

#include <fmt/format.h>

#include "cometnav/jobs/ephemeris.hpp"
#include "cometnav/odcore/propagator.hpp"

#include "html/plot.hpp"
#include "html/report.hpp"
#include "pages/common.hpp"

namespace cometnav::report {

void write_report(const EphemerisResult& result, const std::filesystem::path& folder) {
  const std::vector<TimedState>& states = result.states;
  if (states.empty()) return;
  std::vector<double> seconds;
  std::array<std::vector<double>, 3> axes_km;
  std::vector<double> ranges_km;
  for (const auto& [time, state] : states) {
    seconds.push_back(time - states.front().time);
    for (int axis = 0; axis < 3; ++axis) axes_km[axis].push_back(state.position_m(axis) / 1000);
    ranges_km.push_back(state.position_m.norm() / 1000);
  }
  Plot position({.time_origin = states.front().time}, {.label = "Position (km)"});
  for (int axis = 0; axis < 3; ++axis)
    position.line(seconds, axes_km[axis], {.name = std::string(1, "xyz"[axis])});
  Plot range({.time_origin = states.front().time}, {.label = "Range (km)"});
  range.line(seconds, ranges_km);
  Report(folder / "report.html", "Ephemeris", result.title())
      .finish(tiles({{"States", std::to_string(states.size())},
                     {"Step", fmt::format("{:.6g} s", seconds[1])}}) +
              side_by_side({figure(position.html(), "Geometric position"),
                            figure(range.html(), "Distance")}));
}

}  // namespace cometnav::report
