#include "cometnav/jobs/changes.hpp"

#include <fmt/format.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/landmarks/changes.hpp"
#include "cometnav/landmarks/finder.hpp"
#include "cometnav/landmarks/pose.hpp"
#include "cometnav/landmarks/render.hpp"
#include "cometnav/photometry/photometry_model.hpp"

#include "files/table_files.hpp"

namespace cometnav::jobs {
namespace {

ChangesResult compare_frames(const ChangesJob& job, Monitor& monitor) {
  ChangeOptions options{.least_sigmas = job.sigmas};
  if (!job.photometry.empty())
    options.reflectance = read_photometry(job.photometry).law_to_render();
  const Body body = read_body(job.body);
  const FrameSupply reader(job.reading);
  const CleaningOptions cleaning = cleaning_options(job.cleaning, job.reading);
  ChangesResult result{.before = reader.read(job.before), .after = reader.read(job.after)};
  const Terrain terrain(load_mesh(body, monitor, {.allow_open = true}));
  const LandmarkFinder finder(terrain, {.reflectance = options.reflectance});

  std::vector<View> views;
  for (Frame* frame : {&result.before, &result.after}) {
    View& view = views.emplace_back(predicted_view(*frame, body.required_rotation()));
    clean_frame(*frame, cleaning);
    warn_about(*frame, monitor);
    const FinderSummary fitted = finder.find(*frame, view);
    if (fitted.status != FinderStatus::matched) {
      result.no_result_reason = frame->name + ": " + fitted.reason;
      return result;
    }
    view.pose = fitted.pose;
  }
  const ChangeSummary& found = result.changes.emplace(
      find_new_spots(terrain, result.before, views[0], result.after, views[1], options));
  if (found.spots.empty())
    result.no_result_reason =
        found.pixels_compared == 0 ? "the frames share no lit terrain" : "no new spot stands out";
  return result;
}

}  // namespace

Declaration declare(ChangesJob& job) {
  const Options own{
      Option("before", &job.before, "", "The earlier frame of the site")
          .positional("BEFORE")
          .required(),
      Option("after", &job.after, "", "The later frame").positional("AFTER").required(),
      body_option(job.body),
      {"photometry", &job.photometry, "YAML", "A fitted reflectance law (default: that of 67P)"},
      Option("sigmas", &job.sigmas, "N", "How far a spot must stand out (default {})").at_least(1)};
  return {"changes", "Find new bright spots between two frames of a site, such as a lander",
          own + options_of(job.reading) + options_of(job.cleaning)};
}

ChangesResult run(const ChangesJob& job, Observer& observer) {
  return monitored(job, observer, compare_frames);
}

void write_tables(const ChangesResult& result, TableSink& tables) {
  if (!result.changes) return;
  const ChangeSummary& found = *result.changes;
  std::ostream& table = tables.open("spots");
  table << "# cometnav spots version 1\nname,x_m,y_m,z_m,sample,line,excess_dn,sigmas\n";
  for (std::size_t k = 0; k < found.spots.size(); ++k) {
    const auto& [pixel, position_m, excess_dn, sigmas] = found.spots[k];
    table << fmt::format("{},{:.2f},{:.2f},{:.2f},{:.0f},{:.0f},{:.1f},{:.1f}\n",
                         ChangesResult::spot_name(k), position_m.x(), position_m.y(),
                         position_m.z(), pixel.x(), pixel.y(), excess_dn, sigmas);
  }
}

void write(const ChangesResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
}

Summary summarise(const ChangesResult& result, const std::filesystem::path& folder) {
  if (!result.changes) return {};
  const ChangeSummary& found = *result.changes;
  Summary summary{.json = {{"pixels_compared", found.pixels_compared},
                           {"spots", Json::array()},
                           {"out", folder.string()}}};
  for (const NewSpot& spot : found.spots)
    summary.json["spots"].push_back({{"position_m", json_of(spot.position_m)},
                                     {"pixel", json_of(spot.pixel)},
                                     {"sigmas", spot.sigmas}});
  summary.text =
      fmt::format("New spots:      {} in {} pixels compared\nReport:         {}\n",
                  found.spots.size(), found.pixels_compared, (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
