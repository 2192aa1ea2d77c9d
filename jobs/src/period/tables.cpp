#include <algorithm>
#include <array>
#include <cmath>
#include <ostream>

#include <fmt/compile.h>
#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/internal/period_figures.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/period.hpp"
#include "cometnav/photometry/light_curve.hpp"
#include "cometnav/photometry/period.hpp"

#include "files/table_files.hpp"

namespace cometnav::jobs {
namespace {

void write_periodogram(std::ostream& out, const PeriodSummary& summary) {
  out << "# cometnav periodogram version 1\nperiod_h,power\n";
  for (std::size_t k = 0; k < summary.power.size(); ++k) {
    out << fmt::format(FMT_COMPILE("{:.9g},{:.6f}\n"), in_hours(1 / summary.grid.frequency_hz(k)),
                       summary.power[k]);
  }
}

void write_aliases(std::ostream& out, const PeriodSummary& summary) {
  out << "# cometnav aliases version "
         "1\nperiod_h,relation,maxima,harmonics,residual_rms,score,tied\n";
  for (const PeriodAlias& alias : summary.aliases) {
    out << fmt::format("{:.9g},{},{},{},{:.4g},{:.1f},{:d}\n", in_hours(alias.period_s),
                       alias.relation, alias.maxima, alias.harmonics, alias.residual_rms,
                       alias.score, alias.tied);
  }
}

void write_blocks(std::ostream& out, const PeriodResult& result) {
  out << "# cometnav blocks version "
         "1\nstart,end,samples,synodic_period_h,sidereal_period_h,sigma_h,"
         "flux_offset,closest_approach,impact_parameter_ratio\n";
  for (const BlockPeriod& block : result.summary.blocks) {
    out << fmt::format(
        "{},{},{},{:.9g},{},{:.3g},{:.4g},{},{}\n", result.time_text(block.start_s),
        result.time_text(block.end_s), block.samples, in_hours(block.synodic_period_s),
        block.sidereal_period_s ? fmt::format("{:.9g}", in_hours(*block.sidereal_period_s)) : "",
        in_hours(block.sigma_s), block.flux_offset,
        block.closest_approach_s ? result.time_text(*block.closest_approach_s) : "",
        block.impact_parameter_ratio ? fmt::format("{:.4f}", *block.impact_parameter_ratio) : "");
  }
}

// Rounded first, since the shortest form of a number is much quicker to print than a fixed one.
double to_millionths(double value) {
  return std::round(value * 1e6) / 1e6;
}

std::string folded_rows(const LightCurve& curve, std::span<const FoldedSample> samples) {
  fmt::memory_buffer rows;
  for (const FoldedSample& sample : samples) {
    fmt::format_to(fmt::appender(rows), FMT_COMPILE("{},{},{},{},{},{}\n"), sample.sample + 1,
                   to_millionths(curve.time_s[sample.sample]), to_millionths(sample.phase_turns),
                   to_millionths(sample.relative_flux), to_millionths(sample.fit),
                   sample.rejected ? 1 : 0);
  }
  return fmt::to_string(rows);
}

void write_folded(std::ostream& out, const PeriodResult& result) {
  out << "# cometnav folded version 1\n";
  if (result.curve.origin)
    out << "# time_s counts from " << result.curve.origin->iso(TimeScale::utc) << " UTC\n";
  out << "sample,time_s,phase_turns,relative_flux,fit,rejected\n";
  constexpr std::size_t rows_a_piece = 4096;
  const std::span samples(result.summary.folded);
  std::array<std::string, 8> pieces;
  for (std::size_t first = 0; first < samples.size(); first += pieces.size() * rows_a_piece) {
    tbb::parallel_for(std::size_t{0}, pieces.size(), [&](std::size_t k) {
      const auto rest = samples.subspan(std::min(first + k * rows_a_piece, samples.size()));
      pieces[k] = folded_rows(result.curve, rest.first(std::min(rows_a_piece, rest.size())));
    });
    for (const std::string& piece : pieces) out << piece;
  }
}

}  // namespace

// All four are written even with no period, so that none is left over from another run.
void write_tables(const PeriodResult& result, TableSink& tables) {
  write_periodogram(tables.open("periodogram"), result.summary);
  write_aliases(tables.open("aliases"), result.summary);
  write_blocks(tables.open("blocks"), result);
  write_folded(tables.open("folded"), result);
}

void write(const PeriodResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
}

}  // namespace cometnav::jobs
