// From a raw frame to an update of the filter: which measurement is tried, and in what order.
#pragma once

#include <optional>
#include <vector>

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

  /// For a filter that was restored.
  void forget_frames();

 private:
  double diameter_px() const;
  internal::ExpectedSky expected_sky() const;
  void find_attitude();
  void measure();
  bool find_landmarks(const internal::PredictedView& view);
  bool acquire(const internal::PredictedView& predicted);
  void use_landmarks(const Pose& predicted);
  void use_direction(const FoundDirection& found);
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
  const MapletGrid* ranged_maplet_ = nullptr;
  int ranges_in_a_row_ = 0;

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
