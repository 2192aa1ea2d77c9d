#include <algorithm>
#include <cmath>

#include "flight/equation.hpp"

namespace cometnav {
inline namespace lander {
namespace {

constexpr double largest_sagitta_m = 1e-4;
// The spin is taken as uniform over a step, so a step covers at most this much of a turn.
constexpr double longest_step_rad = 0.7;
constexpr int most_flight_steps = 100'000;

}  // namespace

class Flyer {
 public:
  Flyer(const FlightModel& model, const GroundState& start, bool stops_at_contact)
      : model_(model), stops_at_contact_(stops_at_contact), equation_(model, start.time) {
    flight_.start = flight_.end = start;
  }

  Flight run(double duration_s) {
    const Trajectory::State j2000 = to_j2000(model_.rotation, flight_.start);
    const double spin_rad_s = equation_.spin.state.angular_velocity_rad_s.norm();
    // The time in which gravity changes the motion much; it turns metres into metres a second.
    const double response_s =
        std::sqrt(std::pow(j2000.position_m.norm() + 1, 3) / model_.gravity->gm_m3_s2());
    Eigen::Matrix<double, 6, 1> values = Eigen::Matrix<double, 6, 1>::Constant(model_.tolerance_m);
    values.tail<3>() /= std::min(response_s, duration_s);
    Integrator integrator(values, {.first_step = std::min(response_s / 16, duration_s / 4),
                                   .longest_step = longest_step_rad / spin_rad_s});
    values << j2000.position_m, j2000.velocity_m_s;
    double piece_end_s = equation_.begin_piece(duration_s);
    integrator.start(equation_, 0, values);

    for (int steps = 0; integrator.time() < duration_s && !flight_.contact; ++steps) {
      if (steps > 0) equation_.begin_step(integrator.time());
      if (integrator.time() >= piece_end_s) {
        piece_end_s = equation_.begin_piece(duration_s);
        values = integrator.state();
        integrator.start(equation_, integrator.time(), values);
      }
      if (steps == most_flight_steps || !integrator.step_towards(piece_end_s)) {
        flight_.ending = FlightEnd::failed;
        break;
      }
      const auto leg =
          std::make_shared<const Flight::Leg>(Flight::Leg{integrator.dense_step(), equation_.spin});
      flight_.legs_.push_back(leg);
      end_at(*leg, stops_at_contact_ ? search(*leg) : leg->step.end);
    }
    if (flight_.contact) flight_.end.position_m = flight_.contact->position_m;
    return flight_;
  }

 private:
  void end_at(const Flight::Leg& leg, double time_s) {
    flight_.end = leg.at(time_s);
    flight_.end.time = flight_.start.time + time_s;
  }

  // A bound on the acceleration in the body frame over the whole leg, with room to spare.
  double acceleration_bound_m_s2(const Flight::Leg& leg) const {
    const double spin_rad_s = leg.spin.state.angular_velocity_rad_s.norm();
    double frame_m_s2 = 0;
    for (const double share : {0.0, 0.5, 1.0}) {
      const GroundState state = leg.at(std::lerp(leg.step.start, leg.step.end, share));
      frame_m_s2 = std::max(frame_m_s2, spin_rad_s * (2 * state.velocity_m_s.norm() +
                                                      spin_rad_s * state.position_m.norm()));
    }
    return 1.5 * (equation_.greatest_acceleration_m_s2 + frame_m_s2) + 1e-12;
  }

  // The time of the first contact in a leg, or its end.
  double search(const Flight::Leg& leg) {
    const double bound_m_s2 = acceleration_bound_m_s2(leg);
    const double chord_s = std::sqrt(8 * largest_sagitta_m / bound_m_s2);
    for (double time_s = leg.step.start; time_s < leg.step.end;) {
      const GroundState here = leg.at(time_s);
      const double speed_m_s = here.velocity_m_s.norm();
      const double clearance_m = clearance_at(here.position_m, speed_m_s * (leg.step.end - time_s));
      // The time to cover the clearance at this speed and the greatest acceleration.
      const double safe_s =
          2 * clearance_m /
          (speed_m_s + std::sqrt(speed_m_s * speed_m_s + 2 * bound_m_s2 * clearance_m));
      if (safe_s > chord_s) {
        time_s += safe_s;
        continue;
      }
      const double next_s = std::min(time_s + chord_s, leg.step.end);
      // Legs meet to within rounding and the change of spin; the last point closes that gap.
      const Eigen::Vector3d from_m =
          time_s == leg.step.start ? flight_.end.position_m : here.position_m;
      if (const auto entry = first_entry(model_.surface, from_m, leg.at(next_s).position_m)) {
        return settle_on(leg, *entry, time_s, next_s);
      }
      time_s = next_s;
    }
    return leg.step.end;
  }

  // A lower bound on the distance to the surface. The last search's ball serves while it is ample.
  double clearance_at(const Eigen::Vector3d& position_m, double wanted_m) {
    const double left_m = clear_radius_m_ - (position_m - clear_centre_m_).norm();
    if (left_m > std::min(wanted_m, clear_radius_m_ / 2)) return left_m;
    clear_centre_m_ = position_m;
    clear_radius_m_ = std::abs(height_above_m(model_.surface, position_m));
    return clear_radius_m_;
  }

  // Bisects to where the path itself meets the face's plane.
  double settle_on(const Flight::Leg& leg, SurfaceContact contact, double above_s, double below_s) {
    const auto height_m = [&](double time_s) {
      return contact.normal.dot(leg.at(time_s).position_m - contact.position_m);
    };
    for (int k = 0; k < 32; ++k) {
      const double middle_s = (above_s + below_s) / 2;
      (height_m(middle_s) > 0 ? above_s : below_s) = middle_s;
    }
    // The chord may have met the face a hair from its edge, and the path a hair beyond it.
    contact.position_m = nearest_surface(model_.surface, leg.at(above_s).position_m).position_m;
    flight_.contact = contact;
    flight_.ending = FlightEnd::contact;
    return above_s;
  }

  const FlightModel& model_;
  bool stops_at_contact_;
  LanderEquation equation_;
  Flight flight_;
  Eigen::Vector3d clear_centre_m_ = Eigen::Vector3d::Zero();
  double clear_radius_m_ = 0;
};

}  // namespace lander
}  // namespace cometnav

namespace cometnav {

Flight fly(const FlightModel& model, const GroundState& start, double longest_s) {
  return Flyer(model, start, true).run(longest_s);
}

Flight fly_through(const FlightModel& model, const GroundState& start, double duration_s) {
  return Flyer(model, start, false).run(duration_s);
}

}  // namespace cometnav
