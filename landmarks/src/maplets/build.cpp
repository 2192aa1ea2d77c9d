#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/landmarks/maplet_build.hpp"

#include "kernels/maplet_cells.hpp"
#include "maplets/first_shape.hpp"
#include "maplets/rounds.hpp"
#include "option_range.hpp"
#include "surface/scales.hpp"

namespace cometnav {

void MapletOptions::validate() const {
  finder.validate();
  const auto require = [](bool holds, const std::string& message) {
    if (!holds) throw InputError(message);
  };
  require(!cell_m || (*cell_m > 0 && std::isfinite(*cell_m)),
          fmt::format("the cells are {} m wide; expected a positive number", cell_m.value_or(0)));
  require(cells % 2 == 0 && cells >= fewest_cells && cells <= most_maplet_cells,
          fmt::format("a maplet has {} cells a side; expected an even number from {} to {}", cells,
                      fewest_cells, most_maplet_cells));
  require(spacing >= 0.2 && spacing <= 100,
          fmt::format("the spacing is {} of a maplet's width; expected 0.2 to 100", spacing));
  require(least_views >= 3 && most_views >= least_views && most_views <= 100,
          fmt::format("a maplet is to have {} to {} views; expected at least 3 and at most 100",
                      least_views, most_views));
  require_within("least_shaping_correlation", least_shaping_correlation, 0, 1);
  require_within("outlier_sigmas", outlier_sigmas, 1, 1000);
  require_within("misses_for_change", misses_for_change, 1, 1'000'000);
}

MapletBuild build_maplets(MapletJob job, const MapletOptions& options) {
  options.validate();
  MapletBuild build{.database = job.start ? std::move(*job.start) : MapletDatabase()};
  MapletDatabase& database = build.database;
  if (database.surface.faces.empty() && job.shape) database.datum = database.surface = *job.shape;
  job.shape.reset();
  if (database.shape_sigma_m == 0 && !database.datum.faces.empty()) {
    database.shape_sigma_m = options.finder.shape_sigma_m.value_or(
        usual_shape_sigma_m(median_edge_length_m(database.datum)));
  }
  if (database.progress.rounds_left == 0)
    database.progress.first_new_frame = database.frames.size();

  FrameStore store(job.scratch_folder);
  std::vector<StoredFrame> stored = locate_frames(job, options, store, build);
  if (build.reason.empty() && database.frames.size() > database.progress.first_new_frame) {
    run_rounds(job, options, store, std::move(stored), build);
  }
  database.progress = {};
  if (build.reason.empty() && database.maplets.empty()) {
    build.reason = fmt::format(
        "no ground is shown, lit and alike, by {} frames or more; {} of the {} frames could be "
        "placed",
        options.least_views, database.frames.size(), job.frames.size());
    if (!database.datum.faces.empty() && 2 * database.frames.size() < job.frames.size()) {
      build.reason += ". If the shape is far off and the frames show the whole body, leave it out";
    }
  }
  return build;
}

}  // namespace cometnav
