#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

#include "commands/commands.hpp"
#include "period/outputs.hpp"

namespace cometnav::cli {
namespace {

LightCurveColumns curve_columns(const Arguments& arguments) {
  LightCurveColumns columns{.time_unit = arguments.text("--time-unit")};
  const std::string list = arguments.text("--columns");
  for (std::size_t start = 0; start < list.size();) {
    const std::size_t end = std::min(list.find(',', start), list.size());
    const std::string_view pair = std::string_view(list).substr(start, end - start);
    const std::size_t equals = pair.find('=');
    const std::string role = internal::lower_case(internal::trim(pair.substr(0, equals)));
    if (equals == std::string_view::npos ||
        !columns.names.emplace(role, internal::trim(pair.substr(equals + 1))).second) {
      arguments.reject("--columns",
                       "ROLE=NAME,... with each role once, such as time=jd,magnitude=mag");
    }
    start = end + 1;
  }
  if (arguments.has("--time-scale")) {
    const std::map<std::string, TimeScale> scales{{"utc", TimeScale::utc},
                                                  {"tai", TimeScale::tai},
                                                  {"tt", TimeScale::tt},
                                                  {"tdb", TimeScale::tdb}};
    const auto found = scales.find(internal::lower_case(arguments.text("--time-scale")));
    if (found == scales.end()) arguments.reject("--time-scale", "utc, tai, tt or tdb");
    columns.time_scale = found->second;
  }
  return columns;
}

std::vector<Epoch> manoeuvre_times(const std::filesystem::path& file) {
  const Table table = Table::read(file);
  const std::size_t column = table.column("time_utc");
  std::vector<Epoch> times(table.rows());
  for (std::size_t row = 0; row < times.size(); ++row)
    times[row] = table.epoch(row, column, TimeScale::utc);
  return times;
}

std::optional<Eigen::Vector3d> direction_option(const Arguments& arguments,
                                                std::string_view longitude,
                                                std::string_view latitude) {
  const auto longitude_deg = arguments.number(longitude, -360, 360);
  const auto latitude_deg = arguments.number(latitude, -90, 90);
  if (!longitude_deg && !latitude_deg) return std::nullopt;
  if (!longitude_deg || !latitude_deg)
    throw InputError(fmt::format("{} and {} go together", longitude, latitude));
  const double across = std::cos(radians(*latitude_deg));
  return Eigen::Vector3d(across * std::cos(radians(*longitude_deg)),
                         across * std::sin(radians(*longitude_deg)),
                         std::sin(radians(*latitude_deg)));
}

std::optional<Eigen::Vector3d> spin_pole(const Arguments& arguments, const LightCurve& curve) {
  auto equatorial = direction_option(arguments, "--pole-ra-deg", "--pole-dec-deg");
  const auto ecliptic = direction_option(arguments, "--pole-lambda-deg", "--pole-beta-deg");
  if ((equatorial && ecliptic) || (arguments.has("--body") && (equatorial || ecliptic))) {
    throw InputError("found the pole given in two ways, expected one");
  }
  if (ecliptic) return j2000_from_ecliptic(*ecliptic);
  if (!arguments.has("--body")) return equatorial;
  if (!curve.origin)
    throw InputError("--body needs a light curve whose times are dates; give the pole's angles");
  const auto state = read_body(arguments.path("--body")).required_rotation().at(*curve.origin);
  return state.body_from_j2000.transpose() * state.angular_velocity_rad_s;
}

PeriodOptions period_options(const Arguments& arguments, const LightCurve& curve) {
  PeriodOptions options;
  if (const auto hours = arguments.number("--min-period-h", 1e-9, 1e9))
    options.shortest_period_s = *hours * 3600;
  if (const auto hours = arguments.number("--max-period-h", 1e-9, 1e9))
    options.longest_period_s = *hours * 3600;
  if (const auto count = arguments.integer("--harmonics", 2, 40))
    options.max_harmonics = static_cast<int>(*count);
  if (const auto count = arguments.integer("--maxima", 1, 4))
    options.expected_maxima = static_cast<int>(*count);
  if (const auto number = arguments.integer("--apparition", 0, 10'000))
    options.apparition = static_cast<int>(*number);
  options.clip_sigmas = arguments.number("--clip-sigmas", 2).value_or(options.clip_sigmas);
  options.false_alarm_limit =
      arguments.number("--false-alarm", 1e-300, 1).value_or(options.false_alarm_limit);
  options.slope_g = arguments.number("--slope-g", -0.5, 1).value_or(options.slope_g);
  options.fluxes_reduced = arguments.has("--reduced");
  options.light_time_corrected = arguments.has("--light-time-corrected");
  options.photon_noise = arguments.has("--photon-noise");
  if (options.photon_noise && !curve.raw_flux)
    throw InputError("--photon-noise needs a table of fluxes in counts");
  options.pole = spin_pole(arguments, curve);
  return options;
}

Result run_period(const Arguments& arguments, Console& console) {
  PeriodJob job{.file = arguments.path("FILE")};
  job.curve = read_light_curve(job.file, curve_columns(arguments));
  if (arguments.has("--manoeuvres"))
    job.curve.split_at(manoeuvre_times(arguments.path("--manoeuvres")));
  job.options = period_options(arguments, job.curve);
  job.summary = find_period(job.curve, job.options);
  for (const std::string& note : job.notes()) console.warn(note);
  if (!job.summary.misfit.empty()) console.warn(job.summary.misfit);

  const std::filesystem::path folder = arguments.out_folder();
  write_period_tables(job, folder);
  write_period_page(job, folder / "report.html");
  return period_result(job, folder / "report.html");
}

}  // namespace

Command period_command() {
  return {
      .name = "period",
      .summary = "Find the rotation period from a light curve",
      .example = "cometnav period curve.csv --columns time=jd,magnitude=mag,band=filter",
      .parameters =
          {positional("FILE", "A table, a DAMIT file (text or JSON) or an ALCDEF file"),
           option("--columns", "ROLE=NAME,...",
                  "Columns for time, flux or magnitude, sigma, band, curve, block, range_km, "
                  "phase_deg..."),
           option("--time-unit", "jd|mjd|d|h|min|s", "Of times that are numbers"),
           option("--time-scale", "utc|tai|tt|tdb", "Of a table's times"),
           option("--manoeuvres", "CSV", "Start a new block at each time_utc of this table"),
           option("--min-period-h", "H", "The shortest period (default 1, or less for dense data)"),
           option("--max-period-h", "H", "The longest period (default: the length of the data)"),
           option("--harmonics", "N", "The most harmonics to fit (default 12)"),
           option("--maxima", "N", "The maxima a turn that settle a tie (default 2)"),
           option("--clip-sigmas", "N", "Reject samples this far from the fit (default 5)"),
           option("--false-alarm", "P", "The highest false-alarm probability (default 0.001)"),
           option("--apparition", "N",
                  "Which to use, from 1; 0 for all (default: the one with the surest period)"),
           option("--slope-g", "G", "Of the H-G phase correction (default 0.11)"),
           flag("--reduced", "The brightness is already corrected for distance and phase"),
           flag("--light-time-corrected", "The times are already those at the body"),
           flag("--photon-noise", "Take the root of each flux as its sigma"),
           option("--body", "YAML", "A body file, whose pole gives the sidereal period"),
           option("--pole-ra-deg", "DEG", "Or the pole's right ascension, J2000"),
           option("--pole-dec-deg", "DEG", "And its declination"),
           option("--pole-lambda-deg", "DEG", "Or the pole's ecliptic longitude, J2000"),
           option("--pole-beta-deg", "DEG", "And its ecliptic latitude")},
      .writes = true,
      .run = run_period};
}

}  // namespace cometnav::cli
