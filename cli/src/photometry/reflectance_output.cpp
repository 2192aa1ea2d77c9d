#include "photometry/reflectance_output.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"

#include "report/plot.hpp"
#include "report/report.hpp"

namespace cometnav::cli {
namespace {

struct FittedValue {
  std::string name;
  double value = 0;
  double sigma = 0;
};

std::vector<FittedValue> values_of(const ReflectanceFit& fit) {
  const Reflectance& law = fit.reflectance;
  const Reflectance& sigmas = fit.sigmas;
  std::vector<FittedValue> values{{"k0", law.k0, sigmas.k0}};
  if (law.law == ReflectanceLaw::hapke) {
    values.push_back({"asymmetry", law.hapke.asymmetry, sigmas.hapke.asymmetry});
    values.push_back(
        {"roughness_deg", degrees(law.hapke.roughness_rad), degrees(sigmas.hapke.roughness_rad)});
  } else {
    values.push_back({"beta0_rad", law.beta0_rad, sigmas.beta0_rad});
  }
  if (law.law == ReflectanceLaw::modified_lunar)
    values.push_back({"alpha0_rad", law.alpha0_rad, sigmas.alpha0_rad});
  return values;
}

std::string parameters_text(const ReflectanceFit& fit) {
  std::string text;
  for (const auto& [name, value, sigma] : values_of(fit)) {
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", name, internal::significant(value, 4));
    if (sigma > 0) text += fmt::format(" ± {}", internal::significant(sigma, 2));
  }
  if (fit.termination != Termination::converged)
    text += fmt::format(" ({})", describe(fit.termination));
  return text;
}

report::Html phase_curve_chart(const ReflectanceFit& fit) {
  std::vector<ReflectanceFit::FrameScale> frames = fit.frames;
  std::ranges::sort(frames, {}, &ReflectanceFit::FrameScale::phase_rad);
  std::vector<double> phases_deg;
  std::vector<double> scales;
  std::vector<double> spreads;
  std::vector<double> fitted;
  for (const auto& frame : frames) {
    phases_deg.push_back(degrees(frame.phase_rad));
    scales.push_back(frame.scale);
    spreads.push_back(frame.spread);
    fitted.push_back(frame.fitted);
  }
  const bool is_hapke = fit.reflectance.law == ReflectanceLaw::hapke;
  report::Plot plot({.label = "Phase angle (deg)"}, {.label = is_hapke ? "K0" : "P K0", .min = 0});
  plot.error_bars(phases_deg, scales, spreads, {"Frames"}).line(phases_deg, fitted, {"Fit"});
  return report::figure(plot.html(), report::strong(name_of(fit.reflectance.law)) +
                                         ": each frame's mean, and the spread of its pixels.");
}

}  // namespace

Json json_of_fit(const ReflectanceFit& fit) {
  Json json{{"law", name_of(fit.reflectance.law)},
            {"misfit", fit.misfit},
            {"scatter", fit.reflectance.scatter},
            {"converged", fit.termination == Termination::converged}};
  for (const auto& [name, value, sigma] : values_of(fit)) {
    json[name] = value;
    if (sigma > 0) json["sigma_" + name] = sigma;
  }
  return json;
}

std::string line_of_fit(const ReflectanceFit& fit) {
  return fmt::format("{:<16} misfit {:4.1f} %  {}", name_of(fit.reflectance.law), 100 * fit.misfit,
                     parameters_text(fit));
}

void write_reflectance_report(const std::filesystem::path& file, const std::string& body_name,
                              std::span<const ReflectanceFit> fits, const ReflectanceFit& saved,
                              std::span<const std::string> warnings) {
  const auto percent = [](double share) { return fmt::format("{:.1f}", 100 * share); };
  report::Html summary = report::tiles({{"Frames", std::to_string(saved.frames.size())},
                                        {"Best law", name_of(fits.front().reflectance.law)},
                                        {"Saved law", name_of(saved.reflectance.law)},
                                        {"Its misfit", percent(saved.misfit) + " %"}});
  for (const std::string& warning : warnings)
    summary += report::notice(report::Severity::warning, warning);

  std::vector<report::Row> rows;
  report::Html charts;
  for (std::size_t k = 0; k < fits.size(); ++k) {
    rows.push_back({name_of(fits[k].reflectance.law), parameters_text(fits[k]),
                    percent(fits[k].misfit), percent(fits[k].reflectance.scatter)});
    if (k % 2 == 1)
      charts += report::side_by_side({phase_curve_chart(fits[k - 1]), phase_curve_chart(fits[k])});
  }
  summary += report::section(
      "The laws compared",
      report::table({"Law", "Parameters", "Misfit (%)", "Pixel scatter at 90° (%)"}, rows) +
          report::paragraph(
              "The misfit is of means over pixels with like incidence and emission, so it "
              "shows the law's own error. The scatter of single pixels adds albedo and the "
              "relief that the mesh lacks. Both are shares of a frame's mean radiance."));
  report::Report(file, "Reflectance", body_name)
      .finish(summary + report::section("Phase curves", charts));
}

}  // namespace cometnav::cli
