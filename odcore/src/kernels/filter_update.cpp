#include "kernels/filter_update.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/internal/statistics.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr int most_gating_rounds = 5;
// The median of the larger of two unit Gaussians' sizes.
constexpr double median_misfit = 1.052;

}  // namespace

FilterUpdater::FilterUpdater(const FilterLayout& layout, const FilterSetup& setup,
                             RunningInformation& information, FilterLayout::Point& point)
    : layout_(layout),
      information_(information),
      point_(point),
      usual_pointing_sigma_rad_(setup.pointing_sigma_rad),
      gate_sigmas_(setup.gate_sigmas),
      image_gate_sigmas_(setup.image_gate_sigmas),
      solver_(pointing + layout.solved),
      pose_(6),
      trial_(point),
      change_(pointing + layout.solved),
      trial_change_(pointing + layout.solved),
      prior_residuals_(layout.solved),
      residuals_(2 * setup.max_landmarks + 3),
      misfits_(setup.max_landmarks + 1),
      sorted_misfits_(setup.max_landmarks + 1),
      left_out_(setup.max_landmarks + 1) {}

// The pointing parameters are in units of their sigmas, so a sigma may be zero.
FilterUpdater::Compressed FilterUpdater::measure(const Eigen::VectorXd& change) {
  layout_.move(point_, change.tail(layout_.solved), trial_);
  if (measurement_.model != nullptr) return measure_model();
  return measure_image(pointing_sigma_rad_.cwiseProduct(change.head<pointing>()));
}

FilterUpdater::Compressed FilterUpdater::measure_model() {
  const MeasurementModel& model = *measurement_.model;
  const MeasurementResidual residual =
      model.residual(measurement_.index, layout_.input_at(trial_, measurement_.parameters));
  residuals_.head<3>() = residual.value;
  Compressed rows;
  if (left_out_(0)) return rows;
  const Eigen::Matrix3d whitening =
      padded_whitening_of(model.covariance(measurement_.index)) / measurement_.weight.sigma_scale;
  rows.by_state.topRows<3>() = whitening.lazyProduct(residual.by_state);
  rows.by_terms.topLeftCorner<3, 4>() = whitening.lazyProduct(residual.by_shape);
  rows.by_parameter.topRows<3>() = whitening.lazyProduct(residual.by_parameter);
  rows.residuals.head<3>() = whitening * residual.value;
  rows.cost = rows.residuals.squaredNorm();
  return rows;
}

FilterUpdater::Compressed FilterUpdater::measure_image(const Eigen::Vector3d& pointing_rad) {
  const ImageObservation& image = *measurement_.image;
  OpticalTerms terms = layout_.terms_at(trial_, measurement_.camera);
  terms.segment<3>(optical_index::alignment) += pointing_rad;
  const CameraPose pose(image, layout_.seen_state(trial_), terms);
  const double shared = shared_error_factor(count_, measurement_.weight.image_correlation);
  Compressed rows;
  pose_.reset(6);
  for (Eigen::Index k = 0; k < static_cast<Eigen::Index>(count_); ++k) {
    const SightResidual residual =
        residual_of(image.landmarks[k], measurement_.landmarks_m[k], pose);
    const Eigen::Matrix2d whitening =
        whitening_of(image.landmarks[k].plane_covariance) / measurement_.weight.sigma_scale;
    const Eigen::Vector2d whitened = whitening * residual.value;
    residuals_.segment<2>(2 * k) = residual.value;
    misfits_(k) = whitened.cwiseAbs().maxCoeff();
    if (left_out_(k)) continue;
    rows.cost += (whitened / shared).squaredNorm();
    pose_.add((whitening * residual.by_pose / shared).eval(), (whitened / shared).eval());
  }
  const Eigen::Matrix<double, 6, 7> array = pose_.array();
  rows.by_state = array.leftCols<6>().lazyProduct(pose.by_state);
  rows.by_terms = array.leftCols<6>().lazyProduct(pose.by_terms);
  rows.residuals = array.col(6);
  return rows;
}

double FilterUpdater::cost_after(const Step& step) {
  trial_change_ = change_ + step;
  prior_residuals_ =
      information_.rows().leftCols(layout_.solved).lazyProduct(trial_change_.tail(layout_.solved));
  return measure(trial_change_).cost + trial_change_.head<pointing>().squaredNorm() +
         prior_residuals_.squaredNorm();
}

// `filter` may stop short of the considered columns.
void FilterUpdater::linearise(Srif& filter) {
  const Eigen::Index columns = filter.parameters();
  for (Eigen::Index k = 0; k < pointing; ++k) filter.add_prior(k, -change_(k), 1);
  Eigen::Ref<Eigen::MatrixXd> before = information_.scratch(layout_.solved, pointing);
  before.rightCols(layout_.columns) = information_.rows();
  prior_residuals_ = -before.leftCols(change_.size()).lazyProduct(change_);
  filter.add(before.leftCols(columns), prior_residuals_);

  const Compressed measured = measure(change_);
  Eigen::Ref<Eigen::MatrixXd> rows = information_.scratch(6, pointing);
  rows.leftCols<pointing>() =
      measured.by_terms.middleCols<3>(optical_index::alignment) * pointing_sigma_rad_.asDiagonal();
  for (Eigen::Index k = 0; k < std::ssize(layout_.components); ++k)
    rows.col(pointing + layout_.first_state + k) = measured.by_state.col(layout_.components[k]);
  for (const FilterLayout::Variable& variable : layout_.variables) {
    if (const auto term = FilterLayout::term_of(variable, measurement_.camera))
      rows.col(pointing + variable.column) = measured.by_terms.col(*term);
    if (variable.given.target == FilterVariable::Target::map_turn && variable.active()) {
      rows.col(pointing + variable.column) =
          measured.by_state.col(state_index::attitude + variable.given.index);
    }
    for (Eigen::Index k = 0; k < std::ssize(measurement_.parameters); ++k) {
      if (variable.adds_to(FilterVariable::Target::model_parameter, measurement_.parameters[k]))
        rows.col(pointing + variable.column) += measured.by_parameter.col(k);
    }
  }
  filter.add(rows.leftCols(columns), measured.residuals);
}

// Blunders widen the scatter until they are out, so the gate widens with it.
bool FilterUpdater::leave_out_blunders() {
  const auto count = static_cast<Eigen::Index>(count_);
  sorted_misfits_.head(count) = misfits_.head(count);
  const double scatter =
      internal::median(std::span(sorted_misfits_.data(), count_)) / median_misfit;
  bool changed = false;
  for (Eigen::Index k = 0; k < count; ++k) {
    const bool is_blunder = misfits_(k) > gate_sigmas_ * std::max(1.0, scatter);
    changed |= is_blunder != left_out_(k);
    left_out_(k) = is_blunder;
  }
  return changed;
}

// The least cost of a measurement is its squared distance from the prediction, in sigmas. That of
// an image is taken without the scatter of its landmarks about their own pose.
double FilterUpdater::misfit_sigmas() {
  prior_residuals_ =
      information_.rows().leftCols(layout_.solved).lazyProduct(change_.tail(layout_.solved));
  return std::sqrt(measure(change_).residuals.squaredNorm() +
                   change_.head<pointing>().squaredNorm() + prior_residuals_.squaredNorm());
}

FilterUpdate FilterUpdater::update(const FilterMeasurement& measurement) {
  measurement_ = measurement;
  pointing_sigma_rad_ = measurement.weight.pointing_sigma_rad.value_or(usual_pointing_sigma_rad_);
  const bool is_image = measurement.image != nullptr;
  count_ = is_image ? std::min({measurement.image->landmarks.size(), measurement.landmarks_m.size(),
                                static_cast<std::size_t>(left_out_.size()) - 1})
                    : 1;
  left_out_.setConstant(false);
  change_.setZero();
  SolverSummary fit = solver_.minimise(*this);
  for (int round = 0; is_image && count_ > 0 && round < most_gating_rounds; ++round) {
    if (!leave_out_blunders()) break;
    fit = solver_.minimise(*this);
  }
  const double misfit = misfit_sigmas();
  if (misfit > (is_image ? image_gate_sigmas_ : gate_sigmas_)) {
    left_out_.setConstant(true);
    change_.setZero();
  }

  const std::size_t size =
      is_image ? 2 * count_ : measurement.model->covariance(measurement.index).rows();
  const FilterUpdate result{
      fit.termination != Termination::not_finite && fit.termination != Termination::iteration_limit,
      {residuals_.data(), size},
      {left_out_.data(), count_},
      misfit};
  if (!result.converged) return result;
  linearise(information_.begin(pointing));
  information_.end();
  information_.solve(trial_change_.tail(layout_.solved));
  layout_.move(trial_, trial_change_.tail(layout_.solved), point_);
  return result;
}

}  // namespace odcore
}  // namespace cometnav
