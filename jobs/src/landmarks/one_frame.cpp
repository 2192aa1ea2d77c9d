#include "landmarks/one_frame.hpp"

#include <utility>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/reversed_lines.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/landmarks/render.hpp"

namespace cometnav::jobs {
namespace {

class OneFrame {
 public:
  OneFrame(const LandmarkFinder& finder, const std::optional<BodyRotation>& rotation, Frame& frame,
           FrameOutcome& outcome)
      : finder_(finder), rotation_(rotation), frame_(frame), outcome_(outcome) {
    const FrameGeometry& geometry = frame.geometry;
    outcome.is_in_j2000 = frame.time && rotation;
    if (frame.time && rotation) outcome.body_from_j2000 = rotation->body_from_j2000(*frame.time);
    outcome.has_pointing = frame.time && geometry.camera_from_j2000;
    outcome.camera_from_j2000 = geometry.camera_from_j2000.value_or(Eigen::Matrix3d::Identity());
    outcome.sun_position_m = geometry.sun_position_m.value_or(Eigen::Vector3d::Zero());
    stated_ = stated_view(frame, rotation);
    outcome.sun_is_fitted = !stated_.towards_sun;
  }

  void as_predicted() {
    outcome_.predicted = finder_.view_for(frame_, rotation_);
    outcome_.found = finder_.find(frame_, outcome_.predicted);
  }

  /// Returns how far the stated pointing is from the one found, if it contradicts that.
  std::optional<double> lost() {
    require_metadata(frame_, {.time = false, .pointing = false, .position = false, .sun = false});
    Camera camera = frame_.camera.value_or(Camera());
    FinderSummary& found = outcome_.found = finder_.find_lost(frame_, camera, stated_.towards_sun);
    // A picture for people is often turned upright by a flip, which nothing in its file tells.
    const bool is_picture = frame_.format == "PNG" || frame_.format == "JPEG";
    if (found.status == FinderStatus::no_match && is_picture &&
        !frame_.geometry.camera_from_j2000) {
      camera = internal::with_lines_reversed(camera);
      FinderSummary mirrored = finder_.find_lost(frame_, camera, stated_.towards_sun);
      if (mirrored.status == FinderStatus::matched) {
        found = std::move(mirrored);
        frame_.warnings.emplace_back(
            "it matches only as a mirror image, so its lines are taken to be in reverse order");
      }
    }
    outcome_.was_lost = true;
    outcome_.predicted = {camera, found.pose, found.towards_sun};
    return outcome_.matched() && outcome_.has_pointing && rotation_ ? use_pointing() : std::nullopt;
  }

  void for_orbit() {
    require_metadata(frame_, {.position = false});
    if (stated_.pose) {
      as_predicted();
      const FinderStatus status = outcome_.found.status;
      if (status == FinderStatus::matched || status == FinderStatus::blank_frame) return;
    }
    const FrameOutcome failed = outcome_;
    const std::optional<double> miss_rad = lost();
    if (outcome_.matched() && !miss_rad) {
      if (stated_.pose)
        frame_.warnings.emplace_back("its predicted position is far off; a full search found it");
      return;
    }
    if (stated_.pose) outcome_ = failed;
    if (!miss_rad) return;
    outcome_.found = {
        .reason = fmt::format("a full search finds the body, but {:.1f} degrees from the stated "
                              "pointing; check that, the time and the body's rotation",
                              degrees(*miss_rad))};
  }

 private:
  // A stated pointing sharpens the position many times over.
  std::optional<double> use_pointing() {
    const Pose& found = outcome_.found.pose;
    const Eigen::Matrix3d stated =
        outcome_.camera_from_j2000 * outcome_.body_from_j2000.transpose();
    const Eigen::Matrix3d turn = stated.transpose() * found.camera_from_body;
    View view = outcome_.predicted;
    view.pose = {stated, turn * found.position_m};
    FinderSummary again = finder_.find(frame_, view);
    if (again.status != FinderStatus::matched || again.pointing_miss_rad)
      return internal::turn_of(turn).norm();
    again.prediction_error_px = 0;
    outcome_.found = std::move(again);
    outcome_.predicted = view;
    return std::nullopt;
  }

  const LandmarkFinder& finder_;
  const std::optional<BodyRotation>& rotation_;
  Frame& frame_;
  FrameOutcome& outcome_;
  StatedView stated_;
};

}  // namespace

void search_one_frame(const LandmarkFinder& finder, const std::optional<BodyRotation>& rotation,
                      FrameSearch search, Frame& frame, FrameOutcome& outcome) {
  OneFrame one(finder, rotation, frame, outcome);
  if (search == FrameSearch::as_predicted) one.as_predicted();
  if (search == FrameSearch::for_orbit) one.for_orbit();
  if (search == FrameSearch::lost) {
    if (const std::optional<double> miss_rad = one.lost())
      outcome.found.pointing_miss_rad = miss_rad;
  }
  if (outcome.found.pointing_miss_rad) {
    frame.warnings.emplace_back(
        "its landmarks contradict its pointing, which is set aside; check the camera's "
        "alignment, the time and the body's rotation, or raise `pointing_sigma_deg`");
  }
}

}  // namespace cometnav::jobs
