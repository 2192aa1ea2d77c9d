#include "cometnav/jobs/fit_exposure.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/fitted_values.hpp"
#include "cometnav/photometry/exposure.hpp"
#include "cometnav/photometry/photometry_model.hpp"

#include "html/plot.hpp"
#include "html/report.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

Html flown_chart(std::span<const FlownExposure> flown, const ExposureParameters& fitted,
                 const CameraResponse& camera, double target_dn) {
  const double signal = (target_dn - camera.background_dn) / camera.constant;
  std::vector<double> phases_deg;
  std::vector<double> flown_s;
  for (const FlownExposure& one : flown) {
    phases_deg.push_back(degrees(one.phase_rad));
    flown_s.push_back(signal / one.peak_radiance(camera));
  }
  Plot plot({.label = "Phase angle (deg)"}, {.label = "Exposure at 1 au (s)", .log = true},
            {.width_px = 1100, .height_px = 420});
  plot.scatter(phases_deg, flown_s, {"Flown"});
  const auto [least, most] = std::ranges::minmax(phases_deg);
  for (const auto& [name, parameters] : {std::pair{"Fitted", fitted}, {"67P, as published", {}}}) {
    std::vector<double> x;
    std::vector<double> y;
    for (int k = 0; k <= 100; ++k) {
      x.push_back(least + (most - least) * k / 100);
      y.push_back(signal / parameters.peak_radiance(radians(x.back())));
    }
    plot.line(x, y, {name});
  }
  return figure(plot.html(),
                fmt::format("Each exposure scaled to 1 au and a peak of {} DN.", target_dn));
}

}  // namespace

void write_report(const FitExposureResult& result, const std::filesystem::path& folder) {
  if (!result.found()) return;
  std::vector<Tile> figures;
  for (const FittedValue& fitted : values_of(result.fit))
    figures.push_back({fitted.name, fmt::format("{:.5g}", fitted.value), sigma_text(fitted)});
  figures.push_back({"Scatter", fmt::format("{:.1f} %", 100 * result.fit.scatter),
                     fmt::format("of {} exposures", result.flown.size())});
  Report(folder / "report.html", "Exposure parameters", result.table.filename().string())
      .finish(tiles(figures) + section("Fit", flown_chart(result.flown, result.fit.parameters,
                                                          result.camera, result.target_dn)));
}

}  // namespace cometnav::report
