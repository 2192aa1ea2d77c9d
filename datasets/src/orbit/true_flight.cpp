#include "orbit/true_flight.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/integrator.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/odcore/harmonic_field.hpp"

#include "noise.hpp"

namespace cometnav {
inline namespace datasets {
namespace {

using FlightState = Eigen::Matrix<double, 6, 1>;

// 67P, from Godard et al. 2015, table 5.
constexpr double study_gm_m3_s2 = 666.5;
constexpr double study_period_s = 44'655.96;
constexpr double study_spin_change_rad_s2 = -1.21e-15;

// Beyond the table's degree 3, Kaula's rule for a body of 2 km radius.
HarmonicCoefficients true_harmonics(int degree, Random& random) {
  HarmonicCoefficients harmonics{1000,
                                 {{2, 0, -0.554, 0},
                                  {2, 2, 0.203, -0.00818},
                                  {3, 0, -0.38, 0},
                                  {3, 1, -0.142, 0.11},
                                  {3, 2, 0.061, -0.027},
                                  {3, 3, 0.008, -0.05}}};
  for (int n = 4; n <= degree; ++n) {
    for (int m = 0; m <= n; ++m) {
      const double normalisation = std::sqrt((m == 0 ? 1 : 2) * (2 * n + 1) *
                                             std::tgamma(n - m + 1) / std::tgamma(n + m + 1));
      const double sigma = 0.1 / (n * n) * std::pow(2, n) * normalisation;
      const Eigen::Vector3d draw = sigma * random.normal_vector();
      harmonics.terms.push_back({n, m, draw.x(), m == 0 ? 0 : draw.y()});
    }
  }
  return harmonics;
}

class TrueForces final : public DifferentialEquation {
 public:
  TrueForces(const TrueFlight& flight, std::uint64_t seed)
      : flight_(flight),
        field_(flight.gm_m3_s2, flight.harmonics),
        srp_scale_(flight.parameters.at("srp_scale")),
        seed_(seed) {}

  void rate(double time_s, const Eigen::Ref<const Eigen::VectorXd>& state,
            Eigen::Ref<Eigen::VectorXd> derivative) override {
    const Epoch time = flight_.start + time_s;
    const Situation now{time, state.head<3>(), state.tail<3>(), flight_.sun_m(time),
                        flight_.rotation->body_from_j2000(time)};
    const Gravity gravity = field_.at(now.body_from_j2000 * now.position_m);
    derivative.head<3>() = now.velocity_m_s;
    derivative.tail<3>() =
        now.body_from_j2000.transpose() * gravity.acceleration_m_s2 +
        srp_scale_ * solar_pressure_acceleration(flight_.craft, now) +
        tidal_acceleration(sun_gm_m3_s2, now.position_m, now.sun_m) +
        activity(time_s, now) * drag_acceleration(flight_.craft, flight_.coma, now);
  }

 private:
  // The coma's density over its model's.
  double activity(double time_s, const Situation& now) const {
    const auto wander = [&](double scale_s) {
      return smooth_noise(seed_, {time_s / scale_s, 0.5, scale_s});
    };
    const double sun_cosine = now.position_m.normalized().dot(now.sun_m.normalized());
    return std::exp(0.8 * wander(3 * day_s) + 0.2 * wander(day_s / 4)) * (1 + 0.5 * sun_cosine);
  }

  const TrueFlight& flight_;
  HarmonicField field_;
  double srp_scale_;
  std::uint64_t seed_;
};

// For an orbit of the wanted size through this point, about ten degrees from the terminator.
Eigen::Vector3d wanted_velocity(const TrueFlight& flight, const Epoch& time,
                                const Eigen::Vector3d& position_m, double radius_m,
                                Random& random) {
  const Eigen::Vector3d normal = flight.sun_m(time).normalized() + 0.12 * random.normal_vector();
  const double speed_m_s = std::sqrt(2 * flight.gm_m3_s2 * radius_m /
                                     (position_m.norm() * (position_m.norm() + radius_m)));
  return speed_m_s * normal.cross(position_m).normalized();
}

// Each of these two adds an impulse to the plan, and returns what it truly gives.
Eigen::Vector3d fire_manoeuvre(TrueFlight& flight, const Epoch& time,
                               const Eigen::Vector3d& planned_m_s, Random& random) {
  const std::string name = "OCM" + std::to_string(flight.manoeuvres.size() + 1);
  flight.manoeuvres.push_back({name, time, planned_m_s.norm(), planned_m_s.normalized()});
  const double scale = 1 + study_manoeuvre_errors.scale_sigma * random.normal();
  flight.parameters[name + ".scale"] = scale;
  return scale * planned_m_s +
         study_manoeuvre_errors.direction_sigma_rad * random.normal_vector().cross(planned_m_s);
}

Eigen::Vector3d off_load(TrueFlight& flight, const Epoch& time, Random& random) {
  const std::string name = "off_loading[" + std::to_string(flight.off_loadings.size()) + "].";
  flight.off_loadings.push_back({time});
  Eigen::Vector3d impulse_m_s = flight.off_loadings.back().sigma_m_s * random.normal_vector();
  for (int k = 0; k < 3; ++k) flight.parameters[name + "xyz"[k]] = impulse_m_s(k);
  return impulse_m_s;
}

struct FlightEvent {
  enum class Kind { manoeuvre, off_loading, end };
  double time_s;
  Kind kind;
  auto operator<=>(const FlightEvent&) const = default;  // NOLINT(modernize-use-nullptr)
};

std::vector<FlightEvent> flight_events(const OrbitStudyOptions& options) {
  const double span_s = options.days * day_s;
  std::vector<FlightEvent> events{{span_s, FlightEvent::Kind::end}};
  for (int k = 0; k < options.manoeuvres; ++k) {
    events.push_back({span_s * (k + 0.43) / options.manoeuvres, FlightEvent::Kind::manoeuvre});
  }
  for (int k = 0; k < options.off_loadings; ++k) {
    events.push_back({span_s * (k + 0.37) / options.off_loadings, FlightEvent::Kind::off_loading});
  }
  std::sort(events.begin(), events.end());
  return events;
}

Trajectory trajectory_through(const Epoch& start, std::vector<DenseStep> all_steps) {
  const auto steps = std::make_shared<const std::vector<DenseStep>>(std::move(all_steps));
  return Trajectory([start, steps](const Epoch& time) {
    const double time_s = time - start;
    if (time_s < -1 || time_s > steps->back().end + 1) {
      throw InputError("the generated orbit does not cover " + time.iso(TimeScale::utc) + " UTC");
    }
    const auto ended = [time_s](const DenseStep& step) { return step.end < time_s; };
    FlightState state;
    std::partition_point(steps->begin(), steps->end() - 1, ended)->state_at(time_s, state);
    return Trajectory::State{state.head<3>(), state.tail<3>()};
  });
}

void fly_truly(TrueFlight& flight, const OrbitStudyOptions& options, Random& random) {
  TrueForces forces(flight, derive_seed(options.seed, 2));
  Integrator integrator(FlightState{1e-7, 1e-7, 1e-7, 1e-12, 1e-12, 1e-12}, {.first_step = 600});
  FlightState state;
  state.head<3>() = options.radius_m * flight.sun_m(flight.start).unitOrthogonal();
  state.tail<3>() =
      wanted_velocity(flight, flight.start, state.head<3>(), options.radius_m, random);
  std::vector<DenseStep> steps;
  for (const auto& [time_s, kind] : flight_events(options)) {
    integrator.start(forces, steps.empty() ? 0 : steps.back().end, state);
    while (integrator.time() < time_s) {
      if (!integrator.step_towards(time_s) || integrator.state().head<3>().norm() < 4000) {
        throw InputError("the generated orbit meets the comet: give it more manoeuvres");
      }
      steps.push_back(integrator.dense_step());
    }
    state = integrator.state();
    const Epoch time = flight.start + time_s;
    if (kind == FlightEvent::Kind::manoeuvre) {
      const Eigen::Vector3d wanted =
          wanted_velocity(flight, time, state.head<3>(), options.radius_m, random);
      state.tail<3>() += fire_manoeuvre(flight, time, wanted - state.tail<3>(), random);
    } else if (kind == FlightEvent::Kind::off_loading) {
      state.tail<3>() += off_load(flight, time, random);
    }
  }
  flight.spacecraft = trajectory_through(flight.start, std::move(steps));
}

}  // namespace

BodyRotation spinning_body(const Epoch& start, const Eigen::Matrix3d& body_from_j2000,
                           double spin_rad_s, double spin_change_rad_s2) {
  return BodyRotation([=](const Epoch& time) {
    const double time_s = time - start;
    const double angle_rad = (spin_rad_s + spin_change_rad_s2 * time_s / 2) * time_s;
    return BodyRotation::State{internal::rotation_by({0, 0, -angle_rad}) * body_from_j2000,
                               {0, 0, spin_rad_s + spin_change_rad_s2 * time_s}};
  });
}

TrueFlight true_flight(const OrbitStudyOptions& options, const Epoch& start,
                       const std::optional<Trajectory>& comet) {
  Random random(derive_seed(options.seed, 1));
  // The Sun stands over the equator, so that every landmark has its day.
  Eigen::Matrix3d body_from_j2000 = internal::rotation_by({0.4, -0.2, 0.9});
  Trajectory sun =
      Trajectory::fixed_at(3.2 * astronomical_unit_m * body_from_j2000.row(0).transpose());
  if (comet) {
    sun = Trajectory([orbit = *comet](const Epoch& time) {
      const Trajectory::State state = orbit.at(time);
      return Trajectory::State{-state.position_m, -state.velocity_m_s};
    });
    const Eigen::Vector3d to_sun = sun.at(start).position_m.normalized();
    const Eigen::Vector3d over = body_from_j2000.row(0);
    body_from_j2000 *=
        internal::rotation_by(std::acos(to_sun.dot(over)) * to_sun.cross(over).normalized());
  }
  const double spin_rad_s = 2 * std::numbers::pi / study_period_s;
  TrueFlight flight{.start = start,
                    .end = start + options.days * day_s,
                    .craft = {.mass_kg = 1480, .area_m2 = 70},
                    .sun = sun,
                    .coma = {.production_kg_s = 2},
                    .gm_m3_s2 = study_gm_m3_s2,
                    .harmonics = true_harmonics(options.harmonics_degree + 2, random)};
  flight.rotation =
      spinning_body(flight.start, body_from_j2000, spin_rad_s, study_spin_change_rad_s2);
  flight.parameters = {{"gm", flight.gm_m3_s2},
                       {"srp_scale", 1 + study_srp_sigma * random.normal()},
                       {"spin.z", spin_rad_s},
                       {"body_torque.z", study_spin_change_rad_s2 * Dynamics{}.inertia_m2(2, 2)}};
  for (const auto& [n, m, c, s] : flight.harmonics.terms) {
    const std::string indices = std::to_string(n) + std::to_string(m);
    flight.parameters["C" + indices] = c;
    if (m > 0) flight.parameters["S" + indices] = s;
  }
  fly_truly(flight, options, random);
  return flight;
}

}  // namespace datasets
}  // namespace cometnav
