// The report of a landmark run: a summary, then a section a frame.
#include "pages/landmarks.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/landmarks/finder.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/odcore/observables.hpp"

#include "html/picture.hpp"
#include "html/plot.hpp"
#include "html/report.hpp"

namespace cometnav::report {
namespace {

constexpr std::size_t most_histogram_values = 32768;

// A round magnification that makes the median arrow about a sixtieth of the frame.
double arrow_scale(const FinderSummary& found, int width_px) {
  std::vector<double> lengths_px{1e-3};
  for (const Sighting& sighting : found.sightings)
    lengths_px.push_back(sighting.residual_px.norm());
  std::ranges::sort(lengths_px);
  const double wanted = width_px / (60 * lengths_px[lengths_px.size() / 2]);
  double scale = 1;
  for (const double round : {2, 5, 10, 20, 50, 100}) scale = round <= wanted ? round : scale;
  return scale;
}

std::string landmark_tooltip(const Sighting& sighting) {
  const LandmarkObservation& seen = sighting.observation;
  return fmt::format("Landmark {}: sample {:.2f} ± {:.2f}, line {:.2f} ± {:.2f}", seen.landmark,
                     seen.pixel.x(), std::sqrt(seen.covariance_px2(0, 0)), seen.pixel.y(),
                     std::sqrt(seen.covariance_px2(1, 1)));
}

// The frame with its landmarks, beside the prediction. `brief` keeps a long batch's page light.
Html frame_pictures(const FrameOutcome& frame, bool brief) {
  if (frame.picture.url.empty()) return {};
  const FinderSummary& found = frame.found;
  Picture measured(frame.picture);
  const double scale = arrow_scale(found, frame.picture.width);
  std::string key;
  for (const Sighting& sighting : found.sightings) {
    const Eigen::Vector2d& pixel = sighting.observation.pixel;
    const bool is_maplet = sighting.observation.landmark >= first_maplet_id;
    if (is_maplet) key = " Blue squares are maplets, and green circles points of the mesh.";
    measured.marker(
        pixel, {is_maplet ? Colour::blue : Colour::green, brief ? "" : landmark_tooltip(sighting)},
        is_maplet ? Symbol::square : Symbol::circle, 2.5);
    measured.arrow(pixel, pixel + scale * sighting.residual_px, {Colour::orange});
  }
  if (frame.prediction.url.empty())
    return side_by_side({figure(measured.html(), "The frame."), {}});
  const bool matched = found.status == FinderStatus::matched;
  return side_by_side(
      {figure(measured.html(),
              matched ? fmt::format("The frame and its landmarks. Arrows are residuals "
                                    "from the fitted pose, {} times enlarged.{}",
                                    scale, key)
                      : "The frame."),
       figure(Picture(frame.prediction).html(), matched
                                                    ? "The shape model from the fitted pose."
                                                    : "The shape model from the predicted pose.")});
}

std::string time_of(const FrameOutcome& frame) {
  return frame.time ? frame.time->iso(TimeScale::utc, 0) : "";
}

Row frame_row(const FrameOutcome& frame, const Html& link, bool with_maplets) {
  const FinderSummary& found = frame.found;
  Row row{link, time_of(frame), "0", "", "", "", ""};
  if (frame.matched()) {
    row = {
        link,
        time_of(frame),
        std::to_string(found.sightings.size()),
        fmt::format("{:.2f}", frame.residual_rms_px()),
        fmt::format("{:.1f}", found.prediction_error_px),
        fmt::format("{:.2f}", found.metres_per_pixel),
        internal::significant(std::sqrt(found.pose_covariance.topLeftCorner<3, 3>().trace()), 3)};
  }
  if (with_maplets) row.emplace_back(std::to_string(frame.maplet_sightings()));
  return row;
}

Html frame_facts(const FrameOutcome& frame) {
  const FinderSummary& found = frame.found;
  if (!frame.matched()) return notice(Severity::failure, found.reason);
  std::string facts = fmt::format(
      "{}{} of {} landmarks kept, with residuals of {:.2f} px rms. {} Frame and model correlate at "
      "{:.2f}.",
      frame.time ? time_of(frame) + " UTC. " : "", found.sightings.size(), found.landmarks_tried,
      frame.residual_rms_px(),
      frame.was_lost ? "The pose was found with no prediction."
                     : fmt::format("The prediction was {:.0f} px off.", found.prediction_error_px),
      found.correlation);
  if (frame.sun_is_fitted) facts += " The Sun's direction was fitted.";
  if (found.gamma != 1) facts += fmt::format(" A gamma of {:.1f} was undone.", found.gamma);
  Html body = paragraph(facts);
  if (found.pointing_miss_rad) {
    body += notice(
        Severity::warning,
        fmt::format("The stated pointing is {} degrees from the landmarks', and was set aside.",
                    internal::significant(degrees(*found.pointing_miss_rad), 2)));
  }
  return body;
}

// Of every `stride`th observation, so that the histograms stay quick.
struct ResidualSample {
  std::size_t observations = 0;
  std::size_t stride = 1;
  std::vector<double> residuals_px;
  std::vector<double> normalised;

  void add(const Sighting& sighting) {
    if (observations++ % stride != 0) return;
    for (int axis = 0; axis < 2; ++axis) {
      residuals_px.push_back(sighting.residual_px(axis));
      normalised.push_back(sighting.residual_px(axis) /
                           std::sqrt(sighting.observation.covariance_px2(axis, axis)));
    }
    if (residuals_px.size() < most_histogram_values) return;
    stride *= 2;
    for (std::vector<double>* values : {&residuals_px, &normalised}) {
      for (std::size_t k = 0; k < values->size() / 2; ++k) (*values)[k] = (*values)[2 * k - k % 2];
      values->resize(values->size() / 2);
    }
  }
};

Html residual_charts(const LandmarksResult& result) {
  ResidualSample sample;
  for (const FrameOutcome& frame : result.frames) {
    for (const Sighting& sighting : frame.found.sightings) sample.add(sighting);
  }
  Plot raw({.label = "Residual (px)"}, {.label = "Count"});
  Plot normalised({.label = "Residual over its sigma"}, {.label = "Count"});
  return side_by_side(
      {figure(raw.histogram(sample.residuals_px).html(),
              "Measured less fitted, samples and lines together" +
                  (sample.stride > 1 ? fmt::format(", of one observation in {}.", sample.stride)
                                     : ".")),
       figure(normalised.histogram(sample.normalised, {}, Gaussian{}).html(),
              "Against a unit Gaussian. What a frame's landmarks share goes into its pose, "
              "and does not show here.")});
}

Html landmark_tiles(const LandmarksResult& result) {
  const std::size_t matched = result.frames_matched();
  const std::size_t of_maplets = result.observations(first_maplet_id);
  return tiles(
      {{"Frames matched", fmt::format("{} of {}", matched, result.frames.size())},
       {"Observations", std::to_string(result.observations()),
        result.tracks_maplets ? fmt::format("{} of maplets", of_maplets) : ""},
       {"Landmarks", std::to_string(result.landmarks.size())},
       {"Residual", matched > 0 ? fmt::format("{:.2f} px", result.residual_rms_px()) : "none",
        of_maplets > 0 ? fmt::format("rms of an axis; maplets {:.2f} px",
                                     result.residual_rms_px(first_maplet_id))
                       : "rms of an axis"}});
}

}  // namespace

void write_landmark_page(const LandmarksResult& result, const std::filesystem::path& folder,
                         const Html& more) {
  Report page(folder / "report.html", "Landmark observations", result.body_name);
  std::vector<Row> rows;
  Html failures;
  Html fullest;
  std::size_t most_landmarks = 0;
  for (const FrameOutcome& frame : result.frames) {
    const std::string anchor = fmt::format("frame-{}", rows.size() + 1);
    const Html link = link_to(frame.name, anchor);
    const Html pictures = frame_pictures(frame, result.is_long);
    rows.push_back(frame_row(frame, link, result.tracks_maplets));
    page.append(section(frame.name, frame_facts(frame) + pictures, anchor));
    if (!frame.matched()) failures += notice(Severity::failure, link + ": " + frame.found.reason);
    if (frame.found.sightings.size() <= most_landmarks) continue;
    most_landmarks = frame.found.sightings.size();
    fullest = section("The frame with the most landmarks", paragraph(link) + pictures);
  }

  Html top = landmark_tiles(result);
  if (!failures.empty()) top += section("Frames with no landmarks", failures);
  if (rows.size() > 1) top += fullest;
  top += more;
  if (result.frames_matched() > 0) top += section("Residuals", residual_charts(result));
  Row header{
      "Frame",     "Time (UTC)",        "Landmarks", "Residual (px)", "Prediction off by (px)",
      "Pixel (m)", "Position sigma (m)"};
  if (result.tracks_maplets) header.emplace_back("Maplets");
  const Html listing = table(header, rows);
  page.finish(
      top + section("Frames", rows.size() <= 12 ? listing : collapsible("A row a frame", listing)));
}

void write_report(const LandmarksResult& result, const std::filesystem::path& folder) {
  write_landmark_page(result, folder, {});
}

}  // namespace cometnav::report
