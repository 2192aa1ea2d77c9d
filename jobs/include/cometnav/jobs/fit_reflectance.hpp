// Reflectance laws from frames and a shape; docs/reference/reflectance.md has the laws.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cometnav/jobs/exposure.hpp"
#include "cometnav/jobs/frame_options.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/landmarks/scene_photometry.hpp"
#include "cometnav/photometry/photometry_model.hpp"

namespace cometnav::jobs {

struct FitReflectanceJob {
  std::vector<std::filesystem::path> frames;  ///< Files, or folders of them.
  std::filesystem::path body;
  std::string law = "modified_lunar";  ///< The one to save, or "best".
  bool fit_alpha0 = false;
  bool trust_geometry = false;
  std::filesystem::path photometry;
  StatedResponse response;
  FrameReading reading;
  FrameCleaning cleaning;
};

struct FitReflectanceResult : JobResult {
  std::string body_name;
  std::size_t frames = 0;            ///< That could be measured.
  std::vector<ReflectanceFit> fits;  ///< Best first; none without frames.
  std::size_t saved = 0;             ///< Which of them is in the model.
  PhotometryModel model;
};

Declaration declare(FitReflectanceJob& job);
FitReflectanceResult run(const FitReflectanceJob& job, Observer& observer);
/// photometry.yaml, if the chosen law converged.
void write(const FitReflectanceResult& result, const std::filesystem::path& folder,
           Observer& observer);
Summary summarise(const FitReflectanceResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
