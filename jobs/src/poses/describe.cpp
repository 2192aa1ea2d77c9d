// What the info job says of the files of COLMAP and SPC.
#include <algorithm>

#include "cometnav/astro/epoch.hpp"

#include "files/extension.hpp"
#include "info/descriptions.hpp"
#include "poses/models.hpp"

namespace cometnav::jobs {
namespace {

void add_model_camera(const Camera& camera, Json& json) {
  const Json described = describe_camera_model({.camera = camera});
  for (const char* key : {"width", "height", "camera"}) json[key] = described[key];
}

Json describe_colmap(const std::filesystem::path& path, const std::string& unit, Monitor& monitor) {
  const auto [reconstruction, warnings] = read_colmap(path, unit == "km" ? 1000 : 1);
  for (const std::string& warning : warnings) monitor.warn(warning);
  Json json{{"kind", "COLMAP model"}};
  json.update(describe_reconstruction(reconstruction));
  if (json["cameras"] == 1) add_model_camera(reconstruction.frames.front().camera, json);
  if (reconstruction.frames.empty()) return json;
  std::vector<double> ranges;
  ranges.reserve(reconstruction.frames.size());
  for (const PlacedFrame& frame : reconstruction.frames)
    ranges.push_back(frame.pose.position_m.norm());
  const auto [nearest, farthest] = std::ranges::minmax(ranges);
  json[unit.empty() ? "ranges_in_its_unit" : "ranges_m"] = {nearest, farthest};
  return json;
}

Json describe_spc_sum(const SpcPicture& picture, Monitor& monitor) {
  for (const std::string& warning : picture.warnings) monitor.warn(warning);
  const PlacedFrame& frame = picture.frame;
  Json json{{"kind", "SPC SUM file"}, {"name", frame.name}};
  if (frame.time) json["time_utc"] = frame.time->iso(TimeScale::utc);
  json["focal_length_mm"] = picture.focal_length_mm;
  add_model_camera(frame.camera, json);
  json["position_m"] = json_of(frame.pose.position_m);
  json["range_m"] = frame.pose.position_m.norm();
  json["camera_from_body"] = json_of(frame.pose.camera_from_body);
  if (frame.towards_sun) json["towards_sun"] = json_of(*frame.towards_sun);
  json["landmarks"] = picture.landmarks.size();
  json["limb_fits"] = picture.limb_fits;
  return json;
}

Json describe_spc_lmk(const SpcLandmark& landmark, Monitor& monitor) {
  for (const std::string& warning : landmark.warnings) monitor.warn(warning);
  const TiePoint& point = landmark.point;
  Json json{{"kind", "SPC LMK file"},
            {"name", point.name},
            {"position_m", json_of(point.position_m)},
            {"sigma_m", json_of(point.covariance_m2.diagonal().cwiseSqrt())}};
  if (point.patch) {
    json["nodes"] = point.patch->cells + 1;
    json["cell_m"] = point.patch->cell_m;
    json["maplet_from_body"] = json_of(point.patch->maplet_from_body);
  }
  json["pictures"] = landmark.pictures.size();
  json["overlaps"] = landmark.overlaps;
  json["limb_fits"] = landmark.limb_fits;
  return json;
}

}  // namespace

std::optional<Json> describe_if_model(const std::filesystem::path& path, const std::string& unit,
                                      Monitor& monitor) {
  if (is_colmap_model(path)) return describe_colmap(path, unit, monitor);
  if (has_extension(path, {".sum"})) return describe_spc_sum(read_spc_sum(path), monitor);
  if (has_extension(path, {".lmk"})) return describe_spc_lmk(read_spc_lmk(path), monitor);
  return std::nullopt;
}

}  // namespace cometnav::jobs
