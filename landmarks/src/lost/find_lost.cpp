// A search only proposes poses. Each must pass the finder's own verification, at a stricter
// threshold, and no other pose may pass it too.
#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "finder/finder_model.hpp"
#include "finder/verification.hpp"
#include "pixels/opencv_view.hpp"
#include "pixels/tone_curve.hpp"

namespace cometnav {
namespace {

// Shares of the border that are lit. Beyond the first, features are the likelier to find the body,
// and beyond the second it has lost too much of its outline for the other search.
constexpr double slight_cut_share = 0.08;
constexpr double most_cut_for_whole_body = 0.25;
constexpr double least_lost_correlation = 0.25;

constexpr double ground_significance = 12;  // other bodies of the same build reach 7
constexpr double dim_ground_share = 0.2;
constexpr int outline_margin_px = 3;
// A second pose that correlates this nearly as well leaves the first in doubt.
constexpr double rival_correlation_share = 0.75;
constexpr double rival_pose_rad = radians(5);
// A fitted Sun that moves by more than this is worth measuring the landmarks again.
constexpr double notable_sun_change_rad = radians(1);

FinderOptions when_lost(FinderOptions options) {
  options.search_fields = 0.1;
  options.pointing_sigma_rad = radians(10);  // the guess is no knowledge
  options.least_frame_correlation =
      std::max(options.least_frame_correlation, least_lost_correlation);

  return options;
}

// The guesses were fitted to the outline and the large shadows, so those prove little: another body
// of the same build has them too. The ground between them must match as well.
bool has_same_ground(const Frame& frame, const FinderSummary& found) {
  const cv::Mat_<float> predicted = as_mat(found.prediction);
  const double dim = dim_ground_share * typical_brightness(found.prediction);
  Image<std::uint8_t> left_out(predicted.cols, predicted.rows);
  cv::dilate(predicted < dim, as_mat(left_out), {}, {-1, -1}, outline_margin_px);
  const FrameLevel ground = without(make_level(frame, found.binning), left_out);
  const DetailLikeness likeness = compare_detail(ground.detail, ground.band_pass(found.prediction));
  return likeness.correlation >
         std::max(least_lost_correlation, likeness.needed(ground_significance));
}

LitPart lit_part_of(const Frame& frame, const Camera& camera, const FinderOptions& options) {
  check_frame_size(frame, camera);
  if (options.gamma) return {frame, camera, *options.gamma < 1.5};
  return {frame, camera, is_linear(frame) ? std::optional(true) : std::nullopt};
}

}  // namespace

FinderSummary LandmarkFinder::find_lost(const Frame& frame, const Camera& camera,
                                        const std::optional<Eigen::Vector3d>& towards_sun) const {
  const LitPart lit = lit_part_of(frame, camera, model_->options);
  if (lit.empty()) return {.status = FinderStatus::blank_frame, .reason = "the frame is blank"};
  const FinderOptions options = when_lost(model_->options);

  std::vector<FinderSummary> matches;
  double best_correlation = 0;
  const auto verify = [&](const std::vector<Guess>& guesses) {
    for (const Guess& guess : guesses) {
      FinderSummary found = model_->find(frame, {camera, guess.pose, guess.towards_sun}, options);
      best_correlation = std::max(best_correlation, found.correlation);
      if (found.status == FinderStatus::matched && has_same_ground(frame, found))
        matches.push_back(std::move(found));
    }
  };
  const double cut = lit.cut_share();
  if (cut < slight_cut_share) verify(model_->lost.by_whole_body(lit, towards_sun));
  if (matches.empty() && cut > 0) verify(model_->lost.by_features(lit, towards_sun));
  if (matches.empty() && cut >= slight_cut_share && cut < most_cut_for_whole_body)
    verify(model_->lost.by_whole_body(lit, towards_sun));
  if (matches.empty()) {
    return {.reason =
                "from no direction does the shape look like the frame; check the body, the "
                "camera's handedness and the Sun",
            .correlation = best_correlation};
  }

  std::ranges::stable_sort(matches, std::greater{}, &FinderSummary::correlation);
  FinderSummary& best = matches.front();
  for (const FinderSummary& other : matches) {
    const double apart = apart_rad(other.pose, best.pose);
    if (apart < rival_pose_rad || other.correlation < rival_correlation_share * best.correlation)
      continue;
    return {
        .reason = fmt::format("two poses that are {:.0f} degrees apart fit alike", degrees(apart)),
        .correlation = best.correlation};
  }
  if (!towards_sun) {
    const Eigen::Vector3d sun = model_->lost.fit_sun(lit, best.pose_on_shape);
    if ((sun - best.towards_sun).norm() > notable_sun_change_rad) {
      FinderSummary again = model_->find(frame, {camera, best.pose_on_shape, sun}, options);
      if (again.status == FinderStatus::matched) best = std::move(again);
    }
  }
  best.prediction_error_px = 0;
  return std::move(best);
}

View LandmarkFinder::view_for(const Frame& frame,
                              const std::optional<BodyRotation>& rotation) const {
  const std::optional<Pose> pose = pose_lacking_sun(frame, rotation);
  if (!pose) return predicted_view(frame, rotation);
  return {*frame.camera, *pose, fit_sun(frame, *frame.camera, *pose)};
}

Eigen::Vector3d LandmarkFinder::fit_sun(const Frame& frame, const Camera& camera,
                                        const Pose& pose) const {
  const LitPart lit = lit_part_of(frame, camera, model_->options);
  if (lit.empty()) return -pose.camera_from_body.row(2);
  return model_->lost.fit_sun(lit, pose);
}

}  // namespace cometnav
