#include "setup.hpp"

#include <algorithm>

#include <Eigen/Geometry>

namespace cometnav {
namespace {

using onboard::is_above_zero;
using onboard::is_rotation;
using onboard::is_whole;

constexpr double gate_sigmas = 5;
// With six degrees of freedom, three frames in a million lie farther off by chance.
constexpr double image_gate_sigmas = 6;
// So wide that it says nothing of the position.
constexpr double key_error_radii = 1e3;

std::string_view camera_fault(const FlightSetup& setup) {
  const Camera& camera = setup.camera;
  const CameraResponse& response = setup.response;
  if (std::min(camera.width, camera.height) < 32 || std::max(camera.width, camera.height) > 16384)
    return "the camera must have 32 to 16384 pixels on each side";
  if (!is_above_zero(std::abs(camera.pixel_from_plane.determinant())) ||
      !camera.principal_point_px.allFinite() || camera.distortion.degree > Distortion::max_degree) {
    return "the camera needs a principal point, and a pixel_from_plane that has an inverse";
  }
  if (!is_above_zero(response.constant) || !is_above_zero(response.noise_dn) ||
      !is_above_zero(response.shortest_s) || !(response.longest_s >= response.shortest_s)) {
    return "the camera's constant, noise and range of exposures must be above zero";
  }
  if (!(response.background_dn >= 0 && response.background_dn < setup.exposure.target_dn &&
        setup.exposure.target_dn <= response.saturation_dn && response.saturation_dn <= 65535)) {
    return "expected 0 <= bias < target <= saturation <= 65535";
  }
  return {};
}

std::string_view body_fault(const FlightSetup& setup) {
  const Dynamics& dynamics = setup.dynamics;
  if (!is_above_zero(setup.radius_m) || !is_above_zero(dynamics.gm_m3_s2))
    return "the body needs a radius and a GM above zero";
  if (!dynamics.rotation || !is_rotation(dynamics.rotation->body_from_j2000(setup.time)))
    return "the body needs a rotation";
  if (!dynamics.sun || !is_above_zero(dynamics.sun->at(setup.time).position_m.norm()))
    return "the Sun needs a position";
  if (dynamics.integrates_attitude || dynamics.integrates_comet_orbit)
    return "the loop takes the body's attitude and orbit as known";
  if (std::ranges::count(dynamics.forces, nullptr) > 0) return "a force model is null";
  if (!std::ranges::all_of(setup.maplets, [](const MapletGrid& grid) { return is_whole(grid); }))
    return "a maplet needs an even number of cells from 8 up, finite values and a rotation";
  if (!is_whole(setup.shape))
    return "the shape needs finite vertices, faces among them, and a sigma above zero";
  if (setup.tracks_features && setup.shape.faces.empty()) return "tracking features needs a shape";
  if (!is_whole(setup.index))
    return "each view of the index needs a Sun, a rotation, a pivot and a spread";
  if (!std::ranges::all_of(setup.stars, [](const Eigen::Vector3f& star) {
        return std::abs(star.norm() - 1) < 1e-4F;
      }))
    return "each star must be a unit vector";
  return {};
}

}  // namespace

BodyRotation steady_rotation(const Epoch& time, const Eigen::Matrix3d& body_from_j2000,
                             double spin_rate_rad_s) {
  return BodyRotation([=](const Epoch& now) {
    const Eigen::Vector3d z = Eigen::Vector3d::UnitZ();
    return BodyRotation::State{
        Eigen::AngleAxisd(-spin_rate_rad_s * (now - time), z) * body_from_j2000,
        spin_rate_rad_s * z};
  });
}

Trajectory steady_motion(const Epoch& time, const Trajectory::State& state) {
  return Trajectory([=](const Epoch& now) {
    return Trajectory::State{state.position_m + (now - time) * state.velocity_m_s,
                             state.velocity_m_s};
  });
}

std::string_view FlightSetup::fault() const {
  for (const std::string_view part : {camera_fault(*this), body_fault(*this)}) {
    if (!part.empty()) return part;
  }
  if (!is_above_zero(state.position_m.norm()) || !state.velocity_m_s.allFinite())
    return "the spacecraft needs a finite state away from the body's centre";
  for (const double sigma : {position_sigma_m, velocity_sigma_m_s, acceleration_sigma_m_s2,
                             acceleration_correlation_s, pointing_sigma_rad, alignment_sigma_rad}) {
    if (!is_above_zero(sigma)) return "each sigma, and the correlation time, must be above zero";
  }
  for (const double sigma :
       {map_shift_sigma_m, map_scale_sigma, map_turn_sigma_rad, gm_sigma_m3_s2}) {
    if (sigma != 0 && !is_above_zero(sigma))
      return "the sigmas of the map and of the GM must be zero or more";
  }
  if (!(landmark_correlation >= 0 && landmark_correlation <= 1))
    return "landmark_correlation must be 0 to 1";
  if (max_landmarks < 6 || max_landmarks > 10'000) return "max_landmarks must be 6 to 10000";
  if (search_px < 8 || search_px > 1024) return "search_px must be 8 to 1024";
  return {};
}

bool onboard::is_whole(const MapletGrid& grid) {
  const int n = grid.albedo.width;
  const auto holds = [](ImageView<const float> image, int side) {
    return image.data != nullptr && image.width == side && image.height == side &&
           image.stride >= side &&
           Eigen::Map<const Eigen::ArrayXXf, 0, Eigen::OuterStride<>>(
               image.data, side, side, Eigen::OuterStride<>(image.stride))
               .allFinite();
  };
  return n >= 8 && n % 2 == 0 && holds(grid.albedo, n) && holds(grid.heights_m, n + 1) &&
         is_above_zero(grid.cell_m) && grid.origin_m.allFinite() &&
         grid.covariance_m2.allFinite() && is_rotation(grid.maplet_from_body);
}

bool onboard::is_whole(const CoarseShape& shape) {
  const auto is_place = [](const Eigen::Vector3f& vertex_m) {
    return (vertex_m.array().abs() < 1e9F).all();
  };
  const auto is_face = [&shape](const CoarseShape::Face& face) {
    return std::ranges::max(face) < shape.vertices_m.size();
  };
  return std::ranges::all_of(shape.vertices_m, is_place) &&
         std::ranges::all_of(shape.faces, is_face) &&
         (is_above_zero(shape.sigma_m) || (shape.sigma_m == 0 && shape.faces.empty()));
}

bool onboard::is_whole(std::span<const IndexedView> index) {
  return std::ranges::all_of(index, [](const IndexedView& view) {
    return view.towards_sun.allFinite() && is_rotation(view.camera_from_body.cast<double>()) &&
           view.pivot_m.allFinite() && is_above_zero(view.spread_m);
  });
}

bool onboard::is_rotation(const Eigen::Matrix3d& matrix) {
  return matrix.determinant() > 0 && (matrix * matrix.transpose()).isIdentity(1e-5);
}

FilterSetup onboard::filter_setup_of(const FlightSetup& setup) {
  FilterSetup filter{.time = setup.time,
                     .state = {setup.state.position_m, setup.state.velocity_m_s},
                     .coefficients = nominal_coefficients(setup.dynamics),
                     .alignments_rad = Eigen::VectorXd::Zero(3 * (true_camera + 1)),
                     .pointing_sigma_rad = Eigen::Vector3d::Constant(setup.pointing_sigma_rad),
                     .gate_sigmas = gate_sigmas,
                     .max_landmarks = setup.max_landmarks,
                     .model_parameters = Eigen::VectorXd::Zero(ground_parameters.size()),
                     .image_gate_sigmas = image_gate_sigmas};
  take_comet_from_tables(setup.dynamics, setup.time, filter.state);
  filter.state_sigmas.segment<3>(state_index::position).setConstant(setup.position_sigma_m);
  filter.state_sigmas.segment<3>(state_index::velocity).setConstant(setup.velocity_sigma_m_s);
  filter.variables.resize(first_alignment + 3);
  for (Eigen::Index axis = 0; axis < 3; ++axis) {
    filter.variables[first_acceleration + axis] = {
        .index = coefficient_index::acceleration + axis,
        .sigma = setup.acceleration_sigma_m_s2,
        .process = Process{.correlation_s = setup.acceleration_correlation_s}};
    filter.variables[first_alignment + axis] = {.target = FilterVariable::Target::alignment,
                                                .index = axis,
                                                .sigma = setup.alignment_sigma_rad};
  }
  if (setup.tracks_features) {
    for (const Eigen::Index parameter : ground_parameters) {
      filter.variables.push_back({.target = FilterVariable::Target::model_parameter,
                                  .index = parameter,
                                  .sigma = key_error_radii * setup.radius_m,
                                  .process = Process()});
    }
    filter.variables[ground_height].sigma = setup.shape.sigma_m;
  }
  const auto estimate = [&filter](FilterVariable::Target target, Eigen::Index index, double sigma) {
    if (sigma > 0) filter.variables.push_back({.target = target, .index = index, .sigma = sigma});
  };
  for (Eigen::Index axis = 0; axis < 3; ++axis) {
    estimate(FilterVariable::Target::optical_frame, axis, setup.map_shift_sigma_m);
    estimate(FilterVariable::Target::map_turn, axis, setup.map_turn_sigma_rad);
  }
  estimate(FilterVariable::Target::optical_frame, 3, setup.map_scale_sigma);
  estimate(FilterVariable::Target::coefficient, coefficient_index::gm, setup.gm_sigma_m3_s2);
  return filter;
}

}  // namespace cometnav
