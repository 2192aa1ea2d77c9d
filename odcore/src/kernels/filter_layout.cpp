#include "kernels/filter_layout.hpp"

#include <algorithm>
#include <cassert>

namespace cometnav {
inline namespace odcore {

FilterLayout::FilterLayout(const Dynamics& dynamics, const FilterSetup& setup)
    : coefficients_(setup.coefficients),
      optical_frame_(setup.optical_frame),
      alignments_rad_(setup.alignments_rad),
      model_parameters_(setup.model_parameters) {
  for (const FilterVariable& given : setup.variables) {
    Variable& variable = variables.emplace_back(Variable{.given = given});
    if (given.process && given.process->step(2, 0).second_previous != 0)
      variable.earlier_column = first_state++;
    if (given.target == FilterVariable::Target::coefficient &&
        std::find(varied.begin(), varied.end(), given.index) == varied.end()) {
      varied.push_back(given.index);
    }
  }
  for (Index k = 0; k < state_index::size; ++k) {
    if (integrates(dynamics, k)) components.push_back(k);
  }
  solved = columns = first_state + std::ssize(components);
  for (Variable& variable : variables) {
    assert(variable.given.considered ? !variable.given.process : solved == columns);
    variable.column = columns++;
    if (!variable.given.considered) solved = columns;
  }
}

void FilterLayout::move(const Point& from, const Eigen::Ref<const Eigen::VectorXd>& change,
                        Point& to) const {
  StateChange of_state = StateChange::Zero();
  for (Index k = 0; k < std::ssize(components); ++k)
    of_state(components[k]) = change(first_state + k);
  to.state = from.state + of_state;
  to.values = from.values;
  to.values.head(solved) += change;
  to.values.segment(first_state, std::ssize(components)).setZero();
}

void FilterLayout::coefficients_at(const Point& point, Eigen::VectorXd& coefficients) const {
  coefficients = coefficients_;
  for (const Variable& variable : variables) {
    if (variable.given.target == FilterVariable::Target::coefficient && variable.active())
      coefficients(variable.given.index) += point.values(variable.column);
  }
}

std::optional<Eigen::Index> FilterLayout::term_of(const Variable& variable, std::size_t camera) {
  const FilterVariable& given = variable.given;
  if (!variable.active()) return {};
  if (given.target == FilterVariable::Target::optical_frame) return given.index;
  if (given.target != FilterVariable::Target::alignment ||
      given.index / 3 != static_cast<Index>(camera)) {
    return {};
  }
  return optical_index::alignment + given.index % 3;
}

DynamicState FilterLayout::seen_state(const Point& point) const {
  StateChange turn = StateChange::Zero();
  for (const Variable& variable : variables) {
    if (variable.given.target == FilterVariable::Target::map_turn && variable.active())
      turn(state_index::attitude + variable.given.index) += point.values(variable.column);
  }
  return turn.isZero(0) ? point.state : point.state + turn;
}

OpticalTerms FilterLayout::terms_at(const Point& point, std::size_t camera) const {
  OpticalTerms terms;
  terms << optical_frame_, alignments_rad_.segment<3>(3 * static_cast<Index>(camera));
  for (const Variable& variable : variables) {
    if (const auto term = term_of(variable, camera)) terms(*term) += point.values(variable.column);
  }
  return terms;
}

MeasurementModel::Input FilterLayout::input_at(const Point& point,
                                               std::span<const Index> parameters) const {
  using Target = FilterVariable::Target;
  assert(std::ssize(parameters) <= max_measurement_parameters);
  const auto varied_value = [&](Target target, Index index, double value) {
    for (const Variable& variable : variables) {
      if (variable.adds_to(target, index)) value += point.values(variable.column);
    }
    return value;
  };
  MeasurementModel::Input input{seen_state(point)};
  for (Index k = 0; k < std::ssize(parameters); ++k) {
    input.parameters(k) =
        varied_value(Target::model_parameter, parameters[k], model_parameters_(parameters[k]));
  }
  Eigen::Vector4d frame;
  for (Index k = 0; k < 4; ++k)
    frame(k) = varied_value(Target::optical_frame, k, optical_frame_(k));
  input.shape_shift_m = frame.segment<3>(optical_index::shift);
  input.shape_scale = frame(optical_index::scale);
  return input;
}

}  // namespace odcore
}  // namespace cometnav
