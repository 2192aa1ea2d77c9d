#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/period.hpp"
#include "cometnav/photometry/light_curve.hpp"
#include "cometnav/photometry/period.hpp"

#include "core/refusal.hpp"

namespace cometnav::jobs {
namespace {

LightCurveColumns curve_columns(const PeriodJob& job) {
  LightCurveColumns columns{.time_unit = job.time_unit};
  const std::string& list = job.columns;
  for (std::size_t start = 0; start < list.size();) {
    const std::size_t end = std::min(list.find(',', start), list.size());
    const std::string_view pair = std::string_view(list).substr(start, end - start);
    const std::size_t equals = pair.find('=');
    const std::string role = internal::lower_case(internal::trim(pair.substr(0, equals)));
    if (equals == std::string_view::npos ||
        !columns.names.emplace(role, internal::trim(pair.substr(equals + 1))).second) {
      reject_option("columns", list,
                    "ROLE=NAME,... with each role once, such as time=jd,magnitude=mag");
    }
    start = end + 1;
  }
  if (!job.time_scale.empty()) {
    const std::map<std::string, TimeScale> scales{{"utc", TimeScale::utc},
                                                  {"tai", TimeScale::tai},
                                                  {"tt", TimeScale::tt},
                                                  {"tdb", TimeScale::tdb}};
    columns.time_scale = scales.at(job.time_scale);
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

// `names` are those of the two options.
std::optional<Eigen::Vector3d> stated_direction(std::optional<double> longitude_deg,
                                                std::optional<double> latitude_deg,
                                                std::string_view names) {
  if (!longitude_deg && !latitude_deg) return std::nullopt;
  if (!longitude_deg || !latitude_deg) throw InputError(fmt::format("{} go together", names));
  return internal::direction_at(radians(*longitude_deg), radians(*latitude_deg));
}

std::optional<Eigen::Vector3d> spin_pole(const PeriodJob& job, const LightCurve& curve) {
  auto equatorial =
      stated_direction(job.pole_ra_deg, job.pole_dec_deg, "`pole_ra_deg` and `pole_dec_deg`");
  const auto ecliptic = stated_direction(job.pole_lambda_deg, job.pole_beta_deg,
                                         "`pole_lambda_deg` and `pole_beta_deg`");
  if ((equatorial && ecliptic) || (!job.body.empty() && (equatorial || ecliptic))) {
    throw InputError("found the pole given in two ways, expected one");
  }
  if (ecliptic) return j2000_from_ecliptic(*ecliptic);
  if (job.body.empty()) return equatorial;
  if (!curve.origin)
    throw InputError("`body` needs a light curve whose times are dates; give the pole's angles");
  const auto state = read_body(job.body).required_rotation().at(*curve.origin);
  return state.body_from_j2000.transpose() * state.angular_velocity_rad_s;
}

PeriodOptions period_options(const PeriodJob& job, const LightCurve& curve) {
  if (job.photon_noise && !curve.raw_flux)
    throw InputError("`photon_noise` needs a table of fluxes in counts");
  PeriodOptions options{.max_harmonics = job.harmonics,
                        .expected_maxima = job.maxima,
                        .clip_sigmas = job.clip_sigmas,
                        .false_alarm_limit = job.false_alarm,
                        .slope_g = job.slope_g,
                        .fluxes_reduced = job.reduced,
                        .light_time_corrected = job.light_time_corrected,
                        .photon_noise = job.photon_noise,
                        .pole = spin_pole(job, curve),
                        .apparition = job.apparition};
  if (job.min_period_h) options.shortest_period_s = *job.min_period_h * hour_s;
  if (job.max_period_h) options.longest_period_s = *job.max_period_h * hour_s;
  return options;
}

PeriodResult search_curve(const PeriodJob& job, Monitor& monitor) {
  PeriodResult result{.file = job.file, .curve = read_light_curve(job.file, curve_columns(job))};
  if (!job.manoeuvres.empty()) result.curve.split_at(manoeuvre_times(job.manoeuvres));
  result.options = period_options(job, result.curve);
  result.summary = find_period(result.curve, result.options);
  result.no_result_reason = result.summary.reason;
  for (const std::string& note : result.notes()) monitor.warn(note);
  if (!result.summary.misfit.empty()) monitor.warn(result.summary.misfit);
  return result;
}

}  // namespace

Declaration declare(PeriodJob& job) {
  return {
      "period",
      "Find the rotation period from a light curve",
      {Option("file", &job.file, "", "A table, a DAMIT file (text or JSON) or an ALCDEF file")
           .positional("FILE")
           .required(),
       {"columns", &job.columns, "ROLE=NAME,...",
        "Columns for time, flux or magnitude, sigma, band, curve, block, range_km, phase_deg..."},
       {"time_unit", &job.time_unit, "jd|mjd|d|h|min|s", "Of times that are numbers"},
       Option("time_scale", &job.time_scale, "utc|tai|tt|tdb", "Of a table's times").choice(),
       {"manoeuvres", &job.manoeuvres, "CSV", "Start a new block at each time_utc of this table"},
       Option("min_period_h", &job.min_period_h, "H",
              "The shortest period (default 1, or less for dense data)")
           .within(1e-9, 1e9),
       Option("max_period_h", &job.max_period_h, "H",
              "The longest period (default: the length of the data)")
           .within(1e-9, 1e9),
       Option("harmonics", &job.harmonics, "N", "The most harmonics to fit (default {})")
           .within(2, 40),
       Option("maxima", &job.maxima, "N", "The maxima a turn that settle a tie (default {})")
           .within(1, 4),
       Option("clip_sigmas", &job.clip_sigmas, "N",
              "Reject samples this far from the fit (default {})")
           .at_least(2),
       Option("false_alarm", &job.false_alarm, "P",
              "The highest false-alarm probability (default {})")
           .within(1e-300, 1),
       Option("apparition", &job.apparition, "N",
              "Which to use, from 1; 0 for all (default: the one with the surest period)")
           .within(0, 10'000),
       Option("slope_g", &job.slope_g, "G", "Of the H-G phase correction (default {})")
           .within(-0.5, 1),
       {"reduced", &job.reduced, "The brightness is already corrected for distance and phase"},
       {"light_time_corrected", &job.light_time_corrected,
        "The times are already those at the body"},
       {"photon_noise", &job.photon_noise, "Take the root of each flux as its sigma"},
       {"body", &job.body, "YAML", "A body file, whose pole gives the sidereal period"},
       Option("pole_ra_deg", &job.pole_ra_deg, "DEG", "Or the pole's right ascension, J2000")
           .within(-360, 360),
       Option("pole_dec_deg", &job.pole_dec_deg, "DEG", "And its declination").within(-90, 90),
       Option("pole_lambda_deg", &job.pole_lambda_deg, "DEG",
              "Or the pole's ecliptic longitude, J2000")
           .within(-360, 360),
       Option("pole_beta_deg", &job.pole_beta_deg, "DEG", "And its ecliptic latitude")
           .within(-90, 90)}};
}

PeriodResult run(const PeriodJob& job, Observer& observer) {
  return monitored(job, observer, search_curve);
}

}  // namespace cometnav::jobs
