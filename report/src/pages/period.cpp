#include "cometnav/jobs/period.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "cometnav/internal/period_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/photometry/light_curve.hpp"
#include "cometnav/photometry/period.hpp"

#include "html/axis.hpp"
#include "html/plot.hpp"
#include "html/report.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

constexpr PlotOptions page_wide{.width_px = 1100, .height_px = 340};

struct CurveSeries {
  std::vector<double> x;
  std::vector<double> y;

  void add(double at, double value) {
    x.push_back(at);
    y.push_back(value);
  }
};

// A few thousand samples fill a plot.
std::size_t plotted_stride(std::size_t samples) {
  return samples / 4000 + 1;
}

Axis curve_time_axis(const LightCurve& curve) {
  return {.label = curve.origin ? "" : "Time (s)", .time_origin = curve.origin};
}

Html folded_figure(const PeriodResult& result) {
  const PeriodSummary& summary = result.summary;
  CurveSeries fit;
  for (int k = 0; k <= 360; ++k) fit.add(k / 360.0, summary.shape(k / 360.0));
  const auto [low, high] = std::ranges::minmax(fit.y);
  const double margin = (high - low) / 2 + 8 * summary.residual_rms;
  const auto [first_s, last_s] = std::ranges::minmax(result.curve.time_s);

  std::array<CurveSeries, 3> thirds;
  CurveSeries rejected;
  for (std::size_t k = 0; k < summary.folded.size(); k += plotted_stride(summary.folded.size())) {
    const FoldedSample& sample = summary.folded[k];
    if (sample.rejected &&
        (sample.relative_flux < low - margin || sample.relative_flux > high + margin))
      continue;
    const auto third = static_cast<std::size_t>(
        2.999 * (result.curve.time_s[sample.sample] - first_s) / (last_s - first_s));
    (sample.rejected ? rejected : thirds[third]).add(sample.phase_turns, sample.relative_flux);
  }
  Plot plot({.label = "Phase (turns)", .min = 0, .max = 1}, {.label = "Relative flux"},
            {.width_px = 1100, .height_px = 440});
  const std::array<Style, 3> styles{
      {{"early", Colour::blue}, {"middle", Colour::green}, {"late", Colour::orange}}};
  for (std::size_t k = 0; k < thirds.size(); ++k) {
    if (!thirds[k].x.empty()) plot.scatter(thirds[k].x, thirds[k].y, styles[k]);
  }
  if (!rejected.x.empty()) plot.scatter(rejected.x, rejected.y, {"rejected", Colour::grey});
  plot.line(fit.x, fit.y, {"fit", Colour::red});
  return figure(plot.html(), "Folded at the period. Taken out: " + result.corrections() + ".");
}

Html periodogram_figure(const PeriodSummary& summary) {
  std::vector<double> periods_h(summary.power.size());
  for (std::size_t k = 0; k < periods_h.size(); ++k)
    periods_h[k] = in_hours(1 / summary.grid.frequency_hz(k));
  Plot plot({.label = "Synodic period (h)", .log = true},
            {.label = "Share of the variance explained", .min = 0}, page_wide);
  plot.line(periods_h, summary.power);
  if (summary.status == PeriodStatus::found) {
    plot.vertical_line(in_hours(summary.synodic_period_s), {"chosen", Colour::red, true});
  }
  return figure(
      plot.html(),
      "A few harmonics at each period. Its peaks are only candidates, each then fitted in full.");
}

Html measured_figure(const LightCurve& curve, const PeriodSummary& summary) {
  CurveSeries series;
  for (std::size_t k = 0; k < curve.flux.size(); k += plotted_stride(curve.flux.size()))
    series.add(curve.time_s[k], curve.flux[k]);
  const auto [low, high] = std::ranges::minmax(series.y);
  const bool scaled = !curve.raw_flux && high > 0;
  for (double& flux : series.y) flux /= scaled ? high : 1;
  const Axis axis{.label = scaled ? "Flux over the brightest" : "Flux",
                  .log = low > 0 && high > 20 * low};
  Plot plot(curve_time_axis(curve), axis);
  plot.scatter(series.x, series.y);
  for (const Outburst& outburst : summary.outbursts)
    plot.vertical_line(outburst.peak_s, {"outburst", Colour::orange, true});
  if (const auto& jump = summary.clock_jump)
    plot.vertical_line((jump->after_s + jump->before_s) / 2, {"jump", Colour::red, true});
  return figure(plot.html(), "As read.");
}

Html residual_figure(const PeriodResult& result) {
  CurveSeries series;
  for (std::size_t k = 0; k < result.summary.folded.size();
       k += plotted_stride(result.summary.folded.size())) {
    const FoldedSample& sample = result.summary.folded[k];
    if (sample.rejected) continue;
    series.add(result.curve.time_s[sample.sample], 100 * (sample.relative_flux / sample.fit - 1));
  }
  Plot plot(curve_time_axis(result.curve), {.label = "Residual (%)"});
  return figure(plot.scatter(series.x, series.y).horizontal_line(0).html(),
                "Residuals of the samples that were kept.");
}

Html alias_table(const PeriodSummary& summary) {
  std::vector<Row> rows;
  for (const PeriodAlias& alias : summary.aliases) {
    rows.push_back({alias.relation + (alias.tied ? ", tied" : ""),
                    fmt::format("{:.5f}", in_hours(alias.period_s)), std::to_string(alias.maxima),
                    std::to_string(alias.harmonics),
                    fmt::format("{:.2f}", 100 * alias.residual_rms),
                    fmt::format("{:.1f}", alias.score)});
  }
  return paragraph(
             "The score is twice the log of the odds against a period; a difference under 10 is a "
             "tie.") +
         table({"Relation", "Synodic period (h)", "Maxima", "Harmonics", "Residuals (%)", "Score"},
               rows);
}

Html block_table(const PeriodResult& result) {
  std::vector<Row> rows;
  for (const BlockPeriod& block : result.summary.blocks) {
    rows.push_back({result.time_text(block.start_s), result.time_text(block.end_s),
                    std::to_string(block.samples),
                    period_text(block.synodic_period_s, block.sigma_s),
                    block.sidereal_period_s ? period_text(*block.sidereal_period_s, block.sigma_s)
                                            : "not known"});
  }
  return table({"Start", "End", "Samples", "Synodic period", "Sidereal period"}, rows);
}

Html period_tiles(const PeriodResult& result) {
  const PeriodSummary& summary = result.summary;
  return tiles(
      {{summary.sidereal_period_s ? "Sidereal period" : "Synodic period",
        fmt::format("{:.6g} h", in_hours(summary.period_s())),
        period_text(summary.period_s(), summary.sigma_s)},
       {"Amplitude", fmt::format("{:.2f} mag", summary.amplitude_mag),
        fmt::format("maxima a turn: {}", summary.maxima)},
       {"Residuals", fmt::format("{} %", internal::significant(100 * summary.residual_rms, 2)),
        fmt::format("harmonics: {}", summary.coefficients.size() / 2)},
       {"Samples", std::to_string(summary.folded.size()),
        fmt::format("{} rejected", result.rejected())}});
}

}  // namespace

void write_report(const PeriodResult& result, const std::filesystem::path& folder) {
  const PeriodSummary& summary = result.summary;
  Report page(folder / "report.html", "Rotation period", result.file.filename().string());
  if (result.found()) page.append(section("Folded curve", folded_figure(result)));
  if (!summary.power.empty()) page.append(section("Periodogram", periodogram_figure(summary)));
  if (result.found()) page.append(section("Aliases", alias_table(summary)));
  if (!summary.blocks.empty()) page.append(section("Each block alone", block_table(result)));
  std::vector<Html> over_time{measured_figure(result.curve, summary)};
  if (result.found()) over_time.push_back(residual_figure(result));
  page.append(section("Over time", side_by_side(over_time)));

  Html top = result.found() ? period_tiles(result) : notice(Severity::failure, summary.reason);
  if (!summary.misfit.empty()) top += notice(Severity::warning, result.misfit_text());
  if (summary.tie) top += notice(Severity::warning, result.tie_text());
  for (const std::string& note : result.notes()) top += notice(Severity::note, note);
  page.finish(top);
}

}  // namespace cometnav::report
