#include "cometnav/jobs/fit_exposure.hpp"

#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/internal/fitted_values.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/odcore/damped_solver.hpp"
#include "cometnav/photometry/exposure.hpp"
#include "cometnav/photometry/photometry_model.hpp"

#include "core/refusal.hpp"
#include "photometry/geometry_rows.hpp"
#include "photometry/response.hpp"

namespace cometnav::jobs {
namespace {

std::vector<FlownExposure> read_flown(const Table& table, const CameraResponse& camera,
                                      double target_dn, Monitor& monitor) {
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
    monitor.warn(fmt::format("{} saturated exposures are left out", table.rows() - flown.size()));
  }
  return flown;
}

FitExposureResult fit_flown(const FitExposureJob& job, Monitor& monitor) {
  FitExposureResult result{.table = job.table,
                           .camera = stated_response(job.response, monitor),
                           .target_dn = job.target_dn,
                           .model = stated_photometry(job.photometry)};
  CameraResponse& camera = result.camera;
  camera.background_dn = job.background_dn.value_or(camera.background_dn);
  if (const double least_dn = camera.background_dn + 1;
      job.target_dn < least_dn && job.target_dn != FitExposureJob().target_dn)
    reject_option("target_dn", fmt::format("{}", job.target_dn),
                  fmt::format("{} or more", least_dn));
  result.flown = read_flown(Table::read(job.table), camera, job.target_dn, monitor);
  result.fit = fit_exposure(result.flown, camera,
                            result.model.exposure.value_or(ExposureParameters{}), job.fit_alpha0);
  if (result.fit.termination == Termination::converged) {
    result.model.exposure = result.fit.parameters;
  } else {
    result.no_result_reason = fmt::format(
        "{}: the fit needs more exposures than parameters, growing over a range of phase angles",
        describe(result.fit.termination));
  }
  return result;
}

}  // namespace

std::vector<FittedValue> values_of(const ExposureFit& fit) {
  return {{"k0", fit.parameters.k0, fit.sigmas.k0},
          {"beta0_rad", fit.parameters.beta0_rad, fit.sigmas.beta0_rad},
          {"alpha0_rad", fit.parameters.alpha0_rad, fit.sigmas.alpha0_rad}};
}

std::string sigma_text(const FittedValue& value) {
  return value.sigma > 0 ? fmt::format("± {}", internal::significant(value.sigma, 2)) : "held";
}

Declaration declare(FitExposureJob& job) {
  const CameraResponse navcam = navcam_response(NavcamCover::attenuated, NavcamGain::high);
  const Options own{
      Option("table", &job.table, "",
             "exposure_s, the geometry as for `exposure`, and optionally peak_dn")
          .positional("TABLE")
          .required(),
      {"fit_alpha0", &job.fit_alpha0, "Fit alpha0 too"},
      {"target_dn", &job.target_dn, "DN", "The peak of rows that state none (default {})"},
      Option("background_dn", &job.background_dn, "DN", "Bias and stray light (default {})")
          .by_default(navcam.background_dn)
          .at_least(0),
      Option("photometry", &job.photometry, "YAML", "An earlier result, whose reflectance is kept")
          .updated()};
  return {"fit exposure", "Fit the exposure parameters to the exposures flown",
          own + options_of(job.response)};
}

FitExposureResult run(const FitExposureJob& job, Observer& observer) {
  return monitored(job, observer, fit_flown);
}

void write(const FitExposureResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  if (result.found()) write_photometry(folder / "photometry.yaml", result.model);
}

Summary summarise(const FitExposureResult& result, const std::filesystem::path& folder) {
  Summary summary;
  if (!result.found()) return summary;
  for (const FittedValue& fitted : values_of(result.fit)) {
    summary.json[fitted.name] = fitted.value;
    summary.json["sigma_" + fitted.name] = fitted.sigma;
    summary.text +=
        fmt::format("{:<11} {:.5g} {}\n", fitted.name, fitted.value, sigma_text(fitted));
  }
  summary.json.update({{"scatter", result.fit.scatter},
                       {"exposures", result.flown.size()},
                       {"out", folder.string()}});
  summary.text += fmt::format("scatter     {:.1f} % over {} exposures\nwritten     {}\n",
                              100 * result.fit.scatter, result.flown.size(),
                              (folder / "photometry.yaml").string());
  return summary;
}

}  // namespace cometnav::jobs
