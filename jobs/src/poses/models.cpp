#include "poses/models.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/monitored.hpp"

namespace cometnav::jobs {

Options options_of(ColmapWriting& writing) {
  return {{"colmap", &writing.colmap, "Also write a COLMAP model, in the subfolder colmap"},
          Option("colmap_format", &writing.colmap_format, "bin|txt", "Of that model (default {})")
              .choice(),
          {"picture_ending", &writing.picture_ending, "TEXT",
           "Added to the frames' names in that model, such as .png"},
          {"flip_mirrored", &writing.flip_mirrored,
           "In that model, describe mirrored frames as flipped top to bottom"}};
}

std::optional<EncodedModel> colmap_if_asked(const Reconstruction& reconstruction,
                                            const ColmapWriting& writing, double metres_per_unit,
                                            Monitor& monitor) {
  if (!writing.colmap) {
    for (const std::string& name : changed_options<ColmapWriting>(writing, options_of))
      monitor.warn(fmt::format("`{}` is ignored without `colmap`", name));
    return std::nullopt;
  }
  EncodedModel model = encode_colmap(reconstruction, {.metres_per_unit = metres_per_unit,
                                                      .as_text = writing.colmap_format == "txt",
                                                      .picture_ending = writing.picture_ending,
                                                      .flip_mirrored = writing.flip_mirrored});
  for (const std::string& warning : model.warnings) monitor.warn(warning);
  return model;
}

std::vector<ReprojectionFigures> reprojection_figures(const Reconstruction& reconstruction) {
  std::vector<ReprojectionFigures> all(reconstruction.frames.size() + 1);
  for (const TiePoint& point : reconstruction.points) {
    for (const TieObservation& observation : point.observations) {
      const auto residual = reconstruction.residual_px(point, observation);
      const double length_px = residual ? residual->norm() : 0;
      for (ReprojectionFigures* sums : {&all[observation.frame], &all.back()}) {
        ++sums->observations;
        sums->not_projected += residual ? 0 : 1;
        sums->rms_px += length_px * length_px;
        sums->mean_px += length_px;
        sums->largest_px = std::max(sums->largest_px, length_px);
      }
    }
  }
  for (ReprojectionFigures& figures : all) {
    if (!figures.has_residuals()) continue;
    const auto count = static_cast<double>(figures.observations - figures.not_projected);
    figures.rms_px = std::sqrt(figures.rms_px / (2 * count));
    figures.mean_px /= count;
  }
  return all;
}

Json describe_reconstruction(const Reconstruction& reconstruction) {
  const ReprojectionFigures figures = reprojection_figures(reconstruction).back();
  Json json{{"frames", reconstruction.frames.size()},
            {"cameras", CameraList(reconstruction.frames).cameras.size()},
            {"landmarks", reconstruction.points.size()},
            {"observations", figures.observations}};
  if (figures.not_projected > 0) json["not_projected"] = figures.not_projected;
  if (!figures.has_residuals()) return json;
  json["residual_rms_px"] = figures.rms_px;
  json["residual_mean_px"] = figures.mean_px;
  json["residual_max_px"] = figures.largest_px;
  return json;
}

Json describe_written_model(const EncodedModel& model, const std::filesystem::path& folder) {
  return {{"folder", folder.string()},
          {"files", model.files.size()},
          {"camera_error_px", model.camera_error_px}};
}

}  // namespace cometnav::jobs
