// The ranking of landing sites, and the release for one; docs/reference/site_choice.md has the
// methods.
#pragma once

#include <filesystem>
#include <optional>

#include "cometnav/jobs/job.hpp"
#include "cometnav/lander/site_choice.hpp"

namespace cometnav::jobs {

struct StatedArrival {
  double most_flight_h = ArrivalLimits().most_flight_s / hour_s;
  std::optional<double> most_impact_m_s;
  double most_impact_deg = degrees(ArrivalLimits().most_impact_rad);
};

struct LanderSitesJob {
  std::filesystem::path scenario;
  /// Over which daylight and links are counted. By default, the orbiter's track.
  std::optional<Epoch> from;
  std::optional<Epoch> to;
  std::optional<double> ellipse_m;
  double most_slope_deg = degrees(SiteOptions().most_slope_rad);
  double least_daylight = SiteOptions().least_daylight_share;
  double least_link = SiteOptions().least_link_share;
  StatedArrival arrival;
  std::optional<double> release_distance_m;
  int sites = SiteOptions().sites;
};

struct LanderSitesResult : JobResult {
  SiteScenario scenario;
  RayCaster surface;
  SiteRanking ranking;
};

Declaration declare(LanderSitesJob& job);
LanderSitesResult run(const LanderSitesJob& job, Observer& observer);
/// ranking.csv, with a row a facet, and sites.csv.
void write(const LanderSitesResult& result, const std::filesystem::path& folder,
           Observer& observer);
void write_tables(const LanderSitesResult& result, TableSink& tables);
Summary summarise(const LanderSitesResult& result, const std::filesystem::path& folder);

struct LanderReleaseJob {
  std::filesystem::path scenario;
  /// In the place of the scenario's site.
  std::optional<double> latitude_deg;
  std::optional<double> longitude_deg;
  /// When it may be released. By default, over the orbiter's track.
  std::optional<Epoch> from;
  std::optional<Epoch> to;
  double least_separation_m_s = ReleaseOptions().least_separation_m_s;
  double most_separation_m_s = ReleaseOptions().most_separation_m_s;
  StatedArrival arrival;
};

struct LanderReleaseResult : JobResult {
  FlightScenario scenario;
  FlightModel model;
  ReleaseSearch search;
};

Declaration declare(LanderReleaseJob& job);
LanderReleaseResult run(const LanderReleaseJob& job, Observer& observer);
/// trials.csv; and if the limits are met, release.yaml, which is a line for the scenario.
void write(const LanderReleaseResult& result, const std::filesystem::path& folder,
           Observer& observer);
void write_tables(const LanderReleaseResult& result, TableSink& tables);
Summary summarise(const LanderReleaseResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
