#include "cometnav/internal/approach.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include <Eigen/Geometry>
#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/shape/ray_caster.hpp"

#include "comet_shape.hpp"
#include "noise.hpp"

namespace cometnav {
namespace {

// Directions here are in the comet's equatorial frame, which does not turn.
struct Waypoint {
  double day;
  double range_km;
  double longitude_deg;
  double latitude_deg;
};

struct Route {
  std::array<Waypoint, 4> waypoints;  // joined by straight legs
  double sun_latitude_deg;
};

Route route_of(ApproachView view) {
  if (view == ApproachView::low_latitude) {
    return {{{{0, 18'000, -30, 5},
              {3.15, 11'500, -27, 6},
              {10.1, 4'600, -19, 8},
              {19.1, 1'000, -3, 11}}},
            20};
  }
  if (view == ApproachView::nearly_head_on) {
    return {{{{0, 18'000, -36, 28},
              {3.15, 11'500, -35, 28},
              {10.1, 4'600, -32, 29},
              {19.1, 1'000, -26, 30}}},
            45};
  }
  if (view == ApproachView::past_opposition) {
    return {{{{0, 18'000, -36, 28},
              {3.15, 11'500, -31, 30},
              {10.1, 4'600, -15, 36},
              {19.1, 1'000, 16, 47}}},
            45};
  }
  return {{{{0, 18'000, -36, 28},
            {3.15, 11'500, -33, 29},
            {10.1, 4'600, -24, 32},
            {19.1, 1'000, -5, 36}}},
          45};
}

struct Stretch {
  double first_day;
  double length_s;
};

constexpr std::array<Stretch, 5> stretches{{{0, 245'000},
                                            {3.65, 112'500},
                                            {7, 240'000},
                                            {10.3, 112'500},
                                            {19.1 - 227'500 / day_s, 227'500}}};

Eigen::Vector3d direction_at(double longitude_rad, double latitude_rad) {
  return {std::cos(latitude_rad) * std::cos(longitude_rad),
          std::cos(latitude_rad) * std::sin(longitude_rad), std::sin(latitude_rad)};
}

Eigen::Vector3d approach_position_m(const Route& route, double time_s) {
  const auto& waypoints = route.waypoints;
  const auto place_m = [](const Waypoint& point) -> Eigen::Vector3d {
    return 1e3 * point.range_km *
           direction_at(radians(point.longitude_deg), radians(point.latitude_deg));
  };
  std::size_t leg = 0;
  while (leg + 2 < waypoints.size() && time_s / day_s > waypoints[leg + 1].day) ++leg;
  const double share =
      (time_s / day_s - waypoints[leg].day) / (waypoints[leg + 1].day - waypoints[leg].day);
  return (1 - share) * place_m(waypoints[leg]) + share * place_m(waypoints[leg + 1]);
}

Eigen::Vector3d approach_sun_m(const Route& route, double time_s) {
  const double day = time_s / day_s;
  return (3.74 - 0.006 * day) * astronomical_unit_m *
         direction_at(radians(0.15 * day), radians(route.sun_latitude_deg - 0.05 * day));
}

// The light of the whole unresolved body, by Minnaert's law with patches of albedo.
class UnresolvedComet {
 public:
  UnresolvedComet(Mesh shape, std::uint64_t seed) : caster_(std::move(shape)) {
    const Mesh& mesh = caster_.mesh();
    for (std::size_t k = 0; k < mesh.faces.size(); ++k) {
      const Eigen::Vector3d centre_m = mesh.face_centre_m(k);
      const double albedo = 1 + 0.15 * smooth_noise(derive_seed(seed, 400), centre_m / 700);
      facets_.push_back(
          {centre_m, mesh.area_vector_m2(k).normalized(), albedo * mesh.area_vector_m2(k).norm()});
    }
  }

  double cross_section_m2(const Eigen::Vector3d& to_sun, const Eigen::Vector3d& to_observer) const {
    std::vector<Eigen::Vector3d> points_m;
    std::vector<double> shares_m2;
    for (const Facet& facet : facets_) {
      const double cosines = facet.normal.dot(to_sun) * facet.normal.dot(to_observer);
      if (cosines <= 0 || facet.normal.dot(to_sun) <= 0) continue;
      points_m.push_back(facet.centre_m);
      shares_m2.push_back(facet.bright_area_m2 * std::pow(cosines, 0.6));
    }
    std::vector<std::uint8_t> shadowed(points_m.size());
    std::vector<std::uint8_t> hidden(points_m.size());
    caster_.shadows(points_m, to_sun, shadowed);
    caster_.shadows(points_m, to_observer, hidden);
    double total_m2 = 0;
    for (std::size_t k = 0; k < points_m.size(); ++k) {
      if (shadowed[k] == 0 && hidden[k] == 0) total_m2 += shares_m2[k];
    }
    return total_m2 * std::exp(-std::acos(to_sun.dot(to_observer)) / 0.55);
  }

 private:
  struct Facet {
    Eigen::Vector3d centre_m;
    Eigen::Vector3d normal;
    double bright_area_m2;
  };

  RayCaster caster_;
  std::vector<Facet> facets_;
};

// The body is shaded every three degrees of its turn, and read between those by a cubic.
class ShadedStretch {
 public:
  ShadedStretch(const UnresolvedComet& comet, const Route& route, const Stretch& stretch,
                double period_s)
      : step_s_(period_s / 120),
        start_s_(stretch.first_day * day_s - step_s_),
        knots_m2_(static_cast<std::size_t>(stretch.length_s / step_s_) + 4) {
    tbb::parallel_for(std::size_t{0}, knots_m2_.size(), [&](std::size_t k) {
      const double time_s = start_s_ + static_cast<double>(k) * step_s_;
      const Eigen::AngleAxisd body_from_equator(-2 * std::numbers::pi * time_s / period_s,
                                                Eigen::Vector3d::UnitZ());
      knots_m2_[k] = comet.cross_section_m2(
          body_from_equator * approach_sun_m(route, time_s).normalized(),
          body_from_equator * approach_position_m(route, time_s).normalized());
    });
  }

  double cross_section_m2(double time_s) const {
    const double place = std::max(1.0, (time_s - start_s_) / step_s_);
    const double* y = &knots_m2_[static_cast<std::size_t>(place) - 1];
    const double x = place - std::floor(place);
    return y[1] + x / 2 *
                      (y[2] - y[0] +
                       x * (2 * y[0] - 5 * y[1] + 4 * y[2] - y[3] +
                            x * (3 * (y[1] - y[2]) + y[3] - y[0])));
  }

 private:
  double step_s_;
  double start_s_;
  std::vector<double> knots_m2_;
};

ApproachCurve::Sample measure_light(const Route& route, double time_s, double cross_section_m2,
                                    std::uint64_t seed, Random& random) {
  constexpr double bias_dn = 40;
  constexpr double read_noise_dn = 15;
  const auto wander = [&](std::uint64_t tag, double over_s) {
    return smooth_noise(derive_seed(seed, tag), {time_s / over_s, 0.5, 0.5});
  };
  ApproachCurve::Sample sample{.time_s = time_s,
                               .observer_m = approach_position_m(route, time_s),
                               .sun_m = approach_sun_m(route, time_s)};
  const double range_m = sample.observer_m.norm();
  const double sunlight = std::pow(astronomical_unit_m / sample.sun_m.norm(), 2);
  const double nucleus_dn = 5e12 * sunlight * cross_section_m2 / (range_m * range_m);
  const double coma_dn = 1.5e9 / range_m;  // in a window of fixed angle
  const double light_dn =
      (nucleus_dn + coma_dn) * (1 + 0.004 * wander(401, 3600) + 0.01 * wander(402, day_s));
  sample.sigma_dn = std::sqrt(light_dn + read_noise_dn * read_noise_dn);
  sample.signal_dn = bias_dn + light_dn + sample.sigma_dn * random.normal();
  sample.cosmic_ray = random.uniform() < 0.003;
  if (sample.cosmic_ray) sample.signal_dn += std::pow(10, random.uniform(2.5, 4.5));
  sample.observer_m *= 1 + 0.02 * wander(403, 10 * day_s);
  return sample;
}

}  // namespace

ApproachCurve generate_approach(const ApproachOptions& options) {
  if (!(options.interval_s >= 0.1 && options.sidereal_period_s >= 600 &&
        options.sidereal_period_s < 1e7)) {
    throw InputError("an approach needs an interval of 0.1 s or more and a period of 600 to 1e7 s");
  }
  ApproachCurve curve{.start = Epoch::parse("2014-07-13T07:48:00", TimeScale::utc),
                      .pole_ra_rad = radians(69.54),
                      .pole_dec_rad = radians(64.11)};
  const Route route = route_of(options.view);
  for (const int k : {1, 2})
    curve.manoeuvres.push_back(curve.start + route.waypoints[k].day * day_s);
  const Eigen::Quaterniond j2000_from_equator =
      Eigen::AngleAxisd(curve.pole_ra_rad, Eigen::Vector3d::UnitZ()) *
      Eigen::AngleAxisd(std::numbers::pi / 2 - curve.pole_dec_rad, Eigen::Vector3d::UnitY());

  const UnresolvedComet comet(
      options.shape.faces.empty() ? model_shape(options.seed, 3000) : options.shape, options.seed);
  Random random(derive_seed(options.seed, 404));
  for (const Stretch& stretch : stretches) {
    const ShadedStretch shaded(comet, route, stretch, options.sidereal_period_s);
    for (int k = 0; k * options.interval_s < stretch.length_s; ++k) {
      const double time_s = stretch.first_day * day_s + k * options.interval_s;
      auto& sample = curve.samples.emplace_back(
          measure_light(route, time_s, shaded.cross_section_m2(time_s), options.seed, random));
      sample.observer_m = j2000_from_equator * sample.observer_m;
      sample.sun_m = j2000_from_equator * sample.sun_m;
    }
  }
  return curve;
}

Eigen::Vector3d ApproachCurve::pole() const {
  return direction_at(pole_ra_rad, pole_dec_rad);
}

LightCurve ApproachCurve::light_curve() const {
  LightCurve curve{.origin = start, .raw_flux = true};
  for (const Sample& sample : samples) {
    curve.time_s.push_back(sample.time_s);
    curve.flux.push_back(sample.signal_dn);
    curve.sigma.push_back(sample.sigma_dn);
    curve.add_geometry(sample.sun_m, sample.observer_m);
  }
  curve.split_at(manoeuvres);
  return curve;
}

void ApproachCurve::write(const std::filesystem::path& folder, bool with_geometry) const {
  std::string text = "time_utc,signal_dn,sigma_dn";
  if (with_geometry)
    text += ",observer_x_km,observer_y_km,observer_z_km,sun_x_au,sun_y_au,sun_z_au";
  for (const Sample& sample : samples) {
    text += fmt::format("\n{},{:.1f},{:.1f}", (start + sample.time_s).iso(TimeScale::utc, 2),
                        sample.signal_dn, sample.sigma_dn);
    if (!with_geometry) continue;
    for (const double metres : sample.observer_m) text += fmt::format(",{:.2f}", metres / 1e3);
    for (const double metres : sample.sun_m)
      text += fmt::format(",{:.5f}", metres / astronomical_unit_m);
  }
  text += '\n';
  internal::write_atomically(folder / "light_curve.csv", text);

  text = "time_utc\n";
  for (const Epoch& time : manoeuvres) text += time.iso(TimeScale::utc) + "\n";
  internal::write_atomically(folder / "manoeuvres.csv", text);
}

}  // namespace cometnav
