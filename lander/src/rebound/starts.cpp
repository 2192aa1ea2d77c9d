#include "rebound/starts.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace cometnav {
inline namespace lander {
namespace {

// Guesses keep this far within a tolerance.
constexpr double guessed_share = 0.85;
constexpr int guesses_a_hop = 3;

class StartMaker {
 public:
  StartMaker(const FlightModel& model, const ReboundProblem& problem, internal::Random& draws)
      : model_(model),
        problem_(problem),
        draws_(draws),
        contacts_(problem.contacts().begin(), problem.contacts().end()) {
    // With no place of its own, the flight ends on allowed ground: the nearer of two such places.
    const std::span<const Eigen::Vector3d> ends_m = problem.allowed_ends_m();
    if (ends_m.empty() || contacts_.back().position_m) return;
    const auto any_end_m = [&] {
      return ends_m[static_cast<std::size_t>(draws.uniform(0, static_cast<double>(ends_m.size())))];
    };
    const Eigen::Vector3d first_m = contacts_.front().position_m.value_or(Eigen::Vector3d::Zero());
    contacts_.back().position_m =
        std::ranges::min(std::array{any_end_m(), any_end_m()}, {},
                         [&](const Eigen::Vector3d& end_m) { return (end_m - first_m).norm(); });
  }

  std::optional<Eigen::VectorXd> make() {
    Eigen::VectorXd unknowns = problem_.steps();
    for (double& shift : unknowns.head<ReboundProblem::first_velocity>())
      shift *= draws_.uniform(-1, 1);
    const Bounce first = problem_.first_contact(model_, unknowns);
    GroundState from{first.time, first.place.position_m,
                     first.velocity_in_m_s.value_or(Eigen::Vector3d::Constant(INFINITY))};
    for (int hop = 0; hop < problem_.hops(); ++hop) {
      const std::optional<Flight> flight = best_guess(hop, from);
      if (!flight) return std::nullopt;
      unknowns.segment<3>(ReboundProblem::first_velocity + 3 * hop) = flight->start.velocity_m_s;
      from = {flight->end.time, on_ground(flight->end.position_m), flight->end.velocity_m_s};
    }
    return unknowns;
  }

 private:
  // The first guess that gains no energy and clears the terrain, or else the last. `from` has the
  // velocity of arrival.
  std::optional<Flight> best_guess(int hop, const GroundState& from) {
    std::optional<Flight> kept;
    for (int guess = 0; guess < (contacts_[hop + 1].position_m ? 1 : guesses_a_hop); ++guess) {
      const std::optional<Flight> aimed = guess_hop(hop + 1, from, guess_time(hop + 1, from.time));
      if (!aimed) continue;
      kept = aimed;
      if (aimed->start.velocity_m_s.norm() > from.velocity_m_s.norm()) continue;
      Flight flown = fly(model_, aimed->start, problem_.longest_hop_s(hop, from.time));
      if (flown.contact && std::abs(flown.duration_s() / aimed->duration_s() - 1) < 0.01)
        return flown;
    }
    return kept;
  }

  Eigen::Vector3d on_ground(const Eigen::Vector3d& point_m) const {
    return nearest_surface(model_.surface, point_m).position_m;
  }

  Epoch guess_time(int contact, const Epoch& start) {
    for (int later = contact; later <= problem_.hops(); ++later) {
      const std::optional<Epoch>& known = contacts_[later].time;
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
    if (const auto& known_m = contacts_[contact].position_m) {
      return on_ground(*known_m +
                       guessed_share * problem_.tolerance_m(contact) * draws_.in_unit_ball());
    }
    double spread_m =
        0.3 * problem_.speed_scale_m_s() * std::min(duration_s, problem_.time_scale_s());
    Eigen::Vector3d centre_m = from.position_m;
    for (int later = contact + 1; later <= problem_.hops(); ++later) {
      const KnownContact& known = contacts_[later];
      if (!known.position_m) continue;
      // This hop's share of the way, by time if that is known; a short rest of it leaves little
      // room.
      const double share = known.time
                               ? std::clamp(duration_s / (*known.time - from.time), 0.01, 0.99)
                               : 1.0 / (later - contact + 1);
      centre_m += (share + std::min(share, 1 - share) * draws_.uniform(-1, 1)) *
                  (*known.position_m - from.position_m);
      spread_m *= std::min(1.0, (1 - share) / share) / 2;
      break;
    }
    return on_ground(centre_m + spread_m * draws_.normal_vector());
  }

  std::optional<Flight> guess_hop(int contact, const GroundState& from, const Epoch& arrival) {
    const double duration_s = arrival - from.time;
    const double accuracy_m =
        std::min(1.0, 0.1 * problem_.speed_scale_m_s() * problem_.tolerance_s(contact));
    std::optional<Flight> flight =
        aim(model_, from, arrival, guess_place(contact, from, duration_s), accuracy_m);
    if (!flight || contacts_[contact].position_m) return flight;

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
  internal::Random& draws_;
  std::vector<KnownContact> contacts_;
};

}  // namespace

std::optional<Eigen::VectorXd> random_start(const FlightModel& model, const ReboundProblem& problem,
                                            internal::Random& draws) {
  return StartMaker(model, problem, draws).make();
}

}  // namespace lander
}  // namespace cometnav
