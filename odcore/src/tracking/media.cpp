#include "tracking/media.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

#include "tracking/media_air.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double ionosphere_reference_hz = 2295e6;
constexpr double dry_scale_height_m = 8400;
// One command starts a millisecond after the last one ends.
constexpr double calibration_margin_s = 1;
constexpr double longest_weather_gap_s = 6 * 3600;
constexpr double weather_reach_s = 3600;

// 26 for "DSS-26", "DSS 26" or "399026"; otherwise 0.
int dsn_number(const std::string& station) {
  std::string name = internal::lower_case(station);
  if (!name.starts_with("dss") && !(name.starts_with("399") && name.size() == 6)) return 0;
  name.erase(0, std::min(name.find_first_not_of("-_ ", 3), name.size()));
  const std::int64_t number = internal::parse_integer(name).value_or(0);
  return number > 0 && number < 1000 ? static_cast<int>(number) : 0;
}

// 47 to 49 are radio telescopes far from Canberra.
int dsn_complex(int number) {
  if (number >= 10 && number < 30) return 10;
  if (number >= 30 && number < 47) return 40;
  return number >= 50 && number < 70 ? 60 : 0;
}

double calibration_m(const MediaCalibration& calibration, const Epoch& time) {
  const std::vector<double>& terms = calibration.coefficients;
  const double elapsed_s = time - calibration.from;
  if (calibration.form == MediaCalibration::Form::normalised_powers) {
    const double x = 2 * elapsed_s / (calibration.to - calibration.from) - 1;
    double sum = 0;
    for (std::size_t k = terms.size(); k-- > 0;) sum = sum * x + terms[k];
    return sum;
  }
  const double angle_rad = 2 * std::numbers::pi * elapsed_s / terms[0];
  const double step_cos = std::cos(angle_rad);
  const double step_sin = std::sin(angle_rad);
  double sum = terms[1];
  double cosine = 1;
  double sine = 0;
  for (std::size_t k = 2; k + 1 < terms.size(); k += 2) {
    const double turned = cosine * step_cos - sine * step_sin;
    sine = sine * step_cos + cosine * step_sin;
    cosine = turned;
    sum += terms[k] * cosine + terms[k + 1] * sine;
  }
  return sum;
}

// With no id to go by, calibrations that are all for one spacecraft are taken to be for this one.
std::optional<int> dsn_spacecraft(int naif_id, std::span<const MediaCalibration> calibrations) {
  if (naif_id != 0) return -naif_id;
  std::optional<int> only;
  for (const MediaCalibration& calibration : calibrations) {
    if (!calibration.spacecraft) continue;
    if (only && only != calibration.spacecraft) return std::nullopt;
    only = calibration.spacecraft;
  }
  return only;
}

}  // namespace

// Commands that replace one another: of those that cover a time, the last to start holds.
class CalibrationTrack {
 public:
  /// In the order of their starts.
  void add(const MediaCalibration& calibration) {
    reach_.push_back(reach_.empty() ? calibration.to : std::max(reach_.back(), calibration.to));
    commands_.push_back(calibration);
  }

  std::optional<double> at(const Epoch& time, const Epoch& chosen_at) const {
    const Epoch earlier = chosen_at - calibration_margin_s;
    auto k = std::ranges::upper_bound(commands_, chosen_at, {}, &MediaCalibration::from) -
             commands_.begin();
    while (k-- > 0 && reach_[k] >= earlier) {
      if (commands_[k].to >= earlier) return calibration_m(commands_[k], time);
    }
    return std::nullopt;
  }

 private:
  std::vector<MediaCalibration> commands_;
  std::vector<Epoch> reach_;  // the latest end so far
};

// These add up.
struct MediumTracks {
  CalibrationTrack season;
  CalibrationTrack measured;
  CalibrationTrack station_offset;
};

// Zenith delays on cubics whose slopes are continuous, and zero at the ends of a run of records.
class WeatherDelays {
 public:
  WeatherDelays(std::vector<Weather> records, const Geodetic& place) {
    std::ranges::stable_sort(records, {}, &Weather::time);
    for (const Weather& weather : records) {
      const double gap_s = runs_.empty() ? HUGE_VAL : weather.time - runs_.back().back().time;
      if (gap_s == 0) continue;
      if (gap_s > longest_weather_gap_s) runs_.emplace_back();
      const ZenithDelays zenith = saastamoinen_delays(weather, place);
      runs_.back().push_back({weather.time, {zenith.dry_m, zenith.wet_m}, {0, 0}});
    }
    for (Run& run : runs_) {
      for (std::size_t k = 1; k + 1 < run.size(); ++k)
        run[k].slope = (run[k + 1].value - run[k - 1].value) / (run[k + 1].time - run[k - 1].time);
    }
  }

  std::optional<ZenithDelays> at(const Epoch& time, const Epoch& chosen_at) const {
    const auto run = std::ranges::lower_bound(runs_, chosen_at - weather_reach_s, {},
                                              [](const Run& knots) { return knots.back().time; });
    if (run == runs_.end() || chosen_at + weather_reach_s < run->front().time) return std::nullopt;
    const auto b = std::ranges::upper_bound(*run, time, {}, &Knot::time);
    Eigen::Vector2d value = b == run->begin() ? b->value : b[-1].value;
    if (b != run->begin() && b != run->end()) {
      const Knot& a = b[-1];
      const double span_s = b->time - a.time;
      const double u = (time - a.time) / span_s;
      value += (b->value - a.value) * u * u * (3 - 2 * u) +
               span_s * u * (1 - u) * (a.slope * (1 - u) - b->slope * u);
    }
    return ZenithDelays{value[0], value[1]};
  }

 private:
  struct Knot {
    Epoch time;
    Eigen::Vector2d value;
    Eigen::Vector2d slope;
  };
  using Run = std::vector<Knot>;
  std::vector<Run> runs_;
};

struct StationMedia::Model {
  using Medium = MediaCalibration::Medium;

  Geodetic place;
  NiellMapping mapping;
  WeatherDelays weather;
  std::array<MediumTracks, 3> tracks;
  double dry_height_factor = 1;  ///< From the complex's reference height to the station's.

  const MediumTracks& of(Medium medium) const { return tracks[static_cast<std::size_t>(medium)]; }

  double zenith_m(Medium medium, const Epoch& time, const Epoch& chosen_at, double winter) const {
    const auto part = [medium](const ZenithDelays& delays) {
      return medium == Medium::dry ? delays.dry_m : delays.wet_m;
    };
    const std::optional<double> measured_m = of(medium).measured.at(time, chosen_at);
    if (!measured_m) {
      if (const auto delays = weather.at(time, chosen_at)) return part(*delays);
    }
    const std::optional<double> season_m = of(medium).season.at(time, chosen_at);
    const std::optional<double> offset_m = of(medium).station_offset.at(time, chosen_at);
    const double sum_m =
        (season_m ? *season_m : part(climate_delays(place, winter))) + measured_m.value_or(0);
    if (offset_m) return sum_m + *offset_m;
    return medium == Medium::dry && season_m ? sum_m * dry_height_factor : sum_m;
  }
};

StationMedia::StationMedia(const std::string& station, const Geodetic& place, int spacecraft,
                           std::span<const MediaCalibration> calibrations,
                           std::vector<Weather> weather) {
  Model model{place, NiellMapping(place), WeatherDelays(std::move(weather), place)};
  const int number = dsn_number(station);
  const int complex = dsn_complex(number);
  std::vector<MediaCalibration> own;
  if (complex != 0) {
    own = {dsn_seasonal_model(complex, Model::Medium::dry),
           dsn_seasonal_model(complex, Model::Medium::wet)};
    model.dry_height_factor =
        std::exp((dsn_reference_height_m(complex) - place.height_m) / dry_scale_height_m);
  }
  // The DSN's numbers for ESA's deep-space stations.
  const std::map<std::string, int> estrack{{"new_norcia", 74}, {"cebreros", 83}, {"malargue", 84}};
  const auto esa = estrack.find(internal::lower_case(station));
  const int site = esa != estrack.end() ? esa->second : number;
  const std::optional<int> dsn_id = dsn_spacecraft(spacecraft, calibrations);
  for (const MediaCalibration& calibration : calibrations) {
    const int wanted = calibration.whole_complex && complex != 0 ? complex : site;
    if (wanted != 0 && calibration.site == wanted &&
        (!calibration.spacecraft || calibration.spacecraft == dsn_id)) {
      own.push_back(calibration);
    }
  }
  std::ranges::stable_sort(own, {}, &MediaCalibration::from);
  for (const MediaCalibration& calibration : own) {
    MediumTracks& tracks = model.tracks.at(static_cast<std::size_t>(calibration.medium));
    if (calibration.form == MediaCalibration::Form::fourier) {
      tracks.season.add(calibration);
    } else if (!calibration.whole_complex && calibration.coefficients.size() == 1) {
      tracks.station_offset.add(calibration);
    } else {
      tracks.measured.add(calibration);
    }
  }
  model_ = std::make_shared<const Model>(std::move(model));
}

Troposphere StationMedia::troposphere(const Epoch& time, const Epoch& chosen_at,
                                      double elevation_rad) const {
  const double winter = winter_share(time, model_->place.latitude_rad);
  const double sine = std::sin(elevation_rad);
  const double dry = model_->mapping.dry(sine, winter);
  const double wet = model_->mapping.wet(sine);
  return {dry, wet,
          dry * model_->zenith_m(Model::Medium::dry, time, chosen_at, winter) +
              wet * model_->zenith_m(Model::Medium::wet, time, chosen_at, winter)};
}

double StationMedia::ionosphere_m(const Epoch& time, const Epoch& chosen_at,
                                  double frequency_hz) const {
  const auto& [season, measured, offset] = model_->of(Model::Medium::ionosphere);
  const double ratio = ionosphere_reference_hz / frequency_hz;
  return ratio * ratio *
         (season.at(time, chosen_at).value_or(0) + measured.at(time, chosen_at).value_or(0) +
          offset.at(time, chosen_at).value_or(0));
}

std::string complex_of(const std::string& station) {
  constexpr std::array names{"goldstone", "canberra", "madrid"};
  const int complex = dsn_complex(dsn_number(station));
  return complex != 0 ? names.at(complex / 30) : internal::lower_case(station);
}

}  // namespace odcore
}  // namespace cometnav
