#include "maplets/shaper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "cometnav/internal/statistics.hpp"

#include "maplets/sites.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr double view_margin_px = 8;
constexpr float least_cell_coverage = 1.8F;
constexpr double least_known_share = 0.25;

// A view counts against a maplet if it shows this much of it, this well, and does not correlate.
constexpr double telling_share = 0.4;
constexpr double telling_quality = 0.35;
constexpr double failed_correlation = 0.4;

Eigen::Map<Eigen::ArrayXXf> cells_of(Image<float>& image) {
  return {image.pixels().data(), image.width(), image.height()};
}

int count_used(std::span<const ShapingView> views) {
  DistinctViews distinct;
  for (const ShapingView& view : views) {
    if (view.used)
      distinct.add(view.view.sightline.towards_sun, view.view.sightline.towards_camera);
  }
  return distinct.count();
}

}  // namespace

std::vector<MapletShaper::Candidate> MapletShaper::candidates(const Maplet& maplet) const {
  std::optional<Epoch> outdated;
  for (const auto& [site, last_seen] : scene_.changes) {
    if ((site.origin_m - maplet.origin_m).norm() < (site.width_m + maplet.width_m()) / 4) {
      outdated = std::max(outdated.value_or(last_seen), last_seen);
    }
  }
  std::vector<Candidate> found;
  for (std::size_t frame = 0; frame < scene_.frames.size(); ++frame) {
    if (scene_.stored[frame].levels.empty() || scene_.frames[frame].time <= outdated) continue;
    const double quality = view_quality(scene_.terrain, site_of(maplet), scene_.frames[frame].view);
    if (quality > 0) found.push_back({frame, quality});
  }
  return found;
}

// Each in turn is the good view whose Sun and camera are farthest from those already taken.
void MapletShaper::put_most_varied_first(const Maplet& maplet,
                                         std::vector<Candidate>& candidates) const {
  const auto most = static_cast<std::size_t>(scene_.options.most_views);
  if (candidates.size() <= most) return;
  const auto directions = [&](const Candidate& candidate) {
    const View& view = scene_.frames[candidate.frame].view;
    return (Eigen::Matrix<double, 6, 1>() << view.towards_sun,
            (view.pose.position_m - maplet.origin_m).normalized())
        .finished();
  };
  std::vector<double> apart(candidates.size(), 1);
  for (std::size_t taken = 0; taken < most; ++taken) {
    const auto worth = [&](std::size_t k) { return candidates[k].quality * (apart[k] + 0.01); };
    std::size_t best = taken;
    for (std::size_t k = taken; k < candidates.size(); ++k)
      best = worth(k) > worth(best) ? k : best;
    std::swap(candidates[taken], candidates[best]);
    std::swap(apart[taken], apart[best]);
    for (std::size_t k = taken + 1; k < candidates.size(); ++k) {
      apart[k] =
          std::min(apart[k], (directions(candidates[k]) - directions(candidates[taken])).norm());
    }
  }
}

std::optional<MapletShaper::Window> MapletShaper::window_on(const Maplet& maplet,
                                                            std::size_t frame) const {
  const View& view = scene_.frames[frame].view;
  const auto aimed = aim_at(maplet, view, &scene_.terrain,
                            lunar_share_of(scene_.options.finder.reflectance, view.phase_rad()));
  if (!aimed) return std::nullopt;
  const Sightline& sight = aimed->view.sightline;
  const auto [lowest_m, highest_m] = std::ranges::minmax(maplet.heights_m.pixels());
  const Eigen::Vector3d extent(maplet.cells() / 2.0, maplet.cells() / 2.0,
                               std::max(-lowest_m, highest_m) / maplet.cell_m);
  const Eigen::Array2d reach_px =
      (sight.px_per_cell.cast<double>().cwiseAbs() * extent).array() + view_margin_px;
  const StoredFrame::Level& level = scene_.stored[frame].levels[aimed->level];
  const Eigen::Array2d last_px(level.width - 1, level.height - 1);
  const auto within = [&last_px](const Eigen::Array2d& pixel) -> Eigen::Vector2i {
    return pixel.max(0).min(last_px).cast<int>();
  };
  const Eigen::AlignedBox2i box(within(sight.centre_px.array() - reach_px),
                                within(sight.centre_px.array() + reach_px));
  Window window{frame, *aimed, scene_.store.read(level, box)};
  window.aimed.view.sightline.centre_px -= box.min().cast<double>();
  window.aimed.view.pixels = window.pixels.view();  // a move leaves the pixels where they are
  return window;
}

// Ground that the maplet does not know yet starts from the prior.
void MapletShaper::start_relief(Maplet& maplet) {
  const int n = maplet.cells();
  auto albedo = cells_of(maplet.albedo);
  auto heights_m = cells_of(maplet.heights_m);
  Cells known = Cells::Zero(n + 1, n + 1);
  Cells on_mesh = Cells::Zero(n, n);
  for (int corner = 0; corner < 4; ++corner) {
    known.block(corner % 2, corner / 2, n, n) += albedo;
    on_mesh += prior_.surface.block(corner % 2, corner / 2, n, n);
  }
  heights_m = (known > 0 || prior_.neighbours.isNaN())
                  .select(heights_m, prior_.neighbours * static_cast<float>(maplet.cell_m));
  albedo = on_mesh.isNaN().select(0, (albedo > 0).select(albedo, 1));
  relief_.load(grid_of(maplet));
}

// Fits again without the views that disagree.
bool MapletShaper::fit_relief(std::vector<ShapingView>& views, const ReliefSettings& settings) {
  const double least = scene_.options.least_shaping_correlation;
  for (int attempt = 0; attempt < 3; ++attempt) {
    if (count_used(views) < scene_.options.least_views ||
        !fit_.fit(relief_, prior_, views, settings)) {
      return false;
    }
    double worst = 1;
    for (const ShapingView& view : views)
      worst = view.used ? std::min(worst, view.correlation) : worst;
    if (worst >= least) break;
    const double limit = attempt < 2 ? (worst + least) / 2 : least;
    for (ShapingView& view : views) view.used = view.used && view.correlation >= limit;
  }
  return count_used(views) >= scene_.options.least_views &&
         (fit_.coverage() >= least_cell_coverage).cast<double>().mean() >= least_known_share;
}

void MapletShaper::keep_relief(Maplet& maplet) const {
  cells_of(maplet.heights_m) = relief_.corners * static_cast<float>(maplet.cell_m);
  cells_of(maplet.albedo) = (fit_.coverage() >= least_cell_coverage).select(relief_.albedo, 0);
}

bool MapletShaper::shape(Maplet& maplet, const Mosaic& neighbours, const ReliefSettings& settings) {
  std::vector<Candidate> chosen = candidates(maplet);
  put_most_varied_first(maplet, chosen);
  const auto shaping = std::min<std::size_t>(chosen.size(), scene_.options.most_views);

  Maplet next = maplet;
  find_prior(scene_.terrain, neighbours, next, prior_);
  start_relief(next);
  std::vector<Window> windows;
  std::vector<ShapingView> views;
  windows.reserve(shaping);
  for (const Candidate& candidate : std::span(chosen).first(shaping)) {
    if (auto window = window_on(next, candidate.frame)) {
      views.push_back({windows.emplace_back(std::move(*window)).aimed.view});
    }
  }
  if (!fit_relief(views, settings)) return false;
  keep_relief(next);

  // The landmark goes onto the surface, and each sighting with it.
  const int middle = next.cells() / 2;
  const float rise_m = next.heights_m(middle, middle);
  cells_of(next.heights_m) -= rise_m;
  next.origin_m += rise_m * next.maplet_from_body.row(2);
  std::erase_if(next.sightings, [this](const MapletSighting& sighting) {
    return !scene_.stored[sighting.frame].levels.empty();
  });
  for (MapletSighting& sighting : next.sightings) sighting.shaped = false;
  std::vector<double> correlations;
  for (std::size_t k = 0; k < views.size(); ++k) {
    if (!views[k].used) continue;
    const View& view = scene_.frames[windows[k].frame].view;
    const auto pixel = view.camera.project(view.pose.to_camera(next.origin_m));
    windows[k].aimed.landmark_px = pixel.value_or(windows[k].aimed.landmark_px);
    MapletSighting& sighting = next.sightings.emplace_back(sighting_of(
        windows[k].aimed, views[k].state.shift_px, views[k].covariance_px2, views[k].correlation));
    sighting.frame = windows[k].frame;
    sighting.shaped = true;
    correlations.push_back(views[k].correlation);
  }
  next.correlation = internal::median(correlations);

  tracker_.load(grid_of(next));
  for (const Candidate& candidate : std::span(chosen).subspan(shaping)) {
    track_in(next, candidate.frame, false);
  }
  std::ranges::sort(next.sightings, {}, &MapletSighting::frame);
  maplet = std::move(next);
  return true;
}

// False if the frame shows the ground, and it is not the maplet's.
bool MapletShaper::track_in(Maplet& maplet, std::size_t frame, bool shaped) {
  const auto window = window_on(maplet, frame);
  if (!window) return true;
  const MapletMatch match = tracker_.match(window->aimed.view);
  if (is_sighting(match, scene_.options.finder.least_maplet_correlation)) {
    MapletSighting& sighting = maplet.sightings.emplace_back(
        sighting_of(window->aimed, match.shift_px, match.covariance_px2, match.correlation));
    sighting.frame = frame;
    sighting.shaped = shaped;
  }
  return match.usable_share < telling_share || match.correlation > failed_correlation;
}

std::vector<Epoch> MapletShaper::track(Maplet& maplet, std::size_t first_frame) {
  tracker_.load(grid_of(maplet));
  std::vector<Epoch> misses;
  for (const auto& [frame, quality] : candidates(maplet)) {
    if (frame < first_frame) continue;
    const auto earlier = std::ranges::find(maplet.sightings, frame, &MapletSighting::frame);
    const bool shaped = earlier != maplet.sightings.end() && earlier->shaped;
    if (earlier != maplet.sightings.end()) maplet.sightings.erase(earlier);
    if (!track_in(maplet, frame, shaped) && quality >= telling_quality) {
      misses.push_back(scene_.frames[frame].time);
    }
  }
  std::ranges::sort(maplet.sightings, {}, &MapletSighting::frame);
  return misses;
}

}  // namespace landmarks
}  // namespace cometnav
