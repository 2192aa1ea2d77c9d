#include "cometnav/odcore/sequential_filter.hpp"

#include <algorithm>

#include <Eigen/LU>

#include "kernels/filter_snapshot.hpp"
#include "kernels/filter_update.hpp"

namespace cometnav {

class SequentialFilter::Workspace {
 public:
  using Index = Eigen::Index;

  Workspace(const Dynamics& dynamics, const FilterSetup& setup)
      : layout(dynamics, setup),
        time(setup.time),
        point{setup.state, Eigen::VectorXd::Zero(layout.columns)},
        information(layout.solved, layout.columns - layout.solved),
        updater(layout, setup, information, point),
        considered_sigmas(layout.columns - layout.solved),
        propagator_(dynamics, layout.varied),
        coefficients_(setup.coefficients),
        correction_(layout.solved),
        by_new_state_(layout.solved, state_index::size) {
    auto weights = information.rows().diagonal();
    weights.setOnes();
    for (Index k = 0; k < std::ssize(layout.components); ++k)
      weights(layout.first_state + k) = 1 / setup.state_sigmas(layout.components[k]);
    for (const FilterLayout::Variable& variable : layout.variables) {
      point.values(variable.column) = variable.given.value;
      if (variable.given.considered) {
        considered_sigmas(variable.column - layout.solved) = variable.given.sigma;
      } else {
        weights(variable.column) = 1 / variable.given.sigma;
      }
    }
  }

  // The new state is Phi x + Psi p, so R_x x + R_p p becomes R_x Phi^-1 (new state - Psi p) + R_p
  // p.
  bool advance_to(const Epoch& later) {
    layout.coefficients_at(point, coefficients_);
    propagator_.start(time, later, point.state, coefficients_, true);
    if (!propagator_.advance_to(later)) return false;
    time = later;
    point.state = propagator_.state();

    using Square = Eigen::Matrix<double, state_index::size, state_index::size>;
    const StatePartials& partials = propagator_.partials();
    Square transition = Square::Identity();
    for (const Index k : layout.components) transition.col(k) = partials.col(k);
    const Square inverse = transition.partialPivLu().inverse();

    Eigen::MatrixXd& rows = information.rows();
    by_new_state_.setZero();
    for (Index k = 0; k < std::ssize(layout.components); ++k)
      by_new_state_ +=
          rows.col(layout.first_state + k).lazyProduct(inverse.row(layout.components[k]));
    for (Index k = 0; k < std::ssize(layout.components); ++k)
      rows.col(layout.first_state + k) = by_new_state_.col(layout.components[k]);
    for (const FilterLayout::Variable& variable : layout.variables) {
      if (variable.given.target != FilterVariable::Target::coefficient || !variable.active())
        continue;
      const auto place =
          std::find(layout.varied.begin(), layout.varied.end(), variable.given.index);
      rows.col(variable.column) -= by_new_state_.lazyProduct(
          partials.col(state_index::size + (place - layout.varied.begin())));
    }
    information.begin(0);
    information.add(rows);
    information.end();
    return true;
  }

  // The oldest value moves to a nuisance column, and the process's equation ties the new one on.
  void start_batch(FilterLayout::Variable& variable) {
    const Process::Step step =
        variable.given.process->step(variable.batches, time - variable.batch_start);
    const Index newest = variable.column;
    const Index oldest = variable.earlier_column.value_or(newest);
    information.begin(1);
    Eigen::Ref<Eigen::MatrixXd> rows = information.scratch(layout.solved, 1);
    rows << information.rows().col(oldest), information.rows();
    rows.col(1 + oldest) = information.rows().col(newest);
    rows.col(1 + newest).setZero();
    information.add(rows);

    Eigen::Ref<Eigen::MatrixXd> link = information.scratch(1, 1);
    link(0, 0) = -step.second_previous;
    link(0, variable.earlier_column ? 1 + oldest : 0) = -step.previous;
    link(0, 1 + newest) = 1;
    link /= step.noise * variable.given.sigma;
    information.add(link);
    information.end();

    const double next =
        step.previous * point.values(newest) + step.second_previous * point.values(oldest);
    point.values(oldest) = point.values(newest);
    point.values(newest) = next;
    variable.batch_start = time;
    ++variable.batches;
  }

  // The state before is the state after, less the errors.
  void add_state_errors(const Eigen::Matrix<double, 6, 4>& errors) {
    Srif& filter = information.begin(4);
    for (Index k = 0; k < 4; ++k) filter.add_prior(k, 0, 1);
    Eigen::Ref<Eigen::MatrixXd> rows = information.scratch(layout.solved, 4);
    rows.leftCols<4>() = -information.rows().middleCols<6>(layout.first_state).lazyProduct(errors);
    rows.rightCols(layout.columns) = information.rows();
    information.add(rows);
    information.end();
  }

  void add_equations(const Eigen::Ref<const Eigen::MatrixXd>& partials,
                     const Eigen::Ref<const Eigen::VectorXd>& residuals) {
    Srif& filter = information.begin(0);
    information.add(information.rows());
    for (Index k = 0; k < partials.rows(); ++k) {
      Eigen::Ref<Eigen::MatrixXd> row = information.scratch(1, 0);
      row.rightCols(partials.cols()) = partials.row(k);
      filter.add(row, residuals.segment(k, 1));
    }
    information.end();
    information.solve(correction_);
    layout.move(point, correction_, point);
  }

  FilterLayout layout;
  Epoch time;
  FilterLayout::Point point;
  RunningInformation information;
  FilterUpdater updater;
  Eigen::VectorXd considered_sigmas;

 private:
  Propagator propagator_;
  Eigen::VectorXd coefficients_;
  Eigen::VectorXd correction_;
  Eigen::MatrixXd by_new_state_;
};

SequentialFilter::SequentialFilter(const Dynamics& dynamics, const FilterSetup& setup)
    : workspace_(std::make_unique<Workspace>(dynamics, setup)) {}
SequentialFilter::SequentialFilter(SequentialFilter&&) noexcept = default;
SequentialFilter& SequentialFilter::operator=(SequentialFilter&&) noexcept = default;
SequentialFilter::~SequentialFilter() = default;

bool SequentialFilter::advance_to(const Epoch& time) {
  return workspace_->advance_to(time);
}

void SequentialFilter::start_batch(std::size_t variable) {
  workspace_->start_batch(workspace_->layout.variables[variable]);
}

void SequentialFilter::apply_impulse(const Eigen::Vector3d& delta_v_m_s,
                                     const Eigen::Matrix<double, 6, 4>& errors) {
  workspace_->point.state.velocity_m_s += delta_v_m_s;
  workspace_->add_state_errors(errors);
}

FilterUpdate SequentialFilter::add(const PositionObservation& seen, const FilterWeight& weight) {
  return add(PositionModel({&seen, 1}), 0, {}, weight);
}

FilterUpdate SequentialFilter::add(const DirectionObservation& seen, const FilterWeight& weight) {
  return add(DirectionModel({&seen, 1}), 0, {}, weight);
}

FilterUpdate SequentialFilter::add(const ImageObservation& image,
                                   std::span<const Eigen::Vector3d> landmarks_m, std::size_t camera,
                                   const FilterWeight& weight) {
  return workspace_->updater.update(
      {.image = &image, .landmarks_m = landmarks_m, .camera = camera, .weight = weight});
}

FilterUpdate SequentialFilter::add(const MeasurementModel& model, std::size_t index,
                                   std::span<const Eigen::Index> parameters,
                                   const FilterWeight& weight) {
  return workspace_->updater.update(
      {.model = &model, .index = index, .parameters = parameters, .weight = weight});
}

void SequentialFilter::add_equations(const Eigen::Ref<const Eigen::MatrixXd>& partials,
                                     const Eigen::Ref<const Eigen::VectorXd>& residuals) {
  workspace_->add_equations(partials, residuals);
}

const Epoch& SequentialFilter::time() const {
  return workspace_->time;
}

const DynamicState& SequentialFilter::state() const {
  return workspace_->point.state;
}

double SequentialFilter::value(std::size_t variable) const {
  return workspace_->point.values(workspace_->layout.variables[variable].column);
}

MeasurementModel::Input SequentialFilter::model_input(
    std::span<const Eigen::Index> parameters) const {
  return workspace_->layout.input_at(workspace_->point, parameters);
}

Eigen::Index SequentialFilter::unknowns() const {
  return workspace_->layout.columns - workspace_->layout.first_state;
}

// NOLINTBEGIN(performance-unnecessary-value-param): a writable Eigen::Ref goes by value
void SequentialFilter::covariance(Eigen::Ref<Eigen::MatrixXd> filter,
                                  Eigen::Ref<Eigen::MatrixXd> consider) {
  workspace_->information.covariance(workspace_->layout.first_state, workspace_->considered_sigmas,
                                     filter, consider);
}
// NOLINTEND(performance-unnecessary-value-param)

std::size_t SequentialFilter::saved_size() const {
  std::size_t size = numbers_of_a_time + workspace_->information.rows().size() +
                     (1 + numbers_of_a_time) * workspace_->layout.variables.size();
  for_each_array(workspace_->point, [&size](const auto& array) { size += array.size(); });
  return size;
}

void SequentialFilter::save(std::span<double> numbers) const {
  double* next = numbers.data();
  const auto put = [&next](const auto& array) {
    next = std::copy_n(array.data(), array.size(), next);
  };
  save_time(workspace_->time, next);
  next += numbers_of_a_time;
  for_each_array(workspace_->point, put);
  put(workspace_->information.rows());
  for (const FilterLayout::Variable& variable : workspace_->layout.variables) {
    *next++ = static_cast<double>(variable.batches);
    save_time(variable.batch_start, next);
    next += numbers_of_a_time;
  }
}

void SequentialFilter::restore(std::span<const double> numbers) {
  const double* next = numbers.data();
  const auto take = [&next](auto& array) {
    std::copy_n(next, array.size(), array.data());
    next += array.size();
  };
  workspace_->time = saved_time(next);
  next += numbers_of_a_time;
  for_each_array(workspace_->point, take);
  take(workspace_->information.rows());
  for (FilterLayout::Variable& variable : workspace_->layout.variables) {
    variable.batches = static_cast<std::size_t>(std::abs(*next++));
    variable.batch_start = saved_time(next);
    next += numbers_of_a_time;
  }
}

}  // namespace cometnav
