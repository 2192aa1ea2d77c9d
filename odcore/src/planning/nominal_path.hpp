// A trajectory with no errors, sampled closely enough that nothing happens between two samples:
// no apsis is skipped, and near the body or its shadow they are a hundredth of its radius apart.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "cometnav/odcore/propagation.hpp"

namespace cometnav {
inline namespace odcore {

/// A burn as an impulse. A state at its very time comes before it.
struct Kick {
  std::string name;
  Epoch time;
  Eigen::Vector3d delta_v_m_s = Eigen::Vector3d::Zero();
};

/// What a run says of the motion, with its saved solution taken in.
struct Departure {
  Dynamics dynamics;
  Eigen::VectorXd coefficients;
  Epoch epoch;
  DynamicState state;
  std::vector<Kick> kicks;
};

struct PathSample {
  Epoch time;
  DynamicState state;
  /// Of the position and the velocity, by each free kick.
  Eigen::Matrix<double, 6, Eigen::Dynamic> by_kicks;

  Eigen::Vector3d in_body_m() const { return state.body_from_j2000 * state.position_m; }
};

struct PathOptions {
  std::span<const Kick> free_kicks;  ///< Flown beside the departure's own.
  std::span<const Epoch> stops;      ///< Times that are to have a sample.
  bool ends_at_impact = true;
  bool with_partials = false;
};

class NominalPath {
 public:
  enum class Ending { reached, impact, lost };

  /// Forwards or backwards. Throws InputError outside the model's tables.
  NominalPath(const Departure& from, const Epoch& end, const BodySurface& surface,
              const PathOptions& options = {});

  /// In the order of time. A kick has one on either side, at the same time.
  std::span<const PathSample> samples() const { return samples_; }
  Ending ending() const { return ending_; }
  /// Where the flight ended, which is the first sample if it went backwards.
  const Epoch& end() const { return end_; }

  /// Between the first and the last sample.
  PathSample at(const Epoch& time) const;

 private:
  class Flight;

  std::vector<PathSample> samples_;
  Ending ending_ = Ending::reached;
  Epoch end_;
};

PathSample sample_between(const PathSample& a, const PathSample& b, const Epoch& time);

/// The first instant from `a` towards `b` at which a test holds, given that it holds at `b` alone.
template <typename Test>
PathSample first_where(const PathSample& a, const PathSample& b, const Test& holds) {
  constexpr double resolution_s = 1e-4;
  Epoch before = a.time;
  PathSample after = b;
  while (std::abs(after.time - before) > resolution_s) {
    PathSample middle = sample_between(a, b, before + (after.time - before) / 2);
    if (holds(middle)) {
      after = std::move(middle);
    } else {
      before = middle.time;
    }
  }
  return after;
}

}  // namespace odcore
}  // namespace cometnav
