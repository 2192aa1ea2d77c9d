#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "cometnav/onboard/flight_loop.h"
#include "cometnav/onboard/flight_loop.hpp"
#include "cometnav/onboard/map_block.hpp"

struct CometnavLoop {
  std::vector<cometnav::MapletGrid> maplets;
  cometnav::FlightLoop loop;
  int width;
  int height;
};

namespace cometnav {
namespace {

template <int Side>
using ByRows = Eigen::Matrix<double, Side, Side, Eigen::RowMajor>;

static_assert(static_cast<int>(FlightStatus::features) == cometnav_features);

constexpr int most_c_degree = 50;

// Beyond it, and for NaN, an Epoch's whole seconds would overflow.
bool is_time(double seconds) {
  return std::abs(seconds) < 1e15;
}

Camera camera_of(const CometnavSetup& given) {
  Camera camera{given.width, given.height, Eigen::Vector2d(given.principal_point_px),
                ByRows<2>(given.pixel_from_plane)};
  Distortion& distortion = camera.distortion;
  for (int i = 0; i <= Distortion::max_degree; ++i) {
    for (int j = 0; i + j <= Distortion::max_degree; ++j) {
      distortion.x[i][j] = given.distortion_x[i][j];
      distortion.y[i][j] = given.distortion_y[i][j];
      if (distortion.x[i][j] != 0 || distortion.y[i][j] != 0)
        distortion.degree = std::max({distortion.degree, i + j, 1});
    }
  }
  return camera;
}

std::vector<MapletGrid> grids_of(std::span<const CometnavMaplet> maplets) {
  std::vector<MapletGrid> grids;
  grids.reserve(maplets.size());
  for (const CometnavMaplet& given : maplets) {
    const int n = std::min(given.cells, std::numeric_limits<int>::max() - 1);
    grids.push_back({given.id,
                     Eigen::Vector3d(given.origin_m),
                     given.sigma_m * given.sigma_m * Eigen::Matrix3d::Identity(),
                     ByRows<3>(given.maplet_from_body),
                     given.cell_m,
                     {given.heights_m, n + 1, n + 1, n + 1},
                     {given.albedo, n, n, n}});
  }
  return grids;
}

std::optional<FlightMap> map_of(const CometnavSetup& given) {
  if (given.map_block != nullptr)
    return map_in_block({static_cast<const std::byte*>(given.map_block), given.map_block_bytes});
  return FlightMap{grids_of({given.maplets, given.maplet_count}), given.map_shift_sigma_m,
                   given.map_scale_sigma, given.map_turn_sigma_rad};
}

std::optional<HarmonicCoefficients> harmonics_of(const CometnavSetup& given) {
  HarmonicCoefficients field{given.harmonic_radius_m};
  if (given.harmonic_count == 0) return field;
  if (given.harmonics == nullptr || !(field.reference_radius_m > 0)) return std::nullopt;
  for (const CometnavHarmonic& term : std::span(given.harmonics, given.harmonic_count)) {
    if (term.degree < 1 || term.degree > most_c_degree || term.order < 0 ||
        term.order > term.degree || !std::isfinite(term.c + term.s + field.reference_radius_m)) {
      return std::nullopt;
    }
    field.terms.push_back({term.degree, term.order, term.c, term.s});
  }
  return field;
}

FlightSetup setup_of(const CometnavSetup& given, const FlightMap& map,
                     const HarmonicCoefficients& harmonics) {
  const Epoch time = Epoch() + given.time_s;
  const Trajectory::State sun{Eigen::Vector3d(given.sun_position_m),
                              Eigen::Vector3d(given.sun_velocity_m_s)};
  FlightSetup setup{
      .camera = camera_of(given),
      .response = {.constant = given.camera_constant,
                   .background_dn = given.bias_dn,
                   .noise_dn = given.noise_dn,
                   .saturation_dn = given.saturation_dn,
                   .shortest_s = given.shortest_exposure_s,
                   .longest_s = given.longest_exposure_s},
      .exposure = {.target_dn = given.target_dn},
      .dynamics = {.gm_m3_s2 = given.gm_m3_s2,
                   .harmonics = harmonics,
                   .rotation = steady_rotation(time, ByRows<3>(given.body_from_j2000),
                                               given.spin_rate_rad_s),
                   .sun = steady_motion(time, sun)},
      .radius_m = given.radius_m,
      .magnitude = std::isnan(given.absolute_magnitude)
                       ? std::nullopt
                       : std::optional(HgMagnitude{given.absolute_magnitude}),

      .time = time,
      .state = {Eigen::Vector3d(given.position_m), Eigen::Vector3d(given.velocity_m_s)},
      .position_sigma_m = given.position_sigma_m,
      .velocity_sigma_m_s = given.velocity_sigma_m_s,
      .acceleration_sigma_m_s2 = given.acceleration_sigma_m_s2,
      .acceleration_correlation_s = given.acceleration_correlation_s,
      .pointing_sigma_rad = given.pointing_sigma_rad,
      .alignment_sigma_rad = given.alignment_sigma_rad,
      .landmark_correlation = given.landmark_correlation,
      .max_landmarks = given.max_landmarks,
      .search_px = given.search_px,
      .gm_sigma_m3_s2 = given.gm_sigma_m3_s2,
      .stars = {reinterpret_cast<const Eigen::Vector3f*>(given.stars), given.star_count},
      .tracks_features = given.tracks_features};
  map.give_to(setup);
  return setup;
}

}  // namespace
}  // namespace cometnav

CometnavSetup cometnav_default_setup() {
  const cometnav::FlightSetup usual;
  return {.camera_constant = usual.response.constant,
          .bias_dn = usual.response.background_dn,
          .noise_dn = usual.response.noise_dn,
          .saturation_dn = usual.response.saturation_dn,
          .target_dn = usual.exposure.target_dn,
          .shortest_exposure_s = usual.response.shortest_s,
          .longest_exposure_s = usual.response.longest_s,
          .absolute_magnitude = std::numeric_limits<double>::quiet_NaN(),
          .position_sigma_m = usual.position_sigma_m,
          .velocity_sigma_m_s = usual.velocity_sigma_m_s,
          .acceleration_sigma_m_s2 = usual.acceleration_sigma_m_s2,
          .acceleration_correlation_s = usual.acceleration_correlation_s,
          .pointing_sigma_rad = usual.pointing_sigma_rad,
          .alignment_sigma_rad = usual.alignment_sigma_rad,
          .landmark_correlation = usual.landmark_correlation,
          .max_landmarks = usual.max_landmarks,
          .search_px = usual.search_px};
}

CometnavLoop* cometnav_loop_create(const CometnavSetup* setup, const char** fault) {
  using namespace cometnav;
  const auto refuse = [fault](std::string_view why) {
    if (fault != nullptr) *fault = why.data();
    return nullptr;
  };
  if (setup == nullptr || (setup->maplets == nullptr && setup->maplet_count > 0) ||
      (setup->stars == nullptr && setup->star_count > 0)) {
    return refuse("the set-up, or its list of maplets or of stars, is null");
  }
  if (!is_time(setup->time_s)) return refuse("the time must be finite");
  std::optional<FlightMap> map = map_of(*setup);
  if (!map) return refuse("the map's block is damaged, misaligned or of another version");
  const std::optional<HarmonicCoefficients> harmonics = harmonics_of(*setup);
  if (!harmonics)
    return refuse("the harmonics need a radius, finite values and degrees of 1 to 50");
  const FlightSetup flight = setup_of(*setup, *map, *harmonics);
  std::optional<FlightLoop> loop = FlightLoop::create(flight);
  if (!loop) return refuse(flight.fault());
  // A move leaves the grids where the loop sees them.
  return new CometnavLoop{std::move(map->maplets), std::move(*loop), setup->width, setup->height};
}

void cometnav_loop_destroy(CometnavLoop* loop) {
  delete loop;
}

CometnavResult cometnav_loop_process(CometnavLoop* loop, const CometnavFrame* frame) {
  using namespace cometnav;
  if (frame == nullptr || !is_time(frame->time_s)) return {cometnav_bad_frame};
  const FlightResult result =
      loop->loop.process({Epoch() + frame->time_s,
                          frame->exposure_s,
                          ByRows<3>(frame->camera_from_j2000),
                          {frame->pixels, loop->width, loop->height, loop->width},
                          frame->attitude_unknown});
  CometnavResult told{static_cast<CometnavStatus>(result.status),
                      result.landmarks_tried,
                      static_cast<int>(result.landmarks.size()),
                      result.prediction_error_px,
                      result.residual_px,
                      result.misfit_sigmas,
                      result.recovered,
                      result.acquired,
                      result.landmarks_hidden,
                      result.features,
                      result.stars};
  ByRows<3>::Map(told.camera_from_j2000) = result.camera_from_j2000;
  return told;
}

CometnavStatus cometnav_loop_add_range(CometnavLoop* loop, double time_s, const double direction[3],
                                       double range_m, double sigma_m) {
  if (!cometnav::is_time(time_s)) return cometnav_bad_frame;
  return static_cast<CometnavStatus>(loop->loop.add_range(
      {cometnav::Epoch() + time_s, Eigen::Vector3d(direction), range_m, sigma_m}));
}

bool cometnav_loop_manoeuvre(CometnavLoop* loop, double time_s, const double delta_v_m_s[3],
                             double sigma_m_s) {
  return cometnav::is_time(time_s) &&
         loop->loop.manoeuvre(cometnav::Epoch() + time_s, Eigen::Vector3d(delta_v_m_s), sigma_m_s);
}

bool cometnav_loop_plan(CometnavLoop* loop, double time_s, CometnavPlan* plan) {
  using namespace cometnav;
  const auto planned = is_time(time_s) ? loop->loop.plan(Epoch() + time_s) : std::nullopt;
  if (!planned) return false;
  Eigen::Vector3d::Map(plan->position_m) = planned->state.position_m;
  plan->exposure_s = planned->exposure.exposure_s;
  return planned->exposure.status == ExposureStatus::planned;
}

CometnavEstimate cometnav_loop_estimate(const CometnavLoop* loop) {
  const cometnav::FlightEstimate& known = loop->loop.estimate();
  CometnavEstimate estimate{known.time - cometnav::Epoch()};
  Eigen::Vector3d::Map(estimate.position_m) = known.state.position_m;
  Eigen::Vector3d::Map(estimate.velocity_m_s) = known.state.velocity_m_s;
  cometnav::ByRows<6>::Map(estimate.covariance) = known.covariance;
  estimate.frames_missed = known.frames_missed;
  return estimate;
}

size_t cometnav_loop_saved_bytes(const CometnavLoop* loop) {
  return loop->loop.saved_bytes();
}

bool cometnav_loop_save(CometnavLoop* loop, void* bytes, size_t size) {
  return bytes != nullptr && loop->loop.save({static_cast<std::byte*>(bytes), size});
}

bool cometnav_loop_restore(CometnavLoop* loop, const void* bytes, size_t size) {
  return bytes != nullptr && loop->loop.restore({static_cast<const std::byte*>(bytes), size});
}

const char* cometnav_status_name(CometnavStatus status) {
  return name_of(static_cast<cometnav::FlightStatus>(status)).data();
}
