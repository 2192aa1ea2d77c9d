#include <algorithm>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"

#include "commands/commands.hpp"
#include "photometry/geometry_rows.hpp"
#include "photometry/response_options.hpp"
#include "report/plot.hpp"
#include "report/report.hpp"

namespace cometnav::cli {
namespace {

std::vector<FlownExposure> read_flown(const Table& table, const CameraResponse& camera,
                                      double target_dn, Console& console) {
  const auto peak_column = table.find_column("peak_dn");
  std::vector<FlownExposure> flown;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const ExposureScene scene = geometry_from_table(table, row).scene();
    const bool has_peak = peak_column && !table.text(row, *peak_column).empty();
    const FlownExposure one{scene.phase_rad, scene.sun_distance_m,
                            table.number(row, table.quantity("exposure_s")),
                            has_peak ? table.number(row, *peak_column) : target_dn};
    if (one.phase_rad < 0 || one.phase_rad > std::numbers::pi) {
      table.reject(row, std::string(describe(ExposureStatus::impossible_phase)));
    }
    if (one.exposure_s <= 0 || one.sun_distance_m <= 0 || one.peak_dn <= camera.background_dn) {
      table.reject(
          row, "expected an exposure and a distance above zero, and a peak above the background");
    }
    if (one.peak_dn != camera.saturation_dn) flown.push_back(one);
  }
  if (flown.size() < table.rows()) {
    console.warn(fmt::format("{} saturated exposures are left out", table.rows() - flown.size()));
  }
  return flown;
}

report::Html flown_chart(std::span<const FlownExposure> flown, const ExposureParameters& fitted,
                         const CameraResponse& camera, double target_dn) {
  const double signal = (target_dn - camera.background_dn) / camera.constant;
  std::vector<double> phases_deg;
  std::vector<double> flown_s;
  for (const FlownExposure& one : flown) {
    phases_deg.push_back(degrees(one.phase_rad));
    flown_s.push_back(signal / one.peak_radiance(camera));
  }
  report::Plot plot({.label = "Phase angle (deg)"}, {.label = "Exposure at 1 au (s)", .log = true},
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
  return report::figure(
      plot.html(), fmt::format("Each exposure scaled to 1 au and a peak of {} DN.", target_dn));
}

Result run_fit_exposure(const Arguments& arguments, Console& console) {
  CameraResponse camera = stated_response(arguments, console);
  camera.background_dn = arguments.number("--background-dn", 0).value_or(camera.background_dn);
  const double target_dn = arguments.number("--target-dn", camera.background_dn + 1).value_or(3000);
  PhotometryModel model = stated_photometry(arguments);
  const auto flown = read_flown(Table::read(arguments.path("TABLE")), camera, target_dn, console);
  const ExposureFit fit = fit_exposure(flown, camera, model.exposure.value_or(ExposureParameters{}),
                                       arguments.has("--fit-alpha0"));
  if (fit.termination != Termination::converged) {
    return {.no_result_reason = fmt::format("{}: the fit needs more exposures than parameters, "
                                            "growing over a range of phase angles",
                                            describe(fit.termination))};
  }

  Result result;
  std::vector<report::Tile> tiles;
  for (const auto& [name, member] : {std::pair{"k0", &ExposureParameters::k0},
                                     {"beta0_rad", &ExposureParameters::beta0_rad},
                                     {"alpha0_rad", &ExposureParameters::alpha0_rad}}) {
    const double sigma = fit.sigmas.*member;
    const std::string value = fmt::format("{:.5g}", fit.parameters.*member);
    const std::string doubt =
        sigma > 0 ? fmt::format("± {}", internal::significant(sigma, 2)) : "held";
    result.json[name] = fit.parameters.*member;
    result.json[std::string("sigma_") + name] = sigma;
    result.text += fmt::format("{:<11} {} {}\n", name, value, doubt);
    tiles.push_back({name, value, doubt});
  }
  tiles.push_back({"Scatter", fmt::format("{:.1f} %", 100 * fit.scatter),
                   fmt::format("of {} exposures", flown.size())});

  const std::filesystem::path folder = arguments.out_folder();
  model.exposure = fit.parameters;
  report::Report(folder / "report.html", "Exposure parameters",
                 arguments.path("TABLE").filename().string())
      .finish(report::tiles(tiles) +
              report::section("Fit", flown_chart(flown, fit.parameters, camera, target_dn)));
  write_photometry(folder / "photometry.yaml", model);
  result.json.update(
      {{"scatter", fit.scatter}, {"exposures", flown.size()}, {"out", folder.string()}});
  result.text +=
      fmt::format("scatter     {:.1f} % over {} exposures\nwritten     {}\n", 100 * fit.scatter,
                  flown.size(), (folder / "photometry.yaml").string());
  return result;
}

}  // namespace

Command fit_exposure_command() {
  const std::vector own{
      positional("TABLE", "exposure_s, the geometry as for `exposure`, and optionally peak_dn"),
      flag("--fit-alpha0", "Fit alpha0 too"),
      option("--target-dn", "DN", "The peak of rows that state none (default 3000)"),
      option("--background-dn", "DN", "Bias and stray light (default 350)"),
      option("--photometry", "YAML", "An earlier result, whose reflectance is kept").updated()};
  return {.name = "fit exposure",
          .summary = "Fit the exposure parameters to the exposures flown",
          .example = "cometnav fit exposure flown.csv --out fitted",
          .parameters = own + response_parameters(),
          .writes = true,
          .run = run_fit_exposure};
}

}  // namespace cometnav::cli
