// A run's model with every suspect as a parameter, and what the data then say of them.
#pragma once

#include <vector>

#include "orbit/batch_problem.hpp"
#include "orbit/evidence.hpp"

namespace cometnav {
inline namespace odcore {

/// The parameters that stand for one suspect.
struct FaultProbe {
  Suspect suspect;
  std::vector<ParameterId> parameters;
  double unit = 1;                ///< About the size at which it begins to matter.
  Eigen::VectorXd stated_sigmas;  ///< In units: what the run itself allows.
  Eigen::Index first = 0;         ///< Among the components of all the probes.
};

class Prober {
 public:
  /// Frees every suspect, and whatever is considered.
  void amend(OrbitModel& model);

  /// On all the components, in their units, from one linearisation of the amended model.
  Evidence evidence(const BatchProblem& problem) const;

  std::vector<FaultProbe> probes;
  /// Impulses, in the order of time. Outside the time between two of them, an impulse within it
  /// acts as its shares at the two do.
  std::vector<FaultProbe> nodes;
  Eigen::Index components = 0;

 private:
  void add(const Suspect& suspect, ParameterId first, Eigen::Index count, double unit);
  void add_optical_probes();
  void add_impulse_nodes();

  OrbitModel* model_ = nullptr;
};

}  // namespace odcore
}  // namespace cometnav
