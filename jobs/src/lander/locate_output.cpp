#include <ostream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/internal/locate_figures.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/summary.hpp"

#include "files/table_files.hpp"

namespace cometnav::jobs {
namespace {

void write_map_tables(const LocateResult& result, TableSink& tables) {
  const Location& location = result.location;
  std::ostream& facets = tables.open("probability");
  facets << "# cometnav probability version 1\nface," << place_columns
         << ",area_m2,probability,level\n";
  for (const Location::Facet& facet : location.facets)
    facets << fmt::format("{},{},{:.6g},{:.6g},{:.6g}\n", facet.face, place_cells(facet.centre_m),
                          facet.area_m2, facet.probability, facet.level);
  std::ostream& modes = tables.open("modes");
  modes << "# cometnav modes version 1\nprobability,area_m2," << place_columns << '\n';
  for (const Location::Mode& mode : location.modes)
    modes << fmt::format("{:.6g},{:.6g},{}\n", mode.probability, mode.area_m2,
                         place_cells(mode.peak_m));
  std::ostream& entries = tables.open("evidence");
  entries << "# cometnav evidence version 1\nentry,chance_wrong,area_without_m2\n";
  for (const Location::Entry& entry : location.entries)
    entries << fmt::format("{},{:.4g},{:.6g}\n", internal::csv_cell(entry.name), entry.chance_wrong,
                           entry.area_without_m2);
  if (result.candidates.empty()) return;
  std::ostream& candidates = tables.open("candidates");
  candidates << "# cometnav weighed candidates version 1\nname," << place_columns
             << ",share,level\n";
  for (const LocatedCandidate& one : result.candidates)
    candidates << fmt::format("{},{},{:.4g},{:.4g}\n", internal::csv_cell(one.site.name),
                              place_cells(one.site.position_m), one.share, one.level);
}

void write_path_tables(const LocateResult& result, const BounceHistory& likeliest,
                       TableSink& tables) {
  std::ostream& paths = tables.open("paths");
  paths << "# cometnav paths version 1: equally likely\npath,contact,time_utc," << place_columns
        << ",out_vx_m_s,out_vy_m_s,out_vz_m_s,normal_restitution,tangential_restitution,rebound_"
           "angle_deg,absorption\n";
  for (const BounceHistory& path : result.location.paths) {
    for (std::size_t k = 0; k < path.contacts.size(); ++k) {
      const Bounce& bounce = path.contacts[k];
      paths << fmt::format("{},{},{},{},{},{}\n", &path - result.location.paths.data() + 1,
                           internal::csv_cell(result.contact_name(k)),
                           bounce.time.iso(TimeScale::utc, 1), place_cells(bounce.place.position_m),
                           vector_cells(bounce.velocity_out_m_s, 5),
                           fmt::join(coefficient_cells(bounce), ","));
    }
  }
  std::ostream& states = tables.open("path");
  states << "# cometnav likeliest path version 1: the body frame, over the ground\nhop,"
         << state_columns << '\n';
  for (std::size_t k = 0; k < likeliest.hops.size(); ++k) {
    for (const GroundState& state : sample_path(likeliest.hops[k], hop_intervals))
      states << fmt::format("{},{}\n", k + 1, state_cells(state));
  }
}

void summarise_regions(const Location& location, Summary& summary) {
  for (const RegionStyle& style : region_styles) {
    summary.json["regions"].push_back(
        {{"probability", style.share}, {"area_m2", location.area_m2(style.share)}});
    summary.text += fmt::format("{}{:g} % in {}", summary.text.empty() ? "Regions: " : ", ",
                                100 * style.share, area_text(location.area_m2(style.share)));
  }
  summary.text += "\nIn trials the regions are somewhat too small, so search that of 99 %";
  summary.text += fmt::format("\nModes of the 95 % region: {}\n", location.modes.size());
  for (const Location::Mode& mode : location.modes) {
    Json json{{"probability", mode.probability}, {"area_m2", mode.area_m2}};
    json.update(json_of_place(mode.peak_m));
    summary.json["modes"].push_back(json);
    if (summary.json["modes"].size() <= most_modes_shown)
      summary.text += fmt::format("  {:4.1f} % in {}, at {}\n", 100 * mode.probability,
                                  area_text(mode.area_m2), place_text(mode.peak_m));
  }
  if (location.flight_area_m2 && location.ground_area_m2) {
    summary.json.update({{"flight_alone_m2", *location.flight_area_m2},
                         {"ground_alone_m2", *location.ground_area_m2}});
    summary.text +=
        fmt::format("The flight alone leaves {}, and the ground alone {}\n",
                    area_text(*location.flight_area_m2), area_text(*location.ground_area_m2));
  }
  summary.json["evidence"] = Json::array();
  for (const Location::Entry& entry : location.entries)
    summary.json["evidence"].push_back({{"entry", entry.name},
                                        {"chance_wrong", entry.chance_wrong},
                                        {"area_without_m2", entry.area_without_m2}});
}

void summarise_paths(const LocateResult& result, const BounceHistory& likeliest, Summary& summary) {
  const Location::Agreement& agreement = result.location.agreement;
  summary.json["sampler"] = {{"converged", agreement.holds()},
                             {"runs", agreement.runs},
                             {"held_by_50", agreement.held_by_50},
                             {"held_by_95", agreement.held_by_95},
                             {"smoothing", agreement.smoothing}};
  summary.text += fmt::format("The likeliest path, from {} runs of the sampler:\n", agreement.runs);
  for (std::size_t k = 0; k < likeliest.contacts.size(); ++k) {
    const Bounce& bounce = likeliest.contacts[k];
    Json json{{"name", result.contact_name(k)},
              {"time_utc", bounce.time.iso(TimeScale::utc)},
              {"velocity_out_m_s", json_of(bounce.velocity_out_m_s)}};
    json.update(json_of_place(bounce.place.position_m));
    for (const BounceSamples& each : bounce_samples(result.location, k))
      json[each.key] = {{"p05", each.quantile(0.05)},
                        {"median", each.quantile(0.5)},
                        {"p95", each.quantile(0.95)}};
    summary.json["contacts"].push_back(json);
    summary.text +=
        fmt::format("  {:<14} {} at {}\n", result.contact_name(k),
                    bounce.time.iso(TimeScale::utc, 0), place_text(bounce.place.position_m));
  }
}

void summarise_search(const LocateResult& result, Summary& summary) {
  for (const LocatedCandidate& one : result.candidates) {
    summary.json["candidates"].push_back(
        {{"name", one.site.name}, {"share", one.share}, {"level", one.level}});
    if (summary.json["candidates"].size() <= most_modes_shown)
      summary.text +=
          fmt::format("{}: {:.1f} % among the candidates, at the edge of the {:.1f} % region\n",
                      one.site.name, 100 * one.share, 100 * one.level);
  }
  if (const std::optional<SearchChance> image = best_image(result)) {
    summary.json["best_image"] = {{"time_utc", image->time.iso(TimeScale::utc, 0)},
                                  {"chance", image->chance_in_image},
                                  {"range_m", image->range_m}};
    summary.json["best_image"].update(json_of_place(image->aim_m));
    summary.text += fmt::format("An image at {} of {} has a chance of {:.0f} %\n",
                                image->time.iso(TimeScale::utc, 0), place_text(image->aim_m),
                                100 * image->chance_in_image);
  }
  if (const std::optional<SearchChance> range = best_range(result)) {
    summary.json["best_range"] = {{"time_utc", range->time.iso(TimeScale::utc, 0)},
                                  {"bits", range->range_bits}};
    summary.text += fmt::format("A range at {} would give {:.1f} bits\n",
                                range->time.iso(TimeScale::utc, 0), range->range_bits);
  }
}

}  // namespace

void write_tables(const LocateResult& result, TableSink& tables) {
  if (!result.found()) return;
  write_map_tables(result, tables);
  if (result.location.likeliest) write_path_tables(result, *result.location.likeliest, tables);
  if (result.chances.empty()) return;
  std::ostream& stream = tables.open("search");
  stream << "# cometnav search version 1\ntime_utc,range_bits,chance_in_image,range_m,"
         << place_columns << '\n';
  for (const SearchChance& each : result.chances) {
    stream << fmt::format("{},{:.3f},{:.3f},{}\n", each.time.iso(TimeScale::utc, 0),
                          each.range_bits, each.chance_in_image,
                          each.chance_in_image > 0
                              ? fmt::format("{:.0f},{}", each.range_m, place_cells(each.aim_m))
                              : ",,,,,");
  }
}

void write(const LocateResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  if (!result.found()) return;
  write_table_files(result, folder);
  write_ply(folder / "probability.ply", result.surface.mesh(), 1,
            region_colours(result.surface.mesh(), result.location));
}

Summary summarise(const LocateResult& result, const std::filesystem::path& folder) {
  if (!result.found()) return {};
  Summary summary;
  summarise_regions(result.location, summary);
  if (result.location.likeliest) summarise_paths(result, *result.location.likeliest, summary);
  summarise_search(result, summary);
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
