#include "orbit_keeper.hpp"

#include <algorithm>

#include "cometnav/internal/rotation.hpp"

namespace cometnav::onboard {
namespace {

// Batches much shorter than the correlation time would add nothing but ill conditioning.
constexpr double least_batch_share = 1e-3;

}  // namespace

OrbitKeeper::OrbitKeeper(const FlightSetup& setup)
    : setup_(setup),
      filter_(setup.dynamics, filter_setup_of(setup)),
      predictor_(setup.dynamics, {}),
      coefficients_(nominal_coefficients(setup.dynamics)),
      covariance_(filter_.unknowns(), filter_.unknowns()),
      consider_covariance_(filter_.unknowns(), filter_.unknowns()) {
  refresh_estimate();
}

void OrbitKeeper::refresh_estimate() {
  filter_.covariance(covariance_, consider_covariance_);
  estimate_ = {filter_.time(),
               {state().position_m, state().velocity_m_s},
               covariance_.topLeftCorner<6, 6>()};
}

bool OrbitKeeper::advance_to(const Epoch& time) {
  const Epoch now = filter_.time();
  if (time <= now) return time == now;
  if (!batch_start_ ||
      now - *batch_start_ > least_batch_share * setup_.acceleration_correlation_s) {
    for (std::size_t axis = 0; axis < 3; ++axis) filter_.start_batch(first_acceleration + axis);
    batch_start_ = now;
  }
  if (!filter_.advance_to(time)) return false;
  refresh_estimate();
  return true;
}

void OrbitKeeper::apply_impulse(const Eigen::Vector3d& delta_v_m_s, double sigma_m_s) {
  Eigen::Matrix<double, 6, 4> errors = Eigen::Matrix<double, 6, 4>::Zero();
  errors.bottomLeftCorner<3, 3>().diagonal().setConstant(sigma_m_s);
  filter_.apply_impulse(delta_v_m_s, errors);
  refresh_estimate();
}

std::optional<double> OrbitKeeper::conclude(const FilterUpdate& update) {
  refresh_estimate();
  double squares_rad2 = 0;
  int used = 0;
  for (std::size_t k = 0; k < update.left_out.size(); ++k) {
    if (update.left_out[k]) continue;
    squares_rad2 += Eigen::Vector2d::Map(&update.residuals[2 * k]).squaredNorm();
    ++used;
  }
  if (!update.converged || used == 0) return std::nullopt;
  return std::sqrt(squares_rad2 / used);
}

std::optional<double> OrbitKeeper::add(const ImageObservation& image,
                                       std::span<const Eigen::Vector3d> points_m) {
  return conclude(
      filter_.add(image, points_m, 0, {.image_correlation = setup_.landmark_correlation}));
}

// The filter's model of a direction has no attitude in it, so that error joins the measurement's.
std::optional<double> OrbitKeeper::add(DirectionObservation direction) {
  direction.covariance_rad2.diagonal().array() += attitude_variance_rad2();
  return conclude(filter_.add(direction));
}

double OrbitKeeper::attitude_variance_rad2() const {
  return std::pow(setup_.pointing_sigma_rad, 2) +
         covariance_.diagonal().segment<3>(6 + first_alignment).maxCoeff();
}

double OrbitKeeper::aim_sigma_rad() const {
  const Eigen::Vector3d& position_m = state().position_m;
  const Eigen::Matrix3d across = internal::cross_matrix(position_m) / position_m.squaredNorm();
  const Eigen::Matrix3d covariance_m2 = covariance_.topLeftCorner<3, 3>();
  return std::sqrt((across * covariance_m2 * across.transpose()).trace() +
                   2 * attitude_variance_rad2());
}

std::optional<DynamicState> OrbitKeeper::predict(const Epoch& time) {
  if (time < filter_.time()) return std::nullopt;
  if (time == filter_.time()) return state();
  predictor_.start(filter_.time(), time, state(), coefficients_, false);
  if (!predictor_.advance_to(time)) return std::nullopt;
  return predictor_.state();
}

// The filter's alignment is a shift of the image along x and y, and a turn about z.
Eigen::Matrix3d OrbitKeeper::aligned(const Eigen::Matrix3d& camera_from_j2000) const {
  const auto angle = [this](std::size_t axis) { return filter_.value(first_alignment + axis); };
  return internal::rotation_by({-angle(1), angle(0), angle(2)}) * camera_from_j2000;
}

internal::PredictedView OrbitKeeper::view(const Eigen::Matrix3d& aligned_camera_from_j2000) const {
  const Eigen::Matrix3d& body_from_j2000 = state().body_from_j2000;
  // A floor of the search's width keeps an overconfident filter from holding the pose.
  const double search_m =
      setup_.search_px * setup_.camera.pixel_angle_rad() * state().position_m.norm();
  return {{setup_.camera,
           {aligned_camera_from_j2000 * body_from_j2000.transpose(),
            body_from_j2000 * state().position_m},
           -(body_from_j2000 * state().comet_position_m).normalized()},
          std::max(search_m, std::sqrt(covariance_.diagonal().head<3>().sum())),
          std::sqrt(attitude_variance_rad2())};
}

}  // namespace cometnav::onboard
