#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/camera_model.hpp"

#include "missions/missions.hpp"

namespace cometnav {

std::optional<CameraModel> built_in_camera(std::string_view name) {
  const imaging::MissionEntry* entry = imaging::entry_named(name);
  if (entry == nullptr || !entry->optics) return std::nullopt;
  return CameraModel{.name = std::string(entry->name),
                     .camera = *entry->optics,
                     .detector = entry->detector,
                     .raw_sample_type = std::string(entry->raw_sample_type)};
}

CameraModel load_camera(const std::string& name_or_file) {
  if (std::optional<CameraModel> model = built_in_camera(name_or_file)) return *std::move(model);
  std::error_code ignored;
  if (!std::filesystem::exists(name_or_file, ignored)) {
    throw InputError(name_or_file, fmt::format("no such camera; expected {} or a camera file",
                                               imaging::built_in_camera_names()));
  }
  return read_camera_file(name_or_file);
}

}  // namespace cometnav
