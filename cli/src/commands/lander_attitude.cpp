#include <fmt/format.h>

#include "commands/commands.hpp"
#include "lander/attitude_output.hpp"
#include "lander/flight_output.hpp"

namespace cometnav::cli {
namespace {

constexpr double poorly_known_rad = radians(20);
constexpr double most_windows = 10'000;

void warn_of_doubts(const AttitudeFit& fit, bool is_one_of_many, Console& console) {
  const std::string when = is_one_of_many ? fit.time.iso(TimeScale::utc, 0) + ": " : "";
  if (!fit.failure.empty()) {
    if (is_one_of_many) console.warn(when + fit.failure);
    return;
  }
  if (fit.weakest_sigma_rad > poorly_known_rad) {
    console.warn(when + "the readings hardly fix the turn about " +
                 vector_text(fit.weakest_axis, 3) +
                 "; a longer span, the magnetometer or a known spin axis would");
  }
  if (fit.rival_rad)
    console.warn(fmt::format("{}another attitude or spin, {:.0f} degrees away, fits about as well",
                             when, degrees(*fit.rival_rad)));
}

Result run_attitude(const Arguments& arguments, Console& console) {
  const AttitudeScenario scenario = read_attitude_scenario(arguments.path("SCENARIO"));
  const Interval span = scenario.span();
  const double length_s = span.end - span.start;
  const double window_s =
      arguments.number("--window-s", std::max(1.0, length_s / most_windows)).value_or(INFINITY);
  const int windows = std::max(1, static_cast<int>(std::lround(length_s / window_s)));

  std::vector<AttitudeFit> fits;
  {
    Progress progress(console, "windows", windows);
    for (int k = 0; k < windows; ++k, progress.advance()) {
      // A reading on the border of two windows goes to the later.
      const Epoch end =
          k + 1 == windows ? span.end : span.start + length_s * (k + 1) / windows - 1e-6;
      fits.push_back(fit_attitude(scenario, {span.start + length_s * k / windows, end}));
      warn_of_doubts(fits.back(), windows > 1, console);
    }
  }
  const std::filesystem::path folder = arguments.out_folder();
  write_attitudes(folder, scenario, fits, console.warnings());
  Result result = attitude_summary(scenario, fits);
  result.json["out"] = folder.string();
  result.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return result;
}

}  // namespace

Command lander_attitude_command() {
  return {
      .name = "lander attitude",
      .summary = "Find the lander's attitude from its panels' currents or its magnetometer",
      .example = "cometnav lander attitude descent.yaml --window-s 1200 --out attitude",
      .parameters = {positional("SCENARIO",
                                "A YAML file with currents and panels, or a magnetometer"),
                     option("--window-s", "S",
                            "Fit windows of about this length, each on its own (default: one)")},
      .writes = true,
      .run = run_attitude};
}

}  // namespace cometnav::cli
