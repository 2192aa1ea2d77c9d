// Plans exposures from the photometric model, and learns from each frame by what factor the body
// is brighter than the model has it.
#pragma once

#include "cometnav/odcore/propagator.hpp"
#include "cometnav/onboard/flight_loop.hpp"

#include "clean_frame.hpp"

namespace cometnav::onboard {

class ExposureControl {
 public:
  /// `setup` must outlive this.
  explicit ExposureControl(const FlightSetup& setup) : setup_(setup) {}

  ExposurePlan plan(const DynamicState& state) const;

  /// From the level, above the background, that the body reached in a frame taken at `state`.
  void learn(const DynamicState& state, double exposure_s, double peak_dn);

  double brightness() const { return brightness_; }
  void set_brightness(double factor);

 private:
  ExposurePlan plan_for(const DynamicState& state, double brightness) const;

  const FlightSetup& setup_;
  double brightness_ = 1;
};

/// The level that the brightest thousandth of a disc of this size reaches. Nothing if the frame is
/// so dark that the body may not be in it.
std::optional<double> disc_peak_dn(const CleanFrame& frame, const CameraResponse& response,
                                   double diameter_px);

}  // namespace cometnav::onboard
