#include "cometnav/onboard/flight_loop.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "altimeter.hpp"
#include "clean_frame.hpp"
#include "direction_finder.hpp"
#include "exposure_control.hpp"
#include "orbit_keeper.hpp"
#include "saved_state.hpp"

namespace cometnav {

namespace {

// So many maplets never agree on a pose by chance, and may overrule the filter.
constexpr std::size_t least_sure_landmarks = 12;

}  // namespace

class FlightLoop::Workspace {
 public:
  explicit Workspace(FlightSetup given)
      : setup(std::move(given)),
        orbit(setup),
        exposure(setup),
        numbers_(1 + orbit.saved_size()),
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
    measure(frame, resolved, result);
    orbit.count_frame(result.status == FlightStatus::landmarks ||
                      result.status == FlightStatus::direction);
    return result;
  }

  std::size_t saved_bytes() const { return onboard::sealed_bytes(numbers_.size()); }

  void save(std::span<std::byte> bytes) {
    numbers_.front() = exposure.brightness();
    orbit.save(std::span(numbers_).subspan(1));
    onboard::seal(setup, numbers_, bytes);
  }

  bool restore(std::span<const std::byte> bytes) {
    if (!onboard::unseal(setup, bytes, numbers_) || !orbit.restore(std::span(numbers_).subspan(1)))
      return false;
    exposure.set_brightness(numbers_.front());
    return true;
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

  void report(const onboard::Verdict& verdict, FlightStatus success, FlightResult& result) const {
    result.status = verdict.residual ? success : FlightStatus::rejected;
    result.residual_px = verdict.residual.value_or(0) / setup.camera.pixel_angle_rad();
  }

  // If `add` is refused and the measurement is sure, it is the filter that gives way.
  template <typename Add>
  onboard::Verdict weigh(const Add& add, bool is_sure, double offset_m, FlightResult& result) {
    onboard::Verdict verdict = add();
    result.misfit_sigmas = verdict.misfit_sigmas;
    if (verdict.residual || !is_sure) return verdict;
    verdict = orbit.recover(offset_m, add);
    result.recovered = verdict.residual.has_value();
    return verdict;
  }

  void measure(const FlightFrame& frame, bool resolved, FlightResult& result) {
    const Eigen::Matrix3d attitude = orbit.aligned(frame.camera_from_j2000);
    const internal::PredictedView predicted = orbit.view(attitude);
    if (find_landmarks(predicted, result)) return use_landmarks(frame, predicted.view.pose, result);
    const auto found = direction_finder_.find(clean_, predicted.view, orbit.aim_sigma_rad(),
                                              attitude, diameter_px());
    if (!found) return;
    if (resolved && 2 * found->prediction_error_px > setup.search_px &&
        find_landmarks(centred_on(found->pixel, predicted), result)) {
      return use_landmarks(frame, predicted.view.pose, result);
    }
    use_direction(frame, *found, resolved, result);
  }

  // The view from the same range that has the body's centre at this pixel.
  internal::PredictedView centred_on(const Eigen::Vector2d& pixel,
                                     internal::PredictedView predicted) const {
    Pose& pose = predicted.view.pose;
    const Eigen::Vector3d position_m = -pose.position_m.norm() * pose.camera_from_body.transpose() *
                                       setup.camera.direction(pixel).normalized();
    predicted.position_sigma_m += (position_m - pose.position_m).norm();
    pose.position_m = position_m;
    return predicted;
  }

  bool find_landmarks(const internal::PredictedView& view, FlightResult& result) {
    if (!maplet_finder_) return false;
    result.landmarks_tried = maplet_finder_->find(clean_.pixels.view(), clean_.mask.view(), view,
                                                  image_.landmarks, points_m_);
    return !image_.landmarks.empty();
  }

  void use_landmarks(const FlightFrame& frame, const Pose& predicted, FlightResult& result) {
    double squares_rad2 = 0;
    for (std::size_t k = 0; k < points_m_.size(); ++k) {
      image_.landmarks[k].time = frame.time;
      const Eigen::Vector3d point_m = predicted.to_camera(points_m_[k]);
      squares_rad2 += (point_m.head<2>() / point_m.z() - image_.landmarks[k].plane).squaredNorm();
    }
    result.landmarks = image_.landmarks;
    result.prediction_error_px = std::sqrt(squares_rad2 / static_cast<double>(points_m_.size())) /
                                 setup.camera.pixel_angle_rad();
    image_.time = frame.time;
    image_.camera_from_j2000 = frame.camera_from_j2000;
    const bool is_sure = points_m_.size() >= std::min(least_sure_landmarks, setup.max_landmarks);
    const double offset_m = (maplet_finder_->pose().position_m - predicted.position_m).norm();
    report(weigh([this] { return orbit.add(image_, points_m_); }, is_sure, offset_m, result),
           FlightStatus::landmarks, result);
  }

  // One disc in the wrong place may be a fault of the frame, and a point may be a star.
  void use_direction(const FlightFrame& frame, const onboard::FoundDirection& found, bool resolved,
                     FlightResult& result) {
    if (!found.observation) return;
    DirectionObservation& direction = result.direction.emplace(*found.observation);
    direction.time = frame.time;
    result.prediction_error_px = found.prediction_error_px;
    const bool is_sure = resolved && orbit.estimate().frames_missed > 0;
    const double offset_m = found.prediction_error_px * setup.camera.pixel_angle_rad() *
                            orbit.state().position_m.norm();
    report(weigh([&] { return orbit.add(direction); }, is_sure, offset_m, result),
           FlightStatus::direction, result);
    if (!resolved && result.status == FlightStatus::direction)
      exposure.learn(orbit.state(), frame.exposure_s, found.peak_dn);
  }

  std::vector<double> numbers_;  // of a saved state
  onboard::CleanFrame clean_;
  onboard::DirectionFinder direction_finder_;
  std::optional<internal::MapletFinder> maplet_finder_;
  ImageObservation image_;
  std::vector<Eigen::Vector3d> points_m_;  // of the image's landmarks
};

std::string_view name_of(FlightStatus status) {
  constexpr std::array names{"landmarks", "direction", "not_found", "rejected",
                             "bad_frame", "lost",      "range"};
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

FlightStatus FlightLoop::add_range(const FlightRange& range) {
  onboard::OrbitKeeper& orbit = workspace_->orbit;
  if (range.time < orbit.estimate().time || !range.direction.isUnitary(1e-5) ||
      !onboard::is_above_zero(range.range_m) || !onboard::is_above_zero(range.sigma_m)) {
    return FlightStatus::bad_frame;
  }
  if (!orbit.advance_to(range.time)) return FlightStatus::lost;
  const auto model = onboard::RangeToGround::aimed(workspace_->setup, orbit, range);
  if (!model) return FlightStatus::not_found;
  return orbit.add(*model).residual ? FlightStatus::range : FlightStatus::rejected;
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

std::size_t FlightLoop::saved_bytes() const {
  return workspace_->saved_bytes();
}

bool FlightLoop::save(std::span<std::byte> bytes) {
  if (bytes.size() < saved_bytes()) return false;
  workspace_->save(bytes);
  return true;
}

bool FlightLoop::restore(std::span<const std::byte> bytes) {
  return workspace_->restore(bytes);
}

}  // namespace cometnav
