#include "cometnav/landmarks/characterisation.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/internal/statistics.hpp"
#include "cometnav/shape/contact.hpp"

#include "arrival/body_frame.hpp"
#include "arrival/figure.hpp"
#include "arrival/motion.hpp"
#include "arrival/point_surface.hpp"
#include "arrival/spin_bundle.hpp"
#include "kernels/pose_change.hpp"
#include "maplets/progress.hpp"
#include "maplets/rounds.hpp"
#include "maplets/schedule.hpp"
#include "option_range.hpp"
#include "pixels/tone_curve.hpp"
#include "surface/scales.hpp"

namespace cometnav {
namespace {

constexpr std::size_t most_outlines = 80;
constexpr std::size_t most_toned_frames = 9;
// The first surface is right to about this share of its edges, and the first cells are as wide.
constexpr double first_cell_edges = 0.7;
// So loose that the maplets stay on the surface that they started from, and the cameras move.
constexpr double loose_position_share = 0.1;
constexpr std::size_t least_maplets_a_frame = 10;
constexpr double missed_point_radii = 0.06;
constexpr double notable_missed_share = 0.05;
constexpr double finest_maplet_radii = 0.16;
constexpr double shape_edge_cells = 2;
constexpr std::size_t most_shape_faces = 600'000;
constexpr auto maplet_tolerances = std::to_array<double>({3, 1, 1, 1});
// A maplet's sighting knows only its noise. The model's errors add this much.
constexpr double maplet_model_sigma_px = 0.05;

// 67P's centre of mass lies a fortieth of its radius from its centroid.
constexpr double uneven_density_radii = 0.03;
constexpr double least_shared_sigma_cells = 0.1;

double shared_sigma_m(const BodyFigure& figure, const MapletDatabase& database) {
  return std::hypot(figure.scale_sigma * mean_distance_m(figure.shape),
                    least_shared_sigma_cells * database.maplets.back().cell_m);
}

// If the features gave a wrong spin or a wrong surface, few maplets survive, and in few frames.
bool holds_together(const SpinBundle& bundle) {
  std::vector<std::size_t> counts = bundle.counts();
  return internal::quantile(counts, 0.75) >= least_maplets_a_frame;
}

class Characteriser {
 public:
  Characteriser(CharacterisationJob job, const CharacterisationOptions& options)
      : job_(std::move(job)), options_(options), fit_(fit_motion(job_, options)) {}

  Characterisation run() && {
    body_.reason = fit_.motion.reason;
    if (fit_.model) build(*fit_.model);
    if (fit_.model && body_.reason.empty()) settle(*fit_.model);
    body_.motion = std::move(fit_.motion);
    return std::move(body_);
  }

 private:
  void lack_overlap(std::string reason) {
    body_.reason = std::move(reason);
    fit_.motion.shortage = Shortage::overlap;
  }

  // Calls visit(number, frame, view) for `count` of the placed frames, spread evenly.
  template <typename Visit>
  void sample_frames(const SpinModel& model, std::size_t count, const std::string& stage,
                     const Visit& visit) const {
    StageProgress progress(job_.on_progress, stage, count);
    tbb::parallel_for(std::size_t{0}, count, [&](std::size_t k) {
      const std::size_t frame = fit_.placed[k * fit_.placed.size() / count];
      visit(k, job_.read(fit_.frames[frame].file), model.view(frame));
      progress.step();
    });
  }

  Mesh first_surface(const SpinModel& model) const {
    std::vector<Outline> outlines(std::min(fit_.placed.size(), most_outlines));
    sample_frames(model, outlines.size(), "limbs",
                  [&](std::size_t k, const Frame& frame, const View& view) {
                    outlines[k] = outline_of(frame, view);
                  });
    std::erase_if(outlines, [](const Outline& outline) { return !outline.objection.empty(); });
    return surface_through(fit_.motion.network, outlines);
  }

  // One for all the frames, since the first surface is too rough to fit each its own.
  double common_gamma(const SpinModel& model, const Terrain& terrain) const {
    const FinderOptions& finder = options_.maplets.finder;
    if (finder.gamma) return *finder.gamma;
    std::vector<double> gammas(std::min(fit_.placed.size(), most_toned_frames), 1);
    sample_frames(
        model, gammas.size(), "tone curve", [&](std::size_t k, const Frame& frame, View view) {
          if (is_linear(frame)) return;
          const int binning =
              std::max(1, static_cast<int>(terrain.edge_m() / pixel_at_m(view, {0, 0, 0}) / 2));
          view.camera = view.camera.binned(binning);
          gammas[k] =
              fit_gamma(make_level(frame, binning), render(terrain, view, finder.reflectance));
        });
    return internal::median(gammas);
  }

  double finest_cell_m() const {
    std::vector<double> pixels_m;
    const Reconstruction& network = fit_.motion.network;
    for (const TiePoint& point : network.points) {
      const PlacedFrame& frame = network.frames[point.observations.front().frame];
      pixels_m.push_back(pixel_at_m({frame.camera, frame.pose}, point.position_m));
    }
    return options_.maplets.cell_m.value_or(internal::median(pixels_m));
  }

  // A build that is about to begin its first round, with every frame placed.
  MapletDatabase first_database(const SpinModel& model) const {
    MapletDatabase database{.surface = first_surface(model)};
    if (database.surface.faces.empty()) return database;
    const Terrain terrain(database.surface);
    const double gamma = common_gamma(model, terrain);
    for (const std::size_t k : fit_.placed) {
      const View view = model.view(k);
      PoseChange sigmas = PoseChange::Constant(model.departure_sigma_rad);
      sigmas.head<3>().setConstant(loose_position_share * view.pose.position_m.norm());
      database.frames.push_back({fit_.frames[k].name, fit_.frames[k].time, view, view.pose,
                                 sigmas.cwiseAbs2().asDiagonal(), gamma});
    }
    const double cell_m = finest_cell_m();
    const double level = std::round(std::log2(first_cell_edges * terrain.edge_m() / cell_m));
    database.progress = {
        .rounds_left =
            Schedule::from_level(static_cast<int>(std::clamp(level, 0.0, 12.0))).rounds_left,
        .cell_m = cell_m};
    return database;
  }

  void build(const SpinModel& model) {
    MapletJob job{.read = job_.read,
                  .rotation = BodyRotation::from_elements(model.elements()),
                  .start = job_.start ? std::move(*job_.start) : first_database(model),
                  .scratch_folder = job_.scratch_folder,
                  .on_progress = job_.on_progress,
                  .on_checkpoint = job_.on_checkpoint};
    if (job.start->surface.faces.empty())
      return lack_overlap("too little overlap: the points and the limbs bound no surface");
    for (const std::size_t k : fit_.placed) job.frames.push_back(fit_.frames[k].file);
    MapletOptions options = options_.maplets;
    const double width_m =
        finest_maplet_radii * extent_of(fit_.motion.network.points).from_origin_m();
    options.cells = std::clamp(2 * static_cast<int>(width_m / finest_cell_m() / 2), fewest_cells,
                               options.cells);
    body_.maplets = build_maplets(std::move(job), options);
    if (!body_.maplets.reason.empty())
      lack_overlap("too little overlap for maplets: " + body_.maplets.reason);
  }

  // The spin again, from the maplets' sightings, which are several times better than features.
  std::optional<SpinBundle> adjust_on_maplets(const SpinModel& first) const {
    std::vector<TiePoint> points = reconstruction_of(body_.maplets.database).points;
    for (TiePoint& point : points) {
      for (TieObservation& seen : point.observations) {
        seen.frame = fit_.placed[seen.frame];
        seen.sigma_px = std::hypot(seen.sigma_px, maplet_model_sigma_px);
      }
    }
    SpinBundle bundle(first, std::move(points), options_);
    if (!bundle.adjust(maplet_tolerances)) return std::nullopt;
    return bundle;
  }

  // The same rotation, with the poses and so the body frame of the maplets' own adjustment.
  SpinModel on_database(SpinModel model) const {
    const std::vector<MapletFrame>& frames = body_.maplets.database.frames;
    Eigen::Vector3d turn_rad = Eigen::Vector3d::Zero();
    for (std::size_t k = 0; k < frames.size(); ++k) {
      turn_rad += internal::turn_of(model.view(fit_.placed[k]).pose.camera_from_body.transpose() *
                                    frames[k].view.pose.camera_from_body);
    }
    model.attitude *= internal::rotation_by(turn_rad / static_cast<double>(frames.size()));
    for (std::size_t k = 0; k < frames.size(); ++k) {
      const Pose& pose = frames[k].view.pose;
      // The frame's own departure is left out, since the stated pointing is the steadier.
      const Eigen::Matrix3d camera_from_j2000 = internal::rotation_by(model.alignment_rad) *
                                                fit_.frames[fit_.placed[k]].camera_from_j2000;
      model.positions_m[fit_.placed[k]] =
          camera_from_j2000.transpose() * pose.camera_from_body * pose.position_m;
    }
    return model;
  }

  void warn_of_missed_points(const RayCaster& rays) {
    const double reach_m = missed_point_radii * equal_volume_radius_m(body_.figure.shape);
    double confirmed = 0;
    double missed = 0;
    for (const TiePoint& point : fit_.motion.network.points) {
      // Views from nearly one direction say little of a point's depth.
      if (point.observations.size() < 3 || 2 * std::sqrt(point.covariance_m2.trace()) > reach_m)
        continue;
      ++confirmed;
      missed += std::abs(height_above_m(rays, point.position_m)) > reach_m ? 1 : 0;
    }
    if (missed <= notable_missed_share * confirmed) return;
    fit_.motion.warnings.push_back(fmt::format(
        "the surface misses {:.0f} % of the tracked points, so a part of the body may be missing "
        "or misshapen, and the sigmas of its volume and moments may not hold",
        100 * missed / confirmed));
  }

  void settle(const SpinModel& first) {
    MapletDatabase& database = body_.maplets.database;
    const std::optional<SpinBundle> bundle = adjust_on_maplets(first);
    if (!bundle || !holds_together(*bundle))
      return lack_overlap("too little overlap: the maplets do not hold the frames together");
    body_.spin = bundle->spin_estimate(fit_.placed);
    SpinModel model = on_database(bundle->model());
    const SpinBundle::Covariances covariances = bundle->covariances();
    for (std::size_t k = 0; k < database.maplets.size(); ++k)
      database.maplets[k].covariance_m2 = covariances.points_m2[k];

    BodyFigure& figure = body_.figure;
    const double cell_m = database.maplets.back().cell_m;
    figure.shape = refine_mesh(database.surface, database.maplets, shape_edge_cells * cell_m,
                               most_shape_faces);
    const MassProperties mass = mass_properties(figure.shape);
    const BodyFrame frame =
        choose_body_frame(model, fit_.placed, mass.centroid_m, equal_volume_radius_m(figure.shape),
                          mass.principal_from_body.row(0));
    frame.change.apply(figure.shape);
    frame.change.apply(database);
    frame.change.apply(fit_.motion.network);
    frame.change.apply(model);
    body_.spin.elements = model.elements();
    for (const std::size_t k : fit_.placed)
      frame.change.apply(body_.pose_covariances.emplace_back(covariances.poses[k]));

    // A narrow field cannot tell a larger body from a shorter focal length.
    figure.scale_sigma =
        std::hypot(std::max(options_.position_sigma_share, frame.position_misfit_share),
                   fit_.frames.front().camera.focal_length_relative_sigma);
    figure.axis_sigma_m = std::hypot(frame.axis_sigma_m, mapped_sigma_cells * cell_m);
    const RayCaster rays(figure.shape);
    warn_of_missed_points(rays);
    survey_coverage(database, rays, figure);
    weigh(figure);
    database.datum = database.surface = figure.shape;
    database.shape_sigma_m = shared_sigma_m(figure, database);
  }

  CharacterisationJob job_;
  const CharacterisationOptions& options_;
  MotionFit fit_;
  Characterisation body_;
};

}  // namespace

void CharacterisationOptions::validate() const {
  maplets.validate();
  require_within("alignment_deg", degrees(alignment_sigma_rad), 1e-6, 10);
  require_within("position_sigma_percent", 100 * position_sigma_share, 1e-4, 50);
}

double SpinEstimate::period_s() const {
  return 2 * std::numbers::pi / elements.spin_rate_rad_s;
}

double SpinEstimate::period_sigma_s() const {
  return period_s() * std::sqrt(covariance(2, 2)) / elements.spin_rate_rad_s;
}

double SpinEstimate::pole_sigma_rad() const {
  return std::sqrt(covariance(0, 0) + covariance(1, 1));
}

double BodyFigure::share(Coverage kind) const {
  double area_m2 = 0;
  for (std::size_t face = 0; face < coverage.size(); ++face)
    area_m2 += coverage[face] == kind ? shape.area_vector_m2(face).norm() : 0;
  return area_m2 / mass.area_m2;
}

double BodyFigure::level_sigma_m() const {
  return std::hypot(centroid_sigma_m.z(), uneven_density_radii * equal_volume_radius_m(shape));
}

PoseCovariance Characterisation::whole_covariance(std::size_t frame) const {
  const Eigen::Vector3d along_m =
      figure.scale_sigma * maplets.database.frames[frame].view.pose.position_m;
  PoseCovariance covariance = pose_covariances[frame];
  covariance.topLeftCorner<3, 3>() += along_m * along_m.transpose();
  covariance.diagonal().head<2>().array() += figure.axis_sigma_m * figure.axis_sigma_m;
  return covariance;
}

void correct_scale_and_origin(Characterisation& body, double scale, const Eigen::Vector3d& shift_m,
                              double scale_sigma) {
  const FrameChange change{.origin_m = -shift_m / scale, .scale = scale};
  MapletDatabase& database = body.maplets.database;
  BodyFigure& figure = body.figure;
  change.apply(database);
  change.apply(body.motion.network);
  change.apply(figure.shape);
  for (PoseCovariance& covariance : body.pose_covariances) change.apply(covariance);
  for (float& sigma_m : figure.height_sigmas_m) sigma_m *= static_cast<float>(scale);
  figure.scale_sigma = scale_sigma;
  weigh(figure);
  database.shape_sigma_m = shared_sigma_m(figure, database);
}

BodyMotion find_body_motion(const CharacterisationJob& job,
                            const CharacterisationOptions& options) {
  return fit_motion(job, options).motion;
}

Characterisation characterise_body(CharacterisationJob job,
                                   const CharacterisationOptions& options) {
  return Characteriser(std::move(job), options).run();
}

}  // namespace cometnav
