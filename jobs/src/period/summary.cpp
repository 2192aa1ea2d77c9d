#include "cometnav/jobs/summary.hpp"

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/period_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/period.hpp"
#include "cometnav/photometry/period.hpp"

namespace cometnav::jobs {
namespace {

Json block_json(const PeriodResult& result, const BlockPeriod& block) {
  Json json{{"start", result.time_text(block.start_s)},
            {"end", result.time_text(block.end_s)},
            {"samples", block.samples},
            {"synodic_period_h", in_hours(block.synodic_period_s)},
            {"sigma_h", in_hours(block.sigma_s)}};
  if (block.sidereal_period_s) json["sidereal_period_h"] = in_hours(*block.sidereal_period_s);
  return json;
}

Json disturbance_json(const PeriodResult& result) {
  const PeriodSummary& summary = result.summary;
  Json json{{"one_period_fits", summary.misfit.empty()}};
  if (const auto& second = summary.second_period) {
    json["second_period"] = {{"period_h", in_hours(second->period_s)},
                             {"amplitude_mag", second->amplitude_mag}};
  }
  if (const auto& jump = summary.clock_jump) {
    json["clock_jump"] = {{"after", result.time_text(jump->after_s)},
                          {"before", result.time_text(jump->before_s)},
                          {"size_h", in_hours(jump->size_s)}};
  }
  if (summary.period_rate_s_per_s)
    json["period_rate_h_per_day"] = in_hours(*summary.period_rate_s_per_s * day_s);
  for (const Outburst& outburst : summary.outbursts) {
    json["outbursts"].push_back({{"peak", result.time_text(outburst.peak_s)},
                                 {"amplitude_mag", outburst.amplitude_mag},
                                 {"fading_h", in_hours(outburst.fading_s)}});
  }
  json["placeholders"] = summary.placeholders;
  return json;
}

Json period_json(const PeriodResult& result) {
  const PeriodSummary& summary = result.summary;
  Json json{{"period_h", in_hours(summary.period_s())},
            {"sigma_h", in_hours(summary.sigma_s)},
            {"kind", summary.sidereal_period_s ? "sidereal" : "synodic"},
            {"tie", summary.tie},
            {"synodic_period_h", in_hours(summary.synodic_period_s)}};
  if (summary.sidereal_period_s) json["sidereal_period_h"] = in_hours(*summary.sidereal_period_s);
  if (summary.sidereal_within_s) json["sidereal_within_h"] = in_hours(*summary.sidereal_within_s);
  json.update({{"noise_sigma_h", in_hours(summary.noise_sigma_s)},
               {"shape_sigma_h", in_hours(summary.shape_sigma_s)},
               {"turn_count_sigma_h", in_hours(summary.turn_count_sigma_s)},
               {"apparition", summary.apparition},
               {"maxima", summary.maxima},
               {"amplitude_mag", summary.amplitude_mag},
               {"harmonics", summary.coefficients.size() / 2},
               {"coefficients", summary.coefficients},
               {"residual_rms", summary.residual_rms},
               {"corrections", result.corrections()},
               {"rejected", result.rejected()}});
  json.update(disturbance_json(result));
  for (const PeriodAlias& alias : summary.aliases) {
    json["aliases"].push_back({{"period_h", in_hours(alias.period_s)},
                               {"relation", alias.relation},
                               {"maxima", alias.maxima},
                               {"harmonics", alias.harmonics},
                               {"residual_rms", alias.residual_rms},
                               {"score", alias.score},
                               {"tied", alias.tied}});
  }
  for (const BlockPeriod& block : summary.blocks)
    json["blocks"].push_back(block_json(result, block));
  return json;
}

std::string period_outline(const PeriodResult& result) {
  const PeriodSummary& summary = result.summary;
  std::string text =
      fmt::format("Period: {}, {}\n", period_text(summary.period_s(), summary.sigma_s),
                  summary.sidereal_period_s ? "sidereal" : "synodic");
  if (summary.sidereal_period_s)
    text += fmt::format("Synodic: {}\n", period_text(summary.synodic_period_s, summary.sigma_s));
  if (summary.sidereal_within_s) {
    text += fmt::format("The sidereal period may differ by {} h; give the pole to get it.\n",
                        internal::significant(in_hours(*summary.sidereal_within_s), 2));
  }
  if (!summary.misfit.empty()) text += result.misfit_text() + "\n";
  if (summary.tie) text += result.tie_text() + "\n";
  text += fmt::format(
      "{} samples, {} rejected; {} harmonics, amplitude {:.2f} mag, residuals {} %\nTaken out: "
      "{}\n",
      summary.folded.size(), result.rejected(), summary.coefficients.size() / 2,
      summary.amplitude_mag, internal::significant(100 * summary.residual_rms, 2),
      result.corrections());
  text += "\n synodic (h)  maxima  rms (%)    score  relation\n";
  for (const PeriodAlias& alias : summary.aliases) {
    text += fmt::format("{:12.5f}{:8}{:9.2f}{:9.1f}  {}{}\n", in_hours(alias.period_s),
                        alias.maxima, 100 * alias.residual_rms, alias.score, alias.relation,
                        alias.tied ? ", tied" : "");
  }
  if (!summary.blocks.empty()) text += "\n";
  for (const BlockPeriod& block : summary.blocks) {
    text += fmt::format("Block from {}: synodic {}", result.time_text(block.start_s),
                        period_text(block.synodic_period_s, block.sigma_s));
    if (block.sidereal_period_s)
      text += ", sidereal " + period_text(*block.sidereal_period_s, block.sigma_s);
    text += "\n";
  }
  return text + "\n";
}

}  // namespace

Summary summarise(const PeriodResult& result, const std::filesystem::path& folder) {
  const std::string report = folder / "report.html";
  Summary summary;
  if (result.found()) summary = {period_json(result), period_outline(result)};
  summary.json.update({{"samples", result.curve.time_s.size()},
                       {"false_alarm_probability", result.summary.false_alarm_probability},
                       {"report", report}});
  summary.text += fmt::format("Report: {}\n", report);
  return summary;
}

}  // namespace cometnav::jobs
