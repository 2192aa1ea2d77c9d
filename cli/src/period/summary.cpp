#include <algorithm>
#include <cctype>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/significant.hpp"

#include "period/outputs.hpp"

namespace cometnav::cli {
namespace {

const char* baseline_name(Baseline baseline) {
  if (baseline == Baseline::distance_law) return "a fitted distance law";
  return baseline == Baseline::nightly ? "a scale for each night"
                                       : "a scale for each curve and band";
}

Json block_json(const PeriodJob& job, const BlockPeriod& block) {
  Json json{{"start", job.time_text(block.start_s)},
            {"end", job.time_text(block.end_s)},
            {"samples", block.samples},
            {"synodic_period_h", in_hours(block.synodic_period_s)},
            {"sigma_h", in_hours(block.sigma_s)}};
  if (block.sidereal_period_s) json["sidereal_period_h"] = in_hours(*block.sidereal_period_s);
  return json;
}

Json disturbance_json(const PeriodJob& job) {
  const PeriodSummary& summary = job.summary;
  Json json{{"one_period_fits", summary.misfit.empty()}};
  if (const auto& second = summary.second_period) {
    json["second_period"] = {{"period_h", in_hours(second->period_s)},
                             {"amplitude_mag", second->amplitude_mag}};
  }
  if (const auto& jump = summary.clock_jump) {
    json["clock_jump"] = {{"after", job.time_text(jump->after_s)},
                          {"before", job.time_text(jump->before_s)},
                          {"size_h", in_hours(jump->size_s)}};
  }
  if (summary.period_rate_s_per_s)
    json["period_rate_h_per_day"] = in_hours(*summary.period_rate_s_per_s * day_s);
  for (const Outburst& outburst : summary.outbursts) {
    json["outbursts"].push_back({{"peak", job.time_text(outburst.peak_s)},
                                 {"amplitude_mag", outburst.amplitude_mag},
                                 {"fading_h", in_hours(outburst.fading_s)}});
  }
  json["placeholders"] = summary.placeholders;
  return json;
}

Json period_json(const PeriodJob& job) {
  const PeriodSummary& summary = job.summary;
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
               {"corrections", job.corrections()},
               {"rejected", job.rejected()}});
  json.update(disturbance_json(job));
  for (const PeriodAlias& alias : summary.aliases) {
    json["aliases"].push_back({{"period_h", in_hours(alias.period_s)},
                               {"relation", alias.relation},
                               {"maxima", alias.maxima},
                               {"harmonics", alias.harmonics},
                               {"residual_rms", alias.residual_rms},
                               {"score", alias.score},
                               {"tied", alias.tied}});
  }
  for (const BlockPeriod& block : summary.blocks) json["blocks"].push_back(block_json(job, block));
  return json;
}

std::string period_outline(const PeriodJob& job) {
  const PeriodSummary& summary = job.summary;
  std::string text =
      fmt::format("Period: {}, {}\n", period_text(summary.period_s(), summary.sigma_s),
                  summary.sidereal_period_s ? "sidereal" : "synodic");
  if (summary.sidereal_period_s)
    text += fmt::format("Synodic: {}\n", period_text(summary.synodic_period_s, summary.sigma_s));
  if (summary.sidereal_within_s) {
    text += fmt::format("The sidereal period may differ by {} h; give the pole to get it.\n",
                        internal::significant(in_hours(*summary.sidereal_within_s), 2));
  }
  if (!summary.misfit.empty()) text += job.misfit_text() + "\n";
  if (summary.tie) text += job.tie_text() + "\n";
  text += fmt::format(
      "{} samples, {} rejected; {} harmonics, amplitude {:.2f} mag, residuals {} %\nTaken out: "
      "{}\n",
      summary.folded.size(), job.rejected(), summary.coefficients.size() / 2, summary.amplitude_mag,
      internal::significant(100 * summary.residual_rms, 2), job.corrections());
  text += "\n synodic (h)  maxima  rms (%)    score  relation\n";
  for (const PeriodAlias& alias : summary.aliases) {
    text += fmt::format("{:12.5f}{:8}{:9.2f}{:9.1f}  {}{}\n", in_hours(alias.period_s),
                        alias.maxima, 100 * alias.residual_rms, alias.score, alias.relation,
                        alias.tied ? ", tied" : "");
  }
  if (!summary.blocks.empty()) text += "\n";
  for (const BlockPeriod& block : summary.blocks) {
    text += fmt::format("Block from {}: synodic {}", job.time_text(block.start_s),
                        period_text(block.synodic_period_s, block.sigma_s));
    if (block.sidereal_period_s)
      text += ", sidereal " + period_text(*block.sidereal_period_s, block.sigma_s);
    text += "\n";
  }
  return text + "\n";
}

}  // namespace

std::vector<std::string> PeriodJob::notes() const {
  std::vector<std::string> all = curve.notes;
  all.insert(all.end(), summary.notes.begin(), summary.notes.end());
  return all;
}

std::size_t PeriodJob::rejected() const {
  return std::ranges::count_if(summary.folded, &FoldedSample::rejected);
}

std::string PeriodJob::time_text(double time_s) const {
  constexpr double longest_s = 1e10;  // a fitted time can be far outside the calendar
  if (!curve.origin || std::abs(time_s) > longest_s) return fmt::format("{:.0f} s", time_s);
  return (*curve.origin + time_s).iso(TimeScale::utc, 0);
}

std::string PeriodJob::corrections() const {
  std::string text;
  if (!curve.range_m.empty() && !options.light_time_corrected) text += "the light time, ";
  if (!options.fluxes_reduced) {
    if (!curve.range_m.empty()) text += "the range, ";
    if (!curve.sun_distance_m.empty()) text += "the Sun's distance, ";
    if (!curve.phase_rad.empty())
      text += fmt::format("the phase angle (G = {:g}), ", options.slope_g);
  }
  if (summary.follows_phase_angle) text += "the shape's change with the phase angle, ";
  if (!summary.outbursts.empty())
    text += summary.outbursts.size() > 1 ? "the outbursts, " : "the outburst, ";
  if (summary.second_period) text += "the second period, ";
  if (summary.clock_jump) text += "the jump of the clock, ";
  return text + baseline_name(summary.baseline);
}

std::string PeriodJob::misfit_text() const {
  std::string text = summary.misfit + ".";
  text[0] = static_cast<char>(std::toupper(text[0]));
  return text;
}

std::string PeriodJob::tie_text() const {
  const auto rival = std::ranges::find_if(summary.aliases, &PeriodAlias::tied);
  const bool by_maxima =
      summary.maxima == options.expected_maxima && rival->maxima != summary.maxima;
  return fmt::format(
      "Tie: {:.5f} h ({}) fits as well; {}.", in_hours(rival->period_s), rival->relation,
      by_maxima ? fmt::format("the period with {} maxima a turn is given", summary.maxima)
                : "the slightly better fit is given");
}

std::string period_text(double period_s, double sigma_s) {
  const int decimals =
      static_cast<int>(std::clamp(1 - std::floor(std::log10(in_hours(sigma_s))), 0.0, 9.0));
  return fmt::format("{:.{}f} \u00B1 {:.{}f} h", in_hours(period_s), decimals, in_hours(sigma_s),
                     decimals);
}

Result period_result(const PeriodJob& job, const std::filesystem::path& report) {
  Result result{.no_result_reason = job.summary.reason};
  if (job.found()) {
    result.json = period_json(job);
    result.text = period_outline(job);
  }
  result.json.update({{"samples", job.curve.time_s.size()},
                      {"false_alarm_probability", job.summary.false_alarm_probability},
                      {"report", report.string()}});
  result.text += fmt::format("Report: {}\n", report.string());
  return result;
}

}  // namespace cometnav::cli
