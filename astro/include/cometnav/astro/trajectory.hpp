// Where something is over time: J2000, from the body's centre.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <utility>

#include <Eigen/Core>

#include "cometnav/astro/epoch.hpp"

namespace cometnav {

/// Copies share their data; safe across threads.
class Trajectory {
 public:
  struct State {
    Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
    Eigen::Vector3d velocity_m_s = Eigen::Vector3d::Zero();
  };

  /// Any model of the motion. It throws InputError for a time that it does not cover.
  explicit Trajectory(std::function<State(const Epoch&)> model) : model_(std::move(model)) {}

  static Trajectory fixed_at(const Eigen::Vector3d& position_m);

  State at(const Epoch& time) const { return model_(time); }

 private:
  std::function<State(const Epoch&)> model_;
};

/// What a table of states holds; docs/reference/files.md gives its columns.
struct Track {
  Epoch first;
  Epoch last;
  std::optional<Trajectory> spacecraft;
  std::optional<Trajectory> sun;
};

/// Interpolates by cubic Hermite, with velocities from neighbouring rows where the table has none.
/// Throws InputError.
Track read_track(const std::filesystem::path& file);

}  // namespace cometnav
