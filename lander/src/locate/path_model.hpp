// A path of hops, its prior, and how well it fits what is known of the flight.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cometnav/lander/flight_scenario.hpp"
#include "cometnav/lander/near_field.hpp"

#include "hops/bounce_law.hpp"

namespace cometnav {
inline namespace lander {

struct PathContact {
  double time_s = 0;  ///< From the first contact's stated time.
  std::uint32_t face = 0;
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d velocity_in_m_s = Eigen::Vector3d::Zero();
  /// These three are of the hop that leaves it.
  Eigen::Vector3d velocity_out_m_s = Eigen::Vector3d::Zero();
  double log_prior = 0;
  double log_fit = 0;
};

struct BouncePath {
  /// The first contact's errors across the ground and in time, each in units of its sigma.
  Eigen::Vector3d first_errors = Eigen::Vector3d::Zero();
  std::vector<PathContact> contacts;
  std::uint64_t onward_seed = 0;  ///< Of any bounces after the listed ones.
  PathContact last;               ///< Where it begins to settle.
  double log_ground = 0;
};

struct FlightEntry {
  enum class Kind { time, place, speed, fix };
  std::string name;
  Kind kind = Kind::time;
  std::size_t index = 0;  ///< Of the contact, or of the fix.
  double tolerance = 0;
  bool is_soft = false;
  /// The chance that it would seem to fit a path, were it wrong.
  double chance_by_luck = 1;
};

class PathModel {
 public:
  /// The field must outlive it. Throws InputError.
  PathModel(const NearField& field, std::span<const KnownContact> contacts,
            std::span<const Fix> fixes);

  const std::vector<FlightEntry>& entries() const { return entries_; }
  PathModel without(std::size_t entry) const;

  const Epoch& epoch() const { return epoch_; }
  int hops() const { return static_cast<int>(contacts_.size()) - 1; }
  bool bounces_on() const { return bounces_on_; }
  /// Whether the first contact has any error to draw.
  bool has_loose_start() const { return !first_sigmas_.isZero(0); }

  /// Sets the first contact from its errors.
  void start(BouncePath& path) const;
  BounceLaw law_at(const PathContact& contact) const;
  /// Flies the hops from `first` to `last` at their velocities. False if one is impossible.
  bool fly(BouncePath& path, int first, int last) const;
  /// Sets where it begins to settle. False if it never does.
  bool finish(BouncePath& path) const;

 private:
  void add_entries();
  double longest_hop_s(int hop, double start_s) const;
  bool fly_hop(int hop, PathContact& from, PathContact& to) const;

  const NearField* field_;
  std::vector<KnownContact> contacts_;
  std::vector<Fix> fixes_;  // in the order of time
  std::vector<FlightEntry> entries_;
  Epoch epoch_;
  bool bounces_on_ = false;
  SurfaceContact first_place_;
  Eigen::Vector3d first_sigmas_;
};

}  // namespace lander
}  // namespace cometnav
