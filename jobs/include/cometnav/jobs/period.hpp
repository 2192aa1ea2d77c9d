// The rotation period from a light curve; docs/reference/period.md has the method.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/jobs/job.hpp"
#include "cometnav/photometry/light_curve.hpp"
#include "cometnav/photometry/period.hpp"

namespace cometnav::jobs {

/// PeriodOptions says more of each.
struct PeriodJob {
  std::filesystem::path file;
  std::string columns;  ///< Such as "time=jd,magnitude=mag".
  std::string time_unit;
  std::string time_scale;
  std::filesystem::path manoeuvres;
  std::optional<double> min_period_h;
  std::optional<double> max_period_h;
  int harmonics = PeriodOptions().max_harmonics;
  int maxima = PeriodOptions().expected_maxima;
  double clip_sigmas = PeriodOptions().clip_sigmas;
  double false_alarm = PeriodOptions().false_alarm_limit;
  std::optional<int> apparition;
  double slope_g = PeriodOptions().slope_g;
  bool reduced = false;
  bool light_time_corrected = false;
  bool photon_noise = false;
  /// The pole, in one of three ways, gives the sidereal period.
  std::filesystem::path body;
  std::optional<double> pole_ra_deg;
  std::optional<double> pole_dec_deg;
  std::optional<double> pole_lambda_deg;
  std::optional<double> pole_beta_deg;
};

struct PeriodResult : JobResult {
  std::filesystem::path file;
  LightCurve curve;
  PeriodOptions options;
  PeriodSummary summary;

  std::vector<std::string> notes() const;
  std::size_t rejected() const;
  /// UTC, or seconds if the curve has no dates.
  std::string time_text(double time_s) const;
  /// What was taken out of the fluxes and times, in words.
  std::string corrections() const;
  /// Why one period does not fit, as a sentence.
  std::string misfit_text() const;
  /// The warning that goes with a tie.
  std::string tie_text() const;
};

Declaration declare(PeriodJob& job);
PeriodResult run(const PeriodJob& job, Observer& observer);
/// periodogram.csv, aliases.csv, blocks.csv and folded.csv.
void write(const PeriodResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const PeriodResult& result, TableSink& tables);
Summary summarise(const PeriodResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
