#include "rebound/starts.hpp"

#include <algorithm>
#include <cmath>

namespace cometnav {
namespace {

// Guesses keep this far within a tolerance.
constexpr double guessed_share = 0.85;

class StartMaker {
 public:
  StartMaker(const FlightModel& model, const ReboundProblem& problem, Draws& draws)
      : model_(model), problem_(problem), draws_(draws) {}

  std::optional<Eigen::VectorXd> make() {
    Eigen::VectorXd unknowns = problem_.steps();
    for (double& shift : unknowns.head<ReboundProblem::first_velocity>())
      shift *= draws_.uniform(-1, 1);
    const Bounce first = problem_.first_contact(model_, unknowns);
    GroundState from{first.time, first.place.position_m};
    for (int hop = 0; hop < problem_.hops(); ++hop) {
      const Epoch arrival = guess_time(hop + 1, from.time);
      const std::optional<Flight> flight = guess_hop(hop + 1, from, arrival);
      if (!flight) return std::nullopt;
      unknowns.segment<3>(ReboundProblem::first_velocity + 3 * hop) = flight->start.velocity_m_s;
      from = {arrival, on_ground(flight->end.position_m)};
    }
    return unknowns;
  }

 private:
  Eigen::Vector3d on_ground(const Eigen::Vector3d& point_m) const {
    return nearest_surface(model_.surface, point_m).position_m;
  }

  Epoch guess_time(int contact, const Epoch& start) {
    for (int later = contact; later <= problem_.hops(); ++later) {
      const std::optional<Epoch>& known = problem_.contacts()[later].time;
      if (!known) continue;
      if (later == contact)
        return *known + guessed_share * problem_.tolerance_s(later) * draws_.uniform(-1, 1);
      // The first of several times that fall at random before the known one.
      return start +
             (*known - start) * (1 - std::pow(draws_.uniform(0.05, 0.95), 1.0 / (later - contact)));
    }
    return start + problem_.time_scale_s() * draws_.uniform(0.05, 1.5);
  }

  // Around the way to the next known place, as widely as a hop of this length can stray.
  Eigen::Vector3d guess_place(int contact, const GroundState& from, double duration_s) {
    if (const auto& known_m = problem_.contacts()[contact].position_m) {
      return on_ground(*known_m +
                       guessed_share * problem_.tolerance_m(contact) * draws_.in_unit_ball());
    }
    double spread_m =
        0.3 * problem_.speed_scale_m_s() * std::min(duration_s, problem_.time_scale_s());
    Eigen::Vector3d centre_m = from.position_m;
    for (int later = contact + 1; later <= problem_.hops(); ++later) {
      if (const auto& known_m = problem_.contacts()[later].position_m) {
        centre_m += draws_.uniform(0, 2.0 / (later - contact + 1)) * (*known_m - from.position_m);
        spread_m /= 2;
        break;
      }
    }
    return on_ground(centre_m + spread_m * draws_.normal_vector());
  }

  std::optional<Flight> guess_hop(int contact, const GroundState& from, const Epoch& arrival) {
    const double duration_s = arrival - from.time;
    const double accuracy_m =
        std::min(1.0, 0.1 * problem_.speed_scale_m_s() * problem_.tolerance_s(contact));
    std::optional<Flight> flight =
        aim(model_, from, arrival, guess_place(contact, from, duration_s), accuracy_m);
    if (!flight || problem_.contacts()[contact].position_m) return flight;

    // With no place to meet, steer through a fix instead, and then to the ground where that leads.
    for (const Fix& fix : problem_.fixes()) {
      if (fix.time <= from.time || fix.time >= arrival) continue;
      const double tolerance_m =
          fix.kind == Fix::Kind::direction ? fix.tolerance * fix.origin_m.norm() : fix.tolerance;
      const Eigen::Vector3d through_m = fix.nearest_m(flight->at(fix.time).position_m) +
                                        guessed_share * tolerance_m * draws_.in_unit_ball();
      const std::optional<Flight> part = aim(model_, from, fix.time, through_m, accuracy_m);
      if (!part) break;
      return aim(model_, from, arrival,
                 on_ground(fly_through(model_, part->start, duration_s).end.position_m),
                 accuracy_m);
    }
    return flight;
  }

  const FlightModel& model_;
  const ReboundProblem& problem_;
  Draws& draws_;
};

}  // namespace

std::optional<Eigen::VectorXd> random_start(const FlightModel& model, const ReboundProblem& problem,
                                            Draws& draws) {
  return StartMaker(model, problem, draws).make();
}

}  // namespace cometnav
