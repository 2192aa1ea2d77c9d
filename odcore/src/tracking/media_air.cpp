#include "tracking/media_air.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/astro/units.hpp"

#include "tracking/media.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double julian_year_s = 365.25 * day_s;

// Rows are latitudes of 15, 30, 45, 60 and 75 degrees.
template <std::size_t N>
using ByLatitude = std::array<std::array<double, N>, 5>;

constexpr ByLatitude<3> niell_dry_mean{{{1.2769934e-3, 2.9153695e-3, 62.610505e-3},
                                        {1.2683230e-3, 2.9152299e-3, 62.837393e-3},
                                        {1.2465397e-3, 2.9288445e-3, 63.721774e-3},
                                        {1.2196049e-3, 2.9022565e-3, 63.824265e-3},
                                        {1.2045996e-3, 2.9024912e-3, 64.258455e-3}}};
constexpr ByLatitude<3> niell_dry_swing{{{0, 0, 0},
                                         {1.2709626e-5, 2.1414979e-5, 9.0128400e-5},
                                         {2.6523662e-5, 3.0160779e-5, 4.3497037e-5},
                                         {3.4000452e-5, 7.2562722e-5, 84.795348e-5},
                                         {4.1202191e-5, 11.723375e-5, 170.37206e-5}}};
constexpr ByLatitude<3> niell_wet{{{5.8021897e-4, 1.4275268e-3, 4.3472961e-2},
                                   {5.6794847e-4, 1.5138625e-3, 4.6729510e-2},
                                   {5.8118019e-4, 1.4572752e-3, 4.3908931e-2},
                                   {5.9727542e-4, 1.5007428e-3, 4.4626982e-2},
                                   {6.1641693e-4, 1.7599082e-3, 5.4736038e-2}}};
constexpr std::array niell_height{2.53e-5, 5.49e-3, 1.14e-3};
constexpr double lowest_sin_elevation = 0.01745;

// At sea level: pressure (hPa), temperature (K), vapour pressure (hPa), and the lapse rates of
// temperature (K/m) and of vapour.
constexpr ByLatitude<5> climate_mean{{{1013.25, 299.65, 26.31, 6.30e-3, 2.77},
                                      {1017.25, 294.15, 21.79, 6.05e-3, 3.15},
                                      {1015.75, 283.15, 11.66, 5.58e-3, 2.57},
                                      {1011.75, 272.15, 6.78, 5.39e-3, 1.81},
                                      {1013.00, 263.65, 4.11, 4.53e-3, 1.55}}};
constexpr ByLatitude<5> climate_swing{{{0, 0, 0, 0, 0},
                                       {-3.75, 7.0, 8.85, 0.25e-3, 0.33},
                                       {-2.25, 11.0, 7.24, 0.32e-3, 0.46},
                                       {-1.75, 15.0, 5.36, 0.81e-3, 0.74},
                                       {-0.50, 14.5, 3.39, 0.62e-3, 0.30}}};

template <std::size_t N>
std::array<double, N> at_latitude(const ByLatitude<N>& table, double latitude_rad) {
  const double place = std::clamp(std::abs(degrees(latitude_rad)) / 15 - 1, 0.0, 4.0);
  const std::size_t row = std::min<std::size_t>(static_cast<std::size_t>(place), 3);
  std::array<double, N> values{};
  for (std::size_t k = 0; k < N; ++k)
    values[k] = std::lerp(table[row][k], table[row + 1][k], place - static_cast<double>(row));
  return values;
}

template <std::size_t N>
std::array<double, N> in_season(std::array<double, N> mean, const std::array<double, N>& swing,
                                double winter) {
  for (std::size_t k = 0; k < N; ++k) mean[k] -= swing[k] * winter;
  return mean;
}

double marini_fraction(double sine, const std::array<double, 3>& terms) {
  const auto [a, b, c] = terms;
  return (1 + a / (1 + b / (1 + c))) / (sine + a / (sine + b / (sine + c)));
}

}  // namespace

double winter_share(const Epoch& time, double latitude_rad) {
  const double years = (time - Epoch() - 26.5 * day_s) / julian_year_s;
  return std::cos(2 * std::numbers::pi * years) * (latitude_rad < 0 ? -1 : 1);
}

NiellMapping::NiellMapping(const Geodetic& place)
    : dry_mean_(at_latitude(niell_dry_mean, place.latitude_rad)),
      dry_swing_(at_latitude(niell_dry_swing, place.latitude_rad)),
      wet_(at_latitude(niell_wet, place.latitude_rad)),
      height_km_(place.height_m / 1e3) {}

double NiellMapping::dry(double sin_elevation, double winter) const {
  const double sine = std::max(sin_elevation, lowest_sin_elevation);
  return marini_fraction(sine, in_season(dry_mean_, dry_swing_, winter)) +
         (1 / sine - marini_fraction(sine, niell_height)) * height_km_;
}

double NiellMapping::wet(double sin_elevation) const {
  return marini_fraction(std::max(sin_elevation, lowest_sin_elevation), wet_);
}

ZenithDelays saastamoinen_delays(const Weather& weather, const Geodetic& place) {
  const double kelvin = weather.temperature_k;
  const double vapour_hpa =
      6.108 * weather.relative_humidity * std::exp((17.15 * kelvin - 4684) / (kelvin - 38.45));
  const double gravity = 1 - 0.00266 * std::cos(2 * place.latitude_rad) - 0.28e-6 * place.height_m;
  return {0.0022768 * weather.pressure_pa / 100 / gravity,
          0.002277 * (1255 / kelvin + 0.05) * vapour_hpa};
}

ZenithDelays climate_delays(const Geodetic& place, double winter) {
  constexpr double k1_k_hpa = 77.604;
  constexpr double k2_k2_hpa = 382'000;
  constexpr double gas_j_kg_k = 287.054;
  constexpr double mean_gravity_m_s2 = 9.784;
  constexpr double gravity_m_s2 = 9.80665;
  const auto [hpa, kelvin, vapour_hpa, lapse_k_m, vapour_lapse] =
      in_season(at_latitude(climate_mean, place.latitude_rad),
                at_latitude(climate_swing, place.latitude_rad), winter);
  const double cooling = std::max(0.0, 1 - lapse_k_m * place.height_m / kelvin);
  const double power = gravity_m_s2 / (gas_j_kg_k * lapse_k_m);
  return {1e-6 * k1_k_hpa * gas_j_kg_k * hpa / mean_gravity_m_s2 * std::pow(cooling, power),
          1e-6 * k2_k2_hpa * gas_j_kg_k * vapour_hpa / kelvin /
              (mean_gravity_m_s2 * (vapour_lapse + 1) - lapse_k_m * gas_j_kg_k) *
              std::pow(cooling, (vapour_lapse + 1) * power - 1)};
}

// The coefficients are the DSN's, as the Tudat library lists them.
MediaCalibration dsn_seasonal_model(int complex, MediaCalibration::Medium medium) {
  constexpr std::array<std::array<double, 9>, 6> series{
      {{2.0521, 0.0082, -0.0005, -0.0004, 0.0033, -0.0015, 0.0005, -0.0011, 0.0036},
       {0.0870, -0.0360, -0.0336, 0.0002, 0.0200, 0.0008, -0.0021, -0.0036, -0.0002},
       {2.1579, -0.0032, -0.0002, 0.0012, 0.0017, -0.0043, 0.0052, 0.0016, -0.0021},
       {0.1149, 0.0255, 0.0020, 0.0010, 0.0026, 0.0036, -0.0001, 0.0007, 0.0012},
       {2.1094, 0.0037, -0.0010, 0.0036, 0.0019, -0.0006, 0.0021, 0.0018, -0.0004},
       {0.1255, -0.0284, -0.0273, -0.0094, 0.0005, -0.0031, -0.0003, -0.0034, -0.0013}}};
  const auto& terms = series.at(2 * (complex / 30) + (medium == MediaCalibration::Medium::wet));
  MediaCalibration model{.medium = medium,
                         .form = MediaCalibration::Form::fourier,
                         .site = complex,
                         .from = Epoch::parse("1972-01-01", TimeScale::utc),
                         .to = Epoch::parse("2200-01-01", TimeScale::utc),
                         .coefficients = {julian_year_s}};
  for (const double term : terms) model.coefficients.push_back(term);
  return model;
}

double dsn_reference_height_m(int complex) {
  constexpr std::array heights_m{1001.0, 689.0, 865.0};  // DSS-14, 43 and 63, above the ellipsoid
  return heights_m.at(complex / 30);
}

}  // namespace odcore
}  // namespace cometnav
