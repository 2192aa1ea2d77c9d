#include "cometnav/onboard/flight_loop.hpp"

#include <array>
#include <utility>
#include <vector>

#include "clean_frame.hpp"
#include "direction_finder.hpp"
#include "exposure_control.hpp"
#include "orbit_keeper.hpp"

namespace cometnav {

class FlightLoop::Workspace {
 public:
  explicit Workspace(FlightSetup given)
      : setup(std::move(given)),
        orbit(setup),
        exposure(setup),
        clean_(setup.camera.width, setup.camera.height),
        direction_finder_(setup.camera, setup.search_px) {
    if (setup.maplets.empty()) return;
    maplet_finder_.emplace(
        setup.camera, setup.maplets,
        internal::MapletFinder::Options{setup.max_landmarks, setup.search_px, setup.reflectance});
    image_.landmarks.reserve(setup.max_landmarks);
    points_m_.reserve(setup.max_landmarks);
  }

  FlightResult process(const FlightFrame& frame) {
    if (!is_possible(frame)) return {FlightStatus::bad_frame};
    if (!orbit.advance_to(frame.time)) return {FlightStatus::lost};
    const bool resolved = diameter_px() > internal::largest_point_px;
    clean_.load(frame.pixels, setup.response, resolved);
    if (resolved) {
      if (const auto peak_dn = onboard::disc_peak_dn(clean_, setup.response, diameter_px()))
        exposure.learn(orbit.state(), frame.exposure_s, *peak_dn);
    }
    FlightResult result{FlightStatus::not_found};
    if (!use_landmarks(frame, result)) use_direction(frame, resolved, result);
    return result;
  }

  const FlightSetup setup;
  onboard::OrbitKeeper orbit;
  onboard::ExposureControl exposure;

 private:
  bool is_possible(const FlightFrame& frame) const {
    const ImageView<const std::uint16_t>& pixels = frame.pixels;
    return pixels.data != nullptr && pixels.width == setup.camera.width &&
           pixels.height == setup.camera.height && frame.time >= orbit.estimate().time &&
           onboard::is_above_zero(frame.exposure_s) &&
           onboard::is_rotation(frame.camera_from_j2000);
  }

  double diameter_px() const {
    return 2 * setup.radius_m / (orbit.state().position_m.norm() * setup.camera.pixel_angle_rad());
  }

  void report(const std::optional<double>& residual_rad, FlightStatus success,
              FlightResult& result) const {
    result.status = residual_rad ? success : FlightStatus::rejected;
    result.residual_px = residual_rad.value_or(0) / setup.camera.pixel_angle_rad();
  }

  bool use_landmarks(const FlightFrame& frame, FlightResult& result) {
    if (!maplet_finder_) return false;
    const internal::PredictedView predicted = orbit.view(orbit.aligned(frame.camera_from_j2000));
    result.landmarks_tried = maplet_finder_->find(clean_.pixels.view(), clean_.mask.view(),
                                                  predicted, image_.landmarks, points_m_);
    if (image_.landmarks.empty()) return false;
    double squares_rad2 = 0;
    for (std::size_t k = 0; k < points_m_.size(); ++k) {
      image_.landmarks[k].time = frame.time;
      const Eigen::Vector3d point_m = predicted.view.pose.to_camera(points_m_[k]);
      squares_rad2 += (point_m.head<2>() / point_m.z() - image_.landmarks[k].plane).squaredNorm();
    }
    result.landmarks = image_.landmarks;
    result.prediction_error_px = std::sqrt(squares_rad2 / static_cast<double>(points_m_.size())) /
                                 setup.camera.pixel_angle_rad();
    image_.time = frame.time;
    image_.camera_from_j2000 = frame.camera_from_j2000;
    report(orbit.add(image_, points_m_), FlightStatus::landmarks, result);
    return true;
  }

  void use_direction(const FlightFrame& frame, bool resolved, FlightResult& result) {
    const Eigen::Matrix3d attitude = orbit.aligned(frame.camera_from_j2000);
    auto found = direction_finder_.find(clean_, orbit.view(attitude).view, orbit.aim_sigma_rad(),
                                        attitude, diameter_px());
    if (!found) return;
    found->observation.time = frame.time;
    result.direction = found->observation;
    result.prediction_error_px = found->prediction_error_px;
    report(orbit.add(found->observation), FlightStatus::direction, result);
    if (!resolved && result.status == FlightStatus::direction)
      exposure.learn(orbit.state(), frame.exposure_s, found->peak_dn);
  }

  onboard::CleanFrame clean_;
  onboard::DirectionFinder direction_finder_;
  std::optional<internal::MapletFinder> maplet_finder_;
  ImageObservation image_;
  std::vector<Eigen::Vector3d> points_m_;  // of the image's landmarks
};

std::string_view name_of(FlightStatus status) {
  constexpr std::array names{"landmarks", "direction", "not_found",
                             "rejected",  "bad_frame", "lost"};
  const auto index = static_cast<std::size_t>(status);
  return index < names.size() ? names[index] : "unknown";
}

std::optional<FlightLoop> FlightLoop::create(const FlightSetup& setup) {
  if (!setup.fault().empty()) return std::nullopt;
  return FlightLoop(setup);
}

FlightLoop::FlightLoop(const FlightSetup& setup) : workspace_(std::make_unique<Workspace>(setup)) {}
FlightLoop::FlightLoop(FlightLoop&&) noexcept = default;
FlightLoop& FlightLoop::operator=(FlightLoop&&) noexcept = default;
FlightLoop::~FlightLoop() = default;

FlightResult FlightLoop::process(const FlightFrame& frame) {
  return workspace_->process(frame);
}

bool FlightLoop::manoeuvre(const Epoch& time, const Eigen::Vector3d& delta_v_m_s,
                           double sigma_m_s) {
  if (!delta_v_m_s.allFinite() || !(sigma_m_s == 0 || onboard::is_above_zero(sigma_m_s)) ||
      !workspace_->orbit.advance_to(time)) {
    return false;
  }
  workspace_->orbit.apply_impulse(delta_v_m_s, sigma_m_s);
  return true;
}

std::optional<FlightPlan> FlightLoop::plan(const Epoch& time) {
  const std::optional<DynamicState> state = workspace_->orbit.predict(time);
  if (!state) return std::nullopt;
  return FlightPlan{{state->position_m, state->velocity_m_s}, workspace_->exposure.plan(*state)};
}

const FlightEstimate& FlightLoop::estimate() const {
  return workspace_->orbit.estimate();
}

}  // namespace cometnav
