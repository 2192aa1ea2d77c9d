#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/poses.hpp"

#include "files/extension.hpp"
#include "poses/models.hpp"

namespace cometnav::jobs {
namespace {

/// Nothing if none is stated.
std::optional<double> stated_model_unit_m(const ImportPosesJob& job) {
  if (job.unit.empty()) return job.unit_m;
  if (job.unit_m) throw InputError("give `unit` or `unit_m`, not both");
  return job.unit == "km" ? 1000 : 1;
}

/// Empty if the paths are SPC's. A shell may have listed each file of the one model.
std::filesystem::path colmap_model_among(const std::vector<std::filesystem::path>& paths) {
  const auto model = std::ranges::find_if(paths, is_colmap_model);
  if (model == paths.end()) return {};
  for (const std::filesystem::path& path : paths) {
    const bool is_sibling = path.parent_path() == model->parent_path() && is_colmap_model(path) &&
                            has_extension(path, {".bin", ".txt"});
    if (path != *model && !is_sibling)
      throw InputError(
          path, "cannot be joined to the COLMAP model " + model->string() + "; give one model");
  }
  return *model;
}

/// The tables name a frame without its folder or its ending, unless two would then share a name.
void shorten_picture_names(std::vector<PlacedFrame>& frames, Monitor& monitor) {
  std::vector<std::string> names;
  std::set<std::string> taken;
  for (const PlacedFrame& frame : frames) {
    std::filesystem::path leaf = frame.name.substr(frame.name.find_last_of("/\\") + 1);
    if (has_extension(leaf, {".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".pgm", ".ppm",
                             ".exr", ".fit", ".fits", ".img"}))
      leaf = (leaf.extension() == ".gz" ? leaf.stem() : leaf).stem();
    if (leaf.empty() || !taken.insert(internal::lower_case(leaf.string())).second) {
      monitor.warn(
          fmt::format("the name {} is not unique without its folder and its ending, so all "
                      "frames keep theirs; a geometry table does not tell folders apart",
                      internal::quoted_excerpt(frame.name)));
      return;
    }
    names.push_back(leaf.string());
  }
  for (std::size_t k = 0; k < frames.size(); ++k) frames[k].name = names[k];
}

void warn_of_bad_fit(const ImportPosesResult& result, Monitor& monitor) {
  if (result.residuals.not_projected > 0) {
    monitor.warn(
        fmt::format("observations have no residual, since the point is behind the camera or far "
                    "outside its field: {}",
                    result.residuals.not_projected));
  }
  for (std::size_t k = 0; k < result.cameras.cameras.size(); ++k) {
    const Camera& camera = result.cameras.cameras[k];
    const auto is_lost = [&](double sample, double line) {
      const auto back = camera.project(camera.direction({sample, line}));
      return !back || (*back - Eigen::Vector2d(sample, line)).norm() >= 1e-3;
    };
    const int right = camera.width - 1;
    const int last = camera.height - 1;
    if (is_lost(0, 0) || is_lost(right, 0) || is_lost(0, last) || is_lost(right, last)) {
      monitor.warn(result.camera_file(k) +
                   ": the distortion folds over before a corner of the image, so other commands "
                   "will refuse this camera");
    }
  }
}

ImportPosesResult import_poses(const ImportPosesJob& job, Monitor& monitor) {
  const std::optional<double> unit_m = stated_model_unit_m(job);
  ImportPosesResult result{.source = colmap_model_among(job.model)};
  const bool is_colmap = !result.source.empty();
  result.format = is_colmap ? "COLMAP" : "SPC";
  if (is_colmap && !unit_m)
    throw InputError(result.source,
                     "a COLMAP model does not state its unit: give `unit` m or km, or `unit_m`");
  if (!is_colmap && unit_m && !job.writing.colmap)
    monitor.warn("the unit is ignored, since SUM and LMK files are always in km");
  ImportedModel model =
      is_colmap ? read_colmap(result.source, unit_m.value_or(1)) : read_spc(job.model);
  for (const std::string& warning : model.warnings) monitor.warn(warning);

  Reconstruction& reconstruction = result.reconstruction = std::move(model.reconstruction);
  if (reconstruction.frames.empty())
    result.no_result_reason = is_colmap ? "the model has no registered image"
                                        : "no SUM file was given, so there is no pose";
  for (TiePoint& point : reconstruction.points) {
    for (TieObservation& observation : point.observations) observation.sigma_px = job.sigma_px;
  }
  result.colmap = colmap_if_asked(reconstruction, job.writing, unit_m.value_or(1), monitor);
  if (is_colmap) shorten_picture_names(reconstruction.frames, monitor);
  result.cameras = CameraList(reconstruction.frames);
  result.frame_residuals = reprojection_figures(reconstruction);
  result.residuals = result.frame_residuals.back();
  result.frame_residuals.pop_back();
  warn_of_bad_fit(result, monitor);
  return result;
}

}  // namespace

std::string ImportPosesResult::camera_file(std::size_t camera) const {
  return cameras.cameras.size() == 1 ? "camera.yaml" : fmt::format("camera_{}.yaml", camera + 1);
}

Declaration declare(ImportPosesJob& job) {
  const Options own{
      Option("model", &job.model, "",
             "The folder of a COLMAP model; or SUM and LMK files, or folders of them")
          .positional("MODEL")
          .required(),
      Option("unit", &job.unit, "m|km", "Of a COLMAP model, read or written").choice(),
      Option("unit_m", &job.unit_m, "M", "Or the length of its unit, for any other scale")
          .within(1e-9, 1e12),
      Option("sigma_px", &job.sigma_px, "PX",
             "Of each observation, which neither format states (default {})")
          .within(1e-4, 1e4)};
  return {"poses import",
          "Take poses, cameras and landmarks from COLMAP or SPC",
          own + options_of(job.writing),
          {"camera.yaml", "camera_*.yaml", "colmap/*.bin", "colmap/*.txt"}};
}

ImportPosesResult run(const ImportPosesJob& job, Observer& observer) {
  return monitored(job, observer, import_poses);
}

}  // namespace cometnav::jobs
