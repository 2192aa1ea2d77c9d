// A forecast of light, power and radio links at a site; see docs/reference/site.md.
#pragma once

#include <filesystem>
#include <optional>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/lander/forecast.hpp"
#include "cometnav/lander/site_scenario.hpp"

namespace cometnav::jobs {

struct LanderContactsJob {
  std::filesystem::path scenario;
  std::optional<Epoch> from;  ///< By default, the span of the orbiter's track.
  std::optional<Epoch> to;
  double step_s = 60;
};

struct LanderContactsResult : JobResult {
  SiteScenario scenario;
  Forecast forecast;
};

Declaration declare(LanderContactsJob& job);
LanderContactsResult run(const LanderContactsJob& job, Observer& observer);
/// events.csv and conditions.csv.
void write(const LanderContactsResult& result, const std::filesystem::path& folder,
           Observer& observer);
void write_tables(const LanderContactsResult& result, TableSink& tables);
Summary summarise(const LanderContactsResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
