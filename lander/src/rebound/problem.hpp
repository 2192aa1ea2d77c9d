// The constraints of a bounce history, and the history that a vector of unknowns gives.
#pragma once

#include <span>
#include <vector>

#include "cometnav/lander/rebound.hpp"

namespace cometnav {
inline namespace lander {

/// The unknowns are the first contact's shift across the ground (2) and in time (1), then the
/// velocity off each contact (3 a hop).
class ReboundProblem {
 public:
  static constexpr int first_velocity = 3;

  ReboundProblem(const FlightModel& model, std::span<const KnownContact> contacts,
                 std::span<const Fix> fixes, const ReboundOptions& options);

  std::span<const KnownContact> contacts() const { return contacts_; }
  std::span<const Fix> fixes() const { return fixes_; }
  std::span<const Eigen::Vector3d> allowed_ends_m() const { return allowed_ends_m_; }
  int hops() const { return static_cast<int>(contacts_.size()) - 1; }

  double tolerance_s(int contact) const {
    return contacts_[contact].tolerance_s.value_or(contact == 0 ? 0 : 1);
  }
  double tolerance_m(int contact) const {
    return contacts_[contact].tolerance_m.value_or(contact == 0 ? 0 : 1);
  }

  /// The speed of a low circular orbit, and the time in which it turns a radian: hops are of this
  /// order.
  double speed_scale_m_s() const { return speed_scale_m_s_; }
  double time_scale_s() const { return time_scale_s_; }

  /// A useful first change of each unknown; zero for one that is held.
  Eigen::VectorXd steps() const;

  Bounce first_contact(const FlightModel& model, const Eigen::VectorXd& unknowns) const;
  BounceHistory history(const FlightModel& model, const Eigen::VectorXd& unknowns) const;

  /// How long a hop is followed.
  double longest_hop_s(int hop, const Epoch& start) const;

 private:
  void check_departure(int contact, const Bounce& bounce,
                       std::vector<ConstraintCheck>& checks) const;
  void check_arrival(int contact, const Bounce& bounce, std::vector<ConstraintCheck>& checks) const;

  std::span<const KnownContact> contacts_;
  std::span<const Fix> fixes_;
  std::span<const Eigen::Vector3d> allowed_ends_m_;
  double allowed_within_m_;
  SurfaceContact first_place_;
  double speed_scale_m_s_;
  double time_scale_s_;
};

/// How far a history is from meeting its constraints with a margin, in metres; zero if it does.
/// The margin lets it survive the change from the quick model to the exact one.
double violation_m(const BounceHistory& history);

}  // namespace lander
}  // namespace cometnav
