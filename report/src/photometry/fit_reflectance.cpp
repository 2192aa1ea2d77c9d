#include "cometnav/jobs/fit_reflectance.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/fitted_values.hpp"
#include "cometnav/landmarks/scene_photometry.hpp"
#include "cometnav/photometry/reflectance.hpp"

#include "html/plot.hpp"
#include "html/report.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

Html phase_curve_chart(const ReflectanceFit& fit) {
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
  Plot plot({.label = "Phase angle (deg)"}, {.label = is_hapke ? "K0" : "P K0", .min = 0});
  plot.error_bars(phases_deg, scales, spreads, {"Frames"}).line(phases_deg, fitted, {"Fit"});
  return figure(plot.html(), strong(name_of(fit.reflectance.law)) +
                                 ": each frame's mean, and the spread of its pixels.");
}

}  // namespace

void write_report(const FitReflectanceResult& result, const std::filesystem::path& folder) {
  if (!result.found()) return;
  const std::vector<ReflectanceFit>& fits = result.fits;
  const ReflectanceFit& saved = fits[result.saved];
  const auto percent = [](double share) { return fmt::format("{:.1f}", 100 * share); };
  Html summary = tiles({{"Frames", std::to_string(saved.frames.size())},
                        {"Best law", name_of(fits.front().reflectance.law)},
                        {"Saved law", name_of(saved.reflectance.law)},
                        {"Its misfit", percent(saved.misfit) + " %"}});
  summary += warning_notices(result.warnings);

  std::vector<Row> rows;
  Html charts;
  for (std::size_t k = 0; k < fits.size(); ++k) {
    rows.push_back({name_of(fits[k].reflectance.law), parameters_text(fits[k]),
                    percent(fits[k].misfit), percent(fits[k].reflectance.scatter)});
    if (k % 2 == 1)
      charts += side_by_side({phase_curve_chart(fits[k - 1]), phase_curve_chart(fits[k])});
  }
  summary += section(
      "The laws compared",
      table({"Law", "Parameters", "Misfit (%)", "Pixel scatter at 90° (%)"}, rows) +
          paragraph("The misfit is of means over pixels with like incidence and emission, so it "
                    "shows the law's own error. The scatter of single pixels adds albedo and the "
                    "relief that the mesh lacks. Both are shares of a frame's mean radiance."));
  Report(folder / "report.html", "Reflectance", result.body_name)
      .finish(summary + section("Phase curves", charts));
}

}  // namespace cometnav::report
