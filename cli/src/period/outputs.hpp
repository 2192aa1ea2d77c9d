// What the period command prints and writes.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cometnav/photometry/period.hpp"

#include "program/result.hpp"

namespace cometnav::cli {

struct PeriodJob {
  std::filesystem::path file;
  LightCurve curve;
  PeriodOptions options;
  PeriodSummary summary;

  bool found() const { return summary.status == PeriodStatus::found; }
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

inline double in_hours(double seconds) {
  return seconds / 3600;
}

/// In hours, with the decimals that the sigma calls for.
std::string period_text(double period_s, double sigma_s);

Result period_result(const PeriodJob& job, const std::filesystem::path& report);
void write_period_tables(const PeriodJob& job, const std::filesystem::path& folder);
void write_period_page(const PeriodJob& job, const std::filesystem::path& file);

}  // namespace cometnav::cli
