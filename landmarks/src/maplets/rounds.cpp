#include "maplets/rounds.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include <fmt/format.h>
#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include "cometnav/internal/statistics.hpp"

#include "maplets/adjustment.hpp"
#include "maplets/datum.hpp"
#include "maplets/progress.hpp"
#include "maplets/schedule.hpp"
#include "maplets/shaper.hpp"
#include "maplets/sites.hpp"
#include "surface/scales.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// A mesh is taken to be right to within a cell where an edge spans this many.
constexpr double first_cells_an_edge = 6;
// A maplet wider than this share of the body's radius wraps around too much of it.
constexpr double widest_share = 0.2;
// The finest are narrower still, so that a body that is small in the frames has some hundreds.
constexpr double widest_finest_share = 0.125;
// Limbs leave hollows filled to a tenth of the radius and more, which only wider maplets reach.
constexpr double widest_carved_share = 0.45;
// Coarse maplets must cover the ground, since the next level starts from them.
constexpr double coarse_spacing = 0.5;
constexpr double surface_edge_cells = 2.5;
constexpr std::size_t most_surface_faces = 700'000;

constexpr ReliefSettings opening_fit{.most_steps = 8, .shift_sigma_px = 1};
constexpr ReliefSettings later_fit{.most_steps = 4, .shift_sigma_px = 1};
// By now the poses are far better than any one sighting, and the relief may lean on them.
constexpr ReliefSettings last_fit{.most_steps = 5, .shift_sigma_px = 0.05};
constexpr double settled_cells = 0.03;

// The pixel on the ground near the middle of a frame.
double ground_pixel_of(const Terrain& terrain, const View& view) {
  std::vector<double> distances_m;
  for (int k = 0; k < 81; ++k) {
    const Eigen::Vector2d pixel(view.camera.width * (k % 9 + 0.5) / 9,
                                view.camera.height * (std::floor(k / 9.0) + 0.5) / 9);
    const RayHit hit = terrain.rays().first_hit(
        view.pose.position_m,
        view.pose.camera_from_body.transpose() * view.camera.direction(pixel).normalized());
    if (hit) distances_m.push_back(hit.distance_m);
  }
  if (distances_m.empty())
    distances_m.push_back((view.pose.position_m - terrain.centre_m()).norm());
  return internal::median(distances_m) * view.camera.pixel_angle_rad();
}

class Builder {
 public:
  Builder(const MapletJob& job, const MapletOptions& options, const FrameStore& store,
          std::vector<StoredFrame> stored, MapletBuild& build)
      : job_(job),
        options_(options),
        store_(store),
        stored_(std::move(stored)),
        build_(build),
        terrain_(database_.surface) {
    if (!database_.datum.faces.empty()) datum_.emplace(database_.datum);
  }

  void run() {
    if (progress_.rounds_left == 0) begin();
    while (progress_.rounds_left > 0) {
      const Schedule now{progress_.rounds_left};
      const double cell_m = std::ldexp(progress_.cell_m, now.level());
      if (now.opens_level()) {
        open_level(cell_m, now.level() == 0);
      } else {
        shape_all(database_.maplets, now.last() ? last_fit : later_fit, cell_m);
      }
      if (now.last()) review();
      MapletRound& round = build_.rounds.emplace_back(
          adjust_network(database_, now.last(), options_.outlier_sigmas));
      round.cell_m = cell_m;
      if (datum_) hold_to_datum(database_, *datum_);
      const bool settled = round.motion_px < settled_cells * cell_m / pixel_m();
      progress_.rounds_left = now.next(settled).rounds_left;
      if (now.last()) finish();
      if (progress_.rounds_left > 0 && job_.on_checkpoint) job_.on_checkpoint(database_);
    }
  }

 private:
  bool is_new(const Maplet& maplet) const { return maplet.id >= progress_.first_new_id; }

  double widest_m() const {
    return (datum_ ? widest_share : widest_carved_share) * terrain_.radius_m();
  }

  // Of the median new frame, as first placed.
  double pixel_m() const {
    std::vector<double> pixels_m;
    for (const MapletFrame& frame :
         std::span(database_.frames).subspan(progress_.first_new_frame)) {
      pixels_m.push_back(ground_pixel_of(terrain_, frame.view));
    }
    return internal::median(pixels_m);
  }

  void begin() {
    progress_.first_new_id = database_.next_id;
    progress_.cell_m = options_.cell_m.value_or(pixel_m());
    const double edge_m = first_detail_m(database_);
    const double coarsest_m =
        std::min(edge_m / first_cells_an_edge, widest_share * terrain_.radius_m() / fewest_cells);
    const double first_m = datum_ ? coarsest_m : widest_m() / fewest_cells;
    const double level = std::round(std::log2(first_m / progress_.cell_m));
    progress_.rounds_left =
        Schedule::from_level(static_cast<int>(std::clamp(level, 0.0, 12.0))).rounds_left;
    for_each_maplet(database_.maplets, "older maplets",
                    [this](MapletShaper& shaper, Maplet& maplet) {
                      if (!maplet.changed)
                        note_change(maplet, shaper.track(maplet, progress_.first_new_frame));
                    });
  }

  std::vector<SurfaceChange> surface_changes() const {
    std::vector<SurfaceChange> changes;
    for (const Maplet& maplet : database_.maplets) {
      if (!maplet.changed || maplet.sightings.empty()) continue;
      Epoch last = database_.frames[maplet.sightings.front().frame].time;
      for (const MapletSighting& sighting : maplet.sightings) {
        last = std::max(last, database_.frames[sighting.frame].time);
      }
      changes.push_back({site_of(maplet), last});
    }
    return changes;
  }

  template <typename Work>
  void for_each_maplet(std::vector<Maplet>& maplets, std::string stage, Work work) const {
    const std::vector<SurfaceChange> changes = surface_changes();
    const BuildScene scene{terrain_, database_.frames, stored_, store_, options_, changes};
    tbb::enumerable_thread_specific<std::unique_ptr<MapletShaper>> shapers(
        [&scene] { return std::make_unique<MapletShaper>(scene); });
    StageProgress progress(job_.on_progress, std::move(stage), maplets.size());
    tbb::parallel_for(std::size_t{0}, maplets.size(), [&](std::size_t k) {
      work(*shapers.local(), maplets[k]);
      progress.step();
    });
  }

  // Each sees its neighbours as they were before, so the order does not matter.
  void shape_all(std::vector<Maplet> maplets, const ReliefSettings& settings, double cell_m) {
    const Mosaic neighbours(database_.maplets);
    const std::string stage = fmt::format("maplets of {:.3g} m a cell", cell_m);
    for_each_maplet(maplets, stage, [&](MapletShaper& shaper, Maplet& maplet) {
      if (is_new(maplet)) {
        if (!shaper.shape(maplet, neighbours, settings)) maplet.sightings.clear();
      } else if (progress_.rounds_left == 1 && gains_views(shaper, maplet)) {
        shaper.shape(maplet, neighbours, settings);
      }
    });
    std::erase_if(maplets, [this](const Maplet& m) { return is_new(m) && m.sightings.empty(); });
    database_.maplets = std::move(maplets);
  }

  // An older maplet is shaped again if a new frame shows it, and more frames than made it are here.
  bool gains_views(const MapletShaper& shaper, const Maplet& maplet) const {
    const auto shaped = std::ranges::count(maplet.sightings, true, &MapletSighting::shaped);
    return !maplet.changed && maplet.cells() <= most_maplet_cells && shaped > 0 &&
           maplet.sightings.back().frame >= progress_.first_new_frame &&
           std::cmp_greater(shaper.count_views(maplet), shaped);
  }

  void refine_surface(double cell_m) {
    database_.surface = refine_mesh(database_.surface, database_.maplets,
                                    surface_edge_cells * cell_m, most_surface_faces);
  }

  void open_level(double cell_m, bool finest) {
    refine_surface(2 * cell_m);
    terrain_ = Terrain(database_.surface);

    std::vector<View> views;
    for (std::size_t k = 0; k < stored_.size(); ++k) {
      if (!stored_[k].levels.empty()) views.push_back(database_.frames[k].view);
    }
    const int fitting =
        2 * static_cast<int>(
                (finest && datum_ ? widest_finest_share * terrain_.radius_m() : widest_m()) /
                (2 * cell_m));
    const int cells = std::min(options_.cells, std::max(fitting, fewest_cells));
    const double spacing = finest ? options_.spacing : coarse_spacing;
    std::vector<Maplet> maplets;
    std::ranges::copy_if(database_.maplets, std::back_inserter(maplets),
                         [this](const Maplet& maplet) { return !is_new(maplet); });
    database_.next_id = progress_.first_new_id;
    for (Maplet& maplet :
         choose_sites(terrain_, views, maplets,
                      {cell_m, cells, spacing * cells * cell_m, options_.least_views})) {
      maplet.id = database_.next_id++;
      maplets.push_back(std::move(maplet));
    }
    shape_all(std::move(maplets), opening_fit, cell_m);
  }

  // A maplet has changed if frames keep failing to show it after the last one that did.
  void note_change(Maplet& maplet, const std::vector<Epoch>& misses) const {
    const auto since_last_seen = std::ranges::count_if(misses, [&](const Epoch& time) {
      return std::ranges::all_of(maplet.sightings, [&](const MapletSighting& sighting) {
        return database_.frames[sighting.frame].time < time;
      });
    });
    const bool seen_anew =
        !maplet.sightings.empty() && maplet.sightings.back().frame >= progress_.first_new_frame;
    maplet.misses = (seen_anew ? 0 : maplet.misses) + static_cast<int>(since_last_seen);
    maplet.changed = maplet.misses >= options_.misses_for_change;
  }

  // The sightings that are kept are the tracker's, as users will get them.
  void review() {
    for_each_maplet(database_.maplets, "tracking", [this](MapletShaper& shaper, Maplet& maplet) {
      if (is_new(maplet)) {
        note_change(maplet, shaper.track(maplet, 0));
      } else if (was_reshaped(maplet)) {
        shaper.track(maplet, 0);
      }
    });
  }

  bool was_reshaped(const Maplet& maplet) const {
    return std::ranges::any_of(maplet.sightings, [this](const MapletSighting& sighting) {
      return sighting.shaped && sighting.frame >= progress_.first_new_frame;
    });
  }

  void finish() {
    std::erase_if(database_.maplets, [this](const Maplet& maplet) {
      return is_new(maplet) && std::ssize(maplet.sightings) < options_.least_views;
    });
    for (const Maplet& maplet : database_.maplets) {
      build_.added += is_new(maplet) ? 1 : 0;
      build_.reshaped += !is_new(maplet) && was_reshaped(maplet) ? 1 : 0;
      build_.flagged += maplet.changed ? 1 : 0;
    }
    refine_surface(2 * progress_.cell_m);
    progress_ = {};
  }

  const MapletJob& job_;
  const MapletOptions& options_;
  const FrameStore& store_;
  std::vector<StoredFrame> stored_;
  MapletBuild& build_;
  MapletDatabase& database_ = build_.database;
  MapletDatabase::Progress& progress_ = database_.progress;
  Terrain terrain_;
  std::optional<Terrain> datum_;
};

}  // namespace

void run_rounds(const MapletJob& job, const MapletOptions& options, const FrameStore& store,
                std::vector<StoredFrame> stored, MapletBuild& build) {
  Builder(job, options, store, std::move(stored), build).run();
}

}  // namespace landmarks
}  // namespace cometnav
