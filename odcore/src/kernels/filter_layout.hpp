// A sequential filter's estimate, and which column of its information each part has. The columns
// are each correlated walk's earlier value, then the state, then the variables.
#pragma once

#include <span>
#include <vector>

#include "cometnav/odcore/sequential_filter.hpp"

#include "kernels/measurement_models.hpp"

namespace cometnav {
inline namespace odcore {

class FilterLayout {
 public:
  using Index = Eigen::Index;

  struct Variable {
    FilterVariable given;
    Index column = 0;
    std::optional<Index> earlier_column;
    std::size_t batches = 0;  ///< How many have started.
    Epoch batch_start;

    bool active() const { return !given.process || batches > 0; }
    bool adds_to(FilterVariable::Target target, Index index) const {
      return given.target == target && given.index == index && active();
    }
  };

  /// The columns' values, but for the state's, which are zero.
  struct Point {
    DynamicState state;
    Eigen::VectorXd values;
  };

  FilterLayout(const Dynamics& dynamics, const FilterSetup& setup);

  /// Sets `to` to `from` after a change of the columns solved for.
  void move(const Point& from, const Eigen::Ref<const Eigen::VectorXd>& change, Point& to) const;
  void coefficients_at(const Point& point, Eigen::VectorXd& coefficients) const;
  /// With the attitude as the measurements see it.
  DynamicState seen_state(const Point& point) const;
  OpticalTerms terms_at(const Point& point, std::size_t camera) const;
  MeasurementModel::Input input_at(const Point& point, std::span<const Index> parameters) const;
  /// Which of a camera's optical terms the variable adds to, if any.
  static std::optional<Index> term_of(const Variable& variable, std::size_t camera);

  std::vector<Index> components;  ///< Of the state, that are integrated.
  std::vector<Variable> variables;
  std::vector<Index> varied;  ///< The coefficients that variables add to.
  Index first_state = 0;
  Index solved = 0;
  Index columns = 0;

 private:
  Eigen::VectorXd coefficients_;
  Eigen::Vector4d optical_frame_;
  Eigen::VectorXd alignments_rad_;
  Eigen::VectorXd model_parameters_;
};

}  // namespace odcore
}  // namespace cometnav
