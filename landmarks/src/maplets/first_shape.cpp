#include "maplets/first_shape.hpp"

#include <map>
#include <optional>
#include <set>
#include <utility>

#include <fmt/format.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include "limbs/limbs.hpp"
#include "maplets/progress.hpp"
#include "pixels/tone_curve.hpp"
#include "surface/scales.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// The sightings of a mesh share errors, which the covariance of their pose does not hold.
constexpr double first_pose_inflation = 4;
// Of a pose from limbs: across the line of sight in pixels, and along it as a share of the range.
constexpr double limb_sigma_px = 10;
constexpr double limb_range_sigma = 0.005;

struct Arrival {
  MapletFrame frame;
  StoredFrame stored;
  std::optional<Outline> outline;
  std::optional<UnusedFrame> unused;
};

void place_by_limb(MapletFrame& frame, const Pose& pose, double pointing_sigma_rad) {
  frame.view.pose = frame.first_pose = pose;
  const double range_m = pose.position_m.norm();
  const double across_m = limb_sigma_px * range_m * frame.view.camera.pixel_angle_rad();
  const Eigen::Matrix3d root =
      Eigen::Vector3d(across_m, across_m, limb_range_sigma * range_m).asDiagonal() *
      pose.camera_from_body;
  frame.first_covariance = pointing_sigma_rad * pointing_sigma_rad * PoseCovariance::Identity();
  frame.first_covariance.topLeftCorner<3, 3>() = root.transpose() * root;
}

class FrameLocator {
 public:
  FrameLocator(const MapletJob& job, const MapletOptions& options, const MapletDatabase& database)
      : job_(job),
        database_(database),
        resuming_(database.progress.rounds_left > 0),
        stated_gamma_(options.finder.gamma.value_or(1)) {
    for (std::size_t k = 0; k < database.frames.size(); ++k) known_[database.frames[k].name] = k;
    if (!resuming_ && !database.surface.faces.empty()) finder_.emplace(database, options.finder);
  }

  std::optional<std::size_t> index_of(const std::string& name) const {
    const auto found = known_.find(name);
    return found == known_.end() ? std::nullopt : std::optional(found->second);
  }

  Arrival receive(const std::filesystem::path& file, FrameStore& store) const {
    Arrival arrival;
    Frame frame;
    try {
      frame = job_.read(file);
      const std::string objection = locate(frame, arrival);
      if (!objection.empty()) return {.unused = UnusedFrame{file, objection}};
    } catch (const std::exception& error) {  // whatever it is, the other frames go on
      return {.unused = UnusedFrame{file, error.what(), true}};
    }
    undo_gamma(frame, arrival.frame.gamma);
    arrival.stored = store.add(Pyramid(frame.pixels.view(), frame.mask.view()));
    return arrival;
  }

 private:
  std::string locate(const Frame& frame, Arrival& arrival) const {
    arrival.frame = {.name = frame.name, .time = frame.time.value_or(Epoch())};
    if (const auto index = index_of(frame.name)) {
      const MapletFrame& known = database_.frames[*index];
      arrival.frame.gamma = known.gamma;
      const bool same = std::abs(known.time - arrival.frame.time) < 1e-3 &&
                        known.view.camera.width == frame.pixels.width() &&
                        known.view.camera.height == frame.pixels.height();
      return same ? "" : "the database holds another frame of this name; rename this one";
    }
    if (resuming_) return "it was left out when the build began";
    const View predicted = arrival.frame.view =
        finder_ ? finder_->view_for(frame, job_.rotation) : predicted_view(frame, job_.rotation);
    arrival.frame.gamma = stated_gamma_;
    if (!finder_) return arrival.outline.emplace(outline_of(frame, predicted)).objection;
    const FinderSummary found = finder_->find(frame, predicted);
    arrival.frame.view.pose = arrival.frame.first_pose = found.pose_on_shape;
    arrival.frame.first_covariance =
        first_pose_inflation * first_pose_inflation * found.covariance_on_shape;
    arrival.frame.gamma = found.gamma;
    return found.reason;
  }

  const MapletJob& job_;
  const MapletDatabase& database_;
  bool resuming_;
  double stated_gamma_;
  std::map<std::string, std::size_t> known_;
  std::optional<LandmarkFinder> finder_;
};

// Gives the database its surface, and the frames their poses.
void carve(std::vector<Arrival>& arrivals, const MapletJob& job, const MapletOptions& options,
           MapletBuild& build) {
  std::vector<Outline> outlines;
  for (Arrival& arrival : arrivals) {
    if (arrival.outline) outlines.push_back(std::move(*arrival.outline));
  }
  CarvedShape carved = carve_shape(outlines);
  build.database.surface = std::move(carved.mesh);
  build.reason = carved.reason;
  if (!build.reason.empty()) return;
  // The scale is that of the predicted ranges.
  build.database.shape_sigma_m = limb_range_sigma * mean_distance_m(build.database.surface);
  auto pose = carved.poses.begin();
  for (std::size_t k = 0; k < arrivals.size(); ++k) {
    if (!arrivals[k].outline) continue;
    if (const std::optional<Pose> fitted = *pose++) {
      place_by_limb(arrivals[k].frame, *fitted, options.finder.pointing_sigma_rad);
    } else {
      arrivals[k].unused = {job.frames[k], "its limb does not fit those of the other frames"};
    }
  }
}

}  // namespace

std::vector<StoredFrame> locate_frames(const MapletJob& job, const MapletOptions& options,
                                       FrameStore& store, MapletBuild& build) {
  MapletDatabase& database = build.database;
  const FrameLocator locator(job, options, database);
  std::vector<Arrival> arrivals(job.frames.size());
  StageProgress progress(job.on_progress, "frames", arrivals.size());
  tbb::parallel_for(std::size_t{0}, arrivals.size(), [&](std::size_t k) {
    // Isolated, so that a thread that waits does not take up one more frame.
    tbb::this_task_arena::isolate([&] { arrivals[k] = locator.receive(job.frames[k], store); });
    progress.step();
  });
  if (database.surface.faces.empty()) carve(arrivals, job, options, build);

  std::vector<StoredFrame> stored(database.frames.size());
  std::set<std::string> names;
  for (std::size_t k = 0; k < arrivals.size(); ++k) {
    Arrival& arrival = arrivals[k];
    if (!arrival.unused && !names.insert(arrival.frame.name).second) {
      arrival.unused = {job.frames[k], "an earlier frame has the same name; rename one of them",
                        true};
    }
    if (arrival.unused) {
      build.unused.push_back(std::move(*arrival.unused));
    } else if (const auto index = locator.index_of(arrival.frame.name)) {
      stored[*index] = std::move(arrival.stored);
    } else {
      database.frames.push_back(std::move(arrival.frame));
      stored.push_back(std::move(arrival.stored));
    }
  }
  return stored;
}

}  // namespace landmarks
}  // namespace cometnav
