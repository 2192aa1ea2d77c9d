#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/astro/error.hpp"
#include "cometnav/lander/rebound.hpp"

namespace cometnav {

std::optional<Bounce::Coefficients> Bounce::coefficients() const {
  if (!velocity_in_m_s || velocity_out_m_s.isZero(0)) return std::nullopt;
  const Eigen::Vector3d& in = *velocity_in_m_s;
  const Eigen::Vector3d& out = velocity_out_m_s;
  const Eigen::Vector3d& normal = place.normal;
  const auto ratio = [](double after, double before) { return after / std::max(before, 1e-12); };
  return Coefficients{{ratio(std::abs(normal.dot(out)), std::abs(normal.dot(in))),
                       ratio(normal.cross(out).norm(), normal.cross(in).norm())},
                      std::atan2(in.cross(out).norm(), -in.dot(out)),
                      ratio(out.norm(), in.norm())};
}

Eigen::Vector3d BounceHistory::position_at(const Epoch& time) const {
  for (const Flight& hop : hops) {
    if (time <= hop.end.time || &hop == &hops.back()) return hop.at(time).position_m;
  }
  return contacts.at(0).place.position_m;
}

Bouncing bounce_forward(const FlightModel& model, const GroundState& touchdown,
                        std::span<const Restitution> restitution, const BouncingOptions& options) {
  if (restitution.empty()) throw InputError("bouncing forward needs restitution coefficients");
  Bouncing result;
  std::vector<Bounce>& contacts = result.history.contacts;
  contacts.push_back({touchdown.time, nearest_surface(model.surface, touchdown.position_m),
                      touchdown.velocity_m_s});
  while (std::ssize(contacts) < options.most_contacts) {
    Bounce& bounce = contacts.back();
    const Restitution& keeps = restitution[std::min(contacts.size(), restitution.size()) - 1];
    const Eigen::Vector3d& normal = bounce.place.normal;
    const double sinking_m_s = -normal.dot(*bounce.velocity_in_m_s);
    if (keeps.normal * sinking_m_s < options.rest_speed_m_s) return result;
    bounce.velocity_out_m_s = keeps.normal * sinking_m_s * normal +
                              keeps.tangential * (*bounce.velocity_in_m_s + sinking_m_s * normal);
    const Flight& hop = result.history.hops.emplace_back(
        fly(model, {bounce.time, bounce.place.position_m, bounce.velocity_out_m_s},
            options.longest_hop_s));
    if (!hop.contact) {
      result.ending = BouncingEnd::in_flight;
      return result;
    }
    contacts.push_back({hop.end.time, *hop.contact, hop.end.velocity_m_s});
  }
  result.ending = BouncingEnd::still_bouncing;
  return result;
}

std::vector<KnownContact> contacts_after(const FlightScenario& scenario, const Descent* descent) {
  std::vector<KnownContact> contacts = scenario.contacts;
  if (descent == nullptr) return contacts;
  if (contacts.empty()) contacts.push_back({"touchdown"});
  KnownContact& first = contacts.front();
  const GroundState& touchdown = descent->flight.end;
  first.time = first.time.value_or(touchdown.time);
  first.position_m = first.position_m.value_or(touchdown.position_m);
  first.velocity_in_m_s = first.velocity_in_m_s.value_or(touchdown.velocity_m_s);
  return contacts;
}

}  // namespace cometnav
