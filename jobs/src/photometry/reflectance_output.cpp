#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/fitted_values.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/fit_reflectance.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/landmarks/scene_photometry.hpp"
#include "cometnav/odcore/damped_solver.hpp"
#include "cometnav/photometry/photometry_model.hpp"
#include "cometnav/photometry/reflectance.hpp"

namespace cometnav::jobs {
namespace {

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

}  // namespace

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

void write(const FitReflectanceResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  if (result.found()) write_photometry(folder / "photometry.yaml", result.model);
}

Summary summarise(const FitReflectanceResult& result, const std::filesystem::path& folder) {
  if (result.fits.empty()) return {};
  const std::string_view saved = name_of(result.fits[result.saved].reflectance.law);
  Summary summary{{{"frames", result.frames}, {"saved", saved}}};
  for (const ReflectanceFit& fit : result.fits) {
    summary.json["laws"].push_back(json_of_fit(fit));
    summary.text += line_of_fit(fit) + "\n";
  }
  if (!result.found()) return summary;
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Saved {}, from {} frame(s), in {}\n", saved, result.frames,
                              (folder / "photometry.yaml").string());
  return summary;
}

}  // namespace cometnav::jobs
