#include "cometnav/onboard/flight_loop.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "frame_navigator.hpp"
#include "saved_state.hpp"

namespace cometnav {

class FlightLoop::Workspace {
 public:
  explicit Workspace(FlightSetup given)
      : setup(std::move(given)),
        orbit(setup),
        exposure(setup),
        navigator(setup, orbit, exposure),
        numbers_(own_numbers + orbit.saved_size()) {}

  FlightResult process(const FlightFrame& frame) {
    if (!is_possible(frame)) return {FlightStatus::bad_frame};
    if (!orbit.advance_to(frame.time)) return {FlightStatus::lost};
    return navigator.process(frame);
  }

  std::size_t saved_bytes() const { return onboard::sealed_bytes(numbers_.size()); }

  void save(std::span<std::byte> bytes) {
    numbers_[0] = exposure.brightness();
    numbers_[1] = static_cast<double>(navigator.ranges().maplet);
    numbers_[2] = navigator.ranges().count;
    orbit.save(std::span(numbers_).subspan(own_numbers));
    onboard::seal(setup, numbers_, bytes);
  }

  bool restore(std::span<const std::byte> bytes) {
    if (!onboard::unseal(setup, bytes, numbers_) ||
        !orbit.restore(std::span(numbers_).subspan(own_numbers)))
      return false;
    exposure.set_brightness(numbers_[0]);
    navigator.resume(
        {static_cast<std::ptrdiff_t>(numbers_[1]),
         static_cast<int>(std::clamp<double>(numbers_[2], 0, onboard::RangesInARow::most))});
    return true;
  }

  const FlightSetup setup;
  onboard::OrbitKeeper orbit;
  onboard::ExposureControl exposure;
  onboard::FrameNavigator navigator;

 private:
  static constexpr std::size_t own_numbers = 3;

  bool is_possible(const FlightFrame& frame) const {
    const ImageView<const std::uint16_t>& pixels = frame.pixels;
    return pixels.data != nullptr && pixels.width == setup.camera.width &&
           pixels.height == setup.camera.height && frame.time >= orbit.estimate().time &&
           onboard::is_above_zero(frame.exposure_s) &&
           (frame.attitude_unknown || onboard::is_rotation(frame.camera_from_j2000));
  }

  std::vector<double> numbers_;  // of a saved state
};

std::string_view name_of(FlightStatus status) {
  constexpr std::array names{"landmarks", "direction", "not_found", "rejected",
                             "bad_frame", "lost",      "range",     "features"};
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
  return workspace_->navigator.add_range(range);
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
