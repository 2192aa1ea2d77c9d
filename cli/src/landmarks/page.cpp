#include "landmarks/page.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"
#include "cometnav/landmarks/maplet.hpp"

#include "report/picture.hpp"
#include "report/plot.hpp"

namespace cometnav::cli {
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

}  // namespace

report::Html frame_pictures(const Frame& frame, const FinderSummary& found, bool brief) {
  const report::PictureOptions options{.gamma = 1.3,
                                       .longest_side_px = brief ? 256 : 640,
                                       .flip_samples = frame.display.first_sample_at_right,
                                       .flip_lines = frame.display.first_line_at_bottom};
  const auto picture = [&options](const Image<float>& image) {
    return report::Picture::grey(image.pixels(), image.width(), image.height(), options);
  };
  report::Picture measured = picture(frame.pixels);
  const double scale = arrow_scale(found, frame.pixels.width());
  std::string key;
  for (const Sighting& sighting : found.sightings) {
    const Eigen::Vector2d& pixel = sighting.observation.pixel;
    const bool is_maplet = sighting.observation.landmark >= first_maplet_id;
    if (is_maplet) key = " Blue squares are maplets, and green circles points of the mesh.";
    measured.marker(pixel,
                    {is_maplet ? report::Colour::blue : report::Colour::green,
                     brief ? "" : landmark_tooltip(sighting)},
                    is_maplet ? report::Symbol::square : report::Symbol::circle, 2.5);
    measured.arrow(pixel, pixel + scale * sighting.residual_px, {report::Colour::orange});
  }
  const bool matched = found.status == FinderStatus::matched;
  return report::side_by_side(
      {report::figure(measured.html(),
                      matched ? fmt::format("The frame and its landmarks. Arrows are residuals "
                                            "from the fitted pose, {} times enlarged.{}",
                                            scale, key)
                              : "The frame."),
       report::figure(picture(found.prediction).html(),
                      matched ? "The shape model from the fitted pose."
                              : "The shape model from the predicted pose.")});
}

LandmarkPage::LandmarkPage(const std::filesystem::path& file, const std::string& body_name,
                           bool with_maplets)
    : page_(file, "Landmark observations", body_name), with_maplets_(with_maplets) {}

void LandmarkPage::add(const FrameOutcome& frame, const report::Html& pictures) {
  const std::string anchor = fmt::format("frame-{}", rows_.size() + 1);
  const report::Html link = report::link_to(frame.name, anchor);
  const std::string time = frame.time ? frame.time->iso(TimeScale::utc, 0) : "";
  const FinderSummary& found = frame.found;
  if (!frame.matched()) {
    rows_.push_back({link, time, "0", "", "", "", ""});
    if (with_maplets_) rows_.back().emplace_back("0");
    failures_ += report::notice(report::Severity::failure, link + ": " + found.reason);
    page_.append(report::section(
        frame.name, report::notice(report::Severity::failure, found.reason) + pictures, anchor));
    return;
  }

  ++matched_;
  if (found.sightings.size() > sample_landmarks_) {
    sample_landmarks_ = found.sightings.size();
    sample_ =
        report::section("The frame with the most landmarks", report::paragraph(link) + pictures);
  }
  for (const Sighting& sighting : found.sightings) note_residuals(sighting);
  rows_.push_back(
      {link, time, std::to_string(found.sightings.size()),
       fmt::format("{:.2f}", frame.residual_rms_px()),
       fmt::format("{:.1f}", found.prediction_error_px),
       fmt::format("{:.2f}", found.metres_per_pixel),
       internal::significant(std::sqrt(found.pose_covariance.topLeftCorner<3, 3>().trace()), 3)});
  maplet_observations_ += frame.maplet_sightings();
  if (with_maplets_) rows_.back().emplace_back(std::to_string(frame.maplet_sightings()));
  std::string facts = fmt::format(
      "{} UTC. {} of {} landmarks kept, with residuals of {:.2f} px rms. The prediction was "
      "{:.0f} px off. Frame and model correlate at {:.2f}.",
      time, found.sightings.size(), found.landmarks_tried, frame.residual_rms_px(),
      found.prediction_error_px, found.correlation);
  if (found.gamma != 1) facts += fmt::format(" A gamma of {:.1f} was undone.", found.gamma);
  report::Html body = report::paragraph(facts);
  if (found.pointing_miss_rad) {
    body += report::notice(
        report::Severity::warning,
        fmt::format("The stated pointing is {} degrees from the landmarks', and was set aside.",
                    internal::significant(degrees(*found.pointing_miss_rad), 2)));
  }
  page_.append(report::section(frame.name, body + pictures, anchor));
}

void LandmarkPage::note_residuals(const Sighting& sighting) {
  squares_px2_ += sighting.residual_px.squaredNorm();
  if (sighting.observation.landmark >= first_maplet_id)
    maplet_squares_px2_ += sighting.residual_px.squaredNorm();
  if (observations_++ % stride_ != 0) return;
  for (int axis = 0; axis < 2; ++axis) {
    residuals_px_.push_back(sighting.residual_px(axis));
    normalised_residuals_.push_back(sighting.residual_px(axis) /
                                    std::sqrt(sighting.observation.covariance_px2(axis, axis)));
  }
  if (residuals_px_.size() < most_histogram_values) return;
  stride_ *= 2;
  for (std::vector<double>* values : {&residuals_px_, &normalised_residuals_}) {
    for (std::size_t k = 0; k < values->size() / 2; ++k) (*values)[k] = (*values)[2 * k - k % 2];
    values->resize(values->size() / 2);
  }
}

double LandmarkPage::residual_rms_px() const {
  return std::sqrt(squares_px2_ / static_cast<double>(2 * observations_));
}

double LandmarkPage::maplet_residual_rms_px() const {
  return std::sqrt(maplet_squares_px2_ / static_cast<double>(2 * maplet_observations_));
}

report::Html LandmarkPage::charts() const {
  report::Plot raw({.label = "Residual (px)"}, {.label = "Count"});
  report::Plot normalised({.label = "Residual over its sigma"}, {.label = "Count"});
  return report::side_by_side(
      {report::figure(
           raw.histogram(residuals_px_).html(),
           "Measured less fitted, samples and lines together" +
               (stride_ > 1 ? fmt::format(", of one observation in {}.", stride_) : ".")),
       report::figure(normalised.histogram(normalised_residuals_, {}, report::Gaussian{}).html(),
                      "Against a unit Gaussian. What a frame's landmarks share goes into its pose, "
                      "and does not show here.")});
}

void LandmarkPage::finish(std::size_t landmarks_seen, const report::Html& more) {
  report::Html summary = report::tiles(
      {{"Frames matched", fmt::format("{} of {}", matched_, rows_.size())},
       {"Observations", std::to_string(observations_),
        with_maplets_ ? fmt::format("{} of maplets", maplet_observations_) : ""},
       {"Landmarks", std::to_string(landmarks_seen)},
       {"Residual", matched_ > 0 ? fmt::format("{:.2f} px", residual_rms_px()) : "none",
        maplet_observations_ > 0
            ? fmt::format("rms of an axis; maplets {:.2f} px", maplet_residual_rms_px())
            : "rms of an axis"}});
  if (!failures_.empty()) summary += report::section("Frames with no landmarks", failures_);
  if (rows_.size() > 1) summary += sample_;
  summary += more;
  if (matched_ > 0) summary += report::section("Residuals", charts());
  report::Row header{
      "Frame",     "Time (UTC)",        "Landmarks", "Residual (px)", "Prediction off by (px)",
      "Pixel (m)", "Position sigma (m)"};
  if (with_maplets_) header.emplace_back("Maplets");
  const report::Html table = report::table(header, rows_);
  summary += report::section(
      "Frames", rows_.size() <= 12 ? table : report::collapsible("A row a frame", table));
  page_.finish(summary);
}

}  // namespace cometnav::cli
