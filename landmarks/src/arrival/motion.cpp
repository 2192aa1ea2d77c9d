#include "arrival/motion.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/odcore/srif.hpp"

#include "arrival/body_frame.hpp"
#include "arrival/loop_closure.hpp"
#include "arrival/spin_bundle.hpp"
#include "arrival/spin_search.hpp"
#include "arrival/tracks.hpp"
#include "pixels/tone_curve.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr std::size_t least_textured_features = 40;
constexpr std::size_t least_ties_a_frame = 10;
constexpr std::size_t least_placed_frames = 4;
constexpr std::size_t trial_tracks_a_frame = 60;
constexpr auto trial_tolerances = std::to_array<double>({4, 2, 1, 1, 1, 1});
constexpr auto closing_tolerances = std::to_array<double>({100, 30, 10, 4, 2, 1, 1, 1});
constexpr auto settling_tolerances = std::to_array<double>({1, 1, 1});
// A fit whose variance is this much smaller is the better one beyond the features' own biases.
constexpr double decisive_variance_ratio = 2;
constexpr double least_parallax_rad = radians(4);
constexpr double most_pole_sigma_rad = radians(5);

// Whether the ground in the middle of each frame is nearer than that around it, as on the near side
// of a body. In the mirror image it is farther, as inside a mask.
bool shows_near_side(const SpinBundle& bundle) {
  const std::vector<View> views = bundle.model().views();
  std::vector<std::vector<Eigen::Vector3d>> seen_m(views.size());
  for (const TiePoint& point : bundle.points()) {
    for (const TieObservation& seen : point.observations)
      seen_m[seen.frame].push_back(views[seen.frame].pose.to_camera(point.position_m));
  }
  double bulge = 0;
  for (const std::vector<Eigen::Vector3d>& points_m : seen_m) {
    // depth = a + b x + c y + d (x^2 + y^2)
    Srif filter(4);
    for (const Eigen::Vector3d& point_m : points_m) {
      const Eigen::Vector3d step_m = point_m - points_m.front();
      filter.add(Eigen::RowVector4d(1, step_m.x(), step_m.y(), step_m.head<2>().squaredNorm()),
                 step_m.tail<1>());
    }
    // d over its sigma, which the last row of the triangle holds.
    const auto triangle = filter.array();
    if (points_m.size() > 8 && filter.determines(3)) {
      bulge += std::copysign(1.0, triangle(3, 3)) * triangle(3, 4) /
               std::sqrt(filter.residual_sum_of_squares() / static_cast<double>(points_m.size()));
    }
  }
  return bulge > 0;
}

// Between the first and the last view of the tracks with most of it.
double parallax_rad(const SpinBundle& bundle) {
  const std::vector<View> views = bundle.model().views();
  std::vector<double> angles_rad{0};
  for (const TiePoint& point : bundle.points()) {
    const auto ray = [&](const TieObservation& seen) {
      return (views[seen.frame].pose.position_m - point.position_m).normalized();
    };
    double most_rad = 0;
    for (const TieObservation& seen : point.observations)
      most_rad = std::max(most_rad, (ray(seen) - ray(point.observations.front())).norm());
    angles_rad.push_back(most_rad);
  }
  return internal::quantile(angles_rad, 0.9);
}

class MotionFitter {
 public:
  MotionFitter(const CharacterisationJob& job, const CharacterisationOptions& options)
      : job_(job), options_(options) {}

  MotionFit run() && {
    TrackGraph graph = read_frames();
    if (!motion_.reason.empty()) return std::move(fit_);
    graph.match_neighbours();
    const std::optional<SpinModel> first = first_model(graph.tracks());
    if (!first) return std::move(fit_);
    const std::optional<SpinBundle> bundle = close_loops(*first, graph);
    if (bundle) conclude(*bundle);
    return std::move(fit_);
  }

 private:
  std::nullopt_t fail(Shortage shortage, std::string reason) {
    motion_.shortage = shortage;
    motion_.reason = std::move(reason);
    return std::nullopt;
  }

  struct Read {
    ArrivalFrame frame;
    std::vector<Feature> features;
    std::string error;
  };

  Read read(const std::filesystem::path& file) const try {
    const Frame frame = job_.read(file);
    const View view = view_in_j2000(frame);
    if (!(view.pose.position_m.norm() > 0)) throw InputError(file, "its position is zero");
    return {{file, frame.name, frame.time.value_or(Epoch()), view.camera,
             view.pose.camera_from_body, view.pose.position_m, view.towards_sun},
            detect_features(frame.pixels, {.is_linear = is_linear(frame)})};
  } catch (const std::exception& error) {  // whatever it is, the other frames go on
    return {.frame = {.file = file}, .error = error.what()};
  }

  TrackGraph read_frames() {
    std::vector<Read> all(job_.frames.size());
    StageProgress progress(job_.on_progress, "features", all.size());
    tbb::parallel_for(std::size_t{0}, all.size(), [&](std::size_t k) {
      all[k] = read(job_.frames[k]);
      progress.step();
    });
    std::vector<Read*> ordered;
    ordered.reserve(all.size());
    for (Read& one : all) ordered.push_back(&one);
    std::ranges::stable_sort(ordered, {}, [](const Read* one) { return one->frame.time; });
    std::vector<std::vector<Feature>> features;
    std::set<std::string> names;
    for (Read* one : ordered) {
      if (one->error.empty() && !names.insert(one->frame.name).second)
        one->error = "an earlier frame has the same name; rename one of them";
      if (!one->error.empty()) {
        motion_.unused.push_back({one->frame.file, one->error, true});
        continue;
      }
      motion_.frames.push_back({one->frame.name, one->frame.time, one->features.size()});
      if (one->features.size() < least_textured_features) {
        motion_.unused.push_back(
            {one->frame.file, fmt::format("too little texture: it has {} features, and needs {}",
                                          one->features.size(), least_textured_features)});
        continue;
      }
      fit_.frames.push_back(std::move(one->frame));
      features.push_back(std::move(one->features));
    }
    if (motion_.frames.size() < least_placed_frames) {
      fail(Shortage::overlap,
           fmt::format("too little overlap: {} frames were read, and at least {} "
                       "must show the same ground",
                       motion_.frames.size(), least_placed_frames));
    } else if (fit_.frames.size() < least_placed_frames) {
      fail(
          Shortage::texture,
          fmt::format("too little texture: only {} of {} frames have {} features or more. The body "
                      "should span 100 pixels or more, and be neither saturated nor blurred",
                      fit_.frames.size(), motion_.frames.size(), least_textured_features));
    }
    return {fit_.frames, std::move(features), job_.on_progress};
  }

  // Adjusts each candidate on the longest tracks of every frame, and keeps the best.
  std::optional<SpinModel> first_model(std::vector<TiePoint> tracks) {
    const std::vector<Eigen::Vector3d> spins = candidate_spins(fit_.frames, tracks);
    if (spins.empty()) {
      return fail(Shortage::overlap,
                  "too little overlap: no three frames in a row show the same ground alike. The "
                  "body should turn by 30 degrees or less from one frame to the next");
    }
    std::ranges::stable_sort(tracks, std::greater{},
                             [](const TiePoint& track) { return track.observations.size(); });
    std::vector<std::size_t> counts(fit_.frames.size());
    std::erase_if(tracks, [&counts](const TiePoint& track) {
      const auto is_wanted = [&counts](const TieObservation& seen) {
        return counts[seen.frame] < trial_tracks_a_frame;
      };
      if (std::ranges::none_of(track.observations, is_wanted)) return true;
      for (const TieObservation& seen : track.observations) ++counts[seen.frame];
      return false;
    });

    std::vector<SpinBundle> trials;
    StageProgress progress(job_.on_progress, "spin", spins.size());
    for (const Eigen::Vector3d& spin : spins) {
      SpinBundle trial({fit_.frames, spin}, tracks, options_);
      if (trial.adjust(trial_tolerances)) trials.push_back(std::move(trial));
      progress.step();
    }
    if (trials.empty()) return no_turn();
    return best_of(trials);
  }

  const SpinModel& best_of(std::span<const SpinBundle> trials) {
    // A wrong spin can fit the features well if every frame is free to depart from it.
    const auto departure = [](const SpinBundle& trial) {
      return trial.model().departure_sigma_rad;
    };
    const double usual_rad = 2 * departure(*std::ranges::min_element(trials, {}, departure));
    const auto misfit = [&](const SpinBundle* trial) {
      if (trial == nullptr) return std::numeric_limits<double>::infinity();
      return trial->variance_factor() * std::max(1.0, departure(*trial) / usual_rad);
    };
    const SpinBundle* near = nullptr;
    const SpinBundle* hollow = nullptr;
    for (const SpinBundle& trial : trials) {
      const SpinBundle*& best = shows_near_side(trial) ? near : hollow;
      if (best == nullptr || misfit(&trial) < misfit(best)) best = &trial;
    }
    const double ratio = misfit(hollow) / misfit(near);
    motion_.mirror_resolved_by_perspective = std::max(ratio, 1 / ratio) > decisive_variance_ratio;
    if (near != nullptr && ratio * decisive_variance_ratio > 1) return near->model();
    motion_.warnings.emplace_back(
        "the best spin makes the ground in view hollow, so it may be the mirror image of the true "
        "one; check the camera's handedness");
    return (hollow != nullptr ? *hollow : trials.front()).model();
  }

  std::nullopt_t no_turn() {
    return fail(Shortage::turn,
                "too little turn: the frames show the ground from nearly one direction, so its "
                "depth and the spin cannot be found. Add frames from a longer time");
  }

  // Of the largest group of frames.
  static std::vector<TiePoint> joined_tracks(const TrackGraph& graph) {
    const std::vector<std::size_t> groups = graph.groups();
    std::vector<std::size_t> sizes(groups.size());
    for (const std::size_t group : groups) ++sizes[group];
    const auto largest = static_cast<std::size_t>(std::ranges::max_element(sizes) - sizes.begin());
    std::vector<TiePoint> tracks = graph.tracks();
    std::erase_if(tracks, [&](const TiePoint& track) {
      return groups[track.observations.front().frame] != largest;
    });
    return tracks;
  }

  // The second round has a better rate, with which to reach frames many turns away.
  std::optional<SpinBundle> close_loops(SpinModel model, TrackGraph& graph) {
    std::optional<SpinBundle> bundle;
    for (const bool is_second : {false, true}) {
      const std::size_t closed = graph.match(loop_pairs(model, graph, is_second), "closing loops");
      motion_.loop_closures += closed;
      if (is_second && closed == 0) break;
      StageProgress progress(job_.on_progress, "bundle adjustment", closing_tolerances.size());
      bundle.emplace(model, joined_tracks(graph), options_);
      for (const double& tolerance : closing_tolerances) {
        if (!bundle->adjust({&tolerance, 1}, SpinBundle::Widened::loops)) return no_turn();
        progress.step();
      }
      bundle->prune(least_ties_a_frame);
      if (bundle->points().empty() || !bundle->adjust(settling_tolerances)) return no_turn();
      model = bundle->model();
    }
    return bundle;
  }

  void conclude(const SpinBundle& bundle) {
    const std::vector<std::size_t> counts = bundle.counts();
    for (std::size_t k = 0; k < counts.size(); ++k) {
      FrameTies& ties = *std::ranges::find(motion_.frames, fit_.frames[k].name, &FrameTies::name);
      ties.tracked = counts[k];
      if (counts[k] > 0) {
        fit_.placed.push_back(k);
      } else {
        motion_.unused.push_back(
            {fit_.frames[k].file, "too little overlap: no chain of matches joins it to the rest"});
      }
    }
    if (fit_.placed.size() < least_placed_frames) {
      fail(Shortage::overlap,
           fmt::format("too little overlap: only {} frames could be joined", fit_.placed.size()));
      return;
    }
    motion_.spin = bundle.spin_estimate(fit_.placed);
    if (parallax_rad(bundle) < least_parallax_rad ||
        !(motion_.spin.pole_sigma_rad() < most_pole_sigma_rad)) {
      no_turn();
      return;
    }
    keep_network(bundle);
  }

  void keep_network(const SpinBundle& bundle) {
    SpinModel& model = fit_.model.emplace(bundle.model());
    Reconstruction& network = motion_.network;
    std::vector<std::size_t> places(fit_.frames.size());
    const SpinBundle::Covariances covariances = bundle.covariances();
    for (const std::size_t k : fit_.placed) {
      places[k] = network.frames.size();
      const View view = model.view(k);
      network.frames.push_back({fit_.frames[k].name, fit_.frames[k].time, view.camera, view.pose,
                                view.towards_sun, covariances.poses[k]});
    }
    network.points = bundle.points();
    for (std::size_t k = 0; k < network.points.size(); ++k)
      network.points[k].covariance_m2 = covariances.points_m2[k];
    for (TiePoint& point : network.points) {
      for (TieObservation& seen : point.observations) seen.frame = places[seen.frame];
    }
    const auto [centre_m, radius_m] = extent_of(network.points);
    const FrameChange change =
        choose_body_frame(model, fit_.placed, centre_m, radius_m, Eigen::Vector3d::UnitX()).change;
    change.apply(network);
    change.apply(model);
    motion_.spin.elements = model.elements();
  }

  const CharacterisationJob& job_;
  const CharacterisationOptions& options_;
  MotionFit fit_;
  BodyMotion& motion_ = fit_.motion;
};

}  // namespace

MotionFit fit_motion(const CharacterisationJob& job, const CharacterisationOptions& options) {
  options.validate();
  return MotionFitter(job, options).run();
}

}  // namespace landmarks
}  // namespace cometnav
