// The antenna's phase centre, from a run file. The data come from full light-time solutions to the
// true antenna, and so share nothing with the partials under test.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/kernels.hpp"
#include "cometnav/internal/random.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

#include "odcore/tracking_scene.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

constexpr const char* stated_antenna = "frame: IAU_MARS, gimbal_m: [1, 0, 0.5], arm_m: 0.7";
constexpr const char* true_antenna = "frame: IAU_MARS, gimbal_m: [1.8, -0.4, 2], arm_m: 0.7";
constexpr std::array true_correction_m{0.8, -0.4, 1.5};

class PhaseCentre : public testing::Test {
 protected:
  PhaseCentre() {
    write_kernels();
    TrackingFile file;
    for (const Observable observable : {Observable::round_trip_s, Observable::range_rate_m_s}) {
      TrackingSeries& series = file.series.emplace_back(TrackingSeries{
          observable, "geocentre", "geocentre", "-226", is_doppler(observable) ? 60.0 : 0});
      for (int k = 0; k < 240; ++k) series.points.push_back({tracking_start + 60 * k});
    }
    write_tdm(scratch / "data.tdm", file);
    internal::Random random(5);
    std::array<std::size_t, 2> next{};
    for (const Residual& zero : determine_orbit(read(true_antenna, "")).residuals) {
      const double value = zero.sigma * random.normal() - zero.value;
      file.series[zero.group].points.at(next[zero.group]++).value =
          zero.group == 0 ? 2 * value / speed_of_light_m_s : value;
    }
    write_tdm(scratch / "data.tdm", file);
  }

  // The spacecraft's axes are a body frame that turns once in two hours.
  void write_kernels() const {
    std::vector<SpkSegment> segments{{399, 0}, {10, 0}, {301, 399}, {-226, 0}};
    const TrackingModel world = TrackingScene().model;
    const std::array paths{world.earth, world.sun, world.moon, world.targets.at("PROBE")};
    for (int k = -8; k <= 8; ++k) {
      const Epoch time = tracking_start + k * day_s / 4;
      for (int body = 0; body < 4; ++body)
        segments[body].states.push_back({time, paths[body].at(time)});
    }
    write_spk(scratch / "paths.bsp", segments);
    scratch.write("axes.tpc",
                  "KPL/PCK\n\\begindata\nBODY499_POLE_RA = (70 0 0)\nBODY499_POLE_DEC = (40 0 0)\n"
                  "BODY499_PM = (10 4320 0)\n\\begintext\n");
    std::string rows;
    for (int day = 1; day < 8; ++day)
      rows += fmt::format("2014 9 {} {} 0.2 0.3 -0.3 0.001 0 0\n", day, 56'900 + day);
    scratch.write("eop.txt", "2014 8 31 56900 0.2 0.3 -0.3 0.001 0 0\n" + rows);
  }

  OrbitRun read(const std::string& antenna, const std::string& more) const {
    return read_orbit_run(scratch.write(
        "run.yaml",
        "kernels: [paths.bsp, axes.tpc]\nearth_orientation: eop.txt\nmeasurements:\n"
        "  - {type: range, file: data.tdm, sigma_m: 0.5, media_corrections: none}\n"
        "  - {type: doppler, file: data.tdm, sigma_m_s: 5.0e-5, media_corrections: none}\n" +
            (antenna.empty() ? "" : "radio: {antenna: {" + antenna + "}}\n") + more));
  }

  Scratch scratch;
};

TEST_F(PhaseCentre, RangeAndDopplerRecoverIt) {
  EXPECT_GT(determine_orbit(read(stated_antenna, "")).groups[1].normalised_rms, 5);
  OrbitRun run = read(stated_antenna, "solve_for: {antenna_phase_centre: {sigma_m: 10}}");
  const OrbitSolution both = determine_orbit(run);
  ASSERT_EQ(both.status, OrbitStatus::converged) << both.reason;
  ASSERT_EQ(both.parameters.size(), 3);
  EXPECT_EQ(both.parameters[2].name, "antenna_phase_centre.z");
  for (std::size_t k = 0; k < 3; ++k) {
    const ParameterEstimate& found = both.parameters[k];
    RecordProperty(found.name, fmt::format("{:.4f} +- {:.4f}", found.value, found.sigma));
    EXPECT_NEAR(found.value, true_correction_m[k], 3.5 * found.sigma) << k;
    EXPECT_LT(found.sigma, k < 2 ? 0.02 : 0.1) << k;
  }
  for (const GroupFit& group : both.groups) EXPECT_NEAR(group.normalised_rms, 1, 0.15);

  // Doppler sees only what moves along the line of sight, and so not the spin axis.
  run.measurements.erase(run.measurements.begin());
  const OrbitSolution doppler = determine_orbit(run);
  EXPECT_NEAR(doppler.parameters.at(0).value, 0.8, 3.5 * doppler.parameters[0].sigma);
  EXPECT_GT(doppler.parameters.at(2).sigma, 5);
}

TEST_F(PhaseCentre, AFixedCorrectionIsAppliedAndAxesAreNeeded) {
  OrbitRun run = read(stated_antenna, "");
  run.unknowns.antenna_phase_centre.apriori = {true_correction_m.begin(), true_correction_m.end()};
  const OrbitSolution corrected = determine_orbit(run);
  const OrbitSolution exact = determine_orbit(read(true_antenna, ""));
  // Rounding at 3 au leaves 0.02 sigma in a count.
  for (std::size_t k = 0; k < exact.residuals.size(); ++k)
    EXPECT_NEAR(corrected.residuals[k].value, exact.residuals[k].value,
                0.1 * exact.residuals[k].sigma);

  run = read("", "solve_for: {antenna_phase_centre: {sigma_m: 10}}");
  EXPECT_THAT(error_of([&] { determine_orbit(run); }), testing::HasSubstr("needs axes"));
  EXPECT_TRUE(read("phase_centre: -226, centre_of_mass: -226, axes: IAU_MARS", "")
                  .tracking.value()
                  .antenna_axes);
}

}  // namespace
}  // namespace cometnav::test
