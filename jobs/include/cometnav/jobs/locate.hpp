// One probability map of where a lander rests; docs/reference/locate.md has the method.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/jobs/job.hpp"
#include "cometnav/lander/locate.hpp"

namespace cometnav::jobs {

struct LocateJob {
  std::filesystem::path scenario;
  std::filesystem::path candidates;
  int particles = LocateOptions().particles;
  int rounds = LocateOptions().most_rounds;
  double wrong_chance = LocateOptions().wrong_chance;
  std::optional<double> roughness;  ///< In the place of the scenario's.
  std::int64_t seed = 1;

  /// When the orbiter may search. By default, from the landing to the end of its track.
  std::optional<Epoch> from;
  std::optional<Epoch> to;
  double field_deg = degrees(SearchOptions().field_rad);
  double range_sigma_m = SearchOptions().range_sigma_m;
};

struct LocatedCandidate {
  NamedSite site;
  double level = 1;  ///< As a Location::Facet's, of the nearest one.
  /// Its share of the candidates' probability densities: its chance, if the lander is at one of
  /// them.
  double share = 0;
};

struct LocateResult : JobResult {
  SiteScenario scenario;
  RayCaster surface;
  std::vector<KnownContact> contacts;
  Location location;
  std::vector<LocatedCandidate> candidates;  ///< The likeliest first.
  std::vector<SearchChance> chances;

  std::string contact_name(std::size_t index) const;
};

Declaration declare(LocateJob& job);
LocateResult run(const LocateJob& job, Observer& observer);
/// probability.csv and .ply, and tables of the modes, the evidence, the paths and the search.
void write(const LocateResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const LocateResult& result, TableSink& tables);
Summary summarise(const LocateResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
