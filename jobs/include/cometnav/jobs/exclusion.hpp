// Where a lander cannot be, from its light, links and ranges; see docs/reference/site.md.
#pragma once

#include <filesystem>

#include "cometnav/jobs/job.hpp"
#include "cometnav/lander/exclusion.hpp"
#include "cometnav/lander/site_scenario.hpp"
#include "cometnav/shape/ray_caster.hpp"

namespace cometnav::jobs {

struct ExclusionJob {
  std::filesystem::path scenario;
  std::filesystem::path candidates;
  double light_margin_s = ExclusionOptions().light_margin_s;
  double link_margin_s = ExclusionOptions().link_margin_s;
  double step_s = ExclusionOptions().step_s;
};

struct ExclusionResult : JobResult {
  SiteScenario scenario;
  RayCaster surface;
  ExclusionMap map;
};

Declaration declare(ExclusionJob& job);
ExclusionResult run(const ExclusionJob& job, Observer& observer);
/// exclusion.csv, sites.csv, and the coloured mesh exclusion.ply.
void write(const ExclusionResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const ExclusionResult& result, TableSink& tables);
Summary summarise(const ExclusionResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
