#include "cometnav/landmarks/finder.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/shape/contact.hpp"

#include "finder/finder_model.hpp"
#include "finder/frame_search.hpp"
#include "finder/maplet_sightings.hpp"
#include "finder/sightings.hpp"
#include "finder/tracking.hpp"
#include "option_range.hpp"
#include "surface/facet_bulge.hpp"
#include "surface/scales.hpp"

namespace cometnav {
namespace {

constexpr int least_side_px = 32;

}  // namespace

void FinderOptions::validate() const {
  if (!(search_fields > 0 && search_fields <= 2)) {
    throw InputError(
        fmt::format("the search is {} fields wide; expected above 0 and at most 2", search_fields));
  }
  if (!(pointing_sigma_rad > 0 && std::isfinite(pointing_sigma_rad))) {
    throw InputError(fmt::format("the pointing's sigma is {} degrees; expected a positive number",
                                 degrees(pointing_sigma_rad)));
  }
  if (gamma && !(*gamma >= 0.2 && *gamma <= 5))
    throw InputError(fmt::format("the gamma is {}; expected 0.2 to 5", *gamma));
  if (shape_sigma_m && !(*shape_sigma_m > 0 && std::isfinite(*shape_sigma_m))) {
    throw InputError(
        fmt::format("the shape's sigma is {} m; expected a positive number", *shape_sigma_m));
  }
  require_within("origin_sigma_m", origin_sigma_m, 0, 1e9);
  require_within("patch_radius_px", patch_radius_px, 8, 64);
  require_within("most_landmarks", most_landmarks, 20, 100'000);
  require_within("least_patch_correlation", least_patch_correlation, 0, 1);
  require_within("least_maplet_correlation", least_maplet_correlation, 0, 1);
  require_within("least_frame_correlation", least_frame_correlation, 0, 1);
  require_within("least_inlier_share", least_inlier_share, 0, 1);
  require_within("pointing_gate_sigmas", pointing_gate_sigmas, 1, 1000);
}

const Landmark& landmark_with(LandmarkId id, std::span<const Landmark> landmarks) {
  return *std::ranges::lower_bound(landmarks, id, {}, &Landmark::id);
}

LandmarkFinder::Model::Model(Terrain surface, const FinderOptions& chosen,
                             std::vector<Maplet> built)
    : terrain(std::move(surface)), options(chosen), maplets(std::move(built)) {
  options.validate();
  const double sigma_m = options.shape_sigma_m.value_or(usual_shape_sigma_m(terrain.edge_m()));
  const double share = sigma_m / mean_distance_m(terrain.mesh());
  shape_errors = {std::max(sigma_m, options.origin_sigma_m), share, share,
                  usual_shape_sigma_m(terrain.edge_m())};
  catalogue = choose_landmarks(terrain);
  landmarks = catalogue.landmarks;
  for (const Maplet& maplet : maplets) landmarks.push_back({maplet.id, maplet.origin_m});
}

FinderSummary LandmarkFinder::Model::find(const Frame& frame, const View& predicted,
                                          const FinderOptions& with) const {
  const Tracker tracker{terrain, catalogue, with, predicted, shape_errors};
  auto [summary, linear] = search_frame(tracker, frame);
  if (summary.status == FinderStatus::matched && !maplets.empty())
    add_maplet_sightings(maplets, tracker, linear ? *linear : frame, summary);
  summary.prediction_error_px = rms_distance_px(summary.sightings, landmarks, predicted);
  summary.towards_sun = predicted.towards_sun;
  return std::move(summary);
}

LandmarkFinder::LandmarkFinder(Terrain terrain, const FinderOptions& options) {
  terrain = straddling_smooth_surface(terrain);
  model_ = std::make_shared<const Model>(std::move(terrain), options, std::vector<Maplet>());
}

LandmarkFinder::LandmarkFinder(MapletDatabase database, const FinderOptions& options) {
  if (database.surface.faces.empty()) {
    throw InputError("the maplet database has no surface, which is needed to find the body");
  }
  // Between the maplets the surface holds no more than the shape that it came from.
  const double detail_m = first_detail_m(database);
  FinderOptions inherited = options;
  if (!options.shape_sigma_m && database.shape_sigma_m > 0)
    inherited.shape_sigma_m = database.shape_sigma_m;
  model_ = std::make_shared<const Model>(Terrain(std::move(database.surface), detail_m), inherited,
                                         std::move(database.maplets));
}

std::span<const Landmark> LandmarkFinder::landmarks() const {
  return model_->landmarks;
}

const Terrain& LandmarkFinder::terrain() const {
  return model_->terrain;
}

const ShapeErrors& LandmarkFinder::shape_errors() const {
  return model_->shape_errors;
}

void landmarks::check_frame_size(const Frame& frame, const Camera& camera) {
  const int width = frame.pixels.width();
  const int height = frame.pixels.height();
  if (width != camera.width || height != camera.height) {
    throw InputError(frame.file, fmt::format("has {} x {} pixels, but its camera has {} x {}",
                                             width, height, camera.width, camera.height));
  }
  if (std::min(width, height) < least_side_px) {
    throw InputError(frame.file, fmt::format("has {} x {} pixels; landmarks need {} on each side",
                                             width, height, least_side_px));
  }
}

FinderSummary LandmarkFinder::find(const Frame& frame, const View& predicted) const {
  check_frame_size(frame, predicted.camera);
  // In the inner half of the body, where no error of a prediction would put it.
  const double range_m = predicted.pose.position_m.norm();
  if (range_m < model_->terrain.radius_m() &&
      height_above_m(model_->terrain.rays(), predicted.pose.position_m) < -range_m) {
    throw InputError(frame.file, fmt::format("its position is {:.4g} m from the centre, inside the "
                                             "body; expected metres, so is it in km?",
                                             range_m));
  }
  return model_->find(frame, predicted, model_->options);
}

}  // namespace cometnav
