// The equations of motion and their variational equations (Godard et al. 2015, eq. 1 to 6), as one
// vector for the integrator. It holds what is integrated of the state, then three blocks of
// partials, of six rows each. The attitude and the comet's orbit move by themselves, so their
// blocks have only the few columns that drive them; the spacecraft's has those and its own.
#pragma once

#include <span>
#include <vector>

#include "cometnav/internal/integrator.hpp"

#include "kernels/system_forces.hpp"

namespace cometnav {
inline namespace odcore {

class MotionEquation final : public DifferentialEquation {
 public:
  MotionEquation(const Dynamics& dynamics, std::span<const Eigen::Index> varied);

  Eigen::Index size(bool with_partials) const { return with_partials ? full_size_ : state_size_; }
  /// Infinite for the partials, so that they do not choose the steps.
  Eigen::VectorXd tolerances(bool with_partials) const;

  /// Times are then seconds from `time`. Fills `packed`, which has one of the two sizes.
  void start(const Epoch& time, const DynamicState& state, Eigen::Ref<Eigen::VectorXd> packed);
  void unpack(double time_s, const Eigen::Ref<const Eigen::VectorXd>& packed,
              DynamicState& state) const;
  /// Sets the rows and columns that are integrated.
  void unpack(const Eigen::Ref<const Eigen::VectorXd>& packed, StatePartials& partials) const;

  void rate(double time_s, const Eigen::Ref<const Eigen::VectorXd>& packed,
            Eigen::Ref<Eigen::VectorXd> derivative) override;

  SystemForces forces;

 private:
  struct Column {
    Eigen::Index place = 0;         // in StatePartials
    Eigen::Index coefficient = -1;  // none for an element of the first state
  };
  struct Block {
    Eigen::Index row = 0;    // in StatePartials
    Eigen::Index start = 0;  // in the packed vector
    Eigen::Index first_column = 0;
    Eigen::Index columns = 0;
  };

  void lay_out_partials(std::span<const Eigen::Index> varied);
  void rate_of_partials(const double* packed, double* derivative) const;

  const Dynamics& dynamics_;
  Eigen::Index comet_start_;
  Eigen::Index state_size_;
  Eigen::Index full_size_ = 0;
  std::vector<Column> columns_;
  Block rotation_, comet_, craft_;
  Epoch start_;
  DynamicState now_;
};

}  // namespace odcore
}  // namespace cometnav
