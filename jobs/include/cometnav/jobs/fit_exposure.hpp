// The parameters of the exposure model, from the exposures that were flown.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "cometnav/jobs/exposure.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/photometry/exposure.hpp"
#include "cometnav/photometry/photometry_model.hpp"

namespace cometnav::jobs {

struct FitExposureJob {
  std::filesystem::path table;
  bool fit_alpha0 = false;
  double target_dn = ExposureOptions().target_dn;
  std::optional<double> background_dn;
  std::filesystem::path photometry;
  StatedResponse response;
};

struct FitExposureResult : JobResult {
  std::filesystem::path table;
  CameraResponse camera;
  double target_dn = 0;
  std::vector<FlownExposure> flown;  ///< Without the saturated ones.
  ExposureFit fit;
  PhotometryModel model;  ///< The one that was given, with the fit in it.
};

Declaration declare(FitExposureJob& job);
FitExposureResult run(const FitExposureJob& job, Observer& observer);
/// photometry.yaml, if the fit converged.
void write(const FitExposureResult& result, const std::filesystem::path& folder,
           Observer& observer);
Summary summarise(const FitExposureResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
