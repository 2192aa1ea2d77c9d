#include "orbit_keeper.hpp"

#include <algorithm>

#include "cometnav/internal/camera_alignment.hpp"
#include "cometnav/internal/rotation.hpp"

namespace cometnav::onboard {
namespace {

// Batches much shorter than the correlation time would add nothing but ill conditioning.
constexpr double least_batch_share = 1e-3;
// A burn late in the interval needs more speed for the same offset. One that was later still
// contradicts the next frame too, and widens the covariance again.
constexpr double late_burn_factor = 3;
constexpr double pose_freedoms = 6;
constexpr double variance_learning_share = 0.2;
constexpr double most_variance_factor = 16;
// Of the range. From farther off, the update would start too far from its answer.
constexpr double linear_offset_share = 0.1;
constexpr double alignment_gate_sigmas = 5;

constexpr int most_unknowns = 32;

}  // namespace

OrbitKeeper::OrbitKeeper(const FlightSetup& setup)
    : setup_(setup),
      filter_(setup.dynamics, filter_setup_of(setup)),
      predictor_(setup.dynamics, {}),
      coefficients_(nominal_coefficients(setup.dynamics)),
      before_widening_(filter_.saved_size()),
      before_moving_(filter_.saved_size()),
      covariance_(filter_.unknowns(), filter_.unknowns()),
      consider_covariance_(filter_.unknowns(), filter_.unknowns()) {
  refresh_estimate();
}

void OrbitKeeper::refresh_estimate() {
  filter_.covariance(covariance_, consider_covariance_);
  estimate_ = {filter_.time(),
               {state().position_m, state().velocity_m_s},
               covariance_.topLeftCorner<6, 6>(),
               estimate_.frames_missed};
}

bool OrbitKeeper::advance_to(const Epoch& time) {
  const Epoch now = filter_.time();
  if (time <= now) return time == now;
  if (since_batch_s_ < 0 ||
      since_batch_s_ > least_batch_share * setup_.acceleration_correlation_s) {
    for (std::size_t axis = 0; axis < 3; ++axis) filter_.start_batch(first_acceleration + axis);
    since_batch_s_ = 0;
  }
  if (!filter_.advance_to(time)) return false;
  since_batch_s_ += time - now;
  since_fix_s_ += time - now;
  refresh_estimate();
  return true;
}

void OrbitKeeper::apply_impulse(const Eigen::Vector3d& delta_v_m_s, double sigma_m_s) {
  Eigen::Matrix<double, 6, 4> errors = Eigen::Matrix<double, 6, 4>::Zero();
  errors.bottomLeftCorner<3, 3>().diagonal().setConstant(sigma_m_s);
  filter_.apply_impulse(delta_v_m_s, errors);
  refresh_estimate();
}

void OrbitKeeper::widen(double offset_m) {
  Eigen::Matrix<double, 6, 4> errors = Eigen::Matrix<double, 6, 4>::Zero();
  errors.topLeftCorner<3, 3>().diagonal().setConstant(offset_m);
  filter_.apply_impulse(Eigen::Vector3d::Zero(), errors);
  if (since_fix_s_ > 0)
    apply_impulse(Eigen::Vector3d::Zero(), late_burn_factor * offset_m / since_fix_s_);
}

void OrbitKeeper::set_variance_factor(double factor) {
  variance_factor_ = std::clamp(factor, 1.0, most_variance_factor);
}

void OrbitKeeper::count_frame(bool was_used) {
  estimate_.frames_missed = was_used ? 0 : estimate_.frames_missed + 1;
  if (was_used) since_fix_s_ = 0;
}

Verdict OrbitKeeper::conclude(const FilterUpdate& update) {
  refresh_estimate();
  const std::size_t size = update.residuals.size() / update.left_out.size();
  double squares = 0;
  int used = 0;
  for (std::size_t k = 0; k < update.left_out.size(); ++k) {
    if (update.left_out[k]) continue;
    for (const double residual : update.residuals.subspan(size * k, size))
      squares += residual * residual;
    ++used;
  }
  if (!update.converged || used == 0) return {std::nullopt, update.misfit_sigmas};
  return {std::sqrt(squares / used), update.misfit_sigmas};
}

Verdict OrbitKeeper::add(const MeasurementModel& model) {
  return conclude(filter_.add(
      model, 0,
      std::span(ground_parameters).first(setup_.tracks_features ? ground_parameters.size() : 0)));
}

void OrbitKeeper::save(std::span<double> numbers) const {
  numbers[0] = since_batch_s_;
  numbers[1] = since_fix_s_;
  numbers[2] = estimate_.frames_missed;
  numbers[3] = variance_factor_;
  filter_.save(numbers.subspan(own_numbers));
}

bool OrbitKeeper::restore(std::span<const double> numbers) {
  filter_.save(before_widening_);
  filter_.restore(numbers.subspan(own_numbers));
  refresh_estimate();
  if (!covariance_.allFinite() || !(covariance_.diagonal().minCoeff() > 0)) {
    filter_.restore(before_widening_);
    refresh_estimate();
    return false;
  }
  since_batch_s_ = numbers[0];
  since_fix_s_ = numbers[1];
  set_variance_factor(numbers[3]);
  estimate_.frames_missed = static_cast<int>(std::clamp(numbers[2], 0.0, 1e9));
  return true;
}

// Real maplets err together in ways that change with the light, which no one match can show. The
// misfits do, so the landmarks lose weight until those are as large as expected.
Verdict OrbitKeeper::add(const ImageObservation& image, std::span<const Eigen::Vector3d> points_m,
                         const FrameAttitude& attitude, const Eigen::Vector3d& fitted_m) {
  filter_.save(before_moving_);
  const auto [j2000_from_map, believed_m] = on_map();
  if (const double reach_m = linear_offset_share * fitted_m.norm();
      (fitted_m - believed_m).norm() > reach_m) {
    const Verdict moved = conclude(filter_.add(PositionObservation{
        image.time, j2000_from_map * fitted_m, Eigen::Vector3d::Constant(reach_m)}));
    if (!moved.residual) return moved;
  }
  const bool is_stated = attitude.origin == FrameAttitude::Origin::spacecraft;
  FilterWeight weight{std::sqrt(variance_factor_), setup_.landmark_correlation};
  if (!is_stated) weight.pointing_sigma_rad = attitude.sigma_rad({1, 0, 2});
  const Verdict verdict =
      conclude(filter_.add(image, points_m, is_stated ? 0 : true_camera, weight));
  if (!verdict.residual) {
    filter_.restore(before_moving_);
    refresh_estimate();
  } else if (attitude.origin != FrameAttitude::Origin::unknown) {
    const double excess = std::pow(verdict.misfit_sigmas, 2) / pose_freedoms - 1;
    set_variance_factor(variance_factor_ * (1 + variance_learning_share * excess));
  }
  return verdict;
}

// The filter's model of a direction has no attitude in it, so that error joins the measurement's.
Verdict OrbitKeeper::add(DirectionObservation direction, const FrameAttitude& attitude) {
  direction.covariance_rad2.diagonal().array() += std::pow(attitude.aim_sigma_rad(), 2);
  return conclude(filter_.add(direction));
}

void OrbitKeeper::align(const FrameAttitude& stated, const internal::StarFix& stars) {
  const Eigen::Vector3d turn_rad =
      internal::turn_of(stars.camera_from_j2000 * stated.camera_from_j2000.transpose());
  const Eigen::Array3d variances_rad2 =
      stars.covariance_rad2.diagonal().array() + std::pow(setup_.pointing_sigma_rad, 2);
  if ((turn_rad.array().abs() >
       alignment_gate_sigmas * (variances_rad2 + stated.sigma_rad.array().square()).sqrt())
          .any())
    return;
  const Eigen::Vector3d weights = variances_rad2.rsqrt();
  constexpr int first_column = 6 + first_alignment;
  Eigen::Matrix<double, 3, Eigen::Dynamic, Eigen::ColMajor, 3, most_unknowns> partials =
      decltype(partials)::Zero(3, filter_.unknowns());
  partials.middleCols<3>(first_column) = weights.asDiagonal() * internal::turn_from_alignment();
  filter_.add_equations(partials, Eigen::Vector3d(weights.cwiseProduct(turn_rad)));
  refresh_estimate();
}

double OrbitKeeper::aim_sigma_rad(const FrameAttitude& attitude) const {
  const Eigen::Vector3d& position_m = state().position_m;
  const Eigen::Matrix3d across = internal::cross_matrix(position_m) / position_m.squaredNorm();
  const Eigen::Matrix3d covariance_m2 = covariance_.topLeftCorner<3, 3>();
  return std::sqrt((across * covariance_m2 * across.transpose()).trace() +
                   2 * std::pow(attitude.aim_sigma_rad(), 2));
}

std::optional<DynamicState> OrbitKeeper::predict(const Epoch& time) {
  if (time < filter_.time()) return std::nullopt;
  if (time == filter_.time()) return state();
  if (setup_.gm_sigma_m3_s2 > 0) {
    const std::size_t last_variable = filter_.unknowns() - 7;
    coefficients_(coefficient_index::gm) = setup_.dynamics.gm_m3_s2 + filter_.value(last_variable);
  }
  predictor_.start(filter_.time(), time, state(), coefficients_, false);
  if (!predictor_.advance_to(time)) return std::nullopt;
  return predictor_.state();
}

FrameAttitude OrbitKeeper::aligned(const Eigen::Matrix3d& camera_from_j2000) const {
  const auto angle = [this](std::size_t axis) { return filter_.value(first_alignment + axis); };
  const Eigen::Vector3d variances_rad2 = internal::turn_from_alignment().cwiseAbs() *
                                         covariance_.diagonal().segment<3>(6 + first_alignment);
  return {FrameAttitude::Origin::spacecraft,
          internal::rotation_by(internal::turn_from_alignment() *
                                Eigen::Vector3d(angle(0), angle(1), angle(2))) *
              camera_from_j2000,
          (variances_rad2.array() + std::pow(setup_.pointing_sigma_rad, 2)).sqrt()};
}

Pose OrbitKeeper::on_map() const {
  const MeasurementModel::Input map = filter_.model_input({});
  const Eigen::Matrix3d& map_from_j2000 = map.state.body_from_j2000;
  return {map_from_j2000.transpose(),
          (map_from_j2000 * map.state.position_m - map.shape_shift_m) / map.shape_scale};
}

internal::PredictedView OrbitKeeper::view(const FrameAttitude& attitude) const {
  const auto [j2000_from_map, position_m] = on_map();
  // A floor of the search's width keeps an overconfident filter from holding the pose.
  const double search_m =
      setup_.search_px * setup_.camera.pixel_angle_rad() * state().position_m.norm();
  return {{setup_.camera,
           {attitude.camera_from_j2000 * j2000_from_map, position_m},
           -(j2000_from_map.transpose() * state().comet_position_m).normalized()},
          std::max(search_m, std::sqrt(covariance_.diagonal().head<3>().sum())),
          std::hypot(attitude.sigma_rad.maxCoeff(), setup_.map_turn_sigma_rad)};
}

}  // namespace cometnav::onboard
