#include "cometnav/jobs/detect.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/detection.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/image.hpp"
#include "cometnav/imaging/source_finder.hpp"
#include "cometnav/internal/cut_out.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/thumbnail.hpp"
#include "cometnav/odcore/observables.hpp"

#include "html/picture.hpp"
#include "html/report.hpp"
#include "html/rows.hpp"
#include "pages/common.hpp"
#include "sky/sources.hpp"

namespace cometnav::report {
namespace {

constexpr std::size_t most_shown_candidates = 30;
constexpr std::size_t most_shown_frames = 8;
constexpr std::size_t cut_outs_a_row = 4;
constexpr std::array<const char*, source_fates + 1> filter_titles{
    "Extraction: spikes, size and signal",
    "Outside the search cone",
    "Cosmic rays and hot pixels, by shape",
    "Too faint",
    "One catalogue star",
    "Several catalogue stars",
    "Known artefacts",
    "Fixed on the detector",
    "At rest, where the catalogue is incomplete",
    "Beyond the limits on numbers",
    "Not confirmed by other frames",
    "Left as candidates"};

// Spread evenly, with the first and the last.
std::vector<std::size_t> shown_frames(std::size_t frames) {
  const std::size_t count = std::min(frames, most_shown_frames);
  std::vector<std::size_t> shown(count);
  for (std::size_t k = 1; k < count; ++k) shown[k] = k * (frames - 1) / (count - 1);
  return shown;
}

// Its pixels are drawn as blocks, lest the browser blur them.
Html picture_of_source(const Frame& frame, const Source& source, double noise_dn) {
  const int radius = static_cast<int>(std::clamp(6 * source.width_px, 12.0, 40.0));
  const int zoom = 1 + 100 / radius;
  const int side = (2 * radius + 1) * zoom;
  const Eigen::Vector2i corner = source.pixel.array().round().cast<int>() - radius;
  std::vector<float> pixels(static_cast<std::size_t>(side) * side);
  const Image<float> part =
      cut_out(frame.pixels, corner.x(), corner.y(), 2 * radius + 1, 2 * radius + 1);
  for (int k = 0; k < side * side; ++k) pixels[k] = part(k % side / zoom, k / side / zoom);
  PictureOptions options{.black_percentile = 5,
                         .gamma = 1.4,
                         .flip_samples = frame.display.first_sample_at_right,
                         .flip_lines = frame.display.first_line_at_bottom,
                         .lossless = true};
  const float black = Picture::grey(pixels, side, side, options).stretch().black;
  options.stretch = {black, black + static_cast<float>(source.peak_dn + 2 * noise_dn)};
  const Eigen::Vector2d centre =
      ((source.pixel - corner.cast<double>()).array() + 0.5) * zoom - 0.5;
  return Picture::grey(pixels, side, side, options).marker(centre, {}, Symbol::cross).html();
}

Html overview(const Frame& frame, const DetectResult& outcome) {
  Picture picture = sky_picture(frame, outcome.frames[0].sky, 1100);
  std::size_t rank = 0;
  for (const Candidate& candidate : outcome.detection.candidates) {
    const DirectionObservation& first = candidate.sightings.front().direction;
    const Eigen::Vector3d direction = internal::direction_at(first.ra_rad, first.dec_rad);
    const std::string label = fmt::format("{}", ++rank);
    if (const auto pixel = outcome.screened[0].view.pixel_of(direction))
      picture.marker(*pixel, {Colour::yellow, label}, Symbol::circle, 10).label(*pixel, label);
  }
  return figure(picture.html(), frame.name + ", with each candidate where it was first seen.");
}

struct SlotPictures {
  Html overview;
  std::vector<std::vector<Html>> cut_outs;  // by candidate
};

SlotPictures take_slot_pictures(const DetectResult& outcome) {
  const std::vector<Candidate>& candidates = outcome.detection.candidates;
  SlotPictures pictures;
  pictures.cut_outs.resize(std::min(candidates.size(), most_shown_candidates));
  for (const std::size_t index : shown_frames(outcome.frames.size())) {
    const Frame frame = outcome.read(outcome.frames[index].file);
    if (index == 0) pictures.overview = overview(frame, outcome);
    for (std::size_t k = 0; k < pictures.cut_outs.size(); ++k) {
      const auto sighting =
          std::ranges::find(candidates[k].sightings, index, &CandidateSighting::frame);
      if (sighting == candidates[k].sightings.end()) continue;
      const Source& source = outcome.screened[index].sources[sighting->source].source;
      pictures.cut_outs[k].push_back(
          figure(picture_of_source(frame, source, outcome.frames[index].sky.noise_dn),
                 fmt::format("Frame {} at ({:.1f}, {:.1f})", index + 1, source.pixel.x(),
                             source.pixel.y())));
    }
  }
  return pictures;
}

Html candidate_section(const Candidate& candidate, std::size_t rank,
                       const std::vector<Html>& cut_outs) {
  std::string text = fmt::format("Magnitude {:.1f}, in {} frames. ", candidate.magnitude,
                                 candidate.sightings.size());
  if (candidate.moves) {
    const Eigen::Vector2d rate = candidate.rate_rad_s / arcsec_an_hour_rad_s;
    text += fmt::format(
        "It moves {:.1f} arcsec an hour east and {:.1f} north, and keeps to its track within "
        "{:.2f} px rms. The chance of such a track by accident is about 1e{:.0f}.",
        rate.x(), rate.y(), candidate.rms_px, candidate.log10_chance);
  } else {
    text += "It is at rest, and the catalogue has no star there.";
  }
  if (candidate.distance_m)
    text += fmt::format(" Parallax puts it near {} au.",
                        internal::significant(*candidate.distance_m / astronomical_unit_m, 2));
  Html body = paragraph(text);
  const std::size_t columns = cut_outs.size() == 5 ? 5 : cut_outs_a_row;
  body += in_rows_of(columns, cut_outs);
  return section(fmt::format("Candidate {}", rank), body);
}

Html filter_table(const DetectResult& outcome) {
  Row header{"Filter"};
  std::vector<Row> rows{{"All clusters"}};
  for (const char* title : filter_titles) rows.push_back({title});
  for (const std::size_t frame : shown_frames(outcome.frames.size())) {
    header.emplace_back(fmt::format("Frame {}", frame + 1));
    rows[0].emplace_back(fmt::format("{}", outcome.frames[frame].sky.clusters));
    std::size_t row = 0;
    for (const auto& [name, count] : outcome.cluster_counts(frame))
      rows[++row].emplace_back(fmt::format("{}", count));
  }
  return table(header, rows);
}

Html slot_frame_table(const DetectResult& outcome) {
  std::vector<Row> rows;
  for (std::size_t k = 0; k < outcome.frames.size(); ++k) {
    rows.push_back({fmt::format("{}", k + 1), outcome.screened[k].name,
                    outcome.screened[k].time.iso(TimeScale::utc),
                    fmt::format("{}", outcome.frames[k].stars),
                    fmt::format("{:.3f}", outcome.frames[k].rms_px)});
  }
  Html html = table({"Frame", "Name", "Time (UTC)", "Stars fitted", "Residual (px)"}, rows);
  for (const auto& [name, reason] : outcome.skipped)
    html += notice(Severity::warning, fmt::format("{} was left out: {}", name, reason));
  return html;
}

}  // namespace

void write_report(const DetectResult& result, const std::filesystem::path& folder) {
  const Detection& detection = result.detection;
  Report page(folder / "report.html", "Detection",
              result.frames.empty() ? "" : "From " + result.screened[0].name);
  const SlotPictures pictures = take_slot_pictures(result);
  for (std::size_t k = 0; k < pictures.cut_outs.size(); ++k)
    page.append(candidate_section(detection.candidates[k], k + 1, pictures.cut_outs[k]));
  if (!result.frames.empty()) {
    page.append(section("Clusters removed by each filter", filter_table(result)));
    page.append(section("The field", pictures.overview));
  }
  page.append(section("Frames", slot_frame_table(result)));
  page.finish(tiles({{"Candidates", fmt::format("{}", detection.candidates.size()),
                      fmt::format("each in {} frames or more", detection.min_frames)},
                     {"Frames solved", fmt::format("{} of {}", result.frames.size(),
                                                   result.frames.size() + result.skipped.size())},
                     {"New artefacts", fmt::format("{}", detection.new_artefacts.size()),
                      fmt::format("besides {} known", result.known_artefacts.size())}}));
}

}  // namespace cometnav::report
