#include "cometnav/jobs/characterise.hpp"

#include <algorithm>
#include <array>

#include <Eigen/Geometry>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/significant.hpp"

#include "html/picture.hpp"
#include "html/plot.hpp"
#include "html/report.hpp"
#include "maplets/sections.hpp"
#include "maps/legends.hpp"
#include "maps/turntable.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

constexpr std::size_t most_track_pictures = 3;
constexpr std::size_t most_tracks_drawn = 150;

std::string with_sigma(double value, double sigma, int digits) {
  return internal::significant(value, digits) + " ± " + internal::significant(sigma, 2);
}

Html body_tiles(const CharacteriseResult& result) {
  const SpinEstimate& spin = result.body.spin;
  const BodyFigure& figure = result.body.figure;
  std::vector<Tile> figures{
      {"Frames used", std::to_string(result.body.maplets.database.frames.size()),
       fmt::format("of {}", result.frames_given)},
      {"Pole (RA, Dec)",
       fmt::format("{:.1f}, {:.1f}", degrees(spin.elements.pole_ra_rad),
                   degrees(spin.elements.pole_dec_rad)),
       fmt::format("± {:.2g} degrees", degrees(spin.pole_sigma_rad()))},
      {"Period", fmt::format("{:.4f}", spin.period_s() / hour_s),
       fmt::format("hours, ± {:.2g} s", spin.period_sigma_s())},
      {"Volume", internal::significant(figure.mass.volume_m3 / 1e9, 3),
       fmt::format("± {} km³", internal::significant(figure.volume_sigma_m3 / 1e9, 2))},
      {"Never seen", fmt::format("{:.0f} %", 100 * figure.share(Coverage::never_seen)),
       "of the surface"}};
  if (const auto& mass = result.mass) {
    figures.push_back({"GM", internal::significant(mass->gm_m3_s2, 3),
                       fmt::format("± {} m³/s²", internal::significant(mass->sigma_m3_s2, 2))});
  }
  return tiles(figures);
}

Html found_shape_section(const CharacteriseResult& result) {
  const std::vector<NamedColour> key{{"Never seen: a guess", {214, 96, 77}},
                                     {"Seen, with no maplet", {240, 205, 110}},
                                     {"Mapped", {225, 225, 225}}};
  const BodyFigure& body = result.body.figure;
  std::vector<FaceColour> colours;
  colours.reserve(body.coverage.size());
  for (const Coverage kind : body.coverage)
    colours.push_back(key[static_cast<std::size_t>(kind)].colour);

  std::vector<Row> rows{
      {"Volume (km³)", with_sigma(body.mass.volume_m3 / 1e9, body.volume_sigma_m3 / 1e9, 4)},
      {"Area (km²)", internal::significant(body.mass.area_m2 / 1e6, 3)}};
  for (int axis = 0; axis < 3; ++axis) {
    rows.push_back({fmt::format("Moment of inertia {}, per unit mass (m²)", "ABC"[axis]),
                    with_sigma(body.mass.principal_moments_m2(axis),
                               body.principal_moments_sigma_m2(axis), 3)});
  }
  for (int axis = 0; axis < 3; ++axis) {
    rows.push_back({fmt::format("Centroid, {} (m)", "xyz"[axis]),
                    fmt::format("{:.1f} ± {:.1f}", body.mass.centroid_m(axis) + 0.0,
                                body.centroid_sigma_m(axis))});
  }
  const Html facts =
      table({"At uniform density", "Value"}, rows) +
      paragraph(fmt::format(
          "The scale is from {}, and is good to {:.2g} %. The centre of mass is at the origin, to "
          "within ({:.0f}) m.",
          result.scale_source(), 100 * body.scale_sigma, fmt::join(result.origin_sigma_m, ", ")));
  return section("Shape and coverage",
                 side_by_side({figure(turntable(body.shape, colours) + colour_key(key),
                                      "Move the pointer over the picture, or tap it, to turn the "
                                      "body. Its pole is upwards."),
                               facts}));
}

// Some of the tracks in one frame, with their steps to the next.
Html track_picture(const CharacteriseResult& result, std::size_t index) {
  const Reconstruction& network = result.body.motion.network;
  const PlacedFrame& placed = network.frames[index];
  const Frame frame = result.frames.read(result.frames.files.at(placed.name));

  std::vector<std::pair<const TiePoint*, const TieObservation*>> seen_here;
  for (const TiePoint& point : network.points) {
    const auto seen = std::ranges::find(point.observations, index, &TieObservation::frame);
    if (seen != point.observations.end()) seen_here.emplace_back(&point, &*seen);
  }
  Eigen::AlignedBox2d box;
  for (const auto& [point, seen] : seen_here) box.extend(seen->pixel);
  // A square about the tracks, since the body may be small in the frame.
  const Eigen::Array2i size(frame.width(), frame.height());
  const int side = std::min(size.minCoeff(), static_cast<int>(1.4 * box.sizes().maxCoeff()) + 32);
  const Eigen::Array2i corner =
      (box.center().array().cast<int>() - side / 2).min(size - side).max(0);
  Image<float> window(side, side);
  for (int line = 0; line < side; ++line)
    std::copy_n(&frame.pixels(corner.x(), corner.y() + line), side, &window(0, line));
  Picture picture = Picture::grey(window.pixels(), side, side,
                                  {.gamma = 1.3,
                                   .longest_side_px = 640,
                                   .flip_samples = frame.display.first_sample_at_right,
                                   .flip_lines = frame.display.first_line_at_bottom});
  const Eigen::Vector2d offset_px = corner.cast<double>();
  const std::size_t stride = 1 + seen_here.size() / most_tracks_drawn;
  for (std::size_t k = 0; k < seen_here.size(); k += stride) {
    const auto [point, seen] = seen_here[k];
    picture.marker(seen->pixel - offset_px,
                   {Colour::green, fmt::format("In {} frames", point->observations.size())},
                   Symbol::circle, 2);
    if (seen != &point->observations.back() && seen[1].frame == index + 1)
      picture.arrow(seen->pixel - offset_px, seen[1].pixel - offset_px, {Colour::orange});
  }
  return figure(picture.html(), fmt::format("{}: {} tracks", placed.name, seen_here.size()));
}

Html tracks_section(const CharacteriseResult& result) {
  const BodyMotion& motion = result.body.motion;
  if (motion.frames.empty()) return {};
  const Epoch& start = motion.frames.front().time;
  std::vector<double> times_s, features, tracked;
  for (const FrameTies& ties : motion.frames) {
    times_s.push_back(ties.time - start);
    features.push_back(static_cast<double>(ties.features));
    tracked.push_back(static_cast<double>(ties.tracked));
  }
  Plot counts({.time_origin = start}, {.label = "Count"});
  counts.scatter(times_s, features, {.name = "features"})
      .scatter(times_s, tracked, {.name = "in tracks"})
      .horizontal_line(0);
  std::vector<Html> plots{figure(counts.html(), "In each frame.")};
  const Reconstruction& network = motion.network;
  if (network.points.empty()) return section("Tracks", plots.front());

  std::vector<double> lengths;
  for (const TiePoint& point : network.points)
    lengths.push_back(static_cast<double>(point.observations.size()));
  plots.push_back(
      figure(Plot({.label = "Frames in a track"}, {.label = "Tracks"}).histogram(lengths).html(),
             "Ground that is seen again a turn later makes the long tracks."));
  std::vector<Html> pictures;
  for (std::size_t k = 0; k < most_track_pictures; ++k) {
    try {
      pictures.push_back(track_picture(result, k * network.frames.size() / most_track_pictures));
    } catch (const std::exception& error) {  // the file has gone since
      pictures.push_back(notice(Severity::warning, error.what()));
    }
  }
  return section("Tracks",
                 paragraph(fmt::format(
                     "{} points have {} observations, with residuals of {:.2f} px rms. {} "
                     "pairs of frames close a loop. Below are some of the tracks, with arrows "
                     "to where the next frame has them.",
                     network.points.size(), network.observations(), network.residual_rms_px(),
                     motion.loop_closures)) +
                     side_by_side(pictures) + side_by_side(plots));
}

Html spin_section(const CharacteriseResult& result) {
  const Characterisation& body = result.body;
  const std::vector<MapletFrame>& frames = body.maplets.database.frames;
  std::vector<double> times_s;
  times_s.reserve(frames.size());
  for (const MapletFrame& frame : frames) times_s.push_back(frame.time - frames.front().time);
  Plot plot({.time_origin = frames.front().time}, {.label = "Departure (deg)"}, {.width_px = 1100});
  constexpr std::array names{"about the camera's x", "about its y", "about the boresight"};
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> angles_deg;
    angles_deg.reserve(frames.size());
    for (const Eigen::Vector3d& departure_rad : body.spin.departures_rad)
      angles_deg.push_back(degrees(departure_rad(axis)));
    plot.scatter(times_s, angles_deg, {.name = names.at(axis)});
  }
  return section(
      "Rotation",
      paragraph(fmt::format(
          "{} The spin was told from its mirror image by {}.",
          body.spin.is_steady ? "One steady spin fits." : "No steady spin fits.",
          body.motion.mirror_resolved_by_perspective
              ? "perspective"
              : "the ground in view being on the near side, since perspective is too weak")) +
          figure(
              plot.horizontal_line(0).html(),
              "Each frame's attitude less that of the steady spin. Errors of pointing scatter; a "
              "wobble of the body makes waves."));
}

}  // namespace

void write_report(const CharacteriseResult& result, const std::filesystem::path& folder) {
  Report page(folder / "report.html", "Characterisation", result.name);
  if (!result.found()) {
    page.append(tracks_section(result));
    page.finish(notice(Severity::failure, result.no_result_reason) +
                warning_notices(result.warnings));
    return;
  }
  page.append(found_shape_section(result));
  page.append(spin_section(result));
  page.append(tracks_section(result));
  page.append(gallery_section(result.body.maplets.database, result.frames));
  if (result.navigation) {
    write_report(*result.navigation, folder / "orbit");
    page.append(section(
        "Orbit", paragraph(Html("It has its own report, ") + code("orbit/report.html") + ".")));
  }
  page.finish(body_tiles(result) + warning_notices(result.warnings));
}

}  // namespace cometnav::report
