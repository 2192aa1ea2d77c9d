#include "rebound/problem.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"

namespace cometnav {
inline namespace lander {
namespace {

constexpr double usable_share_of_tolerance = 0.95;
// A hop is followed this much past its known end, to see by how much it is late.
constexpr double overrun_share = 0.2;
// With no later time known, a hop may last about two low orbits.
constexpr double longest_hop_in_time_scales = 12;

}  // namespace

ReboundProblem::ReboundProblem(const FlightModel& model, std::span<const KnownContact> contacts,
                               std::span<const Fix> fixes, const ReboundOptions& options)
    : contacts_(contacts),
      fixes_(fixes),
      allowed_ends_m_(options.allowed_ends_m),
      allowed_within_m_(options.allowed_within_m) {
  if (contacts.size() < 2 || !contacts[0].time || !contacts[0].position_m) {
    throw InputError(
        "rebounds need two contacts or more, and the time and position_m of the first (or a "
        "release to fly there)");
  }
  first_place_ = nearest_surface(model.surface, *contacts[0].position_m);
  const double radius_m = bounding_radius_m(model.surface.mesh());
  speed_scale_m_s_ = std::sqrt(model.gravity->gm_m3_s2() / radius_m);
  time_scale_s_ = radius_m / speed_scale_m_s_;
}

Eigen::VectorXd ReboundProblem::steps() const {
  Eigen::VectorXd steps =
      Eigen::VectorXd::Constant(first_velocity + 3 * hops(), 0.02 * speed_scale_m_s_);
  steps.head<first_velocity>() << tolerance_m(0) / 3, tolerance_m(0) / 3, tolerance_s(0) / 3;
  return steps;
}

Bounce ReboundProblem::first_contact(const FlightModel& model,
                                     const Eigen::VectorXd& unknowns) const {
  const Eigen::Vector3d across = first_place_.normal.unitOrthogonal();
  const Eigen::Vector3d shift_m =
      unknowns(0) * across + unknowns(1) * first_place_.normal.cross(across);
  return {*contacts_[0].time + unknowns(2),
          shift_m.isZero(0) ? first_place_
                            : nearest_surface(model.surface, first_place_.position_m + shift_m),
          contacts_[0].velocity_in_m_s};
}

double ReboundProblem::longest_hop_s(int hop, const Epoch& start) const {
  for (int later = hop + 1; later <= hops(); ++later) {
    if (!contacts_[later].time) continue;
    return (1 + overrun_share) * std::max(*contacts_[later].time + tolerance_s(later) - start, 1.0);
  }
  return longest_hop_in_time_scales * time_scale_s_;
}

void ReboundProblem::check_departure(int contact, const Bounce& bounce,
                                     std::vector<ConstraintCheck>& checks) const {
  const std::string& name = contacts_[contact].name;
  const double speed_m_s = bounce.velocity_out_m_s.norm();
  const double sinking_m_s = -bounce.place.normal.dot(bounce.velocity_out_m_s);
  checks.push_back(
      {name + ": speed into the ground", std::max(0.0, sinking_m_s), 0, "m/s", 4 * time_scale_s_});
  if (const KnownContact& known = contacts_[contact]; known.speed_out_m_s) {
    checks.push_back({name + ": speed out, against the stated one",
                      std::abs(speed_m_s - *known.speed_out_m_s),
                      sigmas_in_tolerance * known.speed_out_sigma_m_s, "m/s", time_scale_s_});
  }
  if (!bounce.velocity_in_m_s) return;
  checks.push_back({name + ": speed out, against the speed in", speed_m_s,
                    bounce.velocity_in_m_s->norm(), "m/s", time_scale_s_});
}

void ReboundProblem::check_arrival(int contact, const Bounce& bounce,
                                   std::vector<ConstraintCheck>& checks) const {
  const KnownContact& known = contacts_[contact];
  if (known.time && tolerance_s(contact) > 0) {
    checks.push_back({known.name + ": time", std::abs(bounce.time - *known.time),
                      tolerance_s(contact), "s", speed_scale_m_s_ / 2});
  }
  if (known.position_m && tolerance_m(contact) > 0) {
    checks.push_back({known.name + ": place", (bounce.place.position_m - *known.position_m).norm(),
                      tolerance_m(contact), "m"});
  }
}

BounceHistory ReboundProblem::history(const FlightModel& model,
                                      const Eigen::VectorXd& unknowns) const {
  BounceHistory result{{first_contact(model, unknowns)}};
  check_arrival(0, result.contacts.back(), result.checks);
  for (int k = 0; k < hops(); ++k) {
    Bounce& from = result.contacts.back();
    from.velocity_out_m_s = unknowns.segment<3>(first_velocity + 3 * k);
    check_departure(k, from, result.checks);
    const Flight& hop = result.hops.emplace_back(
        fly(model, {from.time, from.place.position_m, from.velocity_out_m_s},
            longest_hop_s(k, from.time)));
    // A hop still in the air goes on from the ground below, so that the later constraints still
    // guide.
    const SurfaceContact place =
        hop.contact ? *hop.contact : nearest_surface(model.surface, hop.end.position_m);
    if (!hop.contact) {
      result.checks.push_back({contacts_[k + 1].name + ": height still to fall",
                               (hop.end.position_m - place.position_m).norm(), 0, "m"});
    }
    result.contacts.push_back({hop.end.time, place, hop.end.velocity_m_s});
    check_arrival(k + 1, result.contacts.back(), result.checks);
  }
  if (!allowed_ends_m_.empty()) {
    double nearest_m = INFINITY;
    for (const Eigen::Vector3d& place_m : allowed_ends_m_)
      nearest_m = std::min(nearest_m, (place_m - result.contacts.back().place.position_m).norm());
    result.checks.push_back(
        {contacts_.back().name + ": distance from ground that the evidence allows", nearest_m,
         allowed_within_m_, "m"});
  }
  for (const Fix& fix : fixes_) {
    const Eigen::Vector3d position_m = result.position_at(fix.time);
    if (fix.kind == Fix::Kind::direction) {
      result.checks.push_back({fix.name, degrees(fix.miss(position_m)), degrees(fix.tolerance),
                               "deg", radians(1) * (position_m - fix.origin_m).norm()});
    } else {
      result.checks.push_back({fix.name, fix.miss(position_m), fix.tolerance, "m"});
    }
  }
  return result;
}

double violation_m(const BounceHistory& history) {
  double squares_m2 = 0;
  for (const ConstraintCheck& check : history.checks) {
    // A speed is known far better than a contact, and has no tolerance to spare.
    const double usable = check.unit == "m/s" ? 0.999 : usable_share_of_tolerance;
    squares_m2 +=
        std::pow(std::max(0.0, check.miss - usable * check.tolerance) * check.metres_a_unit, 2);
  }
  return std::sqrt(squares_m2);
}

}  // namespace lander
}  // namespace cometnav
