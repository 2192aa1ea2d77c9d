#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/artefacts.hpp"
#include "cometnav/imaging/detection.hpp"
#include "cometnav/internal/source_figures.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/detect.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/odcore/observables.hpp"

#include "files/table_files.hpp"

namespace cometnav::jobs {
namespace {

Json json_of_candidate(const Candidate& candidate, std::size_t rank) {
  const DirectionObservation& first = candidate.sightings.front().direction;
  Json json{{"rank", rank},
            {"frames", candidate.sightings.size()},
            {"time_utc", first.time.iso(TimeScale::utc)},
            {"ra_deg", degrees(first.ra_rad)},
            {"dec_deg", degrees(first.dec_rad)},
            {"magnitude", candidate.magnitude},
            {"moves", candidate.moves},
            {"rms_px", candidate.rms_px}};
  if (candidate.moves) {
    json["rate_east_arcsec_h"] = candidate.rate_rad_s.x() / arcsec_an_hour_rad_s;
    json["rate_north_arcsec_h"] = candidate.rate_rad_s.y() / arcsec_an_hour_rad_s;
    json["log10_chance"] = candidate.log10_chance;
  }
  if (candidate.distance_m) json["distance_m"] = *candidate.distance_m;
  return json;
}

Json json_of_slot_frames(const DetectResult& outcome) {
  Json frames = Json::array();
  for (std::size_t k = 0; k < outcome.frames.size(); ++k) {
    Json frame{{"frame", outcome.screened[k].name},
               {"status", "solved"},
               {"stars", outcome.frames[k].stars},
               {"rms_px", outcome.frames[k].rms_px},
               {"clusters", outcome.frames[k].sky.clusters}};
    for (const auto& [name, count] : outcome.cluster_counts(k))
      frame["fates"][std::string(name)] = count;
    frames.push_back(std::move(frame));
  }
  for (const auto& [name, reason] : outcome.skipped)
    frames.push_back({{"frame", name}, {"status", "skipped"}, {"reason", reason}});
  return frames;
}

std::string line_of_candidate(const Candidate& candidate, std::size_t rank) {
  const DirectionObservation& first = candidate.sightings.front().direction;
  return fmt::format(
      "  {:2}  RA {:.5f}  Dec {:+.5f}  magnitude {:.1f}  in {} frames, {}\n", rank,
      degrees(first.ra_rad), degrees(first.dec_rad), candidate.magnitude,
      candidate.sightings.size(),
      candidate.moves
          ? fmt::format("{:.1f} arcsec an hour", candidate.rate_rad_s.norm() / arcsec_an_hour_rad_s)
          : "at rest");
}

void write_candidate_table(const DetectResult& outcome, std::ostream& out) {
  out << "# cometnav candidates version 1\n"
         "rank,frame,time_utc,sample,line,ra_deg,dec_deg,sigma_ra_arcsec,sigma_dec_arcsec,"
         "correlation_ra_dec,signal,magnitude\n";
  std::size_t rank = 0;
  for (const Candidate& candidate : outcome.detection.candidates) {
    ++rank;
    for (const auto& [frame, source, direction] : candidate.sightings) {
      const ScreenedSource& seen = outcome.screened[frame].sources[source];
      const Eigen::Vector2d sigma_rad = direction.covariance_rad2.diagonal().cwiseSqrt();
      out << fmt::format(
          "{},{},{},{:.4f},{:.4f},{:.8f},{:.8f},{:.4g},{:.4g},{:.4f},{:.7g},{:.3f}\n", rank,
          internal::csv_cell(outcome.screened[frame].name), direction.time.iso(TimeScale::utc),
          seen.source.pixel.x(), seen.source.pixel.y(), degrees(direction.ra_rad),
          degrees(direction.dec_rad), 3600 * degrees(sigma_rad.x()), 3600 * degrees(sigma_rad.y()),
          direction.covariance_rad2(0, 1) / sigma_rad.prod(), seen.source.signal_dn,
          seen.magnitude);
    }
  }
}

}  // namespace

std::vector<std::pair<std::string_view, std::size_t>> DetectResult::cluster_counts(
    std::size_t frame) const {
  std::size_t by_extraction = 0;
  for (const auto& [name, count] : named_rejections(frames[frame].sky.removed))
    by_extraction += count;
  std::vector<std::pair<std::string_view, std::size_t>> counts{{"extraction", by_extraction}};
  const auto fates = screened[frame].count_fates();
  for (std::size_t fate = 0; fate < source_fates; ++fate)
    counts.emplace_back(name_of(static_cast<SourceFate>(fate)), fates[fate]);
  return counts;
}

void write_tables(const DetectResult& result, TableSink& tables) {
  write_candidate_table(result, tables.open("candidates"));
}

void write(const DetectResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
  std::vector<Artefact> artefacts = result.known_artefacts;
  const std::vector<Artefact>& learned = result.detection.new_artefacts;
  artefacts.insert(artefacts.end(), learned.begin(), learned.end());

  write_artefacts(artefacts, folder / "artefacts.csv");
}

Summary summarise(const DetectResult& result, const std::filesystem::path& folder) {
  const Detection& detection = result.detection;
  Summary summary;
  summary.json = {{"candidates", Json::array()},
                  {"frames_solved", result.frames.size()},
                  {"new_artefacts", detection.new_artefacts.size()},
                  {"out", folder.string()},
                  {"frames", json_of_slot_frames(result)}};
  summary.text =
      fmt::format("Frames solved: {} of {}\nCandidates:    {}\n", result.frames.size(),
                  result.frames.size() + result.skipped.size(), detection.candidates.size());
  for (std::size_t k = 0; k < detection.candidates.size(); ++k) {
    summary.json["candidates"].push_back(json_of_candidate(detection.candidates[k], k + 1));
    summary.text += line_of_candidate(detection.candidates[k], k + 1);
  }
  summary.text += fmt::format("New artefacts: {}\nReport:        {}\n",
                              detection.new_artefacts.size(), (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
