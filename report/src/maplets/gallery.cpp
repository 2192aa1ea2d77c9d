#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/image.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/maplets.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/landmarks/pose.hpp"

#include "html/picture.hpp"
#include "html/rows.hpp"
#include "maplets/sections.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

constexpr std::size_t gallery_maplets = 6;
constexpr std::size_t gallery_flagged = 2;
constexpr std::size_t gallery_lightings = 3;

/// Two square grids under one stretch, with y upwards.
Html grid_pair(const Image<float>& left, const Image<float>& right) {
  const int side = std::min(left.width(), right.width());
  const int zoom = std::max(1, 150 / side);  // or the browser would blur the cells
  const int shown = side * zoom;
  const int gap = shown / 24 + 1;
  Image<float> both(2 * shown + gap, shown, NAN);
  for (int y = 0; y < shown; ++y) {
    for (int x = 0; x < shown; ++x) {
      both(x, y) = left(x / zoom, y / zoom);
      both(shown + gap + x, y) = right(x / zoom, y / zoom);
    }
  }
  return Picture::grey(both.pixels(), both.width(), both.height(),
                       {.longest_side_px = 400, .flip_lines = true, .lossless = true})
      .html();
}

/// Brings the known cells of a grid to between 0 and 1; returns the range that they had.
std::pair<float, float> normalise_known(Image<float>& grid, const Image<float>& albedo) {
  float low = INFINITY;
  float high = -INFINITY;
  for (int y = 0; y < albedo.height(); ++y) {
    for (int x = 0; x < albedo.width(); ++x) {
      if (albedo(x, y) == 0) grid(x, y) = NAN;
      low = std::fmin(low, grid(x, y));
      high = std::fmax(high, grid(x, y));
    }
  }
  for (float& value : grid.pixels()) value = (value - low) / std::max(high - low, 1e-6F);
  return low <= high ? std::pair(low, high) : std::pair(0.F, 0.F);
}

Html relief_figure(const Maplet& maplet) {
  Image<float> heights = maplet.heights_m;
  Image<float> albedo = maplet.albedo;
  const auto [low_m, high_m] = normalise_known(heights, maplet.albedo);
  const auto [darkest, brightest] = normalise_known(albedo, maplet.albedo);
  return figure(grid_pair(heights, albedo),
                strong(std::to_string(maplet.id)) +
                    fmt::format(", {} m wide. Heights over {} m; albedo from "
                                "{:.2f} to {:.2f}.",
                                internal::significant(maplet.width_m(), 3),
                                internal::significant(high_m - low_m, 3), darkest, brightest));
}

/// Sightings in frames that can be read, each under the light least like that of those before.
std::vector<MapletSighting> varied_lightings(const Maplet& maplet, const MapletDatabase& database,
                                             const FrameSource& source) {
  std::vector<MapletSighting> left = maplet.sightings;
  std::erase_if(left, [&](const MapletSighting& seen) {
    return !source.files.contains(database.frames[seen.frame].name);
  });
  const auto sun = [&](const MapletSighting& seen) {
    return database.frames[seen.frame].view.towards_sun;
  };
  std::vector<MapletSighting> chosen;
  const auto likeness = [&](const MapletSighting& seen) {
    double most = chosen.empty() ? -seen.correlation : -1;
    for (const MapletSighting& other : chosen) most = std::max(most, sun(seen).dot(sun(other)));
    return most;
  };
  while (!left.empty() && chosen.size() < gallery_lightings) {
    const auto next = std::ranges::min_element(left, {}, likeness);
    chosen.push_back(*next);
    left.erase(next);
  }
  return chosen;
}

/// For a flagged maplet, which the new frames gave no sighting: those that face it best.
std::vector<MapletSighting> facing_frames(const Maplet& maplet, const MapletDatabase& database,
                                          const FrameSource& source) {
  std::multimap<double, std::size_t, std::greater<>> ranked;
  const Eigen::Vector3d up = maplet.maplet_from_body.row(2);
  for (std::size_t k = 0; k < database.frames.size(); ++k) {
    const View& view = database.frames[k].view;
    const auto pixel = view.camera.project(view.pose.to_camera(maplet.origin_m));
    if (!source.files.contains(database.frames[k].name) || !pixel || pixel->minCoeff() < 0 ||
        pixel->x() > view.camera.width || pixel->y() > view.camera.height) {
      continue;
    }
    const Eigen::Vector3d towards_camera = (view.pose.position_m - maplet.origin_m).normalized();
    ranked.emplace(std::min(up.dot(towards_camera), up.dot(view.towards_sun)), k);
  }
  std::vector<MapletSighting> chosen;
  for (const auto& [cosine, frame] : ranked) {
    if (cosine > 0.2 && chosen.size() < gallery_lightings) {
      chosen.push_back({.frame = frame, .correlation = NAN});
    }
  }
  return chosen;
}

Html lighting_figure(const Maplet& maplet, const MapletSighting& seen, const MapletFrame& frame,
                     const FrameSource& source) {
  try {
    const MapletPictures pictures =
        picture_maplet(maplet, source.read(source.files.at(frame.name)), frame);
    const Eigen::Vector3d sun = maplet.maplet_from_body * frame.view.towards_sun;
    return figure(grid_pair(pictures.rectified, pictures.shaded),
                  fmt::format("{}. Sun {:.0f}° high{}.", frame.name,
                              degrees(std::atan2(sun.z(), sun.head<2>().norm())),
                              std::isnan(seen.correlation)
                                  ? ""
                                  : fmt::format("; correlation {:.2f}", seen.correlation)));
  } catch (const InputError& error) {  // the file may have gone during a long build
    return notice(Severity::warning, error.what());
  }
}

/// A row a maplet; without frames, the maplets share rows.
Html gallery_rows(const std::vector<const Maplet*>& maplets, const MapletDatabase& database,
                  const FrameSource& source) {
  constexpr std::size_t columns = gallery_lightings + 1;
  std::vector<Html> figures;
  for (const Maplet* maplet : maplets) {
    figures.push_back(relief_figure(*maplet));
    const auto choose = maplet->changed ? facing_frames : varied_lightings;
    for (const MapletSighting& seen : choose(*maplet, database, source)) {
      figures.push_back(lighting_figure(*maplet, seen, database.frames[seen.frame], source));
    }
    if (source.read) figures.resize((figures.size() + columns - 1) / columns * columns);
  }
  return in_rows_of(columns, figures);
}

}  // namespace

Html gallery_section(const MapletDatabase& database, const FrameSource& source) {
  const auto can_be_read = [&](const MapletSighting& seen) {
    return source.files.contains(database.frames[seen.frame].name);
  };
  std::vector<const Maplet*> ranked;
  for (const Maplet& maplet : database.maplets) {
    if (!maplet.changed && (!source.read || std::ranges::any_of(maplet.sightings, can_be_read))) {
      ranked.push_back(&maplet);
    }
  }
  if (ranked.empty()) return {};
  std::ranges::sort(ranked, {},
                    [](const Maplet* one) { return std::pair(-one->correlation, one->id); });
  const std::size_t count = std::min(ranked.size(), source.read ? gallery_maplets : 8);
  std::vector<const Maplet*> shown(count);
  for (std::size_t k = 0; k < count; ++k) {
    shown[k] = ranked[k * (ranked.size() - 1) / std::max<std::size_t>(count - 1, 1)];
  }
  const std::string guide =
      source.read ? " Each pair after them has a frame on the left, laid on the maplet's cells, "
                    "and on the right the maplet under that frame's light."
                  : "";
  return section(
      source.read ? "Frame beside maplet" : "Heights and albedo",
      paragraph("Maplets in even steps from the best correlation to the worst, with their "
                "heights and albedo. Black is unknown, unseen or in shadow." +
                guide) +
          gallery_rows(shown, database, source));
}

Html flagged_gallery(const MapletDatabase& database, const FrameSource& source) {
  std::vector<const Maplet*> shown;
  for (const Maplet& maplet : database.maplets) {
    if (shown.size() == gallery_flagged) break;
    if (maplet.changed && !facing_frames(maplet, database, source).empty())
      shown.push_back(&maplet);
  }
  return gallery_rows(shown, database, source);
}

}  // namespace cometnav::report
