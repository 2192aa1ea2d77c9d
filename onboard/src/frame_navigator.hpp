// From a raw frame to an update of the filter: which measurement is tried, and in what order.
#pragma once

#include <optional>
#include <vector>

#include "altimeter.hpp"
#include "clean_frame.hpp"
#include "direction_finder.hpp"
#include "exposure_control.hpp"
#include "feature_tracker.hpp"
#include "orbit_keeper.hpp"

namespace cometnav::onboard {

class FrameNavigator {
 public:
  /// All must outlive this.
  FrameNavigator(const FlightSetup& setup, OrbitKeeper& orbit, ExposureControl& exposure);

  /// The filter must be at the time of each.
  FlightResult process(const FlightFrame& frame);
  FlightStatus add_range(const FlightRange& range);

  const RangesInARow& ranges() const { return ranges_; }
  /// For a filter that was restored. The features of earlier frames are forgotten.
  void resume(const RangesInARow& ranges);

 private:
  double diameter_px() const;
  internal::ExpectedSky expected_sky() const;
  void find_attitude();
  void measure();
  bool find_landmarks(const internal::PredictedView& view);
  bool acquire(const internal::PredictedView& predicted);
  bool has_sure_landmarks() const;
  void use_landmarks(const Pose& predicted);
  void use_direction(const FoundDirection& found, const DirectionObservation& observed);
  void track_features(const internal::PredictedView& predicted);
  double rms_offset_px(const Pose& pose) const;
  template <typename Add>
  Verdict weigh(const Add& add, bool is_sure, double offset_m, FlightStatus success);

  const FlightSetup& setup_;
  OrbitKeeper& orbit_;
  ExposureControl& exposure_;
  internal::ShapeRays shape_;
  CleanFrame clean_;
  DirectionFinder direction_finder_;
  std::optional<internal::StarTracker> star_tracker_;
  std::optional<internal::MapletFinder> maplet_finder_;
  std::optional<FeatureTracker> feature_tracker_;
  RangesInARow ranges_;

  // Of the frame in hand.
  FlightFrame frame_;
  bool resolved_ = false;
  FrameAttitude attitude_;
  internal::MapletFinder::Found found_;
  ImageObservation image_;
  std::vector<Eigen::Vector3d> points_m_;  // of the image's landmarks
  FlightResult result_;
};

}  // namespace cometnav::onboard
