#include "frame_navigator.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/index_search.hpp"

namespace cometnav::onboard {
namespace {

// So many maplets never agree on a pose by chance, and may overrule the filter.
constexpr std::size_t least_sure_landmarks = 12;
// An irregular body reaches this many mean radii from its centre.
constexpr double body_reach_radii = 2;
// Of a pose from the index: of its attitude in radians, and of its position in ranges.
constexpr double indexed_pose_sigma = 0.2;
// Along each axis, about the Sun. It stands for the aberration if the Sun is given no motion.
constexpr double usual_speed_m_s = 15e3;
// The features outlast one spoilt frame.
constexpr int most_missed_for_a_key = 1;

// The view from the same range that has the body's centre at this pixel.
internal::PredictedView centred_on(const Eigen::Vector2d& pixel,
                                   internal::PredictedView predicted) {
  Pose& pose = predicted.view.pose;
  const Eigen::Vector3d position_m = -pose.position_m.norm() * pose.camera_from_body.transpose() *
                                     predicted.view.camera.direction(pixel).normalized();
  predicted.position_sigma_m += (position_m - pose.position_m).norm();
  predicted.is_rough = true;
  pose.position_m = position_m;
  return predicted;
}

}  // namespace

FrameNavigator::FrameNavigator(const FlightSetup& setup, OrbitKeeper& orbit,
                               ExposureControl& exposure)
    : setup_(setup),
      orbit_(orbit),
      exposure_(exposure),
      shape_(setup.shape),
      clean_(setup.camera.width, setup.camera.height),
      direction_finder_(setup.camera, setup.search_px) {
  if (!setup.stars.empty()) star_tracker_.emplace(setup.camera, setup.stars);
  if (setup.tracks_features) feature_tracker_.emplace(setup, shape_);
  if (setup.maplets.empty() && !setup.tracks_features) return;
  maplet_finder_.emplace(setup.camera, shape_,
                         internal::MapletFinder::Options{
                             setup.max_landmarks, setup.search_px, setup.reflectance,
                             std::max(setup.maplets.size(), FeatureTracker::most_features)});
  image_.landmarks.reserve(setup.max_landmarks);
  points_m_.reserve(setup.max_landmarks);
}

FlightResult FrameNavigator::process(const FlightFrame& frame) {
  frame_ = frame;
  result_ = {FlightStatus::not_found};
  resolved_ = diameter_px() > internal::largest_point_px;
  clean_.load(frame.pixels, setup_.response, resolved_);
  if (maplet_finder_) maplet_finder_->look_at(clean_.pixels.view(), clean_.mask.view());
  if (resolved_) {
    if (const auto peak_dn = disc_peak_dn(clean_, setup_.response, diameter_px()))
      exposure_.learn(orbit_.state(), frame.exposure_s, *peak_dn);
  }
  find_attitude();
  measure();
  result_.camera_from_j2000 = attitude_.camera_from_j2000;
  orbit_.count_frame(was_used(result_.status));

  if (feature_tracker_ && maplet_finder_ && resolved_ && !frame.attitude_unknown &&
      (orbit_.estimate().frames_missed != most_missed_for_a_key ||
       feature_tracker_->features_for(orbit_.view(attitude_).view).empty())) {
    feature_tracker_->cut(maplet_finder_->levels(), attitude_, orbit_);
  }
  return result_;
}

FlightStatus FrameNavigator::add_range(const FlightRange& range) {
  std::optional<RangeToGround> model = RangeToGround::on_maplet(setup_, orbit_, range);
  if (!model && feature_tracker_) {
    model = RangeToGround::on_shape(setup_, shape_, orbit_, range);
    if (model)
      feature_tracker_->patch.move_to(
          model->footprint_m(),
          range.range_m * setup_.camera.width * setup_.camera.pixel_angle_rad(), orbit_);
  }
  if (!model) return FlightStatus::not_found;
  model->discount(ranges_.add(model->maplet()));
  return orbit_.add(*model).residual ? FlightStatus::range : FlightStatus::rejected;
}

void FrameNavigator::resume(const RangesInARow& ranges) {
  ranges_ = ranges;
  if (feature_tracker_) feature_tracker_->forget();
}

double FrameNavigator::diameter_px() const {
  return 2 * setup_.radius_m / (orbit_.state().position_m.norm() * setup_.camera.pixel_angle_rad());
}

internal::ExpectedSky FrameNavigator::expected_sky() const {
  const DynamicState& state = orbit_.state();
  const double reach = body_reach_radii * setup_.radius_m / state.position_m.norm();
  return {attitude_.camera_from_j2000, attitude_.aim_sigma_rad(),
          state.comet_velocity_m_s + state.velocity_m_s, -state.position_m.normalized(),
          reach < 1 ? std::asin(reach) : std::numbers::pi / 2};
}

void FrameNavigator::find_attitude() {
  if (frame_.attitude_unknown) {
    attitude_ = {.origin = FrameAttitude::Origin::unknown,
                 .sigma_rad = Eigen::Vector3d::Constant(indexed_pose_sigma)};
    return;
  }
  attitude_ = orbit_.aligned(frame_.camera_from_j2000);
  if (!star_tracker_) return;
  std::optional<internal::StarFix> fix =
      star_tracker_->track(clean_.pixels.view(), clean_.mask.view(), expected_sky());
  if (!fix) return;
  if (orbit_.state().comet_velocity_m_s.isZero(0))
    fix->covariance_rad2.diagonal().head<2>().array() +=
        std::pow(usual_speed_m_s / speed_of_light_m_s, 2);
  orbit_.align(attitude_, *fix);
  attitude_ = {FrameAttitude::Origin::stars, fix->camera_from_j2000,
               fix->covariance_rad2.diagonal().cwiseSqrt()};
  result_.stars = fix->stars;
}

void FrameNavigator::measure() {
  const internal::PredictedView predicted = orbit_.view(attitude_);
  if (frame_.attitude_unknown) {
    if (acquire(predicted))
      use_landmarks({found_.pose.camera_from_body, predicted.view.pose.position_m});
    return;
  }
  if (find_landmarks(predicted) || (resolved_ && acquire(predicted)))
    return use_landmarks(predicted.view.pose);

  std::span<const Eigen::Vector2d> stars_px;
  if (star_tracker_ && !resolved_)
    stars_px = star_tracker_->stars_near_body(expected_sky(),
                                              setup_.search_px * setup_.camera.pixel_angle_rad());
  const auto found = direction_finder_.find(clean_, predicted.view, orbit_.aim_sigma_rad(attitude_),
                                            attitude_.camera_from_j2000, diameter_px(), stars_px);
  if (found && resolved_ && 2 * found->prediction_error_px > setup_.search_px &&
      find_landmarks(centred_on(found->pixel, predicted))) {
    return use_landmarks(predicted.view.pose);
  }
  // A direction cannot be linearised about a position that is all error; the index must find one.
  const bool awaits_index =
      !setup_.index.empty() && orbit_.estimate().covariance.diagonal().head<3>().sum() >
                                   orbit_.state().position_m.squaredNorm();
  if (found && found->observation && !awaits_index)
    return use_direction(*found, *found->observation);
  track_features(predicted);
}

bool FrameNavigator::find_landmarks(const internal::PredictedView& view) {
  if (!maplet_finder_) return false;
  found_ = maplet_finder_->find(setup_.maplets, view, image_.landmarks, points_m_);
  result_.landmarks_tried = found_.tried;
  result_.landmarks_hidden = found_.hidden;
  return !image_.landmarks.empty();
}

bool FrameNavigator::has_sure_landmarks() const {
  return points_m_.size() >= std::min(least_sure_landmarks, setup_.max_landmarks);
}

// Maplets that are seen from some degrees off match with a bias, so they are measured once more.
bool FrameNavigator::acquire(const internal::PredictedView& predicted) {
  if (!maplet_finder_ || setup_.index.empty()) return false;
  const Pose& stated = predicted.view.pose;
  for (const std::optional<Pose>& pose : internal::search_index(
           setup_.index, maplet_finder_->levels(), setup_.camera, predicted.view.towards_sun,
           frame_.attitude_unknown ? std::nullopt : std::optional(stated.camera_from_body))) {
    if (!pose) break;
    internal::PredictedView guess{{setup_.camera, *pose, predicted.view.towards_sun},
                                  indexed_pose_sigma * pose->position_m.norm(),
                                  predicted.pointing_sigma_rad,
                                  true};
    if (!find_landmarks(guess)) continue;
    guess.view.pose = {
        frame_.attitude_unknown ? found_.pose.camera_from_body : pose->camera_from_body,
        found_.pose.position_m};
    guess.is_rough = false;
    result_.acquired = find_landmarks(guess) && has_sure_landmarks();
    if (result_.acquired) return true;
  }
  return false;
}

// If `add` is refused and the measurement is sure, it is the filter that gives way.
template <typename Add>
Verdict FrameNavigator::weigh(const Add& add, bool is_sure, double offset_m, FlightStatus success) {
  Verdict verdict = add();
  result_.misfit_sigmas = verdict.misfit_sigmas;
  if (!verdict.residual && is_sure) {
    verdict = orbit_.recover(offset_m, add);
    result_.recovered = verdict.residual.has_value();
  }
  result_.status = verdict.residual ? success : FlightStatus::rejected;
  return verdict;
}

double FrameNavigator::rms_offset_px(const Pose& pose) const {
  double squares_rad2 = 0;
  for (std::size_t k = 0; k < points_m_.size(); ++k)
    squares_rad2 +=
        (pose.to_camera(points_m_[k]).hnormalized() - image_.landmarks[k].plane).squaredNorm();
  return std::sqrt(squares_rad2 / static_cast<double>(points_m_.size())) /
         setup_.camera.pixel_angle_rad();
}

void FrameNavigator::use_landmarks(const Pose& predicted) {
  if (frame_.attitude_unknown)
    attitude_.camera_from_j2000 =
        found_.pose.camera_from_body * orbit_.on_map().camera_from_body.transpose();
  for (LandmarkObservation& seen : image_.landmarks) seen.time = frame_.time;
  image_.time = frame_.time;
  image_.camera_from_j2000 = attitude_.origin == FrameAttitude::Origin::spacecraft
                                 ? frame_.camera_from_j2000
                                 : attitude_.camera_from_j2000;
  result_.landmarks = image_.landmarks;
  result_.prediction_error_px = rms_offset_px(predicted);
  const Verdict verdict =
      weigh([this] { return orbit_.add(image_, points_m_, attitude_, found_.pose.position_m); },
            has_sure_landmarks(), (found_.pose.position_m - predicted.position_m).norm(),
            FlightStatus::landmarks);
  result_.residual_px = verdict.residual.value_or(0) / setup_.camera.pixel_angle_rad();
}

// One disc in the wrong place may be a fault of the frame, and a point may be a star.
void FrameNavigator::use_direction(const FoundDirection& found,
                                   const DirectionObservation& observed) {
  DirectionObservation& direction = result_.direction.emplace(observed);
  direction.time = frame_.time;
  result_.prediction_error_px = found.prediction_error_px;
  const double pixel_rad = setup_.camera.pixel_angle_rad();
  const Verdict verdict =
      weigh([&] { return orbit_.add(direction, attitude_); },
            resolved_ && orbit_.estimate().frames_missed > 0,
            found.prediction_error_px * pixel_rad * orbit_.state().position_m.norm(),
            FlightStatus::direction);
  result_.residual_px = verdict.residual.value_or(0) / pixel_rad;
  if (!resolved_ && verdict.residual)
    exposure_.learn(orbit_.state(), frame_.exposure_s, found.peak_dn);
}

void FrameNavigator::track_features(const internal::PredictedView& predicted) {
  if (!feature_tracker_ || !maplet_finder_) return;
  found_ = maplet_finder_->find(feature_tracker_->features_for(predicted.view),
                                feature_tracker_->prior_for(predicted, attitude_), image_.landmarks,
                                points_m_);
  if (points_m_.empty()) return;
  result_.features = static_cast<int>(points_m_.size());
  result_.prediction_error_px = rms_offset_px(predicted.view.pose);
  result_.residual_px = rms_offset_px(found_.pose);
  const KeyDisplacement model = feature_tracker_->displacement(found_, predicted.view);
  weigh([&] { return orbit_.add(model); }, points_m_.size() >= least_sure_landmarks,
        (found_.pose.position_m - predicted.view.pose.position_m).norm(), FlightStatus::features);
}

}  // namespace cometnav::onboard
